"""What every page says of work that is pending, replaced or in the way, with the means to settle it."""

import streamlit as st

from oneshot_core.basics import listing, on_lines
from oneshot_core.presentation import formats
from pages.shell.state import adopting
from pages.shell.state.draft import discard, give_role, pending_sentence
from pages.shell.state.exclusions import forget_lost, lost_exclusions
from pages.shell.state.session import Work, active_source, change_work, require_source, work
from pages.shell.state.settings import held_settings
from pages.shell.tabs.claim_view import counting_again
from pages.shell.widgets.findings import ask_for_known_values
from pages.shell.widgets.text import as_markdown


def notices(title: str) -> None:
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
    if replaced := adopting.replaced_work():
        _replaced(replaced)
    if lost := lost_exclusions():
        lines = on_lines(exclusion.line for exclusion in lost)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(
                f"You excluded what began on {lines}, but the table no longer has such a group. Any of its devices "
                "that remain now count."
            )
            st.button("Forget it", on_click=forget_lost)


def _replaced(replaced: Work) -> None:
    assert replaced.source is not None
    title, factors = replaced.source.title, replaced.source.data.factor_names

    def take_over() -> None:
        for name in set(factors) & {column.name for column in require_source().data.pooled_columns}:
            give_role(name, "factor")
        adopting.take_over(replaced)

    def undo() -> None:
        discard()
        adopting.undo_replacing(replaced)

    dropped = [formats.count(count, noun) for noun, count in adopting.judgements(replaced).items()]
    left = listing([*adopting.reset_kinds(replaced), *dropped], most=10)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.info(as_markdown(f"This took the place of “{title}”. Not carried over: {left}."))
        if adopting.may_take_over(replaced):
            hint = "Edits, exclusions and models set aside were judgements on the old rows, and stay behind."
            st.button("Keep its settings", on_click=take_over, type="primary", help=hint)
        st.button("Undo", on_click=undo, help="Go back to that table, with all that you did to it.")
        st.button("Dismiss", on_click=adopting.forget_replaced)


def discarding_slips() -> None:
    if work().slips:
        st.button("Discard that entry", on_click=change_work, kwargs={"slips": {}})


def ways_back() -> None:
    """Beneath an error. The control that caused it may be part of the results that it now keeps from showing."""
    discarding_slips()
    if active_source() and not work().slips:
        counting_again({})
        if held_settings().model.known:
            ask_for_known_values("error")
