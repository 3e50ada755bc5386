"""Starts from which to look for a lower loss than the one that a profile has followed out from the estimate."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.starts import starting_points
from oneshot_core.inference.constrained import project
from oneshot_core.inference.targets import ProfiledTarget
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import SHAPE

# The search's starts that are tried, and the work (starts × cost) that cuts them for large tables.
_MOST_STARTS, DISTANT_BUDGET = 28, 12_000
_SAME_START = 0.1
_FALL_IN_LOG_SIGMA = 3.0


def distant_starts(estimates: Estimates, target: ProfiledTarget, held: Floats, last: Floats) -> list[Floats]:
    """The search's own starts, as they are and moved onto the constraint, and some that lean towards the edge.

    Parameters
    ----------
    estimates : Estimates
    target : ProfiledTarget
    held : ndarray
        The target's working value for each member.
    last : ndarray
        The θ that each member's profile has reached.

    Returns
    -------
    list of ndarray
        Each has a column for each member. A start that repeats another is not a number, and so is passed over.
    """
    count = min(DISTANT_BUDGET // estimates.objective.cost, _MOST_STARTS)
    if not count:
        return []
    starts, owners = starting_points(estimates.objective, range(count)), np.repeat(np.arange(len(estimates)), count)
    # Among many groups, leaving one out seldom moves a start.
    is_close = np.abs(starts[..., None] - starts[:, :, None]).max(axis=0) < _SAME_START
    starts[:, np.tril(is_close, -1).any(axis=2)] = np.nan
    moved = project(target.take(owners), starts.reshape(len(starts), -1), held[owners], estimates.bread[..., owners])
    tilted = (theta + tilt[:, None] for tilt in _tilts(estimates.design) for theta in (last, estimates.theta))
    return [*starts.transpose(2, 0, 1), *moved.reshape(starts.shape).transpose(2, 0, 1), *islice(tilted, count - 1)]


def _tilts(design: Design) -> Iterator[Floats]:
    """Moves of θ that each shrink σ at one end of a stress's range, and keep it at the other."""
    if not design.shape.has_free_baseline:
        return
    baseline, *slopes = np.flatnonzero(design.is_in(SHAPE))
    for slope, x in zip(slopes, design.shape.x.T[1:], strict=True):
        for kept, shrunk in ((x.min(), x.max()), (x.max(), x.min())):
            tilt = np.zeros(design.size)
            tilt[[baseline, slope]] = _FALL_IN_LOG_SIGMA * np.array([kept, -1.0]) / (shrunk - kept)
            yield tilt
