"""Array types, and small operations on columns."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

MAX_MAGNITUDE = 1e100
# Values that differ by less than this share of their size differ by rounding only.
_SAME = 1e-12


def distinct_rows(rows: Floats) -> tuple[Ints, Ints]:
    """Where each distinct row first stands, in sorted order, and which of those each row is."""
    _, first, pool = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return first, pool.ravel()


def sum_by(pool: Ints, values: Floats) -> Floats:
    return np.bincount(pool, values).astype(float)


def varies(values: Floats) -> bool:
    low, high = float(values[values.argmin()]), float(values[values.argmax()])
    return high - low >= max(_SAME * max(-low, high), 1e-3 / MAX_MAGNITUDE)
