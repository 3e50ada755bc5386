"""A column with one result a device, to 1 for failed and 0 for passed."""

from dataclasses import replace

from oneshot_core.basics.arrays import Floats
from oneshot_core.basics.errors import Problem
from oneshot_core.basics.phrases import quote, quoted
from oneshot_core.reading.options import question
from oneshot_core.reading.records import Fact, Note, Question, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.amounts import by_row
from oneshot_core.reading.values.columns import Column, Finds
from oneshot_core.reading.values.vocabulary import means_failed, means_yes, outcome_key


def read_outcomes(column: Column, options: ReadOptions) -> Finds[Floats]:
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
        return by_row(column, {})

    values = {cell: float(verdicts[key]) for cell, key in keys.items() if key in verdicts}
    unknown = "is not a known result. Write “pass” or “fail”, say which words mean failed, or delete the row."
    complaints = {cell: unknown for cell in keys if cell not in values}
    yield from column.refuse(complaints | {"": "is empty. Write “pass” or “fail”, or delete the row."})
    for value, name in ((1.0, "failed"), (0.0, "passed")):
        if cells := [cell for cell in values if values[cell] == value]:
            yield Fact(f"In {column.label}, {name} is written {quoted(cells, 'or')}.")
    return by_row(column, values)


def _by_vocabulary(column: Column, keys: list[str]) -> dict[str, bool]:
    """Words speak for themselves; yes/no and 0/1 need a header or a role that says which way round."""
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
