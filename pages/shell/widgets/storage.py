"""The sidebar's folded choice for a stress that varies in use."""

from functools import partial

import streamlit as st

from oneshot_core.analysis.times import TIME_UNITS, converted
from oneshot_core.analysis.typed_values import use_text
from oneshot_core.presentation import labels
from oneshot_core.table.data import OneShotData
from pages.shell.state.session import choose, chosen, showing
from pages.shell.state.settings import column_key, setting_key
from pages.shell.widgets.text import as_markdown


def storage_controls(data: OneShotData) -> None:
    with st.expander("Storage"):
        for name, label in zip(data.stress_names, labels.stress_labels(data), strict=True):
            key = column_key("profile", name)
            st.text_input(
                as_markdown(f"Profile of {label}"),
                placeholder="10:30%, 25:50%, 45:20%",
                help="Values in use, each with its share of the time. Several stresses take the same shares.",
                **showing(key, use_text(chosen(key, ""), in_percent=True), partial(choose, key)),
            )
        _device_age(data.time_unit)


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
