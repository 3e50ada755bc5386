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
    """Solve symmetric systems [A | B], shaped (n, n + m, batch), in place by Gauss–Jordan elimination.

    Also says which A are positive definite. For the others the pivots' absolute values stand in, which
    turns a Newton step into a descent direction.
    """
    size = len(system)
    floor = np.abs(system.diagonal().T) * _SINGULAR_PIVOT + 1e-300
    for k in range(size):
        column, rest = system[:, k, None], system[:, k + 1 :]
        scaled = rest[k] / np.maximum(np.abs(column[k]), floor[k])
        rest -= column * scaled
        rest[k] = scaled
    return system[:, size:], np.logical_and.reduce(floor < system.diagonal().T)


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
        moved = np.minimum(length, radius)
        going = moved > (_STEP_TOLERANCE if remaining else np.inf)
        if np.count_nonzero(going) < len(going):
            # Those that go on are written too, which is quicker than picking out the others, and overwritten later.
            converged = definite & (length <= _STEP_TOLERANCE) & np.isfinite(value)
            result.theta[:, slots] = np.where(converged, theta + step, theta)
            result.value[slots], result.converged[slots] = np.fmin(value, np.inf), converged
            (kept,) = going.nonzero()
            if not len(kept):
                return
            loss, theta, step = loss.take(kept), theta.take(kept, axis=1), step.take(kept, axis=1)
            slots, value, definite = slots[kept], value[kept], definite[kept]
            radius, length, moved = radius[kept], length[kept], moved[kept]
        trial = theta + step * (moved / length)
        trial_value, trial_step, trial_definite = _newton(loss, trial)
        better = (trial_value < value) | (definite & trial_definite & (length < _TRUSTED_STEP))
        if np.count_nonzero(better) == len(better):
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
