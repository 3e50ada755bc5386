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
import runpy
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

if TYPE_CHECKING:
    from oneshot_core.reading.containers.cell_formats import Shown

MAX_MEMORY = 1024**3
_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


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


def apply_formats(rows: dict[int, list[str]], values: list[list[Any]], shown: "Shown") -> list[tuple[int, int, str]]:
    """Write errors and percentages into `rows`. Returns the line, column and text of what may be units."""
    units = []
    for (row, column), suffix in shown.suffixes.items():
        value = values[row][column] if row in rows and column < len(rows[row]) else None
        if isinstance(value, bool) or not isinstance(value, int | float):
            continue
        if suffix == "%":
            rows[row][column] = f"{value_as_text(100.0 * value)}%"
        else:
            units.append((row + 1, column, suffix))
    for (row, column), error in shown.errors.items():
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = error
    return units


def sheet_cells(workbook: CalamineWorkbook, name: str, shown: "Shown", max_cells: int) -> dict[str, Any]:
    try:
        sheet = workbook.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit exceeded" in str(error):
            return {"too_large": True}
        raise
    if sheet.end is None:
        return {"rows": [], "lines": [], "merged": [], "units": [], "veiled": []}
    if (sheet.end[0] + 1) * (sheet.end[1] + 1) > 2 * max_cells:
        return {"too_large": True}
    values = sheet.to_python(skip_empty_area=False)
    rows = {index: list(map(value_as_text, row)) for index, row in enumerate(values) if row.count("") < len(row)}
    units = apply_formats(rows, values, shown)
    rows = {index: row for index, row in sorted(rows.items()) if any(row)}
    merges = shown.merges + [(a[0], b[0], a[1]) for a, b in sheet.merged_cell_ranges or () if b[0] > a[0]]
    merged = []
    for top, bottom, column in merges:
        if top in rows and column < len(rows[top]) and rows[top][column]:
            below = [index for index in range(top + 1, min(bottom, sheet.end[0]) + 1) if index in rows]
            for index in below:
                rows[index][column] = rows[top][column]
            if shown.suffixes.get((top, column), "%") != "%":
                units += [(index + 1, column, shown.suffixes[top, column]) for index in below]
            if below:
                merged.append((below[-1] + 1, column))
    return {
        "rows": list(rows.values()),
        "lines": [index + 1 for index in rows],
        "merged": merged,
        "units": units,
        "veiled": sorted(index + 1 for index in shown.veiled if index in rows),
    }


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
    formats = runpy.run_path(str(Path(__file__).with_name("cell_formats.py")))
    shown = formats["shown_by_sheet"](content)
    sheets = [
        {"name": about.name, "visible": about.visible == SheetVisibleEnum.Visible}
        | sheet_cells(workbook, about.name, shown.get(about.name) or formats["Shown"](), max_cells)
        for about in workbook.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet
    ]
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main()
