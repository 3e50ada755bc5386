"""`oneshot fit`: analyse one file."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from oneshot_core.analysis import saved
from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError, NoEstimateError
from oneshot_core.commands.files import open_file, write_file
from oneshot_core.commands.fit_arguments import add_arguments, read_options, set_aside_names, settings_from
from oneshot_core.commands.terminal import as_text
from oneshot_core.model.specification import AUTO
from oneshot_core.presentation import answer, beta_choice, groups, hypotheses, interval_methods, views, weighed
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.advice import advice_lines
from oneshot_core.presentation.document import Block, Findings
from oneshot_core.presentation.exports.json_results import fit_json
from oneshot_core.presentation.exports.records import Outcome
from oneshot_core.presentation.storage import log_sentence, profile_sentence, profile_table


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    source, base = open_file(arguments.file, read_options(arguments))
    settings = settings_from(arguments, source.data, base, one_sided=False)
    try:
        analysis = analyse(source.data, settings, recommended_beta=arguments.beta == AUTO)
    except NoEstimateError as refusal:
        write_outputs(arguments, source, settings, refusal)
        raise explained(refusal, source, settings) from None
    analysis.claimant.require_may_set_aside(set_aside_names(arguments))
    write_outputs(arguments, source, replace(settings, beta=analysis.settings.beta), analysis)
    print(fit_json(analysis, source.saved_note) if arguments.json else _text(source, analysis, arguments.beta == AUTO))
    return 0


def explained(refusal: NoEstimateError, source: Source, settings: Settings) -> NoEstimateError:
    """With any exact bounds, and with how the file was read, since a misreading is a common cause."""
    told = answer.with_exact_bounds(refusal, without_lines(source.data, settings.excluded), settings.confidence)
    lines = [str(told), groups.columns_sentence(source), *source.data.notes]
    if refusal.cause not in {"no_ageing", "one_level"}:
        lines.append("A claim needs no estimate: `oneshot claim` gives it.")
    return NoEstimateError("\n".join(filter(None, lines)), told.cause, told.remedies, told.offers)


def write_outputs(arguments: argparse.Namespace, source: Source, settings: Settings, outcome: Outcome) -> None:
    for path in arguments.report:
        write_file(path, _report(path, source, settings, outcome), arguments.file)
    if arguments.save:
        write_file(arguments.save, saved.save_analysis(source, settings, outcome), arguments.file)


def _report(path: Path, source: Source, settings: Settings, outcome: Outcome) -> bytes:
    # Plotly, Jinja2 and XlsxWriter would slow down every run that writes no report.
    from oneshot_core.presentation.exports.report import html_report
    from oneshot_core.presentation.exports.workbook import excel_workbook

    writers = {".html": html_report, ".htm": html_report, "": html_report, ".xlsx": excel_workbook}
    if path.suffix.lower() not in writers:
        raise InputError(f"“{path}” must end in .html or .xlsx. For a PDF, print the HTML report from a browser.")
    return writers[path.suffix.lower()](source, settings, outcome)


def _text(source: Source, results: Analysis, explain_beta: bool) -> str:
    design, claim, settings = results.design, results.claim, results.settings
    counted = design.source.take(design.counted)
    opening = [f"{source.title}: {groups.data_summary(counted)}", groups.columns_sentence(source), source.saved_note]
    opening.append(answer.model_sentence(results) if results.has_estimate else answer.bounds_sentence(results))
    if explain_beta and results.has_estimate:
        opening.append(beta_choice.recommendation(results.study.path))
    about = [*claims.conclusion(results), claims.service_life_sentence(results)]
    if claim:
        about += [weighed.allows_for_sentence(claim), weighed.rests_on_sentence(claim)]
        about += weighed.set_aside_sentences(claim.claimant, results.settings.set_aside)
    return as_text(
        opening,
        [*about, Findings(results.findings_beside_claim(), design)],
        advice_lines(results),
        [log_sentence(settings.use), profile_sentence(results), profile_table(results)],
        views.levels(results),
        _fit_details(results) if results.has_estimate else [answer.bounds_table(results)],
        [
            "" if results.knows_use else "Give --use COLUMN=VALUE for each stress to get lives and reliability.",
            "" if settings.time else "Give --time T to get the reliability at a mission time.",
        ],
    )


def _fit_details(analysis: Analysis) -> Iterator[Block]:
    tested, quantities = analysis.requirement_test, analysis.quantities or analysis.estimable
    yield answer.failure_rate_sentence(analysis)
    yield from views.claim_basis(analysis.claim, with_names=True) if analysis.claim else ()
    yield f"{answer.headline(analysis)} {hypotheses.own_test_sentence(analysis, tested) if tested else ''}".strip()
    yield from (answer.parameter_table(analysis), interval_methods.intervals_table(analysis, quantities.values()))
    yield from (hypotheses.tests_table(analysis), groups.check_sentence(analysis))
    # What bears on the estimate alone.
    beside = {finding.code for finding in analysis.findings_beside_claim() if finding.remedies}
    yield Findings([each for each in analysis.findings() if each.remedies and each.code not in beside], analysis.design)
