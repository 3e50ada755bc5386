"""The verdict on a reliability requirement."""

import math

from oneshot_core.analysis.answers import Answers, Verdict
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.cautions import topics


def requirement_verdict(answers: Answers, verdict: Verdict) -> str:
    """The claim's verdict, with the cautions that could overturn it."""
    claim, required = answers.claim, formats.given(verdict.test.required)
    assert claim is not None
    if not claim.met:
        return f"The requirement of {required} is not demonstrated. {_outlook(answers, verdict.test)}"
    doubts = [finding for finding in answers.provisos_of(claim) if finding.code != "hangs_on_one_group"]
    proviso = f" only if the cautions on {topics(doubts)} can be dismissed" if doubts else ""
    sentence = f"The requirement of {required} is met{proviso}."
    if claim.left_out is None:
        return sentence
    return f"{sentence} {'But that hangs' if claim.hangs_on_one_group else 'That does not hang'} on one group."


def own_test_sentence(answers: Answers, verdict: Verdict) -> str:
    return f"Under the chosen model alone, {_figures(answers, verdict.test)}"


def _figures(answers: Answers, result: RequirementResult) -> str:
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


def _outlook(answers: Answers, result: RequirementResult) -> str:
    if result.required >= 1 - answers.design.model.dud_rate:
        return "The known duds alone rule it out."
    if result.estimate is None:
        return "More devices or longer ageing, with no failures, would raise the bound."
    if result.met:
        return "The chosen model alone would meet it."
    if result.estimate >= result.required:
        return "The estimate passes, so more devices might show it."
    return "The estimate itself falls short."
