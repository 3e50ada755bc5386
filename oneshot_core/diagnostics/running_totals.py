"""Counts that were read as separate devices, but could be the same units inspected again."""

from collections.abc import Iterator

import numpy as np

from oneshot_core.basics import Floats, Ints, distinct_rows
from oneshot_core.table.data import OneShotData
from oneshot_core.table.readouts import cohorts_by_turn, previous_rows


def could_be_same_units(data: OneShotData) -> bool:
    """Whether the counts allow that the same units were inspected again, and nobody has said whether they were.

    They allow it if no condition or lot ever gains devices, and each has failures that never fall (running totals) or
    that add up to no more than its first size (new failures, among the starting size or the units at risk).
    """
    if data.readouts or data.counts_confirmed or data.lists_each_unit or data.devices.max() == 1:
        return False
    # A baseline at time 0 is often a sample of its own.
    tables = [data, data.take(data.is_aged)] if data.time.min() == 0 < data.time.max() else [data]
    return any(_carries_on(table, previous) for table in tables for previous in _ways_to_link_groups(table))


def _ways_to_link_groups(data: OneShotData) -> Iterator[Ints]:
    """Each group's previous one, or −1: at its condition, within each pooled label, and among groups of its size."""

    def linked(*labels: Floats | Ints) -> Ints:
        keys = distinct_rows(np.column_stack([data.conditions, *labels]))[1]
        return previous_rows(cohorts_by_turn(keys, data.time), data.time)

    yield linked()
    lots = [column.category.codes[column.groups.argsort()] for column in data.pooled_columns if column.devices is None]
    yield from map(linked, lots)
    if len(lots) > 1:
        yield linked(*lots)
    by_size = linked(data.devices)
    # Two sizes may agree by chance, so this way must account for every group.
    if ((by_size >= 0) | np.isin(np.arange(len(data)), by_size)).all():
        yield by_size
    # One cohort may have gone through steps of stress: rising ones, or any that are listed in order of time.
    order = data.time.argsort()
    rises = np.diff(data.stresses[order], axis=0)
    is_a_sequence = (rises >= 0).all() or (np.diff(order) > 0).all()
    if len(data) > 2 and (np.diff(data.time[order]) > 0).all() and is_a_sequence and rises.any():
        yield previous_rows(np.zeros(len(data), dtype=np.int64), data.time)


def _carries_on(data: OneShotData, previous: Ints) -> bool:
    later, earlier = np.flatnonzero(previous >= 0), previous[previous >= 0]
    if not len(later) or (data.devices[later] > data.devices[earlier]).any():
        return False
    first = np.where(previous >= 0, previous, np.arange(len(data)))
    while (first[first] != first).any():
        first = first[first]
    are_new = np.bincount(first, data.failures, len(data)) <= data.devices
    return bool(are_new.all() or (data.failures[later] >= data.failures[earlier]).all())
