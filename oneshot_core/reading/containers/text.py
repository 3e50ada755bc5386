"""Text to a grid of cells, split at the separator or the aligned gaps that make the most sense of it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from oneshot_core.basics import InputError, Problem, quote
from oneshot_core.reading.layout.headers import SEARCHED_ROWS, filled, find_header, is_rule, looks_like_data
from oneshot_core.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILLED_LINES, TOO_MANY_CELLS, TOO_MANY_ROWS
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.units import find_unit

# In order of preference: a file that splits as well at semicolons as at commas has decimal commas.
SEPARATOR_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "vertical bar", " ": "spaces"}

_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.I)
_SAMPLE_CHARACTERS = 50_000
_LONGEST_LINE = 200_000

Splitter = Callable[[str], Grid]
_WORD = re.compile(r'"([^"]{0,200})"|(\S+)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WIDEST_LINE = 2000

Spans = list[tuple[int, int]]


class _Merit(NamedTuple):
    """How well a split went, the weightiest point first."""

    complete: bool
    even: bool
    familiar: int
    share_as_wide_as_header: float
    share_of_numbers: float


def split_text(text: str, separator: str | None) -> Grid:
    if separator is not None and separator not in SEPARATOR_NAMES:
        raise InputError(f"{quote(separator)} cannot be the separator. Use a comma, semicolon, tab, “|” or space.")
    if declared := _DECLARATION.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    text = with_plain_line_ends(text)
    return best_splitter(text, separator)(text)


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def best_splitter(text: str, separator: str | None) -> Splitter:
    """Judged by the text's first rows."""
    sample = text.lstrip("\n")[:_SAMPLE_CHARACTERS]
    sample = "".join(islice(io.StringIO(sample), 2 * SEARCHED_ROWS))
    trials: list[tuple[_Merit, Splitter]] = []
    refusal = None
    for candidate in [separator] if separator else SEPARATOR_NAMES:
        if candidate == " ":
            # Words are parted by spaces in any file, so spaces count only where nothing else will do.
            if any(merit.even and merit.familiar > 1 for merit, _ in trials):
                break
            if refusal:
                raise refusal
        try:
            ways = [(_merit(splitter(sample)), splitter) for splitter in _splitters(candidate, sample)]
        except InputError as error:
            refusal = refusal or error
            continue
        # Cutting "Oven temp" in two makes more familiar names, so these do not count between ways.
        trials.append(max(ways, key=lambda way: way[0]._replace(familiar=0)))
    if refusal and not any(merit.complete for merit, _ in trials):
        raise refusal
    return max(trials, key=lambda trial: trial[0])[1]


def _splitters(separator: str, sample: str) -> Iterator[Splitter]:
    if separator != " ":
        yield lambda text: collect_rows(_csv_rows(text, separator), separator)
    if separator == "\t" and "\t\t" in sample:
        yield _by_line(lambda line: tuple(filter(None, map(str.strip, line.split("\t")))), "\t", True)
    if separator == " ":
        yield _by_line(_split_at_wide_gaps, " ", True)
        if "\t" not in sample and len(spans := _fixed_spans(sample.split("\n"))) > 1:
            yield _by_line(lambda line: _split_at_positions(line, spans), " ", False)
        yield _by_line(_split_at_spaces, " ", True)


def _by_line(split: Callable[[str], Row], separator: str, gaps_vanish: bool) -> Splitter:
    def rows(text: str) -> Iterator[tuple[int, Row]]:
        for number, line in enumerate(io.StringIO(text), 1):
            if len(line) > _LONGEST_LINE:
                raise InputError(f"Line {number} is too long to be a row of a table. Save the file as CSV.")
            if not line.isspace():
                yield number, split(line.rstrip())

    return lambda text: collect_rows(rows(text), separator, gaps_vanish)


def _csv_rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line:
                _refuse_swallowed_rows(cells, separator, line)
            if cells:
                yield line, tuple(map(str.strip, cells))
            line = reader.line_num + 1
    except csv.Error:
        problem = Problem("A cell is too long. Close its quotation mark or shorten it.", line)
        raise InputError("The file cannot be split into cells.", (problem,)) from None


def _refuse_swallowed_rows(cells: list[str], separator: str, line: int) -> None:
    """A quoted cell may hold line breaks, but a stray quotation mark takes whole rows into one cell."""
    for cell in cells:
        for continued in cell.split("\n")[1:]:
            parts = [part.strip() for part in continued.split(separator)]
            if len(parts) >= max(2, len(cells) - 1) and any(map(is_number, parts)):
                problem = Problem(
                    f"A quotation mark here takes in the row {quote(continued)}. Close or remove it.", line
                )
                raise InputError("The file cannot be split into cells.", (problem,))


def collect_rows(rows: Iterable[tuple[int, Row]], separator: str | None = None, gaps_vanish: bool = False) -> Grid:
    """The non-blank ones of these (line, cells) pairs. Raises `InputError` as soon as they pass a limit."""
    grid = Grid([], [], separator, gaps_vanish)
    cells = 0
    for line, row in rows:
        if not any(row):
            continue
        if len(row) > MAX_COLUMNS and not any(row[MAX_COLUMNS:]):
            row = row[:MAX_COLUMNS]
        cells += len(row)
        if len(row) > MAX_COLUMNS or cells > MAX_CELLS:
            raise InputError(TOO_MANY_CELLS)
        if len(grid.rows) >= MAX_FILLED_LINES:
            raise InputError(TOO_MANY_ROWS)
        grid.rows.append(row)
        grid.lines.append(line)
    return grid


def _merit(grid: Grid) -> _Merit:
    header = find_header(grid)
    body = grid.rows[header.end if header else 0 :][:50]
    rows = [row for row in body if looks_like_data(row)]
    share = sum(sum(map(is_number, row)) / filled(row) for row in rows) / max(len(body), 1)
    if header is None or not header.heads_data:
        return _Merit(False, False, len(header.kinds) if header else 0, 0, share)
    width = len(header.names)
    agreement = sum(len(row) == width or filled(row) == filled(header.names) for row in rows) / len(body)
    return _Merit(header.complete, agreement >= 0.5, len(header.kinds), agreement, share)


def _split_at_wide_gaps(line: str) -> Row:
    return tuple(_WIDE_GAP.split(line.strip()))


def _split_at_spaces(line: str) -> Row:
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


def _fixed_spans(lines: list[str]) -> Spans:
    """Where the columns stand, if the header and the rows leave the same character positions blank."""
    lines = [line for line in lines if line.strip()][:SEARCHED_ROWS]
    rows = [_split_at_spaces(line[:_WIDEST_LINE]) for line in lines]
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


def _split_at_positions(line: str, spans: Spans) -> Row:
    cuts = [0, *(end for _, end in spans[:-1]), len(line)]
    if any(0 < cut < len(line) and " " not in line[cut - 1 : cut + 1] for cut in cuts[1:-1]):
        # A title, or a row that is out of line: cutting through a number would change it.
        cells = _split_at_spaces(line)
        return cells if len(cells) == len(spans) and looks_like_data(cells) else (line.strip(),)
    return tuple(line[start:end].strip().strip('"') for start, end in pairwise(cuts))
