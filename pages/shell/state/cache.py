"""Results cached by data, model and β. Each browser session has its own bounded cache."""

from collections.abc import Callable, Hashable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import streamlit as st

from oneshot_core.analysis.entry import claimant_for, despite, results_of
from oneshot_core.analysis.plan_request import PlanRequest
from oneshot_core.analysis.recommendation import Recommendation
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import open_study
from oneshot_core.analysis.threshold import ThresholdAnalysis, open_threshold_study
from oneshot_core.basics import Memo, NoEstimateError
from oneshot_core.claims.claimant import Claimant
from oneshot_core.estimation.path import BetaPath
from oneshot_core.table.data import OneShotData
from pages.shell.state.session import require_source
from pages.shell.state.settings import current_settings, held_settings

Result = TypeVar("Result")

_MOST_STUDIES = 3
# Results grow with the number of groups, so a large table keeps fewer of them.
_MOST_RESULTS, _FEWEST_RESULTS, _GROUP_BUDGET = 200, 16, 400_000


@dataclass
class _Cache:
    """The recent studies, each with its results; `results` are those of the study in use."""

    studies: Memo = field(default_factory=lambda: Memo(_MOST_STUDIES))
    claimants: Memo = field(default_factory=lambda: Memo(_MOST_STUDIES))
    results: Memo = field(default_factory=lambda: Memo(_FEWEST_RESULTS))
    plans: Memo = field(default_factory=lambda: Memo(_FEWEST_RESULTS))


@st.cache_resource(scope="session", show_spinner=False)
def _cache() -> _Cache:
    """Streamlit drops this when the tab loses its connection, so a waiting session holds only the user's own work."""
    return _Cache()


def clear_results() -> None:
    _cache.clear()


class OnlyBounds(Exception):
    """Raised to a page that needs an estimate. The frame shows the bounds in its place."""


def _results(settings: Settings) -> Analysis:
    data, cache = require_source().data, _cache()
    key = (data, settings.model, settings.excluded, settings.acceptance)
    size = max(_FEWEST_RESULTS, min(_MOST_RESULTS, _GROUP_BUDGET // len(data)))
    study, cache.results = cache.studies.get(key, lambda: (open_study(data, settings), Memo(size)))
    return remember(results_of, study, remember(study.own_bounds, settings.beta), settings, _claimant(data, settings))


def _claimant(data: OneShotData, settings: Settings) -> Claimant:
    """It does not depend on β, so a move of the slider finds its claims already made."""
    key = (data, settings.model, settings.excluded, settings.acceptance, settings.set_aside)
    return _cache().claimants.get(key, lambda: claimant_for(data, settings))


def current_answers(despite_slips: bool = False) -> Analysis:
    """The results for the active data, with an estimate or without. Raises `OneShotError` if there are none.

    A page that needs them to draw its own fields asks `despite_slips`, or a slip there could not be mended.
    """
    data, settings = require_source().data, held_settings() if despite_slips else current_settings()
    try:
        return _results(settings)
    except NoEstimateError as refusal:
        claimant = _claimant(data, settings)
        return _cache().results.get((despite, claimant, settings), partial(despite, refusal, data, settings, claimant))


def current_analysis(despite_slips: bool = False) -> Analysis:
    if (results := current_answers(despite_slips)).has_estimate:
        return results
    raise OnlyBounds


def current_thresholds() -> ThresholdAnalysis:
    """The results of a threshold test. Raises `OneShotError` if there are none."""
    data, settings, cache = require_source().data, current_settings(), _cache()
    key = (data, settings.model, settings.excluded, settings.set_aside)
    study, cache.results = cache.studies.get(key, lambda: (open_threshold_study(data, settings), Memo(_FEWEST_RESULTS)))
    return remember(ThresholdAnalysis, study, settings)


def remember(function: Callable[..., Result], *arguments: Hashable, doing: str = "") -> Result:
    """Call a pure function of the current study once for the same arguments.

    `doing` names work that is often slow. The frame shows progress for the rest, as each spinner delays the redraw.
    """

    def compute() -> Result:
        with st.spinner(f"{doing}…") if doing else nullcontext():
            return function(*arguments)

    return _cache().results.get((function, arguments), compute)


def remember_plan(key: Hashable, compute: Callable[[], Result]) -> Result:
    """The same for the planner, which needs no data."""
    return _cache().plans.get(key, compute)


def recommendation(request: PlanRequest, fitted: Analysis | None) -> Recommendation:
    return remember_plan((request, fitted), lambda: Recommendation.of(request, fitted))


def current_path(analysis: Analysis) -> BetaPath:
    path: BetaPath = remember(getattr, analysis.study, "path", doing="Fitting at every β")
    return path
