"""A whole analysis as one JSON file. docs/file-formats.md describes the format."""

import hashlib
import json
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from oneshot_core.analysis.edits import Edit
from oneshot_core.analysis.plan_request import PlanRequest
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source, as_once_read
from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.basics import InputError
from oneshot_core.model.specification import Model
from oneshot_core.reading import Reading, ReadOptions, Table
from oneshot_core.table.axis import AGE, AXES
from oneshot_core.table.categories import Category, PooledColumn
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import Histories, StressProfile
from oneshot_core.version import __version__

FORMAT, FORMAT_VERSION = "oneshot-analysis", 4
SAVED_NAME = f"{FORMAT}.json"
_SAVED_AS = {"confidence": "level"}
MAX_SAVED_BYTES = 100 * 1024 * 1024
_DAMAGED = "The saved analysis is damaged or was edited by hand ({}). Open another copy, or load the lab's file again."


def is_saved_analysis(name: str, start: bytes) -> bool:
    """Told by the extension, or by the format's name in the file's first bytes."""
    return name.lower().endswith(".json") or f'"{FORMAT}"'.encode() in start[:200]


def save_analysis(source: Source, settings: Settings, results: object = None) -> bytes:
    """The claim of the `results`, if they have one, is recorded."""
    # The groups are stored beside the table, so that results never depend on how a later release reads it.
    data = source.data
    content = {
        "name": source.name,
        "credit": source.credit,
        "settings": {_SAVED_AS.get(name, name): value for name, value in asdict(settings).items()},
        "reading": asdict(source.options),
        "groups": {
            "time": data.time.tolist(),
            "devices": data.devices.tolist(),
            "failures": data.failures.tolist(),
            "stresses": list(zip(data.stress_names, data.stresses.T.tolist(), strict=True)),
            "stress_units": data.stress_units,
            "time_name": data.time_name,
            "time_unit": data.time_unit,
            "lines": data.lines.tolist(),
            "notes": data.notes,
            "quiet_notes": data.quiet_notes,
            "readouts": data.readouts
            and {"cohort": data.readouts.cohort.tolist(), "last_good": data.last_good.tolist()},
            "histories": data.histories and {name: each.tolist() for name, each in vars(data.histories).items()},
            "axis": data.axis.name,
            "counts_confirmed": data.counts_confirmed,
            "lists_each_unit": data.lists_each_unit,
            "factors": [_category_content(factor) for factor in data.factors],
            "pooled_columns": [_pooled_content(column) for column in data.pooled_columns],
        },
        "table": vars(source.table),
        "edits": source.edits,
        "claim": _claim_record(results),
    }
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, "saved_by": __version__}
    text = json.dumps(header | {"checksum": _checksum(content), "analysis": content}, ensure_ascii=False)
    return text.encode(errors="backslashreplace")


def open_analysis(content: bytes) -> tuple[Source, Settings]:
    """Raises `InputError` for a file that is damaged, foreign or from a newer release."""
    if len(content) > MAX_SAVED_BYTES:
        raise InputError(f"The file is larger than {MAX_SAVED_BYTES // 2**20} MB, so it is not a saved analysis.")
    try:
        file = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(_DAMAGED.format("it is not complete JSON")) from None
    if not isinstance(file, dict) or file.get("format") != FORMAT:
        raise InputError(
            "This JSON file is not a saved OneShot analysis. Choose one saved from the Report page, or a table."
        )
    version = file.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"This analysis was saved by a newer OneShot (format {version}; this one reads up to {FORMAT_VERSION}). "
            "Upgrade OneShot to open it."
        )
    if not isinstance(version, int) or version < 1 or file.get("checksum") != _checksum(file.get("analysis")):
        raise InputError(_DAMAGED.format("its checksum or version does not match"))
    try:
        analysis = file["analysis"]
        for migrate in (_from_format_1, _from_format_2, _from_format_3)[version - 1 :]:
            analysis = migrate(analysis)
        source, settings = _restore(analysis)
        return replace(source, saved_note=_saved_note(file["saved_by"], analysis["claim"])), settings
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(_DAMAGED.format("a part is missing or invalid")) from None


def _from_format_1(content: dict[str, Any]) -> dict[str, Any]:
    """Settings that format 1 lacks take their defaults, which are what its release did."""
    groups = content["groups"]
    quiet = [note for note in groups["notes"] if note.startswith("Only the rows where ")]
    added = {"quiet_notes": quiet, "factors": [], "pooled_columns": None, "readouts": None, "counts_confirmed": False}
    return content | {"groups": groups | added}


def _from_format_2(content: dict[str, Any]) -> dict[str, Any]:
    """Its release kept no record of edited cells."""
    return content | {"edits": []}


def _from_format_3(content: dict[str, Any]) -> dict[str, Any]:
    """Its release had two ways to make a claim, and did not record the result."""
    settings = {name: value for name, value in content["settings"].items() if name != "claim_rule"}
    return content | {"claim": None, "settings": settings}


def _claim_record(results: object) -> dict[str, float | None] | None:
    """The figures that could be signed, by name. One that is not finite is None."""
    if isinstance(results, ThresholdAnalysis):
        figures = {f"{level.kind} level": level.claim for level in results.levels}
    elif isinstance(results, Analysis) and results.claim:
        figures = {"reliability" if results.settings.time else "B-life": results.claim.lower_bound}
        figures |= {"service life": life.lower_bound} if (life := results.service_life_claim) else {}
    else:
        return None
    return {name: value if np.isfinite(value) else None for name, value in figures.items()}


def _saved_note(release: str, record: dict[str, float | None] | None) -> str:
    if release == __version__:
        return ""
    figures = ", ".join(f"{name} {value:.6g}" for name, value in (record or {}).items() if value is not None)
    then = f"that release gave: {figures}" if figures else "that release may have given another"
    return f"This analysis was saved by OneShot {release}. Its claim is worked out anew; {then}."


def _category_content(category: Category) -> dict[str, Any]:
    return {"name": category.name, "levels": category.levels, "codes": category.codes.tolist()}


def _pooled_content(column: PooledColumn) -> dict[str, Any]:
    arrays = {name: values for name, values in vars(column).items() if isinstance(values, np.ndarray)}
    return {
        "category": _category_content(column.category),
        **{name: values.tolist() for name, values in arrays.items()},
    }


def _category(content: dict[str, Any]) -> Category:
    return Category(content["name"], tuple(content["levels"]), np.array(content["codes"], dtype=np.int64))


def _pooled(content: dict[str, Any]) -> PooledColumn:
    arrays = {name: np.array(values) for name, values in content.items() if name != "category"}
    return PooledColumn(_category(content["category"]), **arrays)


def _with_what_the_table_shows(data: OneShotData, reading: Reading) -> OneShotData:
    """Format 1 kept labels in the table alone, and took every row for different devices."""
    again = reading.data
    if again is not None and again.readouts:
        note = (
            "This analysis was saved with each row as different devices, but its table shows repeated inspections of "
            "the same units, so its results are wrong. "
            f"Say so on the Data page (--counts {reading.counts})."
        )
        return replace(data, notes=(*data.notes, note))
    return (
        replace(data, pooled_columns=again.pooled_columns)
        if again is not None and again.digest == data.digest
        else data
    )


def _restore(content: dict[str, Any]) -> tuple[Source, Settings]:
    groups, settings = dict(content["groups"]), _frozen(content["settings"])
    quiet_notes = tuple(groups.pop("quiet_notes"))
    groups["stresses"] = dict(groups["stresses"])
    factors, pooled = tuple(map(_category, groups.pop("factors"))), groups.pop("pooled_columns")
    readouts, confirmed = groups.pop("readouts"), bool(groups.pop("counts_confirmed"))
    lists_each_unit, histories = groups.pop("lists_each_unit", None), groups.pop("histories", None)
    axis, time = AXES[groups.pop("axis", AGE.name)], np.array(groups["time"], dtype=float)
    # The columns alone are taken for ages, which a stimulus need not be fit for.
    groups["time"] = np.ones(len(time))
    data = replace(
        OneShotData.from_columns(**groups),
        time=time,
        axis=axis,
        quiet_notes=quiet_notes,
        factors=factors,
        counts_confirmed=confirmed,
    )
    if readouts:
        data = data.with_readouts(
            np.array(readouts["last_good"], dtype=float), np.array(readouts["cohort"], dtype=np.int64)
        )
    if histories:
        data = replace(data, histories=Histories(**{name: np.array(each, float) for name, each in histories.items()}))
    table, options = Table(**_frozen(content["table"])), ReadOptions(**_frozen(content["reading"]))
    options, reading = as_once_read(table, options, data)
    if lists_each_unit is None:
        lists_each_unit = reading.data is not None and reading.data.lists_each_unit
    data = replace(data, lists_each_unit=bool(lists_each_unit))
    data = (
        _with_what_the_table_shows(data, reading)
        if pooled is None
        else replace(data, pooled_columns=tuple(map(_pooled, pooled)))
    )
    edits = tuple(Edit(*edit) for edit in content["edits"])
    source = Source(
        str(content["name"]),
        table,
        data,
        options,
        is_file=False,
        credit=str(content["credit"]),
        edits=edits,
        known_reading=reading,
    )
    settings |= {name: settings.pop(key) for name, key in _SAVED_AS.items()}
    settings["use"] = {
        name: StressProfile(**value) if isinstance(value, dict) else value for name, value in settings["use"].items()
    }
    plan = settings.get("plan") and PlanRequest.restored(settings["plan"])
    return source, Settings(**(settings | {"model": Model(**settings["model"]), "plan": plan}))


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
