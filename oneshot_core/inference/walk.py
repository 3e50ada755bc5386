"""Walking out from an estimate to where √T reaches its goal: Newton's method inside a bracket, over a batch."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints

# Near the edge, where descents do not converge, √T and the place where it jumps are known only to about the second of
# each pair. A bracket's width is a share of the distance.
_ROOT_TOLERANCE, _EDGE_TOLERANCE = 1e-4, 2e-3
_CLOSED_BRACKET, _CLOSED_AT_THE_EDGE = 1e-6, 5e-4
# A rough walk makes do with this many times the edge's tolerances, which is still below a simulation's own error.
_ROUGH = 15.0
# How far the next point may lie while the bracket is open: as a multiple of the distance, and of the latest gain.
_MOST_GROWTH, _MOST_GALLOP = 2.5, 8.0
_STALE_AFTER, _MOST_CHECKS = 3, 4
_SOFTENINGS = (0.3, 0.7)


class Care(Enum):
    """How hard to look for the least loss at a position."""

    # Take the first minimum that a nearby start reaches.
    HASTY = auto()
    # Follow every nearby start for as long as it could still win.
    PATIENT = auto()
    # Follow distant starts too.
    THOROUGH = auto()


class Reached(NamedTuple):
    """√T at some positions, its derivative along the walking scale, the θ that gives it, and if that is a minimum."""

    root: Floats
    slope: Floats
    theta: Floats
    converged: Bools


class Walk:
    """Each member's search for one bound, in distances from its `centre`.

    `evaluate(members, positions, starts, near_edge, care)` gives √T. `roots` are the goals, negative for lower
    bounds, and a member that is still inside at its position in `limits` has no bound.

    `inside` is the farthest distance known to be in the interval, `outside` the nearest known not to be, and
    `distance` the next to try, which ends as the bound. An infinite `distance` means that there is none.
    """

    def __init__(
        self,
        evaluate: Callable[[Ints, Floats, list[Floats], Bools, Care], Reached],
        theta: Floats,
        is_shape: Bools,
        centre: Floats,
        se: Floats,
        roots: Floats,
        limits: Floats,
    ) -> None:
        self.evaluate, self.centre = evaluate, centre
        self.goal, self.side = np.abs(roots), np.where(roots < 0, -1.0, 1.0)
        self.limit = self.side * (limits - centre)
        self.inside, self.outside = np.zeros(len(roots)), np.full(len(roots), np.inf)
        self.root_inside, self.root_outside = np.zeros(len(roots)), np.zeros(len(roots))
        # The constrained minimum at `inside`, how it moves with the distance, and whether its descent converged.
        self.theta, self.theta_rate, self.has_converged = theta.copy(), np.zeros_like(theta), np.ones(len(roots), bool)
        self.estimate, self.is_shape, self.theta_outside = theta, is_shape[:, None], np.full_like(theta, np.nan)
        # Set for good once a descent fails to converge, or an outer end turns out to be inside.
        self.near_edge = np.zeros(len(roots), dtype=bool)
        # How far the latest √T was from its goal.
        self.miss = np.full(len(roots), np.inf)
        self.slack = 1.0  # The multiple of the edge's tolerances in the present run.
        # How many points in a row were inside.
        self.streak = np.zeros(len(roots), dtype=np.int64)
        self.distance = np.minimum(se * np.minimum(0.6 * self.goal, 1.0), self.limit)
        self.give_up(~(self.limit > 0) | ~np.isfinite(centre + se))

    @property
    def ends(self) -> Floats:
        return np.where(np.isinf(self.distance), self.side * np.inf, self.centre + self.side * self.distance)

    def give_up(self, members: Bools | Ints) -> None:
        self.distance[members] = np.inf

    def aim(self, member: int, goal: float) -> None:
        """Give a member that has found a bound another goal, and keep what is still known of its bracket."""
        if self.root_inside[member] >= goal:
            theta, estimate = self.theta[:, member].copy(), self.estimate[:, member]
            self.outside[member], self.root_outside[member] = self.inside[member], self.root_inside[member]
            self.theta_outside[:, member], self.theta_rate[:, member] = theta, (theta - estimate) / self.inside[member]
            self.theta[:, member], self.inside[member], self.root_inside[member] = estimate, 0.0, 0.0
        elif self.root_outside[member] < goal:
            self.outside[member] = np.inf
        in_proportion = self.distance[member] * min(goal / self.goal[member], _MOST_GROWTH)
        farthest = min(self.outside[member], self.limit[member])
        self.distance[member] = np.clip(in_proportion, self.inside[member], farthest)
        self.goal[member], self.miss[member], self.streak[member] = goal, np.inf, 0

    def run(self, most_steps: int, check: Care | None, members: Ints | None = None, rough: bool = False) -> None:
        """Walk to the bounds; only the `members`, if any are named. A `rough` walk serves a simulation.

        With a `check` the walk is hasty. Each bound is then tried again with that much care, and the walk goes on if
        it turns out to be inside. All the rounds share `most_steps`.
        """
        members = np.arange(len(self.goal)) if members is None else members
        members = members[np.isfinite(self.distance[members]) & (self.goal[members] > 0)]
        steps, self.slack = iter(range(most_steps)), _ROUGH if rough else 1.0
        self._walk(members, steps, Care.HASTY if check else Care.PATIENT)
        for _ in range(_MOST_CHECKS):
            members = members[np.isfinite(self.distance[members])]
            if not (check and len(members)):
                return
            members = members[~self._step(members, check, checking=True)]
            self._walk(members, steps, Care.PATIENT)

    def _walk(self, members: Ints, steps: Iterator[int], care: Care) -> None:
        for _ in steps:
            if not len(members):
                return
            members = members[~self._step(members, care, checking=False)]
        # Outer ends kept turning out to be inside, so the latest one is no bound either.
        self.give_up(members)

    def _step(self, members: Ints, care: Care, checking: bool) -> Bools:
        """Evaluate, bracket, propose, test. Returns which members have finished."""
        distance, goal = self.distance[members], self.goal[members]
        reached = self._evaluate(members, care)
        is_inside, miss, gained = reached.root < goal, np.abs(reached.root - goal), distance - self.inside[members]
        on_goal = miss < np.where(reached.converged, _ROOT_TOLERANCE, self.slack * _EDGE_TOLERANCE)
        # An outer end that turns out to be inside was only a poor local minimum.
        refuted = is_inside & ((distance >= self.outside[members]) | checking)
        self.near_edge[members] |= ~reached.converged | (refuted & ~on_goal)
        self._follow(members, reached, is_inside)
        width = np.where(self.near_edge[members], self.slack * _CLOSED_AT_THE_EDGE, _CLOSED_BRACKET) * distance
        is_nearing = miss < self.miss[members] / 2
        is_closed = (self._bracket(members, is_inside, refuted) <= width) & ~(reached.converged & is_nearing)

        # Where a descent has not converged its slope can be anything, so it must be seen to lead to the goal.
        is_slope_usable = reached.converged | checking | is_nearing
        slope = np.where(is_slope_usable, reached.slope * self.side[members], np.nan)
        newton, self.miss[members] = distance + np.minimum(goal - reached.root, 1.0) / slope, miss
        stride = np.where(reached.converged, np.inf, _MOST_GALLOP * np.maximum(gained, width))

        unbounded = is_inside & (distance >= self.limit[members])
        at_a_jump = is_closed & ~is_inside
        polished = np.where(np.abs(newton - distance) < 0.01 * distance, newton, distance)
        proposed = self._propose(members, newton, stride, is_closed)
        self.distance[members] = np.select([unbounded, on_goal, at_a_jump], [np.inf, polished, distance], proposed)
        return np.asarray(unbounded | on_goal | at_a_jump)

    def _evaluate(self, members: Ints, care: Care) -> Reached:
        """Start from the last minimum inside, and from where its path is heading.

        As σ nears 0 the loss turns into a staircase, which no descent can follow. So from the edge, also start with
        the shape taken part of the way back to the estimate's, and go on with the latest descent that ended outside.
        """
        distance, last = self.distance[members], self.theta[:, members]
        ahead = last + self.theta_rate[:, members] * (distance - self.inside[members])
        back = (self.estimate[:, members] - last) * self.is_shape * ~self.has_converged[members]
        softer = [last + share * back for share in _SOFTENINGS] if back.any() else []
        position, near_edge = self.centre[members] + self.side[members] * distance, self.near_edge[members]
        resumed = [np.where(near_edge, self.theta_outside[:, members], np.nan)] if near_edge.any() else []
        return self.evaluate(members, position, [last, *softer, *resumed, ahead], near_edge, care)

    def _follow(self, members: Ints, reached: Reached, is_inside: Bools) -> None:
        """Record where the latest descents ended."""
        outer = members[~is_inside]
        self.theta_outside[:, outer], self.root_outside[outer] = reached.theta[:, ~is_inside], reached.root[~is_inside]
        members, theta = members[is_inside], reached.theta[:, is_inside]
        gained = self.distance[members] - self.inside[members]
        rate = (theta - self.theta[:, members]) / gained
        self.theta_rate[:, members] = np.where(gained > 0, rate, self.theta_rate[:, members])
        self.theta[:, members], self.has_converged[members] = theta, reached.converged[is_inside]
        self.root_inside[members] = reached.root[is_inside]

    def _bracket(self, members: Ints, is_inside: Bools, refuted: Bools) -> Floats:
        """Move one end of each bracket to the latest point, and drop a `refuted` outer end. Returns the widths."""
        distance = self.distance[members]
        inside = np.where(is_inside, distance, self.inside[members])
        outside = np.where(refuted, np.inf, np.where(is_inside, self.outside[members], distance))
        self.inside[members], self.outside[members] = inside, outside
        self.streak[members] = np.where(is_inside, self.streak[members] + 1, 0)
        return np.asarray(outside - inside)

    def _propose(self, members: Ints, newton: Floats, stride: Floats, is_closed: Bools) -> Floats:
        """Newton's point where it is safe. Otherwise bisect the bracket, or while it is open go well outwards.

        An outer end that the inner one keeps nearing is tried again, now from close by.
        """
        distance, inside, outside = self.distance[members], self.inside[members], self.outside[members]
        farthest = np.minimum(np.minimum(_MOST_GROWTH * distance, distance + stride), self.limit[members])
        outwards = np.where(newton > distance, np.minimum(newton, farthest), farthest)
        is_safe, is_stale = (newton > inside) & (newton < outside), self.streak[members] >= _STALE_AFTER
        bracketed = np.select([is_closed, is_safe, is_stale], [outside, newton, outside], (inside + outside) / 2)
        return np.where(np.isinf(outside), outwards, bracketed)
