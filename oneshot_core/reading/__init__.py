"""Reading a lab's file: bytes, then a table of text, then column roles, then validated data."""

from oneshot_core.reading.files import read_data, read_file
from oneshot_core.reading.limits import MAX_BYTES
from oneshot_core.reading.loading import load_table
from oneshot_core.reading.logs.profile import read_profile
from oneshot_core.reading.meaning.interpretation import interpret
from oneshot_core.reading.records import ROLES, AmbiguousFileError, ColumnReading, Question, Reading, ReadOptions, Table

__all__ = [
    "MAX_BYTES",
    "ROLES",
    "AmbiguousFileError",
    "ColumnReading",
    "Question",
    "ReadOptions",
    "Reading",
    "Table",
    "interpret",
    "load_table",
    "read_data",
    "read_file",
    "read_profile",
]
