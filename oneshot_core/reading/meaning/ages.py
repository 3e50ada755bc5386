"""Ages that a table gives as two dates, two years, or bands such as 6–10."""

import re
from dataclasses import replace
from datetime import date

from oneshot_core.errors import Problem
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.options import question, role_question
from oneshot_core.reading.records import DAY_FIRST, MIDPOINT, MONTH_FIRST, ROLES, YOUNGEST, Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Column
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


def derive_age(columns: list[Column], options: ReadOptions, account: Account) -> None:
    """Add the age from two dates, unless a column gives it. Calendar years never pass for ages."""
    for column in columns:
        if _is_called_a_year(column) and column.mostly(is_year, 0.9):
            column.meaning = replace(column.meaning, kind="calendar", unit=None)
    has_age = any(c.role == "time" or (not c.role and c.meaning.kind == "time" and not c.meaning.weak) for c in columns)
    is_asked_for = holder(columns, "made") or holder(columns, "tested_on")
    if has_age and not is_asked_for:
        return
    dated = [column for column in columns if not column.role and _holds_dates(column)]
    has_weak_age = any(c.meaning.kind == "time" and c.is_numeric and not c.role and c not in dated for c in columns)
    if has_weak_age and not is_asked_for:
        return
    for role, names in _NAMED_BY.items():
        others = next(other for name, other in _NAMED_BY.items() if name != role)
        named = [c for c in dated if not c.role and c.meaning.tokens & names and not c.meaning.tokens & others]
        if len(named) == 1 and not holder(columns, role) and (len(dated) > 1 or is_asked_for):
            named[0].give(role, f"Its name says that it is {ROLES[role].description}.")
    made, tested = holder(columns, "made"), holder(columns, "tested_on")
    if made and tested:
        _add_age(made, tested, columns, options, account)
    elif len(dated) > 1 or is_asked_for:
        _ask_for_dates(
            [c for c in dated if not c.role], [r for r in _NAMED_BY if not holder(columns, r)], options, account
        )


def _is_called_a_year(column: Column) -> bool:
    unit = column.meaning.unit
    says_year = bool(column.meaning.tokens & (words.YEAR | words.MADE)) or (unit is not None and unit.symbol == "years")
    return (
        not column.role and says_year and (unit is None or unit.symbol == "years") and column.meaning.kind != "devices"
    )


def _holds_dates(column: Column) -> bool:
    kind = column.meaning.kind
    if kind == "calendar" or column.mostly(lambda cell: parse_date(cell) is not None, 0.4):
        return kind != "identifier"
    if kind == "date":
        return column.mostly(lambda cell: is_year(cell) or bool(_DAY_NUMBER.fullmatch(cell)))
    # Such as "Tested", with 2023 and 2024 under it.
    return bool(column.meaning.tokens & words.TESTED_ON) and column.mostly(
        lambda cell: is_year(cell) and cell > "1950", 0.99
    )


def _ask_for_dates(dated: list[Column], roles: list[str], options: ReadOptions, account: Account) -> None:
    text = f"The age can be worked out from two dates, but no column is named as {ROLES[roles[0]].description}."
    if not dated:
        account.problems.append(Problem(f"{text} Add one, or give that role to a column."))
        return
    account.questions.append(role_question(text, options, [(column.name, roles[0]) for column in dated]))
    for column in dated:
        column.leave_open()


def _add_age(made: Column, tested: Column, columns: list[Column], options: ReadOptions, account: Account) -> None:
    cells = {*made.cells, *tested.cells}
    only_years = all(is_year(cell) for cell in cells if _day(cell))
    days = {cell: day for cell in cells if (day := _day(cell))}
    order = options.date_order or _order_shown(days, made, options, account)
    if order is None:
        return
    place = 0 if order == DAY_FIRST else 1
    years = {
        cell: int(cell) if only_years else (day[place] or 0) / _DAYS_IN_A_YEAR
        for cell, day in days.items()
        if day[place]
    }
    for column in (made, tested):
        complaint = f"is not a {options.date_order or 'readable'} date. Write it as 2020-03-14."
        column.report({cell: f"{quote(cell)} {complaint}" for cell in {*column.cells} - years.keys()}, account)
    ages = [
        years[b] - years[a] if a in years and b in years else 0 for a, b in zip(made.cells, tested.cells, strict=True)
    ]
    account.problems += [
        Problem(f"{quote(cell)} is before the date in {quote(made.name)}. Correct one of them.", line, tested.name)
        for age, cell, line in zip(ages, tested.cells, tested.lines, strict=True)
        if age < 0
    ]
    age = Column.derived("Age (years)", [f"{max(age, 0):.{0 if only_years else 8}f}" for age in ages], columns)
    how = f"the time from {quote(made.name)} to {quote(tested.name)}"
    if not holder(columns, "time"):
        age.give("time", f"It is {how}.")
        columns.append(age)
        account.note_quietly(f"The age is {how}{'' if only_years else ', in years of 365.25 days'}.")
    if not only_years and any(map(is_year, years)):
        account.notes.append(f"In {quoted([made.name, tested.name], 'or')}, a year alone was taken as 1 July.")


def _day(cell: str) -> Day | None:
    if is_year(cell):
        return parse_date(f"{cell}-07-01")
    return Day(*[_DAY_ZERO + int(cell)] * 2) if _DAY_NUMBER.fullmatch(cell) else parse_date(cell)


def _order_shown(days: dict[str, Day], made: Column, options: ReadOptions, account: Account) -> str | None:
    """The order that some dates allow alone, or any if it makes no difference. Otherwise ask."""
    only = {DAY_FIRST if day.day_first else MONTH_FIRST for day in days.values() if None in day}
    open_cells = sorted(cell for cell, day in days.items() if None not in day and day.day_first != day.month_first)
    if len(only) == 1 or not (only or open_cells):
        return only.pop() if only else DAY_FIRST
    cell = open_cells[0] if open_cells else made.cells[0]
    answers = [
        (f"The {order.replace('-', ' comes ')}", replace(options, date_order=order))
        for order in (DAY_FIRST, MONTH_FIRST)
    ]
    account.questions.append(question(f"In dates such as {quote(cell)}, which comes first?", options, answers))
    return None


def settle_bands(columns: list[Column], options: ReadOptions, account: Account) -> None:
    """Put one age in the place of each band, once the user has said which."""
    column = holder(columns, "time")
    if column is None or column.mostly(is_number, 0.9) or not column.mostly(lambda cell: _band(cell) is not None, 0.3):
        return
    bands = {cell: band for cell in column.counts if (band := _band(cell))}
    if options.band_age is None:
        answers = [
            ("Use each band's midpoint", replace(options, band_age=MIDPOINT)),
            ("Use each band's youngest age, which is cautious", replace(options, band_age=YOUNGEST)),
        ]
        text = f"{quote(column.name)} holds bands, such as {quote(next(iter(bands)))}. Which age stands for a band?"
        account.questions.append(question(text, options, answers))
        return
    ages = {
        cell: f"{(low + high) / 2 if high is not None and options.band_age == MIDPOINT else low:.4f} {unit}".strip()
        for cell, (low, high, unit) in bands.items()
    }
    column.set_cells([ages.get(cell, cell) for cell in column.cells], column.lines)
    column.is_derived = True
    which = "midpoint" if options.band_age == MIDPOINT else "youngest age"
    account.note_quietly(f"Each band of {quote(column.name)} stands at its {which}.")
    if options.band_age == MIDPOINT and (unbounded := [cell for cell, band in bands.items() if band[1] is None]):
        account.notes.append(f"{quoted(unbounded)} has no midpoint, so its youngest age was used.")


def _band(cell: str) -> tuple[float, float | None, str] | None:
    """The youngest age, the oldest if there is one, and the unit."""
    if match := _BAND.fullmatch(cell):
        low, high = (float((match[end] or "0").replace(",", ".")) for end in ("low", "high"))
        return (low, high, match["unit"]) if low <= high else None
    match = _OPEN_BAND.fullmatch(cell)
    return (float(match[1].replace(",", ".")), None, match[2]) if match else None
