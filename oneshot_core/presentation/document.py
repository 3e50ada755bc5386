"""Results as one document, which the pages, the terminal, the report and the workbook all render.

A document is made of blocks. A plain string is a paragraph, and each renderer passes over a block that is empty.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from oneshot_core.diagnostics.findings import Finding
from oneshot_core.model.design import Design
from oneshot_core.presentation.cautions import Caution, worded
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.presentation.table import ResultTable
from oneshot_core.presentation.tiles import Tile


class Headline(str):
    """The answer that a page leads with."""


class Note(str):
    """A paragraph in small print."""


class Chart(NamedTuple):
    """It is drawn only where charts can be shown, and may turn out to have nothing in it."""

    caption: str
    draw: Callable[[], Figure | None]


@dataclass(frozen=True)
class Findings:
    """Cautions and notes. The pages offer their remedies as buttons, and the terminal as flags."""

    found: Sequence[Finding]
    design: Design

    @property
    def cautions(self) -> list[Caution]:
        return list(dict.fromkeys(worded(self.found, self.design)))

    def texts(self, serious: bool) -> list[str]:
        return [each.text for each in self.cautions if each.serious is serious]

    def only(self, is_wanted: Callable[[Finding], bool]) -> "Findings":
        return Findings(list(filter(is_wanted, self.found)), self.design)


Block = str | ResultTable | Chart | Findings


@dataclass(frozen=True)
class Section:
    """A heading of the report, and a sheet of the workbook."""

    title: str
    blocks: Iterable[Block] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "blocks", list(filter(None, self.blocks)))


class Verdict(Enum):
    """Each has a sign and words, so that colour is never the only cue."""

    MET = "✓", "Requirement met"
    PROVISIONAL = "!", "Requirement met, subject to cautions"
    NOT_MET = "✕", "Requirement not demonstrated"
    NO_REQUIREMENT = "–", "No verdict: no requirement was given"
    NO_MISSION = "–", "No verdict: no mission time was given"
    NO_CLAIM = "–", "No claim can be made"

    def __init__(self, sign: str, words: str) -> None:
        self.sign, self.words = sign, words

    @classmethod
    def of(cls, met: bool | None, has_provisos: bool) -> "Verdict":
        if met is None:
            return cls.NO_REQUIREMENT
        return cls.NOT_MET if not met else cls.PROVISIONAL if has_provisos else cls.MET


@dataclass(frozen=True)
class Document:
    """A whole review. The page that is signed has the `verdict`, its `statement`, the `tiles` and the `front`.

    `exact` has the figures that the tiles round.
    """

    verdict: Verdict
    statement: Sequence[str]
    tiles: Sequence[Tile] = ()
    exact: ResultTable | None = None
    front: Sequence[Block] = ()
    body: Sequence[Section] = ()
    appendix: Sequence[Section] = ()
