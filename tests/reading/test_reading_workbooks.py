"""Workbooks: sheets, cell types and limits. All data are made up."""

import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from oneshot_core.errors import InputError
from oneshot_core.reading import AmbiguousFileError, ReadOptions, limits, load_table, read_data

HEADER = ["Time", "Tested", "Failed"]


def workbook(sheets, finish=lambda book, sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        finish(book, sheet)
    return content.getvalue()


def test_two_sheets_with_results_raise_a_question():
    content = workbook({"Cover": [["Report"]], "Lot A": [HEADER, [5, 20, 2]], "Lot B": [HEADER, [5, 20, 7]]})
    with pytest.raises(AmbiguousFileError, match="--sheet") as caught:
        load_table(content)
    answers = {label: read_data(content, options).failures[0] for label, options in caught.value.question.answers}
    assert answers == {"Lot A": 2, "Lot B": 7}
    with pytest.raises(InputError, match="Choose “Cover”, “Lot A” or “Lot B”"):
        load_table(content, ReadOptions(sheet="Lot C"))


def test_a_hidden_copy_gives_way_to_the_visible_sheet():
    sheets = {"Now": [[], ["", *HEADER], ["", 5, 20, 2]], "Old": [HEADER, [5, 20, 7]]}
    table = load_table(workbook(sheets, lambda book, sheet: sheet.hide()))
    assert (table.sheet, table.sheets, table.lines) == ("Now", ("Now", "Old"), (3,))
    assert table.rows == (("5", "20", "2"),)


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_numeric_cell_is_never_read_as_thousands(decimal):
    content = workbook({"Data": [HEADER, [1.234, 20, 2], ["2,5", 20, 3]]})
    assert read_data(content, ReadOptions(decimal=decimal)).time.tolist() == [1.234, 2.5]


def test_durations_and_percentages_are_read_as_the_sheet_shows_them():
    def finish(book, sheet):
        sheet.write(1, 0, 1.5, book.add_format({"num_format": "[h]:mm"}))
        sheet.write(1, 2, 1 / 3, book.add_format({"num_format": "0%"}))

    data = read_data(workbook({"Data": [["Time", "Tested", "% failed"], [0, 30, 0]]}, finish))
    assert (data.time[0], data.time_unit, data.failures[0], data.notes) == (36, "h", 10, ())


def test_a_share_that_fits_as_percentage_and_as_fraction_is_refused():
    with pytest.raises(InputError, match="percentages or fractions"):
        read_data(workbook({"Data": [["Time", "Tested", "% failed"], [5, 1000, 0.5]]}))


def test_a_merged_count_is_repeated_with_a_note():
    rows = [HEADER, [5, None, 2], [10, None, 3]]
    data = read_data(workbook({"Data": rows}, lambda book, sheet: sheet.merge_range(1, 1, 2, 1, 20)))
    assert data.devices.tolist() == [20, 20]
    assert "merged cell in “Tested”" in data.notes[0]


def test_one_far_away_cell_is_refused():
    content = workbook({"Data": [HEADER, [5, 20, 2]]}, lambda book, sheet: sheet.write(1_048_575, 16_383, 1))
    with pytest.raises(InputError, match="too large"):
        load_table(content)


def test_the_unpacked_size_is_capped(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        load_table(workbook({"Data": [HEADER]}))


def test_an_archive_that_is_no_workbook_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("results.csv", "time,n,failed\n")
    with pytest.raises(InputError, match="not an xlsx"):
        load_table(content.getvalue())


def test_percentages_and_units_in_number_formats_are_read_as_shown():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Age", "Oven", "Humidity", "Tested", "Failed"])
        forms = ['0" wk"', r"0.0\ \°\F", "0%", '0 "rounds"']
        for column, (value, form) in enumerate(zip([4, 185, 0.85, 20], forms, strict=True)):
            sheet.write(1, column, value, book.add_format({"num_format": form}))
        sheet.write(1, 4, 3)
    data = read_data(out.getvalue())
    assert (data.time_unit, data.stress_units, data.stresses.tolist()) == ("weeks", ("°F", "%"), [[185, 85]])
    assert data.devices.tolist() == [20]


def test_a_row_of_errors_is_reported_and_not_lost():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Age", "Tested", "Failed", "% failed"])
        sheet.write_row(1, 0, [4, 20, 1, 5])
        for column in range(3):
            sheet.write_formula(2, column, "=Z1", value="#REF!")
        sheet.write_formula(3, 3, "=C4/B4", value="#DIV/0!")
    with pytest.raises(InputError) as refusal:
        read_data(out.getvalue())
    assert [(each.line, "#REF!" in each.message) for each in refusal.value.problems] == [(3, True)] * 3


@pytest.mark.parametrize("name", ["formats_and_errors.xls", "formats_and_errors.ods"])
def test_the_other_workbook_formats_show_theirs_too(name):
    table = load_table((Path(__file__).parent / "workbooks" / name).read_bytes())
    assert table.rows == (("4 h", "85%", "20", "1"), ("8 h", "85%", "20", "#REF!"))


def test_a_merged_cell_keeps_its_unit_and_a_struck_or_hidden_row_is_pointed_out():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Temp", "Age", "Tested", "Failed"])
        sheet.merge_range(1, 0, 3, 0, 85, book.add_format({"num_format": '0"°C"'}))
        for row in (1, 2, 3):
            sheet.write_row(row, 1, [row, 20, row + 1], book.add_format({"font_strikeout": row == 2}))
        sheet.set_row(3, options={"hidden": True})
    data = read_data(out.getvalue())
    assert data.stress_units == ("°C",) and len(data.notes) == 1 and "lines 3 and 4" in data.notes[0]
