"""A table of text to validated data, with an account of every choice made."""

import re
from dataclasses import replace

import numpy as np

from oneshot_core.data import MAX_ROWS, MAX_STRESSES, Ints, OneShotData, distinct_rows
from oneshot_core.errors import InputError, Problem
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.layout.header_search import Header
from oneshot_core.reading.layout.wide_tables import LongTable, as_long_table
from oneshot_core.reading.limits import MAX_PROBLEMS, TOO_MANY_ROWS
from oneshot_core.reading.meaning.ages import derive_age, settle_bands
from oneshot_core.reading.meaning.exact_times import refuse_exact_times
from oneshot_core.reading.meaning.groups import form_groups
from oneshot_core.reading.meaning.inspections import ASK_COUNTS, Inspections
from oneshot_core.reading.meaning.interval_rows import assign_interval_roles, read_interval_rows
from oneshot_core.reading.meaning.labels import read_factor
from oneshot_core.reading.meaning.overlapping_rows import settle_overlapping_rows
from oneshot_core.reading.meaning.pairs import add_stated_size, split_pairs
from oneshot_core.reading.meaning.readout_counts import read_readout_counts
from oneshot_core.reading.meaning.results import read_results
from oneshot_core.reading.meaning.roles import apply_choices, assign_roles, check_options, holder
from oneshot_core.reading.meaning.selection import apply_filters, check_totals
from oneshot_core.reading.meaning.serial_logs import read_serial_log
from oneshot_core.reading.meaning.spare_counts import confirm_shared_total, settle_spare_counts
from oneshot_core.reading.meaning.stresses import assign_stresses, doubt_notes
from oneshot_core.reading.meaning.worded_conditions import extract_conditions, fill_down, offer_to_fill_down
from oneshot_core.reading.records import DETECT_ALL, SEPARATE, Account, ColumnReading, Reading, ReadOptions, Table
from oneshot_core.reading.values.amounts import attach_unit_columns, read_condition
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.decimal_mark import choose_decimal
from oneshot_core.reading.values.units import AGE_DIMENSIONS, find_unit

MAX_VALUES_LISTED = 50
FIRST_ROWS = 5
_NOT_AMOUNTS = {"ignore", "outcome", "factor", "serial", "made", "tested_on", "mode"}
_YEARS_AND_MONTHS = re.compile(r"(?i)\by+[.,:]m+\b")


def interpret(table: Table, options: ReadOptions = DETECT_ALL) -> Reading:
    """Work out what each column holds and read the rows. Faults are returned, never raised."""
    account = Account(facts=list(table.facts), notes=list(table.cautions))
    for note in table.layout_notes:
        account.note_quietly(note)
    table = _tidied(table, options, account)
    long = as_long_table(table, options, account)
    columns = _columns(long.table, account)
    data, listed = None, dict[Column, tuple[str, ...]]()
    if columns and columns[0].cells:
        # Slipped rows should not keep the faults in other rows from being listed.
        slipped, account.problems = account.problems, []
        has_intervals = _give_roles(columns, long, options, account)
        # Taken before the filters, so that the other values stay on offer.
        listed = {column: tuple(column.counts) for column in columns if len(column.counts) <= MAX_VALUES_LISTED}
        if not account.blocked:
            data = _read_rows(columns, long, has_intervals, options, account)
        slipped += map(long.in_file, _other_headers(columns, account))
        bad_lines = {problem.line for problem in slipped}
        found = dict.fromkeys(map(long.in_file, account.problems))
        account.problems = slipped + [problem for problem in found if problem.line not in bad_lines]
    readings = tuple(_column_reading(column, listed.get(column, ())) for column in columns)
    problems = sorted(account.problems, key=lambda problem: problem.line or 0)
    if len(problems) > MAX_PROBLEMS:
        more = len(problems) - MAX_PROBLEMS
        problems[MAX_PROBLEMS:] = [Problem(f"There are {more:,} more problems. Mend these first.")]
    data = None if account.blocked else data
    return Reading(
        readings,
        tuple(account.facts),
        tuple(problems),
        tuple(account.questions),
        data,
        account.row_a_device,
        account.counts,
        is_rearranged=bool(long.stride),
    )


def _give_roles(columns: list[Column], long: LongTable, options: ReadOptions, account: Account) -> bool:
    """Also adds the columns that others imply. Returns whether the rows are intervals."""
    check_options(options, account)
    if account.blocked:
        return False
    # A role may be meant for a column that is yet to be worked out.
    postponed = apply_choices(columns, [pair for pair in options.roles if pair[0] not in long.left_out], Account())
    if options.fill_down:
        fill_down(columns, account)
    split_pairs(columns, long.table.captions, options, account)
    add_stated_size(columns, long.table.captions, account)
    extract_conditions(columns, account)
    derive_age(columns, options, account)
    if not account.questions:
        apply_choices(columns, postponed, account)
    has_intervals = assign_interval_roles(columns, options, account)
    if not has_intervals:
        assign_roles(columns, options, account)
    if not (has_intervals or account.blocked):
        settle_bands(columns, options, account)
        settle_spare_counts(columns, options, account)
        confirm_shared_total(columns, long.shared, options, account)
    assign_stresses(columns, options, account)
    if not (has_intervals or options.fill_down or options.filters):
        offer_to_fill_down(columns, options, account)
    return has_intervals


def _column_reading(column: Column, values: tuple[str, ...]) -> ColumnReading:
    may_filter = column.role in {"ignore", "factor", "stress", "time", "outcome"} or not column.is_numeric
    return ColumnReading(
        column.name,
        column.role or "ignore",
        column.reason or "There are no rows to judge it by.",
        column.unit or (column.meaning.unit.symbol if column.meaning.unit else ""),
        values if may_filter or column.is_yes_no else (),
        tuple(column.cells[:FIRST_ROWS]),
        in_doubt=bool(doubt_notes([column])),
        is_open=column.is_open,
        is_source=column.is_source,
    )


def _tidied(table: Table, options: ReadOptions, account: Account) -> Table:
    """The table's non-blank rows, each as wide as the header."""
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
    return replace(table, rows=tuple(rows), lines=tuple(lines))


def _columns(table: Table, account: Account) -> list[Column]:
    rows, lines = table.rows, table.lines
    if not rows or not table.columns:
        account.problems.append(Problem("The table has no rows of data. Add one for each group or device."))
    elif len(rows) > MAX_ROWS:
        account.problems.append(Problem(TOO_MANY_ROWS))
        rows, lines = (), ()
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


def _read_rows(
    columns: list[Column], long: LongTable, has_intervals: bool, options: ReadOptions, account: Account
) -> OneShotData | None:
    table = long.table
    conditions = [column for role in ("time", "stress") for column in columns if column.role == role]
    if len(conditions) - 1 > MAX_STRESSES:
        names = quoted(column.name for column in conditions[1:])
        message = f"There are {len(conditions) - 1} stresses: {names}. Ignore some; the most is {MAX_STRESSES}."
        account.problems.append(Problem(message))
        return None
    attach_unit_columns(columns)
    numeric = [column for column in columns if column.role not in _NOT_AMOUNTS and not column.is_derived]
    decimal = choose_decimal(numeric, table, options, account)
    if account.questions:
        return None
    check_totals(columns, table, decimal, account)
    apply_filters(columns, decimal, options, account)
    if not has_intervals:
        settle_overlapping_rows(columns, options, account)
    time, *stresses = conditions
    if _YEARS_AND_MONTHS.search(time.name):
        account.notes.append(f"{quote(time.name)} was read as decimal numbers, not as years and months.")
    values = (
        np.array([read_condition(column, decimal, account) for column in stresses])
        .reshape(len(stresses), len(time.cells))
        .T
    )
    factors = [read_factor(column, account) for column in columns if column.role == "factor"]
    keys = distinct_rows(np.column_stack([np.nan_to_num(values), *(factor.codes for factor in factors)]))[1]
    if has_intervals:
        inspections = read_interval_rows(columns, keys, decimal, options, account)
    else:
        inspections = _read_counts(columns, table, keys, decimal, options, account)
    account.notes.extend(doubt_notes(columns))
    tested = holder(columns, "devices")
    if (
        long.runs_over_time
        and tested
        and tested.name in long.shared
        and account.counts == SEPARATE
        and not options.counts
    ):
        account.notes.append(f"{quote(tested.name)} was read as so many different devices at each time. {ASK_COUNTS}")
    if account.blocked or inspections is None:
        return None
    try:
        data = form_groups(columns, values, factors, inspections, account)
    except InputError as error:
        account.problems.extend(error.problems or [Problem(error.summary)])
        return None
    return replace(data, counts_confirmed=options.counts is not None, time_unit=_time_unit(data, options, account))


def _time_unit(data: OneShotData, options: ReadOptions, account: Account) -> str:
    if not options.time_unit:
        return data.time_unit
    unit = find_unit(options.time_unit)
    if unit is None or unit.dimension not in AGE_DIMENSIONS:
        message = f"{quote(options.time_unit)} is no unit of time. Use s, min, h, days, weeks, months, years or cycles."
        account.problems.append(Problem(message))
    elif find_unit(data.time_unit) not in {None, unit}:
        account.problems.append(
            Problem(f"The file gives its times in {data.time_unit}, not {unit.symbol}. Name no unit.")
        )
    return unit.symbol if unit else ""


def _read_counts(
    columns: list[Column], table: Table, keys: Ints, decimal: str, options: ReadOptions, account: Account
) -> Inspections:
    time_column = holder(columns, "time")
    assert time_column is not None
    time, counts = (
        read_condition(time_column, decimal, account),
        read_results(columns, table, decimal, options, account),
    )
    if counts.per_device:
        repeated = read_serial_log(columns, keys, time, counts, options, account)
        if counts.has_verdicts and repeated is None:
            refuse_exact_times(columns, keys, time, counts.failures, options, account)
    else:
        repeated = read_readout_counts(columns, keys, time, counts, decimal, options, account)
    return repeated or Inspections(np.arange(len(time)), time, counts.devices, counts.failures, counts.per_device)
