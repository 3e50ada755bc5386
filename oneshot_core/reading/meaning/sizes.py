"""Numbers tested that have no column of their own: in a cell such as "3/20", a title, or a row of survivors."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from oneshot_core.basics import listing, quote
from oneshot_core.reading.meaning.doubt import Candidate, ask, each
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import NEW_FAILURES, PAIR_ORDERS, RUNNING_TOTAL, SEPARATE, Note, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import COUNT_KINDS, RESULT_KINDS, SIZE_KINDS, header_meaning, kind_of
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.mentions import TESTED, split_mentions
from oneshot_core.reading.values.numerals import parse_pair

# In a threshold test, a shot that fired has passed.
_SIDES = {"failures": "failed", "not_fired": "failed", "passes": "passed", "fired": "passed"}
_SIDES |= dict.fromkeys(SIZE_KINDS, "tested")
_FOR_SHOTS = {"failed": "not fired", "passed": "fired"}
_JOINED = re.compile(r"((?:\w+\.? )?[\w#]+) ?(?:/|\bout of\b|\bof\b|\bper\b|\bvon\b) ?((?:number |no\. )?[\w#]+)", re.I)
_STILL_GOOD = re.compile(r"(?i)^>|\+$|\b(remaining|left|censored|suspended|running)\b")


def split_pairs(table: WorkingTable) -> Changes:
    """Add a column for each number of the pairs, or ask what they count."""
    has_counts = any(c.taken_for in {"failures", "passes"} and c.is_numeric for c in table.columns)
    paired = [
        column
        for column in table.having("", "failures", "passes", "fired", "not_fired")
        if (column.role or column.kind in {"unknown", "devices", "n", *RESULT_KINDS}) and column.holds_pairs
    ]
    if has_counts or not paired:
        return
    if len(paired) > 1:
        text = (
            f"{listing(column.label for column in paired)} each hold counts. Head each with its time or stress alone, "
            "such as 60 °C, or choose one."
        )
        alone = (Candidate({c: "ignore" for c in paired if c is not one}, f"Read only {one.label}") for one in paired)
        yield from ask(table, text, alone)
        return
    column, pairs = paired[0], {cell: pair for cell in paired[0].counts if (pair := parse_pair(cell))}
    possible = [order for order in PAIR_ORDERS if _fits(order, list(pairs.values()))]
    order = table.options.pair_order or _stated_order(column, table, possible, pairs.values())
    spoken = _FOR_SHOTS if table.options.is_threshold else {}
    sides = {way: [spoken.get(side, side) for side in way.split("/")] for way in PAIR_ORDERS}
    if order is None:
        cell, (one, other) = max(pairs.items(), key=lambda item: min(item[1]))
        labels = {order: f"{one} {sides[order][0]}, {other} {sides[order][1]}" for order in possible}
        yield option_question(f"What does {quote(cell)} in {column.label} mean?", table.options, "pair_order", labels)
        yield column.left_open()
        return
    complaint = f"is not a pair of counts. Write {'/'.join(sides[order])}, or delete the row."
    yield from column.refuse(dict.fromkeys({*column.cells} - pairs.keys(), complaint))
    so_far = "Cumulative " if column.words & words.CUMULATIVE else ""
    for place, side in enumerate(sides[order]):
        name = f"{so_far}{side}".capitalize() if side == "failed" else side.capitalize()
        yield table.derived(name, [str(pairs.get(cell, (0, 0))[place]) for cell in column.cells], column)
    yield column.retired("Its two numbers are read as columns of their own.")
    yield Note(f"The cells of {column.label} were read as {'/'.join(sides[order])}.", is_quiet=True)


def add_stated_size(table: WorkingTable) -> Changes:
    """Where no column counts the devices, take their number from "Failed (of 20)" or a title's "n = 20"."""
    counting = [column for column in table.columns if column.taken_for in COUNT_KINDS]
    if len(counting) != 1 or counting[0].taken_for not in RESULT_KINDS - {"outcome"}:
        return
    (side,) = counting
    captions = table.file.captions if side.is_numeric and not side.is_nearly_yes_no else ()
    for_each = (text for text in captions if re.search(r"(?i)\b(each|per|out of)\b", text))
    for texts in ([side.name], for_each):
        sizes = {(cell, text) for text in texts for name, cell, _ in split_mentions(text)[0] if name == TESTED}
        if len(sizes) == 1:
            size, text = sizes.pop()
            yield table.derived(TESTED, [size] * len(side.cells), side)
            yield Note(f"Every group was taken to have {size} devices, from {quote(text)}.")
            return


def _fits(order: str, pairs: list[tuple[int, int]]) -> bool:
    """Whether the number tested is the larger one in most cells. The others are then errors."""
    first, second = order.split("/")
    if "tested" not in (first, second):
        return True
    return 2 * sum(one > other if second == "tested" else one < other for one, other in pairs) < len(pairs)


def _stated_order(
    column: Column, table: WorkingTable, possible: list[str], pairs: Iterable[tuple[int, int]]
) -> str | None:
    for texts in ([column.name], table.file.captions):
        orders = {
            f"{_side(one, table)}/{_side(other, table)}" for text in texts for one, other in _JOINED.findall(text)
        }
        if len(stated := orders.intersection(PAIR_ORDERS)) == 1:
            order = stated.pop()
            # "Pass/Fail" also heads cells of 3/20, whose second number stays the same.
            is_total = "tested" not in order and len({other for _, other in pairs}) == 1
            return order if order in possible and not is_total else None
    side = _SIDES.get(column.role) or (
        _side(column.name, table) if table.options.is_threshold or not column.meaning.unsure else ""
    )
    return f"{side}/tested" if f"{side}/tested" in possible else None


def _side(text: str, table: WorkingTable) -> str:
    meaning = header_meaning(text)
    if meaning.kind not in _SIDES and " " in text:
        meaning = header_meaning(text.split()[-1])
    return "tested" if "devices" in meaning.unsure and not table.options.is_threshold else _SIDES.get(meaning.kind, "")


def has_sizes_in_rows(table: WorkingTable) -> bool:
    """Whether rows of survivors give the sizes. Those at time 0 do once the user has chosen the counts."""
    return bool(_size_rows(table)) and bool(table.holder("failures") or table.options.counts)


def ways_to_count_survivors(table: WorkingTable) -> list[tuple[str, ReadOptions]]:
    labels = {
        RUNNING_TOTAL: "The survivors at time 0 are the units, and the same units were inspected again",
        SEPARATE: "As many different devices as at time 0 were tested at each time",
    }
    ways = labels.items() if _size_rows(table) else ()
    return [(label, replace(table.options, counts=counts)) for counts, label in ways]


def add_starting_sizes(table: WorkingTable) -> Changes:
    """Replace the rows of survivors by a column of starting sizes, and set the form of the counts."""
    if not has_sizes_in_rows(table):
        return
    time, result, marked = table.required("time"), table.required(*RESULT_KINDS), _size_rows(table)
    cohorts, mark = _cohorts(table, marked), time.cells[min(marked)]
    no_counts = {cell: "is not a count. Enter a whole number." for cell in {*result.cells} if not cell.isdecimal()}
    is_unclear = np.zeros(len(time.cells), dtype=bool)
    is_unclear[[rows[0] for rows in cohorts if len(marked.intersection(rows)) != 1]] = True
    if no_counts or is_unclear.any():
        yield from result.refuse(no_counts)
        complaint = (
            f"opens a cohort that needs just one row for {quote(mark)}. Add it, or a column that names each cohort."
        )
        yield from time.refuse_rows(is_unclear, complaint)
        return
    series = [sorted(set(rows) - marked, key=lambda row: time.array[row]) for rows in cohorts]
    counts = [[int(result.cells[row]) for row in rows] for rows in series]
    form = SEPARATE if table.options.counts == SEPARATE else RUNNING_TOTAL
    if result.role == "failures":
        form = yield from _form_of_failures(table, counts, mark)
    sizes: dict[int, str] = {}
    for cohort, rows, own_counts in zip(cohorts, series, counts, strict=True):
        (own,) = marked.intersection(cohort)
        failed = 0 if result.role == "passes" else sum(own_counts) if form == NEW_FAILURES else max([0, *own_counts])
        sizes |= dict.fromkeys(rows, str(int(result.cells[own]) + failed))
    kept = sorted(sizes)
    how = f"the row for {quote(mark)}{' and the failures before it' if result.role == 'failures' else ''}"
    yield from (column.only(kept) for column in table.columns)
    size = table.derived("Starting size", [sizes[row] for row in kept], result.only(kept))
    yield size.given("devices", f"It comes from {how}.")
    yield Note(f"The number tested comes from {how}.", is_quiet=True)
    yield replace(table.options, counts=form)


def _size_rows(table: WorkingTable) -> set[int]:
    time, results = table.holder("time"), table.having(*RESULT_KINDS)
    if not time or table.holder("devices", "start") or len(results) != 1 or results[0].is_nearly_yes_no:
        return set()
    if results[0].role == "passes":
        marks = {cell for cell, value in time.numbers.items() if value == 0}
    else:
        texts = (cell for cell, numeral in time.numerals.items() if not numeral and results[0].role == "failures")
        marks = {cell for cell in texts if kind_of(cell) == "passes" or _STILL_GOOD.search(cell)}
    is_usable = results[0].is_numeric and marks < time.counts.keys()
    return {row for row, cell in enumerate(time.cells) if cell in marks} if is_usable else set()


def _cohorts(table: WorkingTable, marked: set[int]) -> list[list[int]]:
    """Rows are told apart by stresses and labels, and by any other column that has a size's row for each level."""

    def tells_apart(column: Column) -> bool:
        levels = {cell for row, cell in enumerate(column.cells) if row not in marked}
        is_condition = column.taken_for in {"stress", "factor", "prior_age"} or column.holds_labels
        return len(levels) > 1 and (is_condition or levels == {column.cells[row] for row in marked})

    describing = (c.codes for c in table.having("", "stress", "factor", "prior_age", "ignore") if tells_apart(c))
    cohort = numbered(np.zeros(len(table.columns[0].cells)), *describing)
    return [rows.tolist() for rows in np.split(cohort.argsort(kind="stable"), np.bincount(cohort).cumsum()[:-1])]


def _form_of_failures(table: WorkingTable, counts: list[list[int]], mark: str) -> Finds[str]:
    failures, told = table.required("failures"), table.options.counts
    if told == RUNNING_TOTAL or (not told and failures.words & words.CUMULATIVE):
        return RUNNING_TOTAL
    could_be_totals = all(each == sorted(each) for each in counts) and any(any(each[:-1]) for each in counts)
    if told == SEPARATE or (could_be_totals and not told and not failures.words & words.NEW):
        text = (
            f"The row for {quote(mark)} gives the survivors, so the same units were inspected again. Does "
            f"{failures.label} count the new failures at each time, or all so far?"
        )
        labels = {NEW_FAILURES: "The new failures", RUNNING_TOTAL: "All the failures so far"}
        yield option_question(text, replace(table.options, counts=None), "counts", labels)
    return NEW_FAILURES


def confirm_shared_total(table: WorkingTable) -> Changes:
    """In a wide table, ask whether "Total tested" holds for each group in its row, or is their sum."""
    tested = table.holder("devices")
    if tested and tested.name in table.long.shared and tested.words & words.TOTAL and not tested.chosen:
        text = f"Was {tested.label} tested for each result in its row? If it is their sum, give each its own number."
        yield from ask(table, text, each([tested], "devices"))
