"""The shared settings, read from and written to the session."""

from typing import Any

import streamlit as st

from oneshot_core.data import OneShotData
from oneshot_core.inference.checks import REFERENCE_BETA
from oneshot_core.model.specification import Model
from oneshot_core.presentation.analysis import mildest_condition, typical_time
from oneshot_core.presentation.settings import Settings
from pages.shell.session import choose, chosen, data_key, exclusion_key

DEFAULTS = Settings(one_sided=True)
_REMEDIES: dict[str, dict[str, Any]] = {
    "constant_shape": {"constant_shape": True},
    "likelihood": {"beta": 0.0},
    "exponential": {"distribution": "exponential"},
    "groups": {"outliers": "groups", "beta": REFERENCE_BETA},
}


def current_settings(data: OneShotData) -> Settings:
    """Raises `InputError` for a value that is out of range. The sidebar must have been drawn."""
    state = st.session_state
    relations = {name: chosen(data_key("relation", name), "linear") for name in data.stress_names}
    return Settings(
        beta=round(state["beta"], 12),
        model=Model(
            distribution=state["distribution"],
            constant_shape=state["constant_shape"],
            relations={name: relation for name, relation in relations.items() if relation != "linear"},
            outliers=state["outliers"],
        ),
        use={name: chosen(data_key("use", name), value) for name, value in mildest_condition(data).items()},
        time=chosen(data_key("time", data.time_name), typical_time(data)),
        level=round(state["confidence"] / 100, 14),
        one_sided=state["quote"],
        percent=chosen("percent", DEFAULTS.percent),
        required=chosen(data_key("required")),
        excluded=excluded_lines(data),
        bootstrap_runs=chosen("bootstrap_runs", DEFAULTS.bootstrap_runs),
        seed=chosen("seed", DEFAULTS.seed),
        constraints=chosen(data_key("constraints"), ()),
    )


def restore_settings(data: OneShotData, settings: Settings) -> None:
    """Call this from a callback, with `data` already the active data set."""
    model = settings.model
    set_shared(
        beta=float(settings.beta),
        distribution=model.distribution,
        constant_shape=model.constant_shape,
        outliers=model.outliers,
        confidence=round(settings.level * 100, 12),
        quote=settings.one_sided,
    )
    for name, relation in model.relations.items():
        choose(data_key("relation", name), relation)
    for name, value in settings.use.items():
        choose(data_key("use", name), float(value))
    if settings.time is not None:
        choose(data_key("time", data.time_name), float(settings.time))
    for name in ("percent", "bootstrap_runs", "seed"):
        choose(name, getattr(settings, name))
    for name in ("required", "constraints"):
        choose(data_key(name), getattr(settings, name))
    choose(exclusion_key(), settings.excluded)


def excluded_lines(data: OneShotData) -> tuple[int, ...]:
    """Those that are still in the table, which may have been edited or filtered since."""
    return tuple(line for line in sorted(chosen(exclusion_key(), ())) if line in data.lines)


def set_shared(**values: Any) -> None:
    """Set sidebar widgets that are held in the page address. Call this from a callback."""
    st.session_state.update(values)


def apply_remedy(remedy: str) -> None:
    set_shared(**_REMEDIES[remedy])
