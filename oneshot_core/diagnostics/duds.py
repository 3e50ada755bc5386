"""Are there duds, and do they explain what would otherwise look like outliers or a poor fit?"""

from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.basics import lazy
from oneshot_core.diagnostics.checks import fits_adequately
from oneshot_core.diagnostics.differences import Difference
from oneshot_core.diagnostics.findings import SYMPTOMS, BaselineRows, DudsExplain, Finding
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.remedies import BETA_ZERO, DUDS_AND_CONSTANT_SHAPE, ESTIMATE_DUDS, Remedy
from oneshot_core.estimation.fitting import Fit, likelihood_peak, try_fit
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.wald import ChiSquaredTest, likelihood_ratio_test
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE, ESTIMATE, Model
from oneshot_core.table.data import OneShotData

_SIGNIFICANT = 0.05
# What duds account for, when they do.
_EXPLAINED_BY_DUDS = (*SYMPTOMS, BaselineRows)


@dataclass(frozen=True, eq=False)
class DudCheck:
    """The likelihood-ratio test of no duds. `fit` is the likelihood fit with duds estimated, if there is one.

    The hypothesis lies on the boundary, so the p-value is half that of χ² on one degree of freedom.
    """

    test: ChiSquaredTest
    design: Design
    fit: Fit | None

    @lazy
    def explanation(self) -> tuple[Remedy, Design] | None:
        """The model with duds, if the data call for them and it then fits."""
        if self.test.pvalue >= _SIGNIFICANT:
            return None
        remedy, fit = ESTIMATE_DUDS, self.fit
        if fit is None and self.design.shape_varies:
            remedy = DUDS_AND_CONSTANT_SHAPE
            simpler = estimable_design(self.design.source, remedy.applied_to(self.design.model))
            fit = try_fit(simpler.guarding_against(BY_DEVICE), 0.0) if simpler else None
        if fit is None or not fits_adequately(fit):
            return None
        return remedy, fit.design.guarding_against(self.design.model.outliers)


def check_duds(source: OneShotData, model: Model) -> DudCheck | None:
    """None if the groups are too few to estimate duds as well."""
    with_duds, without = (estimable_design(source, model.with_duds(duds)) for duds in (ESTIMATE, None))
    if with_duds is None or without is None:
        return None
    peak, fit = likelihood_peak(with_duds)
    test = likelihood_ratio_test(with_duds, np.inf if source.failed_when_new else peak - likelihood_peak(without)[0], 1)
    return DudCheck(replace(test, pvalue=test.pvalue / 2), with_duds, fit)


def duds_shown(source: OneShotData, model: Model, needs_estimate: bool = False) -> ChiSquaredTest | None:
    """The test of no duds, if it rejects. A new device that failed settles it."""
    if source.failed_when_new:
        return ChiSquaredTest(np.inf, 1, 0.0)
    check = check_duds(source, model)
    return check.test if check and (check.fit or not needs_estimate) and check.test.pvalue < _SIGNIFICANT else None


def with_dud_finding(found: list[Finding], fit: Fit, check: DudCheck | None, mission: Mission) -> list[Finding]:
    """Where a model without duds should have them, say that in place of its symptoms."""
    if check is None or check.explanation is None:
        return found
    remedy, design = check.explanation
    remedies: tuple[Remedy, ...] = (remedy,)
    other = try_fit(design, fit.beta)
    if other is None:
        label = f"{remedy.label}, at β = 0"
        other, remedies = (
            try_fit(design, 0.0),
            (replace(remedy, label=label, changes={**remedy.changes, **BETA_ZERO.changes}),),
        )
    if other is None:
        return found
    rest = [finding for finding in found if not isinstance(finding, _EXPLAINED_BY_DUDS)]
    lows = None
    if reliability := mission.reliability:
        ours, theirs = (
            confidence_interval(each, reliability, None, mission.confidence, one_sided=True).low
            for each in (fit, other)
        )
        lows = Difference(reliability, ours, theirs, mission.confidence)
    return [DudsExplain(other.duds, check.test.pvalue, lows, remedies=remedies), *rest]
