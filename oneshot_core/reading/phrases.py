"""The user's text inside messages, and the form in which it is compared."""

import unicodedata
from collections.abc import Iterable

LONGEST_QUOTE = 60
LONGEST_LIST = 12


def quote(text: str) -> str:
    shown = "".join(char if char.isprintable() else " " for char in text[: LONGEST_QUOTE + 1])
    return f"“{shown[:LONGEST_QUOTE]}…”" if len(shown) > LONGEST_QUOTE else f"“{shown}”"


def listing(items: Iterable[object], last: str = "and") -> str:
    """Items joined as in a sentence. Text is quoted, and a long list is cut short."""
    every = list(items)
    shown = [quote(item) if isinstance(item, str) else str(item) for item in every[:LONGEST_LIST]]
    if len(every) > LONGEST_LIST:
        shown.append(f"{len(every) - LONGEST_LIST:,} more")
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def on_lines(lines: Iterable[int]) -> str:
    every = list(lines)
    return f"line{'s' if len(every) > 1 else ''} {listing(every)}"


def fold(text: str) -> str:
    """Text without case, accents or extra spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def word_set(words: str) -> frozenset[str]:
    """The words of a space-separated list; an underscore stands for a space inside an entry."""
    return frozenset(fold(word.replace("_", " ")) for word in words.split())
