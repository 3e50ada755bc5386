"""The observed shares, and the fitted curves over them."""

from collections.abc import Sequence

import numpy as np

from oneshot_core.analysis.curves import failure_curve
from oneshot_core.analysis.results import Analysis
from oneshot_core.data import Floats, OneShotData
from oneshot_core.diagnostics.fit_findings import discounted_groups
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.series import series_curve, series_line, series_points, split_into_series
from oneshot_core.presentation.figures.style import Figure, Spec

_ROOT_TICKS = np.array([0, 0.001, 0.005, 0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 1])
# Shares below this part of the largest are hard to tell from 0 on a linear scale.
_SMALL_SHARE = 0.06
# Points closer than these parts of the chart's height and width would hide each other.
_NEAR_IN_HEIGHT, _STEP_ASIDE = 0.025, 0.016
_MOST_RINGS = 30


def observed_figure(data: OneShotData) -> Figure:
    traces = []
    for index, series in enumerate(split_into_series(data)):
        times = series.mean(data.time)
        # A line through several groups at one time would zigzag.
        joined = {"mode": "lines+markers", "line": {"width": 1}} if len(np.unique(times)) == len(times) else {}
        traces.append(series_points(index, series, times, series.mean(data.shares_failed)) | joined)
    return _shares_figure(data, traces, traces, _is_wide(data.time))


def fitted_figure(analysis: Analysis) -> Figure:
    """With maximum likelihood as a ghost, the use condition's curve, and rings on the groups that the fit discounts."""
    data, fit, mission = analysis.design.data, analysis.fit, analysis.mission.reliability
    ghost = analysis.study.checks.likelihood if fit.beta > 0 and not data.factors else None
    ends = np.append(data.time, [mission.time] if mission else [])
    wide = _is_wide(ends) or bool(data.time.all() and ends.max() > 4 * data.time.max())
    aged = ends[ends > 0]
    times = np.geomspace(aged.min() / 2, aged.max() * 1.5, 80) if wide else np.linspace(0, aged.max() * 1.1, 81)[1:]
    discounted, lines, points, rings = discounted_groups(fit), list[Spec](), [], []
    for index, series in enumerate(split_into_series(data)):
        points.append(series_points(index, series, series.mean(data.time), series.mean(data.shares_failed)))
        if not series.pooled:
            rings += [(points[-1], place) for place in np.flatnonzero(discounted[series.groups]).tolist()]
        if not data.time[series.groups].any():
            continue
        if ghost:
            look = style.beta_line(0) | {"width": 1.2}
            shown: Spec = {"legendgroup": "ghost", "showlegend": not lines, "legendrank": 2000}
            lines.append(style.line(*series_curve(ghost, series, times), "β = 0", look, **shown))
        lines.append(series_line(index, series, *series_curve(fit, series, times)))
    if mission:
        if analysis.design.terms:
            in_use = failure_curve(fit, mission.use, times)
            lines.append(style.line(times, in_use, "In use", {"color": style.ROBUST, "width": 2, "dash": "dot"}))
        failed = failure_curve(fit, mission.use, np.array([mission.time]))
        star = {"color": style.ROBUST, "symbol": "star", "size": 13}
        lines.append(style.points([mission.time], failed, "Mission", star, cliponaxis=False, zorder=1))
    return _shares_figure(data, [*lines, *points], points, wide, rings[:_MOST_RINGS])


def _shares_figure(
    data: OneShotData, traces: list[Spec], points: list[Spec], wide: bool, rings: Sequence[tuple[Spec, int]] = ()
) -> Figure:
    """Small shares get a square-root scale, and points that coincide step aside."""
    shares = np.concatenate([trace["y"] for trace in points])
    y = style.axis("Share failed so far" if data.readouts else "Share failed", rangemode="tozero", tickformat="~%")
    if ((shares > 0) & (shares < _SMALL_SHARE * shares.max())).any():
        for trace in traces:
            trace["customdata"], trace["y"] = trace["y"], np.sqrt(trace["y"])
            trace["hovertemplate"] = "%{text}" if "text" in trace else "%{x:.4g}: %{customdata:.3~%}"
        ticks = _ROOT_TICKS[(_ROOT_TICKS == 0) | (shares.max() / 150 < _ROOT_TICKS)]
        y |= {"tickvals": np.sqrt(ticks), "ticktext": [formats.percent(tick) for tick in ticks]}
        y["title"]["text"] += " (square-root scale)"
    _step_aside(points, np.concatenate([trace["x"] for trace in traces]), wide)
    if rings:
        ring = {"color": style.ALERT, "symbol": "circle-open", "size": 19, "line": {"width": 2}}
        x, heights = ([trace[side][place] for trace, place in rings] for side in "xy")
        traces = [*traces, style.points(x, heights, "Discounted", ring, hoverinfo="skip", cliponaxis=False)]
    return style.figure(traces, style.axis(labels.time_label(data), log=wide), y, left=70)


def _step_aside(points: list[Spec], times: Floats, wide: bool) -> None:
    near = _NEAR_IN_HEIGHT * max(trace["y"].max() for trace in points)
    step = _STEP_ASIDE * (np.ptp(np.log(times[times > 0])) if wide else times.max())
    placed: dict[float, list[float]] = {}
    for trace in points:
        for place, (time, height) in enumerate(zip(trace["x"].tolist(), trace["y"].tolist(), strict=True)):
            hidden = min(sum(abs(height - other) <= near for other in placed.setdefault(time, [])), 6)
            placed[time].append(height)
            shift = step * (-1) ** hidden * -((hidden + 1) // 2)
            trace["x"][place] = time * np.exp(shift) if wide else time + shift


def _is_wide(times: Floats) -> bool:
    return bool(times.min() > 0 and times.max() > 100 * times.min())
