"""What can be estimated, in the user's terms. A condition `use` maps stress names to values in their units."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from oneshot_core.basics import MAX_MAGNITUDE, Floats, FrozenDict, InputError, require_choice
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.targets import (
    BY_STANDARD_ERROR,
    MOST_LARGE_STEPS,
    LifeTarget,
    ReliabilityTarget,
    Target,
    life_at,
)
from oneshot_core.model.design import Design
from oneshot_core.model.hazard import CENTRE, INVERSE_SIGMA, Points, log_inverse_sigma
from oneshot_core.model.jet import Jet
from oneshot_core.model.parameters import SHAPE
from oneshot_core.table.data import Condition

_OF_LIVES = ("profile", "calibrated", "asymptotic", "log", "bootstrap")
_OF_PARAMETERS = ("profile", "asymptotic", "bootstrap")
# A bound on σ that is farther from its estimate than this, in logs, is as good as none.
_WIDEST_LOG_SIGMA = 8.0


class Quantity(ABC):
    def __post_init__(self) -> None:
        # A copy of each condition keeps a quantity hashable, and safe from later changes to the caller's own.
        for name, value in vars(self).items():
            if hasattr(value, "items"):
                object.__setattr__(self, name, FrozenDict(value.items()))

    def value(self, fit: Fit) -> float:
        return float(self.target(fit.design).value(fit.estimates.theta)[0])

    @abstractmethod
    def target(self, design: Design) -> Target:
        """This quantity as a function of the design's θ."""


class AgeUnit(NamedTuple):
    """A unit for ages in use. `length` is one of it in the data's unit: 8766 for years, if the data are in hours."""

    name: str
    length: float = 1.0


@dataclass(frozen=True)
class InUse(Quantity):
    """A quantity at a use condition. Its numbers are in the data's unit, and `shown_in` is for people who read them."""

    shown_in: AgeUnit | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Reliability(InUse):
    """The chance that a device still works at `time`."""

    time: float
    use: Condition = field(default_factory=dict)

    def target(self, design: Design) -> ReliabilityTarget:
        if design.axis.origin == 0:
            require_time(self.time)
        return reliability_at(design, self.use, self.time)


@dataclass(frozen=True)
class Hazard(InUse):
    """The failure rate at `time` among devices that still work."""

    time: float
    use: Condition = field(default_factory=dict)

    def target(self, design: Design) -> Target:
        require_time(self.time)
        return hazard_at(design, self.use, np.array([self.time]))


@dataclass(frozen=True)
class MeanLife(InUse):
    """The expected life."""

    use: Condition = field(default_factory=dict)

    def target(self, design: Design) -> Target:
        family, use, axis = design.distribution, design.at(self.use), design.axis

        def log_mean(omega: Floats) -> Jet:
            log_sigma = use.log_sigma(omega)
            beyond_mu = log_sigma.through(*family.log_mean(axis.unit * np.exp(np.minimum(log_sigma.value, 100))))
            return use.location(omega) * axis.unit + axis.centre + beyond_mu - design.dud_hazard(omega)

        sigma, most = Shape(self.use).target(design), family.mean_needs_sigma_below
        beyond = replace(sigma, function=lambda omega: sigma.function(omega) - np.log(most)) if most < np.inf else None
        return Target(design, log_mean, _OF_LIVES, reach=MOST_LARGE_STEPS, finite_while=beyond)


@dataclass(frozen=True)
class BLife(InUse):
    """The age by which `percent` of the devices have failed: 10 for B10, 50 for the median. Duds count."""

    percent: float = 10.0
    use: Condition = field(default_factory=dict)

    def target(self, design: Design) -> Target:
        require_percent(self.percent)
        use, axis, hazard = design.at(self.use), design.axis, -float(np.log1p(-self.percent / 100))
        methods = tuple(each for each in _OF_LIVES if axis.is_log or each != "log")
        if hazard <= design.least_dud_hazard:
            return Target(design, lambda omega: Jet.entry(omega, CENTRE) * 0.0 - np.inf, methods)
        return LifeTarget(
            design,
            lambda omega: life_at(design, use, omega, -design.dud_hazard(omega) + hazard),
            methods,
            axis.is_log,
            axis.origin,
            reach=MOST_LARGE_STEPS * axis.large_step,
            mission=use,
            hazard=hazard,
        )


@dataclass(frozen=True)
class Parameter(Quantity):
    """A parameter by its symbol, such as "a1"."""

    name: str

    def target(self, design: Design) -> Target:
        require_choice("parameter", self.name, design.names)
        in_theta, offset = (part[design.names.index(self.name)] for part in design.to_user)
        row, slopes = np.zeros_like(design.box.low), design.inspections.points.slopes
        row[design.places, 0] = in_theta
        # The part of the row that is over σ in ω.
        life = row[: slopes.start].copy()
        life[CENTRE], life[INVERSE_SIGMA] = -life[CENTRE], 0.0

        def parameter(omega: Floats) -> Jet:
            log_sigma = -log_inverse_sigma(omega)
            found: Jet = Jet.linear(life, omega) * log_sigma.exp() + log_sigma * row[INVERSE_SIGMA] + float(offset)
            found += Jet.linear(row[slopes], omega, slopes.start)
            return (
                found - ((-design.dud_hazard(omega)).exp() - 1) * float(row[-1, 0]) if len(row) > slopes.stop else found
            )

        ends = [-np.inf, np.inf]
        for index in (index for index in design.ranges if design.free[index].symbol == self.name):
            ends = (in_theta[index] * np.array(design.ranges[index]) + offset).tolist()
        reach = _WIDEST_LOG_SIGMA * float(np.linalg.norm(in_theta[design.is_in(SHAPE)]))
        return Target(design, parameter, _OF_PARAMETERS, False, ends[0], ends[1], reach or None)


@dataclass(frozen=True)
class Shape(Quantity):
    """σ, or with `inverse` 1/σ, which is the Weibull shape."""

    use: Condition = field(default_factory=dict)
    inverse: bool = False

    def target(self, design: Design) -> Target:
        use, sign, log_unit = design.at(self.use), -1.0 if self.inverse else 1.0, float(np.log(design.axis.unit))
        methods = ("profile", "asymptotic", "log", "bootstrap")
        return Target(design, lambda omega: (use.log_sigma(omega) + log_unit) * sign, methods, reach=_WIDEST_LOG_SIGMA)


@dataclass(frozen=True)
class AccelerationFactor(Quantity):
    """The B-life at `use` over that at `test`, by wear-out alone. A constant shape makes it one for every percent."""

    test: Condition
    use: Condition
    percent: float = 50.0

    def target(self, design: Design) -> Target:
        """If it depends on confined parameters alone, it keeps to the values that their ranges allow."""
        use, test, hazard = design.at(self.use), design.at(self.test), -np.log1p(-self.percent / 100)

        def log_ratio(omega: Floats) -> Jet:
            worn = Jet.entry(omega, CENTRE) * 0.0 + hazard
            return life_at(design, use, omega, worn) - life_at(design, test, omega, worn)

        target = Target(design, log_ratio, BY_STANDARD_ERROR)
        moves = np.flatnonzero(np.abs(target.working(np.full((design.size, 1), 0.1))[1]) > 1e-9).tolist()
        if not (moves and set(moves) <= design.ranges.keys()):
            return target
        # Under a profile the extremes can lie inside the ranges.
        grids = np.meshgrid(*(np.linspace(*design.ranges[k], 2 + 40 // len(moves) ** 2) for k in moves))
        theta = np.zeros((design.size, grids[0].size))
        theta[moves] = [grid.ravel() for grid in grids]
        return replace(target, lowest=float(target.value(theta).min()), highest=float(target.value(theta).max()))


@dataclass(frozen=True)
class Shift(Quantity):
    """How far the median moves from one condition to another: a difference, or on a log scale a ratio."""

    start: Condition
    end: Condition

    def target(self, design: Design) -> Target:
        start, end, axis = design.at(self.start), design.at(self.end), design.axis

        def shift(omega: Floats) -> Jet:
            return (end.location(omega) - start.location(omega)) * axis.unit

        return Target(design, shift, _OF_PARAMETERS, axis.is_log, axis.origin)


AnyQuantity = TypeVar("AnyQuantity", bound=Quantity)


def use_of(quantity: Quantity) -> Condition:
    """A quantity's condition; empty for a parameter."""
    return dict(getattr(quantity, "use", {}))


def at_use(quantity: AnyQuantity, use: Condition) -> AnyQuantity:
    """The same quantity at another condition."""
    return type(quantity)(**(vars(quantity) | {"use": use})) if hasattr(quantity, "use") else quantity


def reliability_at(design: Design, use: Condition, times: Floats | float) -> ReliabilityTarget:
    """Reliability at one time, or at a different time for each member of a batch."""
    return ReliabilityTarget.at(design, design.at(use).later_by(design.axis.position(times)))


def hazard_at(design: Design, use: Condition, times: Floats) -> Target:
    """The failure rate, which is Λ′(z)/(σ·t), at a time for each member of a batch."""
    mission = design.at(use).later_by(design.axis.position(times))

    def log_rate(omega: Floats) -> Jet:
        z = mission.z(omega)
        _, rate, rate_deriv = design.distribution.hazard(np.clip(z.value, -1e6, 1e6))
        rate = np.maximum(rate, 1e-300)
        # No interval of it needs a second derivative.
        log_standard = Jet(np.log(rate), z.gradient * rate_deriv / rate)
        return log_standard - mission.log_sigma(omega) - np.log(design.axis.unit * times)

    return Target(design, log_rate, BY_STANDARD_ERROR)


def log_lives(fit: Fit, conditions: Points, percents: Sequence[float]) -> Floats:
    """The log B-life for each percent (rows) at each of some conditions (columns); −∞ if it is 0."""
    duds, hazards = fit.design.dud_hazard(fit.omega), -np.log1p(-np.array(percents) / 100)
    with np.errstate(all="ignore"):
        return np.array([life_at(fit.design, conditions, fit.omega, -duds + each).value for each in hazards])


def require_time(time: float) -> None:
    if not 1 / MAX_MAGNITUDE <= time <= MAX_MAGNITUDE:
        raise InputError(f"The mission time is {time:g}; it must be a positive number of ordinary size.")


def require_percent(percent: float) -> None:
    if not 1e-9 <= percent <= 100 - 1e-9:
        raise InputError(f"The B-life percentage is {percent:g}; it must lie between 0 and 100, such as 10.")
