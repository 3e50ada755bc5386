"""Columns of labels: those that are factors, and those that are pooled but kept with the groups."""

import numpy as np

from oneshot_core.categories import MAX_LEVELS, Category, PooledColumn
from oneshot_core.data import Floats, Ints, distinct_rows, sum_by
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.records import Account
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.amounts import UNIT_WORDS
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.numerals import is_error
from oneshot_core.reading.values.units import find_unit

BLANK = "(blank)"
_NEVER_LABELS = {"note", "date", "computed", "failures", "passes", "percent_failed", "percent_passed"}


def holds_labels(column: Column) -> bool:
    """Whether an ignored column could be a lot, a supplier or the like."""
    kind, filled = column.meaning.kind, column.counts.total()
    if column.is_source:
        return False
    if kind in {"category", "identifier"} and column.meaning.tokens & words.CATEGORY:
        return filled > 0
    gives_units = bool(column.meaning.tokens & UNIT_WORDS) and all(map(find_unit, column.counts))
    if kind in _NEVER_LABELS or column.is_numeric or column.has_outcome_words or gives_units:
        return False
    # Text in a few rows only is a remark, and text that hardly repeats names the rows.
    repeats = len(column.counts) < filled if len(column.counts) <= MAX_LEVELS else 3 * len(column.counts) <= filled
    return (
        repeats
        and 5 * filled >= 4 * len(column.cells)
        and not (kind == "identifier" and len(column.counts) > MAX_LEVELS)
    )


def read_factor(column: Column, account: Account) -> Category:
    complaints = {cell: f"{quote(cell)} is an error." for cell in column.counts if is_error(cell)} | {
        "": "The cell is empty."
    }
    column.report({cell: f"{text} Enter its label, or delete the row." for cell, text in complaints.items()}, account)
    category = Category.of(column.name, column.cells)
    if merged := [label for label in column.counts if label not in category.levels]:
        account.notes.append(
            f"In {quote(column.name)}, {quoted(sorted(merged))} {'differs' if len(merged) == 1 else 'differ'} from "
            "another label only by case or spaces, and counted as the same. Rename any that is a level of its own."
        )
    return category


def pooled_column(column: Column, rows: Ints, group: Ints, devices: Floats, failures: Floats) -> PooledColumn | None:
    """`rows`, `group` and the counts have an entry for each row at each inspection that counts."""
    category = Category.of(column.name, [cell or BLANK for cell in column.cells]).take(rows)
    if len(category.present) < 2:
        return None
    first, part = distinct_rows(np.column_stack([group, category.codes]))
    if len(first) == group.max() + 1:
        return PooledColumn(category.take(first), group[first])
    lines = np.array(column.lines, dtype=np.int64)[rows][first]
    return PooledColumn(category.take(first), group[first], sum_by(part, devices), sum_by(part, failures), lines)
