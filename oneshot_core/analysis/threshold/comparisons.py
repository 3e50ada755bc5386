"""The levels under each condition, and whether a condition has moved them."""

from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.threshold.results import Bounded, ThresholdAnalysis
from oneshot_core.basics import FrozenDict
from oneshot_core.claims.shifts import Ends, change_with_own_sigmas, shift_test
from oneshot_core.claims.thresholds import ALL_FIRE, NO_FIRE
from oneshot_core.inference.dixon_mood import DixonMood
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.quantities import BLife, Shape, Shift
from oneshot_core.inference.wald import ChiSquaredTest, usual_tests
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.terms import Factor, Term
from oneshot_core.table.data import Condition


class Change(NamedTuple):
    """How far the levels at `use` lie from those at `base`: a difference, or on a log scale a ratio.

    `shift` and its two-sided `interval` take σ to be the same, and so hold for every level; they are None with no
    estimate. `all_fire` and `no_fire` are the intervals if each of the two series has its own σ, by maximum likelihood.
    """

    base: Condition
    use: Condition
    shift: float | None
    interval: Ends | None
    all_fire: Ends | None
    no_fire: Ends | None


class Comparison(NamedTuple):
    """`test` is by likelihood ratio, and `robust_test` is Wald's at a β above 0."""

    term: Term
    test: ChiSquaredTest
    robust_test: ChiSquaredTest | None
    changes: list[Change]


class Figures(NamedTuple):
    """Estimates for one series. `sigma` is on the scale of μ."""

    median: float
    sigma: float
    all_fire: float
    no_fire: float


def comparisons(analysis: ThresholdAnalysis) -> list[Comparison]:
    """For each factor, from the level that comes first in the file. For each stress, from its lowest to its highest."""
    study, fit = analysis.study, analysis.fit
    wald = {each.term.name: each for each in usual_tests(analysis.design) if each.term and each.kind == "no_effect"}
    found = []
    for term in study.basis.design.terms:
        base, *others = _conditions(analysis, term)
        if others:
            test = study.memo.call(shift_test, study.basis.design, term)
            robust = wald[term.name].hypothesis.test(fit) if fit and fit.beta and term.name in wald else None
            found.append(Comparison(term, test, robust, [_change(analysis, term, base, use) for use in others]))
    return found


def levels_by_condition(analysis: ThresholdAnalysis) -> list[tuple[Bounded, Bounded]]:
    """The all-fire and no-fire levels at each condition that is compared."""
    uses = [use for term in analysis.study.basis.design.terms for use in _conditions(analysis, term)]
    return [
        (analysis.bounded(analysis.level_on(ALL_FIRE, use), ALL_FIRE), analysis.bounded(analysis.level_on(NO_FIRE, use), NO_FIRE))
        for place, use in enumerate(uses)
        if use not in uses[:place]
    ]


def fitted_figures(analysis: ThresholdAnalysis, use: Condition) -> Figures | None:
    fit = analysis.fit_at(use)
    quantities = (BLife(50, use), Shape(use), analysis.level_on(ALL_FIRE, use), analysis.level_on(NO_FIRE, use))
    return Figures(*(quantity.value(fit) for quantity in quantities)) if fit else None


def dixon_mood_figures(analysis: ThresholdAnalysis, found: DixonMood) -> Figures:
    """Their method takes the thresholds to be normal."""
    z = float(DISTRIBUTIONS["lognormal"].quantile(np.array(analysis.reliability)))
    median, all_fire, no_fire = analysis.shots.axis.inverse(found.mean + found.sigma * np.array([0, z, -z])).tolist()
    return Figures(median, found.sigma, all_fire, no_fire)


def _conditions(analysis: ThresholdAnalysis, term: Term) -> list[Condition]:
    """The others stay as for the all-fire level."""
    shots, use = analysis.shots, analysis.all_fire.quantity.use
    if isinstance(term, Factor):
        return [{**use, term.name: level} for level in dict.fromkeys(shots.factor(term.name).labels)]
    return [{**use, term.name: float(end(shots.stress(term.name)))} for end in (np.min, np.max)]


def _change(analysis: ThresholdAnalysis, term: Term, base: Condition, use: Condition) -> Change:
    study, confidence, axis = analysis.study, analysis.settings.confidence, analysis.shots.axis

    def natural(ends: Ends | None) -> Ends | None:
        with np.errstate(over="ignore"):
            return ends and Ends(*axis.inverse(np.array(ends)).tolist())

    shift = interval = None
    if analysis.fit_at(base) and (fit := analysis.fit_at(use)):
        found = confidence_interval(fit, Shift(base, use), "profile", confidence)
        shift, interval = float(axis.inverse(np.array(found.estimate))), Ends(found.low, found.high)
    design, base = study.basis.design, FrozenDict(base)
    all_fire, no_fire = (
        study.memo.call(change_with_own_sigmas, design, term, analysis.level_on(side, use), base, confidence)
        for side in (ALL_FIRE, NO_FIRE)
    )
    return Change(base, use, shift, natural(interval), natural(all_fire), natural(no_fire))
