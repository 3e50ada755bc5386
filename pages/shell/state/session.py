"""What one browser tab has loaded and chosen, and how a widget shows it."""

import math
import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError

# The page address holds this label and never the file's name.
OWN_DATA = "Your data"


class Slip(NamedTuple):
    """An entry that makes no setting. It stays in its field, to be mended."""

    entered: Any
    message: str


@dataclass(frozen=True)
class Work:
    """One data set's saved analysis. There is no `source` while the user has yet to bring their data."""

    source: Source | None
    settings: Settings
    slips: Mapping[str, Slip] = field(default_factory=dict)
    key: str = field(default_factory=secrets.token_hex)


@dataclass
class Session:
    """`works` are by data set, with the active one last. `chosen` holds what no result depends on, such as a view."""

    works: dict[str, Work] = field(default_factory=dict)
    chosen: dict[str, Any] = field(default_factory=dict)

    @property
    def own(self) -> Source | None:
        """The last good table of the user's."""
        return self.works[OWN_DATA].source if OWN_DATA in self.works else None

    def activate(self, name: str, work: Work) -> None:
        self.works = {other: each for other, each in self.works.items() if other != name} | {name: work}


def session() -> Session:
    found: Session = st.session_state.setdefault("session", Session())
    return found


def dataset() -> str:
    return next(reversed(session().works))


def work() -> Work:
    return session().works[dataset()]


def change_work(**changes: Any) -> None:
    session().activate(dataset(), replace(work(), **changes))


def active_source() -> Source | None:
    return work().source


def require_source() -> Source:
    if (source := active_source()) is None:
        raise InputError("No data are loaded. Upload a file on the Data page.")
    return source


def is_threshold() -> bool:
    """Whether the active data are a threshold test."""
    return (source := active_source()) is not None and source.data.axis.is_stimulus


def data_key(*parts: str) -> str:
    """A key for a choice that belongs to the active data set."""
    return repr((work().key, *parts))


def chosen(key: str, default: Any = None) -> Any:
    return session().chosen.get(key, default)


def choose(key: str, value: Any) -> None:
    session().chosen[key] = value


def showing(key: str, value: Any, on_change: Callable[[Any], None], looks: object = None) -> dict[str, Any]:
    """Arguments for a widget that shows a value kept elsewhere, and passes on the user's changes.

    A widget is never told a new value, but replaced by one that starts with it. One that is out of view, as in a
    closed popover, would miss the message and later report its old value as a change. Nor does a menu follow new
    labels, so other `looks` replace it too.
    """
    drawn = st.session_state.setdefault("drawn", {})
    name, looked = drawn.get(key, (key, None))
    if name not in st.session_state or _differ(st.session_state[name], value) or looked != looks:
        name = f"{key} #{secrets.token_hex(4)}"
    drawn[key] = name, looks
    return {"key": name, "value": value, "on_change": lambda: on_change(st.session_state[name])}


def _differ(shown: Any, value: Any) -> bool:
    """Not by a rounding error, as a slider's steps leave. A widget that is replaced loses the keyboard."""
    return not math.isclose(shown, value, rel_tol=1e-12) if {type(shown), type(value)} == {float} else shown != value


def offering(key: str, options: Iterable[Any], value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """The same for a menu. The `options` may map each to its label."""
    labels = dict(options) if isinstance(options, Mapping) else {option: str(option) for option in options}
    arguments = showing(key, value, on_change, list(labels.items()))
    index = list(labels).index(value) if arguments.pop("value") in labels else None
    return arguments | {"options": list(labels), "index": index, "format_func": labels.__getitem__}


def kept(key: str, default: Any) -> dict[str, Any]:
    """For a choice that follows `default` until the user makes it, and then stays on every page."""
    return showing(key, chosen(key, default), partial(choose, key))


def kept_among(key: str, options: Iterable[Any], default: Any = None) -> dict[str, Any]:
    """The same for a menu, which otherwise starts at its first option."""
    among = list(options)
    value = next(each for each in (chosen(key), default, among[0]) if each in among)
    return offering(key, options, value, partial(choose, key))
