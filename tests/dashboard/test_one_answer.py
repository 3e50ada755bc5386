"""The standard model, the tiles, and what β does, run without a browser."""

import json
import math
import re

import pytest
from app_driving import (
    assert_sound,
    enter,
    exclude,
    labelled,
    on_tab,
    shown,
    start,
    tiles,
    upload,
    with_the_papers_model,
)
from support import FILES, ROOT, path_of

from oneshot_core.analysis.edits import Edit, edits_between, reverted
from oneshot_core.reading import Table

IGNITERS = ROOT / "docs" / "good_igniters.csv"


def igniters():
    app = start(IGNITERS).switch_page("pages/estimate.py").run()
    labelled(app.selectbox, "Unit").set_value("years").run()
    return enter(enter(app, "Use", 25.0), "Mission", 10.0)


def model(app):
    return app.field("constant_shape").value, labelled(app.selectbox, "Relation").value


def beta_chart(app):
    return {
        trace["name"]: trace for trace in json.loads(app.get("plotly_chart")[1].proto.spec)["data"] if "name" in trace
    }


def test_an_upload_starts_standard_and_each_data_set_keeps_its_own_model():
    app = igniters()
    assert model(app) == (True, "arrhenius-c")
    assert app.field("start from").value == "standard"
    assert model(app.field("data").set_value("Electro-explosive devices").run()) == (False, "linear")
    assert model(app.field("data").set_value("Your data").run()) == (True, "arrhenius-c")
    assert model(with_the_papers_model(app)) == (False, "linear")
    assert model(app.field("start from").set_value("standard").run()) == (True, "arrhenius-c")
    assert app.field("constant_shape").set_value(False).run().field("start from").value is None


def test_a_temperature_with_no_unit_is_asked_about_before_any_claim():
    content = IGNITERS.read_text(encoding="utf-8").replace("Oven (°C)", "Temperature").encode()
    app = upload(start(), "lab.csv", content, answers=()).switch_page("pages/estimate.py").run()
    assert "the file gives no unit" in shown(app)
    assert tiles(app) == []
    assert model(labelled(app.button, "°F").click().run()) == (True, "arrhenius-f")
    assert len(tiles(app)) == 4


def test_an_analysis_of_an_earlier_release_says_that_its_claim_is_worked_out_anew():
    pinned = ROOT / "tests" / "release_1_1" / "files" / "pooled_lots.json"
    app = start(pinned).switch_page("pages/estimate.py").run()
    assert len(tiles(app)) == 3
    assert "may have given another" in shown(app)


def test_an_old_analysis_whose_counts_never_fall_opens_without_a_question():
    assert len(tiles(start(FILES / "three_suppliers_v1.json").switch_page("pages/estimate.py").run())) == 4


@pytest.mark.parametrize(("required", "confidence"), [("0.9", "95"), ("90%", "0.95"), ("90", "95 %")])
def test_reliability_and_confidence_take_a_share_or_a_percentage(required, confidence):
    page = shown(enter(enter(igniters(), "Required", required), "Confidence", confidence))
    assert "Claim, 95% confidence" in page
    assert "0.9 not demonstrated" in page or "0.9 is met" in page


@pytest.mark.parametrize(("typed", "says"), [("high", "not a number such as 0.95"), ("1.5", "between 0 and 1")])
def test_a_slip_in_the_requirement_is_explained_and_stays(typed, says):
    app = enter(start(), "Required", typed)
    assert says in app.error[0].value
    assert labelled(app.text_input, "Required").value == typed


def test_beta_moves_the_estimate_and_its_bound_but_not_the_claim():
    app = start().field("data").set_value("Stray failures (simulated)").run()
    robust, lines = tiles(app), beta_chart(app)
    assert "Discounts line 2, and gives up 16% of the precision" in shown(app)
    assert lines["Required"]["y"] == [0.9, 0.9]
    assert lines["Claim"]["y"] == pytest.approx([float(robust[0][1:])] * 2, abs=1e-3)
    likelihood = tiles(app.field("beta").set_value(0.0).run())
    assert likelihood[:2] == robust[:2]
    assert (likelihood[2], robust[2]) == ("0.771", "0.954")


def test_excluding_a_discounted_group_gives_the_claim_that_was_promised():
    app = start().field("data").set_value("Stray failures (simulated)").run()
    promised = re.search(r"would be (0\.\d+) without it", shown(app))
    assert tiles(exclude(app, "A wet batch"))[0] == f"≥{promised[1]}"
    assert "Line 2: A wet batch" in shown(app)


def test_a_service_life_of_next_to_nothing_is_none():
    app = start(path_of("two_minima_2")).switch_page("pages/estimate.py").run()
    assert tiles(enter(app, "Required", 0.5))[1] == "none"


def test_every_page_gives_the_same_claim():
    app = enter(igniters(), "Required", 0.9)
    for page in ("intervals", "tests", "influence", "models", "simulation", "report", "plan"):
        assert "≥0.931" in shown(app.switch_page(f"pages/{page}.py").run()), page


@pytest.mark.parametrize("view", ["Bounds", "Tests", "Fit", "Precision"])
def test_each_view_across_beta_draws_a_line_over_the_whole_range(view):
    app = on_tab(start(), "estimate", "Choosing β").run()
    on_tab(app, "estimate", "Choosing β").field("across beta").set_value(view).run()
    assert_sound(app)
    line = json.loads(app.get("plotly_chart")[0].proto.spec)["data"][0]
    assert (line["x"][0], line["x"][-1]) == (0, 1)


def test_the_cost_and_gain_of_beta_is_simulated_beside_the_other_views():
    app = on_tab(start(), "estimate", "Choosing β").run()
    on_tab(app, "estimate", "Choosing β").field("across beta").set_value("Cost and gain").run()
    app.field("runs").set_value(20)
    labelled(on_tab(app, "estimate", "Choosing β").button, "Run").click().run()
    assert "Monte Carlo standard errors" in shown(app)


def test_the_tiles_give_the_energy_and_the_acceleration_and_no_second_bound():
    app = enter(igniters(), "Required", 0.95)
    energy, factor = float(tiles(app)[3].removesuffix(" eV")), re.search(r"×(\d+) from 100 °C", shown(app))[1]
    assert 8.617e-5 * math.log(int(factor)) / (1 / 298.15 - 1 / 373.15) == pytest.approx(energy, abs=0.005)
    assert "0.966" not in shown(app)
    assert "is at least 0.966" in shown(app.switch_page("pages/intervals.py").run())
    assert "Calibrated" in app.get("plotly_chart")[0].proto.spec


def test_an_energy_is_tested_in_those_words_with_its_power_on_both_sides():
    app = igniters().switch_page("pages/tests.py").run()
    page = shown(enter(labelled(app.selectbox, "Question").set_value("equals").run(), "equals (eV)", 0.8))
    assert "whether the activation energy for Oven differs from 0.8 eV" in page
    assert "<td>Is the activation energy for Oven 0.8 eV?</td>" in page
    below, above = map(float, re.search(r"below about ([\d.]+) eV or above about ([\d.]+) eV", page).groups())
    assert 0.5 < below < 0.8 < above < 1.3


def test_the_acceptance_record_is_not_offered_for_exclusion():
    app = enter(enter(igniters(), "New devices fired", 200), "Duds found", 2).switch_page("pages/influence.py").run()
    labelled(app.selectbox, "Group").set_value("the acceptance record").run()
    assert "Exclude it" not in [button.label for button in app.button]
    assert "line 0" not in shown(app)


def test_there_are_at_most_18_tabs_in_all():
    app, count = upload(start(), "lab.csv", path_of("three_suppliers").read_bytes()), 0
    enter(app, "Required", 0.5)
    for page in ("data", "estimate", "intervals", "tests", "influence", "models", "simulation", "report", "plan"):
        count += len(app.switch_page(f"pages/{page}.py").run().tabs)
    assert 10 < count <= 18


def test_edits_are_found_and_undone_whether_changed_added_or_deleted():
    original = Table(("a", "b"), (("1", "2"), ("3", "4"), ("5", "6")), (2, 3, 4))
    edited = Table(("a", "b"), (("1", "9"), ("5", "6"), ("7", "")), (2, 4, 5))
    edits = edits_between(original, edited)
    assert edits[:2] == (Edit(2, "b", "2", "9"), Edit(3, "a", "3", None))
    assert reverted(edited, edits).rows == original.rows
    assert reverted(edited, [edit for edit in edits if edit.line == 3]).lines == (2, 3, 4, 5)
