"""Choosing the columns that hold the time and the results."""

from collections.abc import Sequence
from dataclasses import replace

from oneshot_core.errors import Problem
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.records import COUNTS, ROLES, Account, Question, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Column, find_column

_REPEATABLE = {"stress", "factor", "ignore"}
_NEVER_OFFERED = {"note", "date", "computed", "stress"}


def holder(columns: Sequence[Column], role: str) -> Column | None:
    return next((column for column in columns if column.role == role), None)


def assign_roles(columns: list[Column], options: ReadOptions, account: Account) -> None:
    """Give out the time and the results, or ask where the table does not settle them."""
    for column in columns:
        if not column.role and not column.counts and column.meaning.kind not in {"time", "failures"}:
            column.give("ignore", "It is empty.")
    picker = _Picker(columns, options, account)
    picker.resolve_symbols()
    picker.pick_time()
    picker.pick_results()
    if not account.blocked:
        picker.ask_for_missing()


def apply_choices(columns: list[Column], options: ReadOptions, account: Account) -> None:
    if options.counts not in {None, *COUNTS}:
        account.problems.append(
            Problem(f"{quote(str(options.counts))} is no kind of count. Choose {quoted(COUNTS, 'or')}.")
        )
    for name, role in options.roles:
        if role not in ROLES:
            account.problems.append(Problem(f"{quote(role)} is not a role. Choose {quoted(ROLES, 'or')}."))
        elif column := find_column(columns, name, account):
            column.give(role, "You chose this.")
            column.chosen = True
    for role, (_, description) in ROLES.items():
        if role not in _REPEATABLE and len(names := [column.name for column in columns if column.role == role]) > 1:
            account.problems.append(Problem(f"{quoted(names)} are each given as {description}. Choose one."))


def _proportional(one: Column, other: Column) -> bool:
    """Whether two time columns are the same times in two units, allowing for rounding."""
    pairs = set(zip(one.rough, other.rough, strict=True))
    ratios = [a / b if a and b else 0 for a, b in pairs if a or b]
    return bool(ratios) and one.mirrors(other) and 0 < max(ratios) <= 1.1 * min(ratios)


class _Picker:
    def __init__(self, columns: list[Column], options: ReadOptions, account: Account) -> None:
        self.columns, self.options, self.account = columns, options, account

    def free(self, *kinds: str) -> list[Column]:
        return [column for column in self.columns if not column.role and column.meaning.kind in kinds]

    def has(self, *roles: str) -> bool:
        return any(column.role in roles for column in self.columns)

    def ask(self, text: str, answers: Sequence[tuple[Column, str]]) -> None:
        roles = dict.fromkeys(role for _, role in answers)
        name = answers[0][0].name if len({column.name for column, _ in answers}) == 1 else "COLUMN"
        name = name if name.isidentifier() and len(name) < 40 else "COLUMN"
        labelled = tuple(
            (f"{quote(column.name)} is {ROLES[role].description}", self.options.with_role(column.name, role))
            for column, role in answers[:24]
        )
        hint = f"Say so with {' or '.join(f'--column {role}={name}' for role in roles)}."
        self.account.questions.append(Question(text, "roles", labelled, hint))
        for column, _ in answers:
            column.give("ignore", "Its role waits on your answer.")

    def pick(self, role: str, candidates: list[Column]) -> None:
        """Give a role to the plainest candidate, or ask if equally plain ones differ."""
        best = [column for column in candidates if not column.meaning.weak] or candidates
        if not best or self.has(role):
            return
        first = best[0]
        if all(c.cells == first.cells or (role == "time" and _proportional(c, first)) for c in best[1:]):
            by_name = first.meaning.kind != "unknown"
            first.give(role, f"Its {'name says' if by_name else 'values say'} that it is {ROLES[role].description}.")
            for column in best[1:]:
                column.give("ignore", f"It repeats {quote(first.name)}.")
        else:
            names = quoted(column.name for column in best)
            self.ask(f"{names} could each be {ROLES[role].description}. Which one?", [(c, role) for c in best])

    def resolve_symbols(self) -> None:
        """In the paper K is the number tested and n the number failed; elsewhere n is the number tested."""
        ks, ns = self.free("K"), self.free("n")
        plain = {c.role or c.meaning.kind for c in self.columns if c.role or not c.meaning.weak}
        if not ks and len(ns) == 2 and ns[0].name.swapcase()[0] == ns[1].name[0]:
            ns.sort(key=lambda column: column.name)
            ks = [ns.pop(0)]
        k_kind = "unknown" if "devices" in plain else "devices"
        if "failures" in plain or not (ks or "devices" in plain):
            n_kind = "devices"
        elif ks:
            n_kind = "failures"
            pairs = [(k, n) for k, n in zip(ks[0].rough, ns[0].rough, strict=True) if k and n] if ns else []
            # Textbooks write k failures out of n, so the letters alone do not settle it.
            if 2 * sum(n > k for k, n in pairs) > len(pairs):
                k_kind = n_kind = "unknown"
        else:
            tested = holder(self.columns, "devices")
            n_kind = "failures" if tested and tested.meaning.kind == "K" else "unknown"
        for group, kind in ((ks, k_kind), (ns, n_kind)):
            for column in group:
                column.meaning = replace(column.meaning, kind=kind, weak=kind == "devices")

    def pick_time(self) -> None:
        candidates = self.free("time")
        numeric = [column for column in candidates if column.is_numeric]
        # Beside "t", a capital "T" is the temperature.
        if {"t", "T"} <= {column.name for column in numeric}:
            numeric = [column for column in numeric if column.name != "T"]
        self.pick("time", numeric or [column for column in candidates if not column.meaning.weak])
        time = holder(self.columns, "time")
        if time and time.meaning.unit and time.meaning.unit.symbol == "years" and min(time.levels, default=0) > 1900:
            time.doubt = f"{quote(time.name)} looks like calendar years, but was read as each device's age."

    def pick_results(self) -> None:
        if self.has("outcome"):
            # The user has named the result, so no other column competes with it.
            self._pick_devices()
            return
        for role in ("failures", "passes"):
            named = [column for column in self.free(role) if not column.meaning.unsure]
            usable = [c for c in named if c.is_numeric or c.is_yes_no or c.has_outcome_words]
            # Unreadable cells are reported, unless they only describe what an outcome column records.
            described = any(column.has_outcome_words for column in self.free("outcome"))
            self.pick(role, usable or [c for c in named if not (c.meaning.weak or described)])
        self._pick_devices()
        self._settle_unsure()
        for role in ("percent_failed", "percent_passed"):
            needed = not self.has(*RESULT_KINDS)
            self.pick(role, [c for c in self.free(role) if c.is_numeric and (needed or _is_plain_share(c))])
        self._pick_outcome()

    def _pick_devices(self) -> None:
        named = self.free("devices")
        # A column "Number" that runs 1, 2, 3 labels the rows.
        numeric = [c for c in named if c.is_numeric and not (c.meaning.weak and c.counts_rows)]
        self.pick("devices", numeric or [column for column in named if not column.meaning.weak])

    def _settle_unsure(self) -> None:
        for column in self.free("failures", "passes"):
            if not column.meaning.unsure:
                continue
            left = [role for role in column.meaning.unsure if not self.has(role)]
            if "devices" in left and (column.is_yes_no or column.has_outcome_words):
                left.remove("devices")
            if len(left) == 1:
                column.give(left[0], f"Beside the other columns it must be {ROLES[left[0]].description}.")
            elif left:
                meanings = " or ".join(ROLES[role].description for role in column.meaning.unsure)
                answers = [(column, role) for role in column.meaning.unsure]
                self.ask(f"{quote(column.name)} could be {meanings}. Which is it?", answers)

    def _pick_outcome(self) -> None:
        counted = any(c.role in RESULT_KINDS and not (c.is_yes_no or c.has_outcome_words) for c in self.columns)
        # Beside counts, a column of words is a verdict on the whole group.
        if counted or (self.has("devices") and self.has(*RESULT_KINDS)):
            return
        named = self.free("outcome")
        candidates = [column for column in named if column.has_outcome_words]
        if not self.has(*RESULT_KINDS):
            candidates = (
                candidates + [column for column in named if column.meaning.failed_code and column not in candidates]
                or [column for column in named if column.is_yes_no]
                or [column for column in self.free("unknown", "identifier", "devices") if column.has_outcome_words]
                or [column for column in named if not column.is_numeric or len(column.levels) <= 2]
            )
        self.pick("outcome", candidates)

    def _numbers_tested_are_known(self) -> bool:
        sides = [column for column in self.columns if column.role in {"failures", "passes"}]
        one_device_a_row = any(c.is_yes_no or c.is_nearly_yes_no or not c.is_numeric for c in sides)
        return self.has("devices", "outcome") or len(sides) == 2 or one_device_a_row

    def ask_for_missing(self) -> None:
        missing: list[tuple[str, ...]] = []
        if not self.has("time"):
            missing.append(("time",))
        if not self.has(*RESULT_KINDS):
            missing.append(("failures", "passes"))
        elif not self._numbers_tested_are_known():
            missing.append(("devices",))
        spare = [c for c in self.columns if not c.role and c.meaning.kind not in _NEVER_OFFERED]
        for roles in missing:
            answers = [(column, role) for column in spare if column.is_numeric for role in roles]
            if "failures" in roles:
                answers += [(c, "outcome") for c in spare if not c.is_numeric and len(c.counts) <= 6]
            text = f"No column is named as {ROLES[roles[0]].description}."
            if roles == ("time",) and (lifetimes := self.free("lifetime")):
                text += f" {quote(lifetimes[0].name)} sounds like a time of failure, not of inspection."
            text += f" The columns are {quoted(column.name for column in self.columns)}."
            if answers:
                self.ask(f"{text} Which one is it?", answers)
            else:
                self.account.problems.append(Problem(f"{text} Add one, or give that role to one of them."))


def _is_plain_share(column: Column) -> bool:
    return not column.meaning.weak and not column.meaning.tokens & words.CUMULATIVE
