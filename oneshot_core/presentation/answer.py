"""The answer at the use condition, the parameters, and what is left to say when there is no estimate."""

import math

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import mean_failure_rate
from oneshot_core.basics import NoEstimateError
from oneshot_core.diagnostics.goodness import exact_reliability_bounds
from oneshot_core.diagnostics.refusals import WITHOUT_WEAR_OUT
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import BLife, Parameter, Quantity
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.groups import condition_cells, condition_columns
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.table.data import OneShotData

_MOST_BOUNDS_IN_A_MESSAGE = 30


def subject(answers: Analysis, quantity: Quantity) -> str:
    """A quantity and its condition, to begin a sentence."""
    name = labels.quantity_label(answers.design, quantity)
    if isinstance(quantity, Parameter) or not answers.design.source.conditions.size:
        return name
    return f"At {labels.use_condition(answers.design, answers.settings.use)}, {labels.in_sentence(name)}"


def headline(analysis: Analysis, quantity: Quantity | None = None) -> str:
    """The chosen model's answer."""
    if not analysis.quantities and quantity is None:
        return "No use condition was given, so only the parameters are estimated."
    design, settings = analysis.design, analysis.settings
    quantity = quantity or analysis.lead
    interval, name = analysis.interval(quantity), subject(analysis, quantity)
    if found := analysis.contradiction(quantity):
        name = labels.in_sentence(labels.quantity_label(design, quantity))
        return (
            f"The chosen model's bound on {name} does not hold: {labels.evidence(design.data, found)}. Quote the claim."
        )
    value = quantity.value(analysis.fit)
    if value == 0 and isinstance(quantity, BLife) and design.model.has_duds:
        return f"{name} is 0, because duds alone are {formats.rounded_percent(analysis.fit.duds)} of the devices."
    if math.isinf(value):
        return f"{name} is infinite, or too large to state, under this model. Quote a B-life instead."
    estimate, confidence = labels.value_text(quantity, value), formats.percent(settings.confidence)
    if labels.is_open_below(quantity, interval.low):
        return f"{name} is estimated at {estimate}, but the data support no lower bound at {confidence} confidence."
    reach = labels.interval_text(quantity, interval)
    if interval.one_sided:
        return (
            f"{name} is {reach} with {confidence} confidence under the chosen model. The best estimate is {estimate}."
        )
    return (
        f"{name} is estimated at {estimate}, with a {confidence} confidence interval of {reach} under the chosen model."
    )


def estimate_sentence(analysis: Analysis) -> str:
    estimate = labels.value_text(analysis.lead, analysis.lead.value(analysis.fit))
    return f"The estimate is {estimate} ({labels.in_sentence(model_sentence(analysis)).removesuffix('.')})."


def model_sentence(answers: Analysis) -> str:
    design = answers.design
    parts = [labels.model_label(design), *(f"{stress.title}: {stress.relation.label}" for stress in design.stresses)]
    parts += [f"{factor.title}: a factor" for factor in design.factors]
    if design.model.extra_variation:
        parts.append("extra variation")
    if design.model.estimates_duds:
        parts.append("duds estimated")
    parts += [f"{labels.known_label(known)} assumed to be {labels.known_text(known)}" for known in design.knowledge]
    if answers.has_estimate:
        parts.append(labels.estimator_label(answers.fit.beta, design.model.outliers))
    return "; ".join(parts) + "."


def value_cell(quantity: Quantity, value: float | None) -> Shown:
    value = math.nan if value is None else value
    text = "no estimate" if math.isnan(value) else labels.value_text(quantity, value)
    return Shown(value / labels.unit_size(quantity), text)


def low_cell(quantity: Quantity, low: float, method: str = "profile") -> Shown:
    text = "no estimate" if math.isnan(low) else labels.low_text(quantity, low, method)
    return Shown(low / labels.unit_size(quantity), text, labels.is_open_below(quantity, low))


def bound_columns(one_sided: bool) -> list[str]:
    return ["Lower bound"] if one_sided else ["Lower bound", "Upper bound"]


def bound_cells(quantity: Quantity, interval: Interval) -> list[Cell]:
    low, high, method = interval.low, interval.high, interval.method
    cells: list[Cell] = [low_cell(quantity, low, method)]
    if not interval.one_sided:
        text = labels.high_text(quantity, high, method)
        cells.append(Shown(high / labels.unit_size(quantity), text, labels.is_open_above(quantity, high)))
    return cells


def answer_table(analysis: Analysis) -> ResultTable:
    settings, rows = analysis.settings, []
    for quantity in analysis.quantities.values():
        interval = analysis.interval(quantity)
        name = labels.quantity_label(analysis.design, quantity)
        rows.append([name, value_cell(quantity, interval.estimate), *bound_cells(quantity, interval)])
    note = f"{labels.confidence_label(settings.confidence, settings.one_sided)}s by the profile method."
    columns = ["Quantity", "Estimate", *bound_columns(settings.one_sided)]
    return ResultTable(
        "At the use condition, under the chosen model",
        columns,
        rows,
        f"{note} {failure_rate_sentence(analysis)}".strip(),
    )


def failure_rate_sentence(analysis: Analysis) -> str:
    """Empty without a mission in a unit of time."""
    mission, claim = analysis.mission.reliability, analysis.claim
    most = mean_failure_rate(analysis, claim.lower_bound) if mission and claim else None
    if mission is None or most is None:
        return ""
    estimate = analysis.estimate(mission)
    likely = None if estimate is None else mean_failure_rate(analysis, estimate)
    parts = [f"estimated at {formats.number(likely, digits=3)} FIT"] if likely is not None and likely < math.inf else []
    parts.append(f"at most {formats.number(most, formats.UP, 3)} FIT by the claim" if most < math.inf else "unbounded")
    return f"The mean failure rate over the mission is {', and '.join(parts)} (failures in 10⁹ hours)."


def parameter_table(analysis: Analysis) -> ResultTable:
    fit, likelihood, errors = analysis.fit, analysis.study.checks.likelihood, analysis.fit.standard_errors
    assumed = {known.parameter.symbol for known in fit.design.assumed}
    rows: list[list[Cell]] = [
        [
            fit.design.parameters[name].label,
            value,
            errors[name] or ("assumed" if name in assumed else "none at 0"),
            likelihood.parameters[name] if likelihood else math.nan,
        ]
        for name, value in fit.parameters.items()
    ]
    note = "Log life has location a0 + a1·x1 + … and scale σ = exp(b0 + b1·x1 + …); x is a stress after its relation."
    if fit.design.factors:
        note += " A level's shift adds to the location."
    if fit.model.has_duds:
        note += " Reliability is (1 − c) times the chance of outlasting wear-out."
    return ResultTable("Parameters", ["Parameter", "Estimate", "Standard error", "Maximum likelihood"], rows, note)


def bounds_sentence(analysis: Analysis) -> str:
    """On a model that has bounds but no estimate."""
    if analysis.own.fit:
        return (
            f"{model_sentence(analysis)} This level has no estimate of its own. Its bound is one-sided, and takes "
            "the rest of the model from the other levels by maximum likelihood."
        )
    if analysis.design.aged.failures.any():
        return (
            f"{model_sentence(analysis)} The data cannot place a value within its range, so there is no estimate. The "
            "bound is one-sided and by likelihood ratio, over every value in the range."
        )
    return (
        f"{model_sentence(analysis)} Its own bound is exact and one-sided. With no failures there is no best estimate "
        "and no upper bound, β changes nothing, and the data cannot check the model."
    )


def bounds_table(analysis: Analysis) -> ResultTable:
    rows: list[list[Cell]] = [
        [labels.quantity_label(analysis.design, quantity), low_cell(quantity, analysis.lower_bound(quantity))]
        for quantity in analysis.quantities.values()
    ]
    note = (
        f"{labels.confidence_label(analysis.settings.confidence, one_sided=True)}s. {failure_rate_sentence(analysis)}"
    )
    return ResultTable("At the use condition, under the chosen model", ["Quantity", "Lower bound"], rows, note.strip())


def exact_bounds_table(data: OneShotData, confidence: float) -> ResultTable:
    """What can be claimed with no model: a binomial bound at each tested time and stress."""
    pooled = data.pooled()
    lowest = exact_reliability_bounds(pooled, confidence)
    rows: list[list[Cell]] = [
        [*cells, Shown(bound, formats.probability(bound, formats.DOWN))]
        for cells, bound in zip(condition_cells(pooled), lowest.tolist(), strict=True)
    ]
    title = f"Exact binomial lower bounds on reliability, {formats.percent(confidence)} confidence"
    note = "Each bound holds for its own time and stresses alone, and needs no lifetime model."
    return ResultTable(title, [*condition_columns(pooled), "Reliability at least"], rows, note)


def with_exact_bounds(refusal: NoEstimateError, data: OneShotData, confidence: float) -> NoEstimateError:
    """A refusal for want of wear-out, with the bounds that such data still give."""
    if refusal.cause not in WITHOUT_WEAR_OUT:
        return refusal
    table = exact_bounds_table(data, confidence)
    shown = ResultTable(table.title, table.columns, table.rows[:_MOST_BOUNDS_IN_A_MESSAGE], table.note)
    more = len(table.rows) - len(shown.rows)
    rest = f"\nThe dashboard lists {formats.count(more, 'more condition')}." if more else ""
    return NoEstimateError(f"{refusal}\n\n{shown.to_text()}{rest}", refusal.cause, refusal.remedies, refusal.offers)
