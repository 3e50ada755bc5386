"""Where a log's header and rows are. A long log is split a part at a time, to bound the memory."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from oneshot_core.basics import InputError, quote, quoted
from oneshot_core.reading.containers.decoding import decode
from oneshot_core.reading.containers.sheets import is_workbook, read_sheets
from oneshot_core.reading.containers.text import SEPARATOR_NAMES, best_splitter, split_text, with_plain_line_ends
from oneshot_core.reading.layout.headers import SEARCHED_ROWS, as_text, cell_at, filled, find_header, padded
from oneshot_core.reading.logs.clock import has_clock, has_day, is_moment
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values.column_names import header_meaning
from oneshot_core.reading.values.numerals import is_number

_FIRST_PART, _PART = 60_000, 100_000
_JUDGED_ROWS = 20
_TIME_NAME = re.compile(r"time|date|zeit|epoch|unix", re.IGNORECASE)
_NO_LOG = (
    "No log was found in the file. It needs a header, and under that a row for each reading with its date and time, "
    "or the time elapsed."
)


@dataclass(frozen=True, eq=False)
class Log:
    """`first` holds the first rows under the header, and `text[rest:]` the others.

    `clock` are the places of the columns that give the time: a date and a time of day, or else a number.
    """

    names: Row
    units: Row
    preamble: str
    clock: tuple[int, ...]
    is_dated: bool
    first: Grid
    cautions: tuple[str, ...]
    text: str = ""
    rest: int = 0

    def parts(self) -> Iterator[Grid]:
        yield self.first
        start, lines = self.rest, self.text.count("\n", 0, self.rest)
        split = best_splitter(self.text[: self.rest], self.first.separator) if start < len(self.text) else None
        while split and start < len(self.text):
            end = _end_of_line(self.text, start + _PART)
            try:
                grid = split(self.text[start:end])
            except InputError as error:
                moved = tuple(replace(each, line=each.line and each.line + lines) for each in error.problems)
                raise InputError(error.summary, moved) from None
            yield grid.moved_down(lines)
            start, lines = end, lines + self.text.count("\n", start, end)


def cells_at(rows: list[Row], place: int) -> list[str]:
    return [row[place] if place < len(row) else "" for row in rows]


def find_log(content: bytes) -> Log:
    if is_workbook(content):
        return _in_workbook(content)
    text = with_plain_line_ends(decode(content, None)[0])
    rest, refusal = _end_of_line(text, _FIRST_PART), None
    for separator in SEPARATOR_NAMES:
        try:
            grid = split_text(text[:rest], separator)
        except InputError as error:
            refusal = refusal or error
            continue
        if log := _in_grid(grid):
            return replace(log, text=text, rest=rest)
    raise refusal or InputError(_NO_LOG)


def _end_of_line(text: str, place: int) -> int:
    return text.find("\n", place) + 1 or len(text)


def _in_workbook(content: bytes) -> Log:
    sheets = read_sheets(content)
    if large := [sheet.name for sheet in sheets if sheet.refusal]:
        raise InputError(f"Sheet {quote(large[0])} has too many rows or cells. Save the log as CSV.")
    logs = {sheet.name: log for sheet in sheets if (log := _in_grid(sheet.grid))}
    if not logs:
        raise InputError(_NO_LOG)
    longest = max(logs, key=lambda name: len(logs[name].first.rows))
    log = logs.pop(longest)
    unused = (
        [f"Only the log's longest sheet was read, not {quoted(logs, 'or')}. To use all, join them."] if logs else []
    )
    return replace(log, cautions=(*log.cautions, *log.first.cautions, *unused))


def _in_grid(grid: Grid) -> Log | None:
    """A summary above the log may have a header too, but has fewer rows."""
    is_reading = [_is_reading(row) for row in grid.rows[: 2 * SEARCHED_ROWS]]
    found: list[tuple[tuple[bool, int, int, int], Log]] = []
    for start, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        if is_reading[start] or 2 * sum(map(is_number, row)) >= filled(row) or filled(row) < 2:
            continue
        header = find_header(grid, grid.lines[start]) if any(is_reading[start + 1 : start + 4]) else None
        if header is None:
            continue
        end = next((k for k in range(header.end, len(is_reading)) if is_reading[k]), len(is_reading))
        count = len(list(takewhile(bool, is_reading[end:])))
        clock = _clock_columns(header.names, grid.rows[end : end + min(count, _JUDGED_ROWS)])
        if clock and all(filled(between) < 2 for between in grid.rows[header.end : end]):
            body = replace(grid, rows=grid.rows[header.end :], lines=grid.lines[header.end :])
            preamble, units = " ".join(map(as_text, grid.rows[:start])), padded(header.units, len(header.names))
            above = f"The log's header is on line {grid.lines[start]}, and the rows above it were not read."
            cautions = (f"{above} If they are readings, give them the same header.",)
            log = Log(header.names, units, preamble, *clock, body, cautions * (sum(is_reading[:start]) > _JUDGED_ROWS))
            found.append(((_names_time(header.names[log.clock[0]]), count, filled(header.names), start), log))
    if not found:
        return None
    # Exports that were joined repeat their header, and the first one counts.
    best = max(found, key=lambda each: each[0])[1]
    return next(log for _, log in found if _stems(log) == _stems(best))


def _names_time(name: str) -> bool:
    return header_meaning(name).kind in {"time", "date"} or bool(_TIME_NAME.search(name))


def _stems(log: Log) -> list[frozenset[str]]:
    return [header_meaning(name).tokens for name in log.names]


def _is_reading(row: Row) -> bool:
    """Whether a row has a time and a number, or begins with a date though its reading is missing."""
    return sum(is_number(cell) or is_moment(cell) for cell in row) >= 2 or has_day(row[0])


def _clock_columns(names: Row, rows: list[Row]) -> tuple[tuple[int, ...], bool] | None:
    """The places of the columns that tell the time, and whether they hold dates or times of day, not numbers."""
    days, clocks, numbers = [], [], []
    for place, name in enumerate(names):
        cells = [cell_at(row, place) for row in rows]
        is_named = _names_time(name)
        # A reading such as 2021.5 could pass for a month.
        may_be_dates = is_named or not all(map(is_number, cells))
        days += [place] if may_be_dates and 2 * sum(map(has_day, cells)) > len(cells) else []
        clocks += [place] if may_be_dates and 2 * sum(map(has_clock, cells)) > len(cells) else []
        numbers += [place] if is_named and 2 * sum(map(is_number, cells)) > len(cells) else []
    places = [place for place in days if place in clocks][:1] or days[:1] + clocks[:1]
    return (tuple(places), True) if places else ((numbers[0],), False) if numbers else None
