"""Finding the rows that name the columns: one or two rows of names, headings above them, and units below."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, zip_longest

from oneshot_core.basics import InputError
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values.column_names import COUNT_KINDS, RESULT_KINDS, kind_of
from oneshot_core.reading.values.dates import is_date
from oneshot_core.reading.values.mentions import split_mentions
from oneshot_core.reading.values.numerals import is_number, parse_pair
from oneshot_core.reading.values.units import COUNT_UNITS, find_unit
from oneshot_core.reading.values.verdicts import is_verdict
from oneshot_core.reading.values.vocabulary import fold

SEARCHED_ROWS = 200
# Dashes for "no unit", or the types that R prints under a tibble's names.
_NO_UNIT = re.compile(r"[(\[]?[-–—]{0,2}[)\]]?|<[a-z]{3,4}>")
# Comments and rules may stand between the header and the data.
_LOOK_AHEAD = 6
_SEARCHED_FOR_WIDE = 30
_MOST_HEADING_ROWS, _FEWEST_SHOTS = 2, 6
_ROW_KINDS = {"time", "stress", "devices", "n", "K", "category", "group", "identifier"}
_AROUND_A_UNIT = "()[] -–—"
_ENDS_IN_A_NUMBER = re.compile(r"(.*?[^\W\d_])??( at| after| @)?[ _(]*(-?[\d.,]+)\)?")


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
        return _kinds(self.names)

    @property
    def complete(self) -> bool:
        return self.is_wide or names_time_and_result(self.names)

    @property
    def merit(self) -> tuple[bool, bool, int, int]:
        return self.heads_data and self.complete, self.heads_data, len(self.kinds), filled(self.names)


def _kinds(names: Row) -> set[str]:
    return {kind_of(name) for name in names if name and not is_number(name)} - {"unknown"}


def names_time_and_result(names: Row) -> bool:
    kinds = _kinds(names)
    return "time" in kinds and bool(kinds & RESULT_KINDS or {"K", "n"} <= kinds)


def filled(row: Row) -> int:
    return len(row) - row.count("")


def padded(row: Row, width: int) -> Row:
    return row + ("",) * (width - len(row))


def cell_at(row: Row, place: int) -> str:
    return row[place] if place < len(row) else ""


def as_text(row: Row) -> str:
    return " ".join(filter(None, row))


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a date or a result."""
    return is_number(cell) or bool(parse_pair(cell)) or is_date(cell) or (len(cell) < 20 and is_verdict(cell))


def looks_like_data(row: Row) -> bool:
    dates_or_pairs = (cell for cell in row if parse_pair(cell) or is_date(cell))
    return filled(row) >= 2 and (any(map(is_number, row)) or len(list(dates_or_pairs)) >= 2)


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


def _plain_header(grid: Grid) -> Header | None:
    found = [
        header
        for start, row in enumerate(grid.rows[:SEARCHED_ROWS])
        if _could_name_columns(row)
        for header in _readings(grid.rows, start)
        # A device's row, such as "Aged, 1.5, No fire", has the words of a header too.
        if not any(map(is_number, header.names)) or (header.complete and not _is_among_its_like(grid.rows, start))
    ]
    # Of two full headers the first counts, or the rows between them would be lost.
    for header in found:
        if header.heads_data and header.complete:
            rivals = [other for other in found if other.end == header.end]
            # One row is enough unless the row above names a column that it does not.
            return max(rivals, key=lambda rival: (rival.merit, bool(rival.units), rival.start))
    return max(found, key=lambda header: header.merit, default=None)


def _is_among_its_like(rows: list[Row], index: int) -> bool:
    """Whether the row above, or one of the next few, has its numbers in the same places."""
    near = rows[max(index - 1, 0) : index + 1 + _LOOK_AHEAD]
    places = [[place for place, cell in enumerate(row) if is_number(cell)] for row in near]
    return places.count(places[min(index, 1)]) > 1


def _could_name_columns(row: Row) -> bool:
    return filled(row) >= 2 and 2 * sum(map(is_number, row)) < filled(row) and not is_rule(row)


def _readings(rows: list[Row], start: int) -> Iterator[Header]:
    """The header as this row alone, and as this row continued in the next."""
    names = rows[start]
    yield _with_units(rows, names, start, start + 1)
    below = rows[start + 1] if start + 1 < len(rows) else ()
    # A title that happens to hold a comma is narrower than the header under it.
    if _could_name_columns(below) and not looks_like_data(below) and not _is_units_row(below, names):
        pairs = list(zip_longest(names, below, fillvalue=""))
        if any(upper and (not lower or upper == lower) for upper, lower in pairs):
            joined = tuple(lower if upper == lower else f"{upper} {lower}".strip() for upper, lower in pairs)
            yield _with_units(rows, joined, start, start + 2)


def _with_units(rows: list[Row], names: Row, start: int, end: int, headings: Row = ()) -> Header:
    units: Row = ()
    if end < len(rows) and _is_units_row(rows[end], names):
        names, headings, units = _with_units_row(names, headings, rows[end])
        end += 1
    elif end < len(rows) and all(_NO_UNIT.fullmatch(cell) for cell in rows[end]):
        end += 1
    ahead = (row for row in rows[end : end + _LOOK_AHEAD] if filled(row) > 1 and not is_rule(row))
    first = next((row for row in ahead if not row[0].startswith("# ")), ())
    return Header(names, units, start, end, looks_like_data(first), headings=headings)


def _wide_header(grid: Grid, index: int) -> Header | None:
    """The header that ends on this row, if it has a set of columns for each time or oven."""
    row, below = grid.rows[index], _first_cells(grid, index)
    above = grid.rows[index - 1] if index and grid.lines[index - 1] == grid.lines[index] - 1 else ()
    above = above if filled(above) > 1 else ()
    if not below or any(cell.endswith(":") for cell in row) or _repeated(grid.rows[index + 1]):
        return None
    # A name that stands in the upper row alone is that column's own.
    own = [cell or (cell_at(above, place) if cell_at(below, place) else "") for place, cell in enumerate(row)]
    spanned = _repeated(row) or _numbered(row, own, below)
    if not spanned or (not any(row[: spanned[0]]) and _names_each(above, spanned)):
        return None
    top, headings = index, [""] * len(row)
    while top > max(index - _MOST_HEADING_ROWS, 0) and grid.lines[top - 1] >= grid.lines[top] - 2:
        upper = _spread(grid.rows[top - 1], row, spanned)
        if upper is None:
            break
        top, headings = top - 1, [f"{one} {other}".strip() for one, other in zip(upper, headings, strict=True)]
    return replace(_with_units(grid.rows, tuple(own), top, index + 1, tuple(headings)), is_wide=True)


def _first_cells(grid: Grid, index: int) -> Row:
    """The first row of data under this one, with its gaps filled from the next."""
    rows = grid.rows[index + 1 : index + 4]
    has_units = bool(rows) and _is_units_row(rows[0], grid.rows[index]) and not _repeated(rows[0])
    rows = rows[1:] if has_units else rows[:2]
    if rows and not any(is_value(cell) and not split_mentions(cell)[0] for cell in rows[0]):
        return rows[0]
    return tuple(next(filter(None, cells), "") for cells in zip_longest(*rows, fillvalue=""))


def _names_each(above: Row, places: list[int]) -> bool:
    """Whether these columns already have names of their own, so that the numbers beneath are data.

    Names such as "Oven A" and "Oven B" leave room for a temperature under each.
    """
    names = [cell_at(above, place) for place in places]
    if not all(names) or len(set(names)) < len(names):
        return False
    has_conditions = any(not mention.is_label for name in names for mention in split_mentions(name)[0])
    return has_conditions or len({name.split()[0] for name in names}) > 1


def counts_up(cells: list[str]) -> bool:
    """Whether they run 1, 2, 3 and so on, for longer than counts would by chance."""
    return len(cells) >= _FEWEST_SHOTS and cells == [str(number) for number in range(1, len(cells) + 1)]


def may_hold_results(kinds: set[str]) -> bool:
    """Whether names of these kinds may include a result. An unfamiliar one beside the number tested counts."""
    return bool(kinds & RESULT_KINDS) or {"K", "n"} <= kinds or {"devices", "unknown"} <= kinds


def _repeated(row: Row) -> list[int]:
    """The places of names that recur, if a result is among them."""
    counts = Counter(filter(None, row))
    recurring = {name for name, count in counts.items() if count > 1}
    kinds = {kind_of(name) for name in recurring}
    # "Fail, Fail, Pass" is a row of results.
    is_header = not any(map(is_number, counts)) and not all(map(is_verdict, counts))
    return (
        [place for place, name in enumerate(row) if name in recurring] if is_header and may_hold_results(kinds) else []
    )


def _numbered(row: Row, own: list[str], below: Row) -> list[int]:
    """The places of times or stresses that head columns of results, after the columns that describe the rows."""
    places = [place for place, cell in enumerate(row) if _is_condition(cell)]
    if len({row[place] for place in places}) < 2 or places[0] == 0:
        return []
    # The shots of a staircase, whose marks lie scattered under their numbers.
    if counts_up([row[place] for place in places]):
        return places
    if not any(is_value(cell_at(below, place)) for place in places):
        return []
    leading = [(own[place], cell_at(below, place)) for place in range(places[0]) if cell_at(below, place)]
    # In a row of data the cells before the numbers are like those beneath them.
    is_named = any(_describes_rows(name, cell) for name, cell in leading)
    # So are those under conditions, unless the conditions head them.
    heads_counts = all(cell_at(below, place)[-1:].isdigit() for place in places) or not any(own[: places[0]])
    is_headed = heads_counts and all(split_mentions(row[place])[0] for place in places)
    return places if leading and (is_named or is_headed) else []


def _is_condition(cell: str) -> bool:
    mentions, rest = split_mentions(cell)
    return is_number(cell) or (bool(mentions) and not rest)


def _describes_rows(name: str, cell_below: str) -> bool:
    kind = kind_of(name)
    if kind not in _ROW_KINDS or any(char.isdigit() for char in name) or split_mentions(name)[0]:
        return False
    # "Hours" above "Tested" begins a table that lies on its side.
    return kind_of(cell_below) not in COUNT_KINDS and (
        kind in {"category", "group", "identifier"} or any(char.isdigit() for char in cell_below)
    )


def _spread(upper: Row, row: Row, spanned: list[int]) -> list[str] | None:
    """The heading over each place, or None if the upper row is a title."""
    cells = {
        place: cell for place, cell in enumerate(upper) if cell and cell != cell_at(row, place) and cell_at(row, place)
    }
    within = {place: cell for place, cell in cells.items() if place >= spanned[0]}
    if not within or list(within) == [0] or any(cell.endswith(":") for cell in upper):
        return None
    headings = [""] * len(row)
    # A heading may be centred over its set of columns, so sets are told by where their first name comes again.
    numbers = list(accumulate(row[place] == row[spanned[0]] for place in spanned))
    sets = [[place for _, place in part] for _, part in groupby(zip(numbers, spanned, strict=True), lambda x: x[0])]
    found = [{within[place] for place in range(part[0], part[-1] + 1) if place in within} for part in sets]
    if all(len(own) == 1 for own in found):
        for part, own in zip(sets, found, strict=True):
            for place in part:
                headings[place] = min(own)
        return headings
    for place in spanned:
        headings[place] = next((within[at] for at in range(place, spanned[0] - 1, -1) if at in within), "")
    return headings


def _is_units_row(row: Row, names: Row) -> bool:
    cells = [cell.strip(_AROUND_A_UNIT) for cell, name in zip(row, names, strict=False) if cell != name]
    cells = [cell for cell in cells if cell]
    known = sum(bool(find_unit(cell)) or fold(cell) in COUNT_UNITS for cell in cells)
    return bool(cells) and 2 * known >= len(cells) and not any(map(is_number, cells))


def _with_units_row(names: Row, headings: Row, row: Row) -> tuple[Row, Row, Row]:
    """The names, headings and units of the columns, once the row of units is applied.

    A count has no hours or degrees, so the "h" under "Failed 250" belongs to the 250, in the name or the heading.
    """
    columns = []
    for name, heading, cell in zip_longest(names, headings, row, fillvalue=""):
        unit = "" if cell == name else cell.strip(_AROUND_A_UNIT)
        # A bare % may well be the unit of the cells.
        if find_unit(unit) and unit != "%":
            numbered = _ENDS_IN_A_NUMBER.fullmatch(name)
            mentions, rest = split_mentions(f"{heading} {name}")
            if numbered and (not numbered[1] or numbered[2] or kind_of(numbered[1]) in COUNT_KINDS):
                name, unit = f"{numbered[1] or ''}{numbered[2] or ''} {numbered[3]} {unit}".strip(), ""
            elif is_number(heading) and not mentions and kind_of(name) in COUNT_KINDS:
                heading, unit = f"{heading} {unit}", ""
            elif mentions and kind_of(rest) in COUNT_KINDS:
                unit = ""
        columns.append((name, heading, unit))
    joined, above, units = zip(*columns, strict=True)
    return joined[: len(names)], above, units
