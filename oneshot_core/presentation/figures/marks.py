"""The use condition, the mission, the claim and the service life, which look the same on every chart."""

from collections.abc import Iterable

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats
from oneshot_core.claims.claim import Claim
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Spec


def use_line(times: Floats, heights: Floats) -> Spec:
    return style.line(times, heights, "In use", {"color": style.ROBUST, "width": 2.5, "dash": "dash"})


def mission_star(answers: Analysis, height: Floats) -> Spec:
    star = {"color": style.ROBUST, "symbol": "star", "size": 13}
    name = style.mission_label(answers).replace("mission", "Mission", 1)
    return style.points(np.array([answers.reliability.time]), height, name, star, cliponaxis=False, zorder=1)


def claim_point(claim: Claim, time: float, height: float) -> Spec:
    """For a claim on reliability."""
    text = f"Claim: reliability ≥ {claims.low_text(claim).removeprefix('> ')}" if claim.lower_bound else "Claim: none"
    return claimed_points("Claim", [time], [height], [text])


def service_life_point(answers: Analysis) -> Spec:
    life, required = answers.service_life_claim, answers.settings.required
    assert life is not None
    assert required is not None
    text = f"Service life: {claims.service_life_text(answers)}"
    return claimed_points("Service life", [life.lower_bound], [required], [text], "diamond")


def claimed_points(name: str, x: list[float], y: list[float], texts: list[str], symbol: str = "hexagon") -> Spec:
    """The legend names them, since some curve would cross a label wherever it stood."""
    marker = {"color": style.CLAIM, "symbol": symbol, "size": 12}
    hover = {"text": list(map(style.as_plotly_text, texts)), "hovertemplate": "%{text}<extra></extra>"}
    return style.points(np.array(x), np.array(y), name, marker, cliponaxis=False, **hover)


def required_lines(side: str, values: Iterable[float | None]) -> list[Spec]:
    """A line at each required value on the "x" or the "y" axis. They share one entry in the legend."""
    entry = {"label": {}, "name": "Required", "legendgroup": "required"}
    places = [(value, None) if side == "x" else (None, value) for value in values if value is not None]
    return [style.rule("", x, y, style.ALERT) | entry | {"showlegend": not k} for k, (x, y) in enumerate(places)]
