"""Rows that count the devices of other rows again, or that the lab has disowned."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

from oneshot_core.errors import Problem
from oneshot_core.phrases import on_lines, quote, quoted
from oneshot_core.reading.meaning.labels import holds_labels
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.folding import fold

_AVERAGES = {"mean", "average", "avg", "mittelwert", "moyenne", "promedio"}
_MOST_REMARKS = 2000


def settle_overlapping_rows(columns: Sequence[Column], options: ReadOptions, account: Account) -> None:
    _note_disowned_rows(columns, account)
    tested, failures = holder(columns, "devices"), holder(columns, "failures")
    if mode := holder(columns, "mode"):
        if tested and failures:
            _merge_modes(mode, tested, columns, account)
        else:
            account.problems.append(Problem("A row for each way of failing needs the numbers tested and failed."))
    elif tested and failures and failures.is_numeric:
        _ask_about_modes(tested, columns, options, account)
        _refuse_subtotals(tested, failures, columns, account)


def _rows_by_group(columns: Sequence[Column], labels: Sequence[Column] = ()) -> list[list[int]]:
    conditions = [column.cells for column in columns if column.role in {"time", "stress", "factor", "start"}]
    groups = defaultdict(list)
    for row, key in enumerate(zip(*conditions, *(column.cells for column in labels), strict=True)):
        groups[key].append(row)
    return list(groups.values())


def _labels(columns: Sequence[Column], but: Column) -> list[Column]:
    return [column for column in columns if column.role == "ignore" and column is not but and holds_labels(column)]


def _ask_about_modes(tested: Column, columns: Sequence[Column], options: ReadOptions, account: Account) -> None:
    for column in columns:
        if (
            column.role != "ignore"
            or column.chosen
            or not column.meaning.tokens & {"mode", "cause", "mechanism", "defect"}
        ):
            continue
        shared = [rows for rows in _rows_by_group(columns, _labels(columns, column)) if len(rows) > 1]
        if shared and all(
            len({column.cells[r] for r in rows}) == len(rows) and len({tested.cells[r] for r in rows}) == 1
            for rows in shared
        ):
            answers = [
                ("The same devices: add up their failures", options.with_role(column.name, "mode")),
                ("Different devices", options.with_role(column.name, "ignore")),
            ]
            text = f"Some rows differ only in {quote(column.name)}. Do they count the same devices?"
            account.questions.append(question(text, options, answers))
            column.is_open = True


def _merge_modes(mode: Column, tested: Column, columns: Sequence[Column], account: Account) -> None:
    """Each group's first row gets the failures of them all."""
    groups, counts = _rows_by_group(columns, _labels(columns, mode)), [c for c in columns if c.role == "failures"]
    faults = [
        (tested, rows[-1], "differs within one group") for rows in groups if len({tested.cells[r] for r in rows}) > 1
    ]
    faults += [(c, row, "is not a count") for c in counts for row, cell in enumerate(c.cells) if not cell.isdecimal()]
    account.problems += [
        Problem(f"{quote(c.cells[row])} {why}. Correct it.", c.lines[row], c.name) for c, row, why in faults
    ]
    if faults:
        return
    lines = [mode.lines[rows[0]] for rows in groups]
    for column in columns:
        if column in counts:
            column.set_cells([str(sum(int(column.cells[row]) for row in rows)) for rows in groups], lines)
        else:
            column.set_cells([column.cells[rows[0]] for rows in groups], lines)
    account.note_quietly(f"The failures of rows that differ only in {quote(mode.name)} were added up.")


def _refuse_subtotals(tested: Column, failures: Column, columns: Sequence[Column], account: Account) -> None:
    """Whatever it is called, a last row that adds up the others of every group is no further group."""
    groups = [rows for rows in _rows_by_group(columns) if len(rows) > 2]

    def adds_up(column: Column, rows: list[int]) -> bool:
        return column.rough[rows[-1]] == sum(column.rough[row] or 0 for row in rows[:-1])

    if len(groups) > 1 and all(adds_up(tested, rows) and adds_up(failures, rows) for rows in groups):
        message = "This row adds up the others at its time and stress. Delete it, or filter it out."
        account.problems += [Problem(message, tested.lines[rows[-1]]) for rows in groups]


def _note_disowned_rows(columns: Sequence[Column], account: Account) -> None:
    for column in columns:
        if column.role != "ignore" or column.chosen or len(column.counts) > _MOST_REMARKS:
            continue
        doubtful = [
            cell
            for cell in column.counts
            if fold(cell) in _AVERAGES
            or "do not use" in fold(cell)
            or words.VOIDING.intersection(re.findall(r"\w+", fold(cell)))
        ]
        if doubtful:
            lines = compress(column.lines, map(set(doubtful).__contains__, column.cells))
            account.notes.append(
                f"Rows marked {quoted(doubtful)} in {quote(column.name)} were counted ({on_lines(lines)}). "
                "Exclude any that are not results."
            )
