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
from oneshot_core.reading.logs.clock import DAY, SLIGHT_LOSS, durations, length
from oneshot_core.reading.logs.readings import Readings, decimal_mark, read_rows, refuse
from oneshot_core.reading.logs.rows import find_log
from oneshot_core.reading.records import Note
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import StressProfile

# A log this long has seen every season, and readings this far apart can miss the heat of the day.
_ALL_SEASONS, _SPARSE = 330 * DAY, DAY / 2
_HARSH_PERCENTILE = 90


def read_profile(source: Readable, data: OneShotData, name: str = "") -> dict[str, StressProfile]:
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

    Returns
    -------
    dict of str to StressProfile
        By stress. Add a value for any that was not logged. Each profile's `source` says how the log was read, and
        its `cautions` what could make it misleading; both appear with the results.

    Raises
    ------
    InputError
        If no stress is in the log, or it has impossible readings, times that cannot be read or unmarked changes of
        unit. The message names the line.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200], [50, 50], [4, 15], {"Oven (°C)": [70, 85]})
    >>> log = "Time,Temp (°F)\n2024-07-01 00:00,68\n2024-07-01 06:00,104\n2024-07-01 12:00,68\n2024-07-01 18:00,68"
    >>> profile = read_profile(log.encode(), data)["Oven (°C)"]
    >>> profile.values, profile.shares
    ((20.0, 40.0), (0.75, 0.25))
    """
    if not data.stress_names:
        raise InputError("The test has no stress, so a log cannot change its results. Leave the log out.")
    name = name or (Path(source).name if isinstance(source, str | os.PathLike) else "")
    channels, readings, digest, notes = _read(source, data)
    channels, readings, left_out = _complete(channels, readings)
    times, values, lines, seconds = readings
    if len(times) < 2 or times.min() == times.max():
        raise InputError("The log needs readings at two or more times. For a constant stress, give its value instead.")
    refuse(
        problem
        for channel, own in zip(channels, values, strict=True)
        for problem in channel.problems(own, lines, data.stress_at_any_time(channel.stress.name))
    )
    held, gaps = durations(times, lines, seconds)
    notes += [*left_out, *gaps, *(note for channel in channels for note in channel.notes())]
    notes += _coverage_notes(held, seconds, channels)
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


def _read(source: Readable, data: OneShotData) -> tuple[list[Channel], Readings, str, list[Note]]:
    """The file's text is let go on return."""
    content = content_of(source, MAX_LOG_BYTES)
    if len(content) > MAX_LOG_BYTES:
        raise InputError(f"The log is larger than {MAX_LOG_BYTES // MEGABYTE} MB. Export it at a longer interval.")
    log, digest = find_log(content), hashlib.sha256(content).hexdigest()
    del content
    stresses = list(map(Quantity.called, data.stress_names, data.stress_units))
    channels = find_channels(log, stresses, decimal_mark(log))
    return channels, read_rows(log, channels), digest, list(map(Note, log.cautions))


def _complete(channels: list[Channel], readings: Readings) -> tuple[list[Channel], Readings, list[Note]]:
    """One channel a stress, and the rows that have a reading in each."""
    values = dict(zip(channels, readings.values, strict=True))
    chosen, notes = [], []
    for stress in dict.fromkeys(channel.stress for channel in channels):
        rivals = [channel for channel in channels if channel.stress is stress]
        named = [channel for channel in rivals if channel.column.name == stress.name] or [
            channel for channel in rivals if channel.column.has_name_of(stress)
        ]
        chosen.append(max(named or rivals, key=lambda channel: _harshness(values[channel])))
        if others := [channel.column.name for channel in rivals if channel is not chosen[-1]]:
            why = "has the test's name" if len(named) == 1 else "is the highest"
            text = f"The log's {quote(chosen[-1].column.name)} {why}, and was used in place of {quoted(others)}."
            notes.append(Note(f"{text} To use another, make it the only one named {quote(stress.name)}."))
    kept = np.array([values[channel] for channel in chosen])
    is_whole, lines = ~np.isnan(kept).any(axis=0), readings.lines
    if lacking := np.count_nonzero(~is_whole):
        text = (
            f"A reading is missing from {lacking:,} of the log's {len(lines):,} rows, first on line "
            f"{lines[is_whole.argmin()]}. Those rows were left out; enter any reading that is known."
        )
        notes.append(Note(text, is_quiet=bool(lacking < SLIGHT_LOSS * len(lines))))
    whole = Readings(readings.times[is_whole], kept[:, is_whole], lines[is_whole], readings.seconds)
    return chosen, whole, notes


def _harshness(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.percentile(known, _HARSH_PERCENTILE)) if len(known) else -np.inf


def _coverage_notes(held: Floats, seconds: float | None, channels: list[Channel]) -> Iterator[Note]:
    if seconds is None:
        yield Note("The log's times have no unit, so it may not cover the harshest season. Add the unit to its header.")
    elif held.sum() * seconds < _ALL_SEASONS:
        yield Note(
            f"The log covers {length(held.sum(), seconds)}, and stands for the whole mission. If it misses the "
            "harshest season, the claim is too high: use a whole year."
        )
    if seconds and np.median(held) * seconds >= _SPARSE and any(c.stress.kind == TEMPERATURE for c in channels):
        yield Note(
            f"The log's readings are {length(float(np.median(held)), seconds)} apart, so they may miss the heat of "
            "the day, which does most of the ageing. Use hourly readings if there are any."
        )
