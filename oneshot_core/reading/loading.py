"""A file's bytes to a table of text, from a text file or from one or several sheets."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from oneshot_core.basics import InputError, listing, quote, quoted
from oneshot_core.reading.containers.sheets import Sheet, is_workbook, read_sheets
from oneshot_core.reading.containers.text import decode, split_text
from oneshot_core.reading.layout.blocks import new_conditions
from oneshot_core.reading.layout.headers import find_header, is_value
from oneshot_core.reading.layout.long_table import build_table
from oneshot_core.reading.limits import MAX_BYTES, TOO_MANY_BYTES
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DETECT_ALL, SEPARATORS, AmbiguousFileError, Grid, ReadOptions, Row, Table
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import COUNT_KINDS, header_meaning
from oneshot_core.reading.values.mentions import split_mentions
from oneshot_core.reading.values.vocabulary import fold

# Two names for a count or a time mean the same unless they differ in these.
_QUALIFIERS = words.CUMULATIVE | words.NEW | words.START | words.END | words.MODES | words.EARLIER | {"risk"}


def load_table(content: bytes, options: ReadOptions = DETECT_ALL) -> Table:
    """Find the table in a text file or a workbook. Raises only `InputError`."""
    if len(content) > MAX_BYTES:
        raise InputError(TOO_MANY_BYTES)
    if is_workbook(content):
        return _load_workbook(read_sheets(content), options)
    text, encoding = decode(content, options.encoding)
    grid = _unwrapped(split_text(text, options.separator), options)
    table = build_table(grid, options)
    separator = next((name for name, sign in SEPARATORS.items() if sign == grid.separator), quote(str(grid.separator)))
    return replace(table, facts=(f"Text encoding: {encoding}.", f"Separator: {separator}.", *table.facts))


def _unwrapped(grid: Grid, options: ReadOptions) -> Grid:
    """Split rows that stand whole in their first cell, as in a CSV file saved with the wrong separator."""
    if not grid.rows or any(any(row[1:]) or "\n" in row[0] for row in grid.rows):
        return grid
    inner = split_text("\n".join(row[0].replace("\r", " ") for row in grid.rows), options.separator)
    return replace(inner, lines=[grid.lines[line - 1] for line in inner.lines])


def _load_workbook(sheets: list[Sheet], options: ReadOptions) -> Table:
    names = [options.sheet] if isinstance(options.sheet, str) else options.sheet or ()
    used = list(dict.fromkeys(_named_sheet(sheets, name) for name in names)) or _sheets_with_data(sheets, options)
    table = _joined(used, options) if len(used) > 1 else _table(used[0], options)
    facts = [f"Sheet: {quoted(sheet.name for sheet in used)}.", *table.facts]
    if others := [other.name for other in sheets if other not in used]:
        facts.append(f"Sheets not used: {quoted(others)}.")
    if table.merged:
        facts.append(f"Merged cells in {quoted(dict.fromkeys(table.merged))} were repeated for each of their rows.")
    title = " + ".join(sheet.name for sheet in used)
    return replace(table, facts=tuple(facts), sheets=tuple(each.name for each in sheets), sheet=title)


def _table(sheet: Sheet, options: ReadOptions, offset: int = 0) -> Table:
    if sheet.refusal:
        raise InputError(sheet.refusal)
    return build_table(_unwrapped(sheet.grid, options), options, offset)


def _named_sheet(sheets: list[Sheet], name: str) -> Sheet:
    matches = [s for s in sheets if s.name == name] or [s for s in sheets if fold(s.name) == fold(name)]
    if len(matches) != 1:
        raise InputError(f"There is no sheet {quote(name)}. Choose {quoted((s.name for s in sheets), 'or')}.")
    return matches[0]


def _sheets_with_data(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    """All of them, or else a question. A hidden sheet counts, and so does one that is too large to read."""
    if not sheets:
        raise InputError("The workbook has no sheet with cells. Save the table as xlsx or CSV.")
    found = [sheet for sheet in sheets if sheet.refusal or _holds_data(_unwrapped(sheet.grid, options))]
    if len(found) < 2:
        return found or [max(sheets, key=lambda sheet: len(sheet.grid.rows))]
    names = tuple(sheet.name for sheet in found)
    labels: dict[str | tuple[str, ...], str] = {name: name for name in names}
    with suppress(InputError):
        _joined(found, options)
        # Other sheets may be copies or summaries, but not those named for an oven or a time of their own.
        conditions = [frozenset(m for m in split_mentions(name)[0] if not m.is_label) for name in names]
        are_alike = len({frozenset(mention.name for mention in each) for each in conditions}) == 1
        if are_alike and len(set(conditions)) == len(names) and not any(sheet.is_hidden for sheet in found):
            return found
        labels[names] = "All of them together"
    text = f"The sheets {quoted(names)} each hold a table. Those with the same columns can be read together."
    raise AmbiguousFileError(option_question(f"{text} Which is meant?", options, "sheet", labels))


def _holds_data(grid: Grid) -> bool:
    """A cover has a value here and there, but no header over them and no rows of them."""
    header, rows = find_header(grid), grid.rows[:300]
    is_headed = header and header.heads_data and len(header.kinds) > 1 and header.kinds & COUNT_KINDS
    return bool(is_headed) or sum(sum(map(is_value, row)) > 1 for row in rows) > 1


def _joined(sheets: list[Sheet], options: ReadOptions) -> Table:
    """The sheets as one table. Where their units differ, each cell is given its own."""
    stride = 10 ** (len(str(max(max([*s.grid.lines[-1:], *map(len, s.grid.rows), 0]) for s in sheets))) + 1)
    offsets = {sheet.name: number * stride for number, sheet in enumerate(sheets, 1)}
    tables = {sheet.name: _table(sheet, options, offsets[sheet.name]) for sheet in sheets}
    keys = {sheet: _column_keys(table) for sheet, table in tables.items()}
    columns, added = _shared_columns(tables, keys), _added_columns(tables)
    units = {sheet: _units(keys[sheet], table) for sheet, table in tables.items()}
    in_use = {key: {own[key] for own in units.values() if key in own} for key in columns}

    def placed(sheet: str, row: Row) -> Row:
        cells = dict(zip(keys[sheet], row, strict=False))
        for key in (key for key, cell in cells.items() if len(in_use[key]) > 1 and cell[-1:].isdigit()):
            cells[key] = f"{cells[key]} {units[sheet][key]}".strip()
        return (*(cells.get(key, "") for key in columns), *(own[sheet] for own in added.values()))

    gathered: dict[str, Any] = {
        field: tuple(dict.fromkeys(item for table in tables.values() for item in getattr(table, field)))
        for field in ("lines", "skipped", "cautions", "merged", "layout_notes", "lookalikes")
    }
    starts = listing(f"{offset + 1} for {quote(sheet)}" for sheet, offset in offsets.items())
    origin = f" {quoted(added)} came from their names or titles." if added else ""
    gathered["layout_notes"] += (f"The sheets were read as one table, with lines numbered from {starts}.{origin}",)
    if bare := [columns[key] for key, found in in_use.items() if len(found) > 1 and "" in found]:
        gathered["cautions"] += (f"Only some sheets give the unit of {quoted(bare)}. Check that all have the same.",)
    first = tables[sheets[0].name]
    return replace(
        replace(first, **gathered),
        columns=words.unique_names([*columns.values(), *added]),
        rows=tuple(placed(sheet, row) for sheet, table in tables.items() for row in table.rows),
        totals=tuple((line, placed(sheet, row)) for sheet, table in tables.items() for line, row in table.totals),
        misaligned=tuple(placed(sheet, row) for sheet, table in tables.items() for row in table.misaligned),
        # A size or a pair's order in one sheet's title must not pass for the others'.
        captions=tuple(text for text in first.captions if all(text in table.captions for table in tables.values())),
        offsets=tuple(offsets.items()),
    )


def _shared_columns(tables: Mapping[str, Table], keys: Mapping[str, list[Hashable]]) -> dict[Hashable, str]:
    """Each key's name in the first sheet that has it. Raises `InputError` if the sheets cannot be read together."""
    columns: dict[Hashable, str] = {}
    for sheet, table in tables.items():
        columns |= {key: name for key, name in zip(keys[sheet], table.columns, strict=True) if key not in columns}
    # Where a sheet lacks a column its cells are empty, which for a count or the end of an interval has a meaning.
    partial = (header_meaning(name) for key, name in columns.items() if any(key not in own for own in keys.values()))
    if any(each.kind in {"time", *COUNT_KINDS} or each.tokens & (words.START | words.END) for each in partial):
        headers = listing(f"{quote(name)} has {quoted(table.columns)}" for name, table in tables.items())
        raise InputError(f"The sheets differ: {headers}. Give them the same columns, or choose one sheet.")
    return columns


def _added_columns(tables: Mapping[str, Table]) -> dict[str, dict[str, str]]:
    """Each sheet's cell in a column for each condition in which the sheets' titles and names differ."""
    # The name comes last and wins, since titles are often copied.
    said = {
        sheet: dict(pair for text in (*table.captions, sheet) for pair in new_conditions(text, table.columns).items())
        for sheet, table in tables.items()
    }
    mentioned = dict.fromkeys(name for conditions in said.values() for name in conditions)
    names = [name for name in mentioned if len({conditions.get(name) for conditions in said.values()}) > 1]
    if len({tuple(map(own.get, names)) for own in said.values()}) < len(tables):
        names.append("Sheet")
    # A sheet called "Ambient" has no number among the ovens, and is then asked for one by that name.
    return {name: {sheet: own.get(name, sheet) for sheet, own in said.items()} for name in names}


def _column_keys(table: Table) -> list[Hashable]:
    """What pairs a column with those of other sheets: "Hours" with "Time (days)", and "Failed" with "Rejects"."""

    def key(name: str) -> Hashable:
        meaning = header_meaning(name)
        if meaning.kind == "stress" and meaning.unit:
            return meaning.kind, meaning.unit.dimension
        is_general = meaning.kind in {"time", *COUNT_KINDS} and not split_mentions(name)[0]
        return (meaning.kind, meaning.unsure, meaning.tokens & _QUALIFIERS) if is_general else fold(name)

    keys = list(map(key, table.columns))
    return [own if keys.count(own) == 1 else name for name, own in zip(table.columns, keys, strict=True)]


def _units(keys: list[Hashable], table: Table) -> Mapping[Hashable, str]:
    stated, named = dict(table.units), (header_meaning(name).unit for name in table.columns)
    return {
        key: stated.get(name, unit.symbol if unit else "")
        for key, name, unit in zip(keys, table.columns, named, strict=True)
    }
