"""Whether a second fit gives a materially different answer, and where."""

import numpy as np

from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.quantities import BLife, Quantity, log_lives
from oneshot_core.presentation import labels
from oneshot_core.presentation.analysis import Analysis, value_of

# Material is beyond this ratio of lives, or this gap or ratio in the chance of failure.
_LIFE_RATIO, _CHANCE_GAP, _CHANCE_RATIO = 1.25, 0.05, 2.0
_NEGLIGIBLE_CHANCE = 1e-6
_PERCENTS = (10.0, 50.0)


def material_difference(analysis: Analysis, other: Fit) -> str | None:
    """The other fit's answer beside ours: reliability if that differs, else a life at use or at a tested stress."""
    design, use = analysis.design, analysis.settings.use
    if reliability := analysis.quantities.get("reliability"):
        if _far_apart(value_of(reliability, analysis.fit), value_of(reliability, other)):
            return _contrast(analysis, other, reliability)
        # The bound is what gets quoted, and an outlier can narrow it while leaving the estimate alone.
        ours = analysis.interval(reliability)
        theirs = confidence_interval(other, reliability, None, ours.confidence_level, ours.one_sided)
        if theirs.low < ours.low and _far_apart(ours.low, theirs.low):
            lows = [labels.low_text(reliability, interval) for interval in (theirs, ours)]
            return f"the lower bound on reliability would be {lows[0]} instead of {lows[1]}"
    places = [design.row_at(use)[None]] if analysis.knows_use else []
    for rows in (*places, design.x):
        gaps = np.abs(log_lives(analysis.fit, rows, _PERCENTS) - log_lives(other, rows, _PERCENTS))
        percent, group = np.unravel_index(gaps.argmax(), gaps.shape)
        if gaps.max() > np.log(_LIFE_RATIO):
            where = labels.condition_of(design.data, int(group)) if rows is design.x else use
            place = f" at {labels.condition(design.data, where)}" if design.n_life > 1 else ""
            return _contrast(analysis, other, BLife(_PERCENTS[percent], where), place)
    return None


def _far_apart(*reliabilities: float) -> bool:
    low, high = sorted(max(1 - reliability, _NEGLIGIBLE_CHANCE) for reliability in reliabilities)
    return high - low > _CHANCE_GAP or high > _CHANCE_RATIO * low


def _contrast(analysis: Analysis, other: Fit, quantity: Quantity, place: str = "") -> str:
    name = labels.in_sentence(labels.quantity_label(analysis.design, quantity))
    ours, theirs = (labels.value_text(quantity, value_of(quantity, fit)) for fit in (analysis.fit, other))
    return f"the estimate of {name}{place} would be {theirs} instead of {ours}"
