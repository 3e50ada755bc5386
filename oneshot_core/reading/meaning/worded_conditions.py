"""Conditions that the cells do not give as plain numbers: written into text, or only once for a run of rows."""

from collections import Counter
from dataclasses import replace
from itertools import islice

from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.mentions import START, TESTED, TIME, is_column_for, split_mentions
from oneshot_core.reading.values.numerals import is_number

_MOST_LEVELS = 200
_DESCRIBING = {"time", "stress", "category", "group", "date", "unknown"}


def extract_conditions(columns: list[Column], account: Account) -> None:
    """Add a column for each stress, or the time, that cells such as "60C" or "Hot (85 °C, 85% RH)" name."""
    for column in list(columns):
        if column.role or len(column.counts) > _MOST_LEVELS or not _may_name_conditions(column):
            continue
        found = {
            cell: {name: text for name, text, is_label in split_mentions(cell)[0] if not is_label}
            for cell in column.counts
        }
        named = Counter(name for mentions in found.values() for name in mentions if name not in {TESTED, START})
        names = [
            name for name, cells in named.items() if 2 * cells >= len(found) and not _is_given(name, column, columns)
        ]
        for name in names:
            # A cell such as "Ambient" stays as it is, and is reported as no number.
            cells = [found.get(cell, {}).get(name, cell) for cell in column.cells]
            columns.append(replace(Column.derived(name, cells, columns), is_derived=False))
        if names:
            _account_for(column, names, account)


def _account_for(column: Column, names: list[str], account: Account) -> None:
    """What is left of the text stays as a label, to be pooled and tested."""
    split = [split_mentions(cell) for cell in column.counts]
    if all(len(mentions) == len(names) and not rest for mentions, rest in split):
        column.retire(f"It gives {quoted(names)}.")
    else:
        column.give("ignore", f"It gives {quoted(names)}.")
    note = f"{quoted(names)} came from the text in {quote(column.name)}."
    if unread := sorted({rest for mentions, rest in split if mentions and any(map(str.isdigit, rest))}):
        account.notes.append(
            f"{note} The numbers in {quoted(unread)} were not used; give any stress a column of its own."
        )
    else:
        account.note_quietly(note)


def _may_name_conditions(column: Column) -> bool:
    kind = column.meaning.kind
    if kind == "time" and column.meaning.weak and column.meaning.unit is None:
        return not column.mostly(lambda cell: any(name == TIME for name, _, _ in split_mentions(cell)[0]))
    if kind in {"stress", "time"}:
        # Numbers with units are read as they stand.
        return not column.is_numeric
    is_free = kind in {"unknown", "group"} or bool(column.meaning.tokens & words.OVEN)
    return is_free or (kind == "category" and any("°" in cell for cell in islice(column.counts, 5)))


def _is_given(name: str, source: Column, columns: list[Column]) -> bool:
    if name == TIME and source.meaning.kind == "time" and source.cells[0][:1].isdigit():
        return True  # Bands such as "6-10 years".
    others = (column for column in columns if column is not source and column.role != "ignore" and column.is_numeric)
    return any(is_column_for(name, column.meaning) or (name == TIME and column.role == "time") for column in others)


def fill_down(columns: list[Column], account: Account) -> None:
    filled = [column for column in columns if _has_runs(column) and (column.role or _describes(column))]
    filled = [column for column in filled if column.role in {"", "time", "stress", "factor", "made", "tested_on"}]
    for column in filled:
        cells: list[str] = []
        for cell in column.cells:
            cells.append(cell or cells[-1])
        column.set_cells(cells, column.lines)
    if filled:
        account.note_quietly(f"An empty cell in {quoted(column.name for column in filled)} is the one above it.")


def offer_to_fill_down(columns: list[Column], options: ReadOptions, account: Account) -> None:
    """Ask if a condition stands only in the first row of each run."""
    sparse = [
        column
        for column in columns
        if column.role in {"time", "stress", "factor"}
        and _has_runs(column)
        and 3 * column.counts.total() <= 2 * len(column.cells)
    ]
    if sparse:
        text = (
            f"{quoted(column.name for column in sparse)} is empty in many rows. Fill them in, unless a value holds "
            "until the next."
        )
        answers = [("An empty cell is the one above it", replace(options, fill_down=True))]
        account.questions.append(question(text, options, answers))


def _has_runs(column: Column) -> bool:
    return bool(column.cells[0]) and column.counts.total() < len(column.cells)


def _describes(column: Column) -> bool:
    kind = column.meaning.kind
    is_open_end = bool(column.meaning.tokens & (words.START | words.END)) and kind != "date"
    return kind in _DESCRIBING and not is_open_end and not (kind == "unknown" and column.mostly(is_number))
