"""A threshold sheet: telling one from a life test, finding its stimulus and results, and ordering its shots."""

from dataclasses import replace
from itertools import islice

import numpy as np

from oneshot_core.basics import Ints, listing, quoted
from oneshot_core.reading.meaning import roles
from oneshot_core.reading.meaning.amounts import read_count
from oneshot_core.reading.meaning.doubt import RESULTS, Candidate, ask, each
from oneshot_core.reading.meaning.groups import Inspections, ways_to_tell_cohorts
from oneshot_core.reading.meaning.working_table import WorkingTable, numbered
from oneshot_core.reading.records import Note
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import COUNT_KINDS, SIZE_KINDS
from oneshot_core.reading.values.columns import Changes, Column, Finds
from oneshot_core.reading.values.verdicts import means_fired, outcome_key, sides_named

_NO_AMOUNTS = {"identifier", "date", "note", "computed", "category", "calendar", "group", "left out"} | COUNT_KINDS
_STIMULUS_DIMENSIONS = {"voltage", "current", "pressure", "force"}
# With so few levels, a column that is named like a stimulus may well be a stress beside the real one.
_FEW_LEVELS = 3


def ask_if_threshold(table: WorkingTable) -> Changes:
    """Ask about a stimulus with no time. Beside ages, it also takes shots and a level that keeps changing."""
    amounts, has_shots = _amounts(table), any("shot" in column.words for column in _shot_numbers(table))
    stimuli, yes = _named_stimuli(amounts), [("It is a threshold test", table.options.as_threshold())]
    if table.holder("time", "start") or any(c.is_numeric or not c.meaning.weak for c in table.free("time")):
        stimuli = [column for column in stimuli if _was_fired_with(column, table, has_shots)]
        others = [Candidate({c: "stress"}, f"No, the devices aged under {c.label}") for c in stimuli]
        others += each(stimuli, "ignore")
    else:
        stimuli = stimuli or (amounts if has_shots else [])
        others = each((column for column in amounts if column in stimuli or column.kind != "stress"), "time")
    if stimuli:
        text = "Is this a threshold test, to find the all-fire and no-fire levels?"
        yield from ask(table, f"{stimuli[0].label} looks like what the devices were fired with. {text}", others, yes)


def _was_fired_with(column: Column, table: WorkingTable, has_shots: bool) -> bool:
    keeps_changing = len(column.levels) > 2 and (np.diff(column.array) != 0).mean() > 0.8
    names_fires = any(_result_role(other) == "fired" or _holds_firing_words(other) for other in table.free())
    if has_shots or names_fires:
        return bool(keeps_changing or len(column.levels) > _FEW_LEVELS)
    is_a_row_a_shot = not table.free(*SIZE_KINDS) and any(c.holds_verdicts and len(c.counts) > 1 for c in table.free())
    return bool(keeps_changing and is_a_row_a_shot and len(column.levels) > _FEW_LEVELS)


def pick_shot_roles(table: WorkingTable) -> WorkingTable:
    table = table.after(roles.resolve_symbols, _pick_shot_number, _pick_results, roles.pick_devices, _pick_stimulus)
    return table.until_blocked(roles.ask_for_missing, _doubt_fired).after(_take_ages_as_stresses)


def _shot_numbers(table: WorkingTable) -> list[Column]:
    named = (c for c in table.free() if c.words <= words.SHOT | words.NUMBER | {"id", "firing", "of"} and c.words)
    # A bare "No." that does not run in order may be a serial number or a count.
    ordered = (c for c in named if c.kind != "time" and (c.words & words.SHOT or c.counts_rows))
    return [column for column in ordered if column.holds_whole_numbers and len(column.levels) > 2]


def _pick_shot_number(table: WorkingTable) -> Changes:
    found = sorted(_shot_numbers(table), key=lambda column: not column.words & {"shot", "order", "sequence"})
    if found and not table.holder("shot"):
        yield found[0].given("shot", "It numbers the shots, and so gives their order.")


def _amounts(table: WorkingTable) -> list[Column]:
    """The free columns of numbers that could be the stimulus."""
    shots = _shot_numbers(table)
    varied = (column for column in table.free() if column.is_numeric and not column.is_yes_no and column not in shots)
    return [
        c
        for c in varied
        if c.words & words.STIMULUS or not (c.kind in _NO_AMOUNTS or (c.counts_rows and 1 in c.levels))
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
    elif named:
        text = f"{listing(column.label for column in named)} could each be the stimulus. Which one?"
        yield from ask(table, text, each(named, "stimulus"))
    else:
        text = f"No column is named as the stimulus. The columns are {quoted(table.file.columns)}."
        yield from ask(table, text, each(amounts, "stimulus"))


def _pick_results(table: WorkingTable) -> Changes:
    found = {role: [c for c in table.free() if _result_role(c) == role] for role in ("fired", "not_fired", "outcome")}
    spelled = list(filter(_holds_firing_words, found["outcome"]))
    if found["fired"] or found["not_fired"] or table.holder(*RESULTS):
        found["outcome"] = spelled
    else:
        found["outcome"] = spelled or found["outcome"]
        found["percent_fired"] = [column for column in table.free() if _result_role(column) == "percent_fired"]
    for role, columns in () if table.holder("outcome") else found.items():
        yield from roles.pick(table, role, columns)


def _holds_firing_words(column: Column) -> bool:
    return column.mostly(lambda cell: means_fired(outcome_key(cell)) is not None, 0.7)


def _result_role(column: Column) -> str | None:
    sides = sides_named(column.name)
    if not column.counts or column.kind in {"note", "date"}:
        return None
    if column.kind.startswith("percent"):
        return "percent_fired" if sides == {True} else None
    if _holds_firing_words(column):
        return "outcome"
    is_amount = column.words & (words.STIMULUS | words.TIME | words.CUMULATIVE) or column.meaning.unit
    if len(sides) == 1 and not is_amount and "=" not in column.name:
        return "fired" if True in sides else "not_fired"
    codes = set(map(outcome_key, islice(column.counts, 20)))
    is_named = column.kind == "outcome" or len(sides) == 2 or (sides and "=" in column.name)
    is_coded = is_named and (column.is_yes_no if column.is_numeric else len(codes) <= 4)
    return "outcome" if is_coded or codes == {"x", "o"} or column.has_outcome_words else None


def _doubt_fired(table: WorkingTable) -> Changes:
    """Beside "Misfires", "Fired" may count every shot."""
    fired, others = table.holder("fired"), table.holder("not_fired")
    if not (fired and others) or table.holder("devices") or fired.chosen or others.words & {"no", "not", "non"}:
        return
    if "fired" in fired.words and (fired.array >= others.array).all():
        text = f"Beside {others.label}, {fired.label} could be the number tested or the number that fired."
        yield from ask(table, f"{text} Which is it?", each([fired], "devices", "fired"))


def _take_ages_as_stresses(table: WorkingTable) -> Changes:
    for column in table.free("time"):
        is_set = column.has_few_levels or (column.words & words.AGE and len(column.levels) > 1)
        if is_set and not column.meaning.weak:
            yield column.given("stress", "An age may shift the threshold, as a stress does.")
        elif not is_set:
            yield column.changed(meaning=replace(column.meaning, kind="measurement"))


def in_firing_order(table: WorkingTable, keys: Ints, shots: Inspections) -> Finds[Inspections]:
    """The rows, which have the stimulus for their time and the fires for their failures, kept apart."""
    stimulus, tested, fires, order = shots.time, shots.devices, shots.failures, shots.row
    if 0 < fires.sum() < tested.sum() and stimulus @ fires / fires.sum() < stimulus @ tested / tested.sum():
        label = table.required("stimulus").label
        yield Note(f"Fewer shots fired at high {label} than at low. Check which result means fired.")
    if shot := table.holder("shot"):
        numbers = np.nan_to_num((yield from read_count(shot)))
        # The numbers may start afresh in each series, such as each lot.
        ways = (0 * keys, *ways_to_tell_cohorts(keys, table))
        series = next((way for way in ways if numbered(way, numbers).max() + 1 == len(keys)), None)
        if series is None:
            yield Note(f"Numbers in {shot.label} recur, so the shots were left in the order of their rows.")
        elif ((order := np.lexsort((numbers, np.unique(series, return_index=True)[1][series]))) != shots.row).any():
            yield Note(f"The shots were put in the order of {shot.label}.", is_quiet=True)
    return Inspections(order, stimulus[order], tested[order], fires[order], merges=False)
