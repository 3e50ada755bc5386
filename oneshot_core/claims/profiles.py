"""Each candidate model's least deviance, free and with reliability at a mission held, for a batch of tables.

A least deviance is an infimum: the model needs no regular estimate. With duds or a varying shape the deviance has
several minima, so each distribution is followed along several *tracks*, which differ in where they start.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.claims.deviance import (
    CENTRE,
    DUD_HAZARD,
    INVERSE_SIGMA,
    Apart,
    Deviance,
    Families,
    HeldDeviance,
    Inspections,
    Points,
    least_deviance,
    products,
)
from oneshot_core.estimation.solver import Box, Contest, chunks, hold, solve
from oneshot_core.estimation.starts import shares_since_new
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS

_ITERATIONS = 60
_STARTING_SLOPE, _STEEPEST_SLOPE = 1.5, 20.0
_FLATTEST_START, _FAR_OUT = 0.05, 3.0
# Free fits that end this close are the same. In a table of so many groups, only the first of them is followed.
_MANY_GROUPS, _SAME_FIT = 100, 0.01


class _DudStart(NamedTuple):
    """`fitted` is the duds' hazard at which a free fit starts, as a share of the whole table's.

    Once the hazard at the mission is held, the duds start with at least `held` of it. Wear-out starts `steepness`
    times as steep as the groups suggest.
    """

    fitted: float
    held: float
    steepness: float = 1.0


# A held minimum can lie at either end of the duds' range or between, and where reliability is far from 1 the duds
# are tiny beside that range.
_DUD_STARTS = (
    _DudStart(0.02, 0.0),
    _DudStart(0.1, 0.99),
    _DudStart(0.5, 0.6),
    _DudStart(0.97, 0.0),
    # The more of the early failures are duds, the steeper is wear-out: at most, a step at the most worn group.
    _DudStart(0.25, 0.0, steepness=3.0),
    _DudStart(0.5, 0.0, steepness=40.0),
)
_NO_DUDS = _DudStart(0.0, 0.0)


class _Tracks(NamedTuple):
    """A column a track. Those of one distribution stand together, and each distribution has as many."""

    families: Families
    moves_duds: Bools
    fitted_share: Floats
    held_share: Floats
    steepness: Floats
    slopes: Floats

    @classmethod
    def of(cls, distributions: Sequence[str], estimates_duds: bool, slopes: int) -> Self:
        # The level start comes last, so that it is the one to repeat another and go back to its start.
        tilts = _STARTING_SLOPE * np.vstack([np.eye(slopes), -np.eye(slopes), np.zeros(slopes)])
        tracks = product(range(len(distributions)), (_NO_DUDS, *(_DUD_STARTS if estimates_duds else ())), tilts)
        which, shares, slope_starts = map(np.array, zip(*tracks, strict=True))
        families = Families(tuple(DISTRIBUTIONS[name] for name in distributions), which)
        return cls(families, shares[:, 0] > 0, shares[:, 0], shares[:, 1], shares[:, 2], slope_starts.T)


@dataclass(frozen=True, eq=False)
class Profiles:
    """Free fits of some models to a batch of tables. Build them with `of`.

    The members of `deviance`, `box` and the arrays run by track, and within a track by table. Each free fit went from
    `start` to `omega`, with the deviance `value`. `spread` is a rough covariance of the linear part of ω, which says
    how to move a fit onto a constraint at little cost. At `confined_effects`, the box is for the effect itself.
    """

    tracks: _Tracks
    deviance: Deviance
    box: Box
    start: Floats
    omega: Floats
    value: Floats
    spread: Floats
    confined_effects: list[int]

    @classmethod
    def of(cls, design: Design, distributions: Sequence[str], counts: Floats, apart: Apart) -> Self:
        """`counts` is (failed and survived, groups, tables). The models differ from the design's in distribution."""
        inspections = Inspections.of(design, apart)
        tracks = _Tracks.of(distributions, design.model.estimates_duds, inspections.points.shape.shape[1])
        track, table = np.indices((len(tracks.moves_duds), counts.shape[-1])).reshape(2, -1)
        failed, survived = counts.sum(axis=1)
        overall = -np.log1p(-(failed + 0.5) / (failed + survived + 1))
        deviance = Deviance.of(inspections, tracks.families.take(track), counts[..., table], overall[table])

        box = _ranges(design, inspections, overall[table], tracks.moves_duds[track])
        duds = np.minimum(box.low[DUD_HAZARD] + tracks.fitted_share[track], box.high[DUD_HAZARD])
        slopes = tracks.slopes[:, track]
        parts = [
            _regress(design, deviance.take(part), box.take(part), duds[part], slopes[:, part])
            for part in chunks(len(track), deviance.cost)
        ]
        start, spread = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        if np.isinf(box.high[INVERSE_SIGMA]).all():
            _steepen(inspections.points, design.data.is_aged, start, tracks.steepness[track])
        effects = [1 + index for index in design.ranges if index < design.life.size]
        omega, value, _ = least_deviance(deviance, start, box, effects, _ITERATIONS)
        return cls(tracks, deviance, box, start, omega, value, spread, effects)

    @property
    def tables(self) -> int:
        return len(self.value) // len(self.tracks.moves_duds)

    @property
    def least(self) -> Floats:
        """D_m, shaped (models, tables)."""
        return np.asarray(self._by_model(self.value).min(axis=1))

    def best_members(self, model: Ints) -> Ints:
        """For each table, the member that is the best fit of its one of the models."""
        tables, values = np.arange(self.tables), self._by_model(self.value)
        track = model * values.shape[1] + values.argmin(axis=1)[model, tables]
        return np.asarray(track * self.tables + tables)

    def hazard_at(self, members: Ints, mission: Points) -> Floats:
        """−log reliability at a mission for each of some free fits."""
        omega, deviance = self.omega[:, members], self.deviance
        wear_out = deviance.families.take(members).hazard(mission.z(omega))[0]
        return np.asarray(wear_out + omega[DUD_HAZARD] * deviance.dud_unit[members])

    def rough_z(self, members: Ints, mission: Points) -> tuple[Floats, Floats, Floats]:
        """z at each mission by some free fits and by their starts, and a rough standard error."""
        row = mission.linear.T
        variance = np.einsum("ib,ijb,jb->b", row, self.spread[..., members], row)
        return mission.z(self.omega[:, members]), mission.z(self.start[:, members]), np.sqrt(np.abs(variance))

    def signed_roots(self, tables: Ints, mission: Points, hazard: Floats, wanted: Bools | None = None) -> Floats:
        """r_m = sign(R̂_m − R₀)·√(D_m(R₀) − D_m), shaped (models, questions).

        Each question is one of the `tables` with a row of `mission`, at which −log R₀ is its `hazard`. A second
        minimum beyond R₀ counts as meeting the constraint, so r_m never rises with R₀. If the `wanted` roots are
        marked, the others are not worked out and mean nothing.
        """
        track, question = np.indices((len(self.tracks.moves_duds), len(tables))).reshape(2, -1)
        members, mission, hazard = track * self.tables + tables[question], mission.take(question), hazard[question]
        is_needed = ~self._repeats[members] | (self.deviance.cost < _MANY_GROUPS)
        held = np.full(len(members), np.inf)
        if wanted is not None:
            is_needed &= wanted[self.tracks.families.which].ravel()
        needed = np.flatnonzero(is_needed)
        # Only the lowest track of each model counts.
        kind = 2 * self.tracks.families.which + self.tracks.moves_duds
        contest = Contest.of(kind[track] * len(tables) + question)
        with np.errstate(all="ignore"):
            for starts, tried in ((self._held_starts, needed), (self.start, needed[self._ran_off[members[needed]]])):
                for part in (tried[each] for each in chunks(len(tried), self.deviance.cost)):
                    found = self._held_values(
                        starts, members[part], mission.take(part), hazard[part], contest.take(part)
                    )
                    held[part] = np.fmin(held[part], found)
            is_above = self.hazard_at(members, mission) < hazard
            free = self.value[members]
            at_most, at_least = (
                self._by_model(np.where(side, np.minimum(held, free), held)).min(axis=1)
                for side in (~is_above, is_above)
            )
            # One of the two is the least deviance, and the other the least on the far side of R₀.
            gap = np.nan_to_num(at_most - at_least, nan=0.0)
        return np.asarray(np.sign(gap) * np.sqrt(np.abs(gap)))

    @lazy
    def _repeats(self) -> Bools:
        """Which members' free fits ended where that of an earlier track of their kind did."""
        tracks, omega = self.tracks, self.omega.reshape(len(self.omega), -1, self.tables)
        kind = np.array([tracks.families.which, tracks.moves_duds, tracks.held_share])
        is_earlier_alike = np.tril((kind[:, :, None] == kind[:, None]).all(axis=0), -1)
        is_close = (np.abs(omega[:, :, None] - omega[:, None]) < _SAME_FIT).all(axis=0)
        return np.asarray((is_earlier_alike[..., None] & is_close).any(axis=1).ravel())

    @lazy
    def _held_starts(self) -> Floats:
        """A held minimum need have no free one near it, so a track that repeats another goes back to its start."""
        return np.where(self._repeats, self.start, self.omega)

    @lazy
    def _ran_off(self) -> Bools:
        """Free fits that ended far out, as at a step, where the loss is flat. They are held from their starts too."""
        linear = slice(self.deviance.inspections.points.slopes.start)
        return np.asarray(np.abs(self._held_starts - self.start)[linear].max(axis=0) > _FAR_OUT)

    def _held_values(self, starts: Floats, members: Ints, mission: Points, hazard: Floats, contest: Contest) -> Floats:
        held_share = self.tracks.held_share[members // self.tables]
        deviance, (low, high) = self.deviance.take(members), self.box.take(members)
        omega = starts[:, members]
        fewest_duds, families = low[DUD_HAZARD] * deviance.dud_unit, deviance.families
        left = hazard - fewest_duds
        highest_z = families.quantile(-np.expm1(-left))
        loss = HeldDeviance(deviance, mission, highest_z, families.hazard(highest_z)[0], fewest_duds)

        duds = np.clip(omega[DUD_HAZARD] * deviance.dud_unit - fewest_duds, 0, 0.9 * left)
        duds = np.maximum(duds, np.maximum(held_share, 1e-6 * (high[DUD_HAZARD] > low[DUD_HAZARD])) * left)
        z = families.quantile(-np.expm1(duds - left))
        # Where the duds are to take nearly all, wear-out may stay as slight as it was fitted.
        z = np.where(held_share > 0.9, np.minimum(z, mission.z(omega)), z)
        start = self._moved(omega, members, mission, z)
        # Wear-out must take whatever the duds' range leaves.
        least_wear_out = hazard - high[DUD_HAZARD] * deviance.dud_unit
        low[CENTRE] = np.where(least_wear_out > 0, families.quantile(-np.expm1(-least_wear_out)), -np.inf)
        high[CENTRE] = highest_z
        low[DUD_HAZARD] = high[DUD_HAZARD] = start[DUD_HAZARD]
        value = least_deviance(loss, start, Box(low, high), self.confined_effects, _ITERATIONS, contest).value
        return np.where(left > 0, value, np.inf)

    def _moved(self, omega: Floats, members: Ints, mission: Points, z: Floats) -> Floats:
        """Starts moved, in place, so that they have this z at the mission, which then stands in place of z̄."""
        row = mission.linear.T
        direction = np.einsum("ijb,jb->ib", self.spread[..., members], row)
        shortfall = (z - mission.z(omega)) * mission.sigma_ratio(omega)
        omega[: len(row)] += direction * shortfall / (direction * row).sum(axis=0)
        omega[CENTRE] = z
        return omega

    def _by_model(self, values: Floats) -> Floats:
        """Values by track as (models, tracks, the rest)."""
        models = len(self.tracks.families.distributions)
        return values.reshape(models, len(self.tracks.moves_duds) // models, -1)


def _ranges(design: Design, inspections: Inspections, dud_unit: Floats, moves_duds: Bools) -> Box:
    points = inspections.points
    duds = slice(points.slopes.stop, None)
    high = np.full((duds.start + len(inspections.has_duds), len(moves_duds)), np.inf)
    high[points.slopes] = _STEEPEST_SLOPE
    low = -high
    low[INVERSE_SIGMA], high[INVERSE_SIGMA] = (0.0, np.inf) if design.shape.has_free_baseline else (1.0, 1.0)
    low[duds] = high[duds] = design.known_hazard / dud_unit
    for index, allowed in design.ranges.items():
        if index in design.estimated_parts:
            with np.errstate(divide="ignore"):
                fewest, most = -np.log1p(-np.array([[allowed.low], [allowed.high]])) / dud_unit
            low[duds], high[duds] = fewest, np.where(moves_duds, most, fewest)
        elif index == design.life.size:
            low[INVERSE_SIGMA], high[INVERSE_SIGMA] = np.exp(-allowed.high), np.exp(-allowed.low)
        else:
            # In ω, 1/σ stands before the effects on life and not after them.
            place = index + 1 if index < design.life.size else index - design.life.size - 1 + points.slopes.start
            low[place], high[place] = allowed.low, allowed.high
    return Box(low, high)


def _steepen(points: Points, is_aged: Bools, omega: Floats, ratio: Floats) -> None:
    """Stretch z by a ratio about that of the most worn group, in place."""
    linear = omega[: points.slopes.start]
    most_worn = (points.linear[np.flatnonzero(is_aged)] @ linear).max(axis=0)
    linear *= ratio
    linear[CENTRE] -= (ratio - 1) * most_worn


def _regress(design: Design, deviance: Deviance, box: Box, duds: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """ω by weighted least squares of each group's observed z, with the duds and slopes given; and its covariance."""
    points = deviance.inspections.points.take(np.arange(len(design.data)))
    share, devices = shares_since_new(design, deviance.counts)
    dud_share = -np.expm1(-duds * deviance.dud_unit)
    worn = np.maximum((share - dud_share) / (1 - dud_share), 0.01 * share)
    z = deviance.families.quantile(worn)
    precision = devices * deviance.families.hazard(z)[1] ** 2 * (1 - share) / share * design.data.is_aged[:, None]
    columns = points.linear.T[..., None] * np.exp(-(points.shape @ slopes + points.shape_offset[:, None]))
    size = len(columns)
    identity = np.repeat(np.eye(size)[..., None], len(duds), axis=2)
    # A little precision about 0 gives a start even where the groups cannot tell some effects apart.
    normal = products(columns * precision, columns) + 1e-3 * identity

    def solved(held: Bools, inverse_sigma: Floats) -> Floats:
        rest = (columns * precision * (z - columns[INVERSE_SIGMA] * inverse_sigma)).sum(axis=1)
        system = np.concatenate([normal, rest[:, None], identity], axis=1)
        hold(system, held)
        return solve(system)[0]

    flattest, steepest = box.low[INVERSE_SIGMA], box.high[INVERSE_SIGMA]
    free = solved((box.low == box.high)[:size], flattest)
    inverse_sigma = np.clip(np.maximum(free[INVERSE_SIGMA, 0] + flattest, _FLATTEST_START), flattest, steepest)
    linear = solved((np.arange(size) == INVERSE_SIGMA)[:, None], inverse_sigma)[:, 0]
    linear[INVERSE_SIGMA] = inverse_sigma
    return np.vstack([linear, slopes, *[duds] * len(deviance.inspections.has_duds)]), free[:, 1:]
