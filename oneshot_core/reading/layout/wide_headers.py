"""Headers that run over the times or ovens: as numbers, or as one set of names repeated under headings."""

from collections import Counter
from itertools import accumulate, groupby, zip_longest

from oneshot_core.reading.layout.units_row import is_units_row
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values.column_names import COUNT_KINDS, RESULT_KINDS, header_meaning
from oneshot_core.reading.values.mentions import split_mentions
from oneshot_core.reading.values.numerals import is_number, parse_pair
from oneshot_core.reading.values.vocabulary import means_failed, outcome_key

_MOST_HEADING_ROWS = 2
_ROW_KINDS = {"time", "stress", "devices", "n", "K", "category", "group", "identifier"}


def wide_names(grid: Grid, index: int) -> tuple[Row, Row, int] | None:
    """If this row is the last of a wide header: the names, the heading above each, and the header's first row."""
    row, below = grid.rows[index], _first_cells(grid, index)
    above = grid.rows[index - 1] if index and grid.lines[index - 1] == grid.lines[index] - 1 else ()
    above = above if len(above) - above.count("") > 1 else ()
    if not below or any(cell.endswith(":") for cell in row) or _repeated(grid.rows[index + 1]):
        return None
    # A name that stands in the upper row alone is that column's own.
    own = [cell or (_at(above, place) if _at(below, place) else "") for place, cell in enumerate(row)]
    spanned = _repeated(row) or _numbered(row, own, below)
    if not spanned or (not any(row[: spanned[0]]) and _names_each(above, spanned)):
        return None
    top, headings = index, [""] * len(row)
    while top > max(index - _MOST_HEADING_ROWS, 0) and grid.lines[top - 1] >= grid.lines[top] - 2:
        upper = _spread(grid.rows[top - 1], row, spanned)
        if upper is None:
            break
        top, headings = top - 1, [f"{one} {other}".strip() for one, other in zip(upper, headings, strict=True)]
    return tuple(own), tuple(headings), top


def _first_cells(grid: Grid, index: int) -> Row:
    """The first row of data under this one, with its gaps filled from the next."""
    rows = grid.rows[index + 1 : index + 4]
    has_units = bool(rows) and is_units_row(rows[0], grid.rows[index]) and not _repeated(rows[0])
    rows = rows[1:] if has_units else rows[:2]
    if rows and not any(_is_result(cell) and not split_mentions(cell)[0] for cell in rows[0]):
        return rows[0]
    return tuple(next(filter(None, cells), "") for cells in zip_longest(*rows, fillvalue=""))


def _names_each(above: Row, places: list[int]) -> bool:
    """Whether these columns already have names of their own, so that the numbers beneath are data.

    Names such as "Oven A" and "Oven B" leave room for a temperature under each.
    """
    names = [_at(above, place) for place in places]
    if not all(names) or len(set(names)) < len(names):
        return False
    has_conditions = any(not mention.is_label for name in names for mention in split_mentions(name)[0])
    return has_conditions or len({name.split()[0] for name in names}) > 1


def _at(row: Row, place: int) -> str:
    return row[place] if place < len(row) else ""


def _is_result(cell: str) -> bool:
    return is_number(cell) or parse_pair(cell) is not None or means_failed(outcome_key(cell)) is not None


def may_hold_results(kinds: set[str]) -> bool:
    """For the names in a set of columns. One that is unfamiliar, beside the number tested, is asked about later."""
    return bool(kinds & RESULT_KINDS) or {"K", "n"} <= kinds or {"devices", "unknown"} <= kinds


def _repeated(row: Row) -> list[int]:
    """The places of names that recur, if a result is among them."""
    counts = Counter(filter(None, row))
    recurring = {name for name, count in counts.items() if count > 1}
    kinds = {header_meaning(name).kind for name in recurring}
    # "Fail, Fail, Pass" is a row of results.
    is_header = not any(map(is_number, counts)) and any(means_failed(outcome_key(name)) is None for name in counts)
    return (
        [place for place, name in enumerate(row) if name in recurring] if is_header and may_hold_results(kinds) else []
    )


def _numbered(row: Row, own: list[str], below: Row) -> list[int]:
    """The places of times or stresses that head columns of results, after the columns that describe the rows."""
    places = [place for place, cell in enumerate(row) if _is_condition(cell)]
    if len({row[place] for place in places}) < 2 or places[0] == 0:
        return []
    if not any(_is_result(_at(below, place)) for place in places):
        return []
    leading = [(own[place], _at(below, place)) for place in range(places[0]) if _at(below, place)]
    # In a row of data the cells before the numbers are like those beneath them.
    is_named = any(_describes_rows(name, cell) for name, cell in leading)
    # So are those under conditions, unless the conditions head them.
    heads_counts = all(_at(below, place)[-1:].isdigit() for place in places) or not any(own[: places[0]])
    is_headed = heads_counts and all(split_mentions(row[place])[0] for place in places)
    return places if leading and (is_named or is_headed) else []


def _is_condition(cell: str) -> bool:
    mentions, rest = split_mentions(cell)
    return is_number(cell) or (bool(mentions) and not rest)


def _describes_rows(name: str, cell_below: str) -> bool:
    kind = header_meaning(name).kind
    if kind not in _ROW_KINDS or any(char.isdigit() for char in name) or split_mentions(name)[0]:
        return False
    # "Hours" above "Tested" begins a table that lies on its side.
    return header_meaning(cell_below).kind not in COUNT_KINDS and (
        kind in {"category", "group", "identifier"} or any(char.isdigit() for char in cell_below)
    )


def _spread(upper: Row, row: Row, spanned: list[int]) -> list[str] | None:
    """The heading over each place, or None if the upper row is a title."""
    cells = {place: cell for place, cell in enumerate(upper) if cell and cell != _at(row, place) and _at(row, place)}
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
