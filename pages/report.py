"""What goes to the review board, and the file that brings the analysis back."""

import streamlit as st

from oneshot_core.presentation import answer, review
from oneshot_core.presentation.report import html_report
from oneshot_core.presentation.saved import save_analysis
from oneshot_core.presentation.source import SAVED_NAME
from oneshot_core.presentation.workbook import excel_workbook
from pages.shell import show
from pages.shell.cache import current_analysis, remember
from pages.shell.frame import enter_page
from pages.shell.session import require_source

enter_page()
analysis, source = current_analysis(), require_source()
show.headline(" ".join(remember(review.conclusion, analysis)))
show.all_cautions(analysis)

downloads = [
    (
        "Report",
        "oneshot-report.html",
        lambda: html_report(source, analysis),
        (
            "The conclusion, every caution, the data, tables and charts in "
            "one file that opens offline. Print it from the browser for a PDF."
        ),
    ),
    (
        "Workbook",
        "oneshot-results.xlsx",
        lambda: excel_workbook(source, analysis),
        "The report's tables for Excel, with numbers as numbers.",
    ),
    (
        "Saved analysis",
        SAVED_NAME,
        lambda: save_analysis(source, analysis.settings),
        "The data, roles, exclusions and settings. Upload it on the Data page to carry on where you left off.",
    ),
]
for column, (label, file_name, build, about) in zip(st.columns(3, border=True), downloads, strict=True):
    column.download_button(label, build, file_name, on_click="ignore", icon=":material/download:", type="primary")
    column.caption(about)
show.table(remember(answer.answer_table, analysis))
show.note(answer.model_sentence(analysis))
