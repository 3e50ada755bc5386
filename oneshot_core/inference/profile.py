"""Profile bounds: walk out from the estimate until the scaled rise in the loss reaches its quantile."""

from dataclasses import dataclass

import numpy as np

from oneshot_core.data import Bools, Floats, Ints
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.solver import chunks
from oneshot_core.estimation.starts import starting_points
from oneshot_core.inference.constrained import Constrained, constrained_minimum, project
from oneshot_core.inference.targets import LifeTarget, LinearTarget, ProfiledTarget

_ROOT_TOLERANCE = 1e-4
_MOST_STEPS = 90
_CHECK_STARTS, _CHECK_BUDGET = 28, 12_000


@dataclass(frozen=True, eq=False)
class _Profile:
    """T(w) = `scale`·(least loss with the target at w − `floor`), for each member.

    `centre`, `se` and every position are on the target's walking scale.
    """

    estimates: Estimates
    target: ProfiledTarget
    centre: Floats
    se: Floats
    scale: Floats
    floor: Floats

    def root(self, members: Ints, position: Floats, starts: list[Floats]) -> tuple[Floats, Constrained]:
        """√T at `position`. The first start is also tried after moving it onto the constraint."""
        target = self.target.take(members)
        held, stretch = target.from_walk(position)
        moved = project(target, starts[0], held, self.estimates.bread[..., members])
        stacked = np.stack([moved, *starts], axis=2)
        found = constrained_minimum(self.estimates.objective.take(members), target, held, stacked)
        rise = np.maximum(self.scale[members] * (found.value - self.floor[members]), 0)
        return np.sqrt(rise), found._replace(slope=found.slope * stretch)

    def distant_starts(self, members: Ints, position: Floats) -> list[Floats]:
        held = self.target.from_walk(position)[0]
        objective = self.estimates.objective.take(members)
        count = min(_CHECK_BUDGET // objective.cost, _CHECK_STARTS)
        if not count:
            return []
        starts = starting_points(objective, 0, count)
        owners = np.repeat(members, count)
        flat = starts.reshape(len(starts), -1)
        moved = project(self.target.take(owners), flat, np.repeat(held, count), self.estimates.bread[..., owners])
        return [*starts.transpose(2, 0, 1), *moved.reshape(starts.shape).transpose(2, 0, 1)]


def _profile(estimates: Estimates, target: ProfiledTarget) -> _Profile:
    working, gradient = target.working(estimates.theta)
    centre = target.to_walk(working)
    naive, variance = (
        np.einsum("ib,ijb,jb->b", gradient, matrix, gradient) for matrix in (estimates.bread, estimates.covariance)
    )
    objective, floor = estimates.objective, np.empty(len(estimates))
    for part in chunks(len(estimates), objective.cost):
        floor[part] = objective.take(part)(estimates.theta[:, part])[0]
    return _Profile(
        estimates, target, centre, np.sqrt(variance) / target.from_walk(centre)[1], 2 * naive / variance, floor
    )


class _Walk:
    """Each member's farthest point known to be inside and nearest known to be outside, as distances."""

    def __init__(self, profile: _Profile, roots: Floats) -> None:
        self.profile, self.goal, self.side = profile, np.abs(roots), np.where(roots < 0, -1.0, 1.0)
        low, high = map(profile.target.to_walk, profile.target.limits(profile.centre, profile.se))
        self.limit = np.where(roots < 0, profile.centre - low, high - profile.centre)
        self.inside, self.outside = np.zeros(len(roots)), np.full(len(roots), np.inf)
        self.theta, self.velocity = profile.estimates.theta.copy(), np.zeros_like(profile.estimates.theta)
        self.distance = np.minimum(profile.se * np.minimum(0.6 * self.goal, 1.0), self.limit)
        self.distance[~(self.limit > 0) | ~np.isfinite(profile.centre + profile.se)] = np.inf

    def advance(self, members: Ints, widely: bool = False) -> Bools:
        """Take one safeguarded Newton step on √T. Returns which members have arrived."""
        profile, distance, goal = self.profile, self.distance[members], self.goal[members]
        held = profile.centre[members] + self.side[members] * distance
        last, gap = self.theta[:, members], distance - self.inside[members]
        starts = [last, last + self.velocity[:, members] * gap]
        root, found = profile.root(members, held, starts + (profile.distant_starts(members, held) if widely else []))
        within = root < goal
        moved = within & (gap > 0)
        self.velocity[:, members[moved]] = (found.theta - last)[:, moved] / gap[moved]
        self.theta[:, members[within]] = found.theta[:, within]
        inside = self.inside[members] = np.where(within, distance, self.inside[members])
        outside = np.where(within, self.outside[members], distance)
        # A closed bracket with a gap in T means that its outer end was a poor local minimum.
        closed = outside - inside <= 1e-6 * distance
        outside[within & (closed | widely)] = np.inf
        self.outside[members] = outside
        rate = profile.scale[members] * found.slope * self.side[members] / (2 * root)
        newton = distance + np.minimum(goal - root, 1.0) / rate
        farthest = np.minimum(2.5 * distance, self.limit[members])
        open_ended = np.where(newton > distance, np.minimum(newton, farthest), farthest)
        bracketed = np.where((newton > inside) & (newton < outside), newton, (inside + outside) / 2)
        following = np.where(np.isinf(outside), open_ended, bracketed)
        near = np.abs(root - goal) < _ROOT_TOLERANCE
        unbounded = within & (distance >= self.limit[members])
        polished = np.where(np.abs(newton - distance) < 0.01 * distance, newton, distance)
        self.distance[members] = np.select([unbounded, near, closed & ~within], [np.inf, polished, distance], following)
        return np.asarray(near | unbounded | (closed & ~within))

    def run(self, members: Ints) -> None:
        for _ in range(_MOST_STEPS):
            if not len(members):
                return
            members = members[~self.advance(members)]
        # Never settle for a point that is still inside.
        self.distance[members] = self.outside[members]


def profile_bounds(estimates: Estimates, target: ProfiledTarget, roots: Floats, thorough: bool = True) -> Floats:
    """The working value at which each member's signed √T first reaches `roots`; infinite if it never does.

    With `thorough`, each bound is checked from distant starts, and the walk goes on if they find a lower loss.
    """
    with np.errstate(all="ignore"):
        walk = _Walk(_profile(estimates, target), roots)
        if isinstance(target, LifeTarget) and np.isfinite(target.finite_for_sigma_below):
            walk.distance[_mean_can_be_infinite(estimates, target, roots, thorough)] = np.inf
        members = np.flatnonzero(np.isfinite(walk.distance) & (roots != 0))
        walk.run(members)
        for _ in range(4 if thorough and estimates.objective.cost <= _CHECK_BUDGET else 0):
            members = members[np.isfinite(walk.distance[members])]
            if not len(members):
                break
            members = members[~walk.advance(members, widely=True)]
            walk.run(members)
        ends = np.where(np.isinf(walk.distance), walk.side * np.inf, walk.profile.centre + walk.side * walk.distance)
        return target.from_walk(ends)[0]


def profile_roots(estimates: Estimates, target: ProfiledTarget, held: Floats) -> Floats:
    """The greatest √T on the way from each estimate to `held`, signed like `held` − estimate."""
    members, greatest = np.arange(len(estimates)), np.zeros(len(estimates))
    with np.errstate(all="ignore"):
        profile, previous = _profile(estimates, target), estimates.theta
        theta, way = previous, target.to_walk(held) - profile.centre
        for share in np.arange(1, 9) / 8:
            at = profile.centre + share * way
            distant = profile.distant_starts(members, at) if share == 1 else []
            root, found = profile.root(members, at, [theta, 2 * theta - previous, *distant])
            previous, theta, greatest = theta, found.theta, np.maximum(greatest, np.minimum(root, 1e3))
    return np.asarray(np.sign(way) * greatest)


def _mean_can_be_infinite(estimates: Estimates, target: LifeTarget, roots: Floats, thorough: bool) -> Bools:
    design = target.design
    log_sigma = LinearTarget(design, target.spread, 0 * target.spread, 1.0, np.log(design.time_scale))
    highest = log_sigma.natural(profile_bounds(estimates, log_sigma, np.abs(roots), thorough))
    return np.asarray((roots > 0) & (highest >= np.log(target.finite_for_sigma_below)))
