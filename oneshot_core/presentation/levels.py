"""The levels of a factor side by side."""

from oneshot_core.analysis.by_level import Comparison
from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.intervals import Interval
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import value_cell
from oneshot_core.presentation.claim import low_text
from oneshot_core.presentation.hypotheses import all_results, verdict
from oneshot_core.presentation.table import Cell, ResultTable, Shown


def levels_sentence(results: Analysis, comparison: Comparison) -> str:
    factor, _, quantity, answers = comparison
    if len(answers) == 1:
        return f"{factor.title} has only the level {answers[0].level} here."
    worst, best = (pick(answers, key=lambda answer: answer.claim.lower_bound) for pick in (min, max))
    name = labels.in_sentence(labels.quantity_label(results.design, quantity))
    sentences = [
        f"The claim on {name} runs from {low_text(worst.claim)} for {factor.title} {worst.level} to "
        f"{low_text(best.claim)} for {best.level}."
    ]
    if worst.claim.met is not None:
        passing = sum(bool(answer.claim.met) for answer in answers)
        sentences.append(f"The requirement is met by {passing or 'none'} of the {len(answers)}.")
    tests = all_results(results.at_fitted_levels) if results.at_fitted_levels else []
    confidence = results.settings.confidence
    sentences += [verdict(*each, confidence) for each in tests if each[0].key == f"no_effect:{factor.name}"]
    return " ".join(sentences)


def levels_table(results: Analysis, comparison: Comparison) -> ResultTable:
    factor, base, quantity, answers = comparison
    confidence = formats.percent(results.settings.confidence)
    has_verdicts = answers[0].claim.met is not None
    has_ratios = sum(answer.life_ratio is not None for answer in answers) > 1
    rows: list[list[Cell]] = []
    for level, devices, failures, claim, interval, ratio in answers:
        low = Shown(claim.lower_bound / labels.unit_size(quantity), low_text(claim) if claim.lower_bound else "none")
        row: list[Cell] = [level, int(devices), int(failures), low]
        row += ["Met" if claim.met else "Not demonstrated"] * has_verdicts
        row.append(value_cell(quantity, interval.estimate))
        if has_ratios:
            size = ratio.estimate if ratio else None
            row.append(Shown(size, formats.number(size, digits=3)) if size else formats.MISSING)
            row.append(formats.MISSING if ratio is None or level == base else _ratio_range(ratio))
        rows.append(row)
    columns = [factor.title, "Aged devices", "Failures", "Claim", *["Verdict"] * has_verdicts, "Estimate"]
    note = f"Each claim holds for its own level, with {confidence} confidence."
    if has_ratios:
        columns += [f"Life over {base}'s", f"Its {confidence} interval"]
        note += " In the estimates, the levels share the shape and the effects of stress."
    return ResultTable(f"{labels.quantity_label(results.design, quantity)} by {factor.title}", columns, rows, note)


def _ratio_range(ratio: Interval) -> str:
    return f"{formats.number(ratio.low, formats.DOWN, 3)} to {formats.number(ratio.high, formats.UP, 3)}"
