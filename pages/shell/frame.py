"""What surrounds every page: navigation, the sidebar, the data set's name, and errors in plain words."""

import gc
from collections.abc import Sequence
from contextlib import suppress
from contextvars import ContextVar
from importlib.resources import files
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.basics import NoEstimateError, OneShotError, on_lines
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.beta_choice import bargain_sentence
from oneshot_core.presentation.cautions import exclusion_text
from pages.shell.state.cache import OnlyBounds, current_answers
from pages.shell.state.draft import carry_on_from, pending_sentence
from pages.shell.state.earlier import forget_earlier, on_offer
from pages.shell.state.exclusions import exclude_only, excluded_lines, exclusion_reasons, lost_exclusions
from pages.shell.state.plan import current_request
from pages.shell.state.reloading import keep_across_reloads
from pages.shell.state.session import active_source, chosen, is_threshold
from pages.shell.state.settings import setting_key
from pages.shell.tabs.no_estimate import without_estimate
from pages.shell.tabs.open_questions import ask_open_question
from pages.shell.tabs.threshold_pages import threshold_page
from pages.shell.tabs.welcome import open_first_example, upload_button
from pages.shell.widgets.findings import ask_for_known_values, show_refusal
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
    open_first_example(page)
    with sidebar(page.title in _CHARTS_OF_BETA) as bargain:
        with st.sidebar:
            # st.html would put the sheet in afresh on every run, and make the browser restyle the whole page.
            st.markdown(f"<style>{_STYLE}</style>", unsafe_allow_html=True)
            keep_across_reloads(page.title == "Data")
        _frame(pages, page, bargain)


def _frame(pages: Sequence[st.Page], page: st.Page, bargain: DeltaGenerator) -> None:
    uses_data = page.title != "Plan" or is_threshold() or current_request().from_fit
    with st.container(gap="xsmall"):
        claim_place = _heading(page.title, uses_data)
        if uses_data:
            _notices(page.title)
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
        if active_source() and chosen(setting_key("known")):
            ask_for_known_values("error")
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
                for line, reason in exclusion_reasons():
                    st.caption(as_markdown(f"Line {line}: {reason}"))
                st.button("Bring back", on_click=exclude_only, args=((), {}))
        if title == "Estimate":
            upload_button()
        return st.container(width="content", key="claim")


def _notices(title: str) -> None:
    source = active_source()
    if title != "Data" and (pending := pending_sentence()):
        st.warning(as_markdown(f"{pending} Finish it or discard it on the Data page."), icon=":material/pending:")
    if source is None:
        st.info(
            "Your data are not loaded. An upload stays with the browser tab that made it: a link cannot pass it on. "
            "Upload the file or a saved analysis, or pick an example."
        )
        return
    if source.saved_note:
        st.info(as_markdown(source.saved_note))
    if earlier := on_offer():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            reset = f"The {'requirements' if is_threshold() else 'mission'}, model and report fields were reset."
            st.info(as_markdown(f"{reset} Keep those of “{earlier.source.title}”?"))
            st.button("Keep them", on_click=carry_on_from, args=(earlier,), type="primary")
            st.button("Dismiss", on_click=forget_earlier)
    if lost := lost_exclusions():
        lines = on_lines(exclusion.line for exclusion in lost)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(
                f"You excluded what began on {lines}, but the table no longer has such a group. Any of its devices "
                "that remain now count."
            )
            st.button("Forget it", on_click=exclude_only, args=(excluded_lines(), dict(exclusion_reasons())))
