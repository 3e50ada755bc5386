"""What surrounds every page: navigation, the sidebar, the data set's name, and errors in plain words."""

import gc
from collections.abc import Sequence
from contextlib import suppress
from contextvars import ContextVar
from importlib.resources import files
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.basics import NoEstimateError, OneShotError
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.beta_choice import bargain_sentence
from oneshot_core.presentation.cautions import exclusion_text
from pages.shell.state import reloading
from pages.shell.state.cache import OnlyBounds, current_answers
from pages.shell.state.exclusions import bring_back, excluded_lines
from pages.shell.state.plan import current_request
from pages.shell.state.session import active_source, is_threshold, session
from pages.shell.state.settings import held_settings
from pages.shell.tabs.no_estimate import without_estimate
from pages.shell.tabs.notices import notices, ways_back
from pages.shell.tabs.open_questions import ask_open_question
from pages.shell.tabs.threshold_pages import threshold_page
from pages.shell.widgets.findings import show_refusal
from pages.shell.widgets.sidebar import sidebar
from pages.shell.widgets.text import as_markdown
from pages.shell.widgets.tiles import claim_in_a_line

_FRAMED: ContextVar[bool] = ContextVar("framed", default=False)
_TYPED_PLAN = "From typed values. Of the sidebar, only the confidence applies."
_CHARTS_OF_BETA = {"Estimate", "Intervals", "Tests", "Influence", "Models"}
_HERE = Path(__file__).resolve().parent
_LOGO = (_HERE / "logo.svg").read_text(encoding="utf-8")
_STYLE = "".join(
    sheet.read_text(encoding="utf-8")
    for sheet in (_HERE / "page.css", files("oneshot_core.presentation.exports") / "templates" / "table.css")
)


# A full garbage collection would otherwise scan every loaded module, and stall a redraw for a tenth of a second.
gc.freeze()


class PageDone(Exception):
    """Ends a page early. After `st.stop`, the frame could not draw what comes last."""


def enter_page() -> None:
    """Every page calls this first. A link straight to a page skips app.py, so then it is run from here."""
    if not _FRAMED.get():
        # Not by runpy, which swaps entries of sys.modules and sys.argv under every other tab's thread.
        script = _HERE.parents[1] / "app.py"
        exec(compile(script.read_bytes(), script, "exec"), {"__name__": "__main__"})
        st.stop()


def run_pages(pages: Sequence[st.Page]) -> None:
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · OneShot", page_icon="🎯", layout="wide", initial_sidebar_state=290)
    st.logo(_LOGO)
    reloading.begin(page.title == "Estimate")
    with sidebar(page.title in _CHARTS_OF_BETA) as bargain:
        with st.sidebar:
            # st.html would put the sheet in afresh on every run, and make the browser restyle the whole page.
            st.markdown(f"<style>{_STYLE}</style>", unsafe_allow_html=True)
            reloading.keep(page.title)
        _frame(pages, page, bargain)


def _frame(pages: Sequence[st.Page], page: st.Page, bargain: DeltaGenerator) -> None:
    uses_data = page.title != "Plan" or is_threshold() or current_request().from_fit
    with st.container(gap="xsmall"):
        claim_place = _heading(page.title, uses_data)
        if uses_data:
            notices(page.title)
        is_asking = uses_data and ask_open_question()
    if active_source() is None and page.title not in {"Data", "Plan"}:
        st.page_link(pages[0], label="Go to the Data page", icon=":material/upload:")
        return
    if is_asking and page.title != "Data":
        return
    token = _FRAMED.set(True)
    try:
        with st.spinner("Working…", show_time=True):
            if is_threshold() and page.title != "Data":
                threshold_page(page.title, claim_place)
                return
            has_tiles = _run(page)
        # The Data page fits nothing, so that a large table can be looked at and mended at once.
        if uses_data and page.title != "Data":
            _around_the_page(bargain, None if has_tiles else claim_place)
    except NoEstimateError as refusal:
        show_refusal(refusal)
    except OneShotError as error:
        st.error(as_markdown(str(error)), icon=":material/error:")
        ways_back()
    finally:
        _FRAMED.reset(token)


def _run(page: st.Page) -> bool:
    """Says whether the page shows the claim itself."""
    try:
        with suppress(PageDone):
            page.run()
    except OnlyBounds:
        without_estimate(page.title)
        return True
    return page.title in {"Estimate", "Report"}


def _around_the_page(bargain: DeltaGenerator, claim_place: DeltaGenerator | None) -> None:
    """Last, so that neither holds up a chart. A page that needs the answers has already said why there are none."""
    with suppress(OneShotError):
        answers = current_answers()
        if answers.has_estimate:
            bargain.caption(bargain_sentence(answers))
        if claim_place:
            with claim_place:
                claim_in_a_line(answers)


def _heading(title: str, uses_data: bool) -> DeltaGenerator:
    """Gives the place for the claim."""
    source = active_source()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(title, anchor=False, width="content")
        name = _TYPED_PLAN if not uses_data else source.title if source else "No data"
        st.container(key="dataset").caption(as_markdown(name))
        if uses_data and source and (excluded := excluded_lines()):
            with st.popover(
                f"{formats.count(len(excluded), labels.row_noun(source.data))} excluded", icon=":material/filter_alt:"
            ):
                st.markdown(as_markdown(exclusion_text(source.data, excluded)))
                for line, reason in held_settings().exclusion_reasons:
                    st.caption(as_markdown(f"Line {line}: {reason}"))
                st.button("Bring back", on_click=bring_back)
        if title == "Estimate" and session().own is None and st.button("Upload a file", type="primary"):
            st.switch_page("pages/data.py")
        return st.container(width="content", key="claim")
