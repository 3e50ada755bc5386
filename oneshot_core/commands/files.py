"""Opening the file that a command is given, and writing those that it is asked for."""

from dataclasses import replace
from pathlib import Path

from oneshot_core.analysis import saved
from oneshot_core.analysis.rereading import read_again
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError
from oneshot_core.reading import ReadOptions, interpret, load_table, read_file

_MAY_CHANGE = {"roles", "counts", "time_unit", "threshold", "scale", "stored_at", "steps"}
_FOR_A_LOG = ("encoding", "date_order", "part_year", "sensors", "no_readings")


def open_file(path: Path, options: ReadOptions) -> tuple[Source, Settings | None]:
    """A saved analysis comes with its settings."""
    content = read_file(path, saved.MAX_SAVED_BYTES)
    if saved.is_saved_analysis(path.name, content):
        options = replace(options, **{name: getattr(ReadOptions(), name) for name in _FOR_A_LOG})
        if any(
            value != getattr(ReadOptions(), name) for name, value in vars(options).items() if name not in _MAY_CHANGE
        ):
            raise InputError(
                "A saved analysis is already read. Of the flags for reading, give only --column, --counts, "
                "--time-unit, --scale, --stored-at or --steps."
            )
        source, settings = saved.open_analysis(content)
        is_as_saved = options in (ReadOptions(), ReadOptions(threshold=source.options.is_threshold))
        return (source, settings) if is_as_saved else read_again(source, settings, options)
    table = load_table(content, options)
    reading = interpret(table, options)
    return Source(path.name, table, reading.require(), options, known_reading=reading), None


def write_file(path: Path, content: bytes, original: Path | None) -> None:
    try:
        if original and path.exists() and path.samefile(original):
            raise InputError(f"“{path}” is the file being analysed. Choose another name for the output.")
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"“{path}” cannot be written ({error.strerror}). Choose another path.") from None
