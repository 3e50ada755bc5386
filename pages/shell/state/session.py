"""What one browser tab has loaded and chosen."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError
from pages.shell.state.examples import examples

# The page address holds this label and never the file's name.
OWN_DATA = "Your data"


@dataclass
class Session:
    """`own` is the last good table of the user's; `uploads` counts how many they have brought."""

    own: Source | None = None
    uploads: int = 0
    has_run: bool = False
    chosen: dict[str, Any] = field(default_factory=dict)


def session() -> Session:
    found: Session = st.session_state.setdefault("session", Session())
    return found


def dataset() -> str:
    return str(st.session_state.get("data") or next(iter(examples())))


def active_source() -> Source | None:
    """None when the address asks for the user's data and this tab has none, as after a reload."""
    return session().own if dataset() == OWN_DATA else examples()[dataset()]


def require_source() -> Source:
    if (source := active_source()) is None:
        raise InputError("No data are loaded. Upload a file on the Data page.")
    return source


def is_threshold() -> bool:
    """Whether the active data are a threshold test."""
    return (source := active_source()) is not None and source.data.axis.is_stimulus


def data_key(*parts: str) -> str:
    """A key for a choice that belongs to the active data set."""
    return repr((session().uploads if dataset() == OWN_DATA else dataset(), *parts))


def chosen(key: str, default: Any = None) -> Any:
    return session().chosen.get(key, default)


def choose(key: str, value: Any) -> None:
    session().chosen[key] = value


def kept(key: str, default: Any, options: Container[Any] | None = None) -> dict[str, Any]:
    """Arguments for a widget that follows `default` until the user sets it, and then keeps that on every page."""
    value = chosen(key, default)
    if options is not None and value not in options:
        value = default
    return showing(key, value, partial(choose, key))


def showing(key: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows a value kept elsewhere, and passes on the user's changes."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}
