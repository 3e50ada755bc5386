"""Groups that the user leaves out of the analysis."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError
from oneshot_core.table.data import OneShotData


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
    known by its `conditions`: the (column, value) pairs of its time, stresses and factors.
    """

    line: int
    conditions: frozenset[tuple[str, Any]] | None
    reason: str = ""

    @classmethod
    def of(cls, source: Source, line: int, reason: str = "") -> Self:
        data = source.data
        if not source.row_a_device:
            return cls(line, None, reason)
        group = data.lines.tolist().index(line)
        ages = {data.time_name: data.time[group]} | ({"": data.histories.earlier_age[group]} if data.histories else {})
        return cls(line, frozenset({**ages, **data.condition(group)}.items()), reason)

    def lines_in(self, source: Source) -> list[int]:
        """Where its devices' groups start as the table is read now. A new factor or stress may have split it."""
        data = source.data
        if (self.conditions is not None) != source.row_a_device:
            return []
        if self.conditions is None:
            return [self.line] if self.line in data.lines else []
        columns: dict[str, NDArray[Any]] = {data.time_name: data.time}
        columns |= {"": data.histories.earlier_age} if data.histories else {}
        columns |= {name: data.stress(name) for name in data.stress_names}
        columns |= {factor.name: np.array(factor.labels, dtype=object) for factor in data.factors}
        if any(name not in columns for name, _ in self.conditions):
            return []
        return list(data.lines[np.all([columns[name] == value for name, value in self.conditions], axis=0)].tolist())
