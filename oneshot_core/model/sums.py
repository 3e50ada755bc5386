"""Gradients and Hessians in θ, as sums over the groups of weights times products of columns."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.model.chances import pairs_of


class GroupSums:
    """`parts` holds each input's columns, a row a group. One matrix product serves every entry at once.

    The columns are those of θ in order, and then one more for each entry of θ in `again`.
    """

    def __init__(self, parts: Sequence[Floats], again: Sequence[int] = ()) -> None:
        self._again, self._size = list(again), sum(x.shape[1] for x in parts) - len(again)
        # The parts mostly share their columns, so each distinct one is multiplied out once.
        columns = [np.ones(len(parts[0])), *(column for x in parts for column in x.T)]
        distinct = {column.tobytes(): column for column in columns}
        keys, factors = list(distinct), list(distinct.values())
        self._products = np.array([factors[j] * factors[k] for j, k in pairs_of(len(factors))])
        places = tuple(keys.index(column.tobytes()) for column in columns[1:])
        self._layout = _layout(places, tuple(x.shape[1] for x in parts), len(self._products))

    def matrix(self, weights: Floats) -> Floats:
        """Σ w·x·xᵀ, shaped (parameters, parameters, batch), from a weight for each pair of parts."""
        return self._folded(self._sums(weights).take(self._layout[:, :-1], axis=0))

    def system(self, weights: Floats) -> Floats:
        """The same with Σ w·x as one more column, from a further weight for each part."""
        return self._folded(self._sums(weights).take(self._layout, axis=0))

    def _folded(self, sums: Floats) -> Floats:
        """With the rows and columns of the entries that come again added to their first ones."""
        if not self._again:
            return sums
        repeats = slice(self._size, self._size + len(self._again))
        sums[self._again] += sums[repeats]
        sums[:, self._again] += sums[:, repeats]
        return np.delete(sums[: self._size], repeats, axis=1)

    def _sums(self, weights: Floats) -> Floats:
        return np.asarray((self._products @ weights).reshape(-1, weights.shape[-1]))


@lru_cache(maxsize=64)
def _layout(columns: tuple[int, ...], sizes: tuple[int, ...], products: int) -> Ints:
    """Where each entry of the system lies among the sums, which run by weight and then by product."""
    column, part = np.array(columns)[:, None], np.repeat(np.arange(len(sizes)), sizes)[:, None]
    matrix = _pair_place(part, part.T) * products + _pair_place(column, column.T)
    vector = (len(pairs_of(len(sizes))) + part) * products + _pair_place(column, np.zeros_like(column))
    return np.hstack([matrix, vector])


def _pair_place(one: Ints, other: Ints) -> Ints:
    high = np.maximum(one, other)
    return np.asarray(high * (high + 1) // 2 + np.minimum(one, other))
