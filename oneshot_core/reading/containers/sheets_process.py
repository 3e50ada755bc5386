"""The child process that opens a workbook: bytes on standard input, sheets as JSON on standard output.

Calamine lays a sheet out as a dense block, so one far-away cell or a damaged length field can ask for
gigabytes, and a failed allocation in Rust ends the process beyond the reach of `except`. This file is run as
a script and imports nothing from OneShot, which keeps its start short.
"""

import contextlib
import datetime
import gc
import html
import io
import json
import re
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MAX_MEMORY = 1024**3
NO_VALUE, NOT_CALCULATED = "#VALUE!", "#UNCALCULATED!"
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
    gc.set_threshold(100_000)  # Millions of small objects are made, and few are in cycles.
    # Standard error is kept for the cause of a refusal.
    warnings.simplefilter("ignore")
    content, (max_cells, max_bytes) = sys.stdin.buffer.read(), map(int, sys.argv[1:])
    # An xls workbook may hold a zip archive too, so only the first bytes tell the two apart.
    archive = ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    if archive and sum(member.file_size for member in archive.infolist()) > max_bytes:
        sys.exit("unpacked")
    if archive and "xl/workbook.bin" in archive.namelist():
        sys.exit("formats")
    workbook, is_ods = _open(content), archive and "content.xml" in archive.namelist()
    shown = _xls(content) if archive is None else _ods(archive) if is_ods else _xlsx(content, archive)
    names = [about.name for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    sys.stdout.write(json.dumps({name: _cells(workbook, name, shown.get(name, Shown()), max_cells) for name in names}))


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
    if isinstance(value, datetime.date) and value.year == 1900:
        # A time of more than 24 hours that is formatted as a time of day.
        return f"{24 * (value.timetuple().tm_yday + (value.month > 2)) + int(f'{value:%H}')}:{value:%M:%S}"
    return str(value).strip()


def _cells(workbook: CalamineWorkbook, name: str, shown: Shown, max_cells: int) -> dict[str, Any] | None:
    """None if the sheet is too large. What may be a number's unit follows it, after a NUL."""
    try:
        sheet = workbook.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit exceeded" in str(error):
            return None
        raise
    last_row, last_column = sheet.end or (0, 0)
    if (last_row + 1) * (last_column + 1) > 2 * max_cells:
        return None
    values = sheet.to_python(skip_empty_area=False) if sheet.end else []
    rows = {index: list(map(_as_text, row)) for index, row in enumerate(values) if row.count("") < len(row)}
    for (row, column), suffix in shown.suffixes.items():
        if row in rows and column < len(rows[row]) and type(values[row][column]) in {int, float}:
            rows[row][column] = _as_shown(values[row][column], suffix)
    for (row, column), text in shown.errors.items():
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    rows, merged = {index: row for index, row in sorted(rows.items()) if any(row)}, []
    for top, bottom, column in shown.merges + [(a[0], b[0], a[1]) for a, b in sheet.merged_cell_ranges or ()]:
        below = [index for index in range(top + 1, min(bottom, last_row) + 1) if index in rows]
        if below and top in rows and column < len(rows[top]) and rows[top][column]:
            for index in below:
                rows[index][column] = rows[top][column]
            merged.append((below[-1] + 1, column))
    return {
        "lines": [index + 1 for index in rows],
        "rows": list(rows.values()),
        "merged": merged,
        "is_hidden": name not in (s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible),
        "concealed": sorted(index + 1 for index in shown.concealed if index in rows),
    }


@cache
def _as_shown(value: float, suffix: str) -> str:
    return f"{_as_text(100.0 * value)}%" if suffix == "%" else f"{_as_text(value)}\0{suffix}"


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

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    except Exception:  # xlrd meets odd records with assertions and index errors, as well as its own.
        sys.exit("formats")
    formats, found = {key: _suffix(entry.format_str or "") for key, entry in book.format_map.items()}, {}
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


def _xlsx(content: bytes, archive: ZipFile) -> dict[str, Shown]:
    def search(part: str, pattern: bytes) -> list[bytes]:
        return [hit for name in archive.namelist() if part in name for hit in re.findall(pattern, archive.read(name))]

    # A program that writes formulas leaves them to be calculated on opening, and stores 0 or nothing for each.
    is_stale = bool(search("workbook.xml", rb'fullCalcOnLoad="[1t]|calcOnSave="[0f]'))
    lacks_results = search("worksheets/", rb"[<:]f[ >]" if is_stale else rb"(?:f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>")
    # openpyxl is slow, so it is spared a workbook with nothing to find.
    has_units = any(_suffix(html.unescape(code.decode())) for code in search("styles", rb'formatCode="([^"]*)"'))
    is_styled = has_units or search("styles", rb'numFmtId="(?:9|10)"|strike(?! val="[0f])')
    if not (is_styled or lacks_results or search("worksheets/", rb"""t=["']e["']|hidden=["'][1t]""")):
        return {}
    found = defaultdict[str, Shown](Shown)
    formulas = {at[:3] for at in _xlsx_cells(content, found, False) if at[3].data_type == "f"} if lacks_results else ()
    results, styles = {}, {}
    for name, row, column, cell in _xlsx_cells(content, found, True):
        if (style := id(cell.style_array)) not in styles:
            styles[style] = _suffix(cell.number_format), cell.font.strike
        suffix, is_struck = styles[style]
        if cell.data_type == "e":
            found[name].errors[row, column] = cell.value or NO_VALUE
        elif formulas and cell.data_type == "n" and (name, row, column) in formulas:
            results[name, row, column] = cell.value
        if suffix:
            found[name].suffixes[row, column] = suffix
        if is_struck:
            found[name].concealed.add(row)
    given = {(name, column) for (name, _, column), result in results.items() if result}
    for (name, row, column), result in results.items():
        if result is None or (is_stale and (name, column) not in given):
            found[name].errors[row, column] = NOT_CALCULATED
    return found


def _xlsx_cells(content: bytes, found: dict[str, Shown], as_results: bool) -> Iterator[tuple[str, int, int, Any]]:
    """Each cell with its sheet, row and column. Hidden rows, which a streamed sheet does not tell, go into `found`."""
    from openpyxl.cell.read_only import EMPTY_CELL
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=as_results)
    # Calamine has the texts already.
    reader.read_strings, reader.shared_strings = lambda: None, defaultdict(str)
    reader.read()
    for about, part in reader.parser.find_sheets():
        hidden = re.findall(rb'row r="(\d+)"[^>]* hidden="[1t]', reader.archive.read(part.target))
        found[about.name].concealed.update(int(line) - 1 for line in hidden)
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()
        for row, cells in enumerate(sheet.rows):
            yield from ((sheet.title, row, column, cell) for column, cell in enumerate(cells) if cell is not EMPTY_CELL)


def _ods(archive: ZipFile) -> dict[str, Shown]:
    """An ods cell holds the text that it shows. Calamine also leaves out its merged cells."""
    xml, found, shown, rows = archive.read("content.xml"), {}, Shown(), range(0)
    is_plain = not re.search(rb'number-rows-spanned|"percentage"|"error"|table:formula|<number:text', xml)
    for _, element in () if is_plain else iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}table"):
            found[_attributes(element).get("name", "")], shown, rows = shown, Shown(), range(0)
        if not element.tag.endswith("}table-row"):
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
        element.clear()
    return found


def _attributes(element: Any) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


if __name__ == "__main__":
    main()
