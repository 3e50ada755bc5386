"""The groups as a few series of points, pooled where there would be too many to see."""

from dataclasses import dataclass

import numpy as np

from oneshot_core.data import Floats, Ints, OneShotData, distinct_rows, sum_by
from oneshot_core.diagnostics.goodness import is_sparse
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures.style import MOST_LEVELS

_MOST_POINTS, _POOLS, _BANDS = 100, 15, 4
# Letters of a legend entry that the stresses' names may share, so that their values stay in view.
_NAME_ROOM, _SHORTEST_NAME = 26, 5


@dataclass(frozen=True, eq=False)
class Series:
    """Group `groups[k]` belongs to point `pools[k]`. `condition` is None if the series mixes stresses."""

    label: str
    condition: dict[str, float] | None
    data: OneShotData
    groups: Ints
    pools: Ints

    def total(self, values: Floats) -> Floats:
        return sum_by(self.pools, values[self.groups])

    def mean(self, values: Floats) -> Floats:
        """The mean over each point's devices."""
        return self.total(values * self.data.devices) / self.total(self.data.devices)

    @property
    def pooled(self) -> bool:
        return bool(self.pools.max() + 1 < len(self.groups))

    @property
    def hover(self) -> list[str]:
        counts = zip(self.total(self.data.failures), self.total(self.data.devices), strict=True)
        places = ["pooled"] * len(self.groups) if self.pooled else [f"line {n}" for n in self.data.lines[self.groups]]
        return [
            f"{failed:,.0f} of {tested:,.0f} failed ({place})"
            for (failed, tested), place in zip(counts, places, strict=False)
        ]


def split_into_series(data: OneShotData) -> list[Series]:
    """A series for each tested condition, or for each band of the first stress if there are many."""
    # Rows at time zero often carry a stress of their own, and come last so that the others keep their colours.
    first, which = distinct_rows(data.stresses)
    exact = len(first) <= MOST_LEVELS
    if exact:
        is_new = sum_by(which, data.time) == 0
        which = is_new.argsort(kind="stable").argsort()[which]
    else:
        levels, which = np.unique(data.stresses[:, 0], return_inverse=True)
        which = which if len(levels) <= MOST_LEVELS else _bands(data.stresses[:, 0], _BANDS)
    sparse, found = is_sparse(data), []
    for level in range(which.max() + 1):
        groups = np.flatnonzero(which == level)
        groups = groups[np.argsort(data.time[groups], kind="stable")]
        crowded = sparse or not exact or len(groups) > _MOST_POINTS
        bands = int(np.clip(data.devices[groups].sum() // 10, 2, _POOLS))
        pools = _bands(data.time[groups], bands) if crowded else np.arange(len(groups))
        condition = data.condition(groups[0]) if exact else None
        label = _band_label(data, groups) if condition is None else _condition_label(data, condition)
        found.append(Series(label, condition, data, groups, pools))
    return found


def _bands(values: Floats, count: int) -> Ints:
    """Nearly equal shares of the values, never splitting a tie."""
    rank = np.searchsorted(np.sort(values), values)
    return np.unique(rank * count // len(values), return_inverse=True)[1]


def _condition_label(data: OneShotData, condition: dict[str, float]) -> str:
    if not condition:
        return "Observed"
    return labels.condition(data, condition, max(_NAME_ROOM // len(condition), _SHORTEST_NAME))


def _band_label(data: OneShotData, groups: Ints) -> str:
    low, high = (formats.number(float(end(data.stresses[groups, 0]))) for end in (np.min, np.max))
    name = formats.shortened(labels.stress_labels(data)[0], _NAME_ROOM)
    return f"{name} {low if low == high else f'{low} to {high}'} (pooled)"
