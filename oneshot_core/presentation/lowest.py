"""The lowest rule's rival models, in sentences and a table."""

import math

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import quote, sentence_case, without_flags
from oneshot_core.claims.fitted import CLOSE_AIC
from oneshot_core.claims.lowest import ClaimRow, LowestClaim
from oneshot_core.claims.rivals import Role, WhyCounted
from oneshot_core.inference.quantities import use_of
from oneshot_core.model.design import Design
from oneshot_core.presentation import answer, formats, labels
from oneshot_core.presentation.table import Cell, ResultTable


def row_label(design: Design, row: ClaimRow) -> str:
    """What sets a rival apart from the chosen model."""
    rival, chosen = row.rival, design.model
    if row.evidence:
        return "The devices tested at this condition"
    if row.is_calibrated:
        return "The lowest, calibrated by simulation"
    if rival.role is Role.OWN:
        return f"The chosen model, β = {rival.fit.beta:g}" if rival.fit else "The chosen model"
    if rival.is_likelihood:
        return "The chosen model, β = 0"
    if rival.role is Role.WHOLE_GROUPS:
        return "Outlying groups discounted"
    if rival.variant.worst_of:
        level = f", {use_of(row.bound.quantity)[rival.variant.worst_of]}" if row.bound else ""
        return ", ".join(
            [f"The worst level of {rival.variant.worst_of}{level}", *labels.model_changes(design, rival.model)]
        )
    parts = labels.model_changes(design, rival.model)
    if rival.model.extra_variation and not chosen.extra_variation:
        parts.append("extra variation")
    return sentence_case(", ".join(parts))


def cause_sentence(answers: Analysis, claim: LowestClaim) -> str:
    """What sets the claim; and if it is materially lower, what the chosen model leaves out of account."""
    row = claim.set_by
    calibrated = ", calibrated by simulation" if row.is_calibrated else ""
    skipped = (
        " The table is too large, or the confidence too high, to calibrate it." if claim.skipped_calibration else ""
    )
    label = row_label(answers.design, ClaimRow(row.rival, row.bound, row.evidence))
    sets = f"The claim is set by one model: {labels.in_sentence(label)}{calibrated}.{skipped}"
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
    if rival.variant.worst_of:
        return f"it pools the levels of {quote(rival.variant.worst_of)}, which differ"
    if rival.model.estimates_duds and not chosen.estimates_duds and not rival.variant.scattered:
        return "it takes every new device to work, which the data do not show"
    reasons = {
        "its bound is too hopeful for a test of this size": rival.role is Role.OWN,
        "it discounts failures that may be real": rival.is_likelihood,
        "it is swayed by outlying groups": rival.role is Role.WHOLE_GROUPS,
        "the groups may scatter more than it allows": rival.variant.scattered,
        "another model fits better": rival.why is WhyCounted.BETTER,
    }
    return next((reason for reason, holds in reasons.items() if holds), "another model fits about as well")


def assumed_away_sentence(answers: Analysis, claim: LowestClaim) -> str:
    if (row := claim.lowest_assumed_away) is None:
        return ""
    label, low = labels.in_sentence(row_label(answers.design, row)), labels.low_text(claim.quantity, row.low)
    return (
        "The claim trusts the chosen relations and shape setting. "
        f"Another that fits nearly as well ({label}) gives {low}."
    )


def standing_text(claim: LowestClaim, row: ClaimRow) -> str:
    rival = row.rival
    if row.is_calibrated:
        return "Counts: it corrects the lowest bound for the size of the test."
    behind = "" if rival.behind is None or math.isinf(rival.behind) else f"{rival.behind:.1f}"
    test = "" if rival.pvalue is None else f" ({formats.p_equals(rival.pvalue)})"
    checks = {
        "some groups are outliers": rival.role is Role.WHOLE_GROUPS,
        "the groups may scatter more than chance allows": rival.variant.scattered,
        "they contradict every model": row.evidence is not None,
    }
    fired = next((reason for reason, holds in checks.items() if holds), "the levels differ")
    reasons = dict(claim.request.set_aside)
    return {
        WhyCounted.ALWAYS: "Always counts.",
        WhyCounted.CLOSE: "Counts: it fits best."
        if rival.behind == 0
        else f"Counts: its AIC is {behind} behind the best.",
        WhyCounted.BETTER: "Counts: it fits better than the chosen model.",
        WhyCounted.CHECK_FIRED: f"Counts: {fired}{test}.",
        WhyCounted.BEHIND: f"Ruled out: its AIC is {behind} behind the best."
        if behind
        else "Ruled out: some new devices failed.",
        WhyCounted.NO_BETTER: "Does not count: it changes an assumption, and fits no better.",
        WhyCounted.NO_FIT: f"No estimate. {without_flags(rival.reason)}",
        WhyCounted.SET_ASIDE: f"Set aside by the analyst: {reasons.get(row.name) or reasons.get('duds')}",
    }[rival.why]


def rivals_table(answers: Analysis, claim: LowestClaim, with_names: bool = False) -> ResultTable:
    """`with_names` adds the names that the command line takes."""
    rows = []
    for row in claim.rows:
        bound, cells = row.bound, list[Cell]([formats.MISSING] * 2)
        if bound:
            cells[1] = answer.low_cell(claim.quantity, bound.low)
        if bound and bound.estimate is not None:
            cells[0] = answer.value_cell(claim.quantity, bound.estimate)
        why = f"{'Sets the claim. ' if row.name == claim.set_by.name else ''}{standing_text(claim, row)}"
        rows.append([*([row.name] if with_names else []), row_label(answers.design, row), *cells, why])
    note = (
        f"{labels.confidence_label(claim.request.confidence, one_sided=True)}s. Other models are fitted by maximum "
        f"likelihood, and are ruled out if their AIC is more than {CLOSE_AIC:g} behind the best. Relations and the "
        "shape setting are engineering assumptions, so another counts only if it also fits better."
    )
    columns = [*(["Name"] if with_names else []), "Model", "Estimate", "Lower bound", "Standing"]
    return ResultTable("The rival models", columns, rows, note)
