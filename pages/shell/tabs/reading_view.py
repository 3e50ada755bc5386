"""How a draft was read, with a control to overrule each choice; and the editable grid."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

import pandas as pd
import streamlit as st

from oneshot_core.analysis.times import TIME_UNITS
from oneshot_core.basics import bare_name, quote
from oneshot_core.presentation.groups import COUNTS_LABELS, INSPECTED_AGAIN, data_table
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.reading import ColumnReading, ReadOptions, Table
from oneshot_core.reading.containers.sheets import is_workbook
from oneshot_core.reading.containers.text import ENCODINGS
from oneshot_core.reading.options import READING_OPTIONS
from oneshot_core.reading.records import AT_RISK, DECIMAL_MARKS, EXACT, ROLES, SCALES, SEPARATE, SEPARATORS, Reading
from pages.shell.state.draft import Draft, apply_edits, change_options, widget_key
from pages.shell.state.session import OWN_DATA, dataset, require_source, session
from pages.shell.tabs.open_questions import asks_about_counts
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown

_MOST_SKIPPED = 200
_COLUMN_WIDTH = 176
_LABELS = {"decimal": "Decimal mark", "sideways": "The names are in"}


def how_it_was_read(draft: Draft) -> None:
    if draft.table and draft.reading:
        _columns_with_roles(draft, draft.table, draft.reading)
        if draft.reading.data:
            show.table(data_table(draft.reading.data, ()))
        else:
            show.note("The groups appear here once the table can be read.")
        _rows_and_results(draft, draft.reading)
        value_choices(draft, only_refused=False)
        show.note(" ".join(dict.fromkeys([draft.reading.account, *draft.table.facts, *draft.reading.facts])))
        _set_aside(draft, draft.table)
    _container(draft)


def counts_choice(draft: Draft) -> None:
    """Shows the answer in use, be it the user's, the file's or the default. While it is asked, there is none."""
    if draft.reading is None or draft.options.is_threshold or asks_about_counts():
        return
    in_use, offered = draft.options.counts or draft.reading.counts, dict(COUNTS_LABELS)
    if draft.reading.row_a_device or any(column.role == "serial" for column in draft.reading.columns):
        offered = {SEPARATE: offered[SEPARATE], AT_RISK if in_use == SEPARATE else in_use: "Yes"}
    if in_use == EXACT:
        offered[EXACT] = "No: the times are exact failure times"
    if draft.options.steps:
        del offered[SEPARATE]
        in_use = in_use if in_use in offered else next(iter(offered))
    # An analysis that release 1 saved keeps its groups until the user chooses.
    is_stale = (
        not draft.blocked
        and (in_use == SEPARATE) != (require_source().data.readouts is None)
        and not draft.options.counts
    )
    st.selectbox(
        INSPECTED_AGAIN,
        list(offered),
        index=list(offered).index(SEPARATE if is_stale else in_use),
        format_func=offered.__getitem__,
        width=360,
        disabled=session().own is not None and dataset() != OWN_DATA and not draft.blocked,
        **_overrule(draft, f"counts {in_use}", lambda picked: replace(draft.options, counts=picked)),
    )


def time_unit_choice(draft: Draft) -> None:
    """For a file that states none."""
    data = draft.reading.data if draft.reading else None
    # An earlier age cannot be converted until the times have a unit.
    is_needed = draft.blocked and _having(draft, "prior_age") and not any(c.unit for c in _having(draft, "time"))
    if not draft.options.is_threshold and (draft.options.time_unit or is_needed or (data and not data.time_unit)):
        units = [*TIME_UNITS, "cycles"]
        st.selectbox(
            "Unit of time",
            units,
            index=units.index(draft.options.time_unit) if draft.options.time_unit in units else None,
            placeholder="Not stated",
            width=160,
            disabled=session().own is not None and dataset() != OWN_DATA and not draft.blocked,
            **_overrule(draft, "time unit", lambda picked: replace(draft.options, time_unit=picked)),
        )


def scale_choice(draft: Draft) -> None:
    if draft.options.is_threshold:
        st.selectbox(
            "Scale of the stimulus",
            SCALES,
            SCALES.index(draft.options.scale),
            format_func=str.capitalize,
            width=180,
            disabled=session().own is not None and dataset() != OWN_DATA and not draft.blocked,
            **_overrule(draft, "scale", lambda picked: replace(draft.options, scale=picked)),
        )


def storage_choice(draft: Draft) -> None:
    """The condition in store, for devices with an age before the test."""
    stresses = _having(draft, "stress") if _having(draft, "prior_age") else []
    stored = {
        column.name: value
        for name, value in draft.options.stored_at
        for column in stresses
        if name.casefold() in {column.name.casefold(), bare_name(column.name, column.unit).casefold()}
    }

    def change(name: str, value: float | None) -> ReadOptions:
        given = stored | {name: value}
        return replace(draft.options, stored_at=tuple((k, v) for k, v in given.items() if v is not None))

    for column in stresses:
        st.number_input(
            as_markdown(f"{column.name} in store"),
            value=float(stored[column.name]) if column.name in stored else None,
            format="%g",
            step=1.0,
            width=200,
            **_overrule(draft, f"stored {column.name}", partial(change, column.name)),
        )


def value_choices(draft: Draft, only_refused: bool) -> None:
    """What a text such as "Ambient" stands for: each that was refused, or else each that was given a value."""
    given = {(name, text): value for name, text, value in draft.options.stands_for}
    columns = draft.reading.columns if draft.reading else ()
    refused = [(column.name, text) for column in columns for text in column.refused]

    def change(cell: tuple[str, str], value: str) -> ReadOptions:
        # A value that was refused in its turn is corrected where it was given.
        cell = next((key for key, earlier in given.items() if (key[0], earlier) == cell), cell)
        values = given | {cell: value.strip()}
        return replace(draft.options, stands_for=tuple((*key, each) for key, each in values.items() if each))

    with st.container(horizontal=True):
        for name, text in refused if only_refused else given:
            st.text_input(
                as_markdown(f"In {name}, {quote(text) if text else 'an empty cell'} stands for"),
                "" if only_refused else given[name, text],
                placeholder="A value, with its unit if it has one",
                width=280,
                **_overrule(draft, f"value {only_refused} {name} {text}", partial(change, (name, text))),
            )


def _having(draft: Draft, role: str) -> list[ColumnReading]:
    return [column for column in draft.reading.columns if column.role == role] if draft.reading else []


def editor(draft: Draft) -> None:
    if draft.table is None:
        return
    # The grid reports its changes against the table that it started with, so that table must stay fixed.
    held = st.session_state.get("editor_base")
    if held is None or held[0] not in st.session_state or held[2] != (widget_key(), draft.table):
        serial = st.session_state["editor_serial"] = st.session_state.get("editor_serial", 0) + 1
        held = st.session_state["editor_base"] = [
            f"editor {serial}",
            draft.table,
            (widget_key(), draft.table),
            draft.edits,
        ]
    key, base, _, earlier_edits = held

    def edited() -> None:
        apply_edits(draft, base, st.session_state[key])
        held[2] = (widget_key(), st.session_state["draft"].table)

    columns: dict[str, Any] = {f"c{j}": st.column_config.TextColumn(name) for j, name in enumerate(base.columns)}
    frame = pd.DataFrame(list(base.rows), columns=list(columns), dtype="string")
    frame.insert(0, "line", pd.Series(base.lines, dtype="Int64"))
    columns["line"] = st.column_config.NumberColumn("Line", disabled=True, width=60, format="%d")
    # Marking a cell as it is typed would restart the grid, so the list beside it shows the latest changes.
    changed = {line: [edit.column for edit in edits] for line, edits in groupby(earlier_edits, itemgetter(0))}
    frame["edited"] = pd.Series(
        [f"✎ {', '.join(changed[line])}" if line in changed else "" for line in base.lines], dtype="string"
    )
    columns["edited"] = st.column_config.TextColumn("Edited", disabled=True)
    st.data_editor(
        frame,
        column_config=columns,
        hide_index=True,
        num_rows="dynamic",
        key=key,
        on_change=edited,
        placeholder="",
    )
    show.note(
        "Type or paste into the cells; the last row adds another, which takes the next line number. "
        "Changes apply as soon as the table is valid."
    )


def _overrule(draft: Draft, name: str, change: Callable[[Any], ReadOptions]) -> dict[str, Any]:
    key = widget_key(dataset(), name)
    return {"key": key, "on_change": lambda: change_options(draft, change(st.session_state[key]))}


def _columns_with_roles(draft: Draft, table: Table, reading: Reading) -> None:
    if reading.is_rearranged:
        first_rows: list[list[Cell]] = [list(row) for row in table.rows[: len(reading.columns[0].first_cells)]]
        st.html(f'<div class="scrolls">{ResultTable("Your rows", list(table.columns), first_rows).to_html()}</div>')
        show.note("Your first rows, above, are read as one row a group:")
    with st.container(horizontal=True, gap="xsmall"):
        for column in reading.columns:
            with st.container(width=_COLUMN_WIDTH, gap="xxsmall"):
                _column(draft, column)


def _column(draft: Draft, column: ColumnReading) -> None:
    name, options = column.name, draft.options
    # Choosing a stimulus makes it a threshold test.
    roles = list(dict.fromkeys([*options.possible_roles, "stimulus", column.role]))

    def change(role: str | None) -> ReadOptions:
        kept = options.as_threshold() if role == "stimulus" or options.is_threshold else options
        return kept.with_role(name, role or "ignore")

    st.selectbox(
        as_markdown(name),
        roles,
        index=None if column.is_open else roles.index(column.role),
        format_func=lambda role: ROLES[role].label,
        placeholder="Choose its role",
        label_visibility="collapsed",
        **_overrule(draft, f"role {name}", change),
    )
    st.html(ResultTable(name, [name], [[cell or "\N{NO-BREAK SPACE}"] for cell in column.first_cells]).to_html())
    if column.is_open or column.in_doubt:
        st.badge("Needs a choice" if column.is_open else "Check this", icon=":material/help:", color="orange")
    show.note(column.reason)


def _rows_and_results(draft: Draft, reading: Reading) -> None:
    """The choices within columns: which words mean failed, and which rows to keep."""
    options = draft.options
    outcomes = [column for column in reading.columns if column.role == "outcome"]
    labels = [
        column
        for column in reading.columns
        if column.role in {"ignore", "factor"} and len(column.values) > 1 and not column.is_open
    ]
    if not (outcomes or labels):
        return
    verb = "fired" if options.is_threshold else "failed"
    named: tuple[str, ...] = getattr(options, f"{verb}_values")
    title = "Keep only some rows" if not outcomes else f"What means {verb}, and which rows to keep"

    def change(picked: list[str]) -> ReadOptions:
        changed: dict[str, Any] = {f"{verb}_values": tuple(picked)}
        return replace(options, **changed)

    with st.expander(title, expanded=bool(options.filters or named)), st.container(horizontal=True):
        for column in outcomes:
            st.multiselect(
                f"Means {verb}",
                column.values,
                [value for value in named if value in column.values],
                placeholder="As the words say",
                width=300,
                **_overrule(draft, f"{verb} {column.name}", change),
            )
        for column in labels:
            _filter(draft, column)


def _filter(draft: Draft, column: ColumnReading) -> None:
    options, name = draft.options, column.name
    others = tuple(pair for pair in options.filters if pair[0] != name)
    st.multiselect(
        as_markdown(f"Keep only rows whose {name} is"),
        column.values,
        [value for filtered, value in options.filters if filtered == name and value in column.values],
        placeholder="Any",
        width=300,
        **_overrule(
            draft, f"filter {name}", lambda picked: replace(options, filters=(*others, *((name, v) for v in picked)))
        ),
    )


def _set_aside(draft: Draft, table: Table) -> None:
    reasons, options = dict(table.skipped[:_MOST_SKIPPED]), draft.options
    if reasons:
        with st.expander(f"Lines set aside: {len(table.skipped):,}", expanded=len(reasons) <= 6):
            st.markdown(show.bullets([f"Line {line}: {reason}" for line, reason in reasons.items()]))

    def keep(picked: list[int]) -> ReadOptions:
        return replace(options, keep_lines=tuple(picked), skip_lines=tuple(sorted({*options.skip_lines} - {*picked})))

    with st.container(horizontal=True):
        if draft.content is not None and (lines := sorted({*reasons, *options.keep_lines})):
            change = _overrule(draft, "keep", keep)
            st.multiselect(
                "Lines that are data after all", lines, options.keep_lines, placeholder="None", width=380, **change
            )
        lines = sorted({*table.lines[:_MOST_SKIPPED], *table.lines[-_MOST_SKIPPED:], *options.skip_lines})
        change = _overrule(draft, "skip", lambda picked: replace(options, skip_lines=tuple(picked)))
        st.multiselect("Lines that are not data", lines, options.skip_lines, placeholder="None", width=380, **change)


def _container(draft: Draft) -> None:
    """An edited table no longer comes from its file, so only the decimal mark can still be overruled."""
    sheets = _sheets(draft)
    choices: dict[str, dict[str, str]] = {"decimal": DECIMAL_MARKS}
    if draft.content is not None and not is_workbook(draft.content):
        choices |= {"separator": SEPARATORS, "encoding": {name: name for name in ENCODINGS}}
    # An answer that was given to a question can be changed here.
    for option in ("pair_order", "date_order", "band_age"):
        if getattr(draft.options, option):
            choices[option] = {choice: choice for choice in READING_OPTIONS[option].choices or ()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if draft.options.is_threshold:
            st.checkbox("Threshold test", True, **_overrule(draft, "threshold", draft.options.as_threshold))
        if draft.options.steps is not None:
            change = _overrule(draft, "steps", lambda on: replace(draft.options, steps=on))
            st.checkbox("Step stress", draft.options.steps, **change)
        if draft.options.fill_down:
            st.checkbox("Fill down", True, **_overrule(draft, "fill", lambda on: replace(draft.options, fill_down=on)))
        if len(sheets) > 1:
            change = _overrule(draft, "sheets", lambda picked: replace(draft.options, sheet=tuple(picked)))
            st.multiselect("Sheets read together", sheets, _sheets_in_use(draft), width=360, **change)
        for option, values in choices.items():
            _container_choice(draft, option, values)
        if draft.content is not None:
            change = _overrule(draft, "header", lambda line: replace(draft.options, header_line=line or None))
            st.number_input("Header line (0 detects it)", 0, value=draft.options.header_line or 0, width=180, **change)
            _container_choice(draft, "sideways", {"The first row": False, "The first column": True})


def _sheets(draft: Draft) -> list[str]:
    """While there is no table, those that were asked about or chosen."""
    if draft.content is None:
        return []
    if draft.table:
        return list(draft.table.sheets)
    offered = (options.sheet for question in draft.questions for _, options in question.answers)
    return [name for name in offered if isinstance(name, str)] or _sheets_in_use(draft)


def _sheets_in_use(draft: Draft) -> list[str]:
    if draft.table:
        return [name for name, _ in draft.table.offsets] or [draft.table.sheet or ""]
    return [draft.options.sheet] if isinstance(draft.options.sheet, str) else list(draft.options.sheet or ())


def _container_choice(draft: Draft, option: str, values: Mapping[str, object]) -> None:
    current = next((k for k, value in enumerate(values.values()) if value == getattr(draft.options, option)), None)

    def change(label: str | None) -> ReadOptions:
        changed: dict[str, Any] = {option: values.get(label or "")}
        return replace(draft.options, **changed)

    label = _LABELS.get(option, option.replace("_", " ").capitalize())
    st.selectbox(label, list(values), current, placeholder="Detected", width=180, **_overrule(draft, option, change))
