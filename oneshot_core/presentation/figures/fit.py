"""The observed shares, and the fitted curves over them."""

from collections.abc import Sequence

import numpy as np

from oneshot_core.analysis.curves import failure_curve
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import at_equivalent_ages
from oneshot_core.basics import Floats
from oneshot_core.claims.claim import Claim
from oneshot_core.diagnostics.fit_findings import discounted_groups
from oneshot_core.inference.quantities import Reliability
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import marks, style
from oneshot_core.presentation.figures.series import (
    legend_keys,
    line_look,
    series_curve,
    series_line,
    series_points,
    split_into_series,
    step_aside,
)
from oneshot_core.presentation.figures.style import Figure, Spec
from oneshot_core.table.data import OneShotData

_ROOT_TICKS = np.array([0, 0.001, 0.005, 0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 1])
# Shares below this part of the largest are hard to tell from 0 on a linear scale.
_SMALL_SHARE = 0.06
# Points and ticks closer than these parts of the chart's height would hide each other.
_NEAR_IN_HEIGHT, _TICK_ROOM = 0.025, 0.08
_MOST_RINGS, _MOST_GHOSTS, _MOST_TIME_TICKS = 30, 4, 6


def observed_figure(data: OneShotData) -> Figure:
    found, traces = split_into_series(data), []
    for index, series in enumerate(found):
        times = series.mean(data.time)
        trace = series_points(index, series, times, series.mean(data.shares_failed))
        # A line through several groups at one time would zigzag.
        if len(np.unique(times)) == len(times):
            trace |= {"mode": "lines+markers", "line": line_look(series) | {"width": 1}}
        traces.append(trace)
    return _shares_figure(data, traces, traces, legend_keys(found), _is_wide(data.time))


def fitted_figure(analysis: Analysis, claim: Claim | None = None) -> Figure:
    """With maximum likelihood as a ghost, the use condition's curve, and rings on the groups that the fit discounts.

    A `claim` on reliability is marked at the mission, as the share that may have failed by then.
    """
    data, fit, mission = at_equivalent_ages(analysis.fit), analysis.fit, analysis.mission.reliability
    found = split_into_series(data)
    has_room = not data.factors and len(found) <= _MOST_GHOSTS
    ghost = analysis.study.checks.likelihood if fit.beta > 0 and has_room else None
    ends = np.append(data.time, [mission.time] if mission else [])
    wide = _is_wide(ends) or bool(ends.max() > 4 * data.time.max())
    aged = ends[ends > 0]
    times = np.geomspace(aged.min() / 2, aged.max() * 1.5, 80) if wide else np.linspace(0, aged.max() * 1.1, 81)[1:]
    discounted, lines, points, rings = discounted_groups(fit), list[Spec](), [], []
    ghosts: list[Floats] = []
    for index, series in enumerate(found):
        points.append(series_points(index, series, series.mean(data.time), series.mean(data.shares_failed)))
        if not series.pooled:
            rings += [(points[-1], place) for place in np.flatnonzero(discounted[series.groups]).tolist()]
        if not data.time[series.groups].any():
            continue
        if ghost:
            ghosts += [np.array(series_curve(ghost, series, times)), np.full((2, 1), np.nan)]
        lines.append(series_line(index, series, *series_curve(fit, series, times)))
    if ghosts:
        # One trace with gaps, since the browser takes longer over each trace than over its points.
        ages, shares = np.hstack(ghosts[:-1])
        lines.insert(0, style.line(ages, shares, "β = 0", style.beta_line(0) | {"width": 1.2}, legendrank=2000))
    if mission:
        if analysis.design.terms:
            lines.append(marks.use_line(times, failure_curve(fit, mission.use, times)))
        lines.append(marks.mission_star(analysis, failure_curve(fit, mission.use, np.array([mission.time]))))
    if mission and claim and isinstance(claim.quantity, Reliability):
        lines.append(marks.claim_point(claim, mission.time, 1 - claim.lower_bound))
    return _shares_figure(data, [*lines, *points], points, legend_keys(found), wide, rings[:_MOST_RINGS])


def _shares_figure(
    data: OneShotData,
    traces: list[Spec],
    points: list[Spec],
    keys: list[Spec],
    wide: bool,
    rings: Sequence[tuple[Spec, int]] = (),
) -> Figure:
    """`points` are the observed among the `traces`. Those that coincide step aside."""
    y = _share_axis(data, traces, np.concatenate([trace["y"] for trace in points]))
    x = style.axis(labels.time_label(data), log=wide)
    if wide and not data.is_aged.all():
        x |= _with_a_place_for_zero(traces)
    near = _NEAR_IN_HEIGHT * max(trace["y"].max() for trace in points)
    span = np.concatenate([trace["x"] for trace in traces])
    step_aside(points, near, span[~np.isnan(span)], wide)
    if rings:
        ring = {"color": style.ALERT, "symbol": "circle-open", "size": 19, "line": {"width": 2}}
        times, heights = ([trace[side][place] for trace, place in rings] for side in "xy")
        traces = [*traces, style.points(times, heights, "Discounted", ring, hoverinfo="skip", cliponaxis=False)]
    return style.figure([*traces, *keys], x, y, left=70, legend_rows=2)


def _share_axis(data: OneShotData, traces: list[Spec], shares: Floats) -> Spec:
    """Small shares get a square-root scale, to which the traces are moved."""
    y = style.axis("Share failed so far" if data.readouts else "Share failed", rangemode="tozero", tickformat="~%")
    if not ((shares > 0) & (shares < _SMALL_SHARE * shares.max())).any():
        return y
    for trace in traces:
        trace["customdata"], trace["y"] = trace["y"], np.sqrt(trace["y"])
        trace.setdefault("hovertemplate", "%{x:.4g}: %{customdata:.3~%}")
    top = max(float(np.nanmax(trace["y"])) for trace in traces)
    ticks = _ROOT_TICKS[style.spaced(np.sqrt(_ROOT_TICKS), _TICK_ROOM * top)]
    y["title"]["text"] += " (√ scale)"
    return y | {"tickvals": np.sqrt(ticks), "ticktext": [formats.percent(tick) for tick in ticks]}


def _with_a_place_for_zero(traces: list[Spec]) -> Spec:
    """A log axis has no zero, so new devices are moved to a tick of their own, left of all else."""
    times = np.concatenate([trace["x"] for trace in traces])
    first, last = np.log10(times[times > 0].min()), np.log10(np.nanmax(times))
    zero = 10 ** (first - 0.1 * (last - first))
    for trace in traces:
        trace["x"] = np.where(trace["x"] == 0, zero, trace["x"])
    decades = np.arange(np.ceil(first), np.floor(last) + 1)
    ticks = (
        10 ** decades[:: len(decades) // _MOST_TIME_TICKS + 1] if len(decades) > 1 else 10 ** np.array([first, last])
    )
    return {"tickvals": [zero, *ticks], "ticktext": ["0", *(formats.number(tick, digits=3) for tick in ticks)]}


def _is_wide(times: Floats) -> bool:
    aged = times[times > 0]
    return bool(len(aged) and aged.max() > 100 * aged.min())
