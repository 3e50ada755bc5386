"""What fits on a printed page. Room is counted in lines of a table, and the page's script absorbs the error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from oneshot_core.presentation.table import Cell, ResultTable, cell_text

PAGE_LINES = 52
LINE_PIXELS, _LINE_LETTERS = 20, 105
# A table's title and header, and a note that it was cut.
_TABLE_FRAME = 3
_LONGEST_CELL, _FEWEST_ROWS = 300, 3


def lines_of_text(texts: Sequence[str]) -> int:
    return sum(math.ceil(len(line) / _LINE_LETTERS) or 1 for text in texts for line in text.splitlines())


def lines_of_table(table: ResultTable) -> int:
    # Past a page's worth, the exact length is of no use.
    rows = sum(lines_of_text([" ".join(texts)]) for texts in table.texts(PAGE_LINES))
    return _TABLE_FRAME + rows + lines_of_text([table.note])


def lines_of_chart(height: int) -> int:
    return 1 + math.ceil(height / LINE_PIXELS)


@dataclass
class Cutter:
    """Cuts what is too long for its page, says where it is in full, and keeps the tables that it cut in `wholes`."""

    has_appendix: bool
    wholes: list[ResultTable] = field(default_factory=list)

    @property
    def elsewhere(self) -> str:
        return "the appendix" if self.has_appendix else "the workbook"

    def text(self, label: str, text: str, longest: int) -> str:
        """A line break counts as a whole line of letters."""
        size = 0
        for index, letter in enumerate(text):
            size += _LINE_LETTERS if letter == "\n" else 1
            if size > longest:
                self.wholes.append(ResultTable(label, ["Text"], [[text]]))
                return f"{text[:index].rstrip()}… [in full in {self.elsewhere}]"
        return text

    def tables(self, tables: Sequence[ResultTable], room: int) -> list[ResultTable]:
        """Short tables stay whole, and the long ones share the rest of the room."""
        fitted = list(tables)
        by_length = sorted(range(len(tables)), key=lambda index: lines_of_table(tables[index]))
        for done, index in enumerate(by_length):
            fitted[index] = self._table(tables[index], room // (len(tables) - done))
            room -= lines_of_table(fitted[index])
        return fitted

    def _table(self, table: ResultTable, room: int) -> ResultTable:
        if lines_of_table(table) <= room:
            return table
        rows = [list(map(_cut_cell, row)) for row in table.rows[:PAGE_LINES]]
        while len(rows) > _FEWEST_ROWS and lines_of_table(replace(table, rows=rows)) > room:
            rows.pop()
        if rows == [list(row) for row in table.rows]:
            return table
        self.wholes.append(table)
        extent = "Shortened" if len(rows) == len(table.rows) else f"The first {len(rows)} of {len(table.rows):,} rows"
        return replace(table, rows=rows, note=f"{extent}; in full in {self.elsewhere}. {table.note}".strip())


def _cut_cell(cell: Cell) -> Cell:
    text = cell_text(cell)
    return cell if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL].rstrip()}…"
