"""Sums over every count that a group could have had, of a power of its binomial mass f.

Arrays are (groups, batch). Chances have failed and survived along one more, leading axis.
"""

from functools import cache, lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.model.distributions import Chances

# The terms of a large group's binomial that are summed, and the most that are summed one by one from a count of 0.
MAX_TERMS, _MOST_TERMS_FROM_ZERO = 80, 200
_TABULATED_FACTORIALS = 2**16
# The power sum is tabulated in steps of the log odds that keep ten digits, out to where it stops changing.
_STEPS_A_UNIT, _WIDEST_LOG_ODDS = 32, 48
_MOST_TABULATED_SIZES = 64


class Binomial(NamedTuple):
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

    @classmethod
    def of(cls, chances: Floats, log_chances: Floats, devices: Floats) -> Self:
        fails_seldom = chances[0] <= 0.5
        rare, common = np.fmax(np.where(fails_seldom, chances, chances[::-1]), 0.0)
        log_rare, log_common = np.where(fails_seldom, log_chances, log_chances[::-1])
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
        return cls(log_ways, log_first, stride * log_odds, sign * (low - mean), sign * stride, stride)

    def moments(self, power: Floats | float) -> tuple[Floats, Floats, Floats]:
        """Σ f^power · (count − mean)^k for k = 0, 1, 2."""
        steps = np.arange(len(self.log_ways), dtype=float)
        term = np.multiply.outer(steps, self.log_rate)
        term += self.log_first
        term += self.log_ways
        term *= power
        # The floor keeps exp off its slow path for results that underflow.
        np.exp(np.maximum(term, -700, out=term), out=term)
        sums = (steps ** np.arange(3)[:, None] @ term.reshape(len(steps), -1)).reshape(3, *term.shape[1:])
        total, by_step, by_square = sums * self.stride
        deviation, slope = self.deviation, self.slope
        first = deviation * total + slope * by_step
        return total, first, deviation * (first + slope * by_step) + slope**2 * by_square


def power_sum(chances: Chances, devices: Floats, power: Floats) -> tuple[Floats, Floats, Floats]:
    """S = Σ f^power / power, and its first two derivatives in the log odds of failure.

    A batch mostly has one power, and for each group one size, or 0 where it is left out. S is then a smooth function
    of the log odds alone, and reading it from a table is many times quicker than summing it.
    """
    sizes = devices.max(axis=1, keepdims=True, initial=0.0)
    is_present = devices == sizes
    distinct = sorted(set(sizes.ravel().tolist()))
    is_shared = len(power) and (power == power[0]).all() and not np.count_nonzero(devices[~is_present])
    if not is_shared or len(distinct) > _MOST_TABULATED_SIZES:
        return _summed(chances.probability, chances.log, devices, power)
    table = _tabulated(tuple(distinct), float(power[0]))
    log_odds = chances.log_failed + chances.hazard
    # A group of no devices has the sum of one whose outcome is certain.
    steps = np.where(is_present, np.fmin(np.abs(log_odds), _WIDEST_LOG_ODDS), _WIDEST_LOG_ODDS) * _STEPS_A_UNIT
    cell = steps.astype(np.intp)
    place = cell + np.searchsorted(distinct, sizes) * table.shape[2]
    (value, c0, c1, c2, c3), x = table.reshape(len(table), -1).take(place, axis=1), (steps - cell) / _STEPS_A_UNIT
    return (
        value + x * (c0 + x * (c1 / 2 + x * (c2 / 3 + x * (c3 / 4)))),
        (c0 + x * (c1 + x * (c2 + x * c3))) * np.sign(log_odds),
        c1 + x * (2 * c2 + x * (3 * c3)),
    )


def _summed(
    chances: Floats, log_chances: Floats, devices: Floats, power: Floats | float
) -> tuple[Floats, Floats, Floats]:
    total, first, second = Binomial.of(chances, log_chances, devices).moments(power)
    return total / power, first, power * second - devices * chances[0] * chances[1] * total


@lru_cache(maxsize=8)
def _tabulated(sizes: tuple[float, ...], power: float) -> Floats:
    """By size and step: S, and the coefficients of the cubic that S′ follows to the next step (Hermite's).

    S is even in the log odds, so only their positive side is kept.
    """
    log_odds = np.arange(_WIDEST_LOG_ODDS * _STEPS_A_UNIT + 1) / _STEPS_A_UNIT
    devices, pieces = np.array(sizes)[:, None], []
    # In pieces, since far from even odds a few terms are enough.
    for piece in np.array_split(log_odds, 12):
        log_chances = special.log_expit(np.array([piece, -piece]))[:, None].repeat(len(sizes), axis=1)
        pieces.append(_summed(np.exp(log_chances), log_chances, devices, power))
    value, slope, deriv2 = np.concatenate(pieces, axis=2)
    chord, left, right = np.diff(slope) * _STEPS_A_UNIT, deriv2[:, :-1], deriv2[:, 1:]
    table = np.zeros((5, *value.shape))
    table[0], table[1, :, :-1], table[2, :, :-1] = value, slope[:, :-1], left
    table[3, :, :-1] = (3 * chord - 2 * left - right) * _STEPS_A_UNIT
    table[4, :, :-1] = (left + right - 2 * chord) * _STEPS_A_UNIT**2
    return table


def log_mass(chances: Chances, failed: Floats, survived: Floats) -> Floats:
    ways = _log_factorial(failed + survived) - _log_factorial(failed) - _log_factorial(survived)
    return np.asarray(ways + failed * chances.log_failed - survived * chances.hazard)


def _log_ways(size: Floats, count: Floats) -> Floats:
    """The log of the binomial coefficient, or as good as −∞ where the count exceeds the size."""
    log_ways = _log_factorial(size) - _log_factorial(count) - _log_factorial(np.maximum(size - count, 0))
    return np.where(count <= size, log_ways, -1e200)


@cache
def _tabulated_log_ways() -> Floats:
    """By count, then by size."""
    numbers = np.arange(_MOST_TERMS_FROM_ZERO + 1.0)
    return _log_ways(numbers, numbers[:, None])


def _log_factorial(count: Floats) -> Floats:
    if count.max() < _TABULATED_FACTORIALS:
        return _log_factorials().take(count.astype(np.intp))
    return np.asarray(special.gammaln(count + 1))


@cache
def _log_factorials() -> Floats:
    return np.asarray(special.gammaln(np.arange(1.0, _TABULATED_FACTORIALS + 1)))
