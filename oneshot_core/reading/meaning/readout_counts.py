"""Counts from repeated inspections: the units at risk, or a starting size with running totals or new failures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.data import Bools, Floats, Ints, distinct_rows
from oneshot_core.errors import Problem
from oneshot_core.lazy import lazy
from oneshot_core.phrases import quote
from oneshot_core.reading.meaning.inspections import ASK_COUNTS, Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.interval_rows import read_starts_and_ends
from oneshot_core.reading.meaning.results import RowCounts
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.records import AT_RISK, NEW_FAILURES, RUNNING_TOTAL, SEPARATE, Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.amounts import read_count
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Column
from oneshot_core.readouts import cohorts_by_start, cohorts_by_turn, previous_rows

# So many inspections with failures, each leaving just the next one's number at risk, do not happen by chance.
_PROVING_LINKS, _TELLING_FAILURES = 3, 2
_HOW = {
    AT_RISK: "{devices} gives the units at risk and {failures} the new failures",
    RUNNING_TOTAL: "{devices} gives the starting size and {failures} the running total",
    NEW_FAILURES: "{devices} gives the starting size and {failures} the new failures",
}


@dataclass(frozen=True, eq=False)
class _Cohorts:
    """The rows in cohorts, with their counts as written. `withdrawn` units left after their row's inspection."""

    cohort: Ints
    time: Floats
    devices: Floats
    failures: Floats
    withdrawn: Floats

    @lazy
    def previous(self) -> Ints:
        return previous_rows(self.cohort, self.time)

    @lazy
    def has_previous(self) -> Bools:
        return self.previous >= 0

    @lazy
    def shortfall(self) -> Floats:
        """How many fewer devices each later row has than the row before left good and on test."""
        left = (self.devices - self.failures - self.withdrawn)[self.previous]
        return (left - self.devices)[self.has_previous]

    @lazy
    def exact_links(self) -> Floats:
        """The failures of each row that had some, and that left just the next row's number."""
        failures = self.failures[self.previous][self.has_previous]
        return np.asarray(failures[(self.shortfall == 0) & (failures > 0)])

    @property
    def keeps_its_size(self) -> bool:
        return bool((self.devices == self.devices[self.previous])[self.has_previous].all())

    def before(self, values: Floats) -> Floats:
        """The sum of some values over each row's earlier ones."""
        order = np.lexsort((self.time, self.cohort))
        running = np.cumsum(values[order]) - values[order]
        sums = np.empty(len(order))
        sums[order] = running - np.maximum.accumulate(np.where(self.has_previous[order], 0, running))
        return sums

    def history(self, form: str) -> tuple[Floats, Floats, dict[tuple[str, str], Bools]]:
        """Units at risk and new failures, and the impossible rows by (role, complaint)."""
        later, previous = self.has_previous, self.previous
        if form == AT_RISK:
            grows = later & (self.devices > (self.devices - self.failures)[previous])
            return (
                self.devices,
                self.failures,
                {("devices", "is more than were still good at the inspection before."): grows},
            )
        new = self.failures - np.where(later, self.failures[previous], 0) if form == RUNNING_TOTAL else self.failures
        at_risk = self.devices - self.before(np.maximum(new, 0) + self.withdrawn)
        faults = {
            ("devices", "differs from the starting size at the inspection before."): later
            & (self.devices != self.devices[previous]),
            ("failures", "is below the running total at the inspection before."): new < 0,
            ("failures", "makes more failures than there were units left."): new > at_risk,
        }
        return at_risk, new, faults


def read_readout_counts(
    columns: Sequence[Column],
    keys: Ints,
    time: Floats,
    counts: RowCounts,
    decimal: str,
    options: ReadOptions,
    account: Account,
) -> Inspections | None:
    """None if each row counts different devices."""
    if options.counts == SEPARATE or account.blocked:
        return None
    named = {"devices": holder(columns, "devices"), "failures": next(c for c in columns if c.role in RESULT_KINDS)}
    named["failures"] = holder(columns, "failures") or named["failures"]
    withdrawals = _withdrawals_column(columns)
    withdrawn = np.zeros(len(time)) if withdrawals is None else _withdrawn(withdrawals, decimal, Account())
    starts = holder(columns, "start")
    start = read_starts_and_ends(columns, decimal, account)[0] if starts else np.zeros(len(time))
    if account.blocked:
        return None
    numberings = (
        cohorts_by_start(way, start, time) if start.any() else cohorts_by_turn(way, time)
        for way in ways_to_tell_cohorts(keys, columns)
    )
    ways = [_Cohorts(each, time, counts.devices, counts.failures, np.nan_to_num(withdrawn)) for each in numberings]
    if starts and (unlinked := np.flatnonzero((start > 0) & ~ways[0].has_previous).tolist()):
        complaint = "starts an interval, but no other at this condition ends there. Add that one, or correct this."
        account.problems += [
            Problem(f"{quote(starts.cells[row])} {complaint}", starts.lines[row], starts.name) for row in unlinked
        ]
        return None
    ways = [way for way in ways if way.has_previous[start > 0].all()]
    # A column that names the cohorts is a surer guide than the order of rows with the same time.
    if len(distinct_rows(np.column_stack([keys, time]))[0]) < len(time):
        ways = [*ways[1:], ways[0]]
    ways = [way for way in ways if way.has_previous.any()]
    if not ways:
        return None
    form = options.counts or _proven_form(columns, ways, account)
    if form is None:
        return None
    counts_survivors = not any(column.role in {"failures", "percent_failed"} for column in columns)
    if form == NEW_FAILURES and counts_survivors:
        form = RUNNING_TOTAL  # The starting size less the survivors is every failure so far.
    if withdrawals:
        withdrawals.give(
            "withdrawn", withdrawals.reason if withdrawals.chosen else "Its name says that these units left the test."
        )
        _withdrawn(withdrawals, decimal, account)
        if withdrawals.meaning.tokens & words.CUMULATIVE:
            ways = [
                replace(way, withdrawn=way.withdrawn - np.where(way.has_previous, way.withdrawn[way.previous], 0))
                for way in ways
            ]
    cohorts = min(ways, key=lambda way: sum(rows.sum() for rows in way.history(form)[2].values()))
    at_risk, new, faults = cohorts.history(form)
    for (role, complaint), impossible in faults.items():
        column = named[role] or named["failures"]
        assert column is not None
        for row in np.flatnonzero(impossible).tolist():
            message = f"{quote(column.cells[row])} {complaint} Correct it. {ASK_COUNTS}"
            account.problems.append(Problem(message, column.lines[row], column.name))
    account.counts = form
    names = {role: quote(column.name) if column else "the table" for role, column in named.items()}
    if counts_survivors:
        names["failures"] = f"its difference from {names['failures']}"
    how = _HOW[form].format(**names)
    account.note_quietly(f"The same units were inspected again{', as you said' if options.counts else ''}: {how}.")
    rows, last_good = np.flatnonzero(at_risk > 0), np.where(cohorts.has_previous, time[cohorts.previous], 0.0)
    return Inspections(rows, time[rows], at_risk[rows], new[rows], False, cohorts.cohort[rows], last_good[rows])


def _withdrawals_column(columns: Sequence[Column]) -> Column | None:
    named = (c for c in columns if c.role == "ignore" and not c.chosen and c.meaning.tokens & words.WITHDRAWN)
    return holder(columns, "withdrawn") or next((column for column in named if column.is_numeric), None)


def _withdrawn(column: Column, decimal: str, account: Account) -> Floats:
    """An empty cell means that none left."""
    filled = Column(column.name, [cell or "0" for cell in column.cells], column.lines, column.meaning, "withdrawn")
    return read_count(filled, decimal, account)


def _proven_form(columns: Sequence[Column], ways: list[_Cohorts], account: Account) -> str | None:
    """The form that the headers or the numbers prove. What only hints at one is noted."""
    devices, clock = holder(columns, "devices"), next(column for column in columns if column.role == "time")
    result_words = {token for column in columns if column.role in RESULT_KINDS for token in column.meaning.tokens}
    chains = [way for way in ways if (way.shortfall >= 0).all()]
    if result_words & words.CUMULATIVE:
        return RUNNING_TOTAL
    if any(len(way.exact_links) >= _PROVING_LINKS for way in chains):
        return AT_RISK
    says_at_risk = devices is not None and "risk" in devices.meaning.tokens
    if says_at_risk and any(2 * (way.shortfall >= 0).sum() > len(way.shortfall) for way in ways):
        return AT_RISK
    if result_words & words.NEW or holder(columns, "start") or holder(columns, "withdrawn"):
        return NEW_FAILURES if any(way.keeps_its_size for way in ways) else AT_RISK
    totals = next((c for c in columns if c.meaning.kind == "failures" and c.meaning.tokens & words.CUMULATIVE), None)
    if says_at_risk and devices:
        hint = f"{quote(devices.name)} sounds like repeated inspections, but does not fall with the failures."
    elif totals and any(
        way.keeps_its_size
        and np.array_equal(np.array(totals.rough, dtype=float), way.before(way.failures) + way.failures)
        for way in ways
    ):
        hint = f"{quote(totals.name)} adds up the failures over time, as for repeated inspections."
    elif any(way.exact_links.sum() >= _TELLING_FAILURES and (way.shortfall == 0).all() for way in chains):
        hint = "Each row's number tested is just what the row before left, as in repeated inspections."
    elif clock.meaning.tokens & words.READOUT and any(way.keeps_its_size for way in ways):
        hint = f"{quote(clock.name)} sounds like repeated inspections, and the number tested stays the same."
    else:
        return None
    account.notes.append(f"{hint} Each row was read as different devices. {ASK_COUNTS}")
    return None
