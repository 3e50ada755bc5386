"""Where a log's header and rows are. A long log is split a part at a time, to bound the memory."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from operator import itemgetter

from oneshot_core.basics import InputError, quote
from oneshot_core.reading.containers.sheets import is_workbook, read_sheets
from oneshot_core.reading.containers.text import decode, splitter
from oneshot_core.reading.layout.headers import SEARCHED_ROWS, as_text, cell_at, filled, find_header, padded
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import AmbiguousFileError, Grid, ReadOptions, Row
from oneshot_core.reading.values.column_names import header_meaning
from oneshot_core.reading.values.dates import is_date, split_moment
from oneshot_core.reading.values.numerals import is_number, parse_numeral

_FIRST_PART, _PART, _JUDGED_ROWS = 60_000, 100_000, 20
_NO_LOG = (
    "No log was found in the file. It needs a header, and under that a row for each reading with its date and time, "
    "or the time elapsed."
)


@dataclass(frozen=True, eq=False)
class Log:
    """`first` holds the first rows under the header, and `rest` the others, a part at a time.

    `clock` are the places of the columns that give the time: a date and a time of day, or else a number.
    """

    names: Row
    units: Row
    preamble: str
    clock: tuple[int, ...]
    is_dated: bool
    first: Grid
    decimal: str | None
    rest: Iterator[Grid]


def cells_at(rows: list[Row], place: int) -> list[str]:
    is_whole = min(map(len, rows), default=0) > place
    return list(map(itemgetter(place), rows)) if is_whole else [cell_at(row, place) for row in rows]


def chosen_sensor(text: str, labels: dict[str, str], options: ReadOptions) -> str:
    """The one of these sensors, columns or sheets that the user has named. Raises a question if there is none."""
    if named := [name for name in options.sensors if name in labels]:
        return named[-1]
    answers = {(*options.sensors, name): label for name, label in labels.items()}
    raise AmbiguousFileError(option_question(f"{text} Which is beside the devices?", options, "sensors", answers))


def find_log(content: bytes, options: ReadOptions) -> Log:
    if is_workbook(content):
        return _in_workbook(content, options)
    parts = _parts(decode(content, options.encoding)[0])
    if log := _in_grid(next(parts)):
        return replace(log, rest=parts)
    raise InputError(_NO_LOG)


def _parts(text: str) -> Iterator[Grid]:
    split, start, lines = splitter(text, None), 0, 0
    while start < max(len(text), 1):
        end = text.find("\n", start + (_PART if start else _FIRST_PART)) + 1 or len(text) + 1
        try:
            yield split(text[start:end]).moved_down(lines)
        except InputError as error:
            moved = tuple(replace(each, line=each.line and each.line + lines) for each in error.problems)
            raise InputError(error.summary, moved) from None
        start, lines = end, lines + text.count("\n", start, end)


def _in_workbook(content: bytes, options: ReadOptions) -> Log:
    sheets = read_sheets(content)
    if large := [sheet.name for sheet in sheets if sheet.refusal]:
        raise InputError(f"Sheet {quote(large[0])} has too many rows or cells. Save the log as CSV.")
    logs = {sheet.name: log for sheet in sheets if (log := _in_grid(sheet.grid))}
    if not logs:
        raise InputError(_NO_LOG)
    first, *others = logs.values()
    if not others:
        return first
    labels = {name: f"Sheet {quote(name)}" for name in logs}
    if all((other.names, other.units) == (first.names, first.units) for other in others):
        logs[together := " + ".join(logs)] = replace(first, rest=(other.first for other in others))
        labels[together] = "They are one sensor's, and run on"
    return logs[chosen_sensor("Several sheets hold readings.", labels, options)]


def _in_grid(grid: Grid) -> Log | None:
    """A summary above the log may have a header too, but has fewer rows."""
    is_reading = [_is_reading(row) for row in grid.rows[: 2 * SEARCHED_ROWS]]
    found: list[tuple[tuple[bool, int, int, int], Log]] = []
    for start, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        could_head = not is_reading[start] and 2 * sum(map(is_number, row)) < filled(row) > 1
        if could_head and any(is_reading[start + 1 : start + 4]) and (header := find_header(grid, grid.lines[start])):
            end = next((k for k in range(header.end, len(is_reading)) if is_reading[k]), len(is_reading))
            count = len(list(takewhile(bool, is_reading[end:])))
            clock = _clock_columns(header.names, grid.rows[end : end + min(count, _JUDGED_ROWS)])
            if clock and all(filled(between) < 2 for between in grid.rows[header.end : end]):
                body = replace(grid, rows=grid.rows[header.end :], lines=grid.lines[header.end :])
                preamble, units = " ".join(map(as_text, grid.rows[:start])), padded(header.units, len(header.names))
                log = Log(header.names, units, preamble, *clock, body, _decimal_mark(body), iter(()))
                found.append(((_names_time(header.names[log.clock[0]]), count, filled(header.names), start), log))
    if not found:
        return None
    # Exports that were joined repeat their header, and the first one counts.
    best = max(found, key=lambda each: each[0])[1]
    (*_, start), log = next(each for each in found if _stems(each[1]) == _stems(best))
    if sum(is_reading[:start]) > _JUDGED_ROWS:
        raise InputError(f"The readings above line {grid.lines[start]} have another header. Export the log in one way.")
    return log


def _decimal_mark(grid: Grid) -> str | None:
    """As the first rows show it; None if they leave it open."""
    numerals = [numeral for cell in {c for row in grid.rows[:2000] for c in row} if (numeral := parse_numeral(cell))]
    if any(numeral.point is None for numeral in numerals):
        return ","
    return "." if grid.separator in {",", None} or any(numeral.comma is None for numeral in numerals) else None


def _names_time(name: str) -> bool:
    return header_meaning(name).kind in {"time", "date"} or bool(re.search(r"(?i)time|date|zeit|epoch|unix", name))


def _stems(log: Log) -> list[frozenset[str]]:
    return [header_meaning(name).tokens for name in log.names]


def _is_reading(row: Row) -> bool:
    """Whether a row has a time and a number, or begins with a date though its reading is missing."""
    return sum(is_number(cell) or bool(split_moment(cell)) for cell in row) >= 2 or is_date(row[0])


def _clock_columns(names: Row, rows: list[Row]) -> tuple[tuple[int, ...], bool] | None:
    """The places of the columns that tell the time, and whether they hold dates or times of day, not numbers."""
    columns = {place: cells_at(rows, place) for place in range(len(names))}

    def mostly(test: Callable[[str], object], places: list[int]) -> list[int]:
        return [place for place in places if 2 * sum(bool(test(cell)) for cell in columns[place]) > len(rows)]

    numeric, named = mostly(is_number, list(columns)), [place for place in columns if _names_time(names[place])]
    # A serial number could pass for a date.
    moments = mostly(split_moment, [place for place in columns if place in named or place not in numeric])
    days, clocks = mostly(is_date, moments), mostly(re.compile(r":|\d{8}.?\d\d").search, moments)
    numbers = [place for place in named if place in numeric]
    places = [place for place in days if place in clocks][:1] or days[:1] + clocks[:1]
    return (tuple(places), True) if places else ((numbers[0],), False) if numbers else None
