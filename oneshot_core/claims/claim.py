"""The claim on a life test: the models' bound, checked against the devices themselves, with what to say beside it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from oneshot_core.basics import InputError, OneShotError, lazy
from oneshot_core.claims.assumptions import Assumption
from oneshot_core.claims.bases import Claimable, weighed_distributions
from oneshot_core.claims.candidates import DUDS, Variant
from oneshot_core.claims.claimant import Bound, Claimant
from oneshot_core.claims.lots import StandOut
from oneshot_core.diagnostics import findings as said
from oneshot_core.diagnostics.confounding import falls_with_age
from oneshot_core.diagnostics.direct_evidence import Evidence, ages_tested_at, contradicting_evidence
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.left_out import WithoutEach
from oneshot_core.diagnostics.remedies import estimate_instead, take_factor
from oneshot_core.inference.intervals import tail_share
from oneshot_core.inference.quantities import BLife, Quantity, Reliability, require_percent, require_time
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition
from oneshot_core.table.histories import values_in

Effect = Literal["sets_claim", "no_lower", "set_aside", "no_bound"]
_JUST_BEFORE = 1 - 1e-6
# Of more tested ages than this, evenly spaced ones are checked.
_MOST_AGES = 40
# Devices that contradict the bound at this confidence speak at higher ones too, or asking for more could raise a claim.
_JUDGED_AT = 0.9
# Findings on the chosen model that the weighed models or the stated assumptions answer.
_ANSWERED = (
    *(said.Scattered, said.ExtraVariation, said.WideBound, said.BoundContradicted),
    *(said.Assumed, said.KnownContradicted, said.LevelsDiffer, said.Pooled),
)
# Findings that bear on the estimate alone.
_NO_CAUTION = (said.Unstable, said.FewOutcomes, said.TooManyDiscounted, said.NoSpareGroups, said.NoEstimate)


class AssumptionContradicted(Finding, code="assumption_contradicted", topic="a contradicted assumption"):
    alternative: Variant
    pvalue: float
    effect: Effect


class LotsStandOut(Finding, code="lots_stand_out", topic="a lot that stands out"):
    lots: list[StandOut]
    is_set_aside: bool


class NoLifeModel(Finding, code="falling", topic="failures falling with age"):
    """So nothing is claimed beyond the tested ages and conditions."""


class DudsStay(Finding, code="duds_counted", topic="duds that cannot be set aside"):
    """They were set aside, but new devices failed."""


class ModelAlone(NamedTuple):
    """A distribution's weight, and the claim if it were the only one. It has neither if it is set aside."""

    distribution: str
    weight: float | None
    low: float | None


def claim_on(claimant: Claimant, quantity: Quantity, confidence: float, required: float | None = None) -> "Claim":
    tail_share(confidence, one_sided=True)
    if isinstance(quantity, Reliability):
        require_time(quantity.time)
    elif isinstance(quantity, BLife):
        require_percent(quantity.percent)
    else:
        raise InputError(
            "A claim is on reliability or a B-life, since a mean life hangs on ages that no test reaches. Ask for the "
            "median, BLife(50), or use interval."
        )
    found, evidence = _checked_against_the_devices(claimant, claimant.bound(quantity, confidence), confidence)
    if falls := claimant.memo.get((falls_with_age, claimant.source), lambda: falls_with_age(claimant.design)):
        found = _within_the_test(claimant.design, found)
    return Claim(quantity, confidence, required, claimant, found, evidence, falls)


def contradicted_findings(
    claimant: Claimant, bounds: list[Bound], has_bound: Callable[[Assumption], bool]
) -> Iterator[Finding]:
    """One for each contradicted assumption, with what it did to the `bounds`. Its alternative may have no bound."""
    is_threshold = claimant.source.axis.is_stimulus
    for assumption in claimant.contradicted:
        alternative, pvalue, counts = assumption.alternative, assumption.pvalue or 0.0, claimant.gives_up(assumption)
        if column := alternative.worst_of:
            lots = claimant.stand_outs[column]
            # A threshold that is better for firing is worse for not firing.
            is_serious = counts and any(each.is_worse or is_threshold for each in lots)
            yield LotsStandOut(lots, not counts, remedies=(take_factor(column),) * is_threshold, serious=is_serious)
        elif not counts:
            yield AssumptionContradicted(alternative, pvalue, "set_aside", serious=False)
        else:
            effect: Effect = "sets_claim" if any(assumption is each.set_by for each in bounds) else "no_lower"
            remedies = (estimate_instead(alternative.freed),) if alternative.freed else ()
            yield AssumptionContradicted(
                alternative, pvalue, effect if has_bound(assumption) else "no_bound", remedies=remedies
            )


def _within_the_test(design: Design, found: Bound) -> Bound:
    quantity, aged = found.quantity, design.aged
    oldest = float(aged.ages.max())
    for stress in design.stresses:
        tested, asked = aged.stress_at_any_time(stress.name), values_in(quantity.use[stress.name])
        oldest *= tested.min() <= asked.min() and asked.max() <= tested.max()
    if isinstance(quantity, Reliability):
        return found if quantity.time <= oldest else found._replace(value=0.0)
    return found._replace(value=min(found.value, oldest))


def _checked_against_the_devices(claimant: Claimant, found: Bound, confidence: float) -> tuple[Bound, Evidence | None]:
    """If the devices tested at this very condition contradict the bound, they speak for themselves.

    What they rule out for a short mission stays ruled out for a long one, whose bound may be too low to contradict.
    """
    design, quantity, last = claimant.design, found.quantity, None
    if isinstance(quantity, Reliability):
        here = contradicting_evidence(design, quantity, found.value)
        for evidence in filter(None, [here, *_evidence_up_to(claimant, quantity.time, quantity.use, confidence)]):
            if (low := evidence.lower_bound(confidence)) < found.value:
                found, last = found._replace(value=low, set_by=None), evidence
        return found, last
    earlier = _evidence_up_to(claimant, found.value, quantity.use, confidence)
    failing = next((each for each in earlier if each.lower_bound(confidence) < 1 - quantity.percent / 100), None)
    while found.value and (failing := failing or contradicting_evidence(design, quantity, found.value)):
        found, last, failing = found._replace(value=failing.oldest * _JUST_BEFORE, set_by=None), failing, None
    return found, last


def _evidence_up_to(claimant: Claimant, age: float, use: Condition, confidence: float) -> Iterator[Evidence]:
    """Against the bounds at the ages that were tested at this condition, the youngest first."""
    design = claimant.design
    use = {name: value for name, value in use.items() if name in {*design.data.stress_names, *design.data.factor_names}}
    ages = ages_tested_at(design, use)
    ages = np.maximum(ages[:: len(ages) // _MOST_AGES + 1], (1 - _JUST_BEFORE) * design.aged.time.min())
    for mission in (Reliability(each, use) for each in ages[ages <= age].tolist()):
        # The estimate is at hand, and devices that do not contradict it cannot contradict a bound below it.
        estimate = float(claimant.basis.weighing.highest_estimates(use, mission.time).max())
        if contradicting_evidence(design, mission, estimate) and (
            evidence := contradicting_evidence(
                design, mission, claimant.bound(mission, min(confidence, _JUDGED_AT)).value
            )
        ):
            yield evidence


@dataclass(frozen=True, eq=False)
class Claim:
    """A one-sided lower bound to sign. `quantity` is as it was asked, and `found` says where the bound is lowest.

    With `evidence`, it is the bound of the devices tested at the use condition.
    """

    quantity: Claimable
    confidence: float
    required: float | None
    claimant: Claimant = field(repr=False)
    found: Bound = field(repr=False)
    evidence: Evidence | None
    falls_with_age: bool

    @property
    def lower_bound(self) -> float:
        return self.found.value

    @property
    def met(self) -> bool | None:
        """None unless this is the claim on a reliability that is required."""
        if self.required is None or not isinstance(self.quantity, Reliability):
            return None
        return self.lower_bound >= self.required

    def by(self, claimant: Claimant) -> "Claim | None":
        """The same question, put to another table or model. It may have no answer there."""
        try:
            return claim_on(claimant, self.quantity, self.confidence, self.required)
        except OneShotError:
            return None

    def under(self, assumption: Assumption) -> float | None:
        """The claim itself, with this one assumption changed. Lots that stand out are in it already."""
        if assumption.alternative.worst_of:
            return self.lower_bound if self.claimant.gives_up(assumption) else None
        other = None if assumption.has_no_other else self.by(self.claimant.instead(assumption.alternative))
        return other.lower_bound if other else None

    @lazy
    def of_the_rest(self) -> float | None:
        """The claim that the other lots share, if one that stands out has its own."""
        shared = [basis for basis, _ in self.claimant.deciding() if basis.lots.asked is None] if self.found.lot else []
        bounds = (basis.bound(self.quantity, self.confidence) for basis in shared)
        return min((each.value for each in bounds if each), default=None)

    @lazy
    def models_alone(self) -> list[ModelAlone]:
        """For the lot and the assumptions that set the claim."""
        basis, found = self.found.basis, []
        weights = basis.weights
        for name in weighed_distributions(basis.design):
            alone = basis.alone(name).bound(self.found.quantity, self.confidence) if name in weights else None
            found.append(ModelAlone(name, weights[name], alone.value) if alone else ModelAlone(name, None, None))
        return found

    @property
    def findings(self) -> list[Finding]:
        claimant = self.claimant
        own: list[Finding] = [said.ClaimFromDevices(self.evidence)] if self.evidence else []
        own += [NoLifeModel()] if self.falls_with_age else []
        own += [DudsStay()] if DUDS in claimant.set_aside and claimant.design.model.estimates_duds else []
        return [*own, *contradicted_findings(claimant, [self.found], lambda each: self.under(each) is not None)]

    def beside(self, findings: list[Finding]) -> list[Finding]:
        """Its own findings, and what it has not allowed for of those on the chosen model."""
        return [*self.findings, *self._unanswered(findings)]

    def provisos(self, findings: list[Finding]) -> list[Finding]:
        """Those that could overturn it."""
        unmet = (
            each for each in self.findings if isinstance(each, NoLifeModel) or getattr(each, "effect", "") == "no_bound"
        )
        return [*unmet, *(each for each in self._unanswered(findings) if each.serious)]

    @lazy
    def without_each(self) -> WithoutEach | None:
        is_the_models = not (self.evidence or self.falls_with_age)
        return self.found.basis.without_each(self.found.quantity, self.confidence) if is_the_models else None

    def _unanswered(self, findings: list[Finding]) -> Iterator[Finding]:
        allows_for_duds = self.claimant.design.model.has_duds
        for finding in findings:
            if isinstance(finding, said.EstimatorsDisagree | said.Outliers):
                yield said.Outliers(finding.groups, "counted", serious=False)
            elif isinstance(finding, said.DudsExplain) and allows_for_duds:
                yield replace(finding, lows=None, serious=False)
            elif isinstance(finding, said.DudsShown):
                yield replace(finding, serious=not allows_for_duds)
            elif isinstance(finding, said.FailuresFall) and self.falls_with_age:
                continue
            elif not (isinstance(finding, _ANSWERED) or (isinstance(finding, said.BaselineRows) and allows_for_duds)):
                yield replace(finding, serious=False) if isinstance(finding, _NO_CAUTION) else finding
