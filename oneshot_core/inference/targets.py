"""Scalar functions of θ, on a working scale that is unbounded and rises with the quantity."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.basics import Floats, Ints, lazy
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Tails, standard_score
from oneshot_core.model.hazard import LOCATION, LOG_SIGMA, Expansion, with_known_hazard
from oneshot_core.model.inputs import Inputs
from oneshot_core.model.parameters import SHAPE, Range
from oneshot_core.model.predictors import Affine

Curve = Callable[[Floats], tuple[Floats, Floats, Floats]]

# A profile that has not closed by these limits is called unbounded.
_SMALLEST_TAIL = 1e-15
_MOST_LARGE_STEPS = 100.0
_MOST_STANDARD_ERRORS, _WIDEST_LOG_SIGMA = 200.0, 25.0
_SOLVING_STEPS, _POWER_STEPS = 40, 8
_ONE = np.ones(())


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
    """A function of the model's `inputs` at one condition, which can be held at a value by solving for one of them."""

    design: Design
    inputs: Inputs

    def goal(self, held: Floats) -> Floats:
        """A held working value, in the form that `constraint` and `solve` take."""
        return held

    @abstractmethod
    def constraint(self, goal: Floats, values: Sequence[Floats]) -> Expansion:
        """A function φ of the inputs' values that is 0 where the target is at its goal."""

    def per_held(self, held: Floats, theta: Floats, constraint: Expansion) -> Floats:
        """The derivative of φ in the held working value."""
        return np.full_like(held, -1.0)

    @lazy
    def pivots(self) -> tuple[int, ...]:
        """The inputs to solve for; the lowest loss among them counts. There are none if the target is known."""
        return self._freest_input()

    @lazy
    def edge_pivots(self) -> tuple[int, ...]:
        """Further inputs to solve for near the edge: log σ, if it varies.

        Where σ nears 0 at one stress, the data pin μ there. Solving for μ at another stress moves it off that value,
        whereas solving for σ leaves it in place.
        """
        is_useful = self.design.shape_varies and self.inputs.log_sigma.matrix.any() and LOG_SIGMA not in self.pivots
        return (LOG_SIGMA,) if is_useful else ()

    def _freest_input(self) -> tuple[int, ...]:
        moving = [key for key, each in enumerate(self.inputs) if each.matrix.any()]
        return tuple(sorted(moving, key=lambda key: not self.inputs[key].matrix[~self.design.is_confined].any())[:1])

    def solve(self, pivot: int, goal: Floats, values: Sequence[Floats]) -> Floats:
        """The pivot's value that meets the constraint, by Newton's method; NaN if there is none."""
        values = list(values)
        for _ in range(_SOLVING_STEPS):
            constraint = self.constraint(goal, values)
            step = constraint.value / constraint.gradient[pivot]
            if pivot == LOCATION:
                return np.asarray(values[pivot] - step)  # In which φ is linear.
            values[pivot] = values[pivot] - np.clip(step, -1, 1)
            if not (np.abs(step) > 1e-12).any():
                break
        return np.where(np.abs(step) < 1e-8, values[pivot], np.nan)

    def highest_value(self, index: int, goal: Floats) -> Floats:
        """The value of an entry of θ beyond which the constraint cannot be met."""
        return np.full_like(goal, np.inf)

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        reach = _MOST_LARGE_STEPS * self.design.axis.large_step
        return working - reach, working + reach

    def to_walk(self, working: Floats) -> Floats:
        """The scale on which a profile takes its steps."""
        return working

    def from_walk(self, position: Floats) -> tuple[Floats, Floats]:
        """The working value there, and its derivative."""
        return position, np.ones_like(position)


@dataclass(frozen=True, eq=False)
class ReliabilityTarget(ProfiledTarget):
    """Reliability where any further parts of the hazard are known. The working value is −z.

    `position` is that of the mission on the axis: one for all members, or one each.
    """

    position: Floats
    methods = ("profile", "calibrated", "asymptotic", "logit", "arsech", "bootstrap")
    highest = 1.0

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.minus_z(theta)

    def minus_z(self, theta: Floats) -> tuple[Floats, Floats]:
        values = self.inputs.values(theta)
        z, inverse_sigma = standard_score(self.position, values[LOCATION], np.clip(values[LOG_SIGMA], -300, 300))
        return -z, self.inputs.in_theta(theta, {LOCATION: inverse_sigma, LOG_SIGMA: z})

    def constraint(self, goal: Floats, values: Sequence[Floats]) -> Expansion:
        """φ = μ − position − goal·σ"""
        slope = -goal * np.exp(values[LOG_SIGMA])
        value = values[LOCATION] - self.position + slope
        return Expansion(value, {LOCATION: _ONE, LOG_SIGMA: slope}, {(LOG_SIGMA, LOG_SIGMA): slope})

    def solve(self, pivot: int, goal: Floats, values: Sequence[Floats]) -> Floats:
        if pivot == LOCATION:
            return np.asarray(self.position + goal * np.exp(values[LOG_SIGMA]))
        return np.asarray(np.log((values[LOCATION] - self.position) / goal))

    def per_held(self, held: Floats, theta: Floats, constraint: Expansion) -> Floats:
        return -np.exp(self.inputs.log_sigma(theta))

    def tails(self, working: Floats) -> Tails:
        """The chances of failing and of working, with derivatives in minus the working value."""
        wear_out, known = self.design.distribution.tails(-np.clip(working, -1e6, 1e6)), self.design.known_hazard
        return with_known_hazard(wear_out, known) if known else wear_out

    def natural(self, working: Floats) -> Floats:
        return np.asarray(self.tails(working).probability[1])

    def natural_slope(self, working: Floats) -> Floats:
        tails = self.tails(working)
        return np.asarray(tails.probability[0] * tails.score[0])

    def working_for(self, reliability: Floats) -> Floats:
        """The working value of a reliability, or the greatest there is if the known hazard rules that out."""
        worn = 1 - reliability * np.exp(self.design.known_hazard)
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
        return replace(self, position=self.position[members]) if self.position.ndim else self


class AxisTarget(ProfiledTarget):
    """A point on the axis, such as a life. Its working value is on the scale of μ."""

    methods: tuple[str, ...] = ("profile", "calibrated", "asymptotic", "log", "bootstrap")

    def __post_init__(self) -> None:
        origin = self.design.axis.origin
        object.__setattr__(self, "lowest", origin)
        if origin < 0:
            object.__setattr__(self, "methods", tuple(each for each in AxisTarget.methods if each != "log"))

    def natural(self, working: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.design.axis.inverse(working)

    def natural_slope(self, working: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.design.axis.inverse_slope(working)


@dataclass(frozen=True, eq=False)
class LifeTarget(AxisTarget):
    """A life whose working value is μ + `offset`(σ), less the hazard of any further parts in its inputs.

    `offset` also gives two derivatives in log σ.
    """

    offset: Curve
    finite_for_sigma_below: float = np.inf

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        log_life = self.constraint(np.zeros(1), self.inputs.values(theta))
        return log_life.value, self.inputs.in_theta(theta, log_life.gradient)

    def constraint(self, goal: Floats, values: Sequence[Floats]) -> Expansion:
        """φ = log life − goal"""
        axis = self.design.axis
        offset, slope, deriv2 = self.offset(axis.unit * np.exp(np.minimum(values[LOG_SIGMA], 100)))
        value = axis.transformed(values[LOCATION]) + offset - goal
        wear_out = Expansion(value, {LOCATION: axis.unit * _ONE, LOG_SIGMA: slope}, {(LOG_SIGMA, LOG_SIGMA): deriv2})
        return wear_out.plus(self.inputs.hazard_of_parts(values).times(-1.0))

    def solve(self, pivot: int, goal: Floats, values: Sequence[Floats]) -> Floats:
        """For an edge pivot, Newton's method on the log of the offset, which is exact if that is a power of σ.

        It is quick because it gives up, with NaN, where the offset has the wrong sign.
        """
        if pivot not in self.edge_pivots:
            return super().solve(pivot, goal, values)
        axis, log_sigma = self.design.axis, values[LOG_SIGMA]
        wanted = goal - axis.transformed(values[LOCATION]) + self.inputs.hazard_of_parts(values).value
        for _ in range(_POWER_STEPS):
            offset, slope = self.offset(axis.unit * np.exp(log_sigma))[:2]
            step = np.log(offset / wanted) * offset / slope
            log_sigma = log_sigma - step
            if not (np.abs(step) > 1e-8).any():
                break
        return np.where(np.abs(step) <= 1e-8, log_sigma, np.nan)


@dataclass(frozen=True, eq=False)
class LinearTarget(ProfiledTarget):
    """`factor`·w + `shift`, where the working value w is linear in θ and stands in the inputs' location."""

    factor: float
    shift: float
    methods: tuple[str, ...] = ("profile", "asymptotic", "bootstrap")
    lowest: float = -np.inf
    highest: float = np.inf

    @classmethod
    def of(cls, design: Design, value: Affine) -> Self:
        """A linear function of θ as a target."""
        length, nothing = float(np.linalg.norm(value.matrix)) or 1.0, Affine.zero(design.size)
        return cls(design, Inputs(Affine(value.matrix / length, nothing.offset), nothing), length, float(value.offset))

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        location = self.inputs.location
        return location(theta), np.broadcast_to(location.matrix[:, None], theta.shape)

    def constraint(self, goal: Floats, values: Sequence[Floats]) -> Expansion:
        return Expansion(values[LOCATION] - goal, {LOCATION: _ONE}, {})

    def natural(self, working: Floats) -> Floats:
        return self.factor * working + self.shift

    def natural_slope(self, working: Floats) -> Floats:
        return np.full_like(working, self.factor)

    def limits(self, working: Floats, se: Floats) -> tuple[Floats, Floats]:
        if allowed := self._range:
            return np.full_like(working, allowed.low), np.full_like(working, allowed.high - 1e-9)
        is_of_shape = self.inputs.location.matrix[self.design.is_in(SHAPE)].any()
        reach = np.full_like(se, _WIDEST_LOG_SIGMA) if is_of_shape else _MOST_STANDARD_ERRORS * se
        return working - reach, working + reach

    @property
    def _range(self) -> Range | None:
        """Of the working value, if that is one confined entry of θ."""
        row = self.inputs.location.matrix
        return next((each for index, each in self.design.ranges.items() if row[index] == 1), None)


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

    def __post_init__(self) -> None:
        """If it depends on confined parameters alone, it keeps to the values that their ranges allow."""
        design = self.above.design
        if design.shape_varies or not design.confined:
            return
        above, below = self.above.inputs, self.below.inputs
        differing = np.flatnonzero(above.location.matrix != below.location.matrix).tolist()
        moves = sorted({*differing, *above.effects, *below.effects})
        if moves and set(moves) <= design.ranges.keys():
            # Under a profile the extremes can lie inside the ranges.
            grids = np.meshgrid(*(np.linspace(*design.ranges[k][:2], 2 + 40 // len(moves) ** 2) for k in moves))
            theta = np.zeros((design.size, grids[0].size))
            theta[moves] = [grid.ravel() for grid in grids]
            values = self.value(theta)
            object.__setattr__(self, "lowest", float(values.min()))
            object.__setattr__(self, "highest", float(values.max()))

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        above, below = self.above.working(theta), self.below.working(theta)
        return above[0] - below[0], above[1] - below[1]


@dataclass(frozen=True, eq=False)
class HazardTarget(Target):
    """The hazard, which is the standard hazard at z over σ·t. The working value is its log."""

    reliability: ReliabilityTarget

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        design, log_sigma = self.reliability.design, self.reliability.inputs.log_sigma
        minus_z, gradient = self.reliability.minus_z(theta)
        tails = design.distribution.tails(-np.clip(minus_z, -1e6, 1e6))
        hazard = np.maximum(-tails.score[1], 1e-300)
        log_time = design.axis.transformed(self.reliability.position)
        working = np.log(hazard) - log_sigma(theta) - np.log(design.axis.unit) - log_time
        return working, gradient * tails.deriv2[1] / hazard - log_sigma.matrix[:, None]

    def take(self, members: Ints) -> Self:
        return replace(self, reliability=self.reliability.take(members))
