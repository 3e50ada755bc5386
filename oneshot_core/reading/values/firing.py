"""Whether a header or a cell of a threshold sheet speaks of firing or of not firing."""

import re
from collections.abc import Iterable

from oneshot_core.reading.values.vocabulary import outcome_key

_FIRE = (
    r"fire[ds]?|go(?:e?s)?|ignit(?:ed?|ions?)|detonat(?:ed?|ions?)|explo(?:ded?|sions?)|react(?:ed|ions?)|"
    r"initiat(?:ed|ions?)|deployed|functioned|gezundet|zundung(?:en)?"
)
_NEGATION = r"no(?! \w+ed\b)|non|not|did not|didnt|fail(?:s|ed|ures?)? to|nicht|keine"
_FIRED = re.compile(rf"\b(?:{_FIRE})\b")
_NOT_FIRED = re.compile(rf"\b(?:(?:{_NEGATION}) ?(?:{_FIRE})|misfire[ds]?|duds?|nf|versager)\b")
_FAILURE = re.compile(r"\bfail(?:s|ed|ures?)?\b")
_NUMBER_SIGN = re.compile(r"(?i)\bno\.")
_LEGENDS = (
    re.compile(r"(?<![\w.])(?P<code>[\w+]) ?[=:] ?(?P<word>(?i:(?:did )?no[nt]?[ -])?[^\W\d]{2,})"),
    re.compile(r"(?P<word>(?i:no[nt]?[ -])?[^\W\d]{2,}) ?= ?(?P<code>[\w+])(?![\w.])"),
)


def means_fired(key: str) -> bool | None:
    """True for a result such as "go", False for one such as "no fire", and None for any other."""
    if _NOT_FIRED.fullmatch(key):
        return False
    return True if _FIRED.fullmatch(key) else None


def is_failure(key: str) -> bool:
    return bool(_FAILURE.fullmatch(key))


def sides_named(name: str) -> set[bool]:
    """What a header speaks of: True for fires, and False for non-fires, which include failures."""
    text = outcome_key(_NUMBER_SIGN.sub("number ", name))
    rest, non_fires = _NOT_FIRED.subn(" ", text)
    sides = {False} if non_fires or _FAILURE.search(rest) else set()
    return sides | {True} if _FIRED.search(rest) or (sides and "pass" in rest) else sides


def legend(texts: Iterable[str]) -> dict[str, bool]:
    """Whether each code fired, from the first text with a legend such as "X = fire, O = no fire"."""
    for text in texts:
        for pattern in _LEGENDS:
            pairs = ((match["code"], means_fired(outcome_key(match["word"]))) for match in pattern.finditer(text))
            if codes := {outcome_key(code): fired for code, fired in pairs if fired is not None}:
                return codes
    return {}
