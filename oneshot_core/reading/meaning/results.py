"""Each row's number tested, and the number that failed or, in a threshold test, fired."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from oneshot_core.basics import Floats, Problem, listing, quote, quoted
from oneshot_core.reading.meaning.amounts import check_shares, count_shares, read_condition, read_count
from oneshot_core.reading.meaning.doubt import MOST_VERDICTS, Candidate, ask
from oneshot_core.reading.meaning.groups import Inspections
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Fact, Note, Question, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.verdicts import FAILURE, legend, means_failed, means_fired, means_yes, outcome_key

# The roles that count the event, which is a failure or a fire, and those that count the rest.
_EVENTS, _OTHERS = ("failures", "fired"), ("passes", "not_fired")
_REMEDY = "Correct one of them, or ignore one of the columns."


def read_results(table: WorkingTable) -> Finds[Inspections]:
    """An entry for each row, as if each counted different devices."""
    axis, tested, sides = table.required("time", "stimulus"), table.holder("devices"), table.having(*_EVENTS, *_OTHERS)
    time, unit = yield from read_condition(axis)
    yield axis.changed(unit=unit)
    if re.search(r"(?i)\by+[.,:]m+\b", axis.name):
        yield Note(f"{axis.label} was read as decimal numbers, not as years and months.")
    is_lone_flag = len({column.role for column in sides}) == 1 and tested is None
    verdicts = [c for c in sides if (is_lone_flag or not c.is_numeric) and (tested is None or c.holds_verdicts)]
    if outcome := table.holder("outcome"):
        verdicts = [outcome, *sides]
    if verdicts:
        events = yield from _read_verdicts(verdicts, table)
        devices = yield from _devices_in_each_row(verdicts[0], table)
        return Inspections(np.arange(len(time)), time, devices, devices * events, merges=True)
    if tested and len(sides) == 1 and sides[0].is_yes_no and not (sides[0].chosen or tested.is_derived):
        yield from _ask_if_flags(sides[0], tested, table)
    devices, events = yield from _read_counts(table)
    return Inspections(np.arange(len(time)), time, devices, events, merges=bool((devices == 1).all()))


def _is_group_size(tested: Column, table: WorkingTable) -> bool:
    """Whether each row gives the number of rows that share its conditions, with or without the factors."""
    groupings = (table.alike("stress", "factor"), table.alike("stress"))
    return tested.levels != {1} and any((np.bincount(group)[group] == tested.array).all() for group in groupings)


def _read_verdicts(verdicts: list[Column], table: WorkingTable) -> Finds[Floats]:
    first, *others = verdicts
    if (
        len(others) == 1
        and first.role not in {"outcome", others[0].role}
        and all("" in column.cells for column in verdicts)
    ):
        return (yield from _read_marks(*sorted(verdicts, key=lambda column: column.role in _OTHERS)))
    events = yield from _read_outcomes(first, table, table.options.failed_values + table.options.fired_values)
    for other in sorted(others, key=lambda column: column.role != first.role):
        again = yield from _read_outcomes(other, table, ())
        if other.role == first.role:
            events = np.maximum(events, again)  # They are ways to fail.
        else:
            yield from other.refuse_rows(np.abs(again - events) > 0, f"disagrees with {first.label}. {_REMEDY}")
    return events


def _read_marks(event: Column, other: Column) -> Finds[Floats]:
    """Each device has a mark in one of two columns: a letter, a sign, or a word for that column's own result."""
    here, there = (np.array([bool(cell.strip("-–")) for cell in column.cells]) for column in (event, other))
    for row in np.flatnonzero(here == there).tolist():
        yield Problem(f"Mark the result under just one of {event.label} and {other.label}.", event.lines[row])
    judge = means_fired if event.role == "fired" else means_failed
    for column in (event, other):
        marks = (cell for cell in column.counts if judge(outcome_key(cell)) is not (column is event))
        complaint = "is not a mark for one device with this result. Write X under one result, or enter the counts."
        yield from column.refuse({cell: complaint for cell in marks if len(cell) > 1 or cell in "023456789?"})
    return here.astype(float)


def _devices_in_each_row(verdict: Column, table: WorkingTable) -> Finds[Floats]:
    tested, ones = table.holder("devices"), np.ones(len(verdict.cells))
    if tested is None:
        is_flag = verdict.is_numeric and verdict.role in {"failures", "passes"}
        if is_flag and table.alike("stress").max() == len(ones) - 1:
            reason = f"{verdict.label} holds only 0 and 1 and no column gives the number tested"
            yield Note(f"Each row was counted as one device, since {reason}.")
        return ones
    if not tested.chosen and _is_group_size(tested, table):
        yield tested.ignored("It repeats the number of rows in each group.")
        return ones
    devices = yield from read_count(tested)
    if tested.chosen or not (devices > 1).any():
        return devices
    # A row "20 tested, Pass" may be twenty passes, or one verdict on a group in which some failed.
    claim = f"each row stands for {tested.label} devices that all had the result in {verdict.label}"
    rest = [column for column in table.columns if column.name != tested.name]
    if tested.words <= words.TALLY and table.alike(also=rest).max() == len(ones) - 1:
        yield Note(f"It was assumed that {claim}.")
    else:
        labels = {"devices": "Yes, all of them had that result", "ignore": "No, each row is one device"}
        answers = [Candidate({tested: role}, label) for role, label in labels.items()]
        yield from ask(table, f"Is it true that {claim}? If only some did, add a column that counts them.", answers)
    return devices


def _ask_if_flags(side: Column, tested: Column, table: WorkingTable) -> Changes:
    """Ask whether 0 and 1 beside a count are numbers of devices, or a no and a yes for the whole row."""
    group, size = table.alike("stress", "factor"), len(side.cells)
    each_once = numbered(group, side.label_codes).max() + 1 == size
    groups, is_tally = group.max() + 1, tested.words <= words.TALLY
    # A bare "Number" that never repeats may be a serial number.
    if (tested.words <= words.NUMBER and len(tested.levels) == size > 1) or _is_group_size(tested, table):
        other = Candidate({tested: "ignore"}, "Each row is one device")
    elif each_once and tested.levels != {1} and (3 * groups <= 2 * size or (is_tally and groups < size)):
        other = Candidate({side: "outcome"}, "They mean no and yes for the whole row")
    else:
        return
    text = f"{side.label} holds only 0 and 1, which may be no and yes. Are they counts out of {tested.label}?"
    yield from ask(table, text, [Candidate({side: side.role}, "They are numbers of devices"), other])


def _read_counts(table: WorkingTable) -> Finds[tuple[Floats, Floats]]:
    """Each row's devices and events. Columns that say the same thing are checked against each other."""
    held, counts = dict[str, Column](), dict[str, Floats]()
    for column in table.having("devices", *_EVENTS, *_OTHERS):
        side = "events" if column.role in _EVENTS else "others" if column.role in _OTHERS else "devices"
        held[side], counts[side] = column, counts.get(side, 0) + (yield from read_count(column))
        if column.name in table.file.merged:
            yield Note(f"A merged cell in {column.label} was counted in full for each of its rows.")
    if len(modes := table.having("failures")) > 1:
        sums = [f"{count:.0f}" for count in counts["events"]]
        held["events"] = modes[0].changed(name=" + ".join(mode.name for mode in modes), cells=sums)
        yield Note(f"The failures are the sum of {listing((c.label for c in modes), most=13)}.", is_quiet=True)
    devices = counts["devices"] if "devices" in counts else counts["events"] + counts["others"]
    for side in sorted(counts.keys() - {"devices"}):
        complaint = "is more than the {:.0f} devices tested. Correct one of the two counts."
        yield from held[side].refuse_rows(counts[side] > devices, complaint, devices)
        counts[side] = np.where(counts[side] > devices, np.nan, counts[side])
    if len(counts) == 3:
        complaint = f"is not the sum of the other two counts, {{:.0f}} and {{:.0f}}. {_REMEDY}"
        parts = counts["events"], counts["others"]
        yield from held["devices"].refuse_rows(np.abs(sum(parts) - devices) > 0, complaint, *parts)
    events = counts.get("events", devices - counts["others"] if "others" in counts else None)
    for column in table.having("percent_failed", "percent_fired") + table.having("percent_passed"):
        if events is None:
            found = yield from count_shares(column, devices, in_workbook=table.file.sheet is not None)
            events = devices - found if column.role == "percent_passed" else found
        else:
            yield from check_shares(column, devices - events if column.role == "percent_passed" else events, devices)
    assert events is not None
    return devices, events


def _read_outcomes(column: Column, table: WorkingTable, named: tuple[str, ...]) -> Finds[Floats]:
    """1 for each row with the event, and 0 for each without. `named` are the user's words for the event."""
    options, keys = table.options, {cell: outcome_key(cell) for cell in column.counts}
    event, other = ("fired", "not fired") if options.is_threshold else ("failed", "passed")
    seen = Counter(map(keys.get, column.cells)).most_common()
    present = [key for key, _ in seen if key and key not in words.NO_RESULT | {"?", "--"}]
    known = _by_words(column, present, options.is_threshold)
    stated = {outcome_key(word.strip()): True for word in named}
    if stated and stated.keys().isdisjoint(present):
        message = f"No cell holds {quoted(named, 'or')}, which you gave as {event}."
        yield Problem(f"{message} Choose from {quoted(column.counts, 'or')}.", column=column.name)
    texts = [column.name, *(table.file.captions if column.role == "outcome" or options.is_threshold else ())]
    stated = stated or legend(texts, means_fired if options.is_threshold else means_failed)
    if stated.keys() & present or (stated and not named and not known):
        # Calling "Fired" a failure, as in a no-fire test, turns the usual words around.
        known = ({} if any(known.get(key, said) != said for key, said in stated.items()) else known) | stated
        # One more code is the opposite result. Any beyond that is likelier a slip.
        if len(sides := set(known.values())) == 1 and (rest := [key for key in present if key not in known]):
            known[rest[0]] = not sides.pop()
    elif not named and len(known) < len(present) <= MOST_VERDICTS and not (present[0] in known and any(known.values())):
        yield _which_is_the_event(
            column, [cell for cell, key in keys.items() if key in present and key not in known], options
        )
        return column.by_row({})
    values = {cell: float(known[key]) for cell, key in keys.items() if key in known}
    remedy = "Write it as in the other rows, or say what it stands for (--stands-for)."
    complaints = {cell: f"is not a known result. {remedy}" for cell in keys if cell not in values}
    yield from column.refuse(complaints | {"": "is empty. Enter the result, or leave the row out (--skip-line)."})
    for value, name in ((1.0, event), (0.0, other)):
        if cells := [cell for cell in values if values[cell] == value]:
            yield Fact(f"In {column.label}, {name} is written {quoted(cells, 'or')}.")
    return column.by_row(values)


def _which_is_the_event(column: Column, cells: list[str], options: ReadOptions) -> Question:
    event, field = ("fired", "fired_values") if options.is_threshold else ("failed", "failed_values")
    changes: dict[str, Any] = {cell: {field: (cell,)} for cell in {outcome_key(cell): cell for cell in cells}.values()}
    answers = [(f"{quote(cell)} means {event}", replace(options, **change)) for cell, change in changes.items()]
    if len(column.counts) == 1 and not options.is_threshold and (yes := means_yes(outcome_key(cells[0]))) is not None:
        role = "passes" if yes else "failures"
        answers.append((f"{quote(cells[0])} means passed", options.with_role(column.name, role)))
    return question(f"{column.label} holds {quoted(column.counts)}. Which means {event}?", options, answers)


def _by_words(column: Column, keys: list[str], is_threshold: bool) -> dict[str, bool]:
    """Whether each known result is the event. Yes and no, or 1 and 0, need a name that says which way round."""
    known = {key: (means_fired if is_threshold else means_failed)(key) for key in keys}
    if is_threshold and "nf" in keys and "f" in keys:
        known["f"] = True
    if is_threshold and any(known.values()):
        # Beside "pass", a failure may be a fire in a no-fire test. Beside "fire" it cannot.
        known |= dict.fromkeys(filter(FAILURE.fullmatch, keys), False)
    side = column.role
    if side == "outcome" and not column.meaning.unsure:
        side = ("fired" if column.words == {"fired"} else "") if is_threshold else column.kind
    # Beside "T", and alone under "Failed", "F" is "false".
    is_false = "t" in keys or (len(keys) == 1 and side in _EVENTS + _OTHERS)
    for key in keys:
        if (yes := False if key == "f" and is_false else means_yes(key)) is not None:
            known[key] = yes == (side in _EVENTS) if side in _EVENTS + _OTHERS else None
    return {key: is_event for key, is_event in known.items() if is_event is not None}
