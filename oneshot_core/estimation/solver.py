"""Safeguarded Newton descent over a batch. A member that goes wrong never affects another."""

from typing import NamedTuple, Protocol, Self

import numpy as np

from oneshot_core.basics.arrays import Bools, Floats, Ints

# Members × cost in one chunk: small enough to stay in the processor's cache.
CHUNK_COST = 16_000
# A Newton step this short leaves an error of about its square.
_STEP_TOLERANCE = 1e-6
# Shorter steps than this change the loss by less than its rounding error, so they are taken on trust.
_TRUSTED_STEP = 1e-4
_SINGULAR_PIVOT = 1e-11
# In a box: the curvature that keeps steps finite along flat directions, and a gain that is not worth a step.
_RIDGE, _SLIGHT_GAIN = 1e-9, 1e-7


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


class Box(NamedTuple):
    """The range of each parameter, shaped like θ. A parameter whose two ends are equal is held there."""

    low: Floats
    high: Floats

    def take(self, members: Ints) -> "Box":
        return Box(self.low.take(members, axis=1), self.high.take(members, axis=1))

    def blocks(self, theta: Floats, direction: Floats) -> Bools:
        """Which parameters stand at an end of their range, with `direction` pointing out of it."""
        return ((theta <= self.low) & (direction <= 0)) | ((theta >= self.high) & (direction >= 0))

    def walk(self, theta: Floats, step: Floats) -> Floats:
        """θ + step, or the point on the way at which a parameter first meets an end of its range."""
        end = np.where(step < 0, self.low, self.high)
        room = np.where(step == 0, np.inf, (end - theta) / step)
        share = np.minimum(room.min(axis=0), 1.0)
        return np.where(room <= share, end, theta + share * step)


def hold(system: Floats, held: Bools) -> None:
    """Change systems [A | B] in place, so that the solution is 0 for the `held` parameters."""
    system *= ~held[:, None]
    system[:, : len(held)] *= ~held
    diagonal = np.arange(len(held))
    system[diagonal, diagonal] += held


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


def minimise(
    loss: BatchLoss,
    start: Floats,
    owners: Ints | None = None,
    iterations: int = 60,
    box: Box | None = None,
    value_only: bool = False,
) -> Descent:
    """Newton's method, with each step cut to a radius that grows after a gain and shrinks after a loss.

    Parameters
    ----------
    loss : BatchLoss
    start : ndarray
        A column for each descent.
    owners : ndarray, optional
        The member of the loss that each column descends on, if not its own.
    iterations : int
    box : Box, optional
        Ranges for a loss that is smooth up to their ends. It implies `value_only`.
    value_only : bool
        Seek the least value instead of the point that has it. That value may be approached only as θ runs off, so a
        descent also ends once a step promises next to nothing.
    """
    batch = start.shape[1]
    owners = np.arange(batch) if owners is None else owners
    result = Descent(np.empty(start.shape), np.empty(batch), np.zeros(batch, dtype=bool))
    with np.errstate(all="ignore"):
        for slots in chunks(batch, loss.cost):
            part = loss.take(owners[slots])
            _descend(part, start[:, slots], box and box.take(slots), iterations, value_only, result, slots)
    return result


def _descend(
    loss: BatchLoss, theta: Floats, box: Box | None, iterations: int, value_only: bool, result: Descent, slots: Ints
) -> None:
    value, step, definite = _newton(loss, theta, box, value_only)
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
            slots, value, definite, box = slots[kept], value[kept], definite[kept], box and box.take(kept)
            radius, length, moved = radius[kept], length[kept], moved[kept]
        trial = box.walk(theta, step * (moved / length)) if box else theta + step * (moved / length)
        trial_value, trial_step, trial_definite = _newton(loss, trial, box, value_only)
        better = (trial_value < value) | (definite & trial_definite & (length < _TRUSTED_STEP))
        if np.count_nonzero(better) == len(better):
            theta, value, step, definite = trial, trial_value, trial_step, trial_definite
            radius = np.maximum(radius, 2 * moved)
        else:
            shorter = (np.abs(trial - theta).max(axis=0) if box else moved) / 4
            theta, step = np.where(better, trial, theta), np.where(better, trial_step, step)
            value, definite = np.where(better, trial_value, value), np.where(better, trial_definite, definite)
            radius = np.where(better, np.maximum(radius, 2 * moved), shorter)


def _newton(loss: BatchLoss, theta: Floats, box: Box | None, value_only: bool) -> tuple[Floats, Floats, Bools]:
    value, system = loss(theta)
    downhill = system[:, -1].copy()
    if box is None:
        step, definite = solve(system)
        is_done = value_only & definite & ((step[:, 0] * downhill).sum(axis=0) < _SLIGHT_GAIN)
        return value, step[:, 0] * ~is_done if value_only else step[:, 0], definite
    held, diagonal = box.blocks(theta, downhill), np.arange(len(theta))
    system[diagonal, diagonal] += _RIDGE
    while True:
        hold(system, held)
        step, definite = solve(system.copy())
        # The other parameters can pull one out of its range although the slope points inwards.
        pulled_out = box.blocks(theta, step[:, 0]) & ~held
        if not pulled_out.any():
            return value, step[:, 0] * ((step[:, 0] * downhill).sum(axis=0) > _SLIGHT_GAIN), definite
        held = held | pulled_out
