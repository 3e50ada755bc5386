"""Every page and tab, run without a browser."""

import io
import pickle
import re

import pytest
import xlsxwriter
from app_driving import (
    PAGES,
    assert_sound,
    exclude,
    grid_text,
    labelled,
    shown,
    start,
    tiles,
    upload,
    visit_tabs,
    with_the_papers_model,
)
from support import FILES, HARD, ROOT, path_of

REFUSED = {
    "all_failed": "Every device failed",
    "failures_fall_with_time": "falls with time",
    "one_inspection_time": "same inspection time",
    "separated": "perfectly separated",
    "stresses_move_together": "move together",
    "too_few_groups": "Add groups",
}


@pytest.mark.slow
@pytest.mark.parametrize("path", HARD, ids=lambda path: path.stem)
def test_no_page_breaks_on_a_hard_table(path):
    app = with_the_papers_model(start(path))
    for page in PAGES:
        assert_sound(app.switch_page(f"pages/{page}.py").run())
        assert path.name in shown(app)
        errors = [error.value for error in app.error]
        if path.stem == "no_failures" and page != "data":
            assert not errors
            assert tiles(app)[0].startswith("≥0.9")
            assert "No device failed" in shown(app) or page in {"models", "report"}
        elif path.stem in REFUSED and page in {"models", "report"}:
            assert tiles(app)[2] == "none"
        elif path.stem in REFUSED and page != "data":
            assert len(errors) == 1
            assert errors[0].startswith("**No estimate.**")
            assert REFUSED[path.stem] in errors[0]
        elif (path.stem, page) == ("as_many_groups_as_parameters", "influence"):
            assert "No estimate is left if any one group" in shown(app)
            assert not app.get("plotly_chart")
        else:
            assert not errors
            assert app.get("plotly_chart") or page in {"simulation", "report"}


@pytest.mark.parametrize(
    ("name", "distribution", "outliers"),
    [
        ("turbine_wheels", "exponential", "devices"),
        ("turbine_wheels", "weibull", "groups"),
        ("electro_explosive", "loglogistic", "devices"),
        ("electric_current", "lognormal", "devices"),
    ],
)
def test_every_tab_works_with_no_one_and_two_stresses(name, distribution, outliers):
    app = start(path_of(name))
    app.field("distribution").set_value(distribution)
    app.field("outliers").set_value(outliers)
    for page in PAGES:
        visit_tabs(app.switch_page(f"pages/{page}.py").run(), page)
        assert not app.error


def test_a_tab_that_the_next_data_set_lacks_gives_way_to_the_first():
    app = start().switch_page("pages/models.py").run()
    app.session_state["models tab"] = "Life and stress"
    app.field("data").set_value("Turbine wheels").run()
    assert_sound(app)
    assert app.session_state["models tab"] == "Assumptions and models"
    assert "The models that are weighed" in shown(app)


def test_answer_does_not_depend_on_where_the_slider_has_been():
    answers = []
    for history in ([0.6], [0.0, 0.3, 0.6], [1.0, 0.6]):
        app = start(path_of("two_minima_3")).switch_page("pages/estimate.py").run()
        for beta in history:
            app.field("beta").set_value(beta).run()
        answers.append(shown(app))
    assert answers[0] == answers[1] == answers[2]
    assert "Robustness 0.6" in answers[0]


def test_the_sidebar_is_whole_after_the_slider_moves_on_a_page_that_ends_early():
    app = start().switch_page("pages/tests.py").run()
    app.field("distribution").set_value("weibull").run()
    labelled(app.selectbox, "Question").set_value("duds").run()
    before = [(box.label, box.value) for box in app.sidebar.selectbox]
    app.field("beta").set_value(0.2).run()
    assert [(box.label, box.value) for box in app.sidebar.selectbox] == before


def test_refusals_offer_a_remedy_or_the_exact_bounds():
    app = start(path_of("one_inspection_time")).switch_page("pages/estimate.py").run()
    assert "same inspection time" in app.error[0].value
    assert float(tiles(app.button(key="remedy exponential").click().run())[2]) > 0
    upload(app, "tied.csv", path_of("stresses_move_together").read_bytes()).switch_page("pages/estimate.py").run()
    assert "At temperature 35, reliability" in shown(app.button(key="remedy ignore:voltage").click().run())
    upload(app, "none.csv", path_of("no_failures").read_bytes())
    assert shown(app.switch_page("pages/estimate.py").run()).count("0.794") == 9


def test_one_click_takes_the_recommended_beta_or_the_other_estimator():
    app = with_the_papers_model(start(path_of("simulated_stray_failures"))).switch_page("pages/estimate.py").run()
    assert labelled(app.button, "Use β").click().run().field("beta").value == 0.49
    upload(app, "bad.csv", path_of("simulated_bad_group").read_bytes())
    with_the_papers_model(app).switch_page("pages/models.py").run()
    assert app.button(key="remedy groups").click().run().field("outliers").value == "groups"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("bad.csv", b"time,devices,failures\n1,10,2\n2,10,11\n3,10,x\n", "Line 3.*Line 4"),
        ("empty.csv", b"", "not in use"),
        ("a.json", (FILES / "analysis_v1.json").read_bytes()[:-9], "damaged"),
    ],
)
def test_bad_input_leaves_the_loaded_data_and_settings_alone(name, content, words):
    app = start(path_of("turbine_wheels")).switch_page("pages/estimate.py").run()
    before = shown(labelled(app.number_input, "Mission time").set_value(1500.0).run())
    assert re.search(words, shown(upload(app, name, content)), re.DOTALL)
    after = shown(app.switch_page("pages/estimate.py").run())
    banners = [banner.value for banner in app.warning if f"“{name}” is not in use yet" in banner.value]
    assert len(banners) == name.endswith(".csv")
    assert after.replace(f" {''.join(banners)}", " ").split() == before.split()


def test_another_sheet_keeps_the_settings_but_not_the_exclusions():
    book = io.BytesIO()
    with xlsxwriter.Workbook(book) as workbook:
        for name in ("Mk 1", "Mk 2"):
            sheet = workbook.add_worksheet(name)
            for number, line in enumerate(path_of("electro_explosive").read_text().splitlines()):
                sheet.write_row(number, 0, line.split(","))
    app = upload(start(), "lab.xlsx", book.getvalue())
    next(button for button in app.button if "Mk 1" in button.label).click().run()
    labelled(app.button, "New devices").click().run()
    labelled(app.number_input, "Use: temperature").set_value(25.0).run()
    exclude(app.switch_page("pages/influence.py").run())
    app.session_state["data tab"] = "How it was read"
    assert "Excluded" in shown(app.switch_page("pages/data.py").run())
    app.session_state["data tab"] = "How it was read"
    labelled(app.multiselect, "Sheets").set_value(["Mk 2"]).run()
    page = shown(app.switch_page("pages/estimate.py").run())
    assert "lab.xlsx, sheet Mk 2" in page
    assert "At temperature 25 °C" in page
    assert "Excluded" not in page


def test_a_bad_setting_is_explained_and_stays_for_mending():
    app = start()
    labelled(app.number_input, "Mission time").set_value(-3.0).run()
    assert "must be a positive number" in app.error[0].value
    assert labelled(app.number_input, "Mission time").value == -3


def test_builder_tests_constraints_and_names_a_redundant_one():
    app = start().switch_page("pages/tests.py").run()
    app.field("beta").set_value(0.0)
    labelled(app.selectbox, "Question").set_value("own").run()
    labelled(app.number_input, "Constraints").set_value(2).run()
    cells = [widget for widget in app.number_input if widget.label == "× a1"]
    cells[0].set_value(1.0), cells[1].set_value(2.0)
    assert "Constraint 2 is redundant" in app.run().error[0].value
    [widget for widget in app.number_input if widget.label == "× a1"][1].set_value(0.0)
    [widget for widget in app.number_input if widget.label == "× b1"][1].set_value(1.0)
    assert "W = 4.705, 2 df" in shown(app.run())


@pytest.mark.parametrize("part", [None, "Errors", "Intervals", "Contamination", "Wald test"])
def test_each_simulation_runs_on_its_button_and_stays(part):
    app = start().switch_page("pages/simulation.py").run()
    if part:
        app.field("study").set_value("The paper").run().field("paper part").set_value(part)
    app.field("runs").set_value(20).run()
    assert not app.get("plotly_chart")
    labelled(app.button, "Run").click().run()
    app.switch_page("pages/report.py").run().switch_page("pages/simulation.py").run()
    assert len(app.get("plotly_chart")) == 1
    assert "simulated fits had no estimate" in shown(app)
    assert_sound(app)


def test_a_simulation_says_so_when_the_file_has_changed_under_the_same_name():
    def table(*times):
        return f"time,tested,failed\n{times[0]},20,2\n200,20,9\n{times[1]},20,16\n".encode()

    app = upload(start(), "lab.csv", table(100, 400)).switch_page("pages/simulation.py").run()
    app.field("runs").set_value(20)
    assert "earlier" not in shown(labelled(app.button, "Run").click().run())
    # Squaring the ratios of the times leaves every fitted chance, and so the run's description, as it was.
    upload(app, "lab.csv", table(50, 800)).switch_page("pages/simulation.py").run()
    assert "These results are for earlier data or settings" in shown(app)


def test_a_long_table_sorts_by_number_and_shows_its_texts():
    rows = "".join(f"{time},20,{time // 7}\n" for time in range(1, 121))
    grid = upload(start(), "long.csv", f"time,tested,failed\n{rows}".encode()).dataframe[0]
    assert grid.value.sort_values("c1")["c1"].tolist() == list(range(1, 121))
    assert grid_text(grid).splitlines()[-1].endswith(",121,120,20,17,0.85")


def test_an_exclusion_follows_its_devices_through_a_filter_and_says_when_it_cannot():
    def on_reading_tab():
        app.session_state["data tab"] = "How it was read"
        return app

    app = start(ROOT / "tests" / "release_1" / "files" / "lots_by_device.csv").switch_page("pages/influence.py").run()
    labelled(app.selectbox, "Group").set_value("line 14 (Oven temp 60 °C, 1000 h)").run()
    exclude(app)
    on_reading_tab().switch_page("pages/data.py").run()
    labelled(on_reading_tab().multiselect, "Keep only rows whose Lot").set_value(["B"]).run()
    assert "Excluded from the analysis: line 15 (Oven temp 60 °C, 1000 h" in shown(app)
    assert "of 48 devices" in shown(app)
    labelled(on_reading_tab().selectbox, "Oven temp").set_value("ignore").run()
    assert "You excluded what began on line 14" in shown(app)
    assert "of 54 devices" in shown(app)
    assert "You excluded" not in shown(labelled(app.button, "Forget it").click().run())


def test_a_session_that_is_kept_holds_no_results():
    app = start(path_of("turbine_wheels")).switch_page("pages/intervals.py").run()
    # Results belong in the session's cache, which Streamlit clears when the connection is lost.
    held = pickle.dumps([value for key, value in app.session_state.items() if key not in {"upload", "ticket given"}])
    assert b"turbine_wheels" in held
    assert b"oneshot_core.estimation" not in held
