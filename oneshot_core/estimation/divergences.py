"""The two divergences, each as a loss for a group that depends on θ only through that group's z.

Arrays are (groups, batch); `counts` and the tails have failed and survived along one more, leading axis.
Losses are totals, K·D in the notation of docs/method.md, up to a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.data import Floats
from oneshot_core.model.distributions import Tails

# Standing in for β = 0, it makes expm1(β·x)/β equal x, so maximum likelihood needs no branch.
BETA_FLOOR = 1e-100
# The most terms of a binomial that are summed, whatever the size of the group.
MAX_TERMS = 80
_TABULATED_FACTORIALS = 2**16


@dataclass(frozen=True)
class Divergence:
    """`loss` gives the loss and its two derivatives in z; `sandwich` the groups' weights in J and V.

    `cost` is the relative work for one group, given the largest group's size.
    """

    loss: Callable[[Tails, Floats, Floats], tuple[Floats, Floats, Floats]]
    sandwich: Callable[[Tails, Floats, Floats], tuple[Floats, Floats]]
    cost: Callable[[float], int]


def group_deviances(counts: Floats, log_chances: Floats) -> Floats:
    """Twice the log-likelihood that each group loses against a perfect fit."""
    perfect = special.xlogy(counts, counts / np.maximum(counts.sum(axis=0), 1e-300))
    return np.asarray(np.maximum(2 * (perfect - counts * log_chances).sum(axis=0), 0))


def _device_loss(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    expected = tails.probability * (counts[0] + counts[1])
    rise = np.expm1(beta * tails.log)
    power = rise + 1
    excess = expected - counts
    excess *= power
    expected *= power
    rise *= counts
    value = (expected[0] + expected[1]) / (1 + beta) - (rise[0] + rise[1]) / beta
    first = excess * tails.score
    expected *= tails.score
    expected += beta * first
    expected *= tails.score
    excess *= tails.bend
    expected += excess
    return value, first[0] + first[1], expected[0] + expected[1]


def _device_sandwich(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    devices = counts[0] + counts[1]
    pull = device_pull(tails, beta)
    density = tails.probability[0] * tails.score[0]
    return devices * pull * density, devices * (pull * tails.probability[0]) * (pull * tails.probability[1])


def device_pull(tails: Tails, beta: Floats) -> Floats:
    """φ(z)·u, with u = F^(β−1) + R^(β−1), finite however far out z lies."""
    terms = np.exp(beta * tails.log) * tails.score
    pull: Floats = terms[0] - terms[1]
    return pull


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
    devices = counts[0] + counts[1]
    failed, survived = tails.probability
    total, first, second = _moments(_binomial(tails, devices), 1 + beta)
    rise = np.expm1(beta * _log_mass(tails, counts[0], counts[1]))
    deviation = counts[0] * survived - counts[1] * failed
    variance = devices * failed * survived
    # Derivatives in the log odds first, then by the chain rule in z.
    slope = first - (rise + 1) * deviation
    curve = (1 + beta) * second - variance * total - (rise + 1) * (beta * deviation**2 - variance)
    odds_slope, odds_bend = tails.score[0] - tails.score[1], tails.bend[0] - tails.bend[1]
    return total / (1 + beta) - rise / beta, slope * odds_slope, curve * odds_slope**2 + slope * odds_bend


def _group_sandwich(tails: Tails, counts: Floats, beta: Floats) -> tuple[Floats, Floats]:
    binomial = _binomial(tails, counts[0] + counts[1])
    _, centre, sensitivity = _moments(binomial, 1 + beta)
    variability = _moments(binomial, 1 + 2 * beta)[2] - centre**2
    odds_slope = tails.score[0] - tails.score[1]
    return sensitivity * odds_slope**2, variability * odds_slope**2


def group_weights(tails: Tails, counts: Floats, beta: Floats) -> Floats:
    """f(count)^β as a share of what the likeliest count would get."""
    devices = counts[0] + counts[1]
    mode = np.minimum(np.floor((devices + 1) * tails.probability[0]), devices)
    return np.exp(beta * (_log_mass(tails, counts[0], counts[1]) - _log_mass(tails, mode, devices - mode)))


def _terms(largest_group: float) -> int:
    return int(min(largest_group + 1, MAX_TERMS))


DIVERGENCES = {
    "devices": Divergence(_device_loss, _device_sandwich, lambda largest_group: 1),
    "groups": Divergence(_group_loss, _group_sandwich, lambda largest_group: 2 + _terms(largest_group) // 8),
}
