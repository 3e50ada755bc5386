"""The controls and charts of the paper's h1 and h2 curves."""

import streamlit as st

from oneshot_core.model.distributions import Distribution
from oneshot_core.presentation.figures.influence import factor_figures
from pages.shell.state.session import kept, kept_among
from pages.shell.widgets import show
from pages.shell.widgets.fields import segments

# The paper's settings: θ = (a0, a1, b0, b1), the value held fixed, and the range.
_VIEWS = {
    "Against log time": ((1.0, 0.0, 0.0, 0.0), 1.0, (-9.0, 11.0)),
    "Against stress, σ rising": ((0.0, -1.0, 0.0, 1.0), 1.0, (0.0, 10.0)),
    "Against stress, σ falling": ((0.0, -1.0, 0.0, -1.0), 1.0, (0.0, 3.0)),
}


def paper_curves(distribution: Distribution) -> None:
    first = next(iter(_VIEWS))
    with st.container(horizontal=True):
        view = segments("Curves", kept_among("curves", list(_VIEWS)))
        theta, fixed, span = _VIEWS[view]
        names = ["a0", "a1", "b0", "b1", "Stress x" if view == first else "Log time", "From", "To"]
        with st.popover("Settings"):
            values = [
                st.number_input(name, -1000.0, 1000.0, step=0.5, format="%g", **kept(f"{view} {name}", default))
                for name, default in zip(names, [*theta, fixed, *span], strict=True)
            ]
    figures = factor_figures(distribution, view == first, tuple(values[:4]), values[4], values[5:])
    for number, (column, figure) in enumerate(zip(st.columns(2), figures, strict=True)):
        with column:
            show.chart(figure, f"factor {number}")
    show.note(
        "h1 and h2 scale one device's influence on the life and shape parameters under the paper's estimator; they "
        "do not depend on your data. Far from typical life they grow without limit at β = 0 and die away for β > 0."
    )
