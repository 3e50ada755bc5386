"""Earlier storage, step stress and a logger's file, without a browser. All data are simulated."""

import pytest
from app_driving import enter, labelled, shown, start, tiles, upload, visit_every_tab
from support import FILES, path_of, run_json

from oneshot_core.presentation import formats

AGED, STEPS = FILES / "aged_in_store_then_in_ovens.csv", FILES / "step_stress.csv"


def claimed(capsys, *words):
    return f"≥{formats.probability(run_json(capsys, 'claim', *words)['claim']['lower_bound'], formats.DOWN)}"


def at_25_degrees(app, weeks):
    return enter(enter(app.switch_page("pages/estimate.py").run(), "Use: Temp", 25.0), "Mission", weeks)


def aged_in_store():
    app = start(AGED)
    next(button for button in app.button if button.label.endswith("the age before the test")).click().run()
    assert "were the devices stored" in shown(app)
    assert "--" not in shown(app)
    next(field for field in app.number_input if field.label.endswith("in store")).set_value(25.0).run()
    return labelled(app.button, "New devices").click().run()


def stepped():
    return upload(start(), STEPS.name, STEPS.read_bytes(), ["Yes, it is a step"])


def test_an_earlier_age_is_asked_about_and_gives_the_commands_claim(capsys):
    flags = ["--column", "prior_age=Stored before", "--stored-at", "Temp=25", "--counts", "separate"]
    expected = claimed(capsys, AGED, *flags, "--use", "Temp=25", "--time", 900)
    assert tiles(at_25_degrees(aged_in_store(), 900.0))[0] == expected


def test_steps_are_asked_about_and_give_the_commands_claim(capsys):
    expected = claimed(capsys, STEPS, "--steps", "--use", "Temp=25", "--time", 520)
    assert tiles(at_25_degrees(stepped(), 520.0))[0] == expected


@pytest.mark.slow
@pytest.mark.parametrize(("opened", "name"), [(aged_in_store, AGED.stem), (stepped, STEPS.stem)])
def test_every_tab_works_with_a_history(opened, name):
    visit_every_tab(at_25_degrees(opened(), 400.0), name)


OVENS, LOG = path_of("three_ovens"), FILES / "bunker_log.csv"


def with_log(app, content):
    return app.sidebar.file_uploader[0].set_value((LOG.name, content, "text/csv")).run()


def test_a_log_is_kept_across_pages_and_what_was_typed_returns_without_it(capsys):
    app = enter(at_25_degrees(start(OVENS), 260.0), "Profile of", "10:50%, 30:50%")
    typed = tiles(app)[0]
    with_log(app, LOG.read_bytes()).switch_page("pages/tests.py").run().switch_page("pages/estimate.py").run()
    assert tiles(app)[0] == claimed(capsys, OVENS, "--counts", "separate", "--use-log", LOG, "--time", 260)
    assert "The log has a gap" in app.sidebar.warning[0].value
    labelled(app.button, "Remove the log").click().run()
    assert labelled(app.text_input, "Profile of").value == "10:50%, 30:50%"
    assert tiles(app)[0] == typed


def test_a_bad_log_is_refused_by_line_and_changes_nothing():
    app = at_25_degrees(start(OVENS), 260.0)
    before = tiles(app)
    with_log(app, b"Hours,Temp (C)\n0,20\n1,-999\n2,21")
    assert "Line 3" in app.sidebar.warning[0].value
    assert tiles(app) == before


def test_a_saved_analysis_brings_its_log_back_and_leaves_the_text_box_empty(capsys, tmp_path):
    saved = tmp_path / "a.json"
    expected = claimed(capsys, OVENS, "--counts", "separate", "--use-log", LOG, "--time", 260, "--save", saved)
    app = start(saved).switch_page("pages/estimate.py").run()
    assert tiles(app)[0] == expected
    assert LOG.name in shown(app)
    assert labelled(labelled(app.button, "Remove the log").click().run().text_input, "Profile of").value == ""
