"""How the bound leans on the assumed values."""

import numpy as np

from oneshot_core.analysis.sensitivity import Sensitivity
from oneshot_core.basics import listing
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.presentation import labels
from oneshot_core.presentation.answer import low_cell
from oneshot_core.presentation.table import Cell, ResultTable, Shown


def sensitivity_sentence(quantity: Quantity, sensitivity: Sensitivity) -> str:
    known, values, bounds = sensitivity
    name, has_bound = labels.known_label(known), ~np.isnan(bounds)
    ends = (values[has_bound] if has_bound.any() else values)[[0, -1]]
    span = " to ".join(labels.known_text(known, value) for value in ends)
    lost = listing(labels.known_text(known, value) for value in values[~has_bound])
    gaps = f" There is no estimate at {lost}." if lost else ""
    if not has_bound.any():
        return f"There is no bound with the {name} from {span}."
    low, high = (labels.low_text(quantity, float(end(bounds))) for end in (np.nanmin, np.nanmax))
    weakest = labels.known_text(known, values[np.nanargmin(bounds)])
    if low == high:
        return f"With the {name} from {span}, the lower bound stays at {low}.{gaps}"
    return f"With the {name} from {span}, the lower bound runs from {low} (at {weakest}) to {high}.{gaps}"


def sensitivity_table(design: Design, quantity: Quantity, found: list[Sensitivity]) -> ResultTable:
    rows: list[list[Cell]] = [
        [labels.known_label(known), Shown(value, labels.known_text(known, value)), low_cell(quantity, bound)]
        for known, values, bounds in found
        for value, bound in zip(values.tolist(), bounds.tolist(), strict=True)
    ]
    title = f"{labels.quantity_label(design, quantity)} under other assumed values"
    return ResultTable(title, ["Assumption", "Value", "Lower bound"], rows, "Each value is changed on its own.")
