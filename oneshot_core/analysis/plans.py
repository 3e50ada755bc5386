"""From a request to a plan and its prospects. The page, the command line and the API all come in here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.analysis.demonstration_plan import DemonstrationPlan, plan_demonstration
from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.in_hand import InHand
from oneshot_core.analysis.plan_entries import completed_by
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
from oneshot_core.basics import Floats, InputError, NoEstimateError, distinct_rows, lazy, require_choice, sum_by
from oneshot_core.claims.bases import Basis, bounds_from
from oneshot_core.claims.claim import LOWEST, WEIGHED
from oneshot_core.claims.weighing import Weighing
from oneshot_core.inference.bootstrap import require_runs
from oneshot_core.inference.requirement import require_reliability
from oneshot_core.planning.limits import MOST_DEVICES, Limits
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
from oneshot_core.planning.practical import failures_wanted
from oneshot_core.planning.precision import standard_error
from oneshot_core.planning.values import Layout, Plan, PlanningValues
from oneshot_core.table.data import OneShotData


@dataclass(frozen=True, eq=False)
class Planning:
    """A new test or a follow-up. `plan` is the user's own if they gave one, and otherwise the recommended one."""

    request: PlanRequest
    recommendation: Recommendation
    trial: Trial
    in_hand: InHand | None = None
    claim_rule: str = LOWEST
    set_aside: tuple[tuple[str, str], ...] = ()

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
            if not old.is_new.all():
                # A plan inspects each device once, so it cannot repeat a test with readouts.
                return found
            aged = old.take(old.is_aged)
            again = Plan(aged.time, aged.stresses, aged.devices * devices / aged.devices.sum())
            return found | {"repeat": (again, standard_error(self.values, again))}
        best = self.recommendation.theoretical_best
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
        """With the whole claim in place of the chosen model's bound.

        A run takes some milliseconds under the weighed rule, and about half a second under the lowest.
        """
        require_runs(runs, self.trial.seed, fewest=1)
        lows = []
        for low in self._weighed_claims(runs) if self.claim_rule == WEIGHED else self._lowest_claims(runs):
            lows.append(low)
            watch(len(lows) / runs)
        return Outlook.of(self.values, self.plan, np.array(lows), self.trial.required)

    def _lowest_claims(self, runs: int) -> Iterator[float]:
        table = self.values.truth(self.plan)[0].data
        for batch in simulated_counts(self.values, self.plan, runs, self.trial.seed):
            yield from (self._claim_from(replace(table, failures=failures.copy())) for failures in batch[0].T)

    def _weighed_claims(self, runs: int) -> Iterator[float]:
        """The planning values satisfy the assumptions, so these go untested."""
        values, new = self.values, len(self.plan.time)
        if self.in_hand and values.in_hand:
            # The rule also counts groups that the fit set aside, such as those at time zero.
            groups = self.in_hand.groups.with_stresses(values.layout.stress_names)
            values = replace(values, in_hand=replace(groups, factors=groups.factors[: len(self.in_hand.levels)]))
        table = values.table(self.plan)
        basis = Basis.of(table, values.model, dict(self.set_aside))
        for batch in simulated_counts(self.values, self.plan, runs, self.trial.seed):
            counts = np.repeat(basis.design.counts, batch.shape[-1], axis=-1)
            counts[:, -new:] = batch[:, -new:]
            weighing = Weighing.of(basis.design, basis.weighing.models, counts)
            lows = bounds_from(weighing, values.mission, [values.mission.use], self.trial.confidence)[0]
            if not (has_failures := counts[0].any(axis=0)).all():
                lows[~has_failures] = self._claim_from(table)
            yield from lows.tolist()

    def _claim_from(self, table: OneShotData) -> float:
        """NaN if there is none."""
        values, trial = self.values, self.trial
        settings = Settings(trial.beta, values.model, values.mission.use, values.mission.time, trial.confidence)
        try:
            results = analyse(table, replace(settings, claim_rule=self.claim_rule, set_aside=self.set_aside))
        except NoEstimateError:
            return np.nan
        return results.claim_on(results.lead).lower_bound


def _usable(fitted: Analysis | None, kind: str) -> Analysis:
    if fitted and fitted.has_estimate:
        return fitted
    if fitted is None or fitted.own.fit:
        raise InputError("This level has no estimate to plan from. Choose another, or plan a new test by typed values.")
    if fitted.design.model.estimates_duds:
        raise InputError(
            "With no failures, a plan cannot allow for unknown duds. Give their share, or set them to none."
        )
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
) -> Planning | DemonstrationPlan:
    """`settings` give β, the confidence, the seed and the claim rule, and with `fitted` the mission and requirement.

    A caller that plans again and again passes a `recommend` that remembers.
    """
    require_choice("kind of plan", request.kind, PLAN_KINDS)
    if request.kind == FOLLOW_UP and not request.from_fit:
        raise InputError("A follow-up adds to data in hand. Load those data, or plan a new test.")
    if request.from_fit:
        request = completed_by(request, _usable(fitted, request.kind))
    if request.required is not None:
        require_reliability(request.required)
    if not 0.05 <= request.wanted_chance <= 0.99:
        raise InputError(f"The wanted chance is {100 * request.wanted_chance:g}%; it must be from 5 to 99%.")
    require_runs(request.runs, settings.seed, fewest=20)
    source = fitted if request.from_fit else None
    if request.kind == DEMONSTRATION or (source and source.has_only_bounds):
        return plan_demonstration(request, settings, source)
    trial = Trial(settings.beta, settings.confidence, request.required, request.runs, settings.seed)
    in_hand = InHand.of(source) if source and request.kind == FOLLOW_UP else None
    # Under the lowest rule a plan's figures stay as released, with nothing set aside.
    set_aside = settings.set_aside if source and settings.claim_rule == WEIGHED else ()
    planning = Planning(request, recommend(request, source), trial, in_hand, settings.claim_rule, set_aside)
    is_size_open = request.devices is None and request.budget is None and not request.own_groups
    if is_size_open and request.required is not None and (needed := planning.size_curve().needed):
        return replace(planning, recommendation=recommend(replace(request, devices=needed), source))
    return planning
