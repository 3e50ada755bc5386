"""A table of text to validated data, with an account of every choice made. The stages, in their order."""

from collections.abc import Iterator
from dataclasses import replace

from oneshot_core.basics import InputError, Ints, Problem, quote, sentence_case
from oneshot_core.reading.layout.headers import names_time_and_result, padded
from oneshot_core.reading.layout.wide_tables import as_long_table
from oneshot_core.reading.limits import MAX_PROBLEMS, TOO_MANY_ROWS
from oneshot_core.reading.meaning import ages, device_logs, groups, interval_rows, roles, selection, sizes, stresses
from oneshot_core.reading.meaning.amounts import choose_decimal
from oneshot_core.reading.meaning.doubt import offers
from oneshot_core.reading.meaning.earlier_storage import check_storage
from oneshot_core.reading.meaning.groups import Conditions, Inspections
from oneshot_core.reading.meaning.readout_counts import read_readout_counts
from oneshot_core.reading.meaning.results import read_results
from oneshot_core.reading.meaning.shot_roles import ask_if_threshold, pick_shot_roles, refuse_other_options
from oneshot_core.reading.meaning.shots import read_shots
from oneshot_core.reading.meaning.spare_counts import settle_spare_counts
from oneshot_core.reading.meaning.steps import Read, ask_if_stepped
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import (
    DETECT_ALL,
    SEPARATE,
    ColumnReading,
    Fact,
    Note,
    Question,
    Reading,
    ReadOptions,
    Table,
)
from oneshot_core.reading.values.columns import Column, columns_called
from oneshot_core.reading.values.vocabulary import unique_names
from oneshot_core.table.data import MAX_ROWS, OneShotData

MAX_VALUES_LISTED = 50
FIRST_ROWS = 5


def interpret(table: Table, options: ReadOptions = DETECT_ALL) -> Reading:
    """Work out what each column holds and read the rows. Faults are returned, never raised."""
    tidied, slipped = _tidied(table, options)
    working = _working_table(tidied, options).after(roles.check_options, refuse_other_options)
    data, inspections, has_intervals = None, None, False
    if not working.is_blocked:
        working, has_intervals = _give_roles(working)
    # Taken before the filters, so that the other values stay on offer.
    listed = {c.name: tuple(c.counts) for c in working.columns if len(c.counts) <= MAX_VALUES_LISTED}
    if not working.is_blocked:
        working, inspections, data = _read_rows(working, has_intervals)
    return Reading(
        tuple(_column_reading(column, listed.get(column.name, ())) for column in working.columns),
        tuple(fact.text for fact in working.said(Fact)),
        _problems(working, slipped),
        tuple(working.said(Question)),
        None if slipped or working.is_blocked else data,
        row_a_device=bool(data and inspections and inspections.merges),
        counts=inspections.counts if inspections else SEPARATE,
        is_rearranged=bool(working.long.stride),
        offers=tuple(offers(working)),
    )


def _give_roles(table: WorkingTable) -> tuple[WorkingTable, bool]:
    """The table with its roles and derived columns, and whether its rows are intervals."""
    # A role may be meant for a column that is yet to be worked out.
    postponed = [pair for pair in table.long.roles if len(columns_called(table.columns, pair[0])) != 1]
    table = table.plus(roles.take_choices(table, [pair for pair in table.long.roles if pair not in postponed]))
    if table.options.is_threshold:
        table = table.after(stresses.fill_down, stresses.extract_conditions, ages.mark_calendar_years)
        table = table.plus(roles.take_choices(table, postponed)).after(roles.refuse_shared_roles)
        return pick_shot_roles(table).after(stresses.assign_stresses, stresses.offer_fill_down), False
    table = table.after(stresses.fill_down, sizes.split_pairs, sizes.add_stated_size, stresses.extract_conditions)
    table = table.after(ages.mark_calendar_years, ages.name_dates, ages.derive_age)
    if not table.said(Question):
        table = table.plus(roles.take_choices(table, postponed))
    table = table.after(roles.refuse_shared_roles)
    table, has_intervals = table.and_value(interval_rows.name_ends(table))
    if has_intervals:
        return table.after(interval_rows.name_state, interval_rows.name_count, stresses.assign_stresses), True
    table = table.after(interval_rows.doubt_unnamed_start)
    if not table.is_blocked and (asked := table.after(ask_if_threshold)).is_blocked:
        return asked.after(stresses.assign_stresses), False
    table = roles.pick_by_name(table)
    table = table.until_blocked(roles.ask_for_missing, sizes.add_starting_sizes)
    if not table.is_blocked:
        table = settle_spare_counts(table.after(ages.settle_bands))
    return table.after(stresses.assign_stresses, stresses.offer_fill_down), False


def _read_rows(table: WorkingTable, has_intervals: bool) -> tuple[WorkingTable, Inspections | None, OneShotData | None]:
    """Read the cells and form the groups. It goes on past a bad cell, so that all are listed at once."""
    table = table.after(stresses.refuse_too_many, stresses.attach_units, choose_decimal)
    if table.said(Question):
        return table, None, None
    table = table.after(selection.check_totals, selection.apply_filters)
    table = table if has_intervals else table.after(selection.settle_overlapping_rows)
    table, conditions = table.and_value(groups.read_conditions(table))
    read = _read_shots if table.options.is_threshold else _read_intervals if has_intervals else _read_counts
    unread, (table, inspections) = table, read(table, conditions)
    if asked := list(ask_if_stepped(unread, conditions, None if table.is_blocked else inspections, read)):
        return unread.plus(asked), None, None
    table = table.after(check_storage)
    if table.is_blocked or inspections is None:
        return table, inspections, None
    try:
        table, data = table.and_value(groups.form_groups(table, conditions, inspections))
    except InputError as error:
        return table.plus(error.problems or [Problem(error.summary)]), inspections, None
    return table, inspections, data


def _cohort_keys(table: WorkingTable, conditions: Conditions) -> Ints:
    return conditions.series if table.options.steps else conditions.keys


def _read_shots(table: WorkingTable, conditions: Conditions) -> Read:
    return table.and_value(read_shots(table, conditions.keys))


def _read_intervals(table: WorkingTable, conditions: Conditions) -> Read:
    table, rows = table.and_value(interval_rows.read_intervals(table))
    if table.is_blocked:
        return table, None
    keys = _cohort_keys(table, conditions)
    return table.and_value(interval_rows.follow_intervals(table, keys, conditions.keys, rows))


def _read_counts(table: WorkingTable, conditions: Conditions) -> Read:
    table, rows = table.and_value(read_results(table))
    keys = _cohort_keys(table, conditions)
    followed, may_follow = None, not table.is_blocked and table.options.counts != SEPARATE
    if may_follow and rows.merges:
        table, followed = table.and_value(device_logs.read_serial_log(table, keys, conditions.keys, rows))
    elif may_follow:
        table, followed = table.and_value(read_readout_counts(table, keys, rows))
    if rows.has_verdicts and followed is None:
        table = table.plus(device_logs.doubt_exact_times(table, keys, rows))
    return table, followed or rows


def _tidied(table: Table, options: ReadOptions) -> tuple[Table, list[Problem]]:
    """The table's non-blank rows, each as wide as the header, and those whose cells have slipped."""
    width = len(table.columns)
    rows, lines, slipped = [], [], []
    misaligned, accepted = set(map(tuple, table.misaligned)), set(options.keep_lines)
    # Rows added in an editor may have come without line numbers.
    after = max(table.lines, default=0) + 1
    for line, cells in zip([*table.lines, *range(after, after + len(table.rows))], table.rows, strict=False):
        row = tuple(map(str.strip, cells))
        if not any(row):
            continue
        if any(row[width:]) or (misaligned and row in misaligned and line not in accepted):
            message = f"The cells {quote(' | '.join(filter(None, row)))} do not line up with the header."
            slipped.append(Problem(f"{message} Look for a missing cell, or a number split at a comma or space.", line))
        rows.append(padded(row, width)[:width])
        lines.append(line)
    return replace(table, columns=unique_names(table.columns), rows=tuple(rows), lines=tuple(lines)), slipped


def _working_table(file: Table, options: ReadOptions) -> WorkingTable:
    long = as_long_table(file, options.roles)
    quiet = (Note(note, is_quiet=True) for note in file.layout_notes)
    remarks = [*map(Fact, file.facts), *map(Note, file.cautions), *quiet, *long.remarks]
    rows, lines, units = long.table.rows, long.table.lines, dict(long.table.units)
    if not rows or not file.columns:
        remarks.append(Problem("The table has no rows of data. Add one for each group or device."))
    elif len(rows) > MAX_ROWS:
        remarks.append(Problem(TOO_MANY_ROWS))
        rows, lines = (), ()
    columns = tuple(
        Column.named(name, long.labels.get(name, quote(name)), units.get(name, ""), [r[place] for r in rows], lines)
        for place, name in enumerate(long.table.columns)
    )
    return WorkingTable(file, long, options, columns, tuple(remarks))


def _column_reading(column: Column, values: tuple[str, ...]) -> ColumnReading:
    may_filter = column.role in {"ignore", "factor", "stress", "time", "outcome"} or not column.is_numeric
    return ColumnReading(
        column.name,
        column.role or "ignore",
        column.reason or "There are no rows to judge it by.",
        column.unit or (column.meaning.unit.symbol if column.meaning.unit else ""),
        values if may_filter or column.is_yes_no else (),
        tuple(column.cells[:FIRST_ROWS]),
        in_doubt=column.is_in_doubt,
        is_open=column.is_open,
        is_source=column.is_source,
    )


def _problems(table: WorkingTable, slipped: list[Problem]) -> tuple[Problem, ...]:
    """The problems in order of the file's lines. A row that is bad as a whole is reported only once."""
    origins = {column.name: column.origin for column in table.columns if column.origin}
    said = table.said(Problem)
    found = [Problem(sentence_case(p.message), p.line, origins.get(p.column or "", p.column)) for p in said]
    whole_rows = [*slipped, *map(table.long.in_file, _other_headers(table, found))]
    bad_lines = {problem.line for problem in whole_rows}
    in_cells = (problem for problem in dict.fromkeys(map(table.long.in_file, found)) if problem.line not in bad_lines)
    problems = sorted([*whole_rows, *in_cells], key=lambda problem: problem.line or 0)
    if (more := len(problems) - MAX_PROBLEMS) > 0:
        problems[MAX_PROBLEMS:] = [Problem(f"There are {more:,} more problems. Mend these first.")]
    return tuple(_on_its_sheet(problem, table.file) for problem in problems)


def _on_its_sheet(problem: Problem, file: Table) -> Problem:
    for sheet, offset in reversed(file.offsets):
        if problem.line and problem.line > offset:
            return replace(problem, message=f"{problem.message} It is row {problem.line - offset} of {quote(sheet)}.")
    return problem


def _other_headers(table: WorkingTable, problems: list[Problem]) -> Iterator[Problem]:
    """Bad rows that head a second table. Merely deleting one would put its rows under the wrong names."""
    bad_lines = {problem.line for problem in problems[:MAX_PROBLEMS]}
    message = (
        "This is the header of a second table, with other columns or units. "
        "Bring its rows into the columns and units of the first, or delete them along with it."
    )
    for line, row in zip(table.long.table.lines, table.long.table.rows, strict=True):
        if line in bad_lines and names_time_and_result(row):
            yield Problem(message, line)
