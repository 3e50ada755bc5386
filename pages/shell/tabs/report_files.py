"""The files that the Report page gives, and the fields that go into them."""

import streamlit as st

from oneshot_core.analysis.options import APPENDIX, REPORT_OPTIONS
from oneshot_core.analysis.saved import SAVED_NAME, save_analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.presentation.exports.records import Outcome
from oneshot_core.presentation.exports.report import html_report
from oneshot_core.presentation.exports.workbook import excel_workbook
from pages.shell.state.settings import setting
from pages.shell.widgets.downloads import download


def report_files(source: Source, settings: Settings, outcome: Outcome) -> None:
    """Put nothing that changes height above the buttons, or one could move between the two halves of a click."""
    files = {
        ("Report", "oneshot-report.html"): lambda: html_report(source, settings, outcome),
        ("Workbook", "oneshot-results.xlsx"): lambda: excel_workbook(source, settings, outcome),
        ("Saved analysis", SAVED_NAME): lambda: save_analysis(source, settings, outcome),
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
            st.text_input(option.help, **setting(option.name))
    st.text_area(remarks.help, height=68, **setting(remarks.name))
    st.checkbox("End the report with an appendix of tests, intervals and model checks", **setting(APPENDIX.name))
