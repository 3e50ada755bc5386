"""What goes to the review board, and the file that brings the analysis back."""

import streamlit as st

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import NoEstimateError
from oneshot_core.presentation import claim
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_answers, remember
from pages.shell.state.session import require_source
from pages.shell.state.settings import current_settings
from pages.shell.tabs.report_files import report_files
from pages.shell.widgets import show, tiles
from pages.shell.widgets.findings import show_all_findings, show_refusal

enter_page()
source, settings = require_source(), current_settings()
outcome: Analysis | NoEstimateError
try:
    outcome = current_answers()
except NoEstimateError as refusal:
    outcome = refusal
else:
    with st.container(gap="xsmall"):
        tiles.figures_row(outcome)

report_files(source, settings, outcome)

if isinstance(outcome, NoEstimateError):
    st.markdown("These data allow no estimate. The report says why, and gives exact bounds for each condition.")
    show_refusal(outcome)
else:
    show.say(" ".join(remember(claim.conclusion, outcome)))
    show_all_findings(outcome)
