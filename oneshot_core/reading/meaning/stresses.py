"""Which columns are stresses, including conditions written into text or only once for a run of rows."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice, pairwise

from oneshot_core.basics import Problem, listing, quote, quoted
from oneshot_core.reading.meaning.doubt import (
    Candidate,
    ask,
    each,
    failures_rise_with,
    is_nearly_a_result,
    open_roles,
    proportional,
    restated_roles,
)
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import ROLES, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.mentions import START, TESTED, TIME, is_column_for, split_mentions
from oneshot_core.reading.values.numerals import is_error, is_number
from oneshot_core.reading.values.units import AGE_DIMENSIONS, unit_or_label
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
_MOST_LEVELS = 200
_DESCRIBING = {"time", "stress", "category", "group", "date", "unknown"}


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
        yield column.ignored("It holds errors.")
        yield Note(f"{column.label} holds errors, such as {quote(column.cells[0])}, and was not used.")
    elif kind == "identifier" and column.holds_labels:
        yield column.ignored("It holds labels, which can filter the rows or be a factor.")
    elif kind in _HARMLESS:
        yield column.ignored(_HARMLESS[kind])
    elif kind == "stress":
        yield from _named_stress(column, table)
    elif table.options.steps and column.words & words.STEP and column.words <= words.STEP | words.NUMBER:
        yield column.ignored("It numbers the steps.")
    elif not column.is_numeric or (kind == "category" and any(map(str.isalpha, column.cells[0]))):
        is_condition = column.words & (words.STRESS | {"condition"}) and not _follows_conditions(column, table)
        yield column.ignored(_TEXT, _pooled(column) if is_condition else "")
    elif len(column.levels) < 2 and not (
        table.holder("time") and any(column.levels) and _may_be_earlier_age(column, table)
    ):
        yield column.ignored("It is the same in every row.")
    else:
        guess = _varying_number(column, table)
        yield from _unless_too_risky(guess, column, table) if table.holder("time") else [guess]


def _unless_too_risky(guess: Column, column: Column, table: WorkingTable) -> Changes:
    """Yield the guess, or ask if the column may be a result or the real time beside a specimen's age."""
    time, unit = table.required("time"), column.meaning.unit
    is_time_like = column.kind in {"unknown", "time"} and (unit is None or unit.dimension in AGE_DIMENSIONS)
    is_rival = is_time_like and time.words & words.AGE and not (time.chosen or proportional(column, time))
    is_dropped = guess.doubt and guess.role == "ignore" and max(column.levels) >= 2 * min(column.levels) >= 0
    if is_rival and (column.words & words.DURATION or (is_dropped and failures_rise_with(column, table))):
        text = f"{time.label} may be the age before the test, and {column.label} the time on test. What is it?"
        yield from ask(table, text, each([column], "time") + each([time], "prior_age") + open_roles(column, table))
    elif is_time_like and _may_be_earlier_age(column, table):
        text = f"{column.label} may be the age that the devices had when the test began. What is it?"
        yield from ask(table, text, each([column], "prior_age", "time", "stress", "ignore"))
    elif guess.role == "stress" and is_nearly_a_result(column, table):
        text = f"{column.label} is close to the number that failed or passed in each row. What is it?"
        yield from ask(table, text, open_roles(column, table))
    else:
        yield guess


def _may_be_earlier_age(column: Column, table: WorkingTable) -> bool:
    says_so = column.kind == "time" and column.words & (words.EARLIER | {"stored"})
    return bool(says_so) and not (table.holder("prior_age") or proportional(column, table.required("time")))


def _left_out(column: Column, reason: str) -> Column:
    doubt = f"{column.label} varies but was not used. {reason} If it is a stress, give it that role."
    return column.ignored(reason, doubt)


def _pooled(column: Column) -> str:
    return f"The levels of {column.label} were pooled: {quoted(column.counts)}."


def _quantities(column: Column) -> set[str]:
    unit = column.meaning.unit
    named = {"temperature" if "temp" in word else word for word in column.words & words.STRESS - {"stress"}}
    return named | ({"temperature"} if unit and unit.dimension == "temperature" else set())


def _named_stress(column: Column, table: WorkingTable) -> Changes:
    twins = [other for other in table.having("stress", "stimulus") if _quantities(column) & _quantities(other)]
    copied = next((other for other in twins if column.mirrors(other)), None)
    if not column.numbers and not any(map(is_error, column.counts)):
        is_doubtful = len(column.counts) > 1 and not twins
        column = column.ignored(_TEXT, _pooled(column) if is_doubtful else "")
        yield column
        if is_doubtful and not table.options.filters:
            text = (
                f"{column.label} is named like a stress but holds {quoted(column.counts)}. Enter a number for each "
                "level, filter to one level, pool them, or make it a factor."
            )
            pool = Candidate({column: "ignore"}, f"Ignore {column.label}")
            own = f"Give each level its own {'threshold' if table.options.is_threshold else 'life'}"
            yield from ask(table, text, [pool, Candidate({column: "factor"}, own)])
    elif copied and len({column.meaning.unit, copied.meaning.unit} - {None}) == 2:
        yield column.ignored(f"It repeats {copied.label} in another unit.")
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
    source = next((other for other in table.having("time", "stimulus", "stress") if column.mirrors(other)), None)
    # "T" and "Cycles" are times only where nothing else is.
    second_time = kind == "time" and column.meaning.weak and column.words & {"t", "cycles"}
    if kind in {"unknown", "group", "devices"} and column.counts_rows:
        return column.ignored(_HARMLESS["identifier"])
    if source and (kind in {"transformed", "group"} or (kind == "time" and _is_monotone(column, source))):
        return column.ignored(f"It follows from {source.label}.")
    if kind == "group" and (not column.has_few_levels or _follows_conditions(column, table)):
        return column.ignored(_DOUBTFUL[kind])
    if column.words & words.CUMULATIVE or restated_roles(column, table):
        return column.ignored(_HARMLESS["computed"])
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


def extract_conditions(table: WorkingTable) -> Changes:
    """Add a column for each stress, or the time, that cells such as "60C" or "Hot (85 °C, 85% RH)" name."""
    worded = (column for column in table.free() if len(column.counts) <= _MOST_LEVELS and _may_name_conditions(column))
    return table.in_turn(_extract, worded)


def _extract(column: Column, table: WorkingTable) -> Changes:
    split = {cell: split_mentions(cell) for cell in column.counts}
    found = {cell: {name: text for name, text, is_label in split[cell][0] if not is_label} for cell in split}
    named = Counter(name for mentions in found.values() for name in mentions if name not in {TESTED, START})
    names = [name for name, cells in named.items() if 2 * cells >= len(found) and not _is_given(name, column, table)]
    if not names:
        return
    for name in names:
        # A cell such as "Ambient" stays as it is, and is reported as no number.
        cells = [found.get(cell, {}).get(name, cell) for cell in column.cells]
        yield table.derived(name, cells, column).changed(is_derived=False)
    # What is left of the text stays as a label, to be pooled and tested.
    is_used_up = all(len(mentions) == len(names) and not rest for mentions, rest in split.values())
    yield column.ignored(f"It gives {quoted(names)}.").changed(is_source=is_used_up)
    note = f"{quoted(names)} came from the text in {column.label}."
    if unread := sorted({rest for mentions, rest in split.values() if mentions and any(map(str.isdigit, rest))}):
        note += f" The numbers in {quoted(unread)} were not used; give any stress a column of its own."
    yield Note(note, is_quiet=not unread)


def _may_name_conditions(column: Column) -> bool:
    kind = column.kind
    if kind == "time" and column.meaning.weak and column.meaning.unit is None:
        return not column.mostly(lambda cell: any(name == TIME for name, _, _ in split_mentions(cell)[0]))
    if kind in {"stress", "time"}:
        # Numbers with units are read as they stand.
        return not column.is_numeric
    is_free = kind in {"unknown", "group"} or bool(column.words & words.OVEN)
    return is_free or (kind == "category" and any("°" in cell for cell in islice(column.counts, 5)))


def _is_given(name: str, source: Column, table: WorkingTable) -> bool:
    if name == TIME and source.kind == "time" and source.cells[0][:1].isdigit():
        return True  # Bands such as "6-10 years".
    others = (c for c in table.columns if c is not source and c.role != "ignore" and c.is_numeric)
    return any(is_column_for(name, column.meaning) or (name == TIME and column.role == "time") for column in others)


def attach_units(table: WorkingTable) -> Changes:
    """Write the entries of a column such as "Time unit" behind the numbers that they belong to."""
    for place, column in enumerate(table.columns):
        if column.chosen or not column.holds_units:
            continue
        is_time = unit_or_label(next(iter(column.counts))).dimension in AGE_DIMENSIONS
        nearest = [*reversed(table.columns[:place]), *table.columns[place + 1 :]]
        roles = {"time"} if is_time and not table.options.is_threshold else {"stress", "stimulus"}
        if owner := next((other for other in nearest if other.role in roles), None):
            cells = zip(owner.cells, column.cells, strict=True)
            yield owner.changed(cells=[number and f"{number} {unit}".strip() for number, unit in cells])
            yield column.retired(f"It gives the unit of {owner.label}.")


def fill_down(table: WorkingTable) -> Changes:
    conditions = (
        table.having("", "time", "stimulus", "prior_age", "stress", "factor", "made", "tested_on")
        if table.options.fill_down
        else []
    )
    if filled := [column for column in conditions if _has_runs(column) and (column.role or _describes(column))]:
        for column in filled:
            cells: list[str] = []
            for cell in column.cells:
                cells.append(cell or cells[-1])
            yield column.changed(cells=cells)
        yield Note(f"An empty cell in {quoted(c.name for c in filled)} is the one above it.", is_quiet=True)


def offer_fill_down(table: WorkingTable) -> Changes:
    """Ask if a condition stands only in the first row of each run."""
    conditions = table.having("time", "stimulus", "stress", "factor")
    sparse = [c for c in conditions if _has_runs(c) and 3 * c.counts.total() <= 2 * len(c.cells)]
    if sparse and not (table.options.fill_down or table.options.filters):
        names = listing(column.label for column in sparse)
        text = f"{names} is empty in many rows. Fill them in, unless a value holds until the next."
        filled = ("An empty cell is the one above it", replace(table.options, fill_down=True))
        yield from ask(
            table,
            text,
            each((c for c in sparse if c.role in {"stress", "factor"} and not c.chosen), "ignore"),
            [filled],
        )


def _has_runs(column: Column) -> bool:
    return bool(column.cells[0]) and column.counts.total() < len(column.cells)


def _describes(column: Column) -> bool:
    kind = column.kind
    is_open_end = bool(column.words & (words.START | words.END)) and kind != "date"
    return kind in _DESCRIBING and not is_open_end and not (kind == "unknown" and column.mostly(is_number))
