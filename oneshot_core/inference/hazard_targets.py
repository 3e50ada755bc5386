"""Reliability and B-lives when a further part of the hazard is estimated beside wear-out.

Both are held by one constraint: at some age, the cumulative hazard has some value. Where wear-out is negligible that
hardly involves μ, so it is solved for the other parts as well.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Floats, lazy
from oneshot_core.inference.targets import AxisTarget, ProfiledTarget, ReliabilityTarget
from oneshot_core.model.distributions import standard_score
from oneshot_core.model.hazard import FIRST_PART, LOCATION, LOG_SIGMA, Expansion, wear_out_hazard

# Beyond this, 1 − exp(−H) rounds to 1.
_GREATEST_HAZARD = 35.0


class _HeldHazard(ProfiledTarget):
    @abstractmethod
    def _point(self, goal: Floats) -> tuple[Floats, Floats]:
        """The position on the axis, and the cumulative hazard there."""

    @lazy
    def pivots(self) -> tuple[int, ...]:
        parts = (key for key, part in enumerate(self.inputs.parts, FIRST_PART) if part.known is None)
        return tuple(dict.fromkeys([*self._freest_input(), *parts]))

    def constraint(self, goal: Floats, values: Sequence[Floats]) -> Expansion:
        """φ = H − its held value"""
        position, wanted = self._point(goal)
        wear_out = wear_out_hazard(self.design.distribution, position, values[LOCATION], values[LOG_SIGMA])
        hazard = wear_out.plus(self.inputs.hazard_of_parts(values))
        return Expansion(hazard.value - wanted, hazard.gradient, hazard.hessian)

    def solve(self, pivot: int, goal: Floats, values: Sequence[Floats]) -> Floats:
        (position, wanted), location, log_sigma = self._point(goal), values[LOCATION], values[LOG_SIGMA]
        left = wanted - self.inputs.hazard_of_parts(values, without=pivot).value
        if pivot >= FIRST_PART:
            left = left - self.design.distribution.hazard(standard_score(position, location, log_sigma)[0])[0]
            part = self.inputs.parts[pivot - FIRST_PART]
            value = part.value_for(left)
            return np.where((value >= part.range.low) & (value <= part.range.high), value, np.nan)
        z = self._z_for(left)
        return np.asarray(position - z * np.exp(log_sigma) if pivot == LOCATION else np.log((position - location) / z))

    def highest_value(self, index: int, goal: Floats) -> Floats:
        part = self.design.estimated_parts.get(index)
        return part.value_for(self._point(goal)[1]) if part else super().highest_value(index, goal)

    def _z_for(self, hazard: Floats) -> Floats:
        return self.design.distribution.quantile(-np.expm1(-np.minimum(hazard, _GREATEST_HAZARD)))


@dataclass(frozen=True, eq=False)
class SharedReliabilityTarget(_HeldHazard, ReliabilityTarget):
    """The working value is minus the z at which wear-out alone would give the same reliability."""

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        (minus_z, z_gradient), others = self.minus_z(theta), self.inputs.hazard_of_parts(self.inputs.values(theta))
        wear_out = self.tails(minus_z)
        total = others.value - wear_out.log[1]
        others_matter = (others.value > 0) & (total < _GREATEST_HAZARD)
        working = np.where(others_matter, -self._z_for(np.where(others_matter, total, 1.0)), minus_z)
        rate = np.maximum(-self.tails(working).score[1], 1e-100)
        from_wear_out = np.where(others_matter, -wear_out.score[1] / rate, 1.0)
        return working, z_gradient * from_wear_out - self.inputs.in_theta(theta, others.gradient) / rate

    def goal(self, held: Floats) -> Floats:
        return np.asarray(-self.tails(held).log[1])

    def per_held(self, held: Floats, theta: Floats, constraint: Expansion) -> Floats:
        return np.asarray(-self.tails(held).score[1])

    def _point(self, goal: Floats) -> tuple[Floats, Floats]:
        return self.position, goal


@dataclass(frozen=True, eq=False)
class SharedLifeTarget(_HeldHazard, AxisTarget):
    """The age by which `share` of the devices have failed, in any way."""

    share: float

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        axis, values = self.design.axis, self.inputs.values(theta)
        others = self.inputs.hazard_of_parts(values)
        left = -np.log1p(-self.share) - others.value
        z = self._z_for(np.where(left > 0, left, 1.0))
        sigma = axis.unit * np.exp(np.minimum(values[LOG_SIGMA], 100))
        through_others = others.times(-sigma / self.design.distribution.hazard(z)[1]).gradient
        slopes = {LOCATION: np.full_like(z, axis.unit), LOG_SIGMA: z * sigma} | through_others
        working = np.where(left > 0, axis.transformed(values[LOCATION]) + z * sigma, -np.inf)
        return working, self.inputs.in_theta(theta, slopes)

    def per_held(self, held: Floats, theta: Floats, constraint: Expansion) -> Floats:
        return -constraint.gradient[LOCATION] / self.design.axis.unit

    def _point(self, goal: Floats) -> tuple[Floats, Floats]:
        axis = self.design.axis
        return (goal - axis.centre) / axis.unit, np.full_like(goal, -np.log1p(-self.share))
