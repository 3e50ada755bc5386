"""Groups that the user leaves out of the analysis."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oneshot_core.analysis.source import Source
from oneshot_core.data import Floats, OneShotData
from oneshot_core.errors import InputError


def without_lines(data: OneShotData, excluded: tuple[int, ...]) -> OneShotData:
    if not excluded:
        return data
    if unknown := sorted(set(excluded) - set(data.lines.tolist())):
        raise InputError(f"No group starts on line {unknown[0]}, so it cannot be excluded. Check the line number.")
    kept = ~np.isin(data.lines, excluded)
    if not kept.any():
        raise InputError("Every group is excluded. Bring some back.")
    return data.take(kept)


@dataclass(frozen=True)
class Exclusion:
    """A group as it stood when it was left out, so that it can be found again after a filter or an edit.

    A group that is a row is known by its `line`. One formed from a row a device has no lasting first line, and is
    known by its `conditions`: the (column, value) pairs of its time and stresses.
    """

    line: int
    conditions: frozenset[tuple[str, float]] | None

    @classmethod
    def of(cls, source: Source, line: int) -> Self:
        data = source.data
        if not source.row_a_device:
            return cls(line, None)
        group = data.lines.tolist().index(line)
        return cls(line, frozenset((name, float(values[group])) for name, values in _conditions(data).items()))

    def line_in(self, source: Source) -> int | None:
        """The group's first line as the table is read now; None if it has no such group."""
        data, columns = source.data, _conditions(source.data)
        if (self.conditions is not None) != source.row_a_device:
            return None
        if self.conditions is None:
            return self.line if self.line in data.lines else None
        if {name for name, _ in self.conditions} != set(columns):
            return None
        lines = data.lines[np.all([columns[name] == value for name, value in self.conditions], axis=0)]
        return int(lines[0]) if len(lines) else None


def _conditions(data: OneShotData) -> dict[str, Floats]:
    return {data.time_name: data.time} | {name: data.stress(name) for name in data.stress_names}
