"""The sections of a review, which the HTML report and the workbook both present."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.entry import Results
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.sensitivity import sensitivities
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.errors import NoEstimateError
from oneshot_core.phrases import quote
from oneshot_core.presentation import (
    answer,
    assumptions,
    beta_choice,
    groups,
    hypotheses,
    interval_methods,
    left_out,
    levels,
    models,
    no_failures,
    requirement,
)
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.cautions import exclusion_text, worded
from oneshot_core.presentation.command import SAVED_COMMAND, command
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.version import __version__


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[ResultTable] = ()
    cautions: Sequence[str] = ()
    # Sentences in plainer type, after the paragraphs.
    details: Sequence[str] = ()
    in_appendix: bool = False


def conclusion(answers: Results) -> list[str]:
    """The claim, and the verdict on any requirement."""
    if isinstance(answers, Demonstration):
        sentences = [no_failures.headline(answers)]
    else:
        sentences = [claims.claim_sentence(answers, answers.claim) if answers.claim else answer.headline(answers)]
    if answers.verdict:
        sentences.append(requirement.requirement_verdict(answers, answers.verdict))
    return sentences


def about_the_claim(answers: Results) -> list[str]:
    claim, sentences = answers.claim, [claims.service_life_sentence(answers)]
    if claim and isinstance(answers, Analysis):
        cause, left_out = claims.cause_sentence(answers, claim), claims.left_out_sentence(claim)
        trusted = claims.assumed_away_sentence(answers, claim)
        sentences = [cause, *claims.set_aside_sentences(answers, claim), trusted, left_out, *sentences]
    return [sentence for sentence in sentences if sentence]


def report_fields(settings: Settings) -> ResultTable:
    rows: list[list[Cell]] = [[option.help, settings.get(option.name)] for option in REPORT_OPTIONS]
    return ResultTable("About this report", ["Item", "Value"], [row for row in rows if row[1]])


def review_sections(source: Source, settings: Settings, outcome: Results | NoEstimateError) -> list[Section]:
    """Data that allow no estimate still get a review, of the cause and of what can be said."""
    if isinstance(outcome, NoEstimateError):
        results = [_refusal(source, settings, outcome)]
    else:
        results = _results(outcome) if isinstance(outcome, Analysis) else _demonstration(outcome)
        results[1:1] = [Section("Assumptions", claims.assumptions(outcome)), _levels(outcome), _assumptions(outcome)]
    summary = groups.data_summary(source.data, settings.excluded)
    sections = [
        *results,
        Section(
            "Data",
            [summary, groups.counts_sentence(source.data), source.credit],
            [groups.data_table(source.data, settings.excluded)],
        ),
        Section("To reproduce", tables=[_provenance(source, settings)], in_appendix=True),
    ]
    trimmed = (
        replace(each, paragraphs=[p for p in each.paragraphs if p], tables=[t for t in each.tables if t.rows])
        for each in sorted(sections, key=lambda section: section.in_appendix)
    )
    return [section for section in trimmed if section.paragraphs or section.tables]


def _results(analysis: Analysis) -> list[Section]:
    design, study = analysis.design, analysis.study
    lead = analysis.lead
    each = analysis.left_out(lead)
    weakest, compared = left_out.weakest_bound_sentence(design, lead, each[-1]), analysis.compare_models(lead)
    stress_tables = [models.constants_table(analysis)]
    if analysis.knows_use and design.stresses:
        stress_tables.append(models.acceleration_table(analysis))
    about_beta = [beta_choice.why_beta(analysis), beta_choice.path_sentence(study.path, lead)]
    check_tables = [groups.goodness_table(study.checks), groups.fitted_table(analysis)]
    influence = [left_out.influence_sentence(design, lead, each), weakest]
    verdict = models.comparison_sentence(analysis, lead, compared)
    own_test = [requirement.own_test_sentence(analysis, analysis.verdict)] if analysis.verdict else []
    return [
        Section(
            "Conclusion",
            conclusion(analysis),
            [],
            *_cautions_and_details(analysis),
        ),
        Section(
            "Readings of the data", tables=[claims.readings_table(analysis, analysis.claim)] if analysis.claim else []
        ),
        Section(
            "Model and estimates",
            [answer.headline(analysis), *about_beta],
            [answer.answer_table(analysis), answer.parameter_table(analysis)],
        ),
        Section(
            "Intervals",
            tables=[interval_methods.intervals_table(analysis, analysis.estimable.values())],
            in_appendix=True,
        ),
        Section("Tests", own_test, [hypotheses.tests_table(analysis)], in_appendix=True),
        Section("Model checks", [groups.check_sentence(analysis)], check_tables),
        Section("Influence", influence, [left_out.left_out_table(analysis, lead, each)]),
        Section("Life and stress", [models.stress_sentence(analysis)], stress_tables),
        Section("Other models", [verdict], [models.comparison_table(analysis, lead, compared)], in_appendix=True),
    ]


def _demonstration(demonstration: Demonstration) -> list[Section]:
    design, level = demonstration.design, demonstration.settings.level
    return [
        Section(
            "Conclusion",
            conclusion(demonstration),
            [no_failures.bounds_table(demonstration)],
            *_cautions_and_details(demonstration),
        ),
        Section(
            "Model", [no_failures.method_sentence(demonstration)], [answer.exact_bounds_table(design.source, level)]
        ),
    ]


def _cautions_and_details(results: Results) -> tuple[list[str], list[str]]:
    found = worded(results.findings_beside_claim(), results.design)
    notes = [each.text for each in found if not each.serious]
    return [each.text for each in found if each.serious], [*about_the_claim(results), *notes]


def _levels(results: Results) -> Section:
    comparisons = compare_levels(results)
    sentences = [levels.levels_sentence(results, comparison) for comparison in comparisons]
    return Section("Levels", sentences, [levels.levels_table(results, comparison) for comparison in comparisons])


def _assumptions(results: Results) -> Section:
    found, lead = sensitivities(results), results.lead
    sentences = [assumptions.sensitivity_sentence(lead, each) for each in found]
    return Section("Assumed values", sentences, [assumptions.sensitivity_table(results.design, lead, found)])


def _refusal(source: Source, settings: Settings, refusal: NoEstimateError) -> Section:
    data, excluded = source.data, settings.excluded
    notes = [*data.notes, *([exclusion_text(data, excluded)] if excluded else [])]
    notes += [f"The levels of {quote(column.name)} are pooled." for column in data.pooled_columns]
    bounds = answer.exact_bounds_table(without_lines(data, excluded), settings.level)
    return Section("Conclusion", [f"No lifetime model can be estimated. {refusal}"], [bounds], notes)


def _provenance(source: Source, settings: Settings) -> ResultTable:
    repeat = command(source, settings)
    rows = [
        ["Data set", source.title],
        ["OneShot version", __version__],
        ["SHA-256 of the groups", source.data.digest],
        ["Command", repeat],
    ]
    note = "The command reads the saved analysis, so keep that file with this report."
    return ResultTable("To reproduce", ["Item", "Value"], rows, note if repeat == SAVED_COMMAND else "")
