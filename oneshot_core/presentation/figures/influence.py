"""Influence on the user's data, and the paper's h1 and h2 curves."""

from collections.abc import Mapping, Sequence

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.inference.influence import influence_factors
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Distribution
from oneshot_core.presentation import labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure

CURVE_BETAS = (0.0, 0.2, 0.4, 0.6, 1.0)
_MOST_GROUPS = 10


def by_group_figure(
    design: Design, groups: Ints, values: Mapping[float, Floats], title: str, quantity: Quantity | None = None
) -> Figure:
    """Bars for the groups that matter most, one for each β. `values` are in the order of `groups`.

    If they are changes in a `quantity`, they are drawn in the unit of its label.
    """
    sizes = np.nan_to_num(np.abs(style.finite(np.array(list(values.values()))))).max(axis=0)
    shown = np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]
    names = [labels.group(design.data, int(group)) for group in groups[shown]]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "x": style.finite(lengths)[shown],
            "y": list(map(style.as_plotly_text, names)),
            "name": style.beta_name(beta),
            "marker": {"color": style.ROBUST if beta else style.LIKELIHOOD},
        }
        for beta, lengths in values.items()
    ]
    title += f" (the {len(shown)} largest)" * (len(shown) < len(groups))
    size = labels.unit_size(quantity) if quantity else 1.0
    x = style.axis(title, unit_size=size, exponentformat="e", showgrid=True, zeroline=True)
    y = {"type": "category", "autorange": "reversed", "showgrid": False, "dtick": 1}
    return style.figure(traces, x, y, left=20 + 6 * min(max(map(len, names)), 70))


def what_if_figure(
    design: Design, quantity: Quantity, group: int, counts: Floats, values: Mapping[float, Floats]
) -> Figure:
    """Points, not lines: the fit may jump from one count to the next."""
    traces = [
        style.points(
            counts,
            style.finite(heights),
            style.beta_name(beta),
            {"color": style.beta_line(beta)["color"], "symbol": symbol, "size": 7},
        )
        for (beta, heights), symbol in zip(values.items(), ("circle-open", "square", "diamond", "cross"), strict=False)
    ]
    x = style.axis(f"Failures of {design.data.devices[group]:,.0f} on {labels.group(design.data, group)}")
    y = style.quantity_axis(design, quantity, np.concatenate(list(values.values())))
    return style.figure(traces, x, y, shapes=[style.rule("observed", x=float(design.data.failures[group]))])


def factor_figures(
    distribution: Distribution,
    against_time: bool,
    theta: tuple[float, ...],
    fixed: float,
    span: Sequence[float],
) -> list[Figure]:
    """h1 and h2 along log time at stress `fixed`, or along stress at log time `fixed`."""
    along = np.linspace(span[0], span[1], 301)
    held = np.full_like(along, fixed)
    log_time, x = (along, held) if against_time else (held, along)
    curves = {beta: influence_factors(distribution, log_time, x, theta, beta) for beta in CURVE_BETAS}
    figures = []
    for index, name in enumerate(("h1 (life parameters)", "h2 (shape parameters)")):
        traces = [
            style.line(along, both[index], f"β = {beta:g}", style.beta_line(beta)) for beta, both in curves.items()
        ]
        # Maximum likelihood runs off the chart, which would otherwise flatten the bounded curves.
        reach = 4 * max(float(np.abs(curves[CURVE_BETAS[1]][index]).max()), 1e-6)
        heights = np.clip([both[index] for both in curves.values()], -reach, reach)
        margin = 0.05 * reach
        y = style.axis(name, range=[heights.min() - margin, heights.max() + margin])
        figures.append(style.figure(traces, style.axis("Log inspection time" if against_time else "Stress x"), y, 340))
    return figures
