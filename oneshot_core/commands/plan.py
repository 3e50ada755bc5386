"""`oneshot plan`: plan a test."""

import argparse
import sys

from oneshot_core.analysis.demonstration_plan import DemonstrationPlan
from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.options import AUTO
from oneshot_core.analysis.plans import Planning, make_plan
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.times import TIME_UNITS
from oneshot_core.basics import InputError, listing, quote
from oneshot_core.basics.flags import split_pair
from oneshot_core.commands.files import open_file, write_file
from oneshot_core.commands.fit_arguments import read_options, settings_from
from oneshot_core.commands.plan_arguments import add_arguments, request_from
from oneshot_core.commands.terminal import printable
from oneshot_core.planning.outlook import Outlook
from oneshot_core.presentation import plan as words
from oneshot_core.presentation.exports.json_results import plan_json
from oneshot_core.presentation.exports.stated_plan import stated_plan
from oneshot_core.reading.values.units import find_unit
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import logged


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.file:
        source, base = open_file(arguments.file, read_options(arguments))
        data = source.data
    else:
        data, base = _without_data(arguments), Settings()
    settings = settings_from(arguments, data, base)
    request = request_from(arguments, data, settings)
    fitted = analyse(data, settings, arguments.beta == AUTO) if request.from_fit else None
    planned = make_plan(request, fitted.settings if fitted else settings, fitted)
    if arguments.lab_sheet:
        write_file(arguments.lab_sheet, words.lab_sheet(planned).to_csv(), arguments.file)
    claims = (
        planned.claim_outlook(arguments.claim_runs) if arguments.claim_runs and isinstance(planned, Planning) else None
    )
    print(plan_json(stated_plan(planned), claims) if arguments.json else printable(_text(planned, claims)))
    for caution in (caution for profile in logged(settings.use) for caution in profile.cautions):
        print(printable(f"Caution: {caution}"), file=sys.stderr)
    return 0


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
    return OneShotData.from_columns([1], [1], [0], {name: [0] for name in names}, time_unit=unit.symbol if unit else "")


def _text(planned: Planning | DemonstrationPlan, claims: Outlook | None) -> str:
    cautions = [f"Caution: {sentence}" for sentence in words.shortcoming_sentences(planned)]
    if isinstance(planned, DemonstrationPlan):
        lead = "\n".join([words.demonstration_sentence(planned), *cautions])
        return f"{lead}\n\n{words.demonstration_table(planned).to_text()}"
    outlook = planned.outlook()
    sentences = [
        words.plan_sentence(planned),
        words.outlook_sentence(planned, outlook),
        *([] if planned.trial.required is None else [words.size_sentence(planned, planned.size_curve())]),
        f"{words.runs_note(planned, outlook)} {words.CLAIM_NOTE}",
        *([words.claim_outlook_sentence(planned, claims)] if claims else []),
        *cautions,
    ]
    tables = [
        words.plan_table(planned),
        words.comparison_table(planned),
        words.wrong_guess_table(planned, outlook, planned.if_wrong()),
    ]
    return "\n\n".join(["\n".join(sentences), *(table.to_text() for table in tables)])
