"""`oneshot plan`: plan a test."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from oneshot_core.analysis.demonstration_plan import DemonstrationPlan
from oneshot_core.analysis.entry import answers_for
from oneshot_core.analysis.plans import Planning, make_plan
from oneshot_core.analysis.standard import columns_named
from oneshot_core.analysis.times import TIME_UNITS
from oneshot_core.basics import InputError, listing, quote
from oneshot_core.basics.flags import split_pair
from oneshot_core.commands.files import open_file, write_file
from oneshot_core.commands.fit_arguments import read_options, settings_from
from oneshot_core.commands.plan_arguments import add_arguments, request_from
from oneshot_core.commands.terminal import as_text, printable
from oneshot_core.model.specification import AUTO
from oneshot_core.planning.claims import Watch
from oneshot_core.planning.outlook import Outlook
from oneshot_core.presentation import plan as words
from oneshot_core.presentation.exports.json_results import plan_json
from oneshot_core.presentation.exports.stated_plan import stated_plan
from oneshot_core.reading.values.units import find_unit
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import logged

_BAR = 20


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    source, saved = open_file(arguments.file, read_options(arguments)) if arguments.file else (None, None)
    data = source.data if source else _without_data(arguments)
    settings = settings_from(arguments, data, saved)
    request = request_from(arguments, data, settings)
    fitted = answers_for(data, settings, arguments.beta == AUTO) if request.from_fit else None
    with _progress("Finding the size") as watch:
        planned = make_plan(request, fitted.settings if fitted else settings, fitted, watch=watch)
    if arguments.lab_sheet:
        write_file(arguments.lab_sheet, words.lab_sheet(planned).to_csv(), arguments.file)
    print(plan_json(stated_plan(planned)) if arguments.json else _text(planned))
    for caution in (caution for profile in logged(settings.use) for caution in profile.cautions):
        print(printable(f"Caution: {caution}"), file=sys.stderr)
    return 0


@contextmanager
def _progress(doing: str) -> Iterator[Watch]:
    """A bar on the terminal, which is gone afterwards."""

    def write(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{text:<{len(doing) + _BAR + 3}}\r", end="", file=sys.stderr, flush=True)

    try:
        yield lambda share: write(f"{doing} [{'#' * round(_BAR * share):<{_BAR}}]")
    finally:
        write("")


def _without_data(arguments: argparse.Namespace) -> OneShotData:
    """A table that only names the columns, for the flags to refer to."""
    if arguments.beta == AUTO or arguments.excluded:
        raise InputError("--beta auto and --exclude-line need a file. Give one, or leave them out.")
    unit = find_unit(arguments.time_unit or "")
    if arguments.time_unit and unit is None:
        raise InputError(
            f"--time-unit: {quote(arguments.time_unit)} is no unit of time. Use {listing(TIME_UNITS, 'or', 9)}."
        )
    names = [split_pair(text, at_last=True)[0] for text in arguments.range or arguments.use or ()]
    return columns_named(names, unit.symbol if unit else "")


def _text(planned: Planning | DemonstrationPlan) -> str:
    if isinstance(planned, DemonstrationPlan):
        return as_text(
            [words.demonstration_sentence(planned), *_cautions(planned, None), words.demonstration_table(planned)]
        )
    with _progress("Simulating the test") as watch:
        outlook = planned.outlook(watch)
    sentences = [words.headline(planned), *words.lead_sentences(planned, outlook)]
    if planned.trial.required is not None:
        with _progress("Simulating other sizes") as watch:
            sentences.append(words.size_sentence(planned, planned.sized_by or planned.size_curve(watch)))
    sentences.append(words.basis_note(planned, outlook))
    sentences += _cautions(planned, outlook)
    with _progress("Simulating other truths") as watch:
        if_wrong = planned.if_wrong(watch)
    tables = [
        words.plan_table(planned),
        words.comparison_table(planned),
        words.wrong_guess_table(planned, outlook, if_wrong),
    ]
    return as_text(dict.fromkeys(sentences), tables)


def _cautions(planned: Planning | DemonstrationPlan, outlook: Outlook | None) -> list[str]:
    return [f"Caution: {sentence}" for sentence in words.shortcoming_sentences(planned, outlook)]
