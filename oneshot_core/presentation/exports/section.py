"""The parts that a review is made of."""

from collections.abc import Sequence
from dataclasses import dataclass

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.basics import NoEstimateError
from oneshot_core.presentation.table import ResultTable

Outcome = Analysis | NoEstimateError
AnyOutcome = Outcome | ThresholdAnalysis


@dataclass(frozen=True)
class Section:
    """A heading of the report, and a sheet of the workbook. Empty paragraphs and tables are dropped."""

    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[ResultTable] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "paragraphs", [text for text in self.paragraphs if text])
        object.__setattr__(self, "tables", [table for table in self.tables if table.rows])

    def __bool__(self) -> bool:
        return bool(self.paragraphs or self.tables)
