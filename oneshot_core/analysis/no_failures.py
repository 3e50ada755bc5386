"""Results that are bounds alone: nothing failed, or none or all did at the level that is asked about."""

from dataclasses import dataclass, field

from oneshot_core.analysis.answers import ModelAnswers, Verdict
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics.lazy import lazy
from oneshot_core.claims.claim import Claim, require_claimable
from oneshot_core.claims.lowest import bare_claim
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.diagnostics.assumptions import success_run_findings
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.lots import check_pooled_columns, with_pooled_findings, worst_level_findings
from oneshot_core.inference.bounds_only import BoundsOnly
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.quantities import Quantity
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.inference.success_run import SuccessRun
from oneshot_core.model.design import Design
from oneshot_core.table.data import OneShotData


@dataclass(frozen=True, eq=False)
class Demonstration(ModelAnswers):
    """Lower bounds, which are one-sided whatever the settings say. `others` is the fit of any other levels."""

    whole: OneShotData = field(repr=False)
    run: BoundsOnly = field(repr=False)
    settings: Settings
    levels: Levels = field(repr=False)
    worst: tuple[str, ...] = ()
    weighed: WeighedRule | None = field(default=None, repr=False)
    others: Analysis | None = field(default=None, repr=False)

    @property
    def data(self) -> OneShotData:
        return self.whole

    @property
    def design(self) -> Design:
        return self.run.design

    def lower_bound(self, quantity: Quantity) -> float:
        return self.run.lower_bound(quantity, self.settings.confidence)

    def claim_on(self, quantity: Quantity) -> Claim:
        if self.weighed:
            return super().claim_on(quantity)
        require_claimable(quantity)
        return bare_claim(quantity, self.settings.claim_request, self.settings.model, self.lower_bound(quantity))

    @lazy
    def fit_findings(self) -> list[Finding]:
        if self.others:
            return [*self.others.fit_findings, *worst_level_findings(self.worst, self.settings.use)]
        assert isinstance(self.run, SuccessRun)
        found = [*success_run_findings(self.run), *self._findings_on_the_inputs()]
        return with_pooled_findings(found, check_pooled_columns(self.design), None, 0.0, self.mission)

    def findings(self, headline: Quantity | None = None, alone: bool = False) -> list[Finding]:
        found = [*self.fit_findings, *use_findings(self.run, self.mission, [])]
        return sorted(found, key=lambda finding: not finding.serious)

    @lazy
    def verdict(self) -> Verdict | None:
        required, confidence = self.settings.required, self.settings.confidence
        if required is None:
            return None
        low, pvalue = self.lower_bound(self.reliability), self.run.pvalue(self.reliability, required, confidence)
        test = RequirementResult(required, None, low, confidence, None, pvalue, low >= required)
        return Verdict(test, tuple(finding for finding in self.findings() if finding.serious and test.met))
