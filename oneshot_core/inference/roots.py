"""Where each of a batch of rising functions crosses zero."""

from collections.abc import Callable

import numpy as np

from oneshot_core.basics import Floats, Ints

_FIRST_STEP, _MOST_GROWTH = 0.25, 6.0
_TOLERANCE = 1e-6
_MOST_STEPS = 80


def rising_root(function: Callable[[Ints, Floats], Floats], start: Floats, low: float, high: float) -> Floats:
    """By the secant method, kept inside a bracket once there is one.

    SciPy's `find_root` needs a bracket first and takes twice the calls, and here each call is a batch of fits.

    Parameters
    ----------
    function : callable
        From some members' indices and a position for each, to their values.
    start : ndarray
        A guess for each member, on a scale on which a step of 1 is a large one.
    low, high : float
        The range to search.

    Returns
    -------
    ndarray
        The roots: −∞ where a function is positive even at `low`, and `high` where it is negative even there.
    """
    members, roots = np.arange(len(start)), np.empty(len(start))
    below, above = np.full((2, len(start)), [[-np.inf], [np.inf]])
    position, last, last_value = np.clip(start, low, high), *np.full((2, len(start)), np.nan)
    last_width = above - below
    for _ in range(_MOST_STEPS):
        value = function(members, position)
        below, above = np.where(value <= 0, position, below), np.where(value <= 0, above, position)
        with np.errstate(all="ignore"):
            secant, middle = position - value * (position - last) / (value - last_value), (below + above) / 2
            moved, step = np.abs(position - last), np.abs(secant - position)
            is_inside = (secant > below) & (secant < above)
            # Without a bracket, go outwards no faster than the steps so far can vouch for.
            reach = np.fmax(_MOST_GROWTH * moved, _FIRST_STEP)
            outwards = position - np.sign(value) * np.where(is_inside, np.minimum(step, reach), reach)
            # With one, halve it whenever the secant stops closing in.
            closes_in = is_inside & ((step < moved / 2) | (above - below < last_width / 2))
            following = np.where(np.isfinite(middle), np.where(closes_in, secant, middle), outwards)
        is_found = (np.abs(value) < 10 * _TOLERANCE) & is_inside
        roots[members] = np.select([above <= low, is_found], [-np.inf, secant], below)
        (going,) = np.nonzero(
            ~(is_found | (value == 0) | (above - below < _TOLERANCE) | (above <= low) | (below >= high))
        )
        if not len(going):
            break
        last, last_value, last_width = position[going], value[going], (above - below)[going]
        members, position, below, above = (
            members[going],
            np.clip(following, low, high)[going],
            below[going],
            above[going],
        )
    return roots
