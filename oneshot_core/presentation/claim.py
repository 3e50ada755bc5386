"""The claim to sign, in sentences and a table."""

import math
from dataclasses import dataclass

from oneshot_core.analysis.answers import Answers
from oneshot_core.analysis.claim import CALIBRATED, OWN, Claim, ClaimRow
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.times import converted, roundest
from oneshot_core.diagnostics.comparison import CLOSE_AIC
from oneshot_core.diagnostics.rivals import LIKELIHOOD, SCATTERED, WHOLE_GROUPS_FIT, Standing
from oneshot_core.inference.quantities import use_of
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.phrases import quote, sentence_case
from oneshot_core.presentation import answer, formats, labels
from oneshot_core.presentation.cautions import Caution, worded
from oneshot_core.presentation.left_out import weakest_bound_sentence
from oneshot_core.presentation.table import Cell, ResultTable


@dataclass(frozen=True)
class StatedReading:
    """One reading of the data. It has no bound if it has no fit, and `standing` says why it counts or does not."""

    name: str
    estimate: float | None
    lower_bound: float | None
    counted: bool
    label: str
    standing: str


@dataclass(frozen=True)
class StatedClaim:
    """`set_by` names the reading with the lowest bound that counts. `met` is None unless a reliability is required.

    If it is met, `provisos` are the cautions that could overturn that.
    """

    lower_bound: float
    met: bool | None
    set_by: str
    confidence_level: float
    readings: tuple[StatedReading, ...]
    provisos: tuple[Caution, ...]


def reading_label(design: Design, row: ClaimRow) -> str:
    """What sets a reading apart from the chosen model."""
    rival, chosen = row.rival, design.model
    if row.evidence:
        return "The devices tested at this condition"
    if row.name == CALIBRATED:
        return "The lowest, calibrated by simulation"
    if row.name == OWN:
        return f"The chosen model, β = {rival.fit.beta:g}" if rival.fit else "The chosen model"
    if row.name == LIKELIHOOD:
        return "The chosen model, β = 0"
    if row.name == WHOLE_GROUPS_FIT:
        return "Outlying groups discounted"
    if rival.factor:
        level = f", {use_of(row.bound.quantity)[rival.factor]}" if row.bound else ""
        return ", ".join([f"The worst level of {rival.factor}{level}", *labels.model_changes(design, rival.model)])
    parts = labels.model_changes(design, rival.model)
    if rival.model.extra_variation and not chosen.extra_variation:
        parts.append("extra variation")
    return sentence_case(", ".join(parts))


def claim_sentence(answers: Answers, claim: Claim) -> str:
    name, confidence = answer.subject(answers, claim.quantity), formats.percent(claim.settings.level)
    if claim.lower_bound == 0:
        return f"{name} cannot be bounded with {confidence} confidence under every reading that the data allow."
    low = low_text(claim).removeprefix("> ")
    return f"{name} is at least {low} with {confidence} confidence, under every reading that the data allow."


def low_text(claim: Claim) -> str:
    text, required = labels.low_text(claim.quantity, claim.lower_bound), claim.settings.required
    # Rounding down must not make a bound that passes seem to fail.
    seems_short = claim.met and required and text[0].isdigit() and float(text) < required
    return formats.given(required) if seems_short and required else text


def cause_sentence(answers: Answers, claim: Claim) -> str:
    """What sets the claim; and if it is materially lower, what the chosen model leaves out of account."""
    row = claim.set_by
    calibrated = ", calibrated by simulation" if row.name == CALIBRATED else ""
    skipped = (
        " The table is too large, or the confidence too high, to calibrate it." if claim.skipped_calibration else ""
    )
    label = reading_label(answers.design, ClaimRow(row.rival.name, row.rival, row.bound, row.evidence))
    sets = f"The claim is set by one reading: {labels.in_sentence(label)}{calibrated}.{skipped}"
    if not claim.is_materially_lower:
        return sets
    own = labels.low_text(claim.quantity, claim.own.low)
    if claim.own.bound and claim.own.bound.estimate is not None:
        own += f" (best estimate {labels.value_text(claim.quantity, claim.own.bound.estimate)})"
    return f"The chosen model alone gives {own}, but {_discounted(answers.design, row)}. {sets}"


def _discounted(design: Design, row: ClaimRow) -> str:
    rival, chosen = row.rival, design.model
    if row.evidence:
        return labels.evidence(design.data, row.evidence)
    if rival.factor:
        return f"it pools the levels of {quote(rival.factor)}, which differ"
    if rival.model.estimates_duds and not chosen.estimates_duds and rival.kind != SCATTERED:
        return "it takes every new device to work, which the data do not show"
    others = {
        OWN: "its bound is too hopeful for a test of this size",
        LIKELIHOOD: "it discounts failures that may be real",
        WHOLE_GROUPS_FIT: "it is swayed by outlying groups",
        SCATTERED: "the groups may scatter more than it allows",
    }
    fit = "better" if rival.standing is Standing.BETTER else "about as well"
    return others.get(rival.kind, f"another model fits {fit}")


def estimate_lines(analysis: Analysis) -> tuple[str, str]:
    """The headline of the Estimate page, and the line beneath it."""
    claim = analysis.claim
    if claim is None:
        return answer.headline(analysis), ""
    # Only a miss is said here: a pass comes with provisos, which the Tests and Report pages give.
    required = analysis.settings.required
    short = f" That falls short of the required {formats.given(required)}." if required and claim.met is False else ""
    if claim.is_materially_lower or analysis.contradiction(analysis.lead):
        return claim_sentence(analysis, claim) + short, cause_sentence(analysis, claim)
    confidence = "" if analysis.settings.one_sided else f" with {formats.percent(claim.settings.level)} confidence"
    reach = f"at least {low_text(claim).removeprefix('> ')}{confidence}" if claim.lower_bound else "no lower bound"
    return answer.headline(analysis), f"The claim to sign, under every reading that the data allow: {reach}.{short}"


def service_life_sentence(answers: Answers) -> str:
    claim, required = answers.service_life_claim, answers.settings.required
    if claim is None or required is None:
        return ""
    opening = f"A reliability of {formats.given(required)}"
    if claim.lower_bound == 0:
        why = ", once duds are allowed for" if claim.set_by.rival.model.has_duds else ""
        return f"{opening} cannot be claimed at any age{why}."
    own = answers.data.time_unit
    unit = roundest(answers.settings.time, own)[1] if answers.settings.time else own
    age = f"{labels.low_text(claim.quantity, converted(claim.lower_bound, own, unit))} {unit}".strip()
    # An accelerated test is meant to reach past its own ages, and has a note on that.
    is_beyond = not answers.design.stresses and claim.lower_bound > answers.design.data.time.max()
    beyond = " No device that old was tested." if is_beyond else ""
    return f"{opening} can be claimed up to an age of {age}: the service life.{beyond}"


def assumed_away_sentence(answers: Answers, claim: Claim) -> str:
    if (row := claim.lowest_assumed_away) is None:
        return ""
    label, low = labels.in_sentence(reading_label(answers.design, row)), labels.low_text(claim.quantity, row.low)
    return f"The claim trusts your relations and shape setting. Another that fits nearly as well ({label}) gives {low}."


def left_out_sentence(claim: Claim) -> str:
    fit, left_out = claim.set_by.rival.fit, claim.left_out
    return weakest_bound_sentence(fit.design, claim.quantity, left_out, "the") if fit and left_out else ""


def standing_text(claim: Claim, row: ClaimRow) -> str:
    rival = row.rival
    if row.name == CALIBRATED:
        return "Counts: it corrects the lowest bound for the size of the test."
    behind = "" if rival.behind is None or math.isinf(rival.behind) else f"{rival.behind:.1f}"
    test = "" if rival.pvalue is None else f" ({formats.p_equals(rival.pvalue)})"
    fired = {
        WHOLE_GROUPS_FIT: "some groups are outliers",
        SCATTERED: "the groups may scatter more than chance allows",
    }.get(rival.kind, "they contradict every model" if row.evidence else "the levels differ")
    reasons = dict(claim.settings.set_aside)
    return {
        Standing.ALWAYS: "Always counts.",
        Standing.CLOSE: "Counts: it fits best."
        if rival.behind == 0
        else f"Counts: its AIC is {behind} behind the best.",
        Standing.BETTER: "Counts: it fits better than the chosen model.",
        Standing.CHECK_FIRED: f"Counts: {fired}{test}.",
        Standing.BEHIND: f"Ruled out: its AIC is {behind} behind the best."
        if behind
        else "Ruled out: some new devices failed.",
        Standing.NO_BETTER: "Does not count: it changes an assumption, and fits no better.",
        Standing.NO_FIT: f"No estimate. {rival.reason}",
        Standing.SET_ASIDE: f"Set aside by the analyst: {reasons.get(row.name) or reasons.get('duds')}",
    }[rival.standing]


def readings_table(answers: Answers, claim: Claim, with_names: bool = False) -> ResultTable:
    """`with_names` adds the names that the command line takes."""
    rows = []
    for row in claim.rows:
        bound, cells = row.bound, list[Cell]([formats.MISSING] * 2)
        if bound:
            cells[1] = answer.low_cell(claim.quantity, bound.low)
        if bound and bound.estimate is not None:
            cells[0] = answer.value_cell(claim.quantity, bound.estimate)
        why = f"{'Sets the claim. ' if row.name == claim.set_by.name else ''}{standing_text(claim, row)}"
        rows.append([*([row.name] if with_names else []), reading_label(answers.design, row), *cells, why])
    note = (
        f"{labels.confidence_label(claim.settings.level, one_sided=True)}s. Other models are fitted by maximum "
        f"likelihood, and are ruled out if their AIC is more than {CLOSE_AIC:g} behind the best. Relations and the "
        "shape setting are engineering assumptions, so another one counts only if it also fits better than yours."
    )
    columns = [*(["Name"] if with_names else []), "Reading", "Estimate", "Lower bound", "Standing"]
    return ResultTable("Readings of the data", columns, rows, note)


def stated_claim(answers: Answers, claim: Claim) -> StatedClaim:
    readings = tuple(
        StatedReading(
            row.name,
            row.bound and row.bound.estimate,
            row.bound and row.bound.low,
            row.counted,
            reading_label(answers.design, row),
            standing_text(claim, row),
        )
        for row in claim.rows
    )
    provisos = tuple(worded(answers.provisos_of(claim), answers.design))
    return StatedClaim(claim.lower_bound, claim.met, claim.set_by.name, claim.settings.level, readings, provisos)


def set_aside_sentences(answers: Answers, claim: Claim) -> list[str]:
    """Setting a reading aside raises the claim, so it is said wherever the claim is."""
    reasons = dict(claim.settings.set_aside)
    rows = [row for row in claim.rows if row.name in reasons] if reasons else []
    return [
        f"Set aside: {labels.in_sentence(reading_label(answers.design, row))} ({reasons[row.name]})." for row in rows
    ]


def assumptions(answers: Answers) -> list[str]:
    """What the claim takes on trust."""
    design, family = answers.design, DISTRIBUTIONS[answers.design.model.distribution].label
    found = ["The devices tested stand for those in use, and the lab's counts are right."]
    if isinstance(answers, Analysis):
        found.append("Lifetimes follow one of the models that were compared, also beyond the ages that were tested.")
    else:
        found.append(f"Lifetimes follow the {family} distribution, which these data cannot check.")
    if design.stresses:
        found.append("Stress only speeds up the ageing that happens in use, and brings no other way of failing.")
    return [*found, answer.model_sentence(answers).replace(family, f"The chosen model: {family}", 1)]
