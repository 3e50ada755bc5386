"""Telling a step-stress test, in which a cohort's stress changes, from separate groups."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from oneshot_core.basics import Problem
from oneshot_core.reading.meaning.groups import Conditions, Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import question
from oneshot_core.reading.records import AT_RISK, NEW_FAILURES, RUNNING_TOTAL, SEPARATE, Question
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.table.readouts import previous_rows

Read = tuple[WorkingTable, Inspections | None]
Reader = Callable[[WorkingTable, Conditions], Read]
# Looking for steps reads the rows again. Only a log of serial numbers has steps and is longer than this.
_MOST_ROWS = 5_000
_FEWEST_TELLING_ROWS = 4


def ask_if_stepped(
    table: WorkingTable, conditions: Conditions, plain: Inspections | None, read: Reader
) -> Iterator[Question]:
    """`plain` is the reading in which no cohort changes its stress, or None if that has faults."""
    options, keys = table.options, conditions.keys
    if options.steps is not None or options.counts == SEPARATE or options.is_threshold or table.is_blocked:
        return
    serials = (c for c in table.columns if c.role == "serial" or c.kind == "identifier")
    if keys.max() == conditions.series.max() or (
        len(keys) > _MOST_ROWS and all(len(c.counts) == len(keys) for c in serials)
    ):
        return
    stepped = _read_as_steps(table, conditions, read)
    if (plain and _hands_on_survivors(plain)) or (stepped and _looks_stepped(table, conditions, stepped, plain)):
        answers = [
            ("Yes, it is a step-stress test", replace(options, steps=True)),
            ("No, each unit had one stress throughout", replace(options, steps=False)),
        ]
        if plain and plain.cohort is None and not options.counts:
            answers.append(("No, and every row has new devices", replace(options, counts=SEPARATE)))
        yield question("Did the same units go on from one stress to the next?", options, answers)


def _read_as_steps(table: WorkingTable, conditions: Conditions, read: Reader) -> Inspections | None:
    """The rows as cohorts that ignore the stresses, under the first form of the counts that has no fault."""
    for counts in [table.options.counts] if table.options.counts else [None, AT_RISK, RUNNING_TOTAL, NEW_FAILURES]:
        tried, found = read(table.plus([replace(table.options, steps=True, counts=counts)]), conditions)
        if found and found.cohort is not None and not tried.is_blocked:
            return found
        if not tried.said(Question if counts is None else Problem):
            break
    return None


def _hands_on_survivors(plain: Inspections) -> bool:
    """Whether each row has just the devices that the row above left, whatever the times say. One may be chance."""
    handed_on = plain.devices[1:] == (plain.devices - plain.failures)[:-1]
    is_as_written = not plain.merges and plain.counts in {SEPARATE, AT_RISK}
    return bool(is_as_written and handed_on.all() and plain.failures[:-1].sum() > 1)


def _looks_stepped(table: WorkingTable, conditions: Conditions, found: Inspections, plain: Inspections | None) -> bool:
    """Many tables of separate groups can be strung together as steps, so it takes evidence as well."""
    assert found.cohort is not None
    previous, stresses = previous_rows(found.cohort, found.time), conditions.stresses[found.stress_rows]
    rise = np.where(previous[:, None] >= 0, stresses - stresses[previous], 0)
    # Intervals and serial numbers show by themselves that the units went on.
    if not rise.any() or found.merges or (plain is None and table.holder("start")):
        return bool(rise.any())
    cohorts, ways = (
        len(np.unique(found.cohort)),
        (way[found.row] for way in ways_to_tell_cohorts(conditions.series, table)),
    )
    is_labelled = any(len(np.unique(way)) == cohorts == numbered(way, found.cohort).max() + 1 for way in ways)
    is_in_blocks = np.count_nonzero(np.diff(found.cohort)) + 1 == cohorts
    is_in_order, rises = (previous < np.arange(len(previous))).all(), (rise >= 0).all()
    said = {word for column in table.columns for word in column.words}
    is_said = plain is None or table.options.counts or said & (words.CUMULATIVE | words.NEW | words.STEP | {"risk"})
    # Other tests have the shorter times at the harsher stress, and their failures start again at each.
    is_telling = len(previous) >= max(_FEWEST_TELLING_ROWS, 3 * cohorts) and (rises or found.counts != NEW_FAILURES)
    return bool((is_labelled or is_in_blocks) and (is_in_order or rises) and (is_said or is_telling))
