"""What it would take to meet a requirement that was missed, with each way one click from being taken."""

import streamlit as st

from oneshot_core.analysis.plan_entries import nothing_wore_out
from oneshot_core.analysis.planning_fit import can_plan_from
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.typed_values import stated_text
from oneshot_core.basics import quote
from oneshot_core.claims.advice import AgeMore, FireNew, KnowEffect, OneLot
from oneshot_core.claims.candidates import LOTS
from oneshot_core.presentation import advice as words
from oneshot_core.presentation.claim import service_life_shown
from pages.shell.state.plan import open_follow_up
from pages.shell.state.settings import attempt, change_settings
from pages.shell.widgets import show
from pages.shell.widgets.assumptions import acceptance_fields, known_from
from pages.shell.widgets.text import as_markdown


def what_would_it_take(analysis: Analysis) -> None:
    """It is worked out only once it is opened."""
    popover = st.popover("What would it take?", type="primary", key="advice", on_change="rerun")
    if not popover.open:
        return
    with popover, st.container(width=620):
        with st.spinner("Trying the ways through…"):
            advice = analysis.advice
        show.say(words.obstacle_sentence(analysis))
        if text := words.shorter_mission_text(analysis):
            with _row(text):
                changes = {"time": service_life_shown(analysis) * analysis.unit.length}
                st.button("Take that mission", on_click=change_settings, args=(changes,))
        for way in advice.ways if advice else ():
            with _row(words.way_text(analysis, way)):
                match way:
                    case KnowEffect():
                        _range_with_its_source(way)
                    case FireNew():
                        acceptance_fields("advice")
                    case OneLot():
                        _one_lot(analysis, "advice")
                    case AgeMore() if nothing_wore_out(analysis) or can_plan_from(analysis):
                        if st.button("Plan that test"):
                            open_follow_up(way, analysis.design.aged.stress_names)
                            st.switch_page("pages/plan.py")


def ask_what_is_known(analysis: Analysis) -> None:
    """The one thing that the engineer may know and that would most raise the claim."""
    if (found := analysis.unsaid) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.markdown(f":material/help: {as_markdown(words.unsaid_sentence(analysis))}", width="content")
        is_lots = isinstance(found.way, OneLot)
        with st.popover("They are one lot" if is_lots else "Enter the record"), st.container(width=460):
            if is_lots:
                _one_lot(analysis, "asked")
            else:
                acceptance_fields("asked")


def _one_lot(analysis: Analysis, place: str) -> None:
    key = f"{place} grounds for one lot"

    def apply() -> None:
        if reason := st.session_state[key].strip():
            change_settings({"set_aside": (*analysis.settings.set_aside, (LOTS, reason))})

    with st.form(f"{place} one lot", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("How you know (the report prints this)", key=key, required=True)
        st.form_submit_button("Take them as one lot", on_click=apply)


def _row(text: str) -> st.delta_generator.DeltaGenerator:
    box = st.container(border=True, gap="xsmall")
    box.markdown(as_markdown(text))
    return box


def _range_with_its_source(way: KnowEffect) -> None:
    """A range is never applied on the strength of the pass that it would give, and the user states both its ends."""
    name = way.stress.constant_name
    key = f"{name} from {way.stated}"

    def changes(text: str) -> dict[str, object]:
        return known_from(name, {}, text) | {"sources": {name: st.session_state[f"source of {key}"].strip()}}

    def apply() -> None:
        if st.session_state[f"source of {key}"].strip():
            attempt(f"known {quote(name)}", changes, st.session_state[key])

    with st.form(f"range of {name}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Range", stated_text(way.stated, " to "), key=key, required=True, width=130)
        st.text_input("The work that shows it (the report prints this)", key=f"source of {key}", required=True)
        st.form_submit_button("Use that range", on_click=apply)
