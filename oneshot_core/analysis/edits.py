"""The changes that the user made by hand to a file's table."""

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
