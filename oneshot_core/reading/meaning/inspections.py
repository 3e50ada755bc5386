"""What the rows say about groups, whatever their form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from oneshot_core.categories import Category
from oneshot_core.data import Bools, Floats, Ints, distinct_rows
from oneshot_core.reading.meaning.labels import holds_labels
from oneshot_core.reading.values.columns import Column

ASK_COUNTS = "Say whether the same units were inspected again, on the Data page or with --counts."


@dataclass(frozen=True, eq=False)
class Inspections:
    """Each entry is some devices from one `row` of the table at one inspection; a row may give several.

    With `merges`, entries that share a condition, a time and a cohort are one group. `cohort` and `last_good` are given
    if the same units were inspected again. `is_own` marks entries that can lend their row's line to their group.
    """

    row: Ints
    time: Floats
    devices: Floats
    failures: Floats
    merges: bool
    cohort: Ints | None = None
    last_good: Floats | None = None
    is_own: Bools | None = None


def label_codes(column: Column) -> Ints:
    return Category.of(column.name, column.cells).codes


def ways_to_tell_cohorts(keys: Ints, columns: Sequence[Column]) -> Iterator[Ints]:
    """By the conditions alone, and then with each column of repeated labels that could name cohorts."""
    yield keys
    for column in columns:
        if (
            column.role == "ignore"
            and 1 < len(column.counts) < len(column.cells)
            and (holds_labels(column) or column.meaning.kind in {"group", "identifier"})
        ):
            yield distinct_rows(np.column_stack([keys, label_codes(column)]))[1]
