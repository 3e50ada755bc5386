"""How each setting is named and written: as a flag, and in the report's command.

A new setting is a field of `Settings` or `Model`, and one entry here.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from oneshot_core.analysis.times import unit_symbol
from oneshot_core.analysis.typed_values import duds_of_fired, stated_text, use_text, value_or_range
from oneshot_core.basics import InputError
from oneshot_core.basics.flags import Form, Option, plain_number, share, split_pair, whole_number
from oneshot_core.model.distributions import DISTRIBUTIONS, THRESHOLD_DISTRIBUTIONS, THRESHOLD_NAMES
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import AUTO, ESTIMATE, OUTLIER_KINDS
from oneshot_core.table.data import OneShotData


def _number_or(word: str) -> Callable[[str], float | str]:
    def parse(text: str) -> float | str:
        try:
            return text if text == word else float(text)
        except ValueError:
            raise InputError(f"“{text}” is neither a number from 0 to 1 nor {word}.") from None

    return parse


def _duds(text: str) -> str | float | None:
    if text in {"none", AUTO, ESTIMATE}:
        return None if text == "none" else text
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise InputError(f"“{text}” is not {AUTO}, none, {ESTIMATE}, or a share such as 0.01.") from None


def _line_and_reason(text: str) -> tuple[int, str]:
    line, reason = split_pair(text)
    return whole_number(line), reason


MODEL_OPTIONS = (
    Option("beta", "--beta", "0 (maximum likelihood) to 1, or auto", "B|auto", parse=_number_or(AUTO)),
    Option("distribution", "--distribution", "of lifetimes", choices=list(DISTRIBUTIONS)),
    Option("constant_shape", "--constant-shape", "the same σ at every stress", form=Form.SWITCH),
    Option("relations", "--relation", ", ".join(RELATIONS), "COLUMN=RELATION", Form.BY_COLUMN),
    Option(
        "duds",
        "--duds",
        "devices that never worked: if the table shows them, none, estimated, or a known share such as 0.01",
        "auto|none|estimate|RATE",
        parse=_duds,
    ),
    Option(
        "known",
        "--fix",
        "a known value or range: energy (eV), exponent, sigma, shape (Weibull), or a symbol such as a1",
        "NAME=VALUE|LOW:HIGH",
        Form.BY_NAME,
        lambda text: None if text == ESTIMATE else value_or_range(text),
        lambda value: ESTIMATE if value is None else stated_text(value),
    ),
    Option(
        "sources",
        "--source",
        "where a known value or range comes from, for the report",
        "NAME=TEXT",
        Form.BY_NAME,
    ),
    Option(
        "acceptance",
        "--acceptance",
        "new devices fired at acceptance: the duds, and how many were fired",
        "DUDS/FIRED",
        parse=duds_of_fired,
        write=lambda record: f"{record[0]}/{record[1]}",
    ),
    Option(
        "extra_variation",
        "--extra-variation",
        "let groups scatter more than chance allows",
        form=Form.SWITCH,
    ),
    Option("outliers", "--outliers", "what β guards against", choices=OUTLIER_KINDS),
    Option("excluded", "--exclude-line", "leave out the group on line N", "N", Form.MANY, whole_number),
    Option(
        "exclusion_reasons",
        "--exclude-reason",
        "why line N is left out, for the report",
        "N=REASON",
        Form.MANY,
        _line_and_reason,
        lambda pair: f"{pair[0]}={pair[1]}",
    ),
)
QUESTION_OPTIONS = (
    Option(
        "use",
        "--use",
        "the use condition: for each stress a value or a profile such as 10:30%,25:70%; for a factor a level or worst",
        "COLUMN=VALUE",
        Form.BY_COLUMN,
        write=use_text,
    ),
    Option("time", "--time", "the mission time, in the file's unit or with its own, such as 10y", "T"),
    Option(
        "mission_unit",
        "--mission-unit",
        "the unit in which lives are shown, if not that of the mission time",
        "UNIT",
        parse=unit_symbol,
    ),
    Option("device_age", "--device-age", "also give the service life that remains at this age", "T"),
    Option("confidence", "--level", "the confidence level, as 0.9, 90% or 90", parse=share),
    Option("one_sided", "--one-sided", "lower bounds instead of two-sided intervals", form=Form.SWITCH),
    Option("percent", "--b-life", "which B-life to give", "PERCENT", parse=plain_number),
    Option("required", "--require", "test that reliability is at least R", "R", parse=share),
    Option("bootstrap_runs", "--bootstrap-runs", "tables to draw", "N", parse=whole_number),
    Option("seed", "--seed", "of the bootstrap and the calibration", parse=whole_number),
    Option(
        "set_aside",
        "--set-aside",
        "rule out on engineering grounds: duds, lots (all are one lot), a distribution or an alternative",
        "NAME=REASON",
        Form.MANY,
        split_pair,
        "=".join,
    ),
    Option("plan", None),
    Option("tested_values", None, form=Form.BY_NAME),
    Option("constraints", None, form=Form.MANY),
)
_LEVEL_OPTIONS = tuple(
    Option(name, flag, text, "LEVEL", parse=plain_number)
    for name, flag, text in (
        ("all_fire", "--all-fire", "the required all-fire level: the claim must be at or below it"),
        ("no_fire", "--no-fire", "the required no-fire level: the claim must be at or above it"),
        ("stimulus", "--at", "also give the chance of firing at this level"),
    )
)
# Each one's help is its label in the report.
REPORT_OPTIONS = tuple(
    Option(name, f"--{name.replace('_', '-')}", label, "TEXT")
    for name, label in {
        "title": "Title",
        "item": "Item",
        "reference": "Test reference",
        "prepared_by": "Prepared by",
        "remarks": "Remarks",
    }.items()
)
APPENDIX = Option("appendix", "--appendix", "end the report with its appendix", form=Form.SWITCH)
SETTING_OPTIONS = {option.name: option for option in (*MODEL_OPTIONS, *QUESTION_OPTIONS, *REPORT_OPTIONS, APPENDIX)}


def _for_thresholds(name: str, **changes: Any) -> Option:
    return replace(SETTING_OPTIONS[name], **changes)


THRESHOLD_QUESTION = (
    *_LEVEL_OPTIONS,
    _for_thresholds("required", help="the reliability that defines the two levels"),
    _for_thresholds("confidence"),
    _for_thresholds("use", help="a value of a stress or a level of a factor; otherwise the worst tested"),
)
THRESHOLD_MODEL = (
    _for_thresholds("beta", help="0 (maximum likelihood) to 1", metavar="B", parse=plain_number),
    _for_thresholds(
        "distribution",
        help="of the thresholds",
        choices=list(THRESHOLD_DISTRIBUTIONS),
        parse=THRESHOLD_DISTRIBUTIONS.__getitem__,
        write=THRESHOLD_NAMES.__getitem__,
    ),
    _for_thresholds("relations"),
    _for_thresholds("set_aside", help="leave the logistic out of the claim, on engineering grounds"),
    _for_thresholds("excluded", help="leave out the shots on line N"),
    _for_thresholds("exclusion_reasons"),
)
THRESHOLD_OPTIONS = {each.name: each for each in (*THRESHOLD_QUESTION, *THRESHOLD_MODEL, *REPORT_OPTIONS, APPENDIX)}


def options_for(data: OneShotData) -> dict[str, Option]:
    """The settings that this kind of test has."""
    return THRESHOLD_OPTIONS if data.axis.is_stimulus else SETTING_OPTIONS
