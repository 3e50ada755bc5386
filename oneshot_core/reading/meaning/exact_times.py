"""Telling exact failure times with suspensions from inspections."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oneshot_core.data import Bools, Floats, Ints, distinct_rows, sum_by
from oneshot_core.phrases import quote
from oneshot_core.reading.options import question
from oneshot_core.reading.records import SEPARATE, Account, ReadOptions
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.columns import Column
from oneshot_core.reading.values.outcome_words import outcome_key

OTHER_TOOL = "Use a tool for life data with general censoring, such as Minitab, JMP or R's survival package."
_FEWEST_TIMES = 3


def refuse_exact_times(
    columns: Sequence[Column], keys: Ints, time: Floats, failed: Floats, options: ReadOptions, account: Account
) -> None:
    """For rows with one result each. `failed` is NaN where that result is not yet known."""
    verdict = next(c for role in ("outcome", "failures", "passes") for c in columns if c.role == role)
    clock = next(column for column in columns if column.role == "time")
    if options.counts is not None or not np.isfinite(time).all():
        return
    results = {outcome_key(cell) for cell in verdict.counts}
    is_censored = bool(verdict.meaning.tokens & words.CENSORING or results & words.SUSPENDED - {"right"})
    # Elsewhere the S beside F is a success.
    is_censored |= results == {"f", "s"} and not verdict.meaning.tokens & words.PASSED
    is_censored &= not any(result.startswith("left") for result in results)
    may_be_events = "event" in verdict.meaning.tokens or clock.meaning.kind == "lifetime"
    ends_together = _survivors_outlast(keys, time, failed > 0) and not np.isnan(failed).any()
    if ends_together or (is_censored and not _share_their_times(keys, time, verdict)):
        text = (
            f"{quote(clock.name)} and {quote(verdict.name)} look like exact failure times with suspensions, "
            "but OneShot "
            f"needs the ages at which devices were inspected. {OTHER_TOOL}"
        )
        answers = [("They are inspections, and a device failed at some time before", replace(options, counts=SEPARATE))]
        account.questions[:] = [question(text, options, answers)]
        account.problems.clear()
    elif may_be_events or (is_censored and results != {"f", "s"}):
        account.notes.append(
            f"{quote(clock.name)} was read as the age at inspection. If it holds exact failure times, the "
            "results are wrong."
        )


def _share_their_times(keys: Ints, time: Floats, verdict: Column) -> bool:
    """Whether most rows stand at a time and condition that has both results, as at a planned inspection."""
    cell = distinct_rows(np.column_stack([keys, time]))[1]
    first = outcome_key(verdict.cells[0])
    alike = {text: outcome_key(text) == first for text in {*verdict.cells}}
    share = sum_by(cell, np.array([alike[text] for text in verdict.cells], dtype=float)) / np.bincount(cell)
    return bool(((share > 0) & (share < 1))[cell].mean() >= 0.5)


def _survivors_outlast(keys: Ints, time: Floats, failed: Bools) -> bool:
    """Whether failures come at times of their own, and all the survivors at the end of each condition's test."""
    end = np.zeros(keys.max() + 1)
    np.maximum.at(end, keys, time)
    is_last = time == end[keys]
    return bool(not failed.all() and is_last[~failed].all() and len(np.unique(time[~is_last])) >= _FEWEST_TIMES)
