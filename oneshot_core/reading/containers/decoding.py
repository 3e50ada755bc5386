"""Bytes to text."""

import codecs
import re

from charset_normalizer import from_bytes

from oneshot_core.basics import InputError, quote

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950", "cp850"]
ENCODINGS = ["utf-8", "utf-16", *_CODE_PAGES, "cp1257", "mac_roman"]
_DEGREE_SIGNS = {"cp1252": rb"\xb0 ?[CFcf]", "cp850": rb"\xf8[CF]\b", "mac_roman": rb"\xa1[CF]\b"}
_SAMPLE_BYTES = 65_536
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_OTHER_FORMATS = re.compile(r"\s{0,100}(%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf|\[?\s{0,100}\{\s{0,100}\")", re.I)
_NOT_A_TABLE = "The file is not a table that OneShot can read. Save it as CSV or as an xlsx workbook."


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and a sentence on how it was decoded."""
    name = encoding or _declared_encoding(content)
    if name:
        text = _decode_as(content, name)
        fact = f"Text encoding: {name}."
    else:
        try:
            text, fact = content.decode("utf-8"), "Text encoding: utf-8."
        except UnicodeDecodeError:
            # Digits and separators are the same in all of these, so a wrong guess spoils only letters.
            name = _guess_code_page(content[:_SAMPLE_BYTES])
            text, fact = content.decode(name, errors="replace"), f"Text encoding: {name} (a guess)."
    text = _INVISIBLE.sub("", text).rstrip("\x00\x1a")
    start = text[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(start)) > 2 + len(start) / 50 or _OTHER_FORMATS.match(text):
        raise InputError(_NOT_A_TABLE)
    # A stray control character does no harm in a note, and must keep a number from being read.
    return _CONTROL.sub("□", text), fact


def _decode_as(content: bytes, name: str) -> str:
    try:
        text = content.decode(name)
        text.encode()  # Some codecs let lone surrogates through, which could not be shown later.
    except UnicodeError:
        raise InputError(
            f"The file is not valid {quote(name)} text. Name its encoding (--encoding), or save it again as CSV UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{quote(name)} is not a text encoding. Usual ones are utf-8, utf-16 and cp1252.") from None
    return text


def _declared_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    # UTF-16 without a mark shows itself by the zero beside each digit.
    start = content[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess_code_page(sample: bytes) -> str:
    # A table has too few letters for statistics, unless whole words are in another script.
    if not re.search(rb"[\x80-\xff]{3}|\x81", sample):
        return next((name for name, sign in _DEGREE_SIGNS.items() if re.search(sign, sample)), "cp1252")
    lettered = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    best = from_bytes(lettered, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
