"""How much a file may hold, and the refusals past that."""

from oneshot_core.table.data import MAX_ROWS

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_COLUMNS = 500
MAX_CELLS = 5_000_000
# Titles, repeated headers and totals come on top of the rows of data.
MAX_FILLED_LINES = MAX_ROWS + 20_000
MAX_LOG_BYTES, MAX_READINGS = 100 * MEGABYTE, 5_000_000
MAX_PROBLEMS = 1_000

TOO_MANY_ROWS = (
    f"The table has more than {MAX_ROWS:,} rows. Count the devices that share a time and stresses, "
    "and give one row a group."
)
TOO_MANY_CELLS = (
    f"The table has more than {MAX_COLUMNS} columns or {MAX_CELLS:,} cells. "
    "Delete the columns that the analysis does not need."
)
TOO_MANY_BYTES = (
    f"The file is larger than {MAX_BYTES // MEGABYTE} MB. Delete the columns and sheets that the analysis does not "
    "need, or give one row a group."
)
