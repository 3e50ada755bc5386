"""What one device's result says, and the legends that explain coded results."""

import re
from collections.abc import Callable, Iterable

from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.numerals import parse_numeral

_SHORT_FORMS = dict.fromkeys(words.word_set("f ✗ ✘ ❌ left_censored failed_to_fire fail_to_fire"), True)
_SHORT_FORMS |= dict.fromkeys(words.word_set("p s ✓ ✔ right_censored in_ordnung"), False)
_SHORT_FORMS |= {"failure to fire": True}
_MEANS_FAILED = _SHORT_FORMS | {w: w in words.FAILED for w in words.FAILED | words.PASSED | words.FIRED | words.LIVE}
_NEGATED = re.compile(rf"(?:did not|does not|no|{'|'.join(sorted(words.NEGATIONS))}) (..+)")
_PUNCTUATION = str.maketrans("-_/", "   ", ".'’!")
_SIDES = {"l": "left", "r": "right", "i": "interval"}
_FIRE = (
    r"fire[ds]?|go(?:e?s)?|ignit(?:ed?|ions?)|detonat(?:ed?|ions?)|explo(?:ded?|sions?)|react(?:ed|ions?)|"
    r"initiat(?:ed|ions?)|deployed|functioned|gezundet|zundung(?:en)?"
)
_NEGATION = r"no(?! \w+ed\b)|non|not|did not|didnt|fail(?:s|ed|ures?)? to|nicht|keine"
_FIRED = re.compile(rf"\b(?:{_FIRE})\b")
_NOT_FIRED = re.compile(rf"\b(?:(?:{_NEGATION}) ?(?:{_FIRE})|misfire[ds]?|duds?|nf|versager)\b")
FAILURE = re.compile(r"\bfail(?:s|ed|ures?)?\b")
_WORD = r"(?P<word>(?:(?:did )?no[nt]?[ -])?[^\W\d]{2,})"
_LEGENDS = (
    re.compile(rf"(?<![\w.])(?P<code>[\w+]) ?(?:[=:]|(?<=[01] )(?:if|for|means)\b) ?{_WORD}"),
    re.compile(rf"{_WORD} ?(?:=|:(?= ?[01])) ?(?P<code>[\w+])(?![\w.])"),
)


def outcome_key(cell: str) -> str:
    """The form in which two spellings of one outcome are equal: "No-Go" and "no go", "1.0" and "1"."""
    numeral = parse_numeral(cell)
    if numeral and not numeral.unit:
        return f"{min(numeral.value('.'), numeral.value(',')):g}"
    key = words.fold(cell.translate(_PUNCTUATION)) or cell
    censored = re.fullmatch(r"(l|left|r|right|i|int|interval) ?cens\w*", key)
    return f"{_SIDES[censored[1][0]]} censored" if censored else key


def means_failed(key: str) -> bool | None:
    """True for a word for failing, False for a word for passing, None for anything else."""
    if (negated := _NEGATED.fullmatch(key)) and negated[1] in _MEANS_FAILED:
        return not _MEANS_FAILED[negated[1]]
    return _MEANS_FAILED.get(key)


def means_fired(key: str) -> bool | None:
    return False if _NOT_FIRED.fullmatch(key) else True if _FIRED.fullmatch(key) else None


def means_yes(key: str) -> bool | None:
    return True if key in words.YES else False if key in words.NO else None


def is_verdict(cell: str) -> bool:
    """Whether a cell is a word for passing or failing."""
    return means_failed(outcome_key(cell)) is not None


def sides_named(name: str) -> set[bool]:
    """What a threshold sheet's header speaks of: True for fires, and False for non-fires, which include failures."""
    rest, non_fires = _NOT_FIRED.subn(" ", outcome_key(re.sub(r"(?i)\bno\.", "number ", name)))
    sides = {False} if non_fires or FAILURE.search(rest) else set()
    return sides | {True} if _FIRED.search(rest) or (sides and "pass" in rest) else sides


def legend(texts: Iterable[str], judge: Callable[[str], bool | None]) -> dict[str, bool]:
    """What `judge` makes of each code, from the first text with a legend such as "X = fire, O = no fire"."""
    for matches in (pattern.finditer(words.fold(text)) for text in texts for pattern in _LEGENDS):
        judged = ((match["code"], judge(outcome_key(match["word"]))) for match in matches)
        if codes := {code: verdict for code, verdict in judged if verdict is not None}:
            return codes
    return {}
