"""The sidebar's controls for each factor and each stress."""

from functools import partial

import streamlit as st

from oneshot_core.basics import bare_name
from oneshot_core.model.relations import RELATIONS
from oneshot_core.table.data import OneShotData
from pages.shell.state.session import offering
from pages.shell.state.settings import aged_levels, change_settings, held_settings
from pages.shell.widgets.text import as_markdown


def level_controls(data: OneShotData, worst: str) -> None:
    """`worst` is the label of the choice that names no level."""
    settings = held_settings()
    for factor in data.factors:
        name, levels = factor.name, {"": worst} | {each: each for each in aged_levels(factor, data, settings)}
        menu = offering(f"level {name}", levels, settings.use.get(name, ""), partial(_set, "use", name))
        st.selectbox(as_markdown(f"Use: {name}"), **menu)


def relation_controls(data: OneShotData) -> None:
    kinds, model = {kind: relation.label for kind, relation in RELATIONS.items()}, held_settings().model
    for name, unit in zip(data.stress_names, data.stress_units, strict=True):
        menu = offering(f"relation {name}", kinds, model.relation(name), partial(_set, "relations", name))
        st.selectbox(as_markdown(f"Relation for {bare_name(name, unit)}"), **menu)


def _set(setting: str, column: str, value: str) -> None:
    change_settings({setting: {column: value or None}})
