"""The data as the solver sees them, and the way back to the user's units.

The solver's θ belongs to centred, scaled stresses and log times, which frees every result from the units.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from oneshot_core.data import MAX_MAGNITUDE, Floats, Ints, OneShotData
from oneshot_core.errors import InputError, NoEstimateError
from oneshot_core.model.distributions import DISTRIBUTIONS, Distribution
from oneshot_core.model.relations import check_temperature_scale, transform_stress
from oneshot_core.model.specification import Model, require_choice

# Values that differ by less than this share of their size differ by rounding only.
_SAME = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """`data` holds the groups and stresses that enter the fit; `source` is the table they came from."""

    source: OneShotData
    data: OneShotData
    model: Model
    x: Floats
    y: Floats
    stress_centre: Floats
    stress_scale: Floats
    time_centre: float
    time_scale: float

    def guarding_against(self, outliers: str) -> Self:
        """The same design under another divergence."""
        return replace(self, model=replace(self.model, outliers=outliers))

    @cached_property
    def distribution(self) -> Distribution:
        return DISTRIBUTIONS[self.model.distribution]

    @cached_property
    def n_life(self) -> int:
        """The number of a-parameters."""
        return int(self.x.shape[1])

    @cached_property
    def n_shape(self) -> int:
        """The number of b-parameters; they use the first columns of `x`."""
        if not self.distribution.has_shape:
            return 0
        return 1 if self.model.constant_shape else self.n_life

    @property
    def size(self) -> int:
        return self.n_life + self.n_shape

    @property
    def names(self) -> tuple[str, ...]:
        return (*(f"a{j}" for j in range(self.n_life)), *(f"b{j}" for j in range(self.n_shape)))

    @cached_property
    def counts(self) -> Floats:
        """Failed and survived, shaped (2, groups, 1) as a batch of one."""
        return self.counts_for(self.data.failures[:, None])

    def counts_for(self, failures: Floats) -> Floats:
        """Failed and survived for a batch of failure counts, shaped (groups, batch)."""
        return np.array([failures, self.data.devices[:, None] - failures])

    @cached_property
    def order(self) -> Ints:
        """The groups in an order that does not depend on the order of the user's rows."""
        return np.lexsort((self.data.failures, self.data.devices, self.y, *self.x.T[:0:-1]))

    @cached_property
    def pair_products(self) -> Floats:
        """The product of columns j and k ≤ j of `x`, in row j(j + 1)/2 + k."""
        return np.array([self.x[:, j] * self.x[:, k] for j in range(self.n_life) for k in range(j + 1)])

    @cached_property
    def to_user(self) -> tuple[Floats, Floats]:
        """The matrix and offset that turn the solver's θ into the parameters that are reported."""
        block = np.diag([1.0, *(1 / self.stress_scale)])
        block[0, 1:] = -self.stress_centre / self.stress_scale
        matrix, offset = np.zeros((self.size, self.size)), np.zeros(self.size)
        life, shape = self.n_life, self.n_shape
        matrix[:life, :life] = block * self.time_scale
        matrix[life:, life:] = block[:shape, :shape]
        offset[0] = self.time_centre
        offset[life : life + 1] = np.log(self.time_scale)
        return matrix, offset

    def location_and_log_sigma(self, theta: Floats, x: Floats | None = None) -> tuple[Floats, Floats]:
        """μ and log σ in the solver's units, a row for each row of `x` (the groups by default)."""
        x = self.x if x is None else x
        return x @ theta[: self.n_life], x[..., : self.n_shape] @ theta[self.n_life :]

    def z(self, theta: Floats) -> Floats:
        """z for each group (rows) and member of a batch of θ (columns)."""
        location, log_sigma = self.location_and_log_sigma(theta)
        return (self.y[:, None] - location) * np.exp(-log_sigma)

    def log_chances(self, theta: Floats) -> Floats:
        """log F and log R for each group and member of a batch of θ."""
        return self.distribution.tails(self.z(theta)).log

    def z_gradient(self, theta: Floats) -> Floats:
        """∂z/∂θ for a single θ, a row a group."""
        location, log_sigma = self.location_and_log_sigma(theta)
        steepness = np.exp(-log_sigma)[:, None]
        z = (self.y - location)[:, None] * steepness
        return -np.hstack([self.x * steepness, self.x[:, : self.n_shape] * z])

    def scale_time(self, time: Floats | float) -> Floats:
        return np.asarray((np.log(time) - self.time_centre) / self.time_scale)

    def rows_at(self, stresses: Floats) -> Floats:
        """Rows like those of `x` for stresses in the user's units."""
        scaled = (_transformed(self.data.stress_names, self.model, stresses) - self.stress_centre) / (self.stress_scale)
        return np.column_stack([np.ones(len(stresses)), scaled])

    def row_at(self, use: Mapping[str, float]) -> Floats:
        """The row of `x` for a condition, which must give every stress of the fit."""
        for name, value in use.items():
            require_choice("stress", name, self.source.stress_names)
            if not abs(value) <= MAX_MAGNITUDE:
                raise InputError(f"The use condition for “{name}” must be an ordinary number.")
        if missing := [f"“{name}”" for name in self.data.stress_names if name not in use]:
            raise InputError(f"The use condition needs a value for {', '.join(missing)}.")
        row: Floats = self.rows_at(np.array([[use[name] for name in self.data.stress_names]], float))[0]
        return row


def build_design(source: OneShotData, model: Model) -> Design:
    """Set aside rows at time zero and stresses that never vary, then standardise the rest."""
    for name in model.relations:
        require_choice("stress", name, source.stress_names)
    data = _informative(source)
    for name, unit, values in zip(data.stress_names, data.stress_units, data.stresses.T, strict=True):
        check_temperature_scale(name, unit, model.relation(name), values)
    columns = np.column_stack([np.log(data.time), _transformed(data.stress_names, model, data.stresses)])
    share = data.devices / data.devices.sum()
    centre = share @ columns
    columns -= centre
    # Dividing by the largest deviation first keeps the squares of huge or tiny units finite.
    reach = np.maximum(np.abs(columns).max(axis=0), 1e-300)
    scale = reach * np.sqrt(share @ (columns / reach) ** 2)
    if not DISTRIBUTIONS[model.distribution].has_shape or not varies(data.time):
        scale[0] = 1.0
    x = columns / np.where(scale > 0, scale, 1.0)
    y = x[:, 0].copy()
    x[:, 0] = 1.0
    return Design(source, data, model, x, y, centre[1:], scale[1:], float(centre[0]), float(scale[0]))


def varies(values: Floats) -> bool:
    return bool(values.max() - values.min() >= max(_SAME * np.abs(values).max(), 1e-3 / MAX_MAGNITUDE))


def _informative(source: OneShotData) -> OneShotData:
    aged = source.time > 0
    if not aged.any():
        raise NoEstimateError(
            "Every group was inspected at time zero, which says nothing about ageing. "
            "Check which column is the time, or add groups inspected later.",
            "no_ageing",
        )
    data = source if aged.all() else source.take(aged)
    kept = [j for j, values in enumerate(data.stresses.T) if varies(values)]
    if len(kept) == len(data.stress_names):
        return data
    return replace(
        data,
        stresses=data.stresses[:, kept],
        stress_names=tuple(data.stress_names[j] for j in kept),
        stress_units=tuple(data.stress_units[j] for j in kept),
    )


def _transformed(names: tuple[str, ...], model: Model, stresses: Floats) -> Floats:
    result = np.empty(stresses.shape)
    for j, name in enumerate(names):
        result[:, j] = transform_stress(name, model.relation(name), stresses[:, j])
    return result
