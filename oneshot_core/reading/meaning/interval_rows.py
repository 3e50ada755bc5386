"""Rows with a start, an end and a count, as Minitab, JMP, R and ReliaSoft hold them."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from oneshot_core.basics import Floats, Ints, Problem, listing, on_lines, quoted
from oneshot_core.reading.limits import MAX_CELLS
from oneshot_core.reading.meaning.amounts import read_condition, read_count
from oneshot_core.reading.meaning.doubt import Candidate, ask, each
from oneshot_core.reading.meaning.groups import Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.roles import OTHER_TOOL
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.records import AT_RISK, SEPARATE, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.units import AGE_DIMENSIONS, find_unit
from oneshot_core.reading.values.verdicts import means_failed, outcome_key
from oneshot_core.reading.values.vocabulary import fold

# R's Surv(time, time2, event, type = "interval").
_SURVIVED, _EXACT, _LEFT, _INTERVAL = "0", "1", "2", "3"
_NO_AGE, _RUN_OF_NINES = re.compile(r"[-−](1|9+)([.,]0*)?"), re.compile(r"9{4,}([.,]0*)?")
# Each row's start, end and units. Survivors have an infinite end, and start when they were last seen.
Intervals = tuple[Floats, Floats, Floats]


def name_ends(table: WorkingTable) -> Finds[bool]:
    """Give out the start and the end. Returns whether the rows are intervals, and not counts at each time."""
    start = table.holder("start") or _named(table, words.START, "1")
    end = (table.holder("time") if table.holder("start") else None) or _named(table, words.END, "2")
    if start is not None and end is None and start.chosen:
        end = next(iter(table.free("time")), None)
        if end is None:
            text = f"{start.label} starts an interval. Which column ends it?"
            yield from ask(table, text, each(table.free(), "time"))
    if start is None or end is None:
        return False
    others = [column for column in table.columns if column not in (start, end) and column.role != "ignore"]
    if not start.chosen and any(c.role == "time" or (c.kind == "time" and not c.meaning.weak) for c in others):
        return False
    # Beside the units at risk, noughts and ones are counts and not states.
    has_at_risk = any("risk" in column.words for column in others)
    is_life_table = not _open_cells(end) and any(
        c.taken_for in {"failures", "passes"} and c.is_numeric and (has_at_risk or not c.is_yes_no) for c in others
    )
    if is_life_table and not (start.chosen or start.levels <= end.levels | {0}):
        return False
    yield start.given("start", start.reason or "Its name says that it is the start of an interval.")
    yield end.given("time", end.reason or "Its name says that it is the end of an interval.")
    return not is_life_table


def doubt_unnamed_start(table: WorkingTable) -> Changes:
    """Ask whether two columns of ages are intervals, if each row starts where another ends."""
    if table.holder("start"):
        return
    ends = table.having("time") or table.free("time") or table.free("unknown")
    for start, end in product(table.free("unknown", "time"), ends):
        begins = start.levels - {0}
        is_earlier = start.cells != end.cells and not (start.array > end.array)[end.array > 0].any()
        if len(begins) > 1 and begins <= end.levels and is_earlier:
            text = f"{start.label} holds earlier values of {end.label}. Is each row an interval between the two?"
            interval = Candidate({start: "start"} if end.chosen else {start: "start", end: "time"})
            yield from ask(table, text, [interval, *each([start], "time", "stress", "ignore")])
            return


def _open_cells(column: Column) -> set[str]:
    return {cell for cell in {*column.cells} if not cell or fold(cell) in words.OPEN_END or _NO_AGE.fullmatch(cell)}


def _named(table: WorkingTable, ends: frozenset[str], number: str) -> Column | None:
    """The one column named for this end of an interval, such as "Start (h)", "Last inspected" or "time2"."""
    found = []
    for column in table.free():
        tokens = column.words or set(re.findall(r"\w+", fold(column.name)))
        rest = {token for token in tokens - ends - words.INTERVAL - words.TIME - {number} if not find_unit(token)}
        is_numbered = number in tokens and bool(tokens & (words.TIME | {"t"}))
        is_first = number == "1" and tokens == {"time"} and any(c.words == {"time", "2"} for c in table.columns)
        is_age = column.meaning.unit is None or column.meaning.unit.dimension in AGE_DIMENSIONS
        if (tokens & ends or is_numbered or is_first) and is_age and not rest:
            cells = column.counts.keys() - _open_cells(column)
            if 2 * sum(map(is_number, cells)) >= len(cells):
                found.append(column)
    return found[0] if len(found) == 1 else None


def _state_failed(key: str) -> bool | None:
    if key in words.SUSPENDED | {"r", "rc"}:
        return False
    return True if key in words.LEFT_CENSORED | words.IN_INTERVAL | {"exact"} else means_failed(key)


def name_state(table: WorkingTable) -> Changes:
    for column in table.free() if not table.holder("outcome") else ():
        is_named = column.kind == "outcome" and "number" not in column.words
        states = set(map(outcome_key, column.counts))
        # Left, centre and right alone may as well be positions.
        is_spelled = set(map(_state_failed, states)) == {True, False} and states - {"left", "right", "l", "c", "r"}
        if is_named or is_spelled or column.has_outcome_words:
            yield column.given("outcome", "It says whether the row's units failed.")
            return


def name_count(table: WorkingTable) -> Changes:
    if table.holder("devices", "failures"):
        return
    numeric = [column for column in table.free() if column.is_numeric]
    plain = [c for c in numeric if not (c.meaning.unit or c.kind in {"stress", "category"} or c.counts_rows)]
    tallies = [column for column in plain if column.words & words.FREQUENCY]
    named = [column for column in numeric if column.kind in {"devices", "failures", "n", "K"} or column in tallies]
    if len(named) == 1 and _may_lack_failures(named[0], table):
        text = f"No column says how many of {named[0].label} failed. Add one, unless all of them did."
        yield from ask(table, text, [Candidate({named[0]: "devices"}, "Each row's units all failed in its interval")])
    elif len(named) == 1:
        yield named[0].given("devices", "Its name says that it is the number of units in the row.")
    elif named:
        text = f"Does {listing((c.label for c in named), 'or')} give the number of units in each row?"
        none = Candidate(dict.fromkeys(named, "ignore"), "No, each row is one unit")
        yield from ask(table, text, [*each(named, "devices", "stress"), none])


def _may_lack_failures(count: Column, table: WorkingTable) -> bool:
    """Whether this may be a life table whose column of failures is missing or empty."""
    if table.holder("outcome") or count.kind == "failures":
        return False
    has_empty_result = any(not column.counts for column in table.free("failures", "passes"))
    has_survivors = bool(_open_cells(table.required("time")))
    return "risk" in count.words or (not has_survivors and (has_empty_result or bool(count.words & words.TESTED)))


def read_starts_and_ends(table: WorkingTable) -> Finds[tuple[Floats, Floats]]:
    """An open start is 0, and an open end infinite."""
    starts, ends = table.required("start"), table.required("time")
    meaning = replace(ends.meaning, unit=ends.meaning.unit or starts.meaning.unit)
    if starts.meaning.unit not in {None, meaning.unit}:
        yield Problem(f"{starts.label} and {ends.label} are in different units. Use one.", column=starts.name)
    # As one column, the two get the same unit.
    marks = _open_cells(starts) | _open_cells(ends)
    cells = ["0" if cell in marks else cell for cell in (*starts.cells, *ends.cells)]
    name, lines = f"{starts.name}” or “{ends.name}", [*starts.lines, *ends.lines]
    ages, unit = yield from read_condition(
        ends.changed(name=name, label=f"“{name}”", cells=cells, lines=lines, meaning=meaning)
    )
    yield from (starts.changed(unit=unit), ends.changed(unit=unit))
    if negative := sorted(filter(is_number, marks)):
        yield Note(f"{quoted(negative)} was read as an open end of its interval.", is_quiet=True)
    start, end = ages.reshape(2, -1)
    return start, np.where([cell in marks for cell in ends.cells], np.inf, end)


def read_intervals(table: WorkingTable) -> Finds[Intervals]:
    start, end = yield from read_starts_and_ends(table)
    counts = table.having("devices") or table.having("failures")
    units = np.zeros(len(end)) if counts else np.ones(len(end))
    for column in counts:
        units += yield from read_count(column)
    if not counts:
        yield Note("No column gives a number of units, so each row was read as one unit.", is_quiet=True)
    ends = table.required("time")
    if state := table.holder("outcome"):
        start, end = yield from _by_state(state, start, end)
    elif nines := [cell for cell in ends.counts if _RUN_OF_NINES.fullmatch(cell)]:
        yield Note(f"Units that end at {quoted(nines)} were counted as failed. If they survived, write * there.")
    lines, has_failed = np.array(ends.lines), np.isfinite(end) & (units > 0)
    faults = {
        "The interval ends before it starts. Correct one of the two, or write * for no end.": end < start,
        "The row has neither a start nor an end. Enter one, or delete the row.": np.isinf(end) & (start == 0),
    }
    for message, rows in faults.items():
        yield from (Problem(message, line, ends.name) for line in lines[rows & (units != 0)].tolist())
    if (exact := has_failed & (start == end) & (end > 0)).any():
        message = f"These are exact failure times ({on_lines(lines[exact].tolist())}), but OneShot needs inspections."
        yield Problem(f"{message} {OTHER_TOOL}")
    if table.options.counts == SEPARATE and len(later := lines[has_failed & (start > 0)]):
        message = "The interval starts after zero, so these units were inspected before and are not separate."
        yield Problem(message, int(later[0]))
    return start, end, units


def _by_state(state: Column, start: Floats, end: Floats) -> Finds[tuple[Floats, Floats]]:
    keys = np.array([outcome_key(cell) for cell in state.cells], dtype=object)
    if _INTERVAL in keys and set(keys) <= {_SURVIVED, _EXACT, _LEFT, _INTERVAL}:
        ends = np.select([keys == _SURVIVED, keys == _INTERVAL], [np.inf, end], start)
        return np.where(keys == _LEFT, 0.0, start), ends
    verdicts = {key: _state_failed(key) for key in set(keys)}
    remedy = "Write F or S, or ignore the column if open ends mark the survivors."
    is_unclear = np.array([verdicts[key] is None for key in keys])
    yield from state.refuse_rows(is_unclear, f"does not say whether the units failed. {remedy}")
    failed = np.array([bool(verdicts[key]) for key in keys])
    # A left-censored row has one age, by which its units had failed. Some programs write it as the start, or twice.
    has_one_age = np.isin(keys, list(words.LEFT_CENSORED)) & (start > 0) & (np.isinf(end) | (start == end))
    start, end = np.where(has_one_age, 0.0, start), np.where(has_one_age, start, end)
    yield from state.refuse_rows(failed & np.isinf(end), "says that they failed, but there is no end. Enter it.")
    # ReliaSoft's survivors were good at the end time, whatever the row gives as last inspected.
    return np.where(failed | np.isinf(end), start, end), np.where(failed, end, np.inf)


def follow(table: WorkingTable, keys: Ints, own_keys: Ints, intervals: Intervals) -> Finds[Inspections | None]:
    """Rows with one of `keys` may be a cohort. `own_keys` also tell the stresses apart, where those change in steps."""
    start, end, units = intervals
    has_failed = np.isfinite(end) & (units > 0)
    if not start[has_failed].any() and table.options.counts in {None, SEPARATE}:
        return Inspections(np.arange(len(units)), np.where(np.isinf(end), start, end), units, units * has_failed, True)
    overlapping: list[int] = []
    for way in ways_to_tell_cohorts(keys, table):
        found = _follow(way, *intervals)
        if isinstance(found, Inspections) and table.options.steps:
            found = _with_stress_of_each_step(found, own_keys, end)
        if isinstance(found, Inspections):
            if table.options.steps and not np.isin(found.time[found.last_good == 0], end).all():
                yield Note("No row gives the stress from time 0, so it was taken to be that of the first row after.")
            text = "The same units were inspected again: each row gives when some failed, or were last seen good."
            yield Note(text, is_quiet=True)
            return replace(found, counts=table.options.counts or AT_RISK)
        overlapping = overlapping or found
    starts = table.required("start")
    if table.options.steps:
        yield Problem(
            f"The rows do not give one stress at each time ({on_lines(starts.lines[row] for row in overlapping)}). "
            "Give every interval a row, with 0 if none failed, and name each cohort in a column.",
            column=starts.name,
        )
        return None
    yield Problem(
        "The intervals overlap irregularly: an inspection of other units falls inside those on "
        f"{on_lines(starts.lines[row] for row in overlapping)}. "
        f"Add a column that names each cohort. {OTHER_TOOL.replace('Use', 'Or use')}",
        column=starts.name,
    )
    return None


def _with_stress_of_each_step(found: Inspections, stress: Ints, end: Floats) -> Inspections | list[int]:
    """The inspections with the row whose stress held until each; or the rows that leave that unclear."""
    assert found.cohort is not None
    assert found.is_own is not None
    inspection, stress_row = numbered(found.cohort, found.time), found.row.copy()
    for cohort in np.unique(found.cohort):
        entries = np.flatnonzero(found.cohort == cohort)
        own = entries[found.is_own[entries]]
        closed, survivors = own[np.isfinite(end[found.row[own]])], own[np.isinf(end[found.row[own]])]
        known = closed if len(closed) else survivors
        known = known[inspection[known].argsort(kind="stable")]
        rows, last = found.row[known], len(known) - 1
        # The nearest rows that end at or after each inspection, and at or before it, must agree.
        after = rows[np.searchsorted(inspection[known], inspection[entries]).clip(max=last)]
        before = rows[(np.searchsorted(inspection[known], inspection[entries], "right") - 1).clip(min=0)]
        stress_row[entries] = after
        # Survivors may be listed at the stress that they left, or at the one that came next.
        following = rows[np.searchsorted(inspection[known], inspection[survivors], "right").clip(max=last)]
        listed = stress[found.row[survivors]]
        strays = survivors[(listed != stress[stress_row[survivors]]) & (listed != stress[following])]
        is_unclear = stress[after] != stress[before]
        if unclear := {*after[is_unclear].tolist(), *before[is_unclear].tolist(), *found.row[strays].tolist()}:
            return sorted(unclear)
    return replace(found, stress_row=stress_row)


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
            fails = is_last & failed[owner]
            entries.append(np.array([rows[owner], ages[step], before[step], cohort + 0 * step, fails, is_last]))
            cohort += 1
    if overlapping:
        return sorted(overlapping)
    row, time, last_good, cohorts, fails, is_own = np.hstack(entries)
    row, cohorts = row.astype(np.int64), cohorts.astype(np.int64)
    return Inspections(row, time, count[row], count[row] * fails, True, cohorts, last_good, is_own > 0)
