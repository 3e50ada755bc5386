"""Each row's numbers tested and failed, from whichever result columns the table has."""

import re
from dataclasses import replace

import numpy as np

from oneshot_core.basics import Floats, Problem, listing, quote, quoted
from oneshot_core.reading.meaning.amounts import Shares, read_condition, read_count
from oneshot_core.reading.meaning.doubt import Candidate, ask
from oneshot_core.reading.meaning.groups import Inspections
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Fact, Note, Question, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.vocabulary import means_failed, means_yes, outcome_key

_CONDITIONS = ("time", "stress", "factor")
_YEARS_AND_MONTHS = re.compile(r"(?i)\by+[.,:]m+\b")


def read_results(table: WorkingTable) -> Finds[Inspections]:
    """An entry for each row, as if each counted different devices."""
    clock, tested, sides = table.required("time"), table.holder("devices"), table.having("failures", "passes")
    time, unit = yield from read_condition(clock)
    yield clock.changed(unit=unit)
    if _YEARS_AND_MONTHS.search(clock.name):
        yield Note(f"{clock.label} was read as decimal numbers, not as years and months.")
    lone_flag = len({column.role for column in sides}) == 1 and tested is None
    verdicts = [c for c in sides if (lone_flag or not c.is_numeric) and (tested is None or c.holds_verdicts)]
    if outcome := table.holder("outcome"):
        verdicts = [outcome, *sides]
    if verdicts:
        failed = yield from _read_verdicts(verdicts, table.options)
        devices = yield from _devices_in_each_row(verdicts[0], table)
        return Inspections(np.arange(len(time)), time, devices, devices * failed, merges=True, has_verdicts=True)
    if tested and len(sides) == 1 and sides[0].is_yes_no and not (sides[0].chosen or tested.is_derived):
        yield from _ask_if_flags(sides[0], tested, table)
    if table.options.failed_values:
        yield Fact("The words that you gave as failed were not needed: the table holds counts.")
    devices, failures = yield from _read_counts(table)
    return Inspections(np.arange(len(time)), time, devices, failures, merges=bool((devices == 1).all()))


def _is_group_size(tested: Column, table: WorkingTable) -> bool:
    """Whether each row gives the number of rows that share its conditions, with or without the factors."""
    return tested.levels != {1} and any(
        all(tested.rough[row] == len(rows) for rows in table.rows_by(*roles) for row in rows)
        for roles in (_CONDITIONS, ("time", "stress"))
    )


def _read_verdicts(verdicts: list[Column], options: ReadOptions) -> Finds[Floats]:
    first, *others = verdicts
    failed = yield from _read_outcomes(first, options)
    modes = [column for column in others if column.role == first.role == "failures"]
    for mode in modes:
        failed = np.maximum(failed, (yield from _read_outcomes(mode, options)))
    remedy = "Correct one of them, or ignore one of the columns."
    for other in (column for column in others if column not in modes):
        second = yield from _read_outcomes(other, replace(options, failed_values=()))
        yield from other.refuse_rows(
            np.abs(second - failed) > 0,
            lambda row: f"disagrees with {quote(first.cells[row])} in {first.label}. {remedy}",
        )
    return failed


def _devices_in_each_row(verdict: Column, table: WorkingTable) -> Finds[Floats]:
    tested, ones = table.holder("devices"), np.ones(len(verdict.cells))
    if tested is None:
        if verdict.is_numeric and verdict.role != "outcome" and len(table.rows_by(*_CONDITIONS)) == len(ones) > 1:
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
    if tested.words <= words.TALLY:
        yield Note(f"It was assumed that {claim}.")
    else:
        yes = Candidate({tested: "devices"}, "Yes, all of them had that result")
        text = f"Is it true that {claim}? If only some of them did, add a column with the number failed."
        yield from ask(table, text, [yes, Candidate({tested: "ignore"}, "No, each row is one device")])
    return devices


def _ask_if_flags(side: Column, tested: Column, table: WorkingTable) -> Changes:
    """Ask whether 0 and 1 beside a count are numbers of devices, or a no and a yes for the whole row."""
    groups, size = table.rows_by(*_CONDITIONS), len(side.cells)
    each_once = all(len({side.rough[row] for row in rows}) == len(rows) for rows in groups)
    # A bare "Number" that never repeats may be a serial number.
    is_serial = tested.words <= words.NUMBER and len(tested.levels) == size > 1
    if is_serial or _is_group_size(tested, table):
        other = Candidate({tested: "ignore"}, "Each row is one device")
    elif each_once and 3 * len(groups) <= 2 * size and tested.levels != {1}:
        other = Candidate({side: "outcome"}, "They mean no and yes for the whole row")
    else:
        return
    text = f"{side.label} holds only 0 and 1, which may be no and yes. Are they counts out of {tested.label}?"
    yield from ask(table, text, [Candidate({side: side.role}, "They are numbers of devices"), other])


def _read_counts(table: WorkingTable) -> Finds[tuple[Floats, Floats]]:
    """Each row's devices and failures. Columns that say the same thing are checked against each other."""
    held, counts = {column.role: column for column in table.columns}, dict[str, Floats]()
    for column in table.having("devices", "failures", "passes"):
        counts[column.role] = counts.get(column.role, 0) + (yield from read_count(column))
        if column.name in table.file.merged:
            yield Note(f"A merged cell in {column.label} was counted in full for each of its rows.")
    if len(modes := table.having("failures")) > 1:
        sums = [f"{count:.0f}" for count in counts["failures"]]
        held["failures"] = modes[0].changed(name=" + ".join(mode.name for mode in modes), cells=sums)
        yield Note(f"The failures are the sum of {listing((c.label for c in modes), most=13)}.", is_quiet=True)
    devices = counts["devices"] if "devices" in counts else counts["failures"] + counts["passes"]
    sound = np.ones(len(devices), dtype=bool)
    for role in sorted(counts.keys() - {"devices"}):
        sound &= ~(counts[role] > devices)
        yield from held[role].refuse_rows(
            counts[role] > devices,
            lambda row: f"is more than the {devices[row]:.0f} devices tested. Correct one of the two counts.",
        )
    if len(counts) == 3:
        failed, passed = counts["failures"], counts["passes"]
        remedy = "Correct the counts, or ignore one of the three columns."
        yield from held["devices"].refuse_rows(
            sound & (np.abs(failed + passed - devices) > 0),
            lambda row: f"is not the sum of {failed[row]:.0f} failed and {passed[row]:.0f} passed. {remedy}",
        )
    failures = counts.get("failures", devices - counts["passes"] if "passes" in counts else None)
    for column in table.having("percent_failed") + table.having("percent_passed"):
        shares, is_failed = Shares(column), column.role == "percent_failed"
        if failures is None:
            found = yield from shares.counts(devices, in_workbook=table.file.sheet is not None)
            failures = found if is_failed else devices - found
        else:
            yield from shares.check(np.where(sound, failures if is_failed else devices - failures, np.nan), devices)
    assert failures is not None
    return devices, failures


def _read_outcomes(column: Column, options: ReadOptions) -> Finds[Floats]:
    keys = {cell: outcome_key(cell) for cell in column.counts}
    spelled = {key: cell for cell, key in reversed(keys.items())}
    present = [key for key in dict.fromkeys(keys.values()) if key not in words.NO_RESULT and key.strip("-?–— ")]
    verdicts = _by_vocabulary(column, present)
    if options.failed_values:
        named = {outcome_key(value.strip()) for value in options.failed_values}
        if named.isdisjoint(spelled):
            message = f"No cell holds {quoted(options.failed_values, 'or')}, which you gave as failed."
            yield Problem(f"{message} Choose from {quoted(column.counts, 'or')}.", column=column.name)
        verdicts = _by_choice(named, verdicts, present)
        guessed = [spelled[key] for key in present if not verdicts[key] and means_failed(key) is None]
        if guessed and sum(not failed for failed in verdicts.values()) > 1:
            yield Note(f"In {column.label}, {quoted(guessed)} counted as passed.")
    elif not verdicts and 0 < len(present) <= 6:
        yield _question(column, [spelled[key] for key in present], options)
        return column.by_row({})

    values = {cell: float(verdicts[key]) for cell, key in keys.items() if key in verdicts}
    unknown = "is not a known result. Write “pass” or “fail”, say which words mean failed, or delete the row."
    complaints = {cell: unknown for cell in keys if cell not in values}
    yield from column.refuse(complaints | {"": "is empty. Write “pass” or “fail”, or delete the row."})
    for value, name in ((1.0, "failed"), (0.0, "passed")):
        if cells := [cell for cell in values if values[cell] == value]:
            yield Fact(f"In {column.label}, {name} is written {quoted(cells, 'or')}.")
    return column.by_row(values)


def _by_vocabulary(column: Column, keys: list[str]) -> dict[str, bool]:
    """Whether each known result means failed. Yes/no and 0/1 need a header or a role that says which way round."""
    side = column.role if column.role != "outcome" else column.kind
    yes_is_failed = {"failures": True, "passes": False}.get(side)
    if column.role == "outcome" and column.meaning.failed_code:
        yes_is_failed = column.meaning.failed_code == "1"
    elif column.role == "outcome" and column.meaning.unsure:
        yes_is_failed = None
    verdicts = {}
    for key in keys:
        # Beside "T", and alone under "Failed", "F" is "false".
        is_false = key == "f" and ("t" in keys or (len(keys) == 1 and side != "outcome"))
        yes = False if is_false else means_yes(key)
        failed = means_failed(key) if yes is None else None if yes_is_failed is None else yes == yes_is_failed
        if failed is not None:
            verdicts[key] = failed
    return verdicts


def _by_choice(named: set[str], known: dict[str, bool], keys: list[str]) -> dict[str, bool]:
    # Calling "Fired" a failure, as in a no-fire test, turns the usual words around.
    if any(known.get(key) is False for key in named):
        known = {}
    same_answer = {means_yes(key) for key in named} - {None}
    return {key: key in named or means_yes(key) in same_answer or known.get(key, False) for key in keys}


def _question(column: Column, values: list[str], options: ReadOptions) -> Question:
    answers = [(f"{quote(value)} means failed", replace(options, failed_values=(value,))) for value in values]
    if len(values) == 1 and (yes := means_yes(outcome_key(values[0]))) is not None:
        role = "passes" if yes else "failures"
        answers.append((f"{quote(values[0])} means passed", options.with_role(column.name, role)))
    text = f"{column.label} holds {quoted(values)}, and its name does not say which means failed."
    return question(text, options, answers)
