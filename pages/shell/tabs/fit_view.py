"""The fit beside what β does to it, the groups that β discounts, and each level of each factor."""

from collections.abc import Callable

import streamlit as st

from oneshot_core.analysis.curves import lower_bounds_across
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.suspects import suspect_groups
from oneshot_core.basics import quote
from oneshot_core.diagnostics.remedies import take_factor
from oneshot_core.presentation import answer, beta_choice, storage, views
from oneshot_core.presentation.claim import service_life_sentence
from oneshot_core.presentation.document import Block
from oneshot_core.presentation.figures.beta import trade_off_figure
from oneshot_core.presentation.figures.fit import fitted_figure
from pages.shell.state.cache import current_path, remember
from pages.shell.state.examples import known_truth
from pages.shell.state.session import dataset, require_source
from pages.shell.state.settings import change_settings
from pages.shell.widgets import show
from pages.shell.widgets.document import render
from pages.shell.widgets.excluding import exclude_button
from pages.shell.widgets.findings import remedy_buttons
from pages.shell.widgets.text import as_markdown


def fit_view(analysis: Analysis) -> Callable[[], None]:
    """Draws the fit. The rest needs the claim and the whole β path, so the caller has it drawn last."""
    left, right = st.columns([6, 5])
    with left:
        show.chart(fitted_figure(analysis, analysis.claim), "fit")
    below = st.container(gap="xsmall")

    def finish() -> None:
        path, settings = current_path(analysis), analysis.settings
        lows, truth = (
            remember(lower_bounds_across, path, analysis.lead, settings.confidence),
            known_truth(dataset(), settings),
        )
        with right:
            show.beta_chart(trade_off_figure(analysis, lows, truth), lambda picked: change_settings({"beta": picked}))
        with below:
            for text in filter(None, [storage.profile_sentence(analysis), _remaining(analysis)]):
                show.say(text)
            _suspects(analysis)
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                best = path.recommended
                st.markdown(
                    as_markdown(f"Click the chart to set β. {beta_choice.recommendation(path)}"), width="stretch"
                )
                is_in_use = best == settings.beta
                st.button(f"Use β = {best:g}", disabled=is_in_use, on_click=change_settings, args=({"beta": best},))
            credit = require_source().credit if truth else ""
            show.note(f"{answer.model_sentence(analysis)} {credit}")

    return finish


def by_level(results: Analysis) -> None:
    render(remember(_levels, results))
    for column in results.design.source.pooled_columns:
        with st.container(horizontal=True, vertical_alignment="center"):
            show.say(f"The levels of {quote(column.name)} are pooled. The Models page says whether they differ.")
            remedy_buttons([take_factor(column.name)], "levels")


def _levels(results: Analysis) -> list[Block]:
    return list(views.levels(results))


def _remaining(analysis: Analysis) -> str:
    return service_life_sentence(analysis) if storage.remaining_life_sentence(analysis) else ""


def _suspects(analysis: Analysis) -> None:
    for suspect in remember(suspect_groups, analysis):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(as_markdown(beta_choice.suspect_sentence(analysis, suspect)), width="stretch")
            exclude_button(analysis.design.data.lines_of(suspect.group))
