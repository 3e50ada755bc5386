"""The two divergences, each as a loss for a group that depends on θ only through that group's chance.

Arrays are (groups, batch); `counts` has failed and survived along one more, leading axis. A loss l comes with
H·dl/dH and H²·d²l/dH², for the group's cumulative hazard H.
Losses are totals, K·D in the notation of docs/method.md, up to a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.estimation.binomial_sums import MAX_TERMS, Binomial, log_mass, power_sum
from oneshot_core.model.distributions import Chances
from oneshot_core.model.specification import BY_DEVICE, BY_GROUP, Model

# Standing in for β = 0, it makes expm1(β·x)/β equal x, so a batch may mix maximum likelihood with any other β.
BETA_FLOOR = 1e-100


@dataclass(frozen=True)
class Divergence:
    """One way to measure how far the counts lie from their chances.

    Attributes
    ----------
    loss : callable
        The groups' losses, with their first and second derivatives.
    sandwich : callable
        The groups' weights in J and in V, for the gradients of log H.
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

    loss: Callable[[Chances, Floats, Floats], tuple[Floats, Floats, Floats]]
    sandwich: Callable[[Chances, Floats, Floats], tuple[Floats, Floats]]
    cost: Callable[[float], int]
    observable: Callable[[Floats], Floats]
    weights: Callable[[Chances, Floats, Floats], Floats] | None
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


def _device_loss(chances: Chances, counts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """For n failures and m survivors among K, with w = H·R·(F^(β−1) + R^(β−1)):

    loss = K·(F^(1+β) + R^(1+β))/(1+β) − K − (n·(F^β − 1) + m·(R^β − 1))/β
    H·dl/dH = (m·F − n·R)·w

    At β = 0 the loss is minus the log-likelihood.
    """
    (hazard, failed, survived, log_failed, ratio), (n, m) = chances, counts
    if _is_likelihood(beta):
        of_survivors, of_failures = m * hazard, n * ratio
        return of_survivors - n * log_failed, of_survivors - of_failures, of_failures * (hazard + ratio)
    failed_less_one, survived_less_one = np.expm1(beta * log_failed), np.expm1(-beta * hazard)
    of_failed, of_survived = (failed_less_one + 1) * ratio, (survived_less_one + 1) * hazard
    devices, excess, weight = n + m, m * failed - n * survived, of_failed + of_survived
    own = devices * (failed * failed_less_one + survived * survived_less_one - beta) / (1 + beta)
    weight_deriv = of_failed * ((beta - 1) * ratio - hazard) - beta * hazard * of_survived
    second = devices * survived * hazard * weight + excess * weight_deriv
    return own - (n * failed_less_one + m * survived_less_one) / beta, excess * weight, second


def _device_sandwich(chances: Chances, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """K·w·H·R for J, and K·w²·F·R for V."""
    weight = weighted_density(chances, beta)
    shared = (counts[0] + counts[1]) * weight * chances.survived
    return shared * chances.hazard, shared * weight * chances.failed


def weighted_density(chances: Chances, beta: Floats) -> Floats:
    """w: the derivative of F in log H, times F^(β−1) + R^(β−1). It stays finite however small F or R is."""
    return np.exp(beta * chances.log_failed) * chances.ratio + np.exp(-beta * chances.hazard) * chances.hazard


def _group_loss(chances: Chances, counts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """With binomial mass f, S = Σ_y f(y)^(1+β)/(1+β), d = n − KF and v = KFR, and in the log odds of failure:

    loss = S − (f(n)^β − 1)/β
    first = S′ − f(n)^β·d
    second = S″ − f(n)^β·(β·d² − v)
    """
    devices, failed, survived = counts[0] + counts[1], chances.failed, chances.survived
    total, slope, deriv2 = power_sum(chances, devices, 1 + beta)
    power_less_one = np.expm1(beta * log_mass(chances, counts[0], counts[1]))
    power = power_less_one + 1
    deviation, variance = counts[0] * survived - counts[1] * failed, devices * failed * survived
    first = slope - power * deviation
    second = deriv2 - power * (beta * deviation**2 - variance)
    odds_deriv = chances.hazard / failed
    return total - power_less_one / beta, first * odds_deriv, (second * odds_deriv - first * chances.ratio) * odds_deriv


def _group_sandwich(chances: Chances, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """With m_k = Σ_y f(y)^(1+β)·(y − KF)^k, and in the log odds of failure: m₂ for J; and for V, the same moment of
    f^(1+2β) less m₁².
    """
    binomial = Binomial.of(chances.probability, chances.log, counts[0] + counts[1])
    _, centre, sensitivity = binomial.moments(1 + beta)
    variability = binomial.moments(1 + 2 * beta)[2] - centre**2
    odds_deriv = chances.hazard / chances.failed
    return sensitivity * odds_deriv**2, variability * odds_deriv**2


def _group_weights(chances: Chances, counts: Floats, beta: Floats) -> Floats:
    """f(count)^β as a share of what the likeliest count would get."""
    devices = counts[0] + counts[1]
    mode = np.minimum(np.floor((devices + 1) * chances.failed), devices)
    return np.exp(beta * (log_mass(chances, counts[0], counts[1]) - log_mass(chances, mode, devices - mode)))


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
