"""A table of text to validated data, with an account of every choice made."""

from collections.abc import Sequence

import numpy as np

from oneshot_core.categories import Category, require_few_levels
from oneshot_core.data import MAX_ROWS, MAX_STRESSES, Floats, OneShotData, distinct_rows, sum_by
from oneshot_core.errors import InputError, Problem
from oneshot_core.phrases import on_lines, quote, quoted
from oneshot_core.reading.layout.header_search import Header
from oneshot_core.reading.limits import MAX_PROBLEMS, TOO_MANY_ROWS
from oneshot_core.reading.meaning.labels import holds_labels, pooled_column, read_factor
from oneshot_core.reading.meaning.results import RowCounts, read_results
from oneshot_core.reading.meaning.roles import assign_roles
from oneshot_core.reading.meaning.selection import apply_filters, check_totals
from oneshot_core.reading.meaning.stresses import assign_stresses, doubt_notes
from oneshot_core.reading.records import DETECT_ALL, Account, ColumnReading, Reading, ReadOptions, Table
from oneshot_core.reading.values.amounts import attach_unit_columns, read_condition
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.decimal_mark import choose_decimal

MAX_VALUES_LISTED = 50


def interpret(table: Table, options: ReadOptions = DETECT_ALL) -> Reading:
    """Work out what each column holds and read the rows. Faults are returned, never raised."""
    account = Account(facts=list(table.facts), notes=list(table.cautions))
    columns = _columns(table, options, account)
    data = None
    # Taken before the filters, so that the other values stay on offer.
    values = [tuple(c.counts) if len(c.counts) <= MAX_VALUES_LISTED else () for c in columns]
    if columns and columns[0].cells:
        # Slipped rows should not keep the faults in other rows from being listed.
        slipped, account.problems = account.problems, []
        assign_roles(columns, options, account)
        assign_stresses(columns, options, account)
        if not account.blocked:
            data = _read_rows(columns, table, options, account)
        slipped += _other_headers(columns, account)
        bad_lines = {problem.line for problem in slipped}
        account.problems = slipped + [problem for problem in account.problems if problem.line not in bad_lines]
    readings = tuple(
        ColumnReading(
            column.name,
            column.role or "ignore",
            column.reason or "There are no rows to judge it by.",
            column.unit or (column.meaning.unit.symbol if column.meaning.unit else ""),
            listed
            if column.role in {"ignore", "factor", "stress", "time", "outcome"}
            or column.is_yes_no
            or not column.is_numeric
            else (),
        )
        for column, listed in zip(columns, values, strict=True)
    )
    problems = sorted(account.problems, key=lambda problem: problem.line or 0)
    if len(problems) > MAX_PROBLEMS:
        more = len(problems) - MAX_PROBLEMS
        problems[MAX_PROBLEMS:] = [Problem(f"There are {more:,} more problems. Mend these first.")]
    data = None if account.blocked else data
    return Reading(
        readings, tuple(account.facts), tuple(problems), tuple(account.questions), data, account.row_a_device
    )


def _columns(table: Table, options: ReadOptions, account: Account) -> list[Column]:
    """The table's non-blank rows, column by column."""
    width = len(table.columns)
    rows, lines = [], []
    misaligned, accepted = set(map(tuple, table.misaligned)), set(options.keep_lines)
    # Rows added in an editor may have come without line numbers.
    after = max(table.lines, default=0) + 1
    for line, cells in zip([*table.lines, *range(after, after + len(table.rows))], table.rows, strict=False):
        row = tuple(map(str.strip, cells))
        if not any(row):
            continue
        if any(row[width:]) or (misaligned and row in misaligned and line not in accepted):
            message = (
                f"The cells {quote(' | '.join(filter(None, row)))} do not line up with the header. "
                "Look for a missing cell, or for a number that was split at its comma or space."
            )
            account.problems.append(Problem(message, line))
        rows.append(row if len(row) == width else (row + ("",) * width)[:width])
        lines.append(line)
    if not rows or not width:
        account.problems.append(Problem("The table has no rows of data. Add one for each group or device."))
    elif len(rows) > MAX_ROWS:
        account.problems.append(Problem(TOO_MANY_ROWS))
        rows, lines = [], []
    units = dict(table.units)
    return [
        Column.named(name, units.get(name, ""), [row[place] for row in rows], lines)
        for place, name in enumerate(table.columns)
    ]


def _other_headers(columns: list[Column], account: Account) -> list[Problem]:
    """Bad rows that head a second table. Merely deleting one would put its rows under the wrong names."""
    bad_lines = {problem.line for problem in account.problems[:MAX_PROBLEMS]}
    message = (
        "This is the header of a second table, with other columns or units. "
        "Bring its rows into the columns and units of the first, or delete them along with it."
    )
    rows = (
        (line, tuple(column.cells[place] for column in columns))
        for place, line in enumerate(columns[0].lines)
        if line in bad_lines
    )
    return [Problem(message, line) for line, row in rows if Header(row, (), 0, 1, heads_data=True).complete]


def _read_rows(columns: list[Column], table: Table, options: ReadOptions, account: Account) -> OneShotData | None:
    conditions = [column for role in ("time", "stress") for column in columns if column.role == role]
    if len(conditions) - 1 > MAX_STRESSES:
        names = quoted(column.name for column in conditions[1:])
        message = f"There are {len(conditions) - 1} stresses: {names}. Ignore some; the most is {MAX_STRESSES}."
        account.problems.append(Problem(message))
        return None
    attach_unit_columns(columns)
    numeric = [column for column in columns if column.role not in {"ignore", "outcome", "factor"}]
    decimal = choose_decimal(numeric, table, options, account)
    if account.questions:
        return None
    check_totals(columns, table, decimal, account)
    apply_filters(columns, decimal, options, account)
    values = np.column_stack([read_condition(column, decimal, account) for column in conditions])
    results = read_results(columns, table, decimal, options, account)
    factors = [read_factor(column, account) for column in columns if column.role == "factor"]
    account.notes.extend(doubt_notes(columns))
    if account.blocked:
        return None
    labelled = [column for column in columns if column.role == "ignore" and holds_labels(column)]
    try:
        return _build(conditions, values, factors, labelled, results, account)
    except InputError as error:
        account.problems.extend(error.problems or [Problem(error.summary)])
        return None


def _build(
    conditions: Sequence[Column],
    values: Floats,
    factors: Sequence[Category],
    labelled: Sequence[Column],
    results: RowCounts,
    account: Account,
) -> OneShotData:
    require_few_levels(factors)
    time, *stresses = conditions
    lines, used = np.array(time.lines, dtype=np.int64), results.devices > 0
    if not used.any():
        raise InputError("Every row has 0 devices tested. Enter the numbers tested.")
    if not used.all():
        account.notes.append(f"Rows with 0 devices tested were set aside ({on_lines(lines[~used].tolist())}).")
    rows, devices, failures = np.flatnonzero(used), results.devices[used], results.failures[used]
    account.row_a_device = results.per_device
    if results.per_device:
        first, group = distinct_rows(np.column_stack([values, *(factor.codes for factor in factors)])[used])
        # The groups keep the order of their first rows.
        rows, group = rows[np.sort(first)], first.argsort().argsort()[group]
        account.facts.append(f"{devices.sum():,.0f} devices were grouped by their conditions into {len(rows):,}.")
    else:
        group = np.arange(len(rows))
        account.facts.append(f"Each row is a group; there are {len(rows):,}.")
    pooled = (pooled_column(column, used, group, devices, failures) for column in labelled)
    return OneShotData(
        time=values[rows, 0],
        devices=sum_by(group, devices),
        failures=sum_by(group, failures),
        stresses=values[rows, 1:],
        lines=lines[rows],
        stress_names=tuple(column.name for column in stresses),
        stress_units=tuple(column.unit for column in stresses),
        time_name=time.name,
        time_unit=time.unit,
        notes=tuple(account.notes),
        quiet_notes=tuple(account.quiet_notes),
        factors=tuple(factor.take(rows) for factor in factors),
        pooled_columns=tuple(filter(None, pooled)),
    )
