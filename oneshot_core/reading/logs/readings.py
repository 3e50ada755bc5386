"""A log's rows to arrays of times and values."""

from collections.abc import Iterator
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Bools, Floats, InputError, Ints, Problem, quote
from oneshot_core.reading.layout.headers import cell_at
from oneshot_core.reading.limits import MAX_READINGS
from oneshot_core.reading.logs.channels import Channel, Quantity
from oneshot_core.reading.logs.clock import DAY, HOUR, across_midnight, goes_back, likelier_order, parse_moments
from oneshot_core.reading.logs.rows import Log, cells_at
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values.numerals import is_number, parse_numeral
from oneshot_core.reading.values.units import Unit

_MOST_LISTED = 5
# A spreadsheet's days, and Unix seconds and milliseconds: the seconds in each, and its values in recent decades.
_CALENDARS = {DAY: (3e4, 6e4), 1.0: (6e8, 3e9), 1e-3: (6e11, 3e12)}
_NO_TIME = "is not a date or a time. Write it like the others, or delete the row."


class Readings(NamedTuple):
    """`values` has a row a channel, with NaN where the logger had none. The times' unit is so many `seconds`."""

    times: Floats
    values: Floats
    lines: Ints
    seconds: float | None


def decimal_mark(log: Log) -> str | None:
    """As the first rows show it; None if they leave it open."""
    numerals = [numeral for cell in {c for row in log.first.rows for c in row} if (numeral := parse_numeral(cell))]
    if any(numeral.point is None for numeral in numerals):
        return ","
    return "." if log.first.separator in {",", None} or any(numeral.comma is None for numeral in numerals) else None


def refuse(problems: Iterator[Problem] | list[Problem]) -> None:
    if first := tuple(islice(problems, _MOST_LISTED)):
        raise InputError("The log cannot be used as it is.", tuple(sorted(first, key=lambda each: each.line or 0)))


def read_rows(log: Log, channels: list[Channel]) -> Readings:
    """Rows of text, such as a summary at the end, are passed over."""
    parts, count, decimal = [], 0, decimal_mark(log)
    for grid in log.parts():
        parts.append(_read_part(log, grid, channels, decimal))
        if (count := count + len(grid.rows)) > MAX_READINGS:
            raise InputError(f"The log has more than {MAX_READINGS:,} rows. Export it at a longer interval.")
    moments, values, lines = (np.concatenate(each) for each in zip(*parts, strict=True))
    times, name = likelier_order(moments), log.names[log.clock[0]]
    text = "The day and the month change places here. Write all dates one way."
    refuse(Problem(text, int(line), name) for line in lines[np.isnan(times)][:1])
    if log.is_dated:
        return Readings(across_midnight(times) if len(times) else times, values.T, lines, 1.0)
    if (back := goes_back(times)) is not None:
        refuse([Problem("The time goes back. Give a date and time, or a time that runs on.", int(lines[back]), name)])
    return Readings(times, values.T, lines, _seconds_in(Quantity.called(name, log.units[log.clock[0]]).unit, times))


def _seconds_in(unit: Unit | None, times: Floats) -> float | None:
    if unit and unit.dimension == "time":
        return HOUR * unit.scale
    return next((size for size, (low, high) in _CALENDARS.items() if ((low < times) & (times < high)).all()), None)


def _read_part(log: Log, grid: Grid, channels: list[Channel], decimal: str | None) -> tuple[Floats, Floats, Ints]:
    stamps, *clocks = (cells_at(grid.rows, place) for place in log.clock)
    if clocks:
        stamps = [day and f"{day} {clock}" for day, clock in zip(stamps, clocks[0], strict=True)]
    moments = parse_moments(stamps) if log.is_dated else np.tile([_elapsed(s, decimal) for s in stamps], (2, 1)).T
    is_timed: Bools = np.asarray(~np.isnan(moments).all(axis=1))
    problems = [
        Problem(complaint, grid.lines[row], log.names[place])
        for row in np.flatnonzero(~is_timed).tolist()
        for place, complaint in _faults_without_time(log, grid.rows[row], stamps[row], channels)
    ]
    rows, lines = list(compress(grid.rows, is_timed.tolist())), np.array(grid.lines, dtype=np.int64)[is_timed]
    problems += _misaligned(rows, lines, len(log.names), grid.gaps_vanish)
    values = np.empty((len(rows), len(channels)))
    for place, channel in enumerate(channels):
        try:
            values[:, place] = channel.read(rows, lines)
        except InputError as error:
            problems += error.problems
    refuse(problems)
    return moments[is_timed], values, lines


def _elapsed(cell: str, decimal: str | None) -> float:
    if cell.isdecimal():
        return float(cell)
    numeral = parse_numeral(cell)
    return numeral.value(decimal or ".") if numeral else np.nan


def _faults_without_time(log: Log, row: Row, stamp: str, channels: list[Channel]) -> Iterator[tuple[int, str]]:
    """A reading must have its time, and a header that recurs must keep its columns and units."""
    for channel in channels:
        cell, own = cell_at(row, channel.place), channel.column
        if is_number(cell) and (stamp[:1].isdigit() or not any(map(str.isalpha, "".join(row[: channel.place])))):
            yield log.clock[0], f"{quote(stamp)} {_NO_TIME}" if stamp else "The time is missing. Enter it."
            return
        is_header = row[: log.clock[0] + 1] == log.names[: log.clock[0] + 1] and cell and cell != own.name
        unit = Quantity.called(cell).unit if row[0] in {"", log.names[0], log.units[0]} else None
        if is_header or (unit and own.unit and unit.dimension == own.unit.dimension and unit != own.unit):
            yield (
                channel.place,
                f"From here on the column is {quote(cell)}. Export all of the log in one way.",
            )


def _misaligned(rows: list[Row], lines: Ints, width: int, gaps_vanish: bool) -> Iterator[Problem]:
    for row, line in zip(rows, lines.tolist(), strict=True):
        if len(row) != width and (gaps_vanish or any(map(is_number, row[width:]))):
            cells = quote(" | ".join(row))
            yield Problem(
                f"The cells {cells} do not line up with the header. Look for a number split at a comma.", line
            )
            return
