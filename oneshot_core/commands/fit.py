"""`oneshot fit`: analyse one file."""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from oneshot_core.analysis import saved
from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError, NoEstimateError
from oneshot_core.commands.files import open_file, write_file
from oneshot_core.commands.fit_arguments import add_arguments, read_options, set_aside_names, settings_from
from oneshot_core.commands.terminal import printable
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.model.specification import AUTO
from oneshot_core.presentation import (
    answer,
    beta_choice,
    groups,
    hypotheses,
    interval_methods,
    levels,
    no_failures,
)
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation.advice import advice_lines
from oneshot_core.presentation.cautions import worded
from oneshot_core.presentation.command import remedy_flags
from oneshot_core.presentation.exports import review
from oneshot_core.presentation.exports.json_results import fit_json
from oneshot_core.presentation.exports.section import AnyOutcome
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
    print(
        fit_json(analysis, source.saved_note)
        if arguments.json
        else printable(_text(source, analysis, arguments.beta == AUTO))
    )
    return 0


def explained(refusal: NoEstimateError, source: Source, settings: Settings) -> NoEstimateError:
    """With any exact bounds, and with how the file was read, since a misreading is a common cause."""
    told = answer.with_exact_bounds(refusal, without_lines(source.data, settings.excluded), settings.confidence)
    lines = [str(told), groups.columns_sentence(source), *source.data.notes]
    if refusal.cause not in {"no_ageing", "one_level"}:
        lines.append("A claim needs no estimate: `oneshot claim` gives it.")
    return NoEstimateError("\n".join(filter(None, lines)), told.cause, told.remedies, told.offers)


def caution_lines(answers: Analysis) -> list[str]:
    found = worded(answers.findings_beside_claim(), answers.design)
    return [f"{'Caution' if caution.serious else 'Note'}: {caution.text}" for caution in found]


def remedy_lines(findings: Iterable[Finding]) -> list[str]:
    remedies = {remedy_flags(remedy): remedy for finding in findings for remedy in finding.remedies}
    return [f"{remedy.label}: {flags}" for flags, remedy in remedies.items()]


def write_outputs(arguments: argparse.Namespace, source: Source, settings: Settings, outcome: AnyOutcome) -> None:
    for path in arguments.report:
        write_file(path, _report(path, source, settings, outcome), arguments.file)
    if arguments.save:
        write_file(arguments.save, saved.save_analysis(source, settings, outcome), arguments.file)


def _report(path: Path, source: Source, settings: Settings, outcome: AnyOutcome) -> bytes:
    # Plotly, Jinja2 and XlsxWriter would slow down every run that writes no report.
    from oneshot_core.presentation.exports.report import html_report
    from oneshot_core.presentation.exports.workbook import excel_workbook

    writers = {".html": html_report, ".htm": html_report, "": html_report, ".xlsx": excel_workbook}
    if path.suffix.lower() not in writers:
        raise InputError(f"“{path}” must end in .html or .xlsx. For a PDF, print the HTML report from a browser.")
    return writers[path.suffix.lower()](source, settings, outcome)


def _text(source: Source, results: Analysis, explain_beta: bool) -> str:
    design = results.design
    counted = design.source.take(design.counted)
    opening = [f"{source.title}: {groups.data_summary(counted)}", groups.columns_sentence(source), source.saved_note]
    if results.has_estimate:
        opening.append(answer.model_sentence(results))
        if explain_beta:
            opening.append(beta_choice.recommendation(results.study.path))
        details = _fit_details(results)
    else:
        opening.append(no_failures.method_sentence(results))
        details = [no_failures.bounds_table(results).to_text()] if results.quantities else []
    blocks = [
        "\n".join(filter(None, opening)),
        "\n".join([*claims.conclusion(results), *review.about_the_claim(results), *caution_lines(results)]),
        "\n".join(advice_lines(results)),
        log_sentence(results.settings.use),
        f"{profile_sentence(results)}\n{table.to_text()}" if (table := profile_table(results)).rows else "",
        answer.failure_rate_sentence(results) if results.has_estimate else "",
        *(levels.levels_table(results, comparison).to_text() for comparison in compare_levels(results)),
        *details,
        "\n".join(_hints(results)),
    ]
    return "\n\n".join(filter(None, blocks))


def _fit_details(analysis: Analysis) -> list[str]:
    tests, quantities = hypotheses.tests_table(analysis), analysis.quantities or analysis.estimable
    tested = analysis.requirement_test
    return [
        *(table.to_text() for table in review.claim_tables(analysis, with_names=True)),
        " ".join([answer.headline(analysis), *([hypotheses.own_test_sentence(analysis, tested)] if tested else [])]),
        answer.parameter_table(analysis).to_text(),
        interval_methods.intervals_table(analysis, quantities.values()).to_text(),
        tests.to_text() if tests.rows else "",
        groups.check_sentence(analysis),
    ]


def _hints(results: Analysis) -> Iterator[str]:
    yield from remedy_lines(results.findings())
    if not results.knows_use:
        yield "Give --use COLUMN=VALUE for each stress to get lives and reliability."
    if results.settings.time is None:
        yield "Give --time T to get the reliability at a mission time."
