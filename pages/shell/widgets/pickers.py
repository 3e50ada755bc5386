"""Menus of quantities and of groups."""

from collections.abc import Sequence

import streamlit as st

from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.quantities import Quantity
from oneshot_core.presentation import labels
from pages.shell.state.session import kept_among

NO_GROUP = -1


def pick_quantity(analysis: Analysis) -> Quantity:
    """The choice is shared by the pages, and outlives a change of mission time or model."""
    quantities = analysis.estimable
    names = {name: labels.quantity_label(analysis.design, quantity) for name, quantity in quantities.items()}
    return quantities[
        st.selectbox("Quantity", width=340, label_visibility="collapsed", **kept_among("quantity", names))
    ]


def pick_group(analysis: Analysis, label: str, key: str, among: Sequence[int], default: int) -> int:
    """A group's index in the design, or `NO_GROUP` if that is among them. The choice is kept by name."""
    names = {index: "none" if index == NO_GROUP else labels.group(analysis.design.data, index) for index in among}
    indices = {name: index for index, name in names.items()}
    return indices[st.selectbox(label, width=380, **kept_among(key, indices.keys(), names[default]))]
