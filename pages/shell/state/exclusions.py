"""The groups that the user has excluded, followed through filters and edits."""

from collections.abc import Iterable

from oneshot_core.analysis.exclusions import Exclusion
from pages.shell.state.session import choose, chosen, data_key, require_source


def excluded_lines() -> tuple[int, ...]:
    """Where the excluded groups start in the table as it is now."""
    source = require_source()
    return tuple(sorted({line for exclusion in _exclusions() for line in exclusion.lines_in(source)}))


def lost_exclusions() -> list[Exclusion]:
    """Those for which the table no longer has a group."""
    return [exclusion for exclusion in _exclusions() if not exclusion.lines_in(require_source())]


def exclude(*lines: int) -> None:
    choose(_key(), (*_exclusions(), *(Exclusion.of(require_source(), line) for line in lines)))


def exclude_only(lines: Iterable[int]) -> None:
    source = require_source()
    choose(_key(), tuple(Exclusion.of(source, line) for line in lines if line in source.data.lines))


def _exclusions() -> tuple[Exclusion, ...]:
    return tuple(chosen(_key(), ()))


def _key() -> str:
    """An exclusion means nothing on another sheet."""
    return data_key("excluded", require_source().table.sheet or "")
