"""How stress shortens life, and whether another model would give another answer."""

import streamlit as st

from oneshot_core.presentation import models
from oneshot_core.presentation.figures.models import comparison_figure, hazard_figure, life_stress_figure
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis, remember
from pages.shell.state.session import data_key, kept
from pages.shell.state.settings import change_settings
from pages.shell.widgets import show
from pages.shell.widgets.findings import show_findings
from pages.shell.widgets.pickers import pick_quantity

enter_page()
analysis = current_analysis()
design, stresses = analysis.design, analysis.design.data.stress_names
lead = st.container()

with show.tabs(
    "models", *(["Life against stress", "Acceleration"] if stresses else []), "Compare models", "Hazard"
) as tab:
    if tab == "Compare models":
        quantity = pick_quantity(analysis, with_parameters=False)
        compared = remember(analysis.compare_models, quantity, doing="Fitting every model")
        sentence = models.comparison_sentence(analysis, quantity, compared)
        show.chart(comparison_figure(analysis, quantity, compared), "comparison")
        show.note("Dots are estimates. A pale bar is a model whose AIC is well behind the best.")
        show.table(models.comparison_table(analysis, quantity, compared))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("Adopt:", width="content")
            for entry in compared:
                model = entry.candidate.model
                if entry.interval and model != design.model:
                    known = dict.fromkeys(design.model.known) | dict(model.known)
                    changes: dict[str, object] = {
                        "distribution": model.distribution,
                        "constant_shape": model.constant_shape,
                        "known": known,
                    }
                    changes["relations"] = model.relations
                    st.button(
                        models.candidate_label(analysis, entry),
                        on_click=change_settings,
                        args=(changes,),
                    )
    elif tab == "Hazard":
        sentence = models.hazard_sentence(analysis)
        show.chart(hazard_figure(analysis), "hazard")
        if not stresses and design.shape.size:
            show.table(remember(models.constants_table, analysis))
    elif tab == "Acceleration":
        sentence, percent = remember(models.stress_sentence, analysis), 50.0
        if (constants := remember(models.constants_table, analysis)).rows:
            show.table(constants)
        if design.shape_varies:
            percent = st.selectbox(
                "Factors for",
                [10.0, 50.0, 90.0],
                format_func="B{:g} life".format,
                width=160,
                **kept("factor_percent", percent),
            )
        show.table(models.acceleration_table(analysis, percent))
    else:
        stress = stresses[0]
        if len(stresses) > 1:
            label = "Stress (the others stay at the use condition)"
            stress = st.selectbox(label, stresses, width=340, **kept(data_key("along"), stress, stresses))
        show.chart(life_stress_figure(analysis, stress), "life")
        sentence = remember(models.stress_sentence, analysis)

# After the chart, because the sentence and the cautions each profile a bound that the chart does not need.
with lead:
    show.headline(sentence)
    show_findings(analysis)
