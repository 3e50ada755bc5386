"""Choosing the columns that hold the time, the number tested and the results, by their names."""

from collections.abc import Sequence
from dataclasses import replace

from oneshot_core.basics import Problem, listing, quote, quoted
from oneshot_core.reading.layout.wide_tables import VALUE
from oneshot_core.reading.meaning.doubt import RESULTS, Candidate, ask, each, fits
from oneshot_core.reading.meaning.sizes import has_sizes_in_rows, ways_to_count_survivors
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.options import READING_OPTIONS
from oneshot_core.reading.records import EXACT, LINEAR, ROLES, SEPARATE
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Changes, Column

OTHER_TOOL = "Use a tool for life data with general censoring, such as Minitab, JMP or R's survival package."


def check_options(table: WorkingTable) -> Changes:
    """Refuse values that are no choice, and options that belong to another kind of test."""
    options, is_threshold = table.options, table.options.is_threshold
    for name, option in READING_OPTIONS.items():
        if option.choices and name != "decimal" and (value := getattr(options, name)) not in [None, *option.choices]:
            yield Problem(
                f"{quote(str(value))} is not a choice ({option.flag}). Choose {quoted(option.choices, 'or')}."
            )
    possible, kind = options.possible_roles, "threshold" if is_threshold else "life"
    for role in dict.fromkeys(role for _, role in options.roles if role not in possible):
        yield Problem(f"{quote(role)} is not a role in a {kind} test. Choose {quoted(possible, 'or')}.")
    if is_threshold and options.failed_values:
        yield Problem("In a threshold test, say which result means fired (--fired-value).")
    if is_threshold and (options.steps or options.stored_at or options.counts not in {None, SEPARATE}):
        yield Problem("In a threshold test each device has one shot. Give no steps, storage or repeated inspections.")
    if options.steps and options.counts == SEPARATE:
        yield Problem("In a step-stress test the same units are inspected again. Say how they are counted (--counts).")
    if not is_threshold and (options.fired_values or options.scale != LINEAR):
        yield Problem("A scale and a word for fired belong to a threshold test. Name its stimulus (--column).")
    if options.counts == EXACT:
        yield Problem(f"OneShot cannot analyse exact failure times; it needs the ages at inspection. {OTHER_TOOL}")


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
    table = table.after(resolve_symbols, _pick_time)
    if table.holder("outcome"):
        # The user has named the result, so no other column competes with it.
        return table.after(pick_devices)
    return table.after(_pick_counts, pick_devices, _settle_unsure, _pick_shares, _pick_outcome)


def pick(table: WorkingTable, role: str, named: list[Column]) -> Changes:
    """Give a role to the plainest of the columns named for it, unless equally plain ones differ."""
    best = [column for column in named if not column.meaning.weak] or named
    if not best or table.holder(role):
        return
    first, description = best[0], ROLES[role].description
    if all(c.cells == first.cells or (role == "time" and c.is_proportional_to(first)) for c in best[1:]):
        yield first.given(
            role, f"Its {'cells say' if first.kind == 'unknown' else 'name says'} that it is {description}."
        )
        yield from (column.ignored(f"It repeats {first.label}.") for column in best[1:])
        return
    candidates, text = each(best, role), f"{listing(c.label for c in best)} could each be {description}. Which one?"
    if role == "time" and not table.holder("prior_age"):
        candidates += each(
            [column for column in best if column.words & (words.EARLIER | words.AGE)] or best, "prior_age"
        )
    if role in {"failures", "outcome"} and not table.options.is_threshold:
        ways = best + [c for c in table.free("unknown") if c.words & words.MODES and c.holds_whole_numbers]
        text = f"{listing(c.label for c in ways)} each hold failures. Are they ways to fail, or does one hold them all?"
        if not any(column.words & words.TOTAL for column in best):
            candidates.insert(0, Candidate(dict.fromkeys(ways, "failures"), "Add them up"))
    yield from ask(table, text, candidates)


def resolve_symbols(table: WorkingTable) -> Changes:
    """In the paper K is the number tested and n the number failed; elsewhere n is the number tested."""
    ks, ns = table.free("K"), sorted(table.free("n"), key=lambda column: column.name)
    plain = {c.taken_for for c in table.columns if c.role or not c.meaning.weak}
    if not ks and len(ns) == 2 and ns[0].name.swapcase()[0] == ns[1].name[0]:
        ks = [ns.pop(0)]
    k_kind, n_kind = "unknown" if "devices" in plain else "devices", "unknown"
    if "failures" in plain or not (ks or "devices" in plain):
        n_kind = "devices"
    elif ks and ns and (ns[0].array > ks[0].array).mean() > 0.5:
        k_kind = "unknown"  # Textbooks write k failures out of n.
    elif ks or any(column.kind == "K" for column in table.having("devices")):
        n_kind = "failures"
    for group, kind in ((ks, k_kind), (ns, n_kind)):
        yield from (c.changed(meaning=replace(c.meaning, kind=kind, weak=kind == "devices")) for c in group)


def _pick_time(table: WorkingTable) -> Changes:
    named = table.free("time")
    # Beside "t", a capital "T" is the temperature.
    numeric = [c for c in named if c.is_numeric and not (c.name == "T" and any(t.name == "t" for t in named))]
    return pick(table, "time", numeric or [column for column in named if not column.meaning.weak])


def _pick_counts(table: WorkingTable) -> Changes:
    # Unreadable cells are reported, unless they only describe what an outcome column records.
    described = any(column.has_outcome_words for column in table.free("outcome"))
    for role in ("failures", "passes"):
        named = [c for c in table.free(role) if not c.meaning.unsure and (c.counts or role == "failures")]
        usable = [column for column in named if column.is_numeric or column.holds_verdicts]
        yield from pick(table, role, usable or [c for c in named if not (c.meaning.weak or described)])


def pick_devices(table: WorkingTable) -> Changes:
    # A column "Number" or "Shots" that runs 1, 2, 3 labels the rows.
    named = [c for c in table.free("devices") if c.counts and not (c.counts_rows and (c.meaning.weak or 1 in c.levels))]
    return pick(table, "devices", [c for c in named if c.is_numeric] or [c for c in named if not c.meaning.weak])


def _settle_unsure(table: WorkingTable) -> Changes:
    unsure = (c for c in table.free() if c.meaning.unsure and (c.is_numeric or c.holds_verdicts))
    return table.in_turn(_settle_between_names, unsure)


def _settle_between_names(column: Column, table: WorkingTable) -> Changes:
    """Ask which of its two meanings a name such as "Mortality" or "Fired" has, unless only one is possible."""
    roles = [role for role in column.meaning.unsure if not table.holder(role)]
    is_alive = column.words & words.LIVE and any(c.words & words.DEAD for c in table.having("failures"))
    roles = [role for role in roles if role != "devices" or not (column.holds_verdicts or is_alive)]
    is_over = any((column.array > tested.array).any() for tested in table.having("devices"))
    roles = [role for role in roles if fits(column, role, table) and not (is_over and role == "failures")] or roles
    if len(roles) == 1:
        yield column.given(roles[0], f"Beside the other columns it must be {ROLES[roles[0]].description}.")
    elif roles:
        meanings = " or ".join(ROLES[role].description for role in roles)
        yield from ask(table, f"{column.label} could be {meanings}. Which is it?", each([column], *roles))


def _pick_shares(table: WorkingTable) -> Changes:
    is_needed = not table.having(*RESULTS)
    for role in ("percent_failed", "percent_passed"):
        numeric = [column for column in table.free(role) if column.is_numeric]
        named = [c for c in numeric if is_needed or not (c.meaning.weak or c.words & words.CUMULATIVE)]
        is_needed &= not named
        yield from pick(table, role, named)


def _pick_outcome(table: WorkingTable) -> Changes:
    results, named = table.having(*RESULTS), [column for column in table.free("outcome") if column.counts]
    # Beside counts, a column of words is a verdict on the whole group.
    if any(table.holder("devices") or not column.holds_verdicts for column in results):
        return
    found = [column for column in named if column.has_outcome_words]
    if not (results or found):
        found = (
            [column for column in named if column.is_yes_no]
            or [column for column in table.free("unknown", "identifier", "devices") if column.has_outcome_words]
            or [column for column in named if not column.is_numeric or len(column.levels) <= 2]
        )
    yield from pick(table, "outcome", found)


def ask_for_missing(table: WorkingTable) -> Changes:
    """Ask for the time, the results and the number tested, where no column is named for them."""
    is_threshold = table.options.is_threshold
    # Textbooks count x failures out of n.
    spare = [c for c in table.free() if c.kind not in {"date", "calendar", "stress"} or c.words == {"x"}]
    # In a wide table the headings hold no results, and the cells under them no times.
    results = [column for column in spare if column.name not in table.long.headings]
    sides, columns = ("fired", "not_fired") if is_threshold else ("failures", "passes"), quoted(table.file.columns)
    held = table.having(*sides)

    def none_named(role: str, hints: str = "") -> str:
        return f"No column is named as {ROLES[role].description}.{hints} The columns are {columns}."

    if not table.holder("time", "stimulus"):
        hints = [f" {c.label} sounds like exact times of failure, not of inspection." for c in table.free("lifetime")]
        for column in table.free("calendar"):
            hints.append(f" {column.label} holds calendar years; an age also takes the other year, made or tested.")
        times = (column for column in spare if column.name != VALUE or not table.long.stride)
        yield from ask(table, none_named("time", "".join(hints[:2])), each(times, "time"))
    is_a_row_a_device = bool(held) and all(c.is_yes_no or c.is_nearly_yes_no or not c.is_numeric for c in held)
    if not table.having(*RESULTS):
        possible = (role for role in table.options.possible_roles if role in RESULTS)
        results = [column for column in results if column.kind not in {"category", "group", "identifier"}] or results
        yield from ask(table, none_named(sides[0]), each(results, *possible))
    elif not (table.holder("devices", "outcome") or len({c.role for c in held}) == 2 or is_a_row_a_device):
        other_side = [side for side in sides if held and side != held[0].role]
        if not has_sizes_in_rows(table):
            candidates = each(results, "devices", *other_side)
            yield from ask(table, none_named("devices"), candidates, ways_to_count_survivors(table))
