"""Choosing the columns that hold the time and the results."""

from collections.abc import Sequence
from dataclasses import replace

from oneshot_core.basics import Problem, listing, quote, quoted
from oneshot_core.reading.layout.wide_tables import VALUE
from oneshot_core.reading.meaning.doubt import Candidate, ask, each, proportional, settle
from oneshot_core.reading.meaning.sizes import has_sizes_in_rows, ways_to_count_survivors
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import READING_OPTIONS
from oneshot_core.reading.records import ROLES, Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import RESULT_KINDS
from oneshot_core.reading.values.columns import Changes, Column

_NEVER_OFFERED = {"note", "date", "computed", "stress", "calendar"}


def check_options(table: WorkingTable) -> Changes:
    for name, option in READING_OPTIONS.items():
        value = getattr(table.options, name)
        if option.choices and name != "decimal" and value is not None and value not in option.choices:
            yield Problem(
                f"{quote(str(value))} is not a choice ({option.flag}). Choose {quoted(option.choices, 'or')}."
            )
    for role in {role: None for _, role in table.options.roles if role not in ROLES}:
        yield Problem(f"{quote(role)} is not a role. Choose {quoted(ROLES, 'or')}.")
    possible, kind = table.options.possible_roles, "threshold" if table.options.is_threshold else "life"
    for role in {role: None for _, role in table.options.roles if role in ROLES and role not in possible}:
        yield Problem(f"{quote(role)} is no role in a {kind} test. Choose {quoted(possible, 'or')}.")


def take_choices(table: WorkingTable, roles: Sequence[tuple[str, str]]) -> Changes:
    for name, role in roles:
        if column := (yield from table.find(name)):
            yield column.given(role, "You chose this.").changed(chosen=True)


def refuse_shared_roles(table: WorkingTable) -> Changes:
    for role, about in ROLES.items():
        if not about.is_repeatable and len(columns := table.having(role)) > 1:
            yield Problem(f"{listing(c.label for c in columns)} are each given as {about.description}. Choose one.")


def pick_by_name(table: WorkingTable) -> WorkingTable:
    """Give out the time and the results as far as the names go, and ask where they allow several ways."""
    table = table.after(_set_aside_empty, _resolve_symbols, _pick_time)
    if table.holder("outcome"):
        # The user has named the result, so no other column competes with it.
        return table.after(_pick_devices)
    return table.after(_pick_counts, _pick_devices, _settle_unsure, _pick_shares, _pick_outcome)


def _pick(table: WorkingTable, role: str, named: list[Column]) -> Changes:
    """Give a role to the plainest of the columns named for it, unless equally plain ones differ."""
    best = [column for column in named if not column.meaning.weak] or named
    if not best or table.holder(role):
        return
    first, description = best[0], ROLES[role].description
    if all(c.cells == first.cells or (role == "time" and proportional(c, first)) for c in best[1:]):
        evidence = "values say" if first.kind == "unknown" else "name says"
        yield first.given(role, f"Its {evidence} that it is {description}.")
        yield from (column.ignored(f"It repeats {first.label}.") for column in best[1:])
        return
    if role == "failures":
        best += [c for c in table.free("unknown") if c.words & words.MODES and c.holds_whole_numbers]
    names, candidates = listing(column.label for column in best), each(best, role)
    text = f"{names} could each be {description}. Which one?"
    if role == "time" and len(best) == 2 and not table.holder("prior_age"):
        candidates += each(
            [c for c in best if c.words & words.EARLIER] or [c for c in best if c.words & words.AGE] or best,
            "prior_age",
        )
    if role == "failures" and not any(column.words & words.TOTAL for column in best):
        text = f"{names} each count failures. Are they ways to fail, or is one of them the number failed?"
        candidates.insert(0, Candidate(dict.fromkeys(best, role), "Add them up"))
    yield from settle(table, text, candidates, may_decide=first.meaning.weak)


def _set_aside_empty(table: WorkingTable) -> Changes:
    for column in table.free():
        if not column.counts and column.kind not in {"time", "failures"}:
            yield column.ignored("It is empty.")
            if column.kind == "stress":
                yield Note(f"{column.label} is named like a stress, but is empty.")


def _resolve_symbols(table: WorkingTable) -> Changes:
    """In the paper K is the number tested and n the number failed; elsewhere n is the number tested."""
    ks, ns = table.free("K"), table.free("n")
    plain = {c.taken_for for c in table.columns if c.role or not c.meaning.weak}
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
        tested = table.holder("devices")
        n_kind = "failures" if tested and tested.kind == "K" else "unknown"
    for group, kind in ((ks, k_kind), (ns, n_kind)):
        yield from (c.changed(meaning=replace(c.meaning, kind=kind, weak=kind == "devices")) for c in group)


def _pick_time(table: WorkingTable) -> Changes:
    named = table.free("time")
    numeric = [column for column in named if column.is_numeric]
    # Beside "t", a capital "T" is the temperature.
    if {"t", "T"} <= {column.name for column in numeric}:
        numeric = [column for column in numeric if column.name != "T"]
    return _pick(table, "time", numeric or [column for column in named if not column.meaning.weak])


def _pick_counts(table: WorkingTable) -> Changes:
    # Unreadable cells are reported, unless they only describe what an outcome column records.
    described = any(column.has_outcome_words for column in table.free("outcome"))
    for role in ("failures", "passes"):
        named = [column for column in table.free(role) if not column.meaning.unsure]
        usable = [column for column in named if column.is_numeric or column.holds_verdicts]
        yield from _pick(table, role, usable or [c for c in named if not (c.meaning.weak or described)])


def _pick_devices(table: WorkingTable) -> Changes:
    named = table.free("devices")
    # A column "Number" that runs 1, 2, 3 labels the rows.
    numeric = [c for c in named if c.is_numeric and not (c.meaning.weak and c.counts_rows)]
    return _pick(table, "devices", numeric or [column for column in named if not column.meaning.weak])


def _settle_unsure(table: WorkingTable) -> Changes:
    unsure = (c for c in table.free() if c.meaning.unsure and (c.is_numeric or c.holds_verdicts))
    return table.in_turn(_settle_between_names, unsure)


def _settle_between_names(column: Column, table: WorkingTable) -> Changes:
    """Choose between the two meanings of a name such as "Mortality" or "Fired", or ask."""
    failures, tested = table.holder("failures"), table.holder("devices")
    ruled_out = {role for role in column.meaning.roles if table.holder(role)}
    if column.holds_verdicts or (column.words & words.LIVE and failures and failures.words & words.DEAD):
        ruled_out.add("devices")
    is_no_count = not column.holds_whole_numbers or (tested and (column.array > tested.array).any())
    if "percent_failed" in column.meaning.roles and is_no_count and column.is_numeric:
        ruled_out.add("failures")
    if roles := [role for role in column.meaning.roles if role not in ruled_out]:
        meanings = " or ".join(ROLES[role].description for role in roles)
        yield from settle(table, f"{column.label} could be {meanings}. Which is it?", each([column], *roles))


def _pick_shares(table: WorkingTable) -> Changes:
    is_needed = not table.having(*RESULT_KINDS)
    for role in ("percent_failed", "percent_passed"):
        numeric = [column for column in table.free(role) if column.is_numeric]
        named = [c for c in numeric if is_needed or not (c.meaning.weak or c.words & words.CUMULATIVE)]
        is_needed &= not named
        yield from _pick(table, role, named)


def _pick_outcome(table: WorkingTable) -> Changes:
    results, named = table.having(*RESULT_KINDS), table.free("outcome")
    # Beside counts, a column of words is a verdict on the whole group.
    if any(table.holder("devices") or not column.holds_verdicts for column in results):
        return
    found = [column for column in named if column.has_outcome_words]
    if not results:
        found = (
            found + [column for column in named if column.meaning.failed_code and column not in found]
            or [column for column in named if column.is_yes_no]
            or [column for column in table.free("unknown", "identifier", "devices") if column.has_outcome_words]
            or [column for column in named if not column.is_numeric or len(column.levels) <= 2]
        )
    yield from _pick(table, "outcome", found)


def ask_for_missing(table: WorkingTable) -> Changes:
    spare = [column for column in table.free() if column.kind not in _NEVER_OFFERED]
    # In a wide table the headings hold no results, and the cells under them no times.
    results = [column for column in spare if column.name not in table.long.headings]

    def none_named(role: str, hints: str = "") -> str:
        return f"No column is named as {ROLES[role].description}.{hints} The columns are {quoted(table.file.columns)}."

    if not table.holder("time"):
        hints = [f" {c.label} sounds like exact times of failure, not of inspection." for c in table.free("lifetime")]
        for column in table.free("calendar"):
            hints.append(f" {column.label} holds calendar years; an age also takes the other year, made or tested.")
        yield from ask(
            table,
            none_named("time", "".join(hints[:2])),
            each((c for c in spare if c.name != VALUE or not table.long.stride), "time"),
        )
    sides = table.having("failures", "passes")
    if not table.having(*RESULT_KINDS):
        roles = (role for role in ROLES if role in RESULT_KINDS)
        yield from ask(table, none_named("failures"), each(results, *roles))
    elif not (_are_sizes_known(table) or has_sizes_in_rows(table)):
        other_side = ["passes" if table.holder("failures") else "failures"] if sides else []
        candidates = each(results, "devices", *other_side)
        yield from ask(table, none_named("devices"), candidates, ways_to_count_survivors(table))


def _are_sizes_known(table: WorkingTable) -> bool:
    sides = table.having("failures", "passes")
    one_device_a_row = bool(sides) and all(c.is_yes_no or c.is_nearly_yes_no or not c.is_numeric for c in sides)
    return bool(table.holder("devices", "outcome")) or len({c.role for c in sides}) == 2 or one_device_a_row
