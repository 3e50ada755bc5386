"""What can be estimated, in the user's terms. A condition `use` maps stress names to values in their units."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from oneshot_core.basics import MAX_MAGNITUDE, Floats, FrozenDict, InputError, require_choice
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.hazard_targets import SharedLifeTarget, SharedReliabilityTarget
from oneshot_core.inference.targets import (
    HazardTarget,
    LifeTarget,
    LinearTarget,
    LogLinearTarget,
    RatioTarget,
    ReliabilityTarget,
    Target,
)
from oneshot_core.model.design import Design
from oneshot_core.model.hazard import FIRST_PART
from oneshot_core.model.inputs import Inputs
from oneshot_core.model.predictors import Affine
from oneshot_core.table.data import Condition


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

    def target(self, design: Design) -> HazardTarget:
        return HazardTarget(Reliability(self.time, self.use).target(design))


@dataclass(frozen=True)
class MeanLife(InUse):
    """The expected life."""

    use: Condition = field(default_factory=dict)

    def target(self, design: Design) -> LifeTarget:
        family = design.distribution
        return LifeTarget(design, design.at(self.use), family.log_mean, family.mean_needs_sigma_below)


@dataclass(frozen=True)
class BLife(InUse):
    """The age by which `percent` of the devices have failed: 10 for B10, 50 for the median. Duds count."""

    percent: float = 10.0
    use: Condition = field(default_factory=dict)

    def target(self, design: Design) -> Target:
        require_percent(self.percent)
        if design.estimated_parts:
            return SharedLifeTarget(design, design.at(self.use), self.percent / 100)
        worn = -np.expm1(np.log1p(-self.percent / 100) + design.known_hazard)
        if worn <= 0:
            zero = LogLinearTarget.of(design, Affine(np.zeros(design.size), np.array(-np.inf)))
            return replace(zero, methods=LifeTarget.methods)
        return _wear_out_life(design, self.use, worn)


@dataclass(frozen=True)
class Parameter(Quantity):
    """A parameter by its symbol, such as "a1"."""

    name: str

    def target(self, design: Design) -> LinearTarget:
        require_choice("parameter", self.name, design.names)
        row, shift = (part[design.names.index(self.name)] for part in design.to_user)
        target = LinearTarget.of(design, Affine(row, shift))
        ranges = {design.free[index].symbol: allowed for index, allowed in design.ranges.items()}
        if allowed := ranges.get(self.name):
            lowest, highest = target.natural(np.array([allowed.low, allowed.high])).tolist()
            return replace(target, lowest=lowest, highest=highest)
        return target


@dataclass(frozen=True)
class Shape(Quantity):
    """σ, or with `inverse` 1/σ, which is the Weibull shape."""

    use: Condition = field(default_factory=dict)
    inverse: bool = False

    def target(self, design: Design) -> LogLinearTarget:
        sign, (row, offset) = -1 if self.inverse else 1, design.at(self.use).log_sigma
        return LogLinearTarget.of(design, Affine(sign * row, sign * (offset + np.log(design.axis.unit))))


@dataclass(frozen=True)
class AccelerationFactor(Quantity):
    """The B-life at `use` over that at `test`, by wear-out alone. A constant shape makes it one for every percent."""

    test: Condition
    use: Condition
    percent: float = 50.0

    def target(self, design: Design) -> RatioTarget:
        return RatioTarget(*(_wear_out_life(design, at, self.percent / 100) for at in (self.use, self.test)))


@dataclass(frozen=True)
class Shift(Quantity):
    """How far the median moves from one condition to another: a difference, or on a log scale a ratio."""

    start: Condition
    end: Condition

    def target(self, design: Design) -> LinearTarget:
        start, end, unit = design.at(self.start).location, design.at(self.end).location, design.axis.unit
        kind = LogLinearTarget if design.axis.is_log else LinearTarget
        return kind.of(design, Affine(unit * (end.matrix - start.matrix), unit * (end.offset - start.offset)))


AnyQuantity = TypeVar("AnyQuantity", bound=Quantity)


def use_of(quantity: Quantity) -> Condition:
    """A quantity's condition; empty for a parameter."""
    return dict(getattr(quantity, "use", {}))


def at_use(quantity: AnyQuantity, use: Condition) -> AnyQuantity:
    """The same quantity at another condition."""
    return type(quantity)(**(vars(quantity) | {"use": use})) if hasattr(quantity, "use") else quantity


def reliability_at(design: Design, use: Condition, times: Floats | float) -> ReliabilityTarget:
    """Reliability at one time, or at a different time for each member of a batch."""
    kind = SharedReliabilityTarget if design.estimated_parts else ReliabilityTarget
    return kind(design, design.at(use), design.axis.position(times))


def log_lives(fit: Fit, inputs: Inputs, percents: Sequence[float]) -> Floats:
    """The log B-life for each percent (rows) at each of the inputs' conditions (columns); NaN if it is 0."""
    design, theta = fit.design, fit.estimates.theta
    location, log_sigma = (each.ravel() for each in inputs.values(theta)[:FIRST_PART])
    worn = 1 - (1 - np.array(percents)[:, None] / 100) / (1 - inputs.share_failed_when_new(theta))
    z = design.distribution.quantile(np.where(worn > 0, worn, np.nan))
    return design.axis.transformed(location + z * np.exp(np.minimum(log_sigma, 100)))


def require_time(time: float) -> None:
    if not 1 / MAX_MAGNITUDE <= time <= MAX_MAGNITUDE:
        raise InputError(f"The mission time is {time:g}; it must be a positive number of ordinary size.")


def require_percent(percent: float) -> None:
    if not 1e-9 <= percent <= 100 - 1e-9:
        raise InputError(f"The B-life percentage is {percent:g}; it must lie between 0 and 100, such as 10.")


def _wear_out_life(design: Design, use: Condition, share: float) -> LifeTarget:
    """The age by which this share of the devices that once worked have failed."""
    z, inputs = design.distribution.quantile(np.array(share)), design.at(use)
    return LifeTarget(design, replace(inputs, parts=(), of_parts=()), lambda sigma: (z * sigma,) * 3)
