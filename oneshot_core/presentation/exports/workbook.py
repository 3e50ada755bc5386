"""The review as an Excel workbook, a sheet a section, with numbers as numbers."""

import io
from collections.abc import Iterable
from typing import Any

import xlsxwriter

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.presentation.document import Block, Findings, Section
from oneshot_core.presentation.exports.records import Outcome, impersonal
from oneshot_core.presentation.exports.review import fields_table, review_of
from oneshot_core.presentation.table import ResultTable, cell_value

_WIDTHS = (12, 60)
# Excel's General format would show 0.99999999 as 1.
_NEAR_ONE = 0.9999


def excel_workbook(source: Source, settings: Settings, outcome: Outcome) -> bytes:
    review, file = review_of(source, settings, outcome), io.BytesIO()
    front = [review.verdict.words, *review.statement, review.exact or "", *review.front, fields_table(settings)]
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        formats = {
            "bold": book.add_format({"bold": True}),
            "header": book.add_format({"bold": True, "bottom": 1}),
            "near_one": book.add_format({"num_format": "0.000000000000000"}),
        }
        for section in (Section("Conclusion", front), *review.body, *review.appendix):
            _write(book.add_worksheet(section.title), section.blocks, formats)
    return file.getvalue()


def _write(sheet: Any, blocks: Iterable[Block], formats: dict[str, Any]) -> None:
    """Text goes through write_string, which never makes a formula or a link of it."""
    row, widths = 0, dict[int, int]()
    for block in blocks:
        texts = [block] if isinstance(block, str) else []
        if isinstance(block, Findings):
            texts = ["Caution: " * each.serious + each.text for each in block.cautions]
        for text in texts:
            sheet.write_string(row, 0, impersonal(text))
            row += 1
        if not isinstance(block, ResultTable):
            continue
        row += bool(row)
        sheet.write_string(row, 0, block.title, formats["bold"])
        for number, cells in enumerate([block.columns, *block.rows]):
            row += 1
            for column, value in enumerate(map(cell_value, cells)):
                if isinstance(value, str):
                    sheet.write_string(row, column, value, None if number else formats["header"])
                    widths[column] = max(widths.get(column, 0), len(value) + 2)
                else:
                    near_one = _NEAR_ONE < value < 1
                    sheet.write_number(row, column, value, formats["near_one"] if near_one else None)
                    widths[column] = max(widths.get(column, 0), 19 if near_one else 0)
        sheet.write_string(row + 1, 0, block.note)
        row += 2
    for column, width in widths.items():
        sheet.set_column(column, column, min(max(width, _WIDTHS[0]), _WIDTHS[1]))
