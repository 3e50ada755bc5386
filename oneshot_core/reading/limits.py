"""How much a file may hold, and the refusals past that."""

from collections.abc import Iterable

from oneshot_core.basics.errors import InputError
from oneshot_core.reading.records import Grid, Row
from oneshot_core.table.data import MAX_ROWS

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_COLUMNS = 500
MAX_CELLS = 5_000_000
# Titles, repeated headers and totals come on top of the rows of data.
MAX_FILLED_LINES = MAX_ROWS + 20_000
MAX_PROBLEMS = 1_000

TOO_MANY_ROWS = (
    f"The table has more than {MAX_ROWS:,} rows. Count the devices that share a time and stresses, "
    "and give one row a group."
)
TOO_MANY_CELLS = (
    f"The table has more than {MAX_COLUMNS} columns or {MAX_CELLS:,} cells. "
    "Delete the columns that the analysis does not need."
)


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than {MAX_BYTES // MEGABYTE} MB. Delete the columns and sheets that the "
            "analysis does not need, or give one row a group."
        )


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
