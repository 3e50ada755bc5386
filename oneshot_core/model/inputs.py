"""The inputs of the hazard at some conditions, as functions of θ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from oneshot_core.basics import Floats, lazy
from oneshot_core.model.exposure import Exposure, through_location
from oneshot_core.model.hazard import FIRST_PART, LOCATION, Expansion, HazardPart
from oneshot_core.model.predictors import Affine


@dataclass(frozen=True, eq=False)
class Inputs:
    """μ and log σ in the solver's units, then the parameter of each further part of the hazard.

    Under a stress that changes, the `exposure` shifts μ, and the effects of stress that it depends on are inputs too.
    """

    location: Affine
    log_sigma: Affine
    parts: tuple[HazardPart, ...] = ()
    of_parts: tuple[Affine, ...] = ()
    exposure: Exposure | None = None

    @lazy
    def _all(self) -> tuple[Affine, ...]:
        rows = np.eye(self.location.matrix.shape[-1])
        effects = (Affine(rows[index], np.zeros(())) for index in self.effects)
        return (self.location, self.log_sigma, *self.of_parts, *effects)

    @lazy
    def stacked(self) -> Affine:
        """At one condition: all the inputs at once, a row each."""
        return Affine(np.array([each.matrix for each in self]), np.array([[each.offset] for each in self]))

    @lazy
    def products(self) -> Floats:
        """At one condition: the matrix that turns a flattened Hessian in the inputs into one in θ."""
        return np.asarray(np.kron(self.stacked.matrix, self.stacked.matrix).T, dtype=float)

    def __iter__(self) -> Iterator[Affine]:
        return iter(self._all)

    def __getitem__(self, key: int) -> Affine:
        return self._all[key]

    @property
    def effects(self) -> tuple[int, ...]:
        """The places in θ of the effects that are inputs."""
        return self.exposure.effects if self.exposure else ()

    def values(self, theta: Floats) -> list[Floats]:
        return self.shifted([each(theta) for each in self])[0]

    def shifted(self, values: list[Floats]) -> tuple[list[Floats], Expansion | None]:
        """The inputs' plain values with μ shifted by any exposure, and that shift."""
        if self.exposure is None:
            return values, None
        first_effect = FIRST_PART + len(self.parts)
        shift = self.exposure.shift(values[first_effect:], first_effect)
        if self.location.matrix.ndim == 1:
            shift = shift.row(0)
        return [values[LOCATION] + shift.value, *values[LOCATION + 1 :]], shift

    def in_theta(self, theta: Floats, slopes: Mapping[int, Floats]) -> Floats:
        """At one condition, a function's gradient in θ from its derivatives by input."""
        if self.exposure and LOCATION in slopes and (shift := self.shifted([each(theta) for each in self])[1]):
            slopes = through_location(Expansion(theta, dict(slopes), {}), shift).gradient
        return sum((np.outer(self[key].matrix, slope) for key, slope in slopes.items()), np.zeros(theta.shape))

    def hazard_of_parts(self, values: Sequence[Floats], without: int | None = None) -> Expansion:
        """The cumulative hazard of a new device, which has no wear-out. One input's part may be left out."""
        hazards = [part.hazard(values[key], key) for key, part in enumerate(self.parts, FIRST_PART) if key != without]
        return reduce(Expansion.plus, hazards) if hazards else Expansion(np.zeros(()), {}, {})

    def share_failed_when_new(self, theta: Floats) -> Floats:
        return np.broadcast_to(-np.expm1(-self.hazard_of_parts(self.values(theta)).value), theta.shape[1:])
