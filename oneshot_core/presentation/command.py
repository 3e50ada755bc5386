"""The command line that repeats an analysis, written so that cmd.exe, PowerShell and POSIX shells all read it alike."""

import re
from typing import Any

from oneshot_core.analysis.options import READING_OPTIONS, SETTING_OPTIONS, Form, Option
from oneshot_core.analysis.saved import SAVED_NAME
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.diagnostics.remedies import Remedy
from oneshot_core.model.specification import ESTIMATE

SAVED_COMMAND = f"oneshot fit {SAVED_NAME}"
_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z0-9_./=:+-]+")
# No one way of quoting protects these in every shell.
_CANNOT_BE_QUOTED = re.compile(r"""["“”„$`!\\\x00-\x1f]|%\w+%|^$""")


def command(source: Source, settings: Settings) -> str:
    """What no portable command can say, such as a table that exists in no file, needs the saved analysis."""
    if not source.is_file or settings.constraints:
        return SAVED_COMMAND
    words = ["oneshot", "fit", f"./{source.name}" if source.name.startswith("-") else source.name]
    for name, option in READING_OPTIONS.items():
        words += _flag_words(option, getattr(source.options, name))
    for name, option in SETTING_OPTIONS.items():
        if settings.get(name) != Settings().get(name):
            words += _flag_words(option, settings.get(name))
    return SAVED_COMMAND if any(map(_CANNOT_BE_QUOTED.search, words)) else _joined(words)


def remedy_flags(remedy: Remedy) -> str:
    words = [word for name, value in remedy.changes.items() for word in _flag_words(SETTING_OPTIONS[name], value)]
    words += _flag_words(READING_OPTIONS["counts"], remedy.counts)
    return _joined(words + _flag_words(READING_OPTIONS["roles"], [remedy.role] if remedy.role else []))


def _flag_words(option: Option, value: Any) -> list[str]:
    if value is None or option.flag is None:
        return []
    if option.form is Form.SWITCH:
        return [option.flag if value else option.flag.replace("--", "--no-", 1)]
    if option.form in {Form.BY_COLUMN, Form.BY_NAME}:
        texts = [f"{column}={ESTIMATE if item is None else option.write(item)}" for column, item in value.items()]
    else:
        texts = [option.write(item) for item in (value if option.form is Form.MANY else [value])]
    # Apart from its flag, a value that begins with a dash would be taken for another flag.
    pairs = ([f"{option.flag}={text}"] if text.startswith("-") else [option.flag, text] for text in texts)
    return [word for pair in pairs for word in pair]


def _joined(words: list[str]) -> str:
    return " ".join(word if _NEEDS_NO_QUOTES.fullmatch(word) else f'"{word}"' for word in words)
