"""A row of units beneath the names."""

import re
from itertools import zip_longest

from oneshot_core.reading.records import Row
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.units import COUNT_UNITS, find_unit

_AROUND_A_UNIT = "()[] -–—"
_ENDS_IN_A_CONDITION = re.compile(r"(?:.+ (?:at|after|@) ?)?-?[\d.,]+")


def is_units_row(row: Row, names: Row) -> bool:
    cells = [cell.strip(_AROUND_A_UNIT) for cell, name in zip(row, names, strict=False) if cell != name]
    cells = [cell for cell in cells if cell]
    known = sum(bool(find_unit(cell)) or fold(cell) in COUNT_UNITS for cell in cells)
    return bool(cells) and 2 * known >= len(cells) and not any(map(is_number, cells))


def names_and_units(names: Row, row: Row) -> tuple[Row, Row]:
    """The "h" under "Failed at 250" is the unit of 250, not of the counts, so it joins the name."""
    units = ["" if cell == name else cell.strip(_AROUND_A_UNIT) for cell, name in zip_longest(row, names, fillvalue="")]
    joined = list(names)
    for place, name in enumerate(names):
        # A bare % may well be the unit of the cells.
        if _ENDS_IN_A_CONDITION.fullmatch(name) and find_unit(units[place]) and units[place] != "%":
            joined[place], units[place] = f"{name} {units[place]}", ""
    return tuple(joined), tuple(units)
