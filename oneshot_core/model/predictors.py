"""μ and log σ as linear functions of the solver's θ.

That θ holds the free parameters alone, for centred and scaled columns, which frees every result from the units.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Self

import numpy as np

from oneshot_core.basics import Bools, Floats, lazy, varies
from oneshot_core.model.parameters import NamedParameter
from oneshot_core.model.terms import Term, parameters_of
from oneshot_core.table.data import Condition, OneShotData


@dataclass(frozen=True, eq=False)
class Predictor:
    """One part of the model: in the user's units it is `origin` + `unit`·(x·θ + offset).

    `parameters` are the baseline and the terms' own, and `values` is NaN for those that are free. `x` and
    `offset` have a row a group; the offset comes from the known parameters.
    """

    terms: tuple[Term, ...]
    parameters: tuple[NamedParameter, ...]
    values: Floats
    origin: float
    unit: float
    centre: Floats
    scale: Floats
    known_centre: float
    raw: Floats

    @classmethod
    def of(
        cls,
        part: str,
        terms: Sequence[Term],
        known: Mapping[str, float],
        confined: Collection[str],
        aged: OneShotData,
        is_aged: Bools,
        origin: float,
        unit: float,
    ) -> Self:
        """`is_aged` marks where the `aged` groups stand among all. The others get the row of an average group."""
        parameters = parameters_of(part, terms)
        values = np.array([known.get(parameter.symbol, np.nan) for parameter in parameters])
        if not terms:
            # A baseline alone has nothing to standardise.
            count, known_centre = int(math.isnan(values[0])), 0.0 if math.isnan(values[0]) else origin
            raw = np.ones((len(is_aged), 1))
            return cls((), parameters, values, origin, unit, np.zeros(count), np.ones(count), known_centre, raw)
        columns = np.concatenate([np.ones((len(aged), 1)), *(term.columns(aged) for term in terms)], axis=1)
        free, share = np.isnan(values), aged.devices / aged.devices.sum()
        mean = share @ columns
        mean[0] = 1.0
        raw = columns
        if len(aged) < len(is_aged):
            raw = np.tile(mean, (len(is_aged), 1))
            raw[is_aged] = columns
        # Centring would move the baseline, so it is not done where that is known or confined.
        is_centred = free[0] and parameters[0].symbol not in confined
        centre = mean.copy() if is_centred else np.zeros(len(values))
        centre[0] = 0.0
        known_centre = float(mean[~free] @ values[~free]) if free[0] else origin
        scale = root_mean_square(columns - centre, share)
        scale[[True, *(is_centred and not varies(column) for column in columns.T[1:])]] = 1.0
        return cls(tuple(terms), parameters, values, origin, unit, centre[free], scale[free], known_centre, raw)

    @lazy
    def is_free(self) -> Bools:
        return np.isnan(self.values)

    @lazy
    def free(self) -> tuple[NamedParameter, ...]:
        return tuple(compress(self.parameters, self.is_free))

    @lazy
    def size(self) -> int:
        return len(self.free)

    @property
    def has_free_baseline(self) -> bool:
        return bool(self.is_free[0])

    @lazy
    def x(self) -> Floats:
        return self._standardised(self.raw)

    @lazy
    def offset(self) -> Floats:
        return self._offset(self.raw)

    def at(self, conditions: Sequence[Condition]) -> tuple[Floats, Floats]:
        """Rows like those of `x`, and their offsets."""
        raw = np.array([np.concatenate([[1.0], *(term.row_at(each) for term in self.terms)]) for each in conditions])
        return self._standardised(raw), self._offset(raw)

    def to_user(self) -> tuple[Floats, Floats]:
        """The matrix and offset that turn this part of θ into its free parameters as they are reported."""
        rates, offset = self.unit / self.scale, np.zeros(self.size)
        matrix = np.zeros((self.size, self.size))
        matrix.flat[:: self.size + 1] = rates
        if self.has_free_baseline:
            matrix[0] -= self.centre * rates
            offset[0] = self.origin - self.known_centre
        return matrix, offset

    def _standardised(self, raw: Floats) -> Floats:
        return np.asarray((raw.compress(self.is_free, axis=1) - self.centre) / self.scale)

    def _offset(self, raw: Floats) -> Floats:
        if self.size == len(self.values):
            return np.zeros(len(raw))
        known = ~self.is_free
        return np.asarray((raw.compress(known, axis=1) @ self.values[known] - self.known_centre) / self.unit)


def root_mean_square(columns: Floats, share: Floats) -> Floats:
    """Of each column, with these weights on its rows; 1 for a column of zeros."""
    # Dividing by the largest value first keeps the squares of huge or tiny units finite.
    largest = np.maximum(np.abs(columns).max(axis=0), 1e-300)
    scale = largest * np.sqrt(share @ (columns / largest) ** 2)
    return np.where(scale > 0, scale, 1.0)
