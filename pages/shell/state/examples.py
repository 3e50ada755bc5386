"""The example tables in data/."""

import tomllib
from functools import cache
from pathlib import Path

from oneshot_core.analysis.source import Source
from oneshot_core.reading import interpret, load_table

_FOLDER = Path(__file__).resolve().parents[3] / "data"


@cache
def examples() -> dict[str, Source]:
    found = {}
    for entry in tomllib.loads((_FOLDER / "examples.toml").read_text(encoding="utf-8"))["example"]:
        table = load_table((_FOLDER / entry["file"]).read_bytes())
        found[entry["name"]] = Source(
            entry["name"], table, interpret(table).require(), is_file=False, credit=entry["credit"]
        )
    return found
