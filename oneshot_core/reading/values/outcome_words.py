"""What a word in a device's row says about that device."""

import re

from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.numerals import parse_numeral

_SHORT_FORMS = {"f": True, "✗": True, "✘": True, "❌": True, "p": False, "s": False, "✓": False, "✔": False}
_SHORT_FORMS |= {"left censored": True, "right censored": False}
_SHORT_FORMS |= {"failed to fire": True, "fail to fire": True, "failure to fire": True, "in ordnung": False}
_NEGATED = re.compile(rf"(?:did not|does not|no|{'|'.join(sorted(words.NEGATIONS))}) (.+)")
_PUNCTUATION = str.maketrans({"-": " ", "_": " ", "/": " ", ".": "", "'": "", "’": "", "!": ""})


def outcome_key(cell: str) -> str:
    """The form in which two spellings of one outcome are equal: "No-Go" and "no go", "1.0" and "1"."""
    numeral = parse_numeral(cell)
    if numeral and not numeral.unit:
        return f"{min(numeral.value('.'), numeral.value(',')):g}"
    return fold(cell.translate(_PUNCTUATION)) or cell


def means_failed(key: str) -> bool | None:
    """True for a word for failing, False for a word for passing, None for anything else."""
    if negated := _NEGATED.fullmatch(key):
        rest = _plain_meaning(negated[1]) if len(negated[1]) > 1 else None
        return None if rest is None else not rest
    return _plain_meaning(key)


def means_yes(key: str) -> bool | None:
    return True if key in words.YES else False if key in words.NO else None


def _plain_meaning(key: str) -> bool | None:
    if key in words.FAILED:
        return True
    return False if key in words.PASSED or key in words.FIRED or key in words.LIVE else _SHORT_FORMS.get(key)
