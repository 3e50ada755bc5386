"""Fields in which a number is typed, and rows of buttons of which one is chosen."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from oneshot_core.analysis.times import TIME_UNITS, converted
from oneshot_core.basics import InputError
from oneshot_core.basics.flags import plain_number
from oneshot_core.presentation import formats
from pages.shell.state.session import require_source
from pages.shell.state.settings import entry, held_settings
from pages.shell.widgets.text import as_markdown


def optional_number(
    label: str, value: float | None, changes: Callable[[Any], Mapping[str, Any]], place: str = "", **looks: Any
) -> None:
    """A text field, because a number field that starts with a value cannot be emptied."""

    def read(text: str) -> Mapping[str, Any]:
        number = plain_number(text.replace("−", "-")) if text.strip() else None
        if number is not None and not math.isfinite(number):
            raise InputError(f"“{text}” is not an ordinary number.")
        return changes(number)

    text = "" if value is None else formats.given(value)
    st.text_input(as_markdown(label), **looks, **entry(f"field “{label}”", text, read, place))


def mission_unit() -> str:
    """The unit in which ages in use are typed. The settings hold them in the table's."""
    own = require_source().data.time_unit
    return held_settings().mission_unit if own in TIME_UNITS else own


def as_typed(age: float) -> float:
    return float(f"{converted(age, require_source().data.time_unit, mission_unit()):.12g}")


def as_held(typed: float) -> float:
    return converted(typed, mission_unit(), require_source().data.time_unit)


def segments(label: str, menu: dict[str, Any], disabled: bool = False) -> Any:
    """`menu` has the arguments for a selectbox."""
    default = menu["options"][menu.pop("index")]
    return st.segmented_control(
        label, default=default, required=True, label_visibility="collapsed", disabled=disabled, **menu
    )
