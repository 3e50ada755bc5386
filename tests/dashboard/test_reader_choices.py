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


def test_a_table_with_faults_is_finished_without_an_edit():
    table = b"Hours,Oven,n,Failed\n5,RT,20,1\n9,60C,21,4\n5,60C,20,x\n7,90C,22,15\n# 12,60C,20,3\n"
    app = upload(start(), "lab.csv", table)
    labelled(app.button, "It is data").click().run()
    labelled(app.text_input, "In Temperature").set_value("23 °C").run()
    labelled(app.button, "Leave out line 4").click().run()
    assert "23 of 83 devices" in shown(app)
    assert "Rows read: 4; left out: 1" in shown(app).replace("\\", "")


def test_read_points_can_be_answered_as_new_failures():
    app = upload(
        start(),
        "lab.csv",
        b"Hours,n,Rejects\n168,60,0\n500,60,1\n1000,60,0\n",
        answers=("The same units, with the new",),
    )
    assert "1 of 60 devices" in shown(app)
