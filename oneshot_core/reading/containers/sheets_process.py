"""The child process that opens a workbook: bytes on standard input, sheets as JSON on standard output.

Calamine lays a sheet out as a dense block, so one far-away cell or a damaged length field can ask for
gigabytes, and a failed allocation in Rust ends the process beyond the reach of `except`. This file is run as
a script and imports nothing from OneShot, which keeps its start short.
"""

import contextlib
import datetime
import io
import json
import posixpath
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MAX_MEMORY = 1024**3
NO_VALUE, NOT_CALCULATED = "#VALUE!", "#UNCALCULATED!"
_TRUE = {"1", "true"}
_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
# After a comma the number is shown in thousands, and the literal is no unit.
_SUFFIX = re.compile(r"""[0#?]\.?((?:"[^"]*"|\\.|[^"\\0#?.,;\[\]_*@])+)$""")


@dataclass
class Shown:
    """What a sheet shows that calamine's values leave out, by row and column from 0."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    # What a number's format writes after it. "%" says that the value is shown times 100.
    suffixes: dict[tuple[int, int], str] = field(default_factory=dict)
    # First row, last row and column of each cell that is merged downwards.
    merges: list[tuple[int, int, int]] = field(default_factory=list)
    # Rows that are hidden or struck through.
    concealed: set[int] = field(default_factory=set)


def main() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    content, max_cells = sys.stdin.buffer.read(), int(sys.argv[1])
    workbook, shown = _open(content), _shown_by_sheet(content)
    sheets = [
        {"name": about.name, "visible": about.visible == SheetVisibleEnum.Visible, "has_formats": shown is not None}
        | _cells(workbook, about.name, (shown or {}).get(about.name, Shown()), max_cells)
        for about in workbook.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet
    ]
    sys.stdout.write(json.dumps(sheets))


def _open(content: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        # Calamine names a password as the cause only if a file's name tells it the format.
        with tempfile.TemporaryDirectory() as folder:
            for path in (Path(folder, f"book.{suffix}") for suffix in ("xlsx", "xls", "ods")):
                path.write_bytes(content)
                try:
                    CalamineWorkbook.from_path(path).close()
                except CalamineError as error:
                    if isinstance(error, PasswordError):
                        sys.exit("password")
        raise


def _as_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal keeps 1.234 from ever being read as 1234.
        return f"{text}0" if "." in text and _LOOKS_GROUPED.fullmatch(text) else text
    if isinstance(value, datetime.timedelta):
        return f"{_as_text(value.total_seconds() / 3600)} h"
    return str(value).strip()


def _cells(workbook: CalamineWorkbook, name: str, shown: Shown, max_cells: int) -> dict[str, Any]:
    """`units` are the line, column and text of what may be units after numbers."""
    try:
        sheet = workbook.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit exceeded" in str(error):
            return {"too_large": True}
        raise
    last_row, last_column = sheet.end or (0, 0)
    if (last_row + 1) * (last_column + 1) > 2 * max_cells:
        return {"too_large": True}
    values = sheet.to_python(skip_empty_area=False) if sheet.end else []
    rows = {index: list(map(_as_text, row)) for index, row in enumerate(values) if row.count("") < len(row)}
    units, merged = {}, []
    for (row, column), suffix in shown.suffixes.items():
        value: Any = values[row][column] if row in rows and column < len(rows[row]) else None
        if type(value) in {int, float} and suffix == "%":
            rows[row][column] = f"{_as_text(100.0 * value)}%"
        elif type(value) in {int, float}:
            units[row, column] = suffix
    for (row, column), text in shown.errors.items():
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    rows = {index: row for index, row in sorted(rows.items()) if any(row)}
    for top, bottom, column in shown.merges + [(a[0], b[0], a[1]) for a, b in sheet.merged_cell_ranges or ()]:
        below = [index for index in range(top + 1, min(bottom, last_row) + 1) if index in rows]
        if below and top in rows and column < len(rows[top]) and rows[top][column]:
            for index in below:
                rows[index][column], units[index, column] = rows[top][column], units.get((top, column), "")
            merged.append((below[-1] + 1, column))
    return {
        "rows": [(index + 1, row) for index, row in rows.items()],
        "merged": merged,
        "units": [(row + 1, column, unit) for (row, column), unit in units.items()],
        "concealed": sorted(index + 1 for index in shown.concealed if index in rows),
    }


def _shown_by_sheet(content: bytes) -> dict[str, Shown] | None:
    """None for an xls workbook whose formats xlrd cannot read, though calamine reads its values."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        try:
            return _xls(content)
        except Exception:  # xlrd meets odd records with assertions and index errors, as well as its own.
            return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _ods(archive.read("content.xml")) if "content.xml" in archive.namelist() else _xlsx(archive)


def _suffix(number_format: str) -> str:
    """What a format such as `0" °C"` writes after a positive number. Literal text gets a space before it."""
    # The sign after _ or * only pads the cell, and what stands in brackets is a colour, a test or a currency.
    visible = re.sub(r'("[^"]*"|\\.)|[_*].|\[[^]]*]', r"\1", number_format)
    positive = re.sub(r"(?i)general", "0", visible.split(";")[0])
    if "%" in re.sub(r'"[^"]*"|\\.', "", positive):
        return "%"
    literal = re.sub(r'["\\]', "", match[1]).strip() if (match := _SUFFIX.search(positive)) else ""
    return literal and f" {literal}"


def _xls(content: bytes) -> dict[str, Shown]:
    import xlrd

    book, found = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO()), {}
    formats = {key: _suffix(entry.format_str or "") for key, entry in book.format_map.items()}
    suffixes = [formats.get(style.format_key, "") for style in book.xf_list]
    for sheet in book.sheets():
        shown = found[sheet.name] = Shown()
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    shown.errors[row, column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), NO_VALUE)
                elif kind == xlrd.XL_CELL_NUMBER and (suffix := suffixes[sheet.cell_xf_index(row, column)]):
                    shown.suffixes[row, column] = suffix
    return found


def _elements(xml: bytes, *tags: str) -> Iterator[Element]:
    """The elements with these tags. Each is emptied after use, which bounds the memory."""
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] in tags:
            yield element
            element.clear()


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _xlsx(archive: zipfile.ZipFile) -> dict[str, Shown]:
    def part(path: str, query: str) -> list[Element]:
        return fromstring(archive.read(f"xl/{path}")).findall(query) if f"xl/{path}" in archive.namelist() else []

    formats = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in part("styles.xml", "{*}numFmts/*")}
    formats = {"9": "0%", "10": "0%", **formats}
    styles = {str(number): style for number, style in enumerate(part("styles.xml", "{*}cellXfs/*"))}
    suffixes = {key: _suffix(formats.get(style.get("numFmtId"), "")) for key, style in styles.items()}
    fonts = [font.find("{*}strike") for font in part("styles.xml", "{*}fonts/*")]
    struck_fonts = {str(k) for k, strike in enumerate(fonts) if strike is not None and strike.get("val", "1") in _TRUE}
    struck = {key for key, style in styles.items() if style.get("fontId") in struck_fonts}
    targets = {entry.get("Id"): entry.get("Target", "") for entry in part("_rels/workbook.xml.rels", "*")}
    settings = part("workbook.xml", "{*}calcPr")
    is_stale = any(c.get("fullCalcOnLoad") in _TRUE or c.get("calcOnSave", "1") not in _TRUE for c in settings)
    found = {}
    for sheet in map(_attributes, part("workbook.xml", "{*}sheets/*")):
        path = posixpath.normpath(posixpath.join("xl", targets.get(sheet.get("id"), ""))).lstrip("/")
        xml = archive.read(path) if path in archive.namelist() else b""
        # Most sheets have none of these, and are spared a second pass.
        if xml and (any(suffixes.values()) or struck or re.search(rb"""t=["']e["']|hidden=["'][1t]|[<:]f[ >]""", xml)):
            found[sheet.get("name", "")] = _xlsx_sheet(xml, suffixes, struck, is_stale)
    return found


def _xlsx_sheet(xml: bytes, suffixes: dict[str, str], struck: set[str], is_stale: bool) -> Shown:
    """`is_stale` says that the program that wrote the workbook left its formulas to be calculated on opening."""
    shown, results, row = Shown(), {}, -1
    for cells in _elements(xml, "row"):
        row, column, namespace = int(cells.get("r", row + 2)) - 1, -1, cells.tag.removesuffix("row")
        if cells.get("hidden") in _TRUE or any(cell.get("s") in struck for cell in cells):
            shown.concealed.add(row)
        for cell in cells:
            letters = cell.get("r", "").rstrip("0123456789")[::-1]
            column = sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters)) - 1 if letters else column + 1
            if suffix := suffixes.get(cell.get("s", "0")):
                shown.suffixes[row, column] = suffix
            if cell.get("t") == "e":
                shown.errors[row, column] = cell.findtext(f"{namespace}v") or NO_VALUE
            elif cell.get("t", "n") == "n" and cell.find(f"{namespace}f") is not None:
                results[row, column] = cell.findtext(f"{namespace}v")
    # Such a program stores 0 for every result, unless it was given them.
    given = {column for (_, column), result in results.items() if result and result != "0"}
    for place, result in results.items():
        if not result or (is_stale and place[1] not in given):
            shown.errors[place] = NOT_CALCULATED
    return shown


def _ods(xml: bytes) -> dict[str, Shown]:
    """An ods cell holds the text that it shows. Calamine also leaves out its merged cells."""
    found, shown, rows = {}, Shown(), range(0)
    is_plain = not re.search(rb'number-rows-spanned|"percentage"|"error"|table:formula|<number:text', xml)
    for element in () if is_plain else _elements(xml, "table-row", "table"):
        if element.tag.endswith("}table"):
            found[_attributes(element).get("name", "")], shown, rows = shown, Shown(), range(0)
            continue
        rows = range(rows.stop, rows.stop + int(_attributes(element).get("number-rows-repeated", 1)))
        columns = range(0)
        for cell in element:
            about, text = _attributes(cell), "".join(p for last in cell.findall("{*}p")[-1:] for p in last.itertext())
            columns = range(columns.stop, columns.stop + int(about.get("number-columns-repeated", 1)))
            if (spanned := int(about.get("number-rows-spanned", 1))) > 1:
                shown.merges.append((rows.start, rows.start + spanned - 1, columns.start))
            kinds = {value for name, value in cell.items() if name.endswith("}value-type")}
            if "error" in kinds or ("formula" in about and text.startswith(("#", "Err:"))):
                shown.errors |= dict.fromkeys(product(rows, columns), text if text.startswith("#") else NO_VALUE)
            elif "formula" in about and not text and "string" not in kinds and about.get("value", "0") == "0":
                shown.errors |= dict.fromkeys(product(rows, columns), NOT_CALCULATED)
            elif "percentage" in kinds:
                shown.suffixes |= dict.fromkeys(product(rows, columns), "%")
            elif "float" in kinds and (unit := re.fullmatch(r"[-\d., ]*\d\s*(\D+)", text.strip())):
                shown.suffixes |= dict.fromkeys(product(rows, columns), f" {unit[1]}")
    return found


if __name__ == "__main__":
    main()
