"""The seeded parametric bootstrap."""

from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Floats, InputError
from oneshot_core.estimation.divergences import divergence_of
from oneshot_core.estimation.fitting import Fit
from oneshot_core.estimation.objective import Objective, cost_of
from oneshot_core.estimation.search import refit
from oneshot_core.estimation.solver import chunks
from oneshot_core.inference.targets import Target
from oneshot_core.model.design import Design
from oneshot_core.table.readouts import Chain

DEFAULT_RUNS = 1000
FEWEST_RUNS, MOST_RUNS = 100, 100_000
LARGEST_SEED = 2**32 - 1
_AFFORDABLE_COST = 3_000


@dataclass(frozen=True, eq=False)
class Resamples:
    """The estimates (parameters, successes) from `runs` tables drawn from a fit."""

    theta: Floats
    runs: int

    @property
    def failed(self) -> int:
        return self.runs - int(self.theta.shape[1])

    def bound(self, target: Target, share: float, upper: bool, count_failed: bool = True) -> float:
        """The percentile at `share`. Tables with no estimate count as lying beyond the bound."""
        edge = np.full(self.failed if count_failed else 0, target.highest if upper else target.lowest)
        values = np.sort(np.concatenate([target.value(self.theta), edge]))
        rank = share * (len(values) + 1)
        index = int(np.ceil(rank - 1e-9) if upper else np.floor(rank + 1e-9)) - 1
        if not 0 <= index < len(values):
            return target.highest if upper else target.lowest
        return float(values[index])


def draw_counts(
    design: Design, chances: Floats, runs: int, random: np.random.Generator, dispersion: float = 1.0
) -> Floats:
    """Failed and survived for simulated tables, the same whatever the order of the user's rows.

    With a `dispersion` above 1 each group's chance is itself drawn, so that its count has that many times the variance.
    """
    order = design.order
    devices, chances = design.data.devices[order], chances[order]
    if dispersion > 1:
        correlation = np.minimum((dispersion - 1) / np.maximum(devices - 1, 1), 0.99)
        failed, survived = np.maximum(np.array([chances, 1 - chances]) * (1 / correlation - 1), 1e-12)
        chances = random.beta(failed, survived, (runs, len(order)))
    if (chain := design.data.chain) is None:
        failures = np.empty((len(order), runs))
        failures[order] = random.binomial(devices.astype(np.int64), chances, failures.T.shape).T
        return design.counts_for(failures)
    in_file_order = np.broadcast_to(chances, (runs, len(order))).T[order.argsort()]
    return _follow_cohorts(design, chain, in_file_order, random)


def _follow_cohorts(design: Design, chain: Chain, chances: Floats, random: np.random.Generator) -> Floats:
    """Each inspection draws among the survivors of the one before, less as many as were withdrawn."""
    data, place = design.data, design.order.argsort()
    withdrawn = ((data.devices - data.failures)[chain.previous] - data.devices)[:, None]
    failed, survived = counts = np.empty((2, *chances.shape))
    for number, step in enumerate(chain.steps):
        groups = step[place[step].argsort()]
        at_risk = (
            np.maximum(survived[chain.previous[groups]] - withdrawn[groups], 0)
            if number
            else data.devices[groups, None]
        )
        failed[groups] = random.binomial(at_risk.astype(np.int64), chances[groups])
        survived[groups] = at_risk - failed[groups]
    return counts


def is_affordable(design: Design) -> bool:
    """Whether the default bootstrap takes a few seconds at most."""
    starts = 10 if divergence_of(design.model).narrow_basins else 1
    return cost_of(design) * starts <= _AFFORDABLE_COST


def require_runs(runs: int, seed: int, fewest: int = FEWEST_RUNS) -> None:
    if not fewest <= runs <= MOST_RUNS:
        raise InputError(f"The number of runs is {runs}; it must be from {fewest} to {MOST_RUNS:,}.")
    if not 0 <= seed <= LARGEST_SEED:
        raise InputError(f"The seed is {seed}; it must be from 0 to {LARGEST_SEED}.")


def resample(fit: Fit, runs: int = DEFAULT_RUNS, seed: int = 0) -> Resamples:
    """Draw tables from the fitted model and fit each at the same β."""
    require_runs(runs, seed)
    return fit.memo.get((resample, runs, seed), lambda: _refits(fit, runs, seed))


def _refits(fit: Fit, runs: int, seed: int) -> Resamples:
    design, random, estimates = fit.design, np.random.default_rng(seed), []
    for part in chunks(runs, len(design.data)):
        counts = draw_counts(design, fit.probabilities, len(part), random, design.scatter.dispersion)
        theta, found = refit(Objective.of(design, fit.beta, counts), drawn_from_a_fit=True)
        estimates.append(theta[:, found])
    return Resamples(np.hstack(estimates), runs)
