"""Lifetime distributions, as functions of the standardised log time z = (log t − μ)/σ."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats

_NORMAL_DENSITY_AT_0, _ROOT_HALF = 1 / math.sqrt(2 * math.pi), math.sqrt(0.5)
_FEW_VALUES = 400


class Tails(NamedTuple):
    """Both outcomes at once: along the first axis, failed (F) and then survived (R).

    `score` and `deriv2` are the first and second derivatives of `log` with respect to z.
    """

    probability: Floats
    log: Floats
    score: Floats
    deriv2: Floats

    @classmethod
    def of(cls, failed: tuple[Floats, ...], survived: tuple[Floats, ...]) -> "Tails":
        """From the four arrays of each outcome."""
        return cls(*np.array(list(zip(failed, survived, strict=True))))


@dataclass(frozen=True)
class Distribution:
    """A log-location-scale family.

    `hazard` gives the cumulative hazard −log R and its first two derivatives in z, which is half the work of `tails`.
    `log_mean` takes σ and returns log(mean life) − μ with its first two derivatives in log σ.
    The mean is finite only for σ below `mean_needs_sigma_below`. `location_name` is what engineers call exp(μ),
    and `quotes_inverse_sigma` says that they state the shape as 1/σ.
    """

    label: str
    tails: Callable[[Floats], Tails]
    hazard: Callable[[Floats], tuple[Floats, Floats, Floats]]
    quantile: Callable[[Floats], Floats]
    log_mean: Callable[[Floats], tuple[Floats, Floats, Floats]]
    has_shape: bool = True
    mean_needs_sigma_below: float = np.inf
    location_name: str = "median life"
    quotes_inverse_sigma: bool = False


def standard_score(log_time: Floats, location: Floats, log_sigma: Floats) -> tuple[Floats, Floats]:
    """z = (log t − μ)/σ, and 1/σ."""
    inverse_sigma = np.exp(-log_sigma)
    return (log_time - location) * inverse_sigma, inverse_sigma


def _smaller_normal_tail(z: Floats) -> tuple[Floats, Floats, Floats]:
    """−z²/2, its exponential, and Φ(−|z|) over that. These give either tail and its log with no underflow."""
    exponent = -0.5 * z * z
    return exponent, np.exp(exponent), 0.5 * special.erfcx(np.abs(z) * _ROOT_HALF)


def _normal_tails(z: Floats) -> Tails:
    """With w = z for F and −z for R: log Φ(w) has derivatives r = φ(w)/Φ(w) and −r·(w + r) in w."""
    w = np.array([z, -z])
    exponent, bell, small_over_bell = _smaller_normal_tail(z)
    small = small_over_bell * bell
    large = 1.0 - small
    is_small = w < 0.0
    log = np.where(is_small, np.log(small_over_bell) + exponent, np.log1p(-small))
    ratio = np.where(is_small, _NORMAL_DENSITY_AT_0 / small_over_bell, _NORMAL_DENSITY_AT_0 * bell / large)
    deriv2 = -ratio * (w + ratio)
    np.negative(ratio[1:], out=ratio[1:])  # From w to z.
    return Tails(np.where(is_small, small, large), log, ratio, deriv2)


def _normal_hazard(z: Floats) -> tuple[Floats, Floats, Floats]:
    """A few values are quickest with two special functions, and many with one."""
    if z.size <= _FEW_VALUES:
        rate = 2 * _NORMAL_DENSITY_AT_0 / special.erfcx(z * _ROOT_HALF)
        return -special.log_ndtr(-z), rate, rate * (rate - z)
    exponent, bell, small_over_bell = _smaller_normal_tail(z)
    small, is_worn = small_over_bell * bell, z > 0
    rate = _NORMAL_DENSITY_AT_0 * np.where(is_worn, 1 / small_over_bell, bell / (1 - small))
    return -np.where(is_worn, np.log(small_over_bell) + exponent, np.log1p(-small)), rate, rate * (rate - z)


def _logistic_hazard(z: Floats) -> tuple[Floats, Floats, Floats]:
    rate = special.expit(z)
    return -special.log_expit(-z), rate, rate * special.expit(-z)


def _logistic_tails(z: Floats) -> Tails:
    log = np.minimum(np.array([z, -z]), 0) - np.log1p(np.exp(-np.abs(z)))
    failed, survived = probability = np.exp(log)
    deriv2 = -failed * survived
    return Tails(probability, log, np.array([survived, -failed]), np.array([deriv2, deriv2]))


def _extreme_value_hazard(z: Floats) -> tuple[Floats, Floats, Floats]:
    # Beyond these limits F or R is 0 in double precision; the upper one keeps exp(2z) finite.
    exposure = np.exp(np.minimum(np.maximum(z, -700.0), 300.0))
    return exposure, exposure, exposure


def _extreme_value_tails(z: Floats) -> Tails:
    exposure = _extreme_value_hazard(z)[0]
    failed, survived = -np.expm1(-exposure), np.exp(-exposure)
    ratio = exposure / failed
    log_failed = np.where(z < 0, z - np.log(ratio), np.log1p(-np.minimum(survived, 0.5)))
    score = ratio * survived
    return Tails.of((failed, log_failed, score, score * (1 - ratio)), (survived, *[-exposure] * 3))


def _extreme_value_quantile(share: Floats) -> Floats:
    return np.log(-np.log1p(-share))


def _lognormal_mean(sigma: Floats) -> tuple[Floats, Floats, Floats]:
    return sigma**2 / 2, sigma**2, 2 * sigma**2


def _weibull_mean(sigma: Floats) -> tuple[Floats, Floats, Floats]:
    slope = sigma * special.digamma(1 + sigma)
    return special.gammaln(1 + sigma), slope, slope + sigma**2 * special.zeta(2, 1 + sigma)


def _loglogistic_mean(sigma: Floats) -> tuple[Floats, Floats, Floats]:
    finite = sigma < 1
    angle = np.pi * np.where(finite, sigma, 0.5)
    ratio, cotangent = angle / np.sin(angle), angle / np.tan(angle)
    return np.where(finite, np.log(ratio), np.inf), 1 - cotangent, ratio**2 - cotangent


DISTRIBUTIONS = {
    "lognormal": Distribution("Lognormal", _normal_tails, _normal_hazard, special.ndtri, _lognormal_mean),
    "weibull": Distribution(
        "Weibull",
        _extreme_value_tails,
        _extreme_value_hazard,
        _extreme_value_quantile,
        _weibull_mean,
        location_name="characteristic life (B63.2)",
        quotes_inverse_sigma=True,
    ),
    "loglogistic": Distribution(
        "Log-logistic", _logistic_tails, _logistic_hazard, special.logit, _loglogistic_mean, mean_needs_sigma_below=1.0
    ),
    "exponential": Distribution(
        "Exponential",
        _extreme_value_tails,
        _extreme_value_hazard,
        _extreme_value_quantile,
        _weibull_mean,
        has_shape=False,
    ),
}
# By the names that they have along a stimulus, whose scale may or may not be a log one.
THRESHOLD_DISTRIBUTIONS = {"normal": "lognormal", "logistic": "loglogistic"}
THRESHOLD_NAMES = {inside: name for name, inside in THRESHOLD_DISTRIBUTIONS.items()}
