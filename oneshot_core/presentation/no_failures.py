"""A test in which nothing failed, in sentences and a table."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.presentation import labels
from oneshot_core.presentation.answer import failure_rate_sentence, low_cell, model_sentence
from oneshot_core.presentation.table import Cell, ResultTable


def method_sentence(analysis: Analysis) -> str:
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
