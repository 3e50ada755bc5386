"""What every page that needs an estimate shows when there is a claim without one."""

import streamlit as st

from oneshot_core.analysis.results import Analysis
from oneshot_core.presentation import answer, views
from oneshot_core.presentation.figures.claim import claim_over_time_figure
from oneshot_core.presentation.figures.fit import observed_figure
from pages.shell.state.cache import current_answers
from pages.shell.tabs.claim_view import claim_view
from pages.shell.tabs.fit_view import by_level
from pages.shell.widgets import show, tiles
from pages.shell.widgets.document import render
from pages.shell.widgets.findings import ask_for_known_values, show_all_findings, show_refusal


def without_estimate(page: str) -> None:
    answers = current_answers()
    with st.container(gap="xsmall"):
        tiles.lead(answers)
    if page == "Models":
        claim_view(answers)
    elif answers.refusal:
        show_refusal(answers.refusal)
        show.chart(observed_figure(answers.design.source), "observed")
    else:
        _bounds_alone(answers, page)
    show_all_findings(answers)


def _bounds_alone(results: Analysis, page: str) -> None:
    if results.design.factors:
        by_level(results)
    else:
        show.chart(claim_over_time_figure(results), "demonstrated")
    if results.design.assumed or not results.design.factors:
        ask_for_known_values()
    notes = [answer.bounds_sentence(results)]
    if page != "Estimate":
        way_on = " Choose another level in the sidebar for one." if results.own.fit else ""
        notes.append(f"The {page} page needs an estimate, and these bounds are all that the test gives.{way_on}")
    show.note(" ".join(notes))
    render(views.bounds_alone(results))
