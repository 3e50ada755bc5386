"""Cutting text whose columns are set apart by spaces."""

import re
from itertools import pairwise

from oneshot_core.reading.layout.header_search import SEARCHED_ROWS, find_header, is_rule, looks_like_data
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.units import find_unit

_WORD = re.compile(r'"([^"]{0,200})"|(\S+)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WIDEST_LINE = 2000

Spans = list[tuple[int, int]]


def split_at_wide_gaps(line: str) -> Row:
    return tuple(_WIDE_GAP.split(line.strip()))


def split_at_spaces(line: str) -> Row:
    """Words, with a unit kept beside its name or number."""
    cells: list[str] = []
    glued = False
    for in_quotes, word in _WORD.findall(line):
        is_unit = bool(cells) and len(word) < 12 and is_number(cells[-1]) and find_unit(word) is not None
        # A lone F after a number is as likely a result as a temperature.
        glued = not glued and bool(cells) and (word[:1] in {"(", "[", "°"} or (is_unit and word not in "FfSsYyNA"))
        if glued:
            cells[-1] += f" {word}"
        else:
            cells.append(in_quotes or word)
    # NumPy and gnuplot write the header as a comment.
    return tuple(cells[1:] if cells[:1] == ["#"] and not any(map(is_number, cells)) else cells)


def fixed_spans(lines: list[str]) -> Spans:
    """Where the columns stand, if the header and the rows leave the same character positions blank."""
    lines = [line for line in lines if line.strip()][:SEARCHED_ROWS]
    rows = [split_at_spaces(line[:_WIDEST_LINE]) for line in lines]
    header = find_header(Grid(rows, list(range(len(rows)))))
    if header is None:
        return []
    title = lines[header.start][:_WIDEST_LINE]
    body = [
        line[:_WIDEST_LINE]
        for line, row in zip(lines[header.end :], rows[header.end :], strict=True)
        if looks_like_data(row) and not is_rule(row)
    ]
    inked = {place for line in (title, *body) for place, char in enumerate(line) if char != " "}
    mask = "".join("x" if place in inked else " " for place in range(max(inked, default=0) + 1))
    spans: Spans = []
    for run in re.finditer("x+", mask):
        start, end = run.span()
        # One space inside "Oven temp" or "500 h" does not part two columns.
        if spans and start - spans[-1][1] == 1 and title[:start].strip():
            pair = (spans[-1], (start, end))
            if not all(title[a:b].strip() and any(line[a:b].strip() for line in body) for a, b in pair):
                start = spans.pop()[0]
        spans.append((start, end))
    # Only row numbers go without a name; any other such column means that the gaps line up by chance.
    return spans if all(title[start:end].strip() for start, end in spans[1:]) else []


def split_at_positions(line: str, spans: Spans) -> Row:
    cuts = [0, *(end for _, end in spans[:-1]), len(line)]
    if any(0 < cut < len(line) and " " not in line[cut - 1 : cut + 1] for cut in cuts[1:-1]):
        # A title, or a row that is out of line: cutting through a number would change it.
        cells = split_at_spaces(line)
        return cells if len(cells) == len(spans) and looks_like_data(cells) else (line.strip(),)
    return tuple(line[start:end].strip().strip('"') for start, end in pairwise(cuts))
