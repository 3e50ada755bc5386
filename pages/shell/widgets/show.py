"""How a page shows a sentence, a chart and a table."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import streamlit as st

from oneshot_core.presentation.figures.style import CONFIG, Figure
from oneshot_core.presentation.table import ResultTable, cell_number, cell_text
from pages.shell.state.session import session
from pages.shell.widgets.downloads import download
from pages.shell.widgets.text import as_markdown

_MOST_STATIC_ROWS, _MOST_GRID_ROWS = 40, 2_000


def headline(text: str) -> None:
    st.container(key="headline").markdown(as_markdown(text))


def say(text: str) -> None:
    st.markdown(as_markdown(text))


def note(text: str) -> None:
    if text:
        st.caption(as_markdown(text))


def chart(figure: Figure, key: str) -> None:
    st.plotly_chart(figure, theme=None, config=CONFIG, key=f"chart {key}")


def beta_chart(figure: Figure, set_beta: Callable[[float], None]) -> None:
    """A chart across β, on which a click sets β. A new key after each click clears its selection."""
    clicks = st.session_state.get("beta clicks", 0)
    key = f"chart beta {clicks}"

    def clicked() -> None:
        if points := st.session_state[key]["selection"]["points"]:
            set_beta(round(float(points[0]["x"]), 2))
            st.session_state["beta clicks"] = clicks + 1

    st.plotly_chart(figure, theme=None, config=CONFIG, key=key, on_select=clicked, selection_mode="points")


def table(results: ResultTable) -> None:
    if not results:
        return
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="right"):
        st.markdown(f"**{as_markdown(results.title)}**", width="stretch")
        # Without its numbers a title stays the same when the mission changes, and so does the button.
        name = re.sub(r"[^a-z]+", "-", results.title.lower()).strip("-")[:50]
        download("CSV", results.to_csv, f"{name}.csv", "tertiary", results.columns[0])
    if len(results.rows) <= _MOST_STATIC_ROWS:
        st.html(f'<div class="scrolls">{results.to_html()}</div>')
    else:
        _grid(results)
    note(results.note)
    if len(results.rows) > _MOST_GRID_ROWS:
        note(f"The first {_MOST_GRID_ROWS:,} of {len(results.rows):,} rows; the CSV has them all.")


def _grid(results: ResultTable) -> None:
    """A column of numbers holds them as numbers, so that it sorts as such, and shows their texts."""
    values: dict[str, list[str] | list[float]] = {}
    shown: dict[Any, Any] = {}
    config = {}
    for place, (name, is_numeric) in enumerate(zip(results.columns, results.numeric, strict=True)):
        key, cells = f"c{place}", [row[place] for row in results.rows[:_MOST_GRID_ROWS]]
        texts = [cell_text(cell) for cell in cells]
        values[key] = [cell_number(cell) for cell in cells] if is_numeric else texts
        if is_numeric:
            shown[key] = dict(zip(values[key], texts, strict=True)).get
        config[key] = st.column_config.Column(name)
    st.dataframe(pd.DataFrame(values).style.format(shown), hide_index=True, column_config=config)


def bullets(texts: Sequence[str]) -> str:
    """Markdown for one text, or for a list of several."""
    return as_markdown(texts[0]) if len(texts) == 1 else "\n".join(f"- {as_markdown(text)}" for text in texts)


@contextmanager
def tabs(page: str, *names: str) -> Iterator[str]:
    """Lazy tabs: only the open one is computed and drawn. Gives its name, and draws what follows inside it."""
    key = f"{page} tab"
    if (wanted := session().chosen.pop("next tab", None)) in names:
        st.session_state[key] = wanted
    if st.session_state.get(key, names[0]) not in names:
        st.session_state[key] = names[0]
    panels = st.tabs(names, key=key, on_change="rerun")
    name, panel = next((pair for pair in zip(names, panels, strict=True) if pair[1].open), (names[0], panels[0]))
    with panel:
        yield name
