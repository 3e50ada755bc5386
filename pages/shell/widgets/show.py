"""How a page shows a sentence, a chart and a table."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from oneshot_core.presentation.figures.style import CONFIG, Figure
from oneshot_core.presentation.table import ResultTable, cell_number, cell_text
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


def table(results: ResultTable, titled: bool = True) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="right"):
        if titled:
            st.markdown(f"**{as_markdown(results.title)}**", width="stretch")
        name = re.sub(r"[^a-z0-9]+", "-", results.title.lower()).strip("-")[:50]
        st.download_button(
            "CSV",
            results.to_csv,
            f"{name}.csv",
            "text/csv",
            key=f"download {results.title}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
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


def tabs(page: str, *names: str) -> str:
    """Lazy tabs: only the open one is computed and drawn. Returns its name; draw the content next.

    page.css makes the radio buttons look like tabs. The browser lays st.tabs out afresh several times a run.
    """
    return st.radio("View", names, key=f"{page} tab", horizontal=True, label_visibility="collapsed", width="stretch")
