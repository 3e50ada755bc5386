"""Intervals side by side, and the reliability curve with its band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.by_level import Comparison
from oneshot_core.analysis.curves import reliability_band, reliability_curve
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats
from oneshot_core.claims.claim import Claim
from oneshot_core.inference.quantities import Parameter, Quantity, Reliability
from oneshot_core.model.design import Design
from oneshot_core.presentation import labels
from oneshot_core.presentation.figures import marks, style
from oneshot_core.presentation.figures.style import Figure, Spec


class Bar(NamedTuple):
    """A one-sided one has no `high`."""

    label: str
    colour: str
    low: float
    estimate: float | None = None
    high: float | None = None
    method: str = "profile"


def methods_figure(analysis: Analysis, quantity: Quantity) -> Figure:
    bars = []
    for method in analysis.methods(quantity):
        each, colour = analysis.interval(quantity, method), style.METHOD_LINES[method]["color"]
        high = None if each.one_sided else each.high
        bars.append(Bar(method.capitalize(), colour, each.low, each.estimate, high, each.method))
    return bars_figure(analysis.design, quantity, bars)


def levels_figure(results: Analysis, comparison: Comparison) -> Figure:
    """Each bar starts at the level's claim, so that one which clears the required line has met it."""
    verdicts = {True: " ✓", False: " ✕", None: ""}
    bars = [
        Bar(each.level + verdicts[each.claim.met], style.CLAIM, each.claim.lower_bound, each.interval.estimate)
        for each in comparison.answers
    ]
    return bars_figure(results.design, comparison.quantity, bars, results.settings.required)


def bars_figure(design: Design, quantity: Quantity, bars: Sequence[Bar], required: float | None = None) -> Figure:
    """A bar an interval, with a dot at its estimate. A side with no bound runs to the edge and ends in an arrow."""
    lowest = -np.inf if isinstance(quantity, Parameter) else 0.0
    highest, required = (1.0, required) if isinstance(quantity, Reliability) else (np.inf, None)
    drawn = np.array([each for bar in bars for each in (bar.low, bar.estimate, bar.high, required) if each is not None])
    x = style.quantity_axis(design, quantity, drawn)
    left, right = _ends(drawn, lowest, highest, log="type" in x)
    traces = []
    for label, colour, low, estimate, bound, method in bars:
        high = highest if bound is None else bound
        texts = [
            labels.low_text(quantity, low, method),
            "",
            "" if bound is None else labels.high_text(quantity, high, method),
        ]
        first = "triangle-left" if low == lowest else "line-ns-open"
        symbols = [
            first,
            first if estimate is None else "circle",
            "triangle-right" if high == highest else "line-ns-open",
        ]
        trace = {
            "type": "scatter",
            "x": np.clip([low, low if estimate is None else estimate, high], left, right),
            "y": [style.as_plotly_text(label)] * 3,
            "mode": "lines+markers+text",
            "text": list(map(style.as_plotly_text, texts)),
            "textposition": [
                "top right" if low <= left else "top center",
                "top center",
                "top left" if high >= right else "top center",
            ],
            "line": {"color": colour, "width": 3},
            "marker": {"symbol": symbols, "size": 11, "color": colour, "line": {"width": 2, "color": colour}},
            "cliponaxis": False,
            "hoverinfo": "skip",
            "showlegend": False,
        }
        traces.append(trace)
    # The requirement's label stands below the last bar.
    y = {"type": "category", "range": [len(bars) - (0.6 if required is None else 0.2), -0.8], "showgrid": False}
    room_for_labels = 20 + 6 * min(max(len(bar.label) for bar in bars), 70)
    shapes = [] if required is None else [style.rule("required", x=required, colour=style.ALERT)]
    return style.figure(traces, x | {"showgrid": True}, y, 90 + 42 * len(bars), room_for_labels, shapes=shapes)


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


def _ends(numbers: Floats, lowest: float, highest: float, log: bool) -> tuple[float, float]:
    """Where the bars end that have no bound: at the end of the range if it can be drawn, else past the others."""
    known = numbers[np.isfinite(numbers) & ((numbers > 0) | (not log))]
    if not len(known):
        return 0.0, 1.0
    if log:
        margin = max((np.log(known.max()) - np.log(known.min())) * 0.15, 0.5)
        return float(known.min() / np.exp(margin)), float(min(known.max(), 1e250) * np.exp(min(margin, 100)))
    margin = 0.2 * (np.ptp(known) or abs(known[0]) or 1.0)
    return max(lowest, float(known.min() - margin)), min(highest, float(known.max() + margin))
