"""A model's parameters by name. Each is free, known, or confined to a range."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oneshot_core.basics import Floats

if TYPE_CHECKING:
    from oneshot_core.model.terms import Term

LIFE, SHAPE, DUDS = "life", "shape", "duds"
LETTERS = {LIFE: "a", SHAPE: "b"}


@dataclass(frozen=True)
class NamedParameter:
    """A coefficient of μ (`part` is `LIFE`) or of log σ (`SHAPE`), or that of a further part of the hazard.

    A baseline has no `term`.
    """

    symbol: str
    part: str
    description: str
    term: "Term | None" = None

    @property
    def label(self) -> str:
        return f"{self.part.capitalize()}: {self.description} ({self.symbol})"


class Range(NamedTuple):
    """The values that a parameter may take. A descent starts at least `margin` of the width above the low end."""

    low: float
    high: float
    margin: float = 0.01

    def start_from(self, values: Floats, highest: Floats | float = np.inf) -> Floats:
        """Values moved off the ends, where a descent would stay, and below `highest`."""
        width, room = self.high - self.low, np.minimum(highest, self.high) - self.low
        return self.low + np.clip(values - self.low, np.minimum(self.margin * width, 0.1 * room), 0.98 * room)


def baseline(part: str) -> NamedParameter:
    return NamedParameter(f"{LETTERS[part]}0", part, "baseline")
