"""A use profile, and the life that remains after storage, in sentences and a table."""

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import ageing_in_use, device_age, profiles_in_use
from oneshot_core.basics import Floats, listing, sum_by
from oneshot_core.model.terms import Stress
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.table.data import Condition
from oneshot_core.table.histories import StressProfile, logged

_MOST_ROWS = 12


def log_sentence(use: Condition) -> str:
    """Empty unless the use condition is from a log."""
    return " ".join(profile.source for profile in logged(use))


def profile_sentence(analysis: Analysis) -> str:
    """Empty unless a stress varies in use."""
    ageing = ageing_in_use(analysis)
    if ageing is None:
        return ""
    profiles = profiles_in_use(analysis)
    values = (f"{formats.number(ageing.equivalent[each.name], digits=3)} {each.unit}".strip() for each in profiles)
    constant, (first, profile) = listing(values), next(iter(profiles.items()))
    mean = f"{formats.number(profile.mean, digits=3)} {first.unit}".strip()
    return (
        f"By the estimate, this profile ages like a constant {constant}, where its mean is {mean}. The harshest tenth "
        f"of the time does {ageing.in_harshest_tenth:.0%} of the ageing."
    )


def profile_table(analysis: Analysis) -> ResultTable:
    """It has no rows unless a stress varies in use. The many rows of a log are pooled into bands."""
    profiles, ageing = profiles_in_use(analysis), ageing_in_use(analysis)
    columns = [*(labels.with_unit(stress.name, stress.unit) for stress in profiles), "Share of the time"]
    shares = [profile.weights for profile in profiles.values()][:1]
    if ageing is None:
        return ResultTable("The profile in use", columns, _rows(profiles, shares) if profiles else [])
    note = "The claim allows for the uncertainty in the shares of the ageing. A constant equivalent would not."
    rows = _rows(profiles, [*shares, ageing.shares])
    return ResultTable("The profile in use", [*columns, "Share of the ageing"], rows, note)


def remaining_life_sentence(analysis: Analysis) -> str:
    age, claim, unit = device_age(analysis), analysis.service_life_claim, analysis.unit
    if age is None or claim is None or not analysis.has_service_life:
        return ""
    device = f"a device aged {formats.number(age / unit.length, digits=3)} {unit.name}".strip()
    if claim.lower_bound <= age:
        return f"That is the total since new, so none of it remains for {device}."
    left = f"{formats.number((claim.lower_bound - age) / unit.length, formats.DOWN, digits=3)} {unit.name}".strip()
    return f"That is the total since new: {left} remain for {device}."


def _rows(profiles: dict[Stress, StressProfile], shares: list[Floats]) -> list[list[Cell]]:
    values = [np.array(profile.values) for profile in profiles.values()]
    first = values[0]
    edges = np.linspace(first.min(), first.max(), _MOST_ROWS + 1)[1:-1]
    key = np.searchsorted(edges, first) if len(first) > _MOST_ROWS else np.lexsort(values[::-1]).argsort()
    band = np.unique(key, return_inverse=True)[1]
    totals = np.column_stack([sum_by(band, each) for each in shares]).tolist()
    return [
        [*(labels.span(each[band == index]) for each in values), *(Shown(share, f"{share:.1%}") for share in row)]
        for index, row in enumerate(totals)
    ]
