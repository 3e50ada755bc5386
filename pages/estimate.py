"""The answer at the use condition, the fit behind it, and what β does to it."""

import streamlit as st

from oneshot_core.presentation import answer, storage, views
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis, remember
from pages.shell.tabs import across_beta
from pages.shell.tabs.fit_view import by_level, fit_view
from pages.shell.widgets import show, tiles
from pages.shell.widgets.document import render
from pages.shell.widgets.findings import LEVELS_TAB, show_all_findings

enter_page()
analysis = current_analysis()
lead = st.container(gap="xsmall")
names = ["Fit", "Probability plot", across_beta.TAB, "Lives and parameters"]
# Pooled columns count, so that taking one as a factor leaves the tabs as they are.
has_levels = analysis.design.factors or analysis.design.source.pooled_columns
with show.tabs("estimate", *names, *([LEVELS_TAB] if has_levels else [])) as tab:
    if tab == "Fit":
        finish = fit_view(analysis)
    elif tab == "Probability plot":
        render(views.probability_plot(analysis))
        if st.toggle("Residuals, weights and the test of fit", key="more checks"):
            render(views.residuals(analysis))
    elif tab == across_beta.TAB:
        across_beta.across_beta(analysis)
    elif tab == LEVELS_TAB:
        by_level(analysis)
    else:
        show.table(remember(answer.answer_table, analysis))
        show.table(storage.profile_table(analysis))
        show.table(answer.parameter_table(analysis))
        show.note(answer.model_sentence(analysis))

# After the chart, so that the claim never holds up the slider.
with lead:
    tiles.lead(analysis)
show_all_findings(analysis)
if tab == "Fit":
    finish()
