"""Which rows count: those that the user keeps, lines that were passed over, and rows that count others again."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from oneshot_core.basics import Ints, Problem, on_lines, quote, quoted, sum_by
from oneshot_core.reading.meaning.amounts import read_count
from oneshot_core.reading.meaning.doubt import Candidate, ask
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.numerals import parse_numeral
from oneshot_core.reading.values.units import unit_or_label
from oneshot_core.reading.values.vocabulary import fold

_DISOWNED = re.compile(rf"do not use|\b({'|'.join(words.VOIDING)})\b|^({'|'.join(words.AVERAGE)})$")
_MOST_REMARKS = 2000


def account_for_lines(table: WorkingTable) -> Changes:
    """Ask about each unused line that looks like data, unless it is a total that the rows bear out."""
    counts = [c for c in table.having("devices", "failures", "passes", "fired", "not_fired") if c.is_numeric]
    totals, rows_added = table.long.table.totals, dict[int, int]()
    for column in (column for column in counts if totals and column.name in table.long.table.columns):
        place, order = table.long.table.columns.index(column.name), np.argsort(column.lines)
        sums = np.append(0, np.nan_to_num(column.array)[order].cumsum())
        ends = np.searchsorted(np.array(column.lines)[order], [line for line, _ in totals]).tolist()
        for (line, cells), start, end in zip(totals, [0, *ends], ends, strict=False):
            if stated := parse_numeral(cells[place]):
                # A total may be that of its block, of the rows above it, or of all rows.
                spans = {sums[end] - sums[start]: end - start, sums[end]: end, sums[-1]: len(order)}
                added = len(order) if table.options.skip_lines else spans.get(stated.value(column.decimal), 0)
                in_file = table.long.file_line(line)
                rows_added[in_file] = min(added, rows_added.get(in_file, added))
                if not added:
                    text = f"The total of {column.label} is given as {quote(cells[place])} (line {line})"
                    yield Note(f"{text}, but the rows add up to {sums[-1]:,.0f}. The rows were used.")
    # A line that merely repeats one row may be data, unless other totals show that the table has them.
    has_totals = max(rows_added.values(), default=0) > 1
    settled = {line for line, added in rows_added.items() if added and has_totals}.union(table.options.skip_lines)
    if unused := {line: text for line, text in table.file.lookalikes if line not in settled}:
        text = f"Passed over, though like the rows of data: {on_lines(unused)}, beginning {quote(unused[min(unused)])}."
        yield from _keep_or_skip(table, f"{text} Is that data?", list(unused))


def _keep_or_skip(table: WorkingTable, text: str, lines: list[int]) -> Changes:
    options = table.options
    kept = replace(options, keep_lines=tuple(dict.fromkeys([*options.keep_lines, *lines])))
    skipped = replace(options, skip_lines=(*options.skip_lines, *lines))
    # A table that was edited is no longer taken from its file, so to keep a line may have had no effect.
    answers = [(label, each) for label, each in (("It is data", kept), ("Leave it out", skipped)) if each != options]
    yield question(text, options, answers)


def apply_filters(table: WorkingTable) -> Changes:
    wanted: dict[Column, dict[str, None]] = {}
    for name, value in table.options.filters:
        if column := (yield from table.find(name)):
            matches = _matching_cells(column, value.strip())
            if not matches:
                yield Problem(
                    f"No row has {quote(value)}. Choose from {quoted(column.counts, 'or')}.", None, column.name
                )
            wanted.setdefault(column, {}).update(dict.fromkeys(matches))
    if not wanted or not all(wanted.values()):
        return
    keep = np.all([[cell in cells for cell in column.cells] for column, cells in wanted.items()], axis=0)
    rule = " and ".join(f"{quote(column.name)} is {quoted(cells, 'or')}" for column, cells in wanted.items())
    if not keep.any():
        yield Problem(f"There is no row where {rule}. Remove a filter.")
        return
    yield Note(f"Only the rows where {rule} were used: {keep.sum():,} of {len(keep):,}.", is_quiet=True)
    for column, cells in wanted.items():
        if "" not in cells and (blank := len(column.cells) - column.counts.total()):
            yield Note(f"Rows left out because {column.label} is empty: {blank:,}.")
    yield from (column.only(np.flatnonzero(keep).tolist()) for column in table.columns)


def _matching_cells(column: Column, value: str) -> list[str]:
    """Text matches in any case. A time or stress matches by value; lots "1.1" and "1.10" stay apart."""
    cells, number = [cell for cell in dict.fromkeys(column.cells) if fold(cell) == fold(value)], parse_numeral(value)
    if number is None or (cells and column.role in {"ignore", "factor"}):
        return cells
    equal = {c: n.unit for c, n in column.numerals.items() if n and column.numbers[c] == number.value(column.decimal)}
    return cells + [
        cell
        for cell, unit in equal.items()
        if not (unit and number.unit) or unit_or_label(unit) == unit_or_label(number.unit)
    ]


def settle_overlapping_rows(table: WorkingTable) -> Changes:
    for column in table.having("ignore"):
        cells = column.counts if not column.chosen and len(column.counts) <= _MOST_REMARKS else ()
        if doubtful := {cell: None for cell in cells if _DISOWNED.search(fold(cell))}:
            lines = on_lines(compress(column.lines, map(doubtful.__contains__, column.cells)))
            text = f"Rows marked {quoted(doubtful)} in {column.label} were counted ({lines})."
            yield Note(f"{text} Exclude any that are not results.")
    tested, failures, mode = map(table.holder, ("devices", "failures", "mode"))
    if mode and tested and failures:
        yield from _merge_modes(mode, tested, table)
    elif mode:
        yield Problem("A row for each way of failing needs the numbers tested and failed.")
    elif tested and failures and failures.is_numeric:
        yield from _ask_about_modes(tested, table)
        yield from _ask_about_subtotals(tested, failures, table)


def _alike_but_for(mode: Column, table: WorkingTable) -> Ints:
    labels = [column for column in table.having("ignore") if column is not mode and column.holds_labels]
    return table.alike("stress", "factor", "start", also=labels)


def _ask_about_modes(tested: Column, table: WorkingTable) -> Changes:
    for column in table.having("ignore"):
        if not column.chosen and column.words & {"mode", "cause", "mechanism", "defect"}:
            group, last = _alike_but_for(column, table), len(column.cells) - 1
            sizes, modes = (numbered(group, each.label_codes).max() for each in (tested, column))
            if group.max() == sizes < modes == last:
                same = Candidate({column: "mode"}, "The same devices: add up their failures")
                text = f"Some rows differ only in {column.label}. Do they count the same devices?"
                yield from ask(table, text, [same, Candidate({column: "ignore"}, "Different devices")])


def _merge_modes(mode: Column, tested: Column, table: WorkingTable) -> Changes:
    """Each group's first row gets the failures of them all."""
    group = _alike_but_for(mode, table)
    first = np.unique(group, return_index=True)[1]
    yield from tested.refuse_rows(tested.array != tested.array[first[group]], "differs within one group. Correct it.")
    for column in table.columns:
        merged = column.only(np.sort(first).tolist())
        if column.role == "failures":
            sums = sum_by(group, np.nan_to_num((yield from read_count(column))))[first.argsort()]
            merged = merged.changed(cells=[f"{count:.0f}" for count in sums])
        yield merged
    yield Note(f"The failures of rows that differ only in {mode.label} were added up.", is_quiet=True)


def _ask_about_subtotals(tested: Column, failures: Column, table: WorkingTable) -> Changes:
    """Ask if the last row of every group adds up the others, though no label says so."""
    group = table.alike("stress", "factor", "start")
    last, is_large = len(group) - 1 - np.unique(group[::-1], return_index=True)[1], np.bincount(group) > 2
    adds_up = all((sum_by(group, c.array) == 2 * c.array[last])[is_large].all() for c in (tested, failures))
    lines = sorted({table.long.file_line(tested.lines[row]) for row in last[is_large]} - {*table.options.keep_lines})
    if adds_up and len(lines) > 1:
        text = f"Each of {on_lines(lines)} adds up the other rows at its time and stress. Is that data?"
        yield from _keep_or_skip(table, text, lines)
