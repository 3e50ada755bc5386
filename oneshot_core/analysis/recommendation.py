"""The searches behind a plan. They weigh plans by maximum likelihood, so they outlast a move of the slider."""

from dataclasses import dataclass
from typing import Self

from oneshot_core.analysis.plan_entries import limits_of, values_of
from oneshot_core.analysis.plan_request import PlanRequest
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import InputError, lazy
from oneshot_core.planning.duds import as_the_claim_doubts, devices_to_fire_early, with_early_group
from oneshot_core.planning.limits import Limits
from oneshot_core.planning.practical import recommend
from oneshot_core.planning.precision import best_possible, standard_error
from oneshot_core.planning.values import Plan, PlanningValues

_USELESS_ERROR = 100.0


@dataclass(frozen=True, eq=False)
class Recommendation:
    """A plan may fire some devices early, to rule out duds."""

    values: PlanningValues
    limits: Limits
    required: float | None

    @classmethod
    def of(cls, request: PlanRequest, fitted: Analysis | None) -> Self:
        limits = limits_of(request)
        return cls(values_of(request, limits.sample(), fitted), limits, request.required)

    @lazy
    def judged_by(self) -> PlanningValues:
        """The values at which plans are compared."""
        return as_the_claim_doubts(self.values, self.limits, self.required)

    @lazy
    def early_devices(self) -> int:
        return devices_to_fire_early(self.judged_by, self._for_wear_out, self.limits)

    @lazy
    def plan(self) -> Plan:
        if not self.early_devices:
            return self._for_wear_out
        aged = recommend(self.values, self.limits.without(self.early_devices))
        return with_early_group(self.values, aged, self.limits, self.early_devices)

    @lazy
    def _for_wear_out(self) -> Plan:
        plan = recommend(self.values, self.limits)
        if not gives_an_estimate(self.values, plan):
            raise InputError(
                "No plan within these limits gives an estimate: nearly all the devices would survive, or nearly all "
                "would fail. Check the planning values, or change the longest test or the range of stress."
            )
        return plan

    @lazy
    def theoretical_best(self) -> tuple[Plan, float] | None:
        """With as many devices, and its standard error."""
        return best_possible(self.judged_by, self.limits.fine_grid(), float(self.plan.devices.sum()))


def gives_an_estimate(values: PlanningValues, plan: Plan) -> bool:
    return standard_error(values, plan) < _USELESS_ERROR
