"""A plan for the claim, which has to rule out duds as well as wear-out.

Where every group has some worn devices, any of those failures may be a dud, and more devices do little for the claim.
A group that is fired nearly new tells the two apart.
"""

from dataclasses import replace

import numpy as np

from oneshot_core.basics import MAX_MAGNITUDE
from oneshot_core.model.parameters import DUDS
from oneshot_core.model.specification import ESTIMATE
from oneshot_core.planning.limits import Limits
from oneshot_core.planning.practical import FEWEST_IN_A_GROUP
from oneshot_core.planning.precision import standard_error
from oneshot_core.planning.values import Plan, PlanningValues

_EARLY_SHARES = np.arange(1, 9) / 10
_DUD_SHARE = (DUDS, "")


def as_the_claim_doubts(values: PlanningValues, limits: Limits, required: float | None) -> PlanningValues:
    """The product that the claim has to rule out, which is the one to judge a plan's precision by.

    One of all the devices is a dud, since a test could miss that. The mission lasts at least until wear-out has taken
    half of what the requirement allows, or else a long life would seem to need no evidence.
    """
    if values.model.knows_duds:
        return values
    sample, mission = limits.sample(), values.mission
    design, (location, sigma) = values.truth(sample)[0], values.life_at(mission.use, sample)
    one_in_all = 1 / (1 + design.source.devices[: -len(sample.time)].sum() + limits.devices_for(np.zeros(1))[0])
    z = design.distribution.quantile(np.array(one_in_all if required is None else (1 - required) / 2))
    worn_by = float(np.exp(min(location + sigma * float(z), np.log(MAX_MAGNITUDE) - 1)))
    return replace(
        values,
        model=values.model if values.model.estimates_duds else values.model.with_duds(ESTIMATE),
        parameters={**values.parameters, _DUD_SHARE: max(values.parameters.get(_DUD_SHARE, 0.0), one_in_all)},
        mission=replace(mission, time=max(mission.time, worn_by)),
    )


def devices_to_fire_early(doubted: PlanningValues, plan: Plan, limits: Limits) -> int:
    """The devices, in tenths of the plan's, that do more in an early group than in their own."""
    devices = plan.devices.sum()
    counts = np.round(_EARLY_SHARES * devices).astype(int)
    counts = counts[(counts > 0) & (devices - counts >= FEWEST_IN_A_GROUP * len(plan.time))]

    def error(count: int) -> float:
        rest = plan._replace(devices=plan.devices * (1 - count / devices))
        return standard_error(doubted, with_early_group(doubted, rest, limits, count) if count else plan)

    return min([0, *counts.tolist()], key=error) if doubted.model.estimates_duds else 0


def with_early_group(values: PlanningValues, plan: Plan, limits: Limits, devices: int) -> Plan:
    """It comes first, at the shortest round time and the plan's mildest condition."""
    first = limits.round_times()[0]
    mildest = plan.stresses[values.chances(plan._replace(time=np.full(len(plan.time), first))).argmin()]
    return Plan(np.append(first, plan.time), np.vstack([mildest, plan.stresses]), np.append(devices, plan.devices))
