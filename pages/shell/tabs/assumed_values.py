"""How the bound moves across a plausible range of each assumed value."""

import streamlit as st

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.sensitivity import sensitivities
from oneshot_core.presentation.assumptions import sensitivity_sentence, sensitivity_table
from oneshot_core.presentation.figures.assumptions import sensitivity_figure
from pages.shell.state.cache import remember
from pages.shell.widgets import show

_CHARTS_IN_A_ROW = 2


def assumed_values(results: Analysis) -> None:
    found = remember(sensitivities, results, doing="Trying other values")
    for start in range(0, len(found), _CHARTS_IN_A_ROW):
        row = found[start : start + _CHARTS_IN_A_ROW]
        for column, each in zip(st.columns(len(row)), row, strict=True):
            with column:
                show.chart(sensitivity_figure(results, results.lead, each), f"assumed {each.known.name}")
                show.say(sensitivity_sentence(results.lead, each))
    show.table(sensitivity_table(results.design, results.lead, found))
