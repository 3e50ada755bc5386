"""Ages that a table gives as two dates, two years, or bands such as 6–10."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from oneshot_core.basics import quote, quoted
from oneshot_core.reading.meaning.doubt import ask, each
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DATE_ORDERS, MIDPOINT, ROLES, YOUNGEST, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.dates import YEAR, is_date, is_year, midnights, order_question, split_moment
from oneshot_core.reading.values.numerals import is_number

# A spreadsheet's own day numbers, for the years from 1927 to 2118.
_DAY_NUMBER, _DAY_ZERO = re.compile(r"[1-7]\d{4}"), date(1899, 12, 30)
_AMOUNT, _UNIT = r"\d+(?:[.,]\d{1,2})?", r"(?P<unit>[^\W\d]*)"
_BANDS = (
    re.compile(rf"(?i)(?:(?P<low>{_AMOUNT}) ?(?:[-–—]|to|bis) ?<?|<=?|≤|under|up to) ?(?P<high>{_AMOUNT}) ?{_UNIT}"),
    re.compile(rf"(?i)(?:(?:>=?|≥|over) ?|(?=.*(?:\+|or more)))(?P<low>{_AMOUNT}) ?(?:\+|or more)? ?{_UNIT}\+?"),
)


def mark_calendar_years(table: WorkingTable) -> Changes:
    """Mark the columns of calendar years, so that they are not taken for ages."""
    for column in table.free():
        unit = column.meaning.unit
        says_year = unit.symbol == "years" if unit else column.words & (words.YEAR | words.MADE)
        if says_year and column.kind != "devices" and column.mostly(is_year, 0.9):
            yield column.changed(meaning=replace(column.meaning, kind="calendar", unit=None))


def derive_age(table: WorkingTable) -> Changes:
    """Add the age from two dates, unless a column gives it."""
    ends = {role: table.holder(role) for role in ("made", "tested_on")}
    dated = [column for column in table.free() if _holds_dates(column)]
    has_age = table.holder("time") or any(
        not c.meaning.weak or (c.is_numeric and c not in dated) for c in table.free("time")
    )
    if not any(ends.values()) and (has_age or len(dated) < 2):
        return
    for role, own, other in (("made", words.MADE, words.TESTED_ON), ("tested_on", words.TESTED_ON, words.MADE)):
        named = [column for column in dated if column.words & own and not column.words & other]
        if len(named) == 1 and not ends[role]:
            ends[role] = named[0].given(role, f"Its name says that it is {ROLES[role].description}.")
            yield from filter(None, [ends[role]])
            dated.remove(named[0])
    if (made := ends["made"]) and (tested := ends["tested_on"]):
        yield from _add_age(made, tested, table)
    else:
        role = "tested_on" if made else "made"
        text = f"The age can be worked out from two dates, but no column is named as {ROLES[role].description}."
        yield from ask(table, text, each(dated, role))


def _holds_dates(column: Column) -> bool:
    if column.kind == "calendar" or column.mostly(is_date, 0.4):
        return column.kind != "identifier"
    if column.kind == "date":
        return column.mostly(lambda cell: is_year(cell) or bool(_DAY_NUMBER.fullmatch(cell)))
    # Such as "Tested", with 2023 and 2024 under it.
    return bool(column.words & words.TESTED_ON) and column.mostly(lambda cell: is_year(cell) and cell > "1950", 0.99)


def _add_age(made: Column, tested: Column, table: WorkingTable) -> Changes:
    moments = {cell: split_moment(_as_date(cell)) or ("", 0.0) for cell in (*made.counts, *tested.counts)}
    days, clocks = zip(*moments.values(), strict=True) if moments else ((), ())
    by_order = dict(zip(DATE_ORDERS, (midnights(days) + clocks) / YEAR, strict=True))
    # The orders that read the most dates. If those differ, only the user can tell.
    fewest = min(np.isnan(years).sum() for years in by_order.values())
    orders = [table.options.date_order or order for order, years in by_order.items() if np.isnan(years).sum() == fewest]
    differs = np.any([np.nan_to_num(by_order[order]) != np.nan_to_num(by_order[orders[0]]) for order in orders], axis=0)
    if differs.any():
        yield order_question(list(moments)[differs.argmax()], orders, table.options)
        return
    years = {cell: year for cell, year in zip(moments, by_order[orders[0]].tolist(), strict=True) if not np.isnan(year)}
    complaint = f"is not a {table.options.date_order or 'readable'} date. Write it as 2020-03-14."
    for column in (made, tested):
        yield from column.refuse(dict.fromkeys({*column.cells} - years.keys(), complaint))
    ages, only_years = np.nan_to_num(tested.by_row(years) - made.by_row(years)), all(map(is_year, years))
    yield from tested.refuse_rows(ages < 0, f"is before the date in {made.label}. Correct one of them.")
    if not table.holder("time"):
        how, form = f"the time from {made.label} to {tested.label}", "{:.0f}" if only_years else "{:.8f}"
        yield table.derived("Age (years)", list(map(form.format, ages.clip(0).tolist())), tested).given(
            "time", f"It is {how}."
        )
        yield Note(f"The age is {how}{'' if only_years else ', in years of 365.25 days'}.", is_quiet=True)
    if not only_years and any(map(is_year, years)):
        yield Note(f"In {made.label} or {tested.label}, a year alone was taken as 1 July.")


def _as_date(cell: str) -> str:
    return (
        f"{cell}-07-01"
        if is_year(cell)
        else str(_DAY_ZERO + timedelta(int(cell)))
        if _DAY_NUMBER.fullmatch(cell)
        else cell
    )


def settle_bands(table: WorkingTable) -> Changes:
    """Put one age in the place of each band, once the user has said which."""
    column, choice = table.required("time"), table.options.band_age
    if column.mostly(is_number, 0.9) or not column.mostly(lambda cell: _band(cell) is not None, 0.3):
        return
    bands = {cell: band for cell in column.counts if (band := _band(cell))}
    if choice is None:
        labels = {MIDPOINT: "Use each band's midpoint", YOUNGEST: "Use each band's youngest age, which is cautious"}
        text = f"{column.label} holds bands, such as {quote(next(iter(bands)))}. Which age stands for a band?"
        yield option_question(text, table.options, "band_age", labels)
        return
    ages = {
        cell: f"{(low + high) / 2 if choice == MIDPOINT else low:.4f} {unit}"
        for cell, (low, high, unit) in bands.items()
    }
    yield column.changed(cells=[ages.get(cell, cell).strip() for cell in column.cells], is_derived=True)
    yield Note(
        f"Each band of {column.label} stands at its {'midpoint' if choice == MIDPOINT else 'youngest age'}.", True
    )
    if choice == MIDPOINT and (unbounded := [cell for cell, (low, high, _) in bands.items() if low == high]):
        yield Note(f"{quoted(unbounded)} has no midpoint, so its youngest age was used.")


def _band(cell: str) -> tuple[float, float, str] | None:
    """The youngest age, the oldest, and the unit. A band with no end has its youngest age for both."""
    for match in filter(None, (form.fullmatch(cell) for form in _BANDS)):
        ends = match.groupdict("0")
        low, high = (float(text.replace(",", ".")) for text in (ends["low"], ends.get("high", ends["low"])))
        return (low, high, match["unit"]) if low <= high else None
    return None
