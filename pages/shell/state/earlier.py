"""The settings of the table that an upload replaced, for a corrected or longer version of it to take over."""

from typing import NamedTuple

import streamlit as st

from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError
from oneshot_core.table.data import OneShotData
from pages.shell.state.session import OWN_DATA, dataset, session
from pages.shell.state.settings import change_settings, current_settings, opening_settings, show_time_in_roundest_unit

# Exclusions, tests of the user's own and models set aside were judgements on the old rows.
_CARRIED = (
    *("use", "time", "required", "relations", "duds", "known", "extra_variation"),
    *("sources", "acceptance", "device_age", "all_fire", "no_fire", "stimulus"),
    *(option.name for option in REPORT_OPTIONS),
)


class Earlier(NamedTuple):
    source: Source
    settings: Settings


def note_earlier() -> None:
    """Call this before another table becomes the user's. One that they set nothing for leaves the last note alone."""
    source = session().own
    if source is None or dataset() != OWN_DATA:
        return
    try:
        settings, opening = current_settings(), opening_settings(source.data)
    except InputError:
        return
    if any(settings.get(name) != opening.get(name) for name in _CARRIED):
        st.session_state["earlier"] = Earlier(source, settings)


def on_offer() -> Earlier | None:
    """Never taken unasked: a known value that belongs to another product could raise the bound."""
    earlier: Earlier | None = st.session_state.get("earlier")
    source = session().own
    if earlier and source and dataset() == OWN_DATA and _scales(earlier.source.data) == _scales(source.data):
        return earlier
    return None


def take_over(earlier: Earlier) -> None:
    change_settings({name: earlier.settings.get(name) for name in _CARRIED})
    show_time_in_roundest_unit()
    forget_earlier()


def forget_earlier() -> None:
    st.session_state.pop("earlier", None)


def _scales(data: OneShotData) -> tuple[str, str, dict[str, str]]:
    return data.axis.noun, data.time_unit, dict(zip(data.stress_names, data.stress_units, strict=True))
