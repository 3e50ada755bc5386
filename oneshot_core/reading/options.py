"""The flags that overrule the reader, and questions whose answers name them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from oneshot_core.basics import flags, sentence_case
from oneshot_core.basics.flags import Form, Option, split_pair, whole_number
from oneshot_core.reading import records
from oneshot_core.reading.records import DECIMAL_MARKS, ROLES, SEPARATORS, Question, ReadOptions

Answers = Sequence[tuple[str, ReadOptions]]


def _by_name(signs: Mapping[str, str]) -> dict[str, Any]:
    """For an option whose values are signs that a command gives by name."""
    names = {sign: name for name, sign in signs.items()}
    return {"parse": lambda word: signs.get(word, word), "write": names.get, "metavar": "|".join(signs)}


def _stored_value(text: str) -> tuple[str, float]:
    column, value = split_pair(text, at_last=True)
    return column, flags.plain_number(value)


def _text_and_value(text: str) -> tuple[str, str, str]:
    column, rest = split_pair(text)
    return column, *split_pair(rest, at_last=True)


_COUNTS = (*records.COUNTS, records.EXACT)
_STORED = (Form.MANY, _stored_value, lambda pair: f"{pair[0]}={flags.as_written(pair[1])}")
_IN_PLACE = (Form.MANY, _text_and_value, "=".join)
# The flag names the role first, and the option the column.
_ROLE_FIRST = (lambda text: split_pair(text)[::-1], lambda pair: "=".join(pair[::-1]))
READING_OPTIONS = {
    option.name: option
    for option in (
        Option("roles", "--column", ", ".join(ROLES), "ROLE=COLUMN", Form.MANY, *_ROLE_FIRST),
        Option("failed_values", "--failed-value", "what means failed in the outcome column", "WORD", Form.MANY),
        Option("fired_values", "--fired-value", "what means fired in a threshold test", "WORD", Form.MANY),
        Option("threshold", None, form=Form.SWITCH),
        Option("scale", "--scale", "of the stimulus in a threshold test", choices=records.SCALES),
        Option("filters", "--filter", "keep only these rows", "COLUMN=VALUE", Form.MANY, split_pair, "=".join),
        Option("counts", "--counts", "whether and how the same units were inspected again", choices=_COUNTS),
        Option("steps", "--steps", "the same units went on from one stress to the next", form=Form.SWITCH),
        Option("stored_at", "--stored-at", "a stress's value during the prior_age", "COLUMN=VALUE", *_STORED),
        Option("stands_for", "--stands-for", "what to read in place of a text", "COLUMN=TEXT=VALUE", *_IN_PLACE),
        Option("pair_order", "--pairs", "what the numbers in a cell such as 3/20 count", choices=records.PAIR_ORDERS),
        Option("date_order", "--dates", "how to read a date such as 03/04/2020", choices=records.DATE_ORDERS),
        Option("band_age", "--bands", "the age that stands for a band such as 6-10", choices=records.BAND_AGES),
        Option("fill_down", "--fill-down", "an empty time or stress is the one above it", form=Form.SWITCH),
        Option("time_unit", "--time-unit", "the unit of the times, if the file states none", "UNIT"),
        Option("sheet", "--sheet", "of a workbook; repeat it to read several together", "NAME", Form.MANY),
        Option("encoding", "--encoding", "of a text file or a log", "NAME"),
        Option("separator", "--separator", "between the cells", **_by_name(SEPARATORS)),
        Option("decimal", "--decimal", "the decimal mark", choices=list(DECIMAL_MARKS), **_by_name(DECIMAL_MARKS)),
        Option("header_line", "--header-line", "the line with the columns' names", "N", parse=whole_number),
        Option("keep_lines", "--keep-line", "a line that is data after all", "N", Form.MANY, whole_number),
        Option("skip_lines", "--skip-line", "a line that is not data", "N", Form.MANY, whole_number),
        Option("sideways", "--sideways", "the names run down the first column", form=Form.SWITCH),
        Option("part_year", "--part-year", "use a log that misses a quarter of the year or more", form=Form.SWITCH),
        Option("sensors", "--sensor", "the one to use, if the log has several", "NAME", Form.MANY),
        Option("no_readings", "--no-reading", "the log's code for no reading", "TEXT", Form.MANY),
    )
}


def question(text: str, options: ReadOptions, answers: Answers) -> Question:
    """Each answer is a label and `options` with its change. The hint gives every answer's own flags."""
    hint, changed = "Add the flags that apply.", list[str]()
    for label, answer in answers:
        changes = {name: value for name, value in vars(answer).items() if value != getattr(options, name)}
        for name in [name for name, value in changes.items() if isinstance(value, tuple) and getattr(options, name)]:
            changes[name] = [each for each in changes[name] if each not in getattr(options, name)]
        words = [word for name, value in changes.items() for word in flags.flag_words(READING_OPTIONS[name], value)]
        if "threshold" in changes:
            words = ["oneshot", "threshold", "FILE", *words]
        hint, changed = f"{hint}\n  {label}: {flags.as_typed(words)}", [*changed, *changes]
    return Question(sentence_case(text), next(iter(changed), ""), tuple(answers), hint)


def option_question(text: str, options: ReadOptions, option: str, labels: Mapping[Any, str]) -> Question:
    """Each answer is a value of one option."""
    answers = [(label, replace(options, **{option: value})) for value, label in labels.items()]
    return question(text, options, answers)
