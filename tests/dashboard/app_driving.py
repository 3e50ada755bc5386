"""Running the dashboard without a browser."""

import json
import re

import plotly.graph_objects as go
from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df
from streamlit.testing.v1 import AppTest
from support import ROOT

PAGES = ["data", "estimate", "intervals", "tests", "influence", "models", "simulation", "report"]


def field(app, name):
    """A widget that shows a kept value. Its key gets a new ending whenever that value changes from elsewhere."""
    return next(each for each in app if str(getattr(each, "key", "")).startswith(f"{name} #"))


AppTest.field = field


def start(path=None):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=90)
    app.query_params["data"] = "Electro-explosive devices"
    app.run()
    return upload(app, path.name, path.read_bytes()) if path else app


def upload(app, name, content, answers=("New devices", "°C")):
    """Of any question that the file raises, this gives those `answers` that are offered."""
    app.switch_page("pages/data.py").run()
    app.file_uploader(key="upload").set_value((name, content, "text/csv")).run()
    for answer in answers:
        for button in [button for button in app.button if button.label.startswith(answer)][:1]:
            button.click().run()
    return app


def with_the_papers_model(app):
    return app.field("start from").set_value("paper").run()


def tiles(app):
    """The values of the claim, the service life, the estimate and any acceleration."""
    return [each.value.removeprefix("### ") for each in app.main.markdown if each.value.startswith("### ")]


def on_tab(app, page, tab):
    """Call this before each run, since a run without a browser forgets the tab."""
    app.session_state[f"{page} tab"] = tab
    return app


def exclude(app, reason="The oven overheated"):
    labelled(app.text_input, "What went wrong").set_value(reason)
    return labelled(app.button, "Exclude it").click().run()


def shown(app):
    elements = [*app.main.markdown, *app.caption, *app.warning, *app.error, *app.info]
    return " ".join([*(element.value for element in elements), *(table.proto.body for table in app.get("html"))])


def labelled(widgets, start):
    return next(widget for widget in widgets if widget.label.startswith(start))


def grid_text(grid):
    """What a grid shows: its display values if it has them."""
    display = grid.proto.arrow_data.styler.display_values
    return (convert_arrow_bytes_to_pandas_df(display) if display else grid.value).to_csv(na_rep="NaN")


def assert_sound(app):
    assert not app.exception
    grids = [grid_text(grid) for grid in app.dataframe]
    charts = [chart.proto.spec for chart in app.get("plotly_chart")]
    assert not re.search(r"\b(nan|NaN|inf|Infinity|None)\b(?! fails)", " ".join([shown(app), *grids, *charts]))
    assert not re.search(r"--[a-z]", " ".join([shown(app), *grids]).replace("\u2060", "").replace("\\", ""))
    for chart in charts:
        assert any(value is not None for trace in go.Figure(json.loads(chart)).data for value in trace.y)


def visit_tabs(app, group):
    assert_sound(app)
    for name in [tab.label for tab in app.tabs[1:] if f"{group} tab" in app.session_state]:
        app.session_state[f"{group} tab"] = name
        assert_sound(app.run())


def enter(app, label, value):
    field = labelled([*app.number_input, *app.text_input], label)
    return field.set_value(str(value) if field.type == "text_input" else value).run()


def visit_every_tab(app, says):
    for page in PAGES[1:]:
        app.switch_page(f"pages/{page}.py").run()
        assert says in shown(app), page
        visit_tabs(app, page)
        assert not app.error
