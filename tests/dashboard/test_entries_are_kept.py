"""What the user entered outlasts a corrected file, a saved analysis and a change of mind."""

from unittest.mock import Mock

import pytest
from app_driving import assert_sound, enter, exclude, labelled, on_tab, shown, start, tiles, upload
from support import FILES, path_of, run_json

from pages.shell.state import reloading
from pages.shell.state.draft import Draft
from pages.shell.state.session import Session

QUALIFICATION = path_of("nothing_failed").read_bytes()


def qualified():
    app = start(path_of("nothing_failed")).switch_page("pages/estimate.py").run()
    labelled(app.selectbox, "Unit").set_value("years").run()
    for label, value in {"Use": 25.0, "Mission": 10.0, "Required": 0.99, "Activation": 0.8, "Scale": 0.5}.items():
        enter(app, label, value)
    return app


def test_a_corrected_file_takes_over_the_settings_only_when_asked():
    app = qualified()
    answer = tiles(app)
    assert answer[0].startswith("≥0.9")
    upload(app, "corrected.csv", QUALIFICATION).switch_page("pages/estimate.py").run()
    assert "Not carried over: the question and what is known." in shown(app)
    assert labelled(app.text_input, "Required").value == ""
    labelled(enter(app, "Required", 0.5).button, "Keep its settings").click().run()
    assert (tiles(app)[0], labelled(app.text_input, "Required").value) == (answer[0], "0.5")
    assert "took the place of" not in shown(app)
    assert labelled(app.number_input, "Mission").value == 10
    upload(app, "other.csv", path_of("turbine_wheels").read_bytes())
    assert "Keep its settings" not in [button.label for button in app.button]


def test_a_second_upload_says_what_it_leaves_behind_and_can_be_undone():
    app = start(path_of("good_igniters")).field("distribution").set_value("weibull").run()
    before = tiles(exclude(app.switch_page("pages/influence.py").run()).switch_page("pages/estimate.py").run())
    upload(app, "other.csv", path_of("turbine_wheels").read_bytes()).switch_page("pages/estimate.py").run()
    assert "Not carried over: the model and 1 exclusion." in shown(app)
    assert app.field("distribution").value == "lognormal"
    assert tiles(labelled(app.button, "Undo").click().run()) == before


def test_cells_are_pasted_and_a_table_is_started_with_what_was_typed():
    app = start().switch_page("pages/data.py").run()
    app.field("pasted").set_value("Hours\tTested\tFailed\n5\t20\t2\n9\t30\t11")
    assert "13 of 50 devices" in shown(labelled(app.button, "Read the pasted").click().run())
    app.field("new_columns").set_value("Weeks, Tested, Failed")
    assert labelled(app.button, "Start the table").click().run().session_state["draft"].table.columns[0] == "Weeks"


def test_a_changed_example_keeps_its_settings():
    app = enter(start().switch_page("pages/data.py").run(), "Mission", 17.0)
    next(menu for menu in app.main.selectbox if "weeks" in menu.options).set_value("weeks").run()
    assert app.field("data").value == "Your data"
    assert (labelled(app.number_input, "Mission").value, app.field("constant_shape").value) == (17, False)


def test_the_note_on_an_earlier_release_outlasts_a_new_reading():
    app = start(FILES / "three_suppliers_v1.json").switch_page("pages/estimate.py").run()
    on_tab(app, "estimate", "Levels").run()
    assert "worked out anew" in shown(labelled(app.button, "Take “Supplier”").click().run())
    assert "Use: Supplier" in [menu.label for menu in app.selectbox]


def test_the_last_distribution_that_was_set_aside_can_be_counted_again():
    app = start(path_of("turbine_wheels")).switch_page("pages/models.py").run()
    for name in ("lognormal", "weibull", "loglogistic"):
        app.selectbox(key="aside name").set_value(name)
        app.text_input(key="aside reason").set_value("Not for this part")
        labelled(app.button, "Set it aside").click().run()
    assert "Every distribution is set aside" in app.error[0].value
    assert not app.button(key="count weibull").click().run().error


@pytest.mark.parametrize(
    ("label", "typed", "says"),
    [
        ("Confidence", "40", "“40” is not between"),
        ("Mission", -1.0, "The mission time is -1;"),
        ("Age so far", "-1", "age is -1;"),
        ("Use: RH", 150.0, "has the value 150, but a humidity"),
    ],
)
def test_a_refused_entry_is_quoted_as_it_was_typed(label, typed, says):
    app = start(FILES / "heat_and_damp.xlsx").switch_page("pages/estimate.py").run()
    labelled(app.selectbox, "Unit").set_value("years").run()
    assert says in enter(app, label, typed).error[0].value


def test_a_slip_in_a_field_of_another_page_can_be_discarded():
    app = start().switch_page("pages/tests.py").run()
    enter(labelled(app.selectbox, "Question").set_value("equals").run(), "equals", "high")
    assert labelled(app.text_input, "equals").value == "high"
    assert "“high” is not a plain number" in app.switch_page("pages/estimate.py").run().error[0].value
    assert tiles(labelled(app.button, "Discard that entry").click().run())


def test_work_is_kept_from_its_last_use_and_uploads_outlast_work_on_examples(monkeypatch):
    shelf, clock = reloading.Shelf(seconds=100), Mock(return_value=0)
    monkeypatch.setattr(reloading, "time", Mock(time=clock))
    shelf.put(Session(), Draft("lab.csv"), ("mine",))
    clock.return_value = 90
    shelf.put(Session(), Draft("lab.csv"), ("mine",))
    clock.return_value = 180
    for visitor in range(200):
        shelf.put(Session(), None, (str(visitor),))
    assert shelf.get("mine").draft.name == "lab.csv"
    assert shelf.get("0") is None
    clock.return_value = 191
    assert shelf.get("mine") is None


def test_a_shape_replaces_the_other_distributions_and_a_clash_can_be_mended_on_the_page():
    app = qualified().field("page distribution").set_value("weibull").run()
    assert "Weibull shape assumed to be 3" in shown(enter(app, "Weibull shape", 3.0))
    assert not app.error
    app.field("page distribution").set_value("lognormal").run()
    assert "is the Weibull" in app.error[0].value
    assert_sound(app.field("error known “sigma”").set_value("0.4").run())
    assert not app.error
    assert tiles(app)[0].startswith("≥0.9")


def test_a_test_with_no_failures_is_topped_up_from_its_own_known_values():
    app = enter(qualified(), "Required", 0.9999).switch_page("pages/plan.py").run()
    assert_sound(app.field("plan kind").set_value("follow-up").run())
    assert "they and those in hand show a reliability of 0.9999" in shown(app)


def test_a_saved_mission_opens_in_the_unit_in_which_it_was_given(tmp_path, capsys):
    flags = ["--time", "15y", "--bootstrap-runs", 100, "--save", tmp_path / "a.json"]
    run_json(capsys, "fit", path_of("one_oven"), *flags)
    app = start(tmp_path / "a.json")
    assert (labelled(app.number_input, "Mission").value, labelled(app.selectbox, "Unit").value) == (15, "years")
