"""What is asked of a threshold test, on either side, and whether a column shifts its thresholds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.claimant import Bound, Claimant
from oneshot_core.claims.weighing import LOWER, UPPER
from oneshot_core.diagnostics.threshold_checks import Promise
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import BLife, Reliability
from oneshot_core.inference.wald import ChiSquaredTest, likelihood_ratio_test
from oneshot_core.model.specification import Model
from oneshot_core.table.data import Condition, OneShotData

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

    @property
    def side_of_quantity(self) -> int:
        return self.side

    def from_quantity(self, bounds: Floats) -> Floats:
        return bounds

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

    @property
    def side_of_quantity(self) -> int:
        return -self.side

    def from_quantity(self, bounds: Floats) -> Floats:
        return self._short_of_certain(1 - bounds)

    def promise(self, bound: float) -> Promise:
        return Promise(self.stimulus, bound, self.side == LOWER)

    def no_bound(self, data: OneShotData) -> float:
        return float(self.side == UPPER)

    def _short_of_certain(self, chances: Floats) -> Floats:
        return np.maximum(chances, _LEAST_CHANCE) if self.side == UPPER else np.minimum(chances, _MOST_CHANCE)


Asked = FiringLevel | FiringChance


def claimed(claimant: Claimant, asked: Asked, use: Condition, confidence: float) -> Bound:
    """At the worst tested value of each stress and factor that `use` does not name."""
    found = claimant.bound(asked.quantity(use), confidence, asked.side_of_quantity)
    return found._replace(value=float(asked.from_quantity(np.array(found.value))))


def likelihood_basis(claimant: Claimant, distribution: str) -> Basis:
    """One model with no allowance. Its bounds are those of its likelihood ratio, and need no estimate."""
    alone = replace(claimant.pooled, set_aside=frozenset(), has_allowance=False)
    return claimant.memo.get((likelihood_basis, claimant, distribution), lambda: alone.alone(distribution))


def likelihood_bound(claimant: Claimant, distribution: str, asked: Asked, use: Condition, confidence: float) -> float:
    found = likelihood_basis(claimant, distribution).bound(asked.quantity(use), confidence, asked.side_of_quantity)
    assert found is not None
    return float(asked.from_quantity(np.array(found.value)))


def shift_test(source: OneShotData, model: Model, name: str) -> ChiSquaredTest:
    """Whether a stress or a factor shifts the threshold: the normal's likelihood ratio, which needs no estimate."""
    reduced = source.with_stresses([each for each in source.stress_names if each != name])
    reduced = replace(reduced, factors=tuple(factor for factor in source.factors if factor.name != name))
    relations = {stress: relation for stress, relation in model.relations.items() if stress != name}
    with_it, without = (
        Basis(*each).alone(model.distribution).weighing
        for each in ((source, model), (reduced, replace(model, relations=relations)))
    )
    gain = (without.deviances - with_it.deviances).item() / with_it.inflation
    return likelihood_ratio_test(with_it.design, gain / 2, with_it.size - without.size)
