"""Walking out from an estimate to where √T reaches its goal: Newton's method inside a bracket, over a batch."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints

# At the edge, where descents do not converge, √T is itself known only to about the second of these.
_ROOT_TOLERANCE, _EDGE_TOLERANCE = 1e-4, 2e-3
_CLOSED_BRACKET = 1e-6
_MOST_GROWTH = 2.5
_STALE_AFTER = 3
_SOFTENINGS = (0.3, 0.7)


class Reached(NamedTuple):
    """√T at some positions, its derivative along the walking scale, the θ that gives it, and if that is a minimum."""

    root: Floats
    slope: Floats
    theta: Floats
    converged: Bools


class Walk:
    """Each member's search for one bound, in distances from its `centre`.

    `evaluate(members, positions, starts, near_edge, distant)` gives √T. `roots` are the goals, negative for lower
    bounds, and a member that is still inside at its position in `limits` has no bound.

    `inside` is the farthest distance known to be in the interval, `outside` the nearest known not to be, and
    `distance` the next to try, which ends as the bound. An infinite `distance` means that there is none.
    """

    def __init__(
        self,
        evaluate: Callable[[Ints, Floats, list[Floats], Bools, bool], Reached],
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
        # The constrained minimum at `inside`, and how it moves with the distance.
        self.theta, self.theta_rate = theta.copy(), np.zeros_like(theta)
        self.estimate, self.is_shape, self.at_edge = theta, is_shape[:, None], np.zeros(len(roots), dtype=bool)
        # Set for good once a descent fails to converge, or starts from afar.
        self.near_edge = np.zeros(len(roots), dtype=bool)
        # How many points in a row were inside.
        self.streak = np.zeros(len(roots), dtype=np.int64)
        self.distance = np.minimum(se * np.minimum(0.6 * self.goal, 1.0), self.limit)
        self.give_up(~(self.limit > 0) | ~np.isfinite(centre + se))

    @property
    def ends(self) -> Floats:
        return np.where(np.isinf(self.distance), self.side * np.inf, self.centre + self.side * self.distance)

    def give_up(self, members: Bools | Ints) -> None:
        self.distance[members] = np.inf

    def run(self, most_steps: int, distant_rounds: int) -> None:
        """Walk to the bounds. Then try each from distant starts, and walk on if they show it to be inside.

        All the rounds share `most_steps`.
        """
        members = np.flatnonzero(np.isfinite(self.distance) & (self.goal > 0))
        steps = iter(range(most_steps))
        self._walk(members, steps)
        for _ in range(distant_rounds):
            members = members[np.isfinite(self.distance[members])]
            if not len(members):
                return
            members = members[~self._step(members, distant=True)]
            self._walk(members, steps)

    def _walk(self, members: Ints, steps: Iterator[int]) -> None:
        for _ in steps:
            if not len(members):
                return
            members = members[~self._step(members, distant=False)]
        # Outer ends kept turning out to be inside, so the latest one is no bound either.
        self.give_up(members)

    def _step(self, members: Ints, distant: bool) -> Bools:
        """Evaluate, bracket, propose, test. Returns which members have finished."""
        distance, goal = self.distance[members], self.goal[members]
        self.near_edge[members] |= distant
        reached = self._evaluate(members, distant)
        self.near_edge[members] |= ~reached.converged
        is_inside = reached.root < goal
        self._follow(members[is_inside], reached.theta[:, is_inside])
        self.at_edge[members[is_inside]] = ~reached.converged[is_inside]
        is_closed = self._bracket(members, is_inside, distant)
        newton = distance + np.minimum(goal - reached.root, 1.0) / (reached.slope * self.side[members])

        unbounded = is_inside & (distance >= self.limit[members])
        on_goal = np.abs(reached.root - goal) < np.where(reached.converged, _ROOT_TOLERANCE, _EDGE_TOLERANCE)
        at_a_jump = is_closed & ~is_inside
        polished = np.where(np.abs(newton - distance) < 0.01 * distance, newton, distance)
        self.distance[members] = np.select(
            [unbounded, on_goal, at_a_jump], [np.inf, polished, distance], self._propose(members, newton, is_closed)
        )
        return np.asarray(unbounded | on_goal | at_a_jump)

    def _evaluate(self, members: Ints, distant: bool) -> Reached:
        """Start from the last minimum inside, and from where its path is heading.

        As σ nears 0 the loss turns into a staircase, which no descent can follow. So from the edge, also start with
        the shape taken part of the way back to the estimate's.
        """
        distance, last = self.distance[members], self.theta[:, members]
        ahead = last + self.theta_rate[:, members] * (distance - self.inside[members])
        back = (self.estimate[:, members] - last) * self.is_shape * self.at_edge[members]
        softer = [last + share * back for share in _SOFTENINGS] if back.any() else []
        position = self.centre[members] + self.side[members] * distance
        return self.evaluate(members, position, [last, *softer, ahead], self.near_edge[members], distant)

    def _follow(self, members: Ints, theta: Floats) -> None:
        """Record the minima of members whose latest point is inside."""
        gained = self.distance[members] - self.inside[members]
        rate = (theta - self.theta[:, members]) / gained
        self.theta_rate[:, members] = np.where(gained > 0, rate, self.theta_rate[:, members])
        self.theta[:, members] = theta

    def _bracket(self, members: Ints, is_inside: Bools, distant: bool) -> Bools:
        """Move one end of each bracket to the latest point. Returns where the two ends have met."""
        distance = self.distance[members]
        inside = np.where(is_inside, distance, self.inside[members])
        outside = np.where(is_inside, self.outside[members], distance)
        # An outer end that turns out to be inside was only a poor local minimum.
        outside[is_inside & ((inside >= outside) | distant)] = np.inf
        self.inside[members], self.outside[members] = inside, outside
        self.streak[members] = np.where(is_inside, self.streak[members] + 1, 0)
        return np.asarray(outside - inside <= _CLOSED_BRACKET * distance)

    def _propose(self, members: Ints, newton: Floats, is_closed: Bools) -> Floats:
        """Newton's point where it is safe. Otherwise bisect the bracket, or while it is open go well outwards.

        An outer end that the inner one keeps nearing is tried again, now from close by.
        """
        distance, inside, outside = self.distance[members], self.inside[members], self.outside[members]
        farthest = np.minimum(_MOST_GROWTH * distance, self.limit[members])
        outwards = np.where(newton > distance, np.minimum(newton, farthest), farthest)
        is_safe, is_stale = (newton > inside) & (newton < outside), self.streak[members] >= _STALE_AFTER
        bracketed = np.select([is_closed, is_safe, is_stale], [outside, newton, outside], (inside + outside) / 2)
        return np.where(np.isinf(outside), outwards, bracketed)
