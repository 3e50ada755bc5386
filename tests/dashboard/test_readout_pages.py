"""Repeated inspections, on every page and in every export."""

import pytest
from app_driving import assert_sound, enter, labelled, shown, start, tiles, upload, visit_every_tab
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
    assert_sound(labelled(app.button, "Run").click().run())
    assert "simulated fits" in shown(app)


@pytest.mark.parametrize(("answer", "devices"), [("The same units", 50), ("New devices", 500)])
def test_counts_that_could_be_running_totals_get_no_claim_until_the_user_says(answer, devices):
    totals = enumerate([0, 0, 0, 1, 6, 15, 24, 25, 26, 29], 1)
    table = "Hours,Tested,Failed\n" + "".join(f"{100 * k},50,{n}\n" for k, n in totals)
    app = upload(start(), "lab.csv", table.encode(), answers=())
    for page in ("tests", "report", "plan", "estimate"):
        assert "Claim" not in shown(app.switch_page(f"pages/{page}.py").run())
        assert len(app.main.button) == 3
    assert len(tiles(labelled(app.button, answer).click().run())) == 3
    assert f"of {devices} devices" in shown(app.switch_page("pages/data.py").run())
    assert "a new set of devices" not in shown(app)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--outliers", "groups"], ["--duds", "0.001", "--extra-variation"]])
def test_saved_readouts_open_whole_and_reports_state_the_answer(flags, capsys, tmp_path):
    saved, report = tmp_path / "a.json", tmp_path / "a.html"
    first = run_json(capsys, "fit", path_of("same_serials"), *flags, "--save", saved, "--report", report)
    again = run_json(capsys, "fit", saved)
    assert first["parameters"] == again["parameters"]
    assert again["devices"] == 120
    assert again["repeated_inspections"]
    assert "inspected again" in report.read_text()
