"""Deciding whether "1,500" and "1.500" hold a decimal mark or a thousands separator."""

from collections.abc import Sequence

from oneshot_core.basics.errors import Problem
from oneshot_core.basics.phrases import quote, quoted
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DECIMAL_MARKS, Fact, Note, ReadOptions, Table
from oneshot_core.reading.values.columns import Column, Finds

_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}
_OTHER = {".": ",", ",": "."}


def choose_decimal(columns: Sequence[Column], table: Table, options: ReadOptions) -> Finds[str]:
    """The decimal mark of the columns in use. If the table leaves it open and it matters, ask."""
    in_workbook = table.sheet is not None and table.separator is None
    if options.decimal is not None:
        if options.decimal not in _NAMES:
            yield Problem(f"{quote(options.decimal)} is no decimal mark. Use “.” or “,”.")
            return "."
        complaint = f"does not fit a decimal {_NAMES[options.decimal]}. Correct it, or choose the other mark."
        for column in columns:
            yield from column.refuse(dict.fromkeys(_witnesses(column, in_workbook)[_OTHER[options.decimal]], complaint))
        yield Fact(f"Decimal mark: {_NAMES[options.decimal]}, as you chose.")
        return options.decimal

    marks: set[str] = set()
    for column in columns:
        witnesses = _witnesses(column, in_workbook)
        marks.update(mark for mark, cells in witnesses.items() if cells)
        if all(witnesses.values()):
            both = quoted(cells[0] for cells in witnesses.values())
            yield Note(f"{column.label} has both {both}; each was read as written, with its own decimal mark.")
    shows_commas = "," in marks
    open_cells = [(c, cell, n) for c in columns for cell, n in c.numerals.items() if n and n.ambiguous]
    for column in dict.fromkeys(column for column, _, _ in open_cells):
        marks.update(_implied_by_grouping(column))
    if open_cells and table.separator == "," and not shows_commas:
        # Where commas part the cells, the point is the decimal mark unless a cell shows otherwise.
        marks.add(".")
    if len(marks) == 1 and (open_cells or "," in marks):
        yield Fact(f"Decimal mark: {_NAMES[min(marks)]}.")
    elif open_cells:
        column, cell, numeral = open_cells[0]
        place = f"{quote(cell)} in {column.label} (line {column.lines[column.cells.index(cell)]})"
        text = f"{place} is {numeral.point:g} if the decimal mark is a point and {numeral.comma:g} if it is a comma."
        labels = {mark: f"Decimal {name}, so it is {numeral.value(mark):g}" for mark, name in _NAMES.items()}
        yield option_question(f"{text} Which is it?", options, "decimal", labels)
    return "," if marks == {","} else "."


def _witnesses(column: Column, in_workbook: bool) -> dict[str, list[str]]:
    """The cells that can be read with only one of the marks."""
    numerals = [(cell, numeral) for cell, numeral in column.numerals.items() if numeral]
    return {
        # A workbook's own numbers get their point from the reader, and say nothing about typed text.
        ".": [cell for cell, n in numerals if n.comma is None and (n.unit or "," in cell or not in_workbook)],
        ",": [cell for cell, n in numerals if n.point is None],
    }


def _implied_by_grouping(column: Column) -> set[str]:
    """The decimal mark that follows where only one reading of a column's "1,500" makes sense."""
    numerals = [numeral for numeral in column.numerals.values() if numeral]
    plain = [abs(n.value()) for n in numerals if n.point == n.comma and not n.places]
    # Whoever writes 500 without decimals does not write 1.5 as 1.500.
    beside_hundreds = bool(plain) and 100 <= max(plain) < 1000
    marks = set()
    for numeral in numerals:
        if numeral.ambiguous:
            small, large = sorted((abs(numeral.value(".")), abs(numeral.value(","))))
            is_count = column.role in {"devices", "failures", "passes"} and not small.is_integer()
            if column.role.startswith("percent"):
                marks.add("." if abs(numeral.value(".")) == small else ",")
            elif is_count or (beside_hundreds and large % 10 == 0):
                marks.add("." if abs(numeral.value(".")) == large else ",")
    return marks
