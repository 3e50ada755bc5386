"""OneShot's pages. Start with `oneshot`, or `streamlit run app.py`."""

import streamlit as st

from pages.shell.frame import run_pages

run_pages(
    [
        st.Page("pages/data.py", title="Data"),
        st.Page("pages/estimate.py", title="Estimate", default=True),
        st.Page("pages/intervals.py", title="Intervals"),
        st.Page("pages/tests.py", title="Tests"),
        st.Page("pages/influence.py", title="Influence"),
        st.Page("pages/models.py", title="Models"),
        st.Page("pages/simulation.py", title="Simulation"),
        st.Page("pages/report.py", title="Report"),
        st.Page("pages/plan.py", title="Plan"),
    ]
)
