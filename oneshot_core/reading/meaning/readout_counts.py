"""Counts from repeated inspections: the units at risk, or a starting size with running totals or new failures."""

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, sum_by
from oneshot_core.reading.meaning.amounts import read_count
from oneshot_core.reading.meaning.groups import ASK_COUNTS, Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.interval_rows import read_starts_and_ends
from oneshot_core.reading.meaning.steps import chains
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import AT_RISK, NEW_FAILURES, RUNNING_TOTAL, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS, has_phrase
from oneshot_core.reading.values.columns import Column, Finds
from oneshot_core.table.readouts import cohorts_by_start, cohorts_by_turn, previous_rows

# So many inspections with failures, each leaving just the next one's number at risk, do not happen by chance.
_PROVING_LINKS, _TELLING_FAILURES = 3, 2
_FALLS = "is below the running total at the inspection before."
_HOW = {
    AT_RISK: "{devices} gives the units at risk and {failures} the new failures",
    RUNNING_TOTAL: "{devices} gives the starting size and {failures} the running total",
    NEW_FAILURES: "{devices} gives the starting size and {failures} the new failures",
}
_FORMS = {
    AT_RISK: "The units at risk, and the new failures",
    RUNNING_TOTAL: "The starting size, and the failures so far",
    NEW_FAILURES: "The starting size, and the new failures",
}


class _Cohorts:
    """The rows in cohorts, with their counts as written. `withdrawn` units left after their row's inspection."""

    # Whether only the order of the rows says which of them carries on from which.
    is_by_order = False

    def __init__(self, cohort: Ints, rows: Inspections, withdrawn: Floats, withdrawn_so_far: bool) -> None:
        self.cohort, self.time, self.devices, self.failures = cohort, rows.time, rows.devices, rows.failures
        previous = self.previous = previous_rows(cohort, rows.time)
        later = self.has_previous = previous >= 0
        self.withdrawn = withdrawn - np.where(later & withdrawn_so_far, withdrawn[previous], 0)
        self.growth = (rows.devices - rows.devices[previous])[later]
        # How many fewer devices each later row has than the row before left good and on test.
        self.shortfall = -(rows.failures + self.withdrawn)[previous][later] - self.growth
        # The failures of each row that had some, and that left just the next row's number.
        failed_before = rows.failures[previous][later]
        self.exact_links = failed_before[(self.shortfall == 0) & (failed_before > 0)]

    def fault_count(self, form: str) -> int:
        return sum(int(rows.sum()) for rows in self.history(form)[2].values())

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
            complaint = "is more than were still good at the inspection before."
            return self.devices, self.failures, {("devices", complaint): grows}
        new = self.failures - np.where(later, self.failures[previous], 0) if form == RUNNING_TOTAL else self.failures
        at_risk = self.devices - self.before(np.maximum(new, 0) + self.withdrawn)
        is_resized = later & (self.devices != self.devices[previous])
        faults = {
            ("devices", "differs from the starting size at the inspection before."): is_resized,
            ("failures", _FALLS): new < 0,
            ("failures", "makes more failures than there were units left."): new > at_risk,
        }
        return at_risk, new, faults


def read_readout_counts(table: WorkingTable, keys: Ints, rows: Inspections) -> Finds[Inspections | None]:
    """Follow each cohort through its inspections. None if each row counts different devices."""
    time, starts, withdrawals = rows.time, table.holder("start"), _withdrawals_column(table)
    start, steps = np.zeros(len(time)), table.options.steps
    if starts:
        start, _ = yield from read_starts_and_ends(table)
    if np.isnan(start).any():
        return None
    # Its faults count only if the same units prove to have been followed.
    withdrawn = table.and_value(read_count(withdrawals))[1] if withdrawals else np.zeros(len(time))
    so_far, ways = bool(withdrawals and withdrawals.words & words.CUMULATIVE), []
    for way in ways_to_tell_cohorts(keys, table):
        cohort = cohorts_by_start(way, start, time) if start.any() else cohorts_by_turn(way, time)
        is_by_order = numbered(way, time).max() + 1 < len(time)
        if steps and start.any():
            cohort, is_by_order = chains(way, start, rows)
        ways.append(_Cohorts(cohort, rows, np.nan_to_num(withdrawn), so_far))
        ways[-1].is_by_order = is_by_order
    if starts and (unlinked := (start > 0) & ~ways[0].has_previous).any():
        where = "" if steps else " at this condition"
        complaint = f"starts an interval, but no other{where} ends there. Add that one, or correct this."
        yield from starts.refuse_rows(unlinked, complaint)
        return None
    ways = [way for way in ways if way.has_previous[start > 0].all()]
    # A column that names the cohorts is a surer guide than the order of rows with the same time.
    if numbered(keys, time).max() + 1 < len(time):
        ways = [*ways[1:], ways[0]]
    ways = [way for way in ways if way.has_previous.any()]
    if not ways:
        return None
    form = table.options.counts or _proven_form(table, ways)
    if form is None and steps:
        text = "The same units were inspected at each step. What do the counts give?"
        yield option_question(text, table.options, "counts", _FORMS)
        return None
    if form is None:
        if hint := _hint_of_same_units(table, ways):
            yield Note(f"{hint} {ASK_COUNTS}")
        return None
    if withdrawals:
        yield from read_count(withdrawals)
        if not withdrawals.chosen:
            yield withdrawals.given("withdrawn", "Its name says that these units left the test.")
    return (yield from _followed(table, ways, form))


def _followed(table: WorkingTable, ways: list[_Cohorts], form: str) -> Finds[Inspections]:
    tested, result = table.holder("devices"), table.holder("failures") or table.having(*RESULT_KINDS)[0]
    counts_survivors = not table.holder("failures", "percent_failed")
    if form == NEW_FAILURES and counts_survivors:
        form = RUNNING_TOTAL  # The starting size less the survivors is every failure so far.
    # Without their stresses two cohorts may pass for one that lost units, so the way that loses fewest is taken.
    counts_losses = bool(table.options.steps) and form == AT_RISK
    cohorts = min(ways, key=lambda way: (way.fault_count(form), counts_losses and np.count_nonzero(way.shortfall)))
    if table.options.steps and cohorts.is_by_order:
        yield Note("Only the order of the rows tells the cohorts apart. To be sure, add a column that names each.")
    at_risk, new, faults = cohorts.history(form)
    for (role, complaint), impossible in faults.items():
        column = tested if tested and role == "devices" else result
        if counts_survivors and complaint == _FALLS:
            complaint = "is more than survived the inspection before."
        yield from column.refuse_rows(impossible, f"{complaint} Correct it. {ASK_COUNTS}")
    failures = f"its difference from {result.label}" if counts_survivors else result.label
    how = _HOW[form].format(devices=tested.label if tested else "the table", failures=failures)
    is_told = table.options.counts and not (tested and tested.is_derived)
    yield Note(f"The same units were inspected again{', as you said' if is_told else ''}: {how}.", is_quiet=True)
    rows, time = np.flatnonzero(at_risk > 0), cohorts.time
    cohort, last_good = cohorts.cohort[rows], np.where(cohorts.has_previous, time[cohorts.previous], 0.0)[rows]
    return Inspections(rows, time[rows], at_risk[rows], new[rows], False, cohort, last_good, counts=form)


def _withdrawals_column(table: WorkingTable) -> Column | None:
    """The column of withdrawn units, if there is one, with 0 in its empty cells."""
    named = (c for c in table.having("ignore") if not c.chosen and c.words & words.WITHDRAWN and c.is_numeric)
    column = table.holder("withdrawn") or next(named, None)
    return column and column.changed(cells=[cell or "0" for cell in column.cells], role="withdrawn")


def _proven_form(table: WorkingTable, ways: list[_Cohorts]) -> str | None:
    """The form that the headers or the numbers prove."""
    result_words = {word for column in table.having(*RESULT_KINDS) for word in column.words}
    if result_words & words.CUMULATIVE:
        return RUNNING_TOTAL
    if any(len(way.exact_links) >= _PROVING_LINKS and (way.shortfall >= 0).all() for way in ways):
        return AT_RISK
    says_at_risk = any("risk" in column.words for column in table.having("devices"))
    if says_at_risk and any(2 * (way.shortfall >= 0).sum() > len(way.shortfall) for way in ways):
        return AT_RISK
    if result_words & words.NEW or table.holder("start", "withdrawn"):
        return AT_RISK if all(way.growth.any() for way in ways) else NEW_FAILURES
    return None


def _hint_of_same_units(table: WorkingTable, ways: list[_Cohorts]) -> str | None:
    tested, separate = table.holder("devices"), "Each row was read as different devices."
    if tested and table.long.runs_over_time and tested.name in table.long.shared:
        return f"{tested.label} was read as so many different devices at each time."
    if tested and "risk" in tested.words:
        return f"{tested.label} sounds like repeated inspections, but does not fall with the failures. {separate}"
    totals = [column for column in table.columns if column.kind == "failures" and column.words & words.CUMULATIVE]
    telling = [c for c in table.having("time", "devices", *RESULT_KINDS) if has_phrase(c.name, words.READOUT)]
    for way in (way for way in ways if (way.growth <= 0).all()):
        if totals and not way.growth.any() and (totals[0].array == way.before(way.failures) + way.failures).all():
            return f"{totals[0].label} adds up the failures over time, as for repeated inspections. {separate}"
        if way.exact_links.sum() >= _TELLING_FAILURES and not way.shortfall.any():
            return f"Each row's number tested is just what the row before left, as in repeated inspections. {separate}"
        if telling:
            return f"{telling[0].label} sounds like repeated inspections, and no group grows. {separate}"
        is_possible = not (way.fault_count(RUNNING_TOTAL) and way.shortfall.any() and way.failures.any())
        is_spotless = (np.bincount(way.cohort, way.time > 0) > 1) & (sum_by(way.cohort, way.failures) == 0)
        if is_possible and is_spotless.any():
            return f"A lot with no failures is listed at several times, as in repeated inspections. {separate}"
    return None
