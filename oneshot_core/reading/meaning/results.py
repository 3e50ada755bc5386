"""Each row's numbers tested and failed, from whichever result columns the table has."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.data import Bools, Floats
from oneshot_core.errors import Problem
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.meaning.roles import holder
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Account, ReadOptions, Table
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.amounts import read_count
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.outcomes import read_outcomes
from oneshot_core.reading.values.percentages import Shares


@dataclass(frozen=True)
class RowCounts:
    """`per_device` rows are to be grouped by their conditions."""

    devices: Floats
    failures: Floats
    per_device: bool
    # Whether each row has one result for all its devices, instead of a number failed.
    has_verdicts: bool = False


def read_results(
    columns: Sequence[Column], table: Table, decimal: str, options: ReadOptions, account: Account
) -> RowCounts:
    tested = holder(columns, "devices")
    sides = [column for column in columns if column.role in {"failures", "passes"}]
    lone_flag = len({column.role for column in sides}) == 1 and tested is None
    verdicts = [column for column in sides if lone_flag or not column.is_numeric]
    verdicts = [column for column in verdicts if tested is None or column.is_yes_no or column.has_outcome_words]
    if outcome := holder(columns, "outcome"):
        verdicts = [outcome, *sides]
    if verdicts:
        return _device_rows(verdicts, columns, decimal, options, account)
    if tested and len(sides) == 1 and sides[0].is_yes_no and not sides[0].chosen:
        _ask_if_flags(sides[0], tested, columns, options, account)
    if options.failed_values:
        account.facts.append("The words that you gave as failed were not needed: the table holds counts.")
    return _group_rows(columns, table, decimal, account)


def _report(column: Column, rows: Bools, message: Callable[[int], str], account: Account) -> None:
    for row in np.flatnonzero(rows).tolist():
        account.problems.append(Problem(message(row), column.lines[row], column.name))


def _conditions(columns: Sequence[Column]) -> list[tuple[object, ...]]:
    conditions = (column.rough for column in columns if column.role in {"time", "stress"})
    return list(zip(*conditions, *(column.cells for column in columns if column.role == "factor"), strict=True))


def _is_group_size(tested: Column, columns: Sequence[Column]) -> bool:
    """Whether each row gives the number of rows that share its conditions."""
    for conditions in (_conditions(columns), _conditions([c for c in columns if c.role != "factor"])):
        sizes = Counter(conditions)
        if tested.levels != {1} and all(sizes[c] == n for c, n in zip(conditions, tested.rough, strict=True)):
            return True
    return False


def _device_rows(
    verdicts: list[Column], columns: Sequence[Column], decimal: str, options: ReadOptions, account: Account
) -> RowCounts:
    first = verdicts[0]
    failed = read_outcomes(first, options, account)
    modes = [column for column in verdicts[1:] if column.role == first.role == "failures"]
    for mode in modes:
        failed = np.maximum(failed, read_outcomes(mode, options, account))
    for other in (column for column in verdicts[1:] if column not in modes):

        def message(row: int, other: Column = other) -> str:
            return (
                f"{quote(other.cells[row])} disagrees with {quote(first.cells[row])} in {quote(first.name)}. "
                "Correct one of them, or ignore one of the columns."
            )

        second = read_outcomes(other, replace(options, failed_values=()), account)
        _report(other, np.abs(second - failed) > 0, message, account)
    devices = np.ones(len(failed))
    tested = holder(columns, "devices")
    if tested and not tested.chosen and _is_group_size(tested, columns):
        tested.give("ignore", "It repeats the number of rows in each group.")
    elif tested:
        devices = read_count(tested, decimal, account)
        if (devices > 1).any() and not tested.chosen:
            _confirm_tally(tested, first, options, account)
    elif first.is_numeric and first.role != "outcome" and len(set(_conditions(columns))) == len(failed) > 1:
        account.notes.append(
            f"Each row was counted as one device, since {quote(first.name)} holds only 0 and 1 and no column "
            "gives the number tested."
        )
    return RowCounts(devices, devices * failed, per_device=True, has_verdicts=True)


def _confirm_tally(tested: Column, verdict: Column, options: ReadOptions, account: Account) -> None:
    """A row "20 tested, Pass" may be twenty passes, or one verdict on a group in which some failed."""
    claim = f"each row stands for {quote(tested.name)} devices that all had the result in {quote(verdict.name)}"
    if tested.meaning.tokens <= words.TALLY:
        account.notes.append(f"It was assumed that {claim}.")
        return
    answers = (
        ("Yes, all of them had that result", options.with_role(tested.name, "devices")),
        ("No, each row is one device", options.with_role(tested.name, "ignore")),
    )
    text = f"Is it true that {claim}? If only some of them did, add a column with the number failed."
    account.questions.append(question(text, options, answers))


def _ask_if_flags(
    side: Column, tested: Column, columns: Sequence[Column], options: ReadOptions, account: Account
) -> None:
    """Beside a count, 0 and 1 may be numbers of devices or a no and a yes for the whole row."""
    conditions = _conditions(columns)
    each_once = len(set(zip(conditions, side.rough, strict=True))) == len(conditions)
    # A bare "Number" that never repeats may be a serial number.
    is_serial = tested.meaning.tokens <= words.NUMBER and len(tested.levels) == len(conditions) > 1
    if is_serial or _is_group_size(tested, columns):
        other = ("Each row is one device", options.with_role(tested.name, "ignore"))
    elif each_once and 3 * len(set(conditions)) <= 2 * len(conditions) and tested.levels != {1}:
        other = ("They mean no and yes for the whole row", options.with_role(side.name, "outcome"))
    else:
        return
    account.questions.append(
        question(
            f"{quote(side.name)} holds only 0 and 1, which may be no and yes. Are they numbers "
            f"of devices out of {quote(tested.name)}?",
            options,
            (("They are numbers of devices", options.with_role(side.name, side.role)), other),
        )
    )


def _group_rows(columns: Sequence[Column], table: Table, decimal: str, account: Account) -> RowCounts:
    held = {column.role: column for column in columns}
    counts = {
        role: read_count(held[role], decimal, account) for role in ("devices", "failures", "passes") if role in held
    }
    if len(modes := [column for column in columns if column.role == "failures"]) > 1:
        counts["failures"] += sum(read_count(column, decimal, account) for column in modes[:-1])
        sums = [f"{count:.0f}" for count in counts["failures"]]
        held["failures"] = Column(" + ".join(mode.name for mode in modes), sums, modes[0].lines, modes[0].meaning)
        account.note_quietly(f"The failures are the sum of {quoted(column.name for column in modes)}.")
    devices = counts["devices"] if "devices" in counts else counts["failures"] + counts["passes"]
    sound = np.ones(len(devices), dtype=bool)
    for role in ("failures", "passes"):
        if role in counts:

            def too_many(row: int, role: str = role) -> str:
                return (
                    f"{quote(held[role].cells[row])} is more than the {devices[row]:.0f} devices tested. "
                    "Correct one of the two counts."
                )

            _report(held[role], counts[role] > devices, too_many, account)
            sound &= ~(counts[role] > devices)
    if len(counts) == 3:

        def wrong_sum(row: int) -> str:
            return (
                f"{quote(held['devices'].cells[row])} is not the sum of {counts['failures'][row]:.0f} "
                f"failed and {counts['passes'][row]:.0f} passed. "
                "Correct the counts, or ignore one of the three columns."
            )

        _report(
            held["devices"],
            sound & (np.abs(counts["failures"] + counts["passes"] - devices) > 0),
            wrong_sum,
            account,
        )

    failures = counts.get("failures", devices - counts["passes"] if "passes" in counts else None)
    for role in ("percent_failed", "percent_passed"):
        if role in held:
            shares = Shares(held[role], decimal, account, required=failures is None)
            if failures is None:
                found = shares.counts(devices, in_workbook=table.sheet is not None)
                failures = found if role == "percent_failed" else devices - found
            else:
                side = failures if role == "percent_failed" else devices - failures
                shares.check(np.where(sound, side, np.nan), devices)
    assert failures is not None
    for role in counts:
        if held[role].name in table.merged:
            account.notes.append(f"A merged cell in {quote(held[role].name)} was counted in full for each of its rows.")
    return RowCounts(devices, failures, per_device=bool((devices == 1).all()))
