"""Finding the row, or the two rows, that name the columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from oneshot_core.basics.errors import InputError
from oneshot_core.reading.layout.units_row import is_units_row, with_units_row
from oneshot_core.reading.layout.wide_headers import wide_names
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values.column_names import RESULT_KINDS, header_meaning
from oneshot_core.reading.values.dates import parse_date
from oneshot_core.reading.values.numerals import is_number, parse_pair

SEARCHED_ROWS = 200
# Dashes for "no unit", or the types that R prints under a tibble's names.
_NO_UNIT = re.compile(r"[(\[]?[-–—]{0,2}[)\]]?|<[a-z]{3,4}>")
# Comments and rules may stand between the header and the data.
_LOOK_AHEAD = 6
_SEARCHED_FOR_WIDE = 30


@dataclass(frozen=True)
class Header:
    """The header takes up `grid.rows[start:end]`."""

    names: Row
    units: Row
    start: int
    end: int
    heads_data: bool
    # Whether it runs over the times or ovens, and for each name the heading that spans it.
    is_wide: bool = False
    headings: Row = ()

    @property
    def kinds(self) -> set[str]:
        return {header_meaning(name).kind for name in self.names if name and not is_number(name)} - {"unknown"}

    @property
    def complete(self) -> bool:
        """Whether it names both a time and a result."""
        kinds = self.kinds
        return self.is_wide or ("time" in kinds and bool(kinds & RESULT_KINDS or {"K", "n"} <= kinds))

    @property
    def merit(self) -> tuple[bool, bool, int, int]:
        return self.heads_data and self.complete, self.heads_data, len(self.kinds), filled(self.names)


def filled(row: Sequence[str]) -> int:
    return len(row) - row.count("")


def looks_like_data(row: Row) -> bool:
    return filled(row) >= 2 and (any(map(is_number, row)) or sum(map(is_date_or_pair, row)) >= 2)


def is_date_or_pair(cell: str) -> bool:
    return cell[-1:].isdigit() and bool(parse_pair(cell) or parse_date(cell))


def is_rule(row: Row) -> bool:
    """Whether a row is only a ruled line, such as ``---+---``."""
    text = "".join(row)
    return not text.strip("-=_+:|*~─═┼ ") and any(len(cell) > 2 for cell in row)


def find_header(grid: Grid, line: int | None = None) -> Header | None:
    """The likeliest header, or the one on the line given. None if the table starts without one."""
    if line is not None:
        if line not in grid.lines:
            raise InputError(f"Line {line} is blank or outside the file, so it cannot be the header.")
        start = grid.lines.index(line)
        return _wide_header(grid, start) or max(_readings(grid.rows, start), key=lambda header: header.merit)
    plain = _plain_header(grid)
    # Below the first rows of a plain table, what looks wide is data.
    searched = plain.end if plain and plain.heads_data and plain.complete else _SEARCHED_FOR_WIDE
    for start in range(min(searched, len(grid.rows))):
        if wide := _wide_header(grid, start):
            return wide
        if plain and plain.heads_data and len(plain.kinds) > 1 and start >= plain.end:
            break
    return plain


def _wide_header(grid: Grid, start: int) -> Header | None:
    if (found := wide_names(grid, start)) is None:
        return None
    names, headings, top = found
    return replace(_with_units(grid.rows, names, top, start + 1, headings), is_wide=True)


def _plain_header(grid: Grid) -> Header | None:
    found = [
        header
        for start, row in enumerate(grid.rows[:SEARCHED_ROWS])
        if _could_name_columns(row)
        for header in _readings(grid.rows, start)
        # A device's row, such as "A17, 500 h, Pass", is mostly words too.
        if header.complete or {"devices", "stress"} <= header.kinds or not any(map(is_number, header.names))
    ]
    # Of two full headers the first counts, or the rows between them would be lost.
    for header in found:
        if header.heads_data and header.complete:
            rivals = [other for other in found if other.end == header.end]
            # One row is enough unless the row above names a column that it does not.
            return max(rivals, key=lambda rival: (rival.merit, bool(rival.units), rival.start))
    return max(found, key=lambda header: header.merit, default=None)


def _could_name_columns(row: Row) -> bool:
    return filled(row) >= 2 and 2 * sum(map(is_number, row)) < filled(row) and not is_rule(row)


def _readings(rows: list[Row], start: int) -> Iterator[Header]:
    """The header as this row alone, and as this row continued in the next."""
    names = rows[start]
    yield _with_units(rows, names, start, start + 1)
    below = rows[start + 1] if start + 1 < len(rows) else ()
    # A title that happens to hold a comma is narrower than the header under it.
    if _could_name_columns(below) and not looks_like_data(below) and not is_units_row(below, names):
        pairs = list(zip_longest(names, below, fillvalue=""))
        if any(upper and (not lower or upper == lower) for upper, lower in pairs):
            joined = tuple(lower if upper == lower else f"{upper} {lower}".strip() for upper, lower in pairs)
            yield _with_units(rows, joined, start, start + 2)


def _with_units(rows: list[Row], names: Row, start: int, end: int, headings: Row = ()) -> Header:
    units: Row = ()
    if end < len(rows) and is_units_row(rows[end], names):
        names, headings, units = with_units_row(names, headings, rows[end])
        end += 1
    elif end < len(rows) and all(_NO_UNIT.fullmatch(cell) for cell in rows[end]):
        end += 1
    ahead = (row for row in rows[end : end + _LOOK_AHEAD] if filled(row) > 1 and not is_rule(row))
    first = next((row for row in ahead if not row[0].startswith("# ")), ())
    return Header(names, units, start, end, looks_like_data(first), headings=headings)
