"""A use profile, and the life that remains after storage, in sentences and a table."""

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import Ageing, ageing_in_use, device_age
from oneshot_core.basics import sum_by
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.table import Cell, ResultTable, Shown

_MOST_ROWS = 12


def profile_sentence(analysis: Analysis) -> str:
    """Empty unless a stress varies in use."""
    ageing = ageing_in_use(analysis)
    if ageing is None:
        return ""
    data, names = analysis.design.data, [stress.name for stress in ageing.profiles]
    constant = labels.condition(data, {name: float(f"{ageing.equivalent[name]:.3g}") for name in names})
    first, profile = next(iter(ageing.profiles.items()))
    mean = f"{formats.number(profile.mean, digits=3)} {first.unit}".strip()
    return (
        f"By the estimate, this profile ages like a constant {constant}, where its mean is {mean}. The harshest tenth "
        f"of the time does {ageing.in_harshest_tenth:.0%} of the ageing."
    )


def profile_table(analysis: Analysis) -> ResultTable:
    """It has no rows unless a stress varies in use. The many rows of a log are pooled into bands."""
    ageing = ageing_in_use(analysis)
    stresses = [labels.with_unit(stress.name, stress.unit) for stress in ageing.profiles] if ageing else []
    note = "The claim allows for the uncertainty in these shares. A constant equivalent would not."
    columns = [*stresses, "Share of the time", "Share of the ageing"]
    return ResultTable("Which levels do the ageing", columns, _rows(ageing) if ageing else [], note)


def remaining_life_sentence(analysis: Analysis) -> str:
    age, claim, unit = device_age(analysis), analysis.service_life_claim, analysis.unit
    if age is None or claim is None or not analysis.has_service_life:
        return ""
    device = f"a device aged {formats.number(age / unit.length, digits=3)} {unit.name}".strip()
    if claim.lower_bound <= age:
        return f"That is the total since new, so none of it remains for {device}."
    left = f"{formats.number((claim.lower_bound - age) / unit.length, formats.DOWN, digits=3)} {unit.name}".strip()
    return f"That is the total since new: {left} remain for {device}."


def _rows(ageing: Ageing) -> list[list[Cell]]:
    values = [np.array(profile.values) for profile in ageing.profiles.values()]
    weights, first = next(iter(ageing.profiles.values())).weights, values[0]
    edges = np.linspace(first.min(), first.max(), _MOST_ROWS + 1)[1:-1]
    key = np.searchsorted(edges, first) if len(first) > _MOST_ROWS else np.lexsort(values[::-1]).argsort()
    band = np.unique(key, return_inverse=True)[1]
    return [
        [
            *(labels.span(each[band == index]) for each in values),
            *(Shown(share, f"{share:.1%}") for share in shares),
        ]
        for index, shares in enumerate(
            zip(sum_by(band, weights).tolist(), sum_by(band, ageing.shares).tolist(), strict=True)
        )
    ]
