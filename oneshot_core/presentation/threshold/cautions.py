"""The findings on a threshold test, in words."""

from oneshot_core.basics import listing, quote, quoted
from oneshot_core.claims.claim import AssumptionContradicted, LotsStandOut
from oneshot_core.diagnostics import findings as found
from oneshot_core.diagnostics import threshold_checks as checked
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.model.design import Design
from oneshot_core.model.terms import ALL_FAILED, NO_FAILURES
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.assumption_words import alternative_text, assumption_text


def finding_text(finding: Finding, design: Design) -> str | None:
    """None for a finding that reads the same in a test of any kind."""
    return _about_the_fit(finding, design) or _about_the_table(finding, design) or _about_claims(finding, design)


def _about_the_fit(finding: Finding, design: Design) -> str | None:
    match finding:
        case checked.NoOverlap():
            return (
                "The fires and the other shots do not overlap, so there are bounds but no estimate of the median or σ. "
                "More shots near the boundary, in smaller steps, would give one."
            )
        case checked.FiresFall():
            return "The share that fired does not rise with the stimulus. Check which way round the results were read."
        case checked.NoMinimum(beta):
            sequel = " The model's own bounds are those of β = 0." if beta else ""
            return f"At β = {beta:g} the fit keeps improving as it turns into a step, so it has no estimate.{sequel}"
        case checked.RivalFit():
            return "At this β a quite different curve fits about as well, so the estimate is unstable."
        case checked.StrayShots(groups):
            named = listing((labels.group(design.data, group) for group in groups), most=3)
            return (
                f"The result on {named} is out of line with the rest. The claim counts it, but assumes that every "
                "device can fire: check the lab's records, and see what β does."
            )
        case found.PoorFit(pvalue):
            return (
                f"The model fits these shots badly ({formats.p_equals(pvalue)}), so the levels may mislead. Try the "
                "other scale, and look for lots that differ or devices that cannot fire."
            )
    return None


def _about_the_table(finding: Finding, design: Design) -> str | None:
    match finding:
        case checked.FewShots(shots):
            return (
                f"There are only {shots:,.0f} shots. How often the claim holds was measured for "
                f"{checked.FEWEST_SHOTS} or more."
            )
        case checked.OtherScale(scale):
            return f"The steps are equal on a {scale} scale, so the test was probably planned on it (--scale {scale})."
        case found.UnfittedLevel(factor, level, cause, devices):
            seen = {NO_FAILURES: "None", ALL_FAILED: "All"}.get(cause)
            who = f"{factor} {quote(level)}"
            opening = f"{seen} of the {devices:,.0f} shots of {who} fired" if seen else f"{who} cannot be compared"
            return f"{opening}, so it has no estimate."
    return None


def _about_claims(finding: Finding, design: Design) -> str | None:
    source = design.source
    match finding:
        case checked.OutsideTested(stress, asked):
            tested = labels.span(source.stress(stress))
            if stress not in design.data.stress_names:
                return f"The answer is for {quote(stress)} at {tested}, the one value tested, not at {asked:g}."
            return (
                f"This is an extrapolation: {labels.condition(source, {stress: asked})} is outside the tested "
                f"{tested}. Add shots at that condition, or give the grounds for the relation in the report's remarks."
            )
        case checked.AtTheWorst(columns):
            return f"Each claim is for the worst {quoted(columns)} that was tested, so it holds for the others too."
        case checked.NoLevelShown(kind, is_unbounded):
            if is_unbounded:
                return f"These shots put no bound on the {kind} level."
            return (
                f"The claim on the {kind} level falls at or below zero, so the test shows none. More shots would "
                "raise it. Use a log scale only if it is known to suit the device."
            )
        case checked.ShotsContradict(promise, wrong, shots):
            seen = "or more did not fire" if promise.fires else "or less fired"
            level = labels.age(source, promise.level)
            return (
                f"No claim is made that devices {'fire' if promise.fires else 'do not fire'}: {wrong:,.0f} of the "
                f"{formats.count(shots, 'shot')} at {level} {seen}, which is more than the models allow."
            )
        case LotsStandOut(lots, is_set_aside):
            named = f"{lots[0].column} {listing(each.lot for each in lots)}"
            sequel = "the analyst has set that aside" if is_set_aside else "each claim is for the worst of them"
            return f"The thresholds of {named} stand out from the rest ({formats.p_equals(lots[0].pvalue)}); {sequel}."
        case AssumptionContradicted(alternative, pvalue, effect):
            sequel = {
                "sets_claim": f", so the claim takes it that {alternative_text(design, alternative)}. The "
                "estimates and the model's own bounds do not.",
                "no_bound": ". The alternative gives no claim at this condition, so this one may not hold.",
                "set_aside": ", but the analyst has set the alternative aside.",
            }.get(effect, ". The claim holds without it too.")
            assumed = assumption_text(design, alternative)
            return f"The shots contradict the assumption that {assumed} ({formats.p_equals(pvalue)}){sequel}"
    return None
