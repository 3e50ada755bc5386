"""Life against stress, the hazard, and the answers of rival models."""

import numpy as np

from oneshot_core.analysis.curves import hazard_band, lives_along_stress
from oneshot_core.analysis.results import Analysis
from oneshot_core.diagnostics.comparison import Compared
from oneshot_core.inference.quantities import Quantity
from oneshot_core.presentation import labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.bounds import Bar, bars_figure
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.presentation.models import candidate_label

_LIFE_LINES = (("B90", "dash"), ("Median", "solid"), ("B10", "dot"))


def life_stress_figure(analysis: Analysis, stress: str) -> Figure:
    """Along one stress, with any others held at the use condition."""
    data, use = analysis.design.data, analysis.settings.use
    column = data.stress_names.index(stress)
    tested, (values, lives) = analysis.design.aged.stress(stress), lives_along_stress(analysis, stress, [90, 50, 10])
    traces = [
        style.line(values, life, name, {"color": style.ROBUST, "dash": dash})
        for life, (name, dash) in zip(lives, _LIFE_LINES, strict=True)
    ]
    tested_range = {
        "type": "rect",
        "x0": tested.min(),
        "x1": tested.max(),
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": "rgba(141,147,156,0.12)",
        "line": {"width": 0},
        "layer": "below",
        "label": {"text": "tested range", "textposition": "top center", "font": {"size": 12}},
    }
    x, y = (
        style.axis(labels.stress_labels(data)[column]),
        style.axis(labels.with_unit("Life", data.time_unit), log=True),
    )
    return style.figure(traces, x, y, 340, shapes=[tested_range, style.rule("use", x=use[stress])])


def hazard_figure(analysis: Analysis) -> Figure:
    design, settings = analysis.design, analysis.settings
    times, hazard, low, high = hazard_band(analysis)
    top, edge = 2.5 * max(float(hazard.max()), 1e-300), {"width": 0}
    name = f"{labels.confidence_label(settings.level, False)} at each time (log method)"
    traces = [
        style.line(times, np.minimum(high, 10 * top), "Upper bound", edge, showlegend=False, hoverinfo="skip"),
        style.line(times, low, name, edge, fill="tonexty", fillcolor=style.BAND, hoverinfo="skip"),
        style.line(times, hazard, "Estimate", {"color": style.ROBUST, "width": 3}),
    ]
    y = style.axis(f"Hazard at use (per {design.data.time_unit or 'unit of time'})", range=[0, top], exponentformat="e")
    return style.figure(traces, style.axis(labels.time_label(design.data), rangemode="tozero"), y, 340)


def comparison_figure(analysis: Analysis, quantity: Quantity, compared: list[Compared]) -> Figure:
    bars = [
        Bar(
            candidate_label(analysis, entry),
            entry.interval,
            style.ROBUST if entry.plausible else "rgba(47,126,216,0.35)",
        )
        for entry in compared
        if entry.interval
    ]
    return bars_figure(analysis.design, quantity, bars)
