"""A file's bytes to a table of text, from a text file or from one or several sheets."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from oneshot_core.basics import InputError, listing, quote, quoted
from oneshot_core.reading.containers.decoding import decode
from oneshot_core.reading.containers.sheets import Sheet, is_workbook, read_sheets
from oneshot_core.reading.containers.text import SEPARATOR_NAMES, split_text
from oneshot_core.reading.layout.blocks import new_conditions
from oneshot_core.reading.layout.headers import find_header, looks_like_data
from oneshot_core.reading.layout.long_table import build_table
from oneshot_core.reading.limits import check_size
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DETECT_ALL, AmbiguousFileError, Grid, ReadOptions, Table
from oneshot_core.reading.values.mentions import split_mentions
from oneshot_core.reading.values.vocabulary import fold, unique_names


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
    """Split rows that stand whole in their first cell, as in a CSV file saved with the wrong separator."""
    if not grid.rows or any(any(row[1:]) or "\n" in row[0] for row in grid.rows):
        return grid
    inner = split_text("\n".join(row[0].replace("\r", " ") for row in grid.rows), options.separator)
    return replace(inner, lines=[grid.lines[line - 1] for line in inner.lines], cautions=grid.cautions)


def _load_workbook(content: bytes, options: ReadOptions) -> Table:
    sheets = read_sheets(content)
    names = [options.sheet] if isinstance(options.sheet, str) else options.sheet or ()
    used = list(dict.fromkeys(_named_sheet(sheets, name) for name in names)) or _likeliest_sheets(sheets, options)
    table = _joined(*_tables(used, options)) if len(used) > 1 else _table(used[0], options)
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
        if _have_same_columns(_tables(best, options)[0]):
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


def _have_same_columns(tables: Mapping[str, Table]) -> bool:
    shapes = {(*map(fold, table.columns), *(unit for _, unit in table.units)) for table in tables.values()}
    return len(shapes) == 1


def _joined(tables: Mapping[str, Table], offsets: Mapping[str, int]) -> Table:
    """The sheets as one table, with a column for each condition in which their names or titles differ."""
    first = next(iter(tables.values()))
    if not _have_same_columns(tables):
        headers = listing(f"{quote(name)} has {quoted(table.columns)}" for name, table in tables.items())
        raise InputError(f"The sheets differ: {headers}. Give them the same columns and units, or choose one sheet.")
    if any(table.lines and table.lines[0] < offsets[name] for name, table in tables.items()):
        raise InputError("Tables that lie on their side cannot be read together. Turn them, or choose one sheet.")
    said = {name: _said_of(name, table) for name, table in tables.items()}
    mentioned = dict.fromkeys(name for conditions in said.values() for name in conditions)
    names = [name for name in mentioned if len({conditions.get(name) for conditions in said.values()}) > 1]
    # A sheet called "Ambient" has no number among the ovens, and is then refused by that name.
    cells = {sheet: tuple(said[sheet].get(name, sheet) for name in names) for sheet in tables}
    if len(set(cells.values())) < len(tables) and not all(split_mentions(sheet)[0] for sheet in tables):
        names, cells = [*names, "Sheet"], {sheet: (*own, sheet) for sheet, own in cells.items()}
    starts = listing(f"{offset + 1} for {quote(sheet)}" for sheet, offset in offsets.items())
    note = f"The sheets were read as one table, with lines numbered from {starts}."
    if names:
        note += f" {quoted(names)} came from their names or titles."
    gathered = {
        field: tuple(item for table in tables.values() for item in getattr(table, field))
        for field in ("lines", "skipped", "totals", "cautions", "merged", "layout_notes")
    }
    return replace(
        replace(first, **gathered),  # type: ignore[arg-type]
        columns=unique_names([*first.columns, *names]),
        rows=tuple(row + cells[sheet] for sheet, table in tables.items() for row in table.rows),
        misaligned=tuple(row + cells[sheet] for sheet, table in tables.items() for row in table.misaligned),
        layout_notes=(note, *dict.fromkeys(gathered["layout_notes"])),
        # A size or a pair's order in one sheet's title must not pass for the others'.
        captions=tuple(text for text in first.captions if all(text in table.captions for table in tables.values())),
        offsets=tuple(offsets.items()),
    )


def _said_of(sheet: str, table: Table) -> dict[str, str]:
    """The conditions in a sheet's titles and name. The name wins, since titles are often copied."""
    said: dict[str, str] = {}
    for text in (*table.captions, sheet):
        said |= new_conditions(text, table.columns)
    return said
