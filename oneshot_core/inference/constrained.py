"""The least loss with a target held at a given value.

The constraint is solved for one input of the model, the *pivot*, and the loss is minimised over the directions left.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.ranges import minimise_within
from oneshot_core.estimation.solver import chunks
from oneshot_core.inference.targets import ProfiledTarget
from oneshot_core.model.exposure import through_location
from oneshot_core.model.hazard import Expansion

_ITERATIONS = 30


class Constrained(NamedTuple):
    """Where the least loss `value` lies, its `slope` in the target's working value, and whether it is a minimum."""

    theta: Floats
    value: Floats
    slope: Floats
    converged: Bools


@dataclass(frozen=True, eq=False)
class _HeldObjective:
    """The loss over the free directions `basis`, with the `pivot` solved from the constraint φ = 0.

    Moving θ by `along` raises the pivot by 1. `in_basis` is how each input moves with the free directions. The entries
    of θ in `kept` are directions of their own, at the places given, so that they can stay in their ranges and
    the pivot does not move an exposure.
    """

    objective: Objective
    target: ProfiledTarget
    goal: Floats
    pivot: int
    along: Floats
    basis: Floats
    in_basis: Floats
    kept: dict[int, int]

    @classmethod
    def of(cls, objective: Objective, target: ProfiledTarget, held: Floats, pivot: int) -> Self:
        row, is_kept = target.inputs[pivot].matrix, objective.design.is_confined.copy()
        is_kept[list(target.inputs.effects)] = True
        if not row[~is_kept].any():
            is_kept = is_kept & (row == 0)
        along, identity = row * ~is_kept, np.eye(len(row))
        across = np.linalg.svd(along[None, ~is_kept])[2][1:].T
        basis = np.hstack([identity[:, ~is_kept] @ across, identity[:, is_kept]])
        in_basis = np.array([each.matrix for each in target.inputs]) @ basis
        kept = {index: place for place, index in enumerate(np.flatnonzero(is_kept).tolist(), across.shape[1])}
        return cls(objective, target, target.goal(held), pivot, along / (along @ along), basis, in_basis, kept)

    @property
    def cost(self) -> int:
        return self.objective.cost

    def take(self, members: Ints) -> Self:
        objective, target = self.objective.take(members), self.target.take(members)
        return replace(self, objective=objective, target=target, goal=self.goal[members])

    def expand(self, free: Floats) -> tuple[Floats, Expansion]:
        """The θ on the constraint, and the constraint's derivatives there."""
        values = [row @ free + each.offset for row, each in zip(self.in_basis, self.target.inputs, strict=True)]
        values, shift = self.target.inputs.shifted(values)
        solved = self.target.solve(self.pivot, self.goal, values)
        theta = self.basis @ free + self.along[:, None] * (solved - values[self.pivot])
        values[self.pivot] = solved
        constraint = self.target.constraint(self.goal, values)
        return theta, through_location(constraint, shift) if shift else constraint

    def multiplier(self, system: Floats, constraint: Expansion) -> Floats:
        """Lagrange's λ, with ∇loss = λ·∇φ."""
        return np.asarray(-(self.along @ system[:, -1]) / constraint.gradient[self.pivot])

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        """With M = ∂θ/∂free, the gradient is Mᵀ·∇loss and the Hessian Mᵀ·(∇²loss − λ·∇²φ)·M."""
        theta, constraint = self.expand(free)
        value, system = self.objective(theta)
        rates = list(self.in_basis[:, :, None])
        others = (rates[key] * slope for key, slope in constraint.gradient.items() if key != self.pivot)
        solved_rate = -sum(others, np.zeros(free.shape)) / constraint.gradient[self.pivot]
        jacobian = self.basis[:, :, None] + self.along[:, None, None] * (solved_rate - rates[self.pivot])
        rates[self.pivot] = solved_rate
        reduced = np.einsum("pib,pqb->iqb", jacobian, system)
        hessian = np.einsum("iqb,qjb->ijb", reduced[:, :-1], jacobian)
        multiplier = self.multiplier(system, constraint)
        for (j, k), deriv2 in constraint.hessian.items():
            term = rates[j][:, None] * rates[k] * (multiplier * deriv2)
            hessian -= term if j == k else term + term.transpose(1, 0, 2)
        return value, np.concatenate([hessian, reduced[:, -1:]], axis=1)


def constrained_minimum(objective: Objective, target: ProfiledTarget, held: Floats, starts: Floats) -> Constrained:
    """The lowest end of several descents, whether or not it is a regular minimum.

    Parameters
    ----------
    objective : Objective
    target : ProfiledTarget
    held : ndarray
        The target's working value for each member.
    starts : ndarray
        Shaped (parameters, members, starts). They need not meet the constraint.
    """
    lowest = np.full(len(held), np.inf)
    best, *others = (
        _descend(_HeldObjective.of(objective, target, held, pivot), held, starts, lowest) for pivot in target.pivots
    )
    for other in others:
        lower = other.value < best.value
        best = Constrained._make(np.where(lower, theirs, ours) for theirs, ours in zip(other, best, strict=True))
    return best


def project(target: ProfiledTarget, theta: Floats, held: Floats, metric: Floats) -> Floats:
    """Move θ towards the constraint along the direction that, by `metric`, costs least."""
    for _ in range(3):
        working, gradient = target.working(theta)
        direction = np.einsum("ijb,jb->ib", metric, gradient)
        step = direction * (held - working) / (direction * gradient).sum(axis=0)
        theta = theta + np.where(np.isfinite(step), step, 0.0)
    return theta


def _descend(loss: _HeldObjective, held: Floats, starts: Floats, lowest: Floats) -> Constrained:
    (size, members, each), allowed = starts.shape, loss.objective.design.ranges
    free, owners = loss.basis.T @ starts.reshape(size, -1), np.repeat(np.arange(members), each)
    confined = {index: place for index, place in loss.kept.items() if index in allowed}
    for index, place in confined.items():
        free[place] = allowed[index].start_from(free[place], loss.target.highest_value(index, loss.goal)[owners])
    ranges = {place: allowed[index] for index, place in confined.items()}
    ended = minimise_within(loss, ranges, free, owners, _ITERATIONS, lowest)
    best = np.arange(members) * each + ended.value.reshape(members, each).argmin(axis=1)
    theta, constraint = loss.expand(ended.theta[:, best])
    systems = [loss.objective.take(part)(theta[:, part])[1] for part in chunks(members, loss.cost)]
    multiplier = loss.multiplier(np.concatenate(systems, axis=2), constraint)
    slope = -multiplier * loss.target.per_held(held, theta, constraint)
    return Constrained(theta, ended.value[best], slope, ended.converged[best])
