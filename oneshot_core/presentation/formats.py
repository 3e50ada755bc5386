"""Numbers as text. A bound is rounded outwards, and a reliability is never rounded up to 1."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

MISSING = "–"
NEAREST, DOWN, UP = ROUND_HALF_EVEN, ROUND_FLOOR, ROUND_CEILING
_CLOSEST_TO_END = 1e-9


def number(value: float, rounding: str = NEAREST, digits: int = 4) -> str:
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "infinite" if value > 0 else "−infinite"
    if value == 0:
        return "0"
    exact = Decimal(f"{value:.14g}")
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), rounding).normalize()
    text = f"{rounded:,f}" if -5 < rounded.adjusted() < 9 else f"{rounded:e}"
    return text.replace("-", "−")


def given(value: float) -> str:
    """A value that the user supplied, shown in full."""
    return f"{value:.12g}"


def measured(value: float) -> str:
    """An age or a level. One that was worked out, as from two dates, has more digits than anybody gave."""
    return given(value) if value % 1 == 0 or given(value) == f"{value:.7g}" else given(float(f"{value:.4g}"))


def probability(value: float, rounding: str = NEAREST) -> str:
    if 0 < value < _CLOSEST_TO_END:
        return "0" if rounding == DOWN else "< 0.000000001"
    if math.isnan(value) or value < 0.01:
        return number(value, rounding, digits=2)
    if value > 1 - _CLOSEST_TO_END:
        return "> 0.999999999"
    decimals = max(3, 1 - math.floor(math.log10(1 - value) + 1e-9))
    return f"{Decimal(f'{value:.14f}').quantize(Decimal(1).scaleb(-decimals), rounding):f}"


def value_of(shown: str) -> float:
    """The number that a reader takes from its rounded text."""
    return float(shown.replace(",", "").replace("−", "-"))


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def rounded_percent(share: float) -> str:
    return MISSING if math.isnan(share) else f"{100 * share:.1f}%"


def chance(share: float) -> str:
    """In whole percent, and never rounded to a certainty."""
    if share > 0.99:
        return "over 99%"
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def pvalue(value: float | None) -> str:
    if value is None or math.isnan(value):
        return MISSING
    return "< 0.0001" if value < 1e-4 else number(value, digits=3)


def p_equals(value: float) -> str:
    text = pvalue(value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def count(amount: float, noun: str) -> str:
    return f"{amount:,.0f} {noun}{'' if amount == 1 else 's'}"


def shortened(text: str, longest: int | None) -> str:
    """Cut in the middle, since names that start alike often end differently."""
    if longest is None or len(text) <= longest:
        return text
    return f"{text[: longest // 2].rstrip()}…{text[-((longest - 1) // 2) :].lstrip()}"
