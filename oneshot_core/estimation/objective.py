"""The total loss of a batch of tables that share a design."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.estimation.divergences import BETA_FLOOR, Divergence, divergence_of
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Families
from oneshot_core.model.hazard import products
from oneshot_core.model.jet import Jet


@dataclass(frozen=True, eq=False)
class Objective:
    """`counts` is (2, groups, batch) and `beta` is (batch,). The batch is always the last axis.

    Where the design merges windows, the observed table's likelihood is still that of the windows as given.
    """

    design: Design
    counts: Floats
    beta: Floats
    families: Families

    @classmethod
    def of(cls, design: Design, beta: Floats | float, counts: Floats | None = None) -> Self:
        """Broadcast one or many β against one or many tables (the design's own by default)."""
        counts = design.counts if counts is None else counts
        betas = np.maximum(np.atleast_1d(beta), BETA_FLOOR)
        if len(betas) != counts.shape[-1]:
            batch = max(len(betas), counts.shape[-1])
            counts, betas = np.broadcast_to(counts, (*counts.shape[:2], batch)), np.broadcast_to(betas, batch)
        return cls(design, counts, betas, design.families)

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
        if merging is None:
            return self
        return Objective(given, given.counts * self.counts[:, merging.group].any(axis=0), self.beta, self.families)

    @property
    def is_convex(self) -> bool:
        """Whether every member's loss is convex in ω, and so has one minimum at most.

        Minus the log-likelihood is, for a constant shape, since every distribution's density is log-concave. Duds
        make a mixture, which is not, even if their share is known.
        """
        design = self.design
        return not (
            design.shape_varies or design.model.has_duds or design.data.histories or (self.beta > BETA_FLOOR).any()
        )

    def __len__(self) -> int:
        return len(self.beta)

    def take(self, members: Ints) -> Self:
        # Members that all have one table go on sharing it, since a large table takes long to copy.
        if len(self) == 1 or not self.counts.strides[2]:
            counts = np.broadcast_to(self.counts[..., :1], (*self.counts.shape[:2], len(members)))
        else:
            counts = self.counts.take(members, axis=2)
        return type(self)(self.design, counts, self.beta[members], self.families.take(members))

    def __call__(self, omega: Floats) -> Jet:
        return Jet(*self._on_own_windows(Objective._loss, omega))

    def sandwich(self, theta: Floats) -> list[Floats]:
        """K·J and K·V in θ, each shaped (parameters, parameters, batch)."""
        return self._on_own_windows(Objective._sandwich, theta)

    def _on_own_windows(self, compute: Callable[["Objective", Floats], list[Floats]], at: Floats) -> list[Floats]:
        if self.design.merging is None or not self.is_on_given_windows.any():
            return compute(self, at)
        given = compute(self.on_given_windows, at)
        if self.is_on_given_windows.all():
            return given
        return [np.where(self.is_on_given_windows, *pair) for pair in zip(given, compute(self, at), strict=True)]

    def _loss(self, omega: Floats) -> list[Floats]:
        loss = self.divergence.loss
        total = self.design.inspections.total(self.families, omega, lambda each: loss(each, self.counts, self.beta))
        assert total.hessian is not None
        return [total.value, total.gradient, total.hessian]

    def _sandwich(self, theta: Floats) -> list[Floats]:
        chances, gradient = self.design.slopes(theta)
        return [products(gradient, weights) for weights in self.divergence.sandwich(chances, self.counts, self.beta)]


def cost_of(design: Design) -> int:
    """The work, and the memory, that one member of a batch takes."""
    return len(design.data) * divergence_of(design.model).cost(float(design.data.devices.max()))
