"""One column of a table, with what its header and its cells suggest."""

import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Self, TypeVar

import numpy as np

from oneshot_core.basics import MAX_MAGNITUDE, Bools, Floats, Ints, Problem, lazy, quote
from oneshot_core.reading.records import ReadOptions, Remark
from oneshot_core.reading.values.column_names import RESULT_KINDS, Meaning, header_meaning, without_unit
from oneshot_core.reading.values.numerals import Numeral, is_number, parse_numeral, parse_pair
from oneshot_core.reading.values.units import AGE_DIMENSIONS, COUNT_UNITS, UNIT_WORDS, find_unit, unit_or_label
from oneshot_core.reading.values.verdicts import is_verdict, means_yes, outcome_key
from oneshot_core.reading.values.vocabulary import CATEGORY, CENSORING, fold
from oneshot_core.table.categories import MAX_LEVELS, Category

# Enough distinct cells to tell what a column holds, without parsing 100,000 serial numbers.
_SAMPLE = 300
_NEVER_LABELS = {"note", "date", "computed"} | RESULT_KINDS - {"outcome"}
_WHOLE = re.compile(r"\d+(?:[.,]0+)?|\d{1,3}(?:[,. ']\d{3})+")


@dataclass(frozen=True, eq=False)
class Column:
    """`name` is unique in its table, and `label` is how a sentence points to the column in the user's file.

    `role` is empty until one is given.
    """

    name: str
    label: str
    cells: Sequence[str]
    lines: Sequence[int]
    meaning: Meaning
    role: str = ""
    reason: str = ""
    chosen: bool = False
    unit: str = ""
    decimal: str = "."
    # Why a column that is ignored or guessed could change the answer.
    doubt: str = ""
    # Ignored so far, but it looks like data, so the user must say what it is.
    is_unexplained: bool = False
    is_open: bool = False
    # Worked out by the reader, so its cells say nothing about the file's decimal mark.
    is_derived: bool = False
    is_source: bool = False
    # For a column that the reader added, the one that it came from.
    origin: str = ""

    @classmethod
    def named(cls, name: str, label: str, unit: str, cells: Sequence[str], lines: Sequence[int]) -> Self:
        meaning = header_meaning(name)
        if unit and fold(unit) not in COUNT_UNITS:
            meaning = replace(header_meaning(f"{name} ({unit})"), unit=unit_or_label(unit))
        vague = meaning.kind in {"unknown", "group", "category"} or (meaning.kind == "time" and meaning.weak)
        if vague and (dimension := _dimension_in(cells)):
            meaning = replace(meaning, kind="time" if dimension in AGE_DIMENSIONS else "stress", weak=True)
        return cls(name, label, cells, lines, meaning)

    def changed(self, **changes: Any) -> Self:
        """Like `replace`, but what was parsed from the same cells is not parsed again."""
        if changes.keys() & {"cells", "decimal"}:
            return replace(self, **changes)
        column = copy(self)
        vars(column).update(changes)
        return column

    def given(self, role: str, reason: str, doubt: str = "") -> Self:
        return self.changed(role=role, reason=reason, doubt=doubt, is_unexplained=False)

    def ignored(self, reason: str, doubt: str = "") -> Self:
        return self.given("ignore", reason, doubt)

    def retired(self, reason: str) -> Self:
        """This column ignored, because other columns now hold its content."""
        return self.ignored(reason).changed(is_source=True)

    def left_open(self) -> Self:
        return (self if self.role else self.ignored("Its role waits on your answer.")).changed(is_open=True)

    def only(self, rows: Sequence[int]) -> Self:
        return replace(self, cells=[self.cells[row] for row in rows], lines=[self.lines[row] for row in rows])

    @property
    def kind(self) -> str:
        return self.meaning.kind

    @property
    def taken_for(self) -> str:
        """Its role or, until it has one, the kind of its name."""
        return self.role or self.kind

    @property
    def words(self) -> frozenset[str]:
        return self.meaning.tokens

    @lazy
    def counts(self) -> Counter[str]:
        """How often each non-empty cell occurs."""
        counts = Counter(self.cells)
        del counts[""]
        return counts

    @lazy
    def numerals(self) -> dict[str, Numeral | None]:
        return {cell: parse_numeral(cell) for cell in self.counts}

    @lazy
    def numbers(self) -> dict[str, float]:
        """The value of each distinct cell that is a number, whatever its unit."""
        return {cell: numeral.value(self.decimal) for cell, numeral in self.numerals.items() if numeral}

    @lazy
    def array(self) -> Floats:
        """Each row's value before units are converted, or NaN. They are clipped so that no product overflows."""
        return self.by_row(self.numbers).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)

    @lazy
    def levels(self) -> set[float]:
        return set(self.numbers.values())

    def mostly(self, test: Callable[[str], bool], share: float = 0.5) -> bool:
        sample = list(islice(self.counts.items(), _SAMPLE))
        return sum(count for cell, count in sample if test(cell)) > share * sum(n for _, n in sample)

    @lazy
    def is_numeric(self) -> bool:
        return self.mostly(is_number, 0.4)

    @lazy
    def has_outcome_words(self) -> bool:
        return self.mostly(is_verdict, 0.7)

    @lazy
    def is_yes_no(self) -> bool:
        if self.is_numeric and not self.levels <= {0, 1}:
            return False
        return self.mostly(lambda cell: means_yes(outcome_key(cell)) is not None or fold(cell) == "f", 0.7)

    @property
    def is_nearly_yes_no(self) -> bool:
        """Whether the few other values are likelier slips than counts."""
        return self.mostly(lambda cell: means_yes(outcome_key(cell)) is not None, 0.95)

    @property
    def holds_verdicts(self) -> bool:
        return self.is_yes_no or self.has_outcome_words

    @lazy
    def holds_whole_numbers(self) -> bool:
        """Whether it could count something."""
        return self.meaning.unit is None and self.mostly(lambda cell: bool(_WHOLE.fullmatch(cell)), 0.9)

    @lazy
    def counts_rows(self) -> bool:
        """Whether the values run 1, 2, 3 and so on."""
        return len(self.cells) > 2 and bool((np.diff(self.array) == 1).all())

    @property
    def has_few_levels(self) -> bool:
        return 2 <= len(self.levels) <= min(25, max(2, self.counts.total() * 2 // 3))

    @property
    def recurs_evenly(self) -> bool:
        """Whether each value recurs about equally often, as planned levels do and counts seldom do."""
        repeats = self.counts.values()
        return min(repeats) > 1 and max(repeats) <= 2 * min(repeats)

    @property
    def holds_pairs(self) -> bool:
        """Whether its cells are such as "3/20"."""
        return self.mostly(lambda cell: parse_pair(cell) is not None)

    @property
    def holds_units(self) -> bool:
        return bool(self.words & UNIT_WORDS and self.counts) and all(map(find_unit, self.counts))

    @property
    def holds_labels(self) -> bool:
        """Whether it could be a lot, a supplier or the like."""
        kind, filled, distinct = self.kind, self.counts.total(), len(self.counts)
        if kind in {"category", "identifier"} and self.words & CATEGORY:
            return filled > 0 and not self.is_source
        # What restates each device's result would split the devices into lots that all fail or all pass.
        is_result = self.has_outcome_words or self.words & CENSORING or (kind == "outcome" and self.is_yes_no)
        if self.is_source or kind in _NEVER_LABELS or self.is_numeric or is_result or self.holds_units:
            return False
        # Text in a few rows only is a remark, and text that hardly repeats names the rows.
        repeats = distinct < filled if distinct <= MAX_LEVELS else kind != "identifier" and 3 * distinct <= filled
        return repeats and 5 * filled >= 4 * len(self.cells)

    @lazy
    def label_codes(self) -> Ints:
        return Category.of(self.name, self.cells).codes

    @lazy
    def codes(self) -> Ints:
        """For each row, a number that it shares with those of the same cell or, in a condition, the same value."""
        values, seen = self.numbers if self.taken_for in {"time", "stimulus", "stress"} else {}, dict[object, int]()
        return np.array([seen.setdefault(values.get(cell, cell), len(seen)) for cell in self.cells], dtype=np.int64)

    def by_row(self, values: Mapping[str, float]) -> Floats:
        """Each row's value, given those of the distinct cells; NaN for any other cell."""
        return np.array([values.get(cell, np.nan) for cell in self.cells], dtype=float)

    def mirrors(self, other: "Column") -> bool:
        """Whether each value here goes with exactly one value there, and the reverse."""
        pairs = np.column_stack([self.array, other.array])
        pairs = pairs[~np.isnan(pairs).any(axis=1)]
        return 1 < len(self.levels) == len(other.levels) and len(np.unique(pairs, axis=0)) == len(self.levels)

    def is_proportional_to(self, other: "Column") -> bool:
        """Whether two columns are the same times in two units, allowing for rounding."""
        rows = (self.array != 0) | (other.array != 0)
        ratios = self.array[rows] / np.maximum(other.array[rows], 1e-100)
        return self.mirrors(other) and bool(0 < ratios.max() <= 1.1 * ratios.min())

    def refuse(self, complaints: Mapping[str, str]) -> Iterator[Problem]:
        """A problem for every row whose cell has a complaint, such as "is negative."."""
        for cell, line in zip(self.cells, self.lines, strict=True) if complaints else ():
            if cell in complaints:
                yield Problem(f"{quote(cell) if cell else 'The cell'} {complaints[cell]}", line, self.name)

    def refuse_rows(self, rows: Bools, complaint: str, *values: Floats) -> Iterator[Problem]:
        """If there are `values`, the complaint has a field for each row's own."""
        for row in np.flatnonzero(rows).tolist():
            text = complaint.format(*(each[row] for each in values)) if values else complaint
            yield Problem(f"{quote(self.cells[row] or ' ')} {text}", self.lines[row], self.name)


Value = TypeVar("Value")
# What a stage finds: a new or changed column, a remark, or options that the file implies.
# `Finds` also returns a value that it has read.
Change = Column | Remark | ReadOptions
Changes = Iterator[Change]
Finds = Generator[Change, None, Value]


def _dimension_in(cells: Sequence[str]) -> str | None:
    """What the first cells measure, if all carry a unit. "85 °C" and "12 V" do; the lot "12A" does not."""
    dimensions = set()
    for cell in islice(filter(None, cells), 20):
        numeral = parse_numeral(cell)
        unit = find_unit(numeral.unit) if numeral and (len(numeral.unit) > 1 or " " in cell) else None
        dimensions.add(unit.dimension if unit else None)
    return dimensions.pop() if len(dimensions) == 1 else None


def columns_called(columns: Sequence[Column], name: str) -> list[Column]:
    """Those that the user may mean: by the exact name, else in any case, else without the unit."""
    forms: tuple[Callable[[str], str], ...] = (
        fold,
        lambda text: fold(without_unit(text)),
        lambda text: fold(text.replace("[", "(").partition("(")[0]),
    )
    loosely = ([column for column in columns if form(column.name) == fold(name)] for form in forms)
    return [column for column in columns if column.name == name] or next(filter(None, loosely), [])
