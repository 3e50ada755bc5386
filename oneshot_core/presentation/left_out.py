"""Does the answer hang on one group? Exact refits without each group in turn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oneshot_core.data import Floats, Ints
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.inference.influence import groups_worth_refitting, leave_one_out
from oneshot_core.inference.intervals import bounds
from oneshot_core.inference.quantities import Quantity
from oneshot_core.inference.targets import Target
from oneshot_core.model.design import Design
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.analysis import Analysis, value_of
from oneshot_core.presentation.answer import value_cell
from oneshot_core.presentation.table import Cell, ResultTable, Shown


@dataclass(frozen=True, eq=False)
class LeftOut:
    """A quantity with all the groups, and without each of `groups` (NaN where that leaves no estimate)."""

    beta: float
    groups: Ints
    whole: float
    refits: Estimates
    target: Target
    one_sided_level: float

    @cached_property
    def values(self) -> Floats:
        return self.refits.values(self.target.value)

    @cached_property
    def lows(self) -> Floats:
        """The profile lower bound without each group."""
        found = self.refits.only_found()
        return self.refits.scatter(bounds(found, self.target, "profile", self.one_sided_level, one_sided=True)[0])

    @property
    def changes(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return self.values - self.whole


def compared_fits(analysis: Analysis) -> list[Fit]:
    """The maximum-likelihood fit, if there is one, and the current fit."""
    likelihood = analysis.study.checks.likelihood
    return [likelihood, analysis.fit] if likelihood and analysis.fit.beta > 0 else [analysis.fit]


def shown_groups(analysis: Analysis, quantity: Quantity) -> tuple[int, ...]:
    """Chosen from the likelihood fit where there is one, because a robust fit hides what it discounts."""
    return tuple(groups_worth_refitting(compared_fits(analysis)[0], quantity.target(analysis.design)).tolist())


def without_each(fit: Fit, quantity: Quantity, groups: tuple[int, ...], level: float, one_sided: bool) -> LeftOut:
    refits, target = leave_one_out(fit.design, fit.beta, np.array(groups)), quantity.target(fit.design)
    # Only the lower side is wanted, so a two-sided level becomes the one-sided one with the same tail.
    one_sided_level = level if one_sided else (1 + level) / 2
    return LeftOut(fit.beta, np.array(groups), value_of(quantity, fit), refits, target, one_sided_level)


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


def weakest_bound_sentence(design: Design, quantity: Quantity, result: LeftOut) -> str:
    lost = np.isnan(result.lows)
    if lost.all():
        return "No estimate is left if any one group is left out."
    worst = int(np.nanargmin(result.lows))
    sentence = (
        f"With any one {_among(design, result)} left out, the lower bound is at worst "
        f"{_low_cell(quantity, result.lows[worst]).text}, without "
        f"{labels.group(design.data, int(result.groups[worst]))}."
    )
    lines = formats.listing([f"line {line}" for line in design.data.lines[result.groups[lost]]])
    return f"{sentence} No estimate at all is left without {lines}." if lost.any() else sentence


def left_out_table(analysis: Analysis, quantity: Quantity, results: list[LeftOut]) -> ResultTable:
    design, groups, current = analysis.design, results[0].groups, results[-1]
    whole = [
        *(value_cell(quantity, result.whole) for result in results),
        _low_cell(quantity, analysis.interval(quantity).low),
    ]
    rows: list[list[Cell]] = [["none", *whole]]
    for k, group in enumerate(groups.tolist()):
        estimates = (value_cell(quantity, float(result.values[k])) for result in results)
        rows.append([labels.group(design.data, group), *estimates, _low_cell(quantity, float(current.lows[k]))])
    columns = [
        "Group left out",
        *(f"Estimate, β = {result.beta:g}" for result in results),
        f"Lower bound, β = {current.beta:g}",
    ]
    title = f"{labels.quantity_label(design, quantity)} with each group left out"
    return ResultTable(title, columns, rows, selection_note(design, groups))


def selection_note(design: Design, groups: Ints) -> str:
    whole = len(design.y)
    return f"Showing the {len(groups)} most influential of {whole:,} groups." if len(groups) < whole else ""


def _among(design: Design, result: LeftOut) -> str:
    return "group" if len(result.groups) == len(design.y) else f"of the {len(result.groups)} most influential groups"


def _low_cell(quantity: Quantity, low: float) -> Shown:
    return Shown(low, labels.UNBOUNDED if low == -np.inf else labels.value_text(quantity, low, formats.DOWN))
