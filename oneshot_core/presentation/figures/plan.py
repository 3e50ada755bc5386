"""A plan among its alternatives, and the chance of success against its size."""

import numpy as np

from oneshot_core.analysis.plans import Planning
from oneshot_core.planning.outlook import SizeCurve
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.presentation.plan import plan_names, stress_columns, time_column

_LARGEST_MARKER = 46
_LOOKS: dict[str, style.Spec] = {
    "even": {"color": style.LIKELIHOOD, "symbol": "square-open"},
    "repeat": {"color": style.LIKELIHOOD, "symbol": "circle-open"},
    "best": {"color": "#009e73", "symbol": "diamond-open"},
    "recommended": {"color": style.ROBUST, "opacity": 0.55},
    "own": {"color": "#e8702a", "opacity": 0.55},
}


def plan_figure(planning: Planning) -> Figure:
    """A marker a group, with an area in proportion to its devices. A second stress is written beside it."""
    layout, alternatives = planning.values.layout, planning.alternatives
    columns, names, traces = stress_columns(layout), plan_names(planning), []
    most = max(plan.devices.max() for plan, _ in alternatives.values())
    for name in (name for name in _LOOKS if name in alternatives):
        plan = alternatives[name][0]
        second = [f" at {value:g}" for value in plan.stresses[:, 1]] if len(columns) > 1 else [""] * len(plan.time)
        trace = style.points(
            plan.time,
            plan.stresses[:, 0] if columns else [names[name]] * len(plan.time),
            names[name],
            _LOOKS[name] | {"size": _LARGEST_MARKER * np.sqrt(plan.devices / most)},
            text=[f"{devices:,.0f}{level}" for devices, level in zip(plan.devices, second, strict=True)],
            hovertemplate="%{text}",
            cliponaxis=False,
        )
        traces.append(trace | ({"mode": "markers+text"} if plan is planning.plan else {}))
    times = np.concatenate([plan.time for plan, _ in alternatives.values()])
    x = style.axis(time_column(layout), log=bool(times.max() > 12 * times.min()))
    return style.figure(traces, x, style.axis(columns[0] if columns else ""), 320, left=80 if columns else 130)


def size_figure(planning: Planning, curve: SizeCurve) -> Figure:
    trace = style.line(
        curve.devices, curve.chances, "Chance", {"color": style.ROBUST, "width": 3}, mode="lines+markers"
    )
    y = style.axis("Chance of demonstrating", tickformat=".0%", range=[0, 1.05])
    shapes = [style.rule("wanted", y=planning.request.wanted_chance)]
    needed = (planning.sized_by or curve).needed
    shapes += [style.rule(f"{needed:,} devices", x=needed, colour=style.ROBUST)] if needed else []
    return style.figure([trace], style.axis("Devices", rangemode="tozero"), y, 320, shapes=shapes)
