"""Which rows count: the user's filters, rows that count others again, and the file's own totals."""

import re
from bisect import bisect_left
from itertools import accumulate, compress

from oneshot_core.basics import Problem, on_lines, quote, quoted
from oneshot_core.reading.layout.headers import cell_at
from oneshot_core.reading.meaning.doubt import Candidate, ask
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.numerals import parse_numeral
from oneshot_core.reading.values.units import unit_or_label
from oneshot_core.reading.values.vocabulary import fold

_AVERAGES = {"mean", "average", "avg", "mittelwert", "moyenne", "promedio"}
_CONDITIONS = ("time", "stress", "factor", "start")
_DISOWNED = re.compile(rf"do not use|\b({'|'.join(sorted(words.VOIDING))})\b")
_MOST_REMARKS = 2000


def apply_filters(table: WorkingTable) -> Changes:
    wanted: dict[Column, dict[str, None]] = {}
    for name, value in table.options.filters:
        if column := (yield from table.find(name)):
            matches = _matching_cells(column, value.strip())
            if not matches:
                message = f"No row has {quote(value)}. Choose from {quoted(column.counts, 'or')}."
                yield Problem(message, column=column.name)
            wanted.setdefault(column, {}).update(dict.fromkeys(matches))
    if not wanted or not all(wanted.values()):
        return
    tests = ([cell in cells for cell in column.cells] for column, cells in wanted.items())
    keep = list(map(all, zip(*tests, strict=True)))
    rule = " and ".join(f"{quote(column.name)} is {quoted(cells, 'or')}" for column, cells in wanted.items())
    if not any(keep):
        yield Problem(f"There is no row where {rule}. Remove a filter.")
        return
    yield Note(f"Only the rows where {rule} were used: {sum(keep):,} of {len(keep):,}.", is_quiet=True)
    for column, cells in wanted.items():
        if "" not in cells and (blank := len(column.cells) - column.counts.total()):
            yield Note(f"Rows left out because {column.label} is empty: {blank:,}.")
    rows = list(compress(range(len(keep)), keep))
    yield from (column.only(rows) for column in table.columns)


def _matching_cells(column: Column, value: str) -> list[str]:
    """Text matches in any case. A time or stress matches by value; lots "1.1" and "1.10" stay apart."""
    folded = fold(value)
    cells = [cell for cell in dict.fromkeys(column.cells) if fold(cell) == folded]
    number, decimal = parse_numeral(value), column.decimal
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


def check_totals(table: WorkingTable) -> Changes:
    """Note a totals row that is the sum neither of all rows, nor of those above it, nor of its block."""
    totals = table.long.table.totals
    for place, column in enumerate(table.columns):
        if (
            not totals
            or column.role not in {"devices", "failures", "passes", "fired", "not_fired"}
            or not column.is_numeric
        ):
            continue
        rows = sorted(zip(column.lines, (value or 0.0 for value in column.rough), strict=True))
        lines, sums = [line for line, _ in rows], [0.0, *accumulate(value for _, value in rows)]
        wrong, previous = {}, 0.0
        for line, cells in totals:
            above = sums[bisect_left(lines, line)]
            stated = parse_numeral(cell_at(cells, place))
            if stated and stated.value(column.decimal) not in {sums[-1], above, above - previous}:
                wrong[line] = cells[place]
            previous = above
        if wrong:
            yield Note(
                f"The total of {column.label} is given as {quoted(wrong.values())} "
                f"({on_lines(wrong)}), which the rows do not bear out; they add up to {sums[-1]:,.0f}. "
                "The rows were used."
            )


def settle_overlapping_rows(table: WorkingTable) -> Changes:
    yield from _note_disowned_rows(table)
    tested, failures, mode = map(table.holder, ("devices", "failures", "mode"))
    if mode and tested and failures:
        yield from _merge_modes(mode, tested, table)
    elif mode:
        yield Problem("A row for each way of failing needs the numbers tested and failed.")
    elif tested and failures and failures.is_numeric:
        yield from _ask_about_modes(tested, table)
        yield from _refuse_subtotals(tested, failures, table)


def _rows_but_for(mode: Column, table: WorkingTable) -> list[list[int]]:
    labels = [column for column in table.having("ignore") if column is not mode and column.holds_labels]
    return table.rows_by(*_CONDITIONS, also=labels)


def _ask_about_modes(tested: Column, table: WorkingTable) -> Changes:
    for column in table.having("ignore"):
        if column.chosen or not column.words & {"mode", "cause", "mechanism", "defect"}:
            continue
        shared = [rows for rows in _rows_but_for(column, table) if len(rows) > 1]
        sizes_agree = all(len({tested.cells[row] for row in rows}) == 1 for rows in shared)
        if shared and sizes_agree and all(len({column.cells[row] for row in rows}) == len(rows) for rows in shared):
            same = Candidate({column: "mode"}, "The same devices: add up their failures")
            text = f"Some rows differ only in {column.label}. Do they count the same devices?"
            yield from ask(table, text, [same, Candidate({column: "ignore"}, "Different devices")])


def _merge_modes(mode: Column, tested: Column, table: WorkingTable) -> Changes:
    """Each group's first row gets the failures of them all."""
    groups = _rows_but_for(mode, table)
    uneven = tested.only([rows[-1] for rows in groups if len({tested.cells[row] for row in rows}) > 1])
    problems = list(uneven.refuse(dict.fromkeys(uneven.cells, "differs within one group. Correct it.")))
    for column in table.having("failures"):
        problems += column.refuse({c: "is not a count. Correct it." for c in column.cells if not c.isdecimal()})
    if problems:
        yield from problems
        return
    for column in table.columns:
        merged = column.only([rows[0] for rows in groups])
        if column.role == "failures":
            merged = merged.changed(cells=[str(sum(int(column.cells[row]) for row in rows)) for rows in groups])
        yield merged
    yield Note(f"The failures of rows that differ only in {mode.label} were added up.", is_quiet=True)


def _refuse_subtotals(tested: Column, failures: Column, table: WorkingTable) -> Changes:
    """Refuse unlabelled subtotals: a last row in every group that adds up the others."""
    groups = [rows for rows in table.rows_by(*_CONDITIONS) if len(rows) > 2]

    def adds_up(column: Column, rows: list[int]) -> bool:
        return column.rough[rows[-1]] == sum(column.rough[row] or 0 for row in rows[:-1])

    if len(groups) > 1 and all(adds_up(tested, rows) and adds_up(failures, rows) for rows in groups):
        message = "This row adds up the others at its time and stress. Delete it, or filter it out."
        yield from (Problem(message, tested.lines[rows[-1]]) for rows in groups)


def _note_disowned_rows(table: WorkingTable) -> Changes:
    for column in table.having("ignore"):
        cells = column.counts if not column.chosen and len(column.counts) <= _MOST_REMARKS else ()
        if doubtful := {cell: None for cell in cells if fold(cell) in _AVERAGES or _DISOWNED.search(fold(cell))}:
            lines = on_lines(compress(column.lines, map(doubtful.__contains__, column.cells)))
            text = f"Rows marked {quoted(doubtful)} in {column.label} were counted ({lines})."
            yield Note(f"{text} Exclude any that are not results.")
