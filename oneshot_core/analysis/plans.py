"""From a request to a plan and its prospects. The page, the command line and the API all come in here."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.analysis.entry import Results, analyse
from oneshot_core.analysis.plan_request import (
    DEFAULT_DEVICES,
    DEMONSTRATION,
    FOLLOW_UP,
    PLAN_KINDS,
    PlannedStress,
    PlanRequest,
)
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.data import Floats, distinct_rows, sum_by
from oneshot_core.errors import InputError, NoEstimateError, require_choice
from oneshot_core.inference.bootstrap import require_runs
from oneshot_core.inference.quantities import Reliability, require_time
from oneshot_core.inference.requirement import require_reliability
from oneshot_core.lazy import lazy
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.known import shape_name
from oneshot_core.model.relations import RELATIONS
from oneshot_core.phrases import quote
from oneshot_core.planning.demonstration import DemonstrationSize, demonstration_sizes, share_failed_in_test
from oneshot_core.planning.limits import MOST_DEVICES, Limits, grid
from oneshot_core.planning.outlook import (
    Outlook,
    SizeCurve,
    Trial,
    Watch,
    WrongGuess,
    outlook,
    predicted_error,
    simulated_counts,
    size_curve,
    wrong_guesses,
)
from oneshot_core.planning.practical import failures_wanted, recommend
from oneshot_core.planning.precision import best_possible, standard_error
from oneshot_core.planning.values import Anchor, Layout, Plan, PlanningValues
from oneshot_core.reading.values.units import find_unit

_HOURS_IN_A_WEEK = 168
_GOOD_SHARE_OF_FAILURES = 0.2
_USELESS_ERROR = 100.0
_FEWEST_TO_DEMONSTRATE = 5


@dataclass(frozen=True, eq=False)
class Planning:
    """A new test or a follow-up. `plan` is the user's own if they gave one, and otherwise the recommended one."""

    request: PlanRequest
    values: PlanningValues
    limits: Limits
    trial: Trial

    @lazy
    def recommended(self) -> Plan:
        plan = recommend(self.values, self.limits)
        if not standard_error(self.values, plan) < _USELESS_ERROR:
            raise InputError(
                "No plan within these limits gives an estimate: nearly all the devices would survive, or nearly all "
                "would fail. Check the planning values, or change the longest test or the range of stress."
            )
        return plan

    @lazy
    def plan(self) -> Plan:
        if not self.request.own_groups:
            return self.recommended
        width = 2 + len(self.limits.ranges)
        for number, row in enumerate(self.request.own_groups, 1):
            if len(row) != width or not (0 < row[0] < np.inf and 1 <= row[1] <= MOST_DEVICES and row[1] % 1 == 0):
                raise InputError(
                    f"Group {number} of your plan needs a positive time, a whole number of devices, and a level for "
                    "each stress."
                )
        rows = np.array(self.request.own_groups, dtype=float)
        plan = Plan(rows[:, 0], rows[:, 2:], rows[:, 1])
        if not standard_error(self.values, plan) < _USELESS_ERROR:
            raise InputError(
                "Your plan cannot give an estimate. Add pulls or levels at which some fail and some survive."
            )
        return plan

    @lazy
    def expected_failures(self) -> Floats:
        return self.values.chances(self.plan) * self.plan.devices

    @lazy
    def alternatives(self) -> dict[str, tuple[Plan, float]]:
        """Each with its standard error by maximum likelihood."""
        devices = float(self.recommended.devices.sum())
        plans = {"own": self.plan} if self.request.own_groups else {}
        plans |= {"recommended": self.recommended, "even": self.limits.even_plan(devices)}
        found = {name: (plan, standard_error(self.values, plan)) for name, plan in plans.items()}
        if old := self.values.in_hand:
            aged = old.take((old.time > 0) & old.is_new)
            again = Plan(aged.time, aged.stresses, aged.devices * devices / aged.devices.sum())
            return found | {"repeat": (again, standard_error(self.values, again))}
        best = best_possible(self.values, self.limits.fine_grid(), devices)
        return found | ({"best": best} if best else {})

    @lazy
    def standard_error(self) -> float:
        return predicted_error(self.values, self.plan, self.trial.beta)

    @property
    def shortcomings(self) -> list[str]:
        """Codes for what is wrong with the plan."""
        plan, limits = self.plan, self.limits
        by_level = sum_by(distinct_rows(np.column_stack([plan.stresses, 0 * plan.time]))[1], self.expected_failures)
        low, high = np.array(limits.ranges).reshape(-1, 2).T
        found = {
            "few_failures": self.values.in_hand is None and by_level.min() < 0.8 * failures_wanted(plan.devices.sum()),
            "beyond_limits": (plan.time > limits.longest).any()
            or ((plan.stresses < low) | (plan.stresses > high)).any(),
            "over_budget": limits.budget is not None and limits.cost(plan) > limits.budget,
        }
        return [code for code, applies in found.items() if applies]

    def outlook(self, watch: Watch = lambda share: None) -> Outlook:
        return outlook(self.values, self.plan, self.trial, watch)

    def size_curve(self, watch: Watch = lambda share: None) -> SizeCurve:
        return size_curve(self.values, self.plan, self.trial, self.request.wanted_chance, watch)

    def if_wrong(self, watch: Watch = lambda share: None) -> list[tuple[WrongGuess, Outlook]]:
        guesses, found = wrong_guesses(self.values, self.plan), []
        for guess in guesses:
            found.append((guess, outlook(guess.values, self.plan, self.trial)))
            watch(len(found) / len(guesses))
        return found

    def claim_outlook(self, runs: int, watch: Watch = lambda share: None) -> Outlook:
        """With the whole claim in place of the chosen model's bound, which takes about half a second a run."""
        require_runs(runs, self.trial.seed, fewest=1)
        lows = []
        for low in self._claims(runs):
            lows.append(low)
            watch(len(lows) / runs)
        return Outlook.of(self.values, self.plan, np.array(lows), self.trial.required)

    def _claims(self, runs: int) -> Iterator[float]:
        values, trial, table = self.values, self.trial, self.values.truth(self.plan)[0].data
        settings = Settings(trial.beta, values.model, values.mission.use, values.mission.time, trial.level)
        for batch in simulated_counts(values, self.plan, runs, trial.seed):
            for failures in batch[0].T:
                try:
                    results = analyse(replace(table, failures=failures.copy()), settings)
                    yield results.claim_on(results.lead).lower_bound
                except NoEstimateError:
                    yield np.nan


@dataclass(frozen=True, eq=False)
class DemonstrationPlan:
    """`plan` is the test with no failure allowed. `equivalent_time` is its age at the use condition."""

    request: PlanRequest
    layout: Layout
    plan: Plan
    sizes: list[DemonstrationSize]
    required: float
    good: float
    level: float
    equivalent_time: float | None

    @property
    def is_too_harsh(self) -> bool:
        """Whether ageing far beyond the mission has traded the devices for trust in the assumed shape."""
        return self.is_accelerated and self.sizes[0].devices < _FEWEST_TO_DEMONSTRATE

    @property
    def is_accelerated(self) -> bool:
        return self.equivalent_time != self.request.time


def make_plan(request: PlanRequest, settings: Settings, fitted: Results | None = None) -> Planning | DemonstrationPlan:
    """`settings` give β, the confidence and the seed, and with `fitted` the mission and the requirement."""
    require_choice("kind of plan", request.kind, PLAN_KINDS)
    if request.kind == FOLLOW_UP and not request.from_fit:
        raise InputError("A follow-up adds to data in hand. Load those data, or plan a new test.")
    if request.from_fit:
        if not isinstance(fitted, Analysis):
            raise InputError("These data give no estimate to plan from. Type the planning values instead.")
        request = _completed_by(request, fitted)
    if request.required is not None:
        require_reliability(request.required)
    if not 0.05 <= request.wanted_chance <= 0.99:
        raise InputError(f"The wanted chance is {100 * request.wanted_chance:g}%; it must be from 5 to 99%.")
    require_runs(request.runs, settings.seed, fewest=20)
    source = fitted if request.from_fit and isinstance(fitted, Analysis) else None
    if request.kind == DEMONSTRATION:
        return _demonstration(request, settings, source)
    limits = _limits(request)
    values = _values(request, grid(limits.round_levels(), limits.round_times()[-2:]), source)
    trial = Trial(settings.beta, settings.level, request.required, request.runs, settings.seed)
    planning = Planning(request, values, limits, trial)
    if request.devices is None and request.budget is None and request.required is not None and not request.own_groups:
        needed = planning.size_curve().needed
        return replace(planning, limits=replace(limits, devices=needed)) if needed else planning
    return planning


def _completed_by(request: PlanRequest, fitted: Analysis) -> PlanRequest:
    """Ranges and the longest test default to those of the data."""
    data, settings = fitted.design.aged, fitted.settings
    given = {stress.name: stress for stress in request.stresses}
    stresses = []
    for name in data.stress_names:
        stress, tested = given.get(name, PlannedStress(name)), data.stress(name)
        low, high = (
            float(end(tested)) if own is None else own for own, end in ((stress.low, np.min), (stress.high, np.max))
        )
        stresses.append(PlannedStress(name, low, high, fitted.reliability.use[name], anchor=stress.anchor))
    longest = float(data.time.max()) if request.longest is None else request.longest
    return replace(
        request,
        stresses=tuple(stresses),
        time=fitted.reliability.time,
        time_unit=data.time_unit,
        required=settings.required,
        longest=longest,
        shape=None,
    )


def _entered(value: float | None, what: str) -> float:
    if value is None or not np.isfinite(value):
        raise InputError(f"The plan needs {what}.")
    return value


def _limits(request: PlanRequest) -> Limits:
    ranges = []
    for stress in request.stresses:
        low, high = (_entered(end, f"the range of {quote(stress.name)} (--range)") for end in (stress.low, stress.high))
        if low > high:
            raise InputError(
                f"The range of {quote(stress.name)} runs from {low:g} down to {high:g}. Give the lowest first."
            )
        ranges.append((low, high))
    longest = _entered(request.longest, "the longest test (--longest)")
    if request.budget is None:
        return Limits(tuple(ranges), longest, DEFAULT_DEVICES if request.devices is None else request.devices)
    unit = find_unit(request.time_unit)
    weeks = unit.scale / _HOURS_IN_A_WEEK if unit and unit.dimension == "time" else 1.0
    device_cost = _entered(request.device_cost, "the cost of a device beside the budget (--device-cost)")
    return Limits(tuple(ranges), longest, 1, request.budget, device_cost, (request.chamber_cost or 0.0) * weeks)


def _values(request: PlanRequest, sample: Plan, fitted: Analysis | None) -> PlanningValues:
    stresses, assumed = request.stresses, dict(request.assumed)
    if fitted:
        values = PlanningValues.of_fit(fitted.fit, fitted.reliability, follows_up=request.kind == FOLLOW_UP)
    else:
        names = tuple(stress.name for stress in stresses)
        if len(set(filter(str.strip, names))) < len(names):
            raise InputError("Each stress needs a name of its own.")
        model = replace(request.model, relations={stress.name: stress.relation for stress in stresses})
        use = {stress.name: _entered(stress.use, f"{quote(stress.name)} in use (--use)") for stress in stresses}
        layout = Layout(names, tuple(RELATIONS[stress.relation].unit for stress in stresses), request.time_unit)
        values = PlanningValues(
            model, {}, layout, Reliability(_entered(request.time, "the mission time (--time)"), use)
        )
        assumed |= {f"{RELATIONS[s.relation].constant}:{s.name}": s.effect for s in stresses if s.effect is not None}
        if request.shape is not None and DISTRIBUTIONS[model.distribution].has_shape:
            assumed[shape_name(model)] = request.shape
    anchor = None
    if request.anchor_share is not None and request.anchor_time is not None:
        at = {stress.name: _entered(stress.anchor, f"the anchor's {quote(stress.name)}") for stress in stresses}
        anchor = Anchor(request.anchor_share, request.anchor_time, at)
    return values.assuming(assumed, sample, anchor)


def _demonstration(request: PlanRequest, settings: Settings, fitted: Analysis | None) -> DemonstrationPlan:
    required = _entered(request.required, "the reliability to demonstrate (--require)")
    good = 1 - _GOOD_SHARE_OF_FAILURES * (1 - required) if request.good is None else request.good
    if not (0 < good < 1 and 0 <= request.failures_allowed <= 50):
        raise InputError(
            "A good product's reliability must lie between 0 and 1, and the failures allowed from 0 to 50."
        )
    stresses = request.stresses
    aged_at = [
        _entered(stress.use if stress.high is None else stress.high, f"the level of {quote(stress.name)}")
        for stress in stresses
    ]
    age = request.time if request.longest is None else request.longest
    layout = Layout(tuple(stress.name for stress in stresses), ("",) * len(stresses), request.time_unit)
    at_limit, if_good, equivalent = 1 - required, 1 - good, age
    if age != request.time or aged_at != [stress.use for stress in stresses]:
        age = _entered(age, "the mission time (--time)")
        require_time(age)
        sample = grid(
            [np.array([level, level + max(abs(level), 1) / 100]) for level in aged_at], np.array([age, 2 * age])
        )
        # Only the shape and the acceleration matter, so any life will do.
        values = _values(replace(request, assumed={**request.assumed, "a0": 0.0}, anchor_share=None), sample, fitted)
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
    sizes = demonstration_sizes(at_limit, if_good, settings.level, request.failures_allowed)
    plan = Plan(np.array([age or np.nan]), np.array([aged_at]), np.array([float(sizes[0].devices)]))
    return DemonstrationPlan(request, layout, plan, sizes, required, good, settings.level, equivalent)
