"""Descent with some parameters kept in their ranges.

The solver moves an angle v in place of each, with θ = low + (high − low)·sin²v. A minimum on an end of the range is
then an ordinary one, with a zero gradient in v.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import BatchLoss, Contest, Descent, Review, minimise
from oneshot_core.model.parameters import Range

# Within this share of the width, a parameter is on the end.
_ON_THE_END = 1e-13


@dataclass(frozen=True, eq=False)
class _InAngles:
    """`applies` has a row for each of the `ranges` and a column a member."""

    loss: BatchLoss
    ranges: Mapping[int, Range]
    applies: Bools

    @property
    def cost(self) -> int:
        return self.loss.cost

    def take(self, members: Ints) -> Self:
        return type(self)(self.loss.take(members), self.ranges, self.applies.take(members, axis=1))

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        theta, derivatives = free.copy(), []
        for applies, (index, (low, high, _)) in zip(self.applies, self.ranges.items(), strict=True):
            sine = np.sin(free[index])
            above_low, slope = (high - low) * sine * sine, 2 * (high - low) * sine * np.cos(free[index])
            np.copyto(theta[index], low + above_low, where=applies)
            derivatives.append((index, np.where(applies, slope, 1.0), (2 * (high - low) - 4 * above_low) * applies))
        value, system = self.loss(theta)
        for index, slope, deriv2 in derivatives:
            curvature = system[index, -1] * deriv2
            system[index] *= slope
            system[:, index] *= slope
            system[index, index] -= curvature
        return value, system

    def theta_of(self, members: Ints, free: Floats) -> Floats:
        """The θ at which descents on these members stand."""
        theta = free.copy()
        for among, (index, (low, high, _)) in zip(self.applies[:, members], self.ranges.items(), strict=True):
            share = np.sin(np.nan_to_num(free[index, among])) ** 2
            inside = low + (high - low) * share
            theta[index, among] = np.where(share < _ON_THE_END, low, np.where(share > 1 - _ON_THE_END, high, inside))
        return theta


def minimise_within(
    loss: BatchLoss,
    ranges: Mapping[int, Range],
    applies: Bools,
    start: Floats,
    owners: Ints | None,
    iterations: int,
    contest: Contest | None = None,
    review: Review | None = None,
) -> Descent:
    """`minimise`, with the entries of θ that `ranges` names kept in them. They must start off the ends.

    `applies` says, for each range (rows) and each member of the loss (columns), whether that range holds.
    """
    if not ranges:
        return minimise(loss, start, owners, iterations, contest=contest, review=review)
    in_angles, free = _InAngles(loss, ranges, applies), start.copy()
    owners = np.arange(start.shape[1]) if owners is None else owners
    for among, (index, (low, high, _)) in zip(applies[:, owners], ranges.items(), strict=True):
        free[index, among] = np.arcsin(np.sqrt((start[index, among] - low) / (high - low)))
    in_theta = review and (lambda members, at, gain: review(members, in_angles.theta_of(members, at), gain))
    ended = minimise(in_angles, free, owners, iterations, contest=contest, review=in_theta)
    return ended._replace(theta=in_angles.theta_of(owners, ended.theta))


def descend(
    objective: Objective, start: Floats, owners: Ints | None = None, iterations: int = 60, review: Review | None = None
) -> Descent:
    """`minimise` for any model."""
    ranges, inside = objective.design.ranges, start.copy()
    for index, allowed in ranges.items():
        inside[index] = allowed.start_from(start[index])
    everywhere = np.ones((len(ranges), len(objective)), bool)
    return minimise_within(objective, ranges, everywhere, inside, owners, iterations, review=review)
