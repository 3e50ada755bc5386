"""The hand formulas for a Bruceton (up-and-down) series, after Dixon and Mood (1948)."""

from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats, sum_by
from oneshot_core.table.axis import Axis
from oneshot_core.table.data import OneShotData

LEAST_SPREAD, STEPS_IN_SIGMAS = 0.3, (0.5, 2.0)
# Labs round their levels, above all on a log scale. So far from its rung, as a share of a step, a level is still on it.
_ROUNDING = 0.1


class DixonMood(NamedTuple):
    """`step` and `sigma` are on the axis's scale, and the levels in the user's unit. `spread` is M = (NB − A²)/N²."""

    step: float
    median: float
    sigma: float
    spread: float
    all_fire: float
    no_fire: float

    @property
    def step_in_sigmas(self) -> float:
        return self.step / self.sigma

    @property
    def is_valid(self) -> bool:
        """The formula for σ is a straight line that holds only for such a spread and step."""
        return self.spread > LEAST_SPREAD and STEPS_IN_SIGMAS[0] <= self.step_in_sigmas <= STEPS_IN_SIGMAS[1]


def dixon_mood(series: OneShotData, reliability: float) -> DixonMood | None:
    """From the rarer result, or from the fires in a tie. None unless the shots are a Bruceton series.

    With n_i such results on rung i above the lowest level x₀, N = Σn_i, A = Σi·n_i and B = Σi²·n_i:
    median = x₀ + d·(A/N ∓ ½), minus for fires, and σ = 1.620·d·(M + 0.029).
    """
    axis = series.axis
    if (step := bruceton_step(series, axis)) is None:
        return None
    levels, fires, others = _tallies(series)
    rarer, half = (fires, -0.5) if fires.sum() <= others.sum() else (others, 0.5)
    rungs = np.arange(len(levels))
    centre = float(np.average(rungs, weights=rarer))
    spread = float(np.average((rungs - centre) ** 2, weights=rarer))
    sigma = 1.620 * step * (spread + 0.029)
    offsets = step * (centre + half) + sigma * special.ndtri(reliability) * np.array([0, 1, -1])
    median, all_fire, no_fire = axis.inverse(axis.transform(levels)[0] + offsets).tolist()
    return DixonMood(step, median, sigma, spread, all_fire, no_fire)


def bruceton_step(series: OneShotData, axis: Axis) -> float | None:
    """On an axis's scale. None unless the levels are evenly spaced, with the tallies of a walk up and down them."""
    levels, fires, others = _tallies(series)
    if len(levels) < 2 or levels[0] <= axis.origin or not (fires.any() and others.any() and _is_a_walk(fires, others)):
        return None
    places = axis.transform(levels)
    step = float(np.ptp(places)) / (len(levels) - 1)
    return step if np.abs((places - places[0]) / step - np.arange(len(levels))).max() <= _ROUNDING else None


def _tallies(series: OneShotData) -> tuple[Floats, Floats, Floats]:
    levels, rung = np.unique(series.time, return_inverse=True)
    return levels, sum_by(rung, series.failures), sum_by(rung, series.devices - series.failures)


def _is_a_walk(fires: Floats, others: Floats) -> bool:
    """A walk goes up each gap as often as down it, but once more in one direction between its start and its end."""
    ups, downs = np.append(0, others), np.append(fires, 0)
    surplus = np.pad(ups - downs, 1)
    return bool((ups + downs)[1:-1].all() and np.abs(np.diff(surplus)).sum() <= 2)
