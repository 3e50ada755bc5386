"""The verdict on a reliability requirement."""

from oneshot_core.analysis.results import Analysis, Verdict
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.cautions import topics
from oneshot_core.presentation.left_out import weakest_bound_sentence


def requirement_verdict(analysis: Analysis, verdict: Verdict) -> str:
    result = verdict.test
    name = labels.in_sentence(labels.quantity_label(analysis.design, analysis.reliability))
    if analysis.design.terms:
        name += f" and {labels.condition(analysis.design.data, analysis.settings.use)}"
    required, bound = formats.given(result.required), formats.probability(result.lower_bound, formats.DOWN)
    if result.met and not bound.startswith(">") and float(bound.replace("−", "-")) < result.required:
        bound = required  # Rounding down must not make a bound that passes look like one that fails.
    figures = (
        f"the {formats.percent(result.confidence_level)} one-sided lower bound on {name} is {bound} "
        f"(z = {formats.number(result.statistic, digits=3)}, 1 df, one-sided {formats.p_equals(result.pvalue)})."
    )
    if verdict.left_out:
        doubts = [finding for finding in verdict.provisos if finding.code != "hangs_on_one_group"]
        proviso = f" only if the cautions on {topics(doubts)} can be dismissed" if doubts else ""
        hangs = len(doubts) < len(verdict.provisos)
        dependence = "But that hangs on one group." if hangs else "That does not hang on one group."
        weakest = weakest_bound_sentence(analysis.design, analysis.reliability, verdict.left_out)
        return f"The requirement of {required} is met{proviso}: {figures} {dependence} {weakest}"
    outlook = "passes, so more devices might show it" if result.estimate >= result.required else "itself falls short"
    return f"The requirement of {required} is not demonstrated: {figures} The estimate {outlook}."
