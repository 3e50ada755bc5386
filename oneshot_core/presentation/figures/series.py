"""The groups as a few series of points, pooled where there would be too many to see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.analysis.curves import failure_curve
from oneshot_core.basics import Floats, Ints, distinct_rows, sum_by
from oneshot_core.diagnostics.goodness import is_sparse
from oneshot_core.estimation.fitting import Fit
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import MOST_LEVELS, Spec
from oneshot_core.table.categories import MAX_LEVELS
from oneshot_core.table.data import Condition, OneShotData

_MOST_SERIES = 18
_MOST_POINTS, _POOLS, _BANDS = 100, 15, 4
_NAME_ROOM = 26
# A step aside is this part of the chart's width, and all of them together this part of the way to the next time.
_STEP_ASIDE, _FURTHEST_ASIDE = 0.016, 0.2


@dataclass(frozen=True, eq=False)
class Series:
    """Group `groups[k]` belongs to point `pools[k]`. `condition` is None if the series mixes stresses.

    If the colour and the marker say different things, `keys` holds the legend's entry for each. Devices that were
    never aged have no colour.
    """

    label: str
    condition: Condition | None
    data: OneShotData
    groups: Ints
    pools: Ints
    colour: int | None
    marker: int
    keys: tuple[str, str] | None = None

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
    """A series for each tested condition. If there are many, one for each level or band of the first stress.

    Conditions that were seen only at time zero share a last series, so that the others keep their colours.
    """
    conditions = distinct_rows(data.conditions)[1]
    is_aged = (sum_by(conditions, data.time) > 0)[conditions] | (not data.time.any())
    aged, new = np.flatnonzero(is_aged), np.flatnonzero(~is_aged)
    found = _by_condition(data, aged) or _pooled(data, aged)
    if len(new):
        pools = np.arange(len(new)) if len(new) <= _POOLS else np.zeros(len(new), np.int64)
        found.append(Series("New", None, data, new, pools, None, MOST_LEVELS - 1))
    return found


def _by_condition(data: OneShotData, rows: Ints) -> list[Series]:
    """Colour goes to the stresses, or else to the first alone, and the marker to the rest. Empty if too many."""
    stresses = data.stresses[rows]
    columns = np.column_stack([stresses, data.conditions[rows, : len(data.factors)]])
    names, which = [*data.stress_names, *data.factor_names], distinct_rows(columns)[1]
    for split in (stresses.shape[1], 1):
        colour, marker = (distinct_rows(part)[1] for part in (columns[:, :split], columns[:, split:]))
        only_levels_vary = split == stresses.shape[1] and not colour.any() and marker.max() < MAX_LEVELS
        if only_levels_vary or (max(colour.max(), marker.max()) < MOST_LEVELS and which.max() < _MOST_SERIES):
            break
    else:
        return []
    found, sparse = [], is_sparse(data)
    for index in range(which.max() + 1):
        first = int(np.argmax(which == index))
        groups, condition = _by_time(data, rows[which == index]), data.condition(int(rows[first]))
        pools = _pools(data, groups) if sparse or len(groups) > _MOST_POINTS else np.arange(len(groups))
        series = Series(_condition_label(data, condition), condition, data, groups, pools, *_own_look(index))
        if colour.any() and marker.any():
            of_colour, of_marker = ({name: condition[name] for name in part} for part in (names[:split], names[split:]))
            keys = _condition_label(data, of_colour), _condition_label(data, of_marker)
            series = replace(series, colour=int(colour[first]), marker=int(marker[first]), keys=keys)
        found.append(series)
    return found


def _pooled(data: OneShotData, rows: Ints) -> list[Series]:
    values, which = np.unique(
        data.factors[0].codes[rows] if data.factors else data.stresses[rows, 0], return_inverse=True
    )
    if not data.factors and len(values) > MOST_LEVELS:
        which = _bands(data.stresses[rows, 0], _BANDS)
    parts = (_by_time(data, rows[which == index]) for index in range(which.max() + 1))
    return [
        Series(_band_label(data, groups), None, data, groups, _pools(data, groups), *_own_look(index))
        for index, groups in enumerate(parts)
    ]


def _own_look(index: int) -> tuple[int, int]:
    """A colour and a marker that no other series has together."""
    return index % MOST_LEVELS, (index + index // MOST_LEVELS) % MOST_LEVELS


def _by_time(data: OneShotData, groups: Ints) -> Ints:
    return groups[np.argsort(data.time[groups], kind="stable")]


def _pools(data: OneShotData, groups: Ints) -> Ints:
    return _bands(data.time[groups], int(np.clip(data.devices[groups].sum() // 10, 2, _POOLS)))


def _bands(values: Floats, count: int) -> Ints:
    """Nearly equal shares of the values, never splitting a tie."""
    rank = np.searchsorted(np.sort(values), values)
    return np.unique(rank * count // len(values), return_inverse=True)[1]


def _condition_label(data: OneShotData, condition: Condition) -> str:
    return labels.brief_condition(data, condition) if condition else "Observed"


def _band_label(data: OneShotData, groups: Ints) -> str:
    for name in data.factor_names[:1]:
        return f"{_condition_label(data, {name: data.condition(groups[0])[name]})} (pooled)"
    low, high = (formats.number(float(end(data.stresses[groups, 0]))) for end in (np.min, np.max))
    name = formats.shortened(labels.stress_labels(data)[0], _NAME_ROOM)
    return f"{name} {low if low == high else f'{low} to {high}'} (pooled)"


def series_curve(fit: Fit, series: Series, times: Floats) -> tuple[Floats, Floats]:
    if series.condition is None:
        is_shown = fit.design.data.is_aged | (len(series.data) == len(fit.design.data))
        return series.mean(series.data.time), series.mean(fit.shares_failed[is_shown])
    return times, failure_curve(fit, series.condition, times)


def series_points(index: int, series: Series, x: Floats, y: Floats) -> Spec:
    return style.points(
        x,
        y,
        series.label,
        style.level_marker(series.colour, series.marker),
        text=series.hover,
        # A point may have stepped aside, so its place is no figure to quote.
        hovertemplate="%{text}",
        legendgroup=_legend_group(index, series),
        showlegend=series.keys is None,
        cliponaxis=False,
    )


def series_line(index: int, series: Series, x: Floats, y: Floats) -> Spec:
    return style.line(x, y, "Fitted", line_look(series), legendgroup=_legend_group(index, series), showlegend=False)


def line_look(series: Series) -> Spec:
    look = style.level_line(series.colour, series.marker if series.keys or series.data.factors else 0)
    return look | {"width": 1.5} if series.keys else look


def legend_keys(found: Sequence[Series]) -> list[Spec]:
    """An entry for each colour and for each marker, where one for each series would crowd out the plot."""
    colours = {each.colour: each.keys[0] for each in found if each.keys}
    markers = {each.marker: each.keys[1] for each in found if each.keys}
    return [
        *(
            style.line([np.nan], [np.nan], label, style.level_line(colour, 0) | {"width": 5})
            | {"legendgroup": f"colour {colour}", "legendrank": 1}
            for colour, label in colours.items()
        ),
        *(
            style.points([np.nan], [np.nan], label, style.level_marker(None, marker), legendrank=2)
            | {"mode": "lines+markers", "line": style.level_line(None, marker) | {"width": 1.5}}
            for marker, label in sorted(markers.items())
        ),
    ]


def step_aside(points: Sequence[Spec], near: float, span: Floats, log: bool) -> None:
    """Spread the points that share an x and are `near` in height, on an axis that shows the values in `span`.

    None comes close to another x, or crosses zero.
    """
    scale = np.log if log else np.asarray
    places = [scale(trace["x"]).astype(float) for trace in points]
    times = np.unique(np.concatenate([*places, [] if log else [0.0]]))
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    step = _STEP_ASIDE * float(np.ptp(scale(span)))
    for time, gap in zip(times.tolist(), np.minimum(gaps[:-1], gaps[1:]).tolist(), strict=True):
        here = [(trace, k) for trace, at in zip(points, places, strict=True) for k in np.flatnonzero(at == time)]
        heights = np.array([trace["y"][k] for trace, k in here])
        order = np.argsort(heights, kind="stable")
        for crowd in np.split(order, np.flatnonzero(np.diff(heights[order]) > near) + 1):
            if len(crowd) < 2:
                continue
            reach = min(step * (len(crowd) - 1) / 2, _FURTHEST_ASIDE * gap)
            shifts = np.linspace(0 if time == 0 and not log else -reach, reach, len(crowd))
            for member, shift in zip(np.sort(crowd).tolist(), shifts.tolist(), strict=True):
                trace, k = here[member]
                trace["x"][k] = np.exp(time + shift) if log else time + shift


def _legend_group(index: int, series: Series) -> str:
    return f"colour {series.colour}" if series.keys else str(index)
