"""Questions about a column's role. Each offers every role that the column's cells allow."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Problem, listing, sentence_case
from oneshot_core.reading.meaning.amounts import count_shares
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import Answers, question
from oneshot_core.reading.records import ROLES, Question
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.table.categories import MAX_LEVELS

_MOST_ANSWERS = 40
MOST_VERDICTS = 6
RESULTS = ("outcome", "failures", "passes", "percent_failed", "percent_passed", "fired", "not_fired", "percent_fired")


class Candidate(NamedTuple):
    """A possible answer: a role for one or more columns. `label` replaces the default wording."""

    roles: Mapping[Column, str]
    label: str = ""


def each(columns: Iterable[Column], *roles: str) -> list[Candidate]:
    return [Candidate({column: role}) for column in columns for role in roles]


def fits(column: Column, role: str, table: WorkingTable) -> bool:
    """Whether its cells allow a role, beside the other columns. A few rows may disagree, as slips do."""
    others = {other.role: other for other in table.columns if other.name != column.name}
    tested, side = others.get("devices"), others.get("failures") or others.get("fired")
    if role in others and others[role].chosen and not ROLES[role].is_repeatable:
        return False
    match ROLES[role].holds:
        case "ages":
            return column.mostly(lambda cell: is_number(cell) and not cell.startswith("-"), 0.4)
        case "levels":
            return column.is_numeric
        case "labels":
            return len(column.counts) <= MAX_LEVELS and column.counts.total() == len(column.cells)
        case "verdicts":
            is_few = len(column.levels) == 2 if column.is_numeric else 1 < len(column.counts) <= MOST_VERDICTS
            return column.holds_verdicts or (is_few and not (tested and (side or column.is_numeric)))
        case "shares" if tested and not side:
            found = count_shares(column.changed(role=role), np.nan_to_num(tested.array), in_workbook=False)
            return 2 * sum(isinstance(each, Problem) for each in found) <= len(column.cells)
        case "shares":
            in_range = column.is_numeric and 0 <= min(column.levels) <= max(column.levels) <= 100
            return in_range and not (side or "outcome" in others)
        case "counts" if role == "devices":
            part = side or others.get("passes")
            return column.holds_whole_numbers and not (part and (part.array > column.array).mean() > 0.5)
        case "counts" if role in {"passes", "not_fired"} and tested and side:
            return bool((column.array + side.array == tested.array).mean() > 0.5)
        case "counts":
            is_over = tested and (column.array > tested.array).mean() > 0.5
            return column.holds_verdicts or column.holds_pairs or (column.holds_whole_numbers and not is_over)
    return True


def ask(table: WorkingTable, text: str, candidates: Iterable[Candidate], also: Answers = ()) -> Changes:
    """Ask about the candidates that fit, even if only one does. `also` are answers that give no role."""
    answers = list(also)
    for roles, label in candidates:
        if len(answers) < _MOST_ANSWERS and all(fits(column, role, table) for column, role in roles.items()):
            options = table.options
            for column, role in roles.items():
                if not label or column.role in {"", "ignore"}:
                    yield column.left_open()
                for name in table.long.parts.get(column.name, [column.name]):
                    options = options.with_role(name, role)
            column, role = next(iter(roles.items()))
            answers.append((sentence_case(label or f"{column.label} is {ROLES[role].description}"), options))
    remedy = "Add such a column, or give that role to one (--column)."
    yield question(text, table.options, answers) if answers else Problem(f"{text} {remedy}")


def other_roles(column: Column, table: WorkingTable) -> list[Candidate]:
    """But for those that its name or unit rules out."""
    roles = [role for role in table.options.possible_roles if ROLES[role].holds and role != column.role]
    unit, is_age = column.meaning.unit, column.kind == "time" or column.words & words.EARLIER
    if unit or column.kind == "stress":
        roles = [role for role in roles if ROLES[role].holds not in {"counts", "verdicts"}]
    if column.kind == "stress" or (unit and not is_age):
        roles = [role for role in roles if role != "time"]
    return each([column], *(role for role in roles if is_age or role != "prior_age"))


def ask_about_unused(table: WorkingTable) -> Changes:
    """No column that looks like data is left out on a guess."""
    unused = [column for column in table.columns if column.is_unexplained]
    if not unused:
        return
    # To give one of them the role of failures alone would leave out the failures that are known.
    candidates = [each for c in unused for each in other_roles(c, table) if "failures" not in each.roles.values()]
    tested, known = table.holder("devices"), table.having("failures") or table.having("outcome")
    ways = [c for c in unused if not c.meaning.unit and (fits(c, "failures", table) if tested else c.holds_verdicts)]
    if ways and known and not table.options.is_threshold and not (tested and table.holder("outcome")):
        added = f"Add {listing((column.label for column in ways), most=13)} to the failures"
        candidates.insert(0, Candidate(dict.fromkeys([*known, *ways], "failures"), added))
    names, it = listing((column.label for column in unused), most=13), "it" if len(unused) == 1 else "them"
    ignored = Candidate(dict.fromkeys(unused, "ignore"), f"Ignore {it}")
    text = f"The data in {names} would be left out. What is to be done with {it}?"
    yield from ask(table, text, [*candidates[: _MOST_ANSWERS - 1], ignored])


def offers(table: WorkingTable) -> Iterator[Question]:
    """The other roles of each column whose cells were refused, unless the user or a plain name gave it its role."""
    refused = Counter(problem.column for problem in table.said(Problem))
    for column in table.columns if refused else ():
        is_needed = column.role in {"time", "stimulus", "devices", *RESULTS} and not column.role.startswith("percent")
        is_named = column.kind == column.role and not column.meaning.weak
        slips = len(column.cells) / 2 if is_needed and (is_named or table.options.is_threshold) else 0
        is_too_small = column.role == "devices" and column.holds_whole_numbers and not fits(column, "devices", table)
        is_refused = is_too_small or refused[column.name] > slips
        if is_refused and column.role not in {"", "ignore"} and not (column.chosen or column.is_derived):
            text = f"{column.label} was taken as {ROLES[column.role].description}. If it is not, what is it?"
            found = ask(table, text, other_roles(column, table) + each([column], "ignore"))
            yield from (change for change in found if isinstance(change, Question))
