"""The user's names and numbers inside a sentence."""

import re
from collections.abc import Iterable

_LONGEST_QUOTE = 60
_LONGEST_QUOTED_LIST = 13
_BRACKETED_UNIT = re.compile(r"(?<=\S)\s?[(\[][^()\[\]]{1,12}[)\]]$")
_QUOTE_OR_FLAGS = re.compile(r"(“[^”]*”)| \(--[a-z](?:[^()]|\([^()]*\))*\)")


def quote(text: str) -> str:
    shown = "".join(char if char.isprintable() else " " for char in text[: _LONGEST_QUOTE + 1])
    return f"“{shown[:_LONGEST_QUOTE]}…”" if len(shown) > _LONGEST_QUOTE else f"“{shown}”"


def listing(items: Iterable[str], last: str = "and", most: int = 4) -> str:
    """Join items as in a sentence: a, b and c. Past `most` items it ends in, say, "and 7 more"."""
    shown = list(items)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def quoted(names: Iterable[str], last: str = "and") -> str:
    """A listing with each name in quotation marks."""
    return listing(map(quote, names), last, _LONGEST_QUOTED_LIST)


def on_lines(lines: Iterable[int]) -> str:
    numbers = [str(line) for line in lines]
    return f"line{'s' if len(numbers) > 1 else ''} {listing(numbers, most=_LONGEST_QUOTED_LIST)}"


def bare_name(name: str, unit: str) -> str:
    """A column's name without its unit, be that in brackets or a last word."""
    if not unit:
        return name
    last_word = rf"[ _]°?{re.escape(unit.lstrip('°'))}$"
    return re.sub(last_word, "", _BRACKETED_UNIT.sub("", name)) or name


def without_flags(message: str) -> str:
    """A message for people who have no command line. Messages name their flags in brackets, as in "(--use)"."""
    return _QUOTE_OR_FLAGS.sub(lambda found: found[1] or "", message)


def as_given(share: float) -> str:
    """A share that is refused, for the message. One beyond 100% was most likely given as a percentage."""
    return f"{100 * share:.10g}%" if abs(share) <= 1 else f"{share:.10g}"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
