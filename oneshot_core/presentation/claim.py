"""The claim to sign, its verdict and its service life."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.suspects import turning_group
from oneshot_core.basics import listing, sentence_case
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.scatter import follows_lots
from oneshot_core.presentation import answer, formats, labels
from oneshot_core.presentation.assumption_words import relation_text
from oneshot_core.presentation.cautions import topics
from oneshot_core.presentation.left_out import weakest_bound_sentence
from oneshot_core.presentation.storage import remaining_life_sentence
from oneshot_core.table.histories import StressProfile


def conclusion(answers: Analysis) -> list[str]:
    """The claim, and the verdict on any requirement."""
    claim = answers.claim
    if claim:
        sentences = [f"{claim_sentence(answers, claim)} {lot_sentence(claim)}".strip()]
    else:
        sentences = ["No use condition was given, so there is no claim."]
    return [*sentences, *([verdict_sentence(answers, claim)] if claim and claim.met is not None else [])]


def claim_sentence(answers: Analysis, claim: Claim) -> str:
    name, confidence = answer.subject(answers, claim.quantity), formats.percent(claim.confidence)
    if claim.lower_bound == 0:
        return f"{name} has no lower bound that can be claimed with {confidence} confidence."
    return f"{name} is at least {low_text(claim).removeprefix('> ')} with {confidence} confidence."


def lot_sentence(claim: Claim) -> str:
    """Empty unless the claim is that of a pooled lot which stands out."""
    if claim.found.lot is None or claim.of_the_rest is None:
        return ""
    rest = labels.low_text(claim.quantity, claim.of_the_rest)
    return f"That is for {' '.join(claim.found.lot)}, which stands out. For the rest the claim is {rest}."


def _whose_life(answers: Analysis, life: Claim) -> str:
    """The levels and the lot that set the service life, where they are not those of the headline."""
    headline, found = answers.claim, life.found
    assert headline is not None
    named = [
        (name, found.quantity.use[name])
        for name in answers.worst
        if found.quantity.use[name] != headline.found.quantity.use[name]
    ]
    whose = [" ".join(each) for each in (*named, *([found.lot] if found.lot else []))]
    if not whose and headline.found.lot:
        whose = ["the lots that do not stand out"]
    return f" It is set by {listing(whose)}." if whose else ""


def low_text(claim: Claim) -> str:
    text, required = labels.low_text(claim.quantity, claim.lower_bound), claim.required
    # Rounding down must not make a bound that passes seem to fail.
    seems_short = claim.met and required and text[0].isdigit() and float(text) < required
    return formats.given(required) if seems_short and required else text


def verdict_sentence(answers: Analysis, claim: Claim) -> str:
    """With the cautions that could overturn a pass, or else what a miss means."""
    assert claim.required is not None
    opening = f"The requirement of {formats.given(claim.required)}"
    if not claim.met:
        is_ruled_out = claim.required >= 1 - answers.settings.model.dud_rate
        return f"{opening} is not demonstrated.{' The known duds alone rule it out.' if is_ruled_out else ''}"
    doubts = answers.provisos_of(claim)
    return f"{opening} is met{f' only if the cautions on {topics(doubts)} can be dismissed' if doubts else ''}."


def service_life_text(answers: Analysis) -> str:
    """Such as "13.5 years", in the unit of the mission time; "none" if it is too short to be of any use."""
    if not answers.has_service_life:
        return "none"
    return f"{_service_life_number(answers)} {answers.unit.name}".strip()


def service_life_shown(answers: Analysis) -> float:
    """The number in that text."""
    return formats.value_of(_service_life_number(answers))


def _service_life_number(answers: Analysis) -> str:
    claim, unit, time = answers.service_life_claim, answers.unit, answers.settings.time
    assert claim is not None
    age = claim.lower_bound / unit.length
    # With no mission time the claim may be on this very life, and then both must read the same.
    text = formats.number(age, formats.DOWN, digits=4 if claim.quantity == answers.lead else 3)
    if time and answers.claim and answers.claim.met and age < 1.01 * time / unit.length:
        # Rounding down must not make a life that covers the mission seem not to.
        return formats.number(max(time / unit.length, float(text.replace(",", ""))), digits=12)
    return text


def service_life_sentence(answers: Analysis) -> str:
    claim, required = answers.service_life_claim, answers.settings.required
    if claim is None or required is None:
        return ""
    opening = f"A reliability of {formats.given(required)}"
    if not answers.has_service_life:
        why = ", since the test cannot rule out enough duds. An acceptance record could"
        return f"{opening} cannot be claimed at any age{why if answers.duds_bar_service_life else ''}."
    # An accelerated test is meant to reach past its own ages, and has a note on that.
    is_beyond = not answers.design.stresses and claim.lower_bound > answers.design.data.time.max()
    beyond = " No device that old was tested." if is_beyond else ""
    life = service_life_text(answers)
    sentence = (
        f"{opening} can be claimed up to an age of {life}: the service life.{_whose_life(answers, claim)}{beyond}"
    )
    return f"{sentence} {remaining_life_sentence(answers)}".strip()


def left_out_sentence(claim: Claim) -> str:
    found = claim.without_each
    return weakest_bound_sentence(claim.quantity, found, "the claim") if found else ""


def turning_sentence(claim: Claim) -> str:
    """Empty unless leaving out one group would turn the verdict."""
    if (found := turning_group(claim)) is None:
        return ""
    data, group, other = found
    outcome = "meets the requirement" if other.met else "does not meet the requirement"
    without = f"without {labels.group(data, group)}, the claim would be {low_text(other)}"
    return f"One group turns the verdict: {without}, which {outcome}."


def taken_on_trust(answers: Analysis) -> list[str]:
    """What no table can check."""
    found = ["The devices tested stand for those in use, and the lab's counts are right."]
    if answers.design.stresses:
        found.append("Stress only speeds up the ageing that happens in use, and brings no other way of failing.")
    found += [f"{sentence_case(relation_text(each))}." for each in answers.design.stresses_known]
    if answers.data.histories or any(isinstance(each, StressProfile) for each in answers.settings.use.values()):
        found.append("Ageing at several stresses adds up, in any order, and changes of stress do no harm of their own.")
    if follows_lots(answers.claimant.design):
        found.append("The devices of a lot were made, stored and tested alike at every age.")
    if answers.settings.acceptance:
        found.append("The devices of the acceptance record were made like those tested.")
    return found
