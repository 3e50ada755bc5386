"""A table under a model as the solver sees it, and the way back to the user's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import (
    Bools,
    Floats,
    InputError,
    Ints,
    NoEstimateError,
    lazy,
    quote,
    quoted,
    require_choice,
    sum_by,
    varies,
)
from oneshot_core.model.distributions import DISTRIBUTIONS, Chances, Distribution, Families
from oneshot_core.model.exposure import Exposure
from oneshot_core.model.hazard import CENTRE, DUD_HAZARD, INVERSE_SIGMA, Apart, Inspections, Points
from oneshot_core.model.jet import Jet
from oneshot_core.model.known import KnownValue
from oneshot_core.model.parameters import DUD_SHARE, NamedParameter, Range
from oneshot_core.model.predictors import Predictor
from oneshot_core.model.scatter import BINOMIAL, Scatter
from oneshot_core.model.specification import Model
from oneshot_core.model.terms import Factor, Stress, Term
from oneshot_core.model.windows import Merging
from oneshot_core.table.axis import Axis
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile, values_in

# σ may change by a factor of e to this power over a standard deviation of a stress.
_STEEPEST_SLOPE = 20.0
# Within this share of its range's width, a parameter is on the end.
_ON_THE_END = 1e-12


class Box(NamedTuple):
    """The range of each parameter: a column for each member of a batch, or one for all. Equal ends hold it there."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """`data` holds the groups and stresses that enter the fit; `source` is the table they came from.

    θ holds the free parameters of `life`, then those of `shape`, and any estimated share of duds. Estimates are kept in
    θ, and sought in the model's own ω. A design with lots set `apart` has no θ.
    With a `merging`, the groups are merged windows of repeated inspections, and `as_given` has the windows themselves.
    """

    source: OneShotData
    data: OneShotData
    model: Model
    life: Predictor
    shape: Predictor
    known: tuple[KnownValue, ...]
    confined: tuple[KnownValue, ...] = ()
    scatter: Scatter = BINOMIAL
    merging: Merging | None = None
    apart: Apart | None = None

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
        return self if outliers == self.model.outliers else replace(self, model=replace(self.model, outliers=outliers))

    @lazy
    def distribution(self) -> Distribution:
        return DISTRIBUTIONS[self.model.distribution]

    @lazy
    def families(self) -> Families:
        return Families((self.distribution,))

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
        return self.data if self.data.is_aged.all() else self.data.take(self.data.is_aged)

    @property
    def counted(self) -> Bools:
        """Which groups of `source` are in `data`, merged or not."""
        source = self.source
        is_fitted = [np.isin(source.factor(term.name).labels, term.levels) for term in self.factors]
        return np.where(source.is_aged, np.all([source.is_aged, *is_fitted], axis=0), self.model.has_duds)

    @lazy
    def parameters(self) -> dict[str, NamedParameter]:
        """The parameters that are reported, free or known, by symbol."""
        shape = self.shape.parameters if self.distribution.has_shape else ()
        duds = [DUD_SHARE] * self.model.names_duds
        return {parameter.symbol: parameter for parameter in (*self.life.parameters, *shape, *duds)}

    @lazy
    def names(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    @lazy
    def free(self) -> tuple[NamedParameter, ...]:
        """The entries of θ."""
        return (*self.life.free, *self.shape.free, *[DUD_SHARE] * self.model.estimates_duds)

    @lazy
    def size(self) -> int:
        return len(self.free)

    @lazy
    def assumed(self) -> tuple[KnownValue, ...]:
        """The known values, with any known share of duds."""
        rate = self.model.dud_rate
        return (*self.known, *[KnownValue(DUD_SHARE.symbol, rate, DUD_SHARE, rate, rate)] * self.model.knows_duds)

    @property
    def knowledge(self) -> tuple[KnownValue, ...]:
        """Every value and range that the user has stated."""
        return (*self.assumed, *self.confined)

    @property
    def stresses_known(self) -> list[Stress]:
        """Those of which the user has stated an effect, or its range."""
        return [stress for stress in self.stresses if any(known.parameter.term == stress for known in self.knowledge)]

    @lazy
    def ranges(self) -> dict[int, Range]:
        """The range of each entry of θ that is confined, by its place."""
        found = {}
        for known in self.confined:
            matrix, offset = self.to_user
            row, index = self.names.index(known.parameter.symbol), self.free.index(known.parameter)
            found[index] = Range(*((end - offset[row]) / matrix[row, index] for end in (known.low, known.high)))
        return ({self.size - 1: Range(0.0, 1.0)} if self.model.estimates_duds else {}) | found

    @lazy
    def least_dud_hazard(self) -> float:
        """That of the known duds, or of the fewest that there may be. No reliability exceeds exp(−this)."""
        return -math.log1p(-(self.ranges[self.size - 1].low if self.model.estimates_duds else self.model.dud_rate))

    def adds_nothing(self, theta: Floats) -> Bools:
        """Which entries of a batch of θ are a share of duds that is estimated at 0."""
        return np.asarray((theta == 0) & self.is_in(DUD_SHARE.part)[:, None])

    def is_in(self, part: str) -> Bools:
        """Which entries of θ belong to a part of the model."""
        return np.array([parameter.part == part for parameter in self.free], dtype=bool)

    @lazy
    def axis(self) -> Axis:
        """The table's axis, centred and scaled for the solver."""
        return replace(self.data.axis, centre=self.life.origin, unit=self.life.unit)

    @lazy
    def y(self) -> Floats:
        """Each group's position on the axis."""
        return self.axis.position(self.data.time)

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
            sum_by(category.codes, values).round(6)[category.codes]
            for category in data.factors
            for values in (data.failures * self.y, data.devices * self.y, data.devices, data.failures)
        ]
        stresses = self.life.raw.T[len(self.stresses) : 0 : -1]
        return np.lexsort((*by_level, data.failures, data.devices, data.last_good, self.y, *stresses, data.is_aged))

    @lazy
    def to_user(self) -> tuple[Floats, Floats]:
        """The matrix and offset that turn the solver's θ into the parameters that are reported."""
        matrix, offset = np.zeros((len(self.names), self.size)), np.zeros(len(self.names))
        for predictor, first in ((self.life, 0), (self.shape, self.life.size)):
            rows = np.array([self.names.index(parameter.symbol) for parameter in predictor.free], dtype=np.int64)
            matrix[rows, first : first + predictor.size], offset[rows] = predictor.to_user()
        if self.model.estimates_duds:
            matrix[-1, -1] = 1.0
        for known in self.assumed:
            offset[self.names.index(known.parameter.symbol)] = known.low
        return matrix, offset

    @lazy
    def inspections(self) -> Inspections:
        data, apart = self.data, self.apart or Apart(*np.zeros((2, 0, len(self.data)), bool))
        before = np.flatnonzero(data.last_good > 0)
        rows, ages = np.append(np.arange(len(data)), before), np.append(data.time, data.last_good[before])
        life, shape = ((part.x[rows], part.offset[rows]) for part in (self.life, self.shape))
        points = self._points(self.axis.position(ages), life, shape, apart.shifted[:, rows], self._exposure(rows, ages))
        sign = np.append(data.is_aged.astype(float), -np.ones(len(before)))[:, None]
        duds = (np.vstack([apart.own_duds, ~apart.own_duds.any(axis=0)]) & data.is_new).astype(float)
        known = -math.log1p(-self.model.dud_rate) * data.is_new[:, None].astype(float)
        return Inspections(points, before, sign, known, duds if self.model.estimates_duds else duds[:0])

    @property
    def groups(self) -> Points:
        """Each group's condition, at the position 0."""
        return self.inspections.points.take(np.arange(len(self.data))).later_by(-self.y)

    def at(self, condition: Condition) -> Points:
        """A condition, which must give a value for every term, at the position 0."""
        for name in condition:
            require_choice("stress", name, (*self.source.stress_names, *self.source.factor_names))
        if missing := [term.name for term in self.terms if term.name not in condition]:
            raise InputError(f"The use condition needs a value for {quoted(missing)}.")
        self._require_no_harsher(condition)
        return self.at_each([condition])

    def at_each(self, conditions: Sequence[Condition]) -> Points:
        """Conditions that have the same profile if any, and none of the shifts of lots that are set apart."""
        count, exposure = len(conditions), self._exposure_in_use(conditions[0])
        shifted = np.zeros((len(self.apart.shifted) if self.apart else 0, count), bool)
        exposure = exposure and exposure.take(np.zeros(count, np.int64))
        return self._points(np.zeros(count), self.life.at(conditions), self.shape.at(conditions), shifted, exposure)

    def chances(self, theta: Floats) -> Chances:
        """Each group's chance of failure since its last inspection, for each of a batch of θ."""
        return self.inspections.chances(self.families, self.omega(theta))

    def slopes(self, theta: Floats) -> tuple[Chances, Floats]:
        """The chances, and the derivatives of log H in θ, shaped (parameters, groups, batch)."""
        omega = self.omega(theta)
        chances, gradient, _ = self.inspections.slopes(self.families, omega)
        return chances, self.in_theta(omega[:, None], gradient)

    def dud_hazard(self, omega: Floats) -> Jet:
        entry = Jet.entry(omega, DUD_HAZARD)
        return (
            entry if self.model.estimates_duds else Jet(0 * omega[CENTRE] + self.least_dud_hazard, 0 * entry.gradient)
        )

    @lazy
    def places(self) -> Ints:
        """Where each entry of θ has its counterpart in ω."""
        slopes, has_a0, has_b0 = (
            self.inspections.points.slopes,
            self.life.has_free_baseline,
            self.shape.has_free_baseline,
        )
        life = [*[CENTRE] * has_a0, *range(2, 2 + self.life.size - has_a0)]
        shape = [*[INVERSE_SIGMA] * has_b0, *range(slopes.start, slopes.stop)]
        return np.array([*life, *shape, *[DUD_HAZARD] * self.model.estimates_duds], dtype=np.int64)

    @lazy
    def box(self) -> Box:
        """The ranges of ω. For each of `ratios` it is that of the entry over 1/σ, which is an effect on life."""
        slopes = self.inspections.points.slopes
        high = np.full((slopes.stop + len(self.inspections.has_duds), 1), np.inf)
        high[slopes] = _STEEPEST_SLOPE
        ends = np.hstack([-high, high])
        ends[CENTRE] = ends[CENTRE] if self.life.has_free_baseline else 0.0
        ends[INVERSE_SIGMA] = (0.0, np.inf) if self.shape.has_free_baseline else 1.0
        for index, allowed in self.ranges.items():
            place, given = int(self.places[index]), np.array(allowed)
            if place == DUD_HAZARD:
                ends[slopes.stop :] = -np.log1p(-np.minimum(given, 1 - 1e-16))
            else:
                ends[place] = np.sort({CENTRE: -given, INVERSE_SIGMA: np.exp(-given.clip(-300, 300))}.get(place, given))
        return Box(ends[:, :1], ends[:, 1:])

    @lazy
    def ratios(self) -> list[int]:
        return [int(self.places[index]) for index in self.ranges if index < self.life.size]

    def omega(self, theta: Floats) -> Floats:
        omega, linear = np.zeros((len(self.box.low), theta.shape[1])), slice(self.inspections.points.slopes.start)
        omega[self.places] = theta
        inverse_sigma = np.exp(-omega[INVERSE_SIGMA].clip(-300, 300))
        omega[CENTRE], omega[INVERSE_SIGMA] = -omega[CENTRE], 1.0
        omega[linear] *= inverse_sigma
        if self.model.estimates_duds:
            omega[DUD_HAZARD] = -np.log1p(-omega[DUD_HAZARD])
        return omega

    def theta(self, omega: Floats) -> Floats:
        """A value at an end of its range is exactly there."""
        theta, inverse_sigma = omega.copy(), np.maximum(omega[INVERSE_SIGMA], 1e-50)
        theta[: self.inspections.points.slopes.start] /= inverse_sigma
        theta[CENTRE], theta[INVERSE_SIGMA] = -theta[CENTRE], -np.log(inverse_sigma)
        if self.model.estimates_duds:
            theta[DUD_HAZARD] = -np.expm1(-theta[DUD_HAZARD])
        theta = theta[self.places]
        for index, allowed in self.ranges.items():
            for end in allowed:
                theta[index, np.abs(theta[index] - end) < _ON_THE_END * (allowed.high - allowed.low)] = end
        return theta

    def in_theta(self, omega: Floats, gradient: Floats) -> Floats:
        """Derivatives in θ from those in ω, which run along the first axis."""
        linear = slice(self.inspections.points.slopes.start)
        found = gradient * np.ones_like(omega)
        along_log_sigma = -(found[linear] * omega[linear]).sum(axis=0)
        found[linear] *= omega[INVERSE_SIGMA]
        found[CENTRE], found[INVERSE_SIGMA] = -found[CENTRE], along_log_sigma
        if self.model.estimates_duds:
            found[DUD_HAZARD] *= np.exp(omega[DUD_HAZARD])
        return np.asarray(found[self.places])

    def _require_no_harsher(self, condition: Condition) -> None:
        """An answer at the one tested value of a stress holds for a milder one, but not beyond it."""
        source = self.source
        for name in (name for name in source.stress_names if name in condition and name not in self.data.stress_names):
            tested, asked = source.stress(name)[source.is_aged].max(), values_in(condition[name]).max()
            if asked > tested and varies(np.array([asked, tested])):
                raise NoEstimateError(
                    f"Every group was tested at {quote(name)} = {tested:g}, so the data say nothing about {asked:g}. "
                    "Test there, or give the acceleration from other work (--fix).",
                    "one_level",
                )

    def require_adding_up(self) -> None:
        """Refuse a model under which ageing at several stresses cannot be added up."""
        if self.shape_varies:
            raise InputError(
                "Ageing at several stresses adds up only if the shape is the same at all of them. Use a constant shape "
                "(--constant-shape)."
            )
        if not self.life.has_free_baseline or CENTRE in self.ratios:
            raise InputError("With a stress that changes, the baseline a0 must be left to the data. Clear it.")

    @lazy
    def _unmerged(self) -> "Design":
        assert self.merging is not None
        return self._with_groups(self.merging.given, self.merging.group, None)

    def _with_groups(self, data: OneShotData, rows: Ints, merging: Merging | None) -> Self:
        """For groups at the conditions of these `rows`."""
        life, shape = (replace(part, raw=part.raw[rows]) for part in (self.life, self.shape))
        return replace(self, data=data, life=life, shape=shape, merging=merging)

    def _points(
        self, y: Floats, life: Sequence[Floats], shape: Sequence[Floats], shifted: Bools, exposure: Exposure | None
    ) -> Points:
        """From positions, and the columns and offsets of μ and of log σ."""
        effects, slopes = (
            life[0][:, int(self.life.has_free_baseline) :],
            shape[0][:, int(self.shape.has_free_baseline) :],
        )
        return Points(
            np.column_stack([np.ones(len(y)), y - life[1], -effects, -1.0 * shifted.T]), slopes, shape[1], exposure
        )

    def _exposure(self, groups: Ints, ages: Floats) -> Exposure | None:
        """Of some groups' earlier steps and their own, each up to a time on the table's clock."""
        if self.data.histories is None:
            return None
        histories = self.data.histories.take(groups)
        durations, is_step = np.column_stack([histories.durations, ages - histories.since]).T, histories.durations.T > 0
        shares = np.where(ages > 0, durations / np.where(ages > 0, ages, 1.0), 1.0)
        differences = np.zeros((len(self.stresses), *shares.shape))
        for place, stress in enumerate(self.stresses if is_step.any() else []):
            own = np.broadcast_to(self.life.raw[groups, place + 1], is_step.shape)[is_step]
            earlier = histories.stresses[..., self.data.stress_names.index(stress.name)].T[is_step]
            differences[place, :-1][is_step] = stress.transformed(earlier) - own
        return Exposure.of(self.life, shares, differences)

    def _exposure_in_use(self, condition: Condition) -> Exposure | None:
        profiles = {s: value for s in self.stresses if isinstance(value := condition[s.name], StressProfile)}
        if not profiles:
            return None
        first, *others = profiles.values()
        if any(other.shares != first.shares for other in others):
            raise InputError(
                "Stresses that vary in use share one profile, with a value of each in every row. Give them the same "
                "shares, in the same order."
            )
        if len(first.shares) == 1:
            return None
        self.require_adding_up()
        differences = np.zeros((len(self.stresses), len(first.shares), 1))
        for stress, profile in profiles.items():
            levels = stress.transformed(np.array(profile.values))
            differences[self.stresses.index(stress), :, 0] = levels - stress.row_at(condition)
        return Exposure.of(self.life, first.weights[:, None], differences)
