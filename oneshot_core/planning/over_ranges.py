"""The lowest that a bound becomes as the confined parameters run over their ranges."""

from collections.abc import Callable
from itertools import product

import numpy as np

from oneshot_core.model.design import Design
from oneshot_core.model.known import with_known
from oneshot_core.model.specification import Model

_POINTS = 5
# Each round narrows the grid around the lowest point to this share of its width.
_NARROWING, _ROUNDS = 0.25, 4


def lowest_over_ranges(design: Design, bound_under: Callable[[Model], float]) -> float:
    """`bound_under` takes the model with each confined parameter known.

    The lowest is mostly at a corner. Along each range in turn, a grid then closes in on any lower point between.
    """
    ends = [known.stated_ends for known in design.confined]

    def bound_at(values: tuple[float, ...]) -> float:
        model = design.model
        for known, value in zip(design.confined, values, strict=True):
            model = with_known(model, known, value)
        return bound_under(model)

    best = min(product(*ends), key=bound_at)
    for place, (low, high) in enumerate(ends):
        grid = np.linspace(low, high, _POINTS)
        for _ in range(_ROUNDS):
            best = min([best, *((*best[:place], value, *best[place + 1 :]) for value in grid.tolist())], key=bound_at)
            if best[place] in {low, high}:
                break
            grid = np.clip(best[place] + (grid - grid.mean()) * _NARROWING, low, high)
    return bound_at(best)
