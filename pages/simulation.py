"""Monte Carlo studies: on the user's own design, and the paper's."""

import streamlit as st

from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.simulation import runs_sentence, scenario_sentence
from oneshot_core.simulation.scenarios import own_scenario
from oneshot_core.simulation.studies import PAPER_STUDIES, design_study
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis
from pages.shell.state.session import data_key, require_source
from pages.shell.tabs import study_views
from pages.shell.widgets import show
from pages.shell.widgets.findings import show_findings
from pages.shell.widgets.pickers import NO_GROUP, pick_group
from pages.shell.widgets.runs import controls_row, run_controls

_MOST_GROUPS_TO_PICK = 500
_STUDIES = {
    "On my design": ("design", study_views.own_design),
    "Paper: errors": ("errors", study_views.errors),
    "Paper: intervals": ("intervals", study_views.intervals),
    "Paper: contamination": ("contamination", study_views.contamination),
    "Paper: Wald test": ("wald", study_views.wald),
}

enter_page()
picked = st.segmented_control(
    "Study",
    list(_STUDIES),
    required=True,
    label_visibility="collapsed",
    default="On my design",
    key="study",
    persist_state="session",
)
name, view = _STUDIES[picked or "On my design"]
if name == "design":
    analysis, source = current_analysis(), require_source()
    data, settings = analysis.design.data, analysis.settings
    clean, spoiled = own_scenario(analysis.fit, analysis.reliability), None
    about = scenario_sentence(source.title, analysis)
    show_findings(analysis)
    with (row := controls_row()):
        group = pick_group(
            analysis,
            "Spoil a group",
            data_key("spoil"),
            [NO_GROUP, *range(len(data))[:_MOST_GROUPS_TO_PICK]],
            NO_GROUP,
        )
        if group != NO_GROUP:
            chance = st.number_input(
                "Its chance of failure",
                0.0,
                1.0,
                step=0.05,
                format="%g",
                width=180,
                value=0.5,
                key="spoil_chance",
                persist_state="session",
            )
            spoiled = clean.spoiled(group, chance)
            usual = formats.probability(clean.chances[group])
            about += f" The group on {labels.group(data, group)} fails at {chance:g} instead of {usual}."
    level = settings.simulated_level
    run = run_controls(row, name, about, lambda: design_study(clean, spoiled, settings.beta, level), data.digest)
else:
    outliers = st.session_state["outliers"]
    about = (
        "The paper's design of three stresses by three times, "
        f"guarding against {labels.OUTLIER_LABELS[outliers].lower()}."
    )
    run = run_controls(controls_row(), name, about, lambda: PAPER_STUDIES[name](outliers))

if run:
    view(run.outcomes)
    show.note(f"{run.about} {runs_sentence(run.outcomes)}")
