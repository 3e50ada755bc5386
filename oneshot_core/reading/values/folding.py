"""The form in which the user's text is compared."""

import unicodedata


def fold(text: str) -> str:
    """Text without case, accents or extra spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def word_set(words: str) -> frozenset[str]:
    """The words of a space-separated list; an underscore stands for a space inside an entry."""
    return frozenset(fold(word.replace("_", " ")) for word in words.split())
