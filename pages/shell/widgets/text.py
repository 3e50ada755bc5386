"""Plain text for the Streamlit elements that interpret Markdown."""

import re

from oneshot_core.basics import without_flags

# Only what Markdown would act on is escaped, because screen readers speak a label's backslashes.
_MARKUP = re.compile(r"[\\`*\[\]<>#|~$&]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=\d)[.)](?= )")
# Streamlit finds links, icons, emoji and arrows even in escaped text. An invisible joiner breaks them up.
_SPECIAL = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?<=@)|(?<=[<>~-])(?=[-=>])", re.IGNORECASE)


def as_markdown(text: str) -> str:
    """Text that shows as it is: no formatting, no link, and no image to fetch. Command-line flags are dropped."""
    return _MARKUP.sub(r"\\\g<0>", _SPECIAL.sub("\u2060", " ".join(without_flags(text).split())))
