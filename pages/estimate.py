"""The answer at the use condition, the fit behind it, and how it moves with β."""

import streamlit as st

from oneshot_core.analysis.curves import lower_bounds_across
from oneshot_core.presentation import answer, beta_choice, claim, groups
from oneshot_core.presentation.figures import beta as beta_figures
from oneshot_core.presentation.figures import checks
from oneshot_core.presentation.figures import fit as fit_figures
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis, current_path, remember
from pages.shell.state.examples import known_truth
from pages.shell.state.session import dataset, require_source
from pages.shell.state.settings import change_settings
from pages.shell.tabs.assumed_values import assumed_values
from pages.shell.tabs.by_level import by_level
from pages.shell.widgets import show
from pages.shell.widgets.findings import LEVELS_TAB, show_findings
from pages.shell.widgets.pickers import pick_quantity
from pages.shell.widgets.text import as_markdown

enter_page()
analysis = current_analysis()
beta = analysis.fit.beta
lead = st.container(gap="xsmall")
with lead:
    show.note(require_source().credit if known_truth(dataset(), analysis.settings) else "")

assumed = ["Assumed values"] if analysis.design.assumed else []
levels = [LEVELS_TAB] if analysis.design.factors else []
with show.tabs(
    "estimate",
    "Fit and β",
    *levels,
    *assumed,
    "Lives and parameters",
    "Choosing β",
    "Model checks",
    "Groups and weights",
) as tab:
    if tab == "Fit and β":
        left, trade_off = st.columns([6, 5])
        with left:
            show.chart(fit_figures.fitted_figure(analysis), "fit")
        advice = st.container(horizontal=True, vertical_alignment="center", wrap=False)
        show.note(f"Points are the observed shares and lines the fit. {answer.model_sentence(analysis)}")
    elif tab == LEVELS_TAB:
        by_level(analysis)
    elif tab == "Assumed values":
        assumed_values(analysis)
    elif tab == "Lives and parameters":
        show.table(remember(answer.answer_table, analysis))
        show.table(answer.parameter_table(analysis))
        show.note(answer.model_sentence(analysis))
    elif tab == "Choosing β":
        path = current_path(analysis)
        with st.container(horizontal=True, vertical_alignment="center"):
            views = ["Estimate", "MaxAE and RMSE", "Efficiency"]
            view = st.segmented_control(
                "Show",
                views,
                required=True,
                label_visibility="collapsed",
                default=views[0],
                key="path_view",
                persist_state="session",
            )
            quantity = pick_quantity(analysis) if view == "Estimate" else None
        if quantity:
            show.chart(beta_figures.estimate_path_figure(path, quantity, beta), "path")
        else:
            draw = beta_figures.efficiency_figure if view == "Efficiency" else beta_figures.error_path_figure
            show.chart(draw(path, beta), "path")
        show.note(beta_choice.path_sentence(path, quantity) if quantity else beta_choice.break_sentence(path))
        show.table(beta_choice.rules_table(path))
    elif tab == "Model checks":
        show.say(groups.check_sentence(analysis))
        show.chart(checks.probability_plot(analysis), "probability")
        show.note(
            "Bars are exact binomial intervals. An arrow marks a group in which none or all failed, at its one bound."
        )
        show.chart(checks.residual_figure(analysis), "residuals")
        show.note("Outliers are judged from the robust reference fit, allowing for the number of groups.")
        show.table(groups.goodness_table(analysis.study.checks))
    else:
        left, right = st.columns(2)
        with left:
            show.chart(checks.agreement_figure(analysis), "agreement")
        if weighing := groups.weighing_fit(analysis):
            with right:
                show.chart(checks.weight_figure(weighing, weighing is analysis.fit), "weights")
        show.table(remember(groups.fitted_table, analysis))

# After the chart, because the claim takes longer than the fit.
with lead:
    show.headline(" ".join(remember(claim.conclusion, analysis, doing="Weighing the models")))
    if analysis.claim:
        asides = claim.set_aside_sentences(analysis, analysis.claim)
        show.say(" ".join([answer.headline(analysis), *asides, remember(claim.service_life_sentence, analysis)]))
    show_findings(analysis, beside_claim=True)

# Last, because the whole β path is the slowest thing on the page.
if tab == "Fit and β":
    path, settings = current_path(analysis), analysis.settings
    lows = remember(lower_bounds_across, path, analysis.lead, settings.level, settings.one_sided)
    with trade_off:
        figure = beta_figures.trade_off_figure(analysis, lows, known_truth(dataset(), settings))
        show.beta_chart(figure, lambda picked: change_settings({"beta": picked}))
    with advice:
        best = path.recommended
        st.markdown(as_markdown(f"Click the chart to set β. {beta_choice.recommendation(path)}"), width="stretch")
        st.button(f"Use β = {best:g}", disabled=best == beta, on_click=change_settings, args=({"beta": best},))
