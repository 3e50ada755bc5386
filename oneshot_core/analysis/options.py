"""How each setting is named and written: as a flag, in the report's command, and in the dashboard's session.

A new setting is a field of `Settings`, `Model` or `ReadOptions`, and one entry here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from oneshot_core.errors import InputError
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import ESTIMATE, OUTLIER_KINDS
from oneshot_core.reading.records import COUNTS, DECIMAL_MARKS, ROLES, SEPARATORS

AUTO = "auto"


class Form(Enum):
    ONE = "one value"
    SWITCH = "on or off"
    MANY = "a tuple, from a repeated flag"
    BY_COLUMN = "a mapping, from a repeated flag of COLUMN=VALUE"
    BY_NAME = "a mapping, from a repeated flag of NAME=VALUE; a value of None removes the name"


def _as_written(value: str | float) -> str:
    if isinstance(value, str):
        return value
    short = f"{value:.12g}"
    return short if float(short) == value else repr(value)


@dataclass(frozen=True)
class Option:
    """One setting.

    Attributes
    ----------
    name : str
        Its field.
    flag : str or None
        None if only a saved analysis can carry it to the command line.
    parse, write : callable
        From one value's text to the value, and back.
    address : str, optional
        The query parameter that holds it in a page's address, multiplied by `address_scale` if that is given.
    per_data_set : bool
        Whether the dashboard keeps it apart for each data set.
    """

    name: str
    flag: str | None
    help: str = ""
    metavar: str | None = None
    form: Form = Form.ONE
    parse: Callable[[str], Any] = str
    write: Callable[[Any], str] = _as_written
    choices: Sequence[str] | None = None
    address: str | None = None
    address_scale: float | None = None
    per_data_set: bool = False


def split_pair(text: str, at_last: bool = False) -> tuple[str, str]:
    left, sign, right = text.rpartition("=") if at_last else text.partition("=")
    if not sign:
        raise InputError(f"“{text}” needs two parts joined by “=”.")
    return left.strip(), right.strip()


def plain_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"“{text}” is not a plain number. Give one, with no unit.") from None


def _whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError(f"“{text}” is not a whole number.") from None


def _number_or(word: str) -> Callable[[str], float | str]:
    def parse(text: str) -> float | str:
        try:
            return text if text == word else float(text)
        except ValueError:
            raise InputError(f"“{text}” is neither a number from 0 to 1 nor {word}.") from None

    return parse


def _duds(text: str) -> str | float | None:
    if text in {"none", ESTIMATE}:
        return None if text == "none" else text
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise InputError(f"“{text}” is not none, {ESTIMATE}, or a share such as 0.01.") from None


def _by_name(signs: Mapping[str, str]) -> dict[str, Any]:
    """For an option whose values are signs that a command gives by name."""
    names = {sign: name for name, sign in signs.items()}
    return {"parse": lambda word: signs.get(word, word), "write": names.get, "metavar": "|".join(signs)}


MODEL_OPTIONS = (
    Option("beta", "--beta", "0 (maximum likelihood) to 1, or auto", "B|auto", parse=_number_or(AUTO), address="beta"),
    Option("distribution", "--distribution", "of lifetimes", choices=list(DISTRIBUTIONS), address="distribution"),
    Option(
        "constant_shape", "--constant-shape", "the same σ at every stress", form=Form.SWITCH, address="constant_shape"
    ),
    Option("relations", "--relation", ", ".join(RELATIONS), "COLUMN=RELATION", Form.BY_COLUMN, per_data_set=True),
    Option(
        "duds",
        "--duds",
        "devices that never worked; a known share is such as 0.01",
        "none|estimate|RATE",
        parse=_duds,
        per_data_set=True,
    ),
    Option(
        "known",
        "--fix",
        "a known value: energy (eV), exponent, sigma, shape (Weibull), or a symbol such as a1",
        "NAME=VALUE",
        Form.BY_NAME,
        lambda text: None if text == ESTIMATE else plain_number(text),
        per_data_set=True,
    ),
    Option(
        "extra_variation",
        "--extra-variation",
        "let groups scatter more than chance allows",
        form=Form.SWITCH,
        per_data_set=True,
    ),
    Option("outliers", "--outliers", "what β guards against", choices=OUTLIER_KINDS, address="outliers"),
    Option(
        "excluded", "--exclude-line", "leave out the group on line N", "N", Form.MANY, _whole_number, per_data_set=True
    ),
)
QUESTION_OPTIONS = (
    Option(
        "use",
        "--use",
        "the use condition: a value for each stress, and for a factor a level or worst",
        "COLUMN=VALUE",
        Form.BY_COLUMN,
        per_data_set=True,
    ),
    Option("time", "--time", "the mission time, in the file's time unit", "T", parse=plain_number, per_data_set=True),
    Option("level", "--level", "the confidence level", parse=plain_number, address="confidence", address_scale=100),
    Option(
        "one_sided", "--one-sided", "lower bounds instead of two-sided intervals", form=Form.SWITCH, address="quote"
    ),
    Option("percent", "--b-life", "which B-life to give", "PERCENT", parse=plain_number),
    Option("required", "--require", "test that reliability is at least R", "R", parse=plain_number, per_data_set=True),
    Option("bootstrap_runs", "--bootstrap-runs", "tables to draw", "N", parse=_whole_number),
    Option("seed", "--seed", "of the bootstrap", parse=_whole_number),
    Option("constraints", None, form=Form.MANY, per_data_set=True),
)
SETTING_OPTIONS = {option.name: option for option in (*MODEL_OPTIONS, *QUESTION_OPTIONS)}

READING_OPTIONS = {
    option.name: option
    for option in (
        Option(
            "roles",
            "--column",
            ", ".join(ROLES),
            "ROLE=COLUMN",
            Form.MANY,
            lambda text: split_pair(text)[::-1],
            lambda pair: "=".join(pair[::-1]),
        ),
        Option("failed_values", "--failed-value", "what means failed in the outcome column", "WORD", Form.MANY),
        Option("filters", "--filter", "keep only these rows", "COLUMN=VALUE", Form.MANY, split_pair, "=".join),
        Option("counts", "--counts", "whether and how the same units were inspected again", choices=COUNTS),
        Option("sheet", "--sheet", "of a workbook", "NAME"),
        Option("encoding", "--encoding", "of a text file", "NAME"),
        Option("separator", "--separator", "between the cells", **_by_name(SEPARATORS)),
        Option("decimal", "--decimal", "the decimal mark", choices=list(DECIMAL_MARKS), **_by_name(DECIMAL_MARKS)),
        Option("header_line", "--header-line", "the line with the columns' names", "N", parse=_whole_number),
        Option("keep_lines", "--keep-line", "a line that is data after all", "N", Form.MANY, _whole_number),
    )
}
