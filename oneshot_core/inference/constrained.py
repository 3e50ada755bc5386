"""The least loss with a target held at a given value."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics.arrays import Floats, Ints
from oneshot_core.estimation.duds import SMALLEST_START, minimise_with_duds
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import chunks, minimise
from oneshot_core.inference.targets import Level, ProfiledTarget

_ITERATIONS = 30


class Constrained(NamedTuple):
    """`slope` is the derivative of the least loss with respect to the target's working value."""

    theta: Floats
    value: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class _HeldObjective:
    """The loss over the free directions `basis`, with the `pivot` part solved from the constraint φ = 0.

    Moving θ by `along` raises the pivot by 1. `in_basis` is how each part moves with the free directions.
    """

    objective: Objective
    target: ProfiledTarget
    held: Floats
    pivot: int
    along: Floats
    basis: Floats
    in_basis: Floats

    @classmethod
    def of(cls, objective: Objective, target: ProfiledTarget, held: Floats, pivot: int) -> Self:
        row = target.place[pivot].matrix
        if objective.design.model.estimates_duds and not row[-1]:
            # The share of duds stays a direction of its own, the last.
            basis = np.eye(len(row))[:, 1:]
            basis[:-1, :-1] = _across(row[:-1])
        else:
            basis = _across(row)
        in_basis = np.array([part.matrix for part in target.place]) @ basis
        return cls(objective, target, held, pivot, row / (row @ row), basis, in_basis)

    @property
    def cost(self) -> int:
        return self.objective.cost

    @property
    def moves_duds(self) -> bool:
        return self.objective.design.model.estimates_duds and not self.along[-1]

    def take(self, members: Ints) -> Self:
        objective, target = self.objective.take(members), self.target.take(members)
        return replace(self, objective=objective, target=target, held=self.held[members])

    def expand(self, free: Floats) -> tuple[Floats, Level]:
        """The θ on the constraint, and the constraint's derivatives there."""
        parts = [row @ free + part.offset for row, part in zip(self.in_basis, self.target.place, strict=True)]
        solved = self.target.solve(self.pivot, self.held, parts)
        theta = self.basis @ free + self.along[:, None] * (solved - parts[self.pivot])
        parts[self.pivot] = solved
        return theta, self.target.level(self.held, parts)

    def multiplier(self, system: Floats, level: Level) -> Floats:
        """Lagrange's λ, with ∇loss = λ·∇φ."""
        return np.asarray(-(self.along @ system[:, -1]) / level.gradient[self.pivot])

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        """With M = ∂θ/∂free, the gradient is Mᵀ·∇loss and the Hessian Mᵀ·(∇²loss − λ·∇²φ)·M."""
        theta, level = self.expand(free)
        value, system = self.objective(theta)
        rates = list(self.in_basis[:, :, None])
        others = (rates[part] * slope for part, slope in level.gradient.items() if part != self.pivot)
        rates[self.pivot] = -sum(others, np.zeros(free.shape)) / level.gradient[self.pivot]
        jacobian = self.basis[:, :, None] + self.along[:, None, None] * rates[self.pivot]
        reduced = np.einsum("pib,pqb->iqb", jacobian, system)
        hessian = np.einsum("iqb,qjb->ijb", reduced[:, :-1], jacobian)
        multiplier = self.multiplier(system, level)
        for (j, k), deriv2 in level.hessian.items():
            term = rates[j][:, None] * rates[k] * (multiplier * deriv2)
            hessian -= term if j == k else term + term.transpose(1, 0, 2)
        return value, np.concatenate([hessian, reduced[:, -1:]], axis=1)


def constrained_minimum(objective: Objective, target: ProfiledTarget, held: Floats, starts: Floats) -> Constrained:
    """The best end of descents from `starts` (parameters, members, starts), at the edge or not."""
    best, *others = (_descend(_HeldObjective.of(objective, target, held, pivot), starts) for pivot in target.pivots)
    for other in others:
        lower = other.value < best.value
        best = Constrained(*(np.where(lower, theirs, ours) for theirs, ours in zip(other, best, strict=True)))
    return best


def project(target: ProfiledTarget, theta: Floats, held: Floats, metric: Floats) -> Floats:
    """Move θ towards the constraint along the direction that, by `metric`, costs least."""
    for _ in range(3):
        working, gradient = target.working(theta)
        direction = np.einsum("ijb,jb->ib", metric, gradient)
        step = direction * (held - working) / (direction * gradient).sum(axis=0)
        theta = theta + np.where(np.isfinite(step), step, 0.0)
    return theta


def _descend(loss: _HeldObjective, starts: Floats) -> Constrained:
    size, members, each = starts.shape
    free, owners = loss.basis.T @ starts.reshape(size, -1), np.repeat(np.arange(members), each)
    if loss.moves_duds:
        most = loss.target.most_duds(loss.held)[owners]
        free[-1] = np.clip(free[-1], np.minimum(SMALLEST_START, 0.1 * most), 0.98 * most)
        ended = minimise_with_duds(loss, free, owners, _ITERATIONS)
    else:
        ended = minimise(loss, free, owners, _ITERATIONS)
    best = np.arange(members) * each + ended.value.reshape(members, each).argmin(axis=1)
    theta, level = loss.expand(ended.theta[:, best])
    system = np.concatenate(
        [loss.objective.take(part)(theta[:, part])[1] for part in chunks(members, loss.cost)], axis=2
    )
    return Constrained(theta, ended.value[best], -loss.multiplier(system, level) * level.per_held)


def _across(row: Floats) -> Floats:
    """An orthonormal basis of the directions at right angles to a row."""
    return np.asarray(np.linalg.svd(row[None])[2][1:].T)
