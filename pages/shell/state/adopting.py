"""A table becomes the user's data: as a new reading of the last, or in its place."""

from dataclasses import replace

from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.standard import standard_relations, temperatures_without_unit
from oneshot_core.analysis.times import TIME_UNITS, converted
from oneshot_core.table.data import OneShotData
from pages.shell.state.exclusions import followed_to
from pages.shell.state.session import (
    OWN_DATA,
    Work,
    change_work,
    choose,
    chosen,
    data_key,
    dataset,
    require_source,
    session,
    work,
)
from pages.shell.state.settings import HABITS, held_settings, opening_settings, suited, with_habits

_REPLACED = "replaced work"
# These mean nothing once another column is the time or the stimulus.
_ALONG_THE_AXIS = ("time", "mission_unit", "device_age", "all_fire", "no_fire", "stimulus")
# What a corrected file can take over. Exclusions and the like were judgements on the old rows.
_KINDS = {
    "the question": ("use", "required", "percent", *_ALONG_THE_AXIS),
    "the model": ("distribution", "constant_shape", "relations", "outliers", "duds", "extra_variation"),
    "what is known": ("known", "sources", "acceptance"),
    "the report's fields": tuple(option.name for option in REPORT_OPTIONS),
    "the plan": ("plan",),
    "the bootstrap's options": ("bootstrap_runs", "seed"),
}


def adopt(source: Source, is_new: bool, saved: Settings | None = None) -> None:
    if not is_new:
        _read_again(source)
        return
    before, data = session().works.get(OWN_DATA), source.data
    if saved:
        # Whoever saved it has settled every relation, if only by leaving it linear.
        settled = dict.fromkeys([*standard_relations(data), *temperatures_without_unit(data, {})], "linear")
        settings = suited(saved.changed({"relations": {**settled, **saved.model.relations}}), data)
    elif dataset() == OWN_DATA and work().source is None and not data.axis.is_stimulus:
        # A link has given the model, and asked for the data.
        linked = (*HABITS, "distribution", "constant_shape", "outliers")
        settings = opening_settings(data).changed({name: held_settings().get(name) for name in linked})
    else:
        settings = with_habits(data)
    session().activate(OWN_DATA, Work(source, settings))
    choose(data_key("is saved"), saved is not None)
    # One that had nothing done to it is not worth going back to, as when a file is mended and brought again.
    if before and before.source and (reset_kinds(before) or judgements(before)):
        choose(_REPLACED, before)


def adopt_example(source: Source, name: str) -> None:
    """A changed copy of an example keeps that example's settings."""
    example = session().works[name]
    adopt(source, is_new=True)
    change_work(source=example.source, settings=example.settings)
    _read_again(source)


def _read_again(source: Source) -> None:
    session().activate(OWN_DATA, session().works[OWN_DATA])
    before, settings, data = work().source, held_settings(), source.data
    assert before is not None
    exclusions, old = followed_to(source), before.data
    columns = {*old.stress_names, *old.factor_names}
    # What was entered for a column waits, in case the column gets its role back.
    for name in ("use", "relations"):
        key = data_key(name, old.axis.noun)
        absent = {each: item for each, item in chosen(key, {}).items() if each not in columns}
        choose(key, absent | settings.get(name))
    choose(data_key("along", old.axis.noun, old.time_name), settings)
    along = chosen(data_key("along", data.axis.noun, data.time_name), opening_settings(data))
    if data.axis.noun != old.axis.noun:
        settings = along
    elif data.time_name != old.time_name:
        settings = settings.changed({name: along.get(name) for name in _ALONG_THE_AXIS})
    elif data.time_unit != old.time_unit:
        settings = _in_another_unit(settings, old.time_unit, data.time_unit)
    waiting = {name: chosen(data_key(name, data.axis.noun), {}) for name in ("use", "relations")}
    source = replace(source, saved_note=before.saved_note, credit=before.credit)
    change_work(source=source, settings=suited(settings.changed(waiting | exclusions), data), slips={})


def _in_another_unit(settings: Settings, old: str, new: str) -> Settings:
    """A mission that was given in a unit of its own stays as long. One in the table's unit follows the table."""
    if settings.mission_unit == old or not {old, new} <= set(TIME_UNITS):
        return replace(settings, mission_unit=new)
    times = {name: settings.get(name) for name in ("time", "device_age")}
    return settings.changed({name: time and converted(time, old, new) for name, time in times.items()})


def replaced_work() -> Work | None:
    """What the active data took the place of, until the user has said what to do about it."""
    replaced: Work | None = chosen(_REPLACED) if dataset() == OWN_DATA else None
    return replaced


def reset_kinds(replaced: Work) -> list[str]:
    """The kinds of setting that the user had changed."""
    opening = opening_settings(replaced.source.data if replaced.source else None)
    return [kind for kind, names in _KINDS.items() if any(replaced.settings.get(n) != opening.get(n) for n in names)]


def judgements(replaced: Work) -> dict[str, int]:
    """How many there were of each kind, on the old rows."""
    settings, source = replaced.settings, replaced.source
    assert source is not None
    counts = {
        "edited line": len({edit.line for edit in source.edits}),
        "filter": len(dict(source.options.filters)),
        "exclusion": len(settings.excluded) + len(source.options.skip_lines),
        "set-aside model": len(settings.set_aside),
        "stated test": len(settings.tested_values) + bool(settings.constraints),
    }
    return {noun: count for noun, count in counts.items() if count}


def may_take_over(replaced: Work) -> bool:
    """Never done unasked: a known value that belongs to another product could raise the bound."""
    old, new = replaced.source, work().source
    is_alike = old is not None and new is not None and _scales(old.data) == _scales(new.data)
    return is_alike and bool(reset_kinds(replaced)) and not chosen(data_key("is saved"))


def take_over(replaced: Work) -> None:
    """Whatever has been entered since stays as it is."""
    data, settings = require_source().data, held_settings()
    opening = opening_settings(data)
    untouched = (name for names in _KINDS.values() for name in names if settings.get(name) == opening.get(name))
    change_work(settings=suited(settings.changed({name: replaced.settings.get(name) for name in untouched}), data))
    forget_replaced()


def undo_replacing(replaced: Work) -> None:
    session().activate(OWN_DATA, replaced)
    forget_replaced()


def forget_replaced() -> None:
    choose(_REPLACED, None)


def _scales(data: OneShotData) -> tuple[str, str, dict[str, str]]:
    return data.axis.noun, data.time_unit, dict(zip(data.stress_names, data.stress_units, strict=True))
