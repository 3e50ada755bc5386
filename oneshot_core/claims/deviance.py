"""The deviance of a batch of models, in parameters that suit the search for its least value.

The parameters are ω = (z̄, 1/σ, the effects on life over σ, any lots' shifts over σ, the slopes of log σ, the duds'
hazards), so that

    z = (z̄ + log time/σ − effects·x/σ) · exp(−slopes·w)

With a constant shape and no duds the deviance is convex in ω. A fit that is flat in time, which lies at infinity in
the usual parameters, is the ordinary point 1/σ = 0. The batch may mix distributions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.estimation.solver import BatchLoss, Box, Contest, Descent, minimise
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Distribution
from oneshot_core.model.exposure import Exposure
from oneshot_core.table.data import Condition

CENTRE, INVERSE_SIGMA, DUD_HAZARD = 0, 1, -1
_LEAST_HAZARD = 1e-290
# An effect on life is its entry of ω over 1/σ, so where that is needed 1/σ stays above this.
_FLATTEST_WITH_STEPS = 1e-6


class Steps(NamedTuple):
    """An `Exposure` in ω: it adds s·log Σ exp(`log_shares` − `unit`·e·`differences`/s)/`unit` to z.

    Here s is 1/σ and e the effects over σ. The arrays' last axis runs over the points.
    """

    log_shares: Floats
    differences: Floats
    places: list[int]
    unit: float

    @classmethod
    def of(cls, exposure: Exposure, points: int) -> Self:
        log_shares, differences = (np.broadcast_to(each, (*each.shape[:-1], points)) for each in exposure[:2])
        return cls(log_shares, differences, [INVERSE_SIGMA, *(1 + index for index in exposure.effects)], exposure.unit)

    def take(self, rows: Ints) -> "Steps":
        return self._replace(log_shares=self.log_shares[..., rows], differences=self.differences[..., rows])

    def for_every_member(self) -> "Steps":
        """With one more axis, so that each point is taken with each column of ω."""
        return self._replace(log_shares=self.log_shares[..., None], differences=self.differences[..., None])

    def added_to_z(self, omega: Floats) -> tuple[Floats, Floats, Floats]:
        """The term, with its gradient and Hessian in the entries `places` of ω.

        With u = e·differences/s and v = (u, −differences), weighted by each step's share of the ageing, the gradient
        is the mean of v plus (term/s, 0), and the Hessian `unit`/s times the covariance of v.
        """
        s = np.maximum(omega[INVERSE_SIGMA], _FLATTEST_WITH_STEPS)
        effects = zip(self.differences, omega[self.places[1:]], strict=True)
        u = sum((difference * effect for difference, effect in effects), np.zeros_like(self.log_shares)) / s
        exponent = self.log_shares - self.unit * u
        log_total = np.logaddexp.reduce(exponent, axis=0)
        shares, v = np.exp(exponent - log_total), np.array(np.broadcast_arrays(u, *-self.differences))
        gradient = (shares * v).sum(axis=1)
        spread = v - gradient[:, None]
        gradient[0] += log_total / self.unit
        return s * log_total / self.unit, gradient, self.unit / s * (spread[:, None] * spread * shares).sum(axis=2)


class Apart(NamedTuple):
    """Groups that differ from those that a claim is for, a row for each set: by a shift in life, or in their duds."""

    shifted: Bools
    own_duds: Bools


class Points(NamedTuple):
    """Ages at conditions, a row each: z = (`linear`·ω) · exp(−`shape`·ω − `shape_offset`), over their parts of ω.

    Any `steps` add their term to `linear`·ω.
    """

    linear: Floats
    shape: Floats
    shape_offset: Floats
    steps: Steps | None = None

    @classmethod
    def of(cls, y: Floats, life: Sequence[Floats], shape: Sequence[Floats], exposure: Exposure | None) -> Self:
        """From positions, and the columns and offsets of μ and of log σ. Both begin with their baseline."""
        linear = np.column_stack([np.ones(len(y)), y - life[1], -life[0][:, 1:]])
        return cls(linear, shape[0][:, 1:], shape[1], Steps.of(exposure, len(y)) if exposure else None)

    @classmethod
    def at(cls, design: Design, conditions: Sequence[Condition], shifts: int) -> Self:
        """Use conditions that differ only in their levels, at the position 0, with none of so many lots' shifts."""
        life, shape = (
            tuple(map(np.concatenate, zip(*map(part.at, conditions), strict=True)))
            for part in (design.life, design.shape)
        )
        points = cls.of(np.zeros(len(conditions)), life, shape, design.exposure_in_use(conditions[0]))
        return points.with_shifts(np.zeros((shifts, len(conditions)), dtype=bool))

    def with_shifts(self, is_shifted: Bools) -> Self:
        return self._replace(linear=np.hstack([self.linear, -1.0 * is_shifted.T]))

    def take(self, rows: Ints) -> "Points":
        return Points(
            self.linear[rows], self.shape[rows], self.shape_offset[rows], self.steps and self.steps.take(rows)
        )

    def later_by(self, log_time: Floats) -> "Points":
        linear = self.linear.copy()
        linear[:, INVERSE_SIGMA] += log_time
        return self._replace(linear=linear)

    @property
    def slopes(self) -> slice:
        """Where the slopes of log σ stand in ω."""
        return slice(self.linear.shape[1], self.linear.shape[1] + self.shape.shape[1])

    def sigma_ratio(self, omega: Floats) -> Floats:
        """σ at each point over that at the centre, for a column of ω each."""
        return np.asarray(np.exp((self.shape.T * omega[self.slopes]).sum(axis=0) + self.shape_offset))

    def z(self, omega: Floats) -> Floats:
        """At each point, for a column of ω each."""
        of_steps = self.steps.added_to_z(omega)[0] if self.steps else 0.0
        return np.asarray(
            ((self.linear.T * omega[: self.slopes.start]).sum(axis=0) + of_steps) / self.sigma_ratio(omega)
        )


class Inspections(NamedTuple):
    """`points` has each group's inspection, and then the previous one of each group in `inspected_before`.

    A group's cumulative hazard is the sum of `sign` times that at its points, and of the duds' hazards that
    it `has_duds` of, a row each. The last is that of the devices that a claim is for.
    """

    points: Points
    inspected_before: Ints
    sign: Floats
    has_duds: Bools

    @classmethod
    def of(cls, design: Design, apart: Apart) -> Self:
        data = design.data
        before = np.flatnonzero(data.last_good > 0)
        rows = np.append(np.arange(len(data)), before)
        life, shape = ((part.x[rows], part.offset[rows]) for part in (design.life, design.shape))
        exposure, earlier = design.groups.exposure, design.groups_when_last_good.exposure
        if exposure and earlier:
            log_shares = np.hstack([exposure.log_shares, earlier.log_shares[:, before]])
            exposure = exposure._replace(log_shares=log_shares, differences=exposure.differences[..., rows])
        points = Points.of(np.append(design.y, design.y_last_good[before]), life, shape, exposure)
        sign = np.append(data.is_aged.astype(float), -np.ones(len(before)))
        has_duds = np.vstack([apart.own_duds, ~apart.own_duds.any(axis=0)]) & data.is_new
        return cls(points.with_shifts(apart.shifted[:, rows]), before, sign[:, None], has_duds)

    def by_group(self, at_points: Floats) -> Floats:
        """Sums over each group's points, which run along the last axis but one."""
        groups = self.has_duds.shape[1]
        if not len(self.inspected_before):
            return at_points
        sums = at_points[..., :groups, :].copy()
        sums[..., self.inspected_before, :] += at_points[..., groups:, :]
        return sums

    def by_point(self, of_groups: Floats) -> Floats:
        return (
            np.concatenate([of_groups, of_groups[self.inspected_before]]) if len(self.inspected_before) else of_groups
        )


@dataclass(frozen=True, eq=False)
class Families:
    """A distribution for each member of a batch: its place `which` in `distributions`."""

    distributions: tuple[Distribution, ...]
    which: Ints

    def take(self, members: Ints) -> Self:
        return type(self)(self.distributions, self.which.take(members))

    def hazard(self, z: Floats) -> Floats:
        """The cumulative hazard −log S(z) and its first two derivatives in z, along a new first axis."""
        found = np.empty((3, *z.shape))
        for distribution, run in self._runs:
            found[..., run] = distribution.hazard(z[..., run])
        return found

    @lazy
    def _runs(self) -> list[tuple[Distribution, slice]]:
        """Stretches of members with one distribution. A batch that runs by track has few."""
        starts = [0, *(np.flatnonzero(self.which[1:] != self.which[:-1]) + 1).tolist(), len(self.which)]
        return [(self.distributions[self.which[a]], slice(a, b)) for a, b in pairwise(starts) if a < b]

    def quantile(self, share: Floats) -> Floats:
        return np.asarray(np.choose(self.which, [each.quantile(share) for each in self.distributions]))


@dataclass(frozen=True, eq=False)
class Deviance:
    """Twice the log-likelihood that each member loses against a perfect fit, as a loss for the solver.

    `counts` is (failed and survived, groups, members). ω holds the duds' hazard −log(1 − c) in units of `dud_unit`.
    """

    inspections: Inspections
    families: Families
    counts: Floats
    dud_unit: Floats
    perfect: Floats

    @classmethod
    def of(cls, inspections: Inspections, families: Families, counts: Floats, dud_unit: Floats) -> Self:
        perfect = special.xlogy(counts, counts / np.maximum(counts.sum(axis=0), 1e-300)).sum(axis=(0, 1))
        return cls(inspections, families, counts, dud_unit, perfect)

    @property
    def cost(self) -> int:
        return len(self.inspections.sign)

    def take(self, members: Ints) -> Self:
        counts, dud_unit, perfect = (part.take(members, axis=-1) for part in (self.counts, self.dud_unit, self.perfect))
        return type(self)(self.inspections, self.families.take(members), counts, dud_unit, perfect)

    def hazards(self, omega: Floats) -> Floats:
        """Each group's cumulative hazard, −log R."""
        return self._total(self.families.hazard(self._z(omega)[0])[0] * self.inspections.sign, omega)

    def slopes(self, omega: Floats) -> tuple[Floats, Floats]:
        """The derivatives of each group's cumulative hazard: in the parameters of wear-out, and in a shift of z."""
        inspections, points = self.inspections, self.inspections.points
        z, shrink = self._z(omega)
        z_gradient, rate = self._z_gradient(z, shrink), self.families.hazard(z)[1] * inspections.sign
        if points.steps:
            z_gradient[points.steps.places] += points.steps.for_every_member().added_to_z(omega)[1] * shrink
        return inspections.by_group(z_gradient * rate), inspections.by_group(rate)

    def __call__(self, omega: Floats) -> tuple[Floats, Floats]:
        """The deviance, and its Hessian with minus the gradient as one more column.

        A group with hazard H, n failures and s survivors has the loss l = s·H − n·log(1 − exp(−H)). Its Hessian is
        l″·∇H·∇Hᵀ + l′·∇²H, and ∇²H is the sum over its points of Λ″·∇z·∇zᵀ + Λ′·∇²z for the cumulative hazard Λ(z).
        """
        inspections, points, (failed, survived) = self.inspections, self.inspections.points, self.counts
        z, shrink = self._z(omega)
        z_gradient, wear = self._z_gradient(z, shrink), slice(points.slopes.stop)
        if points.steps:
            _, steps_gradient, steps_hessian = points.steps.for_every_member().added_to_z(omega)
            z_gradient[points.steps.places] += steps_gradient * shrink
        wear_out, rate, rate_deriv = self.families.hazard(z) * inspections.sign
        total, of_duds = self._total(wear_out, omega), inspections.has_duds[..., None] * self.dud_unit
        gradient = np.concatenate([inspections.by_group(z_gradient * rate), of_duds])
        chance = -np.expm1(-total)
        odds_against = (1 - chance) / chance
        slope = survived - failed * odds_against
        # l″ = n·R/F². Its root goes into each factor, so that a tiny F cannot overflow.
        rooted = gradient * (np.sqrt(failed * (1 - chance)) / chance)
        hessian, at_points = products(rooted, rooted), inspections.by_point(slope)
        hessian[wear, wear] += products(z_gradient * (at_points * rate_deriv), z_gradient)
        if points.steps:
            places = points.steps.places
            hessian[np.ix_(places, places)] += (steps_hessian * (shrink * at_points * rate)).sum(axis=2)
        if points.shape.size:
            # The derivative of ∇z in a slope is −w·∇z.
            mixed = -np.einsum("irb,rj->ijb", z_gradient * (at_points * rate), points.shape)
            hessian[wear, points.slopes] += mixed
            hessian[points.slopes, : points.slopes.start] += mixed[: points.slopes.start].transpose(1, 0, 2)
        value = (survived * total - failed * np.log(chance)).sum(axis=0) + self.perfect
        return 2 * value, 2 * np.concatenate([hessian, -(gradient * slope).sum(axis=1)[:, None]], axis=1)

    def _z(self, omega: Floats) -> tuple[Floats, Floats]:
        """z at every point, and σ at the centre over σ there."""
        points = self.inspections.points
        shrink = np.exp(-(points.shape @ omega[points.slopes] + points.shape_offset[:, None]))
        of_steps = points.steps.for_every_member().added_to_z(omega)[0] if points.steps else 0.0
        return (points.linear @ omega[: points.slopes.start] + of_steps) * shrink, shrink

    def _z_gradient(self, z: Floats, shrink: Floats) -> Floats:
        """But for any steps."""
        points = self.inspections.points
        return np.concatenate([points.linear.T[..., None] * shrink, -points.shape.T[..., None] * z])

    def _total(self, wear_out: Floats, omega: Floats) -> Floats:
        duds = self.inspections.has_duds.T @ (omega[self.inspections.points.slopes.stop :] * self.dud_unit)
        return np.asarray(np.maximum(self.inspections.by_group(wear_out) + duds, _LEAST_HAZARD))


@dataclass(frozen=True, eq=False)
class HeldDeviance:
    """The deviance with the cumulative hazard at each member's `mission` held at a value.

    The first parameter is z at the mission, in place of z̄. At `highest_z` wear-out has all of the held hazard but for
    `fewest_duds`; whatever a lower z leaves of it goes to the duds. The last parameter is therefore not used.
    """

    deviance: Deviance
    mission: Points
    highest_z: Floats
    most_wear_out: Floats
    fewest_duds: Floats

    @property
    def cost(self) -> int:
        return self.deviance.cost

    def take(self, members: Ints) -> Self:
        limits = self.highest_z[members], self.most_wear_out[members], self.fewest_duds[members]
        return type(self)(self.deviance.take(members), self.mission.take(members), *limits)

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        """With M = ∂ω/∂free, the gradient is Mᵀ·∇D and the Hessian Mᵀ·∇²D·M + Σ ∂D/∂ω_k·∇²ω_k."""
        mission, unit, z = self.mission, self.deviance.dud_unit, free[CENTRE]
        effects, slopes = slice(INVERSE_SIGMA, mission.slopes.start), mission.slopes
        ratio, shape, (wear_out, rate, rate_deriv) = (
            mission.sigma_ratio(free),
            mission.shape.T,
            self.deviance.families.hazard(z),
        )
        omega = free.copy()
        omega[CENTRE] = z * ratio - (mission.linear.T[effects] * free[effects]).sum(axis=0)
        if mission.steps:
            of_steps, steps_gradient, steps_hessian = mission.steps.added_to_z(free)
            omega[CENTRE] -= of_steps
        to_duds = np.where(z < self.highest_z, np.maximum(self.most_wear_out - wear_out, 0), 0)
        omega[DUD_HAZARD] = (self.fewest_duds + to_duds) / unit
        value, system = self.deviance(omega)

        jacobian = np.repeat(np.eye(len(free))[..., None], len(z), axis=2)
        jacobian[CENTRE, CENTRE], jacobian[CENTRE, effects] = ratio, -mission.linear.T[effects]
        jacobian[CENTRE, slopes] = z * ratio * shape
        if mission.steps:
            jacobian[CENTRE, mission.steps.places] -= steps_gradient
        jacobian[DUD_HAZARD, CENTRE], jacobian[DUD_HAZARD, DUD_HAZARD] = -rate / unit, 0.0
        reduced = np.einsum("pib,pqb->iqb", jacobian, system)
        hessian = np.einsum("iqb,qjb->ijb", reduced[:, :-1], jacobian)
        hessian[CENTRE, CENTRE] += system[DUD_HAZARD, -1] * rate_deriv / unit
        if mission.steps:
            hessian[np.ix_(mission.steps.places, mission.steps.places)] += system[CENTRE, -1] * steps_hessian
        if shape.size:
            mixed = -system[CENTRE, -1] * ratio * shape
            hessian[CENTRE, slopes] += mixed
            hessian[slopes, CENTRE] += mixed
            hessian[slopes, slopes] += z * mixed[:, None] * shape
        return value, np.concatenate([hessian, reduced[:, -1:]], axis=1)


@dataclass(frozen=True, eq=False)
class InEffects:
    """A loss over ω, with the effect a itself in place of a/σ at each of some `places`."""

    loss: BatchLoss
    places: list[int]

    @property
    def cost(self) -> int:
        return self.loss.cost

    def take(self, members: Ints) -> Self:
        return replace(self, loss=self.loss.take(members))

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        omega = free.copy()
        omega[self.places] *= free[INVERSE_SIGMA]
        value, system = self.loss(omega)
        for place in self.places:
            slope = -system[place, -1].copy()
            for side in (system, system.swapaxes(0, 1)):
                side[INVERSE_SIGMA] += side[place] * free[place]
                side[place] *= free[INVERSE_SIGMA]
            system[place, INVERSE_SIGMA] += slope
            system[INVERSE_SIGMA, place] += slope
        return value, system


def least_deviance(
    loss: BatchLoss, start: Floats, box: Box, effects: list[int], iterations: int, contest: Contest | None = None
) -> Descent:
    """`minimise` from a start that is first moved into the box, whose ranges at `effects` are for a and not a/σ."""
    free = start.copy()
    free[effects] /= np.maximum(free[INVERSE_SIGMA], _FLATTEST_WITH_STEPS)
    ended = minimise(InEffects(loss, effects) if effects else loss, np.clip(free, *box), None, iterations, box, contest)
    ended.theta[effects] *= ended.theta[INVERSE_SIGMA]
    return ended


def products(one: Floats, other: Floats) -> Floats:
    """Σ one_i·other_j over the middle axis, for each member."""
    if one.shape[1] > one.shape[2]:
        # With more rows than members, a matrix product for each member is several times as fast.
        return np.asarray((one.transpose(2, 0, 1).copy() @ other.transpose(2, 1, 0).copy()).transpose(1, 2, 0))
    return np.asarray(np.einsum("irb,jrb->ijb", one, other))
