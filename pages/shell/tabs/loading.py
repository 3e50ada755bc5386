"""The Data page's ways in, and what stands between a draft and its use."""

from dataclasses import replace

import streamlit as st

from oneshot_core.basics import on_lines
from oneshot_core.presentation.groups import TEMPLATE
from oneshot_core.presentation.table import ResultTable
from oneshot_core.reading import Question
from pages.shell.state import draft as drafts
from pages.shell.state.draft import Draft
from pages.shell.state.examples import examples
from pages.shell.state.session import OWN_DATA, dataset, kept, session
from pages.shell.tabs.reading_view import value_choices
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown

_MOST_LISTED = 8
_MOST_ROLE_BUTTONS = 8


def ways_in() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.file_uploader(
            "A lab's file (CSV, text, xlsx, xls or ods; up to 20 MB), or a saved analysis",
            key="upload",
            on_change=_upload,
            width=470,
        )
        with st.popover("Pick an example", key=drafts.widget_key("Pick an example")):
            for name, source in examples().items():
                st.button(name, on_click=drafts.pick_example, args=(name,))
                show.note(source.credit)
        with st.popover("Paste", key=drafts.widget_key("Paste")):
            st.text_area(
                "Cells copied from a spreadsheet, with their header row",
                height=200,
                width=420,
                **(cells := kept("pasted", "")),
            )
            st.button("Read the pasted cells", on_click=_paste, args=(cells["key"],))
        with st.popover("Type a new table", key=drafts.widget_key("Type a new table")):
            st.text_input(
                "Column names, separated by commas",
                width=420,
                **(names := kept("new_columns", ", ".join(TEMPLATE.columns))),
            )
            st.button("Start the table", on_click=_type, args=(names["key"],))
        st.download_button(
            "Template",
            TEMPLATE.to_csv,
            "oneshot-template.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
    if error := st.session_state.pop("upload_error", None):
        st.error(as_markdown(error), icon=":material/error:")


def pending() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{as_markdown(drafts.pending_sentence())}**", width="stretch")
        st.button("Discard it", on_click=drafts.discard)


def obstacles(draft: Draft) -> None:
    """The draft's questions with their answers as buttons, and all of its problems."""
    if draft.content is None and draft.table and not any(map(any, draft.table.rows)):
        st.info("Fill in a row for each group of devices.")
        return
    _questions(draft, draft.questions, "answer")
    problems = [str(problem) for problem in draft.reading.problems] if draft.reading else []
    if draft.error and not draft.questions:
        problems = str(draft.error).splitlines()
    if len(problems) > _MOST_LISTED:
        st.error(
            f"{len(problems):,} problems. Mend them in the editable table, or correct the columns' roles.",
            icon=":material/error:",
        )
        with st.container(height=220):
            show.table(ResultTable("Problems", ["Problem"], [[problem] for problem in problems]))
    elif problems:
        st.error(show.bullets(problems), icon=":material/error:")
    if draft.reading:
        value_choices(draft, only_refused=True)
        _leave_out(draft, sorted({problem.line for problem in draft.reading.problems if problem.line}))
        _questions(draft, draft.reading.offers, "offer")


def _leave_out(draft: Draft, lines: list[int]) -> None:
    if draft.table and 0 < len(lines) <= len(draft.table.rows) / 2:
        options = replace(draft.options, skip_lines=(*draft.options.skip_lines, *lines))
        label, hint = f"Leave out {on_lines(lines)}", "The report will say that you left them out."
        st.button(label, help=hint, on_click=drafts.change_options, args=(draft, options))


def _questions(draft: Draft, questions: tuple[Question, ...], key: str) -> None:
    for number, question in enumerate(questions):
        text, answers = question.text, question.answers
        if question.option == "roles" and len(answers) > _MOST_ROLE_BUTTONS:
            # Those that settle several columns at once cannot be given with one menu.
            answers = tuple(each for each in answers if len(each[1].roles) > len(draft.options.roles) + 1)
            text += " You can choose each role above its column, under “How it was read”."
        st.warning(as_markdown(text), icon=":material/help:")
        with st.container(horizontal=True):
            for label, options in answers[:_MOST_ROLE_BUTTONS] if question.option == "roles" else answers:
                name = f"{key} {number} {label}"
                st.button(as_markdown(label), key=name, on_click=drafts.change_options, args=(draft, options))


def may_change(draft: Draft) -> bool:
    """A changed example becomes the user's data, so ask first if they already have some."""
    own = session().own
    if own is None or draft.blocked or dataset() == OWN_DATA:
        return True
    return st.checkbox(as_markdown(f"Change this example. The changed copy will replace “{own.title}” as your data."))


def _upload() -> None:
    if file := st.session_state["upload"]:
        drafts.open_file(file.name, file.getvalue())


def _paste(key: str) -> None:
    drafts.open_file("Pasted table", st.session_state[key].encode(errors="replace"), is_file=False)


def _type(key: str) -> None:
    names = (name.strip() for name in st.session_state[key].split(","))
    drafts.start_typing(tuple(dict.fromkeys(filter(None, names))) or tuple(TEMPLATE.columns))
