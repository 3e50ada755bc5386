"""What a claim assumes, and what the data say of each assumption."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import sentence_case
from oneshot_core.claims.candidates import Variant
from oneshot_core.claims.claim import Claim
from oneshot_core.presentation import formats, weighed
from oneshot_core.presentation.assumption_words import assumption_text
from oneshot_core.presentation.claim import taken_on_trust
from oneshot_core.presentation.table import Cell, ResultTable

_LONGEST_SOURCE = 90
_ALLOWED_FOR, _SET_ASIDE = "; the claim allows for that", "; the analyst set the alternative aside"


def assumed_table(answers: Analysis, claim: Claim) -> ResultTable:
    """With no figure for the claim under an alternative, which would be a rival answer beside the verdict."""
    design, claimant = claim.claimant.design, claim.claimant
    sequels = {each: _ALLOWED_FOR if claimant.gives_up(each) else _SET_ASIDE for each in claimant.contradicted}
    said = [(each.alternative, weighed.judgement_text(each) + sequels.get(each, "")) for each in claimant.assumptions]
    rows: list[list[Cell]] = [
        [sentence_case(assumption_text(design, each)) + _source(answers, each), sentence_case(text)]
        for each, text in said
    ]
    rows += [[text.removesuffix("."), "Cannot check it"] for text in taken_on_trust(answers)]
    return ResultTable("Assumptions", ["The claim assumes", "The data"], rows)


def _source(answers: Analysis, alternative: Variant) -> str:
    source = answers.settings.sources.get(alternative.freed.name) if alternative.freed else None
    return f" (source: {formats.shortened(source, _LONGEST_SOURCE)})" if source else ""
