"""Seeded Monte Carlo runs, in batches that can be watched and stopped."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.estimation.fitting import Estimates, require_beta
from oneshot_core.estimation.objective import Objective, cost_of
from oneshot_core.estimation.search import refit
from oneshot_core.inference.bootstrap import draw_counts, require_runs
from oneshot_core.inference.extra_variation import with_own_dispersions
from oneshot_core.inference.intervals import bounds, require_confidence
from oneshot_core.inference.wald import Hypothesis
from oneshot_core.simulation.scenarios import Scenario

PAPER_METHODS = {"reliability": ("asymptotic", "logit", "arsech"), "mean_life": ("asymptotic", "log")}
WITH_PROFILE = PAPER_METHODS | {"reliability": ("profile", *PAPER_METHODS["reliability"])}
_BATCH_COST, _LARGEST_BATCH = 20_000, 2_500

# Keyed by (quantity, what): "estimate", "METHOD low" or "METHOD high"; and ("test", "pvalue").
Draws = dict[tuple[str, str], Floats]


@dataclass(frozen=True, eq=False)
class Experiment:
    """One scenario at one β, with the intervals and the test to record. `labels` places it in its study."""

    scenario: Scenario
    beta: float
    labels: Mapping[str, object] = field(default_factory=dict)
    methods: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    confidence: float = 0.9
    hypothesis: Hypothesis | None = None


def simulate(experiment: Experiment, runs: int, seed: int) -> Iterator[tuple[int, Draws]]:
    """Yield the size of each batch and the draws of those of its runs that have an estimate.

    The same seed gives the same tables at every β, so differences between β are paired.
    """
    require_runs(runs, seed, fewest=1)
    require_beta(experiment.beta)
    require_confidence(experiment.confidence)
    design, random = experiment.scenario.design, np.random.default_rng(seed)
    size = int(np.clip(_BATCH_COST // cost_of(design), 1, _LARGEST_BATCH))
    for done in range(0, runs, size):
        counts = draw_counts(
            design, experiment.scenario.chances, min(size, runs - done), random, design.scatter.dispersion
        )
        objective = Objective.of(design, experiment.beta, counts)
        estimates = with_own_dispersions(Estimates.at(objective, *refit(objective)))
        yield len(objective), _record(experiment, estimates.only_found())


def _record(experiment: Experiment, estimates: Estimates) -> Draws:
    draws: Draws = {}
    for name, quantity in experiment.scenario.quantities.items():
        target = quantity.target(estimates.design)
        draws[name, "estimate"] = target.value(estimates.theta)
        for method in experiment.methods.get(name, ()):
            found = bounds(estimates, target, method, experiment.confidence, thorough=False)
            draws[name, f"{method} low"], draws[name, f"{method} high"] = found
    if experiment.hypothesis is not None:
        draws["test", "pvalue"] = experiment.hypothesis.pvalues(estimates)
    return draws
