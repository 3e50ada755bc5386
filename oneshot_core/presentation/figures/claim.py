"""The claim among the models behind it."""

import numpy as np

from oneshot_core.analysis.answers import Answers
from oneshot_core.claims.bounds import Bound
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.lowest import LowestClaim
from oneshot_core.claims.weighed import WeighedClaim
from oneshot_core.inference.quantities import Reliability
from oneshot_core.presentation import labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.bounds import bar_ends
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.presentation.lowest import row_label
from oneshot_core.presentation.weighed import model_label


def claim_figure(answers: Answers, claim: Claim) -> Figure:
    """A row a model, from its lower bound to any estimate."""
    design, quantity = answers.design, claim.quantity
    rows = _rows(answers, claim)
    required = answers.settings.required if isinstance(quantity, Reliability) else None
    numbers = [value for _, bound, _ in rows if bound for value in (bound.low, bound.estimate) if value is not None]
    x = style.quantity_axis(design, quantity, np.array(numbers))
    highest = 1.0 if isinstance(quantity, Reliability) else np.inf
    left, right = bar_ends(np.array([*numbers, *([required] if required else [])]), 0.0, highest, log="type" in x)
    traces = []
    for place, (label, bound, colour) in enumerate(rows):
        is_claim = colour == style.ALERT
        text = labels.low_text(quantity, bound.low) if bound else "no estimate"
        ends = [left, left] if bound is None else [bound.low, bound.low if bound.estimate is None else bound.estimate]
        trace = {
            "mode": "lines+markers+text" if bound else "text",
            "text": [f"<b>{style.as_plotly_text(text)}: the claim</b>" if is_claim else style.as_plotly_text(text), ""],
            "textposition": "middle right" if bound is None else "middle left",
            "line": {"color": colour, "width": 4 if is_claim else 2},
            "hovertext": style.as_plotly_text(label),
            "hoverinfo": "text",
        }
        marker = {
            "symbol": ["line-ns-open", "circle"],
            "size": [12, 0 if ends[0] == ends[1] else 8],
            "color": colour,
            "line": {"width": [3, 0]},
        }
        traces.append(
            style.points(np.clip(ends, left, right), [place] * 2, label, marker, cliponaxis=False, showlegend=False)
            | trace
        )
    names = [style.as_plotly_text(label) for label, _, _ in rows]
    y = {
        "tickvals": list(range(len(rows))),
        "ticktext": names,
        # The requirement's label stands below the last row.
        "range": [len(rows) - 0.6 if required is None else len(rows) + 0.2, -0.6],
        "zeroline": False,
        "showgrid": False,
    }
    shapes = []
    if required is not None:
        shapes = [style.rule("required", x=required, colour=style.ALERT, label_left=required > (left + right) / 2)]
    room = 20 + 6 * min(max(len(label) for label, _, _ in rows), 70)
    return style.figure(
        traces,
        x
        | {
            "showgrid": True,
            "range": np.log10([left, right]) if "type" in x else [left - 0.14 * (right - left), right],
        },
        y,
        height=85 + min(26 * len(rows), max(250, 20 * len(rows))),
        left=room,
        shapes=shapes,
    )


def _rows(answers: Answers, claim: Claim) -> list[tuple[str, Bound | None, str]]:
    """Each one's label, bound and colour."""
    if isinstance(claim, WeighedClaim):
        alone = [
            (f"{model_label(variant)} ({weight:.0%})", Bound(claim.quantity, None, low), style.ROBUST)
            for variant, weight, low in claim.models_alone
            if low is not None
        ]
        return [("All weighed", Bound(claim.quantity, None, claim.lower_bound), style.ALERT), *alone]
    assert isinstance(claim, LowestClaim)
    colours = {row.name: style.ROBUST if row.counted else style.LIKELIHOOD for row in claim.rows}
    colours[claim.set_by.name] = style.ALERT
    return [(row_label(answers.design, row), row.bound, colours[row.name]) for row in claim.rows]
