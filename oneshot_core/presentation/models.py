"""Acceleration, the engineering constants of a model, and the comparison of models."""

import math
from dataclasses import dataclass

import numpy as np

from oneshot_core.inference.comparison import Candidate
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import AccelerationFactor, Condition, Hazard, Parameter, Quantity, Shape
from oneshot_core.model.relations import RELATIONS
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.analysis import Analysis, value_of
from oneshot_core.presentation.answer import bound_cells, bound_columns, value_cell
from oneshot_core.presentation.table import Cell, ResultTable, Shown

_MOST_CONDITIONS = 30
# Models within this much AIC of the best are not told apart by the data.
_CLOSE_AIC = 4.0


@dataclass(frozen=True, eq=False)
class Compared:
    """A candidate model with its answer, if it has one, and how far its AIC is above the best."""

    candidate: Candidate
    label: str
    interval: Interval | None
    behind: float

    @property
    def plausible(self) -> bool:
        return self.behind <= _CLOSE_AIC


def stress_sentence(analysis: Analysis) -> str:
    """What each stress does to life, in the terms of its relation."""
    design, data, sentences = analysis.design, analysis.design.data, []
    confidence = formats.percent(analysis.settings.level)
    for j, column in enumerate(data.stress_names, start=1):
        quantity, relation, name = (
            Parameter(f"a{j}"),
            design.model.relation(column),
            labels.stress_name(data, column),
        )
        interval = analysis.interval(quantity, two_sided=True)
        reach = f"({confidence} interval {labels.interval_text(quantity, interval)})"
        estimate = formats.number(interval.estimate)
        if RELATIONS[relation].unit:
            sentences.append(f"The activation energy for {name} is {interval.estimate:.2f} eV {reach}.")
        elif relation == "power":
            sentences.append(f"Life goes as {name} to the power {estimate} {reach}.")
        else:
            step, life = data.stress_units[j - 1] or "unit", _location_name(analysis) if design.n_shape > 1 else "life"
            mid, low, high = (_as_change(value) for value in (interval.estimate, interval.low, interval.high))
            sentences.append(
                f"One {step} more of {name} changes {life} by {mid} ({confidence} interval {low} to {high})."
            )
    if design.model.distribution == "weibull" and (design.n_shape == 1 or analysis.knows_use):
        shape = value_of(Shape(_shape_condition(analysis), inverse=True), analysis.fit)
        sentences.append(f"The Weibull shape is {formats.number(shape, digits=3)}{' in use' * (design.n_shape > 1)}.")
    return " ".join(sentences) or "No stress varies in these data, so there is no acceleration to estimate."


def hazard_sentence(analysis: Analysis) -> str:
    data, mission = analysis.design.data, analysis.reliability
    hazard = Hazard(mission.time, mission.use)
    interval = analysis.interval(hazard, two_sided=True)
    return (
        f"At {labels.age(data, mission.time)} in use, surviving "
        f"devices fail at a rate of {formats.number(interval.estimate)} "
        f"per {data.time_unit or 'unit of time'} ({formats.percent(interval.confidence_level)} "
        f"interval {labels.interval_text(hazard, interval)})."
    )


def constants_table(analysis: Analysis) -> ResultTable:
    design, settings = analysis.design, analysis.settings
    quantities: list[Quantity] = [Parameter(name) for name in design.names[1 : design.n_life]]
    if design.n_shape == 1 or (design.n_shape and analysis.knows_use):
        quantities.append(Shape(_shape_condition(analysis), inverse=design.model.distribution == "weibull"))
    rows = []
    for quantity in quantities:
        interval = analysis.interval(quantity, two_sided=True)
        name = labels.quantity_label(design, quantity)
        name += " at the use condition" if isinstance(quantity, Shape) and design.n_shape > 1 else ""
        rows.append([name, interval.estimate, *bound_cells(quantity, interval)])
    note = f"{labels.confidence_label(settings.level, False)}s by the profile method."
    if design.n_shape > 1:
        note += f" The shape varies, so effects on life hold for the {_location_name(analysis)}."
    return ResultTable("Engineering constants", ["Quantity", "Estimate", *bound_columns(False)], rows, note)


def acceleration_table(analysis: Analysis, percent: float = 50.0) -> ResultTable:
    design, data, settings = analysis.design, analysis.design.data, analysis.settings
    tested = np.unique(data.stresses, axis=0)
    shown = tested[np.unique(np.linspace(0, len(tested) - 1, _MOST_CONDITIONS).round().astype(int))]
    rows: list[list[Cell]] = []
    for values in shown.tolist():
        factor = AccelerationFactor(dict(zip(data.stress_names, values, strict=True)), settings.use, percent)
        interval = analysis.interval(factor, two_sided=True)
        rows.append([*(Shown(v, formats.given(v)) for v in values), interval.estimate, *bound_cells(factor, interval)])
    holds = (
        f"The shape varies with stress, so these factors hold for the B{percent:g} life only."
        if design.n_shape > 1
        else "The shape is constant, so a factor holds for every B-life."
    )
    note = (
        f"Life at {labels.condition(data, settings.use)} over life at the test condition, "
        f"with {labels.confidence_label(settings.level, False)}s by the log method. {holds}"
    )
    if len(shown) < len(tested):
        note += f" Showing {len(shown)} of {len(tested):,} conditions."
    return ResultTable(
        "Acceleration factors", [*labels.stress_labels(data), "Factor", *bound_columns(False)], rows, note
    )


def compare(analysis: Analysis, quantity: Quantity) -> list[Compared]:
    settings = analysis.settings
    candidates = [candidate.fitted_at(analysis.fit.beta) for candidate in analysis.study.candidates]
    best = min((candidate.aic for candidate in candidates if candidate.aic is not None), default=math.nan)
    return [
        Compared(
            candidate,
            labels.model_label(analysis.design, candidate.model),
            confidence_interval(candidate.fit, quantity, None, settings.level, settings.one_sided)
            if candidate.fit
            else None,
            math.nan if candidate.aic is None else candidate.aic - best,
        )
        for candidate in candidates
    ]


def comparison_sentence(analysis: Analysis, quantity: Quantity, compared: list[Compared]) -> str:
    swayed = " Outliers sway AIC; exclude them for a fair comparison." * bool(len(analysis.study.checks.outliers))
    return _verdict(analysis, quantity, compared) + swayed


def _verdict(analysis: Analysis, quantity: Quantity, compared: list[Compared]) -> str:
    close = [entry.interval for entry in compared if entry.plausible and entry.interval]
    if len(close) < 2:
        best = next((entry.label for entry in compared if entry.behind == 0), None)
        return f"By AIC the data favour one model: {best}." if best else "No model has a likelihood fit to compare."
    name = labels.in_sentence(labels.quantity_label(analysis.design, quantity))
    low, high = (labels.value_text(quantity, end(interval.estimate for interval in close)) for end in (min, max))
    weakest = labels.low_text(quantity, min(close, key=lambda interval: interval.low))
    return (
        f"The data cannot tell {len(close)} of these models apart "
        f"(AIC within {_CLOSE_AIC:g} of the best). They put {name} "
        f"between {low} and {high}, and the most cautious of their lower bounds is {weakest}."
    )


def comparison_table(analysis: Analysis, quantity: Quantity, compared: list[Compared]) -> ResultTable:
    settings, rows = analysis.settings, []
    bounds = bound_columns(settings.one_sided)
    for entry in compared:
        candidate, interval = entry.candidate, entry.interval
        criteria = [
            formats.MISSING if value is None else Shown(value, f"{value:,.1f}")
            for value in (candidate.aic, candidate.bic)
        ]
        answer: list[Cell] = [formats.MISSING] * (1 + len(bounds))
        if interval:
            answer = [value_cell(quantity, interval.estimate), *bound_cells(quantity, interval)]
        remarks = ["In use."] if candidate.model == analysis.design.model else []
        if candidate.fit and (candidate.fit.rivals or candidate.fit.lower_at_edge):
            remarks.append("Unstable minimum.")
        rows.append([entry.label, *criteria, *answer, " ".join([*remarks, candidate.reason]).strip()])
    note = (
        "AIC and BIC come from maximum-likelihood fits; lower is better. "
        f"Answers are at β = {analysis.fit.beta:g}, with "
        f"{labels.confidence_label(settings.level, settings.one_sided)}s."
    )
    columns = ["Model", "AIC", "BIC", labels.quantity_label(analysis.design, quantity), *bounds, "Remarks"]
    return ResultTable("Model comparison", columns, rows, note)


def _shape_condition(analysis: Analysis) -> Condition:
    """Any condition will do for a constant shape."""
    return analysis.settings.use if analysis.knows_use else labels.condition_of(analysis.design.data, 0)


def _as_change(log_ratio: float) -> str:
    change = 100 * math.expm1(min(log_ratio, 700))
    return labels.UNBOUNDED if math.isinf(log_ratio) else f"{'+' * (change > 0)}{formats.number(change, digits=3)}%"


def _location_name(analysis: Analysis) -> str:
    return "characteristic life (B63.2)" if analysis.design.model.distribution == "weibull" else "median life"
