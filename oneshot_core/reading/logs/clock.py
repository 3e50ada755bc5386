"""A log's times: their order, how long each reading held, and how much of the year they cover."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oneshot_core.basics import Floats, Ints
from oneshot_core.reading.records import DATE_ORDERS, AmbiguousFileError, Note, ReadOptions
from oneshot_core.reading.values.dates import DAY, HOUR, YEAR, midnights, order_question, split_moment

_PAST_THE_HOUR = re.compile(r"([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d:])")
# A gap is so many times longer than the usual interval, both before it and after it.
_GAP_RATIO, _NEIGHBOURS = 10, 9
# A log that lacks less than this share is only recorded as doing so, with no caution.
SLIGHT_LOSS = 0.01
_BATCH, _MOST_SHARED = 100_000, 0.1


def parse_moments(cells: list[str], dates: dict[str, int]) -> Floats:
    """For each cell, its date's number in `dates` and the seconds past that; NaN if it is no moment.

    The hour and the time past it recur, so each is parsed only once.
    """
    moments, hour = [], cache(lambda text: _numbered(split_moment(text), dates))
    for cell in cells:
        head, _, rest = cell.partition(":")
        past, ending = _past_the_hour(rest)
        date, seconds = hour(head + ending)
        moments += [date, seconds + past]
    return np.array(moments).reshape(-1, 2)


def _numbered(moment: tuple[str, float] | None, dates: dict[str, int]) -> tuple[float, float]:
    return (dates.setdefault(moment[0], len(dates)), moment[1]) if moment else (0.0, np.nan)


@lru_cache(maxsize=8192)
def _past_the_hour(rest: str) -> tuple[float, str]:
    """The seconds in what follows a time's first colon, and that text with them set to 0."""
    if past := _PAST_THE_HOUR.match(rest):
        return 60 * int(past[1]) + float((past[2] or "0").replace(",", ".")), f":00{rest[past.end() :]}"
    return 0.0, rest and f":{rest}"


def in_seconds(moments: Floats, dates: list[str], options: ReadOptions) -> Floats:
    """Dates are read in the order that reads most of them and gives even steps. Raises a question if two do."""
    codes, times = moments[:, 0].astype(np.int64), moments[:, 1]
    if dates == [""]:
        # Times of day with no date run on past midnight.
        days_passed = np.append(0, np.cumsum(-np.round(np.diff(times) / DAY)))
        return np.asarray(times + DAY * days_passed * (times.max() <= DAY))
    days = dict(zip(DATE_ORDERS, midnights(dates), strict=True))
    fewest = min(np.isnan(each).sum() for each in days.values())
    orders = [options.date_order or order for order, each in days.items() if np.isnan(each).sum() == fewest]
    steps = {order: np.nan_to_num(np.abs(np.diff(days[order]))) for order in orders}
    if not fewest and len(dates) > 1:
        # Readings that come several times a day go on with the next day. Sparser ones set their own step.
        is_dense = len(times) > len(dates) and 0 < np.median(np.abs(np.diff(times[:_BATCH]))) < DAY
        usual = {order: DAY if is_dense else max(np.median(each), DAY) for order, each in steps.items()}
        unevenness = {order: each.mean() / usual[order] for order, each in steps.items()}
        orders = [order for order in steps if unevenness[order] <= 1.1 * min(unevenness.values())]
    if not fewest and any((steps[order] != steps[orders[0]]).any() for order in orders):
        raise AmbiguousFileError(order_question(dates[1], orders, options))
    return np.asarray(days[orders[0]][codes] + times)


def length(span: float, seconds: float | None) -> str:
    """A span on a clock whose unit is so many `seconds`, if that is known."""
    if seconds is None:
        return f"{span:,.6g} of its time units"
    units = {"days": DAY, "h": HOUR, "min": 60.0}
    name = next((name for name, size in units.items() if span * seconds >= 2 * size), "s")
    return f"{float(f'{span * seconds / units.get(name, 1):.3g}'):,g} {name}"


def durations(times: Floats, lines: Ints, seconds: float | None) -> tuple[Floats, list[Note]]:
    """How long each reading held: until the next, but only for the usual interval before a gap and at the end."""
    moments, first, which, counts = np.unique(times, return_index=True, return_inverse=True, return_counts=True)
    steps = np.diff(moments)
    windows = sliding_window_view(np.pad(steps, _NEIGHBOURS, "median", stat_length=_NEIGHBOURS), _NEIGHBOURS)
    medians = np.concatenate([np.median(windows[k : k + _BATCH], axis=1) for k in range(0, len(windows), _BATCH)])
    before, after = medians[: len(steps)], medians[_NEIGHBOURS + 1 :]
    is_gap = steps > _GAP_RATIO * np.maximum(before, after)
    held = np.append(np.where(is_gap, before, steps), np.median(steps[-_NEIGHBOURS:]))
    notes = list(_order_notes(times, lines, seconds, len(moments)))
    if is_gap.any():
        lost, longest = (steps - held[:-1]).sum(), int(np.argmax(steps * is_gap))
        share = min(float(f"{100 * lost / (lost + held.sum()):.2g}"), 99)
        gaps = "a gap of" if is_gap.sum() == 1 else f"{is_gap.sum():,} gaps, the longest"
        text = (
            f"The log has {gaps} {length(steps[longest], seconds)} after line {lines[first[longest]]}. The missing "
            f"{share:g}% of the time was taken to be like the rest. If it may have been harsher, add readings for it."
        )
        notes.append(Note(text, is_quiet=bool(lost < SLIGHT_LOSS * (lost + held.sum()))))
    return (held / counts)[which], notes


def share_of_year_missed(times: Floats, held: Floats) -> float:
    """Both are in seconds. Two winters miss the same summer, so the years are laid over one another."""
    days, day_of = np.unique(np.floor(times / DAY), return_inverse=True)
    lasts, is_seen = days.copy(), np.zeros(365, dtype=bool)
    np.maximum.at(lasts, day_of, np.floor((times + held) / DAY - 1e-6))
    for first, last in zip(days, lasts, strict=True):
        is_seen[(np.arange(first, min(last, first + 366) + 1) % (YEAR / DAY)).astype(int) % 365] = True
    return float(1 - is_seen.mean())


def _order_notes(times: Floats, lines: Ints, seconds: float | None, distinct: int) -> Iterator[Note]:
    if len(back := rows_that_go_back(times, seconds)):
        yield Note(f"The log's time goes back on line {lines[back[0]]}, so it was sorted. Check the time there.")
    if distinct < (1 - _MOST_SHARED) * len(times):
        text = f"The log's {len(times):,} readings have only {distinct:,} different times"
        yield Note(
            f"{text}, and those at one time count equally. If they are from several sensors, name them in a column."
        )


def rows_that_go_back(times: Floats, seconds: float | None) -> Ints:
    """Those that run against the others, be they oldest first or newest first. Summer time may take back an hour."""
    steps = np.diff(times)
    return np.flatnonzero((steps if np.sign(steps).sum() >= 0 else -steps) < -(HOUR / seconds if seconds else 0)) + 1
