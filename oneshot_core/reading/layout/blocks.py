"""Blocks of rows under headings such as "Oven at 60 °C", which become columns of their own."""

import re
from dataclasses import dataclass, field
from itertools import groupby

from oneshot_core.basics import on_lines
from oneshot_core.reading.layout.headers import Header, as_text, filled, is_rule
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import header_meaning, kind_of
from oneshot_core.reading.values.mentions import LABEL, is_column_for, split_mentions
from oneshot_core.reading.values.numerals import is_error, is_number
from oneshot_core.reading.values.vocabulary import fold, word_set

_MOST_HEADING_CELLS, _MOST_LABEL_WORDS = 4, 4
_HEADING_WORDS = words.STRESS | words.TIME | words.TIME_HINT | words.GROUP | words.OVEN
_HEADING_WORDS |= word_set("test tests tested results result stored data table level set pull")
_UNHEATED = re.compile(r"(?i)^(ambient|room|rt|controls?|baseline|unaged|reference)\b")


@dataclass
class Blocks:
    """`cells` gives each line of the body its entries for the columns in `names`. `headings` are by line."""

    names: tuple[str, ...] = ()
    cells: dict[int, Row] = field(default_factory=dict)
    headings: dict[int, str] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()


def find_blocks(grid: Grid, header: Header, keep_lines: frozenset[int]) -> Blocks:
    """The conditions and labels that headings between the rows give, where the table has no column for them."""
    width = filled(header.names)
    short = {
        index: as_text(row).lstrip("# ")
        for index, row in enumerate(grid.rows)
        if filled(row) < width and _could_head(row) and grid.lines[index] not in keep_lines
    }
    header_rows = {tuple(filter(None, row)) for row in grid.rows[header.start : header.end]}

    def is_header(index: int) -> bool:
        return index < len(grid.rows) and tuple(filter(None, grid.rows[index])) in header_rows

    body = range(header.end, len(grid.rows))
    rows = [index for index in body if index not in short and not is_header(index)] if short else []
    if not rows:
        return Blocks()
    opening = [index for index in short if index < rows[0] and not header.start <= index < header.end]
    later = [k for k, text in short.items() if rows[0] < k < rows[-1] and not re.search(words.PAGE_BREAK, text)]
    templates = {_template(short[index]) for index in opening}
    runs = [[index for _, index in run] for _, run in groupby(enumerate(later), lambda pair: pair[1] - pair[0])]

    given = {index: new_conditions(short[index], header.names) for index in opening}
    for run in runs:
        for index in run:
            is_heading = is_header(run[-1] + 1) or _template(short[index]) in {*templates, ""}
            given[index] = new_conditions(short[index], header.names) if is_heading else {}
    names = tuple(dict.fromkeys(name for index in later for name in given[index]))
    if not names and opening and any(_UNHEATED.search(short[index]) for index in later):
        names = tuple(given[opening[-1]])
    if not names and opening and runs and all(is_header(run[-1] + 1) for run in runs):
        # Headings that only repeat what a column says add nothing.
        if any(split_mentions(short[run[-1]])[0] for run in runs):
            return Blocks()
        names, given[opening[-1]] = (LABEL,), {LABEL: short[opening[-1]]}
    if not names:
        return Blocks()
    for run in runs:
        text = short[run[-1]]
        if not any(given[index] for index in run) and (
            is_header(run[-1] + 1) or len(text.split()) <= _MOST_LABEL_WORDS
        ):
            # A block headed "Ambient" must not inherit the oven above it.
            given[run[-1]] = dict.fromkeys(names, text)
    blocks = _filled_in(grid, names, given, short)
    bare = [
        grid.lines[index]
        for index in range(rows[0], rows[-1])
        if is_header(index) and index - 1 not in short and not is_header(index - 1)
    ]
    if bare:
        blocks.cautions = (
            f"The header comes again with no heading above it ({on_lines(bare)}), so the heading before was taken "
            "to hold. If it does not, add one.",
        )
    return blocks


def _could_head(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    if len(cells) > _MOST_HEADING_CELLS or is_rule(row) or is_error(cells[0]):
        return False
    if fold(cells[0]).rstrip(":") in words.TOTAL | words.SUMMARY:
        return False
    if len(cells) == 1:
        return not is_number(cells[0]) or bool(split_mentions(cells[0])[0])
    # A name and its value, such as "Temperature, 60".
    return (
        kind_of(cells[0]) in {"time", "stress", "category", "group"}
        and not split_mentions(cells[0])[0]
        and not any(char.isdigit() for char in cells[0])
        and bool(split_mentions(" ".join(cells))[0])
    )


def _template(text: str) -> str:
    """A heading's words, less its conditions and the words that any heading may have."""
    return " ".join(
        word for word in re.findall(r"[^\W\d_]+", fold(split_mentions(text)[1])) if word not in _HEADING_WORDS
    )


def new_conditions(text: str, columns: Row) -> dict[str, str]:
    """By name, the conditions that a text mentions once and that no column holds."""
    mentions, meanings = split_mentions(text)[0], [header_meaning(name) for name in columns]
    names = [mention.name for mention in mentions]
    return {
        name: cell
        for name, cell, _ in mentions
        if names.count(name) == 1 and not any(is_column_for(name, meaning) for meaning in meanings)
    }


def _filled_in(grid: Grid, names: tuple[str, ...], given: dict[int, dict[str, str]], texts: dict[int, str]) -> Blocks:
    blocks, current = Blocks(names), dict.fromkeys(names, "")
    cells = tuple(current.values())
    for index, line in enumerate(grid.lines):
        if changes := {name: cell for name, cell in given.get(index, {}).items() if name in current}:
            current |= changes
            cells, blocks.headings[line] = tuple(current.values()), texts[index]
        blocks.cells[line] = cells
    return blocks
