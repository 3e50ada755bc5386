"""Reading a lab's file: bytes, then a table of text, then column roles, then validated data."""

from oneshot_core.reading.containers.decoding import ENCODINGS
from oneshot_core.reading.files import read_data, read_file
from oneshot_core.reading.limits import MAX_BYTES
from oneshot_core.reading.loading import load_table
from oneshot_core.reading.meaning.interpretation import interpret
from oneshot_core.reading.records import (
    COUNTS,
    DECIMAL_MARKS,
    ROLES,
    SEPARATORS,
    AmbiguousFileError,
    ColumnReading,
    Question,
    Reading,
    ReadOptions,
    Table,
)

__all__ = [
    "COUNTS",
    "DECIMAL_MARKS",
    "ENCODINGS",
    "MAX_BYTES",
    "ROLES",
    "SEPARATORS",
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
]
