"""The two divergences, each as a loss for a group that depends on θ only through that group's chance.

Arrays are (groups, batch); `counts` and the tails have failed and survived along one more, leading axis.
Derivatives are in the chance's index. Losses are totals, K·D in the notation of docs/method.md, up to a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.estimation.binomial_sums import MAX_TERMS, Binomial, log_mass, power_sum
from oneshot_core.model.distributions import Tails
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
        The groups' weights in J and in V.
    cost : callable
        The relative work for one group, given the largest group's size.
    observable : callable
        The nearest number of failures at which the loss is defined.
    weights : callable or None
        How much each group counts, if the divergence discounts whole groups.
    adds_counts : bool
        Whether groups with the same chance have the loss of one group that holds them all.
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
    adds_counts: bool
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


def _group_loss(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """With binomial mass f, S = Σ_y f(y)^(1+β)/(1+β), d = n − KF and v = KFR, and in the log odds of failure:

    loss = S − (f(n)^β − 1)/β
    first = S′ − f(n)^β·d
    second = S″ − f(n)^β·(β·d² − v)
    """
    devices, (failed, survived) = counts[0] + counts[1], tails.probability
    total, slope, deriv2 = power_sum(tails, devices, 1 + beta)
    power_less_one = np.expm1(beta * log_mass(tails, counts[0], counts[1]))
    power = power_less_one + 1
    deviation, variance = counts[0] * survived - counts[1] * failed, devices * failed * survived
    loss = total - power_less_one / beta
    first = slope - power * deviation
    second = deriv2 - power * (beta * deviation**2 - variance)
    odds_deriv, odds_deriv2 = tails.score[0] - tails.score[1], tails.deriv2[0] - tails.deriv2[1]
    return loss, first * odds_deriv, second * odds_deriv**2 + first * odds_deriv2


def _group_sandwich(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """With m_k = Σ_y f(y)^(1+β)·(y − KF)^k, and in the log odds of failure: m₂ for J; and for V, the same moment of
    f^(1+2β) less m₁².
    """
    binomial = Binomial.of(tails.probability, tails.log, counts[0] + counts[1])
    _, centre, sensitivity = binomial.moments(1 + beta)
    variability = binomial.moments(1 + 2 * beta)[2] - centre**2
    odds_deriv = tails.score[0] - tails.score[1]
    return sensitivity * odds_deriv**2, variability * odds_deriv**2


def _group_weights(tails: Tails, counts: Floats, beta: Floats) -> Floats:
    """f(count)^β as a share of what the likeliest count would get."""
    devices = counts[0] + counts[1]
    mode = np.minimum(np.floor((devices + 1) * tails.probability[0]), devices)
    return np.exp(beta * (log_mass(tails, counts[0], counts[1]) - log_mass(tails, mode, devices - mode)))


def _terms(largest_group: float) -> int:
    return int(min(largest_group + 1, MAX_TERMS))


DIVERGENCES = {
    BY_DEVICE: Divergence(
        _device_loss,
        _device_sandwich,
        cost=lambda largest_group: 1,
        observable=np.positive,
        weights=None,
        adds_counts=True,
        narrow_basins=False,
        in_paper=True,
    ),
    BY_GROUP: Divergence(
        _group_loss,
        _group_sandwich,
        cost=lambda largest_group: 2 + _terms(largest_group) // 8,
        observable=np.round,
        weights=_group_weights,
        adds_counts=False,
        narrow_basins=True,
        in_paper=False,
    ),
}
