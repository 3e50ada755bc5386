"""What a file leaves open that would change the claim. The pages ask before they answer."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.analysis.settings import SAME_UNITS_QUESTION
from oneshot_core.analysis.standard import TEMPERATURE_ANSWERS, temperature_question, temperatures_without_unit
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.reading.records import NEW_FAILURES, RUNNING_TOTAL, SEPARATE
from pages.shell.state.draft import say_counts
from pages.shell.state.session import OWN_DATA, active_source, dataset
from pages.shell.state.settings import change_settings, current_relations
from pages.shell.widgets.text import as_markdown


def asks_about_counts() -> bool:
    source = active_source()
    return source is not None and could_be_same_units(source.data)


def ask_open_question() -> bool:
    """Asks the first, and says whether there is one."""
    source = active_source()
    if source is None or dataset() != OWN_DATA or source.data.axis.is_stimulus:
        return False
    if asks_about_counts():
        with _question(SAME_UNITS_QUESTION):
            st.button("New devices in every row", on_click=say_counts, args=(SEPARATE,))
            st.button("The same units, with their failures so far", on_click=say_counts, args=(RUNNING_TOTAL,))
            st.button("The same units, with the new failures", on_click=say_counts, args=(NEW_FAILURES,))
        return True
    for name in temperatures_without_unit(source.data, current_relations()):
        with _question(temperature_question(name)):
            for relation, label in TEMPERATURE_ANSWERS.items():
                st.button(label, on_click=change_settings, args=({"relations": {name: relation}},))
        return True
    return False


def _question(text: str) -> DeltaGenerator:
    """Shows it, and gives the row for its answers."""
    box = st.container(border=True, key="question")
    box.markdown(f":material/help: **{as_markdown(text)}**")
    return box.container(horizontal=True)
