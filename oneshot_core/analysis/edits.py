"""The changes that the user made by hand to a file's table."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from oneshot_core.reading import Table


class Edit(NamedTuple):
    """A cell's text `before` and `after`. A row that was added has None before, and one that was deleted None after."""

    line: int
    column: str
    before: str | None
    after: str | None


def edits_between(original: Table, edited: Table) -> tuple[Edit, ...]:
    """In the order of the lines. The two tables have the same columns."""
    old, new = (dict(zip(table.lines, table.rows, strict=True)) for table in (original, edited))
    absent = (None,) * len(original.columns)
    return tuple(
        Edit(line, column, before, after)
        for line in sorted(old.keys() | new.keys())
        if old.get(line) != new.get(line)
        for column, before, after in zip(original.columns, old.get(line, absent), new.get(line, absent), strict=True)
        if before != after
    )


def reverted(edited: Table, edits: Iterable[Edit]) -> Table:
    """The table as it was before these edits."""
    rows = {
        line: dict(zip(edited.columns, row, strict=True)) for line, row in zip(edited.lines, edited.rows, strict=True)
    }
    for line, column, before, _ in edits:
        if before is None:
            rows.pop(line, None)
        else:
            rows.setdefault(line, {})[column] = before
    lines = sorted(rows)
    cells = tuple(tuple(rows[line][column] for column in edited.columns) for line in lines)
    return replace(edited, rows=cells, lines=tuple(lines))
