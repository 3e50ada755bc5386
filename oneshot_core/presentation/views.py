"""What the pages and the report show of a life test."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.curves import lower_bounds_across
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import sentence_case
from oneshot_core.claims.claim import Claim
from oneshot_core.diagnostics import findings as said
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.presentation import (
    answer,
    beta_choice,
    formats,
    groups,
    hypotheses,
    labels,
    left_out,
    models,
    weighed,
)
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.assumption_words import assumption_text
from oneshot_core.presentation.document import Block, Chart, Document, Findings, Note, Section, Verdict
from oneshot_core.presentation.figures import beta, bounds, checks
from oneshot_core.presentation.figures.claim import claim_figure, claim_over_time_figure
from oneshot_core.presentation.figures.models import life_stress_figure
from oneshot_core.presentation.interval_methods import intervals_table
from oneshot_core.presentation.levels import levels_sentence, levels_table
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.presentation.tiles import tiles

# Notes that say where the claim holds. The others are for the section on its basis.
_ON_THE_FRONT = (said.Extrapolation, said.WorstLevel, said.ConstantStress, said.UntestedStress)
# Notes that the record and the assumptions give in full.
_SAID_ELSEWHERE = (said.Excluded, said.ReadingNote, said.Assumed)
_LONGEST_SOURCE = 90


def levels(results: Analysis) -> Iterator[Block]:
    for comparison in compare_levels(results):
        yield Chart(f"By {comparison.factor.title}", partial(bounds.levels_figure, results, comparison))
        yield levels_sentence(results, comparison)
        yield levels_table(results, comparison)


def probability_plot(analysis: Analysis) -> Iterator[Block]:
    yield Chart("Probability plot", partial(checks.probability_plot, analysis))
    yield Note(
        "Bars are exact binomial intervals. An arrow marks a group in which none or all failed, at its one bound."
    )
    yield groups.check_sentence(analysis)


def residuals(analysis: Analysis) -> Iterator[Block]:
    yield Chart("Residuals by group", partial(checks.residual_figure, analysis))
    yield Note("Outliers are judged from the robust reference fit, allowing for the number of groups.")
    yield groups.fitted_table(analysis)
    yield groups.goodness_table(analysis.study.checks)


def claim_basis(claim: Claim, with_names: bool = False) -> Iterator[Block]:
    """The one place for the claim under other assumptions and other models."""
    yield weighed.assumptions_table(claim, with_names)
    yield weighed.models_table(claim, with_names)


def bounds_alone(results: Analysis) -> Iterator[Block]:
    yield answer.bounds_table(results)
    yield answer.exact_bounds_table(results.design.source, results.settings.confidence)


def review(answers: Analysis, with_appendix: bool) -> Document:
    """The page that is signed quotes no other bound than the claim."""
    claim = answers.claim
    found = Findings(list(map(_without_rival_bounds, answers.findings_beside_claim())), answers.design)
    cautions, notes = found.only(lambda each: each.serious), found.only(lambda each: not each.serious)
    where = notes.only(lambda each: isinstance(each, _ON_THE_FRONT))
    model = answer.bounds_sentence(answers) if answers.has_only_bounds else answer.model_sentence(answers)
    basis: list[Block] = [
        f"The chosen model: {model} {groups.check_sentence(answers) if answers.has_estimate else ''}".strip(),
        notes.only(lambda each: not isinstance(each, _ON_THE_FRONT + _SAID_ELSEWHERE)),
    ]
    appendix = list(_appendix(answers)) if with_appendix and not answers.refusal else []
    if claim is None:
        body = [Section("The model", basis)]
        return Document(Verdict.NO_CLAIM, claims.conclusion(answers), (), None, [cautions, where], body, appendix)
    basis = [
        weighed.allows_for_sentence(claim),
        claims.left_out_sentence(claim),
        *basis,
        *claim_basis(claim),
        Chart("The claim among the models", partial(claim_figure, answers, claim)),
    ]
    lacks_mission = claim.met is None and answers.settings.required is not None
    return Document(
        Verdict.NO_MISSION if lacks_mission else Verdict.of(claim.met, bool(answers.provisos_of(claim))),
        [*claims.conclusion(answers), claims.service_life_sentence(answers), claims.turning_sentence(claim)],
        [tile for tile in tiles(answers) if tile.says_something],
        _exact(answers, claim),
        [
            cautions,
            Chart("", partial(claim_over_time_figure, answers)),
            _assumed(answers, claim),
            Note(models.acceleration_sentence(answers)),
            where,
        ],
        [Section("Behind the claim", basis)],
        appendix,
    )


def _without_rival_bounds(finding: Finding) -> Finding:
    if isinstance(finding, said.DudsExplain):
        return replace(finding, lows=None)
    return replace(finding, worst=None) if isinstance(finding, said.LevelsDiffer) else finding


def _exact(answers: Analysis, claim: Claim) -> ResultTable:
    name = labels.quantity_label(answers.design, claim.quantity)
    rows: list[list[Cell]] = [[name, answer.low_cell(claim.quantity, claim.lower_bound)]]
    if life := answers.service_life_claim:
        age = answer.low_cell(life.quantity, life.lower_bound) if answers.has_service_life else "none"
        rows.append([labels.with_unit("Service life", answers.unit.name), age])
    return ResultTable("The claim", ["Quantity", "At least"], rows)


def _assumed(answers: Analysis, claim: Claim) -> ResultTable:
    """With no figure for the claim under an alternative, which would be a rival answer beside the verdict."""
    claimant, rows = claim.claimant, list[list[Cell]]()
    for each in claimant.assumptions:
        text, judgement = assumption_text(claimant.design, each.alternative), weighed.judgement_text(each)
        if each.alternative.freed and (source := answers.settings.sources.get(each.alternative.freed.name)):
            text += f" (source: {formats.shortened(source, _LONGEST_SOURCE)})"
        if each in claimant.contradicted:
            counts = claimant.gives_up(each)
            judgement += "; the claim allows for that" if counts else "; the analyst set the alternative aside"
        rows.append([sentence_case(text), sentence_case(judgement)])
    rows += [[text.removesuffix("."), "Cannot check it"] for text in claims.taken_on_trust(answers)]
    return ResultTable("Assumptions", ["The claim assumes", "The data"], rows)


def _appendix(analysis: Analysis) -> Iterator[Section]:
    """The chosen model on its own, for a reader who checks the analysis."""
    yield Section("Model and estimates", _estimates(analysis) if analysis.has_estimate else bounds_alone(analysis))
    yield Section("Levels", levels(analysis))
    if not analysis.has_estimate:
        return
    design, lead, claim = analysis.design, analysis.lead, analysis.claim
    yield Section("Model checks", [*probability_plot(analysis), *residuals(analysis)])
    # The only bounds are the claim's, so that the worst with a group left out has one value in the report.
    table = left_out.claim_left_out_table(design, lead, claim.without_each) if claim and claim.without_each else ""
    yield Section("Influence", [left_out.influence_sentence(design, lead, analysis.left_out(lead)), table])
    stress: list[Block] = [models.stress_sentence(analysis), models.constants_table(analysis)]
    if analysis.knows_use and design.stresses:
        stress.append(models.acceleration_table(analysis))
        names = design.data.stress_names
        stress += [Chart(f"Life against {name}", partial(life_stress_figure, analysis, name)) for name in names]
    yield Section("Life and stress", stress)
    yield Section("Intervals", [intervals_table(analysis, analysis.estimable.values())])
    tested = analysis.requirement_test if analysis.mission.reliability else None
    own_test = hypotheses.own_test_sentence(analysis, tested) if tested else ""
    yield Section("Tests", [own_test, hypotheses.tests_table(analysis)])


def _estimates(analysis: Analysis) -> Iterator[Block]:
    path, lead, confidence = analysis.study.path, analysis.lead, analysis.settings.confidence
    yield from (answer.headline(analysis), beta_choice.why_beta(analysis), beta_choice.path_sentence(path, lead))
    yield from (answer.answer_table(analysis), answer.parameter_table(analysis))
    if analysis.knows_use:
        yield Chart("Reliability over time", partial(bounds.reliability_figure, analysis, analysis.claim))
    yield Chart("Across β", lambda: beta.trade_off_figure(analysis, lower_bounds_across(path, lead, confidence)))
