"""Many readings to a few levels, without losing any of their ageing."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from itertools import product

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.table.histories import MAX_PROFILE_ROWS

_MOST_LEVELS = 100
_MOST_CELLS = 50_000
_ROUND_STEPS = np.array([1, 2, 2.5, 4, 5, 10])
_BATCH = 100_000


def binned(values: Floats, durations: Floats) -> tuple[Floats, Floats]:
    """Levels (rows, stresses) and their shares of the time, from `values` (stresses, readings).

    A reading between two levels gives its time to both, in the proportions that keep its mean. Wherever ageing curves
    upwards with the stress, as under Arrhenius, that can only add to it (Jensen's inequality).
    """
    count = min(_MOST_LEVELS, int(_MOST_CELLS ** (1 / len(values))))
    distinct = [np.unique(each) for each in values]
    while True:
        levels = [_levels(each, count) for each in distinct]
        time = sum(
            _spread(values[:, start : start + _BATCH], durations[start : start + _BATCH], levels)
            for start in range(0, len(durations), _BATCH)
        )
        used = np.flatnonzero(time)
        if len(used) <= MAX_PROFILE_ROWS:
            places = np.unravel_index(used, [len(each) for each in levels])
            rows = np.column_stack([each[place] for each, place in zip(levels, places, strict=True)])
            return rows, np.asarray(time)[used] / durations.sum()
        count = int(0.85 * count)


def _levels(distinct: Floats, count: int) -> Floats:
    """The lowest and the highest value with round ones between, or all the values if they are few."""
    low, high = _rounded(distinct[0], ROUND_FLOOR), _rounded(distinct[-1], ROUND_CEILING)
    between = distinct[1:-1] if count > 2 else distinct[:0]
    if len(distinct) > count > 2:
        least = (high - low) / (count - 2)
        steps = _ROUND_STEPS * 10 ** np.floor(np.log10(least))
        step = steps[steps >= least * (1 - 1e-9)][0]
        between = step * np.arange(np.ceil(low / step), high / step)
    levels = np.clip([low, *(_rounded(each, ROUND_HALF_EVEN) for each in between), high], low, high)
    return np.asarray(np.unique(levels) + 0.0)


def _rounded(value: float, rounding: str) -> float:
    """To four figures, or two decimals if that is finer. A conversion from °F leaves many more."""
    exact = Decimal(f"{value:.12g}")
    return float(Context(max(4, exact.adjusted() + 3), rounding).plus(exact))


def _spread(values: Floats, durations: Floats, levels: list[Floats]) -> Floats:
    """The time in each cell of the grid of levels, flattened."""
    shape = [len(each) for each in levels]
    sides = []
    for own, each in zip(values, levels, strict=True):
        above, below = np.modf(np.interp(own, each, np.arange(len(each))))
        lower = below.astype(np.int64)
        sides.append([(lower, 1 - above), (np.minimum(lower + 1, len(each) - 1), above)])
    time = np.zeros(np.prod(shape))
    for corner in product(*sides):
        cells = np.ravel_multi_index([place for place, _ in corner], shape)
        time += np.bincount(cells, durations * np.prod([share for _, share in corner], axis=0), len(time))
    return time
