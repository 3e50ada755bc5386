"""Dates and times of day, as tables and loggers write them."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from oneshot_core.basics import Floats, quote
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DATE_ORDERS, Question, ReadOptions
from oneshot_core.reading.values.vocabulary import fold

HOUR, DAY, YEAR = 3600.0, 86_400.0, 365.25 * 86_400
_MONTHS = "jan|ene feb|fev mar|mrz apr|avr|abr may|mai jun|juin jul|juil aug|aou|ago sep oct|okt nov dec|dez|dic"
_CLOCK = re.compile(
    r"t?(?<![\d:])(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d:]) ?(?:([ap])\.? ?m\b\.?)?"
    r" ?\(?(?:z\b|utc|gmt|[a-z]{1,3}[sde]t\b)? ?(?:([-+])(\d\d?):?(\d\d)?)?\)?"
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[t_ ]?([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?z?")
_WEEKDAY_OR_ORDINAL = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b")
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(\d\d){1,2}|(19|20)\d\d([-/]\d\d?|\d{4})|\d\d?[-/](19|20)\d\d"
    r"|(\d{1,4}\W{0,2})?(?P<month>[a-z]{3,10})\W{0,2}(\d\d?\W{1,2})?(\d\d){1,2}"
)
# For pandas, in `DATE_ORDERS` and then in any order. A month's name has become m and its number.
_FORMATS = (("%d-%m-%Y", "%d-%m-%y"), ("%m-%d-%Y", "%m-%d-%y"), ("%y-%m-%d", "%y-m%m-%d"))
_PLAIN_FORMATS = ("%Y-%m-%d", "%Y%m%d", "%d-m%m-%Y", "%d-m%m-%y", "m%m-%d-%Y", "m%m-%d-%y", "%Y-m%m-%d")
_MONTH_FORMATS = ("%Y-%m", "%m-%Y", "m%m-%Y", "m%m-%y")


@lru_cache(maxsize=4096)
def split_moment(cell: str) -> tuple[str, float] | None:
    """The date, for `midnights`, and the seconds past it. The date is "" in a time of day or a time elapsed."""
    text, seconds = fold(cell[:60]), 0.0
    if compact := _COMPACT.fullmatch(text):
        return compact[1], int(compact[2]) * HOUR + int(compact[3] or 0) * 60 + int(compact[4] or 0)
    if clock := _CLOCK.search(text):
        hours, minutes, rest, half, sign, zone_hours, zone_minutes = clock.groups("")
        hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
        zone = int(f"{sign}1") * (int(zone_hours or 0) * 60 + int(zone_minutes or 0))
        seconds = hour * HOUR + (int(minutes) - zone) * 60 + float(rest.replace(",", ".") or 0)
        text = text[: clock.start()] + text[clock.end() :]
        if elapsed := re.fullmatch(r"(?:(\d+) ?d(?:ays?)?,? ?)?", text):
            return "", seconds + DAY * int(elapsed[1] or 0)
    date = _DATE.fullmatch(_WEEKDAY_OR_ORDINAL.sub("", text).strip(" ,_-"))
    if date is None:
        return None
    name = date["month"] or ""
    month = next((f"m{k}" for k, names in enumerate(_MONTHS.split(), 1) if re.match(names, name)), "")
    parts = [part if part.isdecimal() else month for part in re.findall(r"\d+|[a-z]+", date[0])]
    return ("-".join(parts), seconds) if all(parts) else None


def is_date(cell: str) -> bool:
    return bool(6 <= len(cell) <= 40 and (moment := split_moment(cell)) and moment[0])


def is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and 1900 <= int(cell) <= 2100


def midnights(dates: Sequence[str]) -> Floats:
    """Seconds since 1970, with a row for each of `DATE_ORDERS`; NaN where a date cannot be read so.

    A month with no day stands for its 15th, and a year of two digits lies between 1950 and 2049.
    """
    import pandas as pd  # It is slow to load, and most tables have no dates.

    texts, found = np.array(dates, dtype=object), np.full((len(DATE_ORDERS), len(dates)), np.nan)
    for own, formats in zip(found, _FORMATS, strict=True):
        for form in (*_PLAIN_FORMATS, *formats, *_MONTH_FORMATS):
            days = pd.to_datetime(texts[np.isnan(own)], format=form, errors="coerce")
            seconds = ((days - pd.Timestamp(0)) / pd.Timedelta(seconds=1)).to_numpy(copy=True)
            seconds += 14 * DAY * (form in _MONTH_FORMATS) - 100 * YEAR * ((days.year > 2049) & ("%y" in form))
            own[np.isnan(own)] = seconds
    return found


def order_question(cell: str, orders: Sequence[str], options: ReadOptions) -> Question:
    labels = {order: f"The {order.removesuffix('-first')} comes first" for order in orders}
    return option_question(f"In dates such as {quote(cell)}, which comes first?", options, "date_order", labels)
