"""From a request to a plan and its prospects. The page, the command line and the API all come in here."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.analysis.demonstration_plan import DemonstrationPlan, plan_demonstration
from oneshot_core.analysis.in_hand import InHand
from oneshot_core.analysis.plan_entries import completed_by, nothing_wore_out, values_of
from oneshot_core.analysis.plan_request import (
    DEMONSTRATION,
    FOLLOW_UP,
    NEW_TEST,
    PLAN_KINDS,
    PlanRequest,
)
from oneshot_core.analysis.recommendation import Recommendation, gives_an_estimate
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import Floats, InputError, distinct_rows, lazy, require_choice, sum_by
from oneshot_core.claims.weighing import LIFE_PRIORS
from oneshot_core.inference.bootstrap import require_runs
from oneshot_core.inference.requirement import require_reliability
from oneshot_core.planning.claims import Claiming, Watch
from oneshot_core.planning.limits import MOST_DEVICES, Limits
from oneshot_core.planning.outlook import (
    Outlook,
    SizeCurve,
    Trial,
    WrongGuess,
    outlook,
    predicted_error,
    size_curve,
    wrong_guesses,
)
from oneshot_core.planning.practical import failures_wanted, whole_devices
from oneshot_core.planning.precision import standard_error
from oneshot_core.planning.values import Layout, Plan, PlanningValues


@dataclass(frozen=True, eq=False)
class Planning:
    """A new test or a follow-up. `plan` is the user's own if they gave one, and otherwise the recommended one.

    `source` has the data to plan from, if any. `sized_by` is the curve that set the size, if that was left open.
    """

    request: PlanRequest
    recommendation: Recommendation
    trial: Trial
    source: Analysis | None = None
    sized_by: SizeCurve | None = None

    @property
    def earlier(self) -> Analysis | None:
        """What a follow-up adds to."""
        return self.source if self.request.kind == FOLLOW_UP else None

    @lazy
    def in_hand(self) -> InHand | None:
        return InHand.of(self.earlier) if self.earlier else None

    @property
    def is_from_best_model(self) -> bool:
        """Whether the data, and not the user, chose the model that is taken to be true."""
        return self.source is not None and not self.request.overrules_fit

    @lazy
    def is_already_met(self) -> bool:
        """Whether the data in hand meet the requirement without a follow-up."""
        earlier, trial = self.earlier, self.trial
        return bool(earlier and trial.required is not None and earlier.claim_on(earlier.reliability).met)

    @lazy
    def ranged_values(self) -> dict[str, float]:
        """The planning value of each parameter that has a known range, under the user's name for it."""
        return self.values.within_ranges(self.limits.sample())

    @lazy
    def stands_alone(self) -> bool:
        """Whether all the precision comes from the plan's own devices, so that it grows with their number."""
        design = self.recommendation.judged_by.truth(self.recommended)[0]
        return not design.confined and len(design.data) == len(self.recommended.time)

    @property
    def values(self) -> PlanningValues:
        return self.recommendation.values

    @property
    def limits(self) -> Limits:
        return self.recommendation.limits

    @property
    def layout(self) -> Layout:
        return self.values.layout

    @property
    def recommended(self) -> Plan:
        return self.recommendation.plan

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
        if not gives_an_estimate(self.values, plan):
            raise InputError(
                "Your plan cannot give an estimate. Add pulls or levels at which some fail and some survive."
            )
        return plan

    @property
    def early_devices(self) -> int:
        """Those of the first group, if that is there to rule out duds."""
        return 0 if self.request.own_groups else self.recommendation.early_devices

    @lazy
    def expected_failures(self) -> Floats:
        return self.values.chances(self.plan) * self.plan.devices

    @lazy
    def alternatives(self) -> dict[str, tuple[Plan, float]]:
        """Each with its standard error by maximum likelihood."""
        devices, values = float(self.recommended.devices.sum()), self.recommendation.judged_by
        plans = {"own": self.plan} if self.request.own_groups else {}
        plans |= {"recommended": self.recommended, "even": self.limits.even_plan(devices)}
        found = {name: (plan, standard_error(values, plan)) for name, plan in plans.items()}
        if old := self.values.in_hand:
            if not old.is_new.all() or old.histories:
                # A plan inspects each device once and at one stress, so it cannot repeat any other test.
                return found
            aged = old.take(old.is_aged)
            again = Plan(aged.time, aged.stresses, aged.devices * devices / aged.devices.sum())
            return found | {"repeat": (again, standard_error(values, again))}
        best = self.recommendation.theoretical_best if self.stands_alone else None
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
        aged = plan.devices.sum() - self.early_devices
        found = {
            "few_failures": self.values.in_hand is None and by_level.min() < 0.8 * failures_wanted(aged),
            "beyond_limits": (plan.time > limits.longest).any()
            or ((plan.stresses < low) | (plan.stresses > high)).any(),
            "over_budget": limits.budget is not None and limits.cost(plan) > limits.budget,
        }
        return [code for code, applies in found.items() if applies]

    def outlook(self, watch: Watch = lambda share: None) -> Outlook:
        return outlook(self.values, self.plan, self.trial, watch)

    def size_curve(self, watch: Watch = lambda share: None) -> SizeCurve:
        wanted = self.request.wanted_chance
        if self.is_already_met:
            return SizeCurve(np.empty(0), np.empty(0), 0)
        return self.sized_by or size_curve(self.values, self.plan, self._resized, self.trial, wanted, watch)

    def _resized(self, devices: int) -> Plan:
        """The plan that this many devices would get. The user's own, or one for a budget, keeps its shares."""
        if self.request.own_groups or self.limits.budget is not None:
            return self.plan._replace(devices=whole_devices(self.plan.devices, devices))
        return replace(self.recommendation, limits=replace(self.limits, devices=devices)).plan

    def if_wrong(self, watch: Watch = lambda share: None) -> list[tuple[WrongGuess, Outlook]]:
        guesses, found = [*self._other_distributions(), *wrong_guesses(self.values, self.plan)], []
        for guess in guesses:
            found.append((guess, outlook(guess.values, self.plan, self.trial)))
            watch(len(found) / len(guesses))
        return found

    def _other_distributions(self) -> list[WrongGuess]:
        """Data seldom tell them apart, yet the chance of a pass may hang on which is true."""
        found = []
        for name in LIFE_PRIORS if self.is_from_best_model else ():
            with suppress(InputError):
                found.append(values_of(self.request, self.limits.sample(), self.source, name))
        others = {each.model.distribution: each for each in found}
        return [WrongGuess(values) for name, values in others.items() if name != self.values.model.distribution]


def _claiming(settings: Settings, source: Analysis | None, kind: str) -> Claiming:
    if source is None or kind != FOLLOW_UP:
        return Claiming(frozenset(dict(settings.set_aside)))
    claim = source.claim_on(source.reliability)
    return Claiming.following(claim, source.worst)


def _usable(fitted: Analysis | None, kind: str) -> Analysis:
    assert fitted is not None
    if not nothing_wore_out(fitted):
        return fitted
    if kind == NEW_TEST:
        raise InputError(
            "Nothing failed, so there is no estimate of life to plan a new test from. Plan a follow-up or a "
            "demonstration, which need none, or type the planning values."
        )
    return fitted


def make_plan(
    request: PlanRequest,
    settings: Settings,
    fitted: Analysis | None = None,
    recommend: Callable[[PlanRequest, Analysis | None], Recommendation] = Recommendation.of,
    watch: Watch = lambda share: None,
) -> Planning | DemonstrationPlan:
    """`settings` give β, the confidence, the seed and what is set aside, and with `fitted` the mission and requirement.

    A caller that plans again and again passes a `recommend` that remembers. `watch` follows the search for a size.
    """
    require_choice("kind of plan", request.kind, PLAN_KINDS)
    if request.kind == FOLLOW_UP and not request.from_fit:
        raise InputError("A follow-up adds to data in hand. Load those data, or plan a new test.")
    if request.from_fit:
        request = completed_by(request, _usable(fitted, request.kind))
    if request.required is not None:
        require_reliability(request.required)
    if not 0.05 <= request.wanted_chance <= 0.99:
        raise InputError(f"The wanted chance is {100 * request.wanted_chance:.10g}%; it must be from 5 to 99%.")
    require_runs(request.runs, settings.seed, fewest=20)
    source = fitted if request.from_fit else None
    if request.kind == DEMONSTRATION or (source and nothing_wore_out(source)):
        return plan_demonstration(request, settings, source)
    claiming = _claiming(settings, source, request.kind)
    trial = Trial(settings.beta, settings.confidence, request.required, request.runs, settings.seed, claiming)
    # Groups of the user's own are compared with the best use of as many devices.
    own = min(max(round(sum(group[1] for group in request.own_groups)), 1), MOST_DEVICES)
    sized = replace(request, devices=own) if request.own_groups and not request.limits_size else request
    planning = Planning(request, recommend(sized, source), trial, source)
    if request.limits_size or request.own_groups or request.required is None:
        return planning
    curve = planning.size_curve(watch)
    if curve.needed:
        planning = replace(planning, recommendation=recommend(replace(request, devices=curve.needed), source))
    return replace(planning, sized_by=curve)
