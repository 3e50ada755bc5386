"""The figures that the Estimate page and the report open on. Each keeps its name and place everywhere."""

import math
from typing import NamedTuple

from oneshot_core.analysis.acceleration import harshest_acceleration
from oneshot_core.analysis.results import Analysis
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.models import energy_text, factor_text

_NONE, _LONGEST_LOT = "none", 14


class Tile(NamedTuple):
    """`met` is given on the claim's tile alone, and only if a reliability is required."""

    name: str
    value: str
    remark: str
    met: bool | None = None
    says_something: bool = True


def claim_tile(answers: Analysis) -> Tile:
    claim, required = answers.claim, answers.settings.required
    assert claim is not None
    lot = formats.shortened(" ".join(claim.found.lot), _LONGEST_LOT) if claim.found.lot else ""
    name = f"Claim, {formats.percent(claim.confidence)}{f', for {lot}' if lot else ' confidence'}"
    value = f"≥{claims.low_text(claim).removeprefix('> ')}" if claim.lower_bound else _NONE
    if required is None or claim.met is None:
        return Tile(name, value, "No requirement given" if answers.settings.time else _life_name(answers))
    return Tile(name, value, f"{formats.given(required)} {'is met' if claim.met else 'not demonstrated'}", claim.met)


def service_life_tile(answers: Analysis) -> Tile:
    required = answers.settings.required
    if required is None:
        return Tile("Service life", formats.MISSING, "Needs a requirement", says_something=False)
    return Tile("Service life", claims.service_life_text(answers), f"at {formats.given(required)}")


def estimate_tile(answers: Analysis) -> Tile:
    if not answers.has_estimate:
        return Tile("Estimate", _NONE, "Not from these data", says_something=False)
    value = answers.lead.value(answers.fit)
    text = labels.value_text(answers.lead, value) if math.isfinite(value) else _NONE
    return Tile("Estimate", text, f"Robustness {answers.fit.beta:g}")


def acceleration_tile(answers: Analysis) -> Tile:
    """The activation energy if there is one, with the acceleration from the hottest oven."""
    design, found = answers.design, harshest_acceleration(answers)
    heat = next((stress for stress in design.stresses if stress.relation.unit), None)
    name = "Activation energy" if heat else "Acceleration"
    if found is None:
        return Tile(name, _NONE, "Not from these data", says_something=False)
    factor, test = f"×{factor_text(found)}", labels.brief_condition(design.data, found.test)
    if heat is None:
        return Tile(name, factor, f"from {test}")
    name += ", given" * (heat in design.stresses_known)
    return Tile(name, f"{energy_text(found.effects[heat])} eV", f"{factor} from {test}")


def _life_name(answers: Analysis) -> str:
    """With no mission time the figures are lives, and need their unit."""
    return labels.quantity_label(answers.design, answers.lead)


def tiles(answers: Analysis) -> list[Tile]:
    """The use condition must be known."""
    shown = [claim_tile(answers), service_life_tile(answers), estimate_tile(answers)]
    return [*shown, acceleration_tile(answers)] if answers.design.stresses else shown
