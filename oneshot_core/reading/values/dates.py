"""One cell to a day, under each of the two orders of day and month."""

import re
from datetime import date
from typing import NamedTuple

from oneshot_core.reading.values.vocabulary import fold

FIRST_YEAR, LAST_YEAR = 1900, 2100
# A two-digit year up to this one is in the 2000s.
_LAST_SHORT_YEAR = 49
_MONTHS = "jan|ene feb|fev mar|mrz apr|avr|abr may|mai jun|juin jul|juil aug|aou|ago sep oct|okt nov dec|dez|dic"
_CLOCK = re.compile(r"[ t](\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)?z?$")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_NAMED_MONTH = re.compile(r"(?:(\d\d?)\.?[- ]?)?([a-z]{3,10})\.?(?:[- ](\d\d?),?)?[- ](\d{4}|\d\d)")
_MIDDLE_OF_MONTH = 15


class Day(NamedTuple):
    """Days since the calendar began, if the day comes first and if the month does; None where it cannot."""

    day_first: float | None
    month_first: float | None


def parse_date(cell: str) -> Day | None:
    """A month with no day stands for its 15th."""
    if not 6 <= len(cell) <= 40:
        return None
    text, part_of_day = fold(cell), 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + (12 if clock[3] == "pm" else 0) if clock[3] else int(clock[1])
        text, part_of_day = text[: clock.start()], (hour + int(clock[2]) / 60) / 24
    if match := _YEAR_LAST.fullmatch(text):
        one, other, year = match.groups()
        readings = [_ordinal(year, other, one), _ordinal(year, one, other)]
    elif match := _YEAR_FIRST.fullmatch(text):
        readings = [_ordinal(match[1], match[2] or match[4], match[3] or match[5])] * 2
    elif match := _MONTH_AND_YEAR.fullmatch(text):
        readings = [_ordinal(match[2], match[1], None)] * 2
    elif match := _NAMED_MONTH.fullmatch(text):
        month = next((k for k, names in enumerate(_MONTHS.split(), 1) if re.match(names, match[2])), 0)
        readings = [_ordinal(match[4], str(month), match[1] or match[3])] * 2
    else:
        return None
    return Day(*(day and day + part_of_day for day in readings)) if any(readings) else None


def is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and FIRST_YEAR <= int(cell) <= LAST_YEAR


def _ordinal(year: str, month: str, day: str | None) -> int | None:
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) <= _LAST_SHORT_YEAR else 1900)
    try:
        found = date(number, int(month), _MIDDLE_OF_MONTH if day is None else int(day))
    except ValueError:
        return None
    return found.toordinal() if FIRST_YEAR <= number <= LAST_YEAR else None
