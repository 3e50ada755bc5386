"""The sidebar's folded choice for a stress that varies in use."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from oneshot_core.analysis.defaults import mildest_condition
from oneshot_core.analysis.storage import use_from_log
from oneshot_core.analysis.typed_values import stress_in_use, use_text
from oneshot_core.basics import InputError
from oneshot_core.presentation import labels
from oneshot_core.reading import AmbiguousFileError, Question, ReadOptions
from oneshot_core.reading.containers.text import ENCODINGS
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import StressProfile, logged
from pages.shell.state.session import choose, chosen, data_key, offering, require_source
from pages.shell.state.settings import change_settings, current_relations, entry, held_settings
from pages.shell.widgets import fields, show
from pages.shell.widgets.text import as_markdown


def storage_controls(data: OneShotData) -> None:
    use = held_settings().use
    from_log = {name: each for name, each in use.items() if isinstance(each, StressProfile) and each.source}
    for name in data.stress_names:
        # What was typed comes back once the profile or the log that took its place is cleared.
        if name not in from_log:
            choose(data_key("profile" if isinstance(use[name], StressProfile) else "steady", name), use[name])
    with st.expander("Storage"):
        for name, label in zip(data.stress_names, labels.stress_labels(data), strict=True):
            if name not in from_log:
                _typed_profile(name, label)
        if from_log:
            _log_in_use(from_log)
        elif data.stress_names:
            _log_uploader(data)
        _device_age()


def _typed_profile(name: str, label: str) -> None:
    def changes(text: str) -> dict[str, object]:
        if text.strip() and ":" not in text:
            raise InputError("Give each value with its share of the time, as in 10:30%, 25:70%.")
        choose(data_key("profile", name), None)
        return {"use": {name: stress_in_use(text) if text.strip() else _as_typed(name)}}

    held = held_settings().use[name]
    text = use_text(held, in_percent=True).replace(",", ", ") if isinstance(held, StressProfile) else ""
    st.text_input(
        as_markdown(f"Profile of {label}"),
        placeholder="10:30%, 25:50%, 45:20%",
        help="Values in use, each with its share of the time. Several stresses take the same shares.",
        **entry(f"profile of “{name}”", text, changes),
    )


def _as_typed(name: str) -> object:
    steady = chosen(data_key("steady", name), mildest_condition(require_source().data)[name])
    return chosen(data_key("profile", name)) or steady


def _log_uploader(data: OneShotData) -> None:
    key, error_key, options_key = data_key("log file"), data_key("log error"), data_key("log options")

    def read(options: ReadOptions) -> None:
        choose(error_key, None)
        choose(options_key, options)
        if file := st.session_state[key]:
            try:
                change_settings({"use": use_from_log(file.getvalue(), data, current_relations(), file.name, options)})
            except InputError as error:
                choose(error_key, error.question if isinstance(error, AmbiguousFileError) else str(error))

    st.file_uploader(
        "Or a logger's file",
        key=key,
        on_change=read,
        args=(ReadOptions(),),
        help="Times and readings as exported: CSV or text of up to 100 MB, or a workbook.",
    )
    if not (st.session_state[key] and (obstacle := chosen(error_key))):
        return
    if isinstance(obstacle, Question):
        st.warning(as_markdown(obstacle.text), icon=":material/help:")
        for label, options in obstacle.answers:
            st.button(as_markdown(label), key=f"log answer {label}", on_click=read, args=(options,))
        return
    st.error("\n\n".join(map(as_markdown, obstacle.splitlines())))
    options = chosen(options_key)
    menu = offering(
        "log encoding", list(ENCODINGS), options.encoding, lambda name: read(replace(options, encoding=name))
    )
    st.selectbox("Encoding of the log", placeholder="Detected", **menu)


def _log_in_use(profiles: Mapping[str, StressProfile]) -> None:
    def remove() -> None:
        change_settings({"use": {name: _as_typed(name) for name in profiles}})

    for profile in logged(profiles):
        show.note(profile.source)
        if profile.cautions:
            st.warning(show.bullets(profile.cautions))
    st.button("Remove the log", on_click=remove)


def _device_age() -> None:
    age = held_settings().device_age
    fields.optional_number(
        labels.with_unit("Age so far", fields.mission_unit()),
        age and fields.as_typed(age),
        lambda given: {"device_age": given and fields.as_held(given)},
        help="The service life is then also given as what remains for a device of this age.",
    )
