"""What a column's name says that it holds."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.units import AGE_DIMENSIONS, COUNT_UNITS, Unit, find_unit, unit_or_label
from oneshot_core.reading.values.verdicts import legend, means_failed, means_yes
from oneshot_core.reading.values.vocabulary import fold

LONGEST_HEADER = 200
RESULT_KINDS = frozenset({"failures", "passes", "percent_failed", "percent_passed", "outcome"})
SIZE_KINDS = frozenset({"devices", "K", "n"})
COUNT_KINDS = RESULT_KINDS | SIZE_KINDS

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\b[a-z])(?=[A-Z][a-z])|(?<=[A-Z])(?=[A-Z][a-z]{3})")
_TOKEN = re.compile(r"[^\W\d_]+|\d+|[%#]")
_NUMBER_SIGN = re.compile(r"\bn(?:o\.|\.?[°º])|№", re.I)
_INVERSE = re.compile(r"\b10* ?/ ?\(?[a-z]|\^")
_WHOLE_NAMES = {"no.": "identifier", "n°": "identifier", "i.o.": "passes", "n.i.o.": "failures"}
_SYMBOLS = (
    (re.compile(r"(tau|τ|it)( ?[ij])?"), "time", False),
    (re.compile(r"t( ?[ij])?"), "time", True),
    (re.compile(r"h"), "time", True),
    (re.compile(r"celsius|kelvin|fahrenheit|deg [cf]"), "stress", False),
    (re.compile(r"k( ?i| ?ij)?"), "K", False),
    (re.compile(r"n( ?i| ?ij)?"), "n", False),
    (re.compile(r"x( ?[ij])?( \d+)?( i)?"), "stress", False),
    (re.compile(r"n ?f|f"), "failures", True),
    (re.compile(r"p f|f p|go no ?go"), "outcome", False),
    (re.compile(r"s n|i|j"), "identifier", False),
)


@dataclass(frozen=True)
class Meaning:
    """A header's kind: a role, or a sort of column that plays none, such as "date" or "category".

    A `weak` reading gives way to a column with a plainer name. `unsure` holds the roles between which
    the name cannot decide.
    """

    kind: str
    weak: bool = False
    unsure: tuple[str, ...] = ()
    unit: Unit | None = None
    tokens: frozenset[str] = frozenset()


def without_unit(name: str) -> str:
    return _split_unit(name[:LONGEST_HEADER])[0]


def header_meaning(name: str) -> Meaning:
    return _meaning(name) if len(name) <= LONGEST_HEADER else Meaning("unknown")


def kind_of(name: str) -> str:
    return header_meaning(name).kind


@lru_cache(maxsize=4096)
def _meaning(name: str) -> Meaning:
    # Such as "Status (1 = fail)", or "Failed (0 = yes)", which is the wrong way round for its name.
    if legend([name], means_failed).keys() & {"0", "1"} or legend([name], means_yes).get("0"):
        return Meaning("outcome")
    stem, unit = ("temperature", find_unit(name)) if name[:1] == "°" and find_unit(name) else _split_unit(name)
    tokens = _tokens(stem)
    if _INVERSE.search(fold(stem)) or {"acceleration", "factor"} <= set(tokens):
        meaning = Meaning("transformed")
    elif fold(name) in _WHOLE_NAMES:
        meaning = Meaning(_WHOLE_NAMES[fold(name)])
    else:
        meaning = _classify(tokens, unit)
    if meaning.kind in {"failures", "passes"} and re.search(r"/ ?(tested|total|n)\b", fold(stem)):
        meaning = Meaning("percent_failed" if meaning.kind == "failures" else "percent_passed", weak=True)
    if meaning.kind == "time" and unit and unit.symbol == "ms":
        # Milliseconds time a device's firing far more often than its age.
        meaning = replace(meaning, weak=True)
    if meaning.kind in {"devices", "failures", "passes", "outcome"}:
        # In "Tested (K)" and "Failures (d)" the letter is a symbol.
        unit = None
    elif unit is None:
        label = match[1].strip() if (match := _BRACKETS.search(name)) else ""
        if 0 < len(label) <= 10 and fold(label) not in {"t", "τ", "tau", "x", "it"}:
            unit = unit_or_label(label)
        elif meaning.kind == "time":
            unit = next(filter(None, map(_age_unit, tokens)), None)
    return replace(meaning, unit=unit, tokens=frozenset(tokens))


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(fold(_CAMEL_CASE.sub(" ", _NUMBER_SIGN.sub(" number ", text)).replace("'", "")))


def _age_unit(token: str) -> Unit | None:
    unit = find_unit(token) if len(token) > 1 and token not in {"an", "min", "std", "tag", "mi"} else None
    return unit if unit and unit.dimension in AGE_DIMENSIONS else None


def _split_unit(name: str) -> tuple[str, Unit | None]:
    """The name without its unit, from forms such as "Time (h)", "temperature_C" and "Age in days"."""
    for match in _BRACKETS.finditer(name):
        if unit := find_unit(match[1].strip().removeprefix("in ")):
            return f"{name[: match.start()]} {name[match.end() :]}".strip(), unit
    spaced = _CAMEL_CASE.sub(" ", name)
    for gap in re.finditer(r"[\s_,/.-]+|(?=[°º℃℉%])", spaced):
        stem, unit = spaced[: gap.start()], find_unit(spaced[gap.end() :])
        # The unit in "Time at 85 °C" belongs to the 85.
        borrowed = re.search(r"[ _]at[ _]-?\d", stem, re.I) and unit and unit.dimension not in AGE_DIMENSIONS
        if stem and unit and not borrowed:
            tokens = set(_tokens(stem))
            # A lone letter is a unit in "Temp C" but not in "Lot C".
            measured = tokens & (words.STRESS | words.TIME | words.TIME_HINT) or tokens == {"t"}
            if measured or not spaced[-1].isalpha() or len(spaced) - gap.end() > 1:
                return re.sub(r"[ _](in|en)$", "", stem, flags=re.I), unit
    return name, None


def _classify(tokens: list[str], unit: Unit | None) -> Meaning:
    have = set(tokens) - ({"date"} if tokens[-2:] == ["to", "date"] and len(tokens) > 2 else set())
    dimension = unit.dimension if unit else ""
    for pattern, kind, weak in _SYMBOLS:
        if pattern.fullmatch(" ".join(tokens)):
            if dimension and dimension not in AGE_DIMENSIONS and kind == "time":
                return Meaning("stress")
            return Meaning(kind, weak=weak and not unit)
    for vocabulary, kind in (
        (words.NOTE, "note"),
        (words.DATE, "date"),
        (words.COMPUTED, "computed"),
        (words.TRANSFORMED, "transformed"),
        (words.IDENTIFIER, "identifier"),
    ):
        if have & vocabulary and not (kind == "date" and dimension in AGE_DIMENSIONS):
            # "Temp ID" or "Expected load" is left out too, but not without a word.
            doubtful = kind in {"computed", "identifier"} and have & words.STRESS
            # "Low order" and "Out of tolerance" are ways to fail.
            return Meaning("category" if doubtful else "unknown" if tokens[0] in {"low", "high", "out"} else kind)
    if have & (words.TESTED | words.THINGS | words.AMOUNT) and unit and unit.symbol in {"K", "N"}:
        dimension = ""
    return _result_meaning(tokens, dimension) or _condition_meaning(tokens, dimension) or _other_meaning(tokens)


def _result_meaning(tokens: list[str], dimension: str) -> Meaning | None:
    """The meaning of a name that speaks of failing or passing."""
    have = set(tokens)
    if have & (words.RATE_OF_FAILING | words.RATE_OF_PASSING):
        return Meaning("percent_failed" if have & words.RATE_OF_FAILING else "percent_passed", weak=True)
    if have & words.MORTALITY:
        if have & (words.PERCENT | words.FRACTION | words.RATE) or dimension == "percent":
            return Meaning("percent_failed")
        return Meaning("failures", weak=True, unsure=("failures", "percent_failed"))
    failed, passed, fired = have & words.FAILED, have & words.PASSED, have & (words.FIRED | words.LIVE)
    if not (failed or passed or fired):
        return None
    if have & words.PERFORMANCE and have & words.TIME:
        return Meaning("measurement")
    counted = tokens[0] in words.NUMBER | words.AMOUNT | {"failures"}
    if (have & words.TIME or dimension in AGE_DIMENSIONS or any(map(_age_unit, tokens))) and not counted:
        return Meaning("lifetime")
    if have & words.STRESS and not counted:
        return Meaning("measurement")
    if have & words.FAILURE_DETAIL and not counted:
        return Meaning("note")
    # "Functional fails" and "No-fire failures" count failures of a kind.
    is_a_kind = failed & {"fails", "failures"} and (fired or passed - {"pass", "passes", "successes"} or "go" in have)
    if is_a_kind and not have & (words.PERCENT | words.FRACTION | words.RATE) and dimension != "percent":
        return Meaning("failures", weak=bool(have & words.CUMULATIVE))
    if failed and (passed or have & words.LIVE) and "to" not in have:
        return Meaning("outcome")
    negated = bool(have & words.NEGATIONS)
    if "no" in have and (after := tokens[tokens.index("no") + 1 :]):
        if after[0] in {"go", "fire", "fires"}:
            negated = True
        elif after[0] in words.FAILED | words.PASSED and not after[0].endswith("ed"):
            # "No failures" is the number of failures in one lab and the number without any in the next.
            return Meaning("failures", weak=True, unsure=("failures", "passes"))
    about_failing = bool(failed) != negated
    share = bool(have & (words.PERCENT | words.FRACTION)) or dimension == "percent"
    if share or have & words.RATE:
        return Meaning("percent_failed" if about_failing else "percent_passed", weak=not share)
    if fired and not (failed or passed or negated):
        return Meaning("passes", weak=True, unsure=("devices", "passes"))
    return Meaning("failures" if about_failing else "passes", weak=bool(have & words.CUMULATIVE))


def _condition_meaning(tokens: list[str], dimension: str) -> Meaning | None:
    """The meaning of a name that speaks of a time or a stress."""
    have = set(tokens)
    ages = [token for token in tokens if _age_unit(token)]
    timed = bool(have & words.TIME or ages) or dimension in AGE_DIMENSIONS
    stress_unit = dimension not in AGE_DIMENSIONS | {"", "percent"}
    if (timed or stress_unit or have & words.STRESS) and have & words.PERFORMANCE:
        return Meaning("measurement")
    if timed and not stress_unit:
        if have & words.STRESS and tokens[-1] in words.STRESS and not have & {"at", "in", "under", "bei"}:
            return Meaning("time", weak=True) if dimension in AGE_DIMENSIONS else Meaning("stress")
        # "Year" and "Day" are as often a calendar's; "Years" and "Days" are ages.
        plural = any(age.endswith(("s", "en", "e")) and age not in {"cycles", "cycle"} for age in ages)
        plain = have & words.TIME or plural or (dimension == "time" and have & (words.TIME_HINT | {"test"}))
        return Meaning("time", weak=not plain)
    if have & words.STRESS or stress_unit:
        if have & words.OUTCOME:
            return Meaning("outcome", weak=True)
        return Meaning("stress", weak=bool(have & words.MEASURED) or not have & words.STRESS)
    return None


def _other_meaning(tokens: list[str]) -> Meaning:
    have = set(tokens)
    if have & words.LEFT_OUT or (have & words.NEGATIONS and have & words.TESTED):
        return Meaning("left out")
    if have & (words.PERCENT | words.FRACTION | words.CUMULATIVE):
        return Meaning("computed")
    if have & words.OUTCOME:
        return Meaning("outcome")
    sized = bool(have & words.AMOUNT)
    if have == {"batch", "size"}:
        return Meaning("devices", weak=True)
    if have & words.CATEGORY and not have & (words.TESTED | words.THINGS):
        return Meaning("category")
    if have & words.TESTED and "by" not in have:
        return Meaning("devices")
    if have & words.THINGS or (sized and have & (words.THING | words.GROUP)) or {"on", "test"} <= have:
        return Meaning("devices", weak=not sized)
    if have & words.GROUP:
        return Meaning("group")
    if have and have <= words.AMOUNT | words.TALLY | COUNT_UNITS - words.THING - {"no", "#"}:
        return Meaning("devices", weak=True)
    if (have and have <= words.THING | words.NUMBER) or (len(tokens) > 1 and tokens[-1] in words.NUMBER):
        return Meaning("identifier")
    if have & words.TIME_HINT:
        return Meaning("time", weak=True)
    return Meaning("unknown")
