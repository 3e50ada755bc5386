"""What the rows say about groups, whatever their form, and the validated groups made of that."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oneshot_core import basics
from oneshot_core.basics import Bools, Floats, InputError, Ints, Problem, listing, on_lines, quote, quoted, sum_by
from oneshot_core.basics.flags import as_typed
from oneshot_core.reading.meaning.amounts import read_condition
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.records import SEPARATE, Fact, Note, Question
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds, columns_called
from oneshot_core.reading.values.numerals import is_error
from oneshot_core.reading.values.units import AGE_DIMENSIONS, USE_AGE_UNIT, find_unit
from oneshot_core.table.axis import AGE, AXES
from oneshot_core.table.categories import Category, PooledColumn, require_few_levels
from oneshot_core.table.data import OneShotData
from oneshot_core.table.readouts import previous_rows

ASK_COUNTS = "Say whether the same units were inspected again, on the Data page (--counts)."
BLANK = "(blank)"


class Conditions(NamedTuple):
    """Each row's stresses, factors and age before the test.

    Rows share one of `keys` if they share all those, and one of `series` if they differ only in their stresses.
    """

    stresses: Floats
    factors: list[Category]
    earlier_ages: Floats
    keys: Ints
    series: Ints


@dataclass(frozen=True, eq=False)
class Inspections:
    """Each entry is some devices from one `row` of the table at one inspection; a row may give several.

    With `merges`, entries that share a condition, a time and a cohort are one group. `cohort` and `last_good` are given
    if the same units were inspected again, and `counts` says how the rows told that. `is_own` marks entries that can
    lend their row's line to their group.
    """

    row: Ints
    time: Floats
    devices: Floats
    failures: Floats
    merges: bool
    cohort: Ints | None = None
    last_good: Floats | None = None
    is_own: Bools | None = None
    counts: str = SEPARATE
    # The row that gives each entry's stresses, if not its own.
    stress_row: Ints | None = None

    @property
    def stress_rows(self) -> Ints:
        return self.row if self.stress_row is None else self.stress_row


def read_conditions(table: WorkingTable) -> Finds[Conditions]:
    stresses, factors = [], []
    for column in table.having("stress"):
        values, unit = yield from read_condition(column)
        stresses.append(values)
        yield column.changed(unit=unit)
    for column in table.having("factor"):
        factors.append((yield from _read_factor(column)))
    by_row = np.array(stresses).reshape(len(stresses), len(table.columns[0].cells)).T
    ages = np.zeros(len(by_row))
    for column in table.having("prior_age"):
        ages, unit = yield from read_condition(column)
        yield column.changed(unit=unit)
    others: list[Floats | Ints] = [*(factor.codes for factor in factors), np.nan_to_num(ages)]
    return Conditions(by_row, factors, ages, numbered(np.nan_to_num(by_row), *others), numbered(*others))


def ways_to_tell_cohorts(keys: Ints, table: WorkingTable) -> Iterator[Ints]:
    """Keys that may identify cohorts: the conditions alone, then those with each column of repeated labels."""
    yield keys
    for column in table.having("ignore"):
        is_label = column.holds_labels or column.kind in {"group", "identifier"}
        if is_label and 1 < len(column.counts) < len(column.cells):
            yield numbered(keys, column.label_codes)


def form_groups(table: WorkingTable, conditions: Conditions, inspections: Inspections) -> Finds[OneShotData]:
    """Raises `InputError` for groups that are not valid."""
    factors = conditions.factors
    require_few_levels(factors)
    time, stresses = table.required("time", "stimulus"), table.having("stress")
    is_threshold = table.options.is_threshold
    notes = table.said(Note) + list(map(Note, dict.fromkeys(c.doubt for c in table.columns if c.doubt)))
    used, all_lines = inspections.devices > 0, np.array(time.lines, dtype=np.int64)
    if not used.any():
        raise InputError("Every row has 0 devices tested. Enter the numbers tested.")
    if inspections.cohort is None and not used.all():
        empty = all_lines[inspections.row[~used]].tolist()
        notes.append(Note(f"Rows with 0 devices tested were set aside ({on_lines(empty)})."))
    if table.options.steps:
        how = f"{time.label} counts from the start of the test, and a row's stress held since the inspection before"
        may_be_lengths = bool(time.words & (words.DURATION | words.STEP | {"duration"})) and not table.holder("start")
        remedy = " If it holds each step's length, add those up." if may_be_lengths else ""
        notes.append(Note(f"Step stress: {how}.{remedy}", is_quiet=not may_be_lengths))
    rows, devices, failures = inspections.row[used], inspections.devices[used], inspections.failures[used]
    stress_values, earlier = conditions.stresses[inspections.stress_rows[used]], conditions.earlier_ages[rows]
    first = group = np.arange(len(rows))
    if inspections.merges:
        cohort = [] if inspections.cohort is None else [inspections.cohort[used]]
        codes = (factor.codes[rows] for factor in factors)
        first, group = basics.distinct_rows(
            np.column_stack([*cohort, inspections.time[used], stress_values, earlier, *codes])
        )
        # The groups keep the order of their first rows.
        first, group = np.sort(first), first.argsort().argsort()[group]
    lines = all_lines[rows[first]]
    if inspections.is_own is not None:
        lines = _own_lines(group, all_lines[rows], inspections.is_own[used], int(all_lines.max()))
        if unnamed := lines[lines > all_lines.max()].tolist():
            notes.append(Note(f"Inspections at which no row ends are numbered as {on_lines(unnamed)}.", is_quiet=True))
    # With a column for each time, a row may be one unit at them all.
    is_by_time = time.name in table.long.headings and not table.holder("start")
    pooled = (_pooled(c, rows, group, devices, failures) for c in table.having("ignore") if c.holds_labels)
    data = OneShotData(
        time=inspections.time[used][first],
        devices=sum_by(group, devices),
        failures=sum_by(group, failures),
        stresses=stress_values[first],
        lines=lines,
        stress_names=tuple(column.name for column in stresses),
        stress_units=tuple(column.unit for column in stresses),
        time_name="Age" if table.holder("start") else time.name,
        time_unit=time.unit if is_threshold else _time_unit(time.unit, table.options.time_unit),
        axis=AXES[table.options.scale] if is_threshold else AGE,
        counts_confirmed=is_threshold or table.options.counts is not None,
        lists_each_unit=inspections.merges and bool(table.holder("start") or devices.max() == 1) and not is_by_time,
        notes=tuple(basics.sentence_case(note.text) for note in notes),
        quiet_notes=tuple(basics.sentence_case(note.text) for note in notes if note.is_quiet),
        factors=tuple(factor.take(rows[first]) for factor in factors),
        pooled_columns=tuple(filter(None, pooled)),
    )
    if inspections.cohort is not None and inspections.last_good is not None:
        data = data.with_readouts(inspections.last_good[used][first], inspections.cohort[used][first])
        previous = previous_rows(inspections.cohort[used][first], data.time)
        has_steps = table.options.steps and (data.stresses != data.stresses[previous])[previous >= 0].any()
        data = data.with_steps() if has_steps else data
        yield Fact(f"Each inspection of a cohort is a group; there are {len(data):,}.")
    elif table.options.steps:
        raise InputError(
            f"By {time.label}, no units were inspected twice. Give the time since the test began, not each step's "
            "length; or say that the test had no steps (--no-steps)."
        )
    else:
        yield Fact(f"{devices.sum():,.0f} devices are in {len(data):,} groups.")
    if column := table.holder("prior_age"):
        ages = earlier[first] * _in_unit_of_time(column, data.time_unit)
        data = data.with_earlier_storage(ages, _stored_condition(table))
    return data


def _own_lines(group: Ints, lines: Ints, is_own: Bools, last_line: int) -> Ints:
    """The first line that ends at each inspection. One at which no row ends gets a number past the last line."""
    found = np.full(group.max() + 1, last_line + 1)
    np.minimum.at(found, group[is_own], lines[is_own])
    unnamed = found > last_line
    found[unnamed] += np.arange(unnamed.sum())
    return found


def _time_unit(stated: str, chosen: str | None) -> str:
    if not chosen:
        return stated
    unit = find_unit(chosen)
    if unit is None or unit.dimension not in AGE_DIMENSIONS:
        raise InputError(f"{quote(chosen)} is no unit of time. {USE_AGE_UNIT}")
    if find_unit(stated) not in {None, unit}:
        raise InputError(f"The file gives its times in {stated}, not {unit.symbol}. Name no unit.")
    return unit.symbol


def _read_factor(column: Column) -> Finds[Category]:
    faults = {"": "is empty."} | {cell: "is an error." for cell in column.counts if is_error(cell)}
    yield from column.refuse({cell: f"{fault} Enter its label, or delete the row." for cell, fault in faults.items()})
    category = Category.of(column.name, column.cells)
    if merged := [label for label in column.counts if label not in category.levels]:
        yield Note(
            f"In {column.label}, {quoted(sorted(merged))} {'differs' if len(merged) == 1 else 'differ'} from "
            "another label only by case or spaces, and counted as the same. Rename any that is a level of its own."
        )
    return category


def _pooled(column: Column, rows: Ints, group: Ints, devices: Floats, failures: Floats) -> PooledColumn | None:
    """An ignored column's labels by group, if it has several. The arrays run over the used inspections."""
    category = Category.of(column.name, [cell or BLANK for cell in column.cells]).take(rows)
    if len(category.present) < 2:
        return None
    first, part = basics.distinct_rows(np.column_stack([group, category.codes]))
    if len(first) == group.max() + 1:
        return PooledColumn(category.take(first), group[first])
    lines = np.array(column.lines, dtype=np.int64)[rows][first]
    return PooledColumn(category.take(first), group[first], sum_by(part, devices), sum_by(part, failures), lines)


def check_storage(table: WorkingTable) -> Changes:
    """Ask for the condition in store of devices with an age before the test, and refuse one that cannot be meant."""
    earlier, stored, time = table.holder("prior_age"), _stored_condition(table), table.required("time", "stimulus")
    for name, _ in table.options.stored_at:
        yield from table.find(name)
    if table.options.stored_at and not earlier:
        yield Problem("A condition in store needs a column with the age before the test (--column prior_age=NAME).")
    if not earlier or not any(earlier.levels):
        return
    if missing := [column for column in table.having("stress") if column.name not in stored]:
        text = f"At what {listing(c.label for c in missing)} were the devices stored for {earlier.label}?"
        flags = as_typed([word for column in missing for word in ("--stored-at", f"{column.name}=VALUE")])
        yield Question(text, "stored_at", (), f"Add {flags}")
    for column in table.having("stress"):
        unit, value = find_unit(column.unit), stored.get(column.name, np.inf)
        if unit and unit.dimension == "temperature" and value * unit.scale + unit.offset <= 0:
            yield Problem(f"{value:g} {unit.symbol} in store is below absolute zero. Correct it (--stored-at).")
    if condition := listing((f"{quote(name)} = {value:g}" for name, value in stored.items()), most=8):
        yield Note(f"Before the test, the devices were stored for {earlier.label} at {condition}.", is_quiet=True)
    if time.unit and not earlier.unit:
        yield Note(f"{earlier.label} has no unit, and was taken to be in {time.unit} as {time.label} is.")


def _stored_condition(table: WorkingTable) -> dict[str, float]:
    """By stress. A value for a column that is no longer a stress is passed over."""
    stresses = table.having("stress")
    return {c.name: value for name, value in table.options.stored_at for c in columns_called(stresses, name)[:1]}


def _in_unit_of_time(column: Column, time_unit: str) -> float:
    """What one of a column's units is in that of the times."""
    own, target = find_unit(column.unit), find_unit(time_unit)
    if column.unit in {"", time_unit}:
        return 1.0
    if not time_unit:
        raise InputError(f"{column.label} is in {column.unit}, but the times have no unit. Name it (--time-unit).")
    if own is None or target is None or own.dimension != target.dimension:
        raise InputError(f"{column.label} and the times are in {quoted([column.unit, time_unit])}. {USE_AGE_UNIT}")
    return own.scale / target.scale
