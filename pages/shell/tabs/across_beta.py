"""Everything that can be followed across β, in one place."""

import streamlit as st

from oneshot_core.analysis.curves import bounds_along_path, requirement_along_path
from oneshot_core.analysis.results import Analysis
from oneshot_core.presentation import beta_choice, hypotheses
from oneshot_core.presentation.figures import beta as figures
from pages.shell.state.cache import current_path, remember
from pages.shell.state.session import choose, data_key, kept_among
from pages.shell.tabs import study_views
from pages.shell.tabs.own_study import own_study
from pages.shell.widgets import show
from pages.shell.widgets.fields import segments
from pages.shell.widgets.pickers import pick_quantity

TAB = "Choosing β"
BOUNDS, TESTS = "Bounds", "Tests"
_EFFICIENCY = "At 80%, the fit is as precise as maximum likelihood would be with 80% of the devices."
_REQUIREMENT = "Does the chosen model meet the requirement?"


def across_beta(analysis: Analysis) -> None:
    views = {BOUNDS: _bounds, TESTS: _tests, "Fit": _fit, "Precision": _precision, "Cost and gain": _cost_and_gain}
    with st.container(horizontal=True, vertical_alignment="center"):
        view = segments("Show", kept_among("across beta", list(views)))
    views[view](analysis)


def link_to(view: str, label: str) -> None:
    """A button that opens one of the views from another page."""
    if st.button(label, type="tertiary", icon=":material/arrow_forward:"):
        choose("across beta", view)
        choose("next tab", TAB)
        st.switch_page("pages/estimate.py")


def _bounds(analysis: Analysis) -> None:
    path, settings, quantity = current_path(analysis), analysis.settings, pick_quantity(analysis)
    bounds = remember(
        bounds_along_path, path, quantity, settings.confidence, settings.one_sided, doing="Profiling at every β"
    )
    show.chart(figures.bounds_path_figure(path, quantity, bounds, settings.beta), "bounds")
    show.note(f"{beta_choice.path_sentence(path, quantity)} The bootstrap runs at the current β only.")
    show.table(beta_choice.criteria_table(path))


def _tests(analysis: Analysis) -> None:
    path, settings = current_path(analysis), analysis.settings
    tests = {test.question: test for test in hypotheses.all_tests(analysis)}
    questions = [*([] if settings.required is None else [_REQUIREMENT]), *tests]
    if not questions:
        st.info("Enter a required reliability, or state a test on the Tests page.")
        return
    entry = kept_among(data_key("test across beta"), questions)
    asked = st.selectbox("Test", width=420, label_visibility="collapsed", **entry)
    if asked in tests:
        pvalues = path.along(tests[asked].hypothesis.pvalues)
    else:
        arguments = (path, analysis.reliability, settings.required, settings.confidence)
        pvalues = remember(requirement_along_path, *arguments, doing="Testing at every β")
    show.chart(figures.pvalue_path_figure(path, pvalues, 1 - settings.confidence, settings.beta), "pvalues")
    show.say(f"{hypotheses.stability_sentence(path, pvalues, settings.confidence)} {beta_choice.break_sentence(path)}")


def _fit(analysis: Analysis) -> None:
    path = current_path(analysis)
    show.chart(figures.error_path_figure(path, analysis.fit.beta), "path")
    show.note(beta_choice.break_sentence(path))
    show.table(beta_choice.criteria_table(path))


def _precision(analysis: Analysis) -> None:
    path = current_path(analysis)
    show.chart(figures.efficiency_figure(path, analysis.fit.beta), "path")
    show.note(f"{_EFFICIENCY} {beta_choice.break_sentence(path)}")


def _cost_and_gain(analysis: Analysis) -> None:
    own_study(analysis, study_views.cost_and_gain)
