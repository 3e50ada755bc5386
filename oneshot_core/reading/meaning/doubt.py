"""Doubt about a column's role: its values and the arithmetic between columns rule roles out, and the rest is asked."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, Problem, sentence_case
from oneshot_core.reading.meaning.amounts import Shares
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import Answers, question
from oneshot_core.reading.records import ROLES, Note, Question
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.table.categories import MAX_LEVELS

_MOST_ANSWERS = 40
_MOST_VERDICTS = 6
# Roles that a table cannot do without, unless another column takes them over.
_NEEDED = {"time", "devices", "failures", "passes", "outcome", "stimulus", "fired", "not_fired"}
# Half the last digit of a share that was rounded to a whole percent.
_ROUNDING = 0.0051
# In standard errors. Chance gives a rise like this about once in 700 tables.
_CLEAR_RISE = 3.0


class Candidate(NamedTuple):
    """A possible answer: a role for one or more columns. `label` replaces the default wording."""

    roles: Mapping[Column, str]
    label: str = ""


def each(columns: Iterable[Column], *roles: str) -> list[Candidate]:
    return [Candidate({column: role}) for column in columns for role in roles]


def open_roles(column: Column, table: WorkingTable) -> list[Candidate]:
    """The other roles that a column could have, leaving out those that are taken."""
    taken = {other.role for other in table.columns} - {"stress", "factor"} | {column.role}
    if any(other.name != column.name for other in table.having("start", *RESULT_KINDS)):
        taken |= RESULT_KINDS - {"failures", "passes"}
    possible = (role for role in table.options.possible_roles if ROLES[role].holds and role not in taken)
    return each([column], *possible, "ignore")


def fits(column: Column, role: str, table: WorkingTable) -> bool:
    """Whether its cells allow a role, beside the other columns. A few rows may disagree, as slips do."""
    others = {other.role: other for other in table.columns if other.name != column.name}
    about = ROLES[role]
    if role in others and others[role].chosen and not about.is_repeatable:
        return False
    if role in {"passes", "percent_failed", "percent_passed"} and counts_beside(column, table):
        return role in restated_roles(column, table)
    match "ages" if role == "prior_age" else about.holds:
        case "ages":
            return column.mostly(lambda cell: is_number(cell) and not cell.startswith("-"), 0.4)
        case "levels":
            return column.is_numeric
        case "labels":
            return len(column.counts) <= MAX_LEVELS and column.counts.total() == len(column.cells)
        case "verdicts":
            is_few = len(column.counts) <= _MOST_VERDICTS
            if column.is_numeric:
                is_few = len(column.levels) == 2 and "devices" not in others
            return column.holds_verdicts or (is_few and not counts_beside(column, table))
        case "shares":
            tested = np.nan_to_num(others["devices"].array) if "devices" in others else np.zeros(len(column.cells))
            found = Shares(column.changed(role=role)).counts(tested, in_workbook=False)
            return column.is_numeric and 2 * sum(isinstance(each, Problem) for each in found) <= len(column.cells)
        case "counts" if role == "devices":
            part = others.get("failures") or others.get("passes")
            return column.holds_whole_numbers and not (part and (part.array > column.array).mean() > 0.5)
        case "counts":
            is_over = "devices" in others and (column.array > others["devices"].array).mean() > 0.5
            is_pair = role in {"fired", "not_fired"} and column.holds_pairs
            return column.holds_verdicts or is_pair or (column.holds_whole_numbers and not is_over)
    return True


def settle(table: WorkingTable, text: str, candidates: Sequence[Candidate], may_decide: bool = True) -> Changes:
    """Take the one candidate that fits the cells, or ask which is meant.

    Without `may_decide` it always asks: under a plain name, cells that do not fit are likelier a fault.
    """
    remaining = _fitting(candidates, table)
    if not remaining or (len(remaining) == 1 and not may_decide):
        remaining = list(candidates)
    if len(remaining) > 1:
        yield from _put(table, text, remaining)
    else:
        ((column, role),) = remaining[0].roles.items()
        yield column.given(role, f"Beside the other columns it must be {ROLES[role].description}.")


def ask(table: WorkingTable, text: str, candidates: Iterable[Candidate], also: Answers = ()) -> Changes:
    """Ask about the candidates that fit, even if only one does. `also` are answers that give no role."""
    if (remaining := _fitting(candidates, table)) or also:
        yield from _put(table, text, remaining, also)
    else:
        yield Problem(f"{text} Add such a column, or give that role to one (--column).")


def offers(table: WorkingTable) -> Iterator[Question]:
    """The other roles of each guessed column that a note doubts or whose cells were refused."""
    yield from (note.offer for note in table.said(Note) if note.offer)
    refused = Counter(problem.column for problem in table.said(Problem) if problem.column)
    for column in table.columns:
        if not refused or column.chosen or column.is_derived or column.role in {"", "ignore"}:
            continue
        is_named = column.meaning.roles == (column.role,) and not column.meaning.weak
        is_plain = column.role in _NEEDED and (is_named or table.options.is_threshold)
        is_too_small = column.role == "devices" and column.holds_whole_numbers and not fits(column, "devices", table)
        if is_too_small or refused[column.name] > (len(column.cells) / 2 if is_plain else 0):
            text = f"{column.label} was taken as {ROLES[column.role].description}. If it is not, what is it?"
            yield from (found for found in ask(table, text, open_roles(column, table)) if isinstance(found, Question))


def _fitting(candidates: Iterable[Candidate], table: WorkingTable) -> list[Candidate]:
    return [each for each in candidates if all(fits(column, role, table) for column, role in each.roles.items())]


def _put(table: WorkingTable, text: str, candidates: Sequence[Candidate], also: Answers = ()) -> Changes:
    answers = list(also)
    for roles, label in candidates[:_MOST_ANSWERS]:
        options = table.options
        for column, role in roles.items():
            yield column.left_open()
            for name in table.long.parts.get(column.name, [column.name]):
                options = options.with_role(name, role)
        spoken = " and ".join(f"{column.label} is {ROLES[role].description}" for column, role in roles.items())
        answers.append((sentence_case(label or spoken), options))
    yield question(text, table.options, answers)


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
    """The roles, such as "passes", whose values follow from the other columns and match this one."""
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
