"""Descent with some parameters kept in their ranges.

The solver moves an angle v in place of each, with θ = low + (high − low)·sin²v. A minimum on an end of the range is
then an ordinary one, with a zero gradient in v.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import BatchLoss, Descent, minimise
from oneshot_core.model.parameters import Range

# Within this share of the width, a parameter is on the end.
_ON_THE_END = 1e-13


@dataclass(frozen=True, eq=False)
class _InAngles:
    loss: BatchLoss
    ranges: Mapping[int, Range]

    @property
    def cost(self) -> int:
        return self.loss.cost

    def take(self, members: Ints) -> Self:
        return replace(self, loss=self.loss.take(members))

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        theta = free.copy()
        for index, (low, high, _) in self.ranges.items():
            theta[index] = low + (high - low) * np.sin(free[index]) ** 2
        value, system = self.loss(theta)
        for index, (low, high, _) in self.ranges.items():
            twice = 2 * free[index]
            slope, curvature = (high - low) * np.sin(twice), -system[index, -1] * 2 * (high - low) * np.cos(twice)
            system[index] *= slope
            system[:, index] *= slope
            system[index, index] += curvature
        return value, system


def minimise_within(
    loss: BatchLoss,
    ranges: Mapping[int, Range],
    start: Floats,
    owners: Ints | None,
    iterations: int,
    lowest: Floats | None = None,
) -> Descent:
    """`minimise`, with the entries of θ that `ranges` names kept in them. They must start off the ends."""
    if not ranges:
        return minimise(loss, start, owners, iterations, lowest=lowest)
    free = start.copy()
    for index, (low, high, _) in ranges.items():
        free[index] = np.arcsin(np.sqrt((start[index] - low) / (high - low)))
    theta, value, converged = minimise(_InAngles(loss, ranges), free, owners, iterations, lowest=lowest)
    for index, (low, high, _) in ranges.items():
        share = np.sin(np.nan_to_num(theta[index])) ** 2
        theta[index] = np.select(
            [share < _ON_THE_END, share > 1 - _ON_THE_END], [low, high], low + (high - low) * share
        )
    return Descent(theta, value, converged)


def descend(objective: Objective, start: Floats, owners: Ints | None = None, iterations: int = 60) -> Descent:
    """`minimise` for any model."""
    ranges, inside = objective.design.ranges, start.copy()
    for index, allowed in ranges.items():
        inside[index] = allowed.start_from(start[index])
    return minimise_within(objective, ranges, inside, owners, iterations)
