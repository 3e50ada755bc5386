"""Acceleration, the hazard, and the engineering constants of a model."""

import math

import numpy as np

from oneshot_core.analysis.acceleration import Acceleration, harshest_acceleration
from oneshot_core.analysis.results import Analysis
from oneshot_core.diagnostics.confounding import free_stresses
from oneshot_core.inference.quantities import AccelerationFactor, Hazard, Parameter, Quantity, Shape
from oneshot_core.model.specification import DUD_SYMBOL
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import bound_cells, bound_columns
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.table.data import Condition

_MOST_CONDITIONS = 30


def stress_sentence(analysis: Analysis) -> str:
    """What each stress does to life, in the terms of its relation."""
    design, sentences = analysis.design, []
    confidence = formats.percent(analysis.settings.confidence)
    for stress in design.stresses:
        quantity, name = Parameter(stress.life_symbol), stress.title
        interval, is_known = analysis.interval(quantity, two_sided=True), stress not in free_stresses(design)
        reach = "(assumed)" if is_known else f"({confidence} interval {labels.interval_text(quantity, interval)})"
        effect = quantity.value(analysis.fit)
        if stress.relation.constant == "energy":
            sentences.append(f"The activation energy for {name} is {effect:.2f} eV {reach}.")
        elif stress.relation.constant == "exponent":
            sentences.append(f"Life goes as {name} to the power {formats.number(effect)} {reach}.")
        else:
            step, life = stress.unit or "unit", design.distribution.location_name if design.shape_varies else "life"
            mid, low, high = (_as_change(value) for value in (effect, interval.low, interval.high))
            reach = reach if is_known else f"({confidence} interval {low} to {high})"
            sentences.append(f"One {step} more of {name} changes {life} by {mid} {reach}.")
    if design.distribution.quotes_inverse_sigma and _has_one_shape(analysis):
        shape = Shape(_shape_condition(analysis), inverse=True).value(analysis.fit)
        where = " in use" if design.shape_varies else ""
        sentences.append(f"The Weibull shape is {formats.number(shape, digits=3)}{where}.")
    return " ".join(sentences) or "No stress varies in these data, so there is no acceleration to estimate."


def energy_text(ends: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:.2f}".replace("-", "−") for end in ends))


def factor_text(found: Acceleration) -> str:
    rounding = formats.DOWN if found.is_least else formats.NEAREST
    return f"{formats.number(found.factor, rounding, digits=3)}{' or more' * found.is_least}"


def acceleration_sentence(analysis: Analysis) -> str:
    """What a review board asks first. Empty if no stress has an effect that is estimated or known."""
    found = harshest_acceleration(analysis)
    if found is None:
        return ""
    where = labels.condition(analysis.design.data, found.test)
    median = ", for the median life" * analysis.design.shape_varies
    effects = f"{stress_sentence(analysis)} " if analysis.has_estimate else ""
    return f"{effects}At {where}, devices age {factor_text(found)} times as fast as in use{median}."


def hazard_sentence(analysis: Analysis) -> str:
    data, mission = analysis.design.data, analysis.reliability
    hazard = Hazard(mission.time, mission.use, shown_in=analysis.unit)
    interval = analysis.interval(hazard, two_sided=True)
    return (
        f"At {labels.mission_age(data, mission.time, analysis.unit)} in use, surviving "
        f"devices fail at a rate of {labels.value_text(hazard, hazard.value(analysis.fit))} "
        f"{labels.per_time(data, analysis.unit)} ({formats.percent(interval.confidence_level)} "
        f"interval {labels.interval_text(hazard, interval)})."
    )


def constants_table(analysis: Analysis) -> ResultTable:
    design, settings = analysis.design, analysis.settings
    quantities: list[Quantity] = [Parameter(stress.life_symbol) for stress in free_stresses(design)]
    if _has_one_shape(analysis):
        quantities.append(Shape(_shape_condition(analysis), inverse=design.distribution.quotes_inverse_sigma))
    if design.model.estimates_duds:
        quantities.append(Parameter(DUD_SYMBOL))
    rows = []
    for quantity in quantities:
        interval = analysis.interval(quantity, two_sided=True)
        name = labels.quantity_label(design, quantity)
        name += " at the use condition" if isinstance(quantity, Shape) and design.shape_varies else ""
        rows.append([name, quantity.value(analysis.fit), *bound_cells(quantity, interval)])
    note = f"{labels.confidence_label(settings.confidence, False)}s by the profile method."
    if design.shape_varies:
        note += f" The shape varies, so effects on life hold for the {design.distribution.location_name}."
    return ResultTable("Engineering constants", ["Quantity", "Estimate", *bound_columns(False)], rows, note)


def acceleration_table(analysis: Analysis, percent: float = 50.0) -> ResultTable:
    design, data, settings = analysis.design, analysis.design.data, analysis.settings
    tested = np.unique(design.aged.stresses, axis=0)
    shown = tested[np.unique(np.linspace(0, len(tested) - 1, _MOST_CONDITIONS).round().astype(int))]
    rows: list[list[Cell]] = []
    for values in shown.tolist():
        factor = AccelerationFactor(
            {**settings.use, **dict(zip(data.stress_names, values, strict=True))}, settings.use, percent
        )
        interval = analysis.interval(factor, two_sided=True)
        stresses = (Shown(value, formats.given(value)) for value in values)
        rows.append([*stresses, factor.value(analysis.fit), *bound_cells(factor, interval)])
    holds = (
        f"The shape varies with stress, so these factors hold for the B{percent:g} life only."
        if design.shape_varies
        else "The shape is constant, so a factor holds for every B-life."
    )
    note = (
        f"Life at {labels.condition(data, settings.use)} over life at the test condition, "
        f"with {labels.confidence_label(settings.confidence, False)}s by the log method. {holds}"
    )
    if len(free_stresses(design)) < len(design.stresses):
        note += " The bounds do not allow for error in an assumed effect."
    if design.confined:
        note += " They keep to a known range only if the shape is constant and every effect is known or has a range."
    if len(shown) < len(tested):
        note += f" Showing {len(shown)} of {len(tested):,} conditions."
    return ResultTable(
        "Acceleration factors", [*labels.stress_labels(data), "Factor", *bound_columns(False)], rows, note
    )


def _has_one_shape(analysis: Analysis) -> bool:
    """Whether there is an estimated shape to state: a constant one, or the one at the use condition."""
    return analysis.design.shape.size > 0 and (analysis.knows_use or not analysis.design.shape_varies)


def _shape_condition(analysis: Analysis) -> Condition:
    """Any condition will do for a constant shape."""
    return analysis.settings.use if analysis.knows_use else analysis.design.aged.condition(0)


def _as_change(log_ratio: float) -> str:
    change = 100 * math.expm1(min(log_ratio, 700))
    sign = "+" if change > 0 else ""
    return labels.UNBOUNDED if math.isinf(log_ratio) else f"{sign}{formats.number(change, digits=3)}%"
