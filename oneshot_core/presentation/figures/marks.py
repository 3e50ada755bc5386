"""The use condition, the mission, the claim and the service life, which look the same on every chart."""

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats
from oneshot_core.claims.claim import Claim
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Spec

# The part of a chart's width that a point's label takes.
LABEL_ROOM = 0.3


def use_line(times: Floats, heights: Floats) -> Spec:
    return style.line(times, heights, "In use", {"color": style.ROBUST, "width": 2.5, "dash": "dash"})


def mission_star(answers: Analysis, height: Floats) -> Spec:
    star = {"color": style.ROBUST, "symbol": "star", "size": 13}
    name = style.mission_label(answers).replace("mission", "Mission", 1)
    return style.points(np.array([answers.reliability.time]), height, name, star, cliponaxis=False, zorder=1)


def claim_point(claim: Claim, time: float, height: float, side: str) -> Spec:
    """A claim on reliability. `side` is where its label stands."""
    text = f"Claim: reliability ≥ {claims.low_text(claim).removeprefix('> ')}" if claim.lower_bound else "Claim: none"
    return _labelled("Claim", time, height, text, side, "hexagon")


def service_life_point(answers: Analysis, side: str) -> Spec:
    life, required = answers.service_life_claim, answers.settings.required
    assert life is not None
    assert required is not None
    text = f"Service life: {claims.service_life_text(answers)}"
    return _labelled("Service life", life.lower_bound, required, text, side, "diamond")


def _labelled(name: str, time: float, height: float, text: str, side: str, symbol: str) -> Spec:
    marker = {"color": style.CLAIM, "symbol": symbol, "size": 12}
    return style.points(np.array([time]), np.array([height]), name, marker, cliponaxis=False) | {
        "mode": "markers+text",
        "text": [f"<b>{style.as_plotly_text(text)}</b>"],
        "textposition": side,
        "hovertemplate": "%{text}<extra></extra>",
        "showlegend": False,
    }
