"""Does the model describe the groups? Exact binomial intervals, residuals and overall statistics."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.estimation.divergences import group_deviances
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import refit
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.extra_variation import deviance_and_pearson
from oneshot_core.inference.intervals import tail_share
from oneshot_core.table.data import OneShotData

_SMALL_EXPECTED_COUNT = 5.0
_BOOTSTRAP_RUNS, _MOST_BOOTSTRAP_GROUPS = 999, 200
_POOLS, _FEWEST_POOLED_GROUPS = 10, 30


@dataclass(frozen=True)
class Goodness:
    """`method` is "chi-squared", "bootstrap", "pooled", or "none" when no degree of freedom is left."""

    deviance: float
    pearson: float
    df: int
    deviance_pvalue: float | None
    pearson_pvalue: float | None
    method: str
    failed_runs: int = 0

    @property
    def pvalue(self) -> float:
        """The smaller of the two."""
        return min((value for value in (self.deviance_pvalue, self.pearson_pvalue) if value is not None), default=1.0)


def exact_reliability_bounds(data: OneShotData, confidence: float) -> Floats:
    """Each group's own one-sided lower bound on reliability, which needs no model."""
    return 1 - exact_interval(data.failures, data.devices, tail_share(confidence, one_sided=True))[1]


def residuals(fit: Fit) -> Floats:
    """Deviance residuals, positive where more devices failed than fitted."""
    size = np.sqrt(group_deviances(fit.design.counts, fit.chances.log)[:, 0])
    return np.sign(fit.design.data.fractions - fit.probabilities) * size


def is_sparse(data: OneShotData) -> bool:
    """Whether there are many groups of a device or two, which say little one by one."""
    return len(data) > _FEWEST_POOLED_GROUPS and bool(np.median(data.devices) <= 2)


def goodness_of_fit(fit: Fit) -> Goodness:
    """Deviance and Pearson statistics. The χ² reference needs maximum likelihood and large groups."""
    return fit.memo.get(goodness_of_fit, lambda: _test(fit))


def _test(fit: Fit) -> Goodness:
    design = fit.design
    if design.merging and (closest := try_fit(design.as_merged, fit.beta)):
        # The reference distributions are those of a fit to the very counts that are tested.
        return _test(closest)
    groups, df = len(design.data), len(design.data) - design.size
    deviance, pearson = (float(part[0]) for part in deviance_and_pearson(design.counts, fit.chances.log))
    if df <= 0:
        return Goodness(deviance, pearson, 0, None, None, "none")
    small = (fit.chances.probability[..., 0] * design.data.devices).min() < _SMALL_EXPECTED_COUNT
    if is_sparse(design.data) or (small and groups > _MOST_BOOTSTRAP_GROUPS):
        return _pooled(fit)
    if (not small and fit.beta == 0) or groups > _MOST_BOOTSTRAP_GROUPS:
        return _by_chi_squared(deviance, pearson, df, "chi-squared")
    counts = draw_counts(design, fit.probabilities, _BOOTSTRAP_RUNS, np.random.default_rng(0))
    theta, found = refit(Objective.of(design, fit.beta, counts), drawn_from_a_fit=True)
    simulated = deviance_and_pearson(counts[..., found], design.chances(theta[:, found]).log)
    by_deviance, by_pearson = (
        float((1 + (values >= seen * (1 - 1e-9)).sum()) / (1 + found.sum()))
        for values, seen in zip(simulated, (deviance, pearson), strict=True)
    )
    return Goodness(deviance, pearson, df, by_deviance, by_pearson, "bootstrap", int((~found).sum()))


def _by_chi_squared(deviance: float, pearson: float, df: int, method: str) -> Goodness:
    by_deviance, by_pearson = special.chdtrc(df, [deviance, pearson]).tolist()
    return Goodness(deviance, pearson, df, by_deviance, by_pearson, method)


def _pooled(fit: Fit) -> Goodness:
    """Hosmer and Lemeshow's test: pool the groups into tenths by their fitted chance of failure."""
    design = fit.design
    order = design.order[np.argsort(fit.probabilities[design.order], kind="stable")]
    chances = fit.probabilities[order]
    # Groups with the same fitted chance share a pool, so that no pool is sorted by its outcome.
    pools = np.unique(np.searchsorted(chances, chances) * _POOLS // len(order), return_inverse=True)[1]
    counts = np.array([np.bincount(pools, part) for part in design.counts[:, order, 0]], dtype=float)
    expected = np.array(
        [np.bincount(pools, part) for part in (fit.chances.probability[..., 0] * design.data.devices)[:, order]]
    )
    log_pooled = np.log(np.maximum(expected / counts.sum(axis=0), 1e-300))
    deviance, pearson = (float(part[0]) for part in deviance_and_pearson(counts[..., None], log_pooled[..., None]))
    df = counts.shape[1] - 2
    return (
        _by_chi_squared(deviance, pearson, df, "pooled")
        if df > 0
        else Goodness(deviance, pearson, 0, None, None, "none")
    )
