"""The errors that OneShot raises on purpose. Their messages are written for the user."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any


class OneShotError(Exception):
    """Base of every error that names a cause and a remedy."""


@dataclass(frozen=True)
class Problem:
    """One fault in a table. `line` counts from 1 in the user's file."""

    message: str
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = []
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column is not None:
            place.append(f"column “{self.column}”")
        where = ", ".join(place)
        return f"{where[0].upper()}{where[1:]}: {self.message}" if where else self.message


class InputError(OneShotError, ValueError):
    """A file, table or setting that cannot be read, or that could be read in two ways."""

    def __init__(self, message: str, problems: tuple[Problem, ...] = ()) -> None:
        super().__init__("\n".join([message, *map(str, problems)]))
        self.summary = message
        self.problems = problems

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.summary, self.problems)


class NoEstimateError(OneShotError):
    """Valid data that allow no estimate under this model and β.

    `cause` is a short stable code, such as ``"no_failures"``. `remedies` names the settings that were
    tried and do give an estimate (``"constant_shape"``, ``"likelihood"``, ``"exponential"``), or the stresses
    of which one must go (``"ignore:NAME"``). `offers` holds those and further remedies, for the front ends.
    """

    def __init__(
        self, message: str, cause: str = "no_minimum", remedies: tuple[str, ...] = (), offers: tuple[Any, ...] = ()
    ) -> None:
        super().__init__(message)
        self.cause = cause
        self.remedies = remedies
        self.offers = offers


class FitWarning(UserWarning):
    """A reason to distrust a result that was nevertheless returned."""


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Raise an `InputError` that lists the choices unless `value` is one of them."""
    if not isinstance(value, str) or value not in choices:
        allowed = ", ".join(f"“{choice}”" for choice in choices) or "none"
        raise InputError(f"There is no {what} “{value}”. The choices are: {allowed}.")
