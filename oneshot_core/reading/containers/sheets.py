"""A workbook's bytes to one grid a sheet."""

import io
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from oneshot_core.basics import InputError, quote
from oneshot_core.reading import limits
from oneshot_core.reading.containers.text import collect_rows
from oneshot_core.reading.records import Grid
from oneshot_core.reading.values.units import find_unit

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SECONDS_ALLOWED = 60
_REMEDY = "Copy the table into a new workbook, or save it as CSV."
_DAMAGED = "The file is damaged, or is not an xlsx, xls or ods workbook. Save the table again as xlsx or CSV."
_NO_FORMATS = (
    "The workbook's number formats could not be read, so a cell shown as 85% counts as 0.85, and an error as empty. "
    "Check the values, or save the workbook as xlsx."
)
_TOO_LARGE = f"The workbook is damaged or too large to open; a stray cell far from the table can do it. {_REMEDY}"


@dataclass(frozen=True, eq=False)
class Sheet:
    """`refusal` says why a sheet was not read; its grid is then empty."""

    name: str
    visible: bool
    grid: Grid
    refusal: str | None = None


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes) -> list[Sheet]:
    if content.startswith(_ZIP):
        _check_unpacked_size(content)
    script = Path(__file__).with_name("sheets_process.py")
    command = [sys.executable, "-P", str(script), str(limits.MAX_CELLS)]
    try:
        child = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS_ALLOWED)
    except subprocess.TimeoutExpired:
        raise InputError(_TOO_LARGE) from None
    except OSError as error:
        raise InputError(f"The workbook reader could not start ({error.strerror}). Save it as CSV.") from None
    if child.stderr.strip().endswith(b"password"):
        raise InputError("The workbook is protected by a password. Save a copy without one.")
    if child.returncode:
        raise InputError(_TOO_LARGE if re.search(rb"(?i)memory|limit exceeded", child.stderr) else _DAMAGED)
    return [_sheet(entry) for entry in json.loads(child.stdout)]


def _check_unpacked_size(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise InputError(_DAMAGED) from None
    if size > limits.MAX_UNPACKED_BYTES:
        most = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
        raise InputError(f"The workbook unpacks to more than {most} MB. {_REMEDY}")


def _sheet(entry: dict[str, Any]) -> Sheet:
    name, visible = entry["name"], entry["visible"]
    if "too_large" in entry:
        refusal = f"Sheet {quote(name)} is too large; a stray cell far from the table can do it. {_REMEDY}"
        return Sheet(name, visible, Grid([], []), refusal)
    by_line, is_unit = dict(entry["rows"]), cache(find_unit)
    # Of the texts that number formats write after a number, only known units are kept.
    for line, column, text in entry["units"]:
        by_line[line][column] += text if is_unit(text) else ""
    try:
        grid = collect_rows((line, tuple(row)) for line, row in by_line.items())
    except InputError as error:
        return Sheet(name, visible, Grid([], []), error.summary)
    cautions = () if entry["has_formats"] else (_NO_FORMATS,)
    return Sheet(name, visible, replace(grid, merged=entry["merged"], concealed=entry["concealed"], cautions=cautions))
