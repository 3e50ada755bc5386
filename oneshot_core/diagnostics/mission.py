"""What a check needs to know of the user's question."""

from dataclasses import dataclass

from oneshot_core.inference.quantities import AgeUnit, Reliability
from oneshot_core.table.data import Condition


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
