"""The contents of a review, which the HTML report and the workbook both present."""

from dataclasses import dataclass

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.basics import NoEstimateError
from oneshot_core.presentation import answer, groups, no_failures, weighed
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.command import command, saved_command
from oneshot_core.presentation.exports import threshold_review
from oneshot_core.presentation.exports.appendix import appendix_sections
from oneshot_core.presentation.exports.front_page import FrontPage, front_page, other_notes
from oneshot_core.presentation.exports.records import record_section
from oneshot_core.presentation.exports.section import AnyOutcome, Outcome, Section
from oneshot_core.presentation.table import ResultTable
from oneshot_core.version import __version__


@dataclass(frozen=True)
class Review:
    """The report has `front` on page one, `record` and `data` on page two, and `basis` and `provenance` on three."""

    front: FrontPage
    record: Section
    data: Section
    basis: Section
    provenance: Section
    appendix: list[Section]


def review_of(source: Source, settings: Settings, outcome: AnyOutcome) -> Review:
    """Data that allow no estimate still get a review, of the cause and of what can be said."""
    if isinstance(outcome, ThresholdAnalysis) or (
        isinstance(outcome, NoEstimateError) and source.data.axis.is_stimulus
    ):
        front = threshold_review.front_page(source, settings, outcome)
        record, basis = threshold_review.record(source, settings), threshold_review.basis(outcome)
        appendix = threshold_review.appendix(outcome) if settings.appendix else []
    else:
        front = front_page(source, settings, outcome)
        record, basis = record_section(source, settings, outcome), _basis(outcome)
        appendix = appendix_sections(outcome) if settings.appendix else []
    data = Section("Data", tables=[groups.data_table(source.data, settings.excluded)])
    return Review(front, record, data, basis, Section("To reproduce", tables=[_provenance(source, settings)]), appendix)


def about_the_claim(answers: Analysis) -> list[str]:
    claim = answers.claim
    if claim is None:
        return []
    sentences = (
        claims.service_life_sentence(answers),
        weighed.allows_for_sentence(claim),
        weighed.rests_on_sentence(claim),
    )
    return [*filter(None, sentences), *weighed.set_aside_sentences(claim.claimant, claim.request.set_aside)]


def claim_tables(answers: Analysis, with_names: bool = False) -> list[ResultTable]:
    """The assumptions and the models behind the claim."""
    claim = answers.claim
    tables = (weighed.assumptions_table(claim, with_names), weighed.models_table(claim, with_names)) if claim else ()
    return [table for table in tables if table.rows]


def _basis(outcome: Outcome) -> Section:
    """The one place for the figures under other models and other assumptions."""
    if isinstance(outcome, NoEstimateError):
        return Section("")
    claim, tables = outcome.claim, claim_tables(outcome)
    paragraphs = [weighed.allows_for_sentence(claim), claims.left_out_sentence(claim)] if claim else []
    if outcome.has_only_bounds:
        paragraphs.append(f"The chosen model: {no_failures.method_sentence(outcome)}")
    else:
        check = groups.check_sentence(outcome) if outcome.has_estimate else ""
        paragraphs.append(f"The chosen model: {answer.model_sentence(outcome)} {check}")
    paragraphs = [text.strip() for text in (*paragraphs, *other_notes(outcome))]
    return Section("Behind the claim" if claim else "The model", paragraphs, tables)


def _provenance(source: Source, settings: Settings) -> ResultTable:
    repeat = command(source, settings)
    rows = [
        ["Data set", source.title],
        ["OneShot version", __version__],
        ["SHA-256 of the groups", source.data.digest],
        ["Command", repeat],
    ]
    note = "The command reads the saved analysis, so keep that file with this report."
    return ResultTable("To reproduce", ["Item", "Value"], rows, note if repeat == saved_command(source) else "")
