"""The inputs of the hazard at some conditions, as functions of θ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Floats, lazy
from oneshot_core.model.hazard import FIRST_PART, Expansion, HazardPart
from oneshot_core.model.predictors import Affine


@dataclass(frozen=True, eq=False)
class Inputs:
    """μ and log σ in the solver's units, and the parameter of each further part of the hazard, in that order."""

    location: Affine
    log_sigma: Affine
    parts: tuple[HazardPart, ...] = ()
    of_parts: tuple[Affine, ...] = ()

    @lazy
    def _all(self) -> tuple[Affine, ...]:
        return (self.location, self.log_sigma, *self.of_parts)

    def __iter__(self) -> Iterator[Affine]:
        return iter(self._all)

    def __getitem__(self, key: int) -> Affine:
        return self._all[key]

    def values(self, theta: Floats) -> list[Floats]:
        return [each(theta) for each in self]

    def in_theta(self, theta: Floats, slopes: Mapping[int, Floats]) -> Floats:
        """At one condition, a function's gradient in θ from its derivatives by input."""
        return sum((np.outer(self[key].matrix, slope) for key, slope in slopes.items()), np.zeros(theta.shape))

    def hazard_of_parts(self, values: Sequence[Floats], without: int | None = None) -> Expansion:
        """The cumulative hazard of a new device, which has no wear-out. One input's part may be left out."""
        total = Expansion(np.zeros(()), {}, {})
        for key, part in enumerate(self.parts, FIRST_PART):
            if key != without:
                total = total.plus(part.hazard(values[key], key))
        return total

    def share_failed_when_new(self, theta: Floats) -> Floats:
        return np.broadcast_to(-np.expm1(-self.hazard_of_parts(self.values(theta)).value), theta.shape[1:])
