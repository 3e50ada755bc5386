"""The two divergences, each as a loss for a group that depends on θ only through that group's chance.

Arrays are (groups, batch); `counts` and the tails have failed and survived along one more, leading axis.
Derivatives are in the chance's index. Losses are totals, K·D in the notation of docs/method.md, up to a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics.arrays import Floats
from oneshot_core.model.distributions import Tails
from oneshot_core.model.specification import BY_DEVICE, BY_GROUP, Model

# Standing in for β = 0, it makes expm1(β·x)/β equal x, so maximum likelihood needs no branch.
BETA_FLOOR = 1e-100
# The most terms of a binomial that are summed, whatever the size of the group.
MAX_TERMS = 80
_TABULATED_FACTORIALS = 2**16


@dataclass(frozen=True)
class Divergence:
    """One way to measure how far the counts lie from their chances.

    Attributes
    ----------
    loss : callable
        The groups' losses, with their first and second derivatives.
    sandwich : callable
        The groups' weights in J and in V.
    cost : callable
        The relative work for one group, given the largest group's size.
    observable : callable
        The nearest number of failures at which the loss is defined.
    weights : callable or None
        How much each group counts, if the divergence discounts whole groups.
    narrow_basins : bool
        Whether a descent must start close to a minimum to find it.
    in_paper : bool
        Whether the paper's tables are for this divergence.
    """

    loss: Callable[[Tails, Floats, Floats], tuple[Floats, Floats, Floats]]
    sandwich: Callable[[Tails, Floats, Floats], tuple[Floats, Floats]]
    cost: Callable[[float], int]
    observable: Callable[[Floats], Floats]
    weights: Callable[[Tails, Floats, Floats], Floats] | None
    narrow_basins: bool
    in_paper: bool


def divergence_of(model: Model) -> Divergence:
    return DIVERGENCES[model.outliers]


def group_deviances(counts: Floats, log_chances: Floats) -> Floats:
    """Twice the log-likelihood that each group loses against a perfect fit."""
    perfect = special.xlogy(counts, counts / np.maximum(counts.sum(axis=0), 1e-300))
    return np.asarray(np.maximum(2 * (perfect - counts * log_chances).sum(axis=0), 0))


def _device_loss(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """Summed over the two outcomes, each with chance P, count n, and log P's derivatives s and s′:

    loss = K·P^(1+β)/(1+β) − n·(P^β − 1)/β
    first = e·s, with the weighted excess e = (K·P − n)·P^β
    second = (K·P^(1+β)·s + β·e·s)·s + e·s′
    """
    power_less_one = np.expm1(beta * tails.log)
    power = power_less_one + 1
    expected = tails.probability * (counts[0] + counts[1])
    excess = (expected - counts) * power
    model_term, data_term = expected * power, counts * power_less_one
    loss = (model_term[0] + model_term[1]) / (1 + beta) - (data_term[0] + data_term[1]) / beta
    first = excess * tails.score
    second = model_term * tails.score
    second += beta * first
    second *= tails.score
    second += excess * tails.deriv2
    return loss, first[0] + first[1], second[0] + second[1]


def _device_sandwich(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """K·u·f² for J and K·u²·f²·F·R for V, where f is the derivative of F."""
    devices, (failed, survived) = counts[0] + counts[1], tails.probability
    weighted = weighted_density(tails, beta)
    return devices * weighted * failed * tails.score[0], devices * (weighted * failed) * (weighted * survived)


def weighted_density(tails: Tails, beta: Floats) -> Floats:
    """u·f, with u = F^(β−1) + R^(β−1) and f the derivative of F. It stays finite however small F or R is."""
    terms = np.exp(beta * tails.log) * tails.score
    return np.asarray(terms[0] - terms[1])


class _Binomial(NamedTuple):
    """The counts at which a binomial has mass, along a leading axis."""

    log_mass: Floats
    deviation: Floats
    stride: Floats


def _binomial(tails: Tails, devices: Floats) -> _Binomial:
    # Past MAX_TERMS the mass is a smooth bell many counts wide, and every stride-th count sums it to
    # about ten digits.
    terms = _terms(float(devices.max()))
    mean = np.nan_to_num(devices * tails.probability[0])
    reach = 7 * np.sqrt(mean * np.nan_to_num(tails.probability[1])) + 10
    low = np.clip(np.floor(mean - reach), 0, np.maximum(devices - (terms - 1), 0))
    span = np.minimum(np.ceil(mean + reach), devices) - low
    stride = np.maximum(np.ceil(span / max(terms - 1, 1)), 1)
    steps = np.arange(terms, dtype=float)[:, None, None]
    # Small groups share one set of counts across the batch, which saves most of the work.
    shared = terms > devices.max() and bool((devices == devices[:, :1]).all())
    failed = steps + np.zeros((len(devices), 1)) if shared else low + stride * steps
    size = devices[:, :1] if shared else devices
    possible = failed <= size
    failed = np.minimum(failed, size)
    log_mass = _log_mass(tails, failed, size - failed) + np.where(possible, 0, -1e200)
    return _Binomial(log_mass, failed - mean, stride)


def _log_mass(tails: Tails, failed: Floats, survived: Floats) -> Floats:
    ways = _log_factorial(failed + survived) - _log_factorial(failed) - _log_factorial(survived)
    log_mass: Floats = ways + failed * tails.log[0] + survived * tails.log[1]
    return log_mass


def _log_factorial(count: Floats) -> Floats:
    if count.max() < _TABULATED_FACTORIALS:
        return _log_factorials().take(count.astype(np.intp))
    return np.asarray(special.gammaln(count + 1))


@cache
def _log_factorials() -> Floats:
    return np.asarray(special.gammaln(np.arange(1.0, _TABULATED_FACTORIALS + 1)))


def _moments(binomial: _Binomial, power: Floats) -> tuple[Floats, Floats, Floats]:
    """Σ f^power · (count − mean)^k for k = 0, 1, 2."""
    # The floor keeps exp off its slow path for results that underflow.
    term = np.exp(np.maximum(binomial.log_mass * power, -700))
    total = term.sum(axis=0)
    term *= binomial.deviation
    first = term.sum(axis=0)
    term *= binomial.deviation
    return total * binomial.stride, first * binomial.stride, term.sum(axis=0) * binomial.stride


def _group_loss(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """With binomial mass f, m_k = Σ_y f(y)^(1+β)·(y − KF)^k, d = n − KF and v = KFR, and in the log odds of failure:

    loss = m₀/(1+β) − (f(n)^β − 1)/β
    first = m₁ − f(n)^β·d
    second = (1+β)·m₂ − v·m₀ − f(n)^β·(β·d² − v)
    """
    devices, (failed, survived) = counts[0] + counts[1], tails.probability
    m0, m1, m2 = _moments(_binomial(tails, devices), 1 + beta)
    power_less_one = np.expm1(beta * _log_mass(tails, counts[0], counts[1]))
    power = power_less_one + 1
    deviation, variance = counts[0] * survived - counts[1] * failed, devices * failed * survived
    loss = m0 / (1 + beta) - power_less_one / beta
    first = m1 - power * deviation
    second = (1 + beta) * m2 - variance * m0 - power * (beta * deviation**2 - variance)
    odds_deriv, odds_deriv2 = tails.score[0] - tails.score[1], tails.deriv2[0] - tails.deriv2[1]
    return loss, first * odds_deriv, second * odds_deriv**2 + first * odds_deriv2


def _group_sandwich(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """In the log odds of failure, m₂ for J; and for V, the same moment of f^(1+2β) less m₁²."""
    binomial = _binomial(tails, counts[0] + counts[1])
    _, centre, sensitivity = _moments(binomial, 1 + beta)
    variability = _moments(binomial, 1 + 2 * beta)[2] - centre**2
    odds_deriv = tails.score[0] - tails.score[1]
    return sensitivity * odds_deriv**2, variability * odds_deriv**2


def _group_weights(tails: Tails, counts: Floats, beta: Floats) -> Floats:
    """f(count)^β as a share of what the likeliest count would get."""
    devices = counts[0] + counts[1]
    mode = np.minimum(np.floor((devices + 1) * tails.probability[0]), devices)
    return np.exp(beta * (_log_mass(tails, counts[0], counts[1]) - _log_mass(tails, mode, devices - mode)))


def _terms(largest_group: float) -> int:
    return int(min(largest_group + 1, MAX_TERMS))


DIVERGENCES = {
    BY_DEVICE: Divergence(
        _device_loss,
        _device_sandwich,
        cost=lambda largest_group: 1,
        observable=np.positive,
        weights=None,
        narrow_basins=False,
        in_paper=True,
    ),
    BY_GROUP: Divergence(
        _group_loss,
        _group_sandwich,
        cost=lambda largest_group: 2 + _terms(largest_group) // 8,
        observable=np.round,
        weights=_group_weights,
        narrow_basins=True,
        in_paper=False,
    ),
}
