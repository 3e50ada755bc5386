"""A file's bytes to a table of text, whatever the container."""

from contextlib import suppress
from dataclasses import replace

from oneshot_core.basics.errors import InputError
from oneshot_core.basics.phrases import quote, quoted
from oneshot_core.reading.containers.decoding import decode
from oneshot_core.reading.containers.delimited import SEPARATOR_NAMES, split_text
from oneshot_core.reading.containers.sheets import Sheet, is_workbook, read_sheets
from oneshot_core.reading.layout.header_search import find_header, looks_like_data
from oneshot_core.reading.layout.long_table import build_table
from oneshot_core.reading.layout.several_sheets import have_same_columns, joined
from oneshot_core.reading.limits import check_size
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DETECT_ALL, AmbiguousFileError, Grid, ReadOptions, Table
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.mentions import split_mentions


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
    return replace(inner, lines=[grid.lines[line - 1] for line in inner.lines], cautions=grid.cautions)


def _load_workbook(content: bytes, options: ReadOptions) -> Table:
    sheets = read_sheets(content)
    names = [options.sheet] if isinstance(options.sheet, str) else options.sheet or ()
    used = list(dict.fromkeys(_named_sheet(sheets, name) for name in names)) or _likeliest_sheets(sheets, options)
    table = joined(*_tables(used, options)) if len(used) > 1 else _table(used[0], options)
    facts = [f"Sheet: {quoted(sheet.name for sheet in used)}.", *table.facts]
    if others := [other.name for other in sheets if other not in used]:
        facts.append(f"Sheets not used: {quoted(others)}.")
    missed = [name for name in others if not names and any(not m.is_label for m in split_mentions(name)[0])]
    if missed:
        caution = f"Sheets named for a condition were not read: {quoted(missed)}. Name those you mean (--sheet)."
        table = replace(table, cautions=(*table.cautions, caution))
    if table.merged:
        facts.append(f"Merged cells in {quoted(dict.fromkeys(table.merged))} were repeated for each of their rows.")
    title = " + ".join(sheet.name for sheet in used)
    return replace(table, facts=tuple(facts), sheets=tuple(each.name for each in sheets), sheet=title)


def _table(sheet: Sheet, options: ReadOptions, offset: int = 0) -> Table:
    if sheet.refusal:
        raise InputError(sheet.refusal)
    if not sheet.grid.rows:
        raise InputError(f"Sheet {quote(sheet.name)} is empty. Choose the sheet that holds the results.")
    header_line = options.header_line and options.header_line + offset
    return build_table(_unwrapped(sheet.grid, options).moved_down(offset), replace(options, header_line=header_line))


def _tables(sheets: list[Sheet], options: ReadOptions) -> tuple[dict[str, Table], dict[str, int]]:
    """By sheet: its table, and the number added to its lines to keep them apart from the others'."""
    stride = 10 ** (len(str(max(line for sheet in sheets for line in [0, *sheet.grid.lines[-1:]]))) + 1)
    offsets = {sheet.name: number * stride for number, sheet in enumerate(sheets, 1)}
    return {sheet.name: _table(sheet, options, offsets[sheet.name]) for sheet in sheets}, offsets


def _named_sheet(sheets: list[Sheet], name: str) -> Sheet:
    matches = [s for s in sheets if s.name == name] or [s for s in sheets if fold(s.name) == fold(name)]
    if len(matches) != 1:
        raise InputError(f"There is no sheet {quote(name)}. Choose {quoted((s.name for s in sheets), 'or')}.")
    return matches[0]


def _likeliest_sheets(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    if not sheets:
        raise InputError("The workbook has no sheet with cells. Save the table as xlsx or CSV.")
    ranks = [_rank(sheet) for sheet in sheets]
    best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) == 1 or not max(ranks)[0]:
        return best[:1]
    names = tuple(sheet.name for sheet in best)
    labels: dict[str | tuple[str, ...], str] = {name: name for name in names}
    with suppress(InputError):
        if have_same_columns(_tables(best, options)[0]):
            # Other sheets may be copies or summaries, but not those named for an oven or a time of their own.
            conditions = [frozenset(m for m in split_mentions(name)[0] if not m.is_label) for name in names]
            if (
                len(set(conditions)) == len(names)
                and len({frozenset(m.name for m in each) for each in conditions}) == 1
            ):
                return best
            labels[names] = "All of them together"
    text = f"The sheets {quoted(names)} each hold a table. Those with the same columns can be read together."
    raise AmbiguousFileError(option_question(f"{text} Which is meant?", options, "sheet", labels))


def _rank(sheet: Sheet) -> tuple[int, bool, bool]:
    """2 for a sheet that may hold test results, 1 for one with other numbers, 0 for a cover."""
    header = find_header(sheet.grid)
    results = header and header.heads_data and (header.complete or {"time", "devices"} <= header.kinds)
    # A sheet too large to read may well be the one that is meant.
    rank = 2 if results or sheet.refusal else int(sum(map(looks_like_data, sheet.grid.rows[:300])) > 1)
    return rank, sheet.visible, bool(sheet.grid.rows or sheet.refusal)
