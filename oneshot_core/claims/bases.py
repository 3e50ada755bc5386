"""One table under one set of assumptions, and the weighed bounds that it gives."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Floats, InputError, Memo, lazy
from oneshot_core.claims.candidates import Variant, shape_is_known
from oneshot_core.claims.weighing import Weighing
from oneshot_core.diagnostics.left_out import WithoutEach
from oneshot_core.inference.quantities import BLife, Reliability, at_use
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import THRESHOLD_DISTRIBUTIONS
from oneshot_core.model.parameters import LIFE, SHAPE, baseline
from oneshot_core.model.specification import BY_DEVICE, DUD_SYMBOL, ESTIMATE, Model
from oneshot_core.model.terms import Factor
from oneshot_core.table.data import ACCEPTANCE_LINE, Condition, OneShotData

Claimable = Reliability | BLife
WEIGHED_DISTRIBUTIONS = ("lognormal", "weibull", "loglogistic")
_MOST_LEFT_OUT, _FEWEST_LEFT_OUT, _LEAVE_OUT_BUDGET = 40, 1, 20_000
# So many levels are quicker solved in one batch than screened.
_FEW_LEVELS = 4


class Found(NamedTuple):
    """A bound, with its quantity at the levels for which it holds."""

    quantity: Claimable
    low: float


def weighed_design(source: OneShotData, model: Model) -> Design:
    """With every level of each factor, and with the rows at time zero unless the user has ruled duds out."""
    duds = ESTIMATE if not model.names_duds and not source.axis.is_stimulus else model.duds
    plain = replace(model, outliers=BY_DEVICE, extra_variation=False, duds=duds)
    design = build_design(source, plain, keeps=lambda factor, level: True)
    baselines = {baseline(LIFE), *([baseline(SHAPE)] if design.shape_varies else [])}
    # A baseline means something else in each model that is weighed, so it is left to the data.
    known = {name: value for name, value in plain.known.items() if name not in {each.symbol for each in baselines}}
    if len(known) < len(plain.known):
        return weighed_design(source, replace(plain, known=known))
    return design


def weighed_variants(design: Design) -> list[Variant]:
    """Three distributions, each without and with duds, but for what the user knows. Thresholds have two, without."""
    if design.axis.is_stimulus:
        return [Variant(distribution) for distribution in THRESHOLD_DISTRIBUTIONS.values()]
    is_settled = shape_is_known(design) or not design.distribution.has_shape
    # A range for the duds is knowledge too, and leaves the models that keep to it.
    dud_settings = [False, True] if design.model.estimates_duds else [False]
    return [
        Variant(distribution, with_duds)
        for distribution in ((design.model.distribution,) if is_settled else WEIGHED_DISTRIBUTIONS)
        for with_duds in ([True] if DUD_SYMBOL in design.model.known else dud_settings)
    ]


@dataclass(frozen=True, eq=False)
class Basis:
    """`variants` are the models that are weighed, in the order of `weighing.models`.

    If a factor's levels are fitted `apart`, the weighing has a table for each of its `levels`, and no such factor.
    """

    variants: tuple[Variant, ...]
    weighing: Weighing
    apart: str | None = None
    levels: tuple[str, ...] = ()
    _found: Memo = field(default_factory=Memo, repr=False)

    @classmethod
    def of(cls, source: OneShotData, model: Model, set_aside: Collection[str] = (), apart: str | None = None) -> Self:
        others = tuple(factor for factor in source.factors if factor.name != apart)
        design = weighed_design(replace(source, factors=others) if apart else source, model)
        variants = tuple(
            each
            for each in weighed_variants(design)
            if not (each.is_among(set_aside) or each.distribution in set_aside)
        )
        if not variants:
            raise InputError("Every model is set aside, so there is none to make a claim with. Count one again.")
        if design.model.estimates_duds and not any(each.with_duds for each in variants):
            # Ruling out duds rules out the failures at time zero, as a known rate of 0 does.
            design = weighed_design(design.source, model.with_duds(0.0))
        without_duds = replace(design.model, duds=None) if design.model.estimates_duds else design.model
        models = [variant.applied_to(without_duds) for variant in variants]
        if apart is None:
            return cls(variants, Weighing.of(design, models))
        category = source.factor(apart).take(design.counted)
        levels = tuple(source.factor(apart).take(source.is_aged).present)
        is_shared = design.data.lines == ACCEPTANCE_LINE
        counts = design.counts * np.column_stack([category.is_level(level) | is_shared for level in levels])
        return cls(variants, Weighing.of(design, models, counts), apart, levels)

    @property
    def design(self) -> Design:
        return self.weighing.design

    @property
    def best(self) -> Variant:
        """The model of least AIC."""
        return self.variants[int(self.weighing.best[0])]

    @lazy
    def deviances(self) -> dict[Variant, float]:
        return dict(zip(self.variants, self.weighing.deviances.sum(axis=1).tolist(), strict=True))

    def bound(self, quantity: Claimable, confidence: float) -> Found:
        """At the level with the lowest bound, for each factor whose level the quantity does not name."""
        return self._found.get((quantity, confidence), lambda: self._at_worst_levels(quantity, confidence))

    def without_each(self, quantity: Claimable, confidence: float) -> WithoutEach | None:
        """For every group of a small table; of a large one, for those whose survivors most exceed the best fit's."""
        design, weighing, data = self.design, self.weighing, self.design.data
        if self.apart or len(data) < 2:
            return None
        count = int(np.clip(_LEAVE_OUT_BUDGET // len(data), _FEWEST_LEFT_OUT, _MOST_LEFT_OUT))
        spared = data.devices * -np.expm1(-weighing.best_hazards[:, 0]) - data.failures
        groups = np.sort(np.argsort(-spared, kind="stable")[:count])
        without = Weighing.of(design, weighing.models, design.counts * (np.arange(len(data))[:, None] != groups))
        return WithoutEach(data, groups, bounds_from(without, quantity, [quantity.use], confidence)[0])

    def alone(self, variant: Variant) -> Self:
        """With only one of its models."""
        model = self.weighing.models[self.variants.index(variant)]
        return type(self)((variant,), Weighing.of(self.design, [model], self.weighing.counts), self.apart, self.levels)

    def _at_worst_levels(self, quantity: Claimable, confidence: float) -> Found:
        design, use = self.design, dict(quantity.use)
        asked = use.pop(self.apart, None) if self.apart else None
        own_level = Factor(self.apart or "", "", self.levels).level_called(asked)
        named = {term.name: term.level_called(use.get(term.name)) for term in design.factors}
        open_factors = [term for term in design.factors if named[term.name] is None]
        use |= named | {term.name: term.levels[0] for term in open_factors}
        design.at(use)
        tables = [self.levels.index(own_level)] if own_level in self.levels else range(len(self.levels) or 1)
        # Several factors are settled in turn, and the first ones again once the others are.
        choices = [[{term.name: each} for each in term.levels] for term in (*open_factors, *open_factors[:-1])]
        for changes in choices or [[{}]]:
            uses = [use | change for change in changes]
            is_many = len(uses) > _FEW_LEVELS and not self.apart
            lows = (_screened_bounds if is_many else bounds_from)(self.weighing, quantity, uses, confidence)[:, tables]
            worst, table = np.unravel_index(lows.argmin(), lows.shape)
            use |= changes[worst]
        if self.apart:
            use[self.apart] = self.levels[tables[table]]
        return Found(at_use(quantity, use), float(lows.min()))


def _screened_bounds(weighing: Weighing, quantity: Claimable, uses: Sequence[Condition], confidence: float) -> Floats:
    """As `bounds_from` for one table, but infinite at conditions that prove not to have the lowest bound.

    One value of the risk shows whether a condition is below the lowest bound so far, where its own bound takes several.
    """
    lows, left = np.full((len(uses), 1), np.inf), np.arange(len(uses))
    typical = float(np.exp(weighing.design.axis.centre))
    risks = -np.concatenate([weighing.highest_estimates(use, typical) for use in uses])
    while len(left):
        worst, left = left[risks.argmax()], np.delete(left, risks.argmax())
        lows[worst] = low = bounds_from(weighing, quantity, [uses[int(worst)]], confidence).item()
        if not (low and len(left)):
            break
        point = (quantity.time, low) if isinstance(quantity, Reliability) else (low, 1 - quantity.percent / 100)
        risks = weighing.risk([uses[each] for each in left.tolist()], *point)[:, 0]
        left, risks = left[risks > 1 - confidence], risks[risks > 1 - confidence]
    return lows


def bounds_from(weighing: Weighing, quantity: Claimable, uses: Sequence[Condition], confidence: float) -> Floats:
    """The weighed bound on a quantity at each of some use conditions (rows), for each table (columns)."""
    if isinstance(quantity, Reliability):
        return weighing.reliability_bounds(uses, quantity.time, confidence)
    return weighing.life_bounds(uses, 1 - quantity.percent / 100, confidence)
