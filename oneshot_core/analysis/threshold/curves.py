"""A threshold test's results along the stimulus, across β and without each shot, for charts and tables."""

from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.curves import Band
from oneshot_core.analysis.threshold.results import Bounded, ThresholdAnalysis
from oneshot_core.basics import Floats, Ints
from oneshot_core.claims.thresholds import ALL_FIRE, NO_FIRE, bounds_without_each, least_expected
from oneshot_core.estimation.path import BetaPath
from oneshot_core.inference.influence import leave_one_out
from oneshot_core.inference.intervals import bounds
from oneshot_core.inference.quantities import at_use, reliability_at
from oneshot_core.inference.unfitted_levels import unfitted_causes
from oneshot_core.table.data import Condition

_BAND_POINTS, _PATH_POINTS = 41, 21
# The chart runs beyond what it must show by this share of its width.
_ROOM = 0.06


class WithoutShots(NamedTuple):
    """A level without each of some `groups` of the shots: its estimate by β, and its claim. NaN where there is none."""

    groups: Ints
    estimates: dict[float, Floats]
    claims: Floats


def stimulus_grid(analysis: ThresholdAnalysis) -> Floats:
    """Over the shots, the claims and the required levels, and closer together among the shots."""
    shots, axis = analysis.shots, analysis.shots.axis
    marked = [value for level in analysis.levels for value in (level.claim.bound, level.required) if value is not None]
    tested = axis.transform(shots.time)
    ends = axis.transform(np.array([*shots.time, *filter(analysis.is_shown, marked)]))
    room = _ROOM * np.ptp(ends)
    wide = np.linspace(ends.min() - room, ends.max() + room, _BAND_POINTS)
    return axis.inverse(np.union1d(wide, np.linspace(tested.min(), tested.max(), _BAND_POINTS // 2)))


def firing_band(analysis: ThresholdAnalysis, use: Condition, stimuli: Floats) -> Band:
    """The chance of firing, between the model's own one-sided bounds. What does not exist is NaN."""
    settings, fit = analysis.settings, analysis.fit_at(use)
    if fit:
        copies, target = fit.estimates.take(np.zeros(len(stimuli), np.int64)), reliability_at(fit.design, use, stimuli)
        low, high = bounds(copies, target, "profile", 2 * settings.confidence - 1)
        return Band(stimuli, 1 - target.value(copies.theta), 1 - high, 1 - low)
    weighing = analysis.study.own_basis(settings.model.distribution).weighing
    high, low = (
        weighing.reliability_bounds([use] * len(stimuli), stimuli, settings.confidence, side)[:, 0]
        for side in (ALL_FIRE, NO_FIRE)
    )
    return Band(stimuli, np.full(len(stimuli), np.nan), 1 - high, 1 - low)


def own_bounds_across(path: BetaPath, level: Bounded, confidence: float) -> tuple[Floats, Floats]:
    """Some of the path's β, and the model's own bound at each; NaN where there is no estimate."""
    picked = np.unique(np.linspace(0, len(path.betas) - 1, _PATH_POINTS).round().astype(np.int64))
    some = path.estimates.take(picked)
    ends = bounds(some.only_found(), level.quantity.target(some.design), "profile", 2 * confidence - 1)
    return path.betas[picked], some.placed(ends[level.side == ALL_FIRE])


def without_each_shot(analysis: ThresholdAnalysis, side: int) -> WithoutShots:
    """The levels of the factors, and the assumptions that the claim gives up, stay as they are with all the shots."""
    study, design, level = analysis.study, analysis.design, analysis.levels[side == NO_FIRE]
    groups, claim, estimates = least_expected(study.basis.weighing), level.claim, {}
    is_fitted, place = design.counted[groups], (np.cumsum(design.counted) - 1)[groups]
    for beta in sorted({0.0, analysis.settings.beta}):
        if study.fit(beta) and not unfitted_causes(design, level.quantity.use):
            values = leave_one_out(design, beta, place).values(level.quantity.target(design).value)
            estimates[beta] = np.where(is_fitted, values, np.nan)
    claims = np.full(len(groups), np.nan)
    basis = claim.set_by.basis if claim.set_by else study.basis
    if basis and not (basis.apart or claim.withdrawn) and len(basis.design.data) == len(study.shots):
        quantity = at_use(level.quantity, claim.use)
        claims = bounds_without_each(basis.weighing, groups, quantity, side, analysis.settings.confidence)
    return WithoutShots(groups, estimates, claims)
