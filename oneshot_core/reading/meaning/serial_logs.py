"""A log with a row for each serial number at each inspection."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oneshot_core.data import Bools, Floats, Ints, distinct_rows, sum_by
from oneshot_core.errors import Problem
from oneshot_core.lazy import lazy
from oneshot_core.phrases import quote
from oneshot_core.reading.meaning.inspections import ASK_COUNTS, Inspections, label_codes
from oneshot_core.reading.meaning.results import RowCounts
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.records import AT_RISK, SEPARATE, Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Column
from oneshot_core.readouts import previous_rows

_PROVING_UNITS = 3
# Among separate devices that share a number, a failure is followed by a pass far more often than this.
_MOST_SLIPS = 0.1


@dataclass(frozen=True, eq=False)
class _Log:
    """The rows by unit. `keys` tell the conditions apart, and `serials` the numbers as written."""

    unit: Ints
    serials: Ints
    keys: Ints
    time: Floats
    failed: Bools

    @lazy
    def previous(self) -> Ints:
        return previous_rows(self.unit, self.time)

    @lazy
    def is_repeat(self) -> Bools:
        return np.asarray((self.previous >= 0) & (self.time[self.previous] < self.time))

    @lazy
    def is_listed_twice(self) -> Bools:
        return np.asarray((self.previous >= 0) & ~self.is_repeat)

    @lazy
    def after_failing(self) -> Bools:
        first_failure = np.full(self.unit.max() + 1, np.inf)
        np.minimum.at(first_failure, self.unit[self.failed], self.time[self.failed])
        return np.asarray(self.time > first_failure[self.unit])

    @lazy
    def could_go_on(self) -> Bools:
        """Rows that are not the last inspection at their condition."""
        last = np.zeros(self.keys.max() + 1)
        np.maximum.at(last, self.keys, self.time)
        return np.asarray(self.time < last[self.keys])

    @lazy
    def goes_on(self) -> Bools:
        return np.isin(np.arange(len(self.time)), self.previous[self.is_repeat])

    def proves_itself(self) -> bool:
        """Whether failed units drop out, or stay failed, as only the same units would."""
        failed, passed = self.failed & ~self.after_failing & self.could_go_on, ~self.failed & self.could_go_on
        if not failed.any() or not passed.any():
            return False
        if not self.goes_on[failed].any():
            return bool(failed.sum() >= _PROVING_UNITS and self.goes_on[passed].mean() > 0.5)
        # A list that is sorted by result keeps its first numbers failed whatever the devices.
        cell = distinct_rows(np.column_stack([self.keys, self.time]))[1]
        order = cell.argsort(kind="stable")
        changes = (self.failed[order][1:] != self.failed[order][:-1]) & (cell[order][1:] == cell[order][:-1])
        is_sorted = sum_by(cell[order][1:], changes.astype(float)).max() <= 1
        chance_of_staying = sum_by(cell, self.failed.astype(float)) / np.bincount(cell)
        return bool(not is_sorted and np.prod(chance_of_staying[cell[self.after_failing & self.failed]]) < 1e-3)


def read_serial_log(
    columns: Sequence[Column], keys: Ints, time: Floats, counts: RowCounts, options: ReadOptions, account: Account
) -> Inspections | None:
    """None if each row is a different device."""
    if options.counts == SEPARATE or account.blocked:
        return None
    is_told = options.counts is not None or holder(columns, "serial") is not None
    candidates = _serial_columns(columns) if (counts.devices == 1).all() else []
    logs = [(column, _log(column, columns, keys, time, counts.failures > 0)) for column in candidates]
    every_log, logs = logs, [(column, log) for column, log in logs if log.is_repeat.any()]
    if not logs:
        _note_listed_twice(every_log, account)
        if options.counts:
            account.problems.append(
                Problem(
                    "To follow units through repeated inspections, a row a device needs a serial number that recurs. "
                    "Name its column with --column serial=COLUMN, or say that the devices are separate."
                )
            )
        return None
    # A position or a tray recurs too, but tells fewer units apart than a serial number does.
    column, log = _with_most_units(logs)
    if not (is_told or _is_proven(column, log, account)):
        _note_listed_twice(every_log, account)
        return None
    column.give("serial", column.reason if column.chosen else "Its numbers recur at later inspections.")
    faults = {
        "The cell is empty. Enter the serial number.": np.array([not cell for cell in column.cells]),
        "This unit has another row at the same time. Delete one, or correct the serial number.": log.is_listed_twice,
        f"This unit passes after it has failed. Correct one of its rows. {ASK_COUNTS}": log.after_failing & ~log.failed,
    }
    for message, rows in faults.items():
        account.problems += [Problem(message, column.lines[row], column.name) for row in np.flatnonzero(rows).tolist()]
    account.counts = options.counts or AT_RISK
    account.note_quietly(
        f"The same units were inspected again: {quote(column.name)} follows {log.unit.max() + 1:,} of them, "
        "each until it failed or was last seen."
    )
    rows, last_good = np.flatnonzero(~log.after_failing), np.where(log.previous >= 0, time[log.previous], 0.0)
    cohort = _cohorts(log, rows)[log.unit[rows]]
    return Inspections(rows, time[rows], np.ones(len(rows)), counts.failures[rows], True, cohort, last_good[rows])


def _with_most_units(logs: Sequence[tuple[Column, _Log]]) -> tuple[Column, _Log]:
    return max(logs, key=lambda pair: pair[1].unit.max())


def _note_listed_twice(logs: Sequence[tuple[Column, _Log]], account: Account) -> None:
    """A row for each check of a device, or for its retest, would count it again."""
    if not logs:
        return
    column, log = _with_most_units(logs)
    twice = log.is_listed_twice & np.array([bool(cell) for cell in column.cells])
    # A number that a whole group shares names a test, not a device.
    groups = distinct_rows(np.column_stack([log.keys, log.time]))[1].max() + 1
    if twice.any() and ((~log.is_listed_twice).sum() > groups or column.meaning.tokens & {"serial", "sn"}):
        account.notes.append(
            f"Numbers in {quote(column.name)} recur at the same time and stress (first on line "
            f"{column.lines[int(np.argmax(twice))]}), but each row was counted as a device. If a device has a row for "
            "each check or retest, keep one row of each with a filter, or delete the others."
        )


def _serial_columns(columns: Sequence[Column]) -> list[Column]:
    if chosen := holder(columns, "serial"):
        return [chosen]
    return [
        column
        for column in columns
        if column.role == "ignore"
        and not column.chosen
        and column.meaning.kind == "identifier"
        and not column.meaning.tokens & (words.CATEGORY | words.GROUP)
        and 1 < len(column.counts) < len(column.cells)
    ]


def _log(serials: Column, columns: Sequence[Column], keys: Ints, time: Floats, failed: Bools) -> _Log:
    """Numbers may start afresh in each oven or lot, so a unit is known by all of those."""
    lots = [
        label_codes(column)
        for column in columns
        if column.role == "ignore"
        and column.meaning.tokens & (words.CATEGORY | words.GROUP) - words.PEOPLE
        and column.meaning.kind in {"category", "group", "identifier"}
        and column is not serials
    ]
    codes, places = (
        np.unique(np.array(serials.cells, dtype=object), return_inverse=True)[1],
        distinct_rows(np.column_stack([keys, *lots]))[1],
    )
    return _Log(distinct_rows(np.column_stack([places, codes]))[1], codes, places, time, failed)


def _is_proven(column: Column, log: _Log, account: Account) -> bool:
    """Numbers that count from 1, or recur in other ovens, may start afresh in every group; those need evidence."""
    passes_again = len(np.unique(log.unit[log.after_failing & ~log.failed]))
    followed = len(np.unique(log.unit[log.after_failing]))
    may_restart = log.unit.max() > log.serials.max() or _counts_from_one(column)
    is_usual = (
        log.goes_on[~log.failed & log.could_go_on].mean() > 0.3 if (~log.failed & log.could_go_on).any() else False
    )
    if is_usual and not may_restart:
        return True
    if may_restart and passes_again > _MOST_SLIPS * followed:
        return False
    if is_usual and log.proves_itself():
        return True
    line = column.lines[int(np.argmax(log.is_repeat))]
    account.notes.append(
        f"Numbers in {quote(column.name)} recur at later times (first on line {line}), but each row was read as a "
        f"different device. {ASK_COUNTS}"
    )
    return False


def _counts_from_one(column: Column) -> bool:
    """As 1, 2, 3 and S01, S02, S03 do."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9})", cell) for cell in column.counts]
    numbers = {int(part[2]) for part in parts if part}
    return len(numbers) == len(parts) and min(numbers) <= 1 and max(numbers) <= len(numbers)


def _cohorts(log: _Log, rows: Ints) -> Ints:
    """For each unit. Those at one condition are a cohort as far as they share their inspections."""
    schedules: dict[int, list[float]] = {}
    keys = dict(zip(log.unit.tolist(), log.keys.tolist(), strict=True))
    for row in rows[log.time[rows].argsort(kind="stable")].tolist():
        schedules.setdefault(int(log.unit[row]), [keys[log.unit[row]]]).append(float(log.time[row]))
    cohorts: dict[tuple[float, ...], int] = {}
    for schedule in sorted(set(map(tuple, schedules.values())), key=lambda each: (-len(each), each)):
        number = cohorts.get(schedule, len(cohorts))
        for length in range(2, len(schedule) + 1):
            cohorts.setdefault(schedule[:length], number)
    return np.array([cohorts[tuple(schedules[unit])] for unit in range(len(schedules))], dtype=np.int64)
