"""Repeated inspections, on every page and in every export."""

import pytest
from app_driving import enter, labelled, shown, start, upload, visit_every_tab, visit_tabs
from support import path_of, run_json

from oneshot_core.presentation.groups import INSPECTED_AGAIN

UNPROVED = path_of("running_totals").read_bytes().replace(b"Cumulative failures", b"Failed")


def test_the_choice_on_the_data_page_reaches_every_tab_and_a_simulation():
    app = upload(start(), "lab.csv", UNPROVED)
    assert labelled(app.selectbox, INSPECTED_AGAIN).value == "separate"
    labelled(app.selectbox, INSPECTED_AGAIN).set_value("cumulative").run()
    assert "of 120 devices" in shown(app)
    visit_every_tab(app, "")
    enter(app.switch_page("pages/simulation.py").run(), "Runs", 10)
    visit_tabs(labelled(app.button, "Run").click().run(), "design")
    assert "simulated fits" in shown(app)


def test_the_caution_on_running_totals_has_a_button_that_reads_them_so():
    totals = enumerate([2, 5, 9, 13, 16, 20, 23, 25, 28, 30], 1)
    table = "Hours,Tested,Failed\n" + "".join(f"{100 * k},50,{n}\n" for k, n in totals)
    app = upload(start(), "lab.csv", table.encode()).switch_page("pages/estimate.py").run()
    next(button for button in app.button if "running totals" in button.label).click().run()
    assert labelled(app.switch_page("pages/data.py").run().selectbox, INSPECTED_AGAIN).value == "cumulative"


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--outliers", "groups"], ["--duds", "0.001", "--extra-variation"]])
def test_saved_readouts_open_whole_and_reports_state_the_answer(flags, capsys, tmp_path):
    saved, report = tmp_path / "a.json", tmp_path / "a.html"
    first = run_json(capsys, "fit", path_of("same_serials"), *flags, "--save", saved, "--report", report)
    again = run_json(capsys, "fit", saved)
    assert first["parameters"] == again["parameters"] and again["devices"] == 120
    assert again["repeated_inspections"] and "inspected again" in report.read_text()
