"""The sidebar's folded choice for a stress that varies in use."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from oneshot_core.analysis.storage import use_from_log
from oneshot_core.analysis.times import TIME_UNITS, converted
from oneshot_core.analysis.typed_values import use_text
from oneshot_core.basics import InputError
from oneshot_core.presentation import labels
from oneshot_core.reading import AmbiguousFileError, Question, ReadOptions
from oneshot_core.reading.containers.text import ENCODINGS
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import StressProfile, logged
from pages.shell.state.session import choose, chosen, data_key, showing
from pages.shell.state.settings import change_settings, column_key, current_relations, setting_key
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown


def storage_controls(data: OneShotData) -> None:
    from_log = {name: profile for name in data.stress_names if (profile := chosen(column_key("log", name)))}
    with st.expander("Storage"):
        for name, label in zip(data.stress_names, labels.stress_labels(data), strict=True):
            if name not in from_log:
                _typed_profile(name, label)
        if from_log:
            _log_in_use(from_log)
        elif data.stress_names:
            _log_uploader(data)
        _device_age(data.time_unit)


def _typed_profile(name: str, label: str) -> None:
    key = column_key("profile", name)
    st.text_input(
        as_markdown(f"Profile of {label}"),
        placeholder="10:30%, 25:50%, 45:20%",
        help="Values in use, each with its share of the time. Several stresses take the same shares.",
        **showing(key, use_text(chosen(key, ""), in_percent=True), partial(choose, key)),
    )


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
    change = showing(data_key("log encoding"), options.encoding, lambda name: read(replace(options, encoding=name)))
    st.selectbox("Encoding of the log", ENCODINGS, None, placeholder="Detected", **change)


def _log_in_use(profiles: Mapping[str, StressProfile]) -> None:
    def remove() -> None:
        for name in profiles:
            choose(column_key("log", name), None)

    for profile in logged(profiles):
        show.note(profile.source)
        if profile.cautions:
            st.warning(show.bullets(profile.cautions))
    st.button("Remove the log", on_click=remove)


def _device_age(own: str) -> None:
    """The setting is in the data's unit, and is shown in the mission's."""
    key, unit = setting_key("device_age"), chosen(setting_key("mission_unit"), own) if own in TIME_UNITS else own
    age = chosen(key)
    st.number_input(
        as_markdown(labels.with_unit("Age so far", unit)),
        value=None,
        format="%g",
        help="The service life is then also given as what remains for a device of this age.",
        **showing(
            key,
            None if age is None else float(f"{converted(age, own, unit):.12g}"),
            lambda given: choose(key, None if given is None else converted(given, unit, own)),
        ),
    )
