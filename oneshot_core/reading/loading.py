"""A file's bytes to a table of text, whatever the container."""

from dataclasses import replace

from oneshot_core.errors import InputError
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.containers.decoding import decode
from oneshot_core.reading.containers.delimited import SEPARATOR_NAMES, split_text
from oneshot_core.reading.containers.sheets import Sheet, is_workbook, read_sheets
from oneshot_core.reading.layout.header_search import find_header, looks_like_data
from oneshot_core.reading.layout.long_table import build_table
from oneshot_core.reading.limits import check_size
from oneshot_core.reading.options import question
from oneshot_core.reading.records import DETECT_ALL, AmbiguousFileError, Grid, ReadOptions, Table
from oneshot_core.reading.values.folding import fold


def load_table(content: bytes, options: ReadOptions = DETECT_ALL) -> Table:
    """Find the table in a text file or a workbook. Raises only `InputError`."""
    check_size(len(content))
    if is_workbook(content):
        return _load_workbook(content, options)
    text, fact = decode(content, options.encoding)
    grid = _unwrapped(split_text(text, options.separator), options)
    table = build_table(grid, options)
    separator = SEPARATOR_NAMES.get(grid.separator or "") or quote(grid.separator or "")
    return replace(table, facts=(fact, f"Separator: {separator}.", *table.facts))


def _unwrapped(grid: Grid, options: ReadOptions) -> Grid:
    """A CSV file opened with the wrong separator, and saved again, has each whole row in its first cell."""
    if not grid.rows or any(any(row[1:]) or "\n" in row[0] for row in grid.rows):
        return grid
    inner = split_text("\n".join(row[0].replace("\r", " ") for row in grid.rows), options.separator)
    return replace(inner, lines=[grid.lines[line - 1] for line in inner.lines])


def _load_workbook(content: bytes, options: ReadOptions) -> Table:
    sheets = read_sheets(content)
    sheet = _likeliest_sheet(sheets, options) if options.sheet is None else _named_sheet(sheets, options.sheet)
    if sheet.refusal:
        raise InputError(sheet.refusal)
    if not sheet.grid.rows:
        raise InputError(f"Sheet {quote(sheet.name)} is empty. Choose the sheet that holds the results.")
    table = build_table(_unwrapped(sheet.grid, options), options)
    facts = [f"Sheet: {quote(sheet.name)}.", *table.facts]
    if others := [other.name for other in sheets if other is not sheet]:
        facts.append(f"Sheets not used: {quoted(others)}.")
    if table.merged:
        facts.append(f"Merged cells in {quoted(table.merged)} were repeated for each of their rows.")
    return replace(table, facts=tuple(facts), sheets=tuple(each.name for each in sheets), sheet=sheet.name)


def _named_sheet(sheets: list[Sheet], name: str) -> Sheet:
    matches = [s for s in sheets if s.name == name] or [s for s in sheets if fold(s.name) == fold(name)]
    if len(matches) != 1:
        raise InputError(f"There is no sheet {quote(name)}. Choose {quoted((s.name for s in sheets), 'or')}.")
    return matches[0]


def _likeliest_sheet(sheets: list[Sheet], options: ReadOptions) -> Sheet:
    if not sheets:
        raise InputError("The workbook has no sheet with cells. Save the table as xlsx or CSV.")
    ranks = [_rank(sheet) for sheet in sheets]
    best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1 and max(ranks)[0]:
        raise AmbiguousFileError(
            question(
                f"The sheets {quoted(sheet.name for sheet in best)} each hold a table. One is read at a time; to "
                "analyse them together, copy their rows into one sheet. Which one is meant?",
                options,
                [(sheet.name, replace(options, sheet=sheet.name)) for sheet in best],
            )
        )
    return best[0]


def _rank(sheet: Sheet) -> tuple[int, bool, bool]:
    """2 for a sheet that may hold test results, 1 for one with other numbers, 0 for a cover."""
    header = find_header(sheet.grid)
    results = header and header.heads_data and (header.complete or {"time", "devices"} <= header.kinds)
    # A sheet too large to read may well be the one that is meant.
    rank = 2 if results or sheet.refusal else int(sum(map(looks_like_data, sheet.grid.rows[:300])) > 1)
    return rank, sheet.visible, bool(sheet.grid.rows or sheet.refusal)
