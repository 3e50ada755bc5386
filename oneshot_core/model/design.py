"""A table under a model as the solver sees it, and the way back to the user's units."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.data import MAX_MAGNITUDE, Bools, Condition, Floats, Ints, OneShotData
from oneshot_core.errors import InputError, NoEstimateError, require_choice
from oneshot_core.lazy import lazy
from oneshot_core.model.chances import Chances
from oneshot_core.model.distributions import DISTRIBUTIONS, Distribution
from oneshot_core.model.predictors import Affine, Predictor, root_mean_square
from oneshot_core.model.specification import Model
from oneshot_core.model.sums import GroupSums
from oneshot_core.model.terms import LIFE, SHAPE, NamedParameter, Stress, Term
from oneshot_core.phrases import bare_name, quoted

# Values that differ by less than this share of their size differ by rounding only.
_SAME = 1e-12


class Place(NamedTuple):
    """μ and log σ in the solver's units, at one condition or at each group's."""

    location: Affine
    log_sigma: Affine


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """`data` holds the groups and stresses that enter the fit; `source` is the table they came from.

    θ holds the free parameters of `life`, then those of `shape`.
    """

    source: OneShotData
    data: OneShotData
    model: Model
    life: Predictor
    shape: Predictor

    def guarding_against(self, outliers: str) -> Self:
        """The same design under another divergence."""
        return replace(self, model=replace(self.model, outliers=outliers))

    @lazy
    def distribution(self) -> Distribution:
        return DISTRIBUTIONS[self.model.distribution]

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.life.terms

    @property
    def stresses(self) -> list[Stress]:
        return [term for term in self.terms if isinstance(term, Stress)]

    @property
    def shape_varies(self) -> bool:
        return bool(self.shape.terms)

    @lazy
    def parameters(self) -> dict[str, NamedParameter]:
        """The free parameters by symbol, in the order of θ."""
        return {parameter.symbol: parameter for parameter in (*self.life.free, *self.shape.free)}

    @lazy
    def names(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    @lazy
    def size(self) -> int:
        return len(self.names)

    def is_in(self, part: str) -> Bools:
        """Which entries of θ belong to a part of the model."""
        return np.array([parameter.part == part for parameter in self.parameters.values()])

    @property
    def time_centre(self) -> float:
        return self.life.origin

    @property
    def time_scale(self) -> float:
        return self.life.unit

    def scale_time(self, time: Floats | float) -> Floats:
        return np.asarray((np.log(time) - self.time_centre) / self.time_scale)

    @lazy
    def y(self) -> Floats:
        """Each group's log time, centred and scaled."""
        return self.scale_time(self.data.time)

    @lazy
    def counts(self) -> Floats:
        """Failed and survived, shaped (2, groups, 1) as a batch of one."""
        return self.counts_for(self.data.failures[:, None])

    def counts_for(self, failures: Floats) -> Floats:
        """Failed and survived for a batch of failure counts, shaped (groups, batch)."""
        return np.array([failures, self.data.devices[:, None] - failures])

    @lazy
    def order(self) -> Ints:
        """The groups in an order that does not depend on the order of the user's rows."""
        return np.lexsort((self.data.failures, self.data.devices, self.y, *self.life.raw.T[:0:-1]))

    @lazy
    def to_user(self) -> tuple[Floats, Floats]:
        """The matrix and offset that turn the solver's θ into the parameters that are reported."""
        matrix, offset = np.zeros((self.size, self.size)), np.zeros(self.size)
        for predictor, span in self._spans:
            matrix[span, span], offset[span] = predictor.to_user()
        return matrix, offset

    @lazy
    def groups(self) -> Place:
        return Place(*(self._over_theta(part.x, part.offset, span) for part, span in self._spans))

    def at(self, condition: Condition) -> Place:
        """The place of a condition, which must give a value for every term."""
        for name in condition:
            require_choice("stress", name, self.source.stress_names)
        if missing := [term.name for term in self.terms if term.name not in condition]:
            raise InputError(f"The use condition needs a value for {quoted(missing)}.")
        return Place(*(self._over_theta(*part.at(condition), span).row(0) for part, span in self._spans))

    def chances(self, theta: Floats) -> Chances:
        """Each group's chance of failure, for each member of a batch of θ."""
        location, log_sigma = self.groups
        return Chances(self.distribution, self.y[:, None], location(theta), log_sigma(theta))

    def index_gradient(self, theta: Floats) -> Floats:
        """The derivative of each group's index (rows) in θ (columns), for a batch of one."""
        by_part = zip(self.chances(theta).gradient, self.groups, strict=True)
        return np.asarray(sum(slope * part.matrix for slope, part in by_part))

    @lazy
    def sums(self) -> GroupSums:
        return GroupSums([self.life.x, self.shape.x])

    @lazy
    def _spans(self) -> list[tuple[Predictor, slice]]:
        return [(self.life, slice(0, self.life.size)), (self.shape, slice(self.life.size, self.size))]

    def _over_theta(self, x: Floats, offset: Floats, span: slice) -> Affine:
        matrix = np.zeros((len(x), self.size))
        matrix[:, span] = x
        return Affine(matrix, offset[:, None])


def build_design(source: OneShotData, model: Model) -> Design:
    """Set aside rows at time zero and stresses that never vary, then standardise the rest."""
    for name in model.relations:
        require_choice("stress", name, source.stress_names)
    data = _informative(source)
    stresses = [
        Stress(name, bare_name(name, unit), unit, model.relation(name), number)
        for number, (name, unit) in enumerate(zip(data.stress_names, data.stress_units, strict=True), start=1)
    ]
    has_shape = DISTRIBUTIONS[model.distribution].has_shape
    known = {} if has_shape else {"b0": 0.0}
    log_time, share = np.log(data.time), data.devices / data.devices.sum()
    centre = float(share @ log_time)
    scale = float(root_mean_square(log_time - centre, share)) if has_shape and varies(data.time) else 1.0
    life = Predictor.of(LIFE, stresses, known, data, centre, scale)
    shape_terms = stresses if has_shape and not model.constant_shape else []
    return Design(source, data, model, life, Predictor.of(SHAPE, shape_terms, known, data, np.log(scale), 1.0))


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
