"""How often the 90% claim is too high, and how often a good product passes, in simulated tests."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from benchmarks.claim_trials import (
    FRESH,
    LEVEL,
    LOGNORMAL,
    LOT,
    OVEN_TESTS,
    TRUTHS,
    TUNED_ON,
    Layout,
    Trials,
    Truth,
    percent,
    simulate,
)
from oneshot_core import Model, NoEstimateError, OneShotData, StressProfile
from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import Floats
from oneshot_core.claims.bases import weighed_design, weighed_variants
from oneshot_core.claims.claim import Claimant, ClaimRequest
from oneshot_core.claims.deviance import Points
from oneshot_core.claims.weighing import Weighing
from oneshot_core.inference.extra_variation import deviance_and_pearson
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition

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
    """Shares of the runs. A test in which nothing failed has no claim, and so is in neither."""

    too_high: float
    passes: float

    def __str__(self) -> str:
        return f"{100 * self.too_high:.0f} / {100 * self.passes:.0f}"


def uses_of(trials: Trials, design: Design) -> list[Condition]:
    """One for each lot, if the claim is for the worst."""
    use = trials.mission.use
    return [{**use, LOT: lot} for lot in design.factors[0].levels] if design.factors and LOT not in use else [use]


def weighed_rates(trials: Trials, required: float, **changes: Any) -> Rates:
    """From the equation alone, with its assumptions untested."""
    model = trials.model(**changes)
    design = weighed_design(trials.blank, model)
    models = [variant.applied_to(model) for variant in weighed_variants(design)]
    weighing = Weighing.of(design, models, trials.counts)
    lows = weighing.reliability_bounds(uses_of(trials, design), trials.mission.time, LEVEL).min(axis=0)
    lows *= trials.counts[0].any(axis=0)
    return Rates(float(np.mean(lows > trials.reliability)), float(np.mean(lows >= required)))


def own_rates(trials: Trials, required: float, model: Model, counts: Floats) -> Rates:
    """From one model's likelihood-ratio bound, which exceeds a value if the signed root there exceeds the quantile."""
    design = weighed_design(trials.blank, model)
    weighing, runs = Weighing.of(design, [model], counts), counts.shape[-1]
    quantile = stats.norm.ppf(LEVEL)
    if model.extra_variation:
        hazards, df = weighing.best_hazards, len(design.data) - weighing.size
        pearson = deviance_and_pearson(counts, np.array([np.log(-np.expm1(-hazards)), -hazards]))[1]
        quantile = stats.t.ppf(LEVEL, df) * np.sqrt(np.maximum(pearson / df, 1))

    def share_above(reliability: float) -> float:
        log_time, hazard = np.full(runs, design.axis.position(trials.mission.time)), np.full(runs, -np.log(reliability))
        missions = (Points.at(design, [use] * runs).later_by(log_time) for use in uses_of(trials, design))
        roots = np.min([weighing.profiles.signed_roots(np.arange(runs), each, hazard)[0] for each in missions], axis=0)
        return float(np.mean((roots > quantile) & counts[0].any(axis=0)))

    return Rates(share_above(trials.reliability), share_above(required))


def coverage(layouts: tuple[Layout, ...], runs: int) -> None:
    print("too high / passes, in %: the claim (the true model's own bound)")
    print("design | required", *(truth.name for truth in TRUTHS), sep=" | ")
    cells = []
    for layout in layouts:
        for truth in TRUTHS:
            trials, required = simulate(layout, truth, runs), layout.required
            true = own_rates(trials, required, trials.model(**truth.model), trials.counts * trials.is_sound)
            lognormal = own_rates(trials, required, trials.model(), trials.counts)
            cells.append((weighed_rates(trials, required), true, lognormal))
        row = (f"{claim} ({true})" for claim, true, _ in cells[-len(TRUTHS) :])
        print(layout.name, f"{layout.required:g}", *row, sep=" | ", flush=True)
    names = ("the claim", "the true model's own bound", "the lognormal's own bound")
    for name, (too_high, passes) in zip(names, np.array(cells).transpose(1, 2, 0), strict=True):
        print(
            f"{name}: too high in {too_high.mean():.1%} on average, in at most 10% in "
            f"{np.sum(too_high <= 0.1)} of {len(cells)} cells, and at worst in {too_high.max():.1%}; "
            f"passes in {passes.mean():.1%}"
        )


def assumptions(runs: int) -> None:
    layout = OVEN_TESTS[0]
    print(f"{layout.name}; {layout.required:g} required. Too high / passes, in %")
    print("truth | something is contradicted | assumptions untested | the whole rule")
    for truth, known in ASSUMPTIONS:
        trials, found = simulate(layout, truth, runs), []
        for table in trials.tables():
            rule = Claimant(table, trials.model(known=known))
            claim = rule.claim_on(trials.mission, ClaimRequest(LEVEL))
            assert rule.basis is not None
            found.append((bool(claim.contradicted), rule.basis.bound(trials.mission, LEVEL).low, claim.lower_bound))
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
        "2,000 new devices fired": lambda trials, truth, required: weighed_rates(
            trials.with_acceptance(2000, truth.duds), required
        ),
        "a storage profile": lambda trials, _, required: weighed_rates(trials.stored_in(DEPOT, DEPOT), required),
        "its mean alone": lambda trials, _, required: weighed_rates(trials.stored_in(DEPOT, DEPOT.mean), required),
    }
    for name, rates in additions.items():
        cells = np.array(
            [[rates(simulate(each, truth, runs), truth, each.required) for each in OVEN_TESTS] for truth in TRUTHS]
        )
        means = (Rates(*each) for each in cells.mean(axis=1))
        print(name, *means, f"{100 * cells[..., 0].max():.0f}", sep=" | ", flush=True)


def lowest_claim(table: OneShotData, settings: Settings) -> float:
    try:
        results = analyse(table, settings)
    except NoEstimateError:
        return 0.0
    return results.claim_on(results.lead).lower_bound


def lowest(runs: int) -> None:
    print("passes, in %, for a lognormal product")
    print("design | required | lowest, the paper's model | lowest, the right model | weighed, the whole rule")
    for layout in OVEN_TESTS:
        trials = simulate(layout, LOGNORMAL, runs)
        defaults = Settings(use=trials.mission.use, time=trials.mission.time, one_sided=True)
        right = replace(defaults, model=trials.model())
        lows = [[lowest_claim(table, settings) for table in trials.tables()] for settings in (defaults, right)]
        rules = (Claimant(table, trials.model()) for table in trials.tables())
        lows.append([rule.claim_on(trials.mission, ClaimRequest(LEVEL)).lower_bound for rule in rules])
        passes = map(percent, np.array(lows) >= layout.required)
        print(layout.name, f"{layout.required:g}", *passes, sep=" | ", flush=True)


def main() -> None:
    parts: dict[str, tuple[Callable[[int], None], int]] = {
        "tuned": (lambda runs: coverage(TUNED_ON, runs), 1000),
        "fresh": (lambda runs: coverage(FRESH, runs), 1000),
        "assumptions": (assumptions, 400),
        "knowledge": (knowledge, 400),
        "lowest": (lowest, 100),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--runs", type=int, help="for each cell (default: 1000, 1000, 400, 400 and 100)")
    options = parser.parse_args()
    for name, (measure, runs) in parts.items():
        if options.only in {None, name}:
            measure(options.runs or runs)
            print()


if __name__ == "__main__":
    main()
