"""Results cached by data, model and β. Each browser session has its own bounded cache."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

import streamlit as st

from oneshot_core.data import OneShotData
from oneshot_core.estimation.fitting import fit_design
from oneshot_core.estimation.path import BetaPath
from oneshot_core.presentation.analysis import Analysis, Study
from oneshot_core.presentation.settings import Settings
from pages.shell.session import require_source
from pages.shell.settings import current_settings

Result = TypeVar("Result")

_MOST_STUDIES = 3
# Results grow with the number of groups, so a large table keeps fewer of them.
_MOST_RESULTS, _FEWEST_RESULTS, _GROUP_BUDGET = 200, 16, 400_000


@dataclass(frozen=True)
class _Shelf:
    study: Study
    slot: Callable[[str], list[Any]]


@st.cache_resource(max_entries=_MOST_STUDIES, scope="session", show_spinner=False)
def _shelf(key: str, _data: OneShotData, _settings: Settings) -> _Shelf:
    size = max(_FEWEST_RESULTS, min(_MOST_RESULTS, _GROUP_BUDGET // len(_data)))
    return _Shelf(Study.of(_data, _settings.model, _settings.excluded), lru_cache(size)(lambda key: []))


def current_analysis() -> Analysis:
    """The analysis of the active data under the current settings. Raises `OneShotError` if there is none."""
    source = require_source()
    settings = current_settings(source.data)
    # The shelf keeps its table alive, so no other table can take the same id meanwhile.
    shelf = _shelf(repr((id(source.data), settings.model, settings.excluded)), source.data, settings)
    st.session_state["shelf"] = shelf
    fit = remember(fit_design, shelf.study.design, settings.beta)
    return remember(Analysis, shelf.study, fit, settings)


def remember(function: Callable[..., Result], *arguments: object, doing: str = "") -> Result:
    """Call a pure function of the current study once for the same arguments.

    Arguments are told apart by their repr, so pass no arrays. A study, its design and its path have short ones.
    `doing` names work that is often slow. The frame shows progress for the rest, as each spinner delays the redraw.
    """
    slot = st.session_state["shelf"].slot(repr((function.__module__, function.__qualname__, arguments)))
    if not slot:
        with st.spinner(f"{doing}…") if doing else nullcontext():
            slot.append(function(*arguments))
    result: Result = slot[0]
    return result


def current_path(analysis: Analysis) -> BetaPath:
    return remember(_path, analysis.study, doing="Fitting at every β")


def _path(study: Study) -> BetaPath:
    return study.path
