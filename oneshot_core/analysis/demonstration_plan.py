"""The plan of a pass-or-fail test, at use or after accelerated ageing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.in_hand import InHand
from oneshot_core.analysis.plan_entries import entered, nothing_wore_out, values_of
from oneshot_core.analysis.plan_request import FOLLOW_UP, PlannedStress, PlanRequest
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import InputError, quote
from oneshot_core.claims.candidates import DUDS
from oneshot_core.inference.quantities import require_time
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.planning.demonstration import (
    DemonstrationSize,
    demonstration_sizes,
    fewest_devices,
    share_failed_in_test,
)
from oneshot_core.planning.limits import grid
from oneshot_core.planning.over_ranges import lowest_over_ranges
from oneshot_core.planning.values import Layout, Plan, PlanningValues
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile

_GOOD_SHARE_OF_FAILURES = 0.2
_FEWEST_TO_DEMONSTRATE = 5
_NEEDS_KNOWLEDGE = (
    "An accelerated demonstration takes a constant shape, and any known share of duds must be below what the "
    "requirement allows."
)


@dataclass(frozen=True, eq=False)
class DemonstrationPlan:
    """`plan` is the test with no failure allowed. `equivalent_time` is its age at the use condition.

    Where the model has ranges, the size and that age are for their worst ends. A follow-up takes credit
    for the devices `in_hand`, of which none failed. If possible duds set the size, `devices_without_duds` would do
    once they are ruled out.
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
    devices_without_duds: int | None = None

    @property
    def is_too_harsh(self) -> bool:
        """Whether ageing far beyond the mission has traded the devices for trust in the assumed shape."""
        devices = self.sizes[0].devices + (self.in_hand.groups.device_count() if self.in_hand else 0)
        return (self.equivalent_time or 0) > (self.request.time or np.inf) and devices < _FEWEST_TO_DEMONSTRATE

    @property
    def time_worth_the_mission(self) -> float:
        """The ageing after which the shape would not matter."""
        assert self.request.time is not None
        assert self.equivalent_time is not None
        return float(self.plan.time[0]) * self.request.time / self.equivalent_time

    @property
    def has_ranges(self) -> bool:
        return any(isinstance(each, tuple) for each in self.request.model.known.values())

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
    aged_at = [_level_of_ageing(stress) for stress in stresses]
    age = request.time if request.longest is None else request.longest
    at_least = 0.0
    if request.kind == FOLLOW_UP and [len(group) for group in request.own_groups] == [2 + len(stresses)]:
        age, at_least, *aged_at = request.own_groups[0]
    layout = Layout(tuple(stress.name for stress in stresses), ("",) * len(stresses), request.time_unit)
    at_limit, if_good, equivalent, without_duds = 1 - required, 1 - good, age, None
    # The exact bound keeps duds out of its chance of no failure, so a plan that leads to it must too.
    has_duds = fitted and nothing_wore_out(fitted) and fitted.design.model.dud_rate
    if has_duds or age != request.time or aged_at != [stress.use for stress in stresses]:
        age = entered(age, "the mission time", "--time")
        require_time(age)
        sample = grid(
            [np.array([level, level + max(abs(level), 1) / 100]) for level in aged_at], np.array([age, 2 * age])
        )
        # Only the shape and the acceleration matter, so any life will do.
        values = values_of(replace(request, assumed={**request.assumed, "a0": 0.0}, anchor_share=None), sample, fitted)
        layout, test = values.layout, _Ageing(sample, age, dict(zip(values.layout.stress_names, aged_at, strict=True)))
        if required >= 1 - values.model.dud_rate:
            raise InputError(_NEEDS_KNOWLEDGE)
        if_good = values.model.dud_rate + (1 - values.model.dud_rate) * test.share_failed(values, good)
        at_limit = test.at_worst(values, lambda each: test.share_failed(each, required))
        equivalent = test.at_worst(values, test.equivalent_time)
        if not (values.model.knows_duds or DUDS in dict(settings.set_aside)) and at_limit > 1 - required:
            # No ageing brings out a dud sooner.
            without_duds = demonstration_sizes(at_limit, if_good, settings.confidence, 0)[0].devices
            at_limit = 1 - required
    in_hand = None
    if fitted and request.kind == FOLLOW_UP:
        assert age is not None
        devices = _still_needed(fitted, age, dict(zip(layout.stress_names, aged_at, strict=True)), required, settings)
        devices = max(devices, int(at_least))
        sizes, in_hand = [DemonstrationSize(0, devices, (1 - if_good) ** devices)], InHand.of(fitted)
        without_duds = None
    else:
        sizes = demonstration_sizes(at_limit, if_good, settings.confidence, request.failures_allowed)
    plan = Plan(np.array([age or np.nan]), np.array([aged_at]), np.array([float(sizes[0].devices)]))
    return DemonstrationPlan(
        request, layout, plan, sizes, required, good, settings.confidence, equivalent, in_hand, without_duds
    )


def _level_of_ageing(stress: PlannedStress) -> float:
    """A chamber holds one level, so a profile in use is no default for it."""
    in_use = None if isinstance(stress.use, StressProfile) else stress.use
    return entered(in_use if stress.high is None else stress.high, f"the level of {quote(stress.name)}", "--range")


class _Ageing(NamedTuple):
    """For a `time` at a `condition`. `sample` is any plan in which the stresses vary."""

    sample: Plan
    time: float
    condition: Condition

    def equivalent_time(self, values: PlanningValues) -> float:
        (in_use, sigma), (in_test, test_sigma) = (
            values.life_at(at, self.sample) for at in (values.mission.use, self.condition)
        )
        if not np.isclose(sigma, test_sigma):
            raise InputError(_NEEDS_KNOWLEDGE)
        return float(self.time * np.exp(min(in_use - in_test, 200)))

    def share_failed(self, values: PlanningValues, reliability: float) -> float:
        model, sigma = values.model, values.life_at(self.condition, self.sample)[1]
        extra_z = float(np.log(self.equivalent_time(values) / values.mission.time)) / sigma
        return share_failed_in_test(DISTRIBUTIONS[model.distribution], reliability, extra_z, model.dud_rate)

    def at_worst(self, values: PlanningValues, figure: Callable[[PlanningValues], float]) -> float:
        """The lowest that a figure becomes over the model's ranges."""
        return lowest_over_ranges(
            values.truth(self.sample)[0],
            lambda model: figure(replace(values, model=model).assuming({}, self.sample, None)),
        )


def _still_needed(passed: Analysis, time: float, condition: Condition, required: float, settings: Settings) -> int:
    """The fewest more devices with which, if none fails, the analysis of both tests meets the requirement."""
    source, mission = passed.design.source, passed.reliability
    levels = {**source.condition(int(source.time.argmax())), **condition}
    stresses = np.array([[levels[name] for name in source.stress_names]])

    def is_met(table: OneShotData) -> bool:
        return replace(passed.claimant, source=table).bound(mission, settings.confidence).value >= required

    def is_enough(devices: int) -> bool:
        return is_met(source.extended(np.array([time]), np.array([devices], float), np.zeros(1), stresses, mission.use))

    if is_met(source):
        raise InputError(
            f"The devices in hand already show a reliability of {required:g}. Ask for more, or a longer mission."
        )
    return fewest_devices(is_enough)
