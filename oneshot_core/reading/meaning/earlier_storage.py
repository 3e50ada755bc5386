"""The age that devices had when their test began, and the condition at which they had been stored."""

import numpy as np

from oneshot_core.basics import Floats, InputError, Problem, listing, quote, quoted
from oneshot_core.basics.flags import as_typed
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import Note, Question
from oneshot_core.reading.values.columns import Changes, Column, columns_called
from oneshot_core.reading.values.units import AGE_DIMENSIONS, USE_AGE_UNIT, find_unit


def check_storage(table: WorkingTable) -> Changes:
    """Ask for the condition in store, and refuse one that cannot be meant."""
    earlier = table.holder("prior_age")
    if earlier is None:
        if table.options.stored_at:
            yield Problem("A condition in store needs a column with the age before the test (--column prior_age=NAME).")
        return
    for name, _ in table.options.stored_at:
        yield from table.find(name)
    stored = stored_condition(table)
    if (missing := [c for c in table.having("stress") if c.name not in stored]) and any(earlier.levels):
        text = f"At what {listing(c.label for c in missing)} were the devices stored for {earlier.label}?"
        flags = as_typed([word for column in missing for word in ("--stored-at", f"{column.name}=VALUE")])
        yield Question(text, "stored_at", (), f"Add {flags}")
    for column in table.having("stress"):
        unit, value = find_unit(column.unit), stored.get(column.name, np.inf)
        if unit and unit.dimension == "temperature" and value * unit.scale + unit.offset <= 0:
            yield Problem(f"{value:g} {unit.symbol} in store is below absolute zero. Correct it (--stored-at).")
    if stored and any(earlier.levels):
        condition = listing((f"{quote(name)} = {value:g}" for name, value in stored.items()), most=8)
        yield Note(f"Before the test, the devices were stored for {earlier.label} at {condition}.", is_quiet=True)
    time = table.required("time")
    if not earlier.unit and (unit_of_time := time.unit or (time.meaning.unit and time.meaning.unit.symbol)):
        yield Note(f"{earlier.label} has no unit, and was taken to be in {unit_of_time} as {time.label} is.")


def stored_condition(table: WorkingTable) -> dict[str, float]:
    """By stress. A value for a column that is no longer a stress is passed over."""
    stresses = table.having("stress")
    return {c.name: value for name, value in table.options.stored_at for c in columns_called(stresses, name)[:1]}


def in_unit_of_time(ages: Floats, column: Column, time_unit: str) -> Floats:
    """Raises `InputError` if the earlier ages cannot be converted."""
    if column.unit in {"", time_unit}:
        return ages
    own, target = find_unit(column.unit), find_unit(time_unit)
    if own is None or own.dimension not in AGE_DIMENSIONS:
        raise InputError(f"{column.label} is in {quote(column.unit)}, which is no unit of time. {USE_AGE_UNIT}")
    if not time_unit:
        raise InputError(f"{column.label} is in {own.symbol}, but the times have no unit. Name it (--time-unit).")
    if target is None or target.dimension != own.dimension:
        raise InputError(f"{column.label} and the times are in {quoted([own.symbol, time_unit])}. Use one unit.")
    return ages * (own.scale / target.scale)
