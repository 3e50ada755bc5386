"""Results for a table that has a weighed claim but no estimate."""

from dataclasses import dataclass, field

from oneshot_core.analysis.answers import Answers
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics.errors import NoEstimateError
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.table.data import OneShotData


@dataclass(frozen=True, eq=False)
class ClaimAlone(Answers):
    """`refusal` says why the chosen model has no estimate."""

    whole: OneShotData = field(repr=False)
    refusal: NoEstimateError
    settings: Settings
    worst: tuple[str, ...]
    weighed: WeighedRule = field(repr=False)

    @property
    def data(self) -> OneShotData:
        return self.whole

    @property
    def design(self) -> Design:
        return self.weighed.design

    def findings(self, headline: Quantity | None = None, alone: bool = False) -> list[Finding]:
        found = [
            Finding("no_estimate", {"reason": str(self.refusal)}, self.refusal.offers),
            *self._findings_on_the_inputs(),
            *use_findings(self.design, self.mission, []),
        ]
        return sorted(found, key=lambda finding: not finding.serious)
