"""The plan of a pass-or-fail test, at use or after accelerated ageing."""

from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.analysis.in_hand import InHand
from oneshot_core.analysis.plan_entries import entered, values_of
from oneshot_core.analysis.plan_request import FOLLOW_UP, PlanRequest
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import InputError, quote
from oneshot_core.inference.quantities import require_time
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.planning.demonstration import DemonstrationSize, demonstration_sizes, share_failed_in_test
from oneshot_core.planning.limits import grid
from oneshot_core.planning.values import Layout, Plan

_GOOD_SHARE_OF_FAILURES = 0.2
_FEWEST_TO_DEMONSTRATE = 5


@dataclass(frozen=True, eq=False)
class DemonstrationPlan:
    """`plan` is the test with no failure allowed. `equivalent_time` is its age at the use condition.

    A follow-up takes credit for the devices `in_hand`, of which none failed.
    """

    request: PlanRequest
    layout: Layout
    plan: Plan
    sizes: list[DemonstrationSize]
    required: float
    good: float
    confidence: float
    equivalent_time: float | None
    in_hand: InHand | None = None

    @property
    def is_too_harsh(self) -> bool:
        """Whether ageing far beyond the mission has traded the devices for trust in the assumed shape."""
        devices = self.sizes[0].devices + (self.in_hand.groups.device_count() if self.in_hand else 0)
        return self.is_accelerated and devices < _FEWEST_TO_DEMONSTRATE

    @property
    def is_accelerated(self) -> bool:
        return self.equivalent_time != self.request.time


def plan_demonstration(request: PlanRequest, settings: Settings, fitted: Analysis | None) -> DemonstrationPlan:
    required = entered(request.required, "the reliability to demonstrate", "--require")
    good = 1 - _GOOD_SHARE_OF_FAILURES * (1 - required) if request.good is None else request.good
    if not (0 < good < 1 and 0 <= request.failures_allowed <= 50):
        raise InputError(
            "A good product's reliability must lie between 0 and 1, and the failures allowed from 0 to 50."
        )
    stresses = request.stresses
    aged_at = [
        entered(stress.use if stress.high is None else stress.high, f"the level of {quote(stress.name)}", "--range")
        for stress in stresses
    ]
    age = request.time if request.longest is None else request.longest
    layout = Layout(tuple(stress.name for stress in stresses), ("",) * len(stresses), request.time_unit)
    at_limit, if_good, equivalent = 1 - required, 1 - good, age
    # The exact bound keeps duds out of its chance of no failure, so a plan that leads to it must too.
    has_duds = fitted and fitted.has_only_bounds and fitted.design.model.has_duds
    if has_duds or age != request.time or aged_at != [stress.use for stress in stresses]:
        age = entered(age, "the mission time", "--time")
        require_time(age)
        sample = grid(
            [np.array([level, level + max(abs(level), 1) / 100]) for level in aged_at], np.array([age, 2 * age])
        )
        # Only the shape and the acceleration matter, so any life will do.
        values = values_of(replace(request, assumed={**request.assumed, "a0": 0.0}, anchor_share=None), sample, fitted)
        model, layout = values.model, values.layout
        (in_use, sigma), (in_test, test_sigma) = (
            values.life_at(at, sample)
            for at in (values.mission.use, dict(zip(layout.stress_names, aged_at, strict=True)))
        )
        if not np.isclose(sigma, test_sigma) or model.estimates_duds or required >= 1 - model.dud_rate:
            raise InputError(
                "An accelerated demonstration takes a constant shape, and a known share of duds below what the "
                "requirement allows, or none."
            )
        equivalent = float(age * np.exp(min(in_use - in_test, 200)))
        extra_z, family = float(np.log(equivalent / values.mission.time)) / sigma, DISTRIBUTIONS[model.distribution]
        at_limit, if_good = (share_failed_in_test(family, each, extra_z, model.dud_rate) for each in (required, good))
        if_good = model.dud_rate + (1 - model.dud_rate) * if_good
    level, allowed, in_hand = settings.confidence, request.failures_allowed, None
    if fitted and fitted.has_only_bounds and request.kind == FOLLOW_UP:
        level, allowed = _confidence_still_needed(fitted, required, level), 0
        in_hand = InHand.of(fitted)
    sizes = demonstration_sizes(at_limit, if_good, level, allowed)
    plan = Plan(np.array([age or np.nan]), np.array([aged_at]), np.array([float(sizes[0].devices)]))
    return DemonstrationPlan(request, layout, plan, sizes, required, good, settings.confidence, equivalent, in_hand)


def _confidence_still_needed(passed: Analysis, required: float, confidence: float) -> float:
    """A product that just misses the requirement must pass both tests, so the two chances multiply."""
    risk = (1 - confidence) / max(passed.own.requirement_test(passed.reliability, required, confidence).pvalue, 1e-300)
    if risk >= 1:
        raise InputError(
            f"The devices in hand already show a reliability of {required:g}. Ask for more, or a longer mission."
        )
    return 1 - risk
