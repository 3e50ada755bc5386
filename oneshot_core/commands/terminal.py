"""Text for a terminal."""

import codecs
import io
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from oneshot_core.presentation.command import remedy_flags
from oneshot_core.presentation.document import Block, Findings
from oneshot_core.presentation.table import ResultTable

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPELL_OUT = "oneshot.spell_out"
_ASCII_FORMS = {
    "−": "-",
    "–": "-",
    "“": '"',
    "”": '"',
    "…": "...",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "°": "deg",
    "≥": ">=",
    "≤": "<=",
    "—": "-",
    "’": "'",
    "‘": "'",
    "√": "sqrt",
}


def printable(text: str) -> str:
    """Without the control characters by which a file's text could steer the terminal."""
    return _CONTROL.sub(" ", text)


def as_text(*parts: Iterable[Block]) -> str:
    """A blank line sets apart each part and each table. Charts are left out."""
    texts = []
    for part in parts:
        for is_table, blocks in groupby(filter(None, part), lambda block: isinstance(block, ResultTable)):
            texts.append(("\n\n" if is_table else "\n").join(line for block in blocks for line in _lines(block)))
    return printable("\n\n".join(filter(None, texts)))


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, ResultTable):
        yield f"{replace(block, note='').to_text()}\n{_wrapped(block.note)}".rstrip()
    elif isinstance(block, Findings):
        remedies = {remedy_flags(remedy): remedy for finding in block.found for remedy in finding.remedies}
        yield from (_wrapped(f"{'Caution' if each.serious else 'Note'}: {each.text}") for each in block.cautions)
        yield from (f"{remedy.label}: {flags}" for flags, remedy in remedies.items())
    elif isinstance(block, str):
        yield _wrapped(block)


def _wrapped(text: str) -> str:
    """Broken between words to the terminal's width. Output that goes to a file or a program keeps its lines whole."""
    if not sys.stdout.isatty():
        return text
    width = shutil.get_terminal_size().columns - 1
    return "\n".join(textwrap.fill(line, width, subsequent_indent="  ") for line in text.splitlines())


def spell_out_missing_signs(stream: object) -> None:
    """Have a stream in a legacy code page write − as - and β as beta."""
    if isinstance(stream, io.TextIOWrapper):
        codecs.register_error(_SPELL_OUT, _spell_out)
        stream.reconfigure(errors=_SPELL_OUT)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(sign: str) -> str:
    name = unicodedata.name(sign, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[3].lower()
    # Without its accent, or for a raised digit, a sign may well have a plain form.
    plain = _ASCII_FORMS.get(sign) or unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return "^" * name.startswith("SUPERSCRIPT") + plain or sign.encode("ascii", "backslashreplace").decode()
