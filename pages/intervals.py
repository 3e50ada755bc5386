"""Every interval method side by side, and reliability and the hazard over time."""

import streamlit as st

from oneshot_core.inference.bootstrap import FEWEST_RUNS, LARGEST_SEED, MOST_RUNS
from oneshot_core.presentation import answer, interval_methods, models
from oneshot_core.presentation.figures.bounds import methods_figure, reliability_figure
from oneshot_core.presentation.figures.models import hazard_figure
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis, remember
from pages.shell.state.settings import setting
from pages.shell.tabs import across_beta
from pages.shell.widgets import show
from pages.shell.widgets.findings import show_findings
from pages.shell.widgets.pickers import pick_quantity

enter_page()
analysis = current_analysis()
with st.container(horizontal=True):
    quantity = pick_quantity(analysis)
    with st.popover("Options"):
        st.number_input("B-life: percent failed", 1e-9, 100 - 1e-9, step=1.0, format="%g", **setting("percent"))
        st.number_input("Bootstrap runs", FEWEST_RUNS, MOST_RUNS, step=500, **setting("bootstrap_runs"))
        st.number_input("Bootstrap seed", 0, LARGEST_SEED, **setting("seed"))
lead = st.container()

with show.tabs("intervals", "Methods", "Over time") as tab:
    if tab == "Methods":
        show.chart(remember(methods_figure, analysis, quantity), "methods")
        show.table(remember(interval_methods.methods_table, analysis, quantity))
        across_beta.link_to(across_beta.BOUNDS, "These bounds across β")
    else:
        show.chart(remember(reliability_figure, analysis, analysis.claim, doing="Profiling at each time"), "curve")
        show.note("The band holds at each time separately, not for the whole curve at once.")
        show.chart(hazard_figure(analysis), "hazard")
        show.note(models.hazard_sentence(analysis))

# After the chart, which does not need the cautions.
with lead:
    show.headline(remember(answer.headline, analysis, quantity))
    show_findings(analysis, quantity)
