"""The interval methods side by side."""

from collections.abc import Iterable

from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.bootstrap import resample
from oneshot_core.inference.intervals import tail_share
from oneshot_core.inference.quantities import Quantity
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import bound_cells, bound_columns, value_cell
from oneshot_core.presentation.table import Cell, ResultTable

METHOD_ADVICE = {
    "profile": "The default. It misses about as often as promised, but a little more often in small tests.",
    "calibrated": "The profile bound, corrected by simulation. It keeps its promise best if the model is right.",
    "asymptotic": "Only with hundreds of devices a group. Otherwise its lower bound is too often too high.",
    "logit": "When a very cautious lower bound is wanted. Its upper bound is too often too low.",
    "arsech": "To match published results. In small tests its lower bound is too often too high.",
    "log": "A quick stand-in for profile that keeps a life positive.",
    "bootstrap": "A cross-check that assumes no large-sample shape. It is biased in small tables.",
}


def methods_table(analysis: Analysis, quantity: Quantity) -> ResultTable:
    settings = analysis.settings
    rows: list[list[Cell]] = [
        [
            method.capitalize(),
            *bound_cells(quantity, analysis.interval(quantity, method)),
            METHOD_ADVICE[method],
        ]
        for method in analysis.methods(quantity)
    ]
    title = (
        f"{labels.quantity_label(analysis.design, quantity)}: "
        f"{labels.confidence_label(settings.confidence, settings.one_sided)}s"
    )
    columns = ["Method", *bound_columns(settings.one_sided), "When to use it"]
    return ResultTable(title, columns, rows, bootstrap_note(analysis, quantity))


def intervals_table(analysis: Analysis, quantities: Iterable[Quantity]) -> ResultTable:
    settings, rows, quantities = analysis.settings, [], list(quantities)
    for quantity in quantities:
        for method in analysis.methods(quantity):
            interval = analysis.interval(quantity, method)
            name = labels.quantity_label(analysis.design, quantity)
            rows.append(
                [
                    name,
                    method.capitalize(),
                    value_cell(quantity, interval.estimate),
                    *bound_cells(quantity, interval),
                ]
            )
    title = f"{labels.confidence_label(settings.confidence, settings.one_sided)}s by every method"
    note = f"These hold only if the chosen model is right. {bootstrap_note(analysis, quantities[0])}"
    return ResultTable(title, ["Quantity", "Method", "Estimate", *bound_columns(settings.one_sided)], rows, note)


def bootstrap_note(analysis: Analysis, quantity: Quantity) -> str:
    if "bootstrap" not in analysis.methods(quantity):
        return "The table has too many groups for a bootstrap or a calibrated bound."
    settings = analysis.settings
    resamples = resample(analysis.fit, settings.bootstrap_runs, settings.seed)
    note = f"Bootstrap: {resamples.runs:,} runs, seed {settings.seed}; "
    if not resamples.failed:
        return f"{note}no fit failed."
    share = tail_share(settings.confidence, settings.one_sided)
    low = resamples.bound(quantity.target(analysis.design), share, upper=False, count_failed=False)
    dropped = labels.value_text(quantity, low, formats.DOWN)
    name = labels.in_sentence(labels.quantity_label(analysis.design, quantity))
    return (
        f"{note}{formats.count(resamples.failed, 'fit')} failed. A failed fit counts as lying beyond each bound, which "
        f"widens the interval; without them the lower bound on {name} would be {dropped}."
    )
