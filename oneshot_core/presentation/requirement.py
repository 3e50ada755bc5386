"""The verdict on a reliability requirement."""

from scipy import special

from oneshot_core.data import Floats
from oneshot_core.estimation.path import BetaPath
from oneshot_core.inference.quantities import Reliability
from oneshot_core.inference.requirement import RequirementResult, check_requirement, requirement_statistics
from oneshot_core.presentation import formats, labels, left_out
from oneshot_core.presentation.analysis import Analysis
from oneshot_core.presentation.cautions import fit_cautions


def requirement_result(analysis: Analysis) -> RequirementResult | None:
    settings = analysis.settings
    if settings.required is None:
        return None
    return check_requirement(analysis.fit, analysis.reliability, settings.required, settings.level)


def requirement_verdict(analysis: Analysis, result: RequirementResult) -> str:
    name = labels.in_sentence(labels.quantity_label(analysis.design, analysis.reliability))
    if analysis.design.n_life > 1:
        name += f" and {labels.condition(analysis.design.data, analysis.settings.use)}"
    required, bound = formats.given(result.required), formats.probability(result.lower_bound, formats.DOWN)
    if result.met and not bound.startswith(">") and float(bound.replace("−", "-")) < result.required:
        bound = required  # Rounding down must not make a bound that passes look like one that fails.
    figures = (
        f"the {formats.percent(result.confidence_level)} one-sided lower bound on {name} is {bound} "
        f"(z = {formats.number(result.statistic, digits=3)}, 1 df, one-sided {formats.p_equals(result.pvalue)})."
    )
    if result.met:
        doubted = any(caution.serious for caution in fit_cautions(analysis))
        proviso = " only if the cautions below can be dismissed" if doubted else ""
        return f"The requirement of {required} is met{proviso}: {figures} {_dependence(analysis, result)}"
    outlook = "passes, so more devices might show it" if result.estimate >= result.required else "itself falls short"
    return f"The requirement of {required} is not demonstrated: {figures} The estimate {outlook}."


def requirement_pvalues(path: BetaPath, reliability: Reliability, required: float, level: float) -> Floats:
    found = path.estimates.only_found()
    roots = requirement_statistics(found, reliability.target(found.design), required, level)[0]
    return path.estimates.scatter(special.ndtr(-roots))


def _dependence(analysis: Analysis, result: RequirementResult) -> str:
    mission = analysis.reliability
    groups = left_out.shown_groups(analysis, mission)
    each = left_out.without_each(analysis.fit, mission, groups, result.confidence_level, one_sided=True)
    holds = bool((each.lows >= result.required).all())
    lead = "That does not hang on one group." if holds else "But that hangs on one group."
    return f"{lead} {left_out.weakest_bound_sentence(analysis.design, mission, each)}"
