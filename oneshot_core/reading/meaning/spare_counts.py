"""Columns of whole numbers with no role, which may count devices or further ways to fail."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.meaning.labels import holds_labels
from oneshot_core.reading.meaning.roles import holder, with_failures_added
from oneshot_core.reading.options import question, role_question
from oneshot_core.reading.records import Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.folding import fold

# A log of single devices repeats each condition and result more often than this.
_MOST_ROWS_IN_A_TALLY = 2.5
_PER = re.compile(r"(?i)(?: per |/ ?)(?:lot|box|batch|case|can|tray|board)\b")
# A header of these words alone names all the failures, and not one kind.
_PLAIN_WORDS = (
    words.FAILED | words.NUMBER | words.AMOUNT | words.THINGS | words.TOTAL | words.CUMULATIVE | {"of", "to", "new"}
)


def settle_spare_counts(columns: list[Column], options: ReadOptions, account: Account) -> None:
    counts = (column for column in columns if not column.role and column.holds_whole_numbers)
    spare = [c for c in counts if _is_mode(c) or (c.meaning.kind in {"unknown", "note"} and not c.counts_rows)]
    sides = {column.role for column in columns} & {"failures", "passes"}
    if len(sides) == 2:
        totals = _sums([column for column in columns if column.role in sides])
        for column in (column for column in spare if column.rough == totals):
            column.retire("It is the sum of those that failed and passed.")
    if holder(columns, "devices") or len(sides) == 2:
        _settle_stock(spare, columns, options, account)
        _settle_modes([column for column in spare if not column.role], columns, options, account)
    else:
        _settle_tally(
            [c for c in spare if c.meaning.kind == "unknown" and max(c.levels) > 1], columns, options, account
        )


def _settle_tally(spare: list[Column], columns: list[Column], options: ReadOptions, account: Account) -> None:
    """Each row would be one device, unless one of these says how many it stands for."""
    if not spare:
        return
    told_apart = [
        column.cells
        for column in columns
        if column.role not in {"", "ignore"}
        or column.meaning.kind == "stress"
        or (column not in spare and holds_labels(column))
    ]
    rows_each = len(columns[0].cells) / len(set(zip(*told_apart, strict=True)))
    named = [column for column in spare if column.meaning.tokens & words.FREQUENCY]
    if len(named) == 1 and named[0].meaning.tokens <= words.TALLY and rows_each == 1 and holder(columns, "outcome"):
        named[0].give("devices", "Its name says that it is the number of devices in the row.")
        return
    doubtful = spare if rows_each <= _MOST_ROWS_IN_A_TALLY else [c for c in named if c.meaning.tokens <= words.TALLY]
    if doubtful:
        column = (named or doubtful)[0]
        roles = ["devices", *(["passes"] if holder(columns, "failures") else []), "stress", "ignore"]
        text = f"No column is named as the number tested. Does {quote(column.name)} give it, or is each row one device?"
        account.questions.append(role_question(text, options, [(column.name, role) for role in roles]))
        column.leave_open()


def _settle_stock(spare: list[Column], columns: list[Column], options: ReadOptions, account: Account) -> None:
    """ "Units" or "Quantity" may be the stock from which the number in another column was drawn."""
    tested, failures = holder(columns, "devices"), holder(columns, "failures")
    if tested is None or failures is None:
        return
    per = next(
        (c for c in columns if _PER.search(c.name) and c.holds_whole_numbers and c.role in {"", "devices"}), None
    )
    if per and per.meaning.tokens & (words.THINGS | words.TESTED | words.AMOUNT):
        account.notes.append(
            f"{quote(tested.name)} alone was taken as the number tested. If it has to be multiplied, as "
            f"{quote(per.name)} suggests, add a column with the product."
        )
    if tested.chosen or not tested.meaning.weak:
        return
    for column in spare:
        rows = zip(failures.rough, column.rough, tested.rough, strict=True)
        if all(0 < (drawn or 0) >= (failed or 0) and 2 * (drawn or 0) <= (stock or 0) for failed, drawn, stock in rows):
            text = f"{quoted([tested.name, column.name])} could each be the number tested. Which one?"
            account.questions.append(role_question(text, options, [(tested.name, "devices"), (column.name, "devices")]))
            column.leave_open()


def _settle_modes(spare: list[Column], columns: list[Column], options: ReadOptions, account: Account) -> None:
    failures, tested, passes = (holder(columns, role) for role in ("failures", "devices", "passes"))
    if failures is None or not failures.is_numeric or (tested and passes):
        return
    is_whole = not _is_mode(failures) and not failures.meaning.tokens - _PLAIN_WORDS
    modes = []
    for column in spare:
        rows = [
            row for row in zip(column.rough, failures.rough, (tested or failures).rough, strict=True) if None not in row
        ]
        fits = tested is None or all((count or 0) + (failed or 0) <= (size or 0) for count, failed, size in rows)
        is_part = is_whole and all((count or 0) <= (failed or 0) for count, failed, _ in rows)
        is_count = (
            _is_mode(column)
            or (0 in column.levels and not _is_set_level(column))
            or not (is_whole or _is_set_level(column))
        )
        if is_part and is_count:
            doubt = (
                f"{quote(column.name)} was taken for a part of {quote(failures.name)}. If it counts further failures, "
                "give both that role."
            )
            column.give(
                "ignore",
                "It looks like a part of the failures.",
                "" if failures.meaning.tokens & words.TOTAL else doubt,
            )
        elif fits and is_count and column.levels != {0}:
            modes.append(column)
    if not modes:
        return
    names = quoted(column.name for column in modes)
    if failures.chosen:
        for column in modes:
            column.give("ignore", "It may count another way to fail.")
        modes[0].doubt = f"{names} may count other ways to fail, which were not added to the failures."
        return
    answers = [
        ("Add them up", with_failures_added(options, [failures, *modes])),
        (
            f"Count only {quote(failures.name)}",
            replace(options, roles=(*options.roles, *((c.name, "ignore") for c in modes))),
        ),
    ]
    text = f"{names} may count ways to fail, beside {quote(failures.name)}. Which are failures?"
    account.questions.append(question(text, options, answers))
    for column in modes:
        column.leave_open()


def _sums(columns: list[Column]) -> list[float]:
    return [sum(value or 0 for value in row) for row in zip(*(column.rough for column in columns), strict=True)]


def _is_mode(column: Column) -> bool:
    first, *others = fold(column.name).replace("-", " ").split() or [""]
    is_shortfall = first in words.SHORTFALLS and bool(others) and not (column.role or _is_set_level(column))
    return bool(column.meaning.tokens & words.MODES) or is_shortfall


def _is_set_level(column: Column) -> bool:
    """Whether its values recur evenly, as the levels of a planned test do and counts seldom do."""
    repeats = Counter(column.rough).values()
    return min(repeats) > 1 and max(repeats) <= 2 * min(repeats)


def confirm_shared_total(
    columns: list[Column], shared: Collection[str], options: ReadOptions, account: Account
) -> None:
    """Beside a column for each time, "Total tested" may be for the whole row and not for each of its groups."""
    tested = holder(columns, "devices")
    if tested and tested.name in shared and tested.meaning.tokens & words.TOTAL and not tested.chosen:
        text = (
            f"Was {quote(tested.name)} tested for each result in its row? If it is the row's sum, give each "
            "its own number."
        )
        account.questions.append(role_question(text, options, [(tested.name, "devices")]))
        tested.is_open = True
