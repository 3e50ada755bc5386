"""What the user entered outlasts a corrected file, a saved analysis and a change of mind."""

from app_driving import assert_sound, enter, labelled, shown, start, tiles, upload
from support import path_of, run_json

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
    assert "Keep those of" in shown(app)
    assert labelled(app.text_input, "Required").value == ""
    labelled(app.button, "Keep them").click().run()
    assert tiles(app) == answer
    assert "Keep those of" not in shown(app)
    assert labelled(app.number_input, "Mission").value == 10
    assert "Keep those of" not in shown(upload(app, "other.csv", path_of("turbine_wheels").read_bytes()))


def test_a_shape_replaces_the_other_distributions_and_a_clash_can_be_mended_on_the_page():
    app = qualified().selectbox(key="page distribution").set_value("weibull").run()
    assert "Weibull shape assumed to be 3" in shown(enter(app, "Weibull shape", 3.0))
    assert not app.error
    app.selectbox(key="page distribution").set_value("lognormal").run()
    assert "is the Weibull" in app.error[0].value
    assert_sound(app.text_input(key="error known sigma").set_value("0.4").run())
    assert not app.error
    assert "reliability at 10 years is at least" in shown(app)


def test_a_test_with_no_failures_is_topped_up_from_its_own_known_values():
    app = enter(qualified(), "Required", 0.9999).switch_page("pages/plan.py").run()
    assert_sound(app.button_group(key="plan kind").set_value("follow-up").run())
    assert "they and those in hand show a reliability of 0.9999" in shown(app)


def test_a_saved_mission_opens_in_the_unit_in_which_it_was_given(tmp_path, capsys):
    flags = ["--time", "15y", "--bootstrap-runs", 100, "--save", tmp_path / "a.json"]
    run_json(capsys, "fit", path_of("one_oven"), *flags)
    app = start(tmp_path / "a.json")
    assert (labelled(app.number_input, "Mission").value, labelled(app.selectbox, "Unit").value) == (15, "years")
