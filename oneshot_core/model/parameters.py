"""A model's parameters by name. Each is free, known, or confined to a range."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from oneshot_core.model.terms import Term

LIFE, SHAPE, DUDS = "life", "shape", "duds"
LETTERS = {LIFE: "a", SHAPE: "b"}


@dataclass(frozen=True)
class NamedParameter:
    """A coefficient of μ (`part` is `LIFE`) or of log σ (`SHAPE`), or the share of duds.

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
    low: float
    high: float


def baseline(part: str) -> NamedParameter:
    return NamedParameter(f"{LETTERS[part]}0", part, "baseline")


DUD_SHARE = NamedParameter("c", DUDS, "share that never worked")
