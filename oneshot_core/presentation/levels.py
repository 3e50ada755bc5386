"""The levels of a factor side by side."""

from oneshot_core.analysis.by_level import Comparison
from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.intervals import Interval
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import bound_cells, bound_columns, value_cell
from oneshot_core.presentation.hypotheses import all_results, verdict
from oneshot_core.presentation.table import Cell, ResultTable, Shown


def levels_sentence(results: Analysis, comparison: Comparison) -> str:
    factor, _, quantity, answers = comparison
    worst, best = (pick(answers, key=lambda answer: answer.interval.low) for pick in (min, max))
    name = labels.in_sentence(labels.quantity_label(results.design, quantity))
    low, high = (labels.low_text(quantity, answer.interval.low) for answer in (worst, best))
    if len(answers) == 1:
        return f"{factor.title} has only the level {worst.level} here."
    sentence = (
        f"Under the chosen model, the lower bound on {name} runs from {low} for {factor.title} {worst.level} to {high} "
        f"for {best.level}."
    )
    analysis = results.at_fitted_levels
    for question, result in all_results(analysis) if analysis else ():
        if question.key == f"no_effect:{factor.name}":
            return f"{sentence} {verdict(question, result, results.settings.confidence)}"
    return sentence


def levels_table(results: Analysis, comparison: Comparison) -> ResultTable:
    factor, base, quantity, answers = comparison
    settings = results.settings
    one_sided = all(answer.interval.one_sided for answer in answers)
    has_ratios = sum(answer.life_ratio is not None for answer in answers) > 1
    rows: list[list[Cell]] = []
    for level, devices, failures, interval, ratio in answers:
        row: list[Cell] = [level, int(devices), int(failures)]
        row += [value_cell(quantity, interval.estimate), *bound_cells(quantity, interval)]
        row += [formats.MISSING] if interval.one_sided and not one_sided else []
        if has_ratios:
            row += [
                Shown(ratio.estimate, formats.number(ratio.estimate, digits=3))
                if ratio and ratio.estimate
                else formats.MISSING
            ]
            row += [formats.MISSING if ratio is None or level == base else _ratio_range(ratio)]
        rows.append(row)
    columns = [factor.title, "Aged devices", "Failures", "Estimate", *bound_columns(one_sided)]
    note = f"{labels.confidence_label(settings.confidence, one_sided)}s, each for its own level."
    if not one_sided and any(answer.interval.estimate is None for answer in answers):
        note += " A level with no estimate has a one-sided bound."
    if has_ratios:
        columns += [f"Life over {base}'s", f"Its {formats.percent(settings.confidence)} interval"]
        note += " The levels share the shape and the effects of stress."
    if results.has_estimate:
        note += " These are the chosen model's bounds. The claim for a level can be lower."
    return ResultTable(f"{labels.quantity_label(results.design, quantity)} by {factor.title}", columns, rows, note)


def _ratio_range(ratio: Interval) -> str:
    return f"{formats.number(ratio.low, formats.DOWN, 3)} to {formats.number(ratio.high, formats.UP, 3)}"
