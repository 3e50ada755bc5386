"""Which rows count: the user's filters, and the check of the file's own totals."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, compress

from oneshot_core.errors import Problem
from oneshot_core.phrases import on_lines, quote, quoted
from oneshot_core.reading.records import Account, ReadOptions, Table
from oneshot_core.reading.values.columns import Column, find_column
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.numerals import parse_numeral
from oneshot_core.reading.values.units import unit_or_label


def apply_filters(columns: Sequence[Column], decimal: str, options: ReadOptions, account: Account) -> None:
    wanted: dict[Column, dict[str, None]] = {}
    for name, value in options.filters:
        if column := find_column(columns, name, account):
            matches = _matching_cells(column, value.strip(), decimal)
            if not matches:
                message = f"No row has {quote(value)}. Choose from {quoted(column.counts, 'or')}."
                account.problems.append(Problem(message, column=column.name))
            wanted.setdefault(column, {}).update(dict.fromkeys(matches))
    if not wanted or not all(wanted.values()):
        return
    tests = ([cell in cells for cell in column.cells] for column, cells in wanted.items())
    keep = list(map(all, zip(*tests, strict=True)))
    rule = " and ".join(f"{quote(column.name)} is {quoted(cells, 'or')}" for column, cells in wanted.items())
    if not any(keep):
        account.problems.append(Problem(f"There is no row where {rule}. Remove a filter."))
        return
    account.note_quietly(f"Only the rows where {rule} were used: {sum(keep):,} of {len(keep):,}.")
    for column, cells in wanted.items():
        if "" not in cells and (blank := len(column.cells) - column.counts.total()):
            account.notes.append(f"Rows left out because {quote(column.name)} is empty: {blank:,}.")
    lines = list(compress(columns[0].lines, keep))
    for column in columns:
        column.set_cells(list(compress(column.cells, keep)), lines)


def _matching_cells(column: Column, value: str, decimal: str) -> list[str]:
    """Text matches in any case. A time or stress matches by value; lots "1.1" and "1.10" stay apart."""
    folded = fold(value)
    cells = [cell for cell in dict.fromkeys(column.cells) if fold(cell) == folded]
    number = parse_numeral(value)
    if number is None or (cells and column.role in {"ignore", "factor"}):
        return cells
    same = [
        cell
        for cell, numeral in column.numerals.items()
        if numeral
        and numeral.value(decimal) == number.value(decimal)
        and (not (number.unit and numeral.unit) or unit_or_label(number.unit) == unit_or_label(numeral.unit))
    ]
    return list(dict.fromkeys(cells + same))


def check_totals(columns: Sequence[Column], table: Table, decimal: str, account: Account) -> None:
    """Note a totals row that is the sum neither of all rows, nor of those above it, nor of its block."""
    for place, column in enumerate(columns):
        if not table.totals or column.role not in {"devices", "failures", "passes"} or not column.is_numeric:
            continue
        values = {cell: numeral.value(decimal) for cell, numeral in column.numerals.items() if numeral}
        rows = sorted(zip(column.lines, (values.get(cell, 0.0) for cell in column.cells), strict=True))
        lines, sums = [line for line, _ in rows], [0.0, *accumulate(value for _, value in rows)]
        wrong, previous = {}, 0.0
        for line, cells in table.totals:
            above = sums[bisect_left(lines, line)]
            stated = parse_numeral(cells[place]) if place < len(cells) else None
            if stated and stated.value(decimal) not in {sums[-1], above, above - previous}:
                wrong[line] = cells[place]
            previous = above
        if wrong:
            account.notes.append(
                f"The total of {quote(column.name)} is given as {quoted(wrong.values())} "
                f"({on_lines(wrong)}), which the rows do not bear out; they add up to {sums[-1]:,.0f}. "
                "The rows were used."
            )
