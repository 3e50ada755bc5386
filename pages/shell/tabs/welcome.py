"""What a first visit opens with."""

import streamlit as st

from pages.shell.state.session import session

_EXAMPLE = "Stray failures (simulated)"


def welcome(is_home: bool) -> None:
    """It stays until the visitor does anything. An address with settings in it shows those alone."""
    is_first_run, session().has_run = not session().has_run, True
    way_in = st.session_state.pop("way in", None)
    if way_in:
        st.switch_page(way_in)
    if not (is_first_run and is_home) or st.query_params:
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            "**OneShot** turns pass-or-fail tests of aged devices into a reliability bound that you can sign.",
            width="stretch",
        )
        st.button(
            "Upload a file", type="primary", on_click=st.session_state.update, args=({"way in": "pages/data.py"},)
        )
        st.button("See what β does", on_click=st.session_state.update, args=({"data": _EXAMPLE, "beta": 0.0},))
        st.button("Plan a test", on_click=st.session_state.update, args=({"way in": "pages/plan.py"},))
