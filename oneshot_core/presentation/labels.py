"""Names for columns, groups, models and quantities, in the user's words and units."""

import math

import numpy as np

from oneshot_core.analysis.times import roundest
from oneshot_core.basics import Floats, bare_name, listing, varies
from oneshot_core.diagnostics.direct_evidence import Evidence
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import AgeUnit, BLife, Hazard, MeanLife, Parameter, Quantity, Reliability, Shape
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.known import KnownValue
from oneshot_core.model.parameters import DUDS, LIFE, SHAPE, NamedParameter
from oneshot_core.model.specification import BY_DEVICE, BY_GROUP, SHAPE_NAMES, SIGMA, Model
from oneshot_core.model.terms import Stress
from oneshot_core.presentation import formats
from oneshot_core.table.data import ACCEPTANCE_LINE, Condition, OneShotData
from oneshot_core.table.histories import StressProfile, values_in

OUTLIER_LABELS = {BY_DEVICE: "Stray devices", BY_GROUP: "Whole bad groups"}
UNBOUNDED = "unbounded"
# Letters of a brief condition that the stresses' names may share, so that their values stay in view.
_NAME_ROOM, _SHORTEST_NAME = 26, 5
_COMMON_NOUNS = (
    "Reliability",
    "Mean",
    "The ",
    "With ",
    "Outlying",
    "Extra",
    "Constant",
    "Shape v",
    "Log",
    "Exp",
    "Linear",
    "Power",
)


def with_unit(name: str, unit: str) -> str:
    return f"{bare_name(name, unit)} ({unit})" if unit and name.casefold() != unit.casefold() else name


def per_time(data: OneShotData, shown_in: AgeUnit | None = None) -> str:
    unit = (shown_in.name if shown_in else data.time_unit) or "unit of time"
    return f"per {unit.removesuffix('s') if len(unit) > 2 else unit}"


def time_label(data: OneShotData) -> str:
    return with_unit(data.time_name, data.time_unit)


def stress_labels(data: OneShotData) -> list[str]:
    return [with_unit(name, unit) for name, unit in zip(data.stress_names, data.stress_units, strict=True)]


def stress_name(data: OneShotData, name: str) -> str:
    return bare_name(name, data.stress_units[data.stress_names.index(name)])


def age(data: OneShotData, time: float) -> str:
    """Or a stimulus."""
    noun = data.time_name if data.axis.is_stimulus else data.axis.noun
    return f"{formats.measured(time)} {data.time_unit}" if data.time_unit else f"{noun} {formats.measured(time)}"


def mission_age(data: OneShotData, time: float, shown_in: AgeUnit | None = None) -> str:
    """Without `shown_in`, in the unit in which the user is likely to have given it."""
    number, unit = roundest(time, data.time_unit)
    if shown_in and shown_in.name != unit:
        number, unit = time / shown_in.length, shown_in.name
    unit = unit.removesuffix("s") if number == 1 and len(unit) > 2 else unit
    return f"{formats.measured(number)} {unit}" if unit else age(data, time)


def use_condition(design: Design, use: Condition) -> str:
    """Where an answer holds: at the use condition, but at the tested value of any stress that was set aside."""
    source = design.source
    tested = source.condition(int(source.time.argmax()))
    return condition(source, tested | {term.name: use[term.name] for term in design.terms})


def parameter_words(parameter: NamedParameter) -> tuple[str, str]:
    """A parameter's name as it reads in a sentence, and its unit."""
    if parameter.part == DUDS:
        return "share of duds", ""
    if isinstance(parameter.term, Stress) and parameter.part == LIFE and parameter.term.relation.unit:
        return f"activation energy for {parameter.term.title}", "eV"
    if parameter.term is None:
        return f"baseline {'log life' if parameter.part == LIFE else 'log σ'} ({parameter.symbol})", ""
    return f"{parameter.description}{' on log σ' if parameter.part == SHAPE else ''} ({parameter.symbol})", ""


def known_label(known: KnownValue) -> str:
    """What an assumed value is of."""
    if known.name in SHAPE_NAMES:
        return "scale of log life (σ)" if known.name == SIGMA else "Weibull shape"
    return parameter_words(known.parameter)[0]


def known_text(known: KnownValue, value: float | None = None) -> str:
    """An assumed value or range, or another value in its terms."""
    shown = dict.fromkeys(known.stated_ends if value is None else [float(f"{value:.3g}")])
    is_share = known.parameter.part == DUDS
    text = " to ".join(formats.percent(each) if is_share else formats.number(each, digits=12) for each in shown)
    return f"{text} {parameter_words(known.parameter)[1]}".strip()


def span(values: Floats) -> str:
    """ "10 to 45", or the one value."""
    return " to ".join(dict.fromkeys(formats.measured(end) for end in (values.min(), values.max())))


def condition(data: OneShotData, values: Condition, longest_name: int | None = None) -> str:
    stresses = (
        f"{formats.shortened(bare_name(name, unit), longest_name)} {span(values_in(values[name]))} {unit}".rstrip()
        + (" (a profile)" if isinstance(values[name], StressProfile) else "")
        for name, unit in zip(data.stress_names, data.stress_units, strict=True)
        if name in values
    )
    levels = (f"{formats.shortened(name, longest_name)} {values[name]}" for name in data.factor_names if name in values)
    return ", ".join([*stresses, *levels])


def brief_condition(data: OneShotData, values: Condition) -> str:
    """Where the units tell the stresses apart, their names would only crowd a legend or a tile."""
    longest = max(_NAME_ROOM // len(values), _SHORTEST_NAME)
    units = {name: unit for name, unit in zip(data.stress_names, data.stress_units, strict=True) if name in values}
    if not units or not all(data.stress_units) or len(set(data.stress_units)) < len(data.stress_units):
        return condition(data, values, longest)
    levels = condition(data, {name: values[name] for name in values if name not in units}, longest)
    return ", ".join(filter(None, [*(f"{span(values_in(values[name]))} {units[name]}" for name in units), levels]))


def row_noun(data: OneShotData) -> str:
    if not data.axis.is_stimulus:
        return "group"
    return "shot" if data.devices.max() == 1 else "row"


def group(data: OneShotData, index: int) -> str:
    """ "line 7 (temp 85 °C, 1500 h)"."""
    if data.lines[index] == ACCEPTANCE_LINE:
        return line_runs((ACCEPTANCE_LINE,))
    ages = age(data, data.time[index])
    if data.last_good[index]:
        ages = f"{age(data, data.last_good[index]).removesuffix(f' {data.time_unit}')} to {ages.removeprefix('time ')}"
    parts = [condition(data, data.condition(index)), ages]
    return f"{line_runs(data.lines_of(index))} ({', '.join(filter(None, parts))})"


def line_runs(lines: tuple[int, ...]) -> str:
    """ "line 7", or "lines 2–6 and 27–31"."""
    if lines == (ACCEPTANCE_LINE,):
        return "the acceptance record"
    runs = np.split(np.array(lines), np.flatnonzero(np.diff(lines) > 1) + 1)
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return f"line{'s' if len(lines) > 1 else ''} {listing(spans)}"


def model_label(design: Design, model: Model | None = None) -> str:
    """The distribution and, where it is a choice, the kind of shape."""
    model = model or design.model
    family = DISTRIBUTIONS[model.distribution]
    if not family.has_shape or not any(map(varies, design.aged.stresses.T)):
        return family.label
    return f"{family.label}, {'constant shape' if model.constant_shape else 'shape varies with stress'}"


def evidence(data: OneShotData, found: Evidence) -> str:
    return (
        f"{found.failures:,.0f} of the {found.devices:,.0f} devices tested at this condition had failed by "
        f"{age(data, found.oldest)}"
    )


def estimator_label(beta: float, outliers: str) -> str:
    if beta == 0:
        return "maximum likelihood (β = 0)"
    return f"robustness β = {beta:g}, guarding against {OUTLIER_LABELS[outliers].lower()}"


def life_name(quantity: Quantity) -> str:
    return f"B{quantity.percent:g} life" if isinstance(quantity, BLife) else "Mean life"


def quantity_label(design: Design, quantity: Quantity) -> str:
    match quantity:
        case Reliability(time=time, shown_in=shown_in):
            return f"Reliability at {mission_age(design.data, time, shown_in)}"
        case BLife(shown_in=shown_in) | MeanLife(shown_in=shown_in):
            return with_unit(life_name(quantity), shown_in.name if shown_in else design.data.time_unit)
        case Parameter(name=name):
            return design.parameters[name].label
        case Shape(inverse=inverse):
            return "Weibull shape (1/σ)" if inverse else "Scale of log life (σ)"
    return type(quantity).__name__


def in_sentence(label: str) -> str:
    """A label as it reads in the middle of a sentence."""
    return label[0].lower() + label[1:] if label.startswith(_COMMON_NOUNS) else label


def unit_size(quantity: Quantity) -> float:
    """What a quantity's values are divided by, to be in the unit that its label states."""
    match quantity:
        case BLife(shown_in=AgeUnit(length=length)) | MeanLife(shown_in=AgeUnit(length=length)):
            return length
        case Hazard(shown_in=AgeUnit(length=length)):
            return 1 / length
    return 1.0


def value_text(quantity: Quantity, value: float, rounding: str = formats.NEAREST) -> str:
    """`value` is in the data's unit, and the text in that of the quantity's label."""
    if isinstance(quantity, Reliability):
        return formats.probability(value, rounding)
    return formats.number(value / unit_size(quantity), rounding)


def is_open_below(quantity: Quantity, low: float) -> bool:
    """Whether a lower bound is only the end of the quantity's range."""
    return low == -math.inf or (low == 0 and not isinstance(quantity, Parameter))


def is_open_above(quantity: Quantity, high: float) -> bool:
    return high == math.inf or (high == 1 and isinstance(quantity, Reliability))


def low_text(quantity: Quantity, low: float, method: str = "profile") -> str:
    return _end_text(low, method) if is_open_below(quantity, low) else value_text(quantity, low, formats.DOWN)


def high_text(quantity: Quantity, high: float, method: str = "profile") -> str:
    return _end_text(high, method) if is_open_above(quantity, high) else value_text(quantity, high, formats.UP)


def interval_text(quantity: Quantity, interval: Interval) -> str:
    low = low_text(quantity, interval.low, interval.method)
    if interval.one_sided:
        return "no lower bound" if UNBOUNDED in low else f"at least {low.removeprefix('> ')}"
    return f"{low} to {high_text(quantity, interval.high, interval.method)}"


def confidence_label(confidence: float, one_sided: bool) -> str:
    return f"{formats.percent(confidence)} {'one-sided lower bound' if one_sided else 'two-sided interval'}"


def _end_text(end: float, method: str) -> str:
    reason = "cut off" if method in {"asymptotic", "arsech"} else UNBOUNDED
    return UNBOUNDED if math.isinf(end) else f"{end:.0f} ({reason})"
