"""How a page shows a sentence, a chart, a table and its cautions."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd
import streamlit as st

from oneshot_core.errors import NoEstimateError
from oneshot_core.inference.quantities import Quantity
from oneshot_core.presentation import answer, labels
from oneshot_core.presentation.analysis import Analysis, without_lines
from oneshot_core.presentation.cautions import REMEDY_LABELS, cautions
from oneshot_core.presentation.figures.style import CONFIG, Figure
from oneshot_core.presentation.intervals import choosable
from oneshot_core.presentation.table import ResultTable
from pages.shell.cache import remember
from pages.shell.draft import ignore_column, pending_sentence
from pages.shell.session import OWN_DATA, dataset, kept, require_source
from pages.shell.settings import apply_remedy, current_settings
from pages.shell.text import plain

NO_GROUP = -1
_MOST_STATIC_ROWS, _MOST_GRID_ROWS = 40, 2_000


def headline(text: str) -> None:
    st.container(key="headline").markdown(plain(text))


def say(text: str) -> None:
    st.markdown(plain(text))


def note(text: str) -> None:
    if text:
        st.caption(plain(text))


def chart(figure: Figure, key: str) -> None:
    st.plotly_chart(figure, theme=None, config=CONFIG, key=f"chart {key}")


def table(results: ResultTable, titled: bool = True) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="right"):
        if titled:
            st.markdown(f"**{plain(results.title)}**", width="stretch")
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
        columns = {
            f"c{j}": st.column_config.TextColumn(name, alignment="right" if numeric else "left")
            for j, (name, numeric) in enumerate(zip(results.columns, results.numeric, strict=True))
        }
        st.dataframe(
            pd.DataFrame(results.texts(_MOST_GRID_ROWS), columns=list(columns)),
            hide_index=True,
            column_config=columns,
        )
    cut = len(results.rows) > _MOST_GRID_ROWS
    note(results.note + f" The first {_MOST_GRID_ROWS:,} of {len(results.rows):,} rows; the CSV has them all." * cut)


def bullets(texts: Sequence[str]) -> str:
    """Markdown for one text, or for a list of several."""
    return plain(texts[0]) if len(texts) == 1 else "\n".join(f"- {plain(text)}" for text in texts)


def all_cautions(analysis: Analysis) -> None:
    # The frame already tells every page about exclusions.
    found = [caution for caution in remember(cautions, analysis) if caution.code != "excluded"]
    # One container, whatever it holds, keeps the elements below it from being drawn afresh.
    with st.container(gap="xsmall"):
        if serious := [caution.text for caution in found if caution.serious]:
            st.warning(bullets(serious), icon=":material/warning:")
        remedy_buttons(remedy for caution in found for remedy in caution.remedies)
        note(" ".join(caution.text for caution in found if not caution.serious))


def refusal(error: NoEstimateError) -> None:
    st.error(f"**No estimate.** {plain(str(error))}", icon=":material/block:")
    remedy_buttons(error.remedies)
    if error.cause == "no_failures":
        data = require_source().data
        settings = current_settings(data)
        table(answer.exact_bounds_table(without_lines(data, settings.excluded), settings.level))


def remedy_buttons(remedies: Iterable[str]) -> None:
    if distinct := list(dict.fromkeys(remedies)):
        with st.container(horizontal=True):
            for remedy in distinct:
                if remedy in REMEDY_LABELS:
                    st.button(REMEDY_LABELS[remedy], key=f"remedy {remedy}", on_click=apply_remedy, args=(remedy,))
                elif dataset() == OWN_DATA and not pending_sentence():
                    stress = remedy.removeprefix("ignore:")
                    st.button(
                        plain(f"Leave out “{stress}”"), key=f"remedy {remedy}", on_click=ignore_column, args=(stress,)
                    )


def pick_quantity(analysis: Analysis, with_parameters: bool = True) -> Quantity:
    """The choice is shared by the pages, and outlives a change of mission time or model."""
    names = [*analysis.quantities, *(analysis.design.names if with_parameters else ())]
    quantities = dict(zip(names, choosable(analysis), strict=False))
    picked = st.selectbox(
        "Quantity",
        names,
        format_func=lambda name: labels.quantity_label(analysis.design, quantities[name]),
        width=340,
        label_visibility="collapsed",
        **kept("quantity", names[0], names),
    )
    return quantities[picked]


def pick_group(analysis: Analysis, label: str, key: str, among: Sequence[int], default: int) -> int:
    """A group's index in the design, or `NO_GROUP` if that is among them. The choice is kept by name."""
    names = {index: "none" if index == NO_GROUP else labels.group(analysis.design.data, index) for index in among}
    indices = {name: index for index, name in names.items()}
    return indices[st.selectbox(label, list(indices), width=380, **kept(key, names[default], indices))]


def tabs(page: str, *names: str) -> str:
    """Lazy tabs: only the open one is computed and drawn. Returns its name; draw the content next.

    page.css makes the radio buttons look like tabs. The browser lays st.tabs out afresh several times a run.
    """
    return st.radio("View", names, key=f"{page} tab", horizontal=True, label_visibility="collapsed", width="stretch")
