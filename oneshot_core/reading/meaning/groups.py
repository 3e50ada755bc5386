"""From what the rows say to the validated groups."""

from collections.abc import Sequence

import numpy as np

from oneshot_core.categories import Category, require_few_levels
from oneshot_core.data import Bools, Floats, Ints, OneShotData, distinct_rows, sum_by
from oneshot_core.errors import InputError
from oneshot_core.phrases import on_lines
from oneshot_core.reading.meaning.inspections import Inspections
from oneshot_core.reading.meaning.labels import holds_labels, pooled_column
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.records import Account
from oneshot_core.reading.values.columns import Column


def form_groups(
    columns: Sequence[Column],
    stress_values: Floats,
    factors: Sequence[Category],
    inspections: Inspections,
    account: Account,
) -> OneShotData:
    """`stress_values` and `factors` have an entry for each row of the table."""
    require_few_levels(factors)
    time, *stresses = (column for role in ("time", "stress") for column in columns if column.role == role)
    used, all_lines = inspections.devices > 0, np.array(time.lines, dtype=np.int64)
    if not used.any():
        raise InputError("Every row has 0 devices tested. Enter the numbers tested.")
    if inspections.cohort is None and not used.all():
        empty = all_lines[inspections.row[~used]].tolist()
        account.notes.append(f"Rows with 0 devices tested were set aside ({on_lines(empty)}).")
    rows, devices, failures = inspections.row[used], inspections.devices[used], inspections.failures[used]
    first = group = np.arange(len(rows))
    if inspections.merges:
        cohort = [] if inspections.cohort is None else [inspections.cohort[used]]
        codes = (factor.codes[rows] for factor in factors)
        first, group = distinct_rows(np.column_stack([*cohort, inspections.time[used], stress_values[rows], *codes]))
        # The groups keep the order of their first rows.
        first, group = np.sort(first), first.argsort().argsort()[group]
    lines = all_lines[rows[first]]
    if inspections.is_own is not None:
        lines = _own_lines(group, all_lines[rows], inspections.is_own[used], int(all_lines.max()), account)
    labelled = (column for column in columns if column.role == "ignore" and holds_labels(column))
    data = OneShotData(
        time=inspections.time[used][first],
        devices=sum_by(group, devices),
        failures=sum_by(group, failures),
        stresses=stress_values[rows[first]],
        lines=lines,
        stress_names=tuple(column.name for column in stresses),
        stress_units=tuple(column.unit for column in stresses),
        time_name="Age" if holder(columns, "start") else time.name,
        time_unit=time.unit,
        lists_each_unit=inspections.merges,
        notes=tuple(account.notes),
        quiet_notes=tuple(account.quiet_notes),
        factors=tuple(factor.take(rows[first]) for factor in factors),
        pooled_columns=tuple(
            filter(None, (pooled_column(column, rows, group, devices, failures) for column in labelled))
        ),
    )
    if inspections.cohort is not None and inspections.last_good is not None:
        data = data.with_readouts(inspections.last_good[used][first], inspections.cohort[used][first])
        account.facts.append(f"Each inspection of a cohort is a group; there are {len(data):,}.")
    elif inspections.merges:
        account.facts.append(f"{devices.sum():,.0f} devices were grouped by their conditions into {len(data):,}.")
    else:
        account.facts.append(f"Each row is a group; there are {len(data):,}.")
    account.row_a_device = inspections.merges
    return data


def _own_lines(group: Ints, lines: Ints, is_own: Bools, last_line: int, account: Account) -> Ints:
    """The first line that ends at each inspection. One at which no row ends gets a number past the last line."""
    found = np.full(group.max() + 1, last_line + 1)
    np.minimum.at(found, group[is_own], lines[is_own])
    if (unnamed := found > last_line).any():
        found[unnamed] += np.arange(unnamed.sum())
        account.note_quietly(f"Inspections at which no row ends are numbered as {on_lines(found[unnamed].tolist())}.")
    return found
