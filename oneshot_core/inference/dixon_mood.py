"""Dixon and Mood's hand formulas for a Bruceton (up-and-down) series."""

from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, sum_by
from oneshot_core.table.data import OneShotData

LEAST_VALID_SPREAD = 0.3
# Labs round their levels, above all on a log scale. So far from its rung, as a share of a step, a level is still on it.
_ROUNDING = 0.1


class DixonMood(NamedTuple):
    """`mean`, `sigma` and `step` are on the scale of μ. `spread` is M = (N·B − A²)/N², over the `count` N."""

    mean: float
    sigma: float
    step: float
    spread: float
    count: int

    @property
    def is_valid(self) -> bool:
        """The formula for σ is a straight line that holds only above this spread."""
        return self.spread > LEAST_VALID_SPREAD


def dixon_mood(series: OneShotData) -> DixonMood | None:
    """From the rarer result, or from the fires in a tie. None unless the tallies are those of an up-and-down series.

    With n_i such results on rung i above the lowest level x₀, N = Σn_i, A = Σi·n_i and B = Σi²·n_i:
    mean = x₀ + d·(A/N ∓ ½), minus for fires, and σ = 1.620·d·(M + 0.029).
    """
    levels, rung = np.unique(series.axis.transform(series.time), return_inverse=True)
    fires, others = sum_by(rung, series.failures), sum_by(rung, series.devices - series.failures)
    if len(levels) < 2 or not (fires.any() and others.any() and _goes_up_and_down(fires, others)):
        return None
    rungs, step = np.arange(len(levels)), float(np.ptp(levels)) / (len(levels) - 1)
    if np.abs((levels - levels[0]) / step - rungs).max() > _ROUNDING:
        return None
    rarer, half = (fires, -0.5) if fires.sum() <= others.sum() else (others, 0.5)
    centre = float(np.average(rungs, weights=rarer))
    spread = float(np.average((rungs - centre) ** 2, weights=rarer))
    mean = float(levels[0]) + step * (centre + half)
    return DixonMood(mean, 1.620 * step * (spread + 0.029), step, spread, int(rarer.sum()))


def _goes_up_and_down(fires: Floats, others: Floats) -> bool:
    """A walk goes up each gap as often as down it, but once more in one direction between its start and its end."""
    ups, downs = np.append(0, others), np.append(fires, 0)
    surplus = np.pad(ups - downs, 1)
    return bool((ups + downs)[1:-1].all() and np.abs(np.diff(surplus)).sum() <= 2)
