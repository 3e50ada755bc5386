"""A logger's file to a use profile, in one call."""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from oneshot_core.basics import Floats, InputError, listing, quote, quoted
from oneshot_core.reading.files import Readable, content_of
from oneshot_core.reading.limits import MAX_LOG_BYTES, MEGABYTE
from oneshot_core.reading.logs.binning import binned
from oneshot_core.reading.logs.channels import TEMPERATURE, Channel, Quantity, find_channels
from oneshot_core.reading.logs.clock import SLIGHT_LOSS, durations, length, share_of_year_missed
from oneshot_core.reading.logs.readings import read_rows, refuse
from oneshot_core.reading.logs.rows import find_log
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import DETECT_ALL, AmbiguousFileError, Note, ReadOptions
from oneshot_core.reading.values.dates import DAY
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import StressProfile

# Missing this much of the year gets a caution, and then a question.
_A_MONTH, _A_SEASON = 0.1, 0.25
# Readings this far apart can miss the heat of the day.
_SPARSE = DAY / 2


def read_profile(
    source: Readable, data: OneShotData, name: str = "", options: ReadOptions | None = None
) -> dict[str, StressProfile]:
    r"""Read a logger's export of times and readings as a use condition.

    Each reading holds until the next, and gaps are left out. The readings are binned to at most 100 levels of one
    stress, or 400 rows of several, in a way that does not understate ageing under Arrhenius.

    Parameters
    ----------
    source : str, path, bytes, file object or DataFrame
        A text file of up to 100 MB, or a workbook. It needs a date and time, or the time elapsed, and a column for at
        least one of the stresses.
    data : OneShotData
        The test whose stresses are looked for. The readings are converted to their units.
    name : str, optional
        What a report calls the log. By default, the file's name.
    options : ReadOptions, optional
        Its `encoding`, `date_order`, `sensors`, `no_readings` and `part_year` are used.

    Returns
    -------
    dict of str to StressProfile
        By stress. Add a value for any that was not logged. Each profile's `source` says how the log was read, and
        its `cautions` what could make it misleading; both appear with the results.

    Raises
    ------
    InputError
        If no stress is in the log, or it has impossible readings, times that cannot be read or unmarked changes of
        unit. The message names the line. Also if the log has several sensors or misses a quarter of the year, until
        `options` settles that.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200], [50, 50], [4, 15], {"Oven (°C)": [70, 85]})
    >>> log = "Time,Temp (°F)\n2024-07-01 00:00,68\n2024-07-01 06:00,104\n2024-07-01 12:00,68\n2024-07-01 18:00,68"
    >>> profile = read_profile(log.encode(), data, options=ReadOptions(part_year=True))["Oven (°C)"]
    >>> profile.values, profile.shares
    ((20.0, 40.0), (0.75, 0.25))
    """
    if not data.stress_names:
        raise InputError("The test has no stress, so a log cannot change its results. Leave the log out.")
    name = name or (Path(source).name if isinstance(source, str | os.PathLike) else "")
    options, content = options or DETECT_ALL, content_of(source, MAX_LOG_BYTES)
    if len(content) > MAX_LOG_BYTES:
        raise InputError(f"The log is larger than {MAX_LOG_BYTES // MEGABYTE} MB. Export it at a longer interval.")
    log, digest = find_log(content, options), hashlib.sha256(content).hexdigest()
    del content
    channels = find_channels(log, list(map(Quantity.called, data.stress_names, data.stress_units)), options)
    readings, others = read_rows(log, channels, options)
    notes = [Note(f"Other rows, not used: {others:,}.", is_quiet=True)] if others else []
    notes += [Note(f"Sensor named: {quote(sensor)}.", is_quiet=True) for sensor in options.sensors]
    if (lacks := np.isnan(readings.values.sum(axis=0))).any():
        text = (
            f"A reading is missing from {lacks.sum():,} of the log's {len(lacks):,} rows, first on line "
            f"{readings.lines[lacks.argmax()]}. Those rows were left out; enter any reading that is known."
        )
        notes.append(Note(text, is_quiet=bool(lacks.mean() < SLIGHT_LOSS)))
    times, values, lines, seconds = readings.only(~lacks)
    if len(times) < 2 or times.min() == times.max():
        raise InputError("The log needs readings at two or more times. For a constant stress, give its value instead.")
    refuse(
        problem
        for channel, own in zip(channels, values, strict=True)
        for problem in channel.problems(own, lines, data.stress_at_any_time(channel.stress.name))
    )
    held, gaps = durations(times, lines, seconds)
    notes += [*gaps, *(note for channel in channels for note in channel.notes())]
    notes += _coverage_notes(times, held, seconds, channels, options)
    if missing := [each for each in data.stress_names if all(c.stress.name != each for c in channels)]:
        notes.append(Note(f"The log has no {quoted(missing, 'or')}, which is set on its own.", is_quiet=True))
    levels, shares = binned(values, held)
    origin = (
        f"The profile is from the log {quote(name) + ' ' if name else ''}(SHA-256 {digest[:12]}…): {len(times):,} "
        f"readings of {listing(quote(c.column.name) for c in channels)} over {length(held.sum(), seconds)}, each "
        f"weighted by its duration, in {len(shares)} level{'s' * (len(shares) > 1)}."
    )
    origin = " ".join([origin, *(note.text for note in notes if note.is_quiet)])
    cautions = tuple(note.text for note in notes if not note.is_quiet)
    return {
        channel.stress.name: StressProfile(own.tolist(), shares.tolist(), origin, cautions)
        for channel, own in zip(channels, levels.T, strict=True)
    }


def _coverage_notes(
    times: Floats, held: Floats, seconds: float | None, channels: list[Channel], options: ReadOptions
) -> Iterator[Note]:
    """Raises a question if the log may miss a season."""
    missed = share_of_year_missed(times * seconds, held * seconds) if seconds else 1.0
    cause = f"The log covers {length(held.sum(), seconds)}, and misses {min(missed, 0.99):.0%} of the year."
    text = (
        f"{cause if seconds else 'The times in the log have no unit, so it may not cover a year.'} It stands for the "
        "whole mission, so if it misses the harshest season, the claim is too high."
    )
    if missed >= _A_SEASON and not options.part_year:
        answer = {True: "The rest of the year is no harsher"}
        raise AmbiguousFileError(option_question(f"{text} Use a whole year if you can.", options, "part_year", answer))
    if missed >= _A_MONTH:
        yield Note(text)
    if seconds and np.median(held) * seconds >= _SPARSE and any(c.stress.kind == TEMPERATURE for c in channels):
        yield Note(
            f"The log's readings are {length(float(np.median(held)), seconds)} apart, so they may miss the heat of "
            "the day, which does most of the ageing. Use hourly readings if there are any."
        )
