"""The cells that the user has changed, each with a way back."""

import streamlit as st

from oneshot_core.presentation.groups import edits_by_line
from pages.shell.state.draft import Draft, revert
from pages.shell.widgets.text import as_markdown

_MOST_LISTED = 12


def edited_cells(draft: Draft) -> None:
    changes = edits_by_line(draft.edits)
    if not changes:
        return
    st.markdown("**Changed by hand.** The report lists these.")
    for line, text in list(changes.items())[:_MOST_LISTED]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f":orange[:material/edit:] {as_markdown(text)}", width="stretch")
            st.button("Revert", key=f"revert {line}", on_click=revert, args=(draft, {line}), type="tertiary")
    if len(changes) > 1:
        st.button(f"Revert all {len(changes):,} lines", on_click=revert, args=(draft, set(changes)))
