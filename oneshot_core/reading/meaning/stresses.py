"""Sorting the remaining columns into stresses and columns to ignore."""

import re
from itertools import pairwise

from oneshot_core.basics.errors import Problem
from oneshot_core.basics.phrases import quote, quoted
from oneshot_core.reading.meaning.arithmetic import failures_rise_with, is_nearly_a_result, proportional, restated_roles
from oneshot_core.reading.meaning.doubt import Candidate, ask, each, open_roles
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import ROLES, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.numerals import is_error
from oneshot_core.reading.values.units import AGE_DIMENSIONS
from oneshot_core.table.data import MAX_STRESSES

_HARMLESS = {
    "identifier": "It numbers the rows or the devices.",
    "date": "It holds dates.",
    "note": "It holds notes.",
    **dict.fromkeys(("computed", "percent_failed", "percent_passed"), "It is worked out from the results."),
}
_DOUBTFUL = {
    "category": "Its numbers look like codes, not amounts.",
    "group": "It numbers the groups.",
    "measurement": "It looks like something measured in the test, not a condition set for it.",
    "lifetime": "It looks like a time of failure, not of inspection.",
    "transformed": "It looks worked out from another column.",
    "left out": "It looks like a count of devices left out.",
    "calendar": "It holds calendar years.",
    "devices": "It is not needed as the number tested.",
    **{role: f"Another column is {ROLES[role].description}." for role in ("time", "failures", "passes", "outcome")},
}
_TEXT = "It holds text, which can filter the rows or be a factor."
_UNNAMED = re.compile(r"Column \d+")


def assign_stresses(table: WorkingTable) -> Changes:
    # Plain names first, so that "Actual temp" is weighed against "Set temp" wherever it stands.
    return table.in_turn(_stress_or_not, sorted(table.free(), key=lambda c: (c.kind != "stress", c.meaning.weak)))


def refuse_too_many(table: WorkingTable) -> Changes:
    if len(names := [column.name for column in table.having("stress")]) > MAX_STRESSES:
        remedy = f"Ignore some (--column ignore=COLUMN); the most is {MAX_STRESSES}."
        yield Problem(f"There are {len(names)} stresses: {quoted(names)}. {remedy}")


def _stress_or_not(column: Column, table: WorkingTable) -> Changes:
    kind = column.kind
    if kind not in _HARMLESS and kind != "stress" and column.mostly(is_error):
        yield column.given("ignore", "It holds errors.")
        yield Note(f"{column.label} holds errors, such as {quote(column.cells[0])}, and was not used.")
    elif kind == "identifier" and column.holds_labels:
        yield column.given("ignore", "It holds labels, which can filter the rows or be a factor.")
    elif kind in _HARMLESS:
        yield column.given("ignore", _HARMLESS[kind])
    elif kind == "stress":
        yield from _named_stress(column, table)
    elif not column.is_numeric or (kind == "category" and any(map(str.isalpha, column.cells[0]))):
        is_condition = column.words & (words.STRESS | {"condition"}) and not _follows_conditions(column, table)
        yield column.given("ignore", _TEXT, _pooled(column) if is_condition else "")
    elif len(column.levels) < 2:
        yield column.given("ignore", "It is the same in every row.")
    else:
        guess = _varying_number(column, table)
        yield from _unless_too_risky(guess, column, table) if table.holder("time") else [guess]


def _unless_too_risky(guess: Column, column: Column, table: WorkingTable) -> Changes:
    """A mere note will not do if the column may be a result, or the real time beside a specimen's age."""
    time, unit = table.required("time"), column.meaning.unit
    is_time_like = column.kind in {"unknown", "time"} and (unit is None or unit.dimension in AGE_DIMENSIONS)
    is_rival = is_time_like and time.words & words.AGE and not (time.chosen or proportional(column, time))
    is_dropped = guess.doubt and guess.role == "ignore" and max(column.levels) >= 2 * min(column.levels) >= 0
    if is_rival and (column.words & words.DURATION or (is_dropped and failures_rise_with(column, table))):
        text = f"{time.label} may be the age before the test, and {column.label} the time on test. What is it?"
        yield from ask(table, text, each([column], "time") + open_roles(column, table))
    elif guess.role == "stress" and is_nearly_a_result(column, table):
        text = f"{column.label} is close to the number that failed or passed in each row. What is it?"
        yield from ask(table, text, open_roles(column, table))
    else:
        yield guess


def _left_out(column: Column, reason: str) -> Column:
    doubt = f"{column.label} varies but was not used. {reason} If it is a stress, give it that role."
    return column.given("ignore", reason, doubt)


def _pooled(column: Column) -> str:
    return f"The levels of {column.label} were pooled: {quoted(column.counts)}."


def _quantities(column: Column) -> set[str]:
    unit = column.meaning.unit
    named = {"temperature" if "temp" in word else word for word in column.words & words.STRESS - {"stress"}}
    return named | ({"temperature"} if unit and unit.dimension == "temperature" else set())


def _named_stress(column: Column, table: WorkingTable) -> Changes:
    twins = [other for other in table.having("stress") if _quantities(column) & _quantities(other)]
    copied = next((other for other in twins if column.mirrors(other)), None)
    if not any(column.numerals.values()) and not any(map(is_error, column.counts)):
        is_doubtful = len(column.counts) > 1 and not twins
        column = column.given("ignore", _TEXT, _pooled(column) if is_doubtful else "")
        yield column
        if is_doubtful and not table.options.filters:
            text = (
                f"{column.label} is named like a stress but holds {quoted(column.counts)}. Enter a number for each "
                "level, filter to one level, pool them, or make it a factor."
            )
            pool = Candidate({column: "ignore"}, f"Ignore {column.label}")
            yield from ask(table, text, [pool, Candidate({column: "factor"}, "Give each level its own life")])
    elif copied and len({column.meaning.unit, copied.meaning.unit} - {None}) == 2:
        yield column.given("ignore", f"It repeats {copied.label} in another unit.")
    elif copied or (twins and column.words & words.MEASURED):
        yield _left_out(column, f"It looks like another reading of {(copied or twins[0]).label}.")
    elif column.meaning.weak and len(column.levels) > 25:
        yield _left_out(column, _DOUBTFUL["measurement"])
    else:
        is_each_its_own = not table.holder("devices") and 4 * len(column.levels) > 3 * len(column.cells) >= 24
        remedy = "If it was measured in the test, ignore it."
        doubt = f"{column.label} was taken as a stress, but differs for nearly every device. {remedy}"
        yield column.given("stress", "Its name or unit is that of a stress.", doubt if is_each_its_own else "")


def _varying_number(column: Column, table: WorkingTable) -> Column:
    kind = column.kind
    source = next((other for other in table.having("time", "stress") if column.mirrors(other)), None)
    # "T" and "Cycles" are times only where nothing else is.
    second_time = kind == "time" and column.meaning.weak and column.words & {"t", "cycles"}
    if kind in {"unknown", "group", "devices"} and column.counts_rows:
        return column.given("ignore", _HARMLESS["identifier"])
    if source and (kind in {"transformed", "group"} or (kind == "time" and _is_monotone(column, source))):
        return column.given("ignore", f"It follows from {source.label}.")
    if kind == "group" and (not column.has_few_levels or _follows_conditions(column, table)):
        return column.given("ignore", _DOUBTFUL[kind])
    if column.words & words.CUMULATIVE or restated_roles(column, table):
        return column.given("ignore", _HARMLESS["computed"])
    if column.words & words.OVEN and _looks_like_temperatures(column) and not table.holder("stress"):
        doubt = "was taken as a stress, since its numbers look like temperatures. If they name the ovens, ignore it."
        return column.given("stress", "Its numbers look like temperatures.", f"{column.label} {doubt}")
    if kind != "unknown" and not second_time:
        return _left_out(column, _DOUBTFUL.get(kind, _DOUBTFUL["measurement"]))
    if _UNNAMED.fullmatch(column.name):
        return _left_out(column, "It has no name.")
    if source:
        return _left_out(column, f"It moves in step with {source.label}.")
    if any(map(column.mirrors, table.having(*RESULT_KINDS))):
        return _left_out(column, "It moves in step with the results.")
    if column.has_few_levels and 2 * column.counts.total() > len(column.cells):
        doubt = "was taken as a stress because it holds a few repeated levels. If it is a label, ignore it."
        return column.given("stress", "It holds a few repeated levels.", f"{column.label} {doubt}")
    return _left_out(column, "Its name is unfamiliar and its values do not repeat as set levels would.")


def _looks_like_temperatures(column: Column) -> bool:
    """Ovens are numbered 1, 2, 3 or 101, 102, but set many degrees apart."""
    levels = sorted(column.levels)
    is_spread = all(warmer - cooler >= 5 for cooler, warmer in pairwise(levels)) and 30 <= levels[-1] <= 600
    return is_spread and column.words <= words.OVEN | {"set", "setting", "setpoint"}


def _is_monotone(column: Column, source: Column) -> bool:
    pairs = sorted({(theirs or 0, ours or 0) for theirs, ours in zip(source.rough, column.rough, strict=True)})
    return len({later > earlier for (_, earlier), (_, later) in pairwise(pairs)}) == 1


def _follows_conditions(column: Column, table: WorkingTable) -> bool:
    return len(table.rows_by("time", "stress", also=[column])) == len(table.rows_by("time", "stress"))
