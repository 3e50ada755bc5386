"""How stress shortens life, and what the claim rests on."""

import streamlit as st

from oneshot_core.presentation import models
from oneshot_core.presentation.figures.models import life_stress_figure
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis, remember
from pages.shell.state.session import data_key, kept_among
from pages.shell.tabs.claim_view import claim_view
from pages.shell.widgets import show
from pages.shell.widgets.findings import show_findings

enter_page()
analysis = current_analysis()
design, stresses = analysis.design, analysis.design.data.stress_names
lead = st.container()

with show.tabs("models", *(["Life and stress"] if stresses else []), "Assumptions and models") as tab:
    if tab == "Life and stress":
        stress, percent = stresses[0], 50.0
        if len(stresses) > 1:
            label = "Stress (the others stay at the use condition)"
            stress = st.selectbox(label, width=340, **kept_among(data_key("along"), stresses))
        show.chart(life_stress_figure(analysis, stress), "life")
        if design.shape_varies:
            lives = {each: f"B{each:g} life" for each in (10.0, 50.0, 90.0)}
            percent = st.selectbox("Factors for", width=160, **kept_among("factor_percent", lives, percent))
        show.table(models.acceleration_table(analysis, percent))
    else:
        claim_view(analysis)
    if tab == "Life and stress" or not stresses:
        show.table(remember(models.constants_table, analysis))

# After the chart, because the sentence and the cautions each profile a bound that the chart does not need.
with lead:
    show.headline(remember(models.stress_sentence, analysis))
    show_findings(analysis)
