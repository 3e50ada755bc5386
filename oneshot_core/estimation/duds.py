"""Descent with the share of duds kept in its range.

The solver moves v, with c = v²/(1 + v²). A minimum on the boundary c = 0 is then an ordinary one, at v = 0.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oneshot_core.basics.arrays import Floats, Ints
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import BatchLoss, Descent, minimise

# Exactly 0 is a stationary point in v, which no descent would leave.
SMALLEST_START = 1e-5
_NO_DUDS = 1e-13


@dataclass(frozen=True, eq=False)
class _InV:
    """A loss whose last parameter is c, as a function of v."""

    loss: BatchLoss

    @property
    def cost(self) -> int:
        return self.loss.cost

    def take(self, members: Ints) -> Self:
        return type(self)(self.loss.take(members))

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        v = free[-1]
        rest = 1 / (1 + v * v)
        value, system = self.loss(np.vstack([free[:-1], v * v * rest]))
        deriv, deriv2 = 2 * v * rest**2, (2 - 6 * v * v) * rest**3
        curvature = -system[-1, -1] * deriv2
        system[-1] *= deriv
        system[:, -2] *= deriv
        system[-1, -2] += curvature
        return value, system


def minimise_with_duds(loss: BatchLoss, start: Floats, owners: Ints | None, iterations: int) -> Descent:
    """`minimise` for a loss whose last parameter is c, which must start between 0 and 1."""
    odds = start[-1] / (1 - start[-1])
    theta, value, converged = minimise(_InV(loss), np.vstack([start[:-1], np.sqrt(odds)]), owners, iterations)
    odds = np.minimum(np.abs(theta[-1]), 1e6) ** 2
    theta[-1] = np.where(odds < _NO_DUDS, 0.0, odds / (1 + odds))
    return Descent(theta, value, converged)


def descend(objective: Objective, start: Floats, owners: Ints | None = None, iterations: int = 60) -> Descent:
    """`minimise` for any model."""
    if not objective.design.model.estimates_duds:
        return minimise(objective, start, owners, iterations)
    inside = np.vstack([start[:-1], np.clip(start[-1], SMALLEST_START, 0.99)])
    return minimise_with_duds(objective, inside, owners, iterations)
