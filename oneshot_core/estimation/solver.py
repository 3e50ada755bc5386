"""Safeguarded Newton descent over a batch. A member that goes wrong never affects another."""

from typing import NamedTuple, Protocol, Self

import numpy as np

from oneshot_core.data import Bools, Floats, Ints

# Members × cost in one chunk: small enough to stay in the processor's cache.
CHUNK_COST = 16_000
# A Newton step this short leaves an error of about its square.
_STEP_TOLERANCE = 1e-6
# Shorter steps than this change the loss by less than its rounding error, so they are taken on trust.
_TRUSTED_STEP = 1e-4
_SINGULAR_PIVOT = 1e-11


class BatchLoss(Protocol):
    """A batch of smooth functions: see `Objective`."""

    @property
    def cost(self) -> int: ...
    def take(self, members: Ints) -> Self: ...
    def __call__(self, theta: Floats, /) -> tuple[Floats, Floats]: ...


class Descent(NamedTuple):
    """Where each member ended. `converged` means a zero gradient and a positive-definite Hessian."""

    theta: Floats
    value: Floats
    converged: Bools


def solve(system: Floats) -> tuple[Floats, Bools]:
    """Solve symmetric systems given as [A | B], shaped (n, n + m, batch), overwriting them.

    Also says which A are positive definite. For the others the pivots' absolute values stand in, which
    turns a Newton step into a descent direction.
    """
    size = len(system)
    floor = np.abs(system.diagonal().T) * _SINGULAR_PIVOT + 1e-300
    for k in range(size):
        row = system[k, k + 1 :]
        scaled = row / np.maximum(np.abs(system[k, k]), floor[k])
        if k + 1 < size:
            system[k + 1 :, k + 1 :] -= row[: size - k - 1, None] * scaled
        row[...] = scaled
    solution = system[:, size:]
    for k in range(size - 1, 0, -1):
        solution[:k] -= system[:k, k, None] * solution[k]
    return solution, np.logical_and.reduce(floor < system.diagonal().T)


def chunks(members: int, cost: int) -> list[Ints]:
    """Split a batch so that memory stays bounded."""
    size = max(CHUNK_COST // cost, 1)
    return [np.arange(start, min(start + size, members)) for start in range(0, members, size)]


def minimise(loss: BatchLoss, start: Floats, owners: Ints | None = None, iterations: int = 60) -> Descent:
    """Descend from each column of `start`, on member `owners[column]` of the loss."""
    batch = start.shape[1]
    owners = np.arange(batch) if owners is None else owners
    result = Descent(np.empty(start.shape), np.empty(batch), np.zeros(batch, dtype=bool))
    with np.errstate(all="ignore"):
        for slots in chunks(batch, loss.cost):
            _descend(loss.take(owners[slots]), start[:, slots], iterations, result, slots)
    return result


def _descend(loss: BatchLoss, theta: Floats, iterations: int, result: Descent, slots: Ints) -> None:
    value, step, definite = _newton(loss, theta)
    radius = np.ones(len(slots))
    for remaining in range(iterations, -1, -1):
        length = np.abs(step).max(axis=0, initial=0.0)
        going = (np.minimum(length, radius) > _STEP_TOLERANCE) & (remaining > 0)
        if not going.all():
            ended, kept = np.flatnonzero(~going), np.flatnonzero(going)
            converged = definite[ended] & (length[ended] <= _STEP_TOLERANCE) & np.isfinite(value[ended])
            result.theta[:, slots[ended]] = theta[:, ended] + np.where(converged, step[:, ended], 0)
            result.value[slots[ended]] = np.fmin(value[ended], np.inf)
            result.converged[slots[ended]] = converged
            if not len(kept):
                return
            loss, theta, step = loss.take(kept), theta.take(kept, axis=1), step.take(kept, axis=1)
            slots, value, definite = slots[kept], value[kept], definite[kept]
            radius, length = radius[kept], length[kept]
        moved = np.minimum(length, radius)
        trial = theta + step * (moved / length)
        trial_value, trial_step, trial_definite = _newton(loss, trial)
        better = (trial_value < value) | (definite & trial_definite & (length < _TRUSTED_STEP))
        if better.all():
            theta, value, step, definite = trial, trial_value, trial_step, trial_definite
            radius = np.maximum(radius, 2 * moved)
        else:
            theta, step = np.where(better, trial, theta), np.where(better, trial_step, step)
            value, definite = np.where(better, trial_value, value), np.where(better, trial_definite, definite)
            radius = np.where(better, np.maximum(radius, 2 * moved), moved / 4)


def _newton(loss: BatchLoss, theta: Floats) -> tuple[Floats, Floats, Bools]:
    value, system = loss(theta)
    step, definite = solve(system)
    return value, step[:, 0], definite
