"""The value that the stages of an interpretation pass on.

A stage is a function of a `WorkingTable` that yields what it finds: new or changed columns, and remarks. It changes
nothing itself, and remarks are only ever added, so no stage can undo another's question.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.basics import Floats, Ints, Problem, distinct_rows, quote, quoted
from oneshot_core.reading.layout.wide_tables import LongTable
from oneshot_core.reading.records import Question, ReadOptions, Remark, Table
from oneshot_core.reading.values.column_names import header_meaning
from oneshot_core.reading.values.columns import Change, Changes, Column, Finds, Value, columns_called
from oneshot_core.reading.values.vocabulary import unique_names


@dataclass(frozen=True, eq=False)
class WorkingTable:
    """`file` is the table as the user has it, `long` that with one row a group, and `columns` those as read so far."""

    file: Table
    long: LongTable
    options: ReadOptions
    columns: tuple[Column, ...]
    remarks: tuple[Remark, ...]

    def plus(self, changes: Iterable[Change]) -> Self:
        columns, remarks = {column.name: column for column in self.columns}, list(self.remarks)
        options = self.options
        for change in changes:
            if isinstance(change, Column):
                columns[change.name] = change
            elif isinstance(change, ReadOptions):
                options = change
            else:
                remarks.append(change)
        return replace(self, options=options, columns=tuple(columns.values()), remarks=tuple(remarks))

    def after(self, *stages: Callable[[Self], Iterable[Change]]) -> Self:
        table = self
        for stage in stages:
            table = table.plus(stage(table))
        return table

    def until_blocked(self, *stages: Callable[[Self], Changes]) -> Self:
        table = self
        for stage in stages:
            table = table if table.is_blocked else table.after(stage)
        return table

    def and_value(self, stage: Finds[Value]) -> tuple[Self, Value]:
        """The table after a stage that also returns a value, and that value."""
        changes = []
        while True:
            try:
                changes.append(next(stage))
            except StopIteration as end:
                return self.plus(changes), end.value

    def in_turn(self, rule: Callable[[Column, Self], Changes], columns: Iterable[Column]) -> Changes:
        """A rule for each of these columns, which sees what it found for those before."""
        table = self
        for column in columns:
            changes = list(rule(column, table))
            table = table.plus(changes)
            yield from changes

    def said(self, kind: type[Value]) -> list[Value]:
        return [remark for remark in self.remarks if isinstance(remark, kind)]

    @property
    def is_blocked(self) -> bool:
        return bool(self.said(Problem) or self.said(Question))

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def holder(self, *roles: str) -> Column | None:
        """The first column with the first of these roles that any has."""
        return next((column for role in roles for column in self.having(role)), None)

    def required(self, *roles: str) -> Column:
        column = self.holder(*roles)
        assert column is not None, "An earlier stage asks for it."
        return column

    def free(self, *kinds: str) -> list[Column]:
        """The columns that have no role yet; given kinds, those whose names are of these kinds."""
        return [column for column in self.having("") if not kinds or column.kind in kinds]

    def alike(self, *roles: str, also: Sequence[Column] = ()) -> Ints:
        """For each row, a number that it shares with those that agree in their ages, these roles and these columns."""
        columns = [*self.having("time", "stimulus", "prior_age", *roles), *also]
        return numbered(np.zeros(len(self.columns[0].cells)), *(column.codes for column in columns))

    def count_lines(self) -> int:
        """How many of the file's lines the rows come from."""
        lines = np.array(self.columns[0].lines if self.columns else [], dtype=np.int64)
        return len(np.unique(lines % self.long.stride)) if self.long.stride else len(lines)

    def find(self, name: str) -> Finds[Column | None]:
        matches = columns_called(self.columns, name)
        if len(matches) == 1:
            return matches[0]
        cause = "More than one column is called" if matches else "There is no column"
        yield Problem(f"{cause} {quote(name)}. Choose {quoted((c.name for c in matches or self.columns), 'or')}.")
        return None

    def derived(self, name: str, cells: Sequence[str], source: Column) -> Column:
        """A new column that is worked out from `source`."""
        unique = unique_names([*(column.name for column in self.columns), name])[-1]
        label = f"{quote(name)} from {source.label}"
        return Column(unique, label, cells, source.lines, header_meaning(name), is_derived=True, origin=source.name)


def numbered(*arrays: Floats | Ints) -> Ints:
    """For each row, a number that it shares with the rows that have the same values."""
    return distinct_rows(np.column_stack(arrays))[1]
