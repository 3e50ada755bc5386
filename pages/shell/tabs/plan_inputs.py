"""The Plan page's entries. Each writes straight into the request that the saved analysis keeps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from oneshot_core.analysis.plan_entries import nothing_wore_out
from oneshot_core.analysis.plan_request import DEMONSTRATION, FOLLOW_UP, NEW_TEST, PlannedStress, PlanRequest
from oneshot_core.analysis.plans import Planning
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.times import TIME_UNITS
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import Model
from oneshot_core.presentation import labels
from oneshot_core.presentation.plan import stress_columns, time_column
from pages.shell.state.plan import EXAMPLE_STRESSES, current_request, set_source
from pages.shell.state.session import offering, showing
from pages.shell.state.settings import change_settings
from pages.shell.widgets.fields import optional_number, segments
from pages.shell.widgets.text import as_markdown

_KINDS = {NEW_TEST: "New test", FOLLOW_UP: "Follow-up", DEMONSTRATION: "Demonstration"}
_SOURCES = {False: "Typed values", True: "The current fit"}
_EFFECT_LABELS = {"energy": "Activation energy (eV)", "exponent": "Exponent", "effect": "Log life per unit"}


def _changed(**changes: Any) -> dict[str, PlanRequest]:
    """Groups of the user's own outlast every change that leaves their columns alone."""
    request = current_request()
    keeps_columns = len(changes.get("stresses", request.stresses)) == len(request.stresses)
    if not keeps_columns or changes.keys() & {"kind", "from_fit"}:
        changes["own_groups"] = ()
    return {"plan": replace(request, **changes)}


def _change(**changes: Any) -> None:
    change_settings(_changed(**changes))


def _field(label: str, name: str, scale: float = 1.0, whole: bool = False, width: int = 145, **looks: Any) -> None:
    """`scale` turns the request's value into the one shown. A field that cannot be empty goes back to its default."""

    def changes(given: float | None) -> dict[str, PlanRequest]:
        if given is None:
            return _changed(**{name: getattr(PlanRequest(), name)})
        return _changed(**{name: round(given) if whole else given / scale})

    value = getattr(current_request(), name)
    optional_number(label, value and value * scale, changes, "plan", width=width, **looks)


def _stress_field(label: str, stresses: tuple[PlannedStress, ...], place: int, name: str, **looks: Any) -> None:
    changes = partial(_stress_changed, stresses, place, name)
    optional_number(label, getattr(stresses[place], name), changes, f"plan {place}", width=145, **looks)


def _stress_changed(stresses: tuple[PlannedStress, ...], place: int, name: str, value: Any) -> dict[str, PlanRequest]:
    # Several fields can change in one run, so each starts from the latest request.
    latest = current_request().stresses
    now = latest if len(latest) == len(stresses) and latest[place].name == stresses[place].name else stresses
    return _changed(stresses=(*now[:place], replace(now[place], **{name: value}), *now[place + 1 :]))


def _stress_change(stresses: tuple[PlannedStress, ...], place: int, name: str) -> Callable[[Any], None]:
    return lambda value: change_settings(_stress_changed(stresses, place, name, value))


def kind_and_source() -> None:
    request = current_request()
    with st.container(horizontal=True):
        segments("Plan", offering("plan kind", _KINDS, request.kind, _set_kind))
        sources = offering("plan source", _SOURCES, request.from_fit, set_source)
        segments("Planning values", sources, disabled=request.kind == FOLLOW_UP)


def _set_kind(kind: str) -> None:
    set_source(current_request().from_fit or kind == FOLLOW_UP)
    _change(kind=kind)


def typed_values() -> None:
    request = current_request()
    stresses, family = request.stresses, DISTRIBUTIONS[request.model.distribution]
    with st.container(horizontal=True, gap="xsmall"):
        names = {name: each.label for name, each in DISTRIBUTIONS.items()}
        menu = offering("plan distribution", names, request.model.distribution, _set_distribution)
        st.selectbox("Lifetimes", width=145, **menu)
        if family.has_shape:
            _field("Weibull shape" if family.quotes_inverse_sigma else "Scale of log life, σ", "shape")
        menu = offering("plan unit", TIME_UNITS, request.time_unit, lambda unit: _change(time_unit=unit))
        st.selectbox("Unit of time", width=145, **menu)
        st.selectbox("Stresses", width=145, **offering("plan count", [0, 1, 2], len(stresses), _set_stress_count))
        _field(labels.with_unit("Time in service", request.time_unit), "time")
        _field("Reliability to show", "required")
    for place, stress in enumerate(stresses):
        with st.container(horizontal=True, gap="xsmall"):
            st.text_input(
                "Stress",
                width=145,
                **showing(f"plan {place} name", stress.name, _stress_change(stresses, place, "name")),
            )
            names = {name: each.label for name, each in RELATIONS.items()}
            change = _stress_change(stresses, place, "relation")
            st.selectbox("Relation", width=145, **offering(f"plan {place} relation", names, stress.relation, change))
            _stress_field(_EFFECT_LABELS[RELATIONS[stress.relation].constant], stresses, place, "effect")
            _stress_field(f"{stress.name} in use", stresses, place, "use")
    if request.kind != DEMONSTRATION:
        st.markdown("**A guess at life**")
        with st.container(horizontal=True, gap="xsmall"):
            _field("Percent that fail…", "anchor_share", 100)
            _field(labels.with_unit("…by the time", request.time_unit), "anchor_time")
            for place, stress in enumerate(stresses):
                _stress_field(f"…at {stress.name}", stresses, place, "anchor")


def _set_distribution(name: str) -> None:
    """The Weibull's shape is 1/σ, so the number changes with the field's meaning."""
    request = current_request()
    old, new = (DISTRIBUTIONS[each].quotes_inverse_sigma for each in (request.model.distribution, name))
    shape = float(f"{1 / request.shape:.3g}") if request.shape and old != new else request.shape
    _change(model=Model(distribution=name), shape=shape)


def _set_stress_count(count: int) -> None:
    stresses = current_request().stresses
    _change(stresses=(*stresses, *EXAMPLE_STRESSES[len(stresses) :])[:count])


def limits(fitted: Analysis | None) -> None:
    """With a fit, an empty field takes the value of the groups that were tested."""
    request, tested = current_request(), fitted.design.aged if fitted else None
    tops_up = request.kind == FOLLOW_UP and fitted is not None and nothing_wore_out(fitted)
    stresses, unit, demonstrates = request.stresses, request.time_unit, request.kind == DEMONSTRATION or tops_up
    if tested:
        given = {stress.name: stress for stress in stresses}
        stresses, unit = tuple(given.get(name, PlannedStress(name)) for name in tested.stress_names), tested.time_unit
    st.markdown("**The lab's limits**")
    if request.own_groups and request.kind != DEMONSTRATION:
        st.caption("These shape the recommended plan, not the groups that are shown.")
        st.button("Show the recommended plan", on_click=_change, kwargs={"own_groups": ()})
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        for place, stress in enumerate(stresses):
            ends = [f"{end(tested.stress(stress.name)):g}" for end in (min, max)] if tested else ["", "as in use"]
            if not demonstrates:
                _stress_field(f"Lowest {stress.name}", stresses, place, "low", placeholder=ends[0])
            _stress_field(
                f"Aged at {stress.name}" if demonstrates else f"Highest {stress.name}",
                stresses,
                place,
                "high",
                placeholder=ends[1] if tested or demonstrates else "",
            )
        longest = f"{tested.time.max():g}" if tested else "as in service" if demonstrates else ""
        _field(labels.with_unit("Aged for" if demonstrates else "Longest test", unit), "longest", placeholder=longest)
        if demonstrates:
            if not tops_up:
                _field("Most failures allowed", "failures_allowed", whole=True)
            _field("A good reliability", "good", placeholder="optional")
            return
        _field("Devices", "devices", whole=True, placeholder="as needed", disabled=request.budget is not None)
        with st.popover("Budget and more"):
            _field("Budget, in place of devices", "budget", width=260)
            _field("Cost of a device", "device_cost", width=260)
            _field(
                f"Cost of a chamber, a {'week' if unit in TIME_UNITS else 'unit of time'}", "chamber_cost", width=260
            )
            _field("Wanted chance of demonstrating (%)", "wanted_chance", 100, width=260)
            _field("Simulated tests", "runs", whole=True, width=260)


def editor(planning: Planning) -> None:
    """The groups as they were entered, so that a slip can be mended."""
    request, layout = current_request(), planning.values.layout
    plan = planning.recommended if not request.own_groups else None
    rows = np.column_stack([plan.time, plan.devices, plan.stresses]).tolist() if plan else list(request.own_groups)
    names = [time_column(layout), "Devices", *stress_columns(layout)]
    config: dict[str, Any] = {f"c{j}": st.column_config.NumberColumn(name) for j, name in enumerate(names)}
    with st.form("own plan", border=False):
        frame = (
            pd.DataFrame(rows, columns=list(config), dtype=float)
            if len(rows[0]) == len(names)
            else pd.DataFrame(columns=list(config), dtype=float)
        )
        edited = st.data_editor(
            frame,
            column_config=config,
            hide_index=True,
            num_rows="dynamic",
            placeholder="",
            key=f"own groups {hash(str(rows))}",
        )
        use = st.form_submit_button("Use these groups", type="primary")
    groups = edited.dropna(how="all")
    if use and groups.empty:
        st.error("The plan has no groups. Enter some.")
    elif use and (gaps := np.argwhere(groups.isna().to_numpy()).tolist()):
        st.error(as_markdown(f"Group {gaps[0][0] + 1} has nothing under “{names[gaps[0][1]]}”. Fill it in."))
    elif use:
        _change(own_groups=tuple(map(tuple, groups.to_numpy().tolist())))
        st.rerun()
