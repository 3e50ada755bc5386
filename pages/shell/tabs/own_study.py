"""A Monte Carlo study of the user's own design, with the fitted model as the truth."""

from collections.abc import Callable

import streamlit as st

from oneshot_core.analysis.results import Analysis
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.simulation import runs_sentence, scenario_sentence
from oneshot_core.simulation.outcome import Outcome
from oneshot_core.simulation.scenarios import own_scenario
from oneshot_core.simulation.studies import design_study
from pages.shell.state.session import data_key, kept, require_source
from pages.shell.widgets import show
from pages.shell.widgets.pickers import NO_GROUP, pick_group
from pages.shell.widgets.runs import controls_row, run_controls

_MOST_GROUPS_TO_PICK = 500


def own_study(analysis: Analysis, view: Callable[[list[Outcome]], None]) -> None:
    """One run serves every `view` of it."""
    data, settings = analysis.design.data, analysis.settings
    clean, spoiled = own_scenario(analysis.fit, analysis.reliability), None
    about = scenario_sentence(require_source().title, analysis)
    with (row := controls_row()):
        groups = [NO_GROUP, *range(len(data))[:_MOST_GROUPS_TO_PICK]]
        group = pick_group(analysis, "Spoil a group", data_key("spoil"), groups, NO_GROUP)
        if group != NO_GROUP:
            entry = kept("spoil_chance", 0.5)
            chance = st.number_input("Its chance of failure", 0.0, 1.0, step=0.05, format="%g", width=180, **entry)
            spoiled = clean.spoiled(group, chance)
            usual = formats.probability(clean.chances[group])
            about += f" The group on {labels.group(data, group)} fails at {chance:g} instead of {usual}."
    level = settings.simulated_confidence
    if run := run_controls(
        row, "design", about, lambda: design_study(clean, spoiled, settings.beta, level), data.digest
    ):
        view(run.outcomes)
        show.note(f"{run.about} {runs_sentence(run.outcomes)}")
