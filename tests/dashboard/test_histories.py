"""Earlier storage, step stress and a logger's file, without a browser. All data are simulated."""

import pytest
from app_driving import enter, labelled, shown, start, tiles, upload, visit_every_tab
from support import FILES, run_json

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
