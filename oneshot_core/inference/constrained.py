"""The least loss with a target held at a given value.

The constraint is solved for one input of the model, the *pivot*, and the loss is minimised over the directions left.
A valley that is curved under one pivot can be straight under another, so each of a target's pivots is tried.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.ranges import minimise_within
from oneshot_core.estimation.solver import Contest, chunks, solve
from oneshot_core.inference.targets import ProfiledTarget
from oneshot_core.model.design import Design
from oneshot_core.model.exposure import through_location
from oneshot_core.model.hazard import Expansion
from oneshot_core.model.parameters import LIFE, SHAPE

ITERATIONS = 30
# The share of the information that is added in every direction, so that rounding leaves it invertible.
_ROUNDING = 1e-10


class Constrained(NamedTuple):
    """Where the least loss `value` lies, its `slope` in the target's working value, and whether it is a minimum."""

    theta: Floats
    value: Floats
    slope: Floats
    converged: Bools


class _Directions(NamedTuple):
    """For one pivot: `row` is its gradient in the entries of θ that it moves, and `basis` has the directions left.

    The entries of θ in `kept` are directions of their own, at the places given, so that they can stay in their ranges
    and the pivot does not move an exposure.
    """

    row: Floats
    basis: Floats
    kept: dict[int, int]

    @classmethod
    def of(cls, target: ProfiledTarget, pivot: int) -> Self:
        is_special = target.design.is_confined.copy()
        is_special[list(target.inputs.effects)] = True
        return cls._of(tuple(target.inputs[pivot].matrix.tolist()), tuple(is_special.tolist()))

    @classmethod
    @lru_cache(maxsize=64)
    def _of(cls, gradient: tuple[float, ...], are_special: tuple[bool, ...]) -> Self:
        """Every step of a walk asks again."""
        row, is_special = np.array(gradient), np.array(are_special)
        is_kept = is_special if row[~is_special].any() else is_special & (row == 0)
        along, identity = row * ~is_kept, np.eye(len(row))
        # A kept entry has the same place under every pivot.
        special = np.flatnonzero(is_special).tolist()
        kept = {index: place for place, index in enumerate(special, len(row) - 1 - len(special)) if is_kept[index]}
        basis, is_across = np.empty((len(row), len(row) - 1)), np.ones(len(row) - 1, bool)
        basis[:, list(kept.values())], is_across[list(kept.values())] = identity[:, list(kept)], False
        basis[:, is_across] = identity[:, ~is_kept] @ np.linalg.svd(along[None, ~is_kept])[2][1:].T
        return cls(along, basis, kept)


@dataclass(frozen=True, eq=False)
class _HeldObjective:
    """The loss over the free directions, with each member's `pivot` solved from the constraint φ = 0.

    Moving θ by `along` raises the pivot by 1, and `basis` is that of `_Directions`. Both have a last axis of members.
    """

    objective: Objective
    target: ProfiledTarget
    goal: Floats
    pivot: Ints
    along: Floats
    basis: Floats

    @property
    def cost(self) -> int:
        return self.objective.cost

    @lazy
    def _by_pivot(self) -> list[tuple[int, Bools]]:
        """The pivots that some member has, with those members marked."""
        return [(pivot, self.pivot == pivot) for pivot in set(self.pivot.tolist())]

    def take(self, members: Ints) -> Self:
        objective, target = self.objective.take(members), self.target.take(members)
        along, basis = self.along.take(members, axis=-1), self.basis.take(members, axis=-1)
        return type(self)(objective, target, self.goal[members], self.pivot[members], along, basis)

    def expand(self, free: Floats) -> tuple[Floats, Expansion]:
        """The θ on the constraint, and the constraint's derivatives there."""
        target, theta = self.target, np.einsum("pfb,fb->pb", self.basis, free)
        before, shift = target.inputs.shifted(list(target.inputs.stacked(theta)))
        values, rise = list(before), np.zeros(len(self.goal))
        for pivot, is_solved in self._by_pivot:
            values[pivot] = np.where(is_solved, target.solve(pivot, self.goal, before), before[pivot])
            rise += values[pivot] - before[pivot]
        constraint = target.constraint(self.goal, values)
        return theta + self.along * rise, through_location(constraint, shift) if shift else constraint

    def multiplier(self, system: Floats, constraint: Expansion) -> tuple[Floats, Floats]:
        """Lagrange's λ, with ∇loss = λ·∇φ; and ∇φ over its derivative in the pivot."""
        slopes = np.zeros((len(self.target.inputs.stacked.matrix), len(self.goal)))
        for key, slope in constraint.gradient.items():
            slopes[key] = slope
        in_pivot = self.pivot.choose(slopes)
        multiplier = -np.vecdot(self.along.T, system[:, -1].T) / in_pivot
        return multiplier, self.target.inputs.stacked.matrix.T @ (slopes / in_pivot)

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        """With M = ∂θ/∂free, the gradient is Mᵀ·∇loss and the Hessian Mᵀ·(∇²loss − λ·∇²φ)·M."""
        theta, constraint = self.expand(free)
        value, system = self.objective(theta)
        multiplier, normal = self.multiplier(system, constraint)
        rows = self.target.inputs.stacked.matrix
        curvature = np.zeros((len(rows), len(rows), len(value)))
        for (j, k), deriv2 in constraint.hessian.items():
            curvature[j, k] = curvature[k, j] = deriv2
        in_theta = self.target.inputs.products @ (curvature * multiplier).reshape(-1, len(value))
        system[:, :-1] -= in_theta.reshape(len(theta), len(theta), -1)
        jacobian = self.basis - self.along[:, None] * np.einsum("pb,pfb->fb", normal, self.basis)
        reduced = np.einsum("pib,pqb->iqb", jacobian, system)
        hessian = np.einsum("iqb,qjb->ijb", reduced[:, :-1], jacobian)
        return value, np.concatenate([hessian, reduced[:, -1:]], axis=1)


class Route(NamedTuple):
    """A way for some `members` to meet the constraint: by solving it for `pivot`.

    θ then moves straight along the pivot's gradient. Given each member's `information`, K·J at a point nearby, it
    moves instead in the direction that changes the groups' chances least. That keeps a descent in a narrow valley.
    """

    pivot: int
    members: Ints
    information: Floats | None = None

    def along(self, directions: _Directions, design: Design) -> Floats:
        """For each member, a move of θ that raises the pivot by 1 and changes no other input."""
        row = directions.row
        along = np.repeat(row[:, None] / (row @ row), len(self.members), axis=1)
        if self.information is None:
            return along
        parts = [part for part in map(design.is_in, (LIFE, SHAPE)) if row[part].any()]
        moving = [index for index in np.flatnonzero(np.any(parts, axis=0)) if index not in directions.kept]
        if moving:
            system = np.empty((len(moving), len(moving) + 1, len(self.members)))
            system[:, :-1], system[:, -1] = self.information[moving][:, moving], row[moving, None]
            # The identity settles the directions in which the groups say nothing.
            system[:, :-1] += np.eye(len(moving))[..., None] * (1 + _ROUNDING * np.trace(system))
            direction = solve(system)[0][:, 0]
            direction = direction / (row[moving] @ direction)
            along[moving] = np.where(np.isfinite(direction).all(axis=0), direction, along[moving])
        return along


def constrained_minimum(
    objective: Objective,
    target: ProfiledTarget,
    held: Floats,
    starts: Floats,
    routes: Sequence[Route] = (),
    hasty: bool = False,
    iterations: int = ITERATIONS,
) -> Constrained:
    """The lowest end of several descents, whether or not it is a regular minimum.

    Parameters
    ----------
    objective : Objective
    target : ProfiledTarget
    held : ndarray
        The target's working value for each member.
    starts : ndarray
        Shaped (parameters, members, starts). They need not meet the constraint. Any but a member's first may be NaN,
        and is then passed over.
    routes : sequence of Route, optional
        Every start descends by each of its member's routes. By default those are the target's pivots.
    hasty : bool
        Whether to settle for the first minimum that is reached, if no other descent is lower by then.
    iterations : int
    """
    _, members, each = starts.shape
    routes = [route for route in routes if len(route.members)] or [
        Route(pivot, np.arange(members)) for pivot in target.pivots
    ]
    # The loss has a member once for each of its routes.
    directions = [_Directions.of(target, route.pivot) for route in routes]
    which = np.repeat(np.arange(len(routes)), [len(route.members) for route in routes])
    member, pivot = np.concatenate([route.members for route in routes]), np.array([r.pivot for r in routes])[which]
    along = np.hstack([route.along(one, objective.design) for route, one in zip(routes, directions, strict=True)])
    row, basis = (np.stack(part, axis=-1).take(which, axis=-1) for part in list(zip(*directions, strict=True))[:2])
    goal = target.goal(held)[member]
    loss = _HeldObjective(objective.take(member), target.take(member), goal, pivot, along, basis)

    every = starts[:, member]
    across = every - along[..., None] * np.einsum("pb,pbs->bs", row, every)
    is_given = np.isfinite(every).all(axis=0) | (np.arange(each) == 0)
    owners, free = np.nonzero(is_given)[0], np.einsum("pfb,pbs->fbs", basis, across)[:, is_given]
    ranges, applies = {}, []
    for index, allowed in objective.design.ranges.items():
        if places := [one.kept[index] for one in directions if index in one.kept]:
            is_kept = np.array([index in one.kept for one in directions])[which]
            inside = allowed.start_from(free[places[0]], loss.target.highest_value(index, goal)[owners])
            free[places[0]], ranges[places[0]] = np.where(is_kept[owners], inside, free[places[0]]), allowed
            applies.append(is_kept)
    ended = minimise_within(
        loss, ranges, np.array(applies), free, owners, iterations, Contest.of(member[owners], hasty)
    )

    ranked = np.lexsort((ended.value, member[owners]))
    best = ranked[np.searchsorted(member[owners[ranked]], np.arange(members))]
    loss = loss.take(owners[best])
    theta, constraint = loss.expand(ended.theta[:, best])
    systems = [loss.objective.take(part)(theta[:, part])[1] for part in chunks(members, loss.cost)]
    multiplier = loss.multiplier(np.concatenate(systems, axis=2), constraint)[0]
    slope = -multiplier * target.per_held(held, theta, constraint)
    return Constrained(theta, ended.value[best], slope, ended.converged[best])


def project(target: ProfiledTarget, theta: Floats, held: Floats, metric: Floats) -> Floats:
    """Move θ towards the constraint along the direction that, by `metric`, costs least."""
    for _ in range(3):
        working, gradient = target.working(theta)
        direction = np.einsum("ijb,jb->ib", metric, gradient)
        step = direction * (held - working) / (direction * gradient).sum(axis=0)
        theta = theta + np.where(np.isfinite(step), step, 0.0)
    return theta
