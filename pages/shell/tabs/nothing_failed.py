"""What every page that needs an estimate shows when there are bounds alone."""

import streamlit as st

from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.presentation import no_failures
from oneshot_core.presentation.answer import exact_bounds_table
from oneshot_core.presentation.claim import conclusion, service_life_sentence
from oneshot_core.presentation.figures.assumptions import demonstrated_figure
from pages.shell.state.cache import current_results
from pages.shell.tabs.assumed_values import assumed_values
from pages.shell.tabs.by_level import by_level
from pages.shell.widgets import show
from pages.shell.widgets.assumptions import known_value_fields
from pages.shell.widgets.findings import show_findings


def nothing_failed(page: str) -> None:
    lead = st.container(gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if current_results().design.assumed or not current_results().design.factors:
            known_value_fields("page", width=230)
    results = current_results()
    assert isinstance(results, Demonstration)
    with lead:
        show.headline(" ".join(conclusion(results)))
        notes = [service_life_sentence(results)]
        if page not in {"Estimate", "Tests"}:
            way_on = " Choose another level in the sidebar for one." if results.others else ""
            notes.append(f"The {page} page needs an estimate, and these bounds are all that the test gives.{way_on}")
        show.note(" ".join(notes).strip())
    show_findings(results, asks=False)
    applies = {
        "Levels": results.design.factors,
        "Over time": True,
        "Assumed values": results.design.assumed,
        "Tables": True,
    }
    with show.tabs("nothing failed", *(name for name in applies if applies[name])) as tab:
        if tab == "Over time":
            show.chart(demonstrated_figure(results), "demonstrated")
        elif tab == "Levels":
            by_level(results)
        elif tab == "Assumed values":
            assumed_values(results)
        else:
            show.table(no_failures.bounds_table(results))
            show.table(exact_bounds_table(results.design.source, results.settings.level))
    show.note(no_failures.method_sentence(results))
