"""One cell to a number, under each of the two decimal marks."""

import re
from typing import NamedTuple

LONGEST_NUMBER = 64
# As the workbook's reader marks a formula that was saved without its result.
NOT_CALCULATED = "#UNCALCULATED!"

_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "－": "-", "＋": "+", "．": ".", "，": ",", "’": "'", "％": "%"}
    | dict.fromkeys("\u00a0\u2009\u202f\u2007", " ")
)
_CELL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?:[eE](?P<power>[-+]?\d{1,3}))?"
    r" *(?P<unit>(?:[^\W\d_]|[%°˚℃℉\ufffd])(?:[^\W\d]|[%°/ .·])*)?"
)
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([, '])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '])\d{3}(?:\2\d{3})*)(?:,(\d*))?"),
}
# The commonest form by far. Three decimals are left out, since they could be a group of thousands.
_PLAIN_DECIMAL = re.compile(r"-?\d+\.(\d\d?|\d{4,})")
_ERROR = re.compile(r"#(?:N/A|NV|[A-Z][A-Z/0_]+[!?]|#+)")
_PAIR = re.compile(r"'?(\d+) ?(?:/|⁄|of|out of|von|sur|de) ?(\d+)(?: ?\([\d.,]+ ?%\))?", re.I)
_NOT_DIGIT = re.compile(r"\D")


class Numeral(NamedTuple):
    """The value if the decimal mark is a point and if it is a comma; None where it cannot be."""

    point: float | None
    comma: float | None
    unit: str = ""
    # Decimal places written, which tell how far a percentage was rounded.
    places: int = 0

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    def value(self, decimal: str = ".") -> float:
        """The value under this mark, or else under the other."""
        first, second = (self.point, self.comma) if decimal == "." else (self.comma, self.point)
        return first if first is not None else second or 0.0


def parse_numeral(cell: str) -> Numeral | None:
    if len(cell) > LONGEST_NUMBER:
        return None
    if cell.isdecimal():
        whole = float(cell)
        return Numeral(whole, whole)
    if plain := _PLAIN_DECIMAL.fullmatch(cell):
        return Numeral(float(cell) + 0.0, None, "", min(len(plain[1]), 15))
    # Spreadsheets write '500 or ="500" to keep a number as text.
    text = cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")
    match = _CELL.fullmatch(text if text.isascii() else text.translate(_SIGNS))
    if not match:
        return None
    values: list[float | None] = []
    places, power = 0, int(match["power"] or 0)
    for form in _FORMS.values():
        if parts := form.fullmatch(match["digits"]):
            fraction = parts[3] or ""
            places = max(places, len(fraction))
            values.append(float(f"{match['sign']}0{_NOT_DIGIT.sub('', parts[1])}.{fraction}0e{power}") + 0.0)
        else:
            values.append(None)
    if match["power"] and None not in values:
        # Nobody groups thousands before an exponent.
        values = [None, values[1]] if "," in match["digits"] else [values[0], values[0]]
    if values == [None, None] or any(value is not None and abs(value) > 1e300 for value in values):
        return None
    return Numeral(values[0], values[1], (match["unit"] or "").strip(), max(min(places - power, 15), 0))


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with at most a short unit after it."""
    if len(cell) <= LONGEST_NUMBER and cell.replace(".", "", 1).isdecimal():
        return True
    numeral = parse_numeral(cell)
    return numeral is not None and len(numeral.unit) <= 10


def is_error(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error, such as #REF!."""
    return cell[:1] == "#" and bool(_ERROR.fullmatch(cell))


def parse_pair(cell: str) -> tuple[int, int] | None:
    """The two counts of a cell such as "3/20" or "3 of 20"."""
    match = _PAIR.fullmatch(cell) if len(cell) <= LONGEST_NUMBER else None
    return (int(match[1]), int(match[2])) if match else None
