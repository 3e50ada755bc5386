"""The sections of a review, which the HTML report and the workbook both present."""

from collections.abc import Sequence
from dataclasses import dataclass

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.entry import Results
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.no_failures import Demonstration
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
from oneshot_core.presentation.cautions import exclusion_text, worded
from oneshot_core.presentation.command import SAVED_COMMAND, command
from oneshot_core.presentation.table import ResultTable
from oneshot_core.version import __version__


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[ResultTable] = ()
    cautions: Sequence[str] = ()


def conclusion(answers: Results) -> list[str]:
    sentences = [answer.headline(answers) if isinstance(answers, Analysis) else no_failures.headline(answers)]
    if answers.verdict:
        sentences.append(requirement.requirement_verdict(answers, answers.verdict))
    return sentences


def review_sections(source: Source, settings: Settings, outcome: Results | NoEstimateError) -> list[Section]:
    """Data that allow no estimate still get a review, of the cause and of what can be said."""
    if isinstance(outcome, NoEstimateError):
        results = [_refusal(source, settings, outcome)]
    else:
        results = _results(outcome) if isinstance(outcome, Analysis) else _demonstration(outcome)
        results[1:1] = [_levels(outcome), _assumptions(outcome)]
    summary = groups.data_summary(source.data, settings.excluded)
    sections = [
        *results,
        Section(
            "Data",
            [summary, groups.counts_sentence(source.data), source.credit],
            [groups.data_table(source.data, settings.excluded)],
        ),
        Section("To reproduce", tables=[_provenance(source, settings)]),
    ]
    trimmed = (
        Section(s.title, [p for p in s.paragraphs if p], [t for t in s.tables if t.rows], s.cautions) for s in sections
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
    return [
        Section(
            "Conclusion",
            conclusion(analysis),
            [answer.answer_table(analysis)],
            [c.text for c in worded(analysis.findings(), design)],
        ),
        Section(
            "Model and estimates", [answer.model_sentence(analysis), *about_beta], [answer.parameter_table(analysis)]
        ),
        Section("Intervals", tables=[interval_methods.intervals_table(analysis, analysis.estimable.values())]),
        Section("Tests", tables=[hypotheses.tests_table(analysis)]),
        Section("Model checks", [groups.check_sentence(analysis)], check_tables),
        Section("Influence", influence, [left_out.left_out_table(analysis, lead, each)]),
        Section("Life and stress", [models.stress_sentence(analysis)], stress_tables),
        Section("Other models", [verdict], [models.comparison_table(analysis, lead, compared)]),
    ]


def _demonstration(demonstration: Demonstration) -> list[Section]:
    design, level = demonstration.design, demonstration.settings.level
    cautions = [caution.text for caution in worded(demonstration.findings(), design)]
    return [
        Section("Conclusion", conclusion(demonstration), [no_failures.bounds_table(demonstration)], cautions),
        Section(
            "Model", [no_failures.method_sentence(demonstration)], [answer.exact_bounds_table(design.source, level)]
        ),
    ]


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
