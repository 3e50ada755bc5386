"""What a claim assumes, and what the data say of each assumption, under either rule."""

from dataclasses import replace

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import sentence_case
from oneshot_core.claims.assumptions import alternatives
from oneshot_core.claims.candidates import Variant
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.lowest import LowestClaim
from oneshot_core.claims.rivals import WhyCounted
from oneshot_core.claims.weighed import WeighedClaim
from oneshot_core.diagnostics.findings import KnownContradicted, LevelsDiffer, Pooled
from oneshot_core.presentation import formats, weighed
from oneshot_core.presentation.assumption_words import assumption_text
from oneshot_core.presentation.claim import taken_on_trust
from oneshot_core.presentation.table import Cell, ResultTable

_CANNOT_TELL, _NOT_TESTED = "cannot tell", "not tested by this claim rule"
_LONGEST_SOURCE = 90
_ALLOWED_FOR, _SET_ASIDE = "; the claim allows for that", "; the analyst set the alternative aside"


def assumed_table(answers: Analysis, claim: Claim) -> ResultTable:
    """With no figure for the claim under an alternative, which would be a rival answer beside the verdict."""
    if isinstance(claim, WeighedClaim):
        design, rule = claim.weighed.design, claim.weighed
        said = [(each.alternative, weighed.judgement_text(each)) for each in rule.assumptions]
        sequels = {each.alternative: _ALLOWED_FOR if rule.gives_up(each) else _SET_ASIDE for each in claim.contradicted}
        said = [(alternative, text + sequels.get(alternative, "")) for alternative, text in said]
    else:
        assert isinstance(claim, LowestClaim)
        design = answers.design
        said = [(each, _under_the_lowest_rule(answers, claim, each)) for each in alternatives(design)]
    rows: list[list[Cell]] = [
        [sentence_case(assumption_text(design, each)) + _source(answers, each), sentence_case(text)]
        for each, text in said
    ]
    rows += [[text.removesuffix("."), "Cannot check it"] for text in taken_on_trust(answers)]
    return ResultTable("Assumptions", ["The claim assumes", "The data"], rows)


def _source(answers: Analysis, alternative: Variant) -> str:
    source = answers.settings.sources.get(alternative.freed.name) if alternative.freed else None
    return f" (source: {formats.shortened(source, _LONGEST_SOURCE)})" if source else ""


def _under_the_lowest_rule(answers: Analysis, claim: LowestClaim, alternative: Variant) -> str:
    """That rule has no tests of its own, so this reports its rival models and the fit's findings."""
    if alternative.freed:
        found = (each for each in answers.findings() if isinstance(each, KnownContradicted))
        pvalue = next((each.pvalue for each in found if each.known.name == alternative.freed.name), None)
        return "show no conflict, or cannot tell" if pvalue is None else f"contradict it ({formats.p_equals(pvalue)})"
    if alternative.worst_of:
        return _of_pooled_levels(answers, claim, alternative.worst_of)
    if not answers.has_estimate:
        return _CANNOT_TELL
    rows = [row for row in claim.rows if replace(row.rival.variant, with_duds=False, scattered=False) == alternative]
    standings = {row.rival.why for row in rows}
    if any(row.counted for row in rows):
        return f"fit an alternative as well or better{_ALLOWED_FOR}"
    if WhyCounted.SET_ASIDE in standings:
        return f"not weighed{_SET_ASIDE}"
    if standings & {WhyCounted.BEHIND, WhyCounted.NO_BETTER}:
        return "favour no alternative"
    return _CANNOT_TELL if rows else _NOT_TESTED


def _of_pooled_levels(answers: Analysis, claim: LowestClaim, column: str) -> str:
    for finding in answers.findings():
        if isinstance(finding, Pooled) and finding.column == column and finding.pvalue is not None:
            return f"do not contradict it ({formats.p_equals(finding.pvalue)})"
        if isinstance(finding, LevelsDiffer) and finding.column == column:
            is_counted = any(row.rival.variant.worst_of == column for row in claim.counted)
            return f"contradict it ({formats.p_equals(finding.pvalue)}){_ALLOWED_FOR if is_counted else ''}"
    return _CANNOT_TELL
