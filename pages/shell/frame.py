"""What surrounds every page: navigation, the sidebar, the data set's name, and errors in plain words."""

import runpy
from collections.abc import Sequence
from contextvars import ContextVar
from importlib.resources import files
from pathlib import Path

import streamlit as st

from oneshot_core.errors import NoEstimateError, OneShotError
from oneshot_core.phrases import on_lines
from oneshot_core.presentation.cautions import exclusion_text
from pages.shell.state.cache import OnlyBounds
from pages.shell.state.draft import carry_on_from, pending_sentence
from pages.shell.state.earlier import forget_earlier, on_offer
from pages.shell.state.exclusions import exclude_only, excluded_lines, lost_exclusions
from pages.shell.state.session import active_source, chosen
from pages.shell.state.settings import setting_key
from pages.shell.tabs.nothing_failed import nothing_failed
from pages.shell.tabs.open_questions import ask_open_question
from pages.shell.tabs.plan_inputs import current_request
from pages.shell.tabs.welcome import welcome
from pages.shell.widgets.findings import ask_for_known_values, show_refusal
from pages.shell.widgets.sidebar import draw_sidebar
from pages.shell.widgets.text import as_markdown

_FRAMED: ContextVar[bool] = ContextVar("framed", default=False)
_TYPED_PLAN = "From typed values. Of the sidebar, only β and the confidence apply."
_HERE = Path(__file__).resolve().parent
_LOGO = (_HERE / "logo.svg").read_text(encoding="utf-8")
_STYLE = "".join(
    sheet.read_text(encoding="utf-8")
    for sheet in (_HERE / "page.css", files("oneshot_core.presentation.exports") / "templates" / "table.css")
)


def enter_page() -> None:
    """Every page calls this first. A link straight to a page skips app.py, so then it is run from here."""
    if not _FRAMED.get():
        runpy.run_path(str(_HERE.parents[1] / "app.py"))
        st.stop()


def run_pages(pages: Sequence[st.Page]) -> None:
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · OneShot", page_icon="🎯", layout="wide", initial_sidebar_state=290)
    st.logo(_LOGO)
    with st.sidebar:
        draw_sidebar()
        # st.html would put the sheet in afresh on every run, and make the browser restyle the whole page.
        st.markdown(f"<style>{_STYLE}</style>", unsafe_allow_html=True)
    with st.container(gap="xsmall"):
        welcome(page.title == "Estimate")
        _heading(page.title)
    if active_source() is None and page.title not in {"Data", "Plan"}:
        st.page_link(pages[0], label="Go to the Data page", icon=":material/upload:")
        return
    is_typed_plan = page.title == "Plan" and not current_request().from_fit
    with st.container():
        must_wait = not is_typed_plan and ask_open_question() and page.title != "Data"
    if must_wait:
        return
    token = _FRAMED.set(True)
    try:
        with st.spinner("Working…", show_time=True):
            _run(page)
    except NoEstimateError as refusal:
        show_refusal(refusal)
    except OneShotError as error:
        st.error(as_markdown(str(error)), icon=":material/error:")
        if active_source() and chosen(setting_key("known")):
            ask_for_known_values("error")
    finally:
        _FRAMED.reset(token)


def _run(page: st.Page) -> None:
    try:
        page.run()
    except OnlyBounds:
        nothing_failed(page.title)


def _heading(title: str) -> None:
    source = active_source()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(title, anchor=False, width="content")
        is_typed = title == "Plan" and not current_request().from_fit
        name = _TYPED_PLAN if is_typed else source.title if source else "No data"
        st.container(key="dataset").caption(as_markdown(name))
    if is_typed:
        return
    if title != "Data" and (pending := pending_sentence()):
        st.warning(as_markdown(f"{pending} Finish it or discard it on the Data page."), icon=":material/pending:")
    if source is None:
        st.info(
            "Your data are not loaded. An upload lasts only as long as its tab, and reloading the page clears it. "
            "Upload the file or a saved analysis, or pick an example."
        )
        return
    if earlier := on_offer():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.info(
                as_markdown(f"The mission, model and report fields were reset. Keep those of “{earlier.source.title}”?")
            )
            st.button("Keep them", on_click=carry_on_from, args=(earlier,), type="primary")
            st.button("Dismiss", on_click=forget_earlier)
    if excluded := excluded_lines():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(as_markdown(exclusion_text(source.data, excluded)))
            st.button("Bring back", on_click=exclude_only, args=((),))
    if lost := lost_exclusions():
        lines = on_lines(exclusion.line for exclusion in lost)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(
                f"You excluded what began on {lines}, but the table no longer has such a group. Any of its devices "
                "that remain now count."
            )
            st.button("Forget it", on_click=exclude_only, args=(excluded,))
