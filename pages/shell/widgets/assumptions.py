"""The controls for duds, the acceptance record, and known values and ranges."""

from contextlib import suppress
from functools import partial
from typing import Literal

import streamlit as st

from oneshot_core.analysis.typed_values import stated_text, value_or_range
from oneshot_core.basics import InputError, bare_name, sentence_case
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.known import likely_relation, shape_name
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import AUTO, ESTIMATE, SHAPE_NAMES, SIGMA, Model, Stated
from pages.shell.state.session import choose, chosen, data_key, require_source, showing
from pages.shell.state.settings import change_settings, current_relations, opening_settings, setting_key
from pages.shell.widgets.text import as_markdown

_DUD_KINDS = {
    AUTO: "If the table shows them",
    "none": "None",
    ESTIMATE: "Estimate their share",
    "known": "A known share",
}
_FIRST_DUD_RATE = 0.01
_HINTS = {"energy": "0.8, or 0.7 to 1.0", "exponent": "−3, or −4 to −2", "effect": "change in log life per unit"}


def dud_controls() -> None:
    duds = chosen(setting_key("duds"), opening_settings(require_source().data).model.duds)
    values = {AUTO: AUTO, "none": None, ESTIMATE: ESTIMATE, "known": _FIRST_DUD_RATE}
    kind = "none" if duds is None else duds if isinstance(duds, str) else "known"
    st.selectbox(
        "Duds",
        list(_DUD_KINDS),
        format_func=_DUD_KINDS.__getitem__,
        help="Devices that never worked, whatever their age. This is for the estimate. The claim allows for "
        "duds unless their share is known.",
        **showing("dud kind", kind, lambda picked: change_settings({"duds": values[picked]})),
    )
    if kind == "known":
        entry = showing("dud rate", round(100.0 * duds, 12), lambda percent: change_settings({"duds": percent / 100}))
        st.number_input("Share of duds (%)", step=0.1, format="%g", **entry)


def known_value_fields(place: str, width: int | Literal["stretch"] = "stretch") -> None:
    """A field for each stress's acceleration and for the shape, and for any other value that is known already."""
    data, known = require_source().data, chosen(setting_key("known"), {})
    relations = current_relations()
    fields: dict[str, tuple[str, str, dict[str, str]]] = {}
    for name, unit in zip(data.stress_names, data.stress_units, strict=True):
        relation = likely_relation(data, name, relations)
        entry = RELATIONS[relation]
        label = sentence_case(entry.effect.format(bare_name(name, unit)))
        fields[f"{entry.constant}:{name}"] = (label, _HINTS[entry.constant], {name: relation})
    model = Model(distribution=st.session_state["distribution"])
    if place != "sidebar":
        # The shape's field depends on it, and the sidebar keeps it folded away.
        st.selectbox(
            "Distribution",
            list(DISTRIBUTIONS),
            format_func=lambda name: DISTRIBUTIONS[name].label,
            width=width,
            **showing(
                f"{place} distribution", model.distribution, lambda name: change_settings({"distribution": name})
            ),
        )
    if DISTRIBUTIONS[model.distribution].has_shape:
        name = shape_name(model)
        fields[name] = (
            ("Scale of log life, σ", "0.5, or 0.4 to 0.8", {})
            if name == SIGMA
            else ("Weibull shape", "2, or 1 to 5", {})
        )
    fields |= {
        name: (f"Known “{name}”", "", {})
        for name in (*known, *chosen(data_key("other known"), ()))
        if name not in fields
    }
    for name, (label, hint, relation_for) in fields.items():
        stated = known.get(name, "")
        text = stated if isinstance(stated, str) else stated_text(stated, " to ")
        entry_arguments = showing(f"{place} known {name}", text, partial(_set_known, name, relation_for))
        st.text_input(as_markdown(label), placeholder=hint, width=width, **entry_arguments)
        if isinstance(stated, tuple):
            source = chosen(setting_key("sources"), {}).get(name, "")
            entry_arguments = showing(f"{place} source {name}", source, partial(_set_source, name))
            st.text_input("Source of that range", placeholder="for the report", width=width, **entry_arguments)


def acceptance_fields(place: str) -> None:
    key = setting_key("acceptance")
    duds, fired = chosen(key) or (chosen(data_key("acceptance duds"), 0), None)

    def set_record(duds: int, fired: int | None) -> None:
        choose(data_key("acceptance duds"), duds)
        choose(key, (duds, fired) if fired else None)

    left, right = st.columns([3, 2], gap="xsmall", vertical_alignment="bottom")
    left.number_input(
        "New devices fired",
        0,
        value=None,
        help="The acceptance record: devices that were fired when new. They limit how many duds there can be.",
        **showing(f"{place} fired", fired, partial(set_record, duds)),
    )
    right.number_input("Duds found", 0, **showing(f"{place} duds", duds, lambda count: set_record(count, fired)))


def other_parameter_field() -> None:
    """Adds an empty field for a parameter that only has a symbol."""
    key, numbers = data_key("other known"), range(len(require_source().data.stress_names) + 1)
    added = chosen(key, ())
    symbols = [symbol for symbol in ("a0", "c", *(f"b{number}" for number in numbers)) if symbol not in added]
    entry = showing("add known", None, lambda symbol: choose(key, (*added, symbol) if symbol else added))
    st.selectbox("Fix another parameter", symbols, index=None, placeholder="By its symbol", **entry)


def _set_known(name: str, relations: dict[str, str], text: str) -> None:
    """An activation energy means nothing under a linear relation, so entering one chooses Arrhenius.

    Text that is no value stays as it was typed, to be mended.
    """
    value: Stated | str | None = text.strip() or None
    with suppress(InputError):
        value = value_or_range(text)
    replaced = dict.fromkeys(SHAPE_NAMES) if name in SHAPE_NAMES and value is not None else {}
    change_settings({"known": {**replaced, name: value}, "relations": {} if value is None else relations})


def _set_source(name: str, text: str) -> None:
    change_settings({"sources": {name: text.strip() or None}})
