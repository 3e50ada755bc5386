"""A text file's bytes to a grid of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from statistics import mode

from charset_normalizer import from_bytes

from oneshot_core.basics import InputError, Problem, quote
from oneshot_core.reading import limits
from oneshot_core.reading.records import SEPARATORS, Grid, Row
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.units import find_unit

# Given more to choose from, the library takes a lab's few accented letters for Chinese.
_DETECTED = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
ENCODINGS = ["utf-8", "utf-16", *(f"cp{page}" for page in (*range(1250, 1258), 850, 932, 936, 949, 950)), "mac_roman"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_OTHER_FORMATS = re.compile(r"\s{0,100}(%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf|\[?\s{0,100}\{\s{0,100}\")", re.I)
_REMEDY = "Name its encoding (--encoding), or save it as CSV UTF-8 or as an xlsx workbook."
_DECLARATION = re.compile(r'"?sep=([^\n"])"?[,;\t ]*(?=\n)', re.I)
_WORD = re.compile(r'"([^"]{0,200})"|(\S+)')
_SAMPLE_CHARACTERS, _SAMPLE_LINES, _LONGEST_LINE = 50_000, 400, 200_000


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, with plain line ends, and the name of its encoding."""
    if not encoding:
        # A table is mostly digits and signs, which the library would otherwise reject as noise.
        found = from_bytes(content, cp_isolation=_DETECTED, threshold=100)
        # Accented letters are never valid UTF-8 by chance, however odd the text looks.
        best = max(found, key=lambda match: match.encoding == "utf_8" and match.multi_byte_usage > 0, default=None)
        encoding = best.encoding.replace("_", "-") if best else "utf-8"
    try:
        text = content.decode(encoding)
        text.encode()  # Some codecs let lone surrogates through, which could not be shown later.
    except (LookupError, ValueError):
        raise InputError(f"The file is not a table in {quote(encoding)} text. {_REMEDY}") from None
    text = _INVISIBLE.sub("", text).rstrip("\x00\x1a")
    start = text[:_SAMPLE_CHARACTERS]
    if len(_CONTROL.findall(start)) > 2 + len(start) / 50 or _OTHER_FORMATS.match(text):
        raise InputError(f"The file is not a table that OneShot can read. {_REMEDY}")
    # A stray control character does no harm in a note, and must keep a number from being read.
    return _CONTROL.sub("□", text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding


def split_text(text: str, separator: str | None) -> Grid:
    return splitter(text, separator)(text)


def splitter(text: str, separator: str | None) -> Callable[[str], Grid]:
    """A function that splits this text, or any part of it, in the way that its first rows show."""
    if separator not in {None, *SEPARATORS.values()}:
        raise InputError(f"{quote(separator or '')} is no separator. Use a comma, semicolon, tab, “|” or space.")
    start = islice(io.StringIO(text[:_SAMPLE_CHARACTERS]), _SAMPLE_LINES)
    sample = [line.rstrip("\n") for line in start if re.search(r"\d", line)] or [text[:1000].partition("\n")[0]]
    declared = _DECLARATION.match(text)
    chosen = separator or (declared[1] if declared else _sniffed(sample))
    if chosen != " ":
        return lambda part: collect_rows(_csv_rows(part.removeprefix(declared[0] if declared else ""), chosen), chosen)
    usual = max((_at_wide_gaps, _at_spaces), key=lambda way: sum(sum(map(is_number, way(line))) for line in sample))
    width = mode(len(usual(line)) for line in sample)
    return lambda part: collect_rows(_aligned_rows(part, width), " ")


def _sniffed(sample: list[str]) -> str:
    """The sniffer needs lines that are alike, so it is shown no titles, remarks or quoted text."""
    bare = [re.sub(r'"[^"]*"|\'', "x", line) for line in sample]
    marks = [re.sub(r"[^\t;,|]", "", line) for line in bare]
    usual = max(marks, key=lambda own: (marks.count(own) * (3 if own else 1), len(own)))
    sniffer = csv.Sniffer()
    # A file that splits as well at semicolons as at commas has decimal commas.
    sniffer.preferred = ["\t", ";", "|", ","]
    rows = [line for line, own in zip(bare, marks, strict=True) if own == usual]
    try:
        return sniffer.sniff("\n".join(rows[:10]), "\t;|,").delimiter
    except csv.Error:
        return "," if all(line == "x" for line in bare) else " "


def _csv_rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line:
                _refuse_swallowed_rows(cells, separator, line)
            yield line, tuple(map(str.strip, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise _unsplit("A cell is too long. Close its quotation mark or shorten it.", line) from None


def _refuse_swallowed_rows(cells: list[str], separator: str, line: int) -> None:
    """A quoted cell may hold line breaks, but a stray quotation mark takes whole rows into one cell."""
    for rest in (rest for cell in cells for rest in cell.split("\n")[1:]):
        parts = [part.strip() for part in rest.split(separator)]
        if len(parts) >= max(2, len(cells) - 1) and any(map(is_number, parts)):
            raise _unsplit(f"A quotation mark here takes in the row {quote(rest)}. Close or remove it.", line)


def _unsplit(cause: str, line: int) -> InputError:
    return InputError("The file cannot be split into cells.", (Problem(cause, line),))


def _aligned_rows(text: str, width: int) -> Iterator[tuple[int, Row]]:
    for number, line in enumerate(io.StringIO(text), 1):
        if len(line) > _LONGEST_LINE:
            raise _unsplit("It is too long to be a row of a table. Save the file as CSV.", number)
        row = _at_wide_gaps(line)
        # R and pandas print no name over the rows' numbers.
        fits = len(row) == width or (len(row) == width - 1 > 1 and not re.search(r"\s\d", line))
        yield number, row if fits else min(row, _at_spaces(line), key=lambda way: abs(len(way) - width))


def _at_wide_gaps(line: str) -> Row:
    return tuple(re.split(r"\s{2,}|\t", line.strip()))


def _at_spaces(line: str) -> Row:
    """Words, with a unit kept beside its name or number."""
    cells: list[str] = []
    for in_quotes, word in _WORD.findall(line):
        # A lone F after a number is as likely a result as a temperature.
        is_unit = cells and cells[-1][-1:].isdigit() and word not in "FfSsYyNA" and find_unit(word)
        if cells and (word[:1] in {"(", "[", "°"} or (is_unit and is_number(cells[-1]))):
            cells[-1] += f" {word}"
        else:
            cells.append(in_quotes or word)
    # NumPy and gnuplot write the header as a comment.
    return tuple(cells[1:] if cells[:1] == ["#"] and not any(map(is_number, cells)) else cells)


def collect_rows(rows: Iterable[tuple[int, Row]], separator: str | None = None) -> Grid:
    """The non-blank ones of these (line, cells) pairs. Raises `InputError` if they pass a limit."""
    found = dict(islice((pair for pair in rows if any(pair[1])), limits.MAX_FILLED_LINES + 1))
    if len(found) > limits.MAX_FILLED_LINES:
        raise InputError(limits.TOO_MANY_ROWS)
    kept, most = list(found.values()), limits.MAX_COLUMNS
    if max(map(len, kept), default=0) > most and not any(any(row[most:]) for row in kept):
        kept = [row[:most] for row in kept]
    if max(map(len, kept), default=0) > most or sum(map(len, kept)) > limits.MAX_CELLS:
        raise InputError(limits.TOO_MANY_CELLS)
    return Grid(kept, list(found), separator)
