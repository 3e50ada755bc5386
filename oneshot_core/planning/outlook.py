"""What a plan is likely to show, from simulating its analysis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats, Ints
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.intervals import standard_errors
from oneshot_core.model.parameters import LIFE
from oneshot_core.planning.claims import Claiming, PlannedClaims, Watch, drawn_failures
from oneshot_core.planning.limits import MOST_DEVICES
from oneshot_core.planning.precision import standard_error
from oneshot_core.planning.values import BASE_LIFE, Anchor, Plan, PlanningValues

# Round numbers of devices, at most a tenth apart.
_ROUND_SIZES = np.outer(10 ** np.arange(5), [*range(10, 20), *range(20, 50, 2), *range(50, 100, 5)]).ravel()
# The search for a size widens by this factor, so many times at most, and usually tries about so many sizes.
_WIDENING, _MOST_WIDENINGS, _USUAL_TRIES = 4, 4, 6
# A test that is wasted more often than this is not one to run.
_TOO_OFTEN = 0.05
_EFFECT_ERROR, _LIFE_ERROR = 0.25, 2.0


class Trial(NamedTuple):
    """How the test will be analysed, and how often that is simulated."""

    beta: float
    confidence: float
    required: float | None
    runs: int
    seed: int
    claiming: Claiming


@dataclass(frozen=True)
class Outlook:
    """`likely_bound` is the median, and one test in ten falls below `unlucky_bound`.

    `chance_of_no_estimate` is the chance of a claim of 0, as when nothing fails in an accelerated test.
    """

    true_reliability: float
    expected_failures: float
    likely_bound: float
    unlucky_bound: float
    chance_of_demonstrating: float | None
    chance_of_no_estimate: float
    runs: int

    @property
    def often_has_no_result(self) -> bool:
        return self.chance_of_no_estimate > _TOO_OFTEN

    def is_short_of(self, wanted_chance: float) -> bool:
        return self.chance_of_demonstrating is not None and self.chance_of_demonstrating < wanted_chance

    @classmethod
    def of(cls, values: PlanningValues, plan: Plan, lows: Floats, required: float | None) -> "Outlook":
        return cls(
            values.reliability(plan),
            float(values.chances(plan) @ plan.devices),
            float(np.median(lows)),
            float(np.quantile(lows, 0.1)),
            None if required is None else float(np.mean(lows >= required)),
            float(np.mean(lows == 0)),
            len(lows),
        )


def outlook(values: PlanningValues, plan: Plan, trial: Trial, watch: Watch = lambda share: None) -> Outlook:
    claims = PlannedClaims(values, plan, trial.claiming, trial.confidence)
    return Outlook.of(
        values, plan, claims.bounds(drawn_failures(values, plan, trial.runs, trial.seed), watch), trial.required
    )


def predicted_error(values: PlanningValues, plan: Plan, beta: float) -> float:
    """The large-sample standard error of z at the mission, at this β; infinite if the plan cannot give one."""
    design, theta = values.truth(plan)
    estimates = Estimates.at(Objective.of(design, beta), theta, np.ones(1, dtype=bool))
    return float(standard_errors(estimates, values.mission.target(design))[1][0]) if estimates.found[0] else np.inf


class SizeCurve(NamedTuple):
    """The chance of demonstrating the requirement at each size. `needed` is None if no size reaches the wanted one."""

    devices: Floats
    chances: Floats
    needed: int | None


def _rough_size(values: PlanningValues, plan: Plan, trial: Trial, wanted: float) -> float | None:
    """What large-sample theory asks for the model's own bound. None if reliability is no higher than required."""
    assert trial.required is not None
    design, theta = values.truth(plan)
    target = values.mission.target(design)
    margin = float(target.working(theta)[0][0] - target.working_for(np.array(trial.required)))
    if values.reliability(plan) <= trial.required or margin <= 0:
        return None
    quantiles = max(float(special.ndtri(trial.confidence) + special.ndtri(wanted)), 0.5)
    return float(
        np.clip(plan.devices.sum() * (standard_error(values, plan) * quantiles / margin) ** 2, 1, MOST_DEVICES)
    )


def size_curve(
    values: PlanningValues, plan: Plan, resized: Callable[[int], Plan], trial: Trial, wanted: float, watch: Watch
) -> SizeCurve:
    """The chance at each size that a search for the least round one tries, from the plan's own."""
    assert trial.required is not None
    if (rough := _rough_size(values, plan, trial, wanted)) is None:
        return SizeCurve(np.empty(0), np.empty(0), None)
    size: int | None = int(plan.devices.sum())
    chances: dict[int, float] = {}
    while size:
        sized = resized(size) if chances else plan
        claims = PlannedClaims(values, sized, trial.claiming, trial.confidence)
        chances[size] = claims.chance_of_meeting(drawn_failures(values, sized, trial.runs, trial.seed), trial.required)
        watch(len(chances) / max(len(chances) + 1, _USUAL_TRIES))
        size = _next_size(chances, wanted, rough, _ROUND_SIZES[2 * len(plan.time) <= _ROUND_SIZES])
    sizes = sorted(chances)
    needed = next((each for each in sizes if chances[each] >= wanted), None)
    return SizeCurve(np.array(sizes, dtype=float), np.array([chances[each] for each in sizes]), needed)


def _next_size(chances: dict[int, float], wanted: float, rough: float, allowed: Ints) -> int | None:
    """Outwards until one size is enough and one is short, and then between them. None once they are neighbours."""
    short = max((size for size, chance in chances.items() if chance < wanted), default=0)
    enough = min((size for size, chance in chances.items() if chance >= wanted), default=0)
    between = allowed[(allowed > short) & (allowed < (enough or np.inf))]
    if not len(between) or (not enough and len(chances) > _MOST_WIDENINGS):
        return None
    if short and enough:
        # On the normal scale, the chance is nearly a straight line in the log of the size.
        low, aim, high = special.ndtri(np.clip([chances[short], wanted, chances[enough]], 0.002, 0.998))
        guess = short * (enough / short) ** np.clip((aim - low) / (high - low), 0.1, 0.9)
    else:
        guess = enough / _WIDENING if enough else max(_WIDENING * short, rough)
    return int(between[np.abs(np.log(between / guess)).argmin()])


class WrongGuess(NamedTuple):
    """The effect of `stress`, or else life, is `ratio` times the planning value. With no ratio, the model differs."""

    values: PlanningValues
    ratio: float | None = None
    stress: str | None = None


def wrong_guesses(values: PlanningValues, plan: Plan) -> list[WrongGuess]:
    """An effect turns about the most worn group, whose life is the best known."""
    guesses = [
        WrongGuess(
            replace(values, parameters={**values.parameters, BASE_LIFE: values.parameters[BASE_LIFE] + np.log(ratio)}),
            ratio,
        )
        for ratio in (1 / _LIFE_ERROR, _LIFE_ERROR)
    ]
    design, names = values.truth(plan)[0], values.layout.stress_names
    pivot = {
        **values.mission.use,
        **dict(zip(names, plan.stresses[values.chances(plan).argmax()].tolist(), strict=True)),
    }
    half = float(design.distribution.quantile(np.array(0.5)))
    location, sigma = values.life_at(pivot, plan)
    anchor = Anchor(0.5, float(np.exp(location + half * sigma)), pivot)
    for name in (each.term.name for each in design.life.free if each.term and each.term.name in names):
        for ratio in (1 - _EFFECT_ERROR, 1 + _EFFECT_ERROR):
            changed = replace(
                values, parameters={**values.parameters, (LIFE, name): ratio * values.parameters[LIFE, name]}
            )
            guesses.append(WrongGuess(changed.anchored(anchor, plan), ratio, name))
    return guesses if design.life.has_free_baseline else []
