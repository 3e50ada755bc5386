"""The form in which the user's text is compared."""

import unicodedata
from collections.abc import Iterable


def fold(text: str) -> str:
    """Text without case, accents or extra spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def word_set(words: str) -> frozenset[str]:
    """The words of a space-separated list; an underscore stands for a space inside an entry."""
    return frozenset(fold(word.replace("_", " ")) for word in words.split())


def unique_names(names: Iterable[str]) -> tuple[str, ...]:
    """A name that is taken gets a number, as in "Failed #2"."""
    taken: dict[str, None] = {}
    for name in names:
        copy, unique = 1, name
        while unique in taken:
            copy += 1
            unique = f"{name} #{copy}"
        taken[unique] = None
    return tuple(taken)
