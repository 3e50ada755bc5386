"""The total loss of a batch of tables that share a design, with its derivatives in θ."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oneshot_core.data import Floats, Ints
from oneshot_core.estimation.divergences import BETA_FLOOR, Divergence, divergence_of
from oneshot_core.model.chances import pairs_of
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
        if len(betas) != counts.shape[-1]:
            batch = max(len(betas), counts.shape[-1])
            counts, betas = np.broadcast_to(counts, (*counts.shape[:2], batch)), np.broadcast_to(betas, batch)
        return cls(design, counts, betas)

    @property
    def divergence(self) -> Divergence:
        return divergence_of(self.design.model)

    @property
    def cost(self) -> int:
        return cost_of(self.design)

    def __len__(self) -> int:
        return len(self.beta)

    def take(self, members: Ints) -> Self:
        return type(self)(self.design, self.counts.take(members, axis=2), self.beta.take(members))

    def __call__(self, theta: Floats) -> tuple[Floats, Floats]:
        """The loss, and the Hessian with minus the gradient as one more column."""
        chances = self.design.chances(theta)
        loss, score, curvature = self.divergence.loss(chances.tails, self.counts, self.beta)
        return loss.sum(axis=0), self.design.sums.system(chances.chain_rule(score, curvature))

    def sandwich(self, theta: Floats) -> tuple[Floats, Floats]:
        """K·J and K·V, each shaped (parameters, parameters, batch)."""
        chances, sums = self.design.chances(theta), self.design.sums
        gradient = chances.gradient
        products = np.array([gradient[j] * gradient[k] for j, k in pairs_of(len(gradient))])
        in_j, in_v = self.divergence.sandwich(chances.tails, self.counts, self.beta)
        return sums.matrix(products * in_j), sums.matrix(products * in_v)


def cost_of(design: Design) -> int:
    """The work, and the memory, that one member of a batch takes."""
    return len(design.data) * divergence_of(design.model).cost(float(design.data.devices.max()))
