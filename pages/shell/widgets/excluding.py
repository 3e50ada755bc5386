"""Excluding a group, with the reason that the report prints."""

from collections.abc import Sequence

import streamlit as st

from oneshot_core.presentation.labels import row_noun
from oneshot_core.table.data import ACCEPTANCE_LINE
from pages.shell.state.exclusions import exclude
from pages.shell.state.session import is_threshold, require_source


def exclude_button(lines: Sequence[int]) -> None:
    """For one group, which has several lines if it is made of narrow windows. The acceptance record is a setting."""
    if (line := lines[0]) == ACCEPTANCE_LINE:
        st.caption("Change or clear the acceptance record in the sidebar, under “Duds and known values”.")
        return
    label = f"Exclude line {line}" if len(lines) == 1 else f"Exclude these {len(lines)} lines"
    key = f"reason for {line}"
    with st.popover(label, key=f"exclude {line}"), st.form(f"exclude form {line}", border=False):
        st.text_input(
            f"What went wrong with this {row_noun(require_source().data)}? The report prints it.",
            key=key,
            placeholder=f"such as: {'a lead was loose' if is_threshold() else 'the oven overheated'}",
            required=True,
            width=400,
        )
        st.form_submit_button("Exclude it", type="primary", on_click=lambda: exclude(lines, st.session_state[key]))
