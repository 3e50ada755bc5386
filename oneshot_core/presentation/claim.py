"""The claim to sign, its verdict and its service life, under either rule."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import sentence_case
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.lowest import LowestClaim
from oneshot_core.claims.weighed import WeighedClaim
from oneshot_core.diagnostics.findings import HangsOnOneGroup
from oneshot_core.presentation import answer, formats, labels, lowest, no_failures, weighed
from oneshot_core.presentation.assumption_words import relation_text
from oneshot_core.presentation.cautions import topics
from oneshot_core.presentation.left_out import weakest_bound_sentence
from oneshot_core.presentation.storage import remaining_life_sentence
from oneshot_core.presentation.table import ResultTable
from oneshot_core.table.histories import StressProfile


def conclusion(answers: Analysis) -> list[str]:
    """The claim, and the verdict on any requirement."""
    claim = answers.claim
    if answers.has_only_bounds:
        sentences = [no_failures.headline(answers)]
    elif claim:
        sentences = [claim_sentence(answers, claim)]
    else:
        sentences = ["No use condition was given, so there is no claim."]
    return [*sentences, *([verdict_sentence(answers, claim)] if claim and claim.met is not None else [])]


def claim_sentence(answers: Analysis, claim: Claim) -> str:
    name, confidence = answer.subject(answers, claim.quantity), formats.percent(claim.request.confidence)
    if claim.lower_bound == 0:
        return f"{name} has no lower bound that can be claimed with {confidence} confidence."
    return f"{name} is at least {low_text(claim).removeprefix('> ')} with {confidence} confidence."


def low_text(claim: Claim) -> str:
    text, required = labels.low_text(claim.quantity, claim.lower_bound), claim.request.required
    # Rounding down must not make a bound that passes seem to fail.
    seems_short = claim.met and required and text[0].isdigit() and float(text) < required
    return formats.given(required) if seems_short and required else text


def verdict_sentence(answers: Analysis, claim: Claim) -> str:
    """With the cautions that could overturn a pass, or else what a miss means."""
    assert claim.request.required is not None
    opening = f"The requirement of {formats.given(claim.request.required)}"
    if not claim.met:
        return f"{opening} is not demonstrated. {outlook_sentence(answers, claim.request.required)}".strip()
    doubts = [finding for finding in answers.provisos_of(claim) if not isinstance(finding, HangsOnOneGroup)]
    sentence = f"{opening} is met{f' only if the cautions on {topics(doubts)} can be dismissed' if doubts else ''}."
    if not isinstance(claim, LowestClaim) or claim.left_out is None:
        return sentence
    return f"{sentence} {'But that hangs' if claim.hangs_on_one_group else 'That does not hang'} on one group."


def outlook_sentence(answers: Analysis, required: float) -> str:
    if required >= 1 - answers.settings.model.dud_rate:
        return "The known duds alone rule it out."
    if answers.weighed:
        return ""  # The advice says more.
    if answers.has_only_bounds:
        return "More devices or longer ageing, with no failures, would raise the bound."
    if not answers.has_estimate:
        return ""
    if answers.reliability.value(answers.fit) >= required:
        return "The estimate passes, so more devices might show it."
    return "The estimate itself falls short."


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
        from_duds = isinstance(claim, LowestClaim) and claim.set_by.rival.model.has_duds
        return f"{opening} cannot be claimed at any age{', once duds are allowed for' if from_duds else ''}."
    # An accelerated test is meant to reach past its own ages, and has a note on that.
    is_beyond = not answers.design.stresses and claim.lower_bound > answers.design.data.time.max()
    beyond = " No device that old was tested." if is_beyond else ""
    life = service_life_text(answers)
    sentence = f"{opening} can be claimed up to an age of {life}: the service life.{beyond}"
    return f"{sentence} {remaining_life_sentence(answers)}".strip()


def rule_sentence(claim: Claim) -> str:
    if isinstance(claim, WeighedClaim):
        return weighed.rule_sentence(claim)
    return "The claim rule is “lowest”: the lowest bound among the models that the data cannot rule out."


def left_out_sentence(claim: Claim) -> str:
    found = claim.without_each
    return weakest_bound_sentence(claim.quantity, found, "the claim") if found else ""


def set_aside_label(answers: Analysis, claim: Claim, name: str) -> str:
    if isinstance(claim, WeighedClaim):
        return weighed.set_aside_label(claim, name)
    assert isinstance(claim, LowestClaim)
    return next((lowest.row_label(answers.design, row) for row in claim.rows if row.name == name), name)


def set_aside_sentences(answers: Analysis, claim: Claim) -> list[str]:
    """Setting a model aside can raise the claim, so it is said wherever the claim is."""
    return [
        f"Set aside: {labels.in_sentence(set_aside_label(answers, claim, name))} ({reason})."
        for name, reason in claim.request.set_aside
        if name in claim.names_to_set_aside
    ]


def models_table(answers: Analysis, claim: Claim, with_names: bool = False) -> ResultTable:
    """The one comparison of models. `with_names` adds the names that the command line takes."""
    if isinstance(claim, WeighedClaim):
        return weighed.models_table(claim, with_names)
    assert isinstance(claim, LowestClaim)
    return lowest.rivals_table(answers, claim, with_names)


def taken_on_trust(answers: Analysis) -> list[str]:
    """What no table can check."""
    found = ["The devices tested stand for those in use, and the lab's counts are right."]
    if answers.design.stresses:
        found.append("Stress only speeds up the ageing that happens in use, and brings no other way of failing.")
    found += [f"{sentence_case(relation_text(each))}." for each in answers.design.stresses_known]
    if answers.data.histories or any(isinstance(each, StressProfile) for each in answers.settings.use.values()):
        found.append("Ageing at several stresses adds up, in any order, and changes of stress do no harm of their own.")
    if answers.settings.acceptance:
        found.append("The devices of the acceptance record were made like those tested.")
    return found
