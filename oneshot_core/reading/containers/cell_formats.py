"""What a workbook shows that calamine's values leave out: errors, percentages, and units in number formats.

The workbook's child process loads this file by its path, so it imports nothing from OneShot.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

# For a formula that was saved without its result.
NO_VALUE = "#VALUE!"
_BUILT_IN_PERCENTAGES = {"9": "0%", "10": "0.00%"}
_TRUE = {"1", "true"}
_LITERAL = r"""(?:"[^"]*"|\\.|[^\s"\\0#?.,;\[\]_*@]|\s)"""
# After a comma the number is shown in thousands, and the literal is no unit.
_SUFFIX = re.compile(rf"[0#?]\.?({_LITERAL}+)(?:_.)*$")
_REFERENCE = re.compile(r"([A-Z]+)(\d+)")

Position = tuple[int, int]
# First row, last row and column of a cell that is merged downwards, counting from 0.
Merge = tuple[int, int, int]
Attributes = dict[str, str]


@dataclass
class Shown:
    """One sheet's cells by row and column, from 0. A suffix of "%" says that the value is shown times 100."""

    errors: dict[Position, str] = field(default_factory=dict)
    suffixes: dict[Position, str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    # Rows that are hidden or struck through.
    veiled: set[int] = field(default_factory=set)


def shown_by_sheet(content: bytes) -> dict[str, Shown]:
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return _xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _ods(archive.read("content.xml"))
        return _xlsx(archive) if "xl/workbook.xml" in archive.namelist() else {}


def format_suffix(number_format: str) -> str:
    """What a format such as `0" °C"` writes after a positive number. Literal text gets a space before it."""
    positive = re.sub(r"(?i)general", "0", number_format.split(";")[0])
    if "%" in re.sub(r'"[^"]*"|\\.', "", positive):
        return "%"
    match = _SUFFIX.search(positive)
    literal = re.sub(r'["\\]', "", match[1]).strip() if match else ""
    return f" {literal}" if literal else ""


def _parse(
    xml: bytes, start: Callable[[str, Attributes], None], end: Callable[[str], None], text: Callable[[str], None]
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.Parse(xml, True)


def _xls(content: bytes) -> dict[str, Shown]:
    import xlrd

    book, found = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO()), {}
    formats = {key: format_suffix(entry.format_str or "") for key, entry in book.format_map.items()}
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


def _xlsx(archive: zipfile.ZipFile) -> dict[str, Shown]:
    def elements(path: str, query: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(archive.read(path)).findall(query) if path in archive.namelist() else []

    formats: dict[str | None, str] = {
        entry.get("numFmtId"): entry.get("formatCode", "") for entry in elements("xl/styles.xml", "{*}numFmts/*")
    }
    styles = elements("xl/styles.xml", "{*}cellXfs/*")
    used = (style.get("numFmtId", "") for style in styles)
    suffixes = [format_suffix(formats.get(key) or _BUILT_IN_PERCENTAGES.get(key, "")) for key in used]
    fonts = [font.find("{*}strike") for font in elements("xl/styles.xml", "{*}fonts/*")]
    struck_fonts = {str(k) for k, strike in enumerate(fonts) if strike is not None and strike.get("val", "1") in _TRUE}
    struck = {str(k) for k, style in enumerate(styles) if style.get("fontId") in struck_fonts}
    targets = {entry.get("Id"): entry.get("Target", "") for entry in elements("xl/_rels/workbook.xml.rels", "*")}
    found = {}
    for sheet in elements("xl/workbook.xml", "{*}sheets/*"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), None), "")
        path = posixpath.normpath(posixpath.join("xl", target)).lstrip("/")
        xml = archive.read(path) if path in archive.namelist() else b""
        # Most sheets have none of these, and are spared a second pass.
        if xml and (any(suffixes) or struck or re.search(rb"""t=["']e["']|hidden=["'][1t]|[<:]f[ >]""", xml)):
            found[sheet.get("name", "")] = _XlsxSheet(xml, suffixes, struck).shown
    return found


class _XlsxSheet:
    def __init__(self, xml: bytes, suffixes: list[str], struck: set[str]) -> None:
        self.struck = struck
        self.shown, self.suffixes = Shown(), {str(style): suffix for style, suffix in enumerate(suffixes) if suffix}
        self.row = self.column = -1
        self.kind = self.value = self.inside = ""
        self.is_formula = False
        _parse(xml, self._start, self._end, self._text)

    def _start(self, tag: str, attributes: Attributes) -> None:
        self.inside = tag = tag.rpartition(":")[2]
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE:
                self.shown.veiled.add(self.row)
        elif tag == "f":
            self.is_formula = True
        elif tag == "c":
            reference = _REFERENCE.fullmatch(attributes.get("r", ""))
            self.column = _column_number(reference[1]) if reference else self.column + 1
            self.kind, self.value, self.is_formula = attributes.get("t", "n"), "", False
            if attributes.get("s") in self.struck:
                self.shown.veiled.add(self.row)
            if suffix := self.suffixes.get(attributes.get("s", "0")):
                self.shown.suffixes[self.row, self.column] = suffix

    def _text(self, text: str) -> None:
        if self.inside == "v":
            self.value += text

    def _end(self, tag: str) -> None:
        self.inside = ""
        is_broken = self.kind == "e" or (self.is_formula and self.kind == "n" and not self.value)
        if is_broken and tag.rpartition(":")[2] == "c":
            self.shown.errors[self.row, self.column] = self.value or NO_VALUE


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _ods(xml: bytes) -> dict[str, Shown]:
    signs = rb'number-rows-spanned|"percentage"|"error"|table:formula|<number:text'
    return _OdsSheets(xml).sheets if re.search(signs, xml) else {}


class _OdsSheets:
    """An ods cell holds the text that it shows. Calamine also leaves out its merged cells."""

    _CELLS = ("table:table-cell", "table:covered-table-cell")

    def __init__(self, xml: bytes) -> None:
        self.sheets: dict[str, Shown] = defaultdict(Shown)
        self.shown, self.cell, self.text = Shown(), Attributes(), ""
        self.row = self.next_row = self.column = 0
        _parse(xml, self._start, self._end, self._text)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:table":
            self.shown, self.next_row = self.sheets[attributes.get("table:name", "")], 0
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in self._CELLS:
            self.cell = attributes
        if tag in self._CELLS or tag == "text:p":
            self.text = ""

    def _text(self, text: str) -> None:
        self.text += text

    def _end(self, tag: str) -> None:
        if tag not in self._CELLS:
            return
        cell, text, first = self.cell, self.text.strip(), self.column
        self.column += int(cell.get("table:number-columns-repeated", 1))
        if (spanned := int(cell.get("table:number-rows-spanned", 1))) > 1:
            self.shown.merges.append((self.row, self.row + spanned - 1, first))
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error" or ("table:formula" in cell and text.startswith(("#", "Err:"))):
            marks, mark = self.shown.errors, text if text.startswith("#") else NO_VALUE
        elif kind == "percentage":
            marks, mark = self.shown.suffixes, "%"
        elif kind == "float" and (unit := re.fullmatch(r"[-\d., ]*\d\s*(\D+)", text)):
            marks, mark = self.shown.suffixes, f" {unit[1]}"
        else:
            return
        for row in range(self.row, self.next_row):
            marks.update({(row, column): mark for column in range(first, self.column)})
