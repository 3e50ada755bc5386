"""A log's times, and how long each of its readings held."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oneshot_core.basics import Floats, Ints
from oneshot_core.reading.records import Note
from oneshot_core.reading.values.dates import FIRST_YEAR, parse_date

HOUR, DAY = 3600.0, 86_400.0
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d:]) ?(?:([ap])\.?m\b\.?)?"
    r" ?(?:z\b|utc|gmt|[a-z]{1,3}[sde]t\b)? ?(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_PAST_THE_HOUR = re.compile(r"([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d:])")
_COMPACT = re.compile(r"((?:19|20)\d{6})[T_ ]?([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?Z?")
_AROUND_A_DAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)t$", re.IGNORECASE)
# A gap is so many times longer than the usual interval, both before it and after it.
_GAP_RATIO, _NEIGHBOURS = 10, 9
# A log that lacks less than this share is only recorded as doing so, with no caution.
SLIGHT_LOSS = 0.01
_BATCH = 100_000
# Summer time sets a clock back by this much.
_CLOCK_CHANGE = HOUR
_MOST_SHARED = 0.1


class Moment(NamedTuple):
    """Seconds since the calendar began, if the day comes first and if the month does; NaN where it cannot."""

    day_first: float
    month_first: float


def parse_moments(cells: list[str]) -> Floats:
    """A row of `parse_moment` for each. The hour and the time past it recur, so each is parsed only once."""
    if not cells:
        return np.empty((0, 2))
    hours, _, rests = zip(*map(str.partition, cells, repeat(":")), strict=True)
    seconds, endings = zip(*map(_past_the_hour, rests), strict=True)
    on_the_hour = list(map(add, hours, endings))
    places = {text: place for place, text in enumerate(set(on_the_hour))}
    moments = np.array(list(map(parse_moment, places)))
    return np.asarray(moments[list(map(places.__getitem__, on_the_hour))] + np.array(seconds)[:, None])


@lru_cache(maxsize=8192)
def _past_the_hour(rest: str) -> tuple[float, str]:
    """The seconds in what follows a time's first colon, and that text with them set to 0."""
    if past := _PAST_THE_HOUR.match(rest):
        return 60 * int(past[1]) + float((past[2] or "0").replace(",", ".")), f":00{rest[past.end() :]}"
    return 0.0, rest and f":{rest}"


def parse_moment(cell: str) -> Moment:
    """From a date, a time of day, or both."""
    if clock := _CLOCK.search(cell):
        seconds, rest = _seconds(clock[0]), cell[: clock.start()] + cell[clock.end() :]
        day_first, month_first = _day(rest) if rest else (0.0, 0.0)
    elif compact := _COMPACT.fullmatch(cell):
        seconds = int(compact[2]) * HOUR + int(compact[3] or 0) * 60 + int(compact[4] or 0)
        day_first, month_first = _day(compact[1])
    else:
        return _day(cell)
    return Moment(day_first + seconds, month_first + seconds)


def is_moment(cell: str) -> bool:
    return not np.isnan(parse_moment(cell)).all()


def has_clock(cell: str) -> bool:
    return bool(_CLOCK.search(cell) or _COMPACT.fullmatch(cell))


def has_day(cell: str) -> bool:
    return any(seconds > FIRST_YEAR * 365 * DAY for seconds in parse_moment(cell))


@lru_cache(maxsize=4096)
def _day(text: str) -> Moment:
    day = parse_date(" ".join(_AROUND_A_DAY.sub("", text.strip(" ,")).strip(" ,_-").split()))
    return Moment(*(DAY * (each or np.nan) for each in day or (None, None)))


def _seconds(text: str) -> float:
    clock = _CLOCK.match(text)
    assert clock is not None
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = clock.groups()
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    zone = int(f"{sign}1") * (int(zone_hours) * HOUR + int(zone_minutes or 0) * 60) if sign else 0
    return hour * HOUR + int(minutes) * 60 + float((seconds or "0").replace(",", ".")) - zone


def likelier_order(moments: Floats) -> Floats:
    """Of the two columns, the one that reads more cells, or else the one that skips less from row to row."""
    return np.array(min(moments.T, key=lambda times: (np.isnan(times).sum(), np.nansum(np.abs(np.diff(times))))))


def across_midnight(times: Floats) -> Floats:
    """Times of day with no date, made to run on."""
    return times + DAY * np.append(0, np.cumsum(-np.round(np.diff(times) / DAY))) if times.max() <= DAY else times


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
    before, after = _usual_intervals(steps)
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


def _usual_intervals(steps: Floats) -> tuple[Floats, Floats]:
    """The median of those before each interval, and of those after it."""
    windows = sliding_window_view(np.pad(steps, _NEIGHBOURS, "median", stat_length=_NEIGHBOURS), _NEIGHBOURS)
    medians = np.concatenate([np.median(windows[k : k + _BATCH], axis=1) for k in range(0, len(windows), _BATCH)])
    return medians[: len(steps)], medians[_NEIGHBOURS + 1 :]


def _order_notes(times: Floats, lines: Ints, seconds: float | None, distinct: int) -> Sequence[Note]:
    notes = []
    if (back := goes_back(times, _CLOCK_CHANGE / seconds if seconds else 0)) is not None:
        notes.append(Note(f"The log's time goes back on line {lines[back]}, so it was sorted. Check the time there."))
    if distinct < (1 - _MOST_SHARED) * len(times):
        text = (
            f"The log's {len(times):,} readings have only {distinct:,} different times, and those at one time count "
            "equally. If they are from several sensors, keep the rows of the one beside the devices."
        )
        notes.append(Note(text))
    return notes


def goes_back(times: Floats, allowed: float = 0) -> int | None:
    """The first row that runs against the others, be they oldest first or newest first."""
    steps = np.diff(times)
    is_back = (steps if np.sign(steps).sum() >= 0 else -steps) < -allowed
    return int(is_back.argmax()) + 1 if is_back.any() else None
