"""The reader's offers and its choice of sheets, on the Data page. All data are made up."""

import io

import xlsxwriter
from app_driving import labelled, shown, start, upload
from support import ROOT


def test_a_refused_guess_can_be_ignored_with_one_click():
    app = start(ROOT / "tests" / "reading" / "doubtful" / "gaps_in_side_column.csv")
    next(button for button in app.button if "a column to ignore" in button.label).click().run()
    assert "70 of 240 devices" in shown(app)


def test_sheets_are_read_together_and_one_can_be_dropped_again():
    book = io.BytesIO()
    with xlsxwriter.Workbook(book) as workbook:
        for name, failed in (("Old", 2), ("New", 5)):
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate([["Hours", "Tested", "Failed"], [5, 20, failed], [9, 30, 11]]):
                sheet.write_row(number, 0, row)
    app = upload(start(), "lab.xlsx", book.getvalue())
    labelled(app.button, "All of them").click().run()
    assert "29 of 100 devices" in shown(app)
    app.session_state["data tab"] = "How it was read"
    labelled(app.run().multiselect, "Sheets read together").set_value(["New"]).run()
    assert "16 of 50 devices" in shown(app)
