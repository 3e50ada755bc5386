"""What the numbers of one column say about it, beside those of the others. Values are rough, and NaN if missing."""

from typing import NamedTuple

import numpy as np

from oneshot_core.basics.arrays import Floats
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.values.columns import Column

# Half the last digit of a share that was rounded to a whole percent.
_ROUNDING = 0.0051
# In standard errors. Chance gives a rise like this about once in 700 tables.
_CLEAR_RISE = 3.0


class Counts(NamedTuple):
    """`slack` is how far the failures may be out, if they come from rounded shares."""

    tested: Floats
    failed: Floats
    slack: Floats


def counts_beside(column: Column, table: WorkingTable) -> Counts | None:
    """Each row's numbers tested and failed, if the other columns give them."""
    held = {other.role: other for other in table.columns if other.name != column.name and other.is_numeric}
    tested, failed, passed = (held[role].array if role in held else None for role in ("devices", "failures", "passes"))
    if tested is None:
        return None if failed is None or passed is None else Counts(failed + passed, failed, 0 * failed)
    if failed is not None:
        return Counts(tested, failed, 0 * tested)
    if passed is not None:
        return Counts(tested, tested - passed, 0 * tested)
    if share := held.get("percent_failed") or held.get("percent_passed"):
        counts = tested * share.array / (100 if max(share.levels) > 1 else 1)
        slack = np.maximum(0.49, _ROUNDING * tested)
        return Counts(tested, counts if share.role == "percent_failed" else tested - counts, slack)
    return None


def restated_roles(column: Column, table: WorkingTable) -> set[str]:
    """The roles whose numbers the other columns give already, and this one gives again."""
    if (counts := counts_beside(column, table)) is None:
        return set()
    tested, failed, slack = counts
    rows = np.isfinite(column.array + failed) & (tested > 0)
    values, tested, failed, slack = column.array[rows], tested[rows], failed[rows], slack[rows]
    roles = {"devices"} if (values == tested).all() else set()
    for role, share, count in (("failures", "percent_failed", failed), ("passes", "percent_passed", tested - failed)):
        if (np.abs(values - count) <= slack).all():
            roles.add(role)
        if any((np.abs(values / whole - count / tested) <= _ROUNDING).all() for whole in (1, 100)):
            roles.add(share)
    return roles if rows.any() else set()


def is_nearly_a_result(column: Column, table: WorkingTable) -> bool:
    """Whether it is the number failed or passed, but for some slips or a few devices lost."""
    counts = counts_beside(column, table)
    if counts is None or not column.holds_whole_numbers or column.recurs_evenly or len(column.levels) < 3:
        return False
    tested, failed, _ = counts
    leeway = np.minimum(0.15 * tested, np.nanstd(column.array) / 2)
    return any((np.abs(column.array - count) <= leeway).mean() >= 0.75 for count in (failed, tested - failed))


def failures_rise_with(column: Column, table: WorkingTable) -> bool:
    """A score test for trend (Cochran–Armitage) on the column's ranks, less what the time and stresses explain."""
    counts = counts_beside(column, table)
    if counts is None:
        return False
    arrays = [each.array for each in (column, *table.having("time", "stress"))]
    rows = np.isfinite(sum(arrays, counts.failed)) & (counts.tested > 0)
    tested, failed = counts.tested[rows], counts.failed[rows]
    if not 0 < failed.sum() < tested.sum() < 1e100:
        return False
    own, *others = (np.unique(array[rows], return_inverse=True)[1] for array in arrays)
    known, weights = np.column_stack([np.ones(len(own)), *others]), np.sqrt(tested)
    rest = own - known @ np.linalg.lstsq(known * weights[:, None], own * weights)[0]
    share = failed.sum() / tested.sum()
    return bool(rest @ failed > _CLEAR_RISE * np.sqrt(share * (1 - share) * (tested @ rest**2)) + 1e-6)


def proportional(one: Column, other: Column) -> bool:
    """Whether two time columns are the same times in two units, allowing for rounding."""
    pairs = set(zip(one.rough, other.rough, strict=True))
    ratios = [a / b if a and b else 0 for a, b in pairs if a or b]
    return bool(ratios) and one.mirrors(other) and 0 < max(ratios) <= 1.1 * min(ratios)


def could_start_intervals(start: Column, end: Column, table: WorkingTable) -> bool:
    """Whether, at each stress, the rows begin at the age of the inspection before."""
    begins = {level for level in start.levels if level > 0}
    if len(begins) < 2 or not begins <= end.levels or (start.array > end.array)[end.array > 0].any():
        return False
    steps = []
    for rows in table.rows_by("stress", also=table.free("stress")):
        rows = [row for row in rows if end.array[row] > 0]
        ages = np.unique([0, *end.array[rows]])
        steps.append(ages.searchsorted(end.array[rows]) - ages.searchsorted(np.nan_to_num(start.array[rows])))
    # Survivors have a row that begins where it ends, or one that spans the whole test.
    return bool((np.hstack(steps) == 1).mean() >= 0.5 and (np.hstack(steps) > 1).mean() <= 0.2)
