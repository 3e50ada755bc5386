"""What goes to the review board, and the file that brings the analysis back."""

import streamlit as st

from oneshot_core.analysis.entry import Results
from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.saved import SAVED_NAME, save_analysis
from oneshot_core.errors import NoEstimateError
from oneshot_core.presentation import answer, claim, no_failures
from oneshot_core.presentation.exports import review
from oneshot_core.presentation.exports.report import html_report
from oneshot_core.presentation.exports.workbook import excel_workbook
from oneshot_core.presentation.figures.claim import claim_figure
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_results, remember
from pages.shell.state.session import require_source
from pages.shell.state.settings import current_settings
from pages.shell.tabs import claim_view
from pages.shell.widgets import show
from pages.shell.widgets.findings import show_findings, show_refusal

_ABOUT = {
    "Report": "The claim, cautions, data, tables and charts in one file that opens offline. Print it for a PDF.",
    "Workbook": "The report's tables for Excel, with numbers as numbers.",
    "Saved analysis": "The data, roles, exclusions and settings. Upload it on the Data page to carry on.",
}
_CHART_NOTE = "Each line runs from a lower bound to its estimate. Grey ones do not count; the table below says why."

enter_page()
source = require_source()
settings = current_settings()
outcome: Results | NoEstimateError
lead = st.container(gap="xsmall")
try:
    outcome = current_results()
    with lead:
        show.headline(" ".join(remember(claim.conclusion, outcome, doing="Weighing the readings")))
    if isinstance(outcome, Analysis) and outcome.claim:
        show.chart(claim_figure(outcome, outcome.claim), "claim")
        show.note(_CHART_NOTE)
    # After the chart, because the service life is a second claim.
    with lead:
        show.note(" ".join(remember(review.about_the_claim, outcome)))
        show_findings(outcome, beside_claim=True)
except NoEstimateError as refusal:
    outcome = refusal
    lead.markdown("These data allow no estimate. The report says why, and gives exact bounds for each condition.")

claim_view.report_fields()
latest = claim_view.with_latest_fields(settings)
files = {
    "oneshot-report.html": lambda: html_report(source, latest(), outcome),
    "oneshot-results.xlsx": lambda: excel_workbook(source, latest(), outcome),
    SAVED_NAME: lambda: save_analysis(source, latest()),
}
for column, (label, about), name in zip(st.columns(3, border=True), _ABOUT.items(), files, strict=True):
    column.download_button(label, files[name], name, on_click="ignore", icon=":material/download:", type="primary")
    column.caption(about)
if isinstance(outcome, Analysis):
    if outcome.claim:
        claim_view.readings(outcome, outcome.claim)
    show.table(remember(answer.answer_table, outcome))
    show.note(answer.model_sentence(outcome))
elif isinstance(outcome, Demonstration):
    show.table(no_failures.bounds_table(outcome))
    show.note(no_failures.method_sentence(outcome))
else:
    show_refusal(outcome)
