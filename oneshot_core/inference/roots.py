"""Where each of a batch of rising functions crosses zero."""

from collections.abc import Callable

import numpy as np

from oneshot_core.basics import Floats, Ints

_FIRST_STEP, _MOST_GROWTH = 0.25, 6.0
_MOST_STEPS, _STALE_AFTER = 80, 2


def rising_root(
    function: Callable[[Ints, Floats], Floats],
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    known: tuple[Floats, Floats] | None = None,
    tolerance: float = 1e-6,
) -> Floats:
    """By the secant method, kept inside a bracket once there is one.

    SciPy's `find_root` needs a bracket first and takes twice the calls, and here each call is a batch of fits.

    Parameters
    ----------
    function : callable
        From some members' indices and a position for each, to their values.
    start : ndarray
        A guess for each member, on a scale on which a step of 1 is a large one.
    low, high : float or ndarray
        The range to search.
    known : (ndarray, ndarray), optional
        A position for each member at which its function is negative, and the value there.
    tolerance : float

    Returns
    -------
    ndarray
        The roots: −∞ where a function is positive even at `low`, and `high` where it is negative even there.
    """
    members, roots = np.arange(len(start)), np.empty(len(start))
    below, above = np.full((2, len(start)), [[-np.inf], [np.inf]])
    position, last, last_value = np.clip(start, low, high), *np.full((2, len(start)), np.nan)
    if known:
        below, (last, last_value) = known[0], known
    last_width, low, high = above - below, np.broadcast_to(low, start.shape), np.broadcast_to(high, start.shape)
    streak, retried = np.zeros(len(start)), np.full(len(start), np.nan)
    for _ in range(_MOST_STEPS):
        value = function(members, position)
        streak = np.where(value <= 0, streak + 1, 0)
        below, above = np.where(value <= 0, position, below), np.where(value <= 0, above, position)
        with np.errstate(all="ignore"):
            secant, middle = position - value * (position - last) / (value - last_value), (below + above) / 2
            moved, step = np.abs(position - last), np.abs(secant - position)
            is_inside = (secant > below) & (secant < above)
            # Without a bracket, go outwards no faster than the steps so far can vouch for.
            reach = np.fmax((2.0 if known else _MOST_GROWTH) * moved, _FIRST_STEP)
            outwards = position - np.sign(value) * np.where(is_inside, np.minimum(step, reach), reach)
            # With one, halve it whenever the secant stops closing in.
            closes_in = is_inside & ((step < moved / 2) | (above - below < last_width / 2))
            closes_in &= ~(np.abs(value) > 0.9 * np.abs(last_value)) | (value * last_value < 0)
            following = np.where(np.isfinite(middle), np.where(closes_in, secant, middle), outwards)
        is_found = (np.abs(value) < 10 * tolerance) & is_inside
        roots[members] = np.select([above <= low, is_found], [-np.inf, secant], below)
        (going,) = np.nonzero(
            ~(is_found | (value == 0) | (above - below < tolerance) | (above <= low) | (below >= high))
        )
        if not len(going):
            break
        # A function that follows a path can be too high where it leapt ahead, so a stale upper end is tried again.
        is_stale = (streak >= _STALE_AFTER) & np.isfinite(above) & (known is not None) & ~closes_in & (above != retried)
        retried = np.where(is_stale, above, retried)[going]
        following, above, streak = (
            np.where(is_stale, above, following),
            np.where(is_stale, np.inf, above),
            (streak * ~is_stale)[going],
        )
        last, last_value, last_width = position[going], value[going], (above - below)[going]
        position = np.clip(following, low, high)[going]
        members, below, above, low, high = members[going], below[going], above[going], low[going], high[going]
    return roots
