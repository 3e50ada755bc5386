"""Deciding whether "1,500" and "1.500" hold a decimal mark or a thousands separator."""

from collections.abc import Sequence
from dataclasses import replace

from oneshot_core.errors import Problem
from oneshot_core.phrases import quote
from oneshot_core.reading.options import question
from oneshot_core.reading.records import DECIMAL_MARKS, Account, Question, ReadOptions, Table
from oneshot_core.reading.values.columns import Column

_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}
_OTHER = {".": ",", ",": "."}


def choose_decimal(columns: Sequence[Column], table: Table, options: ReadOptions, account: Account) -> str:
    """The decimal mark of the columns in use. If the table leaves it open and it matters, ask."""
    in_workbook = table.sheet is not None and table.separator is None
    if options.decimal is not None:
        if options.decimal not in _NAMES:
            account.problems.append(Problem(f"{quote(options.decimal)} is no decimal mark. Use “.” or “,”."))
            return "."
        for column in columns:
            complaint = f"does not fit a decimal {_NAMES[options.decimal]}. Correct it, or choose the other mark."
            against = _witnesses(column, in_workbook)[_OTHER[options.decimal]]
            column.report({cell: f"{quote(cell)} {complaint}" for cell in against}, account)
        account.facts.append(f"Decimal mark: {_NAMES[options.decimal]}, as you chose.")
        return options.decimal

    marks: set[str] = set()
    for column in columns:
        witnesses = _witnesses(column, in_workbook)
        marks.update(mark for mark, cells in witnesses.items() if cells)
        if all(witnesses.values()):
            point, comma = (cells[0] for cells in witnesses.values())
            account.notes.append(
                f"{quote(column.name)} has both {quote(point)} and {quote(comma)}; each was read as written, "
                "with its own decimal mark."
            )
    open_cells = [(c, cell) for c in columns for cell, n in c.numerals.items() if n and n.ambiguous]
    for column in dict.fromkeys(column for column, _ in open_cells):
        marks.update(_implied_by_grouping(column))
    if open_cells and table.separator == "," and (not marks or (marks == {","} and not _commas(columns))):
        # Where commas part the cells, the point is the decimal mark unless a cell shows otherwise.
        marks.add(".")
    if len(marks) == 1:
        (mark,) = marks
        if open_cells or mark == ",":
            account.facts.append(f"Decimal mark: {_NAMES[mark]}.")
        return mark
    if open_cells:
        account.questions.append(_question(*open_cells[0], options))
    return "."


def _commas(columns: Sequence[Column]) -> bool:
    return any(_witnesses(column, in_workbook=False)[","] for column in columns)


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


def _question(column: Column, cell: str, options: ReadOptions) -> Question:
    numeral = column.numerals[cell]
    assert numeral is not None
    readings = {mark: f"{numeral.value(mark):g}" for mark in _NAMES}
    line = column.lines[column.cells.index(cell)]
    return question(
        f"{quote(cell)} in {quote(column.name)} (line {line}) is {readings['.']} if the decimal mark is a "
        f"point and {readings[',']} if it is a comma. Which is it?",
        options,
        [
            (f"Decimal {name}, so it is {readings[mark]}", replace(options, decimal=mark))
            for mark, name in _NAMES.items()
        ],
    )
