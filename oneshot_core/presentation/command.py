"""The command line that repeats an analysis, written so that cmd.exe, PowerShell and POSIX shells all read it alike."""

import re
from dataclasses import replace

from oneshot_core.analysis.options import REPORT_OPTIONS, SETTING_OPTIONS, options_for
from oneshot_core.analysis.saved import SAVED_NAME
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.standard import PAPER, STANDARD, starting_model
from oneshot_core.basics.flags import as_typed, flag_words
from oneshot_core.diagnostics.remedies import Remedy
from oneshot_core.reading.options import READING_OPTIONS
from oneshot_core.reading.records import DETECT_ALL

# A logger's profile, say, is too long to print and type in again.
_LONGEST_WORD = 300
# No one way of quoting protects these in every shell.
_CANNOT_BE_QUOTED = re.compile(r"""["“”„$`!\\\x00-\x1f]|%\w+%|^$""")


def saved_command(source: Source) -> str:
    return f"oneshot {'threshold' if source.data.axis.is_stimulus else 'claim'} {SAVED_NAME}"


def command(source: Source, settings: Settings) -> str:
    """What no portable command can say, such as a table that exists in no file, needs the saved analysis."""
    if not source.is_file or settings.constraints or settings.tested_values:
        return saved_command(source)
    data, options, file = (
        source.data,
        source.options,
        f"./{source.name}" if source.name.startswith("-") else source.name,
    )
    words, defaults = ["oneshot", "threshold" if data.axis.is_stimulus else "claim", file], Settings.opening(data)
    if not data.axis.is_stimulus:
        start = PAPER if settings.model.duds is None else STANDARD
        words += ["--model", start] if start == PAPER else []
        # With every relation spelt out, the command does not depend on what is standard for a column.
        defaults = replace(defaults, model=replace(starting_model(data, start), relations={}))
        settings = settings.changed({"relations": {each: settings.model.relation(each) for each in data.stress_names}})
    for field, option in READING_OPTIONS.items():
        if getattr(options, field) != getattr(DETECT_ALL, field):
            words += flag_words(option, getattr(options, field))
    for field, option in options_for(source.data).items():
        if settings.get(field) != defaults.get(field) and option not in REPORT_OPTIONS:
            words += flag_words(option, settings.get(field))
    is_portable = all(len(word) <= _LONGEST_WORD and not _CANNOT_BE_QUOTED.search(word) for word in words)
    return as_typed(words) if is_portable else saved_command(source)


def remedy_flags(remedy: Remedy) -> str:
    words = [word for name, value in remedy.changes.items() for word in flag_words(SETTING_OPTIONS[name], value)]
    return as_typed(words + flag_words(READING_OPTIONS["roles"], [remedy.role] if remedy.role else []))
