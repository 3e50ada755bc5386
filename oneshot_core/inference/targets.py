"""Scalar functions of θ, on a working scale that is unbounded and rises with the quantity."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.data import Floats, Ints
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Tails, standard_score
from oneshot_core.model.predictors import Affine
from oneshot_core.model.terms import SHAPE

Curve = Callable[[Floats], tuple[Floats, Floats, Floats]]

# A profile that has not closed by these limits is called unbounded.
_SMALLEST_TAIL = 1e-15
_WIDEST_LOG_RATIO = 100.0
_MOST_STANDARD_ERRORS = 200.0


class Target(ABC):
    """θ is (parameters, batch) in the solver's units. `methods` starts with the default interval."""

    methods: tuple[str, ...] = ("log", "asymptotic", "bootstrap")
    lowest: float = 0.0
    highest: float = np.inf

    @abstractmethod
    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        """The working value and its gradient."""

    def natural(self, working: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(working)

    def natural_slope(self, working: Floats) -> Floats:
        return self.natural(working)

    def value(self, theta: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.natural(self.working(theta)[0])

    def take(self, members: Ints) -> Self:
        return self


@dataclass(frozen=True, eq=False)
class ProfiledTarget(Target):
    """A target that can be held fixed by solving for its `location`, given s, the value of its `log_sigma`."""

    design: Design
    location: Affine
    log_sigma: Affine

    @abstractmethod
    def location_for(self, working: Floats, s: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The location that gives this working value; its derivatives in s, s twice, and the value."""

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        return working - _WIDEST_LOG_RATIO, working + _WIDEST_LOG_RATIO

    def to_walk(self, working: Floats) -> Floats:
        """The scale on which a profile takes its steps."""
        return working

    def from_walk(self, position: Floats) -> tuple[Floats, Floats]:
        """The working value there, and its derivative."""
        return position, np.ones_like(position)


@dataclass(frozen=True, eq=False)
class ReliabilityTarget(ProfiledTarget):
    """Reliability, whose working value is −z. `y` is the scaled log time: one for all members, or one each."""

    y: Floats
    methods = ("profile", "asymptotic", "logit", "arsech", "bootstrap")
    highest = 1.0

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        z, inverse_sigma = standard_score(self.y, self.location(theta), np.clip(self.log_sigma(theta), -300, 300))
        return -z, np.outer(self.location.matrix, inverse_sigma) + np.outer(self.log_sigma.matrix, z)

    def location_for(self, working: Floats, s: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        sigma = np.exp(s)
        return self.y + working * sigma, working * sigma, working * sigma, sigma

    def tails(self, working: Floats) -> Tails:
        """The chances of failing and of working, with derivatives in minus the working value."""
        return self.design.distribution.tails(-np.clip(working, -1e6, 1e6))

    def natural(self, working: Floats) -> Floats:
        return np.asarray(self.tails(working).probability[1])

    def natural_slope(self, working: Floats) -> Floats:
        tails = self.tails(working)
        return np.asarray(tails.probability[0] * tails.score[0])

    def working_for(self, reliability: Floats) -> Floats:
        return -self.design.distribution.quantile(1 - reliability)

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        low, high = self.working_for(np.array([_SMALLEST_TAIL, 1 - _SMALLEST_TAIL]))
        return np.full_like(working, low), np.full_like(working, high)

    def to_walk(self, working: Floats) -> Floats:
        # Where σ is tiny z runs into the millions, and even steps from there could not resolve a bound near 0.
        return np.arcsinh(working)

    def from_walk(self, position: Floats) -> tuple[Floats, Floats]:
        return np.sinh(position), np.cosh(position)

    def take(self, members: Ints) -> Self:
        return replace(self, y=self.y[members]) if self.y.ndim else self


@dataclass(frozen=True, eq=False)
class LifeTarget(ProfiledTarget):
    """A life, whose working value is its log, μ + `offset`(σ). `offset` also gives two derivatives in log σ."""

    offset: Curve
    finite_for_sigma_below: float = np.inf
    methods = ("profile", "asymptotic", "log", "bootstrap")

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        scale = self.design.time_scale
        offset, slope, _ = self.offset(scale * np.exp(np.minimum(self.log_sigma(theta), 100)))
        working = self.design.time_centre + scale * self.location(theta) + offset
        return working, scale * self.location.matrix[:, None] + np.outer(self.log_sigma.matrix, slope)

    def location_for(self, working: Floats, s: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        scale = self.design.time_scale
        offset, slope, deriv2 = self.offset(scale * np.exp(s))
        location = (working - self.design.time_centre - offset) / scale
        return location, -slope / scale, -deriv2 / scale, np.full_like(s, 1 / scale)


@dataclass(frozen=True, eq=False)
class LinearTarget(ProfiledTarget):
    """`factor`·w + `shift`, where the working value w is `location` at θ."""

    factor: float
    shift: float
    methods: tuple[str, ...] = ("profile", "asymptotic", "bootstrap")
    lowest: float = -np.inf

    @classmethod
    def of(cls, design: Design, value: Affine) -> Self:
        """A linear function of θ as a target."""
        length = float(np.linalg.norm(value.matrix))
        zero = np.zeros(())
        direction, nothing = Affine(value.matrix / length, zero), Affine(np.zeros(design.size), zero)
        return cls(design, direction, nothing, length, float(value.offset))

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.location(theta), np.broadcast_to(self.location.matrix[:, None], theta.shape)

    def location_for(self, working: Floats, s: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        return working, np.zeros_like(s), np.zeros_like(s), np.ones_like(s)

    def natural(self, working: Floats) -> Floats:
        return self.factor * working + self.shift

    def natural_slope(self, working: Floats) -> Floats:
        return np.full_like(working, self.factor)

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        on_shape = self.location.matrix[self.design.is_in(SHAPE)].any()
        reach = np.full_like(se, 25.0) if on_shape else _MOST_STANDARD_ERRORS * se
        return working - reach, working + reach


@dataclass(frozen=True, eq=False)
class LogLinearTarget(LinearTarget):
    """The exponential of a `LinearTarget`."""

    methods: tuple[str, ...] = ("profile", "asymptotic", "log", "bootstrap")
    lowest: float = 0.0

    def natural(self, working: Floats) -> Floats:
        return Target.natural(self, super().natural(working))

    def natural_slope(self, working: Floats) -> Floats:
        return self.factor * self.natural(working)


@dataclass(frozen=True, eq=False)
class RatioTarget(Target):
    """One life over another."""

    above: LifeTarget
    below: LifeTarget

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        above, below = self.above.working(theta), self.below.working(theta)
        return above[0] - below[0], above[1] - below[1]


@dataclass(frozen=True, eq=False)
class HazardTarget(Target):
    """The hazard, which is the standard hazard at z over σ·t. The working value is its log."""

    reliability: ReliabilityTarget

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        design, log_sigma = self.reliability.design, self.reliability.log_sigma
        minus_z, gradient = self.reliability.working(theta)
        tails = design.distribution.tails(-np.clip(minus_z, -1e6, 1e6))
        hazard = np.maximum(-tails.score[1], 1e-300)
        log_time = self.reliability.y * design.time_scale + design.time_centre
        working = np.log(hazard) - log_sigma(theta) - np.log(design.time_scale) - log_time
        return working, gradient * tails.deriv2[1] / hazard - log_sigma.matrix[:, None]

    def take(self, members: Ints) -> Self:
        return replace(self, reliability=self.reliability.take(members))
