"""The chosen model's own test of a reliability requirement."""

import math

from oneshot_core.analysis.results import Analysis, Verdict
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.presentation import formats, labels


def own_test_sentence(answers: Analysis, verdict: Verdict) -> str:
    return f"Under the chosen model alone, {_figures(answers, verdict.test)}"


def _figures(answers: Analysis, result: RequirementResult) -> str:
    design = answers.design
    name = labels.in_sentence(labels.quantity_label(design, answers.reliability))
    if design.source.conditions.size:
        name += f" and {labels.use_condition(design, answers.settings.use)}"
    bound = formats.probability(result.lower_bound, formats.DOWN)
    if result.met and not bound.startswith(">") and float(bound.replace("−", "-")) < result.required:
        bound = formats.given(result.required)  # Rounding down must not make a bound that passes seem to fail.
    statistic = result.statistic
    test = (
        f"z = {formats.number(statistic, digits=3)}, 1 df, "
        if statistic is not None and math.isfinite(statistic)
        else ""
    )
    return (
        f"the {formats.percent(result.confidence_level)} one-sided lower bound on {name} is {bound} "
        f"({test}one-sided {formats.p_equals(result.pvalue)})."
    )
