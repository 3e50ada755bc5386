"""A row of units beneath the names."""

import re
from itertools import zip_longest

from oneshot_core.reading.records import Row
from oneshot_core.reading.values.column_names import COUNT_KINDS, header_meaning
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.mentions import split_mentions
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.units import COUNT_UNITS, find_unit

_AROUND_A_UNIT = "()[] -–—"
_ENDS_IN_A_NUMBER = re.compile(r"(.*?[^\W\d_])??( at| after| @)?[ _(]*(-?[\d.,]+)\)?")


def is_units_row(row: Row, names: Row) -> bool:
    cells = [cell.strip(_AROUND_A_UNIT) for cell, name in zip(row, names, strict=False) if cell != name]
    cells = [cell for cell in cells if cell]
    known = sum(bool(find_unit(cell)) or fold(cell) in COUNT_UNITS for cell in cells)
    return bool(cells) and 2 * known >= len(cells) and not any(map(is_number, cells))


def with_units_row(names: Row, headings: Row, row: Row) -> tuple[Row, Row, Row]:
    """The names, their headings and the cells' units.

    A count has no hours or degrees, so the "h" under "Failed 250" belongs to the 250, in the name or the heading.
    """
    columns = []
    for name, heading, cell in zip_longest(names, headings, row, fillvalue=""):
        unit = "" if cell == name else cell.strip(_AROUND_A_UNIT)
        # A bare % may well be the unit of the cells.
        if find_unit(unit) and unit != "%":
            numbered = _ENDS_IN_A_NUMBER.fullmatch(name)
            mentions, rest = split_mentions(f"{heading} {name}")
            if numbered and (not numbered[1] or numbered[2] or header_meaning(numbered[1]).kind in COUNT_KINDS):
                name, unit = f"{numbered[1] or ''}{numbered[2] or ''} {numbered[3]} {unit}".strip(), ""
            elif is_number(heading) and not mentions and header_meaning(name).kind in COUNT_KINDS:
                heading, unit = f"{heading} {unit}", ""
            elif mentions and header_meaning(rest).kind in COUNT_KINDS:
                unit = ""
        columns.append((name, heading, unit))
    joined, above, units = zip(*columns, strict=True)
    return joined[: len(names)], above, units
