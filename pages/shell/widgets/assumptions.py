"""The controls for duds, the acceptance record, and known values and ranges."""

from functools import partial
from typing import Any, Literal

import streamlit as st

from oneshot_core.analysis.typed_values import stated_text, value_or_range
from oneshot_core.basics import bare_name, quote, sentence_case
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.known import likely_relation, shape_name
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import AUTO, DUD_SYMBOL, ESTIMATE, SHAPE_NAMES, SIGMA, Model
from pages.shell.state.session import choose, chosen, data_key, offering, require_source, showing
from pages.shell.state.settings import change_settings, entry, held_settings, setting_among
from pages.shell.widgets.fields import optional_number
from pages.shell.widgets.text import as_markdown

Width = int | Literal["stretch"]
_DUD_KINDS = {
    AUTO: "If the table shows them",
    "none": "None",
    ESTIMATE: "Estimate their share",
    "known": "A known share",
}
_FIRST_DUD_RATE = 0.01
_HINTS = {"energy": "0.8, or 0.7 to 1.0", "exponent": "−3, or −4 to −2", "effect": "change in log life per unit"}


def distribution_menu(place: str = "", width: Width = "stretch") -> None:
    names = {name: each.label for name, each in DISTRIBUTIONS.items()}
    st.selectbox("Distribution", width=width, **setting_among("distribution", names, place))


def dud_controls() -> None:
    def set_kind(kind: str) -> None:
        change_settings(_duds({"none": None, "known": _FIRST_DUD_RATE}.get(kind, kind)))

    model = held_settings().model
    st.selectbox(
        "Duds",
        help="Devices that never worked, whatever their age. This is for the estimate. The claim allows for "
        "duds unless their share is known.",
        **offering("dud kind", _DUD_KINDS, "known" if model.knows_duds else model.duds or "none", set_kind),
    )
    if model.knows_duds:
        arguments = entry("share of duds", round(100 * model.dud_rate, 12), lambda percent: _duds(percent / 100))
        st.number_input("Share of duds (%)", 0.0, 100.0, step=0.1, format="%g", **arguments)


def _duds(duds: str | float | None) -> dict[str, Any]:
    return {"duds": duds, "known": {DUD_SYMBOL: None}}


def known_value_fields(place: str, width: Width = "stretch") -> None:
    """A field for each stress's acceleration and for the shape, and for any other value that is known already."""
    data, settings = require_source().data, held_settings()
    model, fields = settings.model, dict[str, tuple[str, str, dict[str, str]]]()
    for name, unit in zip(data.stress_names, data.stress_units, strict=True):
        relation = likely_relation(data, name, model.relations)
        constant, effect = RELATIONS[relation].constant, RELATIONS[relation].effect.format(bare_name(name, unit))
        fields[f"{constant}:{name}"] = (sentence_case(effect), _HINTS[constant], {name: relation})
    if place != "sidebar":
        # The shape's field depends on it, and the sidebar keeps it folded away.
        distribution_menu(place, width)
    if DISTRIBUTIONS[model.distribution].has_shape:
        name = shape_name(Model(distribution=model.distribution))
        words = ("Scale of log life, σ", "0.5, or 0.4 to 0.8") if name == SIGMA else ("Weibull shape", "2, or 1 to 5")
        fields[name] = (*words, {})
    others = (*model.known, *chosen(data_key("other known"), ()))
    fields |= {name: (f"Known “{name}”", "", {}) for name in others if name not in fields}
    for name, (label, hint, relation_for) in fields.items():
        stated = model.known.get(name)
        text = "" if stated is None else stated_text(stated, " to ")
        arguments = entry(f"known {quote(name)}", text, partial(known_from, name, relation_for), place)
        st.text_input(as_markdown(label), placeholder=hint, width=width, **arguments)
        if isinstance(stated, tuple):
            arguments = showing(f"{place} source {name}", settings.sources.get(name, ""), partial(_set_source, name))
            st.text_input("Source of that range", placeholder="for the report", width=width, **arguments)


def acceptance_fields(place: str) -> None:
    """Duds that are entered first wait for the number fired."""
    waiting = data_key("acceptance duds")

    def record(duds: Any, fired: Any) -> dict[str, Any]:
        held = held_settings().acceptance or (chosen(waiting, 0), 0)
        duds, fired = held[0] if duds is None else duds, held[1] if fired is None else fired
        if fired:
            require_source().data.with_acceptance(duds, fired)
        choose(waiting, int(duds))
        return {"acceptance": (int(duds), int(fired)) if fired else None}

    duds, fired = held_settings().acceptance or (chosen(waiting, 0), None)
    left, right = st.columns([3, 2], gap="xsmall", vertical_alignment="bottom")
    with left:
        hint = "The whole acceptance record: devices that were fired when new. They limit how many duds there can be."
        optional_number("New devices fired", fired, lambda given: record(None, given or 0), place, help=hint)
    right.number_input("Duds found", 0, **entry("duds found", duds, lambda given: record(given, None), place))


def other_parameter_field() -> None:
    """Adds an empty field for a parameter that only has a symbol."""
    key, numbers = data_key("other known"), range(len(require_source().data.stress_names) + 1)
    added = chosen(key, ())
    symbols = [symbol for symbol in ("a0", "c", *(f"b{number}" for number in numbers)) if symbol not in added]
    menu = offering("add known", symbols, None, lambda symbol: choose(key, (*added, symbol) if symbol else added))
    st.selectbox("Fix another parameter", placeholder="By its symbol", **menu)


def known_from(name: str, relations: dict[str, str], text: str) -> dict[str, Any]:
    """An activation energy means nothing under a linear relation, so entering one chooses Arrhenius."""
    if not text.strip():
        return {"known": {name: None}}
    replaced = dict.fromkeys(SHAPE_NAMES if name in SHAPE_NAMES else ())
    duds = {"duds": None} if name == DUD_SYMBOL else {}
    return {"known": {**replaced, name: value_or_range(text)}, "relations": relations, **duds}


def _set_source(name: str, text: str) -> None:
    change_settings({"sources": {name: text.strip() or None}})
