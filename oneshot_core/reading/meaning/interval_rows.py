"""Rows with a start, an end and a count, as Minitab, JMP, R and ReliaSoft hold them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oneshot_core.data import Floats, Ints
from oneshot_core.errors import Problem
from oneshot_core.phrases import on_lines, quote, quoted
from oneshot_core.reading.limits import MAX_CELLS
from oneshot_core.reading.meaning.exact_times import OTHER_TOOL
from oneshot_core.reading.meaning.inspections import Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.options import question
from oneshot_core.reading.records import AT_RISK, SEPARATE, Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.amounts import read_condition, read_count
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.outcome_words import means_failed, outcome_key
from oneshot_core.reading.values.units import AGE_DIMENSIONS, find_unit

# R's Surv(time, time2, event, type = "interval").
_SURVIVED, _EXACT, _LEFT, _INTERVAL = "0", "1", "2", "3"


def assign_interval_roles(columns: Sequence[Column], options: ReadOptions, account: Account) -> bool:
    """Give out the roles of a table of intervals. False if it is not one."""
    start = holder(columns, "start") or _named(columns, words.START, "1")
    end = (holder(columns, "time") if holder(columns, "start") else None) or _named(columns, words.END, "2")
    if start is not None and end is None and start.chosen:
        end = next((c for c in columns if not c.role and c.meaning.kind == "time"), None)
        if end is None:
            account.problems.append(
                Problem(f"{quote(start.name)} starts an interval. Name its end with --column time=COLUMN.")
            )
    if start is None or end is None:
        return False
    others = [column for column in columns if column not in (start, end) and column.role != "ignore"]
    if not start.chosen and any(c.role == "time" or (c.meaning.kind == "time" and not c.meaning.weak) for c in others):
        return False
    is_open = any(_is_open(cell) for cell in {*end.cells})
    # Beside the units at risk, noughts and ones are counts and not states.
    has_at_risk = any("risk" in column.meaning.tokens for column in others)
    counted = any(
        (c.role or c.meaning.kind) in {"failures", "passes"} and c.is_numeric and (has_at_risk or not c.is_yes_no)
        for c in others
    )
    if counted and not is_open and not (start.chosen or start.levels <= end.levels | {0}):
        return False
    start.give("start", start.reason or "Its name says that it is the start of an interval.")
    end.give("time", end.reason or "Its name says that it is the end of an interval.")
    if counted and not is_open:
        return False  # A life table, whose counts are read like any others.
    _assign_state_and_count([column for column in others if not column.role], columns, options, account)
    return True


def read_interval_rows(
    columns: Sequence[Column], keys: Ints, decimal: str, options: ReadOptions, account: Account
) -> Inspections | None:
    start, end, count = _intervals(columns, decimal, account)
    column = holder(columns, "time")
    assert column is not None
    lines, has_failed = np.array(column.lines), np.isfinite(end) & (count > 0)
    faults = {
        "The interval ends before it starts. Correct one of the two.": end < start,
        "The row has neither a start nor an end. Enter one, or delete the row.": np.isinf(end)
        & (start == 0)
        & (count > 0),
    }
    for message, rows in faults.items():
        account.problems += [Problem(message, line, column.name) for line in lines[rows].tolist()]
    if (exact := has_failed & (start == end) & (end > 0)).any():
        message = f"These are exact failure times ({on_lines(lines[exact].tolist())}), but OneShot needs inspections."
        account.problems.append(Problem(f"{message} {OTHER_TOOL}"))
    is_proven = bool((start[has_failed] > 0).any())
    if is_proven and options.counts == SEPARATE:
        line = int(lines[has_failed & (start > 0)][0])
        account.problems.append(
            Problem(
                "The interval starts after zero, so these units were inspected before and are not separate.",
                line,
            )
        )
    if account.blocked:
        return None
    if not is_proven and options.counts in {None, SEPARATE}:
        return Inspections(
            np.arange(len(count)), np.where(np.isinf(end), start, end), count, count * np.isfinite(end), True
        )
    overlapping: list[int] = []
    for way in ways_to_tell_cohorts(keys, columns):
        found = _follow(way, start, end, count)
        if isinstance(found, Inspections):
            account.counts = options.counts or AT_RISK
            account.note_quietly(
                "The same units were inspected again: each row gives when some failed, or were last seen good."
            )
            return found
        overlapping = overlapping or found
    account.problems.append(
        Problem(
            "The intervals overlap irregularly: an inspection of other units falls inside those on "
            f"{on_lines(lines[overlapping].tolist())}. "
            f"Add a column that names each cohort. {OTHER_TOOL.replace('Use', 'Or use')}"
        )
    )
    return None


def _is_open(cell: str) -> bool:
    return not cell or fold(cell) in words.OPEN_END


def _named(columns: Sequence[Column], ends: frozenset[str], number: str) -> Column | None:
    """The one column named for this end of an interval, such as "Start (h)", "Last inspected" or "time2"."""
    found = []
    for column in columns:
        tokens = column.meaning.tokens or set(re.findall(r"\w+", fold(column.name)))
        rest = {token for token in tokens - ends - words.INTERVAL - words.TIME - {number} if not find_unit(token)}
        is_numbered = number in tokens and bool(tokens & (words.TIME | {"t"}))
        is_named = (
            bool(tokens & ends)
            or is_numbered
            or (number == "1" and tokens == {"time"} and any(c.meaning.tokens == {"time", "2"} for c in columns))
        )
        unit = column.meaning.unit
        is_age = unit is None or unit.dimension in AGE_DIMENSIONS
        if is_named and is_age and not rest and not column.role:
            cells = [cell for cell in column.counts if not _is_open(cell)]
            if 2 * sum(map(is_number, cells)) >= len(cells):
                found.append(column)
    return found[0] if len(found) == 1 else None


def _assign_state_and_count(
    free: list[Column], columns: Sequence[Column], options: ReadOptions, account: Account
) -> None:
    for column in free:
        is_state = column.has_outcome_words or (
            column.meaning.kind == "outcome" and "number" not in column.meaning.tokens
        )
        if is_state and not holder(columns, "outcome"):
            column.give("outcome", "It says whether the row's units failed.")
    if holder(columns, "devices") or holder(columns, "failures"):
        return
    numeric = [column for column in free if not column.role and column.is_numeric]
    named = [
        c
        for c in numeric
        if c.meaning.kind in {"devices", "failures", "n", "K"}
        or (
            c.meaning.tokens & words.FREQUENCY
            and not c.meaning.unit
            and c.meaning.kind not in {"stress", "category"}
            and not c.counts_rows
        )
    ]
    doubtful = named or [
        c for c in numeric if c.meaning.kind == "unknown" and all(level.is_integer() for level in c.levels)
    ]
    if len(named) == 1:
        named[0].give("devices", "Its name says that it is the number of units in the row.")
    elif doubtful:
        answers = [(f"{quote(c.name)} is the number of units", options.with_role(c.name, "devices")) for c in doubtful]
        if len(doubtful) == 1:
            answers += [
                (f"It is {label}", options.with_role(doubtful[0].name, role))
                for label, role in (("a stress", "stress"), ("neither", "ignore"))
            ]
        text = f"Does {quoted((c.name for c in doubtful), 'or')} give the number of units in each row?"
        account.questions.append(question(text, options, answers))


def read_starts_and_ends(columns: Sequence[Column], decimal: str, account: Account) -> tuple[Floats, Floats]:
    """An open start is 0, and an open end infinite."""
    starts, ends = holder(columns, "start"), holder(columns, "time")
    assert starts is not None and ends is not None
    meaning = replace(ends.meaning, unit=ends.meaning.unit or starts.meaning.unit)
    if starts.meaning.unit not in {None, meaning.unit}:
        account.problems.append(Problem(f"{quoted([starts.name, ends.name])} are in different units. Use one."))
    # As one column, the two get the same unit.
    cells = ["0" if _is_open(cell) else cell for cell in (*starts.cells, *ends.cells)]
    both = Column(f"{starts.name}” or “{ends.name}", cells, [*starts.lines, *ends.lines], meaning, "time")
    start, end = read_condition(both, decimal, account).reshape(2, -1)
    starts.unit = ends.unit = both.unit
    is_open = np.array([_is_open(cell) for cell in ends.cells])
    return start, np.where(is_open, np.inf, end)


def _intervals(columns: Sequence[Column], decimal: str, account: Account) -> tuple[Floats, Floats, Floats]:
    """Each row's start, its end (infinite for survivors, whose start is when they were last seen), and its count."""
    start, end = read_starts_and_ends(columns, decimal, account)
    counts = holder(columns, "devices") or holder(columns, "failures")
    count = read_count(counts, decimal, account) if counts else np.ones(len(end))
    if counts and counts.role == "failures":
        count += sum(read_count(c, decimal, account) for c in columns if c.role == "failures" and c is not counts)
    if counts is None:
        account.note_quietly("No column gives a number of units, so each row was read as one unit.")
    if state := holder(columns, "outcome"):
        start, end = _by_state(state, start, end, account)
    return start, end, count


def _by_state(state: Column, start: Floats, end: Floats, account: Account) -> tuple[Floats, Floats]:
    keys = np.array([outcome_key(cell) for cell in state.cells], dtype=object)
    if _INTERVAL in keys and set(keys) <= {_SURVIVED, _EXACT, _LEFT, _INTERVAL}:
        ends = np.select([keys == _SURVIVED, keys == _INTERVAL], [np.inf, end], start)
        return np.where(keys == _LEFT, 0.0, start), ends
    verdicts = {
        key: False if key in words.SUSPENDED else True if key in {"interval", "left"} else means_failed(key)
        for key in set(keys)
    }
    complaint = (
        "does not say whether the units failed. Write F or S, or ignore the column if open ends mark the survivors."
    )
    state.report(
        {cell: f"{quote(cell)} {complaint}" for cell in {*state.cells} if verdicts[outcome_key(cell)] is None}, account
    )
    failed = np.array([bool(verdicts[key]) for key in keys])
    for row in np.flatnonzero(failed & np.isinf(end)).tolist():
        account.problems.append(Problem("These units failed, but the interval has no end. Enter it.", state.lines[row]))
    # ReliaSoft's survivors were good at the end time, whatever the row gives as last inspected.
    return np.where(failed | np.isinf(end), start, end), np.where(failed, end, np.inf)


def _follow(keys: Ints, start: Floats, end: Floats, count: Floats) -> Inspections | list[int]:
    """Each row's units at every inspection that they reached; or the rows that span an inspection.

    A condition's inspections are the ages in its rows. If all its failures start at zero and so overlap, its devices
    were separate, and each of its ages is a cohort.
    """
    last_seen, entries, overlapping = np.where(np.isinf(end), start, end), list[Floats](), list[int]()
    order, cohort = keys.argsort(kind="stable"), 0
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        ages = np.unique(np.concatenate([start[rows][start[rows] > 0], last_seen[rows]]))
        before, place = np.append(0.0, ages[:-1]), np.searchsorted(ages, last_seen[rows])
        failed = np.isfinite(end[rows])
        spans = failed & (start[rows] != before[place]) & (count[rows] > 0)
        if spans.any() and not start[rows][failed].any():
            entries.append(np.array([rows, last_seen[rows], 0 * rows, cohort + place, failed, 1 + 0 * rows]))
            cohort += len(ages)
        elif spans.any() or (place + 1).sum() > MAX_CELLS:
            overlapping += rows[spans | ~spans.any()].tolist()
        else:
            owner = np.repeat(np.arange(len(rows)), place + 1)
            step = np.arange(len(owner)) - np.searchsorted(owner, owner)
            is_last = step == place[owner]
            entries.append(
                np.array([rows[owner], ages[step], before[step], cohort + 0 * step, is_last & failed[owner], is_last])
            )
            cohort += 1
    if overlapping:
        return sorted(overlapping)
    row, time, last_good, cohorts, fails, is_own = np.hstack(entries)
    devices = count[row.astype(np.int64)]
    return Inspections(
        row.astype(np.int64), time, devices, devices * fails, True, cohorts.astype(np.int64), last_good, is_own > 0
    )
