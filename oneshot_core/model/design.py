"""A table under a model as the solver sees it, and the way back to the user's units."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import (
    Bools,
    Floats,
    InputError,
    Ints,
    NoEstimateError,
    distinct_rows,
    lazy,
    quote,
    quoted,
    require_choice,
    sum_by,
    varies,
)
from oneshot_core.model.chances import Chances, PlainChances, WiderChances
from oneshot_core.model.distributions import DISTRIBUTIONS, Distribution
from oneshot_core.model.exposure import Exposure, through_location
from oneshot_core.model.hazard import (
    FIRST_PART,
    LOCATION,
    LOG_SIGMA,
    Expansion,
    HazardPart,
    hazard_parts,
    wear_out_hazard,
)
from oneshot_core.model.inputs import Inputs
from oneshot_core.model.known import KnownValue
from oneshot_core.model.parameters import NamedParameter, Range
from oneshot_core.model.predictors import Affine, Predictor
from oneshot_core.model.scatter import BINOMIAL, Scatter
from oneshot_core.model.specification import Model
from oneshot_core.model.sums import GroupSums
from oneshot_core.model.terms import Factor, Stress, Term
from oneshot_core.model.windows import Merging
from oneshot_core.table.axis import Axis
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile, values_in

# Replicates are worth adding up in a table of up to so many groups, of which at most this share are distinct.
_MOST_GROUPS_COMPARED, _MOST_SHARE_DISTINCT = 400, 2 / 3


class Replicates(NamedTuple):
    """Groups with the same chance, which is then worked out once.

    `distinct` has one group for each time and condition, and `places` says where each group stands among those.
    Multiplying by `totals` adds up the values of the groups that share a place.
    """

    distinct: "Design"
    places: Ints
    totals: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """`data` holds the groups and stresses that enter the fit; `source` is the table they came from.

    θ holds the free parameters of `life`, then those of `shape` and of the hazard's further `parts`.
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

    @lazy
    def replicates(self) -> "Replicates | None":
        """None unless many groups share their time and condition with another, as pooled lots do."""
        data = self.data
        if data.readouts or data.histories or len(data) > _MOST_GROUPS_COMPARED:
            return None
        rows = np.hstack([data.time[:, None], self.life.raw])
        # Most tables have none, and a set says so sooner than sorting does.
        if len(set(map(tuple, rows.tolist()))) > _MOST_SHARE_DISTINCT * len(data):
            return None
        first, places = distinct_rows(rows)
        totals = (places == np.arange(len(first))[:, None]).astype(float)
        return Replicates(self._with_groups(data.take(first), first, None), places, totals)

    def guarding_against(self, outliers: str) -> Self:
        """The same design under another divergence."""
        return self if outliers == self.model.outliers else replace(self, model=replace(self.model, outliers=outliers))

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
        return self.data if self.data.is_aged.all() else self.data.take(self.data.is_aged)

    @property
    def counted(self) -> Bools:
        """Which groups of `source` are in `data`, merged or not."""
        source = self.source
        is_fitted = [np.isin(source.factor(term.name).labels, term.levels) for term in self.factors]
        return np.where(source.is_aged, np.all([source.is_aged, *is_fitted], axis=0), bool(self.parts))

    @lazy
    def parameters(self) -> dict[str, NamedParameter]:
        """The parameters that are reported, free or known, by symbol."""
        shape = self.shape.parameters if self.distribution.has_shape else ()
        of_parts = (part.parameter for part in hazard_parts(self.model))
        return {parameter.symbol: parameter for parameter in (*self.life.parameters, *shape, *of_parts)}

    @lazy
    def names(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    @lazy
    def free(self) -> tuple[NamedParameter, ...]:
        """The entries of θ."""
        return (*self.life.free, *self.shape.free, *(part.parameter for part in self.parts if part.known is None))

    @lazy
    def size(self) -> int:
        return len(self.free)

    @lazy
    def assumed(self) -> tuple[KnownValue, ...]:
        """The known values, with those of the hazard's further parts."""
        parts = ((part.parameter, part.known) for part in hazard_parts(self.model))
        return (
            *self.known,
            *(KnownValue(each.symbol, known, each, known, known) for each, known in parts if known is not None),
        )

    @property
    def knowledge(self) -> tuple[KnownValue, ...]:
        """Every value and range that the user has stated."""
        return (*self.assumed, *self.confined)

    @property
    def stresses_known(self) -> list[Stress]:
        """Those of which the user has stated an effect, or its range."""
        return [stress for stress in self.stresses if any(known.parameter.term == stress for known in self.knowledge)]

    @lazy
    def parts(self) -> tuple[HazardPart, ...]:
        """The parts of the hazard that may add to wear-out."""
        return tuple(part for part in hazard_parts(self.model) if part.known != 0)

    @lazy
    def estimated_parts(self) -> dict[int, HazardPart]:
        """By their parameter's place in θ."""
        return {self.free.index(part.parameter): part for part in self.parts if part.known is None}

    @lazy
    def known_hazard(self) -> float:
        """The cumulative hazard of the known parts. No reliability exceeds exp(−this)."""
        return sum(float(part.hazard(np.array(part.known), 0).value) for part in self.parts if part.known is not None)

    @lazy
    def ranges(self) -> dict[int, Range]:
        """The range of each entry of θ that is confined, by its place."""
        found = {}
        for known in self.confined:
            matrix, offset = self.to_user
            row, index = self.names.index(known.parameter.symbol), self.free.index(known.parameter)
            found[index] = Range(*((end - offset[row]) / matrix[row, index] for end in (known.low, known.high)))
        return found | {index: part.range for index, part in self.estimated_parts.items()}

    @lazy
    def is_confined(self) -> Bools:
        return np.isin(np.arange(self.size), list(self.ranges))

    def adds_nothing(self, theta: Floats) -> Bools:
        """Which entries of a batch of θ belong to a part of the hazard that is estimated at nothing."""
        found = np.zeros(theta.shape, dtype=bool)
        for index in self.estimated_parts:
            found[index] = theta[index] == 0
        return found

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
    def y_last_good(self) -> Floats:
        return self.axis.position(self.data.last_good)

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
        for predictor, span in self._spans:
            rows = np.array([self.names.index(parameter.symbol) for parameter in predictor.free], dtype=np.int64)
            matrix[rows, span], offset[rows] = predictor.to_user()
        for index, part in self.estimated_parts.items():
            matrix[self.names.index(part.parameter.symbol), index] = 1.0
        for known in self.assumed:
            offset[self.names.index(known.parameter.symbol)] = known.low
        return matrix, offset

    @lazy
    def groups(self) -> Inputs:
        """The inputs of every group, a row each."""
        inputs = self._inputs(*(self._over_theta(part.x, part.offset, span) for part, span in self._spans))
        return replace(inputs, exposure=self._exposure_by(self.data.time)) if self.data.histories else inputs

    @lazy
    def groups_when_last_good(self) -> Inputs:
        return replace(self.groups, exposure=self._exposure_by(self.data.last_good))

    def at(self, condition: Condition) -> Inputs:
        """The inputs at a condition, which must give a value for every term."""
        for name in condition:
            require_choice("stress", name, (*self.source.stress_names, *self.source.factor_names))
        if missing := [term.name for term in self.terms if term.name not in condition]:
            raise InputError(f"The use condition needs a value for {quoted(missing)}.")
        self._require_no_harsher(condition)
        inputs = self._inputs(*(self._over_theta(*part.at(condition), span).row(0) for part, span in self._spans))
        return replace(inputs, exposure=self.exposure_in_use(condition))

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
        if not self.life.has_free_baseline or self.is_confined[0]:
            raise InputError("With a stress that changes, the baseline a0 must be left to the data. Clear it.")

    def chances(self, theta: Floats, since_new: bool = False) -> Chances:
        """Each group's chance of failure since its last inspection, or since it was new, for each of a batch of θ."""
        data, both = self.data, self._predictors(theta)
        location, log_sigma = both[: len(self.y)], both[len(self.y) :]
        if not (self.parts or data.readouts or data.histories):
            return PlainChances(self.distribution, self.y[:, None], location, log_sigma)
        values = [location, log_sigma, *(each(theta) for each in islice(self.groups, FIRST_PART, None))]
        is_since_last = data.readouts and not since_new
        if is_since_last:
            hazard = self._wear_out_since_last(values)
        else:
            hazard = self._wear_out(self.groups, values, self.y[:, None], self._aged_sign)
        if self.parts:
            when_new = self.groups.hazard_of_parts(values)
            hazard = hazard.plus(when_new.times(data.is_new[:, None]) if is_since_last else when_new)
        return WiderChances(hazard)

    def index_gradient(self, theta: Floats) -> Floats:
        """The derivative of each group's index (rows) in θ (columns), for a batch of one."""
        by_input = zip(self.chances(theta).gradient, self.groups, strict=True)
        return np.asarray(sum(slope * each.matrix for slope, each in by_input))

    @lazy
    def sums(self) -> GroupSums:
        of_parts = (np.ones((len(self.data), int(part.known is None))) for part in self.parts)
        effects = self.groups.effects
        return GroupSums(
            [self.life.x, self.shape.x, *of_parts, *[np.ones((len(self.data), 1))] * len(effects)], effects
        )

    @lazy
    def _predictors(self) -> Affine:
        """The groups' μ above their log σ, so that one product gives both."""
        return Affine(*map(np.concatenate, zip(self.groups.location, self.groups.log_sigma, strict=True)))

    @lazy
    def _unmerged(self) -> "Design":
        assert self.merging is not None
        return self._with_groups(self.merging.given, self.merging.group, None)

    def _with_groups(self, data: OneShotData, rows: Ints, merging: Merging | None) -> Self:
        """For groups at the conditions of these `rows`."""
        life, shape = (replace(part, raw=part.raw[rows]) for part in (self.life, self.shape))
        return replace(self, data=data, life=life, shape=shape, merging=merging)

    def _wear_out(self, inputs: Inputs, values: list[Floats], y: Floats, sign: Floats | None) -> Expansion:
        values, shift = inputs.shifted(values)
        hazard = wear_out_hazard(self.distribution, y, values[LOCATION], values[LOG_SIGMA], sign)
        return through_location(hazard, shift) if shift else hazard

    def _wear_out_since_last(self, values: list[Floats]) -> Expansion:
        y, sign = self._ends_of_windows
        if self.data.histories:
            # The exposure shifts μ by a different amount at each end.
            now = self._wear_out(self.groups, values, y[0], sign[0])
            return now.plus(self._wear_out(self.groups_when_last_good, values, y[1], sign[1]))
        return self._wear_out(self.groups, values, y, sign).summed()

    @lazy
    def _ends_of_windows(self) -> tuple[Floats, Floats]:
        """The positions of each group's inspection and of its last one, and the sign with which each counts."""
        signs = np.array([self.data.is_aged, -np.sign(self.data.last_good)])
        return np.array([self.y, self.y_last_good])[..., None], signs[..., None]

    def _exposure_by(self, ages: Floats) -> Exposure | None:
        """Of each group's earlier steps and its own, up to a time on the table's clock."""
        data, histories = self.data, self.data.histories
        if histories is None:
            return None
        durations = np.column_stack([histories.durations, ages - histories.since]).T
        shares = np.where(ages > 0, durations / np.where(ages > 0, ages, 1.0), 1.0)
        differences = np.zeros((len(self.stresses), *shares.shape))
        for place, stress in enumerate(self.stresses):
            is_step = histories.durations.T > 0
            if is_step.any():
                own = np.broadcast_to(self.life.raw[:, place + 1], is_step.shape)[is_step]
                earlier = histories.stresses[..., data.stress_names.index(stress.name)].T[is_step]
                differences[place, :-1][is_step] = stress.transformed(earlier) - own
        return Exposure.of(self.life, shares, differences)

    def exposure_in_use(self, condition: Condition) -> Exposure | None:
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

    @lazy
    def _aged_sign(self) -> Floats | None:
        return None if self.data.is_aged.all() else self.data.is_aged[:, None].astype(float)

    def _inputs(self, location: Affine, log_sigma: Affine) -> Inputs:
        of_parts = (
            Affine(np.array([each == part.parameter for each in self.free], dtype=float), np.array(part.known or 0.0))
            for part in self.parts
        )
        return Inputs(location, log_sigma, self.parts, tuple(of_parts))

    @lazy
    def _spans(self) -> list[tuple[Predictor, slice]]:
        end = self.life.size + self.shape.size
        return [(self.life, slice(0, self.life.size)), (self.shape, slice(self.life.size, end))]

    def _over_theta(self, x: Floats, offset: Floats, span: slice) -> Affine:
        matrix = np.zeros((len(x), self.size))
        matrix[:, span] = x
        return Affine(matrix, offset[:, None])
