"""The total loss of a batch of tables that share a design, with its derivatives in θ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.estimation.divergences import BETA_FLOOR, Divergence, divergence_of
from oneshot_core.model.chances import pairs_of
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Tails


@dataclass(frozen=True, eq=False)
class Objective:
    """`counts` is (2, groups, batch) and `beta` is (batch,). The batch is always the last axis.

    Where the design merges windows, the observed table's likelihood is still that of the windows as given.
    """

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

    @lazy
    def cost(self) -> int:
        design = self.design
        return cost_of(design.as_given if design.merging and self.is_on_given_windows.any() else design)

    @lazy
    def is_on_given_windows(self) -> Bools:
        """Under a merging, the members at β = 0 whose groups are each as observed or left out."""
        if self.design.merging is None:
            return np.zeros(len(self), dtype=bool)
        is_observed = (self.counts == self.design.counts).all(axis=0) | ~self.counts.any(axis=0)
        return np.asarray((self.beta <= BETA_FLOOR) & is_observed.all(axis=0))

    @lazy
    def on_given_windows(self) -> "Objective":
        """The observed windows, less those of the groups that each member leaves out."""
        given, merging = self.design.as_given, self.design.merging
        return (
            Objective(given, given.counts * self.counts[:, merging.group].any(axis=0), self.beta) if merging else self
        )

    @property
    def is_convex(self) -> bool:
        """Whether every member's loss is convex in (a/σ, 1/σ), and so has one minimum at most.

        Minus the log-likelihood is, for a constant shape, since every distribution's density is log-concave. A
        further part of the hazard makes a mixture, which is not, even if that part is known.
        """
        design = self.design
        return not (design.shape_varies or design.parts or design.data.histories or (self.beta > BETA_FLOOR).any())

    def __len__(self) -> int:
        return len(self.beta)

    def take(self, members: Ints) -> Self:
        return type(self)(self.design, self.counts.take(members, axis=2), self.beta[members])

    def __call__(self, theta: Floats) -> tuple[Floats, Floats]:
        """The loss, and the Hessian with minus the gradient as one more column."""
        return self._loss(theta) if self.design.merging is None else self._on_own_windows(Objective._loss, theta)

    def sandwich(self, theta: Floats) -> tuple[Floats, Floats]:
        """K·J and K·V, each shaped (parameters, parameters, batch)."""
        return self._on_own_windows(Objective._sandwich, theta)

    def _on_own_windows(
        self, compute: Callable[["Objective", Floats], tuple[Floats, Floats]], theta: Floats
    ) -> tuple[Floats, Floats]:
        if self.design.merging is None or not self.is_on_given_windows.any():
            return compute(self, theta)
        given = compute(self.on_given_windows, theta)
        if self.is_on_given_windows.all():
            return given
        merged, choice = compute(self, theta), self.is_on_given_windows
        return np.where(choice, given[0], merged[0]), np.where(choice, given[1], merged[1])

    def _loss(self, theta: Floats) -> tuple[Floats, Floats]:
        divergence, replicates = self.divergence, self.design.replicates
        design = replicates.distinct if replicates else self.design
        chances = design.chances(theta)
        if replicates is None:
            loss, score, curvature = divergence.loss(chances.tails, self.counts, self.beta)
        elif divergence.adds_counts:
            loss, score, curvature = divergence.loss(chances.tails, replicates.totals @ self.counts, self.beta)
        else:
            tails = Tails._make(each.take(replicates.places, axis=1) for each in chances.tails)
            loss, score, curvature = (
                replicates.totals @ each for each in divergence.loss(tails, self.counts, self.beta)
            )
        return np.add.reduce(loss), design.sums.system(chances.chain_rule(score, curvature))

    def _sandwich(self, theta: Floats) -> tuple[Floats, Floats]:
        chances, sums = self.design.chances(theta), self.design.sums
        gradient = chances.gradient
        products = np.array([gradient[j] * gradient[k] for j, k in pairs_of(len(gradient))])
        in_j, in_v = self.divergence.sandwich(chances.tails, self.counts, self.beta)
        return sums.matrix(products * in_j), sums.matrix(products * in_v)


def cost_of(design: Design) -> int:
    """The work, and the memory, that one member of a batch takes."""
    return len(design.data) * divergence_of(design.model).cost(float(design.data.devices.max()))
