"""The least loss with a target held at a given value."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.data import Floats, Ints
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import chunks, minimise
from oneshot_core.inference.targets import ProfiledTarget


class Constrained(NamedTuple):
    """`slope` is the derivative of the least loss with respect to the target's working value."""

    theta: Floats
    value: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class _HeldObjective:
    """The loss over the free directions `basis`, with the target's location solved from the constraint."""

    objective: Objective
    target: ProfiledTarget
    held: Floats
    basis: Floats

    @property
    def cost(self) -> int:
        return self.objective.cost

    @property
    def along(self) -> Floats:
        return np.asarray(self.target.location.matrix / (self.target.location.matrix @ self.target.location.matrix))

    def take(self, members: Ints) -> Self:
        objective, target = self.objective.take(members), self.target.take(members)
        return replace(self, objective=objective, target=target, held=self.held[members])

    def expand(self, free: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        theta = self.basis @ free
        location, slope, deriv2, per_unit = self.target.location_for(self.held, self.target.log_sigma(theta))
        return theta + self.along[:, None] * (location - self.target.location.offset), slope, deriv2, per_unit

    def __call__(self, free: Floats) -> tuple[Floats, Floats]:
        theta, slope, deriv2, _ = self.expand(free)
        value, system = self.objective(theta)
        along, on_log_sigma = self.along, self.target.log_sigma.matrix @ self.basis
        jacobian = self.basis[:, :, None] + np.outer(along, on_log_sigma)[:, :, None] * slope
        reduced = np.einsum("pib,pqb->iqb", jacobian, system)
        hessian = np.einsum("iqb,qjb->ijb", reduced[:, :-1], jacobian)
        hessian -= np.outer(on_log_sigma, on_log_sigma)[:, :, None] * (deriv2 * (along @ system[:, -1]))
        return value, np.concatenate([hessian, reduced[:, -1:]], axis=1)


def constrained_minimum(objective: Objective, target: ProfiledTarget, held: Floats, starts: Floats) -> Constrained:
    """The best end of descents from `starts` (parameters, members, starts), at the edge or not."""
    size, members, each = starts.shape
    basis = np.linalg.svd(target.location.matrix[None])[2][1:].T
    held_loss = _HeldObjective(objective, target, held, basis)
    free = basis.T @ starts.reshape(size, -1)
    ended = minimise(held_loss, free, np.repeat(np.arange(members), each), iterations=30)
    best = np.arange(members) * each + ended.value.reshape(members, each).argmin(axis=1)
    theta, _, _, per_unit = held_loss.expand(ended.theta[:, best])
    slope = np.empty(members)
    for part in chunks(members, objective.cost):
        slope[part] = -held_loss.along @ objective.take(part)(theta[:, part])[1][:, -1]
    return Constrained(theta, ended.value[best], slope * per_unit)


def project(target: ProfiledTarget, theta: Floats, held: Floats, metric: Floats) -> Floats:
    """Move θ towards the constraint along the direction that, by `metric`, costs least."""
    for _ in range(3):
        working, gradient = target.working(theta)
        direction = np.einsum("ijb,jb->ib", metric, gradient)
        step = direction * (held - working) / (direction * gradient).sum(axis=0)
        theta = theta + np.where(np.isfinite(step), step, 0.0)
    return theta
