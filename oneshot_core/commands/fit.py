"""`oneshot fit`: analyse one file."""

import argparse
from pathlib import Path

from oneshot_core.analysis import saved
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.options import AUTO
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.commands.fit_arguments import add_arguments, read_options, settings_from
from oneshot_core.commands.terminal import printable
from oneshot_core.errors import InputError, NoEstimateError
from oneshot_core.model.relations import suggest_relation
from oneshot_core.presentation import answer, beta_choice, groups, hypotheses, interval_methods
from oneshot_core.presentation.cautions import worded
from oneshot_core.presentation.exports import review
from oneshot_core.presentation.exports.json_results import fit_json
from oneshot_core.reading import ReadOptions, interpret, load_table, read_file


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    source, base = _open(arguments.file, read_options(arguments))
    settings = settings_from(arguments, source.data, base)
    try:
        analysis = Analysis.of(source.data, settings, recommended_beta=arguments.beta == AUTO)
    except NoEstimateError as refusal:
        _write_files(arguments, source, settings, refusal)
        raise answer.with_exact_bounds(refusal, without_lines(source.data, settings.excluded), settings.level) from None
    _write_files(arguments, source, analysis.settings, analysis)
    print(fit_json(analysis) if arguments.json else printable(_text(source, analysis, arguments.beta == AUTO)))
    return 0


def _open(path: Path, options: ReadOptions) -> tuple[Source, Settings]:
    content = read_file(path, saved.MAX_SAVED_BYTES)
    if saved.is_saved_analysis(path.name, content):
        if options != ReadOptions():
            raise InputError("A saved analysis is already read, so flags for reading do not apply. Leave them out.")
        return saved.open_analysis(content)
    table = load_table(content, options)
    return Source(path.name, table, interpret(table, options).require(), options), Settings()


def _write_files(
    arguments: argparse.Namespace, source: Source, settings: Settings, outcome: Analysis | NoEstimateError
) -> None:
    for path in arguments.report:
        _write(path, _report(path, source, settings, outcome), arguments.file)
    if arguments.save:
        _write(arguments.save, saved.save_analysis(source, settings), arguments.file)


def _report(path: Path, source: Source, settings: Settings, outcome: Analysis | NoEstimateError) -> bytes:
    # Plotly, Jinja2 and XlsxWriter would slow down every run that writes no report.
    from oneshot_core.presentation.exports.report import html_report
    from oneshot_core.presentation.exports.workbook import excel_workbook

    writers = {".html": html_report, ".htm": html_report, "": html_report, ".xlsx": excel_workbook}
    if path.suffix.lower() not in writers:
        raise InputError(f"“{path}” must end in .html or .xlsx. For a PDF, print the HTML report from a browser.")
    return writers[path.suffix.lower()](source, settings, outcome)


def _write(path: Path, content: bytes, original: Path) -> None:
    try:
        if path.exists() and path.samefile(original):
            raise InputError(f"“{path}” is the file being analysed. Choose another name for the output.")
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"“{path}” cannot be written ({error.strerror}). Choose another path.") from None


def _text(source: Source, analysis: Analysis, explain_beta: bool) -> str:
    data, tests = analysis.design.data, hypotheses.tests_table(analysis)
    opening = [f"{source.title}: {groups.data_summary(data)}", answer.model_sentence(analysis)]
    if explain_beta:
        opening.append(beta_choice.recommendation(analysis.study.path))
    hints = [] if analysis.knows_use else ["Give --use COLUMN=VALUE for each stress to get lives and reliability."]
    if analysis.settings.time is None:
        hints.append("Give --time T to get the reliability at a mission time.")
    for name, unit, values in zip(data.stress_names, data.stress_units, data.stresses.T, strict=True):
        if name not in analysis.fit.model.relations and (relation := suggest_relation(name, unit, values)):
            hints.append(f'“{name}” looks like a temperature: consider --relation "{name}={relation}".')
    cautions = worded(analysis.findings(), analysis.design)
    blocks = [
        "\n".join(opening),
        "\n".join([*review.conclusion(analysis), *(f"Caution: {caution.text}" for caution in cautions)]),
        answer.parameter_table(analysis).to_text(),
        interval_methods.intervals_table(
            analysis, analysis.quantities.values() or analysis.estimable.values()
        ).to_text(),
        tests.to_text() if tests.rows else "",
        groups.check_sentence(analysis.study.checks),
        "\n".join(hints),
    ]
    return "\n\n".join(filter(None, blocks))
