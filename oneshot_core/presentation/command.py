"""The command line that repeats an analysis, written so that cmd.exe, PowerShell and POSIX shells all read it alike."""

import re

from oneshot_core.analysis.options import REPORT_OPTIONS, SETTING_OPTIONS
from oneshot_core.analysis.saved import SAVED_NAME
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.diagnostics.remedies import Remedy
from oneshot_core.flags import as_typed, flag_words
from oneshot_core.reading.options import READING_OPTIONS
from oneshot_core.reading.records import DETECT_ALL

SAVED_COMMAND = f"oneshot fit {SAVED_NAME}"
# No one way of quoting protects these in every shell.
_CANNOT_BE_QUOTED = re.compile(r"""["“”„$`!\\\x00-\x1f]|%\w+%|^$""")


def command(source: Source, settings: Settings) -> str:
    """What no portable command can say, such as a table that exists in no file, needs the saved analysis."""
    if not source.is_file or settings.constraints:
        return SAVED_COMMAND
    words = ["oneshot", "fit", f"./{source.name}" if source.name.startswith("-") else source.name]
    for name, option in READING_OPTIONS.items():
        if getattr(source.options, name) != getattr(DETECT_ALL, name):
            words += flag_words(option, getattr(source.options, name))
    for name, option in SETTING_OPTIONS.items():
        if settings.get(name) != Settings().get(name) and option not in REPORT_OPTIONS:
            words += flag_words(option, settings.get(name))
    return SAVED_COMMAND if any(map(_CANNOT_BE_QUOTED.search, words)) else as_typed(words)


def remedy_flags(remedy: Remedy) -> str:
    words = [word for name, value in remedy.changes.items() for word in flag_words(SETTING_OPTIONS[name], value)]
    words += flag_words(READING_OPTIONS["counts"], remedy.counts)
    return as_typed(words + flag_words(READING_OPTIONS["roles"], [remedy.role] if remedy.role else []))
