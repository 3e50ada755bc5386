"""The total loss of a batch of tables that share a design, with its derivatives in θ."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from oneshot_core.data import Floats, Ints
from oneshot_core.estimation.divergences import BETA_FLOOR, DIVERGENCES, Divergence
from oneshot_core.model.design import Design


@dataclass(frozen=True, eq=False)
class Objective:
    """`counts` is (2, groups, batch) and `beta` is (batch,). The batch is always the last axis."""

    design: Design
    counts: Floats
    beta: Floats

    @classmethod
    def of(cls, design: Design, beta: Floats | float, counts: Floats | None = None) -> Self:
        """Broadcast one or many β against one or many tables (the design's own by default)."""
        counts = design.counts if counts is None else counts
        betas = np.maximum(np.atleast_1d(beta), BETA_FLOOR)
        batch = max(len(betas), counts.shape[-1])
        return cls(design, np.broadcast_to(counts, (*counts.shape[:2], batch)), np.broadcast_to(betas, batch))

    @property
    def divergence(self) -> Divergence:
        return DIVERGENCES[self.design.model.outliers]

    @property
    def cost(self) -> int:
        """The work, and the memory, that one member takes."""
        return len(self.design.y) * self.divergence.cost(float(self.design.data.devices.max()))

    def __len__(self) -> int:
        return len(self.beta)

    def take(self, members: Ints) -> Self:
        return type(self)(self.design, self.counts.take(members, axis=2), self.beta.take(members))

    def __call__(self, theta: Floats) -> tuple[Floats, Floats]:
        """The loss, and the Hessian with minus the gradient as one more column."""
        z, steepness = self._z_and_steepness(theta)
        value, first, second = self.divergence.loss(self.design.distribution.tails(z), self.counts, self.beta)
        weights = np.empty((5, *z.shape))
        mixed = second * z
        mixed += first
        np.multiply(second * steepness, steepness, out=weights[0])
        np.multiply(mixed, steepness, out=weights[1])
        np.multiply(mixed, z, out=weights[2])
        np.multiply(first, steepness, out=weights[3])
        np.multiply(first, z, out=weights[4])
        return value.sum(axis=0), self._assemble(weights, self.design.size + 1)

    def sandwich(self, theta: Floats) -> tuple[Floats, Floats]:
        """K·J and K·V, each shaped (parameters, parameters, batch)."""
        z, steepness = self._z_and_steepness(theta)
        products = np.array([steepness * steepness, steepness * z, z * z])
        j, v = self.divergence.sandwich(self.design.distribution.tails(z), self.counts, self.beta)
        return self._assemble(products * j, self.design.size), self._assemble(products * v, self.design.size)

    def _z_and_steepness(self, theta: Floats) -> tuple[Floats, Floats]:
        location, log_sigma = self.design.location_and_log_sigma(theta)
        steepness = np.exp(-log_sigma)
        return (self.design.y[:, None] - location) * steepness, steepness

    def _assemble(self, weights: Floats, columns: int) -> Floats:
        design = self.design
        sums = (design.pair_products @ weights).reshape(-1, weights.shape[-1])
        return sums.take(_layout(design.n_life, design.n_shape)[:, :columns], axis=0)


@cache
def _layout(n_life: int, n_shape: int) -> Ints:
    """Where each entry of the Newton system lies among the sums over `Design.pair_products`."""
    column = np.array([*range(n_life), *range(n_shape)])
    is_shape = (np.arange(n_life + n_shape) >= n_life).astype(np.int64)
    pairs = n_life * (n_life + 1) // 2
    low, high = np.minimum.outer(column, column), np.maximum.outer(column, column)
    hessian = np.add.outer(is_shape, is_shape) * pairs + high * (high + 1) // 2 + low
    gradient = (3 + is_shape) * pairs + column * (column + 1) // 2
    return np.column_stack([hessian, gradient])
