"""`oneshot threshold`: the all-fire and no-fire levels of a go or no-go test."""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from oneshot_core.analysis.options import APPENDIX, AUTO, REPORT_OPTIONS, SETTING_OPTIONS, THRESHOLD_OPTIONS
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.threshold import ThresholdAnalysis, analyse_thresholds
from oneshot_core.analysis.threshold_views import effects
from oneshot_core.basics import InputError, NoEstimateError
from oneshot_core.commands.files import open_file
from oneshot_core.commands.fit import remedy_lines, write_outputs
from oneshot_core.commands.fit_arguments import add_file_and_outputs, add_options, read_options, settings_from
from oneshot_core.commands.terminal import printable, wrapped
from oneshot_core.model.distributions import THRESHOLD_DISTRIBUTIONS
from oneshot_core.presentation.exports.json_results import threshold_json
from oneshot_core.presentation.groups import columns_sentence
from oneshot_core.presentation.threshold import tables, words
from oneshot_core.presentation.threshold.cautions import cautions



def configure(parser: argparse.ArgumentParser) -> None:
    shared = SETTING_OPTIONS
    model = (
        replace(shared["beta"], help="0 (maximum likelihood) to 1", metavar="B"),
        *(shared[name] for name in ("relations", "excluded", "exclusion_reasons")),
    )
    parser.add_argument("--distribution", choices=list(THRESHOLD_DISTRIBUTIONS), help="of thresholds (default: normal)")
    question = (
        replace(shared["required"], help="the reliability that defines the two levels"),
        shared["confidence"],
        *THRESHOLD_OPTIONS,
        replace(shared["use"], help="a value of a stress or a level of a factor; otherwise the worst tested"),
    )
    groups = {"model": model, "question": question, "report": (*REPORT_OPTIONS, APPENDIX)}
    add_options(parser, groups, Settings.for_thresholds())
    add_file_and_outputs(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.beta == AUTO:
        raise InputError("A threshold test takes a β from 0 to 1, and not auto. The standards expect 0.")
    arguments.distribution = THRESHOLD_DISTRIBUTIONS.get(arguments.distribution)
    source, saved = open_file(arguments.file, read_options(arguments), is_threshold=True)
    settings = settings_from(arguments, source.data, Settings.for_thresholds() if source.is_file else saved)
    try:
        results = analyse_thresholds(source.data, settings)
    except NoEstimateError as refusal:
        write_outputs(arguments, source, settings, refusal)
        told = f"{refusal}\n{columns_sentence(source)}".strip()
        raise NoEstimateError(told, refusal.cause, offers=refusal.offers) from None
    text = threshold_json(results) if arguments.json else printable("\n\n".join(filter(None, _blocks(source, results))))
    write_outputs(arguments, source, settings, results)
    print(text)
    return 0


def _blocks(source: Source, results: ThresholdAnalysis) -> Iterator[str]:
    def prose(*lines: str) -> str:
        return wrapped("\n".join(filter(None, lines)))

    yield prose(f"{source.title}: {words.summary(source.data, results.settings.excluded)}", columns_sentence(source))
    yield prose(*words.conclusion(results), words.chance_sentence(results), words.estimate_sentence(results))
    yield prose(*(words.effect_sentence(results, effect) for effect in effects(results)))
    for make in (tables.levels_table, tables.chance_table, tables.conditions_table, tables.dixon_mood_table):
        if (table := make(results)).rows:
            yield f"{replace(table, note='').to_text()}\n{prose(table.note)}".strip()
    assumed = (f"- {text}: {str(said)[0].lower()}{str(said)[1:]}." for text, said in tables.assumptions_table(results).rows)
    yield prose(f"{words.RULE} It assumes:", *assumed)
    said = (f"{'Caution' if each.serious else 'Note'}: {each.text}" for each in cautions(results))
    hint = "Give --all-fire LEVEL or --no-fire LEVEL for a verdict." if results.met is None else ""
    yield prose(*said, *remedy_lines(results.findings), hint)
