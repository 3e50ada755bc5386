"""The page that is signed: the verdict, the claim, its cautions and its assumptions. It quotes no other bound."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import NoEstimateError, quote
from oneshot_core.diagnostics import findings as said
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.presentation import answer, formats
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.cautions import worded
from oneshot_core.presentation.exports.assumed import assumed_table
from oneshot_core.presentation.exports.records import changes_sentence, impersonal
from oneshot_core.presentation.exports.section import Outcome
from oneshot_core.presentation.models import acceleration_sentence
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.presentation.tiles import Tile, tiles

# Notes that say where the claim holds. The others are for the page on its basis.
_ON_THE_FRONT = (said.Extrapolation, said.WorstLevel, said.ConstantStress, said.UntestedStress)
# Notes that the record and the assumptions give in full.
_SAID_ELSEWHERE = (said.Excluded, said.ReadingNote, said.Assumed)


class Verdict(Enum):
    """Each has a sign and words, so that colour is never the only cue."""

    MET = "✓", "Requirement met"
    PROVISIONAL = "!", "Requirement met, subject to cautions"
    NOT_MET = "✕", "Requirement not demonstrated"
    NO_REQUIREMENT = "–", "No verdict: no requirement was given"
    NO_MISSION = "–", "No verdict: no mission time was given"
    NO_CLAIM = "–", "No claim can be made"

    def __init__(self, sign: str, words: str) -> None:
        self.sign, self.words = sign, words


@dataclass(frozen=True)
class FrontPage:
    """`statement` leads with the claim. `table` has its assumptions, or what can be said with no model."""

    verdict: Verdict
    statement: Sequence[str]
    tiles: Sequence[Tile] = ()
    cautions: Sequence[str] = ()
    notes: Sequence[str] = ()
    table: ResultTable | None = None
    changes: str = ""


def front_page(source: Source, settings: Settings, outcome: Outcome) -> FrontPage:
    page = _refused(source, settings, outcome) if isinstance(outcome, NoEstimateError) else _answered(outcome)
    return replace(page, changes=changes_sentence(source, settings, outcome))


def fields_table(settings: Settings) -> ResultTable:
    rows: list[list[Cell]] = [[option.help, settings.get(option.name).strip()] for option in REPORT_OPTIONS]
    return ResultTable("About this report", ["Field", "Text"], [row for row in rows if row[1]])


def other_notes(answers: Analysis) -> list[str]:
    """The findings that are neither on the front page nor in the record."""
    found = [each for each in answers.findings_beside_claim() if not each.serious]
    return _texts(answers, [each for each in found if not isinstance(each, _ON_THE_FRONT + _SAID_ELSEWHERE)])


def _answered(answers: Analysis) -> FrontPage:
    claim, found = answers.claim, answers.findings_beside_claim()
    cautions = _texts(answers, [each for each in found if each.serious])
    notes = _texts(answers, [each for each in found if not each.serious and isinstance(each, _ON_THE_FRONT)])
    if claim is None:
        return FrontPage(Verdict.NO_CLAIM, claims.conclusion(answers), (), cautions, notes)
    shown = [tile for tile in tiles(answers) if tile.says_something]
    statement = [*claims.conclusion(answers), *filter(None, [claims.service_life_sentence(answers)])]
    notes = [*filter(None, [claims.turning_sentence(claim), acceleration_sentence(answers)]), *notes]
    return FrontPage(_verdict(answers), statement, shown, cautions, notes, assumed_table(answers, claim))


def _verdict(answers: Analysis) -> Verdict:
    claim = answers.claim
    assert claim is not None
    if claim.met is None:
        return Verdict.NO_REQUIREMENT if answers.settings.required is None else Verdict.NO_MISSION
    if not claim.met:
        return Verdict.NOT_MET
    return Verdict.PROVISIONAL if answers.provisos_of(claim) else Verdict.MET


def _refused(source: Source, settings: Settings, refusal: NoEstimateError) -> FrontPage:
    data = source.data
    cautions = [impersonal(note) for note in data.notes if note not in data.quiet_notes]
    notes = [f"The levels of {quote(column.name)} are pooled." for column in data.pooled_columns]
    statement = ["No lifetime model can be estimated.", impersonal(str(refusal))]
    if settings.required is not None:
        statement.append(f"The requirement of {formats.given(settings.required)} is not demonstrated.")
    bounds = answer.exact_bounds_table(without_lines(data, settings.excluded), settings.confidence)
    return FrontPage(Verdict.NO_CLAIM, statement, (), cautions, notes, bounds)


def _without_rival_bounds(finding: Finding) -> Finding:
    """The comparison of models has those bounds."""
    if isinstance(finding, said.DudsExplain):
        return replace(finding, lows=None)
    return replace(finding, worst=None) if isinstance(finding, said.LevelsDiffer) else finding


def _texts(answers: Analysis, findings: list[Finding]) -> list[str]:
    return [impersonal(each.text) for each in worded(map(_without_rival_bounds, findings), answers.design)]
