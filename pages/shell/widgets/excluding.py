"""Excluding a group, with the reason that the report prints."""

import streamlit as st

from pages.shell.state.exclusions import exclude


def exclude_button(line: int) -> None:
    key = f"reason for {line}"
    with st.popover(f"Exclude line {line}", key=f"exclude {line}"), st.form(f"exclude form {line}", border=False):
        st.text_input(
            "What went wrong with this group? The report prints it.",
            key=key,
            placeholder="such as: the oven overheated",
            required=True,
            width=400,
        )
        st.form_submit_button("Exclude it", type="primary", on_click=lambda: exclude(line, st.session_state[key]))
