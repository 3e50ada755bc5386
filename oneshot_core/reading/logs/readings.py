"""A log's rows to the times and values of one sensor."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, compress, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oneshot_core.basics import Bools, Floats, InputError, Ints, Problem, quote
from oneshot_core.reading.layout.headers import cell_at
from oneshot_core.reading.limits import MAX_READINGS
from oneshot_core.reading.logs.channels import Channel, Quantity
from oneshot_core.reading.logs.clock import in_seconds, parse_moments, rows_that_go_back
from oneshot_core.reading.logs.rows import Log, cells_at, chosen_sensor
from oneshot_core.reading.records import Grid, ReadOptions, Row
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import header_meaning
from oneshot_core.reading.values.dates import DAY, HOUR
from oneshot_core.reading.values.numerals import is_number, parse_numeral
from oneshot_core.reading.values.units import find_unit

_MOST_LISTED, _MOST_SENSORS = 5, 40
# A spreadsheet's days, and Unix seconds and milliseconds: the seconds in each, and its values in recent decades.
_CALENDARS = {DAY: (3e4, 6e4), 1.0: (6e8, 3e9), 1e-3: (6e11, 3e12)}
_NO_TIME = "is not a date or a time like the others. Correct it, or delete the row."
_SENSOR_WORDS = words.CATEGORY - words.PEOPLE | words.IDENTIFIER
_SENSOR_WORDS |= words.word_set("sensor transmitter probe logger device node room zone station place name fühler")


class Readings(NamedTuple):
    """`values` has a row a channel, with NaN where the logger had none. The times' unit is so many `seconds`."""

    times: Floats
    values: Floats
    lines: Ints
    seconds: float | None

    def only(self, rows: Bools) -> "Readings":
        return self if rows.all() else Readings(self.times[rows], self.values[:, rows], self.lines[rows], self.seconds)


def refuse(problems: Iterable[Problem]) -> None:
    if first := tuple(islice(problems, _MOST_LISTED)):
        raise InputError("The log cannot be used as it is.", tuple(sorted(first, key=lambda each: each.line or 0)))


def read_rows(log: Log, channels: list[Channel], options: ReadOptions) -> tuple[Readings, int]:
    """One sensor's readings, and the number of other rows: those of other sensors, and text such as a summary."""
    dates, parts, count = dict[str, int](), [], 0
    spare = sorted(set(range(len(log.names))) - {*log.clock, *(channel.place for channel in channels)})
    labels = {place: dict[str, int]() for place in spare if _may_name_sensors(log, place)}
    for grid in filter(lambda part: part.rows, chain([log.first], log.rest)):
        parts.append(_read_part(log, grid, channels, dates, labels))
        if (count := count + len(grid.rows)) > MAX_READINGS:
            raise InputError(f"The log has more than {MAX_READINGS:,} rows. Export it at a longer interval.")
    moments, values, lines, codes = (np.concatenate(each) for each in zip(*parts, strict=True))
    del parts
    name, times = log.names[log.clock[0]], in_seconds(moments, list(dates), options) if dates else moments[:, 1]
    refuse(Problem(f"The date {_NO_TIME}", int(line), name) for line in lines[np.isnan(times)])
    readings = Readings(times, values.T, lines, 1.0 if log.is_dated else _seconds_in_unit(log, times))
    is_used = np.ones(len(times), dtype=bool)
    for (place, levels), own in zip(labels.items(), codes.T, strict=True):
        is_named = bool(header_meaning(log.names[place]).tokens & _SENSOR_WORDS)
        if 1 < len(levels) <= _MOST_SENSORS and _run_side_by_side(own[is_used], times[is_used], is_named):
            text = f"{quote(log.names[place])} may name several sensors."
            is_used &= _rows_of_one(text, {level: quote(level) for level in levels}, own, log.names[place], options)
    readings = _one_run(readings.only(is_used), log, options)
    return readings, count - len(readings.times)


def _may_name_sensors(log: Log, place: int) -> bool:
    """Whether a column has a few labels, or a few numbers that are not readings."""
    cells, column = {*cells_at(log.first.rows, place)} - {""}, Quantity.called(log.names[place], log.units[place])
    meaning = header_meaning(column.name)
    is_a_code = not (column.kind or column.unit) and (meaning.kind == "identifier" or meaning.tokens & _SENSOR_WORDS)
    return len(cells) <= _MOST_SENSORS and bool(is_a_code or not any(map(is_number, cells)))


def _one_run(readings: Readings, log: Log, options: ReadOptions) -> Readings:
    """A log that goes over the same days again may be the exports of several sensors, one after another."""
    back = rows_that_go_back(readings.times, readings.seconds if log.is_dated else None)
    if len(back) and not log.is_dated:
        text = "The time goes back. Give a date and time, or a time that runs on."
        refuse([Problem(text, int(readings.lines[back[0]]), log.names[log.clock[0]])])
    runs = np.searchsorted(back, np.arange(len(readings.times)), "right")
    if not (0 < len(back) < _MOST_SENSORS and _run_side_by_side(runs, readings.times, is_named=False)):
        return readings
    names = {f"line {line}": f"The rows from line {line}" for line in readings.lines[[0, *back]]}
    return readings.only(_rows_of_one("The log goes over the same days again.", names, runs, "all", options))


def _rows_of_one(text: str, sensors: dict[str, str], codes: Ints, whole: str, options: ReadOptions) -> Bools:
    """`sensors` has the label of each, in the order of their `codes`. To name the `whole` keeps every row."""
    sensor = chosen_sensor(text, sensors | {whole: "They are all one sensor's"}, options)
    return np.asarray(codes == list(sensors).index(sensor)) if sensor in sensors else np.ones(len(codes), dtype=bool)


def _run_side_by_side(labels: Ints, times: Floats, is_named: bool) -> bool:
    """Whether rows with different labels take turns. A status such as "Alarm" changes too, but seldom."""
    changes = np.count_nonzero(np.diff(labels[times.argsort(kind="stable")]))
    return bool(changes >= (2 * len(np.unique(labels)) if is_named else len(labels) / 4))


def _seconds_in_unit(log: Log, times: Floats) -> float | None:
    place, numeral = log.clock[0], parse_numeral(cell_at(log.first.rows[0], log.clock[0]))
    unit = (numeral and find_unit(numeral.unit)) or Quantity.called(log.names[place], log.units[place]).unit
    if unit and unit.dimension == "time":
        return HOUR * unit.scale
    return next((size for size, (low, high) in _CALENDARS.items() if ((low < times) & (times < high)).all()), None)


def _read_part(
    log: Log, grid: Grid, channels: list[Channel], dates: dict[str, int], labels: dict[int, dict[str, int]]
) -> tuple[Floats, Floats, Ints, NDArray[np.int8]]:
    """The moments, values, lines and labels of the rows with a time. New dates and labels are given numbers."""
    stamps, *clocks = (cells_at(grid.rows, place) for place in log.clock)
    if clocks:
        stamps = [day and f"{day} {clock}" for day, clock in zip(stamps, clocks[0], strict=True)]
    if log.is_dated:
        moments = parse_moments(stamps, dates)
    else:
        moments = np.outer([_elapsed(stamp, log.decimal) for stamp in stamps], [0, 1])
    is_timed = ~np.isnan(moments[:, 1])
    problems = [
        Problem(complaint, grid.lines[row], log.names[place])
        for row in np.flatnonzero(~is_timed).tolist()
        for place, complaint in _faults_without_time(log, grid.rows[row], stamps[row], channels)
    ]
    rows, lines = list(compress(grid.rows, is_timed.tolist())), np.array(grid.lines, dtype=np.int64)[is_timed]
    refuse([*problems, *islice(_misaligned(rows, lines, len(log.names), grid.separator), 1)])
    codes = np.zeros((len(rows), len(labels)), dtype=np.int8)
    for column, (place, seen) in enumerate(labels.items()):
        if len(seen) <= _MOST_SENSORS:
            codes[:, column] = np.array([seen.setdefault(cell, len(seen)) for cell in cells_at(rows, place)]).clip(
                max=127
            )
    return moments[is_timed], np.array([channel.read(rows, lines) for channel in channels]).T, lines, codes


def _misaligned(rows: list[Row], lines: Ints, width: int, separator: str | None) -> Iterator[Problem]:
    for place, row in enumerate(rows):
        if len(row) != width and (separator == " " or any(map(is_number, row[width:]))):
            cause = "do not line up with the header. Look for a number split at a comma."
            yield Problem(f"The cells {quote(' | '.join(row))} {cause}", int(lines[place]))


def _elapsed(cell: str, decimal: str | None) -> float:
    if cell.isdecimal():
        return float(cell)
    numeral = parse_numeral(cell)
    return numeral.value(decimal or ".") if numeral else np.nan


def _faults_without_time(log: Log, row: Row, stamp: str, channels: list[Channel]) -> Iterator[tuple[int, str]]:
    """A reading must have its time, and a header that recurs must keep its columns and units."""
    for channel in channels:
        cell, own = cell_at(row, channel.place), channel.column
        is_summary = any(map(str.isalpha, "".join(row[: channel.place]))) and not re.search(r"^\d|\d:\d\d", stamp)
        if is_number(cell) and not is_summary:
            yield log.clock[0], f"{quote(stamp)} {_NO_TIME}" if stamp else "The time is missing. Enter it."
            return
        is_header = row[: log.clock[0] + 1] == log.names[: log.clock[0] + 1] and cell and cell != own.name
        unit = Quantity.called(cell).unit if row[0] in {"", log.names[0], log.units[0]} else None
        if is_header or (unit and own.unit and unit.dimension == own.unit.dimension and unit != own.unit):
            yield channel.place, f"From here on the column is {quote(cell)}. Export all of the log in one way."
