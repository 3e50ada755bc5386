"""Each level of each factor, side by side."""

import streamlit as st

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import quote
from oneshot_core.diagnostics.remedies import take_factor
from oneshot_core.presentation.figures.bounds import levels_figure
from oneshot_core.presentation.levels import levels_sentence, levels_table
from pages.shell.state.cache import remember
from pages.shell.widgets import show
from pages.shell.widgets.findings import remedy_buttons


def has_levels(results: Analysis) -> bool:
    """Pooled columns count, so that taking one as a factor leaves the tabs as they are.

    A browser that is told to open a tab before that tab has arrived opens whichever stands in its place.
    """
    return bool(results.design.factors or results.design.source.pooled_columns)


def by_level(results: Analysis) -> None:
    for comparison in remember(compare_levels, results):
        show.chart(levels_figure(results, comparison), f"levels {comparison.factor.name}")
        show.say(levels_sentence(results, comparison))
        show.table(levels_table(results, comparison), key=comparison.factor.name)
    for column in results.design.source.pooled_columns:
        with st.container(horizontal=True, vertical_alignment="center"):
            show.say(f"The levels of {quote(column.name)} are pooled. The Models page says whether they differ.")
            remedy_buttons([take_factor(column.name)], "levels")
