"""A saved analysis read again with other roles or counts, as a remedy may ask."""

from dataclasses import replace

from oneshot_core.analysis.exclusions import Exclusion
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError
from oneshot_core.reading.meaning.interpretation import interpret
from oneshot_core.reading.records import LINEAR, ReadOptions


def read_again(source: Source, settings: Settings, changes: ReadOptions) -> tuple[Source, Settings]:
    """Exclusions follow their devices, and settings for columns that no longer count are dropped."""
    options = replace(
        source.options.as_threshold() if changes.is_threshold else source.options,
        scale=source.options.scale if changes.scale == LINEAR else changes.scale,
        stored_at=changes.stored_at or source.options.stored_at,
        steps=source.options.steps if changes.steps is None else changes.steps,
        counts=changes.counts or source.options.counts,
        time_unit=changes.time_unit or source.options.time_unit,
    )
    for column, role in changes.roles:
        options = options.with_role(column, role)
    reading = interpret(source.table, options)
    changed = replace(source, options=options, data=reading.require(), known_reading=reading)
    excluded, reasons = [], dict(settings.exclusion_reasons)
    moved_reasons = []
    for line in settings.excluded:
        if not (lines := Exclusion.of(source, line).lines_in(changed)):
            raise InputError(
                f"The group on line {line} is excluded, but this reading merges it with others. "
                "Analyse the lab's file instead."
            )
        excluded += lines
        moved_reasons += [(each, reasons[line]) for each in lines if line in reasons]
    data = changed.data
    use = {
        name: value
        for name, value in settings.use.items()
        if name in (data.factor_names if isinstance(value, str) else data.stress_names)
    }
    relations = {name: relation for name, relation in settings.model.relations.items() if name in data.stress_names}
    if data.axis.is_stimulus and not source.data.axis.is_stimulus:
        # A mission's reliability and confidence are not those of an all-fire level.
        settings = Settings.opening(data)
    return changed, settings.changed(
        {"excluded": excluded, "exclusion_reasons": moved_reasons, "use": use, "relations": relations}
    )
