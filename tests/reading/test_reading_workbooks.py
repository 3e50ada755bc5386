"""Workbooks: sheets, cell types and limits. All data are made up."""

import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from support import run_json

from oneshot_core.basics import InputError
from oneshot_core.reading import AmbiguousFileError, ReadOptions, limits, load_table, read_data

HEADER = ["Time", "Tested", "Failed"]
WORKBOOKS = Path(__file__).parent / "workbooks"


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
    answers = {label: list(read_data(content, each).failures) for label, each in caught.value.question.answers}
    assert answers == {"Lot A": [2], "Lot B": [7], "All of them together": [2, 7]}
    with pytest.raises(InputError, match="Choose “Cover”, “Lot A” or “Lot B”"):
        load_table(content, ReadOptions(sheet="Lot C"))


def test_a_hidden_copy_is_asked_about():
    sheets = {"Now": [[], ["", *HEADER], ["", 5, 20, 2]], "Old": [HEADER, [5, 20, 7]]}
    content = workbook(sheets, lambda book, sheet: sheet.hide())
    with pytest.raises(AmbiguousFileError, match="“Now” and “Old”"):
        load_table(content)
    table = load_table(content, ReadOptions(sheet="Now"))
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
    table = load_table((WORKBOOKS / name).read_bytes())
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
    assert data.stress_units == ("°C",)
    assert len(data.notes) == 1
    assert "lines 3 and 4" in data.notes[0]


def with_formulas(results, mode="auto"):
    def finish(book, sheet):
        book.set_calc_mode(mode)
        for row, result in enumerate(results, 1):
            sheet.write_formula(row, 2, f"=B{row + 1}-19", value=result)

    return workbook({"Data": [HEADER, [5, 20], [9, 19]]}, finish)


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize("stored", [0, ""])
def test_formulas_that_were_never_calculated_are_refused(stored, mode):
    with pytest.raises(InputError, match=r"Line 2, column “Failed”.*formula that was never calculated"):
        read_data(with_formulas([stored, stored], mode))


def test_formulas_that_were_given_their_results_are_read():
    assert read_data(with_formulas([1, 0])).failures.tolist() == [1, 0]


def rewritten(content, name, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(out, "w") as copy:
        assert old in archive.read(name)
        for member in archive.namelist():
            copy.writestr(member, archive.read(member).replace(old, new) if member == name else archive.read(member))
    return out.getvalue()


def test_noughts_that_a_spreadsheet_calculated_are_read():
    content = rewritten(with_formulas([0, 0]), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert read_data(content).failures.tolist() == [0, 0]


def test_an_ods_formula_that_shows_nothing_was_never_calculated():
    content = (WORKBOOKS / "formats_and_errors.ods").read_bytes()
    content = rewritten(content, "content.xml", b'"1"><text:p>1</text:p>', b'"0" table:formula="of:=1">')
    with pytest.raises(InputError, match=r"Line 2.*never calculated"):
        read_data(content)


@pytest.mark.parametrize(
    ("form", "shown"),
    [("0_%", "40"), ("0.0_%_)", "40"), ("0*%", "40"), ("[$%-409]0", "40"), (r"0\%", "40 %"), ("0%_)", "4000%")],
)
def test_a_percent_sign_scales_a_number_only_where_the_sheet_does(form, shown):
    def finish(book, sheet):
        sheet.write(1, 3, 40, book.add_format({"num_format": form}))

    assert load_table(workbook({"Data": [[*HEADER, "Humidity"], [5, 20, 2]]}, finish)).rows[0][3] == shown


def xls_with(old, new):
    content = (WORKBOOKS / "formats_and_errors.xls").read_bytes()
    assert old in content
    return content.replace(old, new, 1)


def test_an_xls_whose_errors_cannot_be_read_is_refused():
    # A record that calamine passes over becomes a palette of the wrong size.
    with pytest.raises(InputError, match=r"errors and units .* cannot be read"):
        load_table(xls_with(b"\x9c\x00\x02\x00", b"\x92\x00\x02\x00"))


def test_an_xlsb_is_refused_since_its_errors_would_pass_for_empty_cells():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/workbook.bin", b"")
    with pytest.raises(InputError, match="xlsb"):
        load_table(content.getvalue())


def test_an_xls_that_holds_its_theme_as_a_zip_shows_its_errors():
    with pytest.raises(InputError, match=r"Line 4.*#REF!"):
        read_data(WORKBOOKS / "error_cell_with_theme.xls")


def protected(kind):
    if kind == "xls":
        return xls_with(b"\xc1\x00\x02\x00\x00\x00", b"\x2f\x00\x02\x00\x01\x00")
    if kind == "ods":
        entry = b'"content.xml" manifest:media-type="text/xml"'
        marked = entry + b"><manifest:encryption-data></manifest:encryption-data></manifest:file-entry>"
        plain = (WORKBOOKS / "formats_and_errors.ods").read_bytes()
        return rewritten(plain, "META-INF/manifest.xml", entry + b"/>", marked)
    return (WORKBOOKS / "password_protected.xlsx").read_bytes()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_password_is_named_as_the_cause(kind):
    with pytest.raises(InputError, match="protected by a password"):
        load_table(protected(kind))


COOL, HOT = [HEADER, [250, 20, 1], [500, 21, 4]], [HEADER, [250, 20, 9], [500, 22, 13]]


@pytest.mark.parametrize(
    ("sheets", "chosen"),
    [
        ({"Cover": [["Report"]], "60C": COOL, "90C": HOT}, None),
        ({"Oven 60 °C": COOL, "Oven 90 °C": HOT}, None),
        ({"60C": [["Oven at 60 °C"], *COOL], "90C": [["Oven at 60 °C"], *HOT]}, None),
        ({"One": [["Oven at 60 °C"], *COOL], "Two": [["Oven at 90 °C"], *HOT]}, ("One", "Two")),
        ({"60": COOL, "90": HOT}, ("60", "90")),
        ({"Lot 12 - 60 °C": COOL, "Lot 12 - 90 °C": HOT}, None),
        ({"Lot 7-60°C": COOL, "Lot 8-90°C": HOT}, None),
        ({"L12 - 60 °C": COOL, "Run 3 - 90 °C": HOT}, None),
        ({"60C": COOL, "90C": HOT, "Summary": HOT}, ["60c", "90C"]),
    ],
)
def test_a_sheet_for_each_oven_gives_one_table(sheets, chosen):
    data = read_data(workbook(sheets), ReadOptions(sheet=chosen))
    assert list(zip(data.stresses[:, 0], data.failures, strict=True)) == [(60, 1), (60, 4), (90, 9), (90, 13)]


@pytest.mark.parametrize("other", ["Summary", "60C retest", "500 h"])
def test_a_sheet_that_may_repeat_the_others_is_never_added_unasked(other):
    with pytest.raises(AmbiguousFileError):
        load_table(workbook({"60C": COOL, "90C": HOT, other: HOT}))


def test_sheets_that_name_no_condition_become_labels():
    data = read_data(workbook({"Old": COOL, "New": HOT}), ReadOptions(sheet=("Old", "New")))
    assert [column.category.levels for column in data.pooled_columns] == [("New", "Old")]


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"60C": COOL, "90C": [["Time", "Tested", "Passed"], [5, 20, 2]]}, "The sheets differ.*“Passed”"),
        ({"60C": COOL, "90C": [HEADER, [5, 20, "x"]]}, "Line 202.*row 2 of “90C”"),
        ({"60C": COOL, "Ambient": HOT}, "“Ambient” is not a number"),
    ],
)
def test_sheets_that_do_not_go_together_are_refused_by_name(sheets, said):
    with pytest.raises(InputError, match=said):
        read_data(workbook(sheets), ReadOptions(sheet=tuple(sheets)))


@pytest.mark.parametrize(("names", "devices"), [(["Mk 1"], 41), (["Mk 1", "Mk 1"], 41), (["Mk 1", "Mk 2"], 83)])
def test_a_repeated_sheet_flag_reads_each_sheet_once_and_is_saved(names, devices, tmp_path, capsys):
    path, saved, report = tmp_path / "lab.xlsx", tmp_path / "a.json", tmp_path / "a.html"
    path.write_bytes(workbook({"Mk 1": COOL, "Mk 2": HOT}))
    flags = [word for name in names for word in ("--sheet", name)]
    assert run_json(capsys, "fit", path, *flags, "--save", saved, "--report", report)["devices"] == devices
    assert run_json(capsys, "fit", saved)["devices"] == devices
    assert report.read_text().count("--sheet") == len(set(names))


def test_a_hidden_ovens_sheet_is_neither_added_nor_passed_over_unasked():
    content = workbook({"60C": COOL, "75C": COOL, "90C": HOT}, lambda book, sheet: sheet.hide())
    with pytest.raises(AmbiguousFileError, match="“90C”"):
        read_data(content)


def test_a_sheet_of_numbers_under_unfamiliar_names_is_asked_about():
    with pytest.raises(AmbiguousFileError, match="“More”"):
        read_data(workbook({"Data": COOL, "More": [["a", "b", "c"], *HOT[1:]]}))


def test_a_sheet_can_be_given_its_stress():
    values = (("Sheet", "Cool", "60 °C"), ("Sheet", "Hot", "194 °F"))
    options = ReadOptions(sheet=("Cool", "Hot"), roles=(("Sheet", "stress"),), stands_for=values)
    data = read_data(workbook({"Cool": COOL, "Hot": HOT}), options)
    assert (data.stresses[:, 0].tolist(), data.stress_units) == ([60, 60, 90, 90], ("°C",))


def test_sheets_may_differ_in_their_words_order_units_and_remarks():
    other = [["Rejects", "Days", "Sample size", "Notes"], [9, 10, 20, "door opened"]]
    data = read_data(workbook({"60C": [["Hours", "Tested", "Failed"], [250, 21, 1]], "90C": other}))
    assert (data.time.tolist(), data.devices.tolist(), data.failures.tolist()) == ([250, 240], [21, 20], [1, 9])


def test_wide_sheets_with_totals_are_read_together():
    rows = [["Hours", "Tested", "Lot A failed", "Lot B failed"], [5, 20, 1, 2], [9, 20, 3, 4], ["Total", 40, 4, 6]]
    assert read_data(workbook({"60C": rows, "90C": rows})).failures.sum() == 20
