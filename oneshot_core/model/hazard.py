"""The model: each group's cumulative hazard H = −log R, with its derivatives, for a batch of parameters.

The parameters are ω = (z̄, 1/σ, the effects on life over σ, any lots' shifts over σ, the slopes of log σ, and the
hazards of any duds that are estimated), so that

    z = (z̄ + log time/σ − effects·x/σ) · exp(−slopes·w)        H = Λ(z) − Λ(z when last good) + the duds' hazard

With a constant shape and no duds, minus the log-likelihood is convex in ω. A fit that is flat in time, which lies at
infinity in the usual parameters, is the ordinary point 1/σ = 0. The batch is always the last axis.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.model.distributions import Chances, Families
from oneshot_core.model.exposure import Exposure
from oneshot_core.model.jet import Jet

CENTRE, INVERSE_SIGMA, DUD_HAZARD = 0, 1, -1

# From the groups' chances to their losses l, with H·dl/dH and H²·d²l/dH².
GroupLoss = Callable[[Chances], tuple[Floats, Floats, Floats]]


class Points(NamedTuple):
    """Ages at conditions, a row each: z = (`linear`·ω + any exposure's term)·exp(−`shape`·ω − `shape_offset`).

    The methods take a column of ω for each point, or one point for all the columns, or the reverse.
    """

    linear: Floats
    shape: Floats
    shape_offset: Floats
    exposure: Exposure | None = None

    @property
    def slopes(self) -> slice:
        """Where the slopes of log σ stand in ω."""
        return slice(self.linear.shape[1], self.linear.shape[1] + self.shape.shape[1])

    def take(self, rows: Ints) -> "Points":
        if len(self.linear) == 1:
            return self
        exposure = self.exposure and self.exposure.take(rows)
        return Points(self.linear[rows], self.shape[rows], self.shape_offset[rows], exposure)

    def later_by(self, log_time: Floats) -> "Points":
        rows = np.arange(max(len(self.linear), np.size(log_time))) % len(self.linear)
        linear = self.linear[rows]
        linear[:, INVERSE_SIGMA] += log_time
        return Points(linear, self.shape[rows], self.shape_offset[rows], self.exposure and self.exposure.take(rows))

    def z(self, omega: Floats) -> Jet:
        numerator = self._numerator(omega)
        return numerator if self._has_constant_shape else numerator * (-self._log_ratio(omega)).exp()

    def location(self, omega: Floats) -> Jet:
        """μ, less the point's position."""
        return -self._numerator(omega) * (-log_inverse_sigma(omega)).exp()

    def log_sigma(self, omega: Floats) -> Jet:
        return self._log_ratio(omega) - log_inverse_sigma(omega)

    def expanded(self, omega: Floats) -> tuple[Floats, Floats, Floats | float, Floats | None]:
        """At every point for every column of ω: z, ∇z, σ at the centre over σ there, and any exposure's Hessian."""
        z, gradient, hessian = self.linear @ omega[: self.slopes.start], self.linear.T[..., None], None
        if self.exposure:
            term, slopes, hessian = self.exposure.for_every_member().added_to_z(omega)
            z, gradient = z + term, np.repeat(gradient, omega.shape[1], axis=2)
            gradient[self.exposure.places] += slopes
        if self._has_constant_shape:
            return z, gradient, 1.0, hessian
        shrink = np.exp(-(self.shape @ omega[self.slopes] + self.shape_offset[:, None]))
        z = z * shrink
        return z, np.concatenate([gradient * shrink, -self.shape.T[..., None] * z]), shrink, hessian

    @property
    def _has_constant_shape(self) -> bool:
        return not (self.shape.size or np.count_nonzero(self.shape_offset))

    def _numerator(self, omega: Floats) -> Jet:
        found = Jet.linear(self.linear.T, omega)
        if self.exposure is None:
            return found
        places, (value, slopes, deriv2) = self.exposure.places, self.exposure.added_to_z(omega)
        gradient, hessian = np.zeros((len(omega), len(value))), np.zeros((len(omega), len(omega), len(value)))
        gradient[places], hessian[places, places] = slopes, deriv2
        return found + Jet(value, gradient, hessian)

    def _log_ratio(self, omega: Floats) -> Jet:
        """Of σ here to σ at the centre."""
        return Jet.linear(self.shape.T, omega, self.slopes.start) + self.shape_offset


def log_inverse_sigma(omega: Floats) -> Jet:
    entry = Jet.entry(omega, INVERSE_SIGMA)
    return Jet(np.maximum(entry.value, 1e-100), entry.gradient).log()


class Apart(NamedTuple):
    """Groups that differ from those that a claim is for, a row for each set: by a shift in life, or in their duds."""

    shifted: Bools
    own_duds: Bools


class _WearOut(NamedTuple):
    """At every point: ∇z, σ at the centre over σ there, and Λ with its two derivatives in z, times the sign."""

    gradient: Floats
    shrink: Floats | float
    hazard: Floats
    rate: Floats
    rate_deriv: Floats
    exposure_hessian: Floats | None


@dataclass(frozen=True, eq=False)
class Inspections:
    """`points` has each group's inspection, and then the previous one of each group in `inspected_before`.

    A group's H is the sum of `sign` times Λ at its points, its `known` hazard, and the hazards of the estimated duds
    that it `has_duds` of, a row each. The last are those of the devices that a claim is for.
    """

    points: Points
    inspected_before: Ints
    sign: Floats
    known: Floats
    has_duds: Floats

    def chances(self, families: Families, omega: Floats) -> Chances:
        return self._chances(self._wear_out(families, omega), omega)

    def slopes(self, families: Families, omega: Floats) -> tuple[Chances, Floats, Floats]:
        """The chances, and the derivatives of each group's log H: in ω, along a leading axis, and in a shift of z."""
        wear = self._wear_out(families, omega)
        chances = self._chances(wear, omega)
        return chances, self._gradient(wear, chances), self._by_group(wear.rate) / chances.hazard

    def total(self, families: Families, omega: Floats, loss: GroupLoss) -> Jet:
        """The sum of the groups' losses.

        With g = ∇H/H, a group's Hessian is H²·l″·g·gᵀ + l′·∇²H, and ∇²H is the sum over its points of
        Λ″·∇z·∇zᵀ + Λ′·∇²z.
        """
        points, wear = self.points, self._wear_out(families, omega)
        chances = self._chances(wear, omega)
        value, score, curvature = loss(chances)
        per_hazard, size = 1 / chances.hazard, points.slopes.stop
        relative_rate, point_score = wear.rate * self.at_points(per_hazard), self.at_points(score)
        along_z, across_z = point_score * relative_rate, point_score * (wear.rate_deriv * self.at_points(per_hazard))
        hessian, gradient = np.empty((len(omega), *omega.shape)), np.empty(omega.shape)
        if len(self.inspected_before):
            relative = self._by_group(wear.gradient * relative_rate)
            hessian[:size, :size] = products(relative, curvature, relative) + products(wear.gradient, across_z)
            with_duds = relative, curvature
        else:
            # With one point a group, g is a multiple of ∇z, and one sum serves for both terms.
            with_duds = wear.gradient, curvature * relative_rate
            hessian[:size, :size] = products(wear.gradient, with_duds[1] * relative_rate + across_z)
        gradient[:size] = _sums(wear.gradient, along_z)
        if len(duds := self.has_duds[..., None]):
            hessian[size:, :size] = products(duds, with_duds[1] * per_hazard, with_duds[0])
            hessian[:size, size:] = hessian[size:, :size].swapaxes(0, 1)
            hessian[size:, size:] = products(duds, curvature * per_hazard * per_hazard * self._may_be_duds)
            gradient[size:] = _sums(duds, score * per_hazard)
        if points.exposure and wear.exposure_hessian is not None:
            places = points.exposure.places
            hessian[places, places] += (wear.exposure_hessian * (wear.shrink * along_z)).sum(axis=2)
        if points.shape.size:
            # The derivative of ∇z in a slope is −w·∇z.
            mixed = -products(wear.gradient, along_z, points.shape.T[..., None])
            hessian[:size, points.slopes] += mixed
            hessian[points.slopes, : points.slopes.start] += mixed[: points.slopes.start].swapaxes(0, 1)
        return Jet(np.add.reduce(value), gradient, hessian)

    @lazy
    def _may_be_duds(self) -> Floats:
        return np.asarray(self.has_duds.sum(axis=0)[:, None])

    @lazy
    def _are_all_aged(self) -> bool:
        return bool((self.sign == 1).all())

    def _wear_out(self, families: Families, omega: Floats) -> _WearOut:
        z, gradient, shrink, exposure_hessian = self.points.expanded(omega)
        hazard, rate, rate_deriv = families.hazard(z) if self._are_all_aged else families.hazard(z) * self.sign
        return _WearOut(gradient, shrink, hazard, rate, rate_deriv, exposure_hessian)

    def _chances(self, wear: _WearOut, omega: Floats) -> Chances:
        total = self._by_group(wear.hazard) + self.known
        return Chances.of(total + self.has_duds.T @ omega[self.points.slopes.stop :] if len(self.has_duds) else total)

    def _gradient(self, wear: _WearOut, chances: Chances) -> Floats:
        of_duds = self.has_duds[..., None] / chances.hazard
        return np.concatenate([self._by_group(wear.gradient * (wear.rate / self.at_points(chances.hazard))), of_duds])

    def _by_group(self, values: Floats) -> Floats:
        """Sums over each group's points, which run along the last axis but one."""
        if not len(self.inspected_before):
            return values
        sums = values[..., : len(self.known), :].copy()
        sums[..., self.inspected_before, :] += values[..., len(self.known) :, :]
        return sums

    def at_points(self, of_groups: Floats) -> Floats:
        before = self.inspected_before
        return np.concatenate([of_groups, of_groups[before]]) if len(before) else of_groups


def products(one: Floats, weights: Floats, other: Floats | None = None) -> Floats:
    """Σ weight·one_i·other_j over the rows. The factors are (entries, rows, batch), or the same for all the batch."""
    other, (rows, batch) = one if other is None else other, weights.shape
    if one.shape[2] == other.shape[2] == 1 and len(one) <= batch:
        pairs = (one[:, None, :, 0] * other[..., 0]).reshape(-1, rows)
        return np.asarray((pairs @ weights).reshape(len(one), len(other), batch))
    if rows > batch:
        # With more rows than members, a matrix product for each member is several times as fast.
        return np.asarray(((one * weights).transpose(2, 0, 1).copy() @ other.T.copy()).transpose(1, 2, 0))
    return np.asarray(np.einsum("irb,jrb->ijb", one * weights, other))


def _sums(factors: Floats, weights: Floats) -> Floats:
    return np.asarray(factors[..., 0] @ weights if factors.shape[2] == 1 else np.einsum("irb,rb->ib", factors, weights))
