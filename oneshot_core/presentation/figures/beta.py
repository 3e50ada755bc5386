"""How the results move with β."""

from typing import Any

import numpy as np

from oneshot_core.analysis.curves import along_path
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats
from oneshot_core.estimation.path import BetaPath
from oneshot_core.inference.quantities import Quantity, Reliability
from oneshot_core.presentation import formats
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure, Spec

_MAIN = {"color": style.ROBUST, "width": 3}
_CLAIM = {"color": style.CLAIM, "width": 2.5}
_REQUIRED = {"color": style.ALERT, "width": 1.5, "dash": "dot"}
_TRUTH = {"color": style.LIKELIHOOD, "dash": "dash"}


def trade_off_figure(analysis: Analysis, lows: Floats, truth: float | None = None) -> Figure:
    """The estimate and the model's own bound across β, against the claim and the requirement, which stay put.

    Unseen bars let a click anywhere pick a β.
    """
    path, quantity, beta = analysis.study.path, analysis.lead, analysis.fit.beta
    values, known = along_path(path, quantity), ~np.isnan(lows)
    required = analysis.settings.required if isinstance(quantity, Reliability) else None
    fixed = [
        (name, value, look)
        for name, value, look in (
            ("Claim", analysis.claim.lower_bound if analysis.claim else None, _CLAIM),
            ("Required", required, _REQUIRED),
            ("Truth", truth, _TRUTH),
        )
        if value is not None
    ]
    drawn = np.concatenate([values, lows, [value for _, value, _ in fixed]])
    y = style.with_room_below(style.quantity_axis(analysis.design, quantity, drawn), drawn)
    bound = (
        np.where(np.isnan(values), np.nan, np.interp(path.betas, path.betas[known], lows[known]))
        if known.any()
        else lows
    )
    targets = {
        "type": "bar",
        "x": path.betas,
        "y": np.ones(len(path.betas)),
        "yaxis": "y2",
        "opacity": 0,
        "showlegend": False,
        "hovertemplate": "Set β to %{x}<extra></extra>",
    }
    traces = [
        style.path_line(path, values, "Estimate", _MAIN, hoverinfo="skip"),
        style.path_line(
            path,
            bound,
            "Model’s own bound",
            {"color": style.ROBUST, "width": 1.5},
            fill="tonexty",
            fillcolor=style.BAND,
            hoverinfo="skip",
        ),
        targets,
    ]
    traces += [style.line([0, 1], [value] * 2, name, look, hoverinfo="skip") for name, value, look in fixed]
    best = values[np.searchsorted(path.betas, path.recommended)]
    diamond = {"color": "#e8702a", "symbol": "diamond", "size": 12}
    traces.append(
        style.points([path.recommended], style.finite([best]), "Recommended", diamond, hoverinfo="skip")
        | {"cliponaxis": False, "showlegend": False}
    )
    shapes = [style.current_beta(beta)]
    overlay = {"overlaying": "y", "visible": False, "range": [0, 1], "fixedrange": True}
    x = style.beta_axis() | {"fixedrange": True}
    return style.figure(
        traces, x, y | {"fixedrange": True}, left=65, legend_rows=2, shapes=shapes, yaxis2=overlay, bargap=0
    )


def error_path_figure(path: BetaPath, beta: float) -> Figure:
    traces = [
        style.path_line(path, path.errors["maxae"], "MaxAE (worst gap)", _MAIN),
        style.path_line(path, path.errors["rmse"], "RMSE (typical gap)", _MAIN | {"dash": "dot"}),
    ]
    return _across_beta(traces, style.axis("Gap between observed and fitted", rangemode="tozero"), beta)


def efficiency_figure(path: BetaPath, beta: float) -> Figure:
    y = style.axis("Efficiency against maximum likelihood", tickformat=".0%", range=[0, 1.05])
    return _across_beta([style.path_line(path, path.efficiency, "Efficiency", _MAIN)], y, beta)


def bounds_path_figure(path: BetaPath, quantity: Quantity, bounds: dict[str, list[Floats]], beta: float) -> Figure:
    """A bound that does not exist is a gap, with arrows at the edge of the chart."""
    estimate, target = along_path(path, quantity), quantity.target(path.estimates.design)
    y = style.quantity_axis(
        path.estimates.design,
        quantity,
        np.concatenate([estimate, *(side for sides in bounds.values() for side in sides)]),
    )
    traces = [style.path_line(path, estimate, "Estimate", _MAIN | {"width": 5})]
    for method, sides in bounds.items():
        look = style.METHOD_LINES[method]
        for upper, values in enumerate(sides):
            open_ended = values == (target.highest if upper else target.lowest)
            off_chart = open_ended & (not isinstance(quantity, Reliability))
            shown = np.where(off_chart, np.nan, values)
            traces.append(
                style.path_line(path, shown, method.capitalize(), look, legendgroup=method, showlegend=not upper)
            )
            if open_ended.any() and method == "profile":
                betas = path.betas[open_ended][::3]
                arrow = {
                    "color": look["color"],
                    "symbol": "triangle-up" if upper else "triangle-down",
                    "size": 8,
                }
                name = f"Profile unbounded {'above' if upper else 'below'}"
                traces.append(
                    style.points(betas, np.full(len(betas), float(upper)), name, arrow, yaxis="y2", hoverinfo="name")
                )
    return _across_beta(traces, y, beta, yaxis2={"overlaying": "y", "visible": False, "range": [-0.02, 1.02]})


def pvalue_path_figure(path: BetaPath, pvalues: Floats, alpha: float, beta: float) -> Figure:
    shown = np.maximum(pvalues, 1e-12)
    trace = style.path_line(path, shown, "p-value", _MAIN)
    lowest = np.log10(min(float(np.nanmin(shown)), alpha)) * 1.1 - 0.4
    y = style.axis("p-value", log=True, range=[lowest, 0.05], dtick="D2" if lowest > -3 else None)
    shapes = [style.current_beta(beta), style.rule(f"significant below {formats.percent(alpha)}", y=alpha)]
    return style.figure([trace], style.beta_axis(), y, height=320, shapes=shapes)


def _across_beta(traces: list[Spec], y: Spec, beta: float, **layout: Any) -> Figure:
    if "range" not in y and "rangemode" not in y:
        y = style.with_room_below(y, np.concatenate([trace["y"] for trace in traces if "yaxis" not in trace]))
    return style.figure(traces, style.beta_axis(), y, shapes=[style.current_beta(beta)], **layout)
