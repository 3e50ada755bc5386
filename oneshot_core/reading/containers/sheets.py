"""A workbook's bytes to one grid a sheet."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from oneshot_core.basics import InputError, quote
from oneshot_core.reading import limits
from oneshot_core.reading.containers.text import collect_rows
from oneshot_core.reading.records import Grid
from oneshot_core.reading.values.units import find_unit

_SECONDS_ALLOWED = 60
_REMEDY = "Copy the table into a new xlsx workbook, or save it as CSV."
_TOO_LARGE = f"The workbook is damaged or too large to open; a stray cell far from the table can do it. {_REMEDY}"
# By the last words of the process that opens it.
_REFUSALS = {
    rb"^password$": "The workbook is protected by a password. Save a copy without one.",
    rb"^unpacked$": f"The workbook unpacks to more than {limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB. {_REMEDY}",
    rb"^formats$": f"The errors and units in this workbook's cells cannot be read, as in any xlsb file. {_REMEDY}",
    rb"(?i)memory|limit exceeded": _TOO_LARGE,
    rb"": f"The file is damaged, or is not an xlsx, xls or ods workbook. {_REMEDY}",
}


@dataclass(frozen=True, eq=False)
class Sheet:
    """`refusal` says why a sheet was not read; its grid is then empty."""

    name: str
    grid: Grid
    refusal: str | None = None
    is_hidden: bool = False


def is_workbook(content: bytes) -> bool:
    """Whether it begins as a zip archive or as the compound file of an xls workbook."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"))


def read_sheets(content: bytes) -> list[Sheet]:
    script = Path(__file__).with_name("sheets_process.py")
    command = [sys.executable, "-P", str(script), str(limits.MAX_CELLS), str(limits.MAX_UNPACKED_BYTES)]
    try:
        child = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS_ALLOWED)
    except subprocess.TimeoutExpired:
        raise InputError(_TOO_LARGE) from None
    except OSError as error:
        raise InputError(f"The workbook reader could not start ({error.strerror}). Save it as CSV.") from None
    if child.returncode:
        raise InputError(next(text for said, text in _REFUSALS.items() if re.search(said, child.stderr.strip())))
    return [_sheet(name, entry) for name, entry in json.loads(child.stdout).items()]


def _sheet(name: str, entry: dict[str, Any] | None) -> Sheet:
    if entry is None:
        refusal = f"Sheet {quote(name)} is too large; a stray cell far from the table can do it. {_REMEDY}"
        return Sheet(name, Grid([], []), refusal)
    shown = cache(_with_known_unit)
    try:
        grid = collect_rows(zip(entry["lines"], (tuple(map(shown, row)) for row in entry["rows"]), strict=True))
    except InputError as error:
        return Sheet(name, Grid([], []), error.summary)
    return Sheet(name, replace(grid, merged=entry["merged"], concealed=entry["concealed"]), None, entry["is_hidden"])


def _with_known_unit(cell: str) -> str:
    """Of the texts that number formats write after a number, only known units are kept."""
    number, _, suffix = cell.partition("\0")
    return number + suffix if suffix and find_unit(suffix) else number
