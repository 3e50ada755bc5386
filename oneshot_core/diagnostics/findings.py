"""What a check finds, and what it needs to know of the user's question."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from oneshot_core.diagnostics.remedies import Remedy
from oneshot_core.inference.quantities import AgeUnit, Reliability
from oneshot_core.table.data import Condition

# The findings that a missing part of the model causes, and that naming it replaces.
SYMPTOMS = {"poor_fit", "scatter", "outliers", "estimators_disagree", "worn_end", "too_many_discounted"}


@dataclass(frozen=True, eq=False)
class Finding:
    """A reason to distrust a result. One that is not `serious` only records a choice or an assumption.

    `facts` are the figures and names that its wording needs; each code always has the same keys.
    """

    code: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    remedies: tuple[Remedy, ...] = ()
    serious: bool = True


@dataclass(frozen=True)
class Mission:
    """Where and when the devices must work, each None until it is known, and how bounds are quoted."""

    use: Condition | None
    time: float | None
    confidence: float
    one_sided: bool
    unit: AgeUnit | None = None

    @property
    def reliability(self) -> Reliability | None:
        return None if self.use is None or self.time is None else Reliability(self.time, self.use, shown_in=self.unit)
