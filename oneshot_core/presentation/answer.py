"""The answer at the use condition, the parameters, and what is left to say when there is no estimate."""

import math

from oneshot_core.analysis.results import Analysis
from oneshot_core.data import OneShotData
from oneshot_core.diagnostics.goodness import exact_reliability_bounds
from oneshot_core.errors import NoEstimateError
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import Parameter, Quantity
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.groups import condition_cells, condition_columns
from oneshot_core.presentation.table import Cell, ResultTable, Shown

_MOST_BOUNDS_IN_A_MESSAGE = 30


def headline(analysis: Analysis, quantity: Quantity | None = None) -> str:
    """The sentence for the review board."""
    if not analysis.quantities and quantity is None:
        return "No use condition was given, so only the parameters are estimated."
    design, settings = analysis.design, analysis.settings
    quantity = quantity or analysis.lead
    interval, name = analysis.interval(quantity), labels.quantity_label(design, quantity)
    if not isinstance(quantity, Parameter) and design.terms:
        name = f"At {labels.condition(design.data, settings.use)}, {labels.in_sentence(name)}"
    if math.isinf(interval.estimate):
        return f"{name} is infinite, or too large to state, under this model. Quote a B-life instead."
    estimate, confidence = labels.value_text(quantity, interval.estimate), formats.percent(settings.level)
    if labels.is_open_below(quantity, interval.low):
        return f"{name} is estimated at {estimate}, but the data support no lower bound at {confidence} confidence."
    reach = labels.interval_text(quantity, interval)
    if interval.one_sided:
        return f"{name} is {reach} with {confidence} confidence. The best estimate is {estimate}."
    return f"{name} is estimated at {estimate}, with a {confidence} confidence interval of {reach}."


def model_sentence(analysis: Analysis) -> str:
    design = analysis.design
    relations = [f"{stress.title}: {stress.relation.label}" for stress in design.stresses]
    estimator = labels.estimator_label(analysis.fit.beta, design.model.outliers)
    return "; ".join([labels.model_label(design), *relations, estimator]) + "."


def value_cell(quantity: Quantity, value: float) -> Shown:
    return Shown(value, "no estimate" if math.isnan(value) else labels.value_text(quantity, value))


def bound_columns(one_sided: bool) -> list[str]:
    return ["Lower bound"] if one_sided else ["Lower bound", "Upper bound"]


def bound_cells(quantity: Quantity, interval: Interval) -> list[Cell]:
    low, high, method = interval.low, interval.high, interval.method
    cells: list[Cell] = [Shown(low, labels.low_text(quantity, low, method), labels.is_open_below(quantity, low))]
    if not interval.one_sided:
        cells.append(Shown(high, labels.high_text(quantity, high, method), labels.is_open_above(quantity, high)))
    return cells


def answer_table(analysis: Analysis) -> ResultTable:
    settings, rows = analysis.settings, []
    for quantity in analysis.quantities.values():
        interval = analysis.interval(quantity)
        name = labels.quantity_label(analysis.design, quantity)
        rows.append([name, value_cell(quantity, interval.estimate), *bound_cells(quantity, interval)])
    note = f"{labels.confidence_label(settings.level, settings.one_sided)}s by the profile method."
    return ResultTable("At the use condition", ["Quantity", "Estimate", *bound_columns(settings.one_sided)], rows, note)


def parameter_table(analysis: Analysis) -> ResultTable:
    fit, likelihood, errors = analysis.fit, analysis.study.checks.likelihood, analysis.fit.standard_errors
    rows: list[list[Cell]] = [
        [
            fit.design.parameters[name].label,
            value,
            errors[name],
            likelihood.parameters[name] if likelihood else math.nan,
        ]
        for name, value in fit.parameters.items()
    ]
    note = "Log life has location a0 + a1·x1 + … and scale σ = exp(b0 + b1·x1 + …); x is a stress after its relation."
    return ResultTable("Parameters", ["Parameter", "Estimate", "Standard error", "Maximum likelihood"], rows, note)


def exact_bounds_table(data: OneShotData, level: float) -> ResultTable:
    """What can be claimed with no model: a binomial bound at each tested time and stress."""
    pooled = data.pooled()
    lowest = exact_reliability_bounds(pooled, level)
    rows: list[list[Cell]] = [
        [*cells, Shown(bound, formats.probability(bound, formats.DOWN))]
        for cells, bound in zip(condition_cells(pooled), lowest.tolist(), strict=True)
    ]
    title = f"Exact binomial lower bounds on reliability, {formats.percent(level)} confidence"
    note = "Each bound holds for its own time and stresses alone, and needs no lifetime model."
    return ResultTable(title, [*condition_columns(pooled), "Reliability at least"], rows, note)


def with_exact_bounds(refusal: NoEstimateError, data: OneShotData, level: float) -> NoEstimateError:
    """A refusal for want of failures, with the bounds that such data still give."""
    if refusal.cause != "no_failures":
        return refusal
    table = exact_bounds_table(data, level)
    shown = ResultTable(table.title, table.columns, table.rows[:_MOST_BOUNDS_IN_A_MESSAGE], table.note)
    more = len(table.rows) - len(shown.rows)
    rest = f"\nThe dashboard lists {formats.count(more, 'more condition')}." if more else ""
    return NoEstimateError(f"{refusal}\n\n{shown.to_text()}{rest}", refusal.cause, refusal.remedies)
