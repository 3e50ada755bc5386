"""Which group moves a quantity most."""

from dataclasses import dataclass

import numpy as np

from oneshot_core.data import Floats, Ints
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.inference.influence import (
    device_influence,
    group_influence,
    groups_worth_refitting,
    leave_one_out,
    on_target,
    on_test,
    what_if,
)
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.analysis import Analysis, value_of
from oneshot_core.presentation.answer import value_cell
from oneshot_core.presentation.hypotheses import WordedTest
from oneshot_core.presentation.table import Cell, ResultTable


@dataclass(frozen=True, eq=False)
class LeftOut:
    """A quantity with all the groups, and without each of `groups` (NaN where that leaves no estimate)."""

    beta: float
    groups: Ints
    whole: float
    values: Floats

    @property
    def changes(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return self.values - self.whole


def compared_fits(analysis: Analysis) -> list[Fit]:
    """The maximum-likelihood fit, if there is one, and the current fit."""
    likelihood = analysis.study.checks.likelihood
    return [likelihood, analysis.fit] if likelihood and analysis.fit.beta > 0 else [analysis.fit]


def shown_groups(analysis: Analysis, quantity: Quantity) -> Ints:
    """Chosen from the likelihood fit where there is one, because a robust fit hides what it discounts."""
    return groups_worth_refitting(compared_fits(analysis)[0], quantity.target(analysis.design))


def left_out(fit: Fit, quantity: Quantity, groups: tuple[int, ...]) -> LeftOut:
    indices = np.array(groups)
    refits = leave_one_out(fit.design, fit.beta, indices)
    return LeftOut(fit.beta, indices, value_of(quantity, fit), _values(refits, quantity))


def what_if_values(design: Design, beta: float, quantity: Quantity, group: int, counts: tuple[float, ...]) -> Floats:
    return _values(what_if(design, beta, group, np.array(counts)), quantity)


def influence_sentence(design: Design, quantity: Quantity, results: list[LeftOut]) -> str:
    name = labels.in_sentence(labels.quantity_label(design, quantity))
    sentences = []
    for result in reversed(results):
        sizes = np.abs(result.changes)
        if np.isnan(sizes).all():
            sentences.append(f"At β = {result.beta:g}, leaving out any one group leaves no finite estimate.")
            continue
        top = int(np.nanargmax(sizes))
        before, after = (labels.value_text(quantity, value) for value in (result.whole, result.values[top]))
        group = labels.group(design.data, int(result.groups[top]))
        if sentences:
            which = "the same group" if group in sentences[0] else group
            sentences.append(f"At β = 0 it is {which}: from {before} to {after}.")
        else:
            sentences.append(
                f"At β = {result.beta:g}, leaving out {group} moves {name} most: from {before} to {after}."
            )
    lost = np.isnan(results[-1].values)
    if lost.any() and not lost.all():
        lines = formats.listing([f"line {line}" for line in design.data.lines[results[-1].groups[lost]]])
        sentences.append(f"No estimate is left without {lines}.")
    return " ".join(sentences)


def left_out_table(design: Design, quantity: Quantity, results: list[LeftOut]) -> ResultTable:
    groups = results[0].groups
    rows: list[list[Cell]] = [["none", *(value_cell(quantity, result.whole) for result in results)]]
    rows += [
        [
            labels.group(design.data, int(group)),
            *(value_cell(quantity, float(result.values[k])) for result in results),
        ]
        for k, group in enumerate(groups)
    ]
    columns = ["Group left out", *(f"β = {result.beta:g}" for result in results)]
    title = f"{labels.quantity_label(design, quantity)} with each group left out"
    return ResultTable(title, columns, rows, _selection_note(design, groups))


def observed_influence(fit: Fit, quantity: Quantity) -> Floats:
    return on_target(fit, quantity.target(fit.design), group_influence(fit, fit.design.data.fractions))


def influence_table(fit: Fit, quantity: Quantity, groups: Ints) -> ResultTable:
    design, target = fit.design, quantity.target(fit.design)
    influences = [
        device_influence(fit),
        *(group_influence(fit, share) for share in (design.data.fractions, 0.0, 1.0)),
    ]
    values = np.column_stack([on_target(fit, target, influence) for influence in influences])
    rows: list[list[Cell]] = [[labels.group(design.data, int(group)), *values[group].tolist()] for group in groups]
    # The observed influences sum to zero, since that is the estimating equation.
    rows.append(["all groups", float(values[:, 0].sum()), 0.0, *values[:, 2:].sum(axis=0).tolist()])
    columns = ["Group", "One more device fails", "Count as observed", "None fails", "All fail"]
    note = (
        "First-order change in the estimate for one device, and for each unit of contamination of a group "
        f"towards that count. {_selection_note(design, groups)}"
    )
    return ResultTable(
        f"Influence on {labels.in_sentence(labels.quantity_label(design, quantity))} at β = {fit.beta:g}",
        columns,
        rows,
        note,
    )


def second_order(fit: Fit, test: WordedTest, shares: Floats | float) -> tuple[Floats, float]:
    """The second-order influence on a test of each group, and of all of them at once."""
    influence = group_influence(fit, shares)
    together = on_test(fit, test.hypothesis, influence.sum(axis=0, keepdims=True))
    return on_test(fit, test.hypothesis, influence), float(together[0])


def second_order_table(fit: Fit, test: WordedTest, groups: Ints) -> ResultTable:
    data = fit.design.data
    each, together = zip(*(second_order(fit, test, share) for share in (data.fractions, 0.0, 1.0)), strict=True)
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


def _values(refits: Estimates, quantity: Quantity) -> Floats:
    return refits.scatter(quantity.target(refits.design).value(refits.only_found().theta))


def _selection_note(design: Design, groups: Ints) -> str:
    whole = len(design.y)
    return f"Showing the {len(groups)} most influential of {whole:,} groups." if len(groups) < whole else ""
