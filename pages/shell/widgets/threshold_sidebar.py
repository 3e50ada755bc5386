"""The sidebar of a threshold test. Its settings are kept with the data, apart from those of ageing tests."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from oneshot_core.analysis.settings import Settings
from oneshot_core.basics.flags import as_written
from oneshot_core.model.distributions import THRESHOLD_NAMES
from oneshot_core.presentation import labels
from oneshot_core.table.data import OneShotData
from pages.shell.state.session import choose, chosen, kept, showing
from pages.shell.state.settings import as_confidence, column_key, setting_key
from pages.shell.widgets.column_controls import level_controls, relation_controls
from pages.shell.widgets.text import as_markdown

_DEFAULTS = Settings.for_thresholds()


def threshold_controls(data: OneShotData) -> None:
    st.slider(
        "Robustness β",
        0.0,
        1.0,
        step=0.01,
        help="0 is maximum likelihood, as other programs use. Higher values resist a stray shot.",
        **kept(setting_key("beta"), _DEFAULTS.beta),
    )
    for name, label in (("all_fire", "Required all-fire level"), ("no_fire", "Required no-fire level")):
        _number(labels.with_unit(label, data.time_unit), setting_key(name), "optional")
    left, right = st.columns(2, gap="xsmall")
    left.text_input("Reliability", **_as_typed("required", as_written))
    right.text_input("Confidence", **_as_typed("confidence", as_confidence))
    # One container keeps the widgets below in their places.
    with st.container():
        _use_condition(data)
    _number(labels.with_unit("Chance of firing at", data.time_unit), setting_key("stimulus"), "optional")
    with st.expander("Model"):
        st.selectbox(
            "Distribution",
            list(THRESHOLD_NAMES),
            format_func=lambda name: THRESHOLD_NAMES[name].capitalize(),
            help="For the estimates and the model's own bounds. The claim weighs both.",
            **kept(setting_key("distribution"), _DEFAULTS.model.distribution),
        )
        relation_controls(data, {})
        st.caption(f"The scale is {data.axis.name}. Change it on the Data page.")


def _use_condition(data: OneShotData) -> None:
    level_controls(data, "The worst")
    for name, label in zip(data.stress_names, labels.stress_labels(data), strict=True):
        _number(f"Use: {label}", column_key("use", name), "The worst tested")


def _number(label: str, key: str, placeholder: str) -> None:
    st.number_input(as_markdown(label), value=None, format="%g", placeholder=placeholder, **kept(key, None))


def _as_typed(name: str, write: Callable[[float], str]) -> dict[str, Any]:
    """The session keeps what was typed, so that a slip stays there to be mended."""
    key = setting_key(name)
    value = chosen(key, _DEFAULTS.get(name))
    return showing(key, value if isinstance(value, str) else write(value), partial(choose, key))
