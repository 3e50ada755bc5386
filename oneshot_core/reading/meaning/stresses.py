"""Sorting the remaining columns into stresses and columns to ignore."""

import re
from itertools import pairwise

from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.meaning.labels import holds_labels
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.numerals import is_error

_HARMLESS = {
    "identifier": "It numbers the rows or the devices.",
    "date": "It holds dates.",
    "note": "It holds notes.",
    "computed": "It is worked out from the results.",
    "percent_failed": "It is worked out from the results.",
    "percent_passed": "It is worked out from the results.",
}
_DOUBTFUL = {
    "category": "Its numbers look like codes, not amounts.",
    "group": "It numbers the groups.",
    "measurement": "It looks like something measured in the test, not a condition set for it.",
    "lifetime": "It looks like a time of failure, not of inspection.",
    "transformed": "It looks worked out from another column.",
    "left out": "It looks like a count of devices left out.",
    "time": "Another column is the time.",
    "calendar": "It holds calendar years.",
    "devices": "It is not needed as the number tested.",
    "failures": "Another column gives the failures.",
    "passes": "Another column gives the passes.",
    "outcome": "Another column gives the results.",
}
_UNNAMED = re.compile(r"Column \d+")


def assign_stresses(columns: list[Column], options: ReadOptions, account: Account) -> None:
    free = [column for column in columns if not column.role]
    # Plain names first, so that "Actual temp" is weighed against "Set temp" wherever it stands.
    for column in sorted(free, key=lambda c: (c.meaning.kind != "stress", c.meaning.weak)):
        kind = column.meaning.kind
        if kind not in _HARMLESS and kind != "stress" and column.mostly(is_error):
            column.give("ignore", "It holds errors.")
            account.notes.append(
                f"{quote(column.name)} holds errors, such as {quote(column.cells[0])}, and was not used."
            )
        elif kind == "identifier" and holds_labels(column):
            column.give("ignore", "It holds labels, which can filter the rows or be a factor.")
        elif kind in _HARMLESS:
            column.give("ignore", _HARMLESS[kind])
        elif kind == "stress":
            _named_stress(column, columns, options, account)
        elif not column.is_numeric or (kind == "category" and any(map(str.isalpha, column.cells[0]))):
            column.give("ignore", "It holds text, which can filter the rows or be a factor.")
            named_as_condition = column.meaning.tokens & (words.STRESS | {"condition"})
            if named_as_condition and not _fixed_by(column, _conditions(columns)):
                column.doubt = _pooled(column)
        elif len(column.levels) < 2:
            column.give("ignore", "It is the same in every row.")
        else:
            _varying_number(column, columns)


def doubt_notes(columns: list[Column]) -> list[str]:
    """The guesses about columns that could change the answer, given the rows that are kept."""
    return [column.doubt for column in columns if column.doubt and len(column.counts) > 1 and not _is_tested(column)]


def _is_tested(column: Column) -> bool:
    """Pooled labels are named and tested with every result. Numbers under "Oven" may yet be a stress."""
    return (
        column.role == "ignore"
        and holds_labels(column)
        and not (column.is_numeric and column.meaning.tokens & words.OVEN)
    )


def _leave_out(column: Column, reason: str) -> None:
    doubt = f"{quote(column.name)} varies but was not used. {reason} If it is a stress, give it that role."
    column.give("ignore", reason, doubt)


def _pooled(column: Column) -> str:
    return f"The levels of {quote(column.name)} were pooled: {quoted(column.counts)}."


def _conditions(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.role in {"time", "stress"}]


def _is_temperature(column: Column) -> bool:
    unit = column.meaning.unit
    named = any("temp" in token for token in column.meaning.tokens & words.STRESS)
    return named or (unit is not None and unit.dimension == "temperature")


def _same_quantity(one: Column, other: Column) -> bool:
    shared = one.meaning.tokens & other.meaning.tokens & (words.STRESS - {"stress"})
    return bool(shared) or (_is_temperature(one) and _is_temperature(other))


def _named_stress(column: Column, columns: list[Column], options: ReadOptions, account: Account) -> None:
    twins = [other for other in columns if other.role == "stress" and _same_quantity(column, other)]
    copied = next((other for other in twins if column.mirrors(other)), None)
    if not any(column.numerals.values()) and not any(map(is_error, column.counts)):
        column.give("ignore", "It holds text, which can filter the rows or be a factor.")
        if len(column.counts) > 1 and not twins:
            column.doubt = _pooled(column)
            if not options.filters:
                account.questions.append(
                    question(
                        f"{quote(column.name)} is named like a stress but holds {quoted(column.counts)}. "
                        "Enter a number for each level, filter to one level, pool them, or make it a factor.",
                        options,
                        (
                            (f"Ignore {quote(column.name)}", options.with_role(column.name, "ignore")),
                            ("Give each level its own life", options.with_role(column.name, "factor")),
                        ),
                    )
                )
    elif copied and len({column.meaning.unit, copied.meaning.unit} - {None}) == 2:
        column.give("ignore", f"It repeats {quote(copied.name)} in another unit.")
    elif copied or (twins and column.meaning.tokens & words.MEASURED):
        _leave_out(column, f"It looks like another reading of {quote((copied or twins[0]).name)}.")
    elif column.meaning.weak and len(column.levels) > 25:
        _leave_out(column, _DOUBTFUL["measurement"])
    else:
        is_each_its_own = holder(columns, "devices") is None and 4 * len(column.levels) > 3 * len(column.cells) >= 24
        doubt = (
            f"{quote(column.name)} was taken as a stress, but differs for nearly every device. If it was measured in "
            "the test, ignore it."
        )
        column.give("stress", "Its name or unit is that of a stress.", doubt if is_each_its_own else "")


def _varying_number(column: Column, columns: list[Column]) -> None:
    kind = column.meaning.kind
    conditions = _conditions(columns)
    source = next((other for other in conditions if column.mirrors(other)), None)
    # "T" and "Cycles" are times only where nothing else is.
    second_time = kind == "time" and column.meaning.weak and column.meaning.tokens & {"t", "cycles"}
    if kind in {"unknown", "group", "devices"} and column.counts_rows:
        column.give("ignore", _HARMLESS["identifier"])
    elif source and (kind in {"transformed", "group"} or (kind == "time" and _is_monotone(column, source))):
        column.give("ignore", f"It follows from {quote(source.name)}.")
    elif kind == "group" and (not column.has_few_levels or _fixed_by(column, conditions)):
        column.give("ignore", _DOUBTFUL[kind])
    elif column.meaning.tokens & words.CUMULATIVE or _follows_from_counts(column, columns):
        column.give("ignore", _HARMLESS["computed"])
    elif column.meaning.tokens & words.OVEN and _looks_like_temperatures(column, columns):
        doubt = (
            f"{quote(column.name)} was taken as a stress, since its numbers look like temperatures. If they name the "
            "ovens, ignore it."
        )
        column.give("stress", "Its numbers look like temperatures.", doubt)
    elif kind != "unknown" and not second_time:
        _leave_out(column, _DOUBTFUL.get(kind, _DOUBTFUL["measurement"]))
    elif _UNNAMED.fullmatch(column.name):
        _leave_out(column, "It has no name.")
    elif source:
        _leave_out(column, f"It moves in step with {quote(source.name)}.")
    elif any(column.mirrors(other) for other in columns if other.role in RESULT_KINDS):
        _leave_out(column, "It moves in step with the results.")
    elif column.has_few_levels and 2 * column.counts.total() > len(column.cells):
        column.give(
            "stress",
            "It holds a few repeated levels.",
            f"{quote(column.name)} was taken as a stress because it holds a few repeated levels. "
            "If it is a label, ignore it.",
        )
    else:
        _leave_out(column, "Its name is unfamiliar and its values do not repeat as set levels would.")


def _looks_like_temperatures(column: Column, columns: list[Column]) -> bool:
    """Ovens are numbered 1, 2, 3 or 101, 102, but set many degrees apart."""
    levels = sorted(column.levels)
    is_spread = all(warmer - cooler >= 5 for cooler, warmer in pairwise(levels)) and 30 <= levels[-1] <= 600
    is_bare = column.meaning.tokens <= words.OVEN | {"set", "setting", "setpoint"}
    return is_bare and is_spread and not any(other.role == "stress" for other in columns)


def _is_monotone(column: Column, source: Column) -> bool:
    pairs = sorted({(theirs or 0, ours or 0) for theirs, ours in zip(source.rough, column.rough, strict=True)})
    return len({later > earlier for (_, earlier), (_, later) in pairwise(pairs)}) == 1


def _fixed_by(column: Column, others: list[Column]) -> bool:
    cells = [other.cells for other in others]
    return len(set(zip(column.cells, *cells, strict=True))) == len(set(zip(*cells, strict=True)))


def _follows_from_counts(column: Column, columns: list[Column]) -> bool:
    """Whether a column is the number, share or percentage that failed or passed."""
    tested, result = holder(columns, "devices"), holder(columns, "failures") or holder(columns, "passes")
    if tested is None or result is None:
        return False
    rows = [
        (value, size, count)
        for value, size, count in set(zip(column.rough, tested.rough, result.rough, strict=True))
        if value is not None and size and count is not None
    ]
    return any(
        all(
            abs(value - (size - n if other else n) * (scale / size if scale else 1)) <= slack for value, size, n in rows
        )
        for other in (False, True)
        for scale, slack in ((0, 0), (1, 0.0051), (100, 0.51))
    )
