"""A test in which nothing failed, in sentences and a table."""

from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.inference.levels import UnfittedLevel
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import low_cell, model_sentence, subject
from oneshot_core.presentation.table import Cell, ResultTable


def headline(demonstration: Demonstration) -> str:
    source, run = demonstration.design.source, demonstration.run
    use = demonstration.settings.use if demonstration.quantities else {}
    if isinstance(run, UnfittedLevel):
        use = {name: use[name] for name in run.causes}
    own = source.is_at(use) & (source.time > 0)
    devices, failures = formats.count(source.device_count(own), "aged device"), source.failures[own].sum()
    opening = f"{failures:,.0f} of {devices} failed." if failures else f"No failures in {devices}."
    if demonstration.claim is None:
        return f"{opening} Give the use condition to get a lower bound there."
    quantity, confidence = demonstration.lead, formats.percent(demonstration.settings.confidence)
    low = demonstration.claim.lower_bound
    reach = "has no lower bound" if low == 0 else f"is at least {labels.low_text(quantity, low).removeprefix('> ')}"
    assuming = ", if the assumed values are right" if demonstration.design.assumed else ""
    return f"{opening} {subject(demonstration, quantity)} {reach} with {confidence} confidence{assuming}."


def method_sentence(demonstration: Demonstration) -> str:
    if demonstration.others:
        return (
            f"{model_sentence(demonstration)} This level has no estimate of its own. Its bound is one-sided, and takes "
            "the rest of the model from the other levels by maximum likelihood."
        )
    return (
        f"{model_sentence(demonstration)} The bound is exact and one-sided. With no failures there is no best estimate "
        "and no upper bound, β changes nothing, and the data cannot check the model."
    )


def bounds_table(demonstration: Demonstration) -> ResultTable:
    rows: list[list[Cell]] = [
        [labels.quantity_label(demonstration.design, quantity), low_cell(quantity, demonstration.lower_bound(quantity))]
        for quantity in demonstration.quantities.values()
    ]
    note = f"{labels.confidence_label(demonstration.settings.confidence, one_sided=True)}s."
    return ResultTable("At the use condition, under the chosen model", ["Quantity", "Lower bound"], rows, note)
