"""Simulated stockpiles of many lots: how often a lot is named, a bad one is found, and the rest's claim is too high."""

import argparse
from dataclasses import replace

import numpy as np
from scipy import special

from oneshot_core import OneShotData, standard_model
from oneshot_core.basics import Floats
from oneshot_core.claims.claimant import Claimant
from oneshot_core.table.categories import Category, PooledColumn

FIRINGS, PULLS, LEVEL = 450, 5, 0.9
MEDIAN_LIFE, SIGMA, MISSION, BAD_SHIFT = 45.0, 0.6, 20.0, 1.2


def fleet(random: np.random.Generator, lots: int, spread: float, has_bad_lot: bool) -> tuple[OneShotData, Floats]:
    """Each lot is fired every other year, from its own age. Also each lot's true reliability."""
    lot, pull = np.indices((lots, PULLS)).reshape(2, -1)
    shifts = random.normal(0, spread, lots) + BAD_SHIFT * has_bad_lot * (np.arange(lots) == 0)
    ages = random.permutation(np.linspace(2, 16, lots))[lot] + 2 * pull
    devices = np.full(len(lot), FIRINGS // len(lot))
    failures = random.binomial(devices, special.ndtr(np.log(ages / MEDIAN_LIFE) / SIGMA + shifts[lot]))
    labels = PooledColumn(Category.of("Lot", [f"L{each}" for each in lot]), np.arange(len(lot)))
    truths = special.ndtr(-np.log(MISSION / MEDIAN_LIFE) / SIGMA - shifts)
    return replace(OneShotData.from_columns(ages, devices, failures), pooled_columns=(labels,)), truths


def rates(lots: int, spread: float, has_bad_lot: bool, runs: int) -> list[float]:
    random, outcomes = np.random.default_rng([lots, has_bad_lot]), []
    for _ in range(runs):
        data, truths = fleet(random, lots, spread, has_bad_lot)
        claimant = Claimant(data, standard_model(data))
        worse = {each.lot for each in claimant.stand_outs["Lot"] if each.is_worse}
        truth = float(np.mean([each for lot, each in enumerate(truths) if f"L{lot}" not in worse]))
        risk = claimant.basis.weighing.risk([{}], MISSION, truth).item()
        outcomes.append(("L0" in worse if has_bad_lot else bool(worse), risk < 1 - LEVEL))
    return list(np.mean(outcomes, axis=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    runs = parser.parse_args().runs
    print(f"lots | they differ by, in σ | one is {BAD_SHIFT}σ worse | it, or any, is named | too high for the rest")
    for lots in (15, 6, 3):
        for spread, has_bad_lot in ((0.0, False), (0.0, True), (0.6, False)):
            shares = (f"{share:.1%}" for share in rates(lots, spread, has_bad_lot, runs))
            print(lots, spread, "yes" if has_bad_lot else "no", *shares, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
