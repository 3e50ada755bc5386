"""The rows of a threshold sheet: a shot each, in firing order, or the counts at each level."""

from collections import Counter
from dataclasses import replace

import numpy as np

from oneshot_core.basics import Floats, Ints, Problem, quote, quoted
from oneshot_core.reading.meaning.amounts import Shares, read_condition, read_count
from oneshot_core.reading.meaning.groups import Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.shot_roles import SHOT_RESULTS
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Fact, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Column, Finds
from oneshot_core.reading.values.firing import is_failure, legend, means_fired, sides_named
from oneshot_core.reading.values.numerals import parse_pair
from oneshot_core.reading.values.vocabulary import means_yes, outcome_key

_MOST_CODES = 6


def read_shots(table: WorkingTable, keys: Ints) -> Finds[Inspections]:
    """An entry for each row, with the stimulus for its time and the fires for its failures."""
    column = table.required("stimulus")
    stimulus, unit = yield from read_condition(column)
    yield column.changed(unit=unit)
    shots, fires = yield from _read_results(table)
    if 0 < fires.sum() < shots.sum() and stimulus @ fires / fires.sum() < stimulus @ shots / shots.sum():
        yield Note(f"Fewer shots fired at high {column.label} than at low. Check which result means fired.")
    order = yield from _firing_order(table, keys)
    return Inspections(order, stimulus[order], shots[order], fires[order], merges=False)


def _firing_order(table: WorkingTable, keys: Ints) -> Finds[Ints]:
    shot, rows = table.holder("shot"), np.arange(len(keys))
    if shot is None:
        return rows
    numbers = yield from read_count(shot)
    # The numbers may start afresh in each series, such as each lot.
    for series in (0 * keys, *ways_to_tell_cohorts(keys, table)):
        if numbered(series, np.nan_to_num(numbers)).max() + 1 == len(rows):
            order = np.lexsort((numbers, np.unique(series, return_index=True)[1][series]))
            if (order != rows).any():
                yield Note(f"The shots were put in the order of {shot.label}.", is_quiet=True)
            return order
    yield Note(f"Numbers in {shot.label} recur, so the shots were left in the order of their rows.")
    return rows


def _read_results(table: WorkingTable) -> Finds[tuple[Floats, Floats]]:
    """Each row's shots and fires. Columns that say the same thing are checked against each other."""
    tested, sides = table.holder("devices"), table.having("fired", "not_fired")
    shots = (yield from read_count(tested)) if tested else np.ones(len(table.columns[0].cells))
    if len(sides) == 2 and not tested and all(not c.is_numeric and "" in c.cells for c in sides):
        return shots, (yield from _read_marks(table))
    counts = {}
    for column in sides:
        if column.holds_pairs:
            counts[column.role], out_of = yield from _read_pairs(column)
            if tested:
                complaint = f"does not agree with {tested.label}. Correct the row, or ignore one of the columns."
                yield from column.refuse_rows(np.abs(out_of - shots) > 0, complaint)
            shots = out_of
        elif column.is_numeric and (tested or len(sides) == 2):
            counts[column.role] = yield from read_count(column)
    if len(counts) == 2 and not tested:
        shots = counts["fired"] + counts["not_fired"]
    found = []
    for column in table.having(*SHOT_RESULTS):
        if column.role in counts:
            count = counts[column.role]
            yield from column.refuse_rows(count > shots, "is more than the number tested. Correct one of the two.")
            fires = count if column.role == "fired" else shots - count
        elif column.role == "percent_fired":
            fires = yield from Shares(column).counts(shots, in_workbook=table.file.sheet is not None)
        else:
            fires = shots * (yield from _read_codes(column, table))
        found.append((column, fires))
    (first, fires), *others = found
    for column, again in others:
        complaint = f"does not agree with {first.label}. Correct the row, or ignore one of the columns."
        yield from column.refuse_rows(np.abs(again - fires) > 0, complaint)
    if first.role == "not_fired" and not (others or first.chosen):
        yield Note(f"{first.label} was read as the shots that did not fire.", is_quiet=True)
    return shots, fires


def _read_pairs(column: Column) -> Finds[tuple[Floats, Floats]]:
    pairs = {cell: pair for cell in column.counts if (pair := parse_pair(cell))}
    complaint = "is not a count out of the number tested, such as 3/5. Correct it, or delete the row."
    yield from column.refuse(dict.fromkeys({*column.cells} - pairs.keys(), complaint))
    count, second = (column.by_row({cell: pair[place] for cell, pair in pairs.items()}) for place in (0, 1))
    # Under "Go/No-go" the second number is the other result.
    return count, count + second if len(sides_named(column.name)) == 2 else second


def _read_marks(table: WorkingTable) -> Finds[Floats]:
    """Each shot has a mark in the column of fires or in that of non-fires."""
    fired, others = table.required("fired"), table.required("not_fired")
    here, there = (np.array([bool(cell.strip("-–")) for cell in column.cells]) for column in (fired, others))
    for row in np.flatnonzero(here == there).tolist():
        yield Problem(f"Mark the shot under just one of {fired.label} and {others.label}.", fired.lines[row])
    for column in (fired, others):
        wrong = (cell for cell in column.counts if not _is_mark(cell, column is fired))
        complaint = "is not a mark for one shot with this result. Write X under one result, or enter the counts."
        yield from column.refuse(dict.fromkeys(wrong, complaint))
    return here.astype(float)


def _is_mark(cell: str, under_fired: bool) -> bool:
    """One letter or sign that is no count and no query, or a word for its column's own result."""
    return means_fired(outcome_key(cell)) is under_fired if len(cell) > 1 else cell not in set("023456789?")


def _read_codes(column: Column, table: WorkingTable) -> Finds[Floats]:
    """1 for each row that fired, and 0 for each that did not."""
    options, keys = table.options, {cell: outcome_key(cell) for cell in column.counts}
    seen = Counter(keys[cell] for cell in column.cells if cell and keys[cell] not in words.NO_RESULT and cell != "?")
    spelled = {key: cell for cell, key in reversed(keys.items())}
    present = [key for key, _ in seen.most_common()]
    verdicts = _by_words(column, present)
    stated = {outcome_key(value.strip()): True for value in options.fired_values}
    if stated and stated.keys().isdisjoint(present):
        message = f"No cell holds {quoted(options.fired_values, 'or')}, which you gave as fired."
        yield Problem(f"{message} Choose from {quoted(column.counts, 'or')}.", column=column.name)
    stated = stated or legend([column.name, *table.file.captions])
    if stated := {key: fired for key, fired in stated.items() if key in present}:
        is_turned = any(verdicts.get(key, fired) != fired for key, fired in stated.items())
        verdicts = ({} if is_turned else verdicts) | stated
        # One more code is the opposite result. Any beyond that is likelier a slip.
        if len(sides := set(verdicts.values())) == 1 and (rest := [key for key in present if key not in verdicts]):
            verdicts[rest[0]] = not sides.pop()
    elif (0 < len(present) <= _MOST_CODES and present[0] not in verdicts) or _lacks_a_side(verdicts, present):
        codes = [spelled[key] for key in present if verdicts.get(key) is not False]
        answers = [(f"{quote(code)} means fired", replace(options, fired_values=(code,))) for code in codes]
        text = f"{column.label} holds {quoted(spelled[key] for key in present)}. Which means that the shot fired?"
        yield question(text, options, answers)
        return column.by_row({})
    values = {cell: float(verdicts[key]) for cell, key in keys.items() if key in verdicts}
    remedy = "Write it as in the other rows, or delete the row."
    complaints = {cell: f"is not a known result. {remedy}" for cell in keys if cell not in values}
    yield from column.refuse(complaints | {"": "is empty. Enter whether the shot fired, or delete the row."})
    for value, name in ((1.0, "a fire"), (0.0, "a non-fire")):
        if cells := [cell for cell in values if values[cell] == value]:
            yield Fact(f"In {column.label}, {name} is written {quoted(cells, 'or')}.")
    return column.by_row(values)


def _lacks_a_side(verdicts: dict[str, bool], present: list[str]) -> bool:
    """Whether no known word means fired, so that an unknown one may."""
    return not any(verdicts.values()) and len(verdicts) < len(present) <= _MOST_CODES


def _by_words(column: Column, keys: list[str]) -> dict[str, bool]:
    """Whether each known result fired. Yes and no, or 1 and 0, need a header that says which way round."""
    verdicts = {key: fired for key in keys if (fired := means_fired(key)) is not None}
    if any(verdicts.values()):
        # Beside "pass", a failure may be a fire in a no-fire test. Beside "fire" it cannot.
        verdicts |= dict.fromkeys(filter(is_failure, keys), False)
    if "nf" in keys and "f" in keys:
        verdicts["f"] = True
    if column.role != "outcome":
        answers = {key: False if key == "f" and "t" in keys else means_yes(key) for key in keys}
        verdicts |= {key: yes == (column.role == "fired") for key, yes in answers.items() if yes is not None}
    return verdicts
