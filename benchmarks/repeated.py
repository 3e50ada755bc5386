"""Simulated repeated inspections: how often bounds are too high, and how often ordinary tables are taken for them."""

import argparse
from collections import Counter
from contextlib import nullcontext
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy import special

from oneshot_core import Model, OneShotData, ReadOptions, Reliability, read_data
from oneshot_core.basics import Floats
from oneshot_core.claims.claimant import Claimant
from oneshot_core.diagnostics.checks import check_model
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.estimation.fitting import fit_batch, try_fit
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.intervals import bounds, confidence_interval
from oneshot_core.model.building import build_design
from oneshot_core.model.windows import Merging

RUNS, TABLES, LEVEL = 2000, 3000, 0.9
HEAT = np.repeat([85.0, 105.0, 125.0], 4)
START, END = np.tile([0.0, 168, 336, 500], 3), np.tile([168.0, 336, 500, 1000], 3)
USE, MISSION = 70.0, 1500.0
SIGMA = 0.8
LOG_HEADINGS = (
    *("bias at β = 0", "at β = 0.5", "bound too high at β = 0", "at β = 0.5"),
    *("claim too high", "mean claim", "poor fit", "outliers"),
)


class LoggedCase(NamedTuple):
    """`step` is the length of a window, and `withdrawn` the share of the units that are due to leave early."""

    ovens: tuple[float, ...]
    units: int
    step: int
    mission: float
    withdrawn: float = 0.0

    def __str__(self) -> str:
        return f"{len(self.ovens)} × {self.units}, {self.step} h, {self.withdrawn:.0%} withdrawn"


LOGGED_CASES = (
    LoggedCase((105.0,), 40, 8, 400),
    LoggedCase((105.0,), 40, 25, 400),
    LoggedCase((85.0,), 30, 4, 800),
    LoggedCase((105.0,), 60, 4, 400, withdrawn=0.5),
    LoggedCase((85.0, 105.0, 125.0), 40, 2, MISSION),
)


def log_median(heat: Floats | float) -> Floats | float:
    return 10.5 - 0.036 * heat


def survival(age: Floats | float, heat: Floats | float) -> Floats:
    return np.asarray(special.ndtr((log_median(heat) - np.log(np.maximum(age, 1e-9))) / SIGMA))


def misses(units: int, beta: float) -> str:
    data = OneShotData.from_columns(END, np.full(12, units), np.zeros(12), {"heat": HEAT}, last_good=START)
    design = build_design(data, Model(constant_shape=True))
    counts = draw_counts(design, 1 - survival(END, HEAT) / survival(START, HEAT), RUNS, np.random.default_rng(0))
    found = fit_batch(Objective.of(design, beta, counts)).only_found()
    lows = bounds(found, Reliability(MISSION, {"heat": USE}).target(design), "profile", LEVEL, one_sided=True)[0]
    return f"{1 - len(found) / RUNS:.1%} / {np.mean(lows > survival(MISSION, USE)):.1%}"


def unlabelled_table(random: np.random.Generator, has_totals: bool) -> bytes:
    """1 to 3 ovens by 3 to 8 times. Of the tables of separate devices, a third have groups of uneven size."""
    times, size = np.arange(1, random.integers(4, 10)) * 100, random.choice([5, 10, 20, 50, 100])
    spread, log_life, sigma = (
        random.choice([0, 0, 2]),
        np.log(times[-1]) + random.uniform(-0.5, 1),
        random.uniform(0.4, 1.5),
    )
    rows = ["Temp (C),Hours,Tested,Failed"]
    for oven in range(random.integers(1, 4)):
        chances = special.ndtr((np.log(times) - log_life + 0.5 * oven) / sigma)
        devices = size + random.integers(-spread, spread + 1, len(times)) * (not has_totals)
        failures = (random.random((size, 1)) < chances).sum(axis=0) if has_totals else random.binomial(devices, chances)
        rows += [f"{60 + 20 * oven},{t},{k},{n}" for t, k, n in zip(times, devices, failures, strict=True)]
    return "\n".join(rows).encode()


def verdict(content: bytes) -> str:
    data = read_data(content)
    if data.readouts:
        return "taken for repeated"
    return "asked" if could_be_same_units(data) else "left alone"


def logged_test(random: np.random.Generator, case: LoggedCase) -> OneShotData:
    """Ovens watched every few hours for 1,000, in a log that lists only the windows with a failure or a withdrawal."""
    rows = ["Start,End,Count,Heat"]
    for heat in case.ovens:
        lives = np.exp(log_median(heat) + SIGMA * random.standard_normal(case.units))
        leaves = np.where(random.random(case.units) < case.withdrawn, random.uniform(case.step, 1000, case.units), 1000)
        ends, last_seen = np.ceil(lives / case.step) * case.step, leaves // case.step * case.step
        has_failed = ends <= last_seen
        rows += [f"{end - case.step},{end},{n},{heat}" for end, n in Counter(ends[has_failed].tolist()).items()]
        rows += [f"{age},,{n},{heat}" for age, n in Counter(last_seen[~has_failed].tolist()).items()]
    return read_data("\n".join(rows).encode(), ReadOptions(roles=(("Heat", "stress"),)))


def judge_log(data: OneShotData, mission: Reliability, truth: float) -> list[float]:
    """The figures of `LOG_HEADINGS` for one test, with NaN where it has no estimate."""
    model = Model(constant_shape=True)
    design = estimable_design(data, model)
    robust = try_fit(design, 0.5) if design else None
    if design is None or robust is None or (checks := check_model(design, try_fit(design, 0.0))).likelihood is None:
        return [np.nan] * len(LOG_HEADINGS)
    intervals = [
        confidence_interval(fit, mission, confidence=LEVEL, one_sided=True) for fit in (checks.likelihood, robust)
    ]
    claim = Claimant(data, model).bound(mission, LEVEL).value
    return [
        *(mission.value(fit) - truth for fit in (checks.likelihood, robust)),
        *(each.low > truth for each in intervals),
        claim > truth,
        claim,
        checks.fits_badly,
        len(checks.outliers) > 0,
    ]


def narrow_windows(runs: int) -> None:
    """The same tests with their windows merged, and as given."""
    print("ovens × units, window | truth | windows | no estimate", *LOG_HEADINGS, sep=" | ")
    for case in LOGGED_CASES:
        random, heat = np.random.default_rng(2), case.ovens[0] - 15 * (len(case.ovens) > 1)
        tests = [logged_test(random, case) for _ in range(runs)]
        mission = Reliability(case.mission, {"Heat": heat})
        truth = float(survival(case.mission, heat))
        for way, merging in (
            ("as given", mock.patch.object(Merging, "of", lambda data: None)),
            ("merged", nullcontext()),
        ):
            with merging:
                figures = np.array([judge_log(data, mission, truth) for data in tests], dtype=float)
            means = (f"{mean:.3f}" for mean in np.nanmean(figures, axis=0))
            print(case, f"{truth:.3f}", way, f"{np.isnan(figures[:, 0]).mean():.3f}", *means, sep=" | ", flush=True)


def scheduled() -> None:
    print("units an oven | no estimate / bound too high at β = 0 | at β = 0.5")
    for units in (15, 40, 150):
        print(units, misses(units, 0.0), misses(units, 0.5), sep=" | ", flush=True)
    random = np.random.default_rng(1)
    for kind, has_totals in (("separate devices", False), ("running totals", True)):
        verdicts = Counter(verdict(unlabelled_table(random, has_totals)) for _ in range(TABLES))
        print(f"Of {TABLES} tables of {kind}:", dict(verdicts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--narrow", type=int, metavar="RUNS", help="study narrow windows instead, on so many tests")
    if runs := parser.parse_args().narrow:
        narrow_windows(runs)
    else:
        scheduled()


if __name__ == "__main__":
    main()
