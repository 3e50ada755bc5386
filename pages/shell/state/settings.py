"""The shared settings, read from and written to the session."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from oneshot_core.analysis.defaults import mildest_condition, typical_time
from oneshot_core.analysis.options import SETTING_OPTIONS, THRESHOLD_OPTIONS
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.standard import PAPER, STANDARD, starting_model
from oneshot_core.analysis.times import TIME_UNITS, roundest
from oneshot_core.analysis.typed_values import stress_in_use, value_or_range
from oneshot_core.basics import InputError, quote
from oneshot_core.basics.flags import Form, Option, share
from oneshot_core.table.categories import Category, label_key
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import StressProfile
from pages.shell.state.examples import opening_requirement, opens_with_papers_model
from pages.shell.state.exclusions import exclude_only, excluded_lines, exclusion_reasons
from pages.shell.state.session import choose, chosen, data_key, dataset, is_threshold, require_source, session

DEFAULTS = Settings(one_sided=True)
_EXCLUSIONS = {"excluded": excluded_lines, "exclusion_reasons": exclusion_reasons}


def setting_key(name: str) -> str:
    """Where the session keeps a setting that the page address does not hold."""
    if is_threshold() and name in THRESHOLD_OPTIONS:
        # A required level means nothing once another column is the stimulus.
        return data_key(name, "stimulus", require_source().data.time_name)
    if not SETTING_OPTIONS[name].per_data_set:
        return name
    # A mission time means nothing once another column is the time.
    return data_key(name, require_source().data.time_name) if name == "time" else data_key(name)


def column_key(name: str, column: str) -> str:
    """The same for one column's part of a setting."""
    return data_key(name, column, "threshold") if is_threshold() else data_key(name, column)


def chosen_level(factor: Category) -> str | None:
    """None asks for the worst, as it does once the table no longer has the level that was chosen."""
    key = label_key(chosen(column_key("level", factor.name)) or "")
    return next((level for level in aged_levels(factor) if label_key(level) == key), None)


def aged_levels(factor: Category) -> list[str]:
    data = require_source().data
    return factor.take((data.is_aged) & ~np.isin(data.lines, excluded_lines())).present


def current_settings() -> Settings:
    """Raises `InputError` for a value that is out of range. The sidebar must have been drawn."""
    data = require_source().data
    opening = opening_settings(data)
    return opening.changed({name: _read(option, data, opening.get(name)) for name, option in _options().items()})


def opening_settings(data: OneShotData) -> Settings:
    if data.axis.is_stimulus:
        return Settings.for_thresholds()
    return replace(DEFAULTS, model=starting_model(data, STANDARD if starts_standard() else PAPER)).changed(
        {
            "use": mildest_condition(data),
            "time": typical_time(data),
            "mission_unit": data.time_unit,
            "required": opening_requirement(dataset()),
        }
    )


def starts_standard() -> bool:
    """Whether the active data set starts from the standard model, or from the paper's."""
    return bool(chosen(data_key("starts standard"), not opens_with_papers_model(dataset())))


def start_from(is_standard: bool) -> None:
    """Go back to the standard model or to the paper's. Call this from a callback."""
    choose(data_key("starts standard"), is_standard)
    for name in require_source().data.stress_names:
        session().chosen.pop(column_key("relations", name), None)
    session().chosen.pop(setting_key("duds"), None)
    change_settings({"constant_shape": is_standard, "distribution": DEFAULTS.model.distribution})


def current_relations() -> dict[str, str]:
    data = require_source().data
    relations: dict[str, str] = _read(SETTING_OPTIONS["relations"], data, opening_settings(data).model.relations)
    return relations


def shape_switch() -> dict[str, Any]:
    """Arguments for the constant shape's switch. The page address holds its value, but each data set has its own."""
    key, state = data_key("constant shape"), st.session_state
    if state.setdefault("shape is for", key if "constant_shape" in st.query_params else None) != key:
        state["constant_shape"], state["shape is for"] = chosen(key, starts_standard()), key
    return {"key": "constant_shape", "bind": "query-params"}


def note_shape() -> None:
    """Call this once the switch has its value."""
    choose(data_key("constant shape"), st.session_state["constant_shape"])


def settings_without_data() -> Settings:
    """β, the confidence and the seed."""
    beta, confidence = (_from_address(SETTING_OPTIONS[name]) for name in ("beta", "confidence"))
    return Settings(beta, confidence=confidence, seed=chosen("seed", DEFAULTS.seed))


def change_settings(values: Mapping[str, Any]) -> None:
    """Call this from a callback, since widgets hold some of the settings."""
    for name, value in values.items():
        if (option := _options().get(name)) is None:
            continue
        if option.address:
            st.session_state[option.address] = as_confidence(value) if name == "confidence" else value
            if name == "constant_shape":
                note_shape()
        elif option.form is Form.BY_COLUMN:
            for column, item in value.items():
                if name == "use":
                    _set_use(column, item)
                else:
                    choose(column_key(name, column), item)
        elif option.form is Form.BY_NAME:
            merged = {**chosen(setting_key(name), {}), **value}
            choose(setting_key(name), {key: item for key, item in merged.items() if item is not None})
        elif name == "excluded":
            exclude_only(value, dict(values.get("exclusion_reasons", ())))
        elif name not in _EXCLUSIONS and (value is not None or name != "time"):
            choose(setting_key(name), value)


def _set_use(column: str, value: str | float | StressProfile) -> None:
    """A profile is kept beside the number, which comes back once it is cleared."""
    if isinstance(value, str):
        choose(column_key("level", column), value)
    elif isinstance(value, StressProfile):
        choose(column_key("log", column), None)
        choose(column_key("log" if value.source else "profile", column), value)
    else:
        choose(column_key("use", column), value)
        choose(column_key("profile", column), "")
        choose(column_key("log", column), None)


def chosen_profile(column: str) -> StressProfile | str | None:
    """A log's profile, or else what was typed, which comes back once the log is removed."""
    profile: StressProfile | str | None = chosen(column_key("log", column)) or chosen(column_key("profile", column))
    return profile


def restore_settings(settings: Settings) -> None:
    """Take over a saved analysis's settings, once its data are the active ones."""
    choose(data_key("starts standard"), False)
    change_settings({name: settings.get(name) for name in _options()})
    show_time_in_roundest_unit()


def show_time_in_roundest_unit() -> None:
    """Unless the settings that were just taken over name a unit."""
    key, own, time = setting_key("mission_unit"), require_source().data.time_unit, chosen(setting_key("time"))
    if chosen(key) not in TIME_UNITS:
        choose(key, roundest(time, own)[1] if time else own)


def as_confidence(confidence: float) -> str:
    return f"{100 * confidence:.12g}"


def _options() -> dict[str, Option]:
    return THRESHOLD_OPTIONS if is_threshold() else SETTING_OPTIONS


def _from_address(option: Option) -> Any:
    value = st.session_state[option.address or ""]
    if option.name == "confidence":
        return _parsed("confidence", value, share)
    # The slider's steps leave rounding errors.
    return round(value, 14) if isinstance(value, float) else value


def _parsed(what: str, entry: Any, parse: Callable[[str], Any]) -> Any:
    """The session keeps some entries as they were typed, so that a slip stays there to be mended."""
    try:
        return parse(entry) if isinstance(entry, str) else entry
    except InputError as error:
        raise InputError(f"Mend the {what}. {error}") from None


def _profile(text: str) -> StressProfile:
    if not isinstance(profile := stress_in_use(text), StressProfile):
        raise InputError("Give each value with its share of the time, as in 10:30%, 25:70%.")
    return profile


def _read(option: Option, data: OneShotData, default: Any) -> Any:
    if option.address:
        return _from_address(option)
    if option.form is Form.BY_COLUMN:
        values = {column: chosen(column_key(option.name, column), default.get(column)) for column in data.stress_names}
        if option.name == "use":
            profiles = {column: chosen_profile(column) for column in data.stress_names}
            values |= {
                name: _parsed(f"profile of {quote(name)}", each, _profile) for name, each in profiles.items() if each
            }
            values |= {factor.name: chosen_level(factor) for factor in data.factors}
        return {column: value for column, value in values.items() if value is not None}
    if option.name in _EXCLUSIONS:
        return _EXCLUSIONS[option.name]()
    value = chosen(setting_key(option.name), default)
    if option.name == "required" and isinstance(value, str):
        return _parsed("required reliability", value, share) if value.strip() else None
    if option.name == "confidence":
        return _parsed("confidence", value, share)
    if option.name == "beta":
        return round(value, 14)
    if option.name == "known":
        return {name: _parsed(f"known {quote(name)}", each, value_or_range) for name, each in value.items()}
    return value
