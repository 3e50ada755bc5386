"""Scalar functions of the parameters, on a working scale that is unbounded and rises with the quantity."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.basics import Floats, Ints, lazy
from oneshot_core.inference.holding import Hold, pivots_of
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Chances
from oneshot_core.model.hazard import CENTRE, INVERSE_SIGMA, Points
from oneshot_core.model.jet import Jet

BY_STANDARD_ERROR = ("log", "asymptotic", "bootstrap")
# A profile that has not closed by these limits is called unbounded.
_SMALLEST_TAIL, MOST_LARGE_STEPS, _MOST_STANDARD_ERRORS = 1e-15, 100.0, 200.0
# Beyond this, 1 − exp(−H) rounds to 1.
_GREATEST_HAZARD = 35.0


@dataclass(frozen=True, eq=False)
class Target:
    """A quantity under one design. Its working value is a `function` of ω, and is the log of it if it `is_log`.

    `methods` starts with the default interval. A bound is sought up to `reach` from the estimate, or by default some
    hundreds of standard errors. The quantity is infinite wherever `finite_while` is not negative.
    """

    design: Design
    function: Callable[[Floats], Jet]
    methods: tuple[str, ...]
    is_log: bool = True
    lowest: float = 0.0
    highest: float = np.inf
    reach: float | None = None
    finite_while: "Target | None" = None

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        """The working value, and its gradient in θ."""
        with np.errstate(all="ignore"):
            omega = self.design.omega(theta)
            found = self.function(omega)
            return found.value, self.design.in_theta(omega, found.gradient)

    def natural(self, working: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(working) if self.is_log else working

    def natural_slope(self, working: Floats) -> Floats:
        return self.natural(working) if self.is_log else np.ones_like(working)

    def value(self, theta: Floats) -> Floats:
        return self.natural(self.working(theta)[0])

    def take(self, members: Ints) -> Self:
        return self

    def hold(self, working: Floats) -> Hold:
        return Hold(-working, function=lambda omega: -self.function(omega))

    @lazy
    def pivots(self) -> list[int]:
        """What to solve for in holding it; the lowest loss among them counts. There are none if it is known."""
        return self._pivots_of(self.take(np.zeros(1, np.int64)).hold(np.full(1, 0.3)).at)

    def limits(self, position: Floats, se: Floats) -> tuple[Floats, Floats]:
        reach = self.reach or _MOST_STANDARD_ERRORS * se
        return position - reach, position + reach

    def to_search(self, working: Floats) -> Floats:
        """The scale on which a bound is sought."""
        return working

    def from_search(self, position: Floats) -> Floats:
        return position

    def _pivots_of(self, function: Callable[[Floats], Jet]) -> list[int]:
        """Judged at a point that has nothing special about it."""
        with np.errstate(all="ignore"):
            omega = 1e-4 * np.sqrt(np.arange(2.0, 2 + len(self.design.box.low)))[:, None]
            omega[CENTRE], omega[INVERSE_SIGMA] = 0.1, 50.0
            return pivots_of(self.design, function, omega)


@dataclass(frozen=True, eq=False, kw_only=True)
class _AtAMission(Target):
    """Reliability or a B-life. Both are held by the hazard at a point: one `mission`, or one for each member."""

    mission: Points

    @lazy
    def _moves_wear_out(self) -> bool:
        """Otherwise only the duds are left to hold it by."""
        return bool(self._pivots_of(self.mission.take(np.zeros(1, np.int64)).later_by(np.full(1, 0.3)).z))


@dataclass(frozen=True, eq=False, kw_only=True)
class ReliabilityTarget(_AtAMission):
    """The working value is −z, for the z at which wear-out and the fewest duds would give the same reliability."""

    @classmethod
    def at(cls, design: Design, mission: Points) -> Self:
        def minus_z(omega: Floats) -> Jet:
            z = mission.z(omega)
            if not design.model.estimates_duds:
                return -z
            duds = design.dud_hazard(omega) - design.least_dud_hazard
            total = z.through(*design.distribution.hazard(z.value)) + duds
            equivalent = z_for(
                design, total, np.where((duds.value > 0) & (total.value < _GREATEST_HAZARD), np.nan, z.value)
            )
            # Where wear-out underflows and there are no duds, z still has its own gradient.
            return -replace(equivalent, gradient=equivalent.gradient + (total.value < 1e-100) * z.gradient)

        methods = ("profile", "calibrated", "asymptotic", "logit", "arsech", "bootstrap")
        return cls(design, minus_z, methods, highest=1.0, mission=mission)

    def chances(self, working: Floats) -> tuple[Chances, Floats]:
        """With the derivative of log H in minus the working value."""
        # A z beyond these is as good as certain, and the derivative there is still a fair one.
        z = np.clip(-working, self.design.distribution.quantile(np.array(1e-250)), 1e6)
        wear_out, rate, _ = self.design.distribution.hazard(z)
        chances = Chances.of(wear_out + self.design.least_dud_hazard)
        return chances, rate / chances.hazard

    def natural(self, working: Floats) -> Floats:
        return self.chances(working)[0].survived

    def natural_slope(self, working: Floats) -> Floats:
        chances, slope = self.chances(working)
        return chances.survived * chances.hazard * slope

    def working_for(self, reliability: Floats) -> Floats:
        """The working value of a reliability, or the greatest there is if the known duds rule that out."""
        worn = 1 - reliability * np.exp(self.design.least_dud_hazard)
        return -self.design.distribution.quantile(np.maximum(worn, _SMALLEST_TAIL))

    def take(self, members: Ints) -> Self:
        return self if len(self.mission.linear) == 1 else self.at(self.design, self.mission.take(members))

    def hold(self, working: Floats) -> Hold:
        return Hold(-working, self.mission) if self._moves_wear_out else super().hold(working)

    def limits(self, position: Floats, se: Floats) -> tuple[Floats, Floats]:
        low, high = self.to_search(-self.design.distribution.quantile(np.array([1 - _SMALLEST_TAIL, _SMALLEST_TAIL])))
        return np.full_like(position, low), np.full_like(position, high)

    def to_search(self, working: Floats) -> Floats:
        # Where σ is tiny z runs into the millions, and even steps from there could not resolve a bound near 0.
        return np.arcsinh(working)

    def from_search(self, position: Floats) -> Floats:
        return np.sinh(position)


@dataclass(frozen=True, eq=False, kw_only=True)
class LifeTarget(_AtAMission):
    """The point on the axis by which the cumulative hazard has reached `hazard`. Its `mission` is at the position 0."""

    hazard: float

    def hold(self, working: Floats) -> Hold:
        if not self._moves_wear_out:
            return super().hold(working)
        design, hazard = self.design, np.full_like(working, self.hazard)
        mission = self.mission.later_by((working - design.axis.centre) / design.axis.unit)
        return Hold.of_hazard(design, design.families, mission, hazard)


def z_for(design: Design, hazard: Jet, given: Floats | float = np.nan) -> Jet:
    """The z at which wear-out has this cumulative hazard, except where it is `given` already."""
    z = np.where(np.isnan(given), design.families.z_for(np.minimum(hazard.value, _GREATEST_HAZARD)), given)
    _, rate, rate_deriv = design.distribution.hazard(z)
    slope = 1 / np.maximum(rate, 1e-100)
    return hazard.through(z, slope, -rate_deriv * slope**3)


def life_at(design: Design, points: Points, omega: Floats, hazard: Jet) -> Jet:
    """Where wear-out reaches a cumulative hazard, on the scale of μ; −∞ if that is not positive."""
    position = points.location(omega) + z_for(design, hazard) * points.log_sigma(omega).exp()
    life = position * design.axis.unit + design.axis.centre
    return replace(life, value=np.where(hazard.value > 0, life.value, -np.inf))
