"""Times that the user gives in another unit than the data's."""

from oneshot_core.basics import InputError, listing, quote
from oneshot_core.basics.flags import plain_number
from oneshot_core.inference.quantities import AgeUnit
from oneshot_core.reading.values.numerals import parse_numeral
from oneshot_core.reading.values.units import find_unit

TIME_UNITS = ("years", "months", "weeks", "days", "h", "min", "s")


def converted(time: float, unit: str, to: str) -> float:
    """A time below zero stays as it was given, for the message that refuses it."""
    if unit == to or time < 0:
        return time
    given, wanted = find_unit(unit), find_unit(to)
    if given is None:
        raise InputError(f"{quote(unit)} is no unit of time. Use {listing(TIME_UNITS, 'or', most=9)}.")
    if wanted is None:
        raise InputError(
            f"A time in {given.symbol} needs the data's own unit, which is not stated. Name it (--time-unit)."
        )
    if given.dimension != wanted.dimension:
        raise InputError(
            f"A time in {given.symbol} cannot be converted to {wanted.symbol}. Give it in {wanted.symbol}."
        )
    return time * given.scale / wanted.scale


def time_in(unit: str, text: str) -> float:
    """A number in this unit, or one with its own, such as "10y"."""
    numeral = parse_numeral(text.strip())
    if numeral is None or not numeral.unit:
        return plain_number(text)
    if numeral.point is None or "," in text:
        raise InputError(f"{quote(text)} needs a decimal point, and no comma.")
    return converted(numeral.point, numeral.unit, unit)


def unit_symbol(text: str) -> str:
    """ "years" for "y". An unknown unit stays as it is written, since it may be the data's own."""
    unit = find_unit(text)
    return unit.symbol if unit else text


def unit_of(text: str) -> str:
    """The unit of a time such as "10y"; "" for a plain number."""
    numeral = parse_numeral(text.strip())
    return unit_symbol(numeral.unit) if numeral and numeral.unit else ""


def display_unit(own: str, time: float | None, chosen: str) -> AgeUnit:
    """The `chosen` unit if the data's `own` converts to it, and otherwise the one in which the mission is roundest."""
    data_unit, chosen_unit = find_unit(own), find_unit(chosen)
    if data_unit and chosen_unit and data_unit.dimension == chosen_unit.dimension:
        name = chosen_unit.symbol
    else:
        name = roundest(time, own)[1] if time else own
    return AgeUnit(name, converted(1.0, name, own))


def roundest(time: float, unit: str) -> tuple[float, str]:
    """The time as it was most likely given: 10 years, and not 521.786 weeks or 87660 h."""
    own = find_unit(unit)
    if own is None or own.dimension != "time":
        return time, unit
    others = [(converted(time, unit, other), other) for other in TIME_UNITS]
    is_round = float(f"{time:.7g}") == time
    for value, other in others[:1] if is_round and own.scale <= 24 else [] if is_round else others:
        if value >= 0.5 and abs(float(f"{value:.3g}") / value - 1) < 1e-9:
            return float(f"{value:.3g}"), other
    return time, unit
