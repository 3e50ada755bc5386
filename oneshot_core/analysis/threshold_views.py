"""A threshold test's results along the stimulus, across β, by condition, and without each shot."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.analysis.threshold import LevelAnswer, ThresholdAnalysis, likelihood_fit
from oneshot_core.basics import Floats, Ints
from oneshot_core.claims.bases import bounds_from, conditions
from oneshot_core.claims.thresholds import likelihood_basis, shift_test
from oneshot_core.claims.weighing import LOWER, UPPER
from oneshot_core.diagnostics.threshold_checks import comparable_columns, contradiction
from oneshot_core.estimation.fitting import fit_batch, try_fit
from oneshot_core.estimation.objective import Objective, cost_of
from oneshot_core.inference.influence import leave_one_out
from oneshot_core.inference.intervals import Interval, bounds, confidence_interval
from oneshot_core.inference.own_bounds import unfitted_causes
from oneshot_core.inference.quantities import BLife, Quantity, Shape, Shift, reliability_at
from oneshot_core.inference.wald import ChiSquaredTest, usual_tests
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import LIFE
from oneshot_core.table.data import Condition, OneShotData

_CURVE_POINTS, _BAND_POINTS, _FEWEST_BAND_POINTS, _BAND_BUDGET = 120, 41, 7, 100_000
_BETAS = np.arange(11) / 10
_MOST_LEFT_OUT, _FEWEST_LEFT_OUT, _LEAVE_OUT_BUDGET = 100, 3, 40_000
_MOST_CONDITIONS = 12
# A level further from the tested ones than so many times their span is left off a chart.
_FURTHEST = 2.5

_HIGHEST_LEVEL = 0.9999


class Line(NamedTuple):
    stimuli: Floats
    chances: Floats


class Moved(NamedTuple):
    """The shift between two values of a column. It has no `interval` if the shots give no estimate."""

    start: str | float
    end: str | float
    interval: Interval | None


class Effect(NamedTuple):
    """Whether a column moves the threshold. `test` and `shifts` are by maximum likelihood, and `wald` is at β."""

    column: str
    test: ChiSquaredTest
    shifts: list[Moved]
    wald: ChiSquaredTest | None
    is_shown: bool
    has_own_sigma: bool


class AcrossBeta(NamedTuple):
    """NaN where there is no estimate."""

    betas: Floats
    estimates: Floats
    bounds: Floats


class WithoutShots(NamedTuple):
    """A level without each of some `groups` of `data`. An estimate is NaN where that leaves none.

    `strongest` is the place among them of the group that moves the claim most, or else the estimate.
    """

    data: OneShotData
    groups: Ints
    estimates: Floats
    claims: Floats | None
    strongest: int


def chart_range(results: ThresholdAnalysis) -> tuple[float, float]:
    """The tested levels, with the claims and the required levels unless they are far away."""
    axis, levels = results.data.axis, results.levels
    tested = axis.transform(results.design.source.time)
    marks = [
        value for each in levels for value in (each.claim, each.required) if value is not None and each.shows(value)
    ]
    places = np.append(tested, axis.transform(np.array(marks)))
    places = places[np.abs(places - np.clip(places, tested.min(), tested.max())) <= _FURTHEST * np.ptp(tested)]
    low, high = axis.inverse(np.array([places.min(), places.max()]) + 0.06 * np.ptp(places) * np.array([-1, 1]))
    return max(float(low), levels[0].floor), float(high)


def response_curve(results: ThresholdAnalysis, use: Condition) -> Line | None:
    if (fit := results.fit_at(use)) is None:
        return None
    stimuli = _grid(results, _CURVE_POINTS)
    theta = np.repeat(fit.estimates.theta, len(stimuli), axis=1)
    return Line(stimuli, 1 - reliability_at(fit.design, use, stimuli).value(theta))


def response_band(results: ThresholdAnalysis, use: Condition) -> tuple[Line, Line]:
    """The model's own one-sided bounds on the chance of firing: the upper, and the lower."""
    stimuli = _grid(results, int(np.clip(_BAND_BUDGET // cost_of(results.design), _FEWEST_BAND_POINTS, _BAND_POINTS)))
    if fit := results.fit_at(use):
        copies, target = fit.estimates.take(np.zeros(len(stimuli), np.int64)), reliability_at(fit.design, use, stimuli)
        low, high = bounds(copies, target, "profile", results.two_sided_confidence, thorough=False)
    else:
        weighing, confidence = (
            likelihood_basis(results.claimant, results.design.model.distribution).weighing,
            results.settings.confidence,
        )
        low, high = (
            weighing.reliability_bounds([use] * len(stimuli), stimuli, confidence, side)[:, 0]
            for side in (LOWER, UPPER)
        )
    return Line(stimuli, 1 - low), Line(stimuli, 1 - high)


def across_beta(results: ThresholdAnalysis, level: LevelAnswer) -> AcrossBeta | None:
    if results.study.likelihood is None or unfitted_causes(results.design, level.use):
        return None
    design = results.study.likelihood.design
    fits, target = fit_batch(Objective.of(design, _BETAS)), level.asked.quantity(level.use).target(design)
    low, high = bounds(fits.only_found(), target, "profile", results.two_sided_confidence)
    return AcrossBeta(_BETAS, fits.values(target.value), fits.placed(high if level.asked.side == UPPER else low))


def intervals(results: ThresholdAnalysis) -> dict[str, list[Interval]]:
    """By the profile and by the standard error. Each end is a one-sided bound at the confidence."""
    (all_fire, no_fire), centre = results.levels, results.centre_use
    asked: dict[str, tuple[Quantity, Condition]] = {
        all_fire.kind: (all_fire.asked.quantity(all_fire.use), all_fire.use),
        "median": (BLife(50, centre), centre),
        no_fire.kind: (no_fire.asked.quantity(no_fire.use), no_fire.use),
        "sigma": (Shape(centre), centre),
    }
    confidence = results.two_sided_confidence
    return {
        name: [confidence_interval(fit, quantity, method, confidence) for method in ("profile", "asymptotic")]
        for name, (quantity, use) in asked.items()
        if (fit := results.fit_at(use))
    }


def tested_conditions(results: ThresholdAnalysis) -> list[Condition]:
    """In the order of the sheet. Of very many, only those at which the two claims hold."""
    data = results.claimant.design.data
    first = np.sort(np.unique(data.conditions, axis=0, return_index=True)[1])
    if len(first) <= _MOST_CONDITIONS:
        return [data.condition(int(group)) for group in first]
    return results.claimed_conditions


def effects(results: ThresholdAnalysis) -> list[Effect]:
    """For each factor and stress, and each pooled column that can be tested."""
    return results.claimant.memo.call(_effects, results)


def _effects(results: ThresholdAnalysis) -> list[Effect]:
    source, terms = results.claimant.source, results.claimant.design.terms
    found = [_effect(results, source, term.name) for term in terms if term.parameters(LIFE)]
    pooled = comparable_columns(source, results.claimant.model)
    return found + [_effect(results, source.split_by(name), name) for name in pooled]


def without_each_shot(results: ThresholdAnalysis, level: LevelAnswer) -> WithoutShots:
    """For every shot of a short test; of a long one, for the least expected.

    There are no claims if an assumption is contradicted, since each table would need its own tests.
    """
    weighing = results.claimant.pooled.weighing
    data = weighing.design.data
    count = int(np.clip(_LEAVE_OUT_BUDGET // len(data), _FEWEST_LEFT_OUT, _MOST_LEFT_OUT))
    surprise = np.abs(data.devices * -np.expm1(-weighing.best_hazards[:, 0]) - data.failures)
    groups = np.sort(np.argsort(-surprise, kind="stable")[:count])
    claims, estimates, side = None, np.full(len(groups), np.nan), level.asked.side
    if not results.claimant.contradicted:
        without = replace(weighing, counts=weighing.counts * (np.arange(len(data))[:, None] != groups))
        confidence = results.settings.confidence
        found = bounds_from(without, level.asked.quantity({}), conditions(data, results.use), confidence, side)
        claims = side * (side * found).max(axis=0)
        for place, group in enumerate(groups.tolist()):
            rest = data.take(np.arange(len(data)) != group)
            if contradiction(rest, results.use, level.asked.promise(claims[place]), confidence):
                claims[place] = level.asked.no_bound(data)
    if fit := results.fit_at(level.use):
        # The fit has no shots of a level in which all or none fired, so leaving one of those out changes nothing.
        places = {line: place for place, line in enumerate(fit.design.data.lines.tolist())}
        own = np.array([places.get(line, -1) for line in data.lines[groups].tolist()])
        target = level.asked.quantity(level.use).target(fit.design)
        estimates = leave_one_out(fit, own).values(target.value)
    with np.errstate(invalid="ignore"):
        moves = np.abs(estimates - (level.estimate or 0.0) if claims is None else claims - level.claim)
    return WithoutShots(data, groups, estimates, claims, int(np.nan_to_num(moves).argmax()))


def _grid(results: ThresholdAnalysis, points: int) -> Floats:
    axis = results.data.axis
    start, end = axis.transform(np.array(chart_range(results))).tolist()
    return axis.inverse(np.linspace(start, end, points))


def _effect(results: ThresholdAnalysis, source: OneShotData, name: str) -> Effect:
    """A factor's shifts are from its first level on the sheet, and a stress's from its lowest value to its highest."""
    model, confidence = results.design.model, results.settings.confidence
    is_factor = name in source.factor_names
    values: list[str | float] = (
        list(dict.fromkeys(source.factor(name).take(np.argsort(source.lines, kind="stable")).labels))
        if is_factor
        else [float(source.stress(name).min()), float(source.stress(name).max())]
    )
    fit, shifts = likelihood_fit(source, model), []
    # Widened as the test is, so that the two agree.
    level = float(special.chdtr(1, results.claimant.pooled.weighing.inflation * special.chdtri(1, 1 - confidence)))
    for end in values[1:]:
        interval = None
        if fit and _can_compare(fit.design, name, values[0], end):
            base = fit.design.data.condition(0)
            shift = Shift(base | {name: values[0]}, base | {name: end})
            interval = confidence_interval(fit, shift, "profile", min(level, _HIGHEST_LEVEL))
        shifts.append(Moved(values[0], end, interval))
    robust = try_fit(fit.design, results.settings.beta) if fit else None
    walds = (each for each in usual_tests(robust.design) if each.key == f"no_effect:{name}") if robust else iter(())
    wald = next((each.hypothesis.test(robust) for each in walds if robust), None)
    contradicted = [each.alternative for each in results.claimant.contradicted]
    has_own_sigma = any(each.apart == name or (each.constant_shape is False and not is_factor) for each in contradicted)
    test = shift_test(source, results.claimant.model, name)
    return Effect(name, test, shifts, wald, test.rejects(confidence), has_own_sigma)


def _can_compare(design: Design, name: str, *values: str | float) -> bool:
    is_fitted = any(term.name == name for term in design.terms)
    return is_fitted and not any(unfitted_causes(design, {name: value}) for value in values)
