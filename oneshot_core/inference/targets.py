"""Scalar functions of θ, on a working scale that is unbounded and rises with the quantity."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics.arrays import Floats, Ints
from oneshot_core.model.design import Design, Place
from oneshot_core.model.distributions import Tails, standard_score, with_duds
from oneshot_core.model.predictors import Affine
from oneshot_core.model.terms import DUDS, SHAPE

Curve = Callable[[Floats], tuple[Floats, Floats, Floats]]

# A profile that has not closed by these limits is called unbounded.
_SMALLEST_TAIL = 1e-15
_WIDEST_LOG_RATIO = 100.0
_MOST_STANDARD_ERRORS = 200.0
_SOLVING_STEPS = 40
# The parts of the model, as a `Place` orders them.
LOCATION, LOG_SIGMA, DUD_SHARE = range(3)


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


class Level(NamedTuple):
    """A function φ of the model's parts that is 0 where a target has its held value, with φ's derivatives.

    `gradient` is by part and `hessian` by pair of parts, each without its zeros.
    """

    value: Floats
    gradient: dict[int, Floats | float]
    hessian: dict[tuple[int, int], Floats]
    per_held: Floats | float


@dataclass(frozen=True, eq=False)
class ProfiledTarget(Target):
    """A function of the parts of the model at one `place`, which can be held at a value by solving for one of them."""

    design: Design
    place: Place

    @abstractmethod
    def level(self, held: Floats, parts: Sequence[Floats]) -> Level:
        """The constraint that the working value is `held`."""

    @property
    def pivots(self) -> tuple[int, ...]:
        """The parts to solve for; the lowest loss among them counts. There are none if the target is known."""
        return tuple(part for part in (LOCATION, LOG_SIGMA, DUD_SHARE) if self.place[part].matrix.any())[:1]

    def solve(self, pivot: int, held: Floats, parts: Sequence[Floats]) -> Floats:
        """The pivot's value that meets the constraint, by Newton's method; NaN if there is none."""
        parts = list(parts)
        for _ in range(_SOLVING_STEPS):
            level = self.level(held, parts)
            step = level.value / level.gradient[pivot]
            if pivot == LOCATION:
                return np.asarray(parts[pivot] - step)  # In which φ is linear.
            parts[pivot] = parts[pivot] - np.clip(step, -1, 1)
            if not (np.abs(step) > 1e-12).any():
                break
        return np.where(np.abs(step) < 1e-8, parts[pivot], np.nan)

    def most_duds(self, held: Floats) -> Floats:
        """The share of duds beyond which the constraint cannot be met."""
        return np.ones_like(held)

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        return working - _WIDEST_LOG_RATIO, working + _WIDEST_LOG_RATIO

    def to_walk(self, working: Floats) -> Floats:
        """The scale on which a profile takes its steps."""
        return working

    def from_walk(self, position: Floats) -> tuple[Floats, Floats]:
        """The working value there, and its derivative."""
        return position, np.ones_like(position)

    def _in_theta(self, *slopes: Floats) -> Floats:
        """A gradient in θ from the derivatives in the first so many parts."""
        return np.asarray(sum(np.outer(part.matrix, slope) for part, slope in zip(self.place, slopes, strict=False)))


@dataclass(frozen=True, eq=False)
class ReliabilityTarget(ProfiledTarget):
    """Reliability with no duds or a known share. The working value is −z.

    `y` is the scaled log time: one for all members, or one each.
    """

    y: Floats
    methods = ("profile", "calibrated", "asymptotic", "logit", "arsech", "bootstrap")
    highest = 1.0

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.minus_z(theta)

    def minus_z(self, theta: Floats) -> tuple[Floats, Floats]:
        location, log_sigma = self.place.location(theta), np.clip(self.place.log_sigma(theta), -300, 300)
        z, inverse_sigma = standard_score(self.y, location, log_sigma)
        return -z, self._in_theta(inverse_sigma, z)

    def level(self, held: Floats, parts: Sequence[Floats]) -> Level:
        """φ = μ − y − held·σ"""
        sigma = np.exp(parts[LOG_SIGMA])
        slope = -held * sigma
        value = parts[LOCATION] - self.y + slope
        return Level(value, {LOCATION: 1.0, LOG_SIGMA: slope}, {(LOG_SIGMA, LOG_SIGMA): slope}, -sigma)

    def tails(self, working: Floats) -> Tails:
        """The chances of failing and of working, with derivatives in minus the working value."""
        wear_out, rate = self.design.distribution.tails(-np.clip(working, -1e6, 1e6)), self.design.model.dud_rate
        return with_duds(wear_out, rate) if rate else wear_out

    def natural(self, working: Floats) -> Floats:
        return np.asarray(self.tails(working).probability[1])

    def natural_slope(self, working: Floats) -> Floats:
        tails = self.tails(working)
        return np.asarray(tails.probability[0] * tails.score[0])

    def working_for(self, reliability: Floats) -> Floats:
        """The working value of a reliability, or the greatest there is if the known duds rule that out."""
        worn = 1 - reliability / (1 - self.design.model.dud_rate)
        return -self.design.distribution.quantile(np.maximum(worn, _SMALLEST_TAIL))

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        low, high = -self.design.distribution.quantile(np.array([1 - _SMALLEST_TAIL, _SMALLEST_TAIL]))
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
    """A life, whose working value is its log, μ + `offset`(σ) + log(1 − c).

    `offset` also gives two derivatives in log σ. For a B-life, the place has no duds.
    """

    offset: Curve
    finite_for_sigma_below: float = np.inf
    methods = ("profile", "calibrated", "asymptotic", "log", "bootstrap")

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        level = self.level(np.zeros(1), [part(theta) for part in self.place])
        return level.value, self._in_theta(*np.broadcast_arrays(*level.gradient.values()))

    def level(self, held: Floats, parts: Sequence[Floats]) -> Level:
        """φ = log life − held"""
        (location, log_sigma, duds), scale = parts, self.design.time_scale
        offset, slope, deriv2 = self.offset(scale * np.exp(np.minimum(log_sigma, 100)))
        value = self.design.time_centre + scale * location + offset + np.log1p(-duds) - held
        gradient: dict[int, Floats | float] = {LOCATION: scale, LOG_SIGMA: slope, DUD_SHARE: -1 / (1 - duds)}
        return Level(
            value, gradient, {(LOG_SIGMA, LOG_SIGMA): deriv2, (DUD_SHARE, DUD_SHARE): -1 / (1 - duds) ** 2}, -1.0
        )


@dataclass(frozen=True, eq=False)
class LinearTarget(ProfiledTarget):
    """`factor`·w + `shift`, where the working value w is linear in θ and stands in the place's location."""

    factor: float
    shift: float
    methods: tuple[str, ...] = ("profile", "asymptotic", "bootstrap")
    lowest: float = -np.inf
    highest: float = np.inf

    @classmethod
    def of(cls, design: Design, value: Affine) -> Self:
        """A linear function of θ as a target."""
        length, nothing = float(np.linalg.norm(value.matrix)) or 1.0, Affine.zero(design.size)
        place = Place(Affine(value.matrix / length, nothing.offset), nothing, nothing)
        return cls(design, place, length, float(value.offset))

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        location = self.place.location
        return location(theta), np.broadcast_to(location.matrix[:, None], theta.shape)

    def level(self, held: Floats, parts: Sequence[Floats]) -> Level:
        return Level(parts[LOCATION] - held, {LOCATION: 1.0}, {}, -1.0)

    def natural(self, working: Floats) -> Floats:
        return self.factor * working + self.shift

    def natural_slope(self, working: Floats) -> Floats:
        return np.full_like(working, self.factor)

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        involved = self.place.location.matrix != 0
        if involved[self.design.is_in(DUDS)].any():
            return np.zeros_like(working), np.full_like(working, 1 - 1e-9)
        reach = np.full_like(se, 25.0) if involved[self.design.is_in(SHAPE)].any() else _MOST_STANDARD_ERRORS * se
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
    """The hazard, which is the standard hazard at z over σ·t whatever the duds. The working value is its log."""

    reliability: ReliabilityTarget

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        design, log_sigma = self.reliability.design, self.reliability.place.log_sigma
        minus_z, gradient = self.reliability.minus_z(theta)
        tails = design.distribution.tails(-np.clip(minus_z, -1e6, 1e6))
        hazard = np.maximum(-tails.score[1], 1e-300)
        log_time = self.reliability.y * design.time_scale + design.time_centre
        working = np.log(hazard) - log_sigma(theta) - np.log(design.time_scale) - log_time
        return working, gradient * tails.deriv2[1] / hazard - log_sigma.matrix[:, None]

    def take(self, members: Ints) -> Self:
        return replace(self, reliability=self.reliability.take(members))
