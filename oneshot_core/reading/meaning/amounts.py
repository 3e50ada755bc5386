"""A column's cells to counts, conditions or shares. A cell that cannot be used is reported and becomes NaN."""

from collections import Counter

import numpy as np

from oneshot_core.basics import MAX_MAGNITUDE, Bools, Floats, Problem, quote, quoted
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DECIMAL_MARKS, ROLES, Fact, Note, Table
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.numerals import NOT_CALCULATED, Numeral, is_error
from oneshot_core.reading.values.units import AGE_DIMENSIONS, COUNT_UNITS, USE_AGE_UNIT, Unit, unit_or_label
from oneshot_core.reading.values.vocabulary import fold
from oneshot_core.table.data import MAX_DEVICES

_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}
_NOT_AMOUNTS = {"ignore", "outcome", "factor", "serial", "made", "tested_on", "mode"}
_AGES = {"time", "prior_age"}
_OTHER = {".": ",", ",": "."}


def _readable_cells(column: Column) -> tuple[dict[str, Numeral], dict[str, str]]:
    """The cells that are numbers, and a complaint about each of the others."""
    wanted = ROLES[column.role].description
    complaints = {"": f"is empty. Enter {wanted}, or leave the row out (--skip-line)."}
    for cell, numeral in column.numerals.items():
        if cell == NOT_CALCULATED:
            complaints[cell] = "is a formula that was never calculated. Recalculate the workbook fully, and save it."
        elif is_error(cell):
            complaints[cell] = f"is a formula's error or missing result. Mend it, or enter {wanted}."
        elif numeral is None:
            complaints[cell] = f"is not a number. Enter {wanted}, or say what it stands for (--stands-for)."
    return {cell: numeral for cell, numeral in column.numerals.items() if numeral}, complaints


def read_count(column: Column) -> Finds[Floats]:
    numerals, complaints = _readable_cells(column)
    values = {}
    for cell, numeral in numerals.items():
        value = column.numbers[cell]
        if numeral.unit and fold(numeral.unit.rstrip(".")) not in COUNT_UNITS:
            complaints[cell] = f"is not a count. Enter {ROLES[column.role].description} alone."
        elif not (0 <= value <= MAX_DEVICES and abs(value - round(value)) < 1e-9):
            complaints[cell] = f"is not a count. Enter a whole number from 0 to {MAX_DEVICES:,}."
        else:
            values[cell] = float(round(value))
    yield from column.refuse(complaints)
    return column.by_row(values)


def read_condition(column: Column) -> Finds[tuple[Floats, str]]:
    """A time or a stress and its unit, which is the header's or else the commonest one in the cells."""
    numerals, complaints = _readable_cells(column)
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
        value, unit = column.numbers[cell], units.get(numeral.unit)
        if unit is None and target and not declared and (value or column.role not in _AGES):
            if not bare_is_clear:
                complaints[cell] = "has no unit, but other cells do. Give each cell its unit."
                continue
            assumed.append(cell)
        elif unit and target:
            if complaint := _unit_complaint(unit, target, column):
                complaints[cell] = complaint
                continue
            if (unit.scale, unit.offset) != (target.scale, target.offset):
                value = unit.convert(value, target)
                converted.add(unit.symbol)
        if column.role in _AGES and value < 0:
            age = "at inspection" if column.role == "time" else "before the test"
            complaints[cell] = f"is negative. Enter the age {age}, 0 or more."
        elif target and target.dimension == "temperature" and value * target.scale + target.offset < 0:
            complaints[cell] = "is below absolute zero. Enter the temperature, or delete the row."
        elif abs(value) > MAX_MAGNITUDE:
            complaints[cell] = "is too large. Correct it, or use a larger unit."
        else:
            values[cell] = value
    yield from column.refuse(complaints)
    symbol = target.symbol if target else ""
    if converted:
        yield Note(f"Values of {column.label} in {quoted(sorted(converted))} were converted to {symbol}.")
    if assumed:
        yield Note(f"In {column.label}, {quoted(assumed)} had no unit; {symbol} was assumed.")
    return column.by_row(values), symbol


def _unit_complaint(unit: Unit, target: Unit, column: Column) -> str | None:
    if column.role in _AGES and unit.dimension not in AGE_DIMENSIONS and unit != column.meaning.unit:
        return f"does not end in a unit of time. {USE_AGE_UNIT}"
    if unit.dimension != target.dimension:
        return f"cannot be converted to {quote(target.symbol)}. Use one unit for the whole column."
    return None


class _Shares:
    """A column of percentages or fractions. Which of the two is settled by the counts that it must fit."""

    def __init__(self, column: Column) -> None:
        numerals, self.complaints = _readable_cells(column)
        usable = {c: n for c, n in numerals.items() if n.unit in {"", "%"} and 0 <= column.numbers[c] <= 100}
        self.complaints |= dict.fromkeys(numerals.keys() - usable, "is not a percentage. Enter one from 0 to 100.")
        self.values = column.by_row({cell: column.numbers[cell] for cell in usable})
        self.steps = column.by_row({cell: 10.0**-numeral.places for cell, numeral in usable.items()})
        is_signed = column.by_row({cell: bool(numeral.unit) for cell, numeral in usable.items()}) == 1
        wholes, bare = [1, 100] if column.words & words.FRACTION else [100, 1], self.values[~is_signed]
        # By what the column's bare numbers are out of, the likelier first: what each cell is out of.
        self.wholes = {k: np.where(is_signed, 100, k) for k in (wholes if 0 < np.nanmax([0, *bare]) <= 1 else [100])}

    def misfits(self, counts: Floats, devices: Floats, whole: int) -> Bools:
        # A fraction written as 0 or 1 is exact, not rounded to the nearest whole.
        leeway = np.minimum(self.steps, self.wholes[whole] / 10) / 2 + 1e-9
        return (np.abs(counts / np.maximum(devices, 1) * self.wholes[whole] - self.values) > leeway) & (devices > 0)


def check_shares(column: Column, counts: Floats, devices: Floats) -> Changes:
    shares = _Shares(column)
    # Beside the counts, a blank or a "#DIV/0!" takes nothing away.
    yield from column.refuse({cell: text for cell, text in shares.complaints.items() if cell in column.numbers})
    misfits = min((shares.misfits(counts, devices, whole) for whole in shares.wholes), key=np.count_nonzero)
    complaint = "disagrees with the counts, {:.0f} of {:.0f}. Correct one of them, or ignore this column."
    yield from column.refuse_rows(misfits, complaint, counts, devices)


def count_shares(column: Column, devices: Floats, in_workbook: bool) -> Finds[Floats]:
    shares = _Shares(column)
    counts = {whole: np.round(shares.values / out_of * devices) for whole, out_of in shares.wholes.items()}
    misfits = {whole: shares.misfits(counts[whole], devices, whole) for whole in counts}
    likelier, whole = next(iter(counts)), min(misfits, key=lambda whole: np.count_nonzero(misfits[whole]))
    yield from column.refuse(shares.complaints)
    yield from column.refuse_rows(misfits[whole], "of {:.0f} is not a whole number of devices. Correct one.", devices)
    # A workbook keeps a cell shown as 10% as 0.1, whatever the header says.
    header_is_clear = not (in_workbook or column.meaning.weak)
    if len(misfits) > 1 and likelier == 100 and not any(map(np.any, misfits.values())):
        text = (
            "The values could be percentages or fractions of 1. Write them as text with a % sign, or give the counts."
        )
        read = f"{column.label} was read as percentages, though no value is above 1."
        yield Note(read) if header_is_clear else Problem(text, column=column.name)
    elif whole != likelier and header_is_clear:
        yield Note(f"{column.label} was read as {'fractions' if whole == 1 else 'percentages'}, to give whole devices.")
    if (np.nanmin([1, *shares.steps]) / shares.wholes[whole] * devices > 1 + 1e-9).any():
        yield Note(f"{column.label} has too few digits to fix every count, so the nearest was taken. Give the counts.")
    return counts[whole]


def choose_decimal(table: WorkingTable) -> Changes:
    """Set the decimal mark of every column. If the table leaves it open and it matters, ask."""
    columns = [column for column in table.columns if column.role not in _NOT_AMOUNTS and not column.is_derived]
    mark = table.options.decimal
    if mark is None:
        mark = yield from _mark_shown(columns, table)
    elif mark in _NAMES:
        complaint = f"does not fit a decimal {_NAMES[mark]}. Correct it, or choose the other mark."
        for column in columns:
            yield from column.refuse(dict.fromkeys(_witnesses(column, table.file)[_OTHER[mark]], complaint))
        yield Fact(f"Decimal mark: {_NAMES[mark]}, as you chose.")
    else:
        yield Problem(f"{quote(mark)} is no decimal mark. Use “.” or “,”.")
    if mark == ",":
        yield from (column.changed(decimal=mark) for column in table.columns)


def _mark_shown(columns: list[Column], table: WorkingTable) -> Finds[str]:
    marks: set[str] = set()
    for column in columns:
        witnesses = _witnesses(column, table.file)
        marks.update(mark for mark, cells in witnesses.items() if cells)
        if all(witnesses.values()):
            both = quoted(cells[0] for cells in witnesses.values())
            yield Note(f"{column.label} has both {both}; each was read as written, with its own decimal mark.")
    shows_commas = "," in marks
    open_cells = [(c, cell, n) for c in columns for cell, n in c.numerals.items() if n and n.ambiguous]
    for column in dict.fromkeys(column for column, _, _ in open_cells):
        marks.update(_implied_by_grouping(column))
    if open_cells and table.file.separator == "," and not shows_commas:
        # Where commas part the cells, the point is the decimal mark unless a cell shows otherwise.
        marks.add(".")
    if len(marks) == 1 and (open_cells or "," in marks):
        yield Fact(f"Decimal mark: {_NAMES[min(marks)]}.")
    elif open_cells:
        column, cell, numeral = open_cells[0]
        place = f"{quote(cell)} in {column.label} (line {column.lines[column.cells.index(cell)]})"
        text = f"{place} is {numeral.point:g} if the decimal mark is a point and {numeral.comma:g} if it is a comma."
        labels = {mark: f"Decimal {name}, so it is {numeral.value(mark):g}" for mark, name in _NAMES.items()}
        yield option_question(f"{text} Which is it?", table.options, "decimal", labels)
    return "," if marks == {","} else "."


def _witnesses(column: Column, file: Table) -> dict[str, list[str]]:
    """The cells that can be read with only one of the marks."""
    in_workbook = file.sheet is not None and file.separator is None
    numerals = [(cell, numeral) for cell, numeral in column.numerals.items() if numeral]
    return {
        # A workbook's own numbers get their point from the reader, and say nothing about typed text.
        ".": [cell for cell, n in numerals if n.comma is None and (n.unit or "," in cell or not in_workbook)],
        ",": [cell for cell, n in numerals if n.point is None],
    }


def _implied_by_grouping(column: Column) -> set[str]:
    """The decimal mark that follows where only one reading of a column's "1,500" makes sense."""
    numerals = [numeral for numeral in column.numerals.values() if numeral]
    plain = [abs(n.value()) for n in numerals if n.point == n.comma and not n.places]
    # Whoever writes 500 without decimals does not write 1.5 as 1.500.
    beside_hundreds = bool(plain) and 100 <= max(plain) < 1000
    marks = set()
    for numeral in numerals:
        if numeral.ambiguous:
            small, large = sorted((abs(numeral.value(".")), abs(numeral.value(","))))
            is_count = column.role in {"devices", "failures", "passes", "fired", "not_fired"} and not small.is_integer()
            if column.role.startswith("percent"):
                marks.add("." if abs(numeral.value(".")) == small else ",")
            elif is_count or (beside_hundreds and large % 10 == 0):
                marks.add("." if abs(numeral.value(".")) == large else ",")
    return marks
