"""The claim's readings, the means to set one aside, and the report's own fields."""

import time
from collections.abc import Callable

import streamlit as st

from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.claims.claim import Claim
from oneshot_core.presentation.claim import models_table, set_aside_label
from pages.shell.state.session import kept, session
from pages.shell.state.settings import change_settings, setting_key
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown

_SECONDS_FOR_A_FIELD = 0.5


def readings(analysis: Analysis, claim: Claim) -> None:
    show.table(models_table(analysis, claim))
    aside = dict(analysis.settings.set_aside)
    names = {name: set_aside_label(analysis, claim, name) for name in claim.names_to_set_aside}
    with st.expander("Set a reading aside", expanded=bool(aside)):
        for name, reason in aside.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(as_markdown(f"{names.get(name, name)}: {reason}"), width="stretch")
                others = tuple(pair for pair in aside.items() if pair[0] != name)
                st.button(
                    "Count it again", key=f"count {name}", on_click=change_settings, args=({"set_aside": others},)
                )
        counted = [name for name in names if name not in aside]
        with st.form("set aside", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            st.selectbox(
                "Reading", counted, format_func=lambda name: names.get(name, name), key="aside name", width=320
            )
            st.text_input("Why engineering rules it out (the report prints this)", key="aside reason")
            st.form_submit_button("Set it aside", on_click=_set_aside, args=(aside,), disabled=not counted)
        if st.session_state.pop("aside lacks reason", False):
            st.error("Give a reason, then set it aside.")


def report_fields() -> None:
    with st.container(horizontal=True):
        for option in REPORT_OPTIONS[:-1]:
            st.text_input(option.help, **kept(setting_key(option.name), ""))
    st.text_area(REPORT_OPTIONS[-1].help, height=68, **kept(setting_key(REPORT_OPTIONS[-1].name), ""))


def with_latest_fields(settings: Settings) -> Callable[[], Settings]:
    """For a download. The click that asks for it may also end the typing in a field, which arrives a moment later."""
    entered, keys = session().chosen, {option.name: setting_key(option.name) for option in REPORT_OPTIONS}

    def latest() -> Settings:
        time.sleep(_SECONDS_FOR_A_FIELD)
        return settings.changed({name: entered.get(key, "") for name, key in keys.items()})

    return latest


def _set_aside(aside: dict[str, str]) -> None:
    name, reason = st.session_state["aside name"], st.session_state["aside reason"].strip()
    if name and reason:
        change_settings({"set_aside": (*aside.items(), (name, reason))})
        st.session_state["aside reason"] = ""
    else:
        st.session_state["aside lacks reason"] = True
