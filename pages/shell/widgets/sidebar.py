"""The controls that every page shares."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.analysis.defaults import mildest_condition, typical_time
from oneshot_core.analysis.standard import PAPER, STANDARD, standard_relations, temperatures_without_unit
from oneshot_core.analysis.times import TIME_UNITS, converted
from oneshot_core.basics import quote
from oneshot_core.basics.flags import as_written, share
from oneshot_core.model.distributions import DISTRIBUTIONS, THRESHOLD_NAMES
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import BY_GROUP, SHAPE_NAMES, Model
from oneshot_core.presentation import labels
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import StressProfile
from pages.shell.state.address import as_confidence
from pages.shell.state.examples import examples
from pages.shell.state.reloading import forget, hours_kept
from pages.shell.state.session import (
    OWN_DATA,
    active_source,
    dataset,
    is_threshold,
    offering,
    session,
    showing,
)
from pages.shell.state.settings import (
    attempt,
    change_settings,
    entry,
    held_settings,
    open_data,
    setting,
    setting_among,
    start_from,
)
from pages.shell.widgets import fields
from pages.shell.widgets.assumptions import (
    acceptance_fields,
    distribution_menu,
    dud_controls,
    known_value_fields,
    other_parameter_field,
)
from pages.shell.widgets.column_controls import level_controls, relation_controls
from pages.shell.widgets.storage import storage_controls
from pages.shell.widgets.text import as_markdown

_SLIDER_MOVED = "slider moved"
# In seconds. A new chart stays hidden until the browser has rendered all that arrived with it.
_TIME_TO_SHOW_A_CHART = 0.15
_BOUNDS = {True: "Lower bound", False: "Two-sided"}
_STARTS = {STANDARD: "The standard model", PAPER: "The paper's model"}


@contextmanager
def sidebar(chart_follows_beta: bool) -> Iterator[DeltaGenerator]:
    """Around a page. Gives the place beside the slider, for what its β buys and costs.

    When the slider has moved and the page's chart follows β, the controls below the slider are drawn after that
    chart, so that the browser does not redraw them first.
    """
    has_moved = st.session_state.pop(_SLIDER_MOVED, False) and chart_follows_beta
    with st.sidebar:
        st.selectbox("Data set", **offering("data", [*examples(), OWN_DATA], dataset(), open_data))
        _slider()
        bargain, below = st.container(key=None if is_threshold() else "bargain"), st.container()
    if not has_moved:
        _controls(below)
    try:
        yield bargain
    finally:
        if has_moved:
            time.sleep(_TIME_TO_SHOW_A_CHART)
            _controls(below)


def _slider() -> None:
    def moved(beta: float) -> None:
        # The slider's steps leave rounding errors.
        change_settings({"beta": round(beta, 14)})
        st.session_state[_SLIDER_MOVED] = True

    hint = "0 is maximum likelihood. Higher values resist outliers and give up a little precision."
    st.slider("Robustness β", 0.0, 1.0, step=0.01, help=hint, **showing("beta", float(held_settings().beta), moved))


def _controls(place: DeltaGenerator) -> None:
    source = active_source()
    with place:
        if source and is_threshold():
            _for_a_threshold_test(source.data)
        else:
            _for_a_life_test(source.data if source else None)
        if session().own or st.session_state.get("draft"):
            _forgetting()


def _for_a_life_test(data: OneShotData | None) -> None:
    # One container keeps the widgets below in their places.
    with st.container():
        if data:
            _use_condition(data)
            _mission_time(data)
    _reliability_and_confidence("Required reliability", [3, 2])
    st.caption(_model_summary(data))
    with st.expander("Model"):
        if data:
            _starting_model(data)
        st.radio(
            "β guards against",
            help="Stray devices is the paper's method. Whole bad groups discounts a group whose count is improbable, "
            "as after a chamber fault, a bad lot or a typing error; β = 0.3 suits it.",
            **setting_among("outliers", labels.OUTLIER_LABELS),
        )
        distribution_menu()
        st.toggle(
            "Constant shape",
            help="The same scatter of log life (σ) at every stress. A known σ or Weibull shape implies it.",
            disabled=bool(held_settings().model.known.keys() & SHAPE_NAMES),
            **setting("constant_shape"),
        )
        st.selectbox("Intervals", **setting_among("one_sided", _BOUNDS))
        if data:
            relation_controls(data)
            st.toggle(
                "Extra variation",
                help="For groups that scatter more than chance allows, as when each is from another lot. "
                "It widens every interval and test.",
                **setting("extra_variation"),
            )
    if data:
        with st.expander("Duds and known values"):
            acceptance_fields("sidebar")
            dud_controls()
            st.caption("Enter a value or a range that you know from other work. An empty field is estimated.")
            known_value_fields("sidebar")
            other_parameter_field()
        storage_controls(data)


def _for_a_threshold_test(data: OneShotData) -> None:
    def level(label: str, name: str) -> None:
        label, value = labels.with_unit(label, data.time_unit), held_settings().get(name)
        fields.optional_number(label, value, lambda given: {name: given}, placeholder="optional")

    level("Required all-fire level", "all_fire")
    level("Required no-fire level", "no_fire")
    _reliability_and_confidence("Reliability", [1, 1])
    with st.container():
        level_controls(data, "The worst")
        for name, label in zip(data.stress_names, labels.stress_labels(data), strict=True):
            value: Any = held_settings().use.get(name)
            fields.optional_number(f"Use: {label}", value, partial(_in_use, name), placeholder="The worst tested")
    level("Chance of firing at", "stimulus")
    with st.expander("Model"):
        st.selectbox(
            "Distribution",
            help="For the estimates and the model's own bounds. The claim weighs both.",
            **setting_among("distribution", {name: word.capitalize() for name, word in THRESHOLD_NAMES.items()}),
        )
        relation_controls(data)
        st.caption(f"The scale is {data.axis.name}. Change it on the Data page.")


def _in_use(name: str, value: float | None) -> dict[str, Any]:
    return {"use": {name: value}}


def _use_condition(data: OneShotData) -> None:
    level_controls(data, "The worst level")
    for label, (name, mildest) in zip(labels.stress_labels(data), mildest_condition(data).items(), strict=True):
        if isinstance(value := held_settings().use[name], StressProfile):
            st.text_input(as_markdown(f"Use: {label}"), "The profile under Storage", disabled=True)
        else:
            arguments = entry(f"use of {quote(name)}", float(value), partial(_in_use, name))
            st.number_input(as_markdown(f"Use: {label}"), step=_step(mildest), format="%g", **arguments)


def _step(value: float) -> float:
    return float(10.0 ** (math.floor(math.log10(abs(value) or 10)) - 1))


def _mission_time(data: OneShotData) -> None:
    """Picking another unit keeps the number that is shown."""
    own = data.time_unit

    def in_unit(unit: str) -> dict[str, Any]:
        return {"time": converted(fields.as_typed(held_settings().get("time")), unit, own), "mission_unit": unit}

    left, right = st.columns([3, 2], gap="xsmall") if own in TIME_UNITS else (st.container(), None)
    label = "Mission time" if right else labels.with_unit("Mission time", own)
    typed = fields.as_typed(held_settings().get("time"))
    arguments = entry("mission time", typed, lambda given: {"time": fields.as_held(given)})
    left.number_input(as_markdown(label), step=_step(typical_time(data)), format="%g", **arguments)
    if right:
        right.selectbox(
            "Unit", **offering("unit", TIME_UNITS, fields.mission_unit(), partial(attempt, "unit", in_unit))
        )


def _reliability_and_confidence(label: str, widths: list[int]) -> None:
    def required(text: str) -> dict[str, Any]:
        return {"required": share(text) if text.strip() or is_threshold() else None}

    settings, (left, right) = held_settings(), st.columns(widths, gap="xsmall")
    if active_source():
        text = "" if settings.required is None else as_written(settings.required)
        left.text_input(label, placeholder="such as 0.95", **entry(label.lower(), text, required))
    text = as_confidence(settings.confidence)
    right.text_input("Confidence", **entry("confidence", text, lambda given: {"confidence": share(given)}))


def _model_summary(data: OneShotData | None) -> str:
    settings, model = held_settings(), held_settings().model
    applies = {
        "constant shape": model.constant_shape,
        "whole groups": model.outliers == BY_GROUP,
        "duds": model.names_duds,
        "known values": model.known,
        "acceptance record": settings.acceptance,
        "extra variation": model.extra_variation,
    }
    relations = dict.fromkeys(RELATIONS[model.relation(name)].label for name in (data.stress_names if data else ()))
    return " · ".join([DISTRIBUTIONS[model.distribution].label, *relations, *filter(applies.get, applies)])


def _starting_model(data: OneShotData) -> None:
    """Neither is ticked once the distribution, the shape or a relation has been changed from both."""
    model = held_settings().model
    is_constant, curved = (
        model.constant_shape,
        {name: kind for name, kind in model.relations.items() if kind != "linear"},
    )
    # A temperature whose unit had to be asked for has no relation of its own among the standard ones.
    standard = {name: curved[name] for name in temperatures_without_unit(data, {}) if name in curved}
    matches = {
        STANDARD: is_constant and curved == standard | standard_relations(data),
        PAPER: not (is_constant or curved),
    }
    start = next(filter(matches.get, matches), None) if model.distribution == Model().distribution else None
    st.radio(
        "Start from",
        help="The standard model has a constant shape, Arrhenius for a temperature, a power law for humidity, "
        "voltage, current, load or pressure, and duds if the table shows them. The paper's is linear in every stress, "
        "with a shape that varies and no duds.",
        **offering("start from", _STARTS, start, start_from),
    )


def _forgetting() -> None:
    with st.popover("Forget my data", type="tertiary", icon=":material/delete:"):
        st.markdown(
            f"The server keeps this tab's work for {hours_kept():g} h after its last use, so that a reload loses "
            "nothing. To carry on later, first download the saved analysis on the Report page."
        )
        st.button("Forget it all now", type="primary", on_click=forget)
