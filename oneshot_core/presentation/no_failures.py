"""A test in which nothing failed, in sentences and a table."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.unfitted_levels import unfitted_causes
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import failure_rate_sentence, low_cell, model_sentence, subject
from oneshot_core.presentation.table import Cell, ResultTable


def headline(analysis: Analysis) -> str:
    source = analysis.design.source
    use = analysis.settings.use if analysis.quantities else {}
    if analysis.own.fit:
        use = {name: use[name] for name in unfitted_causes(analysis.design, use)}
    own = source.is_at(use) & source.is_aged
    devices, failures = formats.count(source.device_count(own), "aged device"), source.failures[own].sum()
    opening = f"{failures:,.0f} of {devices} failed." if failures else f"No failures in {devices}."
    if analysis.claim is None:
        return f"{opening} Give the use condition to get a lower bound there."
    quantity, confidence = analysis.lead, formats.percent(analysis.settings.confidence)
    low = analysis.claim.lower_bound
    reach = "has no lower bound" if low == 0 else f"is at least {labels.low_text(quantity, low).removeprefix('> ')}"
    assuming = ", if the assumed values are right" if analysis.design.knowledge else ""
    return f"{opening} {subject(analysis, quantity)} {reach} with {confidence} confidence{assuming}."


def method_sentence(analysis: Analysis) -> str:
    if analysis.own.fit:
        return (
            f"{model_sentence(analysis)} This level has no estimate of its own. Its bound is one-sided, and takes "
            "the rest of the model from the other levels by maximum likelihood."
        )
    if analysis.design.aged.failures.any():
        return (
            f"{model_sentence(analysis)} The data cannot place a value within its range, so there is no estimate. The "
            "bound is one-sided, and the lowest that any value in the range gives."
        )
    return (
        f"{model_sentence(analysis)} The bound is exact and one-sided. With no failures there is no best estimate "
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
