"""Influence functions on the user's data, as tables."""

import numpy as np

from oneshot_core.basics import Ints
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.influence import (
    device_influence,
    group_influence,
    on_target,
    second_order,
)
from oneshot_core.inference.quantities import Quantity
from oneshot_core.presentation import labels
from oneshot_core.presentation.hypotheses import WordedTest
from oneshot_core.presentation.left_out import selection_note
from oneshot_core.presentation.table import Cell, ResultTable


def influence_table(fit: Fit, quantity: Quantity, groups: Ints) -> ResultTable:
    design, target = fit.design, quantity.target(fit.design)
    influences = [
        device_influence(fit),
        *(group_influence(fit, share) for share in (design.data.fractions, 0.0, 1.0)),
    ]
    values = np.column_stack([on_target(fit, target, influence) for influence in influences])
    values /= labels.unit_size(quantity)
    rows: list[list[Cell]] = [[labels.group(design.data, int(group)), *values[group].tolist()] for group in groups]
    # The observed influences sum to zero, since that is the estimating equation.
    totals = [sum(column) for column in values.T.tolist()]
    rows.append(["all groups", totals[0], 0.0, *totals[2:]])
    columns = ["Group", "One more device fails", "Count as observed", "None fails", "All fail"]
    note = (
        "First-order change in the estimate for one device, and for each unit of contamination of a group "
        f"towards that count. {selection_note(design.data, groups)}"
    )
    return ResultTable(
        f"Influence on {labels.in_sentence(labels.quantity_label(design, quantity))} at β = {fit.beta:g}",
        columns,
        rows,
        note,
    )


def second_order_table(fit: Fit, test: WordedTest, groups: Ints) -> ResultTable:
    data = fit.design.data
    each, together = zip(
        *(second_order(fit, test.hypothesis, share) for share in (data.fractions, 0.0, 1.0)), strict=True
    )
    rows: list[list[Cell]] = [
        [labels.group(data, int(group)), *(float(values[group]) for values in each)] for group in groups
    ]
    rows.append(["all groups", 0.0, *together[1:]])
    note = (
        "The first-order influence on a Wald statistic is zero when its hypothesis holds; "
        "this is the second, per device tested."
    )
    columns = ["Group", "Count as observed", "None fails", "All fail"]
    return ResultTable(f"Second-order influence at β = {fit.beta:g}", columns, rows, note)
