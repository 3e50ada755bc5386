"""Names for columns, groups, models and quantities, in the user's words and units."""

import math
import re
from collections.abc import Mapping

from oneshot_core.data import OneShotData
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import BLife, MeanLife, Parameter, Quantity, Reliability, Shape
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import Model
from oneshot_core.presentation import formats

OUTLIER_LABELS = {"devices": "Stray devices", "groups": "Whole bad groups"}
UNBOUNDED = "unbounded"
_BRACKETED_UNIT = re.compile(r"(?<=\S)\s?[(\[][^()\[\]]{1,12}[)\]]$")


def bare(name: str, unit: str) -> str:
    """A column's name without its unit, be that in brackets or a last word."""
    if not unit:
        return name
    last_word = rf"[ _]°?{re.escape(unit.lstrip('°'))}$"
    return re.sub(last_word, "", _BRACKETED_UNIT.sub("", name)) or name


def with_unit(name: str, unit: str) -> str:
    return f"{bare(name, unit)} ({unit})" if unit and name.casefold() != unit.casefold() else name


def time_label(data: OneShotData) -> str:
    return with_unit(data.time_name, data.time_unit)


def stress_labels(data: OneShotData) -> list[str]:
    return [with_unit(name, unit) for name, unit in zip(data.stress_names, data.stress_units, strict=True)]


def stress_name(data: OneShotData, name: str) -> str:
    return bare(name, data.stress_units[data.stress_names.index(name)])


def age(data: OneShotData, time: float) -> str:
    return f"{formats.given(time)} {data.time_unit}" if data.time_unit else f"time {formats.given(time)}"


def condition(data: OneShotData, values: Mapping[str, float], longest_name: int | None = None) -> str:
    return ", ".join(
        f"{formats.shortened(bare(name, unit), longest_name)} {formats.given(values[name])} {unit}".rstrip()
        for name, unit in zip(data.stress_names, data.stress_units, strict=True)
        if name in values
    )


def condition_of(data: OneShotData, index: int) -> dict[str, float]:
    return dict(zip(data.stress_names, data.stresses[index].tolist(), strict=True))


def group(data: OneShotData, index: int) -> str:
    """ "line 7 (temp 85 °C, 1500 h)"."""
    parts = [condition(data, condition_of(data, index)), age(data, data.time[index])]
    return f"line {data.lines[index]} ({', '.join(filter(None, parts))})"


def model_label(design: Design, model: Model | None = None) -> str:
    """The distribution and, where it is a choice, the kind of shape."""
    model = model or design.model
    family = DISTRIBUTIONS[model.distribution]
    if not family.has_shape or design.n_life == 1:
        return family.label
    return f"{family.label}, {'constant shape' if model.constant_shape else 'shape varies with stress'}"


def estimator_label(beta: float, outliers: str) -> str:
    if beta == 0:
        return "maximum likelihood (β = 0)"
    return f"β = {beta:g}, guarding against {OUTLIER_LABELS[outliers].lower()}"


def parameter_label(design: Design, symbol: str) -> str:
    part, index = "Life" if symbol[0] == "a" else "Shape", int(symbol[1:])
    if not index:
        return f"{part}: baseline ({symbol})"
    column = design.data.stress_names[index - 1]
    name, relation = stress_name(design.data, column), design.model.relation(column)
    if part == "Life" and RELATIONS[relation].unit:
        return f"Life: activation energy for {name}, eV ({symbol})"
    if part == "Life" and relation == "power":
        return f"Life: power exponent of {name} ({symbol})"
    return f"{part}: effect of {name} ({symbol})"


def quantity_label(design: Design, quantity: Quantity) -> str:
    unit = f" ({design.data.time_unit})" if design.data.time_unit else ""
    match quantity:
        case Reliability(time=time):
            return f"Reliability at {age(design.data, time)}"
        case BLife(percent=percent):
            return f"B{percent:g} life{unit}"
        case MeanLife():
            return f"Mean life{unit}"
        case Parameter(name=name):
            return parameter_label(design, name)
        case Shape(inverse=inverse):
            return "Weibull shape (1/σ)" if inverse else "Spread of log life (σ)"
    return type(quantity).__name__


def in_sentence(label: str) -> str:
    """A label as it reads in the middle of a sentence."""
    return label[0].lower() + label[1:] if label.startswith(("Reliability", "Mean")) else label


def value_text(quantity: Quantity, value: float, rounding: str = formats.NEAREST) -> str:
    return (formats.probability if isinstance(quantity, Reliability) else formats.number)(value, rounding)


def low_text(quantity: Quantity, interval: Interval) -> str:
    if interval.low == -math.inf:
        return UNBOUNDED
    if interval.low == 0 and not isinstance(quantity, Parameter):
        return f"0 ({_end_reason(interval)})"
    return value_text(quantity, interval.low, formats.DOWN)


def high_text(quantity: Quantity, interval: Interval) -> str:
    if interval.high == math.inf:
        return UNBOUNDED
    if interval.high == 1 and isinstance(quantity, Reliability):
        return f"1 ({_end_reason(interval)})"
    return value_text(quantity, interval.high, formats.UP)


def interval_text(quantity: Quantity, interval: Interval) -> str:
    low = low_text(quantity, interval)
    if interval.one_sided:
        return "no lower bound" if UNBOUNDED in low else f"at least {low}"
    return f"{low} to {high_text(quantity, interval)}"


def confidence_label(level: float, one_sided: bool) -> str:
    return f"{formats.percent(level)} {'one-sided lower bound' if one_sided else 'two-sided interval'}"


def _end_reason(interval: Interval) -> str:
    return "cut off" if interval.method in {"asymptotic", "arsech"} else UNBOUNDED
