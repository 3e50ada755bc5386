"""Rows with one result each, which may follow serial numbers through inspections or hold exact failure times."""

import re

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, Problem, sum_by
from oneshot_core.reading.meaning.groups import ASK_COUNTS, Inspections
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import AT_RISK, EXACT, SEPARATE, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.verdicts import outcome_key
from oneshot_core.table.readouts import previous_rows

_GROUPING = words.CATEGORY | words.GROUP
# Among separate devices that share a number, a failure is followed by a pass far more often than this.
_MOST_SLIPS = 0.1
_FEWEST_TELLING = 3


class _Log:
    """The rows by unit. Numbers may start afresh in each oven or lot, so a unit is known by those too."""

    def __init__(self, column: Column, table: WorkingTable, keys: Ints, rows: Inspections) -> None:
        self.column, self.time, self.failed = column, rows.time, rows.failures > 0
        lots = (c for c in table.having("ignore") if c.kind in {"category", "group", "identifier"})
        self.keys = numbered(keys, *(lot.label_codes for lot in lots if lot.words & _GROUPING - words.PEOPLE))
        self.unit = numbered(self.keys, column.codes)
        self.previous = previous_rows(self.unit, self.time)
        self.is_repeat = (self.previous >= 0) & (self.time[self.previous] < self.time)
        self.is_twice = (self.previous >= 0) & ~self.is_repeat & np.array([bool(cell) for cell in column.cells])
        first_failure = np.full(self.unit.max() + 1, np.inf)
        np.minimum.at(first_failure, self.unit[self.failed], self.time[self.failed])
        self.after_failing = self.time > first_failure[self.unit]

    def first_line(self, rows: Bools) -> int:
        return self.column.lines[int(rows.argmax())]

    def names_devices(self) -> bool:
        """A number that a whole group shares names a test."""
        groups = numbered(self.keys, self.time).max() + 1
        return bool((~self.is_twice).sum() > groups or self.column.words & {"serial", "sn"})

    def are_same_units(self) -> bool | None:
        """What the numbers and results show; None if they leave it open."""
        may_restart = self.unit.max() >= len(self.column.counts) or _counts_from_one(self.column)
        followed, passes_again = {*self.unit[self.after_failing]}, {*self.unit[self.after_failing & ~self.failed]}
        if may_restart and len(passes_again) > _MOST_SLIPS * len(followed):
            return False
        last = np.zeros(self.keys.max() + 1)
        np.maximum.at(last, self.keys, self.time)
        is_early = self.time < last[self.keys]
        goes_on = np.isin(np.flatnonzero(is_early & ~self.failed), self.previous[self.is_repeat])
        failed_drop_out = not followed and (self.failed & is_early).sum() >= _FEWEST_TELLING
        return True if 2 * goes_on.sum() > len(goes_on) and (failed_drop_out or not may_restart) else None


def read_serial_log(table: WorkingTable, keys: Ints, own_keys: Ints, rows: Inspections) -> Finds[Inspections | None]:
    """Follow each serial number through its inspections. None if each row is a different device."""
    told = table.options.counts
    named = (c for c in table.having("ignore") if c.kind == "identifier" and not (c.words & _GROUPING or c.chosen))
    serials = table.having("serial") or [column for column in named if 1 < len(column.counts) < len(column.cells)]
    # A position or a tray recurs too, but tells fewer units apart than a serial number does.
    column = max(serials, key=lambda each: len(each.counts), default=None) if (rows.devices == 1).all() else None
    log = column and _Log(column, table, keys, rows)
    is_same = (bool(told) or log.column.chosen or log.are_same_units()) if log and log.is_repeat.any() else False
    if log and is_same:
        return (yield from _follow(log, own_keys, told or AT_RISK))
    if log and is_same is None:
        text = f"Numbers in {log.column.label} recur at later times (first on line {log.first_line(log.is_repeat)})."
        labels = {AT_RISK: "Yes, each number is one unit", SEPARATE: "No, each row is a different device"}
        yield option_question(f"{text} Were the same units inspected again?", table.options, "counts", labels)
    elif told:
        yield Problem(
            "To follow units through repeated inspections, a row a device needs a serial number that recurs. "
            "Name its column (--column serial=COLUMN), or say that the devices are separate."
        )
    elif log and log.is_twice.any() and log.names_devices():
        yield Note(
            f"Numbers in {log.column.label} recur at the same time and stress (first on line "
            f"{log.first_line(log.is_twice)}), but each row was counted as a device. If a device has a row for "
            "each check or retest, keep one row of each with a filter, or delete the others."
        )
    return None


def _follow(log: _Log, own_keys: Ints, form: str) -> Finds[Inspections]:
    column, rows = log.column, np.flatnonzero(~log.after_failing)
    yield column.given("serial", column.reason if column.chosen else "Its numbers recur at later inspections.")
    yield from column.refuse({"": "is empty. Enter the serial number."})
    yield from column.refuse_rows(log.is_twice, "has another row at the same time. Delete one, or correct the number.")
    complaint = f"passes after it has failed. Correct one of its rows. {ASK_COUNTS}"
    yield from column.refuse_rows(log.after_failing & ~log.failed, complaint)
    how = f"{column.label} follows {log.unit.max() + 1:,} of them, each until it failed or was last seen"
    yield Note(f"The same units were inspected again: {how}.", is_quiet=True)
    time, last_good = log.time[rows], np.where(log.previous >= 0, log.time[log.previous], 0.0)[rows]
    cohort = _cohorts(log.unit[rows], time, numbered(log.keys, own_keys)[rows])
    failures = log.failed[rows].astype(float)
    return Inspections(rows, time, np.ones(len(rows)), failures, True, cohort, last_good, counts=form)


def _counts_from_one(column: Column) -> bool:
    """Whether the cells run like 1, 2, 3 or S01, S02, S03."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9})", cell) for cell in column.counts]
    numbers = {int(part[2]) for part in parts if part}
    return len(numbers) == len(parts) and min(numbers) <= 1 and max(numbers) <= len(numbers)


def _cohorts(unit: Ints, time: Floats, keys: Ints) -> Ints:
    """Each row's cohort: the units that share its conditions and its inspections until they leave."""
    schedules: dict[int, tuple[tuple[float, int], ...]] = {}
    for row in time.argsort(kind="stable").tolist():
        schedules[unit[row]] = (*schedules.get(unit[row], ()), (time[row], keys[row]))
    cohorts: dict[tuple[tuple[float, int], ...], int] = {}
    for schedule in sorted(set(schedules.values()), key=lambda each: (-len(each), each)):
        number = cohorts.get(schedule, len(cohorts))
        for length in range(len(schedule)):
            cohorts.setdefault(schedule[: length + 1], number)
    return np.array([cohorts[schedules[each]] for each in range(len(schedules))], dtype=np.int64)[unit]


def doubt_exact_times(table: WorkingTable, keys: Ints, rows: Inspections) -> Changes:
    """Ask if the failures come at times of their own, or the words are those of a life test that watched its units."""
    clock, verdict = table.required("time"), table.holder("outcome", "failures", "passes")
    has_lone_failures = rows.merges or (rows.failures == rows.devices).any()
    if table.options.counts or not (verdict and has_lone_failures and np.isfinite(rows.time).all()):
        return
    moment = numbered(keys, rows.time)
    failed, passed = (sum_by(moment, np.nan_to_num(each)) for each in (rows.failures, rows.devices - rows.failures))
    is_planned = (failed + passed)[(failed > 0) & (passed > 0)].sum() >= rows.devices.sum() / 2
    is_worded = rows.merges and not is_planned and _has_words_of_a_life_test(clock, verdict)
    if is_worded or _fail_on_their_own(failed, passed, rows.merges, is_age=bool(clock.words & words.AGE)):
        text = f"{clock.label} looks like exact failure times. Did a device fail at its time, or at some time before?"
        labels = {SEPARATE: "They are inspections: it failed at some time before", EXACT: "They are exact times"}
        yield option_question(text, table.options, "counts", labels)


def _has_words_of_a_life_test(clock: Column, verdict: Column) -> bool:
    results = set(map(outcome_key, verdict.counts))
    is_named = verdict.words & (words.CENSORING | {"event"}) or clock.kind == "lifetime"
    # Under a name for passing, the S beside F is a success.
    has_suspensions = results & words.SUSPENDED or (results == {"f", "s"} and not verdict.words & words.PASSED)
    return bool((is_named or has_suspensions) and not results & words.LEFT_CENSORED)


def _fail_on_their_own(failed: Floats, passed: Floats, is_a_row_a_result: bool, is_age: bool) -> bool:
    """From the counts at each time. A planned inspection finds both results, or fails a whole group at once."""
    own = failed[(failed > 0) & (passed == 0)]
    if not len(own) or own.sum() < 0.75 * failed.sum() or np.median(own) > 2:
        return False
    # Survivors that were watched end together. Devices that are fired one by one each have an age of their own.
    end_together = passed.sum() >= 2 * np.count_nonzero(passed) and own.max() < passed.max()
    is_often = len(own) >= _FEWEST_TELLING and (is_a_row_a_result or 2 * len(own) >= len(failed))
    return (is_often or is_a_row_a_result) if end_together else (is_often and not is_age)
