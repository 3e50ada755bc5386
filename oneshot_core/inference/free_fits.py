"""The least deviance of some distributions, free and with a quantity held, for a batch of tables.

A least deviance is an infimum: the model needs no regular estimate. With duds or a varying shape the deviance has
several minima, so each distribution is followed along several *tracks*, which differ in where they start.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.estimation.descent import least_loss
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import Contest, chunks, hold, solve
from oneshot_core.estimation.starts import shares_since_new
from oneshot_core.inference.holding import NO_MORE_DUDS, Hold, least_held
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS, Families
from oneshot_core.model.hazard import CENTRE, DUD_HAZARD, INVERSE_SIGMA, Points, products

_STARTING_SLOPE = 1.5
_FLATTEST_START, _FAR_OUT = 0.05, 3.0
# Free fits that end this close are the same. In a table of so many groups, only the first of them is followed.
_MANY_GROUPS, _SAME_FIT = 100, 0.01
_SAME_LOSS = 1e-5
# So many groups, failures and survivors leave no minimum at a step or a flat fit, and need no starts that lean there.
_LARGE = 1000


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
_NO_DUDS = _DudStart(0.0, NO_MORE_DUDS)


class _Tracks(NamedTuple):
    """A column a track. Those of one distribution stand together, and each distribution has as many."""

    families: Families
    moves_duds: Bools
    fitted_share: Floats
    held_share: Floats
    steepness: Floats
    slopes: Floats

    @classmethod
    def of(cls, distributions: Sequence[str], estimates_duds: bool, slopes: int, is_large: bool) -> Self:
        # The level start comes last, so that it is the one to repeat another and go back to its start.
        tilts = _STARTING_SLOPE * np.vstack([np.eye(slopes), -np.eye(slopes), np.zeros(slopes)])
        duds = _DUD_STARTS[: 3 if is_large else None] if estimates_duds else ()
        tracks = product(range(len(distributions)), (_NO_DUDS, *duds), tilts[-1:] if is_large else tilts)
        which, shares, slope_starts = map(np.array, zip(*tracks, strict=True))
        families = Families(tuple(DISTRIBUTIONS[name] for name in distributions), which)
        return cls(families, shares[:, 0] > 0, shares[:, 0], shares[:, 1], shares[:, 2], slope_starts.T)


@dataclass(frozen=True, eq=False)
class FreeFits:
    """Likelihood fits of some distributions to a batch of tables. Build them with `of`.

    The members of `objective` and of the arrays run by track, and within a track by table. Each went from `start` to
    `omega`, with that `loss`. `spread` is a rough covariance of ω, and `overall` the hazard of the whole table.
    """

    tracks: _Tracks
    objective: Objective
    start: Floats
    omega: Floats
    loss: Floats
    spread: Floats
    overall: Floats

    @classmethod
    def of(cls, design: Design, distributions: Sequence[str], counts: Floats) -> Self:
        """`counts` is (failed and survived, groups, tables). The models differ from the design's in distribution."""
        points = design.inspections.points
        is_large = counts.shape[1] >= _LARGE and counts.sum(axis=(1, 2)).min() >= _LARGE
        tracks = _Tracks.of(distributions, design.model.estimates_duds, points.shape.shape[1], bool(is_large))
        track, table = np.indices((len(tracks.moves_duds), counts.shape[-1])).reshape(2, -1)
        failed, survived = counts.sum(axis=1)[:, table]
        overall = -np.log1p(-(failed + 0.5) / (failed + survived + 1))
        objective = replace(Objective.of(design, 0.0, counts).take(table), families=tracks.families.take(track))
        duds, slopes = design.least_dud_hazard + tracks.fitted_share[track] * overall, tracks.slopes[:, track]
        with np.errstate(all="ignore"):
            parts = [
                _regress(objective.take(each), duds[each], slopes[:, each])
                for each in chunks(len(track), objective.cost)
            ]
            start, spread = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
            if np.isinf(design.box.high[INVERSE_SIGMA]).all():
                _steepen(points, design.data.is_aged, start, tracks.steepness[track])
            omega, loss, _ = least_loss(objective, start, contest=Contest.of(np.arange(len(track))))
        return cls(tracks, objective, start, omega, loss, spread, overall)

    @property
    def tables(self) -> int:
        return len(self.loss) // len(self.tracks.moves_duds)

    @property
    def deviances(self) -> Floats:
        """D_m: twice the log-likelihood that each model loses against a perfect fit, shaped (models, tables)."""
        counts = self.objective.counts[..., : self.tables]
        perfect = special.xlogy(counts, counts / np.maximum(counts.sum(axis=0), 1e-300)).sum(axis=(0, 1))
        return np.asarray(2 * (self._by_model(self.loss).min(axis=1) + perfect))

    def best_members(self, model: Ints) -> Ints:
        """For each table, the member that is the best fit of its one of the models."""
        tables, values = np.arange(self.tables), self._by_model(self.loss)
        track = model * values.shape[1] + first_lowest(values.swapaxes(0, 1))[model, tables]
        return np.asarray(track * self.tables + tables)

    def hazard_at(self, members: Ints, mission: Points) -> Floats:
        """−log reliability at a mission for each of some fits."""
        omega, objective = self.omega[:, members], self.objective
        with np.errstate(all="ignore"):
            wear_out = objective.families.take(members).hazard(mission.z(omega).value)[0]
        return np.asarray(wear_out + objective.design.dud_hazard(omega).value)

    def rough_z(self, members: Ints, mission: Points) -> tuple[Floats, Floats, Floats]:
        """z at each mission by some fits and by their starts, and a rough standard error."""
        fitted, started = mission.z(self.omega[:, members]), mission.z(self.start[:, members])
        variance = np.einsum("ib,ijb,jb->b", started.gradient, self.spread[..., members], started.gradient)
        return fitted.value, started.value, np.sqrt(np.abs(variance))

    def signed_roots(
        self, tables: Ints, hold_for: Callable[[Ints, Families], Hold], pivot: int = CENTRE, wanted: Bools | None = None
    ) -> Floats:
        """r_m = sign(ψ̂_m − ψ₀)·√(D_m(ψ₀) − D_m), shaped (models, questions).

        Each question is of one of the `tables`, and `hold_for` holds a quantity ψ at ψ₀ for some questions under some
        distributions. A second minimum beyond ψ₀ counts as having that value, so r_m never rises with ψ₀. If the
        `wanted` roots are marked, the others are not worked out and mean nothing.
        """
        track, question = np.indices((len(self.tracks.moves_duds), len(tables))).reshape(2, -1)
        members, cost = track * self.tables + tables[question], self.objective.cost
        is_needed = ~self._repeats[members] | (cost < _MANY_GROUPS)
        if wanted is not None:
            is_needed &= wanted[self.tracks.families.which].ravel()
        needed, held = np.flatnonzero(is_needed), np.full(len(members), np.inf)
        # Only the lowest track of each model counts.
        kind = 2 * self.tracks.families.which + self.tracks.moves_duds
        contest = Contest.of(kind[track] * len(tables) + question)
        again = needed[self._ran_off[members[needed]]]
        tried = np.append(needed, again)
        starts = np.hstack([self._held_starts[:, members[needed]], self.start[:, members[again]]])
        with np.errstate(all="ignore"):
            families = self.objective.families.take(members)
            hold = hold_for(question, families)
            for part in chunks(len(tried), cost):
                slots, own = tried[part], members[tried[part]]
                spread, shares = self.spread[..., own], self.tracks.held_share[track[slots]]
                found = least_held(
                    self.objective.take(own),
                    hold.take(slots),
                    pivot,
                    starts[:, part],
                    spread,
                    shares,
                    contest.take(slots),
                )
                np.fmin.at(held, slots, found.value)
            is_above, free = (
                hold.is_exceeded(self.objective.design, families, self.omega[:, members]),
                self.loss[members],
            )
            at_most, at_least = (
                self._by_model(np.where(side, np.minimum(held, free), held)).min(axis=1)
                for side in (~is_above, is_above)
            )
            # One of the two is the least loss, and the other the least on the far side of ψ₀.
            gap = 2 * np.nan_to_num(np.clip(at_most - at_least, -1e300, 1e300))
        return np.asarray(np.sign(gap) * np.sqrt(np.abs(gap)))

    @lazy
    def _repeats(self) -> Bools:
        """Which members' fits ended where that of an earlier track of their kind did."""
        tracks, omega = self.tracks, self.omega.copy()
        omega[self.objective.design.inspections.points.slopes.stop :] /= self.overall
        omega = omega.reshape(len(omega), -1, self.tables)
        kind = np.array([tracks.families.which, tracks.held_share])
        is_earlier_alike = np.tril((kind[:, :, None] == kind[:, None]).all(axis=0), -1)
        is_close = (np.abs(omega[:, :, None] - omega[:, None]) < _SAME_FIT).all(axis=0)
        return np.asarray((is_earlier_alike[..., None] & is_close).any(axis=1).ravel())

    @lazy
    def _held_starts(self) -> Floats:
        """A held minimum need have no free one near it, so where two tracks ended alike, the second starts afresh."""
        return np.where(self._repeats, self.start, self.omega)

    @lazy
    def _ran_off(self) -> Bools:
        """Fits that ended far out, as at a step, where the loss is flat. They are held from their starts too."""
        linear = slice(self.objective.design.inspections.points.slopes.start)
        return np.asarray(np.abs(self._held_starts - self.start)[linear].max(axis=0) > _FAR_OUT)

    def _by_model(self, values: Floats) -> Floats:
        """Values by track as (models, tracks, the rest)."""
        models = len(self.tracks.families.distributions)
        return values.reshape(models, len(self.tracks.moves_duds) // models, -1)


def first_lowest(values: Floats) -> Ints:
    """Along the first axis, the first that is lowest but for rounding. A loss can be flat over many fits."""
    return np.asarray((values <= values.min(axis=0) + _SAME_LOSS).argmax(axis=0))


def _steepen(points: Points, is_aged: Bools, omega: Floats, ratio: Floats) -> None:
    """Stretch z by a ratio about that of the most worn group, in place."""
    linear = omega[: points.slopes.start]
    most_worn = (points.linear[np.flatnonzero(is_aged)] @ linear).max(axis=0)
    linear *= ratio
    linear[CENTRE] -= (ratio - 1) * most_worn


def _regress(objective: Objective, duds: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """ω by weighted least squares of each group's observed z, with the duds and slopes given; and its covariance."""
    design, families, box = objective.design, objective.families, objective.design.box
    points, has_duds = design.groups.later_by(design.y), design.inspections.has_duds
    share, devices = shares_since_new(design, objective.counts)
    duds = np.minimum(duds, box.high[DUD_HAZARD]) if len(has_duds) else duds
    dud_share = -np.expm1(-duds)
    worn = np.maximum((share - dud_share) / (1 - dud_share), 0.01 * share)
    z = families.z_for(-np.log1p(-worn))
    precision = devices * families.hazard(z)[1] ** 2 * (1 - share) / share * design.data.is_aged[:, None]
    columns = points.linear.T[..., None] * np.exp(-(points.shape @ slopes + points.shape_offset[:, None]))
    size = len(columns)
    identity = np.repeat(np.eye(size)[..., None], len(duds), axis=2)
    # A little precision about 0 gives a start even where the groups cannot tell some effects apart.
    normal = products(columns, precision) + 1e-3 * identity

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
    spread = np.zeros((len(box.low), len(box.low), len(duds)))
    spread[:size, :size] = free[:, 1:]
    return np.vstack([linear, slopes, *[duds] * len(has_duds)]), spread
