"""The groups that the user has excluded, followed through filters and edits."""

from collections.abc import Iterable, Mapping

from oneshot_core.analysis.exclusions import Exclusion
from pages.shell.state.session import choose, chosen, data_key, require_source


def excluded_lines() -> tuple[int, ...]:
    """Where the excluded groups start in the table as it is now."""
    source = require_source()
    return tuple(sorted({line for exclusion in _exclusions() for line in exclusion.lines_in(source)}))


def lost_exclusions() -> list[Exclusion]:
    """Those for which the table no longer has a group."""
    return [exclusion for exclusion in _exclusions() if not exclusion.lines_in(require_source())]


def exclusion_reasons() -> tuple[tuple[int, str], ...]:
    source = require_source()
    return tuple((line, each.reason) for each in _exclusions() if each.reason for line in each.lines_in(source))


def exclude(lines: Iterable[int], reason: str) -> None:
    choose(_key(), (*_exclusions(), *(Exclusion.of(require_source(), line, reason.strip()) for line in lines)))


def exclude_only(lines: Iterable[int], reasons: Mapping[int, str]) -> None:
    source = require_source()
    choose(
        _key(), tuple(Exclusion.of(source, each, reasons.get(each, "")) for each in lines if each in source.data.lines)
    )


def _exclusions() -> tuple[Exclusion, ...]:
    return tuple(chosen(_key(), ()))


def _key() -> str:
    """An exclusion means nothing on another sheet."""
    return data_key("excluded", require_source().table.sheet or "")
