"""The sections of a review, which the HTML report and the workbook both present."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from oneshot_core.analysis.answers import Answers
from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.claim_alone import ClaimAlone
from oneshot_core.analysis.entry import Results
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.sensitivity import sensitivities
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.claims.lowest import LowestClaim
from oneshot_core.claims.weighed import WeighedClaim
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
    lowest,
    models,
    no_failures,
    requirement,
    weighed,
)
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.cautions import exclusion_text, worded
from oneshot_core.presentation.command import command, saved_command
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.version import __version__

Outcome = Results | ClaimAlone | NoEstimateError


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[ResultTable] = ()
    cautions: Sequence[str] = ()
    # Sentences in plainer type, after the paragraphs.
    details: Sequence[str] = ()
    in_appendix: bool = False


def about_the_claim(answers: Answers) -> list[str]:
    claim = answers.claim
    if claim is None:
        return []
    sentences = [claims.service_life_sentence(answers), claims.rule_sentence(claim)]
    if isinstance(claim, WeighedClaim):
        sentences.append(weighed.rests_on_sentence(claim))
    elif isinstance(claim, LowestClaim) and isinstance(answers, Analysis):
        sentences += [lowest.cause_sentence(answers, claim), lowest.assumed_away_sentence(answers, claim)]
        sentences.append(claims.left_out_sentence(claim))
    return [sentence for sentence in (*sentences, *claims.set_aside_sentences(answers, claim)) if sentence]


def claim_tables(answers: Answers, with_names: bool = False) -> list[ResultTable]:
    """The assumptions and the models behind the claim."""
    claim = answers.claim
    if claim is None or (isinstance(claim, LowestClaim) and not isinstance(answers, Analysis)):
        return []
    assumed = [weighed.assumptions_table(claim, with_names)] if isinstance(claim, WeighedClaim) else []
    return [table for table in (*assumed, claims.models_table(answers, claim, with_names)) if table.rows]


def report_fields(settings: Settings) -> ResultTable:
    rows: list[list[Cell]] = [[option.help, settings.get(option.name)] for option in REPORT_OPTIONS]
    return ResultTable("About this report", ["Item", "Value"], [row for row in rows if row[1]])


def review_sections(source: Source, settings: Settings, outcome: Outcome) -> list[Section]:
    """Data that allow no estimate still get a review, of the cause and of what can be said."""
    if isinstance(outcome, NoEstimateError):
        results = [_refusal(source, settings, outcome)]
    elif isinstance(outcome, ClaimAlone):
        results = [
            Section("Conclusion", claims.conclusion(outcome), [], *_cautions_and_details(outcome)),
            _trusted(outcome),
        ]
    else:
        results = _results(outcome) if isinstance(outcome, Analysis) else _demonstration(outcome)
        results[1:1] = [_trusted(outcome), _levels(outcome), _assumptions(outcome)]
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
    weakest = left_out.weakest_bound_sentence(lead, each[-1].bounds)
    stress_tables = [models.constants_table(analysis)]
    if analysis.knows_use and design.stresses:
        stress_tables.append(models.acceleration_table(analysis))
    about_beta = [beta_choice.why_beta(analysis), beta_choice.path_sentence(study.path, lead)]
    check_tables = [groups.goodness_table(study.checks), groups.fitted_table(analysis)]
    influence = [left_out.influence_sentence(design, lead, each), weakest]
    own_test = [requirement.own_test_sentence(analysis, analysis.verdict)] if analysis.verdict else []
    return [
        Section(
            "Conclusion",
            claims.conclusion(analysis),
            [],
            *_cautions_and_details(analysis),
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
    ]


def _demonstration(demonstration: Demonstration) -> list[Section]:
    design, level = demonstration.design, demonstration.settings.level
    return [
        Section(
            "Conclusion",
            claims.conclusion(demonstration),
            [no_failures.bounds_table(demonstration)],
            *_cautions_and_details(demonstration),
        ),
        Section(
            "Model", [no_failures.method_sentence(demonstration)], [answer.exact_bounds_table(design.source, level)]
        ),
    ]


def _trusted(answers: Answers) -> Section:
    return Section(
        "Assumptions", [*claims.taken_on_trust(answers), answer.model_sentence(answers)], claim_tables(answers)
    )


def _cautions_and_details(results: Answers) -> tuple[list[str], list[str]]:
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
    return ResultTable("To reproduce", ["Item", "Value"], rows, note if repeat == saved_command(settings) else "")
