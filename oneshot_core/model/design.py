"""A table under a model as the solver sees it, and the way back to the user's units."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics.arrays import Bools, Floats, Ints, sum_by
from oneshot_core.basics.errors import InputError, require_choice
from oneshot_core.basics.lazy import lazy
from oneshot_core.basics.phrases import quoted
from oneshot_core.model.chances import Chances, PlainChances, WiderChances, wear_out_hazard
from oneshot_core.model.distributions import DISTRIBUTIONS, Distribution
from oneshot_core.model.known import KnownValue
from oneshot_core.model.predictors import Affine, Predictor
from oneshot_core.model.scatter import BINOMIAL, Scatter
from oneshot_core.model.specification import DUD_SYMBOL, Model
from oneshot_core.model.sums import GroupSums
from oneshot_core.model.terms import DUDS, Factor, NamedParameter, Stress, Term, baseline
from oneshot_core.model.windows import Merging
from oneshot_core.table.data import Condition, OneShotData


class Place(NamedTuple):
    """The parts of the model, μ and log σ in the solver's units and the share of duds, at one or more conditions."""

    location: Affine
    log_sigma: Affine
    duds: Affine


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """`data` holds the groups and stresses that enter the fit; `source` is the table they came from.

    θ holds the free parameters of `life`, then those of `shape`, and last the share of duds if that is estimated.
    With a `merging`, the groups are merged windows of repeated inspections, and `as_given` has the windows themselves.
    """

    source: OneShotData
    data: OneShotData
    model: Model
    life: Predictor
    shape: Predictor
    known: tuple[KnownValue, ...]
    scatter: Scatter = BINOMIAL
    merging: Merging | None = None

    def with_merged_windows(self) -> Self:
        """The design to fit and check: narrow windows that the failures chose are merged. θ keeps its meaning."""
        merging = Merging.of(self.data)
        return self._with_groups(merging.merged, merging.last, merging) if merging else self

    @property
    def as_given(self) -> "Design":
        return self._unmerged if self.merging else self

    @property
    def as_merged(self) -> Self:
        """The design that knows only the merged counts, as a table simulated from it does."""
        return replace(self, merging=None) if self.merging else self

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
    def factors(self) -> list[Factor]:
        return [term for term in self.terms if isinstance(term, Factor)]

    @property
    def shape_varies(self) -> bool:
        return bool(self.shape.terms)

    @lazy
    def aged(self) -> OneShotData:
        """The groups that were inspected after time zero."""
        return self.data if self.data.time.all() else self.data.take(self.data.time > 0)

    @property
    def counted(self) -> Bools:
        """Which groups of `source` are in `data`, merged or not."""
        source = self.source
        is_fitted = [np.isin(source.factor(term.name).labels, term.levels) for term in self.factors]
        return np.where(source.time > 0, np.all([source.time > 0, *is_fitted], axis=0), self.model.has_duds)

    @lazy
    def parameters(self) -> dict[str, NamedParameter]:
        """The parameters that are reported, free or known, by symbol."""
        shape = self.shape.parameters if self.distribution.has_shape else ()
        duds = () if self.model.duds is None else (baseline(DUDS),)
        return {parameter.symbol: parameter for parameter in (*self.life.parameters, *shape, *duds)}

    @lazy
    def names(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    @lazy
    def free(self) -> tuple[NamedParameter, ...]:
        """The entries of θ."""
        return (*self.life.free, *self.shape.free, *([baseline(DUDS)] if self.model.estimates_duds else []))

    @lazy
    def size(self) -> int:
        return len(self.free)

    @lazy
    def assumed(self) -> tuple[KnownValue, ...]:
        """The known values, with a known dud rate among them."""
        rate = self.model.duds
        return (
            (*self.known, KnownValue(DUD_SYMBOL, rate, baseline(DUDS), rate)) if isinstance(rate, float) else self.known
        )

    def is_in(self, part: str) -> Bools:
        """Which entries of θ belong to a part of the model."""
        return np.array([parameter.part == part for parameter in self.free], dtype=bool)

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
        """Each group's log time, centred and scaled; 0 for time zero."""
        return self._scale_ages(self.data.time)

    @lazy
    def y_last_good(self) -> Floats:
        return self._scale_ages(self.data.last_good)

    def _scale_ages(self, ages: Floats) -> Floats:
        return self.scale_time(np.where(ages > 0, ages, np.exp(self.time_centre)))

    @lazy
    def counts(self) -> Floats:
        """Failed and survived, shaped (2, groups, 1) as a batch of one."""
        return self.counts_for(self.data.failures[:, None])

    def counts_for(self, failures: Floats) -> Floats:
        """Failed and survived for a batch of failure counts, shaped (groups, batch)."""
        return np.array([failures, self.data.devices[:, None] - failures])

    @lazy
    def order(self) -> Ints:
        """The groups in an order that depends neither on the order of the user's rows nor on their labels."""
        data = self.data
        by_level = [
            sum_by(category.codes, values)[category.codes]
            for category in data.factors
            for values in (data.failures * self.y, data.devices * self.y, data.devices, data.failures)
        ]
        stresses = self.life.raw.T[len(self.stresses) : 0 : -1]
        return np.lexsort(
            (*np.round(by_level, 6), data.failures, data.devices, data.last_good, self.y, *stresses, data.time > 0)
        )

    @lazy
    def to_user(self) -> tuple[Floats, Floats]:
        """The matrix and offset that turn the solver's θ into the parameters that are reported."""
        matrix, offset = np.zeros((len(self.names), self.size)), np.zeros(len(self.names))
        for predictor, span in self._spans:
            rows = [self.names.index(parameter.symbol) for parameter in predictor.free]
            matrix[rows, span], offset[rows] = predictor.to_user()
        if self.model.estimates_duds:
            matrix[-1, -1] = 1.0
        for known in self.assumed:
            offset[self.names.index(known.parameter.symbol)] = known.value
        return matrix, offset

    @lazy
    def groups(self) -> Place:
        location, log_sigma = (self._over_theta(part.x, part.offset, span) for part, span in self._spans)
        return Place(location, log_sigma, self._duds)

    def at(self, condition: Condition) -> Place:
        """The place of a condition, which must give a value for every term."""
        for name in condition:
            require_choice("stress", name, (*self.source.stress_names, *self.source.factor_names))
        if missing := [term.name for term in self.terms if term.name not in condition]:
            raise InputError(f"The use condition needs a value for {quoted(missing)}.")
        location, log_sigma = (self._over_theta(*part.at(condition), span).row(0) for part, span in self._spans)
        return Place(location, log_sigma, self._duds)

    def chances(self, theta: Floats, since_new: bool = False) -> Chances:
        """Each group's chance of failure since its last inspection, or since it was new, for each of a batch of θ."""
        y, location, log_sigma = self.y[:, None], self.groups.location(theta), self.groups.log_sigma(theta)
        if self._is_plain:
            return PlainChances(self.distribution, y, location, log_sigma)
        hazard = wear_out_hazard(self.distribution, y, location, log_sigma, self.data.time[:, None] > 0)
        if self.data.readouts and not since_new:
            was_aged = self.data.last_good[:, None] > 0
            hazard = hazard.since(
                wear_out_hazard(self.distribution, self.y_last_good[:, None], location, log_sigma, was_aged)
            )
        if self.model.has_duds:
            hazard = hazard.with_duds(self.groups.duds(theta), since_new or self.data.is_new[:, None])
        return WiderChances(hazard)

    def index_gradient(self, theta: Floats) -> Floats:
        """The derivative of each group's index (rows) in θ (columns), for a batch of one."""
        by_part = zip(self.chances(theta).gradient, self.groups, strict=False)
        return np.asarray(sum(slope * part.matrix for slope, part in by_part))

    @lazy
    def sums(self) -> GroupSums:
        duds = [np.ones((len(self.data), int(self.model.estimates_duds)))] if self.model.has_duds else []
        return GroupSums([self.life.x, self.shape.x, *duds])

    @lazy
    def _unmerged(self) -> "Design":
        assert self.merging is not None
        return self._with_groups(self.merging.given, self.merging.group, None)

    def _with_groups(self, data: OneShotData, rows: Ints, merging: Merging | None) -> Self:
        """For groups at the conditions of these `rows`."""
        life, shape = (replace(part, raw=part.raw[rows]) for part in (self.life, self.shape))
        return replace(self, data=data, life=life, shape=shape, merging=merging)

    @lazy
    def _is_plain(self) -> bool:
        return not (self.model.has_duds or self.data.readouts)

    @lazy
    def _duds(self) -> Affine:
        return Affine(self.is_in(DUDS).astype(float), np.array(self.model.dud_rate))

    @lazy
    def _spans(self) -> list[tuple[Predictor, slice]]:
        end = self.life.size + self.shape.size
        return [(self.life, slice(0, self.life.size)), (self.shape, slice(self.life.size, end))]

    def _over_theta(self, x: Floats, offset: Floats, span: slice) -> Affine:
        matrix = np.zeros((len(x), self.size))
        matrix[:, span] = x
        return Affine(matrix, offset[:, None])
