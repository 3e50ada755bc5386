"""Step stress: following a cohort whose stress changes, and telling such a table from one of separate groups."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints
from oneshot_core.reading.meaning.groups import Conditions, Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import AT_RISK, NEW_FAILURES, RUNNING_TOTAL, SEPARATE, Question
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.table.readouts import previous_rows

Read = tuple[WorkingTable, Inspections | None]
Reader = Callable[[WorkingTable, Conditions], Read]
# Looking for steps reads the rows again. Only a log of serial numbers has steps and is longer than this.
_MOST_ROWS = 5_000
# One group may well be smaller than another by so many failures.
_CHANCE_FAILURES = 1
_FEWEST_RISING_ROWS = 4
_SAME_UNITS = words.CUMULATIVE | words.NEW | {"risk"}


def chains(keys: Ints, start: Floats, rows: Inspections) -> tuple[Ints, bool]:
    """Each row's cohort, and whether the order of the rows had to decide it.

    A row carries on from one with its key that ended at its start: if there are several, from the one that left just
    its number of devices, or else that began with that number.
    """
    waiting: defaultdict[tuple[int, float], list[int]] = defaultdict(list)
    cohorts, numbers, is_by_order = np.empty(len(keys), dtype=np.int64), count(), False
    survivors = rows.devices - rows.failures
    for row in np.argsort(rows.time, kind="stable").tolist():
        ended, size = waiting[keys[row], start[row]] if start[row] > 0 else [], rows.devices[row]
        fitting = [k for k in ended if survivors[k] == size] or [k for k in ended if rows.devices[k] == size] or ended
        is_by_order |= len(fitting) > 1
        cohorts[row] = cohorts[fitting[0]] if fitting else next(numbers)
        if fitting:
            ended.remove(fitting[0])
        waiting[keys[row], rows.time[row]].append(row)
    return cohorts, is_by_order


def ask_if_stepped(
    table: WorkingTable, conditions: Conditions, plain: Inspections | None, read: Reader
) -> Iterator[Question]:
    """`plain` is the reading in which no cohort changes its stress, or None if that has faults."""
    if not _may_have_steps(table, conditions):
        return
    stepped = _read_as_steps(table, conditions, read)
    if (plain and _hands_on_survivors(plain)) or (stepped and _looks_stepped(table, conditions, stepped, plain)):
        labels = {True: "Yes, it is a step-stress test", False: "No, each unit had one stress throughout"}
        yield option_question("Did the same units go on from one stress to the next?", table.options, "steps", labels)


def _may_have_steps(table: WorkingTable, conditions: Conditions) -> bool:
    options = table.options
    if options.steps is not None or options.counts == SEPARATE or options.is_threshold or table.is_blocked:
        return False
    has_serials = any(
        c.role == "serial" or c.kind == "identifier" for c in table.columns if len(c.counts) < len(c.cells)
    )
    return (has_serials or len(conditions.keys) <= _MOST_ROWS) and conditions.keys.max() > conditions.series.max()


def _read_as_steps(table: WorkingTable, conditions: Conditions, read: Reader) -> Inspections | None:
    """The rows as cohorts that ignore the stresses, under the first form of the counts that has no fault."""
    for counts in [table.options.counts] if table.options.counts else [None, RUNNING_TOTAL, NEW_FAILURES, AT_RISK]:
        tried, found = read(table.plus([replace(table.options, steps=True, counts=counts)]), conditions)
        if found and found.cohort is not None and not tried.is_blocked:
            return found
        if found is None or found.merges:
            break
    return None


def _hands_on_survivors(plain: Inspections) -> bool:
    """Whether each row has just the devices that the row above left, whatever the times say."""
    handed_on = plain.devices[1:] == (plain.devices - plain.failures)[:-1]
    is_as_written = not plain.merges and plain.counts in {SEPARATE, AT_RISK}
    return bool(is_as_written and handed_on.all() and plain.failures[:-1].sum() > _CHANCE_FAILURES)


def _looks_stepped(
    table: WorkingTable, conditions: Conditions, stepped: Inspections, plain: Inspections | None
) -> bool:
    """Many tables of separate groups can be strung together as steps, so it takes evidence as well."""
    assert stepped.cohort is not None
    previous, stresses = previous_rows(stepped.cohort, stepped.time), conditions.stresses[stepped.stress_rows]
    rise = np.where(previous[:, None] >= 0, stresses - stresses[previous], 0)
    if not (is_step := rise.any(axis=1)).any():
        return False
    # Intervals and serial numbers show by themselves that the units went on.
    if stepped.merges or (plain is None and table.holder("start")):
        return True
    is_linked, failures = _links(stepped)
    explained = max(_links(plain)[1] if plain else 0, _CHANCE_FAILURES)
    if stepped.counts == AT_RISK and is_linked[is_step].all() and failures > explained:
        return True
    ways = [_is_same_split(way[stepped.row], stepped.cohort) for way in ways_to_tell_cohorts(conditions.series, table)]
    if not (any(ways) or _is_in_blocks(stepped.cohort)):
        return False
    said = {word for column in table.columns for word in column.words}
    are_same_units = bool(table.options.counts or said & _SAME_UNITS)
    if plain is None or said & words.STEP or (are_same_units and any(ways[1:]) and not ways[0]):
        return True
    # In other tests the harsher stress has the shorter times.
    is_named = any(column.kind == "stress" or column.chosen for column in table.having("stress"))
    return bool((rise >= 0).all() and (are_same_units or (is_named and len(stepped.row) >= _FEWEST_RISING_ROWS)))


def _links(found: Inspections) -> tuple[Bools, float]:
    """Which inspections have just the units that their cohort's last one left, and the failures that show this."""
    previous = previous_rows(found.row if found.cohort is None else found.cohort, found.time)
    is_linked = (previous >= 0) & (found.devices == (found.devices - found.failures)[previous])
    return is_linked, float(found.failures[previous][is_linked].sum())


def _is_same_split(one: Ints, other: Ints) -> bool:
    return len(np.unique(one)) == len(np.unique(other)) == int(numbered(one, other).max()) + 1


def _is_in_blocks(cohort: Ints) -> bool:
    """Whether each cohort's rows stand together."""
    return int(np.count_nonzero(np.diff(cohort))) + 1 == len(np.unique(cohort))
