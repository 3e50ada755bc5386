"""The active data set's settings: what they open with, and the one way to change them."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from oneshot_core.analysis.defaults import mildest_condition, typical_time
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.standard import PAPER, STANDARD, starting_model
from oneshot_core.analysis.times import display_unit
from oneshot_core.basics import InputError
from oneshot_core.table.categories import Category, label_key
from oneshot_core.table.data import OneShotData
from pages.shell.state.examples import examples, opening_requirement, opens_with_papers_model
from pages.shell.state.session import Slip, Work, change_work, offering, require_source, session, showing, work

# How the user likes their answers, whatever the product. A life test that is opened takes these from the last.
HABITS = ("beta", "confidence", "one_sided")
_WITHOUT_DATA = Settings(one_sided=True).changed({"constant_shape": True})


def held_settings() -> Settings:
    """What the widgets show."""
    return work().settings


def require_no_slip() -> None:
    """Results from the last good value would pass for those of the entry on the screen."""
    for slip in work().slips.values():
        raise InputError(slip.message)


def current_settings() -> Settings:
    """What results may be worked out from."""
    require_no_slip()
    return held_settings()


def current_relations() -> Mapping[str, str]:
    return held_settings().model.relations


def opening_settings(data: OneShotData | None) -> Settings:
    if data is None or data.axis.is_stimulus:
        return Settings.opening(data) if data else _WITHOUT_DATA
    question = {"use": mildest_condition(data), "time": typical_time(data), "mission_unit": data.time_unit}
    return Settings.opening(data).changed(question)


def with_habits(data: OneShotData | None) -> Settings:
    """The opening settings, for a data set that is about to become the active one."""
    opening = opening_settings(data)
    earlier = [each for each in session().works.values() if not (each.source and each.source.data.axis.is_stimulus)]
    if not earlier or (data and data.axis.is_stimulus):
        return opening
    return opening.changed({name: earlier[-1].settings.get(name) for name in HABITS})


def open_data(name: str) -> None:
    """Turn to an example or to the user's own data, as they were left."""
    if name in session().works:
        session().activate(name, session().works[name])
        return
    source = examples().get(name)
    session().activate(name, Work(source, with_habits(source.data if source else None)))
    if source and not source.data.axis.is_stimulus:
        start_from(PAPER if opens_with_papers_model(name) else STANDARD)
        change_settings({"required": opening_requirement(name)})


def start_from(name: str) -> None:
    """Go back to the standard model or to the paper's, whose every relation is then settled."""
    data = require_source().data
    start = starting_model(data, name)
    changes = {each: getattr(start, each) for each in ("distribution", "constant_shape", "duds", "relations")}
    if name == PAPER:
        changes["relations"] = dict.fromkeys(data.stress_names, "linear")
    change_work(settings=held_settings().changed(changes))


def suited(settings: Settings, data: OneShotData) -> Settings:
    """With a whole question, and nothing for a column or a level that the table lacks."""
    opening = opening_settings(data)
    relations = {**opening.model.relations, **settings.model.relations}
    use = {**opening.use} | {
        name: value for name, value in settings.use.items() if name in data.stress_names and not isinstance(value, str)
    }
    for factor in data.factors:
        asked = label_key(level) if isinstance(level := settings.use.get(factor.name), str) else None
        for each in aged_levels(factor, data, settings):
            if label_key(each) == asked:
                use[factor.name] = each
    changes = {"use": use, "relations": {name: relations[name] for name in data.stress_names if name in relations}}
    if data.axis.is_stimulus:
        return settings.changed(changes)
    time = settings.time or opening.time
    unit = display_unit(data.time_unit, time, settings.mission_unit).name
    return settings.changed({**changes, "time": time, "mission_unit": unit})


def aged_levels(factor: Category, data: OneShotData, settings: Settings) -> list[str]:
    return factor.take(data.is_aged & ~np.isin(data.lines, settings.excluded)).present


def change_settings(values: Mapping[str, Any]) -> None:
    """Those that are by column or by name keep their other items, and lose one that is given as None."""
    settings, changes = held_settings(), dict(values)
    for name, value in values.items():
        if isinstance(settings.get(name), Mapping):
            changes[name] = {key: item for key, item in {**settings.get(name), **value}.items() if item is not None}
    settings, source = settings.changed(changes), work().source
    change_work(settings=suited(settings, source.data) if source and "excluded" in values else settings)


def attempt(name: str, changes: Callable[[Any], Mapping[str, Any]], entered: Any) -> None:
    """Make the `changes` that an entry stands for, or else keep it as a slip in the field called `name`."""
    slips = {key: slip for key, slip in work().slips.items() if key != name}
    try:
        change_settings(changes(entered))
    except InputError as error:
        slips[name] = Slip(entered, f"Mend the {name}. {error}")
    change_work(slips=slips)


def entry(name: str, value: Any, changes: Callable[[Any], Mapping[str, Any]], place: str = "") -> dict[str, Any]:
    """Arguments for a field. `name` is what a message calls it, and `place` tells apart two that show the same."""
    slip = work().slips.get(name)
    return showing(f"{place} {name}".strip(), slip.entered if slip else value, partial(attempt, name, changes))


def setting(name: str) -> dict[str, Any]:
    """For a widget that holds just one setting, and cannot hold a wrong one."""
    return showing(name, held_settings().get(name), lambda value: change_settings({name: value}))


def setting_among(name: str, options: Iterable[Any], place: str = "") -> dict[str, Any]:
    """The same for a menu."""
    key = f"{place} {name}".strip()
    return offering(key, options, held_settings().get(name), lambda value: change_settings({name: value}))
