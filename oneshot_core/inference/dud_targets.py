"""Reliability and B-lives when the share of duds is estimated.

Both are held by one constraint: at some time, the cumulative hazard −log S(z) − log(1 − c) has some value. Where
wear-out is negligible that hardly involves μ, so it is solved for c as well.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics.arrays import Floats
from oneshot_core.inference.targets import (
    DUD_SHARE,
    LOCATION,
    LOG_SIGMA,
    Level,
    LifeTarget,
    ProfiledTarget,
    ReliabilityTarget,
)
from oneshot_core.model.chances import CumulativeHazard, wear_out_hazard
from oneshot_core.model.distributions import standard_score

# Beyond this, 1 − exp(−H) rounds to 1.
_GREATEST_HAZARD = 35.0


class _HeldHazard(ProfiledTarget):
    @abstractmethod
    def _point(self, held: Floats) -> tuple[Floats, Floats]:
        """The scaled log time, and the cumulative hazard there, that a held value stands for."""

    @abstractmethod
    def _per_held(self, held: Floats, hazard: CumulativeHazard) -> Floats:
        """The derivative of φ in the held value."""

    @property
    def pivots(self) -> tuple[int, ...]:
        return (*(part for part in super().pivots if part != DUD_SHARE), DUD_SHARE)

    def level(self, held: Floats, parts: Sequence[Floats]) -> Level:
        """φ = H − its held value"""
        y, wanted = self._point(held)
        hazard = wear_out_hazard(self.design.distribution, y, parts[LOCATION], parts[LOG_SIGMA]).with_duds(
            parts[DUD_SHARE]
        )
        return Level(
            hazard.value - wanted, dict(enumerate(hazard.gradient)), hazard.hessian, self._per_held(held, hazard)
        )

    def solve(self, pivot: int, held: Floats, parts: Sequence[Floats]) -> Floats:
        (y, wanted), (location, log_sigma, duds) = self._point(held), parts
        if pivot == DUD_SHARE:
            left = wanted + self.design.distribution.tails(standard_score(y, location, log_sigma)[0]).log[1]
            return np.where(left >= 0, -np.expm1(-left), np.nan)
        z = self._z_for(wanted + np.log1p(-duds))
        return np.asarray(y - z * np.exp(log_sigma) if pivot == LOCATION else np.log((y - location) / z))

    def most_duds(self, held: Floats) -> Floats:
        return -np.expm1(-self._point(held)[1])

    def _z_for(self, hazard: Floats) -> Floats:
        return self.design.distribution.quantile(-np.expm1(-np.minimum(hazard, _GREATEST_HAZARD)))


@dataclass(frozen=True, eq=False)
class DudReliabilityTarget(_HeldHazard, ReliabilityTarget):
    """The working value is minus the z at which wear-out alone would give the same reliability."""

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        (minus_z, z_gradient), duds = self.minus_z(theta), self.place.duds(theta)
        wear_out = self.tails(minus_z)
        total = -wear_out.log[1] - np.log1p(-duds)
        duds_matter = (duds > 0) & (total < _GREATEST_HAZARD)
        working = np.where(duds_matter, -self._z_for(np.where(duds_matter, total, 1.0)), minus_z)
        hazard = np.maximum(-self.tails(working).score[1], 1e-100)
        from_wear_out = np.where(duds_matter, -wear_out.score[1] / hazard, 1.0)
        return working, z_gradient * from_wear_out - np.outer(self.place.duds.matrix, 1 / ((1 - duds) * hazard))

    def _point(self, held: Floats) -> tuple[Floats, Floats]:
        return self.y, -self.tails(held).log[1]

    def _per_held(self, held: Floats, hazard: CumulativeHazard) -> Floats:
        return np.asarray(-self.tails(held).score[1])


@dataclass(frozen=True, eq=False)
class DudLifeTarget(_HeldHazard):
    """The age by which `share` of the devices have failed, duds included. The working value is its log."""

    share: float
    methods = LifeTarget.methods

    def working(self, theta: Floats) -> tuple[Floats, Floats]:
        design, (location, log_sigma, duds) = self.design, (part(theta) for part in self.place)
        reached = duds < self.share
        z = design.distribution.quantile(np.where(reached, (self.share - duds) / (1 - duds), 0.5))
        sigma, scale = design.time_scale * np.exp(np.minimum(log_sigma, 100)), design.time_scale
        per_dud = sigma / ((1 - duds) * design.distribution.tails(z).score[1])
        working = np.where(reached, design.time_centre + scale * location + z * sigma, -np.inf)
        return working, self._in_theta(np.full_like(z, scale), z * sigma, per_dud)

    def _point(self, held: Floats) -> tuple[Floats, Floats]:
        return (held - self.design.time_centre) / self.design.time_scale, np.full_like(held, -np.log1p(-self.share))

    def _per_held(self, held: Floats, hazard: CumulativeHazard) -> Floats:
        return -hazard.gradient[LOCATION] / self.design.time_scale
