"""Columns of whole numbers with no role, which may count devices or further ways to fail."""

import re

import numpy as np

from oneshot_core.basics import listing
from oneshot_core.reading.meaning.doubt import Candidate, ask, each, restated_roles
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import ROLES, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.vocabulary import fold

# A log of single devices repeats each condition and result more often than this.
_MOST_ROWS_IN_A_TALLY = 2.5
_PER = re.compile(r"(?i)(?: per |/ ?)(?:lot|box|batch|case|can|tray|board)\b")
# A header of these words alone names all the failures, and not one kind.
_PLAIN_WORDS = (
    words.FAILED | words.NUMBER | words.AMOUNT | words.THINGS | words.TOTAL | words.CUMULATIVE | {"of", "to", "new"}
)


def settle_spare_counts(table: WorkingTable) -> WorkingTable:
    table = table.after(_recognise_restated)
    if table.holder("devices") or (table.holder("failures") and table.holder("passes")):
        return table.after(_settle_stock, _settle_modes, _confirm_shared_total)
    return table.after(_settle_tally)


def _spare(table: WorkingTable) -> list[Column]:
    counts = (column for column in table.free() if column.holds_whole_numbers and not column.words & words.DURATION)
    return [c for c in counts if _is_mode(c) or (c.kind in {"unknown", "note"} and not c.counts_rows)]


def _recognise_restated(table: WorkingTable) -> Changes:
    """Ignore a count that follows from the others. If they give only shares, use it as the exact count."""
    # Elsewhere x is a stress, but textbooks also count x failures out of n.
    for column in _spare(table) + [c for c in table.free("stress") if c.words == {"x"} and len(c.levels) > 2]:
        roles = restated_roles(column, table)
        sides = sorted(roles & {"failures", "passes"}) if len(column.levels) > 1 else []
        if "devices" in roles and not table.holder("devices"):
            yield column.retired("It is the sum of those that failed and passed.")
        elif sides and not table.holder("failures", "passes") and None not in column.rough:
            yield column.given(sides[0], f"The shares show that it is {ROLES[sides[0]].description}.")
            return
        elif "passes" in sides or (sides and column.kind == "stress"):
            yield column.ignored("It is worked out from the results.")


def _settle_tally(table: WorkingTable) -> Changes:
    """With no number tested, use or ask about a spare column that may count the devices in each row."""
    spare = [column for column in _spare(table) if column.kind == "unknown" and max(column.levels) > 1]
    if not spare:
        return
    told_apart = [c for c in table.columns if c.role not in {"", "ignore"} or c.kind == "stress" or c.holds_labels]
    rows_each = len(spare[0].cells) / len(table.rows_by(also=told_apart))
    named = [column for column in spare if column.words & words.FREQUENCY]
    if len(named) == 1 and named[0].words <= words.TALLY and rows_each == 1 and table.holder("outcome"):
        yield named[0].given("devices", "Its name says that it is the number of devices in the row.")
    elif rows_each <= _MOST_ROWS_IN_A_TALLY or any(column.words <= words.TALLY for column in named):
        column = (named or spare)[0]
        roles = ["devices", *(["passes"] if table.holder("failures") else []), "stress", "factor", "ignore"]
        text = f"No column is named as the number tested. Does {column.label} give it, or is each row one device?"
        yield from ask(table, text, each([column], *roles))


def _settle_stock(table: WorkingTable) -> Changes:
    """Ask whether "Units" or "Quantity" is only the stock from which a smaller number was tested."""
    tested, failures = table.holder("devices"), table.holder("failures")
    if tested is None or failures is None:
        return
    per = next((c for c in table.having("", "devices") if _PER.search(c.name) and c.holds_whole_numbers), None)
    if per and per.words & (words.THINGS | words.TESTED | words.AMOUNT):
        remedy = f"If it has to be multiplied, as {per.label} suggests, add a column with the product."
        yield Note(f"{tested.label} alone was taken as the number tested. {remedy}")
    if tested.chosen or not tested.meaning.weak:
        return
    least = np.fmax(failures.array, 1)
    if drawn := [c for c in _spare(table) if ((least <= c.array) & (2 * c.array <= tested.array)).all()]:
        text = f"{listing(c.label for c in (tested, *drawn))} could each be the number tested. Which one?"
        yield from ask(table, text, each([tested, *drawn], "devices"))


def _settle_modes(table: WorkingTable) -> Changes:
    failures, tested = table.holder("failures"), table.holder("devices")
    if failures is None or not failures.is_numeric or (tested and table.holder("passes")):
        return
    is_whole = not _is_mode(failures) and failures.words <= _PLAIN_WORDS
    modes = []
    for column in _spare(table):
        is_count = _is_mode(column) or (not column.recurs_evenly and (0 in column.levels or not is_whole))
        has_room = tested is None or not (column.array + failures.array > tested.array).any()
        if is_count and is_whole and not (column.array > failures.array).any():
            remedy = "If it counts further failures, give both that role."
            doubt = f"{column.label} was taken for a part of {failures.label}. {remedy}"
            is_total = failures.words & words.TOTAL
            yield column.ignored("It looks like a part of the failures.", "" if is_total else doubt)
        elif is_count and has_room and column.levels != {0}:
            modes.append(column)
    names = listing(column.label for column in modes)
    if failures.chosen:
        doubt = f"{names} may count other ways to fail, which were not added to the failures."
        yield from (c.ignored("It may count another way to fail.", doubt) for c in modes)
    elif modes:
        added = Candidate(dict.fromkeys([failures, *modes], "failures"), "Add them up")
        left_out = Candidate(dict.fromkeys(modes, "ignore"), f"Count only {failures.label}")
        text = f"{names} may count ways to fail, beside {failures.label}. Which are failures?"
        yield from ask(table, text, [added, left_out, *each(modes if len(modes) == 1 else [], "time", "stress")])


def _is_mode(column: Column) -> bool:
    first, *others = fold(column.name).replace("-", " ").split() or [""]
    is_shortfall = first in words.SHORTFALLS and bool(others) and not (column.role or column.recurs_evenly)
    return bool(column.words & words.MODES) or is_shortfall


def _confirm_shared_total(table: WorkingTable) -> Changes:
    """In a wide table, ask whether "Total tested" holds for each group in its row, or is their sum."""
    tested = table.holder("devices")
    if tested and tested.name in table.long.shared and tested.words & words.TOTAL and not tested.chosen:
        text = f"Was {tested.label} tested for each result in its row? If it is their sum, give each its own number."
        yield from ask(table, text, each([tested], "devices"))
