"""Simulated repeated inspections: how often bounds are too high, and how often ordinary tables are taken for them."""

from collections import Counter

import numpy as np
from scipy import special

from oneshot_core import Model, OneShotData, Reliability, read_data
from oneshot_core.data import Floats
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.running_totals import rises_too_smoothly
from oneshot_core.estimation.fitting import fit_batch, try_fit
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.intervals import bounds
from oneshot_core.model.building import build_design

RUNS, TABLES, LEVEL = 2000, 3000, 0.9
HEAT = np.repeat([85.0, 105.0, 125.0], 4)
START, END = np.tile([0.0, 168, 336, 500], 3), np.tile([168.0, 336, 500, 1000], 3)
USE, MISSION = 70.0, 1500.0


def survival(age: Floats | float, heat: Floats | float) -> Floats:
    return np.asarray(special.ndtr((10.5 - 0.036 * heat - np.log(np.maximum(age, 1e-9))) / 0.8))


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
    design = estimable_design(data, Model())
    fit = try_fit(design, 0.0) if design else None
    is_cautioned = any("--counts" in note for note in data.notes) or (fit is not None and rises_too_smoothly(fit))
    return "cautioned" if is_cautioned else "left alone"


def main() -> None:
    print("units an oven | no estimate / bound too high at β = 0 | at β = 0.5")
    for units in (15, 40, 150):
        print(units, misses(units, 0.0), misses(units, 0.5), sep=" | ", flush=True)
    random = np.random.default_rng(1)
    for kind, has_totals in (("separate devices", False), ("running totals", True)):
        verdicts = Counter(verdict(unlabelled_table(random, has_totals)) for _ in range(TABLES))
        print(f"Of {TABLES} tables of {kind}:", dict(verdicts))


if __name__ == "__main__":
    main()
