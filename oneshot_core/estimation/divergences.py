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

from oneshot_core.basics import Floats
from oneshot_core.model.distributions import Tails
from oneshot_core.model.specification import BY_DEVICE, BY_GROUP, Model

# Standing in for β = 0, it makes expm1(β·x)/β equal x, so a batch may mix maximum likelihood with any other β.
BETA_FLOOR = 1e-100
# The terms of a large group's binomial that are summed, and the most that are summed one by one from a count of 0.
MAX_TERMS, _MOST_TERMS_FROM_ZERO = 80, 200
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


def _is_likelihood(beta: Floats) -> bool:
    """The first member mostly settles it, which is quicker."""
    return not beta.size or (beta.item(0) <= BETA_FLOOR and not np.count_nonzero(beta > BETA_FLOOR))


def _device_loss(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """Summed over the two outcomes, each with chance P, count n, and log P's derivatives s and s′:

    loss = K·P^(1+β)/(1+β) − n·(P^β − 1)/β
    first = e·s, with the weighted excess e = (K·P − n)·P^β
    second = (K·P^(1+β)·s + β·e·s)·s + e·s′

    At β = 0 the terms in K sum to K, 0 and 0.
    """
    if _is_likelihood(beta):
        loss, first, second = counts * (1 - tails.log), counts * tails.score, counts * tails.deriv2
        return loss[0] + loss[1], -first[0] - first[1], -second[0] - second[1]
    power_less_one = np.expm1(beta * tails.log)
    power = power_less_one + 1.0
    expected = tails.probability * (counts[0] + counts[1])
    excess = (expected - counts) * power
    model_term, data_term = expected * power, counts * power_less_one
    loss = (model_term[0] + model_term[1]) / (1.0 + beta) - (data_term[0] + data_term[1]) / beta
    first = excess * tails.score
    second = model_term * tails.score
    second += beta * first
    second *= tails.score
    second += excess * tails.deriv2
    return loss, first[0] + first[1], second[0] + second[1]


def _device_sandwich(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """K·u·f² for J and K·u²·f²·F·R for V, where f is the derivative of F. At β = 0 both are K·f²/(F·R)."""
    devices = counts[0] + counts[1]
    if _is_likelihood(beta):
        information = -devices * tails.score[0] * tails.score[1]
        return information, information
    weighted, (failed, survived) = weighted_density(tails, beta), tails.probability
    return devices * weighted * failed * tails.score[0], devices * (weighted * failed) * (weighted * survived)


def weighted_density(tails: Tails, beta: Floats) -> Floats:
    """u·f, with u = F^(β−1) + R^(β−1) and f the derivative of F. It stays finite however small F or R is."""
    terms = np.exp(beta * tails.log) * tails.score
    return np.asarray(terms[0] - terms[1])


class _Binomial(NamedTuple):
    """The counts of the rarer outcome at which a binomial has mass: low + `stride`·k, for k along a leading axis.

    The log mass there is `log_ways` + `log_first` + k·`log_rate`, and the failures exceed their mean by
    `deviation` + k·`slope`.
    """

    log_ways: Floats
    log_first: Floats
    log_rate: Floats
    deviation: Floats
    slope: Floats
    stride: Floats


def _binomial(tails: Tails, devices: Floats) -> _Binomial:
    fails_seldom = tails.probability[0] <= 0.5
    rare, common = np.fmax(np.where(fails_seldom, tails.probability, tails.probability[::-1]), 0.0)
    log_rare, log_common = np.where(fails_seldom, tails.log, tails.log[::-1])
    mean = devices * rare
    reach = 7 * np.sqrt(mean * common) + 10
    high = np.minimum(np.ceil(mean + reach), devices)
    terms = int(high.max(initial=0.0)) + 1
    if terms <= _MOST_TERMS_FROM_ZERO:
        # The whole batch shares its counts, and mostly its sizes too, which saves most of the work.
        low, stride = np.zeros((1, 1)), np.ones((1, 1))
        size = devices[:, :1] if (devices == devices[:, :1]).all() else devices
        if size.max(initial=0.0) <= _MOST_TERMS_FROM_ZERO:
            log_ways = _tabulated_log_ways()[:terms].take(size.astype(np.intp), axis=1)
        else:
            log_ways = _log_ways(size, np.arange(float(terms))[:, None, None])
    else:
        # The mass is a smooth bell many counts wide, and every stride-th count sums it to about ten digits.
        low = np.maximum(np.floor(mean - reach), 0)
        stride = np.maximum(np.ceil((high - low) / (MAX_TERMS - 1)), 1)
        log_ways = _log_ways(devices, low + stride * np.arange(MAX_TERMS)[:, None, None])
    log_odds, sign = log_rare - log_common, np.where(fails_seldom, 1.0, -1.0)
    log_first = devices * log_common + low * log_odds
    return _Binomial(log_ways, log_first, stride * log_odds, sign * (low - mean), sign * stride, stride)


def _log_ways(size: Floats, count: Floats) -> Floats:
    """The log of the binomial coefficient, or as good as −∞ where the count exceeds the size."""
    log_ways = _log_factorial(size) - _log_factorial(count) - _log_factorial(np.maximum(size - count, 0))
    return np.where(count <= size, log_ways, -1e200)


@cache
def _tabulated_log_ways() -> Floats:
    """By count, then by size."""
    numbers = np.arange(_MOST_TERMS_FROM_ZERO + 1.0)
    return _log_ways(numbers, numbers[:, None])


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
    steps = np.arange(len(binomial.log_ways), dtype=float)
    term = np.multiply.outer(steps, binomial.log_rate)
    term += binomial.log_first
    term += binomial.log_ways
    term *= power
    # The floor keeps exp off its slow path for results that underflow.
    np.exp(np.maximum(term, -700, out=term), out=term)
    sums = (steps ** np.arange(3)[:, None] @ term.reshape(len(steps), -1)).reshape(3, *term.shape[1:])
    total, by_step, by_square = sums * binomial.stride
    deviation, slope = binomial.deviation, binomial.slope
    first = deviation * total + slope * by_step
    return total, first, deviation * (first + slope * by_step) + slope**2 * by_square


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
