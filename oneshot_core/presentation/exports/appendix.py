"""The report's appendix: the chosen model on its own, for a reader who checks the analysis."""

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.results import Analysis
from oneshot_core.presentation import (
    answer,
    beta_choice,
    groups,
    hypotheses,
    interval_methods,
    left_out,
    levels,
    models,
    no_failures,
)
from oneshot_core.presentation.exports.section import Outcome, Section

MODEL, CHECKS, LIFE, LEVELS = "Model and estimates", "Model checks", "Life and stress", "Levels"


def appendix_sections(outcome: Outcome) -> list[Section]:
    """There are none without an estimate or a bound of the chosen model's own."""
    if not isinstance(outcome, Analysis) or outcome.refusal:
        return []
    first, *others = _of_a_fit(outcome) if outcome.has_estimate else [_of_bounds_alone(outcome)]
    return [section for section in (first, _levels(outcome), *others) if section]


def _of_a_fit(analysis: Analysis) -> list[Section]:
    study, lead = analysis.study, analysis.lead
    about_beta = [beta_choice.why_beta(analysis), beta_choice.path_sentence(study.path, lead)]
    stress_tables = [models.constants_table(analysis)]
    if analysis.knows_use and analysis.design.stresses:
        stress_tables.append(models.acceleration_table(analysis))
    tested = analysis.requirement_test if analysis.mission.reliability else None
    own_test = hypotheses.own_test_sentence(analysis, tested) if tested else ""
    return [
        Section(
            MODEL,
            [answer.headline(analysis), *about_beta],
            [answer.answer_table(analysis), answer.parameter_table(analysis)],
        ),
        Section(
            CHECKS,
            [groups.check_sentence(analysis)],
            [groups.goodness_table(study.checks), groups.fitted_table(analysis)],
        ),
        _influence(analysis),
        Section(LIFE, [models.stress_sentence(analysis)], stress_tables),
        Section("Intervals", tables=[interval_methods.intervals_table(analysis, analysis.estimable.values())]),
        Section("Tests", [own_test], [hypotheses.tests_table(analysis)]),
    ]


def _influence(analysis: Analysis) -> Section:
    """The only bounds are the claim's, so that the worst with a group left out has one value in the report."""
    design, lead, claim = analysis.design, analysis.lead, analysis.claim
    found = claim.without_each if claim else None
    tables = [left_out.claim_left_out_table(design, lead, found)] if found else []
    return Section("Influence", [left_out.influence_sentence(design, lead, analysis.left_out(lead))], tables)


def _of_bounds_alone(analysis: Analysis) -> Section:
    exact = answer.exact_bounds_table(analysis.design.source, analysis.settings.confidence)
    return Section(MODEL, tables=[no_failures.bounds_table(analysis), exact])


def _levels(results: Analysis) -> Section:
    comparisons = compare_levels(results)
    sentences = [levels.levels_sentence(results, comparison) for comparison in comparisons]
    return Section(LEVELS, sentences, [levels.levels_table(results, comparison) for comparison in comparisons])
