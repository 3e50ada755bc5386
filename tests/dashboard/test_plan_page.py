"""The Plan page and the claim's controls, run without a browser."""

import re
from unittest.mock import Mock

import pytest
from app_driving import assert_sound, enter, labelled, shown, start, upload, visit_tabs
from support import path_of, run_json

from oneshot_core.analysis import plans, recommendation
from oneshot_core.analysis.plan_request import PlannedStress, PlanRequest
from oneshot_core.analysis.saved import open_analysis, save_analysis


@pytest.mark.slow
def test_every_kind_of_plan_shows_and_a_bad_entry_stays_for_mending():
    app = enter(start().switch_page("pages/plan.py").run(), "Simulated tests", 20.0)
    visit_tabs(app, "plan")
    for count in (0, 2):
        assert_sound(labelled(app.selectbox, "Stresses").set_value(count).run())
        assert "Test 120 devices" in shown(app)
    assert "must be a positive time" in enter(app, "Longest", -1.0).error[0].value
    assert labelled(app.text_input, "Longest").value == "-1"
    app.field("plan kind").set_value("demonstration").run()
    assert "Possible duds set the size" in shown(enter(app, "Aged for", 2.0))
    assert "If none fails" in shown(enter(app, "Aged for", 0.2))
    assert "Test 100 more devices" in shown(app.field("plan kind").set_value("follow-up").run())


def test_another_beta_needs_no_new_search(monkeypatch):
    search = Mock(wraps=recommendation.recommend)
    monkeypatch.setattr(recommendation, "recommend", search)
    app = start()
    app = enter(app.switch_page("pages/plan.py").run(), "Simulated tests", 21.0)
    search.reset_mock()
    assert "Test 120 devices" in shown(app.slider[0].set_value(0.9).run())
    assert search.call_count == 0
    assert "Test 200 devices" in shown(enter(app, "Devices", 200.0))
    assert search.call_count == 1


def test_a_saved_plan_opens_on_the_page_and_the_command_line(tmp_path, capsys):
    run_json(capsys, "fit", path_of("turbine_wheels"), "--save", tmp_path / "a.json", "--bootstrap-runs", 100)
    source, settings = open_analysis((tmp_path / "a.json").read_bytes())
    groups = ((5.0, 30.0, 60.0), (9.0, 30.0, 60.0), (2.0, 17.0, 80.0))
    stress = PlannedStress("Oven", 50, 90, 25, "arrhenius-c", 0.7, 70)
    plan = PlanRequest(
        stresses=(stress,),
        shape=0.8,
        anchor_share=0.5,
        anchor_time=4,
        time=50,
        time_unit="weeks",
        longest=8,
        own_groups=groups,
        runs=20,
    )
    (tmp_path / "a.json").write_bytes(content := save_analysis(source, settings.changed({"plan": plan})))
    assert open_analysis(content)[1].plan == plan
    assert run_json(capsys, "plan", tmp_path / "a.json")["devices"] == 77
    page = shown(upload(start(), "a.json", content).switch_page("pages/plan.py").run())
    assert "Test 77 devices in 3 groups" in page
    assert "beyond the longest test" in page


def test_a_model_is_set_aside_with_a_reason_and_every_claim_says_so():
    required = 0.985
    app = enter(start(path_of("a_few_early_failures")).switch_page("pages/models.py").run(), "Mission", 5.0)
    assert f"{required} not demonstrated" in shown(enter(app, "Required", required))
    app.selectbox(key="aside name").set_value("duds")
    assert "Give a reason" in labelled(app.button, "Set it aside").click().run().error[0].value
    app.text_input(key="aside reason").set_value("All were screened")
    assert f"{required} is met" in shown(labelled(app.button, "Set it aside").click().run())
    assert "All were screened" in shown(app.switch_page("pages/estimate.py").run())
    assert "not demonstrated" in shown(app.switch_page("pages/models.py").run().button(key="count duds").click().run())


def test_the_plan_opens_on_the_users_own_data_and_question():
    app = enter(start(path_of("turbine_wheels")), "Required", 0.7).switch_page("pages/plan.py").run()
    assert "No more devices are needed: the data in hand already demonstrate 0.7" in shown(app)
    assert re.search(
        r"Test \d+ more devices.*demonstrating 0.72 is 8\d%", shown(enter(app, "Required", 0.72)).replace("\\", "")
    )


def test_the_page_plans_for_the_claim_and_has_no_second_outlook():
    app = start().switch_page("pages/plan.py").run()
    assert "the 90% claim will be about" in shown(app)
    assert not app.main.toggle


def test_a_plan_for_the_claim_outlasts_a_move_of_the_slider(monkeypatch):
    app = enter(start(path_of("turbine_wheels")), "Required", 0.7).switch_page("pages/plan.py").run()
    simulate = Mock(wraps=plans.outlook)
    monkeypatch.setattr(plans, "outlook", simulate)
    assert "is at β = 0, since the claim counts every group" in shown(app)
    assert "The chance of demonstrating 0.7" in shown(app.slider[0].set_value(0.9).run())
    assert simulate.call_count == 0
    assert "The chance of demonstrating 0.75" in shown(enter(app, "Required", 0.75))


def test_the_mission_time_keeps_its_number_when_its_unit_changes():
    app = enter(start(path_of("one_oven")).switch_page("pages/intervals.py").run(), "Mission", 2.0)
    assert "reliability at 2 years" in shown(labelled(app.selectbox, "Unit").set_value("years").run())
    assert labelled(app.number_input, "Mission").value == 2


def test_typed_values_start_from_a_stockpiles_own_question():
    table = b"Age (years),Tested,Failed\n4,20,0\n8,22,0\n12,21,0\n16,20,1\n"
    app = enter(enter(upload(start(), "stock.csv", table), "Mission", 16.0), "Required", 0.95)
    app.switch_page("pages/plan.py").run().field("plan kind").set_value("demonstration").run()
    assert "Test 45 devices, aged for 16 years" in shown(app.field("plan source").set_value(False).run())
