"""Rows with one result each, which may follow serial numbers through inspections or hold exact failure times."""

import re

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, Problem, sum_by
from oneshot_core.reading.meaning.groups import ASK_COUNTS, Inspections
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import AT_RISK, SEPARATE, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.vocabulary import outcome_key
from oneshot_core.table.readouts import previous_rows

_GROUPING = words.CATEGORY | words.GROUP
_PROVING_UNITS = 3
# Among separate devices that share a number, a failure is followed by a pass far more often than this.
_MOST_SLIPS = 0.1
OTHER_TOOL = "Use a tool for life data with general censoring, such as Minitab, JMP or R's survival package."
_FEWEST_TIMES = 3


class _Log:
    """The rows by unit. Numbers may start afresh in each oven or lot, so a unit is known by those too."""

    def __init__(self, column: Column, table: WorkingTable, keys: Ints, rows: Inspections) -> None:
        self.column, self.time, self.failed = column, rows.time, rows.failures > 0
        lots = (c for c in table.having("ignore") if c.kind in {"category", "group", "identifier"} and c is not column)
        self.keys = numbered(keys, *(lot.label_codes for lot in lots if lot.words & _GROUPING - words.PEOPLE))
        self.unit = numbered(self.keys, np.unique(np.array(column.cells, dtype=object), return_inverse=True)[1])
        self.previous = previous_rows(self.unit, self.time)
        self.is_repeat = (self.previous >= 0) & (self.time[self.previous] < self.time)
        self.is_listed_twice = (self.previous >= 0) & ~self.is_repeat
        self.could_go_on = _is_before_the_end(self.keys, self.time)
        self.goes_on = np.isin(np.arange(len(self.time)), self.previous[self.is_repeat])
        first_failure = np.full(self.unit.max() + 1, np.inf)
        np.minimum.at(first_failure, self.unit[self.failed], self.time[self.failed])
        self.after_failing = self.time > first_failure[self.unit]

    def first_line(self, rows: Bools) -> int:
        return self.column.lines[int(np.argmax(rows))]

    def proves_itself(self) -> bool:
        """Whether failed units drop out, or stay failed, as only the same units would."""
        failed, passed = self.failed & ~self.after_failing & self.could_go_on, ~self.failed & self.could_go_on
        if not failed.any() or not passed.any():
            return False
        if not self.goes_on[failed].any():
            return bool(failed.sum() >= _PROVING_UNITS and self.goes_on[passed].mean() > 0.5)
        # A list that is sorted by result keeps its first numbers failed whatever the devices.
        cell = numbered(self.keys, self.time)
        order = cell.argsort(kind="stable")
        changes = (self.failed[order][1:] != self.failed[order][:-1]) & (cell[order][1:] == cell[order][:-1])
        is_sorted = sum_by(cell[order][1:], changes.astype(float)).max() <= 1
        chance_of_staying = sum_by(cell, self.failed.astype(float)) / np.bincount(cell)
        return bool(not is_sorted and np.prod(chance_of_staying[cell[self.after_failing & self.failed]]) < 1e-3)


def read_serial_log(table: WorkingTable, keys: Ints, own_keys: Ints, counts: Inspections) -> Finds[Inspections | None]:
    """Follow each serial number through its inspections. None if each row is a different device."""
    time, told = counts.time, table.options.counts
    named = (c for c in table.having("ignore") if c.kind == "identifier" and not c.words & _GROUPING and not c.chosen)
    serials = table.having("serial") or [column for column in named if 1 < len(column.counts) < len(column.cells)]
    logs = [_Log(column, table, keys, counts) for column in serials if (counts.devices == 1).all()]
    # A position or a tray recurs too, but tells fewer units apart than a serial number does.
    logs.sort(key=lambda log: -log.unit.max())
    log = next((log for log in logs if log.is_repeat.any()), None)
    if log is None or not (told or log.column.chosen or (yield from _is_proven(log))):
        yield from _note_listed_twice(logs[0]) if logs else ()
        if told:
            yield Problem(
                "To follow units through repeated inspections, a row a device needs a serial number that recurs. "
                "Name its column (--column serial=COLUMN), or say that the devices are separate."
            )
        return None
    column = log.column
    yield column.given("serial", column.reason if column.chosen else "Its numbers recur at later inspections.")
    yield from column.refuse({"": "is empty. Enter the serial number."})
    faults = {
        "has another row at the same time. Delete one, or correct the serial number.": log.is_listed_twice,
        f"passes after it has failed. Correct one of its rows. {ASK_COUNTS}": log.after_failing & ~log.failed,
    }
    for complaint, is_faulty in faults.items():
        yield from column.refuse_rows(is_faulty, complaint)
    how = f"{column.label} follows {log.unit.max() + 1:,} of them, each until it failed or was last seen"
    yield Note(f"The same units were inspected again: {how}.", is_quiet=True)
    rows = np.flatnonzero(~log.after_failing)
    cohort, last_good = (
        _cohorts(log, rows, own_keys)[log.unit[rows]],
        np.where(log.previous >= 0, time[log.previous], 0.0)[rows],
    )
    failures, form = counts.failures[rows], told or AT_RISK
    return Inspections(rows, time[rows], np.ones(len(rows)), failures, True, cohort, last_good, counts=form)


def _note_listed_twice(log: _Log) -> Changes:
    """Warn of a serial number that recurs at one inspection, since each of its rows is counted."""
    column = log.column
    twice = log.is_listed_twice & np.array([bool(cell) for cell in column.cells])
    # A number that a whole group shares names a test, not a device.
    groups = numbered(log.keys, log.time).max() + 1
    if twice.any() and ((~log.is_listed_twice).sum() > groups or column.words & {"serial", "sn"}):
        yield Note(
            f"Numbers in {column.label} recur at the same time and stress (first on line "
            f"{log.first_line(twice)}), but each row was counted as a device. If a device has a row for "
            "each check or retest, keep one row of each with a filter, or delete the others."
        )


def _is_proven(log: _Log) -> Finds[bool]:
    """Whether recurring numbers are the same units. Numbers that may restart in each group need evidence."""
    passes_again = len(np.unique(log.unit[log.after_failing & ~log.failed]))
    followed = len(np.unique(log.unit[log.after_failing]))
    may_restart = log.unit.max() >= len({*log.column.cells}) or _counts_from_one(log.column)
    still_good = ~log.failed & log.could_go_on
    is_usual = log.goes_on[still_good].sum() > 0.3 * still_good.sum()
    if is_usual and not may_restart:
        return True
    if may_restart and passes_again > _MOST_SLIPS * followed:
        return False
    if is_usual and log.proves_itself():
        return True
    text = f"Numbers in {log.column.label} recur at later times (first on line {log.first_line(log.is_repeat)})"
    yield Note(f"{text}, but each row was read as a different device. {ASK_COUNTS}")
    return False


def _counts_from_one(column: Column) -> bool:
    """Whether the cells run like 1, 2, 3 or S01, S02, S03."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9})", cell) for cell in column.counts]
    numbers = {int(part[2]) for part in parts if part}
    return len(numbers) == len(parts) and min(numbers) <= 1 and max(numbers) <= len(numbers)


def _cohorts(log: _Log, rows: Ints, own_keys: Ints) -> Ints:
    """Each unit's cohort: the units at its condition that share its inspections until they leave."""
    schedules: dict[int, list[tuple[float, int]]] = {}
    keys = dict(zip(log.unit.tolist(), log.keys.tolist(), strict=True))
    for row in rows[log.time[rows].argsort(kind="stable")].tolist():
        schedules.setdefault(int(log.unit[row]), [(0.0, keys[log.unit[row]])]).append(
            (float(log.time[row]), int(own_keys[row]))
        )
    cohorts: dict[tuple[tuple[float, int], ...], int] = {}
    for schedule in sorted(set(map(tuple, schedules.values())), key=lambda each: (-len(each), each)):
        number = cohorts.get(schedule, len(cohorts))
        for length in range(2, len(schedule) + 1):
            cohorts.setdefault(schedule[:length], number)
    return np.array([cohorts[tuple(schedules[unit])] for unit in range(len(schedules))], dtype=np.int64)


def doubt_exact_times(table: WorkingTable, keys: Ints, rows: Inspections) -> Changes:
    """Ask or warn if rows with one result each may hold exact failure times. An unread result is NaN."""
    verdict, clock = table.required("outcome", "failures", "passes"), table.required("time")
    time, failed = rows.time, rows.failures
    if table.options.counts is not None or not np.isfinite(time).all():
        return
    results = {outcome_key(cell) for cell in verdict.counts}
    is_censored = bool(verdict.words & words.CENSORING or results & words.SUSPENDED - {"right"})
    # Elsewhere the S beside F is a success.
    is_censored |= results == {"f", "s"} and not verdict.words & words.PASSED
    is_censored &= not any(result.startswith("left") for result in results)
    may_be_events = "event" in verdict.words or clock.kind == "lifetime"
    # In a life test the failures come at times of their own, and all the survivors at the end.
    is_early = _is_before_the_end(keys, time)
    ends_together = (failed == 0).any() and (failed[is_early] > 0).all() and len({*time[is_early]}) >= _FEWEST_TIMES
    # A planned inspection has both results at one time.
    cell, first = numbered(keys, time), outcome_key(verdict.cells[0])
    as_first = {text: float(outcome_key(text) == first) for text in {*verdict.cells}}
    share = sum_by(cell, verdict.by_row(as_first)) / np.bincount(cell)
    is_planned = ((share > 0) & (share < 1))[cell].mean() >= 0.5
    if (ends_together and not np.isnan(failed).any()) or (is_censored and not is_planned):
        text = (
            f"{clock.label} and {verdict.label} look like exact failure times with suspensions, but OneShot needs "
            f"the ages at which devices were inspected. {OTHER_TOOL}"
        )
        label = "They are inspections, and a device failed at some time before"
        yield option_question(text, table.options, "counts", {SEPARATE: label})
    elif may_be_events or (is_censored and results != {"f", "s"}):
        text = f"{clock.label} was read as the age at inspection."
        yield Note(f"{text} If it holds exact failure times, the results are wrong.")


def _is_before_the_end(keys: Ints, time: Floats) -> Bools:
    """Which rows are not the last inspection at their condition."""
    last = np.zeros(keys.max() + 1)
    np.maximum.at(last, keys, time)
    return np.asarray(time < last[keys])
