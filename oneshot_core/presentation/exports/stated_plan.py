"""A plan as programs get it. These fields are a promise: add, but never rename or remove."""

import math
from dataclasses import dataclass, field

import numpy as np

from oneshot_core.analysis.demonstration_plan import DemonstrationPlan
from oneshot_core.analysis.plans import Planning
from oneshot_core.planning.demonstration import DemonstrationSize
from oneshot_core.planning.outlook import Outlook
from oneshot_core.presentation.plan import guess_label, lab_sheet, shortcoming_sentences, size_sentence


@dataclass(frozen=True)
class PlannedGroup:
    time: float | None
    devices: int
    stresses: dict[str, float]
    expected_failures: float


@dataclass(frozen=True)
class StatedPlan:
    """`standard_error` is that of z at the mission, at the chosen β; `standard_errors` are by maximum likelihood, for
    each plan that was compared. `devices_needed` is None without a requirement, or if no size is enough.
    `demonstration` is filled for a demonstration test alone. `sheet` is the lab's sheet as CSV.

    `devices_needed` is 0 if the data in hand already meet the requirement.
    """

    groups: tuple[PlannedGroup, ...]
    devices: int
    sheet: str = field(repr=False)
    standard_error: float | None = None
    standard_errors: dict[str, float] = field(default_factory=dict)
    outlook: Outlook | None = None
    devices_needed: int | None = None
    size_curve: tuple[tuple[int, float], ...] = ()
    if_wrong: dict[str, Outlook] = field(default_factory=dict)
    cost: float | None = None
    demonstration: tuple[DemonstrationSize, ...] = ()
    warnings: tuple[str, ...] = ()


def stated_plan(planned: Planning | DemonstrationPlan) -> StatedPlan:
    plan, sheet = planned.plan, lab_sheet(planned).to_csv().decode("utf-8-sig")
    layout, expected = planned.layout, planned.expected_failures if isinstance(planned, Planning) else np.zeros(1)
    groups = tuple(
        PlannedGroup(
            None if math.isnan(time) else time,
            int(devices),
            dict(zip(layout.stress_names, stresses, strict=True)),
            failures,
        )
        for time, stresses, devices, failures in zip(*(part.tolist() for part in (*plan, expected)), strict=True)
    )
    if isinstance(planned, DemonstrationPlan):
        return StatedPlan(
            groups,
            groups[0].devices,
            sheet,
            demonstration=tuple(planned.sizes),
            warnings=tuple(shortcoming_sentences(planned)),
        )
    curve, outlook = None if planned.trial.required is None else planned.size_curve(), planned.outlook()
    cautions = shortcoming_sentences(planned, outlook)
    if curve and (planned.is_already_met or (curve.needed or math.inf) > plan.devices.sum()):
        cautions.append(size_sentence(planned, curve))
    return StatedPlan(
        groups,
        int(plan.devices.sum()),
        sheet,
        planned.standard_error,
        {name: error for name, (_, error) in planned.alternatives.items()},
        outlook,
        curve.needed if curve else None,
        tuple(zip(map(int, curve.devices), curve.chances.tolist(), strict=True)) if curve else (),
        {guess_label(planned, guess): outlook for guess, outlook in planned.if_wrong()},
        None if planned.limits.budget is None else planned.limits.cost(plan),
        warnings=tuple(cautions),
    )
