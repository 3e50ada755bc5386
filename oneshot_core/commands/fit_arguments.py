"""The flags of `oneshot fit` and `oneshot claim`, and what they mean for reading and for the settings."""

import argparse
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from oneshot_core.analysis.options import (
    APPENDIX,
    MODEL_OPTIONS,
    QUESTION_OPTIONS,
    REPORT_OPTIONS,
    SETTING_OPTIONS,
    THRESHOLD_QUESTION,
    options_for,
)
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.standard import STANDARD, STARTING_MODELS, require_temperature_units, starting_model
from oneshot_core.analysis.storage import use_from_log
from oneshot_core.analysis.times import time_in, unit_of
from oneshot_core.analysis.typed_values import stress_in_use
from oneshot_core.basics import InputError, quoted
from oneshot_core.basics.flags import Form, Option, split_pair
from oneshot_core.model.known import same_parameter
from oneshot_core.model.specification import AUTO
from oneshot_core.reading.options import READING_OPTIONS
from oneshot_core.reading.records import ReadOptions
from oneshot_core.table.data import OneShotData


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(
        parser,
        {"model": MODEL_OPTIONS, "question": QUESTION_OPTIONS, "report": (*REPORT_OPTIONS, APPENDIX)},
        Settings(),
    )
    add_file_and_outputs(parser)


def add_file_and_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, text, xlsx, xls, ods, or a saved analysis")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print strict JSON")
    add(
        "--report",
        type=Path,
        action="append",
        default=[],
        metavar="OUT",
        help="write the HTML report, or the workbook if OUT ends in .xlsx",
    )
    add("--save", type=Path, metavar="OUT", help="write the analysis as JSON, to open again")


def add_options(
    parser: argparse.ArgumentParser,
    groups: Mapping[str, Iterable[Option]],
    defaults: Settings,
    reading: Mapping[str, Option] = READING_OPTIONS,
) -> None:
    """These settings under their titles, and the flags for reading a file."""
    for title, options in groups.items():
        group = parser.add_argument_group(title)
        if options is MODEL_OPTIONS:
            group.add_argument(
                "--model",
                choices=STARTING_MODELS,
                help="where to start: a constant shape, the usual relations and any duds that show; or the "
                "paper's, linear with a varying shape and no duds (default: standard)",
            )
        for option in options:
            _add_flag(group.add_argument, option, defaults.get(option.name))
            if option.name == "use" and option not in THRESHOLD_QUESTION:
                group.add_argument("--use-log", type=Path, metavar="FILE", help="a logger's file, as the use condition")
    group = parser.add_argument_group("reading the file")
    for option in reading.values():
        _add_flag(group.add_argument, option, None)


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**{option.name: _parsed(option, given) for option, given in _given(arguments, READING_OPTIONS)})


def settings_from(
    arguments: argparse.Namespace, data: OneShotData, saved: Settings | None, one_sided: bool = True
) -> Settings:
    """The saved or the opening settings, with whatever the flags change. A β of "auto" is left for the caller."""
    base, start = saved or replace(Settings.opening(data), one_sided=one_sided), getattr(arguments, "model", None)
    if start:
        base = replace(base, model=replace(starting_model(data, start), known=base.model.known))
    changes: dict[str, Any] = {}
    for option, given in _given(arguments, options_for(data)):
        value, before = _parsed(option, given), base.get(option.name)
        if option.form is Form.BY_COLUMN:
            changes[option.name] = {
                **before,
                **_each_once(option, [_by_column(option, text, data) for text in value]),
            }
        elif option.name == "sources":
            changes["sources"] = {**before, **dict(value)}
        elif option.form is Form.BY_NAME:
            named = _each_once(option, value)
            kept = (name for name in before if not any(same_parameter(name, new, data, base.model) for new in named))
            merged = {name: before[name] for name in kept} | named
            changes[option.name] = {name: item for name, item in merged.items() if item is not None}
        elif option.form is Form.MANY:
            changes[option.name] = (*before, *value)
        elif option.name == "time":
            changes["time"] = flagged_time("--time", value, data.time_unit)
            changes["mission_unit"] = unit_of(value)
        elif option.name == "device_age":
            changes["device_age"] = flagged_time("--device-age", value, data.time_unit)
        elif option.name == "mission_unit":
            flagged_time("--mission-unit", f"1 {value}", data.time_unit)
            changes["mission_unit"] = value
        elif (option.name, value) != ("beta", AUTO):
            changes[option.name] = value
    settings = base.changed(changes)
    if start == STANDARD or not (start or saved or data.axis.is_stimulus):
        require_temperature_units(data, settings.model.relations)
    return _with_log(arguments, data, settings) if getattr(arguments, "use_log", None) else settings


def set_aside_names(arguments: argparse.Namespace) -> list[str]:
    """Those that were typed, and so must exist. A saved analysis may keep others from an earlier model."""
    return [split_pair(text)[0] for text in arguments.set_aside or ()]


def _with_log(arguments: argparse.Namespace, data: OneShotData, settings: Settings) -> Settings:
    try:
        profiles = use_from_log(arguments.use_log, data, settings.model.relations, options=read_options(arguments))
    except InputError as error:
        raise InputError(f"--use-log: {error.summary}", error.problems) from None
    typed = (_by_column(SETTING_OPTIONS["use"], text, data)[0] for text in arguments.use or ())
    if twice := [name for name in typed if name in profiles]:
        raise InputError(f"Both --use and --use-log give {quoted(twice)}. Leave one out.")
    return settings.changed({"use": {**settings.use, **profiles}})


def flagged_time(flag: str, text: str, unit: str) -> float:
    try:
        return time_in(unit, text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _add_flag(add: Callable[..., object], option: Option, default: object) -> None:
    if option.flag is None:
        return
    if option.form is Form.SWITCH:
        add(option.flag, dest=option.name, action=argparse.BooleanOptionalAction, help=option.help)
        return
    is_single = option.form is Form.ONE
    text = option.help
    if is_single and default not in {None, ""}:
        text += f" (default: {option.write(default) if option.choices else default})"
    add(
        option.flag,
        dest=option.name,
        action="store" if is_single else "append",
        choices=option.choices,
        metavar=option.metavar,
        help=text.replace("%", "%%"),
    )


def _given(arguments: argparse.Namespace, options: Mapping[str, Option]) -> list[tuple[Option, Any]]:
    pairs = ((option, getattr(arguments, name, None)) for name, option in options.items())
    return [(option, given) for option, given in pairs if given is not None]


def _parsed(option: Option, given: Any) -> Any:
    try:
        if option.form is Form.BY_COLUMN:
            return given
        if option.form is Form.BY_NAME:
            pairs = (split_pair(pair, at_last=option.name != "sources") for pair in given)
            return [(name, option.parse(text)) for name, text in pairs]
        if option.form is Form.MANY:
            return tuple(map(option.parse, given))
        return given if option.form is Form.SWITCH else option.parse(given)
    except InputError as error:
        raise InputError(f"{option.flag}: {error} See --help.") from None


def _by_column(option: Option, text: str, data: OneShotData) -> tuple[str, Any]:
    """A column and its value. A factor's label may itself hold “=”."""
    try:
        name, value = split_pair(text)
        if name.casefold() not in map(str.casefold, data.factor_names):
            name, value = split_pair(text, at_last=True)
        column = data.column_called(name)
        return column, stress_in_use(value) if option.name == "use" and column in data.stress_names else value
    except InputError as error:
        raise InputError(f"{option.flag}: {error}") from None


def _each_once(option: Option, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found and value is not None and found[name] != value:
            raise InputError(f"{option.flag} gives “{name}” two different values. Give one.")
        found[name] = value
    return found
