"""Conditions named inside a text, such as the oven in "Failed at 60C" or the lot in "Lot A"."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import SIZE_KINDS, Meaning
from oneshot_core.reading.values.units import AGE_DIMENSIONS, Unit, find_unit
from oneshot_core.reading.values.vocabulary import fold, word_set

TIME, TESTED, START, LABEL = "Time", "Tested", "Start", "Block"
_LONGEST_TEXT = 200
_SHORT_NAMES = {"t": "Temperature", "temp": "Temperature", "rh": "Humidity"}
_NUMBER = r"(?:(?<![^\s(=:@])[-−+])?\d+(?:[.,]\d+)*"
_WORD = r"[^\W\d_]+"
_UNIT = rf"% ?(?:RH|r\.?F|HR)\b\.?|%|deg(?:rees?)?\.? ?[CF]\b|[°º˚] ?{_WORD}|[℃℉]|{_WORD}"
_SIZE = re.compile(r"\b(?:[nN] ?= ?|(?:out )?of )(\d+)\b(?! ?[%°.,]\S)")
_WITH_UNIT = re.compile(
    rf"(?:\b(?P<start>\d+)(?:[-–]| [-–] | ?to ?))?(?<![\d.,])(?P<number>{_NUMBER})[ -]?(?P<unit>{_UNIT})", re.I
)
_AFTER_NAME = re.compile(
    rf"(?P<name>{_WORD})\.?\)?(?: ?[(\[](?P<unit>[^()\[\]]{{1,8}})[)\]])?\s?[:=]?\s?(?P<number>{_NUMBER})(?!\w)"
)
_LABELLED = re.compile(rf"\b(?P<name>{_WORD})(?: (?:no|nr|id)\b\.?)?\s?[\s:=#-]\s?(?P<label>\w[\w.-]*)", re.I)
_THOUSANDS = re.compile(rf"(?<![\w.,])(\d{{1,3}}(?:\.\d)?)[kK] ?({_WORD})")
_LINKS = word_set("at after by in for to on and of @ bei nach a à oven chamber ofen")
_LABEL_NAMES = (words.CATEGORY | words.GROUP) - words.FAILURE_DETAIL - words.PEOPLE | {"location"}
_NOT_LABELS = _LINKS - {"a"} | words.FAILED | words.PASSED | words.TESTED | words.AMOUNT - {"n"} | words.NUMBER
_NUMBERED = words.CATEGORY | words.GROUP | words.THING | words.SHOT | words.STEP | words.NUMBER
# A lone C, F or K after a smaller number is likelier part of a name, such as rack 2C.
_COOLEST_BARE_DEGREE = 15


class Mention(NamedTuple):
    """`cell` is the condition's value as a column called `name` would hold it."""

    name: str
    cell: str
    is_label: bool = False


@lru_cache(maxsize=4096)
def split_mentions(text: str) -> tuple[tuple[Mention, ...], str]:
    """The conditions in a text, and what is left of it. A tab in the text stays in what is left."""
    if len(text) > _LONGEST_TEXT:
        return (), text
    found: list[Mention] = []
    rest = _THOUSANDS.sub(_written_out, text.replace("_", " "))
    for finder in (_amounts, _named_numbers, _sizes, _labels):
        for start, end, mentions in list(finder(rest)):
            found += mentions
            rest = rest[:start] + re.sub(r"[^\t]", "\0", rest[start:end]) + rest[end:]
    return tuple(found), "\t".join(map(_tidied, rest.split("\t"))) if found else text


def _written_out(match: re.Match[str]) -> str:
    """Before a unit of age, as in "1K hours", K is a thousand and no kelvin."""
    unit = find_unit(match[2])
    return f"{1000 * float(match[1]):.0f} {match[2]}" if unit and unit.dimension in AGE_DIMENSIONS else match[0]


# Where each finding starts and ends in the text, and what it says.
Found = Iterator[tuple[int, int, list[Mention]]]


def _amounts(text: str) -> Found:
    """Such as "60C" and "250 h", or "168-500 h" for an interval."""
    for match in _WITH_UNIT.finditer(text):
        unit, number = find_unit(match["unit"]), match["number"]
        before = next(reversed(re.findall(_WORD, fold(text[: match.start()]))), "")
        # In "Lot 12 - 70 °C" the dash makes no range.
        start = None if before in _NUMBERED else match["start"]
        if unit is None or _is_part_of_a_name(match, unit, "" if match["start"] else before):
            continue
        mentions = [Mention(_name_for(unit, text), f"{number} {unit.symbol}")]
        if start and unit.dimension in AGE_DIMENSIONS:
            mentions.insert(0, Mention(START, f"{start} {unit.symbol}"))
        elif start:
            mentions = [mentions[0]._replace(cell=match[0])]  # It is no number, and is reported as that.
        yield match.start("start" if start else "number"), match.end(), mentions


def _is_part_of_a_name(match: re.Match[str], unit: Unit, before: str) -> bool:
    if len(match["unit"]) > 1 or not match["unit"].isalpha():
        return False
    is_small = match["number"].isdigit() and 0 < int(match["number"]) < _COOLEST_BARE_DEGREE
    is_current = unit.dimension == "current" and before != "current"
    return is_current or before in words.CATEGORY - words.OVEN or (unit.dimension == "temperature" and is_small)


def _name_for(unit: Unit, text: str) -> str:
    if unit.dimension in AGE_DIMENSIONS:
        return TIME
    if unit.dimension == "percent":
        return "Humidity" if unit.symbol != "%" or re.search(r"(?i)rh|humid|feucht", text) else "Stress"
    return unit.dimension.capitalize()


def _named_numbers(text: str) -> Found:
    """Such as "Week 4", "Temp = 60" and "Temperature (°C): 60"."""
    for match in _AFTER_NAME.finditer(text):
        name, number = fold(match["name"]), match["number"]
        unit = find_unit(match["unit"] or "") or (find_unit(name) if len(name) > 1 else None)
        if unit and not (unit.symbol == "years" and len(number) == 4):
            yield *match.span(), [Mention(_name_for(unit, text), f"{number} {unit.symbol}")]
        elif len(number) == 1 and not {"=", ":"} & set(match[0]):
            continue  # "Temp 1" and "time2" number their columns.
        elif name in words.TIME or (match["name"] == "t" and "=" in match[0]):
            yield *match.span(), [Mention(TIME, number)]
        elif name in words.STRESS or (match["name"] == "T" and "=" in match[0]):
            yield *match.span(), [Mention(_SHORT_NAMES.get(name, match["name"].capitalize()), number)]


def _sizes(text: str) -> Found:
    for match in _SIZE.finditer(text):
        yield *match.span(), [Mention(TESTED, match[1])]


def _labels(text: str) -> Found:
    place = 0
    while match := _LABELLED.search(text, place):
        label = fold(match["label"])
        is_other_word = label in _NOT_LABELS or label in words.STRESS or (len(label) > 1 and find_unit(label))
        is_prose = match["label"].islower() and len(label) > 2 and not {":", "="} & set(match[0])
        is_label = fold(match["name"]) in _LABEL_NAMES and "\t" not in match[0] and not (is_other_word or is_prose)
        if is_label:
            yield *match.span(), [Mention(match["name"].capitalize(), match["label"], is_label=True)]
        place = match.end() if is_label else match.end("name")


def _tidied(rest: str) -> str:
    """Without the words and signs that only led to a mention."""
    pieces = [piece.split() for piece in re.sub(r"[(\[][\0\s,;/]*[)\]]", "\0", rest).split("\0")]
    for place, piece in enumerate(pieces):
        while piece and place < len(pieces) - 1 and fold(piece[-1].strip("(,;:=/-–")) in {"", *_LINKS}:
            piece.pop()
        while piece and place and fold(piece[0].strip("),;:=/-–")) in {"", "rh", *words.OVEN}:
            piece.pop(0)
    return " ".join(word for piece in pieces for word in piece).strip(" ,;:=/-–.")


def is_column_for(name: str, meaning: Meaning) -> bool:
    """Whether a column with this meaning holds what mentions of this name give."""
    if name in {TIME, TESTED}:
        return meaning.kind in ({"time"} if name == TIME else SIZE_KINDS)
    spellings = {fold(name), *(short for short, whole in _SHORT_NAMES.items() if whole == name)}
    return bool(meaning.tokens & spellings) or (meaning.unit is not None and meaning.unit.dimension == fold(name))
