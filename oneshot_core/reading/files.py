"""Reading a file in one call."""

import os
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias

from oneshot_core.basics import InputError
from oneshot_core.reading.limits import MAX_BYTES
from oneshot_core.reading.loading import load_table
from oneshot_core.reading.meaning.interpretation import interpret
from oneshot_core.reading.records import DETECT_ALL, ReadOptions
from oneshot_core.table.data import OneShotData

if TYPE_CHECKING:
    from pandas import DataFrame

Readable: TypeAlias = "str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | DataFrame"


def read_data(source: Readable, options: ReadOptions | None = None) -> OneShotData:
    r"""Read test results from a CSV, TSV or aligned text file, or from an xlsx, xls or ods workbook.

    Parameters
    ----------
    source : str, path, bytes, file object or DataFrame
        The file's path, its content, the open file, or a table whose first row counts as line 2.
        The format is told from the content.
    options : ReadOptions, optional
        Overrules what would be detected, such as the sheet or a column's role.

    Returns
    -------
    OneShotData
        One group for each row of counts, or for each time and stresses if the rows are single devices.
        If the same units were inspected again, one for each inspection of each cohort.
        Its `notes` hold whatever was assumed that could change a result.

    Raises
    ------
    InputError
        If the file cannot be read, has bad rows, or could be read in two ways.

    Examples
    --------
    >>> data = read_data(b"Hours;Temp (C);Tested;Passed\n500;62,5;20;18\n1000;85;20;10\n")
    >>> data.failures.tolist(), data.stresses.tolist(), data.time_unit
    ([2.0, 10.0], [[62.5], [85.0]], 'h')
    """
    options = options or DETECT_ALL
    return interpret(load_table(content_of(source), options), options).require()


def content_of(source: object, most: int = MAX_BYTES) -> bytes:
    if isinstance(source, str | os.PathLike):
        return read_file(Path(source), most)
    if hasattr(source, "to_csv") and hasattr(source, "index"):
        # An index with no name is data unless it only numbers the rows.
        kind, is_named = source.index.dtype.kind, any(source.index.names)
        label = None if is_named else "Time" if kind in "Mm" else "Index"
        return str(source.to_csv(index=is_named or kind not in "iu", index_label=label)).encode(errors="replace")
    if hasattr(source, "read"):
        try:
            source = source.read(most + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"The open file cannot be read ({error}). Pass its path instead.") from None
        if isinstance(source, str):
            return source.encode(errors="replace")
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    raise InputError(
        f"A {type(source).__name__} cannot be read. Pass a path, bytes, an open file or a DataFrame, "
        "or build the table with OneShotData.from_columns."
    )


def read_file(path: Path, most: int = MAX_BYTES) -> bytes:
    """Up to one byte more than `most`, which is enough for the caller to refuse the file."""
    try:
        with path.open("rb") as file:
            return file.read(most + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"The file “{path}” cannot be read ({reason}). Check the path.") from None
