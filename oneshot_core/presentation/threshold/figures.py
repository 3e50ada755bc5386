"""The charts of a threshold test."""

from dataclasses import replace

import numpy as np

from oneshot_core.analysis import threshold_views as views
from oneshot_core.analysis.threshold import LevelAnswer, ThresholdAnalysis
from oneshot_core.analysis.threshold_views import WithoutShots
from oneshot_core.basics import Bools, sentence_case
from oneshot_core.claims.weighing import UPPER
from oneshot_core.diagnostics.threshold_checks import parted
from oneshot_core.presentation import labels
from oneshot_core.presentation.figures import marks, style
from oneshot_core.presentation.figures.style import Figure, Spec
from oneshot_core.presentation.threshold import words
from oneshot_core.table.data import Condition, OneShotData

_MOST_POINTS = 2_000
_OUTCOMES = (("Fire", "x"), ("No fire", "circle-open"))


def shots_figure(data: OneShotData) -> Figure:
    """A row a shot, in order; or for counts, the share that fired at each level."""
    data = parted(data)
    parts = _by_condition(data)
    if data.devices.max() > 1 or len(data) > _MOST_POINTS:
        shares = [_shares(data.take(rows), name or "Observed", colour) for name, colour, rows in parts]
        return style.figure(shares, _stimulus_axis(data), _chance_axis("Share that fired"))
    number, traces = np.arange(1.0, len(data) + 1), []
    for name, colour, rows in parts:
        ink = style.ROBUST if colour is None else style.level_colour(colour)
        joining = {"showlegend": bool(name), "hoverinfo": "skip"}
        traces.append(style.line(number[rows], data.time[rows], name, {"color": ink, "width": 1}, **joining))
        for (outcome, symbol), is_so in zip(_OUTCOMES, (data.failures > 0, data.failures == 0), strict=True):
            marker = {"color": ink, "symbol": symbol, "size": 9, "line": {"width": 2 * symbol.endswith("open")}}
            traces.append(
                style.points(number[rows & is_so], data.time[rows & is_so], outcome, marker, showlegend=False)
            )
    key = [
        style.points([None], [None], outcome, {"color": style.LIKELIHOOD, "symbol": symbol, "size": 9})
        for outcome, symbol in _OUTCOMES
    ]
    return style.figure([*key, *(each for each in traces if len(each["x"]))], style.axis("Shot"), _stimulus_axis(data))


def response_figure(results: ThresholdAnalysis) -> Figure:
    """The curves, with the model's own band at the conditions for which the claims hold."""
    data, (start, end) = results.design.source, views.chart_range(results)
    traces: list[Spec] = []
    for number, use in enumerate(results.claimed_conditions):
        left, right = views.response_band(results, use)
        x, y = (np.concatenate([one, other[::-1]]) for one, other in zip(left, right, strict=True))
        fill: Spec = {"fill": "toself", "fillcolor": style.BAND, "hoverinfo": "skip", "showlegend": not number}
        traces.append(style.line(x, y, "Model's own bounds", {"width": 0}, **fill))
    parts, drawn = _by_condition(data), list[Condition]()
    for name, colour, rows in parts:
        traces.append(_shares(data.take(rows), name or "Share that fired", colour))
        drawn.append({term.name: data.condition(int(rows.argmax()))[term.name] for term in results.design.terms})
        if colour is not None and (curve := views.response_curve(results, drawn[-1])):
            traces.append(style.line(*curve, name, style.level_line(colour, colour), showlegend=False))
    for use in results.claimed_conditions:
        if (parts[0][1] is None or use not in drawn) and (curve := views.response_curve(results, use)):
            name = f"Estimate{words.place(data, use, ', ')}"
            traces.append(style.line(*curve, name, {"color": style.ROBUST, "width": 2.5}))
    if claimed := [each for each in results.levels if each.shows(each.claim) and start <= each.claim <= end]:
        traces.append(_claim_points(results, claimed))
    required = [each.required for each in results.levels if each.required is not None and start <= each.required <= end]
    shapes = marks.required_lines("x", required)
    return style.figure(traces, _stimulus_axis(data, (start, end)), _chance_axis("Chance of firing"), shapes=shapes)


def beta_figure(results: ThresholdAnalysis, level: LevelAnswer) -> Figure | None:
    if (path := views.across_beta(results, level)) is None:
        return None
    estimates, bounds = (np.where(each > level.floor, each, np.nan) for each in (path.estimates, path.bounds))
    if not np.isfinite(estimates).any():
        return None
    dots = {"mode": "lines+markers"}
    traces = [
        style.line(path.betas, estimates, "Estimate", {"color": style.ROBUST, "width": 2.5}, **dots),
        style.line(path.betas, bounds, "Model's own bound", {"color": style.ROBUST, "dash": "dash"}, **dots),
    ]
    for name, value, colour in (("Claim", level.claim, style.CLAIM), ("Required", level.required, style.ALERT)):
        if value is not None and level.shows(value):
            traces.append(style.line([0, 1], [value, value], name, {"color": colour, "dash": "dot"}))
    y = _level_axis(results.data, level)
    return style.figure(traces, style.beta_axis(), y, shapes=[style.current_beta(results.settings.beta)])


def bounds_figure(results: ThresholdAnalysis) -> Figure:
    """Each level by each method, with the claims. A side with no bound runs off the chart."""
    found, (start, end) = views.intervals(results), views.chart_range(results)
    names = [name for name in ("no-fire", "median", "all-fire") if name in found]
    traces = []
    for number, method in enumerate(("profile", "asymptotic")):
        x, y = list[float](), list[float]()
        for row, name in enumerate(names):
            interval = found[name][number]
            x += [*np.clip([interval.low, interval.estimate or 0.0, interval.high], start, end).tolist(), np.nan]
            y += [row + 0.12 - 0.24 * number] * 4
        line = style.METHOD_LINES[method]
        marker = {"size": [0, 9, 0, 0] * len(names), "color": line["color"], "opacity": 1}
        traces.append(style.line(x, y, method.capitalize(), line, mode="lines+markers", marker=marker))
    if claimed := [each for each in results.levels if each.kind in names and start <= each.claim <= end]:
        traces.append(_claim_points(results, claimed) | {"y": [names.index(each.kind) for each in claimed]})
    ticks: Spec = {"tickvals": list(range(len(names))), "ticktext": list(map(sentence_case, names))}
    y_axis = style.axis("", range=[-0.5, len(names) - 0.5], zeroline=False, **ticks)
    return style.figure(traces, _stimulus_axis(results.data, (start, end)), y_axis)


def left_out_figure(results: ThresholdAnalysis, level: LevelAnswer, without: WithoutShots) -> Figure | None:
    lines, traces, shapes = without.data.lines[without.groups], [], []
    for name, values, whole, colour, symbol in (
        ("Claim", without.claims, level.claim, style.CLAIM, "hexagon"),
        ("Estimate", without.estimates, level.estimate, style.ROBUST, "circle"),
    ):
        shown = None if values is None else style.finite(np.where(values > level.floor, values, np.nan))
        if shown is not None and np.isfinite(shown).any():
            traces.append(
                style.points(lines, shown, f"{name} without it", {"color": colour, "symbol": symbol, "size": 8})
            )
            if whole is not None and level.shows(whole):
                shapes.append(style.rule("", y=whole, colour=colour))
    y = _level_axis(results.data, level)
    return style.figure(traces, style.axis("Line left out"), y, shapes=shapes) if traces else None


def _by_condition(data: OneShotData) -> list[tuple[str, int | None, Bools]]:
    """Each condition's name, colour and rows, in the sheet's order; or all the rows as one, if they are too many."""
    _, first, which = np.unique(data.conditions, axis=0, return_index=True, return_inverse=True)
    if not 1 < len(first) <= style.MOST_LEVELS:
        return [("", None, np.ones(len(data), dtype=bool))]
    # Two conditions take colours that lie apart.
    step = 2 if len(first) == 2 else 1
    return [
        (labels.condition(data, data.condition(row), 20), step * place, which.ravel() == which.ravel()[row])
        for place, row in enumerate(np.sort(first).tolist())
    ]


def _shares(data: OneShotData, name: str, colour: int | None) -> Spec:
    pooled = replace(data.with_stresses(()), factors=()).pooled()
    pooled = pooled.take(np.arange(0, len(pooled), len(pooled) // _MOST_POINTS + 1))
    marker = style.level_marker(colour, colour or 0) | {"size": np.clip(5 + 2 * np.sqrt(pooled.devices), 7, 15)}
    counts = [
        f"{fires:,.0f} of {shots:,.0f} fired" for fires, shots in zip(pooled.failures, pooled.devices, strict=True)
    ]
    hover = {"text": counts, "hovertemplate": "%{x}: %{text}<extra></extra>"}
    return style.points(pooled.time, pooled.fractions, name, marker, cliponaxis=False, **hover)


def _claim_points(results: ThresholdAnalysis, levels: list[LevelAnswer]) -> Spec:
    heights = [results.reliability if each.asked.side == UPPER else 1 - results.reliability for each in levels]
    texts = [f"{sentence_case(each.kind)} claim {words.level_text(each, each.claim)}" for each in levels]
    return marks.claimed_points("Claim", [each.claim for each in levels], heights, texts)


def _stimulus_axis(data: OneShotData, ends: tuple[float, float] | None = None) -> Spec:
    axis = style.axis(labels.time_label(data), log=data.axis.is_log)
    return axis | {"range": list(np.log10(ends) if data.axis.is_log else ends)} if ends else axis


def _chance_axis(title: str) -> Spec:
    return style.axis(title, range=[-0.13, 1.13], tickformat=".0%", tickvals=[0, 0.25, 0.5, 0.75, 1], zeroline=False)


def _level_axis(data: OneShotData, level: LevelAnswer) -> Spec:
    return style.axis(labels.with_unit(f"{sentence_case(level.kind)} level", data.time_unit), log=data.axis.is_log)
