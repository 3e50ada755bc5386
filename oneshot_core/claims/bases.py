"""One table under one set of assumptions, and the bounds that the claim's equation gives for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Bools, Floats, InputError, Memo, distinct_rows, lazy
from oneshot_core.claims.candidates import DUDS, LOTS, shape_is_known
from oneshot_core.claims.scatter import MAY_BE_LOTS, NO_SCATTER, ONE_LOT, ages_may_be_lots, label_columns
from oneshot_core.claims.weighing import LIFE_PRIORS, LOWER, THRESHOLD_PRIORS, Weighing
from oneshot_core.diagnostics.left_out import WithoutEach
from oneshot_core.inference.quantities import BLife, Reliability, at_use
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import THRESHOLD_NAMES
from oneshot_core.model.hazard import Apart
from oneshot_core.model.parameters import LIFE, SHAPE, baseline
from oneshot_core.model.specification import BY_DEVICE, ESTIMATE, Model
from oneshot_core.model.terms import Factor
from oneshot_core.table.data import ACCEPTANCE_LINE, Condition, OneShotData

Claimable = Reliability | BLife
_MOST_LEFT_OUT, _FEWEST_LEFT_OUT, _LEAVE_OUT_BUDGET = 40, 1, 20_000
# So many conditions are quicker solved in one batch than screened. Of very many, so many of the likeliest are.
_FEW_CONDITIONS, _MOST_SCREENED = 4, 12


class Found(NamedTuple):
    """A bound, with its quantity at the levels for which it holds."""

    quantity: Claimable
    value: float


class Separation(NamedTuple):
    """The labels of a column that have a life or duds of their own, and which is `asked` about. None is the rest."""

    column: str = ""
    shifted: tuple[str, ...] = ()
    own_duds: tuple[str, ...] = ()
    asked: str | None = None

    def is_of(self, data: OneShotData, lot: str | None) -> Bools:
        """Which groups are of a lot, or of the rest. The acceptance record is of the rest."""
        if lot is None:
            return np.asarray(~self._masks(data, (*self.shifted, *self.own_duds)).any(axis=0))
        return np.asarray(data.labels(self.column).is_level(lot) & (data.lines != ACCEPTANCE_LINE))

    def apart(self, data: OneShotData) -> Apart:
        def others(lots: tuple[str, ...]) -> Bools:
            """The lot that is asked about is the baseline, so the rest take its place."""
            masks = self._masks(data, lots)
            if self.asked in lots:
                masks[lots.index(self.asked)] = ~masks.any(axis=0)
            return masks

        return Apart(others(self.shifted), others(self.own_duds))

    def _masks(self, data: OneShotData, lots: tuple[str, ...]) -> Bools:
        return np.array([self.is_of(data, lot) for lot in lots], dtype=bool).reshape(-1, len(data))


def weighed_design(source: OneShotData, model: Model) -> Design:
    """With every level of each factor, and with duds and the rows at time zero unless the user has ruled them out."""
    duds = model.duds if model.names_duds or source.axis.is_stimulus else ESTIMATE
    plain = replace(model, outliers=BY_DEVICE, extra_variation=False, duds=duds)
    design = build_design(source, plain, every_level=True)
    # A baseline means something else in each model that is weighed, so it is left to the data.
    baselines = {baseline(LIFE).symbol, *([baseline(SHAPE).symbol] if design.shape_varies else [])}
    known = {name: value for name, value in plain.known.items() if name not in baselines}
    return design if len(known) == len(plain.known) else weighed_design(source, replace(plain, known=known))


def weighed_distributions(design: Design) -> list[str]:
    """A known shape, or the exponential, leaves the user's own."""
    if design.axis.is_stimulus:
        return list(THRESHOLD_PRIORS)
    is_settled = shape_is_known(design) or not design.distribution.has_shape
    return [design.model.distribution] if is_settled else list(LIFE_PRIORS)


def distribution_name(design: Design, distribution: str) -> str:
    return THRESHOLD_NAMES[distribution] if design.axis.is_stimulus else distribution


def conditions(tested: OneShotData, use: Condition) -> list[Condition]:
    """Where a bound may be worst: each tested combination of the levels that `use` leaves open.

    A stress that it leaves open is taken at its tested extremes.
    """
    factors = [factor for factor in tested.factors if factor.name not in use]
    stresses = [name for name in tested.stress_names if name not in use]
    if (is_there := tested.is_at(use)).any() and factors and not is_there.all():
        return conditions(tested.take(is_there), use)
    firsts, which = distinct_rows(np.column_stack([np.zeros(len(tested)), *(factor.codes for factor in factors)]))
    found: list[Condition] = []
    for first in np.sort(firsts).tolist():
        levels = {factor.name: factor.levels[factor.codes[first]] for factor in factors}
        values = (tested.stress(name)[which == which[first]] for name in stresses)
        for ends in product(*(sorted({float(each.min()), float(each.max())}) for each in values)):
            found.append({**levels, **dict(zip(stresses, ends, strict=True)), **use})
    return found


@dataclass(frozen=True, eq=False)
class Basis:
    """`model` fitted to `source`, without what is `set_aside`, for the devices that `lots` asks about.

    If the levels of a column are fitted `apart`, the weighing has a table for each of its `levels`.
    """

    source: OneShotData
    model: Model
    set_aside: frozenset[str] = frozenset()
    apart: str | None = None
    lots: Separation = field(default=Separation())
    has_allowance: bool = True
    _found: Memo = field(default_factory=Memo, init=False, repr=False)

    @lazy
    def table(self) -> OneShotData:
        """The source with its groups cut by their lots."""
        return self.source.in_parts(self.apart or self.lots.column or next(iter(label_columns(self.source)), ""))

    @lazy
    def design(self) -> Design:
        table, model = self.table, self.model
        if DUDS in self.set_aside and not (model.knows_duds or table.failed_when_new):
            model = model.with_duds(0.0)
        if self.apart:
            table = replace(table, factors=tuple(each for each in table.factors if each.name != self.apart))
        return weighed_design(table, model)

    @lazy
    def levels(self) -> tuple[str, ...]:
        return tuple(self.table.labels(self.apart).take(self.table.is_aged).present) if self.apart else ()

    @lazy
    def weighing(self) -> Weighing:
        design, counts = self.design, self.design.counts
        kept = (each for each in weighed_distributions(design) if distribution_name(design, each) not in self.set_aside)
        if not (distributions := tuple(kept)):
            raise InputError("Every distribution is set aside, so there is none to make a claim with. Count one again.")
        if self.apart:
            category, is_shared = (
                self.table.labels(self.apart).take(design.counted),
                design.data.lines == ACCEPTANCE_LINE,
            )
            counts = counts * np.column_stack([category.is_level(level) | is_shared for level in self.levels])
        may_be_lots = LOTS not in self.set_aside and ages_may_be_lots(design)
        prior = NO_SCATTER if design.axis.is_stimulus else MAY_BE_LOTS if may_be_lots else ONE_LOT
        return Weighing(design, distributions, counts, self.lots.apart(design.data), prior, self.has_allowance)

    @property
    def best(self) -> str:
        """The distribution of least deviance."""
        return self.weighing.distributions[int(self.weighing.best[0])]

    @lazy
    def deviances(self) -> dict[str, float]:
        return dict(zip(self.weighing.distributions, self.weighing.deviances.sum(axis=1).tolist(), strict=True))

    @lazy
    def weights(self) -> dict[str, float]:
        weighing = self.weighing
        return dict(zip(weighing.distributions, weighing.weights.mean(axis=2).sum(axis=0).tolist(), strict=True))

    def alone(self, distribution: str) -> "Basis":
        """With only one of its distributions."""
        others = {distribution_name(self.design, each) for each in self.weighing.distributions if each != distribution}
        return replace(self, set_aside=self.set_aside | others)

    def questions(self, use: Condition) -> tuple[list[Condition], list[int]]:
        """The conditions, and the weighing's tables, among which to seek the worst. None if `use` is for other lots."""
        design, named = self.design, dict(use)
        level = Factor(self.apart, "", self.levels).level_called(named.pop(self.apart, None)) if self.apart else None
        named |= {term.name: term.level_called(named.get(term.name)) for term in design.factors}
        named = {name: value for name, value in named.items() if value is not None}
        aged, column = design.aged, self.lots.column
        tested = aged.take(self.lots.is_of(aged, self.lots.asked)) if column else aged
        if column in named and not tested.is_at({column: named[column]}).any():
            return [], []
        if not design.axis.is_stimulus:
            design.at({**{term.name: term.levels[0] for term in design.factors}, **named})
        return conditions(tested, named), [self.levels.index(level)] if level else list(range(len(self.levels) or 1))

    def bound(self, quantity: Claimable, confidence: float, side: int = LOWER) -> Found | None:
        """At the worst of what the quantity does not name. None if it names a lot that this basis is not for."""
        return self._found.get((quantity, confidence, side), lambda: self._at_the_worst(quantity, confidence, side))

    def without_each(self, quantity: Claimable, confidence: float) -> WithoutEach | None:
        """For every group of a small table; of a large one, for those whose survivors most exceed the best fit's."""
        weighing, data = self.weighing, self.design.data
        if self.apart or len(data) < 2:
            return None
        count = int(np.clip(_LEAVE_OUT_BUDGET // len(data), _FEWEST_LEFT_OUT, _MOST_LEFT_OUT))
        spared = data.devices * -np.expm1(-weighing.best_hazards[:, 0]) - data.failures
        groups = np.sort(np.argsort(-spared, kind="stable")[:count])
        without = replace(weighing, counts=weighing.counts * (np.arange(len(data))[:, None] != groups))
        return WithoutEach(data, groups, bounds_from(without, quantity, [quantity.use], confidence)[0])

    def _at_the_worst(self, quantity: Claimable, confidence: float, side: int) -> Found | None:
        uses, tables = self.questions(quantity.use)
        if not uses:
            return None
        if len(uses) > _MOST_SCREENED:
            uses = list(_likeliest_worst(self.weighing, quantity, uses, side))
        is_many = len(uses) > _FEW_CONDITIONS and not self.apart
        values = (_screened_bounds if is_many else bounds_from)(self.weighing, quantity, uses, confidence, side)[
            :, tables
        ]
        worst, table = np.unravel_index((side * values).argmax(), values.shape)
        level = {self.apart: self.levels[tables[table]]} if self.apart else {}
        return Found(at_use(quantity, {**uses[worst], **level}), float(values[worst, table]))


def _likeliest_worst(weighing: Weighing, quantity: Claimable, uses: list[Condition], side: int) -> Iterator[Condition]:
    """Those with the worst rough bounds. A level with no failures has no finite z, so its start is judged too."""
    time = quantity.time if isinstance(quantity, Reliability) else None
    missions = weighing.missions(uses).later_by(np.zeros(1) if time is None else weighing.design.axis.position(time))
    # An upper bound on a level is worst where z is least, as one on the chance of not firing is.
    worst: dict[int, None] = {}
    for member in weighing.fits.best_members(weighing.best).tolist():
        fitted, started, error = weighing.fits.rough_z(np.full(len(uses), member), missions)
        for z, errors in ((fitted, 1.5), (started, 1.5), (fitted, 4.0), (started, 4.0)):
            ranked = np.argsort(side * z - errors * error, kind="stable")
            worst |= dict.fromkeys(ranked[: max(_MOST_SCREENED // 2 // len(weighing.best), 1)].tolist())
    return (uses[place] for place in worst)


def _screened_bounds(
    weighing: Weighing, quantity: Claimable, uses: Sequence[Condition], confidence: float, side: int
) -> Floats:
    """As `bounds_from` for one table, but out of the running at conditions that prove not to have the worst bound.

    One value of the risk shows whether a condition is beyond the worst so far, where its own bound takes several.
    """
    values, left, axis = np.full((len(uses), 1), -side * np.inf), np.arange(len(uses)), weighing.design.axis
    typical = axis.inverse(axis.transformed(np.zeros(1))).item()
    risks = side * np.concatenate([weighing.highest_estimates(use, typical) for use in uses])
    while len(left):
        worst, left = left[risks.argmax()], np.delete(left, risks.argmax())
        values[worst] = value = bounds_from(weighing, quantity, [uses[int(worst)]], confidence, side).item()
        time, share = (
            (quantity.time, value) if isinstance(quantity, Reliability) else (value, 1 - quantity.percent / 100)
        )
        if not (len(left) and axis.origin < time < np.inf and 0 < share < 1):
            break
        risks = weighing.risk([uses[each] for each in left.tolist()], time, share, side)[:, 0]
        left, risks = left[risks > 1 - confidence], risks[risks > 1 - confidence]
    return values


def bounds_from(
    weighing: Weighing, quantity: Claimable, uses: Sequence[Condition], confidence: float, side: int = LOWER
) -> Floats:
    """The bound on a quantity at each of some use conditions (rows), for each table (columns)."""
    if isinstance(quantity, Reliability):
        return weighing.reliability_bounds(uses, quantity.time, confidence, side)
    with np.errstate(over="ignore"):
        return weighing.life_bounds(uses, 1 - quantity.percent / 100, confidence, side)
