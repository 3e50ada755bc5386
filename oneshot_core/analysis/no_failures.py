"""The results of a test in which nothing failed, under the user's known values."""

from dataclasses import dataclass, field

import numpy as np

from oneshot_core.analysis.answers import Answers, Verdict
from oneshot_core.analysis.settings import Settings
from oneshot_core.data import MAX_MAGNITUDE, Floats, OneShotData
from oneshot_core.diagnostics.assumptions import success_run_findings
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.inference.quantities import BLife, Quantity
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.inference.success_run import SuccessRun
from oneshot_core.lazy import lazy
from oneshot_core.model.design import Design

_CURVE_POINTS = 40


@dataclass(frozen=True, eq=False)
class Demonstration(Answers):
    """Exact lower bounds, which are one-sided whatever the settings say."""

    whole: OneShotData = field(repr=False)
    run: SuccessRun = field(repr=False)
    settings: Settings

    @property
    def data(self) -> OneShotData:
        return self.whole

    @property
    def design(self) -> Design:
        return self.run.design

    def lower_bound(self, quantity: Quantity) -> float:
        return self.run.lower_bound(quantity, self.settings.level)

    def bound_curve(self) -> tuple[Floats, Floats]:
        """Times at the use condition, and the bound on reliability at each."""
        end = 1.5 * (
            self.settings.time or self.lower_bound(BLife(50, self.settings.use)) or float(self.design.aged.time.max())
        )
        times = min(end, MAX_MAGNITUDE) * np.arange(1, _CURVE_POINTS + 1) / _CURVE_POINTS
        return times, self.run.lower_bounds(self.settings.use, times, self.settings.level)

    @property
    def fit_findings(self) -> list[Finding]:
        return [*success_run_findings(self.run, self.settings.level), *self._findings_on_the_inputs()]

    def findings(self, headline: Quantity | None = None) -> list[Finding]:
        found = [*self.fit_findings, *use_findings(self.run, self.mission, [])]
        return sorted(found, key=lambda finding: not finding.serious)

    @lazy
    def verdict(self) -> Verdict | None:
        required, level = self.settings.required, self.settings.level
        if required is None:
            return None
        low, pvalue = self.lower_bound(self.reliability), self.run.pvalue(self.reliability, required, level)
        test = RequirementResult(required, None, low, level, None, pvalue, low >= required)
        return Verdict(test, tuple(finding for finding in self.findings() if finding.serious and test.met))
