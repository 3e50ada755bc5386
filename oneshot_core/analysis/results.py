"""A fit's results under the user's settings."""

from dataclasses import dataclass, field

from oneshot_core.analysis.answers import ModelAnswers, Verdict
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study
from oneshot_core.basics.lazy import lazy
from oneshot_core.basics.memo import Memo
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.lowest import LowestRule
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.diagnostics.direct_evidence import Evidence, contradicting_evidence
from oneshot_core.diagnostics.duds import with_dud_finding
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import SYMPTOMS, Finding
from oneshot_core.diagnostics.fit_findings import fit_findings, wide_bound_findings
from oneshot_core.diagnostics.left_out import LeftOut, without_each
from oneshot_core.diagnostics.lots import with_pooled_findings
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.bootstrap import Resamples, is_affordable, resample
from oneshot_core.inference.influence import groups_worth_refitting
from oneshot_core.inference.intervals import (
    Interval,
    can_calibrate,
    confidence_interval,
    lower_bound_confidence,
    tail_share,
)
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.quantities import Parameter, Quantity
from oneshot_core.inference.requirement import check_requirement
from oneshot_core.inference.wald import Hypothesis, linear_hypothesis
from oneshot_core.model.design import Design
from oneshot_core.table.data import OneShotData


@dataclass(frozen=True, eq=False)
class Analysis(ModelAnswers):
    """A fit and the question asked of it. Each result is computed when first asked for."""

    study: Study = field(repr=False)
    fit: Fit = field(repr=False)
    settings: Settings
    levels: Levels = field(repr=False)
    worst: tuple[str, ...] = ()
    weighed: WeighedRule | None = field(default=None, repr=False)
    _memo: Memo = field(default_factory=Memo, init=False, repr=False)

    @property
    def data(self) -> OneShotData:
        return self.study.data

    @property
    def design(self) -> Design:
        return self.study.design

    @lazy
    def resamples(self) -> Resamples:
        return resample(self.fit, self.settings.bootstrap_runs, self.settings.seed)

    def methods(self, quantity: Quantity) -> tuple[str, ...]:
        """The quantity's interval methods, less those that would take too long to simulate."""
        tail = tail_share(self.settings.confidence, self.settings.one_sided)
        is_quick = {"bootstrap": is_affordable(self.design), "calibrated": can_calibrate(self.design, tail)}
        return tuple(method for method in quantity.target(self.design).methods if is_quick.get(method, True))

    def interval(self, quantity: Quantity, method: str | None = None, two_sided: bool = False) -> Interval:
        method = method or quantity.target(self.design).methods[0]
        one_sided = self.settings.one_sided and not two_sided
        resamples = self.resamples if method == "bootstrap" else None
        confidence, runs, seed = self.settings.confidence, self.settings.bootstrap_runs, self.settings.seed
        return self._memo.call(
            confidence_interval, self.fit, quantity, method, confidence, one_sided, resamples, runs, seed
        )

    def lower_bound(self, quantity: Quantity) -> float:
        return self.interval(quantity).low

    def claim_on(self, quantity: Quantity) -> Claim:
        if self.weighed:
            return super().claim_on(quantity)
        study, settings = self.study, self.settings
        rule = LowestRule(
            self.fit, study.rivals, study.bounds, settings.claim_request, settings.bootstrap_runs, settings.seed
        )
        return rule.claim_on(quantity)

    def contradiction(self, quantity: Quantity) -> Evidence | None:
        """The devices tested at the use condition, if they plainly contradict this fit's bound."""
        return contradicting_evidence(self.design, quantity, self.lower_bound(quantity))

    def bootstrap_low_without_failed_runs(self, quantity: Quantity) -> float:
        share = tail_share(self.settings.confidence, self.settings.one_sided)
        return self.resamples.bound(quantity.target(self.design), share, upper=False, count_failed=False)

    @lazy
    def own_hypothesis(self) -> Hypothesis | None:
        """The user's constraints, if this model estimates their parameters."""
        constraints, free = self.settings.constraints, {parameter.symbol for parameter in self.design.free}
        if not constraints or any(set(coefficients) - free for coefficients, _ in constraints):
            return None
        hypothesis = linear_hypothesis(self.design, constraints)
        return hypothesis if hypothesis.is_testable(self.fit.estimates)[0] else None

    @property
    def compared_fits(self) -> list[Fit]:
        """The maximum-likelihood fit, if there is one, and the current fit."""
        likelihood = self.study.checks.likelihood
        return [likelihood, self.fit] if likelihood and self.fit.beta > 0 else [self.fit]

    def left_out(self, quantity: Quantity) -> list[LeftOut]:
        """A quantity without each group in turn, for each of `compared_fits`."""
        confidence = lower_bound_confidence(self.settings.confidence, self.settings.one_sided)
        return [self._without_each(fit, quantity, confidence) for fit in self.compared_fits]

    @lazy
    def fit_findings(self) -> list[Finding]:
        """Those that hold whatever is asked."""
        study = self.study
        found = [
            *study.contradictions.findings,
            *fit_findings(self.fit, study.checks, self.mission),
            *self._findings_on_the_inputs(),
        ]
        if study.contradictions.explain_the_rest:
            found = [finding for finding in found if finding.code not in SYMPTOMS]
        goodness, model = study.checks.goodness, self.fit.model
        may_scatter = (
            goodness and study.checks.likelihood and not model.extra_variation and self.design.data.devices.max() > 1
        )
        scatter = goodness.pearson_pvalue if goodness and may_scatter else None
        found = with_pooled_findings(found, study.pooled_checks, scatter, self.fit.beta, self.mission)
        return (
            found
            if model.has_duds or study.contradictions.explain_the_rest
            else with_dud_finding(found, self.fit, study.dud_check, self.mission)
        )

    def findings(self, headline: Quantity | None = None, alone: bool = False) -> list[Finding]:
        headline = headline or self.lead
        stated = dict.fromkeys([headline] if alone else [headline, *self.quantities.values()])
        found = [*self.fit_findings, *use_findings(self.fit, self.mission, list(stated))]
        if self.quantities and (evidence := self.contradiction(headline)):
            found.append(Finding("bound_contradicted", {"evidence": evidence}))
        if not isinstance(headline, Parameter) and not any(remedy.asks for each in found for remedy in each.remedies):
            found += wide_bound_findings(self.design, headline, self.interval(headline))
        return sorted(found, key=lambda finding: not finding.serious)

    @lazy
    def verdict(self) -> Verdict | None:
        required, confidence = self.settings.required, self.settings.confidence
        if required is None:
            return None
        test = check_requirement(self.fit, self.reliability, required, confidence)
        if not test.met:
            return Verdict(test)
        found = [*self.fit_findings, *use_findings(self.fit, self.mission, [self.reliability])]
        if evidence := self.contradiction(self.reliability):
            found.insert(0, Finding("bound_contradicted", {"evidence": evidence}))
        left_out = self._without_each(self.fit, self.reliability, confidence)
        if not (left_out.lows >= required).all():
            found.append(Finding("hangs_on_one_group", {"reliability": self.reliability, "left_out": left_out}))
        return Verdict(test, tuple(finding for finding in found if finding.serious), left_out)

    def _without_each(self, fit: Fit, quantity: Quantity, confidence: float) -> LeftOut:
        def refit() -> LeftOut:
            return without_each(
                fit, quantity, groups_worth_refitting(self.fit, quantity.target(self.design)), confidence
            )

        return self._memo.get((without_each, fit, quantity, confidence), refit)
