"""Running the dashboard without a browser."""

import json
import re

import plotly.graph_objects as go
from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df
from streamlit.testing.v1 import AppTest
from support import ROOT

PAGES = ["data", "estimate", "intervals", "tests", "influence", "models", "simulation", "report"]


def start(path=None):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=90).run()
    return upload(app, path.name, path.read_bytes()) if path else app


def upload(app, name, content):
    app.switch_page("pages/data.py").run()
    return app.file_uploader(key="upload").set_value((name, content, "text/csv")).run()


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
    for chart in charts:
        assert any(value is not None for trace in go.Figure(json.loads(chart)).data for value in trace.y)


def visit_tabs(app, group):
    assert_sound(app)
    for name in [tab.label for tab in app.tabs[1:] if f"{group} tab" in app.session_state]:
        app.session_state[f"{group} tab"] = name
        assert_sound(app.run())


def enter(app, label, value):
    return labelled(app.number_input, label).set_value(value).run()


def visit_every_tab(app, says):
    for page in PAGES[1:]:
        app.switch_page(f"pages/{page}.py").run()
        assert says in shown(app), page
        for group in (page, "nothing failed"):
            visit_tabs(app, group)
        assert not app.error
