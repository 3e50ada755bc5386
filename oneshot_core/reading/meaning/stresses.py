"""What the columns beside the time and the results are: stresses, labels, or data that the user must explain."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice, pairwise

from oneshot_core.basics import Problem, listing, quote, quoted
from oneshot_core.reading.meaning.doubt import RESULTS, Candidate, ask, each
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, columns_called
from oneshot_core.reading.values.mentions import START, TESTED, TIME, is_column_for, split_mentions
from oneshot_core.reading.values.numerals import is_error, is_number
from oneshot_core.reading.values.units import AGE_DIMENSIONS, unit_or_label
from oneshot_core.table.data import MAX_STRESSES

_HARMLESS = {
    "identifier": "It numbers the rows or the devices.",
    "note": "It holds notes.",
    **dict.fromkeys(("date", "calendar"), "It holds dates."),
    **dict.fromkeys(("computed", "percent_failed", "percent_passed"), "It is worked out from the results."),
}
_LABELS = "It holds labels, which can filter the rows or be a factor."
_MEASURED = "It looks like something measured in the test, not a condition set for it."
_MOST_LEVELS, _MOST_SETTINGS, _FEWEST_NUMBERED = 200, 25, 5


def assign_stresses(table: WorkingTable) -> Changes:
    # Plain names first, so that "Actual temp" is weighed against "Set temp" wherever it stands.
    return table.in_turn(_stress_or_not, sorted(table.free(), key=lambda c: (c.kind != "stress", c.meaning.weak)))


def check_stresses(table: WorkingTable) -> Changes:
    for name, *_ in table.options.stands_for:
        yield from table.find(name)
    names = [column.name for column in table.having("stress")]
    if len(names) > MAX_STRESSES:
        remedy = f"Ignore some (--column ignore=COLUMN); the most is {MAX_STRESSES}."
        yield Problem(f"There are {len(names)} stresses: {quoted(names)}. {remedy}")
    if table.options.steps and not names:
        text = f"Step stress needs the stress of each step, and none of {quoted(table.file.columns)} is named as one."
        no_steps = ("It had no steps", replace(table.options, steps=False))
        yield from ask(table, text, each(table.having("ignore"), "stress"), [no_steps])


def _stress_or_not(column: Column, table: WorkingTable) -> Changes:
    kind, is_step = column.kind, column.words & words.STEP and column.words <= words.STEP | words.NUMBER
    if not column.counts:
        doubt = f"{column.label} is named like a stress, but is empty." if kind == "stress" else ""
        yield column.ignored("It is empty.", doubt)
    elif kind in _HARMLESS and not _may_hide_failures(column, table):
        yield column.ignored(_LABELS if column.holds_labels else _HARMLESS[kind])
    elif kind == "stress" and not (column.words == {"x"} and _could_count(column, table)):
        yield from _named_stress(column, table)
    elif table.options.steps and is_step:
        yield column.ignored("It numbers the steps.")
    elif column.mostly(is_error):
        yield column.ignored("It holds errors.", f"{column.label} holds errors, and was not used.")
    elif column.is_numeric and not (kind == "category" and any(map(str.isalpha, column.cells[0]))):
        yield _spare_numbers(column, table)
    elif column.holds_pairs or (column.holds_verdicts and len(column.counts) > 1 and not table.holder("devices")):
        yield _unexplained(column, table)
    else:
        is_pooled = column.holds_labels or len(column.counts) < 2 or not column.words & (words.STRESS | {"condition"})
        yield column.ignored(_LABELS, "" if is_pooled else f"The levels of {column.label} were pooled.")


def _unexplained(column: Column, table: WorkingTable) -> Column:
    """It is asked about, unless the user has given another column the role that it might have had."""
    if column.kind in {"time", "devices"}:
        rivals = [] if column.words & words.EARLIER or column.is_derived else table.having(column.kind)
    else:
        is_result = column.kind in {"unknown", *RESULTS} and (column.holds_whole_numbers or column.holds_verdicts)
        rivals = [c for c in table.having(*RESULTS) if is_result and c.holds_verdicts <= column.holds_verdicts]
    # Whoever adds up ways to fail may have missed one.
    if len(chosen := [rival for rival in rivals if rival.chosen]) == 1:
        reason = f"{chosen[0].label} was chosen for the role that it might have had."
        return column.ignored(reason, f"{column.label} was not used. {reason}")
    return column.ignored("It looks like data, so its role waits on your answer.").changed(is_unexplained=True)


def _left_out(column: Column, reason: str) -> Column:
    doubt = f"{column.label} varies but was not used. {reason} If it is a stress, give it that role."
    return column.ignored(reason, doubt)


def _quantities(column: Column) -> set[str]:
    unit = column.meaning.unit
    named = {"temperature" if "temp" in word else word for word in column.words & words.STRESS - {"stress"}}
    return named | ({"temperature"} if unit and unit.dimension == "temperature" else set())


def _named_stress(column: Column, table: WorkingTable) -> Changes:
    twins = [other for other in table.having("stress", "stimulus") if _quantities(column) & _quantities(other)]
    copied = next((other for other in twins if column.mirrors(other)), None)
    if not column.numbers and not any(map(is_error, column.counts)):
        yield (column := column.ignored(_LABELS))
        if len(column.counts) > 1 and not (twins or table.options.filters):
            own = f"Give each level its own {'threshold' if table.options.is_threshold else 'life'}"
            labels = {"ignore": f"Ignore {column.label}", "factor": own}
            text = f"{column.label} is named like a stress but holds {quoted(column.counts)}. How is it to be used?"
            valued = ("Give each level a value", table.options.with_role(column.name, "stress"))
            yield from ask(table, text, [Candidate({column: role}, label) for role, label in labels.items()], [valued])
    elif copied and len({column.meaning.unit, copied.meaning.unit} - {None}) == 2:
        yield column.ignored(f"It repeats {copied.label} in another unit.")
    elif copied or (twins and column.words & words.MEASURED):
        yield _left_out(column, f"It looks like another reading of {(copied or twins[0]).label}.")
    elif column.meaning.weak and len(column.levels) > _MOST_SETTINGS:
        yield _unexplained(column, table)
    else:
        is_each_its_own = not table.holder("devices") and 4 * len(column.levels) > 3 * len(column.cells) >= 24
        remedy = "If it was measured in the test, ignore it."
        doubt = f"{column.label} was taken as a stress, but differs for nearly every device. {remedy}"
        yield column.given("stress", "Its name or unit is that of a stress.", doubt if is_each_its_own else "")


def _could_count(column: Column, table: WorkingTable) -> bool:
    """Whether it could count devices. Planned levels recur evenly, and a count of failures is often 0."""
    if not column.holds_whole_numbers:
        return False
    if tested := table.holder("devices"):
        is_count_like = 0 in column.levels or not column.recurs_evenly or tested.meaning.weak
        return bool((column.array <= tested.array).all() and is_count_like)
    return bool(column.words & words.MODES) or not (column.is_yes_no or column.recurs_evenly)


def _may_hide_failures(column: Column, table: WorkingTable) -> bool:
    """Whether small counts with noughts among them stand under a name such as "Notes" or "Code"."""
    is_vague = column.kind in {"note", "identifier"} and table.holder("devices") and column.is_numeric
    return bool(is_vague and {0} < column.levels and not column.counts_rows and _could_count(column, table))


def _spare_numbers(column: Column, table: WorkingTable) -> Column:
    kind, time = column.kind, table.holder("time")
    source = next((other for other in table.having("time", "stimulus", "stress") if column.mirrors(other)), None)
    is_counting = kind in {"devices", "left out", *RESULTS} or column.words & words.MODES
    # "Units" may be only the stock from which another column's number was drawn.
    is_stock = any(c.meaning.weak and c.kind == "devices" and "n" not in c.words for c in table.having("devices"))
    # Over a few rows, a count or a duration may run 1, 2, 3 by chance.
    is_row_number = column.counts_rows and (len(column.cells) > _FEWEST_NUMBERED or column.name.startswith("Column "))
    if (is_row_number and kind in {"unknown", "devices"}) or (kind == "group" and column.counts_rows):
        return column.ignored(_HARMLESS["identifier"])
    if column.words & words.CUMULATIVE:
        return column.ignored(_HARMLESS["computed"])
    if (source and kind in {"transformed", "group"}) or (kind == "time" and time and column.is_proportional_to(time)):
        return column.ignored(f"It follows from {(source or time or column).label}.")
    may_be_drawn = is_stock and kind == "unknown" and _could_count(column, table)
    may_matter = is_counting or may_be_drawn or column.words & words.EARLIER
    if len(column.levels) == 1 and not (may_matter and any(column.levels)):
        return column.ignored("It is the same in every row.")
    if column.words & words.OVEN and _looks_like_temperatures(column) and not table.holder("stress"):
        doubt = "was taken as a stress, since its numbers look like temperatures. If they name the ovens, ignore it."
        return column.given("stress", "Its numbers look like temperatures.", f"{column.label} {doubt}")
    if kind in {"category", "group"} and column.holds_labels:
        return _left_out(column, _LABELS) if column.words & words.OVEN else column.ignored(_LABELS)
    if kind == "measurement" and not _could_count(column, table):
        return _left_out(column, _MEASURED)
    # "T" and "Cycles" are times only where nothing else is.
    is_unnamed = kind == "unknown" or (kind == "time" and column.meaning.weak and column.words & {"t", "cycles"})
    is_doubtful = source or column.words & words.DURATION or column.name.startswith("Column ")
    is_doubtful = is_doubtful or _could_count(column, table) or any(map(column.mirrors, table.having(*RESULTS)))
    if is_unnamed and column.has_few_levels and 2 * column.counts.total() > len(column.cells) and not is_doubtful:
        doubt = "was taken as a stress because it holds a few repeated levels. If it is a label, ignore it."
        return column.given("stress", "It holds a few repeated levels.", f"{column.label} {doubt}")
    return _unexplained(column, table)


def _looks_like_temperatures(column: Column) -> bool:
    """Ovens are numbered 1, 2, 3 or 101, 102, but set many degrees apart."""
    levels = sorted(column.levels)
    is_spread = all(warmer - cooler >= 5 for cooler, warmer in pairwise(levels)) and 30 <= levels[-1] <= 600
    return is_spread and column.words <= words.OVEN | {"set", "setting", "setpoint"}


def put_values_for_texts(table: WorkingTable, columns: Iterable[Column]) -> Changes:
    """What the user says that a text in one of these columns stands for."""
    for column in columns:
        own = (each for each in table.options.stands_for if column in columns_called(table.columns, each[0]))
        if said := {text: value for _, text, value in own if text in column.cells}:
            yield column.changed(cells=[said.get(cell, cell) for cell in column.cells])
            pairs = listing((f"{quote(value)} for {quote(text)}" for text, value in said.items()), most=13)
            changes_results = column.taken_for in {"devices", *RESULTS}
            yield Note(f"In {column.label}, values were given: {pairs}.", is_quiet=not changes_results)


def extract_conditions(table: WorkingTable) -> Changes:
    """Add a column for each stress, or the time, that cells such as "60C" or "Hot (85 °C, 85% RH)" name."""
    worded = (column for column in table.free() if len(column.counts) <= _MOST_LEVELS and _may_name_conditions(column))
    return table.in_turn(_extract, worded)


def _extract(column: Column, table: WorkingTable) -> Changes:
    split = {cell: split_mentions(cell) for cell in column.counts}
    found = {cell: {name: text for name, text, is_label in split[cell][0] if not is_label} for cell in split}
    named = Counter(name for mentions in found.values() for name in mentions if name not in {TESTED, START})
    # In a threshold test, "Baseline" beside "Aged at 71 C" names a treatment, and has no temperature.
    needed = len(found) if table.options.is_threshold else min(len(found) / 2, 2)
    names = [name for name, cells in named.items() if cells >= needed and not _is_given(name, column, table)]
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
        if column.holds_units and not column.chosen:
            is_time = unit_or_label(next(iter(column.counts))).dimension in AGE_DIMENSIONS
            nearest = [*reversed(table.columns[:place]), *table.columns[place + 1 :]]
            roles = {"time"} if is_time and not table.options.is_threshold else {"stress", "stimulus"}
            if owner := next((other for other in nearest if other.role in roles), None):
                cells = zip(owner.cells, column.cells, strict=True)
                yield owner.changed(cells=[number and f"{number} {unit}".strip() for number, unit in cells])
                yield column.retired(f"It gives the unit of {owner.label}.")


def fill_down(table: WorkingTable) -> Changes:
    named = (c for c in table.free("time", "stress", "category", "group", "date", "unknown") if _describes(c))
    conditions = [*table.having("time", "stimulus", "prior_age", "stress", "factor", "made", "tested_on"), *named]
    filled = [column for column in conditions if column.cells[0] and "" in column.cells]
    if table.options.fill_down and filled:
        for column in filled:
            above = ""
            yield column.changed(cells=[above := cell or above for cell in column.cells])
        yield Note(f"An empty cell in {quoted(c.name for c in filled)} is the one above it.", is_quiet=True)


def offer_fill_down(table: WorkingTable) -> Changes:
    """Ask if a condition stands only in the first row of each run."""
    conditions = table.having("time", "stimulus", "stress", "factor")
    sparse = [column for column in conditions if column.cells[0] and 3 * column.counts.total() <= 2 * len(column.cells)]
    if sparse and not (table.options.fill_down or table.options.filters):
        text = f"{listing(c.label for c in sparse)} is empty in many rows. Does a value hold until the next?"
        unneeded = each((c for c in sparse if c.role in {"stress", "factor"} and not c.chosen), "ignore")
        filled = ("An empty cell is the one above it", replace(table.options, fill_down=True))
        yield from ask(table, text, unneeded, [filled])


def _describes(column: Column) -> bool:
    is_open_end = column.words & (words.START | words.END) and column.kind != "date"
    return not is_open_end and not (column.kind == "unknown" and column.mostly(is_number))
