"""The controls that every page shares."""

import math
from functools import partial

import streamlit as st

from oneshot_core.analysis.defaults import mildest_condition, typical_time
from oneshot_core.data import OneShotData
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS, suggest_relation
from oneshot_core.phrases import bare_name
from oneshot_core.presentation import labels
from pages.shell.state.examples import examples
from pages.shell.state.session import OWN_DATA, active_source, choose, chosen, kept, showing
from pages.shell.state.settings import DEFAULTS, aged_levels, chosen_level, column_key, setting_key
from pages.shell.widgets.assumptions import dud_controls, known_value_fields, other_parameter_field
from pages.shell.widgets.text import as_markdown

_BOUNDS = {True: "Lower bound", False: "Two-sided"}


def draw_sidebar() -> None:
    st.selectbox("Data set", [*examples(), OWN_DATA], key="data", bind="query-params")
    st.slider(
        "Robustness β",
        0.0,
        1.0,
        DEFAULTS.beta,
        0.01,
        key="beta",
        bind="query-params",
        help="0 is maximum likelihood. Higher values resist outliers and give up a little precision.",
    )
    st.radio(
        "Guard against",
        list(labels.OUTLIER_LABELS),
        format_func=labels.OUTLIER_LABELS.__getitem__,
        key="outliers",
        bind="query-params",
        help="Stray devices is the paper's method. Whole bad groups discounts a group whose count is improbable, "
        "as after a chamber fault, a bad lot or a typing error; β = 0.3 suits it.",
    )
    source = active_source()
    if source:
        _use_condition(source.data)
    left, right = st.columns([2, 3])
    left.number_input(
        "Confidence %",
        value=100 * DEFAULTS.level,
        step=1.0,
        format="%g",
        key="confidence",
        bind="query-params",
    )
    right.selectbox("Quote", list(_BOUNDS), format_func=_BOUNDS.__getitem__, key="quote", bind="query-params")
    with st.expander("Model", expanded=True):
        st.selectbox(
            "Distribution",
            list(DISTRIBUTIONS),
            format_func=lambda name: DISTRIBUTIONS[name].label,
            key="distribution",
            bind="query-params",
        )
        st.toggle(
            "Constant shape",
            key="constant_shape",
            bind="query-params",
            help="The same scatter of log life (σ) at every stress. A known σ or Weibull shape implies it.",
        )
        if source:
            _relations(source.data)
            st.toggle(
                "Extra variation",
                help="For groups that scatter more than chance allows, as when each is from another lot. "
                "It widens every interval and test.",
                **kept(setting_key("extra_variation"), False),
            )
    if source:
        in_use = chosen(setting_key("duds")) is not None or bool(chosen(setting_key("known")))
        with st.expander("Duds and known values", expanded=in_use):
            dud_controls()
            st.caption("Enter what you know from other work. An empty field is estimated.")
            known_value_fields("sidebar")
            other_parameter_field()


def _use_condition(data: OneShotData) -> None:
    for factor in data.factors:
        key = column_key("level", factor.name)
        st.selectbox(
            as_markdown(f"Use: {factor.name}"),
            ["", *aged_levels(factor)],
            format_func=lambda level: level or "The worst level",
            **showing(key, chosen_level(factor) or "", partial(choose, key)),
        )
    fields = [
        (f"Use: {label}", column_key("use", name), value)
        for label, (name, value) in zip(labels.stress_labels(data), mildest_condition(data).items(), strict=True)
    ]
    fields.append(
        (
            labels.with_unit("Mission time", data.time_unit),
            setting_key("time"),
            typical_time(data),
        )
    )
    for label, key, default in fields:
        step = 10.0 ** (math.floor(math.log10(abs(default) or 10)) - 1)
        st.number_input(as_markdown(label), step=step, format="%g", **kept(key, default))


def _relations(data: OneShotData) -> None:
    for name, unit, values in zip(data.stress_names, data.stress_units, data.stresses.T, strict=True):
        key = column_key("relations", name)
        relation = st.selectbox(
            as_markdown(f"Relation for {bare_name(name, unit)}"),
            list(RELATIONS),
            format_func=lambda kind: RELATIONS[kind].label,
            **kept(key, "linear"),
        )
        if relation == "linear" and (suggested := suggest_relation(name, unit, values)):
            label = f"Try {RELATIONS[suggested].label}"
            st.button(
                label,
                key=f"suggest {key}",
                help="This column looks like a temperature.",
                type="tertiary",
                icon=":material/lightbulb:",
                on_click=choose,
                args=(key, suggested),
            )
