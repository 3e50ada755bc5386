"""Lists of experiments: the paper's studies, and one on the user's design."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from oneshot_core.inference.wald import linear_hypothesis
from oneshot_core.model.specification import BY_DEVICE
from oneshot_core.simulation.engine import PAPER_METHODS, WITH_PROFILE, Experiment, simulate
from oneshot_core.simulation.outcome import Outcome, summarise
from oneshot_core.simulation.scenarios import (
    PAPER_A0,
    PAPER_BETAS,
    PAPER_CONTAMINATION,
    PAPER_SIZES,
    Scenario,
    paper_scenario,
)

_WALD_SIZES = (20, 40, 60, 80, 100, 150)


def run_study(
    experiments: Sequence[Experiment],
    runs: int,
    seed: int,
    watch: Callable[[float, list[Outcome]], None] | None = None,
) -> list[Outcome]:
    """After each batch, `watch` gets the share of the work done and the experiments finished so far."""
    outcomes: list[Outcome] = []
    for number, experiment in enumerate(experiments):
        done, batches = 0, []
        for size, draws in simulate(experiment, runs, seed):
            done += size
            batches.append(draws)
            if done == runs:
                outcomes = [*outcomes, summarise(experiment, runs, batches)]
            if watch:
                watch((number + done / runs) / len(experiments), outcomes)
    return outcomes


def paper_experiment(
    name: str, devices: int, contaminated: bool, beta: float, outliers: str = BY_DEVICE, profile: bool = False
) -> Experiment:
    scenario = paper_scenario(name, devices, PAPER_CONTAMINATION if contaminated else None, outliers)
    labels = {"scenario": name, "devices": devices, "contaminated": contaminated}
    return Experiment(scenario, beta, labels, WITH_PROFILE if profile else PAPER_METHODS)


def error_study(outliers: str = BY_DEVICE) -> list[Experiment]:
    """Three scenarios and three sizes, clean and contaminated."""
    settings = product(PAPER_A0, PAPER_SIZES, (False, True), PAPER_BETAS)
    return [paper_experiment(*setting, outliers) for setting in settings]


def interval_study(outliers: str = BY_DEVICE) -> list[Experiment]:
    """The moderate scenario, with the profile interval beside the paper's."""
    settings = product(PAPER_SIZES, (False, True), PAPER_BETAS)
    return [paper_experiment("moderate", *setting, outliers, profile=True) for setting in settings]


def contamination_study(outliers: str = BY_DEVICE) -> list[Experiment]:
    """The last group drawn with a0 from 6 to 5, or b0 from −0.6 to 0.4."""
    degrees = {"a0": np.linspace(6, 5, 6), "b0": np.linspace(-0.6, 0.4, 6)}
    return [
        Experiment(paper_scenario("moderate", 80, {name: value}, outliers), beta, {"parameter": name, "value": value})
        for name, values in degrees.items()
        for value, beta in product(values.round(6).tolist(), PAPER_BETAS)
    ]


def wald_study(outliers: str = BY_DEVICE) -> list[Experiment]:
    """The test of a0 = 6, when that is true (level) and when a0 = 5 (power)."""
    experiments = []
    for (measure, a0), contaminated, devices in product((("level", 6.0), ("power", 5.0)), (False, True), _WALD_SIZES):
        scenario = paper_scenario("moderate", devices, {"a0": 5.6} if contaminated else None, outliers, a0)
        hypothesis = linear_hypothesis(scenario.design, [({"a0": 1}, 6.0)])
        labels = {"measure": measure, "contaminated": contaminated, "devices": devices}
        experiments += [Experiment(scenario, beta, labels, hypothesis=hypothesis) for beta in PAPER_BETAS]
    return experiments


def design_study(clean: Scenario, spoiled: Scenario | None, beta: float, confidence: float) -> list[Experiment]:
    """Errors across β, and every interval at this β."""
    betas = sorted({*PAPER_BETAS, 0.8, 1.0, beta})
    every_interval = {name: ("profile", *methods) for name, methods in PAPER_METHODS.items()}
    scenarios = {False: clean} | ({True: spoiled} if spoiled else {})
    return [
        Experiment(scenario, at, {"spoiled": is_spoiled}, every_interval if at == beta else {}, confidence)
        for (is_spoiled, scenario), at in product(scenarios.items(), betas)
    ]


PAPER_STUDIES = {
    "errors": error_study,
    "intervals": interval_study,
    "contamination": contamination_study,
    "wald": wald_study,
}
