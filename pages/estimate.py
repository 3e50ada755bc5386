"""The answer at the use condition, the fit behind it, and what β does to it."""

import streamlit as st

from oneshot_core.presentation import answer, groups, storage
from oneshot_core.presentation.figures import checks
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis, remember
from pages.shell.tabs import across_beta
from pages.shell.tabs.by_level import by_level, has_levels
from pages.shell.tabs.fit_view import fit_view
from pages.shell.widgets import show, tiles
from pages.shell.widgets.findings import LEVELS_TAB, show_all_findings

enter_page()
analysis = current_analysis()
lead = st.container(gap="xsmall")
names = ["Fit", "Probability plot", across_beta.TAB, "Lives and parameters"]
with show.tabs("estimate", *names, *([LEVELS_TAB] if has_levels(analysis) else [])) as tab:
    if tab == "Fit":
        finish = fit_view(analysis)
    elif tab == "Probability plot":
        show.chart(checks.probability_plot(analysis), "probability")
        show.note(
            "Bars are exact binomial intervals. An arrow marks a group in which none or all failed, at its one bound."
        )
        show.say(groups.check_sentence(analysis))
        if st.toggle("Residuals, weights and the test of fit", key="more checks"):
            show.chart(checks.residual_figure(analysis), "residuals")
            show.note("Outliers are judged from the robust reference fit, allowing for the number of groups.")
            show.table(remember(groups.fitted_table, analysis))
            show.table(groups.goodness_table(analysis.study.checks))
    elif tab == across_beta.TAB:
        across_beta.across_beta(analysis)
    elif tab == LEVELS_TAB:
        by_level(analysis)
    else:
        show.table(remember(answer.answer_table, analysis))
        if (ageing := storage.profile_table(analysis)).rows:
            show.table(ageing)
        show.table(answer.parameter_table(analysis))
        show.note(answer.model_sentence(analysis))

# After the chart, so that the claim never holds up the slider.
with lead:
    tiles.lead(analysis)
show_all_findings(analysis)
if tab == "Fit":
    finish()
