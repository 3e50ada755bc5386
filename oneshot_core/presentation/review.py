"""The sections of a review, which the HTML report and the workbook both present."""

from collections.abc import Sequence
from dataclasses import dataclass

from oneshot_core.errors import NoEstimateError
from oneshot_core.presentation import answer, beta_choice, groups, hypotheses, intervals, left_out, models, requirement
from oneshot_core.presentation.analysis import Analysis, without_lines
from oneshot_core.presentation.cautions import cautions, exclusion_text
from oneshot_core.presentation.settings import Settings
from oneshot_core.presentation.source import SAVED_NAME, Source, command
from oneshot_core.presentation.table import ResultTable
from oneshot_core.version import __version__


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[ResultTable] = ()
    cautions: Sequence[str] = ()


def conclusion(analysis: Analysis) -> list[str]:
    sentences = [answer.headline(analysis)]
    if result := requirement.requirement_result(analysis):
        sentences.append(requirement.requirement_verdict(analysis, result))
    return sentences


def review_sections(source: Source, settings: Settings, outcome: Analysis | NoEstimateError) -> list[Section]:
    """Data that allow no estimate still get a review, of the cause and of what can be said."""
    findings = _findings(outcome) if isinstance(outcome, Analysis) else [_refusal(source, settings, outcome)]
    summary = groups.data_summary(source.data, settings.excluded)
    sections = [
        *findings,
        Section("Data", [summary, source.credit], [groups.data_table(source.data, settings.excluded)]),
        Section("To reproduce", tables=[_provenance(source, settings)]),
    ]
    trimmed = (
        Section(s.title, [p for p in s.paragraphs if p], [t for t in s.tables if t.rows], s.cautions) for s in sections
    )
    return [section for section in trimmed if section.paragraphs or section.tables]


def _findings(analysis: Analysis) -> list[Section]:
    design, study, settings = analysis.design, analysis.study, analysis.settings
    lead = analysis.lead
    shown = left_out.shown_groups(analysis, lead)
    each = [
        left_out.without_each(fit, lead, shown, settings.level, settings.one_sided)
        for fit in left_out.compared_fits(analysis)
    ]
    weakest, compared = left_out.weakest_bound_sentence(design, lead, each[-1]), models.compare(analysis, lead)
    stress_tables = [models.constants_table(analysis)]
    if analysis.knows_use and design.n_life > 1:
        stress_tables.append(models.acceleration_table(analysis))
    about_beta = [beta_choice.why_beta(analysis), beta_choice.path_sentence(study.path, lead)]
    check_tables = [groups.goodness_table(study.checks), groups.fitted_table(analysis)]
    influence = [left_out.influence_sentence(design, lead, each), weakest]
    verdict = models.comparison_sentence(analysis, lead, compared)
    return [
        Section(
            "Conclusion", conclusion(analysis), [answer.answer_table(analysis)], [c.text for c in cautions(analysis)]
        ),
        Section(
            "Model and estimates", [answer.model_sentence(analysis), *about_beta], [answer.parameter_table(analysis)]
        ),
        Section("Intervals", tables=[intervals.intervals_table(analysis, intervals.choosable(analysis))]),
        Section("Tests", tables=[hypotheses.tests_table(analysis)]),
        Section("Model checks", [groups.check_sentence(study.checks)], check_tables),
        Section("Influence", influence, [left_out.left_out_table(analysis, lead, each)]),
        Section("Life and stress", [models.stress_sentence(analysis)], stress_tables),
        Section("Other models", [verdict], [models.comparison_table(analysis, lead, compared)]),
    ]


def _refusal(source: Source, settings: Settings, refusal: NoEstimateError) -> Section:
    data, excluded = source.data, settings.excluded
    notes = [*data.notes, *([exclusion_text(data, excluded)] if excluded else [])]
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
    note = "The command reads the saved analysis, so keep that file with this report." * repeat.endswith(SAVED_NAME)
    return ResultTable("To reproduce", ["Item", "Value"], rows, note)
