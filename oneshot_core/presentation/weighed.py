"""What a claim rests on, in an engineer's words."""

from oneshot_core.basics import listing, sentence_case
from oneshot_core.claims.assumptions import Assumption, Judgement
from oneshot_core.claims.candidates import WITH_DUDS, Variant
from oneshot_core.claims.claim import Claim
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import low_cell
from oneshot_core.presentation.assumption_words import (
    alternative_text,
    assumption_brief,
    assumption_text,
    relation_brief,
)
from oneshot_core.presentation.table import Cell, ResultTable, Shown

_JUDGEMENTS = {
    Judgement.CONTRADICTED: "contradict it",
    Judgement.SUPPORTED: "support it",
    Judgement.NOT_CONTRADICTED: "do not contradict it",
    Judgement.CANNOT_TELL: "cannot tell",
}
_ON_THE_DISTRIBUTIONS = "Rests on lives following one of the usual distributions."
_WORTH_SAYING, _NO_TEST = 1.5, 0.999


def model_label(variant: Variant) -> str:
    return DISTRIBUTIONS[variant.distribution or ""].label + (", with duds" if variant.with_duds else "")


def allows_for_sentence(claim: Claim) -> str:
    basis = claim.claimant.basis
    if basis is None:
        return "Nothing failed, so the claim is the exact bound."
    names = dict.fromkeys(labels.in_sentence(DISTRIBUTIONS[each.distribution or ""].label) for each in basis.variants)
    duds = ", with and without duds" if any(each.with_duds for each in basis.variants) else ""
    dispersion = float(basis.weighing.mean_dispersion[0])
    scatter = (
        f", and for groups that scatter {formats.number(dispersion, digits=2)} times as much as chance would have them"
        if dispersion >= _WORTH_SAYING
        else ""
    )
    return f"The claim allows for {listing(names)} lives{duds}{scatter}."


def rests_on_sentence(claim: Claim) -> str:
    """In one line, without the assumptions that the claim has had to give up."""
    design, held = (
        claim.claimant.design,
        [each for each in claim.claimant.assumptions if not claim.claimant.gives_up(each)],
    )
    texts = [assumption_text(design, each.alternative) for each in held]
    return f"Rests on: {'; '.join(texts)}." if texts else _ON_THE_DISTRIBUTIONS


def rests_on_line(claim: Claim) -> str:
    """In a dozen words. The Models page has them all."""
    held = [each.alternative for each in claim.claimant.assumptions if not claim.claimant.gives_up(each)]
    design = claim.claimant.design
    relations = (relation_brief(each.relation) for each in design.stresses if each in design.stresses_known)
    briefs = dict.fromkeys([*relations, *(assumption_brief(design, each) for each in held)])
    asides = [f"{formats.count(len(claim.request.set_aside), 'model')} set aside"] if claim.request.set_aside else []
    parts = [*asides, *briefs]
    return f"Rests on {listing(parts, most=3)}." if parts else _ON_THE_DISTRIBUTIONS


def judgement_text(assumption: Assumption) -> str:
    # An estimate inside its range leaves nothing to test, and p = 1.
    test = (
        f" ({formats.p_equals(assumption.pvalue)})"
        if assumption.pvalue is not None and assumption.pvalue < _NO_TEST
        else ""
    )
    return _JUDGEMENTS[assumption.judgement] + test


def assumption_sentences(claim: Claim) -> list[str]:
    design, sentences = claim.claimant.design, []
    for each in claim.claimant.assumptions:
        sentence = f"{sentence_case(assumption_text(design, each.alternative))}: the data {judgement_text(each)}."
        if (low := claim.under(each)) is not None:
            verb = "is" if each is claim.set_by else "would be"
            sentence += (
                f" If {alternative_text(design, each.alternative)}, the claim {verb} "
                f"{labels.low_text(claim.quantity, low)}."
            )
        sentences.append(sentence)
    return sentences


def assumptions_table(claim: Claim, with_names: bool = False) -> ResultTable:
    design, rows = claim.claimant.design, list[list[Cell]]()
    for each in claim.claimant.assumptions:
        low, name = claim.under(each), [each.alternative.name] if with_names else []
        texts = (
            assumption_text(design, each.alternative),
            judgement_text(each),
            alternative_text(design, each.alternative),
        )
        rows.append(
            [*name, *map(sentence_case, texts), formats.MISSING if low is None else low_cell(claim.quantity, low)]
        )
    columns = [*(["Name"] if with_names else []), "Assumption", "The data", "If instead", "The claim would be"]
    note = (
        "The last column is context. It counts only where the data contradict the assumption, and then if it is lower."
    )
    return ResultTable("What the claim rests on", columns, rows, note)


def models_table(claim: Claim, with_names: bool = False) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            *([each.variant.name] if with_names else []),
            model_label(each.variant),
            "set aside" if each.weight is None else Shown(each.weight, f"{each.weight:.0%}"),
            formats.MISSING if each.low is None else low_cell(claim.quantity, each.low),
        ]
        for each in claim.models_alone
    ]
    columns = [*(["Name"] if with_names else []), "Model", "Weight", "The claim from this model alone"]
    note = (
        "Each model is fitted by maximum likelihood, and weighs more the better it fits for its number of parameters."
    )
    return ResultTable("The models that are weighed", columns, rows, note)


def set_aside_label(claim: Claim, name: str) -> str:
    if name == WITH_DUDS:
        return "The models with duds"
    if name in DISTRIBUTIONS and any(each.distribution == name for each in claim.claimant.variants):
        return f"{DISTRIBUTIONS[name].label} lives"
    design = claim.claimant.design
    named = {each.name: model_label(each) for each in claim.claimant.variants} | {
        each.alternative.name: f"The possibility that {alternative_text(design, each.alternative)}"
        for each in claim.claimant.assumptions
    }
    return named.get(name, name)
