"""Exact answers for one binomial count."""

import numpy as np
from scipy import special

from oneshot_core.basics import Floats


def exact_interval(failures: Floats | float, devices: Floats | float, tail: float) -> tuple[Floats, Floats]:
    """The lower and upper bound on the chance of failure, each leaving `tail` outside (Clopper and Pearson, 1934)."""
    low = special.betaincinv(np.maximum(failures, 1), devices - failures + 1, tail)
    high = special.betaincinv(failures + 1, np.maximum(devices - failures, 1), 1 - tail)
    return np.where(failures > 0, low, 0.0), np.where(failures < devices, high, 1.0)


def exact_pvalue(counts: Floats, chances: Floats) -> Floats:
    """Twice the smaller tail area of a count. Both arguments hold failed and then survived along their first axis."""
    tails = special.betainc(np.maximum(counts, 1), counts[::-1] + 1, chances)
    return np.asarray(2 * np.where(counts > 0, tails, 1.0).min(axis=0))
