"""The flags that overrule the reader, and questions whose answers name them."""

from collections.abc import Mapping, Sequence
from typing import Any

from oneshot_core.flags import Form, Option, as_typed, flag_words, split_pair, whole_number
from oneshot_core.phrases import quote
from oneshot_core.reading.records import (
    BAND_AGES,
    COUNTS,
    DATE_ORDERS,
    DECIMAL_MARKS,
    PAIR_ORDERS,
    ROLES,
    SEPARATORS,
    Question,
    ReadOptions,
)


def _by_name(signs: Mapping[str, str]) -> dict[str, Any]:
    """For an option whose values are signs that a command gives by name."""
    names = {sign: name for name, sign in signs.items()}
    return {"parse": lambda word: signs.get(word, word), "write": names.get, "metavar": "|".join(signs)}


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
        Option("pair_order", "--pairs", "what the two numbers in a cell such as 3/20 count", choices=PAIR_ORDERS),
        Option("date_order", "--dates", "how to read a date such as 03/04/2020", choices=DATE_ORDERS),
        Option("band_age", "--bands", "the age that stands for a band such as 6-10", choices=BAND_AGES),
        Option("fill_down", "--fill-down", "an empty time or stress is the one above it", form=Form.SWITCH),
        Option("time_unit", "--time-unit", "the unit of the times, if the file states none", "UNIT"),
        Option("sheet", "--sheet", "of a workbook", "NAME"),
        Option("encoding", "--encoding", "of a text file", "NAME"),
        Option("separator", "--separator", "between the cells", **_by_name(SEPARATORS)),
        Option("decimal", "--decimal", "the decimal mark", choices=list(DECIMAL_MARKS), **_by_name(DECIMAL_MARKS)),
        Option("header_line", "--header-line", "the line with the columns' names", "N", parse=whole_number),
        Option("keep_lines", "--keep-line", "a line that is data after all", "N", Form.MANY, whole_number),
    )
}


def question(text: str, options: ReadOptions, answers: Sequence[tuple[str, ReadOptions]]) -> Question:
    """Each answer is a label and `options` with its change. The hint gives every answer's own flags."""
    changes = [_changes(options, answer) for _, answer in answers]
    hints = (f"\n  {label}: {_flags(change)}" for (label, _), change in zip(answers, changes, strict=True))
    return Question(text, next(iter(changes[0]), ""), tuple(answers), "Add the flags that apply." + "".join(hints))


def role_question(text: str, options: ReadOptions, answers: Sequence[tuple[str, str]]) -> Question:
    """Each answer is a column's name and a role."""
    labelled = [
        (f"{quote(name)} is {ROLES[role].description}", options.with_role(name, role)) for name, role in answers
    ]
    return question(text, options, labelled)


def _changes(before: ReadOptions, after: ReadOptions) -> dict[str, Any]:
    changed = {name: value for name, value in vars(after).items() if value != getattr(before, name)}
    if "roles" in changed:
        changed["roles"] = [pair for pair in after.roles if pair not in before.roles]
    return changed


def _flags(changes: Mapping[str, Any]) -> str:
    return as_typed([word for name, value in changes.items() for word in flag_words(READING_OPTIONS[name], value)])
