"""A table of results, and its renderings as text, HTML and CSV."""

import csv
import html
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from oneshot_core.presentation import formats

_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[ "]{0,20}[=+@-])')


class Shown(NamedTuple):
    """A number for spreadsheets, with the text that people read.

    `needs_text` says that the number would mislead alone, as 0 would for "0 (unbounded)".
    """

    value: float
    text: str
    needs_text: bool = False


Cell = str | int | float | Shown


@dataclass(frozen=True)
class ResultTable:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def __bool__(self) -> bool:
        return bool(self.rows)

    def texts(self, most: int | None = None) -> list[list[str]]:
        return [[cell_text(cell) for cell in row] for row in self.rows[:most]]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so are aligned to the right."""
        return [any(not isinstance(row[j], str) for row in self.rows[:50]) for j in range(len(self.columns))]

    def to_text(self) -> str:
        lines = [list(self.columns), *self.texts()]
        numeric = self.numeric
        widths = [max(len(line[j]) for line in lines) for j in range(len(self.columns))]
        body = [
            "  ".join(
                text.rjust(width) if right else text.ljust(width)
                for text, width, right in zip(line, widths, numeric, strict=True)
            ).rstrip()
            for line in lines
        ]
        return "\n".join(filter(None, [self.title, *body, self.note]))

    def to_html(self, most: int | None = None) -> str:
        styles = [' class="number"' if right else "" for right in self.numeric]

        def row(tag: str, texts: Sequence[str]) -> str:
            cells = (f"<{tag}{style}>{html.escape(text)}</{tag}>" for text, style in zip(texts, styles, strict=True))
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(row("td", texts) for texts in self.texts(most))
        return f'<table class="results"><thead>{row("th", self.columns)}</thead><tbody>{body}</tbody></table>'

    def to_csv(self) -> bytes:
        """With a byte-order mark, which Excel needs to read UTF-8."""
        file = io.StringIO()
        csv.writer(file).writerows([_inert(cell_value(cell)) for cell in row] for row in [self.columns, *self.rows])
        return file.getvalue().encode("utf-8-sig", errors="replace")


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, float):
        return formats.number(cell)
    return str(cell)


def cell_value(cell: Cell) -> str | float:
    """The number where there is a finite one that can stand alone, and otherwise the text."""
    if isinstance(cell, Shown) and cell.needs_text:
        return cell.text
    value = cell.value if isinstance(cell, Shown) else cell
    return value if isinstance(value, str) or math.isfinite(value) else cell_text(cell)


def cell_number(cell: Cell) -> float:
    """What a cell in a column of numbers is sorted by. Cells with no number come last."""
    value = cell.value if isinstance(cell, Shown) else cell
    return math.inf if isinstance(value, str) or math.isnan(value) else value


def _inert(value: str | float) -> str | float:
    """Keep a spreadsheet from taking text for a formula, even one that splits fields at semicolons or tabs."""
    if not isinstance(value, str):
        return value
    return _FORMULA.sub("'", value)
