"""Findings in words."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oneshot_core.basics.arrays import Floats
from oneshot_core.basics.phrases import listing, quote, quoted, sentence_case
from oneshot_core.claims.candidates import Variant
from oneshot_core.diagnostics.differences import Difference
from oneshot_core.diagnostics.direct_evidence import Evidence
from oneshot_core.diagnostics.extrapolation import FarLife
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.left_out import LeftOut
from oneshot_core.diagnostics.remedies import WHOLE_GROUPS, Remedy
from oneshot_core.inference.quantities import Quantity, Reliability
from oneshot_core.model.design import Design
from oneshot_core.model.known import KnownValue
from oneshot_core.model.terms import ALL_FAILED, NO_FAILURES, Stress
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.assumption_words import alternative_text, assumption_text
from oneshot_core.presentation.left_out import weakest_bound_sentence
from oneshot_core.table.data import Condition, OneShotData


@dataclass(frozen=True)
class Caution:
    """A finding as the user reads it. One that is not `serious` only records a choice or an assumption."""

    code: str
    serious: bool
    text: str


class _Wording(NamedTuple):
    """`topic` names a finding in a list. `text` takes the design, and the finding's facts as keywords."""

    topic: str
    text: Callable[..., str]


def worded(findings: Iterable[Finding], design: Design) -> list[Caution]:
    return [Caution(each.code, each.serious, _WORDING[each.code].text(design, **each.facts)) for each in findings]


def topics(findings: Iterable[Finding]) -> str:
    return listing(dict.fromkeys(_WORDING[finding.code].topic for finding in findings), most=6)


def brief(finding: Finding) -> str:
    """A few words that send the reader to the caution itself."""
    return f"Caution below: {_WORDING[finding.code].topic}"


def exclusion_text(data: OneShotData, lines: tuple[int, ...]) -> str:
    left_out = [labels.group(data, int(index)) for index in np.flatnonzero(np.isin(data.lines, lines))]
    return f"Excluded from the analysis: {listing(left_out, most=6)}."


def _difference(design: Design, difference: Difference) -> str:
    quantity, values = difference.quantity, (difference.theirs, difference.ours)
    if difference.confidence:
        theirs, ours = (labels.low_text(quantity, value) for value in values)
        return f"the {labels.confidence_label(difference.confidence, True)} on reliability would be {theirs} instead of {ours}"
    theirs, ours = (labels.value_text(quantity, value) for value in values)
    place = f" at {labels.condition(design.data, difference.place)}" if difference.place and design.terms else ""
    name = labels.in_sentence(labels.quantity_label(design, quantity))
    return f"the estimate of {name}{place} would be {theirs} instead of {ours}"


def _unstable(
    design: Design, rival: Difference | None, at_edge: bool, sigma_ratio: float | None, remedies: Sequence[Remedy]
) -> str:
    sentences = [f"A rival minimum fits almost as well, and there {_difference(design, rival)}."] if rival else []
    if at_edge:
        sentences.append(
            "The divergence is lower still at the edge, where σ at some stress shrinks to nothing or grows without "
            "limit; this is only the best regular fit."
        )
    if sigma_ratio:
        times = formats.number(sigma_ratio, digits=2)
        sentences.append(
            f"The fitted scatter of life (σ) is {times} times as large at one tested stress as at another."
        )
    tries = listing((remedy.subject for remedy in remedies), "or") or "another distribution"
    return f"{' '.join(sentences)} Try {tries}."


def _poor_fit(design: Design, pvalue: float) -> str:
    return (
        f"The model fits these data badly ({formats.p_equals(pvalue)}), so the estimates and intervals may mislead. "
        "Look for a missing stress, a category or bad groups, or try another model."
    )


def _are_outliers(design: Design, groups: list[int]) -> str:
    named = listing((labels.group(design.data, group) for group in groups), most=3)
    return f"The group on {named} is an outlier." if len(groups) == 1 else f"The groups on {named} are outliers."


def _outliers(design: Design, groups: list[int], effect: str) -> str:
    sequel = {
        "discounted": f"This fit discounts {'it' if len(groups) == 1 else 'them'}; check the lab's records.",
        "slight": "This fit is close to one that discounts outliers; check the lab's records.",
        "counted": f"The claim counts {'it' if len(groups) == 1 else 'them'}; check the lab's records.",
        "unknown": "Check the lab's records, and see what excluding does.",
    }
    return f"{_are_outliers(design, groups)} {sequel[effect]}"


def _estimators_disagree(design: Design, groups: list[int], difference: Difference) -> str:
    return f"{_are_outliers(design, groups)} {sentence_case(WHOLE_GROUPS.subject)}, {_difference(design, difference)}."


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


def _assumed(design: Design) -> str:
    values = (f"the {labels.known_label(known)} is {labels.known_text(known)}" for known in design.assumed)
    return f"Assumed, with no allowance for error: {'; '.join(values)}."


def _contradicted(design: Design, known: KnownValue, pvalue: float, estimate: float | None) -> str:
    own = "" if estimate is None else f": on their own they give {labels.known_text(known, estimate)}"
    return (
        f"The data contradict the assumed {labels.known_label(known)} of {labels.known_text(known)} "
        f"({formats.p_equals(pvalue)}){own}."
    )


def _known_sign(design: Design, known: KnownValue, stress: Stress) -> str:
    sign = "negative" if stress.relation.direction > 0 else "positive"
    return (
        f"With the {labels.known_label(known)} at {labels.known_text(known)}, life grows with “{stress.name}”. "
        f"Under the relation {stress.relation.label}, a stress that shortens life has a {sign} value."
    )


def _unusual_energy(design: Design, known: KnownValue, usual: tuple[float, float]) -> str:
    return (
        f"An activation energy of {labels.known_text(known)} eV is outside the usual {usual[0]:g} to {usual[1]:g}. "
        "If it is in kJ/mol, divide it by 96.5."
    )


def _factor_matters(
    design: Design, name: str, pvalue: float, worst: tuple[str, Quantity, float] | None, confidence: float
) -> str:
    text = f"{quote(name)} matters ({formats.p_equals(pvalue)}), but this result pools its levels."
    if worst is None:
        return text
    level, quantity, low = worst
    subject = labels.in_sentence(labels.quantity_label(design, quantity))
    bound = labels.confidence_label(confidence, one_sided=True)
    return f"{text} For {quote(level)}, the {bound} on {subject} is {labels.low_text(quantity, low)}."


def _pooled(design: Design, name: str, levels: int, obstacle: str, pvalue: float | None, is_scattered: bool) -> str:
    reasons = {
        "each_once": "each has one group, so they cannot be compared",
        "too_many_levels": "they are too many to compare",
        "follows": "they were not tested under like conditions, so they cannot be compared",
        "no_failures": "with no failures they cannot be compared",
        "too_many_factors": "there are too many such columns to test this one",
        "no_estimate": "a model with them has no estimate, so they were not compared",
    }
    reason = (
        reasons[obstacle] if pvalue is None else f"no difference between them is shown ({formats.p_equals(pvalue)})"
    )
    scatter = " The groups scatter more than chance allows, so the bounds may be too narrow." if is_scattered else ""
    return f"The {levels:,} levels of {quote(name)} are pooled; {reason}.{scatter}"


def _unfitted_level(design: Design, factor: str, level: str, cause: str, devices: float) -> str:
    who, among = f"{factor} {quote(level)}", formats.count(devices, "aged device")
    if cause == NO_FAILURES:
        return f"{who} had no failures in {among}, so it has a bound but no estimate. Age it longer to get one."
    if cause == ALL_FAILED:
        return (
            f"All {among} of {who} failed, so its life is shorter than the test can show and has no lower bound. "
            "Answers for other levels do not hold for it; inspect it earlier."
        )
    return f"{who} was tested only with levels that have no estimate, so it has no bound."


def _worst_level(design: Design, factor: str, level: str) -> str:
    return f"{quote(level)} is the worst level of {quote(factor)}: it has the lowest bound."


def _scatter(design: Design, pvalue: float) -> str:
    return f"The groups scatter somewhat more than chance allows ({formats.p_equals(pvalue)})."


def _extra_variation(design: Design) -> str:
    scatter = design.scatter
    return (
        f"Intervals and tests allow for extra variation: {formats.number(scatter.dispersion, digits=3)} times the "
        f"binomial variance, on {formats.count(scatter.df or 0, 'degree')} of freedom."
    )


def _running_totals(design: Design) -> str:
    return (
        "The counts rise more smoothly than separate devices plausibly would. If they are running totals from "
        "inspecting the same units again, these bounds are too narrow."
    )


def _wide_bound(design: Design, remedy: Remedy) -> str:
    return f"The bound lies far below the estimate. {sentence_case(remedy.subject)} from other work would tighten it."


def _too_many_discounted(design: Design, discounted: int, groups: int) -> str:
    return f"The fit discounts {discounted:,} of {groups:,} groups. So many suggest a wrong model, not bad groups."


def _no_spare_groups(design: Design, kept: int) -> str:
    return (
        f"The fit has no groups to spare: it rests on {formats.count(kept, 'group')} for "
        f"{formats.count(design.size, 'parameter')}, so it cannot tell a bad group from a wrong model."
    )


def _saturated(design: Design) -> str:
    return "There are as many parameters as groups, so the model cannot be checked and β cannot resist a bad one."


def _life_grows(design: Design, names: list[str]) -> str:
    return (
        f"In this fit life grows with {quoted(names)}, the opposite of what a stress should do. "
        "Check the column, and do not extrapolate along it."
    )


def _falling(design: Design) -> str:
    return "Overall the share of failures falls with time. Check that failures and passes are not swapped."


def _tied(design: Design, names: list[str]) -> str:
    return f"{quoted(names)} nearly move together, so their separate effects are poorly known."


def _few_outcomes(design: Design, failures: float, survivors: float) -> str:
    few = formats.count(failures, "failure") if failures < survivors else formats.count(survivors, "survivor")
    return f"The fit rests on {few}, so intervals and p-values are only rough."


def _baseline(design: Design, lines: list[int], failures: float, devices: float) -> str:
    text = f"Baseline rows at time zero are set aside ({listing(f'line {line}' for line in lines)})"
    if not failures:
        return f"{text}: they say nothing about ageing."
    return (
        f"{text}, but they hold {formats.count(failures, 'failure')} among {devices:,.0f} devices. "
        "The model assumes that every new device works, so it overstates early reliability."
    )


def _merged_windows(design: Design, windows: int, groups: int) -> str:
    return (
        "Only the narrow windows in which something failed are listed. For the robust fit, the checks and the tables "
        f"of groups, {windows:,} windows and gaps were merged into {groups:,}. Maximum likelihood uses them as given."
    )


def _constant_stress(design: Design, names: list[str]) -> str:
    return f"Set aside because it never varies: {quoted(names)}. Results hold at the tested value only."


def _extrapolation(
    design: Design, stresses: Condition, combination: bool, time: float | None, wild_sigma: bool, lives: list[FarLife]
) -> str:
    data = design.data
    reasons = [
        f"{labels.condition(data, {name: value})} is outside the tested {_span(design.aged.stress(name))}"
        for name, value in stresses.items()
    ]
    if combination:
        reasons.append("this combination of stresses lies outside those tested")
    if time is not None:
        reasons.append(
            (
                f"{labels.mission_age(data, time)} is outside the inspection times, {_span(data.time)} {data.time_unit}"
            ).strip()
        )
    if wild_sigma:
        reasons.append("σ changes more than tenfold on the way there, which a constant shape would avoid")
    opening = "This is an extrapolation" if reasons else "Life is an extrapolation here"
    # One far life says enough, and the first is the likeliest to be quoted.
    for quantity, ratio in lives[:1]:
        inspection = "last" if ratio > 1 else "first"
        name = labels.in_sentence(labels.life_name(quantity))
        reasons.append(f"the {name} is {formats.number(ratio, digits=2)} times the {inspection} inspection time")
    return f"{opening}: {'; '.join(reasons)}. The interval does not allow for a wrong model."


def _untested(design: Design, name: str, tested: float, asked: float) -> str:
    return (
        f"The answer is for “{name}” at {formats.given(tested)}, not at {formats.given(asked)}: "
        "it was tested at that one level. A known acceleration carries it over."
    )


def _hangs_on_one_group(design: Design, reliability: Reliability, left_out: LeftOut) -> str:
    return f"Meeting the requirement hangs on one group. {weakest_bound_sentence(reliability, left_out.bounds)}"


def _bound_contradicted(design: Design, evidence: Evidence) -> str:
    return f"The chosen model's bound cannot be right: {labels.evidence(design.data, evidence)}."


def _assumption_contradicted(
    design: Design, alternative: Variant, pvalue: float, is_given_up: bool, sets_claim: bool
) -> str:
    text = f"The data contradict “{assumption_text(design, alternative)}” ({formats.p_equals(pvalue)})"
    if not is_given_up:
        return f"{text}, but the analyst has set the alternative aside."
    if sets_claim:
        return f"{text}, so the claim takes it that {alternative_text(design, alternative)}."
    return f"{text}. The claim holds under the alternative too."


def _claim_from_devices(design: Design, evidence: Evidence) -> str:
    return f"No model can be right: {labels.evidence(design.data, evidence)}. The claim rests on those devices alone."


def _bootstrap(design: Design, failed: int, runs: int) -> str:
    return f"{failed} of {runs} bootstrap fits failed; they widen the interval."


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(formats.given(end) for end in (values.min(), values.max())))


_WORDING = {
    "unstable": _Wording("an unstable fit", _unstable),
    "poor_fit": _Wording("a poor fit", _poor_fit),
    "outliers": _Wording("outliers", _outliers),
    "estimators_disagree": _Wording("outliers", _estimators_disagree),
    "worn_end": _Wording("the oldest or hottest groups", _worn_end),
    "duds": _Wording("duds", _duds),
    "assumed": _Wording("assumed values", _assumed),
    "contradicted": _Wording("a contradicted assumption", _contradicted),
    "known_sign": _Wording("an assumed value", _known_sign),
    "unusual_energy": _Wording("an assumed value", _unusual_energy),
    "factor_matters": _Wording("pooled levels that differ", _factor_matters),
    "pooled": _Wording("scatter between groups", _pooled),
    "scatter": _Wording("scatter between groups", _scatter),
    "extra_variation": _Wording("extra variation", _extra_variation),
    "unfitted_level": _Wording("a level with no estimate", _unfitted_level),
    "worst_level": _Wording("the worst level", _worst_level),
    "running_totals": _Wording("repeated inspections", _running_totals),
    "wide_bound": _Wording("a wide bound", _wide_bound),
    "too_many_discounted": _Wording("discounted groups", _too_many_discounted),
    "no_spare_groups": _Wording("an unchecked model", _no_spare_groups),
    "saturated": _Wording("an unchecked model", _saturated),
    "life_grows": _Wording("life growing with stress", _life_grows),
    "falling": _Wording("failures falling with time", _falling),
    "tied": _Wording("stresses that move together", _tied),
    "few_outcomes": _Wording("scant data", _few_outcomes),
    "reading": _Wording("how the file was read", lambda design, note: note),
    "excluded": _Wording("exclusions", lambda design, data, lines: exclusion_text(data, lines)),
    "baseline": _Wording("failures at time zero", _baseline),
    "merged_windows": _Wording("merged windows", _merged_windows),
    "constant_stress": _Wording("an untested stress", _constant_stress),
    "untested": _Wording("an untested stress", _untested),
    "extrapolation": _Wording("extrapolation", _extrapolation),
    "bound_contradicted": _Wording("a contradicted bound", _bound_contradicted),
    "assumption_contradicted": _Wording("a contradicted assumption", _assumption_contradicted),
    "claim_from_devices": _Wording("a contradicted bound", _claim_from_devices),
    "no_estimate": _Wording("the lack of an estimate", lambda design, reason: f"There is no estimate. {reason}"),
    "bootstrap": _Wording("failed bootstrap fits", _bootstrap),
    "hangs_on_one_group": _Wording("one decisive group", _hangs_on_one_group),
}
