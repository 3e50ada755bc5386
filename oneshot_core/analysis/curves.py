"""Results along time, stress and β, for charts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import constant_use
from oneshot_core.basics import MAX_MAGNITUDE, Floats
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.estimation.objective import cost_of
from oneshot_core.estimation.path import BetaPath
from oneshot_core.inference.influence import what_if
from oneshot_core.inference.intervals import SIMULATED_METHODS, bounds
from oneshot_core.inference.quantities import BLife, Quantity, Reliability, hazard_at, log_lives, reliability_at
from oneshot_core.inference.requirement import requirement_pvalues
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition

_BAND_POINTS, _FEWEST_BAND_POINTS, _BAND_BUDGET = 30, 6, 100_000
_PATH_POINTS, _FEWEST_PATH_POINTS, _PATH_BUDGET = 21, 3, 800
_HAZARD_POINTS, _STRESS_POINTS = 80, 25
_CLAIM_POINTS, _FEWEST_CLAIM_POINTS, _CLAIM_BUDGET = 14, 4, 4000
# Beyond so many missions a service life is left off a chart, on which the mission could no longer be seen.
_MOST_MISSIONS = 20


class Band(NamedTuple):
    """An estimate with its bounds at each time."""

    times: Floats
    estimate: Floats
    low: Floats
    high: Floats


def reliability_curve(fit: Fit, condition: Condition, times: Floats) -> Floats:
    return reliability_at(fit.design, condition, times).value(_copies(fit, len(times)).theta)


def failure_curve(fit: Fit, condition: Condition, times: Floats) -> Floats:
    """One minus reliability, exact where that is small."""
    target = reliability_at(fit.design, condition, times)
    return target.chances(target.working(_copies(fit, len(times)).theta)[0])[0].failed


def reliability_band(analysis: Analysis, times: Floats | None = None) -> Band:
    settings = analysis.settings
    points = int(np.clip(_BAND_BUDGET // cost_of(analysis.design), _FEWEST_BAND_POINTS, _BAND_POINTS))
    times = _times_at_use(analysis, points) if times is None else times
    copies, target = _copies(analysis.fit, len(times)), reliability_at(analysis.design, settings.use, times)
    return Band(
        times, target.value(copies.theta), *bounds(copies, target, "profile", settings.confidence, settings.one_sided)
    )


def claim_times(answers: Analysis) -> Floats:
    """Ages from near zero to beyond the mission and the service life, both of which are among them."""
    time, life = answers.settings.time, answers.service_life_claim if answers.has_service_life else None
    marked = [time] if time else []
    if life and life.lower_bound <= _MOST_MISSIONS * (time or np.inf):
        marked.append(life.lower_bound)
    # With no mission, the claim is on a life.
    claimed = answers.claim.lower_bound if answers.claim and not time else 0.0
    end = 1.5 * (max([*marked, claimed]) or float(answers.design.aged.time.max()))
    points = int(np.clip(_CLAIM_BUDGET // len(answers.design.data), _FEWEST_CLAIM_POINTS, _CLAIM_POINTS))
    times = [*(end * np.linspace(0.05, 1, points) ** 1.5), *marked]
    return np.unique(np.clip(times, 1 / MAX_MAGNITUDE, MAX_MAGNITUDE))


def claim_curve(answers: Analysis, times: Floats) -> Floats:
    """The claim on reliability at each time."""
    missions = (Reliability(time, answers.settings.use) for time in times.tolist())
    return np.array([answers.claim_on(mission).lower_bound for mission in missions])


def hazard_band(analysis: Analysis) -> Band:
    settings, times = analysis.settings, _times_at_use(analysis, _HAZARD_POINTS)
    copies = _copies(analysis.fit, len(times))
    target = hazard_at(analysis.design, settings.use, times)
    return Band(times, target.value(copies.theta), *bounds(copies, target, "log", settings.confidence))


def lives_along_stress(analysis: Analysis, stress: str, percents: Sequence[float]) -> tuple[Floats, Floats]:
    """Values of one stress, the others held at the use condition, and the B-life there for each percent."""
    tested, use = analysis.design.aged.stress(stress), constant_use(analysis)
    values = np.linspace(min(tested.min(), use[stress]), max(tested.max(), use[stress]), _STRESS_POINTS)
    places = analysis.design.at_each([{**use, stress: value} for value in values.tolist()])
    lives = log_lives(analysis.fit, places, percents)
    return values, np.where(lives > -np.inf, np.exp(np.minimum(lives, 700)), np.nan)


def along_path(path: BetaPath, quantity: Quantity) -> Floats:
    """A quantity at each β of the path; NaN where there is no estimate."""
    return path.estimates.values(quantity.target(path.estimates.design).value)


def bounds_along_path(
    path: BetaPath, quantity: Quantity, confidence: float, one_sided: bool
) -> dict[str, list[Floats]]:
    """Each method's one or two bounds at every β, but for those that simulate; NaN where there is no estimate."""
    found, sides = path.estimates.only_found(), 1 if one_sided else 2
    target = quantity.target(found.design)
    return {
        method: [path.estimates.placed(side) for side in bounds(found, target, method, confidence, one_sided)[:sides]]
        for method in target.methods
        if method not in SIMULATED_METHODS
    }


def lower_bounds_across(path: BetaPath, quantity: Quantity, confidence: float) -> Floats:
    """The one-sided profile bound at some of the path's β, including both sides of a jump; NaN at the others."""
    count = int(np.clip(_PATH_BUDGET // cost_of(path.estimates.design), _FEWEST_PATH_POINTS, _PATH_POINTS))
    jumps = np.flatnonzero(path.jumps)[:_FEWEST_PATH_POINTS]
    picked = np.union1d(
        np.linspace(0, len(path.betas) - 1, count).round().astype(np.int64), [*jumps, *(jumps + 1)]
    ).astype(np.int64)
    picked, lows = picked[path.estimates.found[picked]], np.full(len(path.betas), np.nan)
    lows[picked] = bounds(
        path.estimates.take(picked), quantity.target(path.estimates.design), "profile", confidence, True
    )[0]
    return lows


def requirement_along_path(path: BetaPath, reliability: Reliability, required: float, confidence: float) -> Floats:
    """The requirement test's p-value at every β."""
    return path.along(lambda found: requirement_pvalues(found, reliability, required, confidence))


def verdict_changes(path: BetaPath, pvalues: Floats, confidence: float) -> list[float]:
    """The values of β at which a test's verdict differs from that just before."""
    known = ~np.isnan(pvalues)
    rejected = pvalues[known] < 1 - confidence
    return list(path.betas[known][1:][rejected[1:] != rejected[:-1]].tolist())


def what_if_values(design: Design, beta: float, quantity: Quantity, group: int, counts: tuple[float, ...]) -> Floats:
    return what_if(design, beta, group, np.array(counts)).values(quantity.target(design).value)


def _copies(fit: Fit, count: int) -> Estimates:
    return fit.estimates.take(np.zeros(count, np.int64))


def _times_at_use(analysis: Analysis, points: int) -> Floats:
    """From near zero to beyond the mission time, and towards the median life at use."""
    settings, longest = analysis.settings, float(analysis.design.data.time.max())
    reach = max(longest, settings.time or 0)
    end = np.clip(BLife(50, settings.use).value(analysis.fit), 1.25 * (settings.time or longest), 3 * reach)
    times = end * np.linspace(0.05, 1, points) ** 1.5
    return np.unique([*times, *([settings.time] if settings.time else [])])
