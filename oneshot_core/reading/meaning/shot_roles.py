"""The columns of a threshold sheet: the stimulus, the results and the shot number."""

from collections.abc import Iterator

from oneshot_core.basics import Problem, listing, quoted
from oneshot_core.reading.meaning.doubt import Candidate, ask, each
from oneshot_core.reading.meaning.working_table import WorkingTable
from oneshot_core.reading.records import LINEAR, ROLES, SEPARATE, Note, Question
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import COUNT_KINDS, RESULT_KINDS, SIZE_KINDS
from oneshot_core.reading.values.columns import Changes, Column
from oneshot_core.reading.values.firing import means_fired, sides_named
from oneshot_core.reading.values.vocabulary import outcome_key

SHOT_RESULTS = ("outcome", "fired", "not_fired", "percent_fired")
_NO_AMOUNTS = {"identifier", "date", "note", "computed", "category", "calendar", "group", "left out"}
_STIMULUS_DIMENSIONS = {"voltage", "current", "pressure", "force"}
# With so few levels, a column that is named like a stimulus may well be a stress beside the real one.
_FEW_LEVELS = 3
_IT_IS = "It is a threshold test"


def ask_if_threshold(table: WorkingTable) -> Changes:
    """Ask whether a table with a stimulus and no time is a threshold test."""
    if table.holder("time", "start") or any(c.is_numeric or not c.meaning.weak for c in table.free("time")):
        return
    amounts = _amounts(table)
    has_shots = any("shot" in column.words for column in _shot_numbers(table))
    if stimuli := _named_stimuli(amounts) or (amounts if has_shots else []):
        text = (
            f"No column is named as the time of inspection, and {stimuli[0].label} looks like a stimulus. "
            "Is this a threshold test, to find the all-fire and no-fire levels?"
        )
        times = [column for column in amounts if column in stimuli or column.kind != "stress"]
        yield from ask(table, text, each(times, "time"), [(_IT_IS, table.options.as_threshold())])


def warn_if_threshold(table: WorkingTable) -> Changes:
    """With a column of ages, a threshold sheet reads as a life test whose stress is the stimulus."""
    stimuli = [column for column in _named_stimuli(_amounts(table)) if len(column.levels) > _FEW_LEVELS]
    names_fires = any(_result_role(column) == "fired" or _holds_firing_words(column) for column in table.free())
    if stimuli and (names_fires or any("shot" in column.words for column in _shot_numbers(table))):
        text = (
            f"{stimuli[0].label} was taken for a stress under which the devices aged. If it is what they were fired "
            "with, this is a threshold test: give it the role Stimulus (--column stimulus=COLUMN)."
        )
        answer = (_IT_IS, table.options.with_role(stimuli[0].name, "stimulus"))
        yield Note(text, offer=Question(text, "roles", (answer,), ""))


def pick_shot_roles(table: WorkingTable) -> WorkingTable:
    table = table.after(_pick_shot_number, _pick_results, _pick_number_tested, _pick_stimulus)
    return table.until_blocked(_ask_for_results, _ask_for_number_tested).after(_take_ages_as_stresses)


def _shot_numbers(table: WorkingTable) -> Iterator[Column]:
    for column in table.free():
        is_named = column.words <= words.SHOT | words.NUMBER | {"id", "firing", "of"} and column.kind != "time"
        # A bare "No." that does not run in order may be a serial number or a count.
        is_order = column.words and is_named and (column.words & words.SHOT or column.counts_rows)
        if is_order and column.holds_whole_numbers and len(column.levels) > 2:
            yield column


def _pick_shot_number(table: WorkingTable) -> Changes:
    found = sorted(_shot_numbers(table), key=lambda column: not column.words & {"shot", "order", "sequence"})
    if found and not table.holder("shot"):
        yield found[0].given("shot", "It numbers the shots, and so gives their order.")


def _amounts(table: WorkingTable) -> list[Column]:
    """The free columns of numbers that could be the stimulus."""
    shots = list(_shot_numbers(table))
    return [
        column
        for column in table.free()
        if column.is_numeric and not column.is_yes_no and column not in shots
        if column.words & words.STIMULUS
        or not (column.kind in _NO_AMOUNTS | COUNT_KINDS or (column.counts_rows and min(column.levels) <= 1))
    ]


def _named_stimuli(amounts: list[Column]) -> list[Column]:
    """Those with the plainest name for a stimulus."""

    def rank(column: Column) -> int:
        unit = column.meaning.unit
        if column.words & (words.CLIMATE | words.PERFORMANCE | {"next"}) or len(column.levels) < 2:
            return 0
        if column.words & words.STIMULUS - {"level"} or (unit and unit.dimension in _STIMULUS_DIMENSIONS):
            return 1 if column.kind == "transformed" else 3 + ("stimulus" in column.words)
        return 2 if "level" in column.words else 0

    best = max(map(rank, amounts), default=0)
    return [column for column in amounts if rank(column) == best > 0]


def _pick_stimulus(table: WorkingTable) -> Changes:
    if table.holder("stimulus"):
        return
    amounts = _amounts(table)
    named, varying = _named_stimuli(amounts), [column for column in amounts if len(column.levels) > 1]
    if len(named) == 1 and len(named[0].levels) <= _FEW_LEVELS:
        named += [c for c in varying if len(c.levels) > len(named[0].levels) and c.kind != "measurement"]
    if len(named) == 1:
        yield named[0].given("stimulus", "Its name or unit is that of a stimulus.")
    elif len(varying) == 1 and (varying[0].kind in {"unknown", "transformed"} or varying[0].words == {"x"}):
        yield varying[0].given("stimulus", "No other column could be the stimulus.")
    else:
        text = f"No column is named as the stimulus. The columns are {quoted(table.file.columns)}."
        if named:
            text = f"{listing(column.label for column in named)} could each be the stimulus. Which one?"
        yield from ask(table, text, each(named or amounts, "stimulus"))


def _pick_results(table: WorkingTable) -> Changes:
    if table.holder("outcome"):
        return
    found: dict[str, list[Column]] = {role: [] for role in SHOT_RESULTS}
    for column in table.free():
        if role := _result_role(column):
            found[role].append(column)
    if found["fired"] or found["not_fired"] or table.holder(*SHOT_RESULTS):
        found["percent_fired"] = []
        found["outcome"] = [column for column in found["outcome"] if _holds_firing_words(column)]
    found["outcome"] = list(filter(_holds_firing_words, found["outcome"])) or found["outcome"]
    for role, columns in found.items():
        if table.holder(role) or not columns:
            continue
        description = ROLES[role].description
        if len(columns) == 1:
            yield columns[0].given(role, f"Its name or its cells say that it is {description}.")
        else:
            text = f"{listing(column.label for column in columns)} could each be {description}. Which one?"
            yield from ask(table, text, each(columns, role))


def _holds_firing_words(column: Column) -> bool:
    return column.mostly(lambda cell: means_fired(outcome_key(cell)) is not None, 0.7)


def _result_role(column: Column) -> str | None:
    sides = sides_named(column.name)
    is_amount = column.words & (words.STIMULUS | words.TIME | words.CUMULATIVE) or column.meaning.unit
    if not column.counts or column.kind in {"note", "date"}:
        return None
    if column.kind.startswith("percent") and not column.holds_pairs:
        return "percent_fired" if sides == {True} else None
    if _holds_firing_words(column):
        return "outcome"
    if len(sides) == 1 and not is_amount and "=" not in column.name:
        return "fired" if True in sides else "not_fired"
    is_coded = column.is_yes_no if column.is_numeric else len(set(map(outcome_key, column.counts))) <= 4
    is_named = column.kind == "outcome" or len(sides) == 2 or (sides and "=" in column.name)
    is_marked = set(map(outcome_key, column.counts)) == {"x", "o"} or column.has_outcome_words
    return "outcome" if (is_named and is_coded) or is_marked else None


def _pick_number_tested(table: WorkingTable) -> Changes:
    named = [c for c in table.free(*SIZE_KINDS) if c.is_numeric and not (c.counts_rows and min(c.levels) <= 1)]
    best = [column for column in named if not column.meaning.weak] or named
    if table.holder("devices") or not best:
        return
    if len(best) == 1 and not _has_shots_in_rows(table):
        yield best[0].given("devices", "Its name says that it is the number tested.")
    elif any(column.levels != {1} for column in best):
        text = f"Does {listing((column.label for column in best), 'or')} give the number of shots in each row?"
        none = Candidate(dict.fromkeys(best, "ignore"), "No")
        yield from ask(table, text, [*each(best, "devices"), none])


def _has_shots_in_rows(table: WorkingTable) -> bool:
    return bool(table.holder("outcome")) or any(
        not column.is_numeric or (column.is_yes_no and table.holder("shot")) for column in table.having(*SHOT_RESULTS)
    )


def _spare_counts(table: WorkingTable) -> list[Column]:
    kinds = ("unknown", "stress", *COUNT_KINDS)
    return [c for c in table.free(*kinds) if c.kind != "stress" or c.words == {"x"}]


def _ask_for_results(table: WorkingTable) -> Changes:
    if table.holder(*SHOT_RESULTS):
        return
    spare = _spare_counts(table)
    spare = [column for column in spare if column.kind in RESULT_KINDS] or spare
    candidates = each((c for c in spare if c.holds_whole_numbers or c.holds_pairs), "fired", "not_fired")
    candidates += each((c for c in spare if c.kind.startswith("percent")), "percent_fired")
    candidates += each((c for c in spare if not c.is_numeric and not c.holds_pairs), "outcome")
    yield from ask(
        table, f"No column says which shots fired. The columns are {quoted(table.file.columns)}.", candidates
    )


def _ask_for_number_tested(table: WorkingTable) -> Changes:
    results, fired, others = table.having(*SHOT_RESULTS), table.holder("fired"), table.holder("not_fired")
    if table.holder("devices") or all(not c.is_numeric or c.is_nearly_yes_no or c.role == "outcome" for c in results):
        return
    if fired and others:
        if "fired" in fired.words and not (fired.chosen or others.words & {"no", "not", "non"}):
            text = f"Beside {others.label}, {fired.label} could be the number tested or the number that fired."
            if (fired.array >= others.array).all():
                yield from ask(table, f"{text} Which is it?", each([fired], "devices", "fired"))
        return
    spare = [column for column in _spare_counts(table) if column.holds_whole_numbers]
    other_side = ["not_fired" if fired else "fired"] if fired or others else []
    text = f"{results[0].label} holds more than 0 and 1, but no column is named as the number tested."
    yield from ask(table, text, each(spare, "devices", *other_side))


def _take_ages_as_stresses(table: WorkingTable) -> Changes:
    for column in table.free("time", "lifetime", *COUNT_KINDS):
        is_age = column.kind == "time" and not column.meaning.weak and column.is_numeric
        if is_age and len(column.levels) > 1 and (column.has_few_levels or column.words & words.AGE):
            yield column.given("stress", "An age may shift the threshold, as a stress does.")
        elif is_age and len(column.levels) > 1:
            doubt = (
                f"{column.label} varies but was not used. If it is an age or a stress, give it the role of a stress."
            )
            yield column.ignored("It looks like something measured in the test.", doubt)
        else:
            yield column.ignored("It is not needed beside the stimulus and the results.")


def refuse_other_options(table: WorkingTable) -> Changes:
    """Refuse options that belong to another kind of test, and would otherwise be passed over."""
    options = table.options
    if options.is_threshold and options.failed_values:
        yield Problem("In a threshold test, say which result means fired (--fired-value).")
    if options.is_threshold and (options.steps or options.stored_at or options.counts not in {None, SEPARATE}):
        yield Problem("In a threshold test each device has one shot. Give no steps, storage or repeated inspections.")
    if options.steps and options.counts == SEPARATE:
        yield Problem("In a step-stress test the same units are inspected again. Say how they are counted (--counts).")
    if not options.is_threshold and (options.fired_values or options.scale != LINEAR):
        yield Problem("A scale and a word for fired belong to a threshold test. Name its stimulus (--column).")
