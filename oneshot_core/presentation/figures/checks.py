"""The model checks."""

import numpy as np

from oneshot_core.analysis.curves import failure_curve
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import at_equivalent_ages
from oneshot_core.basics import Floats
from oneshot_core.diagnostics.goodness import residuals
from oneshot_core.diagnostics.remedies import REFERENCE_BETA
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.inference.intervals import tail_share
from oneshot_core.model.distributions import Distribution
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import marks, style
from oneshot_core.presentation.figures.series import (
    legend_keys,
    series_curve,
    series_line,
    series_points,
    split_into_series,
    step_aside,
)
from oneshot_core.presentation.figures.style import Figure, Spec
from oneshot_core.table.data import OneShotData

_MOST_GROUPS = 400
# Ticks closer than this part of the chart's height would overlap.
_TICK_ROOM = 0.055
_PAPER_TICKS = np.array(
    [1e-12, 1e-9, 1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999, 0.99999]
)


def probability_plot(analysis: Analysis) -> Figure:
    """On the distribution's own scale, where a model without duds is a straight line at each stress.

    The use condition's line reaches the mission time.
    """
    design, confidence = analysis.design, analysis.settings.confidence
    data = at_equivalent_ages(analysis.fit).take(design.data.is_aged)
    times, mission = np.geomspace(data.time.min() / 1.3, data.time.max() * 1.3, 40), analysis.mission.reliability
    found, lines, points, reach = split_into_series(data), [], [], []

    def scale(share: Floats) -> Floats:
        return design.distribution.quantile(np.clip(share, 1e-12, 1 - 1e-12))

    for index, series in enumerate(found):
        devices = series.total(data.starting_sizes)
        failures = np.minimum(series.total(data.starting_sizes * data.shares_failed).round(9), devices)
        devices = np.where(devices - failures < 1e-8, failures, devices)
        # The legend shows the first point's marker, which should not be an arrow.
        order = np.argsort((failures == 0) | (failures == devices), kind="stable")
        failures, devices = failures[order], devices[order]
        low, high = exact_interval(failures, devices, tail_share(confidence, one_sided=False))
        # A share of 0 or 1 is off the scale, so such a group sits at its one finite bound.
        shown = scale(np.select([failures == 0, failures == devices], [high, low], failures / devices))
        at, chances = series_curve(analysis.fit, series, times)
        lines.append(series_line(index, series, at, scale(chances)))
        trace = series_points(index, series, series.mean(data.time)[order], shown)
        trace["text"] = np.take(trace["text"], order).tolist()
        symbols = np.select(
            [failures == 0, failures == devices],
            ["arrow-down-open", "arrow-up-open"],
            trace["marker"]["symbol"],
        )
        trace["marker"]["symbol"] = symbols.tolist()
        trace["error_y"] = {
            "array": scale(high) - shown,
            "arrayminus": shown - scale(low),
            "thickness": 1,
            "width": 0,
            "color": trace["marker"]["color"],
        }
        points.append(trace)
        reach += [*scale(low[low > 0]), *scale(high[high < 1])]
    if mission:
        times = np.geomspace(min(times[0], mission.time / 3), max(times[-1], mission.time * 1.3), 60)
        at_mission = scale(failure_curve(analysis.fit, mission.use, np.array([mission.time])))
        lines.append(marks.mission_star(analysis, at_mission))
        reach += [at_mission[0] - 0.5, at_mission[0]]
    if analysis.knows_use:
        lines.append(marks.use_line(times, scale(failure_curve(analysis.fit, analysis.settings.use, times))))
    # The bars of one time would hide each other at any height.
    step_aside(points, np.inf, times, log=True)
    y = _paper_axis(design.distribution, min(reach) - 0.4, max(reach) + 0.4)
    x = style.axis(labels.time_label(data), log=True)
    return style.figure([*lines, *points, *legend_keys(found)], x, y, height=380)


def _paper_axis(distribution: Distribution, bottom: float, top: float) -> Spec:
    places = distribution.quantile(_PAPER_TICKS)
    kept = style.spaced(places, _TICK_ROOM * (top - bottom))
    ticks: Spec = {"tickvals": places[kept], "ticktext": [formats.percent(tick) for tick in _PAPER_TICKS[kept]]}
    return style.axis(f"Share failed ({distribution.label} scale)", range=[bottom, top], zeroline=False, **ticks)


def residual_figure(analysis: Analysis) -> Figure:
    checks, data = analysis.study.checks, analysis.design.data
    current = residuals(analysis.fit)
    robust = residuals(checks.robust) if checks.robust else current
    shown = np.union1d(np.argsort(-np.abs(robust), kind="stable")[:_MOST_GROUPS], checks.outliers)
    lines, flagged = data.lines[shown], checks.outliers
    traces = [
        style.points(
            lines,
            current[shown],
            f"This fit (β = {analysis.fit.beta:g})",
            {"color": style.beta_line(analysis.fit.beta)["color"], "size": 9},
        )
    ]
    if checks.robust:
        name = f"Robust reference fit (β = {REFERENCE_BETA:g})"
        traces.append(
            style.points(lines, robust[shown], name, {"color": style.ROBUST, "symbol": "diamond-open", "size": 9})
        )
    if len(flagged):
        ring = {"color": style.ALERT, "symbol": "circle-open", "size": 20, "line": {"width": 2}}
        traces.append(style.points(data.lines[flagged], robust[flagged], "Outlier", ring))
    return style.figure(traces, _group_axis(data, len(shown)), style.axis("Deviance residual"), height=320)


def _group_axis(data: OneShotData, shown: int) -> Spec:
    extent = f"; the {shown} most extreme of {len(data):,}" if shown < len(data) else ""
    # A log's groups may start on lines 2, 3 and 158, whose labels would collide on a number line.
    ticks: Spec = {"type": "category"} if len(data) <= 30 else {}
    return style.axis(f"Group (line in the file{extent})", **ticks)
