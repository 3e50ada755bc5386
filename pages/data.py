"""Bring in a table, see how it was read, and correct it."""

import streamlit as st

from oneshot_core.basics import quoted
from oneshot_core.presentation import groups
from oneshot_core.presentation.figures.fit import observed_figure
from oneshot_core.presentation.threshold.figures import shots_figure
from pages.shell.frame import PageDone, enter_page
from pages.shell.state.draft import CHART_TAB, EDIT_TAB, READING_TAB, current_draft
from pages.shell.state.exclusions import excluded_lines
from pages.shell.state.session import active_source
from pages.shell.tabs import loading, reading_view
from pages.shell.tabs.edited_cells import edited_cells
from pages.shell.widgets import show

enter_page()
source, draft = active_source(), current_draft()
with st.container():
    loading.ways_in()
editing = st.session_state.get("data tab") == EDIT_TAB and draft is not None and draft.table is not None
with st.container(gap="xsmall"):
    if draft and draft.blocked:
        loading.pending()
        if not editing:
            loading.obstacles(draft)
    elif source:
        show.headline(groups.data_summary(source.data, excluded_lines()))
        if pooled := [column.name for column in source.data.pooled_columns]:
            show.note(
                f"The levels of {quoted(pooled)} are pooled, and you are told if they differ. To keep them apart, "
                "choose the role Factor under “How it was read”."
            )
        if doubts := [note for note in source.data.notes if note not in source.data.quiet_notes]:
            st.warning(show.bullets(doubts), icon=":material/warning:")
        show.note(" ".join([groups.rows_sentence(source), *source.data.quiet_notes]))
    if draft and all(question.option == "stored_at" for question in draft.questions):
        with st.container(horizontal=True):
            reading_view.storage_choice(draft)
            if not draft.questions:
                reading_view.counts_choice(draft)
                reading_view.time_unit_choice(draft)
                reading_view.scale_choice(draft)

if draft:
    with show.tabs("data", CHART_TAB, READING_TAB, EDIT_TAB) as tab:
        if tab != CHART_TAB and not loading.may_change(draft):
            raise PageDone
        if tab == READING_TAB:
            reading_view.how_it_was_read(draft)
        elif tab == EDIT_TAB:
            # Beside the grid, the problems can come and go without moving it.
            grid, beside = st.columns([3, 2])
            with grid:
                reading_view.editor(draft)
            with beside:
                if editing and draft.blocked:
                    loading.obstacles(draft)
                edited_cells(draft)
        elif source and not draft.blocked:
            draw = shots_figure if source.data.axis.is_stimulus else observed_figure
            show.chart(draw(source.data), "observed")
            show.note(source.credit)
            show.table(groups.data_table(source.data, excluded_lines()))
