"""The whole review of a test of either kind, which the HTML report and the workbook both present."""

from dataclasses import replace
from functools import partial

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import NoEstimateError, quote
from oneshot_core.presentation import answer, formats, groups, views
from oneshot_core.presentation.command import command, saved_command
from oneshot_core.presentation.document import Block, Chart, Document, Note, Section, Verdict
from oneshot_core.presentation.exports.records import Outcome, changes_sentence, record
from oneshot_core.presentation.figures.fit import fitted_figure, observed_figure
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.presentation.threshold import views as threshold_views
from oneshot_core.presentation.threshold.figures import shots_figure
from oneshot_core.version import __version__


def review_of(source: Source, settings: Settings, outcome: Outcome) -> Document:
    if isinstance(outcome, NoEstimateError):
        found = _refused(source, settings, outcome)
    elif isinstance(outcome, Analysis):
        found = views.review(outcome, settings.appendix)
    else:
        found = threshold_views.review(outcome, settings.appendix)
    body = [
        Section("The test and its record", [*record(source, settings, outcome), _chart(source, settings, outcome)]),
        *found.body,
        Section("To reproduce", [_provenance(source, settings)]),
        Section("Data", [groups.data_table(source.data, settings.excluded)]),
    ]
    statement = list(filter(None, [*found.statement, changes_sentence(source, settings, outcome)]))
    return replace(found, statement=statement, body=body, appendix=[each for each in found.appendix if each.blocks])


def fields_table(settings: Settings) -> ResultTable:
    rows: list[list[Cell]] = [[option.help, settings.get(option.name).strip()] for option in REPORT_OPTIONS]
    return ResultTable("About this report", ["Field", "Text"], [row for row in rows if row[1]])


def _refused(source: Source, settings: Settings, refusal: NoEstimateError) -> Document:
    """Data that allow no estimate still get a review, of the cause and of what can be said."""
    data = source.data
    front: list[Block] = [f"Caution: {note}" for note in data.notes if note not in data.quiet_notes]
    if data.axis.is_stimulus:
        statement = ["The test shows no all-fire level and no no-fire level.", str(refusal)]
        return Document(Verdict.NO_CLAIM, statement, front=front)
    front += [Note(f"The levels of {quote(column.name)} are pooled.") for column in data.pooled_columns]
    statement = ["No lifetime model can be estimated.", str(refusal)]
    if settings.required is not None:
        statement.append(f"The requirement of {formats.given(settings.required)} is not demonstrated.")
    bounds = answer.exact_bounds_table(without_lines(data, settings.excluded), settings.confidence)
    return Document(Verdict.NO_CLAIM, statement, front=front, body=[Section("Without a model", [bounds])])


def _chart(source: Source, settings: Settings, outcome: Outcome) -> Chart:
    data = without_lines(source.data, settings.excluded)
    if isinstance(outcome, Analysis) and outcome.has_estimate:
        return Chart("Observed shares and fitted curves", partial(fitted_figure, outcome, outcome.claim))
    if data.axis.is_stimulus:
        return Chart("The shots", partial(shots_figure, data))
    return Chart("Observed shares", partial(observed_figure, data))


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
