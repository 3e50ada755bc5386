"""Ages that a table gives as two dates, two years, or bands such as 6–10."""

import re
from dataclasses import replace
from datetime import date
from itertools import permutations

import numpy as np

from oneshot_core.basics import quote, quoted
from oneshot_core.reading.meaning.doubt import ask, each
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DAY_FIRST, MIDPOINT, MONTH_FIRST, ROLES, YOUNGEST, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.dates import Day, is_year, parse_date
from oneshot_core.reading.values.numerals import is_number

_DAYS_IN_A_YEAR = 365.25
# A spreadsheet's own day numbers, for the years from 1927 to 2118.
_DAY_NUMBER, _DAY_ZERO = re.compile(r"[1-7]\d{4}"), date(1899, 12, 30).toordinal()
_NAMED_BY = {"made": words.MADE, "tested_on": words.TESTED_ON}
_AMOUNT, _UNIT = r"\d+(?:[.,]\d{1,2})?", r"[^\W\d]*"
_BAND = re.compile(
    rf"(?:(?P<low>{_AMOUNT}) ?(?:[-–—]|to|bis) ?<? ?|<=? ?|≤ ?|under |up to )(?P<high>{_AMOUNT}) ?(?P<unit>{_UNIT})",
    re.I,
)
_OPEN_BAND = re.compile(rf"(?:(?:>=?|≥|over) ?|(?=.*(?:\+|or more)))({_AMOUNT}) ?(?:\+|or more)? ?({_UNIT})\+?", re.I)


def mark_calendar_years(table: WorkingTable) -> Changes:
    """Mark the columns of calendar years, so that they are not taken for ages."""
    for column in table.free():
        unit = column.meaning.unit
        says_year = unit.symbol == "years" if unit else column.words & (words.YEAR | words.MADE)
        if says_year and column.kind != "devices" and column.mostly(is_year, 0.9):
            yield column.changed(meaning=replace(column.meaning, kind="calendar", unit=None))


def name_dates(table: WorkingTable) -> Changes:
    dated = _dates_for_an_age(table)
    for role, other in permutations(_NAMED_BY):
        named = [column for column in dated if column.words & _NAMED_BY[role] and not column.words & _NAMED_BY[other]]
        if len(named) == 1 and not table.holder(role):
            yield named[0].given(role, f"Its name says that it is {ROLES[role].description}.")


def derive_age(table: WorkingTable) -> Changes:
    """Add the age from two dates, unless a column gives it."""
    made, tested = table.holder("made"), table.holder("tested_on")
    if made and tested:
        yield from _add_age(made, tested, table)
    elif (dated := _dates_for_an_age(table)) or made or tested:
        role = "tested_on" if made else "made"
        text = f"The age can be worked out from two dates, but no column is named as {ROLES[role].description}."
        yield from ask(table, text, each(dated, role))


def _dates_for_an_age(table: WorkingTable) -> list[Column]:
    """The free columns of dates, if the age is to come from them."""
    is_asked_for = table.holder(*_NAMED_BY)
    if not is_asked_for and (table.holder("time") or any(not c.meaning.weak for c in table.free("time"))):
        return []
    dated = [column for column in table.free() if _holds_dates(column)]
    has_weak_age = any(column.is_numeric and column not in dated for column in table.free("time"))
    return dated if is_asked_for or (len(dated) > 1 and not has_weak_age) else []


def _holds_dates(column: Column) -> bool:
    kind = column.kind
    if kind == "calendar" or column.mostly(lambda cell: parse_date(cell) is not None, 0.4):
        return kind != "identifier"
    if kind == "date":
        return column.mostly(lambda cell: is_year(cell) or bool(_DAY_NUMBER.fullmatch(cell)))
    # Such as "Tested", with 2023 and 2024 under it.
    return bool(column.words & words.TESTED_ON) and column.mostly(lambda cell: is_year(cell) and cell > "1950", 0.99)


def _add_age(made: Column, tested: Column, table: WorkingTable) -> Changes:
    days = {cell: day for cell in {*made.cells, *tested.cells} if (day := _day(cell))}
    only_years = all(map(is_year, days))
    order = table.options.date_order or (yield from _order_shown(days, made, table))
    if order is None:
        return
    place = 0 if order == DAY_FIRST else 1
    years = {
        cell: int(cell) if only_years else (day[place] or 0) / _DAYS_IN_A_YEAR
        for cell, day in days.items()
        if day[place]
    }
    complaint = f"is not a {table.options.date_order or 'readable'} date. Write it as 2020-03-14."
    for column in (made, tested):
        yield from column.refuse(dict.fromkeys({*column.cells} - years.keys(), complaint))
    ages = np.nan_to_num(tested.by_row(years) - made.by_row(years))
    yield from tested.refuse_rows(ages < 0, f"is before the date in {made.label}. Correct one of them.")
    how = f"the time from {made.label} to {tested.label}"
    if not table.holder("time"):
        cells = [f"{max(age, 0):.{0 if only_years else 8}f}" for age in ages.tolist()]
        yield table.derived("Age (years)", cells, tested).given("time", f"It is {how}.")
        yield Note(f"The age is {how}{'' if only_years else ', in years of 365.25 days'}.", is_quiet=True)
    if not only_years and any(map(is_year, years)):
        yield Note(f"In {made.label} or {tested.label}, a year alone was taken as 1 July.")


def _day(cell: str) -> Day | None:
    if is_year(cell):
        return parse_date(f"{cell}-07-01")
    return Day(*[_DAY_ZERO + int(cell)] * 2) if _DAY_NUMBER.fullmatch(cell) else parse_date(cell)


def _order_shown(days: dict[str, Day], made: Column, table: WorkingTable) -> Finds[str | None]:
    """The order of day and month, if the dates settle it or it makes no difference. Otherwise ask."""
    only = {DAY_FIRST if day.day_first else MONTH_FIRST for day in days.values() if None in day}
    open_cells = sorted(cell for cell, day in days.items() if None not in day and day.day_first != day.month_first)
    if len(only) == 1 or not (only or open_cells):
        return only.pop() if only else DAY_FIRST
    cell = open_cells[0] if open_cells else made.cells[0]
    labels = {DAY_FIRST: "The day comes first", MONTH_FIRST: "The month comes first"}
    yield option_question(f"In dates such as {quote(cell)}, which comes first?", table.options, "date_order", labels)
    return None


def settle_bands(table: WorkingTable) -> Changes:
    """Put one age in the place of each band, once the user has said which."""
    column, options = table.required("time"), table.options
    if column.mostly(is_number, 0.9) or not column.mostly(lambda cell: _band(cell) is not None, 0.3):
        return
    bands = {cell: band for cell in column.counts if (band := _band(cell))}
    if options.band_age is None:
        labels = {MIDPOINT: "Use each band's midpoint", YOUNGEST: "Use each band's youngest age, which is cautious"}
        text = f"{column.label} holds bands, such as {quote(next(iter(bands)))}. Which age stands for a band?"
        yield option_question(text, options, "band_age", labels)
        return
    ages = {
        cell: f"{(low + high) / 2 if high is not None and options.band_age == MIDPOINT else low:.4f} {unit}".strip()
        for cell, (low, high, unit) in bands.items()
    }
    yield column.changed(cells=[ages.get(cell, cell) for cell in column.cells], is_derived=True)
    which = "midpoint" if options.band_age == MIDPOINT else "youngest age"
    yield Note(f"Each band of {column.label} stands at its {which}.", is_quiet=True)
    if options.band_age == MIDPOINT and (unbounded := [cell for cell, band in bands.items() if band[1] is None]):
        yield Note(f"{quoted(unbounded)} has no midpoint, so its youngest age was used.")


def _band(cell: str) -> tuple[float, float | None, str] | None:
    """The youngest age, the oldest if there is one, and the unit."""
    if match := _BAND.fullmatch(cell):
        low, high = (float((match[end] or "0").replace(",", ".")) for end in ("low", "high"))
        return (low, high, match["unit"]) if low <= high else None
    match = _OPEN_BAND.fullmatch(cell)
    return (float(match[1].replace(",", ".")), None, match[2]) if match else None
