"""What goes to the review board, and the file that brings the analysis back."""

import streamlit as st

from oneshot_core.analysis.options import APPENDIX, REPORT_OPTIONS
from oneshot_core.analysis.saved import SAVED_NAME, save_analysis
from oneshot_core.basics import NoEstimateError
from oneshot_core.presentation import claim
from oneshot_core.presentation.exports.report import html_report
from oneshot_core.presentation.exports.section import Outcome
from oneshot_core.presentation.exports.workbook import excel_workbook
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_answers, remember
from pages.shell.state.session import kept, require_source
from pages.shell.state.settings import current_settings, setting_key
from pages.shell.widgets import show, tiles
from pages.shell.widgets.downloads import download
from pages.shell.widgets.findings import show_all_findings, show_refusal

enter_page()
source, settings = require_source(), current_settings()
outcome: Outcome
try:
    outcome = current_answers()
except NoEstimateError as refusal:
    outcome = refusal
else:
    with st.container(gap="xsmall"):
        tiles.figures_row(outcome)

# Nothing that changes height stands above the buttons, or one could move between the two halves of a click.
files = {
    ("Report", "oneshot-report.html"): lambda: html_report(source, settings, outcome),
    ("Workbook", "oneshot-results.xlsx"): lambda: excel_workbook(source, settings, outcome),
    ("Saved analysis", SAVED_NAME): lambda: save_analysis(source, settings),
}
about = (
    "Opens offline, and prints to PDF with lines to sign.",
    "The report's tables for Excel, with numbers as numbers.",
    "The data and settings. Upload it on the Data page to carry on.",
)
for column, ((label, name), make), text in zip(st.columns(3, border=True), files.items(), about, strict=True):
    with column:
        download(label, make, name)
        st.caption(text)

*short_fields, remarks = REPORT_OPTIONS
with st.container(horizontal=True):
    for option in short_fields:
        st.text_input(option.help, **kept(setting_key(option.name), ""))
st.text_area(remarks.help, height=68, **kept(setting_key(remarks.name), ""))
st.checkbox("End the report with an appendix of tests, intervals and model checks", **kept(APPENDIX.name, True))

if isinstance(outcome, NoEstimateError):
    st.markdown("These data allow no estimate. The report says why, and gives exact bounds for each condition.")
    show_refusal(outcome)
else:
    show.say(" ".join(remember(claim.conclusion, outcome)))
    show_all_findings(outcome)
