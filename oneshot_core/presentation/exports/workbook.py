"""The review as an Excel workbook, a sheet a section, with numbers as numbers."""

import io
from typing import Any

import xlsxwriter

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.presentation import labels
from oneshot_core.presentation.answer import low_cell
from oneshot_core.presentation.claim import service_life_text
from oneshot_core.presentation.exports.front_page import FrontPage, fields_table
from oneshot_core.presentation.exports.review import review_of
from oneshot_core.presentation.exports.section import AnyOutcome, Section
from oneshot_core.presentation.table import Cell, ResultTable, cell_value
from oneshot_core.presentation.threshold.tables import levels_table

_WIDTHS = (12, 60)
# Excel's General format would show 0.99999999 as 1.
_NEAR_ONE = 0.9999


def excel_workbook(source: Source, settings: Settings, outcome: AnyOutcome) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        formats = {
            "bold": book.add_format({"bold": True}),
            "header": book.add_format({"bold": True, "bottom": 1}),
            "near_one": book.add_format({"num_format": "0.000000000000000"}),
        }
        review = review_of(source, settings, outcome)
        conclusion = _conclusion(review.front, settings, outcome)
        sections = (conclusion, review.record, review.data, review.basis, review.provenance, *review.appendix)
        for section in filter(None, sections):
            _write(book.add_worksheet(section.title), section, formats)
    return file.getvalue()


def _conclusion(front: FrontPage, settings: Settings, outcome: AnyOutcome) -> Section:
    cautions = (f"Caution: {caution}" for caution in front.cautions)
    tables = [_claims(outcome), *([front.table] if front.table else []), fields_table(settings)]
    return Section(
        "Conclusion", [front.verdict.words, *front.statement, front.changes, *cautions, *front.notes], tables
    )


def _claims(outcome: AnyOutcome) -> ResultTable:
    """The figures that the report's tiles round."""
    if isinstance(outcome, ThresholdAnalysis):
        return levels_table(outcome)
    rows: list[list[Cell]] = []
    if isinstance(outcome, Analysis) and (claim := outcome.claim):
        name = labels.quantity_label(outcome.design, claim.quantity)
        rows.append([name, low_cell(claim.quantity, claim.lower_bound)])
        if life := outcome.service_life_claim:
            age = low_cell(life.quantity, life.lower_bound) if outcome.has_service_life else service_life_text(outcome)
            rows.append([labels.with_unit("Service life", outcome.unit.name), age])
    return ResultTable("The claim", ["Quantity", "At least"], rows)


def _write(sheet: Any, section: Section, formats: dict[str, Any]) -> None:
    """Text goes through write_string, which never makes a formula or a link of it."""
    row, widths = 0, dict[int, int]()
    for text in section.paragraphs:
        sheet.write_string(row, 0, text)
        row += 1
    for table in section.tables:
        if row:
            row += 1
        sheet.write_string(row, 0, table.title, formats["bold"])
        for number, cells in enumerate([table.columns, *table.rows]):
            row += 1
            for column, value in enumerate(map(cell_value, cells)):
                if isinstance(value, str):
                    sheet.write_string(row, column, value, None if number else formats["header"])
                    widths[column] = max(widths.get(column, 0), len(value) + 2)
                else:
                    near_one = _NEAR_ONE < value < 1
                    sheet.write_number(row, column, value, formats["near_one"] if near_one else None)
                    widths[column] = max(widths.get(column, 0), 19 if near_one else 0)
        sheet.write_string(row + 1, 0, table.note)
        row += 2
    for column, width in widths.items():
        sheet.set_column(column, column, min(max(width, _WIDTHS[0]), _WIDTHS[1]))
