"""The Data page's ways in, and what stands between a draft and its use."""

import streamlit as st

from oneshot_core.presentation.groups import TEMPLATE
from oneshot_core.presentation.table import ResultTable
from oneshot_core.reading import Question
from pages.shell.state import draft as drafts
from pages.shell.state.draft import Draft
from pages.shell.state.examples import examples
from pages.shell.state.session import OWN_DATA, dataset, kept, session
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown

_MOST_LISTED = 8
_MOST_ROLE_BUTTONS = 6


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
    _questions(draft, draft.reading.offers if draft.reading else (), "offer")


def _questions(draft: Draft, questions: tuple[Question, ...], key: str) -> None:
    for number, question in enumerate(questions):
        if question.option == "roles" and len(question.answers) > _MOST_ROLE_BUTTONS:
            st.warning(as_markdown(f"{question.text} Choose the role above its column."), icon=":material/help:")
            continue
        st.warning(as_markdown(question.text), icon=":material/help:")
        answer_buttons(draft, question, f"{key} {number}")


def answer_buttons(draft: Draft, question: Question, key: str) -> None:
    with st.container(horizontal=True):
        for label, options in question.answers:
            st.button(as_markdown(label), key=f"{key} {label}", on_click=drafts.change_options, args=(draft, options))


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
