"""Numbers tested that share a cell with the result, as in "3/20", or stand in a header or title."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from oneshot_core.errors import Problem
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.options import question
from oneshot_core.reading.records import PAIR_ORDERS, Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS, header_meaning
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.mentions import TESTED, split_mentions
from oneshot_core.reading.values.numerals import parse_pair

_SIDES = {"failures": "failed", "passes": "passed", "devices": "tested", "n": "tested", "K": "tested"}
_JOINED = re.compile(r"((?:\w+\.? )?[\w#]+) ?(?:/|\bout of\b|\bof\b|\bper\b|\bvon\b) ?((?:number |no\. )?[\w#]+)", re.I)


def split_pairs(columns: list[Column], captions: Sequence[str], options: ReadOptions, account: Account) -> None:
    """Add a column for each number of the pairs, or ask what they count."""
    has_counts = any(_kind(c) in {"failures", "passes"} and c.is_numeric for c in columns)
    paired = [
        column
        for column in columns
        if column.role in {"", "failures", "passes"}
        and (column.role or column.meaning.kind in {"unknown", "devices", "n", *RESULT_KINDS})
        and column.mostly(lambda cell: parse_pair(cell) is not None)
    ]
    if has_counts or not paired:
        return
    if len(paired) > 1:
        account.problems.append(
            Problem(
                f"{quoted(column.name for column in paired)} each hold counts. Head each with its time or stress "
                "alone, such as 60 °C, or ignore all but one."
            )
        )
    column, pairs = paired[0], {cell: pair for cell in paired[0].counts if (pair := parse_pair(cell))}
    possible = [order for order in PAIR_ORDERS if _fits(order, list(pairs.values()))]
    order = options.pair_order or _stated_order(column, captions, possible, pairs.values())
    if order is None:
        cell, (one, other) = max(pairs.items(), key=lambda item: min(item[1]))
        answers = [
            (f"{one} {each.split('/')[0]}, {other} {each.split('/')[1]}", replace(options, pair_order=each))
            for each in possible
        ]
        account.questions.append(question(f"What does {quote(cell)} in {quote(column.name)} mean?", options, answers))
        column.leave_open()
        return
    complaint = f"is not a pair of counts. Write {order}, or delete the row."
    column.report({cell: f"{quote(cell)} {complaint}" for cell in {*column.cells} if cell not in pairs}, account)
    so_far = "Cumulative " if column.meaning.tokens & words.CUMULATIVE else ""
    for place, side in enumerate(order.split("/")):
        name = f"{so_far}{side}".capitalize() if side == "failed" else side.capitalize()
        columns.append(Column.derived(name, [str(pairs.get(cell, (0, 0))[place]) for cell in column.cells], columns))
    column.retire("Its two numbers are read as columns of their own.")
    account.note_quietly(f"The cells of {quote(column.name)} were read as {order}.")


def add_stated_size(columns: list[Column], captions: Sequence[str], account: Account) -> None:
    """Where no column counts the devices, take their number from "Failed (of 20)" or a title's "n = 20"."""
    sides = [column for column in columns if _kind(column) in RESULT_KINDS - {"outcome"}]
    if len(sides) != 1 or any(_kind(column) in {"devices", "n", "K", "outcome"} for column in columns):
        return
    if not sides[0].is_numeric or sides[0].is_nearly_yes_no:
        captions = ()
    for_each = (text for text in captions if re.search(r"(?i)\b(each|per|out of)\b", text))
    for texts in ([sides[0].name], for_each):
        sizes = {(cell, text) for text in texts for name, cell, _ in split_mentions(text)[0] if name == TESTED}
        if len(sizes) == 1:
            size, text = sizes.pop()
            columns.append(Column.derived(TESTED, [size] * len(sides[0].cells), columns))
            account.notes.append(f"Every group was taken to have {size} devices, from {quote(text)}.")
            return


def _kind(column: Column) -> str:
    return column.role or column.meaning.kind


def _fits(order: str, pairs: list[tuple[int, int]]) -> bool:
    """Whether the number tested is the larger one in most cells. The others are then errors."""
    first, second = order.split("/")
    if "tested" not in (first, second):
        return True
    return 2 * sum(one > other if second == "tested" else one < other for one, other in pairs) < len(pairs)


def _stated_order(
    column: Column, captions: Sequence[str], possible: list[str], pairs: Iterable[tuple[int, int]]
) -> str | None:
    for texts in ([column.name], captions):
        orders = {f"{_side(one)}/{_side(other)}" for text in texts for one, other in _JOINED.findall(text)}
        if len(stated := orders.intersection(PAIR_ORDERS)) == 1:
            order = stated.pop()
            # "Pass/Fail" also heads cells of 3/20, whose second number stays the same.
            is_total = "tested" not in order and len({other for _, other in pairs}) == 1
            return order if order in possible and not is_total else None
    side = _SIDES.get(column.role) or (_side(column.name) if not column.meaning.unsure else "")
    return f"{side}/tested" if f"{side}/tested" in possible else None


def _side(text: str) -> str:
    meaning = header_meaning(text)
    if meaning.kind not in _SIDES and " " in text:
        meaning = header_meaning(text.split()[-1])
    return "tested" if meaning.unsure and "devices" in meaning.unsure else _SIDES.get(meaning.kind, "")
