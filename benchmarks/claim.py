"""How often the 90% claim is too high, and how often a good product passes, in simulated tests."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.claim_trials import (
    FRESH,
    LEVEL,
    OVEN_TESTS,
    TRUTHS,
    TUNED_ON,
    Layout,
    Trials,
    Truth,
    percent,
    simulate,
)
from oneshot_core import StressProfile
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.claim import claim_on
from oneshot_core.claims.claimant import Claimant
from oneshot_core.claims.scatter import NO_SCATTER

# A truth, and what the analyst takes as known. The first four break no assumption.
ASSUMPTIONS: tuple[tuple[Truth, dict[str, float]], ...] = (
    (Truth("all true"), {}),
    (Truth("three pooled lots that are alike", pooled_lots=(0, 0, 0)), {}),
    (Truth("0.8 eV, known"), {"energy": 0.8}),
    (Truth("σ = 0.6, known"), {"sigma": 0.6}),
    (Truth("log life is linear in °C", is_linear=True), {}),
    (Truth("σ is 1.25 times as large in the coolest oven as in the hottest", widening=1.25), {}),
    (Truth("σ is 2 times as large there", widening=2), {}),
    (Truth("one of three pooled lots is 0.5σ worse", pooled_lots=(-0.5, 0, 0)), {}),
    (Truth("one of three pooled lots is 1σ worse", pooled_lots=(-1, 0, 0)), {}),
    (Truth("0.8 eV, taken as 0.9"), {"energy": 0.9}),
    (Truth("0.8 eV, taken as 1.1"), {"energy": 1.1}),
    (Truth("σ = 0.6, taken as 0.4"), {"sigma": 0.4}),
    (Truth("2% duds, taken as none", duds=0.02), {"c": 0.0}),
)
DEPOT = StressProfile([-10, 10, 25, 45], [0.1, 0.3, 0.45, 0.15])


class Rates(NamedTuple):
    """Shares of the runs."""

    too_high: float
    passes: float

    def __str__(self) -> str:
        return f"{100 * self.too_high:.0f} / {100 * self.passes:.0f}"


def rates_under(basis: Basis, trials: Trials, required: float, **changes: Any) -> Rates:
    """A bound exceeds a value if the risk there is below one minus the confidence, at every level."""
    weighing, mission = replace(basis.weighing, counts=trials.counts, **changes), trials.mission
    uses = basis.questions(mission.use)[0]
    shares = (
        (weighing.risk(uses, mission.time, each) < 1 - LEVEL).all(axis=0) for each in (trials.reliability, required)
    )
    return Rates(*(float(each.mean()) for each in shares))


def weighed_rates(trials: Trials, required: float, set_aside: str = "", **changes: Any) -> Rates:
    """From the equation alone, with its assumptions untested."""
    return rates_under(Basis(trials.blank, trials.model(**changes), frozenset([set_aside])), trials, required)


def own_rates(trials: Trials, required: float) -> Rates:
    """From the likelihood-ratio bound of a lognormal with no duds."""
    basis = Basis(trials.blank, trials.model(duds=0.0), has_allowance=False).alone("lognormal")
    return rates_under(basis, trials, required, prior=NO_SCATTER)


def coverage(layouts: tuple[Layout, ...], runs: int, fired: int = 0) -> None:
    print(f"too high / passes, in %{f', with {fired:,} new devices fired' if fired else ''}")
    print("design | required", *(truth.name for truth in TRUTHS), sep=" | ")
    claims, owns = [], []
    for layout in layouts:
        for truth in TRUTHS:
            trials = simulate(layout, truth, runs)
            claims.append(
                weighed_rates(trials.with_acceptance(fired, truth.duds) if fired else trials, layout.required)
            )
            owns += [] if fired else [own_rates(trials, layout.required)]
        print(layout.name, f"{layout.required:g}", *claims[-len(TRUTHS) :], sep=" | ", flush=True)
    for name, cells in {"the claim": claims, "the lognormal's own bound": owns}.items():
        if cells:
            too_high, passes = np.array(cells).T
            print(
                f"{name}: too high in {too_high.mean():.1%} on average, in at most 10% in "
                f"{np.sum(too_high <= 0.1)} of {len(cells)} cells, and at worst in {too_high.max():.1%}; "
                f"passes in {passes.mean():.1%}"
            )


def one_lot(runs: int) -> None:
    print("too high / passes, in %, in stockpiles that are one lot: unsaid, and said")
    for truth in TRUTHS[:2]:
        stockpiles = [(simulate(each, truth, runs), each.required) for each in TUNED_ON if not each.ovens]
        means = (np.mean([weighed_rates(*each, said) for each in stockpiles], axis=0) for said in ("", "lots"))
        print(truth.name, *(Rates(*each) for each in means), sep=" | ", flush=True)


def assumptions(runs: int) -> None:
    layout = OVEN_TESTS[0]
    print(f"{layout.name}; {layout.required:g} required. Too high / passes, in %")
    print("truth | something is contradicted | assumptions untested | the claim")
    for truth, known in ASSUMPTIONS:
        trials, found = simulate(layout, truth, runs), []
        for table in trials.tables():
            claimant = Claimant(table, trials.model(known=known))
            untested, claim = (
                claimant.pooled.bound(trials.mission, LEVEL),
                claim_on(claimant, trials.mission, LEVEL),
            )
            found.append((bool(claimant.contradicted), untested.value if untested else 0.0, claim.lower_bound))
        contradicted, *lows = np.array(found).T
        rates = (Rates(np.mean(each > trials.reliability), np.mean(each >= layout.required)) for each in lows)
        print(truth.name, percent(contradicted), *rates, sep=" | ", flush=True)


def knowledge(runs: int) -> None:
    print("too high / passes, in %, over the three oven tests; the true activation energy is 0.8 eV")
    print("what is added", *(truth.name for truth in TRUTHS), "highest share too high", sep=" | ")
    additions: dict[str, Callable[[Trials, Truth, float], Rates]] = {
        "nothing": lambda trials, _, required: weighed_rates(trials, required),
        "0.7 to 1.0 eV": lambda trials, _, required: weighed_rates(trials, required, known={"energy": (0.7, 1.0)}),
        "0.8 to 1.1 eV": lambda trials, _, required: weighed_rates(trials, required, known={"energy": (0.8, 1.1)}),
        "a storage profile": lambda trials, _, required: weighed_rates(trials.stored_in(DEPOT, DEPOT), required),
        "its mean alone": lambda trials, _, required: weighed_rates(trials.stored_in(DEPOT, DEPOT.mean), required),
    }
    for name, rates in additions.items():
        cells = np.array(
            [[rates(simulate(each, truth, runs), truth, each.required) for each in OVEN_TESTS] for truth in TRUTHS]
        )
        means = (Rates(*each) for each in cells.mean(axis=1))
        print(name, *means, f"{100 * cells[..., 0].max():.0f}", sep=" | ", flush=True)


def main() -> None:
    parts: dict[str, tuple[Callable[[int], None], int]] = {
        "tuned": (lambda runs: coverage(TUNED_ON, runs), 2000),
        "fresh": (lambda runs: coverage(FRESH, runs), 2000),
        "record": (lambda runs: coverage((*OVEN_TESTS, *TUNED_ON[5:7], FRESH[0], *FRESH[-4:-1]), runs, 2000), 2000),
        "one-lot": (one_lot, 500),
        "assumptions": (assumptions, 200),
        "knowledge": (knowledge, 400),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--runs", type=int, help="for each cell (default: 2,000 in the first three parts)")
    options = parser.parse_args()
    for name, (measure, runs) in parts.items():
        if options.only in {None, name}:
            measure(options.runs or runs)
            print()


if __name__ == "__main__":
    main()
