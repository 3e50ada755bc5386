"""The groups that the user has excluded, followed through filters and edits."""

from collections.abc import Iterable
from typing import Any

from oneshot_core.analysis.exclusions import Exclusion
from oneshot_core.analysis.source import Source
from pages.shell.state.session import choose, chosen, data_key, require_source
from pages.shell.state.settings import change_settings, held_settings


def excluded_lines() -> tuple[int, ...]:
    return held_settings().excluded


def exclude(lines: Iterable[int], reason: str) -> None:
    reasons = dict(held_settings().exclusion_reasons) | dict.fromkeys(lines, reason.strip())
    change_settings(_changes(dict.fromkeys(excluded_lines(), "") | reasons))


def bring_back() -> None:
    change_settings(_changes({}))


def followed_to(source: Source) -> dict[str, Any]:
    """The settings that exclude the same devices from a new reading of the active table.

    Each exclusion is remembered as it was made, so that it comes back when a filter that hid it is lifted.
    """
    before = require_source()
    reasons = dict.fromkeys(excluded_lines(), "") | dict(held_settings().exclusion_reasons)
    held = [each for each in _held(before) if all(reasons.get(line) == each.reason for line in each.lines_in(before))]
    covered = {line for each in held for line in each.lines_in(before)}
    choose(_key(before), (*held, *(Exclusion.of(before, *pair) for pair in reasons.items() if pair[0] not in covered)))
    return _changes({line: each.reason for each in _held(source) for line in each.lines_in(source)})


def lost_exclusions() -> list[Exclusion]:
    """Those for which the table no longer has a group."""
    source = require_source()
    return [each for each in _held(source) if not each.lines_in(source)]


def forget_lost() -> None:
    choose(_key(require_source()), ())


def _changes(reasons: dict[int, str]) -> dict[str, Any]:
    return {"excluded": tuple(reasons), "exclusion_reasons": tuple(pair for pair in reasons.items() if pair[1])}


def _held(source: Source) -> tuple[Exclusion, ...]:
    return tuple(chosen(_key(source), ()))


def _key(source: Source) -> str:
    """An exclusion means nothing on another sheet."""
    return data_key("excluded", source.table.sheet or "")
