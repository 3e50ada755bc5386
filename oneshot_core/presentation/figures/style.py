"""Colours with one meaning each, safe text, and the parts that figures share."""

import html
import json
import zlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats
from oneshot_core.estimation.path import BetaPath
from oneshot_core.inference.quantities import Parameter, Quantity, Reliability
from oneshot_core.model.design import Design
from oneshot_core.presentation import formats, labels

# Plotly's, which has no types.
Figure: TypeAlias = Any
Spec = dict[str, Any]

LIKELIHOOD, ROBUST, BAND, ALERT = "#8d939c", "#2f7ed8", "rgba(47,126,216,0.16)", "#e5484d"
CLAIM = "#008b94"
# Stress levels run from warm to violet, and differ in marker too, so colour is never the only cue.
_LEVEL_COLOURS = ("#d9a400", "#e8702a", "#d1428a", "#9467e0", "#a9745b", "#e79ac7")
_LEVEL_MARKERS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross")
_LEVEL_DASHES = ("solid", "dot", "dashdot", "longdash", "longdashdot", "2px,8px")
MOST_LEVELS = len(_LEVEL_COLOURS)
METHOD_LINES: dict[str, Spec] = {
    "profile": {"color": ROBUST, "width": 2},
    "calibrated": {"color": "#7a6fd0"},
    "asymptotic": {"color": "#009e73", "dash": "dash"},
    "logit": {"color": "#3fc1d0", "dash": "dot"},
    "arsech": {"color": "#8fa01e", "dash": "dashdot"},
    "log": {"color": "#5f8f8f", "dash": "longdash"},
    "bootstrap": {"color": "#b08f6a"},
}
# No button of the toolbar may send a chart anywhere.
CONFIG: Spec = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]]}
# The height that leaves room above a chart for the answer and a caution, on a laptop.
FIRST_SCREEN = 320
_LONGEST_LABEL, _LEGEND_ROW = 70, 19
_UNIT_SIZE = "unit_size"
_DECADES_A_TICK = 0.75
# The β past which its label would run off the chart, and the share of the height that a label takes.
_LABEL_LEFT_FROM, _LABEL_ROOM = 0.85, 0.15
# Dark on white, for reports and saved pictures. In the dashboard, page.css lends charts the theme's colours.
_INK, _CLEAR = "#3b4351", "rgba(0,0,0,0)"
_LOOK: Spec = {
    # A saved picture cannot use the dashboard's web font, and labels measured in it would overlap.
    "font": {"family": "Arial, Helvetica, sans-serif", "size": 12, "color": _INK},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": _CLEAR, "tracegroupgap": 0},
    "modebar": {"bgcolor": _CLEAR, "color": LIKELIHOOD, "activecolor": ROBUST},
    "hoverlabel": {"namelength": -1, "bgcolor": "#fff", "bordercolor": LIKELIHOOD, "font": {"color": _INK}},
}
_AXIS_LOOK: Spec = {
    "automargin": True,
    "gridcolor": "rgba(141,147,156,0.22)",
    "zerolinecolor": "rgba(141,147,156,0.55)",
    "ticklabelstandoff": 4,
}


def as_plotly_text(text: str) -> str:
    """Text that Plotly shows as it is: no tags, no %{} templates, no LaTeX."""
    short = formats.shortened(text, _LONGEST_LABEL)
    return html.escape(short, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def level_colour(colour: int | None) -> str:
    return LIKELIHOOD if colour is None else _LEVEL_COLOURS[colour]


def level_marker(colour: int | None, symbol: int) -> Spec:
    return {"color": level_colour(colour), "symbol": _LEVEL_MARKERS[symbol], "size": 9}


def level_line(colour: int | None, dash: int) -> Spec:
    return {"color": level_colour(colour), "dash": _LEVEL_DASHES[dash], "width": 2.5}


def beta_line(beta: float) -> Spec:
    """Grey dashes for maximum likelihood, and a blue that deepens with β."""
    if beta == 0:
        return {"color": LIKELIHOOD, "dash": "dash"}
    return {
        "color": f"hsl(212,72%,{72 - 32 * beta:.0f}%)",
        "dash": ("dot", "dashdot", "solid", "longdash", "solid")[min(int(beta * 5 - 0.5), 4)],
    }


def beta_name(beta: float) -> str:
    return "Maximum likelihood" if beta == 0 else f"β = {beta:g}"


def finite(values: Floats | Sequence[float]) -> Floats:
    """Infinities as gaps."""
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def line(x: Floats | Sequence[float], y: Floats | Sequence[float], name: str, style: Spec, **more: Any) -> Spec:
    return {
        "type": "scatter",
        "x": finite(x),
        "y": finite(y),
        "name": as_plotly_text(name),
        "mode": "lines",
        "line": style,
    } | more


def points(x: Any, y: Any, name: str, marker: Spec, **more: Any) -> Spec:
    return {
        "type": "scatter",
        "x": x,
        "y": y,
        "name": as_plotly_text(name),
        "mode": "markers",
        "marker": marker,
    } | more


def path_line(path: BetaPath, values: Floats, name: str, style: Spec, **more: Any) -> Spec:
    """A line across β that breaks where the fit jumps or is missing. A lone estimate gets a dot."""
    at = np.flatnonzero(path.jumps) + 1
    x, y = np.insert(path.betas, at, np.nan), np.insert(finite(values), at, np.nan)
    gap = np.isnan(np.pad(y, 1, constant_values=np.nan))
    lone = gap[:-2] & gap[2:] & ~gap[1:-1]
    dots = (
        {"mode": "lines+markers", "marker": {"size": np.where(lone, 6, 0), "color": style["color"]}}
        if lone.any()
        else {}
    )
    return line(x, y, name, style, **dots, **more)


def axis(title: str, log: bool = False, unit_size: float = 1.0, **more: Any) -> Spec:
    """`figure` divides all that lies along this axis by `unit_size`, so callers work in the data's unit throughout."""
    scale = {"type": "log", "tickformat": ".6~g", "minorloglabels": "complete"} if log else {}
    return {"title": {"text": as_plotly_text(title), "standoff": 10}, _UNIT_SIZE: unit_size, **scale, **more}


def spaced(places: Floats, room: float) -> list[int]:
    """Which of some rising ticks to keep, so that no two labels are closer than `room`."""
    kept = [0]
    for index, place in enumerate(places.tolist()):
        if place - places[kept[-1]] >= room:
            kept.append(index)
    return kept


def quantity_axis(design: Design, quantity: Quantity, values: Floats) -> Spec:
    """Lives that span orders of magnitude go on a log scale."""
    positive = values[np.isfinite(values) & (values > 0)]
    wide = len(positive) > 0 and bool(positive.max() / 20 > positive.min())
    return axis(
        labels.quantity_label(design, quantity),
        log=wide and not isinstance(quantity, Reliability | Parameter),
        unit_size=labels.unit_size(quantity),
    )


def beta_axis() -> Spec:
    return axis("β (0 is maximum likelihood)", range=[-0.01, 1.01])


def rule(
    label: str, x: float | None = None, y: float | None = None, colour: str = LIKELIHOOD, label_left: bool = False
) -> Spec:
    """A labelled line across the whole chart, at one x or one y."""
    where = (
        {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
        if y is None
        else {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
    )
    beside = (
        {"textposition": "start", "textangle": 0, "xanchor": "right" if label_left else "left"}
        if y is None
        else {"textposition": "end", "xanchor": "right"}
    )
    return {
        "type": "line",
        "line": {"color": colour, "width": 1, "dash": "dot"},
        "label": {"text": as_plotly_text(label), "font": {"size": 12}, "yanchor": "bottom", **beside},
        **where,
    }


def current_beta(beta: float) -> Spec:
    return rule(f"β = {beta:g}", x=beta, colour=ROBUST, label_left=beta > _LABEL_LEFT_FROM)


def mission_label(answers: Analysis) -> str:
    """With the user's unit, which an axis may not have."""
    return f"mission, {labels.mission_age(answers.data, answers.reliability.time, answers.unit)}"


def mission_rules(answers: Analysis) -> list[Spec]:
    return [rule(mission_label(answers), x=answers.settings.time)] if answers.settings.time else []


def age_axis(answers: Analysis, **more: Any) -> Spec:
    """For the use condition, which the name of an oven's clock would not suit."""
    data, unit = answers.design.data, answers.unit
    is_own_clock = not data.stress_names and unit.name == data.time_unit
    title = labels.time_label(data) if is_own_clock else labels.with_unit("Age in use", unit.name)
    return axis(title, unit_size=unit.length, rangemode="tozero", **more)


def with_room_below(y: Spec, values: Floats) -> Spec:
    """An axis that keeps these values clear of a rule's label."""
    is_log = y.get("type") == "log"
    shown = values[np.isfinite(values) & ((values > 0) | (not is_log))]
    if not len(shown):
        return y
    low, high = float(shown.min()), float(shown.max())
    below = low * (low / high) ** _LABEL_ROOM if is_log else low - _LABEL_ROOM * (high - low)
    return y | {"autorangeoptions": {"include": below}}


def _with_few_ticks(side: str, along: Spec, traces: list[Spec]) -> Spec:
    """Given more, a log axis labels the digits between its powers of ten, and in a narrow chart those overlap."""
    if along.get("type") != "log":
        return along
    values = finite(np.concatenate([np.ravel(trace[side]) for trace in traces]))
    ends = along.get("range", np.log10(values[values > 0]))
    return along | {"nticks": int(np.clip(np.ptp(ends) / _DECADES_A_TICK, 3, 6)) if len(ends) else 3}


def _in_the_axis_unit(
    side: str, along: Spec, traces: list[Spec], shapes: list[Spec]
) -> tuple[Spec, list[Spec], list[Spec]]:
    """An axis, with the traces and shapes on it, divided by its unit's size."""
    size, along = along.get(_UNIT_SIZE, 1.0), {key: value for key, value in along.items() if key != _UNIT_SIZE}
    if size == 1:
        return along, traces, shapes

    def divided(spec: Spec, *keys: str) -> Spec:
        return spec | {key: np.asarray(spec[key], dtype=float) / size for key in keys if key in spec}

    def divided_trace(trace: Spec) -> Spec:
        bars = {key: divided(trace[key], "array", "arrayminus") for key in [f"error_{side}"] if key in trace}
        return divided(trace, side) | bars

    if along.get("type") == "log" and "range" in along:
        along["range"] = np.asarray(along["range"]) - np.log10(size)
    else:
        along = divided(along, "range")
    if "autorangeoptions" in along:
        along["autorangeoptions"] = divided(along["autorangeoptions"], "include")
    return (
        divided(along, "tickvals"),
        [trace if f"{side}axis" in trace else divided_trace(trace) for trace in traces],
        [shape if shape.get(f"{side}ref") == "paper" else divided(shape, f"{side}0", f"{side}1") for shape in shapes],
    )


def figure(
    traces: list[Spec],
    x: Spec,
    y: Spec,
    height: int = FIRST_SCREEN,
    left: int = 80,
    legend_rows: int = 1,
    **layout: Any,
) -> Figure:
    """A chart that the browser draws once, since each drawing takes longer than the fit.

    Plotly draws again if the margins must grow, or if the copy that Streamlit hands it with the page's width seems
    to differ: for want of `autosize` or `datarevision`, or because it holds a template or binary arrays.
    """
    # A command that writes no report would wait for these in vain.
    import plotly.graph_objects as go
    from plotly.io.json import to_json_plotly

    shapes = layout.pop("shapes", [])
    x, traces, shapes = _in_the_axis_unit("x", x, traces, shapes)
    y, traces, shapes = _in_the_axis_unit("y", y, traces, shapes)
    # Entries in no group would all be as wide as the widest, once the legend needs a second row.
    traces = [{"legendgroup": f"trace {number}"} | trace for number, trace in enumerate(traces)]
    x, y = _with_few_ticks("x", x, traces), _with_few_ticks("y", y, traces)
    content = to_json_plotly([traces, x, y, shapes])
    traces, x, y, shapes = json.loads(content)
    has_legend = sum(trace.get("showlegend", True) for trace in traces) > 1
    frame = {
        "height": height,
        "showlegend": has_legend,
        "xaxis": _AXIS_LOOK | {"showgrid": False, "zeroline": False} | x,
        "yaxis": _AXIS_LOOK | y,
        "margin": {"l": left, "r": 25, "t": 25 + _LEGEND_ROW * legend_rows if has_legend else 20, "b": 55},
        "autosize": True,
        "datarevision": zlib.crc32(content.encode()),
        "template": {},
        "shapes": shapes,
    }
    # Validation would take longer than the fit; the tests validate every figure instead.
    drawn = go.Figure(traces, _LOOK | frame | layout, _validate=False)
    drawn.layout.template = None
    return drawn
