"""Monte Carlo results, with bars of two Monte Carlo standard errors."""

from collections.abc import Callable, Sequence
from typing import Any

from oneshot_core.presentation import formats
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure, Spec
from oneshot_core.presentation.simulation_tables import MEASURES
from oneshot_core.simulation.outcome import Average, Outcome, select
from oneshot_core.simulation.published import published


def error_figure(outcomes: list[Outcome], measure: str) -> Figure:
    """SMAE against β for one scenario and size, with the paper's figures as crosses."""
    traces = []
    for contaminated in (False, True):
        group = select(outcomes, contaminated=contaminated)
        betas, name = [o.experiment.beta for o in group], "Contaminated" if contaminated else "Clean"
        look = _data_line(contaminated)
        traces.append(_averages(betas, [o.smae[measure] for o in group], name, look))
        paper = [published(o.experiment, measure) for o in group]
        if any(paper):
            traces.append(
                style.points(
                    betas,
                    paper,
                    f"{name}, in the paper",
                    {"color": look["color"], "symbol": "x-open", "size": 10},
                )
            )
    return style.figure(traces, style.axis("β"), style.axis(f"SMAE: {MEASURES[measure]}"), 320)


def by_beta_figure(
    outcomes: list[Outcome],
    label: str,
    pick: Callable[[Outcome], Average | None],
    x_title: str,
    y_title: str,
    promise: float | None = None,
) -> Figure:
    """A line for each β along one of the experiments' labels."""
    traces = []
    for beta in sorted({outcome.experiment.beta for outcome in outcomes}):
        found = [
            (o.experiment.labels[label], average)
            for o in outcomes
            if o.experiment.beta == beta and (average := pick(o))
        ]
        traces.append(
            _averages(
                [at for at, _ in found],
                [average for _, average in found],
                style.beta_name(beta),
                style.beta_line(beta),
            )
        )
    shapes = [] if promise is None else [style.rule(f"promised {formats.percent(promise)}", y=promise)]
    return style.figure(traces, style.axis(x_title), style.axis(y_title), 320, shapes=shapes)


def trade_off_figure(outcomes: list[Outcome]) -> Figure:
    traces = [
        _averages(
            [o.experiment.beta for o in group],
            [o.absolute_error["reliability"] for o in group],
            name,
            _data_line(spoiled),
        )
        for spoiled, name in ((False, "Clean"), (True, "With the spoiled group"))
        if (group := select(outcomes, spoiled=spoiled))
    ]
    return style.figure(traces, style.beta_axis(), style.axis("Mean error in reliability", rangemode="tozero"), 300)


def misses_figure(outcome: Outcome, measure: str) -> Figure:
    """How often each method misses on each side."""
    records, allowed = outcome.intervals[measure], outcome.promised_misses
    traces = [
        {
            "type": "bar",
            "x": ["Lower bound too high (dangerous)", "Upper bound too low"],
            "y": style.finite([record.too_high, record.too_low]),
            "name": method.capitalize(),
            "marker": {"color": style.METHOD_LINES[method]["color"]},
            "text": [f"{method}<br>{formats.rounded_percent(share)}" for share in (record.too_high, record.too_low)],
            "textposition": "outside",
            "cliponaxis": False,
            "showlegend": False,
        }
        for method, record in records.items()
    ]
    shapes = [style.rule(f"promised {formats.percent(allowed)}", y=allowed)]
    room_for_label = {"range": [-0.5, 1.7]}
    return style.figure(traces, room_for_label, style.axis("Share of runs", tickformat=".3~%"), 320, shapes=shapes)


def _data_line(spoiled: bool) -> Spec:
    return {"color": style.ALERT, "dash": "dash"} if spoiled else {"color": style.ROBUST}


def _averages(x: Sequence[Any], averages: list[Average], name: str, look: Spec) -> Spec:
    bars = {"array": style.finite([2 * average.error for average in averages]), "thickness": 1}
    return style.line(x, [average.mean for average in averages], name, look, mode="lines+markers", error_y=bars)
