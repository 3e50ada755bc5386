"""What the claim rests on, the models behind it, and the means to set one aside."""

from collections.abc import Mapping

import streamlit as st

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import sentence_case
from oneshot_core.claims.claimant import Claimant
from oneshot_core.presentation import claim as claims
from oneshot_core.presentation import weighed
from pages.shell.state.cache import remember
from pages.shell.state.settings import change_settings, held_settings
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown


def claim_view(answers: Analysis) -> None:
    claim = answers.claim
    assert claim is not None
    show.table(remember(weighed.assumptions_table, claim, doing="Trying the alternatives"))
    show.say(" ".join([weighed.allows_for_sentence(claim), *claims.taken_on_trust(answers)]))
    show.table(remember(weighed.models_table, claim, doing="Fitting each model"))
    setting_aside(claim.claimant, answers.settings.set_aside)


def setting_aside(claimant: Claimant, set_aside: tuple[tuple[str, str], ...]) -> None:
    aside = dict(set_aside)
    names = {name: weighed.set_aside_label(claimant, name) for name in claimant.names_to_set_aside}
    if not (names or aside):
        return
    with st.expander("Set a model aside", expanded=bool(aside)):
        counting_again(names)
        counted = [name for name in names if name not in aside]
        with st.form("set aside", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            st.selectbox("Model", counted, format_func=lambda name: names.get(name, name), key="aside name", width=420)
            st.text_input("Why engineering rules it out (the report prints this)", key="aside reason")
            st.form_submit_button("Set it aside", on_click=_set_aside, args=(aside,), disabled=not counted)
        if st.session_state.pop("aside lacks reason", False):
            st.error("Give a reason, then set it aside.")


def counting_again(labels: Mapping[str, str]) -> None:
    aside = held_settings().set_aside
    for name, reason in aside:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(as_markdown(f"{labels.get(name, sentence_case(name))}: {reason}"), width="stretch")
            others = tuple(pair for pair in aside if pair[0] != name)
            st.button("Count it again", key=f"count {name}", on_click=change_settings, args=({"set_aside": others},))


def _set_aside(aside: dict[str, str]) -> None:
    name, reason = st.session_state["aside name"], st.session_state["aside reason"].strip()
    if name and reason:
        change_settings({"set_aside": (*aside.items(), (name, reason))})
        st.session_state["aside reason"] = ""
    else:
        st.session_state["aside lacks reason"] = True
