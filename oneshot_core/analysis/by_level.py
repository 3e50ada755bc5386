"""The headline quantity at each level of a factor, side by side."""

from dataclasses import replace
from typing import NamedTuple

from oneshot_core.analysis.results import Analysis
from oneshot_core.claims.claim import Claim
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import AccelerationFactor, Quantity, at_use
from oneshot_core.model.terms import Factor


class LevelAnswer(NamedTuple):
    """`life_ratio` is the level's life over that of the `Comparison`'s base; None if either has no estimate."""

    level: str
    devices: float
    failures: float
    claim: Claim
    interval: Interval
    life_ratio: Interval | None


class Comparison(NamedTuple):
    factor: Factor
    base: str
    quantity: Quantity
    answers: list[LevelAnswer]


def compare_levels(results: Analysis) -> list[Comparison]:
    """For each factor, with any others at their use levels. There are none until the use condition is given."""
    return [_compare(results, factor) for factor in results.design.factors] if results.quantities else []


def _compare(results: Analysis, factor: Factor) -> Comparison:
    settings, source, fit = results.settings, results.design.source, results.own.fit
    base, answers = dict((results.at_fitted_levels or results).settings.use), []
    named = replace(results, worst=tuple(name for name in results.worst if name != factor.name))
    for level in factor.all_levels:
        quantity = at_use(results.lead, {**settings.use, factor.name: level})
        claim, interval = named.claim_on(quantity), results.interval(quantity)
        ratio = None
        if fit and level in factor.levels:
            acceleration = AccelerationFactor(base, base | {factor.name: level})
            ratio = confidence_interval(fit, acceleration, None, settings.confidence)
        own = source.is_at({factor.name: level}) & source.is_aged
        answers.append(LevelAnswer(level, source.device_count(own), source.failures[own].sum(), claim, interval, ratio))
    return Comparison(factor, base[factor.name], results.lead, answers)
