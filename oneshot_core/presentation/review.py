"""The sections of a review, which the HTML report and the workbook both present."""

from collections.abc import Sequence
from dataclasses import dataclass

from oneshot_core.inference.quantities import Parameter
from oneshot_core.presentation import answer, beta_choice, groups, hypotheses, influence, intervals, models
from oneshot_core.presentation.analysis import Analysis
from oneshot_core.presentation.cautions import cautions
from oneshot_core.presentation.source import Source, command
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
    if result := hypotheses.requirement_result(analysis):
        sentences.append(hypotheses.requirement_verdict(analysis, result))
    return sentences


def review_sections(source: Source, analysis: Analysis) -> list[Section]:
    design, study, settings = analysis.design, analysis.study, analysis.settings
    quantities = list(analysis.quantities.values())
    lead = quantities[0] if quantities else Parameter(design.names[0])
    shown = tuple(influence.shown_groups(analysis, lead).tolist())
    left_out = [influence.left_out(fit, lead, shown) for fit in influence.compared_fits(analysis)]
    compared, tests = models.compare(analysis, lead), hypotheses.tests_table(analysis)
    stress_tables = [models.constants_table(analysis)]
    if analysis.knows_use and design.n_life > 1:
        stress_tables.append(models.acceleration_table(analysis))
    sections = [
        Section(
            "Conclusion",
            conclusion(analysis),
            [answer.answer_table(analysis)],
            [c.text for c in cautions(analysis)],
        ),
        Section(
            "Model and estimates",
            [
                answer.model_sentence(analysis),
                beta_choice.why_beta(analysis),
                beta_choice.path_sentence(study.path, lead),
            ],
            [answer.parameter_table(analysis)],
        ),
        Section("Intervals", tables=[intervals.intervals_table(analysis, intervals.choosable(analysis))]),
        Section("Tests", tables=[tests]),
        Section(
            "Model checks",
            [groups.check_sentence(study.checks)],
            [groups.goodness_table(study.checks), groups.fitted_table(analysis)],
        ),
        Section(
            "Influence",
            [influence.influence_sentence(design, lead, left_out)],
            [influence.left_out_table(design, lead, left_out)],
        ),
        Section("Life and stress", [models.stress_sentence(analysis)], stress_tables),
        Section(
            "Other models",
            [models.comparison_sentence(analysis, lead, compared)],
            [models.comparison_table(analysis, lead, compared)],
        ),
        Section(
            "Data",
            [groups.data_summary(study.data), source.credit],
            [groups.data_table(study.data, settings.excluded)],
        ),
        Section("To reproduce", tables=[_provenance(source, analysis)]),
    ]
    trimmed = (
        Section(s.title, [p for p in s.paragraphs if p], [t for t in s.tables if t.rows], s.cautions) for s in sections
    )
    return [section for section in trimmed if section.paragraphs or section.tables]


def _provenance(source: Source, analysis: Analysis) -> ResultTable:
    rows = [
        ["Data set", source.name],
        ["OneShot version", __version__],
        ["SHA-256 of the groups", source.data.digest],
        ["Command", command(source, analysis.settings)],
    ]
    note = (
        ""
        if source.is_file and not analysis.settings.constraints
        else "The command reads the saved analysis, so keep that file with this report."
    )
    return ResultTable("To reproduce", ["Item", "Value"], rows, note)
