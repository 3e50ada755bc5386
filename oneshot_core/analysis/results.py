"""The results of one study under the user's settings, with an estimate or without."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study
from oneshot_core.analysis.times import display_unit
from oneshot_core.basics import InputError, NoEstimateError, lazy
from oneshot_core.claims.advice import Advice, Unsaid, advise, unsaid
from oneshot_core.claims.candidates import DUDS
from oneshot_core.claims.claim import Claim, claim_on
from oneshot_core.claims.claimant import Claimant
from oneshot_core.diagnostics import findings as found
from oneshot_core.diagnostics.direct_evidence import Evidence, contradicting_evidence
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.fit_findings import wide_bound_findings
from oneshot_core.diagnostics.left_out import LeftOut, without_each
from oneshot_core.diagnostics.lots import worst_level_findings
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.bootstrap import is_affordable
from oneshot_core.inference.intervals import Interval, can_calibrate, lower_bound_confidence, tail_share
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.quantities import AgeUnit, BLife, MeanLife, Parameter, Quantity, Reliability, at_use, use_of
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.inference.wald import Hypothesis, linear_hypothesis
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition, OneShotData

# A service life below this share of the mission, and of the first inspection's age, is as good as none.
_NO_SERVICE_LIFE = 1e-3


@dataclass(frozen=True, eq=False)
class Verdict:
    """The chosen model's test of a requirement. If it is met, `provisos` are the findings that could overturn that."""

    test: RequirementResult
    provisos: tuple[Finding, ...] = ()


def knows_use(design: Design, use: Condition) -> bool:
    """A factor needs no level, since the worst is taken."""
    return not design.stresses or any(name not in design.source.factor_names for name in use)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Everything that the front ends show. Each result is computed when first asked for.

    Attributes
    ----------
    study : Study
    own : OwnBounds
        The chosen model's own answers. It has none if there is a `refusal`.
    settings : Settings
        They name a level for each factor.
    claimant : Claimant
    worst : tuple of str
        The factors whose level was chosen as the one with the lowest bound.
    refusal : NoEstimateError or None
        Why the chosen model has neither an estimate nor a bound, which leaves only the claim.
    """

    study: Study
    own: OwnBounds
    settings: Settings
    claimant: Claimant
    worst: tuple[str, ...] = ()
    refusal: NoEstimateError | None = None

    def __post_init__(self) -> None:
        if self.knows_use:
            self.design.at({**self.settings.use, **{term.name: term.levels[0] for term in self.design.factors}})

    @property
    def data(self) -> OneShotData:
        """The whole table, with the excluded groups."""
        return self.study.data

    @property
    def design(self) -> Design:
        return self.study.design

    @property
    def knows_use(self) -> bool:
        return knows_use(self.design, self.settings.use)

    @property
    def has_estimate(self) -> bool:
        return self.own.fit_at(self.mission.use or {}) is not None

    @property
    def has_only_bounds(self) -> bool:
        """Whether the chosen model has a bound of its own, but no estimate."""
        return not (self.has_estimate or self.refusal)

    @property
    def fit(self) -> Fit:
        """For results that have an estimate."""
        assert self.own.fit is not None
        return self.own.fit

    @lazy
    def at_fitted_levels(self) -> Self | None:
        """These results, with a level that has an estimate in place of any that has none. None without a fit."""
        use = self.settings.use
        fitted = {term.name: term.levels[0] for term in self.design.factors if use.get(term.name) in term.unfitted}
        if self.has_estimate or self.own.fit is None:
            return self if self.has_estimate else None
        return replace(self, settings=replace(self.settings, use={**use, **fitted}), worst=())

    @lazy
    def unit(self) -> AgeUnit:
        """The unit in which lives and curves at the use condition are shown."""
        return display_unit(self.data.time_unit, self.settings.time, self.settings.mission_unit)

    @lazy
    def mission(self) -> Mission:
        settings, use = self.settings, self.settings.use if self.knows_use else None
        return Mission(use, settings.time, settings.confidence, settings.one_sided, self.unit)

    @lazy
    def quantities(self) -> dict[str, Quantity]:
        """The life characteristics that the settings allow, the headline first."""
        use, reliability = self.mission.use, self.mission.reliability
        if use is None:
            return {}
        lives: dict[str, Quantity] = {
            "b_life": BLife(self.settings.percent, use, shown_in=self.unit),
            "mean_life": MeanLife(use, shown_in=self.unit),
        }
        return {"reliability": reliability, **lives} if reliability else lives

    @property
    def estimable(self) -> dict[str, Quantity]:
        """The life characteristics, then the parameters that are not known."""
        return self.quantities | {free.symbol: Parameter(free.symbol) for free in self.design.free}

    @property
    def lead(self) -> Quantity:
        """What the headline states, and a review follows across β, groups and models."""
        return next(iter(self.estimable.values()))

    @property
    def reliability(self) -> Reliability:
        if (reliability := self.mission.reliability) is None:
            raise InputError("Reliability needs a mission time (--time) and a use condition (--use for each stress).")
        return reliability

    def estimate(self, quantity: Quantity) -> float | None:
        return quantity.value(self.fit) if self.has_estimate else None

    def methods(self, quantity: Quantity) -> tuple[str, ...]:
        """The quantity's interval methods, less those that would take too long to simulate."""
        if not self.has_estimate:
            return (self.interval(quantity).method,)
        tail = tail_share(self.settings.confidence, self.settings.one_sided)
        is_quick = {"bootstrap": is_affordable(self.design), "calibrated": can_calibrate(self.design, tail)}
        return tuple(method for method in quantity.target(self.design).methods if is_quick.get(method, True))

    def interval(self, quantity: Quantity, method: str | None = None, two_sided: bool = False) -> Interval:
        settings, one_sided = self.settings, self.settings.one_sided and not two_sided
        return self.own.interval(
            quantity, method, settings.confidence, one_sided, settings.bootstrap_runs, settings.seed
        )

    def lower_bound(self, quantity: Quantity) -> float:
        """The chosen model's own."""
        return self.interval(quantity).low

    def contradiction(self, quantity: Quantity) -> Evidence | None:
        """The devices tested at the use condition, if they plainly contradict the fit's bound."""
        return contradicting_evidence(self.design, quantity, self.lower_bound(quantity)) if self.has_estimate else None

    def claim_on(self, quantity: Quantity) -> Claim:
        # The level that is worst for this quantity need not be the one that is worst for the headline.
        use = {name: value for name, value in use_of(quantity).items() if name not in self.worst}
        return claim_on(self.claimant, at_use(quantity, use), self.settings.confidence, self.settings.required)

    @lazy
    def claim(self) -> Claim | None:
        """On the headline quantity. There is none until the use condition is given."""
        return self.claim_on(self.lead) if self.quantities else None

    @property
    def service_life(self) -> BLife | None:
        """The age at which reliability falls to what is required."""
        required, use = self.settings.required, self.mission.use
        if required is None or use is None:
            return None
        return BLife(min(max(round(100 * (1 - required), 12), 1e-9), 100 - 1e-9), use, shown_in=self.unit)

    @lazy
    def service_life_claim(self) -> Claim | None:
        return None if self.service_life is None else self.claim_on(self.service_life)

    @property
    def has_service_life(self) -> bool:
        return self._is_a_life(self.service_life_claim)

    @lazy
    def duds_bar_service_life(self) -> bool:
        """Whether there is none only because duds, which the table does not show, are not ruled out."""
        claim, claimant = self.service_life_claim, self.claimant
        if claim is None or self.has_service_life or self.design.model.has_duds:
            return False
        return self._is_a_life(claim.by(claimant.changed(set_aside=claimant.set_aside | {DUDS})))

    def _is_a_life(self, claim: Claim | None) -> bool:
        shortest = min(float(self.design.aged.time.min()), self.settings.time or np.inf)
        return bool(claim and claim.lower_bound > _NO_SERVICE_LIFE * shortest)

    @property
    def advice(self) -> Advice | None:
        """None unless the claim misses its requirement."""
        claim = self.claim
        if claim is None or claim.met is not False:
            return None
        estimate = self.estimate(self.lead) if not claim.found.lot else None
        falls_short = None if estimate is None else estimate < (self.settings.required or 0)
        key = (advise, self.claimant, claim.quantity, claim.confidence, claim.required, falls_short)
        return self.claimant.memo.get(key, lambda: advise(claim, falls_short))

    @property
    def unsaid(self) -> Unsaid | None:
        """What the engineer may know that would most raise a claim that does not pass."""
        if (claim := self.claim) is None:
            return None
        return self.claimant.memo.get(
            (unsaid, self.claimant, claim.quantity, claim.confidence, claim.required), lambda: unsaid(claim)
        )

    @property
    def unsourced(self) -> list[Finding]:
        """The ranges that a claim rests on with no word of where they come from."""
        return [found.Unsourced(each) for each in self.design.confined if each.name not in self.settings.sources]

    @lazy
    def requirement_test(self) -> RequirementResult | None:
        """The chosen model's test of the required reliability, if there is one."""
        required, confidence = self.settings.required, self.settings.confidence
        return None if required is None else self.own.requirement_test(self.reliability, required, confidence)

    @lazy
    def verdict(self) -> Verdict | None:
        """That test with its provisos, which take a refit without each group."""
        test, confidence = self.requirement_test, self.settings.confidence
        if test is None or not test.met:
            return None if test is None else Verdict(test)
        doubts = [each for each in self.findings(self.reliability, alone=True) if each.serious]
        left_out = without_each(self.fit, self.reliability, confidence) if self.has_estimate else None
        if left_out and not (left_out.lows >= test.required).all():
            doubts.append(found.HangsOnOneGroup(self.reliability, left_out))
        return Verdict(test, tuple(sorted(doubts, key=lambda each: not isinstance(each, found.BoundContradicted))))

    @lazy
    def own_hypothesis(self) -> Hypothesis | None:
        """The user's constraints, if this model estimates their parameters."""
        constraints, free = self.settings.constraints, {parameter.symbol for parameter in self.design.free}
        if not constraints or any(set(coefficients) - free for coefficients, _ in constraints):
            return None
        try:
            hypothesis = linear_hypothesis(self.design, constraints)
        except InputError:
            return None  # The Tests page says what is wrong with them; no other result depends on them.
        return hypothesis if hypothesis.is_testable(self.fit.estimates)[0] else None

    @property
    def compared_fits(self) -> list[Fit]:
        """The maximum-likelihood fit, if there is one, and the current fit."""
        likelihood = self.study.checks.likelihood
        return [likelihood, self.fit] if likelihood and self.fit.beta > 0 else [self.fit]

    def left_out(self, quantity: Quantity) -> list[LeftOut]:
        """A quantity without each group in turn, for each of `compared_fits`."""
        confidence = lower_bound_confidence(self.settings.confidence, self.settings.one_sided)
        return [without_each(fit, quantity, confidence, self.fit) for fit in self.compared_fits]

    @lazy
    def fit_findings(self) -> list[Finding]:
        """Those that hold whatever is asked."""
        chosen: list[Finding] = [*worst_level_findings(self.worst, self.settings.use)]
        if self.settings.excluded:
            chosen.append(found.Excluded(self.data, self.settings.excluded, serious=False))
        mission = (self.at_fitted_levels or self).mission
        return self.study.findings(self.own.fit, self.refusal, mission, chosen)

    def use_findings(self, stated: list[Quantity]) -> list[Finding]:
        return list(use_findings(self.design, self.fit if self.has_estimate else None, self.mission, stated))

    def findings(self, headline: Quantity | None = None, alone: bool = False) -> list[Finding]:
        """What to say beside a headline quantity and, unless it is `alone`, the lives. The serious come first."""
        headline = headline or self.lead
        stated = dict.fromkeys([headline] if alone else [headline, *self.quantities.values()])
        said = [*self.fit_findings, *self.use_findings(list(stated))]
        if self.quantities and (evidence := self.contradiction(headline)):
            said.append(found.BoundContradicted(evidence))
        asks_for_values = any(remedy.asks for each in said for remedy in each.remedies)
        if self.has_estimate and not (isinstance(headline, Parameter) or asks_for_values):
            said += wide_bound_findings(self.fit, headline, self.lower_bound(headline))
        return sorted(said, key=lambda finding: not finding.serious)

    def findings_beside_claim(self) -> list[Finding]:
        said = self.claim.beside(self.findings(alone=True)) if self.claim else self.findings()
        return sorted([*said, *self.unsourced], key=lambda finding: not finding.serious)

    def provisos_of(self, claim: Claim) -> list[Finding]:
        """The findings that could overturn a claim that meets its requirement."""
        if not claim.met:
            return []
        return [*claim.provisos(self.findings(at_use(claim.quantity, self.settings.use), alone=True)), *self.unsourced]

    @property
    def all_findings(self) -> list[Finding]:
        """The findings, led by any that only the claim or the verdict has."""
        said, provisos = self.findings(), self.verdict.provisos if self.verdict else ()
        added = [proviso for proviso in provisos if type(proviso) not in set(map(type, said))]
        return [*(self.claim.findings if self.claim else ()), *added, *said]
