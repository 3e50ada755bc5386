"""`oneshot fit`: analyse one file."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from oneshot_core.analysis import saved
from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.entry import Results, analyse
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.options import AUTO
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.sensitivity import sensitivities
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.commands.files import open_file, write_file
from oneshot_core.commands.fit_arguments import add_arguments, read_options, settings_from
from oneshot_core.commands.terminal import printable
from oneshot_core.errors import InputError, NoEstimateError
from oneshot_core.model.known import likely_relation
from oneshot_core.presentation import (
    answer,
    assumptions,
    beta_choice,
    groups,
    hypotheses,
    interval_methods,
    levels,
    no_failures,
)
from oneshot_core.presentation.cautions import worded
from oneshot_core.presentation.claim import readings_table
from oneshot_core.presentation.command import remedy_flags
from oneshot_core.presentation.exports import review
from oneshot_core.presentation.exports.json_results import fit_json
from oneshot_core.presentation.requirement import own_test_sentence


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    source, base = open_file(arguments.file, read_options(arguments))
    settings = settings_from(arguments, source.data, base)
    try:
        analysis = analyse(source.data, settings, recommended_beta=arguments.beta == AUTO)
    except NoEstimateError as refusal:
        _write_files(arguments, source, settings, refusal)
        told = answer.with_exact_bounds(refusal, without_lines(source.data, settings.excluded), settings.level)
        reading = [groups.columns_sentence(source), *source.data.notes]
        raise NoEstimateError(
            "\n".join([str(told), *filter(None, reading)]), told.cause, told.remedies, told.offers
        ) from None
    if arguments.set_aside and analysis.claim:
        analysis.claim.require_known_names()
    _write_files(arguments, source, replace(settings, beta=analysis.settings.beta), analysis)
    print(fit_json(analysis) if arguments.json else printable(_text(source, analysis, arguments.beta == AUTO)))
    return 0


def _write_files(
    arguments: argparse.Namespace, source: Source, settings: Settings, outcome: Results | NoEstimateError
) -> None:
    for path in arguments.report:
        write_file(path, _report(path, source, settings, outcome), arguments.file)
    if arguments.save:
        write_file(arguments.save, saved.save_analysis(source, settings), arguments.file)


def _report(path: Path, source: Source, settings: Settings, outcome: Results | NoEstimateError) -> bytes:
    # Plotly, Jinja2 and XlsxWriter would slow down every run that writes no report.
    from oneshot_core.presentation.exports.report import html_report
    from oneshot_core.presentation.exports.workbook import excel_workbook

    writers = {".html": html_report, ".htm": html_report, "": html_report, ".xlsx": excel_workbook}
    if path.suffix.lower() not in writers:
        raise InputError(f"“{path}” must end in .html or .xlsx. For a PDF, print the HTML report from a browser.")
    return writers[path.suffix.lower()](source, settings, outcome)


def _text(source: Source, results: Results, explain_beta: bool) -> str:
    design = results.design
    counted = design.source.take(design.counted)
    opening = [f"{source.title}: {groups.data_summary(counted)}", groups.columns_sentence(source)]
    if isinstance(results, Analysis):
        opening.append(answer.model_sentence(results))
        if explain_beta:
            opening.append(beta_choice.recommendation(results.study.path))
        details = _fit_details(results)
    else:
        opening.append(no_failures.method_sentence(results))
        details = [no_failures.bounds_table(results).to_text()] if results.quantities else []
    found = worded(results.findings_beside_claim(), design)
    cautions = [f"{'Caution' if caution.serious else 'Note'}: {caution.text}" for caution in found]
    blocks = [
        "\n".join(filter(None, opening)),
        "\n".join([*review.conclusion(results), *review.about_the_claim(results), *cautions]),
        "\n".join(assumptions.sensitivity_sentence(results.lead, each) for each in sensitivities(results)),
        *(levels.levels_table(results, comparison).to_text() for comparison in compare_levels(results)),
        *details,
        "\n".join(_hints(results)),
    ]
    return "\n\n".join(filter(None, blocks))


def _fit_details(analysis: Analysis) -> list[str]:
    tests, quantities = hypotheses.tests_table(analysis), analysis.quantities or analysis.estimable
    claim, verdict = analysis.claim, analysis.verdict
    return [
        readings_table(analysis, claim, with_names=True).to_text() if claim else "",
        " ".join([answer.headline(analysis), *([own_test_sentence(analysis, verdict)] if verdict else [])])
        if claim
        else "",
        answer.parameter_table(analysis).to_text(),
        interval_methods.intervals_table(analysis, quantities.values()).to_text(),
        tests.to_text() if tests.rows else "",
        groups.check_sentence(analysis),
    ]


def _hints(results: Results) -> Iterator[str]:
    remedies = {remedy_flags(remedy): remedy for finding in results.findings() for remedy in finding.remedies}
    for flags, remedy in remedies.items():
        yield f"{remedy.label}: {flags}"
    if not results.knows_use:
        yield "Give --use COLUMN=VALUE for each stress to get lives and reliability."
    if results.settings.time is None:
        yield "Give --time T to get the reliability at a mission time."
    design = results.design
    for name in design.data.stress_names:
        if (relation := likely_relation(design.data, name, design.model.relations)) != design.model.relation(name):
            yield f'“{name}” looks like a temperature: consider --relation "{name}={relation}".'
