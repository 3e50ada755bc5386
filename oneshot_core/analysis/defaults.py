"""The question that a table opens with, until the user asks their own."""

import numpy as np

from oneshot_core.table.data import OneShotData


def mildest_condition(data: OneShotData) -> dict[str, float]:
    """The tested combination whose stresses are, together, the lowest."""
    aged = data.stresses[data.is_aged] if data.time.any() else data.stresses
    position = (aged - aged.min(axis=0)) / np.maximum(np.ptp(aged, axis=0), 1e-300)
    mildest = aged[np.lexsort((*aged.T[::-1], position.sum(axis=1).round(9)))[0]]
    return dict(zip(data.stress_names, mildest.tolist(), strict=True))


def typical_time(data: OneShotData) -> float:
    """The middle one of the inspection times."""
    times = np.unique(data.time[data.is_aged])
    time = float(times[len(times) // 2]) if len(times) else 1.0
    return time if time.is_integer() else float(f"{time:.4g}")
