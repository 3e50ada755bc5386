"""Intervals side by side, and the reliability curve with its band."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.by_level import Comparison
from oneshot_core.analysis.curves import reliability_band, reliability_curve
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats
from oneshot_core.claims.claim import Claim
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import Parameter, Quantity, Reliability
from oneshot_core.model.design import Design
from oneshot_core.presentation import labels
from oneshot_core.presentation.figures import marks, style
from oneshot_core.presentation.figures.style import Figure, Spec


class Bar(NamedTuple):
    label: str
    interval: Interval
    colour: str


def methods_figure(analysis: Analysis, quantity: Quantity) -> Figure:
    bars = [
        Bar(method.capitalize(), analysis.interval(quantity, method), style.METHOD_LINES[method]["color"])
        for method in analysis.methods(quantity)
    ]
    return bars_figure(analysis.design, quantity, bars)


def levels_figure(results: Analysis, comparison: Comparison) -> Figure:
    """Each bar starts at the level's claim, so that one which clears the required line has met it."""
    is_reliability, bars = isinstance(comparison.quantity, Reliability), []
    for level, _, _, claim, own, _ in comparison.answers:
        reach = replace(own, low=claim.lower_bound, high=1.0 if is_reliability else np.inf, one_sided=True)
        verdict = {True: " ✓", False: " ✕", None: ""}[claim.met]
        bars.append(Bar(f"{level}{verdict}", reach, style.CLAIM))
    return bars_figure(results.design, comparison.quantity, bars, results.settings.required if is_reliability else None)


def bars_figure(design: Design, quantity: Quantity, bars: Sequence[Bar], required: float | None = None) -> Figure:
    """A bar an interval, with a dot at its estimate. A side with no bound runs to the edge and ends in an arrow."""
    lowest = -np.inf if isinstance(quantity, Parameter) else 0.0
    highest = 1.0 if isinstance(quantity, Reliability) else np.inf
    intervals = [bar.interval for bar in bars]
    numbers = np.array(
        [[each.low, each.low if each.estimate is None else each.estimate, each.high] for each in intervals]
    )
    drawn = numbers[:, :2] if all(bar.interval.one_sided for bar in bars) else numbers
    x = style.quantity_axis(design, quantity, drawn.ravel())
    left, right = bar_ends(np.append(drawn, [] if required is None else required), lowest, highest, log="type" in x)
    traces = []
    for bar, (low, estimate, high) in zip(bars, numbers, strict=True):
        texts = [
            labels.low_text(quantity, bar.interval.low, bar.interval.method),
            "" if bar.interval.one_sided else labels.high_text(quantity, bar.interval.high, bar.interval.method),
        ]
        ends = [
            "triangle-left" if low == lowest else "line-ns-open",
            "triangle-right" if high == highest else "line-ns-open",
        ]
        trace = {
            "type": "scatter",
            "x": np.clip([low, estimate, high], left, right),
            "y": [style.as_plotly_text(bar.label)] * 3,
            "mode": "lines+markers+text",
            "text": [style.as_plotly_text(texts[0]), "", style.as_plotly_text(texts[1])],
            "textposition": [
                "top right" if low <= left else "top center",
                "top center",
                "top left" if high >= right else "top center",
            ],
            "line": {"color": bar.colour, "width": 3},
            "marker": {
                "symbol": [ends[0], ends[0] if bar.interval.estimate is None else "circle", ends[1]],
                "size": 11,
                "color": bar.colour,
                "line": {"width": 2, "color": bar.colour},
            },
            "cliponaxis": False,
            "hoverinfo": "skip",
            "showlegend": False,
        }
        traces.append(trace)
    y = {"type": "category", "range": [len(bars) - 0.6, -0.8], "showgrid": False}
    room_for_labels = 20 + 6 * min(max(len(bar.label) for bar in bars), 70)
    shapes = [] if required is None else [style.rule("required", x=required, colour=style.ALERT)]
    return style.figure(
        traces, x | {"showgrid": True}, y, height=90 + 42 * len(bars), left=room_for_labels, shapes=shapes
    )


def reliability_figure(analysis: Analysis, claim: Claim | None = None) -> Figure:
    """The chosen model's curve with its band, and any `claim` on reliability at the mission."""
    fit, settings = analysis.fit, analysis.settings
    times, estimate, low, high = reliability_band(analysis)
    edge = {"color": style.ROBUST, "width": 1}
    name = f"Model’s own {labels.confidence_label(settings.confidence, settings.one_sided)}"
    traces: list[Spec] = [
        style.line(times, estimate if settings.one_sided else high, "Upper bound", edge, showlegend=False),
        style.line(times, low, name, edge, fill="tonexty", fillcolor=style.BAND),
        style.line(times, estimate, "Estimate", {"color": style.ROBUST, "width": 3}),
    ]
    if (likelihood := analysis.study.checks.likelihood) and fit.beta > 0:
        ghost = reliability_curve(likelihood, settings.use, times)
        traces.append(style.line(times, ghost, style.beta_name(0), style.beta_line(0)))
    if claim and isinstance(claim.quantity, Reliability):
        traces.append(marks.claim_point(claim, claim.quantity.time, claim.lower_bound))
    shapes = [*style.mission_rules(analysis), *marks.required_lines("y", [analysis.settings.required])]
    heights = np.concatenate([*(trace["y"] for trace in traces), [settings.required or 1.0]])
    y = style.with_room_below(style.axis("Reliability at the use condition"), heights)
    return style.figure(traces, style.age_axis(analysis), y, shapes=shapes)


def bar_ends(numbers: Floats, lowest: float, highest: float, log: bool) -> tuple[float, float]:
    """Where the bars end that have no bound: at the end of the range if it can be drawn, else past the others."""
    known = numbers[np.isfinite(numbers) & ((numbers > 0) | (not log))]
    if not len(known):
        return 0.0, 1.0
    if log:
        margin = max((np.log(known.max()) - np.log(known.min())) * 0.15, 0.5)
        return float(known.min() / np.exp(margin)), float(min(known.max(), 1e250) * np.exp(min(margin, 100)))
    margin = 0.2 * (np.ptp(known) or abs(known[0]) or 1.0)
    return max(lowest, float(known.min() - margin)), min(highest, float(known.max() + margin))
