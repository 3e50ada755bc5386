"""A table of text to validated data, with an account of every choice made. The stages, in their order."""

from dataclasses import replace

from oneshot_core.basics import InputError, Problem, on_lines, quote, sentence_case
from oneshot_core.reading import limits, records
from oneshot_core.reading.layout.headers import names_time_and_result, padded
from oneshot_core.reading.layout.wide_tables import as_long_table
from oneshot_core.reading.meaning import ages, device_logs, doubt, groups, roles, selection, shots, sizes, stresses
from oneshot_core.reading.meaning import interval_rows as intervals
from oneshot_core.reading.meaning.amounts import choose_decimal
from oneshot_core.reading.meaning.readout_counts import read_readout_counts
from oneshot_core.reading.meaning.results import read_results
from oneshot_core.reading.meaning.steps import Read, Reader, ask_if_stepped
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import ColumnReading, Fact, Note, Question, Reading, ReadOptions, Row, Table
from oneshot_core.reading.values.columns import Column, columns_called
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.vocabulary import unique_names
from oneshot_core.table.data import MAX_ROWS, OneShotData

_MOST_VALUES, _MOST_REFUSED, _FIRST_ROWS = 50, 12, 5
_SLIPPED = "do not line up with the header. Look for a missing cell, or a number split at a comma or space."
_NO_ROWS = "The table has no rows of data. Add one for each group or device."
_SECOND_HEADER = (
    "This is the header of a second table, with other columns or units. "
    "Bring its rows into the columns and units of the first, or leave them out along with it (--skip-line)."
)


def interpret(table: Table, options: ReadOptions = records.DETECT_ALL) -> Reading:
    """Work out what each column holds and read the rows. Faults are returned, never raised."""
    tidied, slipped = _tidied(table, options)
    is_cut, read = len(tidied.rows) < sum(map(any, table.rows)), None
    working = _working_table(tidied, options, is_cut).after(roles.check_options)
    if not working.is_blocked:
        working, read = _give_roles(working)
    # Taken before the filters, so that the other values stay on offer.
    listed = {c.name: tuple(c.counts) for c in working.columns if len(c.counts) <= _MOST_VALUES}
    data, inspections, before = None, None, working.count_lines()
    if read and not working.is_blocked:
        working, inspections, data = _read_rows(working, read)
    used = len(tidied.rows) - before + working.count_lines()
    return Reading(
        tuple(_column_reading(column, listed.get(column.name, ()), working) for column in working.columns),
        tuple(fact.text for fact in working.said(Fact)),
        _problems(working, slipped),
        tuple(working.said(Question)),
        None if slipped else data,
        row_a_device=bool(data and inspections and inspections.merges),
        counts=inspections.counts if inspections else records.SEPARATE,
        is_rearranged=bool(working.long.stride),
        offers=tuple(doubt.offers(working)),
        account=_account(table, options, used),
    )


def _give_roles(table: WorkingTable) -> tuple[WorkingTable, Reader]:
    """The table with its roles and derived columns, and the reader for its kind of rows."""
    # A role may be meant for a column that is yet to be worked out.
    postponed = [pair for pair in table.long.roles if len(columns_called(table.columns, pair[0])) != 1]
    table = table.plus(roles.take_choices(table, [pair for pair in table.long.roles if pair not in postponed]))
    table = table.plus(stresses.put_values_for_texts(table, table.columns))
    table = table.after(stresses.fill_down, sizes.split_pairs, sizes.add_stated_size, stresses.extract_conditions)
    table = table.plus(stresses.put_values_for_texts(table, [column for column in table.columns if column.origin]))
    table = table.after(ages.mark_calendar_years)
    if not table.options.is_threshold:
        table = table.after(ages.derive_age)
    if not table.said(Question):
        table = table.plus(roles.take_choices(table, postponed))
    table = table.after(roles.refuse_shared_roles)
    if table.options.is_threshold:
        return shots.pick_shot_roles(table).after(stresses.assign_stresses, stresses.offer_fill_down), _read_shots
    table, has_intervals = table.and_value(intervals.name_ends(table))
    if has_intervals:
        return table.after(intervals.name_state, intervals.name_count, stresses.assign_stresses), _read_intervals
    doubted = table.until_blocked(intervals.doubt_unnamed_start, shots.ask_if_threshold)
    # Until the kind of test is settled, questions about its columns would only confuse.
    table = doubted if doubted.remarks != table.remarks else roles.pick_by_name(table)
    table = table.until_blocked(roles.ask_for_missing, sizes.add_starting_sizes, sizes.confirm_shared_total)
    table = table.until_blocked(ages.settle_bands)
    return table.after(stresses.assign_stresses, stresses.offer_fill_down), _read_counts


def _read_rows(table: WorkingTable, read: Reader) -> tuple[WorkingTable, groups.Inspections | None, OneShotData | None]:
    """Read the cells and form the groups. It goes on past a bad cell, so that all are listed at once."""
    table = table.after(stresses.check_stresses, stresses.attach_units, choose_decimal)
    if table.said(Question):
        return table, None, None
    table = table.after(selection.account_for_lines, selection.apply_filters)
    table = table if read is _read_intervals else table.after(selection.settle_overlapping_rows)
    table, conditions = table.and_value(groups.read_conditions(table))
    unread, (table, inspections) = table, read(table, conditions)
    if asked := list(ask_if_stepped(unread, conditions, None if table.is_blocked else inspections, read)):
        return unread.plus(asked), None, None
    table = table.after(groups.check_storage)
    table = table if table.said(Question) else table.after(doubt.ask_about_unused)
    if table.is_blocked or inspections is None:
        return table, inspections, None
    try:
        table, data = table.and_value(groups.form_groups(table, conditions, inspections))
    except InputError as error:
        return table.plus(error.problems or [Problem(error.summary)]), inspections, None
    return table, inspections, data


def _read_shots(table: WorkingTable, conditions: groups.Conditions) -> Read:
    table, rows = table.and_value(read_results(table))
    return table.and_value(shots.in_firing_order(table, conditions.keys, rows))


def _read_intervals(table: WorkingTable, conditions: groups.Conditions) -> Read:
    table, rows = table.and_value(intervals.read_intervals(table))
    keys = conditions.series if table.options.steps else conditions.keys
    return (table, None) if table.is_blocked else table.and_value(intervals.follow(table, keys, conditions.keys, rows))


def _read_counts(table: WorkingTable, conditions: groups.Conditions) -> Read:
    table, rows = table.and_value(read_results(table))
    keys, followed = conditions.series if table.options.steps else conditions.keys, None
    if not table.is_blocked and table.options.counts != records.SEPARATE:
        serials = device_logs.read_serial_log(table, keys, conditions.keys, rows)
        table, followed = table.and_value(serials if rows.merges else read_readout_counts(table, keys, rows))
    return (table, followed) if followed else (table.plus(device_logs.doubt_exact_times(table, keys, rows)), rows)


def _tidied(table: Table, options: ReadOptions) -> tuple[Table, list[Problem]]:
    """The table's non-blank rows but those left out, each as wide as the header; and those whose cells have slipped."""
    width, rows, slipped = len(table.columns), {}, []
    misaligned, accepted, skipped = set(map(tuple, table.misaligned)), {*options.keep_lines}, {*options.skip_lines}
    # Rows added in an editor may have come without line numbers.
    after = max(table.lines, default=0) + 1
    for line, cells in zip([*table.lines, *range(after, after + len(table.rows))], table.rows, strict=False):
        if any(row := tuple(map(str.strip, cells))) and line not in skipped:
            rows[line] = row if len(row) == width else padded(row, width)[:width]
            if any(row[width:]) or (misaligned and row in misaligned and line not in accepted):
                slipped.append(Problem(f"The cells {quote(' | '.join(filter(None, row)))} {_SLIPPED}", line))
    # Without its header, a second table would be read under the names and units of the first.
    for line, following, row in zip(table.lines, table.lines[1:], table.rows, strict=False) if skipped else ():
        if line in skipped and following not in skipped and _is_a_header(row):
            slipped.append(Problem(_SECOND_HEADER, line))
    if unknown := skipped.difference(table.lines, (line for line, _ in table.skipped)):
        slipped.append(Problem(f"The table has no row on {on_lines(sorted(unknown))} to leave out (--skip-line)."))
    return replace(table, columns=unique_names(table.columns), rows=tuple(rows.values()), lines=tuple(rows)), slipped


def _is_a_header(row: Row) -> bool:
    return names_time_and_result(row) and not any(map(is_number, row))


def _working_table(file: Table, options: ReadOptions, is_cut: bool) -> WorkingTable:
    """`is_cut` says that the user left out rows that would otherwise have been read."""
    long, quiet = as_long_table(file, options.roles), (Note(text, is_quiet=True) for text in file.layout_notes)
    remarks = [*map(Fact, file.facts), *map(Note, file.cautions), *quiet, *long.remarks]
    if options.skip_lines:
        remarks.append(Note(f"Left out on request: {on_lines(sorted(options.skip_lines))}.", is_quiet=not is_cut))
    rows, lines, units = long.table.rows, long.table.lines, dict(long.table.units)
    if not rows or not file.columns or len(rows) > MAX_ROWS:
        remarks.append(Problem(limits.TOO_MANY_ROWS if rows else _NO_ROWS))
        rows, lines = (), ()
    columns = tuple(
        Column.named(name, long.labels.get(name, quote(name)), units.get(name, ""), [r[place] for r in rows], lines)
        for place, name in enumerate(long.table.columns)
    )
    return WorkingTable(file, long, options, columns, tuple(remarks))


def _account(table: Table, options: ReadOptions, used: int) -> str:
    totals = {line for line, _ in table.totals}
    like_rows = sum(line not in totals or line in options.skip_lines for line, _ in table.lookalikes)
    left_out, others = sum(map(any, table.rows)) + like_rows - used, len(table.skipped) - like_rows
    rest = f" Titles, totals and comments: {others:,}." if others else ""
    return f"Rows read: {used:,}; left out: {left_out:,}.{rest}"


def _column_reading(column: Column, values: tuple[str, ...], table: WorkingTable) -> ColumnReading:
    may_filter = column.role in {"ignore", "factor", "stress", "time", "outcome"} or not column.is_numeric
    bad_lines = {problem.line for problem in table.said(Problem) if problem.column == column.name}
    cells = zip(column.cells, column.lines, strict=True) if bad_lines else ()
    texts = (cell for cell, line in cells if line in bad_lines)
    refused = tuple(cell for cell in dict.fromkeys(texts) if column.role == "outcome" or cell not in column.numbers)
    return ColumnReading(
        column.name,
        column.role or "ignore",
        column.reason or "There are no rows to judge it by.",
        column.unit or (column.meaning.unit.symbol if column.meaning.unit else ""),
        values if may_filter or column.is_yes_no else (),
        tuple(column.cells[:_FIRST_ROWS]),
        in_doubt=bool(column.doubt),
        is_open=column.is_open,
        is_source=column.is_source,
        refused=refused if len(refused) <= _MOST_REFUSED else (),
    )


def _problems(table: WorkingTable, slipped: list[Problem]) -> tuple[Problem, ...]:
    """The problems in order of the file's lines. A row that is bad as a whole is reported only once."""
    origins, long = {column.name: column.origin for column in table.columns if column.origin}, table.long
    said = table.said(Problem)
    found = [Problem(sentence_case(p.message), p.line, origins.get(p.column or "", p.column)) for p in said]
    rows = dict(zip(long.table.lines, long.table.rows, strict=True)) if found else {}
    headers = {p.line for p in found[: limits.MAX_PROBLEMS] if _is_a_header(rows.get(p.line or 0, ()))}
    whole_rows = [*slipped, *(long.in_file(Problem(_SECOND_HEADER, line)) for line in headers)]
    bad_lines = {problem.line for problem in whole_rows if problem.line}
    in_cells = (problem for problem in dict.fromkeys(map(long.in_file, found)) if problem.line not in bad_lines)
    problems = sorted([*whole_rows, *in_cells], key=lambda problem: problem.line or 0)
    if (more := len(problems) - limits.MAX_PROBLEMS) > 0:
        problems[limits.MAX_PROBLEMS :] = [Problem(f"There are {more:,} more problems. Mend these first.")]
    return tuple(_on_its_sheet(problem, table.file) for problem in problems)


def _on_its_sheet(problem: Problem, file: Table) -> Problem:
    for sheet, offset in reversed(file.offsets):
        if problem.line and problem.line > offset:
            return replace(problem, message=f"{problem.message} It is row {problem.line - offset} of {quote(sheet)}.")
    return problem
