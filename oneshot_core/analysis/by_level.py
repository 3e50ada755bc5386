"""The headline quantity at each level of a factor, side by side."""

from typing import NamedTuple

from oneshot_core.analysis.answers import ModelAnswers
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.bounds_only import BareBound
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import AccelerationFactor, Quantity, at_use
from oneshot_core.model.terms import Factor


class LevelAnswer(NamedTuple):
    """`life_ratio` is the level's life over that of the `Comparison`'s base; None if either has no estimate."""

    level: str
    devices: float
    failures: float
    interval: Interval | BareBound
    life_ratio: Interval | None


class Comparison(NamedTuple):
    factor: Factor
    base: str
    quantity: Quantity
    answers: list[LevelAnswer]


def compare_levels(results: ModelAnswers) -> list[Comparison]:
    """For each factor, with any others at their use levels. There are none until the use condition is given."""
    return [_compare(results, factor) for factor in results.design.factors] if results.quantities else []


def _compare(results: ModelAnswers, factor: Factor) -> Comparison:
    settings, source, fit = results.settings, results.design.source, results.levels.fit
    fitted = {term.name: term.levels[0] for term in results.design.factors if settings.use[term.name] in term.unfitted}
    base, answers = {**settings.use, **fitted}, []
    for level in factor.all_levels:
        use = {**settings.use, factor.name: level}
        quantity, basis = at_use(results.lead, use), results.levels.basis(use)
        interval: Interval | BareBound
        if isinstance(basis, Fit):
            interval = confidence_interval(basis, quantity, None, settings.confidence, settings.one_sided)
        else:
            interval = basis.bare_bound(quantity, None, settings.confidence)
        ratio = None
        if isinstance(fit, Fit) and level in factor.levels:
            ratio = confidence_interval(
                fit, AccelerationFactor(base, base | {factor.name: level}), None, settings.confidence
            )
        own = source.is_at({factor.name: level}) & (source.time > 0)
        answers.append(LevelAnswer(level, source.device_count(own), source.failures[own].sum(), interval, ratio))
    return Comparison(factor, base[factor.name], results.lead, answers)
