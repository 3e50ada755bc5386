"""One column of a table, with what its header and its cells suggest."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from oneshot_core.errors import Problem
from oneshot_core.lazy import lazy
from oneshot_core.phrases import quote, quoted
from oneshot_core.reading.records import Account
from oneshot_core.reading.values.column_names import Meaning, header_meaning, without_unit
from oneshot_core.reading.values.folding import fold
from oneshot_core.reading.values.numerals import Numeral, is_number, parse_numeral
from oneshot_core.reading.values.outcome_words import means_failed, means_yes, outcome_key
from oneshot_core.reading.values.units import AGE_DIMENSIONS, COUNT_UNITS, find_unit, unit_or_label

# Enough distinct cells to tell what a column holds, without parsing 100,000 serial numbers.
_SAMPLE = 300
_WHOLE = re.compile(r"\d+(?:[.,]0+)?|\d{1,3}(?:[,. ']\d{3})+")


@dataclass(eq=False)
class Column:
    """Each distinct cell is parsed once. `role` is empty until one is given."""

    name: str
    cells: Sequence[str]
    lines: Sequence[int]
    meaning: Meaning
    role: str = ""
    reason: str = ""
    chosen: bool = False
    unit: str = ""
    # Why a column that is ignored or guessed could change the answer.
    doubt: str = ""
    is_open: bool = False
    # Worked out by the reader, so its cells say nothing about the file's decimal mark.
    is_derived: bool = False
    is_source: bool = False

    @classmethod
    def named(cls, name: str, unit: str, cells: Sequence[str], lines: Sequence[int]) -> "Column":
        meaning = header_meaning(name)
        if unit and fold(unit) not in COUNT_UNITS:
            meaning = replace(header_meaning(f"{name} ({unit})"), unit=unit_or_label(unit))
        vague = meaning.kind in {"unknown", "group", "category"} or (meaning.kind == "time" and meaning.weak)
        if vague and (dimension := _dimension_in(cells)):
            meaning = replace(meaning, kind="time" if dimension in AGE_DIMENSIONS else "stress", weak=True)
        return cls(name, cells, lines, meaning)

    @classmethod
    def derived(cls, name: str, cells: Sequence[str], beside: Sequence["Column"]) -> "Column":
        """A column that the reader works out, named apart from those beside it."""
        meaning, taken = header_meaning(name), {column.name for column in beside}
        unique = next(each for each in (name, *(f"{name} #{k}" for k in range(2, len(taken) + 3))) if each not in taken)
        return cls(unique, cells, beside[0].lines, meaning, is_derived=True)

    def give(self, role: str, reason: str, doubt: str = "") -> None:
        self.role, self.reason, self.doubt = role, reason, doubt

    def retire(self, reason: str) -> None:
        """For a column whose content other columns now hold."""
        self.give("ignore", reason)
        self.is_source = True

    def leave_open(self) -> None:
        self.give("ignore", "Its role waits on your answer.")
        self.is_open = True

    def set_cells(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        """Replace the cells, and forget what was worked out from the old ones."""
        self.cells, self.lines = cells, lines
        for name, member in vars(Column).items():
            if isinstance(member, lazy):
                vars(self).pop(name, None)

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
    def rough(self) -> list[float | None]:
        """The values before the decimal mark and the units are settled; good enough to compare columns."""
        values = {cell: numeral.value() for cell, numeral in self.numerals.items() if numeral}
        return list(map(values.get, self.cells))

    @lazy
    def levels(self) -> set[float]:
        return {value for value in self.rough if value is not None}

    def mostly(self, test: Callable[[str], bool], share: float = 0.5) -> bool:
        sample = list(islice(self.counts.items(), _SAMPLE))
        return sum(count for cell, count in sample if test(cell)) > share * sum(n for _, n in sample)

    @lazy
    def is_numeric(self) -> bool:
        return self.mostly(is_number, 0.4)

    @lazy
    def has_outcome_words(self) -> bool:
        return self.mostly(lambda cell: means_failed(outcome_key(cell)) is not None, 0.7)

    @lazy
    def is_yes_no(self) -> bool:
        if self.is_numeric and not self.levels <= {0, 1}:
            return False
        return self.mostly(lambda cell: means_yes(outcome_key(cell)) is not None or fold(cell) == "f", 0.7)

    @property
    def is_nearly_yes_no(self) -> bool:
        """Whether the few other values are likelier slips than counts."""
        return self.mostly(lambda cell: means_yes(outcome_key(cell)) is not None, 0.95)

    @lazy
    def holds_whole_numbers(self) -> bool:
        """Whether it could count something."""
        is_count = self.meaning.unit is None and self.mostly(lambda cell: bool(_WHOLE.fullmatch(cell)), 0.9)
        return is_count and bool(self.counts)

    @lazy
    def counts_rows(self) -> bool:
        """Whether the values run 1, 2, 3 and so on."""
        steps = pairwise(self.rough)
        return len(self.cells) > 2 and all(a is not None and b == a + 1 for a, b in steps)

    @property
    def has_few_levels(self) -> bool:
        return 2 <= len(self.levels) <= min(25, max(2, self.counts.total() * 2 // 3))

    def mirrors(self, other: "Column") -> bool:
        """Whether each value here goes with exactly one value there, and the reverse."""
        if not 1 < len(self.levels) == len(other.levels):
            return False
        pairs = {pair for pair in zip(self.rough, other.rough, strict=True) if None not in pair}
        return len(pairs) == len(self.levels)

    def report(self, complaints: Mapping[str, str], account: Account) -> None:
        """Add a problem for every row whose cell has a complaint."""
        if complaints:
            account.problems.extend(
                Problem(complaints[cell], line, self.name)
                for cell, line in zip(self.cells, self.lines, strict=True)
                if cell in complaints
            )


def _dimension_in(cells: Sequence[str]) -> str | None:
    """What the first cells measure, if all carry a unit. "85 °C" and "12 V" do; the lot "12A" does not."""
    dimensions = set()
    for cell in islice(filter(None, cells), 20):
        numeral = parse_numeral(cell)
        unit = find_unit(numeral.unit) if numeral and (len(numeral.unit) > 1 or " " in cell) else None
        dimensions.add(unit.dimension if unit else None)
    return dimensions.pop() if len(dimensions) == 1 else None


def find_column(columns: Sequence[Column], name: str, account: Account) -> Column | None:
    """The column that the user means: by its exact name, else in any case, else without its unit."""
    forms: tuple[Callable[[str], str], ...] = (
        str,
        fold,
        lambda text: fold(without_unit(text)),
        lambda text: fold(text.replace("[", "(").partition("(")[0]),
    )
    for form in forms:
        wanted = name if form is str else fold(name)
        matches = [column for column in columns if form(column.name) == wanted]
        if len(matches) == 1:
            return matches[0]
        if matches:
            break
    choices = quoted((column.name for column in matches or columns), "or")
    cause = "More than one column is called" if matches else "There is no column"
    account.problems.append(Problem(f"{cause} {quote(name)}. Choose {choices}."))
    return None
