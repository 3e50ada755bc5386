"""Counts from repeated inspections: the units at risk, or a starting size with running totals or new failures."""

from collections import defaultdict
from itertools import count

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, on_lines
from oneshot_core.reading.meaning.amounts import read_count
from oneshot_core.reading.meaning.doubt import RESULTS
from oneshot_core.reading.meaning.groups import ASK_COUNTS, Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.interval_rows import read_starts_and_ends
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import AT_RISK, NEW_FAILURES, RUNNING_TOTAL, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Finds
from oneshot_core.table.readouts import cohorts_by_turn, previous_rows

# So many inspections with failures, each leaving just the next one's number at risk, do not happen by chance.
_PROVING_LINKS = 3
_FALLS = "is below the running total at the inspection before."
# What the number tested and the number failed give.
_FORMS = {
    AT_RISK: ("the units at risk", "the new failures"),
    RUNNING_TOTAL: ("the starting size", "the running total"),
    NEW_FAILURES: ("the starting size", "the new failures"),
}


class _Cohorts:
    """The rows in cohorts, with their counts as written. `withdrawn` units left after their row's inspection."""

    def __init__(self, cohort: Ints, rows: Inspections, withdrawn: Floats, withdrawn_so_far: bool) -> None:
        self.cohort, self.time, self.devices, self.failures = cohort, rows.time, rows.devices, rows.failures
        previous = self.previous = previous_rows(cohort, rows.time)
        later = self.has_previous = previous >= 0
        self.withdrawn = withdrawn - np.where(later & withdrawn_so_far, withdrawn[previous], 0)
        self.lost = np.where(later, rows.devices[previous] - rows.devices, 0)
        # How many fewer devices each later row has than the row before left good and on test.
        self.shortfall = (self.lost - (rows.failures + self.withdrawn)[previous])[later]
        self.exact_links = np.count_nonzero(rows.failures[previous][later][self.shortfall == 0])

    def before(self, values: Floats) -> Floats:
        """The sum of some values over each row's earlier ones."""
        order = np.lexsort((self.time, self.cohort))
        running = np.cumsum(values[order]) - values[order]
        of_other_cohorts = np.maximum.accumulate(np.where(self.has_previous[order], 0, running))
        return np.asarray(running - of_other_cohorts)[order.argsort()]

    def history(self, form: str) -> tuple[Floats, Floats, dict[tuple[str, str], Bools]]:
        """Units at risk and new failures, and the impossible rows by (role, complaint)."""
        later, previous = self.has_previous, self.previous
        if form == AT_RISK:
            complaint = "is more than were still good at the inspection before."
            return self.devices, self.failures, {("devices", complaint): later & (self.lost < self.failures[previous])}
        new = self.failures - np.where(later, self.failures[previous], 0) if form == RUNNING_TOTAL else self.failures
        # Withdrawn units may or may not have been taken off the starting size.
        still_counted = np.maximum(self.before(self.withdrawn) - self.before(np.maximum(self.lost, 0)) - self.lost, 0)
        at_risk = self.devices - self.before(np.maximum(new, 0)) - still_counted
        falls = (self.lost > 0) & self.sheds(new)
        faults = {
            ("devices", "is more than the starting size at the inspection before."): self.lost < 0,
            ("devices", "falls with the failures, so it is not the starting size."): falls,
            ("failures", _FALLS): new < 0,
            ("failures", "makes more failures than there were units left."): new > at_risk,
        }
        return at_risk, new, faults

    def sheds(self, new: Floats) -> bool:
        """Whether the sizes lose every unit that fails, as the units at risk do."""
        failed = new[self.previous][self.has_previous]
        return bool(failed.any() and (self.lost[self.has_previous] >= failed).all())

    def merit(self, form: str) -> tuple[int, int]:
        """Two cohorts may pass for one that lost units, so after the faults it is the losses that count."""
        losses = self.shortfall if form == AT_RISK else self.lost
        return -sum(int(rows.sum()) for rows in self.history(form)[2].values()), -int(np.count_nonzero(losses))


def read_readout_counts(table: WorkingTable, keys: Ints, rows: Inspections) -> Finds[Inspections | None]:
    """Follow each cohort through its inspections. None if each row counts different devices, as far as is known."""
    time, starts, steps = rows.time, table.holder("start"), table.options.steps
    start = (yield from read_starts_and_ends(table))[0] if starts else np.zeros(len(time))
    if np.isnan(start).any():
        return None
    named = (c for c in table.having("ignore") if not c.chosen and c.words & words.WITHDRAWN and c.is_numeric)
    if withdrawals := table.holder("withdrawn") or next(named, None):
        withdrawals = withdrawals.changed(cells=[cell or "0" for cell in withdrawals.cells], role="withdrawn")
    withdrawn = np.nan_to_num(withdrawals.array) if withdrawals else np.zeros(len(time))
    so_far = bool(withdrawals and withdrawals.words & words.CUMULATIVE)
    labellings, is_tied = list(ways_to_tell_cohorts(keys, table)), int(numbered(keys, time).max()) + 1 < len(time)
    found = (_chains(way, start, rows) if start.any() else cohorts_by_turn(way, time) for way in labellings)
    ways = [_Cohorts(cohort, rows, withdrawn, so_far) for cohort in found]
    if starts and (unlinked := (start > 0) & ~ways[0].has_previous).any():
        complaint = f"starts an interval, but no other{'' if steps else ' at this condition'} ends there."
        yield from starts.refuse_rows(unlinked, f"{complaint} Add that one, or correct this.")
        return None
    if is_tied:
        # A column that names the cohorts is a surer guide than the order of rows with the same time.
        ways.append(ways.pop(0))
    ways = [way for way in ways if way.has_previous.any() and way.has_previous[start > 0].all()]
    form = ways and (table.options.counts or _proven_form(table, ways))
    if ways and not form and steps:
        labels = {form: ", and ".join(parts).capitalize() for form, parts in _FORMS.items()}
        text = "The same units were inspected at each step. What do the counts give?"
        yield option_question(text, table.options, "counts", labels)
    if not form:
        return None
    if withdrawals:
        yield from read_count(withdrawals)
        reason = "Its name says that they left the test."
        yield withdrawals if withdrawals.chosen else withdrawals.given("withdrawn", reason)
    if steps and is_tied and len(labellings) == 1:
        yield Note("Only the sizes and the order of the rows tell the cohorts apart. Add a column that names each.")
    return (yield from _followed(table, ways, form))


def _chains(keys: Ints, start: Floats, rows: Inspections) -> Ints:
    """Each row's cohort. A row carries on from one with its key that ended at its start.

    If there are several, it is the one that left just its number of devices, or else that began with that number.
    """
    waiting: defaultdict[tuple[int, float], list[int]] = defaultdict(list)
    cohorts, numbers, survivors = np.empty(len(keys), dtype=np.int64), count(), rows.devices - rows.failures
    for row in np.argsort(rows.time, kind="stable").tolist():
        ended, size = waiting[keys[row], start[row]] if start[row] > 0 else [], rows.devices[row]
        earlier = max(ended[:100], key=lambda k: (survivors[k] == size, rows.devices[k] == size), default=None)
        cohorts[row] = next(numbers) if earlier is None else cohorts[ended.pop(ended.index(earlier))]
        waiting[keys[row], rows.time[row]].append(row)
    return cohorts


def _followed(table: WorkingTable, ways: list[_Cohorts], form: str) -> Finds[Inspections]:
    tested, result = table.holder("devices"), table.required(*RESULTS)
    counts_survivors = not table.holder("failures", "percent_failed")
    if form == NEW_FAILURES and counts_survivors:
        form = RUNNING_TOTAL  # The starting size less the survivors is every failure so far.
    elif form == NEW_FAILURES and any(way.sheds(way.failures) for way in ways):
        form = AT_RISK
    cohorts = max(ways, key=lambda way: way.merit(form))
    at_risk, new, faults = cohorts.history(form)
    for (role, complaint), impossible in faults.items():
        column = tested if tested and role == "devices" else result
        if counts_survivors and complaint == _FALLS:
            complaint = "is more than survived the inspection before."
        yield from column.refuse_rows(impossible, f"{complaint} Correct it. {ASK_COUNTS}")
    size = tested.label if tested else "the table"
    failures = f"its difference from {result.label}" if counts_survivors else result.label
    if form != AT_RISK and (lines := np.array(result.lines)[cohorts.lost > 0].tolist()):
        yield Note(
            f"The starting size falls on {on_lines(lines)}. The missing units were taken as withdrawn while good."
        )
    told = ", as you said" if table.options.counts and not (tested and tested.is_derived) else ""
    how = f"{size} gives {_FORMS[form][0]} and {failures} {_FORMS[form][1]}"
    yield Note(f"The same units were inspected again{told}: {how}.", is_quiet=True)
    rows, time = np.flatnonzero(at_risk > 0), cohorts.time
    cohort, last_good = cohorts.cohort[rows], np.where(cohorts.has_previous, time[cohorts.previous], 0.0)[rows]
    return Inspections(rows, time[rows], at_risk[rows], new[rows], False, cohort, last_good, counts=form)


def _proven_form(table: WorkingTable, ways: list[_Cohorts]) -> str | None:
    """The form that the headers or the numbers prove."""
    result_words = {word for column in table.having(*RESULTS) for word in column.words}
    if result_words & words.CUMULATIVE:
        return RUNNING_TOTAL
    if any(way.exact_links >= _PROVING_LINKS and (way.shortfall >= 0).all() for way in ways):
        return AT_RISK
    says_at_risk = any("risk" in column.words for column in table.having("devices"))
    if says_at_risk and any((way.shortfall >= 0).mean() > 0.5 for way in ways):
        return AT_RISK
    if result_words & words.NEW or table.holder("start", "withdrawn"):
        return AT_RISK if all(way.lost.any() for way in ways) else NEW_FAILURES
    return None
