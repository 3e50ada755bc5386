"""The groups as a few series of points, pooled where there would be too many to see."""

from dataclasses import dataclass

import numpy as np

from oneshot_core.analysis.curves import failure_curve
from oneshot_core.categories import MAX_LEVELS
from oneshot_core.data import Condition, Floats, Ints, OneShotData, distinct_rows, sum_by
from oneshot_core.diagnostics.goodness import is_sparse
from oneshot_core.estimation.fitting import Fit
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import MOST_LEVELS, Spec

_MOST_SERIES = 12
_MOST_POINTS, _POOLS, _BANDS = 100, 15, 4
# Letters of a legend entry that the stresses' names may share, so that their values stay in view.
_NAME_ROOM, _SHORTEST_NAME = 26, 5


@dataclass(frozen=True, eq=False)
class Series:
    """Group `groups[k]` belongs to point `pools[k]`. `condition` is None if the series mixes stresses."""

    label: str
    condition: Condition | None
    data: OneShotData
    groups: Ints
    pools: Ints
    colour: int
    marker: int

    def total(self, values: Floats) -> Floats:
        return sum_by(self.pools, values[self.groups])

    def mean(self, values: Floats) -> Floats:
        """The mean over each point's devices."""
        return self.total(values * self.data.starting_sizes) / self.total(self.data.starting_sizes)

    @property
    def pooled(self) -> bool:
        return bool(self.pools.max() + 1 < len(self.groups))

    @property
    def hover(self) -> list[str]:
        counts = zip(self.total(self.data.failures), self.total(self.data.devices), strict=True)
        places = ["pooled"] * len(self.groups) if self.pooled else [f"line {n}" for n in self.data.lines[self.groups]]
        return [
            f"{failed:,.0f} of {tested:,.0f}{' at risk' if self.data.readouts else ''} failed ({place})"
            for (failed, tested), place in zip(counts, places, strict=False)
        ]


def split_into_series(data: OneShotData) -> list[Series]:
    """A series for each tested condition. If there are many, one for each level or band of the first stress."""
    stress, level = _ranks(data.stresses, data), _ranks(data.conditions[:, : len(data.factors)], data)
    which = distinct_rows(np.column_stack([stress, level]))[1]
    both_vary = stress.any() and level.any()
    exact = max(stress.max(), level.max()) < MOST_LEVELS and which.max() < _MOST_SERIES
    exact |= not stress.any() and level.max() < MAX_LEVELS
    if not exact and data.factors:
        which = np.unique(data.factors[0].codes, return_inverse=True)[1]
    elif not exact:
        values, which = np.unique(data.stresses[:, 0], return_inverse=True)
        which = which if len(values) <= MOST_LEVELS else _bands(data.stresses[:, 0], _BANDS)
    sparse, found = is_sparse(data), []
    for index in range(which.max() + 1):
        groups = np.flatnonzero(which == index)
        groups = groups[np.argsort(data.time[groups], kind="stable")]
        crowded = sparse or not exact or len(groups) > _MOST_POINTS
        bands = int(np.clip(data.devices[groups].sum() // 10, 2, _POOLS))
        pools = _bands(data.time[groups], bands) if crowded else np.arange(len(groups))
        condition = data.condition(groups[0]) if exact else None
        label = _band_label(data, groups) if condition is None else _condition_label(data, condition)
        # Colour stays with the stress where levels differ too. Otherwise every series gets a pair of its own.
        looks = (stress[groups[0]], level[groups[0]]) if exact and both_vary else (index, index + index // MOST_LEVELS)
        found.append(Series(label, condition, data, groups, pools, *(int(look) % MOST_LEVELS for look in looks)))
    return found


def _ranks(columns: Floats, data: OneShotData) -> Ints:
    """Number the distinct rows. Those seen only at time zero come last, so that the others keep their colours."""
    which = distinct_rows(columns)[1]
    return np.asarray((sum_by(which, data.time) == 0).argsort(kind="stable").argsort()[which])


def _bands(values: Floats, count: int) -> Ints:
    """Nearly equal shares of the values, never splitting a tie."""
    rank = np.searchsorted(np.sort(values), values)
    return np.unique(rank * count // len(values), return_inverse=True)[1]


def _condition_label(data: OneShotData, condition: Condition) -> str:
    if not condition:
        return "Observed"
    return labels.condition(data, condition, max(_NAME_ROOM // len(condition), _SHORTEST_NAME))


def _band_label(data: OneShotData, groups: Ints) -> str:
    for name in data.factor_names[:1]:
        return f"{_condition_label(data, {name: data.condition(groups[0])[name]})} (pooled)"
    low, high = (formats.number(float(end(data.stresses[groups, 0]))) for end in (np.min, np.max))
    name = formats.shortened(labels.stress_labels(data)[0], _NAME_ROOM)
    return f"{name} {low if low == high else f'{low} to {high}'} (pooled)"


def series_curve(fit: Fit, series: Series, times: Floats) -> tuple[Floats, Floats]:
    if series.condition is None:
        is_shown = (fit.design.data.time > 0) | (len(series.data) == len(fit.design.data))
        return series.mean(series.data.time), series.mean(fit.shares_failed[is_shown])
    return times, failure_curve(fit, series.condition, times)


def series_points(index: int, series: Series, x: Floats, y: Floats) -> Spec:
    return style.points(
        x,
        y,
        series.label,
        style.level_marker(series.colour, series.marker),
        text=series.hover,
        legendgroup=str(index),
        cliponaxis=False,
    )


def series_line(index: int, series: Series, x: Floats, y: Floats) -> Spec:
    look = style.level_line(series.colour, series.marker if series.data.factors else 0)
    return style.line(x, y, "Fitted", look, legendgroup=str(index), showlegend=False)
