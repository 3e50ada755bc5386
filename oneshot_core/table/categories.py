"""Columns of labels, such as lot, supplier or site."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from oneshot_core.basics import Bools, Floats, InputError, Ints, quote

MAX_LEVELS = 20
MAX_FACTORS = 3
WORST = "worst"


def label_key(label: str) -> str:
    """The form in which two spellings of a label are the same: without case or spaces."""
    return "".join(label.casefold().split())


@dataclass(frozen=True, eq=False)
class Category:
    """A column's `levels` in natural order, and each row's place among them."""

    name: str
    levels: tuple[str, ...]
    codes: Ints

    @classmethod
    def of(cls, name: str, labels: Sequence[str]) -> Self:
        """Labels that differ only by case or spaces are one level, under its commonest spelling."""
        counts, spelling = Counter(labels), dict[str, str]()
        for label in sorted(counts, key=lambda label: (-counts[label], label)):
            spelling.setdefault(label_key(label), label)
        levels = tuple(sorted(spelling.values(), key=natural_order))
        places = {label_key(level): place for place, level in enumerate(levels)}
        codes = {label: places[label_key(label)] for label in counts}
        return cls(name, levels, np.array([codes[label] for label in labels], dtype=np.int64))

    @property
    def labels(self) -> list[str]:
        return [self.levels[code] for code in self.codes.tolist()]

    @property
    def present(self) -> list[str]:
        """The levels that some row has."""
        return [self.levels[code] for code in np.unique(self.codes).tolist()]

    def is_level(self, level: str) -> Bools:
        return np.asarray(self.codes == self.levels.index(level))

    def take(self, rows: NDArray[Any]) -> Self:
        return replace(self, codes=self.codes[rows])

    def extended(self, label: str, count: int) -> Self:
        """With so many more rows, which have this label."""
        levels = self.levels if label in self.levels else (*self.levels, label)
        return replace(self, levels=levels, codes=np.append(self.codes, np.full(count, levels.index(label))))


@dataclass(frozen=True, eq=False)
class PooledColumn:
    """A column of labels that the groups ignore. It cuts them into parts, one for each group and label.

    `groups` says which group each part belongs to. A part's counts are given only if some group has several parts.
    """

    category: Category
    groups: Ints
    devices: Floats | None = None
    failures: Floats | None = None
    lines: Ints | None = None

    @property
    def name(self) -> str:
        return self.category.name

    def of_groups(self, kept: Ints) -> Self:
        """For the table that holds these groups, in this order."""
        by_group = self.groups.argsort(kind="stable")
        first, end = (np.searchsorted(self.groups[by_group], kept, side) for side in ("left", "right"))
        groups = np.repeat(np.arange(len(kept)), end - first)
        parts = by_group[first[groups] + np.arange(len(groups)) - np.searchsorted(groups, groups)]
        devices, failures, lines = (
            None if each is None else each[parts] for each in (self.devices, self.failures, self.lines)
        )
        return type(self)(self.category.take(parts), groups, devices, failures, lines)  # type: ignore[arg-type]

    def extended(self, label: str, groups: Ints, devices: Floats, failures: Floats, lines: Ints) -> Self:
        """With more groups, each of one part with this label."""
        added = {"groups": groups, "devices": devices, "failures": failures, "lines": lines}
        longer: dict[str, Any] = {
            name: np.append(own, more) for name, more in added.items() if (own := getattr(self, name)) is not None
        }
        return replace(self, category=self.category.extended(label, len(groups)), **longer)


def require_few_levels(factors: Sequence[Category]) -> None:
    if len(factors) > MAX_FACTORS:
        raise InputError(f"There are {len(factors)} factors; at most {MAX_FACTORS} can be fitted. Pool some.")
    for factor in factors:
        if len(factor.levels) > MAX_LEVELS and (count := len(factor.present)) > MAX_LEVELS:
            raise InputError(
                f"{quote(factor.name)} has {count:,} levels; a factor may have at most {MAX_LEVELS}. Merge some, or "
                "leave it pooled and allow for extra variation between groups (--extra-variation)."
            )


def natural_order(label: str) -> tuple[list[tuple[int, str]], str]:
    """Lot 2 comes before lot 10."""
    pieces = re.split(r"([0-9]+)", label.casefold())
    return [
        (len(piece.lstrip("0")), piece.lstrip("0")) if odd % 2 else (0, piece) for odd, piece in enumerate(pieces)
    ], label
