"""The profile statistic T of a target about an estimate, and the bounds at which its root reaches a quantile."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.estimation.descent import least_loss
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import Contest, chunks
from oneshot_core.estimation.starts import starting_points
from oneshot_core.inference.holding import least_held
from oneshot_core.inference.roots import rising_root
from oneshot_core.inference.targets import Target
from oneshot_core.model.design import Box, Design
from oneshot_core.model.distributions import Chances
from oneshot_core.model.hazard import DUD_HAZARD

# A held minimum can lie at either end of the duds' range, or between.
_DUD_SHARES = (0.0, 0.6, 0.99)
# The search's starts that a check tries, and the work (starts × cost) that cuts them for large tables.
_MOST_DISTANT, _DISTANT_BUDGET = 20, 6_000
# How much steeper some distant starts are, how far others tilt log σ, and how much farther others take its slopes.
_STEEPER, _TILT, _FARTHER = 5.0, 1.5, (0.15, 0.4, 1.0)
# The slopes of log σ, per standard deviation of a stress, at which the edge is explored.
_STEEP, _EDGE_ITERATIONS = (2.0, 4.0, 6.5), 12
# A bound is checked this share of its distance farther out, and sought again at most so often.
_JUST_BEYOND, _MOST_CHECKS = 1e-3, 8
_ITERATIONS = {False: 20, True: 40}
_LARGEST_ROOT, _TOLERANCE = 1e3, {False: 1e-4, True: 3e-6}


class _Start(NamedTuple):
    """A fit whose groups are to keep their z, another that gives the `slopes` of log σ, and the duds' share."""

    omega: Floats
    slopes: Floats
    dud_share: float = 0.0


@dataclass(frozen=True, eq=False)
class Profile:
    """T = `scale`·(least loss with the target held at a position − `floor`), for each member of a batch.

    `centre` is the estimate and `se` its standard error. They and every position are on the target's search scale.
    Each profile has been followed to the position `reached`, where it is at `omega` and that moves at a `rate`.
    """

    estimates: Estimates
    target: Target
    centre: Floats
    se: Floats
    scale: Floats
    floor: Floats
    reached: Floats
    omega: Floats
    rate: Floats

    @classmethod
    def of(cls, estimates: Estimates, target: Target) -> Self:
        objective, design = estimates.objective, estimates.design
        (working, gradient), omega = target.working(estimates.theta), design.omega(estimates.theta)
        naive, variance = _variances(gradient, estimates)
        parts = chunks(len(estimates), objective.cost)
        floor = np.concatenate([np.empty(0), *(objective.take(part)(omega[:, part]).value for part in parts)])
        centre, scale = target.to_search(working), 2 * naive / variance
        se = (target.to_search(working + 1e-3 * np.sqrt(variance)) - centre) * 1e3
        if design.model.estimates_duds:
            scale = np.fmin(scale, _scale_with_one_dud(estimates, target))
        if (is_held := variance == 0).any():
            # A target that only the duds move has no standard error while they are estimated at 0.
            se = np.where(is_held, 1 / design.data.device_count(), se)
            scale = np.where(is_held, 2 / estimates.loss_unit, scale)
        return cls(estimates, target, centre, se, scale, floor, centre.copy(), omega, 0 * omega)

    def least(self, members: Ints, position: Floats, thorough: bool) -> tuple[Floats, Floats]:
        """The least √T at or beyond a position, for some members, and its ω. `thorough` adds distant starts."""
        design, last = self.estimates.design, self.omega[:, members]
        first = design.omega(self.estimates.theta[:, members])
        has_duds = design.model.estimates_duds and self.target.take(members).hold(position).mission
        shares = _DUD_SHARES if has_duds else _DUD_SHARES[:1]
        starts = [_Start(last, last + self.rate[:, members] * (position - self.reached[members]))]
        starts += [_Start(last, last, share) for share in shares[not design.shape_varies :]]
        starts += self._distant_starts(members) if thorough else []
        if design.shape_varies and self._distant_count:
            starts += [_Start(last, last + share * (last - first)) for share in _FARTHER]
            if thorough:
                starts += [_Start(each, each + _TILT * tilt) for each in (first, last) for tilt in _tilts(design)]
                starts += [_Start(edge[:, members], edge[:, members]) for edge, _ in self._edges]
        losses, omega = self._best(members, position, starts, thorough)
        for edge, loss in self._edges if thorough else ():
            is_beyond = (self._position(edge)[members] - position) * (position - self.centre[members]) >= 0
            is_lower = is_beyond & (loss[members] < losses)
            losses, omega = np.where(is_lower, loss[members], losses), np.where(is_lower, edge[:, members], omega)
        statistic = np.maximum(self.scale[members] * (losses - self.floor[members]), 0)
        return np.fmin(np.sqrt(statistic), _LARGEST_ROOT), omega

    def _position(self, omega: Floats) -> Floats:
        return self.target.to_search(self.target.function(omega).value)

    @lazy
    def _edges(self) -> list[tuple[Floats, Floats]]:
        """Fits in the valleys where σ shrinks towards 0 at some stress, with their losses.

        A descent creeps along such a valley, and would give up beside one that does not.
        """
        design, count = self.estimates.design, len(self.estimates)
        if not (_tilts(design) and self._distant_count):
            return []
        tilts, first = np.repeat(np.hstack(_tilts(design)), count, axis=1), design.omega(self.estimates.theta)
        every = np.arange(tilts.shape[1])
        found: list[tuple[Floats, Floats]] = []
        own, omega = self.estimates.objective.take(every % count), first[:, every % count]
        if design.model.estimates_duds:
            omega[DUD_HAZARD] = np.maximum(omega[DUD_HAZARD], 0.01)
        is_held = tilts != 0
        for steepness in _STEEP:
            slopes = np.where(is_held, steepness * tilts, omega)
            box = Box(*(np.where(is_held, np.clip(slopes, *design.box), end) for end in design.box))
            start = _carried(own, omega, slopes)[0]
            omega, loss, _ = least_loss(own, start, None, _EDGE_ITERATIONS, Contest.of(every), box=box)
            found += zip(np.hsplit(omega, len(every) // count), np.split(loss, len(every) // count), strict=True)
        return found

    def _best(self, members: Ints, position: Floats, starts: list[_Start], patient: bool) -> tuple[Floats, Floats]:
        objective, target = self.estimates.objective, self.target.take(members)
        held, side = target.hold(target.from_search(position)), np.sign(position - self.centre[members])
        start, place = np.indices((len(starts), len(members))).reshape(2, -1)
        omega, slopes = np.hstack([each.omega for each in starts]), np.hstack([each.slopes for each in starts])
        shares = np.array([each.dud_share for each in starts])[start]
        values, contest, iterations = np.full(len(start), np.inf), Contest.of(place), _ITERATIONS[patient]
        for part in chunks(len(start), max(objective.cost // 4, 1)):
            own, holds, heats = objective.take(members[place[part]]), held.take(place[part]), contest.take(part)
            carried, spread = _carried(own, omega[:, part], slopes[:, part])
            for pivot in self.target.pivots:
                found = least_held(
                    own, holds, pivot, carried, spread, shares[part], heats, iterations, side[place[part]]
                )
                omega[:, part] = np.where(found.value < values[part], found.theta, omega[:, part])
                values[part] = np.minimum(found.value, values[part])
        best = values.reshape(len(starts), -1).argmin(axis=0) * len(members) + np.arange(len(members))
        return values[best], omega[:, best]

    def bounds(self, roots: Floats, thorough: bool) -> Floats:
        """The working value at which each member's signed √T reaches `roots`; infinite if it never does.

        With `thorough`, each bound is checked from distant starts, and is sought again if they find a lower loss.
        """
        goal, side = np.abs(roots), np.where(roots < 0, -1.0, 1.0)
        room = side * (np.where(roots < 0, *self.target.limits(self.centre, self.se)) - self.centre)
        # Distances are in steps, of which the first would reach the bound if the loss were quadratic.
        step = side * np.minimum(self.se * goal, np.maximum(room / 20, 0.1 * self.se))
        farthest, distance, inside = room / np.abs(step), np.zeros(len(roots)), -goal
        is_bounded = (farthest > 0) & np.isfinite(self.centre + step)

        def excess(members: Ints, steps: Floats, thorough: bool = False) -> Floats:
            position = self.centre[members] + step[members] * steps
            root, omega = self.least(members, position, thorough)
            is_inside = root < goal[members]
            self._follow(members[is_inside], position[is_inside], omega[:, is_inside], has_jumped=thorough)
            return np.minimum(root - goal[members], 1.0)

        def sought(members: Ints) -> Floats:
            known, limit = (distance[members], inside[members]), farthest[members]
            start = known[0] + np.where(known[0] > 0, 0.3 * known[0], 0.8)
            return rising_root(
                lambda among, steps: excess(members[among], steps), start, known[0], limit, known, _TOLERANCE[thorough]
            )

        (left,) = np.nonzero(is_bounded & (goal > 0))
        for _ in range(_MOST_CHECKS):
            if len(left):
                distance[left] = sought(left)
                is_bounded[left] = np.abs(distance[left]) * (1 + _JUST_BEYOND) < farthest[left]
            left = left[is_bounded[left] & thorough & bool(self._distant_count)]
            if len(left):
                inside[left] = excess(left, distance[left] * (1 + _JUST_BEYOND), thorough=True)
                left = left[inside[left] < 0]
                jumped_to = np.minimum(((self._position(self.omega) - self.centre) / step)[left], farthest[left])
                distance[left] = np.fmax(distance[left] * (1 + _JUST_BEYOND), jumped_to)
        is_bounded[left] = False
        return self.target.from_search(np.where(is_bounded, self.centre + step * distance, side * np.inf))

    def _follow(self, members: Ints, position: Floats, omega: Floats, has_jumped: bool) -> None:
        moved = position - self.reached[members]
        rate = np.where(np.abs(moved) > _JUST_BEYOND * self.se[members], (omega - self.omega[:, members]) / moved, 0.0)
        self.reached[members], self.omega[:, members], self.rate[:, members] = position, omega, rate * (not has_jumped)

    @property
    def _distant_count(self) -> int:
        """With a convex loss, holding z leaves one minimum."""
        objective = self.estimates.objective
        return 0 if objective.is_convex else min(_DISTANT_BUDGET // objective.cost, _MOST_DISTANT)

    def _distant_starts(self, members: Ints) -> list[_Start]:
        """The estimate and the search's own starts, as they are and steeper."""
        estimates, design = self.estimates.take(members), self.estimates.design
        if not self._distant_count:
            return []
        own = starting_points(estimates.objective, range(self._distant_count)).T.swapaxes(1, 2)
        fits = [design.omega(theta) for theta in (estimates.theta, *own)]
        steeper = np.where(np.arange(len(fits[0])) < design.inspections.points.slopes.start, _STEEPER, 1.0)[:, None]
        factors = (1.0, steeper) if design.shape.has_free_baseline else (1.0,)
        return [_Start(each * factor, each) for each in fits for factor in factors]


def profile_bounds(estimates: Estimates, target: Target, roots: Floats, thorough: bool = True) -> Floats:
    """As `Profile.bounds`, for any target."""
    if not target.pivots:
        return target.working(estimates.theta)[0]
    is_infinite = np.zeros(len(roots), bool)
    if target.finite_while and (roots > 0).any():
        is_infinite = (roots > 0) & (
            profile_bounds(estimates, target.finite_while, np.maximum(roots, 0), thorough) >= 0
        )
    with np.errstate(all="ignore"):
        return np.where(is_infinite, np.inf, Profile.of(estimates, target).bounds(roots * ~is_infinite, thorough))


def profile_roots(estimates: Estimates, target: Target, held: Floats) -> Floats:
    """√T with each member's working value `held`, signed like `held` − estimate."""
    sign = np.where(held > target.working(estimates.theta)[0], 1.0, -1.0)
    if not target.pivots:
        return sign * np.inf
    with np.errstate(all="ignore"):
        return sign * Profile.of(estimates, target).least(np.arange(len(held)), target.to_search(held), True)[0]


def _tilts(design: Design) -> list[Floats]:
    """Each slope of log σ, up and down."""
    unit = np.eye(len(design.box.low))[design.inspections.points.slopes]
    return [sign * each[:, None] for each in unit for sign in (-1, 1)]


def _carried(objective: Objective, omega: Floats, other: Floats) -> tuple[Floats, Floats]:
    """ω with an `other`'s slopes of log σ, and the rest refitted so that the groups keep their z; and its spread.

    Where σ shrinks at some stress, a group or two pin z, in a curved valley that a descent is slow to follow.
    """
    design, moved = objective.design, omega.copy()
    points = design.inspections.points
    moved[points.slopes] = np.clip(other, *design.box)[points.slopes]
    z, (new_z, columns, _, _) = points.expanded(omega)[0], points.expanded(moved)
    hazard, rate, _ = objective.families.hazard(z)
    chances, devices = Chances.of(hazard), design.inspections.at_points(objective.counts.sum(axis=0))
    weights = np.nan_to_num(
        devices * rate * (rate / chances.failed) * chances.survived * np.abs(design.inspections.sign)
    )
    linear, spread = points.slopes.start, np.zeros((len(omega), *omega.shape))
    (free,) = np.nonzero((design.box.low < design.box.high)[:linear, 0])
    rows = (np.concatenate([np.broadcast_to(columns[free], (len(free), *z.shape)), [z - new_z]]) * np.sqrt(weights)).T
    # A little precision about the fit itself settles the directions in which the groups say nothing.
    prior = 0.03 * np.eye(len(free), len(free) + 1) / np.sqrt(1 + (omega[:linear] ** 2).sum(axis=0))[:, None, None]
    # Normal equations would square a ratio of σs that can be in the millions.
    triangle = np.asarray(np.linalg.qr(np.nan_to_num(np.hstack([rows, prior])), "r"))[:, : len(free)]
    root = np.linalg.inv(triangle[..., :-1] + 1e-150 * np.eye(len(free)))
    moved[free] += (root @ triangle[..., -1:])[..., 0].T
    spread[np.ix_(free, free)] = (root @ root.swapaxes(1, 2)).T
    return moved, spread


def _variances(gradient: Floats, estimates: Estimates) -> list[Floats]:
    """hᵀJ⁻¹h and the sandwich variance."""
    return [np.einsum("ib,ijb,jb->b", gradient, each, gradient) for each in (estimates.bread, estimates.covariance)]


def _scale_with_one_dud(estimates: Estimates, target: Target) -> Floats:
    """The scale as if one device were a dud, where fewer are estimated to be; NaN elsewhere.

    For β > 0 the scale grows like c^(−β) as the share c nears 0, which would shrink the interval to nothing.
    """
    theta, least = estimates.theta.copy(), 1 / (estimates.design.data.device_count() + 1)
    is_slight: Bools = (theta[-1] > 0) & (theta[-1] < least)
    if not is_slight.any():
        return np.full(len(estimates), np.nan)
    theta[-1, is_slight] = least
    naive, variance = _variances(target.working(theta)[1], Estimates.at(estimates.objective, theta, is_slight))
    return np.where(is_slight, 2 * naive / variance, np.nan)
