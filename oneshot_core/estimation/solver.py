"""Safeguarded Newton descent over a batch. A member that goes wrong never affects another."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints
from oneshot_core.model.design import Box
from oneshot_core.model.jet import Jet

# Members × cost in one chunk: small enough to stay in the processor's cache.
CHUNK_COST = 16_000
# A descent's chunks are larger, because each ends with many steps that only a few stragglers take.
_DESCENT_CHUNK_COST = 64_000
# Once glibc has freed a block this large, it stops handing a chunk's arrays back to the system after every step.
# That halves the time of a large batch on Linux.
np.empty(60 * _DESCENT_CHUNK_COST)
# A Newton step this short leaves an error of about its square. The longer one counts only if its gain is slight.
_STEP_TOLERANCE, _LAST_STEP = 1e-6, 3e-5
# Shorter steps than this change the loss by less than its rounding error, so they are taken on trust.
_TRUSTED_STEP = 1e-4
_SINGULAR_PIVOT = 1e-11
_FIRST_RADIUS = 1.0
# How many times its present gain a step may come to have, on the way off a ridge or a plateau or down a long slope.
_ESCAPE = 100
# A descent whose step is this short is closing in on a minimum, and finishes however little it gains.
_CLOSING_STEP = 0.01
# The curvature that keeps steps in a box finite along flat directions, and a gain that is not worth another step.
_RIDGE, _SLIGHT_GAIN = 1e-9, 1e-7
_STEPS_BETWEEN_REVIEWS = 15

# From some descents' members of the loss, their θ, and what their next steps would gain: which are not worth going on.
Review = Callable[[Ints, Floats, Floats], Bools]


class BatchLoss(Protocol):
    """A batch of smooth functions: see `Objective`."""

    @property
    def cost(self) -> int: ...
    def take(self, members: Ints) -> Self: ...
    def __call__(self, point: Floats, /) -> Jet: ...


class Descent(NamedTuple):
    """Where each member ended. `converged` means a zero gradient and a positive-definite Hessian."""

    theta: Floats
    value: Floats
    converged: Bools


class Contest(NamedTuple):
    """Descents with the same number in `heats` vie for one least value, of which `lowest` has the best so far.

    A descent gives up once its remaining steps, at their present gain, could not get below that.
    """

    heats: Ints
    lowest: Floats

    @classmethod
    def of(cls, heats: Ints) -> "Contest":
        return cls(heats, np.full(heats.max(initial=0) + 1, np.inf))

    def take(self, descents: Ints) -> "Contest":
        return Contest(self.heats[descents], self.lowest)

    def could_win(self, value: Floats, reach: Floats) -> Bools:
        """Record the values, and say which would be the lowest if they fell by their `reach`."""
        np.fmin.at(self.lowest, self.heats, value)
        return value - reach <= self.lowest[self.heats]


def hold(system: Floats, held: Bools) -> None:
    """Change systems [A | B] in place, so that the solution is 0 for the `held` parameters."""
    np.copyto(system, 0.0, where=held[:, None])
    np.copyto(system[:, : len(held)], 0.0, where=held)
    diagonal = np.arange(len(held))
    system[diagonal, diagonal] += held


def solve(system: Floats) -> tuple[Floats, Bools]:
    """Solve symmetric systems [A | B], shaped (n, n + m, batch), by Gauss–Jordan elimination, which spoils them.

    Also says which A are positive definite. For the others the pivots' absolute values stand in, which
    turns a Newton step into a descent direction.
    """
    size = len(system)
    diagonal = system.diagonal().T
    floor = np.abs(diagonal) * _SINGULAR_PIVOT + 1e-300
    for k, (pivot, least) in enumerate(zip(diagonal, floor, strict=True)):
        rest = system[:, k + 1 :]
        scaled = rest[k] / np.maximum(np.abs(pivot), least)
        rest -= system[:, k, None] * scaled
        rest[k] = scaled
    return system[:, size:], np.logical_and.reduce(floor < diagonal)


def chunks(members: int, cost: int, chunk_cost: int = CHUNK_COST) -> list[Ints]:
    """Split a batch so that memory stays bounded."""
    size = max(chunk_cost // cost, 1)
    return [np.arange(start, min(start + size, members)) for start in range(0, members, size)]


def minimise(
    loss: BatchLoss,
    start: Floats,
    box: Box,
    owners: Ints | None = None,
    iterations: int = 60,
    contest: Contest | None = None,
    review: Review | None = None,
) -> Descent:
    """Newton's method, with each step cut to a radius that grows after a gain and shrinks after a loss.

    With a `contest`, the least value is sought instead of the point that has it. That value may be
    approached only as θ runs off, so a descent then also ends once a step promises next to nothing.

    Parameters
    ----------
    loss : BatchLoss
    start : ndarray
        A column for each descent.
    box : Box
        Ranges to stay in, for a loss that is smooth up to their ends.
    owners : ndarray, optional
        The member of the loss that each column descends on, if not its own.
    iterations : int
    contest : Contest, optional
    review : callable, optional
        Asked every few steps which descents to stop where they are.
    """
    batch = start.shape[1]
    owners = np.arange(batch) if owners is None else owners
    with np.errstate(all="ignore"):
        ends = [
            _descend(
                loss.take(owners[slots]),
                owners[slots],
                start.take(slots, axis=1),
                _take(box, slots),
                iterations,
                contest and contest.take(slots),
                review,
            )
            for slots in chunks(batch, loss.cost, _DESCENT_CHUNK_COST)
        ]
    if len(ends) == 1:
        return ends[0]
    none = Descent(start[:, :0], np.empty(0), np.empty(0, bool))
    return Descent._make(np.concatenate(parts, axis=-1) for parts in zip(none, *ends, strict=True))


class _Step(NamedTuple):
    """The loss at θ, Newton's step from there, the fall that its slope promises over it, and if the loss is convex."""

    theta: Floats
    value: Floats
    step: Floats
    gain: Floats
    is_convex: Bools

    def take(self, members: Ints) -> "_Step":
        theta, step = self.theta.take(members, axis=1), self.step.take(members, axis=1)
        return _Step(theta, self.value[members], step, self.gain[members], self.is_convex[members])


def _descend(
    loss: BatchLoss,
    owners: Ints,
    start: Floats,
    box: Box,
    iterations: int,
    contest: Contest | None,
    review: Review | None,
) -> Descent:
    slots, radius = np.arange(start.shape[1]), np.full(start.shape[1], _FIRST_RADIUS)
    here, stages = _newton(loss, np.clip(start, *box), box), []
    for remaining in range(iterations, -1, -1):
        length = np.maximum.reduce(np.abs(here.step), initial=0.0)
        moved = np.minimum(length, radius)
        converged = here.is_convex & (length <= np.where(here.gain < _SLIGHT_GAIN, _LAST_STEP, _STEP_TOLERANCE))
        going = (moved > (_STEP_TOLERANCE if remaining else np.inf)) & ~converged
        if contest:
            promised = here.gain * moved / length
            is_slowing = here.is_convex & (moved < _FIRST_RADIUS)
            reach = np.where(is_slowing, remaining, _ESCAPE * remaining) * promised
            going &= contest.could_win(here.value, reach)
            going &= (promised > _SLIGHT_GAIN) | (length < _CLOSING_STEP)
        if (
            review
            and _STEPS_BETWEEN_REVIEWS <= remaining < iterations
            and (iterations - remaining) % _STEPS_BETWEEN_REVIEWS == 0
        ):
            going &= ~review(owners[slots], here.theta, here.gain * moved / length)
        (kept,) = going.nonzero()
        if len(kept) < len(slots):
            stages.append((slots, going, converged, here))
            if not len(kept):
                break
            loss, here, box = loss.take(kept), here.take(kept), _take(box, kept)
            slots, radius, length, moved = slots[kept], radius[kept], length[kept], moved[kept]
            contest = contest and contest.take(kept)
        step = here.step * (moved / length)
        trial = _newton(loss, _walk(box, here.theta, step), box)
        worse = ~((trial.value < here.value) | (here.is_convex & trial.is_convex & (length < _TRUSTED_STEP)))
        radius = np.maximum(radius, moved + moved)
        if np.count_nonzero(worse):
            np.copyto(radius, np.fmin(np.abs(trial.theta - here.theta).max(axis=0), moved) / 4, where=worse)
            for new, old in zip(trial, here, strict=True):
                np.copyto(new, old, where=worse)
        here = trial
    return _ends(stages)


def _ends(stages: list[tuple[Ints, Bools, Bools, _Step]]) -> Descent:
    """Where each descent stopped. Gathering them all at once is quicker than doing so at every stage.

    A stage is a step at which some stopped: the descents that took it, which went on, which had converged, and where.
    """
    every = zip(*((slots, going, converged, *here) for slots, going, converged, here in stages), strict=True)
    slots, going, *parts = (np.concatenate(part, axis=-1) for part in every)
    (stopped,) = np.nonzero(~going)
    in_order = stopped[slots[stopped].argsort()]
    converged, theta, value, step, gain, _ = (part.take(in_order, axis=-1) for part in parts)
    converged &= np.isfinite(value)
    lowest = np.where(converged, value - gain / 2, np.fmin(value, np.inf))
    return Descent(np.where(converged, theta + step, theta), lowest, converged)


def _newton(loss: BatchLoss, theta: Floats, box: Box) -> _Step:
    found, size = loss(theta), len(theta)
    system, downhill = np.empty((size, size + 1, theta.shape[1])), -found.gradient
    system[:, :-1], system[:, -1] = found.hessian, downhill
    system.reshape(size * (size + 1), -1)[:: size + 2] += _RIDGE
    at_low, at_high = theta <= box.low, theta >= box.high
    if not np.count_nonzero(at_low | at_high):
        solution, is_convex = solve(system)
        return _Step(theta, found.value, solution[:, 0].copy(), np.vecdot(solution[:, 0].T, downhill.T), is_convex)
    held = (at_low & ~(downhill > 0)) | (at_high & ~(downhill < 0))
    while True:
        hold(system, held)
        solution, is_convex = solve(system.copy())
        step = solution[:, 0].copy()
        # The other parameters can pull one out of its range although the slope points inwards.
        pulled_out = (at_low & (step < 0)) | (at_high & (step > 0))
        if not np.count_nonzero(pulled_out):
            return _Step(theta, found.value, step, np.where(held, 0.0, step * downhill).sum(axis=0), is_convex)
        held |= pulled_out


def _take(box: Box, members: Ints) -> Box:
    return box if box.low.shape[1] == 1 else Box(box.low.take(members, axis=1), box.high.take(members, axis=1))


def _walk(box: Box, theta: Floats, step: Floats) -> Floats:
    """θ + step, or the point on the way at which a parameter first meets an end of its range."""
    whole = theta + step
    if not np.count_nonzero((whole < box.low) | (whole > box.high)):
        return whole
    end = np.where(step < 0, box.low, box.high)
    room = np.where(step == 0, np.inf, (end - theta) / step)
    share = np.minimum(room.min(axis=0), 1.0)
    return np.where(room <= share, end, theta + share * step)
