"""Lifetime distributions, as functions of the standardised log time z = (log t − μ)/σ."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from oneshot_core.basics import Floats, Ints, lazy

_NORMAL_DENSITY_AT_0, _ROOT_HALF = 1 / math.sqrt(2 * math.pi), math.sqrt(0.5)
# Below this a group is as good as certain to survive, and a count over H stays finite.
_LEAST_HAZARD = 1e-280


class Chances(NamedTuple):
    """Of failing and of surviving, for a cumulative hazard H. `ratio` is H·R/F, the slope of log F in log H."""

    hazard: Floats
    failed: Floats
    survived: Floats
    log_failed: Floats
    ratio: Floats

    @classmethod
    def of(cls, hazard: Floats) -> "Chances":
        hazard = np.maximum(hazard, _LEAST_HAZARD)
        failed, survived = -np.expm1(-hazard), np.exp(-hazard)
        return cls(hazard, failed, survived, np.log(failed), hazard * survived / failed)

    @property
    def probability(self) -> Floats:
        """Failed and survived, along a new first axis."""
        return np.array([self.failed, self.survived])

    @property
    def log(self) -> Floats:
        return np.array([self.log_failed, -self.hazard])


@dataclass(frozen=True)
class Distribution:
    """A log-location-scale family.

    `hazard` gives the cumulative hazard Λ = −log R and its first two derivatives in z.
    `log_mean` takes σ and returns log(mean life) − μ with its first two derivatives in log σ.
    The mean is finite only for σ below `mean_needs_sigma_below`. `location_name` is what engineers call exp(μ),
    and `quotes_inverse_sigma` says that they state the shape as 1/σ.
    """

    label: str
    hazard: Callable[[Floats], tuple[Floats, Floats, Floats]]
    quantile: Callable[[Floats], Floats]
    log_mean: Callable[[Floats], tuple[Floats, Floats, Floats]]
    has_shape: bool = True
    mean_needs_sigma_below: float = np.inf
    location_name: str = "median life"
    quotes_inverse_sigma: bool = False

    def chances(self, z: Floats) -> Chances:
        return Chances.of(self.hazard(z)[0])


@dataclass(frozen=True, eq=False)
class Families:
    """A distribution for each member of a batch: its place `which` in `distributions`, unless there is only one."""

    distributions: tuple[Distribution, ...]
    which: Ints = field(default_factory=lambda: np.zeros(1, np.int64))

    def take(self, members: Ints) -> Self:
        return self if len(self.distributions) == 1 else type(self)(self.distributions, self.which.take(members))

    def hazard(self, z: Floats) -> Floats:
        """Λ(z) and its first two derivatives, along a new first axis."""
        found = np.empty((3, *z.shape))
        for distribution, run in self._runs:
            found[0, ..., run], found[1, ..., run], found[2, ..., run] = distribution.hazard(z[..., run])
        return found

    def z_for(self, hazard: Floats) -> Floats:
        """The z at which Λ has this value."""
        found = [each.quantile(-np.expm1(-hazard)) for each in self.distributions]
        return found[0] if len(found) == 1 else np.asarray(np.choose(self.which, found))

    @lazy
    def _runs(self) -> list[tuple[Distribution, slice]]:
        """Stretches of members with one distribution. A batch that runs by track has few."""
        if len(self.distributions) == 1:
            return [(self.distributions[0], slice(None))]
        starts = [0, *(np.flatnonzero(self.which[1:] != self.which[:-1]) + 1).tolist()][: len(self.which)]
        return [(self.distributions[self.which[a]], slice(a, b)) for a, b in pairwise([*starts, None])]


def _normal_hazard(z: Floats) -> tuple[Floats, Floats, Floats]:
    rate = 2 * _NORMAL_DENSITY_AT_0 / special.erfcx(z * _ROOT_HALF)
    return -special.log_ndtr(-z), rate, rate * (rate - z)


def _logistic_hazard(z: Floats) -> tuple[Floats, Floats, Floats]:
    rate = special.expit(z)
    return -special.log_expit(-z), rate, rate * special.expit(-z)


def _extreme_value_hazard(z: Floats) -> tuple[Floats, Floats, Floats]:
    # Beyond these limits F or R is 0 in double precision; the upper one keeps exp(2z) finite.
    exposure = np.exp(np.minimum(np.maximum(z, -700.0), 300.0))
    return exposure, exposure, exposure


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
    "lognormal": Distribution("Lognormal", _normal_hazard, special.ndtri, _lognormal_mean),
    "weibull": Distribution(
        "Weibull",
        _extreme_value_hazard,
        _extreme_value_quantile,
        _weibull_mean,
        location_name="characteristic life (B63.2)",
        quotes_inverse_sigma=True,
    ),
    "loglogistic": Distribution(
        "Log-logistic", _logistic_hazard, special.logit, _loglogistic_mean, mean_needs_sigma_below=1.0
    ),
    "exponential": Distribution(
        "Exponential",
        _extreme_value_hazard,
        _extreme_value_quantile,
        _weibull_mean,
        has_shape=False,
    ),
}
# By the names that they have along a stimulus, whose scale may or may not be a log one.
THRESHOLD_DISTRIBUTIONS = {"normal": "lognormal", "logistic": "loglogistic"}
THRESHOLD_NAMES = {inside: name for name, inside in THRESHOLD_DISTRIBUTIONS.items()}
