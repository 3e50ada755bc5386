"""A column's cells to numbers in one unit. A cell that cannot be used is reported and becomes NaN."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from oneshot_core.data import MAX_DEVICES, MAX_MAGNITUDE, Floats
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.records import ROLES, Account
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.numerals import Numeral, is_error
from oneshot_core.reading.values.units import AGE_DIMENSIONS, COUNT_UNITS, Unit, find_unit, unit_or_label

UNIT_WORDS = frozenset({"unit", "units", "uom", "einheit", "unite", "unidad"})


def by_row(column: Column, values: Mapping[str, float]) -> Floats:
    """Each row's value, from the values of the distinct cells."""
    return np.array([values.get(cell, np.nan) for cell in column.cells], dtype=float)


def readable_cells(column: Column) -> tuple[dict[str, Numeral], dict[str, str]]:
    """The cells that are numbers, and a complaint about each of the others."""
    wanted = ROLES[column.role].description
    complaints = {"": f"The cell is empty. Enter {wanted}, or delete the row."}
    for cell, numeral in column.numerals.items():
        if is_error(cell):
            complaints[cell] = f"{quote(cell)} is a formula's error or missing result. Mend it, or enter {wanted}."
        elif numeral is None:
            complaints[cell] = f"{quote(cell)} is not a number. Enter {wanted} as one number, or delete the row."
    return {cell: numeral for cell, numeral in column.numerals.items() if numeral}, complaints


def read_count(column: Column, decimal: str, account: Account) -> Floats:
    numerals, complaints = readable_cells(column)
    values = {}
    for cell, numeral in numerals.items():
        value = numeral.value(decimal)
        if numeral.unit and fold(numeral.unit.rstrip(".")) not in COUNT_UNITS:
            complaints[cell] = f"{quote(cell)} is not a count. Enter {ROLES[column.role].description} alone."
        elif not (0 <= value <= MAX_DEVICES and abs(value - round(value)) < 1e-9):
            complaints[cell] = f"{quote(cell)} is not a count. Enter a whole number from 0 to {MAX_DEVICES:,}."
        else:
            values[cell] = float(round(value))
    column.report(complaints, account)
    return by_row(column, values)


def attach_unit_columns(columns: Sequence[Column]) -> None:
    """Write the entries of a column such as "Time unit" behind the numbers that they belong to."""
    for place, column in enumerate(columns):
        named = column.meaning.tokens & UNIT_WORDS
        if column.chosen or not named or not column.counts or not all(map(find_unit, column.counts)):
            continue
        is_time = unit_or_label(next(iter(column.counts))).dimension in AGE_DIMENSIONS
        nearest = [*reversed(columns[:place]), *columns[place + 1 :]]
        owner = next((other for other in nearest if other.role == ("time" if is_time else "stress")), None)
        if owner:
            cells = [f"{a} {b}".strip() if a else a for a, b in zip(owner.cells, column.cells, strict=True)]
            owner.set_cells(cells, owner.lines)
            column.retire(f"It gives the unit of {quote(owner.name)}.")


def read_condition(column: Column, decimal: str, account: Account) -> Floats:
    """A time or a stress, converted to the header's unit or else to the commonest one in the cells."""
    numerals, complaints = readable_cells(column)
    units = {text: unit_or_label(text) for text in {numeral.unit for numeral in numerals.values()} if text}
    usage: Counter[Unit] = Counter()
    for cell, numeral in numerals.items():
        if numeral.unit:
            usage[units[numeral.unit]] += column.counts[cell]
    declared = column.meaning.unit
    if declared and usage and declared.dimension.startswith("other") and declared not in usage:
        declared = None
    target = declared or next((unit for unit, _ in usage.most_common(1)), None)
    # A bare number among cells with units is safe to read only if it is the odd one out.
    bare_is_clear = declared or not usage or (len(usage) == 1 and 2 * usage.total() > len(column.cells))
    values, converted, assumed = {}, set(), []
    for cell, numeral in numerals.items():
        value, unit = numeral.value(decimal), units.get(numeral.unit)
        if unit is None and target and not declared and (value or column.role != "time"):
            if not bare_is_clear:
                complaints[cell] = f"{quote(cell)} has no unit, but other cells do. Give each cell its unit."
                continue
            assumed.append(cell)
        elif unit and target:
            if complaint := _unit_complaint(unit, target, column):
                complaints[cell] = f"{quote(cell)} {complaint}"
                continue
            if (unit.scale, unit.offset) != (target.scale, target.offset):
                value = unit.convert(value, target)
                converted.add(unit.symbol)
        if column.role == "time" and value < 0:
            complaints[cell] = f"{quote(cell)} is negative. Enter the age at inspection, 0 or more."
        elif target and target.dimension == "temperature" and value * target.scale + target.offset < 0:
            complaints[cell] = f"{quote(cell)} is below absolute zero. Enter the temperature, or delete the row."
        elif abs(value) > MAX_MAGNITUDE:
            complaints[cell] = f"{quote(cell)} is too large. Correct it, or use a larger unit."
        else:
            values[cell] = value
    column.report(complaints, account)
    column.unit = target.symbol if target else ""
    if converted:
        account.notes.append(
            f"Values of {quote(column.name)} in {quoted(sorted(converted))} were converted to {column.unit}."
        )
    if assumed:
        account.notes.append(f"In {quote(column.name)}, {quoted(assumed)} had no unit; {column.unit} was assumed.")
    return by_row(column, values)


def _unit_complaint(unit: Unit, target: Unit, column: Column) -> str | None:
    if column.role == "time" and unit.dimension not in AGE_DIMENSIONS and unit != column.meaning.unit:
        return "does not end in a unit of time. Use s, min, h, days, weeks, months, years or cycles."
    if unit.dimension != target.dimension:
        return f"cannot be converted to {quote(target.symbol)}. Use one unit for the whole column."
    return None
