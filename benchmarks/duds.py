"""Simulated stockpile tests with and without duds: how often there is no estimate, or a bound that is too high."""

import argparse
import statistics
import time
from contextlib import suppress

import numpy as np
from scipy import special

from oneshot_core import Model, NoEstimateError, OneShotData, Reliability, fit
from oneshot_core.basics import Floats
from oneshot_core.diagnostics.refusals import prepare
from oneshot_core.estimation.fitting import fit_batch, try_fit
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.intervals import bounds
from oneshot_core.model.building import build_design

AGES, DEVICES, LEVEL = np.arange(2.0, 15, 2), 200, 0.9
MEDIAN_LIFE, SIGMA, MISSION = 17.5, 0.35, 5.0
FITS = [(None, 0.5), (None, 0.0), ("estimate", 0.5), ("estimate", 0.0)]


def chance_of_failure(age: Floats | float, duds: float) -> Floats:
    return np.asarray(duds + (1 - duds) * special.ndtr(np.log(age / MEDIAN_LIFE) / SIGMA))


def stockpile(failures: Floats) -> OneShotData:
    return OneShotData.from_columns(AGES, np.full(len(AGES), DEVICES), failures)


def misses(true_duds: float, duds: str | None, beta: float, runs: int) -> str:
    """With the full search and the thorough profile, as a user gets them."""
    design = build_design(stockpile(np.zeros(len(AGES))), Model(duds=duds))
    counts = draw_counts(design, chance_of_failure(AGES, true_duds), runs, np.random.default_rng(0))
    found = fit_batch(Objective.of(design, beta, counts)).only_found()
    lows = bounds(found, Reliability(MISSION).target(design), "profile", LEVEL, one_sided=True)[0]
    too_high = np.mean(lows > 1 - chance_of_failure(MISSION, true_duds))
    return f"{1 - len(found) / runs:.1%} / {too_high:.1%}"


def standard_misses(true_duds: float, runs: int) -> str:
    """The same for the standard model at β = 0.5, with how often it takes duds."""
    lows, with_duds = [], 0
    for failures in np.random.default_rng(0).binomial(DEVICES, chance_of_failure(AGES, true_duds), (runs, len(AGES))):
        with suppress(NoEstimateError):
            fitted = fit(stockpile(failures), check=False)
            lows.append(fitted.own.lower_bound(Reliability(MISSION), LEVEL))
            with_duds += fitted.model.estimates_duds
    too_high = np.mean(np.array(lows) > 1 - chance_of_failure(MISSION, true_duds))
    return f"{1 - len(lows) / runs:.1%} / {too_high:.1%} (duds in {with_duds / runs:.0%})"


def time_ratio(true_duds: float, beta: float) -> float:
    """The median over 40 tables of the time for one fit with duds, over that of the paper's model."""
    ratios = []
    for failures in np.random.default_rng(1).binomial(DEVICES, chance_of_failure(AGES, true_duds), (40, len(AGES))):
        data, times = stockpile(failures), []
        for duds in (None, "estimate"):
            start = time.perf_counter()
            try_fit(prepare(data, Model(duds=duds)), beta)
            times.append(time.perf_counter() - start)
        ratios.append(times[1] / times[0])
    return statistics.median(ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    runs = parser.parse_args().runs
    print("No estimate / bound too high, and the time of a fit with duds over one without at β = 0.5 and 0")
    print("true duds", *(f"duds {duds or 'none'}, β = {beta:g}" for duds, beta in FITS), "standard", "time", sep=" | ")
    for true_duds in (0.0, 0.003, 0.01):
        cells = [misses(true_duds, duds, beta, runs) for duds, beta in FITS]
        ratios = ", ".join(f"{time_ratio(true_duds, beta):.1f}" for beta in (0.5, 0.0))
        print(f"{true_duds:.1%}", *cells, standard_misses(true_duds, runs), ratios, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
