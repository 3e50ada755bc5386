"""`oneshot threshold`: the all-fire and no-fire levels of a go or no-go test."""

import argparse
from dataclasses import replace

from oneshot_core.analysis.options import APPENDIX, REPORT_OPTIONS, THRESHOLD_MODEL, THRESHOLD_QUESTION
from oneshot_core.analysis.rereading import read_again
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.threshold import ThresholdAnalysis, analyse_thresholds
from oneshot_core.basics import NoEstimateError
from oneshot_core.commands.files import open_file
from oneshot_core.commands.fit import write_outputs
from oneshot_core.commands.fit_arguments import (
    add_file_and_outputs,
    add_options,
    read_options,
    set_aside_names,
    settings_from,
)
from oneshot_core.commands.terminal import as_text
from oneshot_core.presentation.document import Findings
from oneshot_core.presentation.exports.json_results import threshold_json
from oneshot_core.presentation.groups import columns_sentence, data_summary
from oneshot_core.presentation.threshold import tables, views, words
from oneshot_core.reading.options import READING_OPTIONS
from oneshot_core.reading.records import ReadOptions

_READING = (
    *("scale", "roles", "fired_values", "filters", "pair_order", "stands_for"),
    *("sheet", "header_line", "keep_lines", "skip_lines", "sideways", "separator", "decimal", "encoding", "fill_down"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    groups = {"question": THRESHOLD_QUESTION, "model": THRESHOLD_MODEL, "report": (*REPORT_OPTIONS, APPENDIX)}
    reading = {name: READING_OPTIONS[name] for name in _READING}
    reading["roles"] = replace(reading["roles"], help=", ".join(ReadOptions(threshold=True).possible_roles))
    reading["pair_order"] = replace(reading["pair_order"], metavar="ORDER")
    reading["fill_down"] = replace(reading["fill_down"], help="an empty stimulus or label is the one above it")
    add_options(parser, groups, Settings.for_thresholds(), reading)
    add_file_and_outputs(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    options = replace(read_options(arguments), threshold=True)
    source, saved = open_file(arguments.file, options)
    if saved and arguments.scale and arguments.scale != source.options.scale:
        # A saved analysis keeps its log scale unless the linear one is asked for by name.
        source, saved = read_again(
            replace(source, options=replace(source.options, scale=options.scale)), saved, options
        )
    settings = settings_from(arguments, source.data, saved)
    try:
        results = analyse_thresholds(source.data, settings)
    except NoEstimateError as refusal:
        write_outputs(arguments, source, settings, refusal)
        told = f"{refusal}\n{columns_sentence(source)}".strip()
        raise NoEstimateError(told, refusal.cause, offers=refusal.offers) from None
    results.claimant.require_may_set_aside(set_aside_names(arguments))
    text = threshold_json(results, source.saved_note) if arguments.json else _text(source, results)
    write_outputs(arguments, source, settings, results)
    print(text)
    return 0


def _text(source: Source, results: ThresholdAnalysis) -> str:
    summary = f"{source.title}: {data_summary(source.data, results.settings.excluded)}"
    assumed = (
        f"- {text}: {str(said)[0].lower()}{str(said)[1:]}." for text, said in tables.assumptions_table(results).rows
    )
    hint = "Give --all-fire LEVEL or --no-fire LEVEL for a verdict." if results.met is None else ""
    return as_text(
        [summary, columns_sentence(source), source.saved_note],
        [*words.conclusion(results), words.chance_sentence(results), words.estimate_sentence(results)],
        [views.shifts(results), *views.answers(results)],
        [f"{words.allows_for_sentence(results)} It assumes:", *assumed],
        [Findings(results.findings, results.design), hint],
    )
