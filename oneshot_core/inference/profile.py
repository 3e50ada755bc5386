"""The profile statistic T of a target, and the bounds at which its root reaches a quantile."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import chunks
from oneshot_core.inference.constrained import ITERATIONS, Route, constrained_minimum, project
from oneshot_core.inference.distant_starts import DISTANT_BUDGET, distant_starts
from oneshot_core.inference.targets import LifeTarget, LinearTarget, ProfiledTarget
from oneshot_core.inference.valley import valley_starts
from oneshot_core.inference.walk import Care, Reached, Walk
from oneshot_core.model.parameters import SHAPE
from oneshot_core.model.predictors import Affine

# Most walks take under ten steps. One that follows σ towards the edge takes dozens, and it may never settle.
_MOST_STEPS = 120
# There each descent also goes on from where the last ones ended, so it can be short.
_ITERATIONS_NEAR_EDGE = 15


@dataclass(frozen=True, eq=False)
class Profile:
    """T = `scale`·(least loss with the target held at a value − `floor`), for each member of a batch.

    `centre` is the estimate and `se` its standard error. They and every position are on the target's walking scale.
    """

    estimates: Estimates
    target: ProfiledTarget
    centre: Floats
    se: Floats
    scale: Floats
    floor: Floats

    @classmethod
    def of(cls, estimates: Estimates, target: ProfiledTarget) -> Self:
        working, gradient = target.working(estimates.theta)
        centre = target.to_walk(working)
        naive, variance = _variances(gradient, estimates)
        objective, floor = estimates.objective, np.empty(len(estimates))
        for part in chunks(len(estimates), objective.cost):
            floor[part] = objective.take(part)(estimates.theta[:, part])[0]
        se = np.sqrt(variance) / target.from_walk(centre)[1]
        scale = 2 * naive / variance
        if objective.design.estimated_parts:
            scale = np.fmin(scale, _scale_with_one_device(estimates, target))
        if (is_held := variance == 0).any():
            # A target has no standard error while the only part of the hazard that moves it is held at nothing.
            se = np.where(is_held, 1 / objective.design.data.device_count(), se)
            scale = np.where(is_held, 2 / estimates.loss_unit, scale)
        return cls(estimates, target, centre, se, scale, floor)

    @property
    def affords_distant_starts(self) -> bool:
        return self.estimates.objective.cost <= DISTANT_BUDGET

    def at(self, members: Ints, position: Floats, starts: list[Floats], near_edge: Bools, care: Care) -> Reached:
        """Descend from each start, from the first one moved onto the constraint, and perhaps from distant ones.

        Members that may be `near_edge` descend in other ways. A very large table, whose loss is close to quadratic,
        makes do with two starts.
        """
        target, estimates, last = self.target.take(members), self.estimates.take(members), starts[0]
        held, per_position = target.from_walk(position)
        every = [
            project(target, last, held, estimates.bread),
            *(starts if self.affords_distant_starts else starts[-1:]),
        ]
        if near_edge.any() and estimates.design.shape_varies and self.affords_distant_starts:
            every += [np.where(near_edge, each, np.nan) for each in valley_starts(estimates, last, starts[-1])]
        if distant := care is Care.THOROUGH:
            every += distant_starts(estimates, target, held, last)
        found = constrained_minimum(
            estimates.objective,
            target,
            held,
            np.stack(every, axis=2),
            self._routes(estimates.objective, last, near_edge, distant),
            hasty=care is Care.HASTY,
            iterations=_ITERATIONS_NEAR_EDGE if near_edge.all() and not distant else ITERATIONS,
        )
        root = np.sqrt(np.maximum(self.scale[members] * (found.value - self.floor[members]), 0))
        return Reached(
            root, self.scale[members] * found.slope * per_position / (2 * root), found.theta, found.converged
        )

    def walk_to(self, roots: Floats) -> Walk:
        """A walk from each estimate to where its signed √T is `roots`, before its first step."""
        low, high = map(self.target.to_walk, self.target.limits(self.centre, self.se))
        limits, is_shape = np.where(roots < 0, low, high), self.estimates.design.is_in(SHAPE)
        return Walk(self.at, self.estimates.theta, is_shape, self.centre, self.se, roots, limits)

    def bounds(self, walk: Walk, thorough: bool, members: Ints | None = None) -> Floats:
        """Run a walk, or some of its `members`. Returns the working values, as `profile_bounds` does."""
        target = self.target
        if isinstance(target, LifeTarget) and np.isfinite(target.finite_for_sigma_below):
            walk.give_up(_mean_can_be_infinite(self.estimates, target, walk.side * walk.goal, thorough))
        # Under a second pivot, a descent takes long to reach what the first has found, so haste is worth a check.
        check = Care.PATIENT if len(target.pivots) > 1 else None
        if thorough and self.affords_distant_starts:
            check = Care.THOROUGH
        walk.run(_MOST_STEPS, check, members, rough=not thorough)
        return target.from_walk(walk.ends)[0]

    def _routes(self, objective: Objective, last: Floats, near_edge: Bools, distant: bool) -> list[Route]:
        """Near the edge the routes follow the valley in which `last` lies. Distant starts may lie in any other."""
        every_pivot, edge = (*self.target.pivots, *self.target.edge_pivots), np.flatnonzero(near_edge)
        plain = np.flatnonzero(~near_edge | distant)
        routes = [Route(pivot, plain) for pivot in (every_pivot if distant else self.target.pivots)]
        if len(edge):
            information = objective.take(edge).sandwich(last[:, edge])[0]
            routes += [Route(pivot, edge, information) for pivot in every_pivot]
        return routes


def profile_bounds(estimates: Estimates, target: ProfiledTarget, roots: Floats, thorough: bool = True) -> Floats:
    """The working value at which each member's signed √T first reaches `roots`; infinite if it never does.

    With `thorough`, each bound is checked from distant starts, and the walk goes on if they find a lower loss.
    """
    with np.errstate(all="ignore"):
        if not target.pivots:
            return target.working(estimates.theta)[0]
        profile = Profile.of(estimates, target)
        return profile.bounds(profile.walk_to(roots), thorough)


def profile_roots(estimates: Estimates, target: ProfiledTarget, held: Floats) -> Floats:
    """The greatest √T on the way from each estimate to `held`, signed like `held` − estimate."""
    members, greatest = np.arange(len(estimates)), np.zeros(len(estimates))
    with np.errstate(all="ignore"):
        if not target.pivots:
            return np.where(held > target.working(estimates.theta)[0], np.inf, -np.inf)
        profile, previous = Profile.of(estimates, target), estimates.theta
        theta, way = previous, target.to_walk(held) - profile.centre
        for share in np.arange(1, 9) / 8:
            position, starts = profile.centre + share * way, [theta, 2 * theta - previous]
            care = Care.THOROUGH if share == 1 else Care.PATIENT
            reached = profile.at(members, position, starts, np.ones(len(members), bool), care)
            previous, theta, greatest = theta, reached.theta, np.maximum(greatest, np.minimum(reached.root, 1e3))
    return np.asarray(np.sign(way) * greatest)


def _variances(gradient: Floats, estimates: Estimates) -> tuple[Floats, Floats]:
    """hᵀJ⁻¹h and the sandwich variance."""
    naive, variance = (
        np.einsum("ib,ijb,jb->b", gradient, each, gradient) for each in (estimates.bread, estimates.covariance)
    )
    return naive, variance


def _scale_with_one_device(estimates: Estimates, target: ProfiledTarget) -> Floats:
    """The scale as if a part of the hazard failed one device, where it is estimated to fail fewer; NaN elsewhere.

    For β > 0 the scale grows like H^(−β) as the part's hazard H nears 0, which would shrink the interval to nothing.
    """
    design, theta, is_slight = estimates.design, estimates.theta.copy(), np.zeros(len(estimates), dtype=bool)
    for index, part in design.estimated_parts.items():
        least = part.value_for(np.log1p(np.array(1 / design.data.device_count())))
        is_below = (theta[index] > 0) & (theta[index] < least)
        theta[index, is_below] = least
        is_slight |= is_below
    if not is_slight.any():
        return np.full(len(estimates), np.nan)
    naive, variance = _variances(target.working(theta)[1], Estimates.at(estimates.objective, theta, is_slight))
    return np.where(is_slight, 2 * naive / variance, np.nan)


def _mean_can_be_infinite(estimates: Estimates, target: LifeTarget, roots: Floats, thorough: bool) -> Bools:
    """Where an upper bound is wanted, and σ's own upper bound leaves the mean infinite."""
    row, offset = target.inputs.log_sigma
    log_sigma = LinearTarget.of(target.design, Affine(row, offset + np.log(target.design.axis.unit)))
    highest = log_sigma.natural(profile_bounds(estimates, log_sigma, np.abs(roots), thorough))
    return np.asarray((roots > 0) & (highest >= np.log(target.finite_for_sigma_below)))
