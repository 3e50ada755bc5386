"""Are recommended plans precise, and do those sized for an 80% chance pass that often?

`precision`: on random problems with one stress, the recommended plan against the linear programme's least.
`chance`: each plan's test is drawn many times, with this script's own chances and random numbers, and given to `claim`.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

import oneshot_core as oneshot
from oneshot_core import Model, OneShotData, Reliability
from oneshot_core.analysis.plan_request import PlannedStress, PlanRequest
from oneshot_core.analysis.plans import Planning, make_plan
from oneshot_core.analysis.settings import Settings
from oneshot_core.presentation.exports.stated_plan import StatedPlan
from oneshot_core.table.histories import StressProfile

_KELVIN_PER_EV, _ZERO_CELSIUS = 11604.518, 273.15
_LOG_LIVES = {"lognormal": stats.norm, "weibull": stats.gumbel_l}
_DEPOT = StressProfile([10, 20, 30], [0.3, 0.5, 0.2])


def random_problem(random: np.random.Generator) -> Planning:
    """Half fail at the harshest level within 3% to 70% of the longest test."""
    longest = float(random.choice([12, 26, 52, 1000, 2000]))
    if random.random() < 0.7:
        low, high = float(random.integers(40, 70)), float(random.integers(85, 150))
        stress = PlannedStress(
            "Temp", low, high, float(random.integers(20, 40)), "arrhenius-c", random.uniform(0.4, 1.1), high
        )
    else:
        low, high = float(random.integers(12, 20)), float(random.integers(25, 60))
        stress = PlannedStress(
            "Volts", low, high, float(random.integers(5, 12)), "power", random.uniform(-5, -1.5), high
        )
    distribution, sigma = str(random.choice(["lognormal", "weibull", "loglogistic"])), random.uniform(0.3, 1.2)
    request = PlanRequest(
        model=Model(distribution=distribution, duds=0.0),
        stresses=(stress,),
        shape=1 / sigma if distribution == "weibull" else sigma,
        anchor_share=0.5,
        anchor_time=longest * np.exp(random.uniform(np.log(0.03), np.log(0.7))),
        time=longest * random.uniform(1, 20),
        longest=longest,
        devices=int(random.choice([60, 100, 200, 500])),
    )
    planning = make_plan(request, Settings())
    assert isinstance(planning, Planning)
    return planning


def excess(planning: Planning, name: str = "recommended") -> float:
    return planning.alternatives[name][1] / planning.alternatives["best"][1]


class Case(NamedTuple):
    """A plan, with the true (a0, activation energy, σ) of its model's lives, and what its analysis is told."""

    plan: StatedPlan
    truth: tuple[float, float, float]
    model: Model
    mission: Reliability
    required: float
    in_hand: OneShotData | None = None
    acceptance: tuple[int, int] | None = None


def new_test(
    required: float,
    use: float | StressProfile = 25,
    known: dict[str, tuple[float, float]] | None = None,
    acceptance: tuple[int, int] | None = None,
) -> Case:
    """Half fail by 12 weeks at 71 °C."""
    model = Model(constant_shape=True, relations={"Temp": "arrhenius-c"}, known=known or {})
    mission, energy, sigma = Reliability(260, {"Temp": use}), 0.9, 0.6
    plan = oneshot.plan(
        {"energy": energy, "sigma": sigma},
        mission,
        {"Temp": (50, 90)},
        26,
        model=model,
        anchor=(0.5, 12, {"Temp": 71}),
        required=required,
        acceptance=acceptance,
    )
    a0 = np.log(12) - energy * _KELVIN_PER_EV / (71 + _ZERO_CELSIUS)
    return Case(plan, (a0, energy, sigma), model, mission, required, acceptance=acceptance)


def follow_up() -> Case:
    """The truth is the Weibull fit, which suits these data best. The plan is given the lognormal one."""
    data = oneshot.read_data(Path(__file__).parents[1] / "docs" / "good_igniters.csv")
    model, mission = oneshot.standard_model(data), Reliability(87_660, {data.stress_names[0]: 25})
    plan = oneshot.plan(oneshot.fit(data, model=model), mission, kind="follow-up", required=0.95)
    best = oneshot.fit(data, beta=0, model=replace(model, distribution="weibull"))
    a0, energy, log_sigma = (best.parameters[symbol] for symbol in ("a0", "a1", "b0"))
    return Case(plan, (a0, energy, np.exp(log_sigma)), best.model, mission, 0.95, data)


CASES: dict[str, Callable[[], Case]] = {
    "new": lambda: new_test(0.9),
    "follow-up": follow_up,
    "range": lambda: new_test(0.95, _DEPOT, {"energy": (0.8, 1.0)}, acceptance=(0, 500)),
}


def share_passing(case: Case, runs: int, random: np.random.Generator) -> float:
    (name,), (a0, energy, sigma), old = case.mission.use, case.truth, case.in_hand
    ages, devices, heat = np.array([(each.time, each.devices, each.stresses[name]) for each in case.plan.groups]).T
    location = a0 + energy * _KELVIN_PER_EV / (heat + _ZERO_CELSIUS)
    chances = _LOG_LIVES[case.model.distribution].cdf(np.log(ages), location, sigma)
    passes = 0
    # Stratified draws, since each claim takes most of a second. Their error is at most about that of plain ones.
    for failures in stats.binom.ppf(stats.qmc.LatinHypercube(len(ages), seed=random).random(runs), devices, chances):
        columns = np.array([ages, devices, failures, heat])
        if old:
            columns = np.hstack([[old.time, old.devices, old.failures, old.stress(name)], columns])
        table = OneShotData.from_columns(columns[0], columns[1], columns[2], {name: columns[3]})
        table = table.with_acceptance(*case.acceptance) if case.acceptance else table
        passes += oneshot.claim(table, case.mission, model=case.model).lower_bound >= case.required
    return passes / runs


def chance(names: list[str], runs: int) -> None:
    warnings.simplefilter("ignore", oneshot.FitWarning)
    for name in names:
        start = time.process_time()
        case = CASES[name]()
        seconds, outlook = time.process_time() - start, case.plan.outlook
        assert outlook is not None
        passed = share_passing(case, runs, np.random.default_rng([2024, list(CASES).index(name)]))
        print(
            f"{name}: {case.plan.devices} devices in {seconds:.0f} s of CPU; the plan says "
            f"{outlook.chance_of_demonstrating:.1%}; {passed:.1%} of {runs} tests pass, with a standard error "
            f"of at most {100 * np.sqrt(passed * (1 - passed) / runs):.1f} points",
            flush=True,
        )


def precision(problems: int) -> None:
    random, results = np.random.default_rng(1), []
    for _ in range(problems):
        start = time.perf_counter()
        planning = random_problem(random)
        results.append((excess(planning), excess(planning, "even"), time.perf_counter() - start))
    ours, even, seconds = np.array(results).T
    print(f"within 15% of the least: {np.mean(ours <= 1.15):.1%}; median {np.median(ours):.3f}, worst {ours.max():.3f}")
    print(
        f"the even plan: median {np.median(even):.2f}; seconds: median {np.median(seconds):.2f}, most "
        f"{seconds.max():.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=["precision", "chance"], default="precision")
    parser.add_argument("--problems", type=int, default=300, help="for the precision")
    parser.add_argument("--runs", type=int, default=250, help="tests of each plan, for the chance")
    parser.add_argument("--case", action="append", choices=list(CASES))
    arguments = parser.parse_args()
    if arguments.study == "chance":
        chance(arguments.case or list(CASES), arguments.runs)
    else:
        precision(arguments.problems)


if __name__ == "__main__":
    main()
