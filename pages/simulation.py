"""Monte Carlo studies: the intervals on the user's own design, and everything that reproduces the paper."""

import streamlit as st

from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.presentation import labels
from oneshot_core.presentation.simulation import runs_sentence
from oneshot_core.simulation.studies import PAPER_STUDIES
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis
from pages.shell.state.session import kept_among
from pages.shell.state.settings import current_settings
from pages.shell.tabs import study_views
from pages.shell.tabs.own_study import own_study
from pages.shell.tabs.paper_curves import paper_curves
from pages.shell.widgets import show
from pages.shell.widgets.fields import segments
from pages.shell.widgets.findings import show_findings
from pages.shell.widgets.runs import controls_row, run_controls

_OWN, _PAPER, _CURVES = "On this design", "The paper", "Influence curves"
_PAPER_STUDIES = {
    "Errors": ("errors", study_views.errors),
    "Intervals": ("intervals", study_views.intervals),
    "Contamination": ("contamination", study_views.contamination),
    "Wald test": ("wald", study_views.wald),
}

enter_page()
with st.container(horizontal=True):
    study = segments("Study", kept_among("study", [_OWN, _PAPER]))
    if study == _PAPER:
        parts = [*_PAPER_STUDIES, _CURVES]
        study = st.selectbox("Part", width=220, label_visibility="collapsed", **kept_among("paper part", parts))

if study in _PAPER_STUDIES:
    (name, view), outliers = _PAPER_STUDIES[study], current_settings().model.outliers
    about = (
        "Balakrishnan and Castilla's design of three stresses by three times, "
        f"guarding against {labels.OUTLIER_LABELS[outliers].lower()}."
    )
    if run := run_controls(controls_row(), name, about, lambda: PAPER_STUDIES[name](outliers)):
        view(run.outcomes)
        show.note(f"{run.about} {runs_sentence(run.outcomes)}")
elif study == _CURVES:
    paper_curves(DISTRIBUTIONS[current_settings().model.distribution])
else:
    analysis = current_analysis()
    show_findings(analysis)
    own_study(analysis, study_views.which_interval)
