"""The claim over time, and among the models behind it."""

import numpy as np

from oneshot_core.analysis.curves import claim_curve, claim_times, reliability_curve
from oneshot_core.analysis.results import Analysis
from oneshot_core.claims.claim import Claim
from oneshot_core.inference.quantities import Reliability
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import marks, style
from oneshot_core.presentation.figures.bounds import bar_ends
from oneshot_core.presentation.figures.style import Figure

_MARGIN = {"l": 70, "r": 25, "t": 30, "b": 45}


def claim_over_time_figure(answers: Analysis) -> Figure:
    """Reliability against age at the use condition, with no other bound than the claim. There must be a claim."""
    claim, times, settings = answers.claim, claim_times(answers), answers.settings
    assert claim is not None
    name = f"Claim at each age, {formats.percent(settings.confidence)} confidence"
    traces = [style.line(times, claim_curve(answers, times), name, {"color": style.CLAIM, "width": 3})]
    if answers.has_estimate:
        estimates = reliability_curve(answers.fit, settings.use, times)
        traces.append(style.line(times, estimates, "Estimate", {"color": style.ROBUST, "width": 2, "dash": "dash"}))
    life = answers.service_life_claim.lower_bound if answers.service_life_claim and answers.has_service_life else None
    if isinstance(claim.quantity, Reliability):
        traces.append(marks.claim_point(claim, claim.quantity.time, claim.lower_bound))
    if life and life <= times[-1]:
        traces.append(marks.service_life_point(answers))
    heights = np.concatenate([*(trace["y"] for trace in traces), [settings.required or 1.0, 1.0]])
    bottom = float(np.nanmin(heights))
    span = max(1 - bottom, 1e-9)
    y = style.axis("Reliability in use", range=[bottom - 0.15 * span, 1 + 0.06 * span], zeroline=False)
    shapes = [*style.mission_rules(answers), *marks.required_lines("y", [answers.settings.required])]
    return style.figure(
        traces, style.age_axis(answers, range=[0, times[-1]]), y, shapes=shapes, showlegend=True, margin=_MARGIN
    )


def claim_figure(answers: Analysis, claim: Claim) -> Figure:
    """The claim, and below it the claim from each model alone."""
    design, quantity = answers.design, claim.quantity
    alone = (
        (f"{DISTRIBUTIONS[each].label} ({weight:.0%})", low)
        for each, weight, low in claim.models_alone
        if low is not None
    )
    rows = [("All weighed", claim.lower_bound), *alone]
    required = answers.settings.required if isinstance(quantity, Reliability) else None
    numbers = [low for _, low in rows]
    x = style.quantity_axis(design, quantity, np.array(numbers))
    highest = 1.0 if isinstance(quantity, Reliability) else np.inf
    left, right = bar_ends(np.array([*numbers, *([required] if required else [])]), 0.0, highest, log="type" in x)
    traces = []
    for place, (label, low) in enumerate(rows):
        text, colour = style.as_plotly_text(labels.low_text(quantity, low)), style.ROBUST if place else style.CLAIM
        trace = {
            "mode": "markers+text",
            "text": [text if place else f"<b>{text}: the claim</b>"],
            "textposition": "middle left",
            "hovertext": style.as_plotly_text(label),
            "hoverinfo": "text",
        }
        marker = {"symbol": "line-ns-open", "size": 12, "color": colour, "line": {"width": 3}}
        at = np.clip([low], left, right)
        traces.append(style.points(at, [place], label, marker, cliponaxis=False, showlegend=False) | trace)
    names = [style.as_plotly_text(label) for label, _ in rows]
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
    room = 20 + 6 * min(max(len(label) for label, _ in rows), 70)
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
