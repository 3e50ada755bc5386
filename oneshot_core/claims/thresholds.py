"""The weighed rule on a threshold test: the normal and the logistic, with φ = 1 and no duds, bounded on either side."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, Memo, OneShotError, distinct_rows, lazy
from oneshot_core.claims.assumptions import LEVELS_DIFFER, Assumption, Judge, Judgement, alternatives
from oneshot_core.claims.bases import Basis, weighed_design
from oneshot_core.claims.candidates import Variant
from oneshot_core.claims.weighing import Weighing
from oneshot_core.diagnostics.threshold_checks import Promise, comparable_columns
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import BLife, Reliability
from oneshot_core.inference.wald import ChiSquaredTest, likelihood_ratio_test
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.table.data import Condition, OneShotData

LOWER, UPPER = -1, 1
# The chances between which a bound is sought.
_LEAST_CHANCE, _MOST_CHANCE = 1e-15, 1 - 1e-9


class FiringLevel(NamedTuple):
    """The stimulus at which a `share` of the devices fire, to be bounded on one `side`."""

    share: float
    side: int

    def quantity(self, use: Condition) -> BLife:
        return BLife(100 * self.share, use)

    def estimate_and_bound(self, interval: Interval) -> tuple[float | None, float]:
        return interval.estimate, interval.high if self.side == UPPER else interval.low

    def bounds(self, weighing: Weighing, uses: list[Condition], confidence: float) -> Floats:
        with np.errstate(over="ignore"):
            return weighing.life_bounds(uses, 1 - self.share, confidence, self.side)

    def promise(self, bound: float) -> Promise:
        return Promise(bound, self.share, self.side == UPPER)

    def no_bound(self, data: OneShotData) -> float:
        return np.inf if self.side == UPPER else data.axis.origin


class FiringChance(NamedTuple):
    """The share of the devices that fire at a `stimulus`, to be bounded on one `side`."""

    stimulus: float
    side: int

    def quantity(self, use: Condition) -> Reliability:
        """The share that does not fire."""
        return Reliability(self.stimulus, use)

    def estimate_and_bound(self, interval: Interval) -> tuple[float | None, float]:
        bound = self._short_of_certain(np.array(1 - (interval.low if self.side == UPPER else interval.high)))
        return None if interval.estimate is None else 1 - interval.estimate, float(bound)

    def bounds(self, weighing: Weighing, uses: list[Condition], confidence: float) -> Floats:
        return self._short_of_certain(1 - weighing.reliability_bounds(uses, self.stimulus, confidence, -self.side))

    def promise(self, bound: float) -> Promise:
        return Promise(self.stimulus, bound, self.side == LOWER)

    def no_bound(self, data: OneShotData) -> float:
        return float(self.side == UPPER)

    def _short_of_certain(self, chances: Floats) -> Floats:
        return np.maximum(chances, _LEAST_CHANCE) if self.side == UPPER else np.minimum(chances, _MOST_CHANCE)


Asked = FiringLevel | FiringChance


class Bound(NamedTuple):
    """`use` is where it is worst. It may be `set_by` the alternative to a contradicted assumption."""

    value: float
    use: Condition
    set_by: Assumption | None = None


@dataclass(frozen=True, eq=False)
class ThresholdRule:
    """The rule on one table, which has no excluded shots. None of it depends on β."""

    source: OneShotData
    model: Model
    memo: Memo = field(default_factory=Memo, init=False, repr=False)

    @lazy
    def basis(self) -> Basis:
        return Basis.of(self.source, self.model)

    @lazy
    def by_column(self) -> dict[str, "ThresholdRule"]:
        """For each pooled column whose levels can be compared, the rule if it were a factor."""
        names = comparable_columns(self.source, self.model)
        return {name: ThresholdRule(self.source.split_by(name), self.model) for name in names}

    @lazy
    def assumptions(self) -> list[Assumption]:
        judge = Judge(self.source, self.model, (), self.basis)
        return [self._pooling(each) if each.worst_of else judge(each) for each in alternatives(self.basis.design)]

    @property
    def contradicted(self) -> list[Assumption]:
        return [each for each in self.assumptions if each.judgement is Judgement.CONTRADICTED]

    def claim(self, asked: Asked, use: Condition, confidence: float) -> Bound:
        """The most cautious of the weighed bound and those under the alternatives to contradicted assumptions."""
        found = self.bound(self.basis, asked, use, confidence)
        for assumption in self.contradicted:
            other = self.under(assumption, asked, use, confidence)
            if other and asked.side * other.value > asked.side * found.value:
                found = other._replace(set_by=assumption)
        return found

    def under(self, assumption: Assumption, asked: Asked, use: Condition, confidence: float) -> Bound | None:
        """The claim under an alternative. It has none at, say, a use condition of 0 under a power law."""
        try:
            if column := assumption.alternative.worst_of:
                return self.by_column[column].claim(asked, use, confidence)
            return self.bound(assumption.basis, asked, use, confidence) if assumption.basis else None
        except OneShotError:
            return None

    def bound(self, basis: Basis, asked: Asked, use: Condition, confidence: float) -> Bound:
        """At the worst tested value of each stress and factor that `use` does not name."""
        key = (basis, isinstance(asked, FiringLevel), asked, frozenset(use.items()), confidence)
        return self.memo.get(key, lambda: _at_the_worst(basis, asked, use, confidence))

    def alone(self, distribution: str) -> Basis:
        """One model with no allowance. Its bounds are those of its likelihood ratio, and need no estimate."""
        return self.memo.call(_without_allowance, self.basis, distribution)

    def shift_test(self, name: str) -> ChiSquaredTest:
        """Whether a stress or a factor shifts the threshold: the normal's likelihood ratio, which needs no estimate."""
        return self.memo.call(_shift_test, self.basis.design, name)

    def _pooling(self, alternative: Variant) -> Assumption:
        name = alternative.worst_of or ""
        if name not in self.by_column:
            return Assumption(alternative, Judgement.CANNOT_TELL)
        pvalue = self.by_column[name].shift_test(name).pvalue
        judgement = Judgement.CONTRADICTED if pvalue < LEVELS_DIFFER else Judgement.NOT_CONTRADICTED
        return Assumption(alternative, judgement, pvalue)


def conditions(source: OneShotData, use: Condition) -> list[Condition]:
    """Where a bound may be worst: each tested combination of levels, with its stresses at their tested extremes."""
    return [each | dict(use) for each in _extremes(source, use)]


def _extremes(source: OneShotData, use: Condition) -> Iterator[dict[str, str | float]]:
    factors = [factor for factor in source.factors if factor.name not in use]
    stresses = [name for name in source.stress_names if name not in use]
    firsts, which = distinct_rows(np.column_stack([np.zeros(len(source)), *(factor.codes for factor in factors)]))
    for first in np.sort(firsts).tolist():
        levels = {factor.name: factor.levels[factor.codes[first]] for factor in factors}
        tested = (source.stress(name)[which == which[first]] for name in stresses)
        for ends in product(*(sorted({float(each.min()), float(each.max())}) for each in tested)):
            yield {**levels, **dict(zip(stresses, ends, strict=True))}


def _at_the_worst(basis: Basis, asked: Asked, use: Condition, confidence: float) -> Bound:
    apart, named = basis.apart, dict(use)
    level = named.pop(apart, None) if apart else None
    uses = conditions(basis.design.source, named)
    tables = [basis.levels.index(level)] if level in basis.levels else list(range(len(basis.levels) or 1))
    values = asked.bounds(basis.weighing, uses, confidence)[:, tables]
    worst, table = np.unravel_index((asked.side * values).argmax(), values.shape)
    return Bound(
        float(values[worst, table]), {**uses[worst], **({apart: basis.levels[tables[table]]} if apart else {})}
    )


def _without_allowance(basis: Basis, distribution: str) -> Basis:
    alone = basis.alone(Variant(distribution))
    return replace(alone, weighing=replace(alone.weighing, has_allowance=False))


def _shift_test(design: Design, name: str) -> ChiSquaredTest:
    source, model = design.source, design.model
    source = source.with_stresses([each for each in source.stress_names if each != name])
    source = replace(source, factors=tuple(factor for factor in source.factors if factor.name != name))
    relations = {stress: relation for stress, relation in model.relations.items() if stress != name}
    reduced = weighed_design(source, replace(model, relations=relations))
    with_it, without = (Weighing.of(each, [each.model]) for each in (design, reduced))
    gain = (without.deviances - with_it.deviances).item() / 2
    return likelihood_ratio_test(design, gain, with_it.size - without.size)
