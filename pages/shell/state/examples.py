"""The example tables in data/."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.standard import PAPER
from oneshot_core.reading import ReadOptions, interpret, load_table

_FOLDER = Path(__file__).resolve().parents[3] / "data"


@cache
def _entries() -> list[dict[str, Any]]:
    return list(tomllib.loads((_FOLDER / "examples.toml").read_text(encoding="utf-8"))["example"])


def opening_requirement(name: str) -> float | None:
    return next((entry.get("required") for entry in _entries() if entry["name"] == name), None)


def opens_with_papers_model(name: str) -> bool:
    return any(entry["name"] == name and entry.get("model") == PAPER for entry in _entries())


def known_truth(name: str, settings: Settings) -> float | None:
    """The reliability that an example was simulated with, if the settings ask for just that."""
    truth = next((entry.get("truth") for entry in _entries() if entry["name"] == name), None)
    is_asked = truth and (truth["time"], truth["use"]) == (settings.time, list(settings.use.values()))
    return float(truth["reliability"]) if truth and is_asked else None


@cache
def examples() -> dict[str, Source]:
    found = {}
    for entry in _entries():
        table = load_table((_FOLDER / entry["file"]).read_bytes())
        options = ReadOptions(threshold=entry.get("threshold", False), counts=entry.get("counts"))
        data = interpret(table, options).require()
        found[entry["name"]] = Source(entry["name"], table, data, options, is_file=False, credit=entry["credit"])
    return found
