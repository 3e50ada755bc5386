"""Findings in words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import listing, quote, quoted, sentence_case
from oneshot_core.claims.claim import AssumptionContradicted, DudsStay, LotsStandOut, NoLifeModel
from oneshot_core.claims.lots import StandOut
from oneshot_core.diagnostics import findings as found
from oneshot_core.diagnostics.differences import Difference
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.remedies import WHOLE_GROUPS
from oneshot_core.model.design import Design
from oneshot_core.model.terms import ALL_FAILED, NO_FAILURES
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.assumption_words import alternative_text, assumption_text
from oneshot_core.presentation.left_out import weakest_bound_sentence
from oneshot_core.presentation.threshold.cautions import finding_text
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import values_in

_ABOUT_OUTLIERS = {
    "discounted": "This fit discounts {}; check the lab's records.",
    "slight": "This fit is close to one that discounts outliers; check the lab's records.",
    "counted": "The claim counts {}; check the lab's records.",
    "unknown": "Check the lab's records, and see what excluding does.",
}
_NOT_COMPARED = {
    "each_once": "each has one group, so they cannot be compared",
    "too_many_levels": "they are too many to compare",
    "follows": "they were not tested under like conditions, so they cannot be compared",
    "no_failures": "with no failures they cannot be compared",
    "too_many_factors": "there are too many such columns to test this one",
    "no_estimate": "a model with them has no estimate, so they were not compared",
}


@dataclass(frozen=True)
class Caution:
    """A finding as the user reads it. One that is not `serious` only records a choice or an assumption."""

    code: str
    serious: bool
    text: str


def worded(findings: Iterable[Finding], design: Design) -> list[Caution]:
    return [Caution(each.code, each.serious, _text(each, design)) for each in findings]


def topics(findings: Iterable[Finding]) -> str:
    return listing(dict.fromkeys(finding.topic for finding in findings), most=6)


def exclusion_text(data: OneShotData, lines: tuple[int, ...]) -> str:
    left_out = [labels.group(data, int(index)) for index in np.flatnonzero(np.isin(data.lines, lines))]
    return f"Excluded from the analysis: {listing(left_out, most=6)}."


def _text(finding: Finding, design: Design) -> str:
    in_other_words = [finding_text] if design.axis.is_stimulus else []
    for describe in (*in_other_words, _about_the_fit, _about_the_table, _about_assumptions, _about_the_answer):
        if text := describe(finding, design):
            return text
    raise NotImplementedError(f"{type(finding).__name__} has no wording.")


def _about_the_fit(finding: Finding, design: Design) -> str | None:
    match finding:
        case found.Unstable():
            return _unstable(finding, design)
        case found.PoorFit(pvalue):
            return (
                f"The model fits these data badly ({formats.p_equals(pvalue)}), so the estimates and intervals may "
                "mislead. Look for a missing stress, a category or bad groups, or try another model."
            )
        case found.Scattered(pvalue):
            return f"The groups scatter somewhat more than chance allows ({formats.p_equals(pvalue)})."
        case found.ExtraVariation():
            return (
                f"Intervals and tests allow for extra variation: {formats.number(design.scatter.dispersion, digits=3)} "
                f"times the binomial variance, on {formats.count(design.scatter.df or 0, 'degree')} of freedom."
            )
        case found.Outliers(groups, effect):
            sequel = _ABOUT_OUTLIERS[effect].format("it" if len(groups) == 1 else "them")
            return f"{_are_outliers(design, groups)} {sequel}"
        case found.EstimatorsDisagree(groups, difference):
            change = _difference(design, difference)
            return f"{_are_outliers(design, groups)} {sentence_case(WHOLE_GROUPS.subject)}, {change}."
        case found.WornEnd(groups, others, is_discounted):
            return _worn_end(design, groups, others, is_discounted)
        case found.DudsExplain(share, pvalue, lows):
            return _duds(design, share, pvalue, lows)
        case found.DudsShown(share, pvalue):
            why = formats.p_equals(pvalue) if pvalue else "some new devices failed"
            return (
                f"The table shows duds ({why}), so the estimate allows for them: about "
                f"{formats.number(100 * share, digits=2)}% of the devices never worked."
            )
        case found.TooManyDiscounted(discounted):
            return (
                f"The fit discounts {discounted:,} of {len(design.data):,} groups. So many suggest a wrong model, not "
                "bad groups."
            )
        case found.NoSpareGroups(kept):
            return (
                f"The fit has no groups to spare: it rests on {formats.count(kept, 'group')} for "
                f"{formats.count(design.size, 'parameter')}, so it cannot tell a bad group from a wrong model."
            )
        case found.Saturated():
            return "There are as many parameters as groups, so no check or robust fit can find a bad one."
        case found.LifeGrows(stresses):
            return (
                f"In this fit life grows with {quoted(stresses)}, the opposite of what a stress should do. "
                "Check the column, and do not extrapolate along it."
            )
        case found.FailuresFall():
            return "Overall the share of failures falls with time. Check that failures and passes are not swapped."
        case found.TiedStresses(stresses):
            return f"{quoted(stresses)} nearly move together, so their separate effects are poorly known."
        case found.FewOutcomes(failures, survivors):
            few = formats.count(failures, "failure") if failures < survivors else formats.count(survivors, "survivor")
            return f"The fit rests on {few}, so intervals and p-values are only rough."
        case found.NoEstimate(reason):
            return f"There is no estimate. {reason}"
        case found.FailedBootstrapFits(failed, runs):
            return f"{failed} of {runs} bootstrap fits failed; they widen the interval."
    return None


def _about_the_table(finding: Finding, design: Design) -> str | None:
    match finding:
        case found.ReadingNote(note):
            return note
        case found.Excluded(data, lines):
            return exclusion_text(data, lines)
        case found.BaselineRows(lines, failures, devices):
            return _baseline(lines, failures, devices)
        case found.MergedWindows(windows, groups):
            return (
                "Only the narrow windows in which something failed are listed. For the robust fit, the checks and the "
                f"tables of groups, {windows:,} windows and gaps were merged into {groups:,}. Maximum likelihood uses "
                "them as given."
            )
        case found.ConstantStress(stresses):
            return f"Set aside because it never varies: {quoted(stresses)}. Results hold at the tested value only."
        case found.LevelsDiffer(column, pvalue, worst):
            text = f"{quote(column)} matters ({formats.p_equals(pvalue)}), but this result pools its levels."
            return f"{text} {_worst_bound(design, worst)}" if worst else text
        case found.Pooled(column, levels, obstacle, pvalue, is_scattered):
            reason = (
                _NOT_COMPARED.get(obstacle) or f"no difference between them is shown ({formats.p_equals(pvalue or 0)})"
            )
            scatter = " The groups scatter more than chance allows, so the bounds may be too narrow."
            return f"The {levels:,} levels of {quote(column)} are pooled; {reason}.{scatter if is_scattered else ''}"
        case found.UnfittedLevel(factor, level, cause, devices):
            return _unfitted_level(factor, level, cause, devices)
        case found.WorstLevel(factor, level):
            return f"{quote(level)} is the worst level of {quote(factor)}: it has the lowest bound."
    return None


def _about_assumptions(finding: Finding, design: Design) -> str | None:
    match finding:
        case found.Assumed():
            values = (f"the {labels.known_label(known)} is {labels.known_text(known)}" for known in design.knowledge)
            return f"Assumed{', with no allowance for error' if design.assumed else ''}: {'; '.join(values)}."
        case found.KnownContradicted(known, pvalue, estimate):
            own = "" if estimate is None else f": on their own they give {labels.known_text(known, estimate)}"
            return (
                f"The data contradict the assumed {labels.known_label(known)} of {labels.known_text(known)} "
                f"({formats.p_equals(pvalue)}){own}."
            )
        case found.KnownSign(known, stress):
            sign = "negative" if stress.relation.direction > 0 else "positive"
            return (
                f"With the {labels.known_label(known)} at {labels.known_text(known)}, life grows with “{stress.name}”. "
                f"Under the relation {stress.relation.label}, a stress that shortens life has a {sign} value."
            )
        case found.UnusualEnergy(known, (low, high)):
            return (
                f"An activation energy of {labels.known_text(known)} is outside the usual {low:g} to {high:g}. "
                "If it is in kJ/mol, divide it by 96.5."
            )
        case found.AtEndOfRange(known, end):
            return (
                f"The estimate sits on an end of the range for the {labels.known_label(known)}, at "
                f"{labels.known_text(known, end)}. On their own the data would go beyond it."
            )
        case found.Unsourced(known):
            return (
                f"The range of {labels.known_text(known)} for the {labels.known_label(known)} has no source. Say where "
                f"it comes from, for the report (--source {known.name}=TEXT)."
            )
        case DudsStay():
            return "Duds are set aside, but some new devices failed, so the claim still allows for them."
        case NoLifeModel():
            return (
                "The share of failures plainly falls with age, which no lifetime model allows, so nothing is claimed "
                "beyond the tested ages and conditions. Check that failures and passes are not swapped."
            )
        case LotsStandOut(lots, is_set_aside):
            sequel = (
                "The analyst has set that aside."
                if is_set_aside
                else "A worse lot has its own claim, and a better one that of the rest."
            )
            return f"{sentence_case(listing(map(_stands_out, lots), most=5))}. {sequel}"
        case AssumptionContradicted(alternative, pvalue, effect):
            sequels = {
                "set_aside": ", but the analyst has set the alternative aside.",
                "sets_claim": f", so the claim takes it that {alternative_text(design, alternative)}.",
                "no_lower": ". The claim holds under the alternative too.",
                "no_bound": ". The alternative gives no claim at this use condition, so this one may be too high.",
            }
            text = f"The data contradict “{assumption_text(design, alternative)}” ({formats.p_equals(pvalue)})"
            return text + sequels[effect]
    return None


def _about_the_answer(finding: Finding, design: Design) -> str | None:
    match finding:
        case found.Extrapolation():
            return _extrapolation(finding, design)
        case found.UntestedStress(stress, tested, asked):
            return (
                f"The answer is for “{stress}” at {formats.given(tested)}, not at {labels.span(values_in(asked))}: "
                "it was tested at that one level. A known acceleration carries it over."
            )
        case found.WideBound():
            subject = sentence_case(finding.remedies[0].subject)
            return f"The bound lies far below the estimate. {subject} from other work would tighten it."
        case found.BoundContradicted(evidence):
            return f"The chosen model's bound cannot be right: {labels.evidence(design.data, evidence)}."
        case found.ClaimFromDevices(evidence):
            seen = labels.evidence(design.data, evidence)
            return f"No model can be right: {seen}. The claim rests on those devices alone."
        case found.HangsOnOneGroup(quantity, left_out):
            return f"Meeting the requirement hangs on one group. {weakest_bound_sentence(quantity, left_out.bounds)}"
    return None


def _stands_out(found: StandOut) -> str:
    how = "has more duds" if not found.is_shifted else "is worse" if found.is_worse else "is better"
    return f"{found.column} {found.lot} {how} than the rest ({formats.p_equals(found.pvalue)})"


def _difference(design: Design, difference: Difference) -> str:
    quantity, values = difference.quantity, (difference.theirs, difference.ours)
    if difference.confidence:
        theirs, ours = (labels.low_text(quantity, value) for value in values)
        bound = labels.confidence_label(difference.confidence, one_sided=True)
        return f"the {bound} on reliability would be {theirs} instead of {ours}"
    theirs, ours = (labels.value_text(quantity, value) for value in values)
    place = f" at {labels.condition(design.data, difference.place)}" if difference.place and design.terms else ""
    name = labels.in_sentence(labels.quantity_label(design, quantity))
    return f"the estimate of {name}{place} would be {theirs} instead of {ours}"


def _unstable(finding: found.Unstable, design: Design) -> str:
    rival, sigma_ratio = finding.rival, finding.sigma_ratio
    sentences = [f"A rival minimum fits almost as well, and there {_difference(design, rival)}."] if rival else []
    if finding.is_lower_at_edge:
        sentences.append(
            "The divergence is lower still at the edge, where σ at some stress shrinks to nothing or grows without "
            "limit; this is only the best regular fit."
        )
    if sigma_ratio:
        times = formats.number(sigma_ratio, digits=2)
        sentences.append(
            f"The fitted scatter of life (σ) is {times} times as large at one tested stress as at another."
        )
    tries = listing((remedy.subject for remedy in finding.remedies), "or") or "another distribution"
    return f"{' '.join(sentences)} Try {tries}."


def _are_outliers(design: Design, groups: list[int]) -> str:
    named = listing((labels.group(design.data, group) for group in groups), most=3)
    return f"The group on {named} is an outlier." if len(groups) == 1 else f"The groups on {named} are outliers."


def _worn_end(design: Design, groups: list[int], others: int, is_ignored: bool) -> str:
    named = listing((labels.group(design.data, group) for group in groups), most=3)
    who, them = (f"The group on {named} does", "it") if len(groups) == 1 else (f"The groups on {named} do", "them")
    also = f", nor {'does' if others == 1 else 'do'} {formats.count(others, 'other')}" if others else ""
    ignored = f" This fit discounts {them}, so it may overstate reliability." if is_ignored else ""
    return (
        f"{who} not follow the rest{also}. At the old or hot end of a test that points to wear-out which the model "
        f"misses, so do not set {them} aside; compare other models.{ignored}"
    )


def _duds(design: Design, share: float, pvalue: float, lows: Difference | None) -> str:
    differs = lows and labels.low_text(lows.quantity, lows.ours) != labels.low_text(lows.quantity, lows.theirs)
    effect = f" With them, {_difference(design, lows)}." if lows and differs else ""
    return (
        f"Duds explain these data: about {formats.number(100 * share, digits=2)}% of the devices seem never to have "
        f"worked ({formats.p_equals(pvalue)}). The chosen model has none, so its estimate can be off.{effect}"
    )


def _unfitted_level(factor: str, level: str, cause: str, devices: float) -> str:
    who, among = f"{factor} {quote(level)}", formats.count(devices, "aged device")
    if cause == NO_FAILURES:
        return f"{who} had no failures in {among}, so it has a bound but no estimate. Age it longer to get one."
    if cause == ALL_FAILED:
        return (
            f"All {among} of {who} failed, so its life is shorter than the test can show and has no lower bound. "
            "Answers for other levels do not hold for it; inspect it earlier."
        )
    return f"{who} was tested only with levels that have no estimate, so it has no bound."


def _baseline(lines: list[int], failures: float, devices: float) -> str:
    text = f"Baseline rows at time zero are set aside ({listing(labels.line_runs((line,)) for line in lines)})"
    if not failures:
        return f"{text}: they say nothing about ageing."
    return (
        f"{text}, but they hold {formats.count(failures, 'failure')} among {devices:,.0f} devices. "
        "The model assumes that every new device works, so it overstates early reliability."
    )


def _extrapolation(finding: found.Extrapolation, design: Design) -> str:
    data, time = design.data, finding.time
    reasons = [
        f"{labels.condition(data, {name: value})} is outside the tested "
        + labels.span(design.aged.stress_at_any_time(name))
        for name, value in finding.stresses.items()
    ]
    if finding.is_new_combination:
        reasons.append("this combination of stresses lies outside those tested")
    if time is not None:
        tested = f"{labels.span(data.ages)} {data.time_unit}".strip()
        reasons.append(f"{labels.mission_age(data, time)} is outside the inspection times, {tested}")
    if finding.sigma_runs_wild:
        reasons.append("σ changes more than tenfold on the way there, which a constant shape would avoid")
    opening = "This is an extrapolation" if reasons else "Life is an extrapolation here"
    # One far life says enough, and the first is the likeliest to be quoted.
    for quantity, ratio in finding.lives[:1]:
        inspection = "last" if ratio > 1 else "first"
        name = labels.in_sentence(labels.life_name(quantity))
        reasons.append(f"the {name} is {formats.number(ratio, digits=2)} times the {inspection} inspection time")
    text = f"{opening}: {'; '.join(reasons)}. The result rests on the assumptions holding there too."
    return f"{text} {_ways_nearer(finding)}" if finding.serious else text


def _ways_nearer(finding: found.Extrapolation) -> str:
    far = {
        "the use condition": finding.stresses or finding.is_new_combination or finding.sigma_runs_wild,
        "that age": finding.time is not None or finding.lives,
    }
    nearer = listing((name for name, is_far in far.items() if is_far), "or")
    known = ", or give a known range for the acceleration" if finding.stresses else ""
    return f"To rest less on them, test devices nearer {nearer}{known}. Otherwise justify them in the report's remarks."


def _worst_bound(design: Design, worst: found.WorstBound) -> str:
    subject = labels.in_sentence(labels.quantity_label(design, worst.quantity))
    bound = labels.confidence_label(worst.confidence, one_sided=True)
    return f"For {quote(worst.level)}, the {bound} on {subject} is {labels.low_text(worst.quantity, worst.low)}."
