"""Duds, known values and tests with no failures, on every page."""

import re

import numpy as np
import pytest
from app_driving import assert_sound, enter, labelled, shown, start, tiles, upload, visit_every_tab
from support import path_of, run_json

from oneshot_core.presentation import formats


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "duds", "outliers"),
    [
        ("simulated_stockpile", "estimate", "devices"),
        ("one_oven", "estimate", "groups"),
        ("baseline_at_time_zero", "known", "devices"),
    ],
)
def test_every_tab_and_a_simulation_work_with_duds(name, duds, outliers):
    app = start(path_of(name))
    app.field("outliers").set_value(outliers)
    labelled(app.selectbox, "Duds").set_value(duds).run()
    visit_every_tab(app, name)
    labelled(app.switch_page("pages/tests.py").run().selectbox, "Question").set_value("duds").run()
    assert re.search(r"There are duds|data do not show duds", shown(app))
    enter(app.switch_page("pages/simulation.py").run(), "Runs", 10)
    assert_sound(labelled(app.button, "Run").click().run())
    assert "simulated fits" in shown(app)
    assert "duds" in shown(app)


def test_one_oven_gets_its_answer_from_the_offered_known_value():
    app = enter(
        enter(start(path_of("one_oven")).switch_page("pages/estimate.py").run(), "Use: Temp", 25.0), "Mission", 260.0
    )
    assert "At Temp 71 °C" in shown(app)
    app.field("beta").set_value(0.0)
    enter(app, "Confidence", 95.0).field("remedy known “energy:Temp (C)”").set_value("0.8").run()
    assert "At Temp 25 °C, reliability at 260 weeks" in shown(app)
    assert tiles(app)[3] == "0.80 eV"
    # exp(0.8 × 11604.518 × (1/298.15 − 1/344.15)) is 64.2.
    assert "×64.2 from 71 °C" in shown(app)
    assert "is at least 0.941" in shown(app.switch_page("pages/intervals.py").run())
    enter(app.switch_page("pages/tests.py").run(), "Required", 0.9)
    visit_every_tab(app, "≥0.")


def test_a_test_with_no_failures_asks_for_its_assumptions_and_gives_a_bound_a_verdict_and_a_report():
    app = start(path_of("nothing_failed")).switch_page("pages/estimate.py").run()
    assert not app.error
    assert "No device failed" in shown(app)
    app.field("distribution").set_value("weibull")
    enter(enter(app, "Use: Temp", 25.0), "Mission", 520.0)
    app.field("page known “energy:Temp (C)”").set_value("0.8").run()
    app.field("page known “shape”").set_value(str(np.exp(0.7))).run()
    assert "0.97 is met" in shown(enter(app, "Required", 0.97))
    assert "×64.2 from 71 °C" in shown(app)
    visit_every_tab(app, "≥0.970")


def test_a_saved_analysis_brings_its_assumptions_back(tmp_path, capsys):
    flags = "--duds 1% --fix a1=0.8 --fix sigma=0.5 --relation Temp=arrhenius-c --use Temp=25 --time 260 --one-sided"
    result = run_json(capsys, "fit", path_of("one_oven"), *flags.split(), "--save", tmp_path / "a.json")
    app = upload(start(), "a.json", (tmp_path / "a.json").read_bytes()).switch_page("pages/estimate.py").run()
    bounds = result["claim"]["lower_bound"], result["reliability"]["intervals"]["profile"][0]
    claim, own = (formats.probability(bound, formats.DOWN) for bound in bounds)
    assert tiles(app)[0] == f"≥{claim}"
    assert f"is at least {own}" in shown(app.switch_page("pages/intervals.py").run())
    assert labelled(app.text_input, "Known “a1”").value == "0.8"
    assert labelled(app.number_input, "Share of duds").value == 1
    assert_sound(labelled(app.selectbox, "Duds").set_value("none").run())
    assert "share of duds" not in shown(app)
