"""The controls that both sidebars have for each factor and each stress."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from oneshot_core.basics import bare_name
from oneshot_core.model.relations import RELATIONS
from oneshot_core.table.data import OneShotData
from pages.shell.state.session import choose, kept, showing
from pages.shell.state.settings import aged_levels, chosen_level, column_key
from pages.shell.widgets.text import as_markdown


def level_controls(data: OneShotData, worst: str) -> None:
    """`worst` is the label of the choice that names no level."""
    for factor in data.factors:
        key = column_key("level", factor.name)
        st.selectbox(
            as_markdown(f"Use: {factor.name}"),
            ["", *aged_levels(factor)],
            format_func=lambda level: level or worst,
            **showing(key, chosen_level(factor) or "", partial(choose, key)),
        )


def relation_controls(data: OneShotData, defaults: Mapping[str, str]) -> None:
    """A stress that `defaults` does not name starts as linear."""
    for name, unit in zip(data.stress_names, data.stress_units, strict=True):
        st.selectbox(
            as_markdown(f"Relation for {bare_name(name, unit)}"),
            list(RELATIONS),
            format_func=lambda kind: RELATIONS[kind].label,
            **kept(column_key("relations", name), defaults.get(name, "linear")),
        )
