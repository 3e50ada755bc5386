"""The claim over time, and among the models behind it."""

import numpy as np

from oneshot_core.analysis.curves import claim_curve, claim_times, reliability_curve
from oneshot_core.analysis.results import Analysis
from oneshot_core.claims.claim import Claim
from oneshot_core.inference.quantities import Reliability
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.presentation import formats
from oneshot_core.presentation.figures import marks, style
from oneshot_core.presentation.figures.bounds import Bar, bars_figure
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
    bars = [Bar("The claim", style.CLAIM, claim.lower_bound)]
    bars += [
        Bar(f"{DISTRIBUTIONS[each].label} alone", style.ROBUST, low)
        for each, _, low in claim.models_alone
        if low is not None
    ]
    return bars_figure(answers.design, claim.quantity, bars, answers.settings.required)
