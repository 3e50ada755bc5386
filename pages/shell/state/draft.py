"""The table being worked on. It replaces the active data only once it reads cleanly."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from oneshot_core.analysis import saved
from oneshot_core.analysis.edits import Edit, edits_between, reverted
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError
from oneshot_core.reading import (
    AmbiguousFileError,
    Question,
    Reading,
    ReadOptions,
    Table,
    interpret,
    load_table,
)
from pages.shell.state.adopting import adopt, adopt_example
from pages.shell.state.session import OWN_DATA, active_source, dataset, session
from pages.shell.state.settings import open_data

EDIT_TAB, READING_TAB, CHART_TAB = "Edit the table", "How it was read", "Chart"
_EDITED, _TYPED = " (edited)", "Typed table"


@dataclass(frozen=True, eq=False)
class Draft:
    """`content` is the file, for as long as the table is unedited. `error` says why there is no table.

    `is_new` says that adopting it starts a new data set, with a fresh use condition and no exclusions.
    """

    name: str
    content: bytes | None = None
    table: Table | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    reading: Reading | None = None
    error: InputError | None = None
    is_new: bool = True
    is_file: bool = False
    is_example: bool = False
    edits: tuple[Edit, ...] = ()

    @property
    def blocked(self) -> bool:
        return self.reading is None or self.reading.data is None

    @property
    def questions(self) -> tuple[Question, ...]:
        if isinstance(self.error, AmbiguousFileError):
            return (self.error.question,)
        return self.reading.questions if self.reading else ()


def current_draft() -> Draft | None:
    """The user's draft while it is active or needs attention; otherwise one made from the active example."""
    draft: Draft | None = st.session_state.get("draft")
    if draft and (draft.blocked or dataset() == OWN_DATA):
        return draft
    source = active_source()
    if source is None:
        return None
    is_example = dataset() != OWN_DATA
    return Draft(
        source.name,
        None,
        source.table,
        source.options,
        source.reading,
        is_new=is_example,
        is_example=is_example,
        edits=source.edits,
    )


def pending_sentence() -> str:
    """Says so when the results are not for the table that the user last worked on."""
    draft, source = st.session_state.get("draft"), active_source()
    if not (draft and draft.blocked):
        return ""
    if source is None:
        return f"“{draft.name}” is not in use yet."
    if source is session().own and not draft.is_new:
        return "Your latest change is not in use yet; the results are for the table as it last read cleanly."
    return f"“{draft.name}” is not in use yet; the results are still for “{source.title}”."


def open_file(name: str, content: bytes, is_file: bool = True) -> None:
    st.session_state.pop("upload_error", None)
    if not saved.is_saved_analysis(name, content):
        _start(Draft(name, content, is_file=is_file))
        return
    try:
        source, settings = saved.open_analysis(content)
    except InputError as error:
        st.session_state["upload_error"] = f"“{name}” was not opened. {error}"
        return
    discard()
    adopt(source, is_new=True, saved=settings)


def start_typing(columns: tuple[str, ...]) -> None:
    rows = 9
    _start(Draft(_TYPED, table=Table(columns, (("",) * len(columns),) * rows, tuple(range(2, rows + 2)))))
    st.session_state["data tab"] = EDIT_TAB


def pick_example(name: str) -> None:
    open_data(name)
    _reset_widgets()


def discard() -> None:
    st.session_state.pop("draft", None)
    _reset_widgets()


def change_options(draft: Draft, options: ReadOptions) -> None:
    if options.sheet != draft.options.sheet and draft.table:
        options = _for_other_sheet(draft, options)
    _read(replace(draft, options=options))
    _reset_widgets()


def give_role(column: str, role: str) -> None:
    if draft := current_draft():
        change_options(draft, draft.options.with_role(column, role))


def say_counts(counts: str) -> None:
    if draft := current_draft():
        change_options(draft, replace(draft.options, counts=counts))


def apply_edits(draft: Draft, base: Table, edits: dict[str, Any]) -> None:
    """`edits` are all of the grid's changes since it was given `base`; its columns are named c0, c1, ..."""

    def edited(row: tuple[str, ...], changes: dict[str, Any]) -> tuple[str, ...]:
        return tuple(str(changes.get(f"c{j}", cell) or "").strip() for j, cell in enumerate(row))

    changed, deleted = {int(k): v for k, v in edits["edited_rows"].items()}, set(edits["deleted_rows"])
    rows = {
        line: edited(row, changed[index]) if index in changed else row
        for index, (line, row) in enumerate(zip(base.lines, base.rows, strict=True))
        if index not in deleted
    }
    # A new row must not take the number of one that was deleted.
    gone = (edit.line for edit in draft.edits if edit.after is None)
    following = max([1, *base.lines, *gone, *(line for line, _ in base.skipped)]) + 1
    rows |= {following + k: edited(("",) * len(base.columns), added) for k, added in enumerate(edits["added_rows"])}
    _change_table(draft, replace(base, rows=tuple(rows.values()), lines=tuple(rows)))


def revert(draft: Draft, lines: Collection[int]) -> None:
    if draft.table:
        _change_table(draft, reverted(draft.table, [edit for edit in draft.edits if edit.line in lines]))
        _reset_widgets()


def _change_table(draft: Draft, table: Table) -> None:
    """A typed table has no original from which to differ."""
    assert draft.table is not None
    edits = () if draft.name == _TYPED else edits_between(reverted(draft.table, draft.edits), table)
    name = draft.name.removesuffix(_EDITED) + (_EDITED if edits else "")
    _read(replace(draft, name=name, content=None, table=table, is_file=False, edits=edits))


def widget_key(*parts: object) -> str:
    """A key that changes whenever the draft changes under a widget's feet."""
    return repr(("draft", st.session_state.get("draft_version", 0), *parts))


def _for_other_sheet(draft: Draft, options: ReadOptions) -> ReadOptions:
    """Roles carry over to columns of the same name. Line numbers and filters do not."""
    bare = ReadOptions(sheet=options.sheet, decimal=options.decimal, counts=options.counts)
    bare = replace(bare, threshold=options.is_threshold, scale=options.scale)
    try:
        columns = load_table(draft.content or b"", bare).columns
    except InputError:
        return bare
    return replace(bare, roles=tuple(pair for pair in options.roles if pair[0] in columns))


def _start(draft: Draft) -> None:
    draft = _read(draft)
    _reset_widgets()
    in_cells = draft.reading and not draft.questions and any(problem.line for problem in draft.reading.problems)
    st.session_state["data tab"] = EDIT_TAB if in_cells else READING_TAB if draft.blocked else CHART_TAB


def _read(draft: Draft) -> Draft:
    try:
        table = draft.table if draft.content is None else load_table(draft.content, draft.options)
        draft = replace(draft, table=table, reading=interpret(table, draft.options) if table else None, error=None)
    except InputError as error:
        draft = replace(draft, table=None, reading=None, error=error)
    if draft.table and draft.reading and draft.reading.data:
        data, reading = draft.reading.data, draft.reading
        # To answer a question about a saved analysis must not hide what its release gave.
        note = own.saved_note if (own := session().own) and not draft.is_new else ""
        source = Source(draft.name, draft.table, data, draft.options, draft.is_file, known_reading=reading)
        source = replace(source, edits=draft.edits, saved_note=note)
        if draft.is_new and draft.is_example:
            adopt_example(source, draft.name.removesuffix(_EDITED))
        else:
            adopt(source, draft.is_new)
        draft = replace(draft, is_new=False)
    st.session_state["draft"] = draft
    return draft


def _reset_widgets() -> None:
    st.session_state["draft_version"] = st.session_state.get("draft_version", 0) + 1
