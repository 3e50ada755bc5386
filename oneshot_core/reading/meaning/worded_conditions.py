"""Conditions that the cells do not give as plain numbers: written into text, or only once for a run of rows."""

from collections import Counter
from dataclasses import replace
from itertools import islice

from oneshot_core.basics.phrases import listing, quoted
from oneshot_core.reading.meaning.doubt import ask, each
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.mentions import START, TESTED, TIME, is_column_for, split_mentions
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.units import AGE_DIMENSIONS, UNIT_WORDS, find_unit, unit_or_label

_MOST_LEVELS = 200
_DESCRIBING = {"time", "stress", "category", "group", "date", "unknown"}


def extract_conditions(table: WorkingTable) -> Changes:
    """Add a column for each stress, or the time, that cells such as "60C" or "Hot (85 °C, 85% RH)" name."""
    worded = (column for column in table.free() if len(column.counts) <= _MOST_LEVELS and _may_name_conditions(column))
    return table.in_turn(_extract, worded)


def _extract(column: Column, table: WorkingTable) -> Changes:
    split = {cell: split_mentions(cell) for cell in column.counts}
    found = {cell: {name: text for name, text, is_label in split[cell][0] if not is_label} for cell in split}
    named = Counter(name for mentions in found.values() for name in mentions if name not in {TESTED, START})
    names = [name for name, cells in named.items() if 2 * cells >= len(found) and not _is_given(name, column, table)]
    if not names:
        return
    for name in names:
        # A cell such as "Ambient" stays as it is, and is reported as no number.
        cells = [found.get(cell, {}).get(name, cell) for cell in column.cells]
        yield table.derived(name, cells, column).changed(is_derived=False)
    # What is left of the text stays as a label, to be pooled and tested.
    is_used_up = all(len(mentions) == len(names) and not rest for mentions, rest in split.values())
    yield column.given("ignore", f"It gives {quoted(names)}.").changed(is_source=is_used_up)
    note = f"{quoted(names)} came from the text in {column.label}."
    if unread := sorted({rest for mentions, rest in split.values() if mentions and any(map(str.isdigit, rest))}):
        note += f" The numbers in {quoted(unread)} were not used; give any stress a column of its own."
    yield Note(note, is_quiet=not unread)


def _may_name_conditions(column: Column) -> bool:
    kind = column.kind
    if kind == "time" and column.meaning.weak and column.meaning.unit is None:
        return not column.mostly(lambda cell: any(name == TIME for name, _, _ in split_mentions(cell)[0]))
    if kind in {"stress", "time"}:
        # Numbers with units are read as they stand.
        return not column.is_numeric
    is_free = kind in {"unknown", "group"} or bool(column.words & words.OVEN)
    return is_free or (kind == "category" and any("°" in cell for cell in islice(column.counts, 5)))


def _is_given(name: str, source: Column, table: WorkingTable) -> bool:
    if name == TIME and source.kind == "time" and source.cells[0][:1].isdigit():
        return True  # Bands such as "6-10 years".
    others = (c for c in table.columns if c is not source and c.role != "ignore" and c.is_numeric)
    return any(is_column_for(name, column.meaning) or (name == TIME and column.role == "time") for column in others)


def attach_units(table: WorkingTable) -> Changes:
    """Write the entries of a column such as "Time unit" behind the numbers that they belong to."""
    for place, column in enumerate(table.columns):
        if column.chosen or not (column.words & UNIT_WORDS and column.counts and all(map(find_unit, column.counts))):
            continue
        is_time = unit_or_label(next(iter(column.counts))).dimension in AGE_DIMENSIONS
        nearest = [*reversed(table.columns[:place]), *table.columns[place + 1 :]]
        if owner := next((other for other in nearest if other.role == ("time" if is_time else "stress")), None):
            cells = zip(owner.cells, column.cells, strict=True)
            yield owner.changed(cells=[number and f"{number} {unit}".strip() for number, unit in cells])
            yield column.retired(f"It gives the unit of {owner.label}.")


def fill_down(table: WorkingTable) -> Changes:
    conditions = table.having("", "time", "stress", "factor", "made", "tested_on") if table.options.fill_down else []
    if filled := [column for column in conditions if _has_runs(column) and (column.role or _describes(column))]:
        for column in filled:
            cells: list[str] = []
            for cell in column.cells:
                cells.append(cell or cells[-1])
            yield column.changed(cells=cells)
        yield Note(f"An empty cell in {quoted(c.name for c in filled)} is the one above it.", is_quiet=True)


def offer_fill_down(table: WorkingTable) -> Changes:
    """Ask if a condition stands only in the first row of each run."""
    conditions = table.having("time", "stress", "factor")
    sparse = [c for c in conditions if _has_runs(c) and 3 * c.counts.total() <= 2 * len(c.cells)]
    if sparse and not (table.options.fill_down or table.options.filters):
        names = listing(column.label for column in sparse)
        text = f"{names} is empty in many rows. Fill them in, unless a value holds until the next."
        filled = ("An empty cell is the one above it", replace(table.options, fill_down=True))
        yield from ask(table, text, each((c for c in sparse if c.role != "time" and not c.chosen), "ignore"), [filled])


def _has_runs(column: Column) -> bool:
    return bool(column.cells[0]) and column.counts.total() < len(column.cells)


def _describes(column: Column) -> bool:
    kind = column.kind
    is_open_end = bool(column.words & (words.START | words.END)) and kind != "date"
    return kind in _DESCRIBING and not is_open_end and not (kind == "unknown" and column.mostly(is_number))
