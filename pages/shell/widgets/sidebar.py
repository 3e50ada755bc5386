"""The controls that every page shares."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.analysis.defaults import mildest_condition, typical_time
from oneshot_core.analysis.options import SETTING_OPTIONS
from oneshot_core.analysis.standard import standard_relations, temperatures_without_unit
from oneshot_core.analysis.times import TIME_UNITS, converted
from oneshot_core.basics.flags import as_written
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import AUTO, BY_GROUP
from oneshot_core.presentation import labels
from oneshot_core.table.data import OneShotData
from pages.shell.state.examples import examples, opening_requirement
from pages.shell.state.session import (
    OWN_DATA,
    active_source,
    choose,
    chosen,
    dataset,
    is_threshold,
    kept,
    require_source,
    showing,
)
from pages.shell.state.settings import (
    DEFAULTS,
    as_confidence,
    chosen_profile,
    column_key,
    current_relations,
    note_shape,
    setting_key,
    shape_switch,
    start_from,
)
from pages.shell.widgets.assumptions import acceptance_fields, dud_controls, known_value_fields, other_parameter_field
from pages.shell.widgets.column_controls import level_controls, relation_controls
from pages.shell.widgets.storage import storage_controls
from pages.shell.widgets.text import as_markdown
from pages.shell.widgets.threshold_sidebar import threshold_controls

_SLIDER_MOVED = "slider moved"
# In seconds. A new chart stays hidden until the browser has rendered all that arrived with it.
_TIME_TO_SHOW_A_CHART = 0.15
_BOUNDS = {True: "Lower bound", False: "Two-sided"}
_STARTS = {True: "The standard model", False: "The paper's model"}


@contextmanager
def sidebar(chart_follows_beta: bool) -> Iterator[DeltaGenerator]:
    """Around a page. Gives the place beside the slider, for what its β buys and costs.

    When the slider has moved, the controls below it already have their values. If the page's chart follows β, they
    are then drawn after it, so that the browser does not redraw them first.
    """
    has_moved = st.session_state.pop(_SLIDER_MOVED, False) and chart_follows_beta and not is_threshold()
    with st.sidebar:
        bargain, below = _data_and_slider(), st.container()
    if not (has_moved or is_threshold()):
        with below:
            _controls()
    try:
        yield bargain
    finally:
        if has_moved:
            time.sleep(_TIME_TO_SHOW_A_CHART)
            with below:
                _controls()


def _data_and_slider() -> DeltaGenerator:
    st.selectbox("Data set", [*examples(), OWN_DATA], key="data", bind="query-params")
    if is_threshold():
        # Streamlit forgets a widget that is not drawn, and the ageing tests' settings must be there on the way back.
        for key in {option.address or "" for option in SETTING_OPTIONS.values()} & set(st.session_state):
            st.session_state[key] = st.session_state[key]
        threshold_controls(require_source().data)
        return st.container()
    st.slider(
        "Robustness β",
        0.0,
        1.0,
        DEFAULTS.beta,
        0.01,
        key="beta",
        bind="query-params",
        help="0 is maximum likelihood. Higher values resist outliers and give up a little precision.",
        on_change=lambda: st.session_state.update({_SLIDER_MOVED: True}),
    )
    return st.container(key="bargain")


def _controls() -> None:
    source = active_source()
    # One container keeps the widgets below in their places. One that moves can drop out of the page address.
    with st.container():
        if source:
            _use_condition(source.data)
            _mission_time(source.data)
    left, right = st.columns([3, 2], gap="xsmall")
    with left:
        if source:
            _required_reliability()
    right.text_input("Confidence", as_confidence(DEFAULTS.confidence), key="confidence", bind="query-params")
    summary = st.container(gap="xxsmall")
    with st.expander("Model"):
        start = st.container()
        st.radio(
            "β guards against",
            list(labels.OUTLIER_LABELS),
            format_func=labels.OUTLIER_LABELS.__getitem__,
            key="outliers",
            bind="query-params",
            help="Stray devices is the paper's method. Whole bad groups discounts a group whose count is improbable, "
            "as after a chamber fault, a bad lot or a typing error; β = 0.3 suits it.",
        )
        st.selectbox(
            "Distribution",
            list(DISTRIBUTIONS),
            format_func=lambda name: DISTRIBUTIONS[name].label,
            key="distribution",
            bind="query-params",
        )
        st.toggle(
            "Constant shape",
            help="The same scatter of log life (σ) at every stress. A known σ or Weibull shape implies it.",
            **shape_switch(),
        )
        note_shape()
        st.selectbox("Intervals", list(_BOUNDS), format_func=_BOUNDS.__getitem__, key="quote", bind="query-params")
        if source:
            with start:
                _starting_model(source.data)
            relation_controls(source.data, current_relations())
            st.toggle(
                "Extra variation",
                help="For groups that scatter more than chance allows, as when each is from another lot. "
                "It widens every interval and test.",
                **kept(setting_key("extra_variation"), False),
            )
    with summary:
        _model_summary(source.data if source else None)
    if source:
        with st.expander("Duds and known values"):
            acceptance_fields("sidebar")
            dud_controls()
            st.caption("Enter a value or a range that you know from other work. An empty field is estimated.")
            known_value_fields("sidebar")
            other_parameter_field()
        storage_controls(source.data)


def _use_condition(data: OneShotData) -> None:
    level_controls(data, "The worst level")
    fields = zip(labels.stress_labels(data), mildest_condition(data).items(), strict=True)
    for label, (name, default) in fields:
        if chosen_profile(name):
            st.text_input(as_markdown(f"Use: {label}"), "The profile under Storage", disabled=True)
        else:
            entry = kept(column_key("use", name), default)
            st.number_input(as_markdown(f"Use: {label}"), step=_step(default), format="%g", **entry)


def _step(value: float) -> float:
    return float(10.0 ** (math.floor(math.log10(abs(value) or 10)) - 1))


def _mission_time(data: OneShotData) -> None:
    """The setting is in the data's unit. Picking another unit keeps the number that is shown."""
    key, unit_key, own = setting_key("time"), setting_key("mission_unit"), data.time_unit
    unit = chosen(unit_key, own) if own in TIME_UNITS else own
    shown = float(f"{converted(chosen(key, typical_time(data)), own, unit):.12g}")

    def set_unit(picked: str) -> None:
        choose(key, converted(st.session_state[key], picked, own))
        choose(unit_key, picked)

    left, right = st.columns([3, 2], gap="xsmall") if own in TIME_UNITS else (st.container(), None)
    label = "Mission time" if right else labels.with_unit("Mission time", own)
    entry = showing(key, shown, lambda given: choose(key, converted(given, unit, own)))
    left.number_input(as_markdown(label), step=_step(typical_time(data)), format="%g", **entry)
    if right:
        right.selectbox("Unit", TIME_UNITS, **showing(unit_key, unit, set_unit))


def _required_reliability() -> None:
    """The session keeps what was typed, so that a slip stays there to be mended."""
    key = setting_key("required")
    value = chosen(key, opening_requirement(dataset()))
    text = value if isinstance(value, str) else "" if value is None else as_written(value)
    st.text_input("Required reliability", placeholder="such as 0.95", **showing(key, text, partial(choose, key)))


def _model_summary(data: OneShotData | None) -> None:
    state, relations = st.session_state, current_relations() if data else {}
    applies = {
        "constant shape": state["constant_shape"],
        "whole groups": state["outliers"] == BY_GROUP,
        "duds": data and chosen(setting_key("duds")) not in {None, AUTO},
        "known values": data and chosen(setting_key("known")),
        "acceptance record": data and chosen(setting_key("acceptance")),
        "extra variation": data and chosen(setting_key("extra_variation")),
    }
    parts = [
        DISTRIBUTIONS[state["distribution"]].label,
        *dict.fromkeys(RELATIONS[relations.get(name, "linear")].label for name in (data.stress_names if data else ())),
        *(name for name in applies if applies[name]),
    ]
    st.caption(" · ".join(parts))


def _starting_model(data: OneShotData) -> None:
    """Neither is ticked once the distribution, the shape or a relation has been changed from both."""
    state, relations = st.session_state, current_relations()
    is_constant, curved = state["constant_shape"], {name: kind for name, kind in relations.items() if kind != "linear"}
    # A temperature whose unit had to be asked for has no relation of its own among the standard ones.
    standard = {name: curved[name] for name in temperatures_without_unit(data, {}) if name in curved}
    matches = {True: is_constant and curved == standard | standard_relations(data), False: not (is_constant or curved)}
    is_lognormal = state["distribution"] == DEFAULTS.model.distribution
    st.radio(
        "Start from",
        list(_STARTS),
        None,
        _STARTS.__getitem__,
        help="The standard model has a constant shape, Arrhenius for a temperature, a power law for humidity, "
        "voltage, current, load or pressure, and duds if the table shows them. The paper's is linear in every stress, "
        "with a shape that varies and no duds.",
        **showing("start from", next((kind for kind in matches if matches[kind] and is_lognormal), None), start_from),
    )
