"""What a claim rests on, in an engineer's words."""

from collections.abc import Iterable

from oneshot_core.basics import listing, sentence_case
from oneshot_core.claims.assumptions import Assumption, Judgement
from oneshot_core.claims.candidates import DUDS, LOTS, Variant
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.claimant import Claimant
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
_SET_ASIDE_BRIEFS = {DUDS: "no duds", LOTS: "one lot"}
_WORTH_SAYING, _NO_TEST = 1.5, 0.999


def allows_for_sentence(claim: Claim) -> str:
    basis = claim.found.basis
    names = [labels.in_sentence(DISTRIBUTIONS[name].label) for name in basis.weighing.distributions]
    dispersion = float(basis.weighing.mean_dispersion.max())
    scatter = f"for batches that scatter {formats.number(dispersion, digits=2)} times as much as chance would have them"
    parts = [
        f"for {listing(names)} lives",
        *(["for duds"] if basis.design.model.estimates_duds else []),
        *([scatter] if dispersion >= _WORTH_SAYING else []),
    ]
    left = [name for name in claim.claimant.model.known if name not in claim.claimant.design.model.known]
    freed = (
        f" It leaves {listing(left)} to the data, since a baseline differs from one model to the next." if left else ""
    )
    return f"The claim allows {listing(parts)}.{freed}"


def _rests_on(claim: Claim) -> list[Variant]:
    """The assumptions that could make the claim too high, without those that it has had to give up."""
    claimant = claim.claimant
    return [
        each.alternative for each in claimant.assumptions if not (claimant.gives_up(each) or each.alternative.one_lot)
    ]


def rests_on_sentence(claim: Claim) -> str:
    texts = [assumption_text(claim.claimant.design, each) for each in _rests_on(claim)]
    return f"Rests on: {'; '.join(texts)}." if texts else _ON_THE_DISTRIBUTIONS


def rests_on_line(claim: Claim) -> str:
    """In a dozen words. The Models page has them all."""
    design, held = claim.claimant.design, _rests_on(claim)
    relations = (relation_brief(each.relation) for each in design.stresses if each in design.stresses_known)
    briefs = dict.fromkeys([*relations, *(assumption_brief(design, each) for each in held)])
    names = [name for name in claim.claimant.names_to_set_aside if name in claim.claimant.set_aside]
    asides = dict.fromkeys(_SET_ASIDE_BRIEFS.get(name, "a model set aside") for name in names)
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
        if (low := claim.under(each)) is not None and not each.alternative.worst_of:
            verb = "is" if each is claim.found.set_by else "would be"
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
            *([each.distribution] if with_names else []),
            DISTRIBUTIONS[each.distribution].label,
            "set aside" if each.weight is None else Shown(each.weight, f"{each.weight:.0%}"),
            formats.MISSING if each.low is None else low_cell(claim.quantity, each.low),
        ]
        for each in claim.models_alone
    ]
    columns = [*(["Name"] if with_names else []), "Model", "Weight", "The claim from this model alone"]
    note = "Each model is fitted by maximum likelihood, and weighs more the better it fits. The Weibull starts ahead."
    return ResultTable("The models that are weighed", columns, rows, note)


def set_aside_label(claimant: Claimant, name: str) -> str:
    design = claimant.design
    noun, words = ("thresholds", {}) if design.axis.is_stimulus else ("lives", DISTRIBUTIONS)
    named = {
        each.alternative.name: f"The possibility that {alternative_text(design, each.alternative)}"
        for each in claimant.assumptions
    }
    named |= {DUDS: "The possibility of duds", LOTS: "The possibility that each age is a different lot"}
    return named.get(name) or f"{words[name].label if name in words else sentence_case(name)} {noun}"


def set_aside_sentences(claimant: Claimant, set_aside: Iterable[tuple[str, str]]) -> list[str]:
    """Setting something aside can raise the claim, so it is said wherever the claim is."""
    return [
        f"Set aside: {labels.in_sentence(set_aside_label(claimant, name))} ({reason})."
        for name, reason in set_aside
        if name in claimant.names_to_set_aside
    ]
