"""The one way in which a column's role is doubted: values and arithmetic rule candidates out, and the rest is asked."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from oneshot_core.basics.errors import Problem
from oneshot_core.basics.phrases import sentence_case
from oneshot_core.reading.meaning.arithmetic import counts_beside, restated_roles
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import Answers, question
from oneshot_core.reading.records import ROLES, Question
from oneshot_core.reading.values.amounts import Shares
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.table.categories import MAX_LEVELS

_MOST_ANSWERS = 40
_MOST_VERDICTS = 6
# Roles that a table cannot do without, unless another column takes them over.
_NEEDED = {"time", "devices", "failures", "passes", "outcome"}


class Candidate(NamedTuple):
    """A role for one column, or for several at once. Without a `label`, the roles speak for themselves."""

    roles: Mapping[Column, str]
    label: str = ""


def each(columns: Iterable[Column], *roles: str) -> list[Candidate]:
    return [Candidate({column: role}) for column in columns for role in roles]


def open_roles(column: Column, table: WorkingTable) -> list[Candidate]:
    """The other roles that it could have without displacing a column."""
    taken = {other.role for other in table.columns} - {"stress", "factor"} | {column.role}
    if any(other.name != column.name for other in table.having("start", *RESULT_KINDS)):
        taken |= RESULT_KINDS - {"failures", "passes"}
    return each([column], *(role for role, about in ROLES.items() if about.holds and role not in taken), "ignore")


def fits(column: Column, role: str, table: WorkingTable) -> bool:
    """Whether its cells allow a role, beside the other columns. A few rows may disagree, as slips do."""
    others = {other.role: other for other in table.columns if other.name != column.name}
    about = ROLES[role]
    if role in others and others[role].chosen and not about.is_repeatable:
        return False
    if role in {"passes", "percent_failed", "percent_passed"} and counts_beside(column, table):
        return role in restated_roles(column, table)
    match about.holds:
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
            found = Shares(column.changed(role=role), ".").counts(tested, in_workbook=False)
            return column.is_numeric and 2 * sum(isinstance(each, Problem) for each in found) <= len(column.cells)
        case "counts" if role == "devices":
            part = others.get("failures") or others.get("passes")
            return column.holds_whole_numbers and not (part and (part.array > column.array).mean() > 0.5)
        case "counts":
            is_over = "devices" in others and (column.array > others["devices"].array).mean() > 0.5
            return column.holds_verdicts or (column.holds_whole_numbers and not is_over)
    return True


def settle(table: WorkingTable, text: str, candidates: Sequence[Candidate], may_decide: bool = True) -> Changes:
    """For candidates that the names give: if only one fits, it is taken.

    Without `may_decide` the names are so plain that a misfit is likelier a fault in the cells, so all are asked.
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
    """For candidates that only the user can confirm. `also` are answers that give no role."""
    if (remaining := _fitting(candidates, table)) or also:
        yield from _put(table, text, remaining, also)
    else:
        yield Problem(f"{text} Add such a column, or give that role to one (--column).")


def offers(table: WorkingTable) -> Iterator[Question]:
    """The other roles of each guessed column whose cells were refused, since the guess may be what is wrong."""
    refused = Counter(problem.column for problem in table.said(Problem) if problem.column)
    for column in table.columns:
        if not refused or column.chosen or column.is_derived or column.role in {"", "ignore"}:
            continue
        is_plain = column.role in _NEEDED and column.meaning.roles == (column.role,) and not column.meaning.weak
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
