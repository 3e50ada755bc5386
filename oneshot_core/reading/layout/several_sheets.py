"""Sheets with the same columns, such as one for each oven, as one table."""

from collections.abc import Mapping
from dataclasses import replace

from oneshot_core.basics.errors import InputError
from oneshot_core.basics.phrases import listing, quote, quoted
from oneshot_core.reading.layout.blocks import new_conditions
from oneshot_core.reading.records import Table
from oneshot_core.reading.values.folding import fold, unique_names
from oneshot_core.reading.values.mentions import split_mentions


def have_same_columns(tables: Mapping[str, Table]) -> bool:
    shapes = {(*map(fold, table.columns), *(unit for _, unit in table.units)) for table in tables.values()}
    return len(shapes) == 1


def joined(tables: Mapping[str, Table], offsets: Mapping[str, int]) -> Table:
    """Each sheet's lines are numbered from its offset. What its name or title says of it becomes a column."""
    first = next(iter(tables.values()))
    if not have_same_columns(tables):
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
    """The sheet's name outweighs its titles, which are often copied from the first sheet."""
    said: dict[str, str] = {}
    for text in (*table.captions, sheet):
        said |= new_conditions(text, table.columns)
    return said
