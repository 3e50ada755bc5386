"""What a first visit opens with."""

import streamlit as st

from pages.shell.state.session import session

_EXAMPLE = "Stray failures (simulated)"


def open_first_example(page: st.Page) -> None:
    """One on which β matters. An address with settings in it keeps the data that it has always meant."""
    is_first_run, session().has_run = not session().has_run, True
    if is_first_run and page.title == "Estimate" and not st.query_params:
        st.switch_page(page, query_params={"data": _EXAMPLE})


def upload_button() -> None:
    if session().own is None and st.button("Upload a file", type="primary"):
        st.switch_page("pages/data.py")
