"""What an option is, and how its flag is read and written."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from oneshot_core.basics.errors import InputError

_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z0-9_./=:+-]+")


class Form(Enum):
    ONE = "one value"
    SWITCH = "on or off"
    MANY = "a tuple, from a repeated flag"
    BY_COLUMN = "a mapping, from a repeated flag of COLUMN=VALUE"
    BY_NAME = "a mapping, from a repeated flag of NAME=VALUE; a value of None removes the name"


def as_written(value: str | float) -> str:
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
    """

    name: str
    flag: str | None
    help: str = ""
    metavar: str | None = None
    form: Form = Form.ONE
    parse: Callable[[str], Any] = str
    write: Callable[[Any], str] = as_written
    choices: Sequence[str] | None = None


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


def share(text: str) -> float:
    """A reliability or a confidence, written as 0.95, 95% or 95.

    A bare number from 1 to 50 is refused: 1.5 is likelier a slip than 1.5%.
    """
    number = text.strip().removesuffix("%")
    try:
        value = float(number)
    except ValueError:
        raise InputError(f"“{text}” is not a number such as 0.95, 95% or 95.") from None
    value = round(value / 100, 14) if number != text.strip() or value >= 50 else value
    if not 0 < value < 1:
        raise InputError(f"“{text}” is not between 0 and 1, or a percentage below 100. Give one such as 0.95 or 95%.")
    return value


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError(f"“{text}” is not a whole number.") from None


def flag_words(option: Option, value: Any) -> list[str]:
    if value is None or option.flag is None:
        return []
    if option.form is Form.SWITCH:
        return [option.flag if value else option.flag.replace("--", "--no-", 1)]
    if option.form in {Form.BY_COLUMN, Form.BY_NAME}:
        texts = [f"{column}={option.write(item)}" for column, item in value.items()]
    else:
        is_many = option.form is Form.MANY and not isinstance(value, str)
        texts = [option.write(item) for item in (value if is_many else [value])]
    # Apart from its flag, a value that begins with a dash would be taken for another flag.
    pairs = ([f"{option.flag}={text}"] if text.startswith("-") else [option.flag, text] for text in texts)
    return [word for pair in pairs for word in pair]


def as_typed(words: list[str]) -> str:
    """The words of a command, quoted where a shell would need that."""
    return " ".join(word if _NEEDS_NO_QUOTES.fullmatch(word) else f'"{word}"' for word in words)
