"""Whether a second fit gives a materially different answer, and where."""

from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Bools
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.quantities import BLife, Quantity, Reliability, log_lives
from oneshot_core.model.hazard import Points
from oneshot_core.table.data import Condition

# Material is beyond this ratio of lives, or this gap or ratio in the chance of failure.
_LIFE_RATIO, _CHANCE_GAP, _CHANCE_RATIO = 1.25, 0.05, 2.0
_NEGLIGIBLE_CHANCE = 1e-6
_PERCENTS = (10.0, 50.0)


@dataclass(frozen=True)
class Difference:
    """A quantity's estimate, or its one-sided lower bound at `confidence`, under two fits. A life has a `place`."""

    quantity: Quantity
    ours: float
    theirs: float
    confidence: float | None = None
    place: Condition | None = None


def material_difference(fit: Fit, other: Fit, mission: Mission) -> Difference | None:
    """In reliability if that differs, else in a life at use or at a tested stress."""
    design, reliability = fit.design, mission.reliability
    if reliability and (difference := _in_reliability(fit, other, reliability, mission)):
        return difference
    if mission.use is not None and (worst := _in_life(fit, other, design.at(mission.use))):
        return _life_difference(fit, other, worst[0], mission.use)
    if worst := _in_life(fit, other, design.groups, design.data.is_aged):
        return _life_difference(fit, other, worst[0], design.data.condition(worst[1]))
    return None


def _in_reliability(fit: Fit, other: Fit, reliability: Reliability, mission: Mission) -> Difference | None:
    ours, theirs = reliability.value(fit), reliability.value(other)
    if far_apart(ours, theirs):
        return Difference(reliability, ours, theirs)
    # The bound is what gets quoted, and an outlier can narrow it while leaving the estimate alone.
    confidence = mission.confidence
    ours, theirs = (
        confidence_interval(each, reliability, None, confidence, one_sided=True).low for each in (fit, other)
    )
    return Difference(reliability, ours, theirs, confidence) if theirs < ours and far_apart(ours, theirs) else None


def _in_life(fit: Fit, other: Fit, conditions: Points, counts: Bools | bool = True) -> tuple[float, int] | None:
    """The percent and the index of the condition at which lives differ most, if that is material."""
    lives = np.array([log_lives(each, conditions, _PERCENTS) for each in (fit, other)])
    gaps = np.ptp(np.where(np.isfinite(lives).all(axis=0) & counts, lives, 0.0), axis=0)
    percent, index = np.unravel_index(gaps.argmax(), gaps.shape)
    return (_PERCENTS[percent], int(index)) if gaps.max() > np.log(_LIFE_RATIO) else None


def _life_difference(fit: Fit, other: Fit, percent: float, place: Condition) -> Difference:
    life = BLife(percent, place)
    return Difference(life, life.value(fit), life.value(other), place=place)


def far_apart(*reliabilities: float) -> bool:
    low, high = sorted(max(1 - reliability, _NEGLIGIBLE_CHANCE) for reliability in reliabilities)
    return high - low > _CHANCE_GAP or high > _CHANCE_RATIO * low
