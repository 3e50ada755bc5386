"""Ranges, profiles and records as people type them, on the command line and in the dashboard."""

import re

from oneshot_core.basics import InputError, quote
from oneshot_core.basics.flags import as_written, plain_number, whole_number
from oneshot_core.model.specification import Stated, ends_of
from oneshot_core.table.histories import StressProfile

_BETWEEN_ENDS = re.compile(r"\s*:\s*|\s+to\s+|\s*–\s*|(?<=[\d%])\s*-\s*(?=[\d.])")


def value_or_range(text: str) -> Stated:
    """ "0.8", or a range such as "0.7:1.0" or "0.7 to 1.0"."""
    ends = [_number(end) for end in _BETWEEN_ENDS.split(text.strip())]
    if len(ends) > 2:
        raise InputError(f"{quote(text)} has {len(ends)} numbers. Give one, or the two ends of a range, as in 0.7:1.0.")
    return ends[0] if len(ends) == 1 else (ends[0], ends[1])


def stated_text(stated: Stated, between: str = ":") -> str:
    return between.join(map(as_written, dict.fromkeys(ends_of(stated))))


def duds_of_fired(text: str) -> tuple[int, int]:
    """ "1/2000", or "1 of 2000"."""
    parts = re.split(r"/|\sof\s", text.replace(",", ""))
    if len(parts) != 2:
        raise InputError(f"{quote(text)} is not the duds and the number fired, such as 1/2000.")
    return whole_number(parts[0]), whole_number(parts[1])


def stress_in_use(text: str) -> float | StressProfile:
    """A number, or values with their shares of the time, such as "10:30%,25:50%,45:20%"."""
    if ":" not in text:
        return plain_number(text)
    rows = [row.split(":") for row in re.split(r"[,;\n]", text) if row.strip()]
    if odd := [":".join(row) for row in rows if len(row) != 2]:
        raise InputError(f"{quote(odd[0].strip())} is not a value and its share of the time, such as 25:50%.")
    return StressProfile([_number(value) for value, _ in rows], [_number(share) for _, share in rows])


def use_text(value: str | float | StressProfile, in_percent: bool = False) -> str:
    """A command takes plain shares, since some shells act on percent signs."""
    if not isinstance(value, StressProfile):
        return as_written(value)
    shares = (f"{100 * share:.12g}%" if in_percent else as_written(share) for share in value.shares)
    return ",".join(f"{as_written(each)}:{share}" for each, share in zip(value.values, shares, strict=True))


def _number(text: str) -> float:
    plain = text.strip().replace("−", "-")
    return round(plain_number(plain[:-1]) / 100, 14) if plain.endswith("%") else plain_number(plain)
