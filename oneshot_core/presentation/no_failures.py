"""A test in which nothing failed, in sentences and a table."""

from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import low_cell, model_sentence, subject
from oneshot_core.presentation.table import Cell, ResultTable


def headline(demonstration: Demonstration) -> str:
    opening = f"No failures in {formats.count(demonstration.design.aged.devices.sum(), 'aged device')}."
    if not demonstration.quantities:
        return f"{opening} Give the use condition to get a lower bound there."
    quantity, confidence = demonstration.lead, formats.percent(demonstration.settings.level)
    low = demonstration.lower_bound(quantity)
    reach = "has no lower bound" if low == 0 else f"is at least {labels.low_text(quantity, low)}"
    assuming = ", if the assumed values are right" if demonstration.design.assumed else ""
    return f"{opening} {subject(demonstration, quantity)} {reach} with {confidence} confidence{assuming}."


def method_sentence(demonstration: Demonstration) -> str:
    return (
        f"{model_sentence(demonstration)} The bound is exact and one-sided. With no failures there is no best estimate "
        "and no upper bound, β changes nothing, and the data cannot check the model."
    )


def bounds_table(demonstration: Demonstration) -> ResultTable:
    rows: list[list[Cell]] = [
        [labels.quantity_label(demonstration.design, quantity), low_cell(quantity, demonstration.lower_bound(quantity))]
        for quantity in demonstration.quantities.values()
    ]
    note = f"Exact {labels.confidence_label(demonstration.settings.level, one_sided=True)}s."
    return ResultTable("At the use condition", ["Quantity", "Lower bound"], rows, note)
