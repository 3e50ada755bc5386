"""The child process that opens a workbook: bytes on standard input, sheets as JSON on standard output.

Calamine lays a sheet out as a dense block, so one far-away cell or a damaged length field can ask for
gigabytes, and a failed allocation in Rust ends the process beyond the reach of `except`. This file is run as
a script and imports nothing from OneShot, which keeps its start short.
"""

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MAX_MEMORY = 1024**3
_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")

# First row, last row and column of a cell that is merged downwards, counting from 0.
Merge = tuple[int, int, int]


def value_as_text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal keeps 1.234 from ever being read as 1234.
        return f"{text}0" if "." in text and _LOOKS_GROUPED.fullmatch(text) else text
    if isinstance(value, datetime.timedelta):
        return f"{value_as_text(value.total_seconds() / 3600)} h"
    return str(value)


def ods_merges(content: bytes) -> dict[str, list[Merge]]:
    """Calamine reports merged cells only for Excel's formats."""
    merges: dict[str, list[Merge]] = {}
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return merges
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"number-rows-spanned" not in xml:
        return merges
    found: list[Merge] = []
    row = next_row = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal found, row, next_row, column
        if tag == "table:table":
            found, next_row = merges.setdefault(attributes.get("table:name", ""), []), 0
        elif tag == "table:table-row":
            row, column = next_row, 0
            next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in {"table:table-cell", "table:covered-table-cell"}:
            found.append((row, row + int(attributes.get("table:number-rows-spanned", 1)) - 1, column))
            if found[-1][1] == row:
                found.pop()
            column += int(attributes.get("table:number-columns-repeated", 1))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return merges


def sheet_cells(workbook: CalamineWorkbook, name: str, merges: list[Merge], max_cells: int) -> dict[str, Any]:
    try:
        sheet = workbook.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit exceeded" in str(error):
            return {"too_large": True}
        raise
    if sheet.end is None:
        return {"rows": [], "lines": [], "merged": []}
    if (sheet.end[0] + 1) * (sheet.end[1] + 1) > 2 * max_cells:
        return {"too_large": True}
    rows = {
        index: list(map(value_as_text, row))
        for index, row in enumerate(sheet.to_python(skip_empty_area=False))
        if row.count("") < len(row)
    }
    rows = {index: row for index, row in rows.items() if any(row)}
    merges = merges + [(a[0], b[0], a[1]) for a, b in sheet.merged_cell_ranges or () if b[0] > a[0]]
    merged = []
    for top, bottom, column in merges:
        if top in rows and column < len(rows[top]) and rows[top][column]:
            below = [index for index in range(top + 1, min(bottom, sheet.end[0]) + 1) if index in rows]
            for index in below:
                rows[index][column] = rows[top][column]
            if below:
                merged.append((below[-1] + 1, column))
    return {"rows": list(rows.values()), "lines": [index + 1 for index in rows], "merged": merged}


def main() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    content, max_cells = sys.stdin.buffer.read(), int(sys.argv[1])
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        sys.exit("password")
    merges = ods_merges(content)
    sheets = [
        {"name": about.name, "visible": about.visible == SheetVisibleEnum.Visible}
        | sheet_cells(workbook, about.name, merges.get(about.name, []), max_cells)
        for about in workbook.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet
    ]
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main()
