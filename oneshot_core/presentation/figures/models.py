"""Life against stress, the hazard, and the answers of rival models."""

import numpy as np

from oneshot_core.analysis.curves import hazard_band, lives_along_stress
from oneshot_core.analysis.own_lives import own_lives
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import constant_use
from oneshot_core.basics import Floats
from oneshot_core.inference.quantities import BLife
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.series import step_aside
from oneshot_core.presentation.figures.style import Figure, Spec

_LIFE_LINES = (("B90", "dash"), ("Median", "solid"), ("B10", "dot"))


def life_stress_figure(analysis: Analysis, stress: str) -> Figure:
    """Along one stress, with any others held at the use condition."""
    data, use = analysis.design.data, constant_use(analysis)
    column = data.stress_names.index(stress)
    tested, (values, lives) = analysis.design.aged.stress(stress), lives_along_stress(analysis, stress, [90, 50, 10])
    traces = [
        style.line(values, life, name, {"color": style.ROBUST, "dash": dash})
        for life, (name, dash) in zip(lives, _LIFE_LINES, strict=True)
    ]
    own = np.array(own_lives(analysis, stress)).reshape(-1, 4)
    marker = {"color": "#e8702a", "size": 10}
    medians = style.points(own[:, 0].copy(), style.finite(own[:, 1]), "Each condition's own median", marker)
    medians |= {"customdata": own[:, 0], "hovertemplate": "%{customdata}: %{y:.3g}"}
    # Conditions that differ in another stress, or in a level, share a place on this axis.
    step_aside([medians], np.inf, values, log=False)
    traces.append(_with_bars(medians, own[:, 1:]))
    intervals = (
        analysis.interval(BLife(percent, analysis.settings.use), "profile", two_sided=True) for percent in (50, 10)
    )
    for name, each, width in zip(("Median", "B10"), intervals, (8, 4), strict=True):
        label = f"{name} in use, {formats.percent(each.confidence_level)} interval"
        trace = style.points(
            [use[stress]],
            style.finite([each.estimate or 0.0]),
            label,
            {"color": style.ROBUST, "size": 9, "symbol": "diamond" if width > 4 else "square"},
        )
        traces.append(_with_bars(trace, np.array([[each.estimate, each.low, each.high]]), width))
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
        style.axis(labels.with_unit("Life", analysis.unit.name), log=True, unit_size=analysis.unit.length),
    )
    return style.figure(traces, x, y, shapes=[tested_range, style.rule("use", x=use[stress])])


def _with_bars(trace: Spec, lives: Floats, width: int = 4) -> Spec:
    """`lives` has an estimate and two bounds in each row. A missing bound is drawn a hundredfold away."""
    estimate, low, high = np.clip(lives, 1e-300, 1e300).T
    above, below = np.minimum(high, 100 * estimate) - estimate, estimate - np.maximum(low, estimate / 100)
    bars = {"array": above, "arrayminus": below, "color": trace["marker"]["color"], "thickness": 1.5, "width": width}
    return trace | {"error_y": bars}


def hazard_figure(analysis: Analysis) -> Figure:
    design, settings = analysis.design, analysis.settings
    times, hazard, low, high = hazard_band(analysis)
    top, edge = 2.5 * max(float(hazard.max()), 1e-300), {"width": 0}
    name = f"{labels.confidence_label(settings.confidence, False)} at each time (log method)"
    traces = [
        style.line(times, np.minimum(high, 10 * top), "Upper bound", edge, showlegend=False, hoverinfo="skip"),
        style.line(times, low, name, edge, fill="tonexty", fillcolor=style.BAND, hoverinfo="skip"),
        style.line(times, hazard, "Estimate", {"color": style.ROBUST, "width": 3}),
    ]
    title = f"Hazard at use ({labels.per_time(design.data, analysis.unit)})"
    y = style.axis(title, unit_size=1 / analysis.unit.length, range=[0, top], exponentformat="e")
    return style.figure(traces, style.age_axis(analysis), y, shapes=style.mission_rules(analysis))
