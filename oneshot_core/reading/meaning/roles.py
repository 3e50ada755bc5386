"""Choosing the columns that hold the time and the results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oneshot_core.errors import Problem
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.options import READING_OPTIONS, question, role_question
from oneshot_core.reading.records import ROLES, Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Column, find_column
from oneshot_core.reading.values.percentages import Shares

_MOST_ANSWERS = 40
_REPEATABLE = {"failures", "stress", "factor", "ignore"}
_NEVER_OFFERED = {"note", "date", "computed", "stress", "calendar"}


def holder(columns: Sequence[Column], role: str) -> Column | None:
    return next((column for column in columns if column.role == role), None)


def assign_roles(columns: list[Column], options: ReadOptions, account: Account) -> None:
    """Give out the time and the results, or ask where the table does not settle them."""
    for column in columns:
        if not column.role and not column.counts and column.meaning.kind not in {"time", "failures"}:
            column.give("ignore", "It is empty.")
            if column.meaning.kind == "stress":
                account.notes.append(f"{quote(column.name)} is named like a stress, but is empty.")
    picker = _Picker(columns, options, account)
    picker.resolve_symbols()
    picker.pick_time()
    picker.pick_results()
    if not account.blocked:
        picker.ask_for_missing()


def check_options(options: ReadOptions, account: Account) -> None:
    for name, option in READING_OPTIONS.items():
        value = getattr(options, name)
        if option.choices and name != "decimal" and value is not None and value not in option.choices:
            message = f"{quote(str(value))} is no choice for {option.flag}. Choose {quoted(option.choices, 'or')}."
            account.problems.append(Problem(message))


def apply_choices(columns: list[Column], roles: Sequence[tuple[str, str]], account: Account) -> list[tuple[str, str]]:
    """Give the user's roles. Returns those whose column was not found."""
    missing = []
    for name, role in roles:
        if role not in ROLES:
            account.problems.append(Problem(f"{quote(role)} is not a role. Choose {quoted(ROLES, 'or')}."))
        if role in ROLES and (column := find_column(columns, name, account)):
            column.give(role, "You chose this.")
            column.chosen = True
        else:
            missing.append((name, role))
    for role, (_, description) in ROLES.items():
        if role not in _REPEATABLE and len(names := [column.name for column in columns if column.role == role]) > 1:
            account.problems.append(Problem(f"{quoted(names)} are each given as {description}. Choose one."))
    return missing


def with_failures_added(options: ReadOptions, columns: Sequence[Column]) -> ReadOptions:
    """The options under which the failures are the sum of these columns."""
    for column in columns:
        options = options.with_role(column.name, "failures")
    return options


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
        named = [(column.name, role) for column, role in answers[:_MOST_ANSWERS]]
        self.account.questions.append(role_question(text, self.options, named))
        for column, _ in answers:
            column.leave_open()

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
            if role == "failures":
                modes = (c for c in self.free("unknown") if c.meaning.tokens & words.MODES and c.holds_whole_numbers)
                best = [*best, *modes]
            names = quoted(column.name for column in best)
            self.ask(f"{names} could each be {ROLES[role].description}. Which one?", [(c, role) for c in best])
            if role == "failures" and not any(column.meaning.tokens & words.TOTAL for column in best):
                asked = self.account.questions.pop()
                answers = [("Add them up", with_failures_added(self.options, best)), *asked.answers]
                text = f"{names} each count failures. Are they ways to fail, or is one of them the number failed?"
                self.account.questions.append(question(text, self.options, answers))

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
            left = self._narrowed(column, left)
            if len(left) == 1:
                column.give(left[0], f"Beside the other columns it must be {ROLES[left[0]].description}.")
            elif left:
                meanings = " or ".join(ROLES[role].description for role in column.meaning.unsure)
                answers = [(column, role) for role in column.meaning.unsure]
                self.ask(f"{quote(column.name)} could be {meanings}. Which is it?", answers)

    def _narrowed(self, column: Column, roles: list[str]) -> list[str]:
        """The roles of an unsure column that the other columns leave possible."""
        failures, tested = holder(self.columns, "failures"), holder(self.columns, "devices")
        if column.meaning.tokens & words.LIVE and failures and failures.meaning.tokens & words.DEAD:
            return [role for role in roles if role != "devices"]
        if "percent_failed" in roles and "failures" in roles:
            pairs = zip(column.rough, tested.rough, strict=True) if tested else ()
            if not column.holds_whole_numbers or any(count and size and count > size for count, size in pairs):
                return ["percent_failed"]
        return roles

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
        one_device_a_row = bool(sides) and all(c.is_yes_no or c.is_nearly_yes_no or not c.is_numeric for c in sides)
        return self.has("devices", "outcome") or (self.has("failures") and self.has("passes")) or one_device_a_row

    def _could_be(self, column: Column, role: str) -> bool:
        """Whether its numbers allow a role, given those of the columns that have one."""
        if role == "time" or not column.is_numeric:
            return column.is_numeric
        if role.startswith("percent"):
            tested = holder(self.columns, "devices")
            scratch = Account()
            shares = Shares(replace(column, role=role), ".", scratch, required=True)
            if tested:
                shares.counts(np.array([size or 0 for size in tested.rough]), in_workbook=False)
            return 2 * len(scratch.problems) <= len(column.cells)
        larger = holder(self.columns, "devices") if role != "devices" else column
        smaller = column if role != "devices" else holder(self.columns, "failures") or holder(self.columns, "passes")
        pairs = list(zip(smaller.rough, larger.rough, strict=True)) if smaller and larger else []
        return column.holds_whole_numbers and 2 * sum((one or 0) > (other or 0) for one, other in pairs) <= len(pairs)

    def ask_for_missing(self) -> None:
        missing: list[tuple[str, ...]] = []
        if not self.has("time"):
            missing.append(("time",))
        if not self.has(*RESULT_KINDS):
            missing.append(("failures", "passes", "percent_failed", "percent_passed"))
        elif not self._numbers_tested_are_known():
            other_side = ("passes",) if self.has("failures") else ("failures",) if self.has("passes") else ()
            missing.append(("devices", *other_side))
        spare = [c for c in self.columns if not c.role and c.meaning.kind not in _NEVER_OFFERED]
        for roles in missing:
            answers = [(column, role) for column in spare for role in roles if self._could_be(column, role)]
            if roles[0] == "failures":
                answers += [(c, "outcome") for c in spare if not c.is_numeric and len(c.counts) <= 6]
            text = f"No column is named as {ROLES[roles[0]].description}."
            if roles == ("time",) and (lifetimes := self.free("lifetime")):
                text += f" {quote(lifetimes[0].name)} sounds like exact times of failure, not of inspection."
            if roles == ("time",) and (years := self.free("calendar")):
                text += (
                    f" {quote(years[0].name)} holds calendar years; an age also takes the other year, made or tested."
                )
            text += f" The columns are {quoted(column.name for column in self.columns)}."
            if answers:
                self.ask(f"{text} Which one is it?", answers)
            else:
                self.account.problems.append(Problem(f"{text} Add one, or give that role to one of them."))


def _is_plain_share(column: Column) -> bool:
    return not column.meaning.weak and not column.meaning.tokens & words.CUMULATIVE
