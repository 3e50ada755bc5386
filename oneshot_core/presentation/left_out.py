"""The answer with each group left out, in sentences and a table."""

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Ints, listing
from oneshot_core.diagnostics.left_out import LeftOut, WithoutEach
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.presentation import labels
from oneshot_core.presentation.answer import low_cell, value_cell
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.table.data import OneShotData


def influence_sentence(design: Design, quantity: Quantity, results: list[LeftOut]) -> str:
    name = labels.in_sentence(labels.quantity_label(design, quantity))
    sentences: list[str] = []
    for result in reversed(results):
        sizes = np.abs(result.changes)
        if np.isnan(sizes).all():
            sentences.append(f"At β = {result.beta:g}, leaving out any one group leaves no finite estimate.")
            continue
        top = int(np.nanargmax(sizes))
        before, after = (labels.value_text(quantity, value) for value in (result.whole, result.values[top]))
        group = labels.group(design.data, int(result.groups[top]))
        if sentences:
            sentences.append(
                f"At β = 0 it is {'the same group' if group in sentences[0] else group}: from {before} to {after}."
            )
        else:
            sentences.append(
                f"At β = {result.beta:g}, leaving out {group} moves {name} most: from {before} to {after}."
            )
    return " ".join(sentences)


def weakest_bound_sentence(quantity: Quantity, found: WithoutEach, what: str = "the chosen model's lower bound") -> str:
    data, groups, lows = found
    lost = np.isnan(lows)
    if lost.all():
        return "No estimate is left if any one group is left out."
    worst = int(np.nanargmin(lows))
    among = "group" if len(groups) == len(data) else f"of the {len(groups)} most influential groups"
    sentence = (
        f"With any one {among} left out, {what} is at worst {low_cell(quantity, lows[worst]).text}, without "
        f"{labels.group(data, int(groups[worst]))}."
    )
    if not lows[worst]:
        sentence = f"Without {labels.group(data, int(groups[worst]))}, {what} would be 0: it hangs on that group."
    lines = listing(labels.line_runs((line,)) for line in data.lines[groups[lost]].tolist())
    return f"{sentence} No estimate at all is left without {lines}." if lost.any() else sentence


def left_out_table(analysis: Analysis, quantity: Quantity, results: list[LeftOut]) -> ResultTable:
    design, groups, current = analysis.design, results[0].groups, results[-1]
    whole = [
        *(value_cell(quantity, result.whole) for result in results),
        low_cell(quantity, analysis.interval(quantity).low),
    ]
    rows: list[list[Cell]] = [["none", *whole]]
    for k, group in enumerate(groups.tolist()):
        estimates = (value_cell(quantity, float(result.values[k])) for result in results)
        rows.append([labels.group(design.data, group), *estimates, low_cell(quantity, float(current.lows[k]))])
    columns = [
        "Group left out",
        *(f"Estimate, β = {result.beta:g}" for result in results),
        f"Lower bound, β = {current.beta:g}",
    ]
    title = f"{labels.quantity_label(design, quantity)} with each group left out"
    return ResultTable(title, columns, rows, selection_note(design.data, groups))


def claim_left_out_table(design: Design, quantity: Quantity, found: WithoutEach) -> ResultTable:
    data, groups, lows = found
    rows: list[list[Cell]] = [
        [labels.group(data, group), low_cell(quantity, low)]
        for group, low in zip(groups.tolist(), lows.tolist(), strict=True)
    ]
    title = f"The claim on {labels.in_sentence(labels.quantity_label(design, quantity))} with each group left out"
    return ResultTable(title, ["Group left out", "Claim"], rows, selection_note(data, groups))


def selection_note(data: OneShotData, groups: Ints) -> str:
    whole = len(data)
    return f"Showing the {len(groups)} most influential of {whole:,} groups." if len(groups) < whole else ""
