"""The claim: one bound from all the candidate models, under assumptions that are stated and tested."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from oneshot_core.basics import InputError, Memo, lazy, require_choice
from oneshot_core.claims.assumptions import Assumption, Judge, Judgement, alternatives
from oneshot_core.claims.bases import Basis, Claimable, Found, weighed_design, weighed_variants
from oneshot_core.claims.candidates import WITH_DUDS, Variant
from oneshot_core.diagnostics import findings as said
from oneshot_core.diagnostics.direct_evidence import Evidence, ages_tested_at, contradicting_evidence
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.left_out import WithoutEach
from oneshot_core.diagnostics.remedies import estimate_instead, take_factor
from oneshot_core.inference.intervals import tail_share
from oneshot_core.inference.no_failures import has_exact_bound
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.quantities import BLife, Quantity, Reliability, at_use, require_percent, require_time
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.table.data import Condition, OneShotData

_DUDS_AFTER_ALL = Variant(with_duds=True)
_JUST_BEFORE = 1 - 1e-6
# Of more tested ages than this, evenly spaced ones are checked.
_MOST_AGES = 40
# Findings on the chosen model that the weighed models or the stated assumptions answer.
_ANSWERED = (
    *(said.Scattered, said.ExtraVariation, said.WideBound, said.BoundContradicted),
    *(said.Assumed, said.KnownContradicted, said.LevelsDiffer, said.Pooled),
)
# Findings that bear on the estimate alone.
_NO_CAUTION = (said.Unstable, said.FewOutcomes, said.TooManyDiscounted, said.NoSpareGroups)


class ClaimRequest(NamedTuple):
    """The `confidence`, the reliability `required` at the mission `time`, and reasons by candidate's name."""

    confidence: float
    required: float | None = None
    time: float | None = None
    set_aside: tuple[tuple[str, str], ...] = ()


class AssumptionContradicted(Finding, code="assumption_contradicted", topic="a contradicted assumption"):
    alternative: Variant
    pvalue: float
    effect: Literal["sets_claim", "no_lower", "set_aside", "no_bound"]


class ModelAlone(NamedTuple):
    """A model's weight, and the claim if it were the only one. It has neither if it is set aside."""

    variant: Variant
    weight: float | None
    low: float | None


@dataclass(frozen=True, eq=False)
class Claimant:
    """Makes the claims on one table, which has no excluded groups. None of it depends on β, the guard or a seed."""

    source: OneShotData
    model: Model
    set_aside: frozenset[str] = frozenset()
    memo: Memo = field(default_factory=lambda: Memo(8), init=False, repr=False)

    @lazy
    def basis(self) -> Basis | None:
        """None if nothing failed: then the exact bound stands."""
        if not self.source.failures.any():
            return None
        basis = Basis.of(self.source, self.model, self.set_aside)
        return basis if basis.design.data.failures.any() or not has_exact_bound(self._chosen) else None

    @property
    def design(self) -> Design:
        return self.basis.design if self.basis else self._chosen

    @lazy
    def variants(self) -> list[Variant]:
        """The models that are weighed, and those that are set aside."""
        return weighed_variants(weighed_design(self.source, self.model)) if self.basis else []

    @lazy
    def weights(self) -> dict[Variant, float]:
        basis = self.basis
        return dict(zip(basis.variants, basis.weighing.weights.sum(axis=(0, 2)).tolist(), strict=True)) if basis else {}

    @lazy
    def assumptions(self) -> list[Assumption]:
        others = alternatives(replace(self.design, model=self.model))
        if self.basis is None:
            # No models are weighed, so that there are no duds becomes an assumption.
            duds = [_DUDS_AFTER_ALL] if not self.model.names_duds else []
            return [Assumption(alternative, Judgement.CANNOT_TELL) for alternative in (*duds, *others)]
        return list(map(Judge(self.source, self.model, self.set_aside, self.basis), others))

    def without_lines(self, lines: tuple[int, ...]) -> "Claimant":
        """As if the groups on these lines were excluded."""
        source = self.source
        return self.memo.get(lines, lambda: replace(self, source=source.take(~np.isin(source.lines, lines))))

    def gives_up(self, assumption: Assumption) -> bool:
        """Whether the data contradict it, and the user has not set its alternative aside."""
        return assumption.judgement is Judgement.CONTRADICTED and not assumption.alternative.is_among(self.set_aside)

    def claim_on(self, quantity: Quantity, request: ClaimRequest) -> "Claim":
        """The lowest of the weighed bound and those under the alternatives to contradicted assumptions."""
        tail_share(request.confidence, one_sided=True)
        if not isinstance(quantity, Reliability | BLife):
            raise InputError(
                "A claim is on reliability or a B-life, since a mean life hangs on ages that no test reaches. Ask for "
                "the median, BLife(50), or use interval."
            )
        if self.basis is None:
            return Claim(quantity, request, self, self._exact(quantity, request.confidence))
        if isinstance(quantity, Reliability):
            require_time(quantity.time)
        else:
            require_percent(quantity.percent)
        found, set_by = self._from_the_models(quantity, request.confidence)
        found, evidence = self._checked_against_the_devices(found, request.confidence)
        return Claim(quantity, request, self, found, None if evidence else set_by, evidence)

    def _from_the_models(self, quantity: Claimable, confidence: float) -> tuple[Found, Assumption | None]:
        assert self.basis is not None
        found, set_by = self.basis.bound(quantity, confidence), None
        for assumption in filter(self.gives_up, self.assumptions):
            other = assumption.bound(quantity, confidence)
            if other and other.low < found.low:
                found, set_by = other, assumption
        return found, set_by

    def _checked_against_the_devices(self, found: Found, confidence: float) -> tuple[Found, Evidence | None]:
        """If the devices tested at this very condition contradict the bound, they speak for themselves.

        What they rule out for a short mission stays ruled out for a long one, whose bound may be too low to contradict.
        """
        quantity, last = found.quantity, None
        if isinstance(quantity, Reliability):
            here = contradicting_evidence(self.design, quantity, found.low)
            for evidence in filter(None, [here, *self._evidence_up_to(quantity.time, quantity.use, confidence)]):
                if (low := evidence.lower_bound(confidence)) < found.low:
                    found, last = Found(quantity, low), evidence
            return found, last
        earlier = self._evidence_up_to(found.low, quantity.use, confidence)
        failing = next((each for each in earlier if each.lower_bound(confidence) < 1 - quantity.percent / 100), None)
        while found.low and (failing := failing or contradicting_evidence(self.design, quantity, found.low)):
            found, last, failing = Found(quantity, failing.oldest * _JUST_BEFORE), failing, None
        return found, last

    def _evidence_up_to(self, age: float, use: Condition, confidence: float) -> Iterator[Evidence]:
        """Against the bounds at the ages that were tested at this condition, the youngest first."""
        assert self.basis is not None
        design = self.design
        use = {term.name: use[term.name] for term in design.terms}
        ages = ages_tested_at(design, use)
        ages = np.maximum(ages[:: len(ages) // _MOST_AGES + 1], (1 - _JUST_BEFORE) * design.aged.time.min())
        for mission in (Reliability(each, use) for each in ages[ages <= age].tolist()):
            # The estimate is at hand, and devices that do not contradict it cannot contradict a bound below it.
            estimate = float(self.basis.weighing.highest_estimates(use, mission.time)[0])
            if contradicting_evidence(design, mission, estimate) and (
                evidence := contradicting_evidence(design, mission, self._from_the_models(mission, confidence)[0].low)
            ):
                yield evidence

    def _exact(self, quantity: Claimable, confidence: float) -> Found:
        own = OwnBounds(self._chosen, None)
        settled = at_use(quantity, own.at_worst_levels(quantity, confidence)[0])
        return Found(settled, own.lower_bound(settled, confidence))

    @lazy
    def _chosen(self) -> Design:
        return build_design(self.source, self.model)


@dataclass(frozen=True, eq=False)
class Claim:
    """A one-sided lower bound to sign. `found` names the levels for which it holds.

    The bound is that of the alternative to the assumption `set_by`, or that of the `evidence`, if either is given.
    """

    quantity: Claimable
    request: ClaimRequest
    claimant: Claimant = field(repr=False)
    found: Found
    set_by: Assumption | None = None
    evidence: Evidence | None = None

    @property
    def lower_bound(self) -> float:
        return self.found.low

    @property
    def met(self) -> bool | None:
        """None unless this is the claim on a reliability that is required."""
        required = self.request.required
        return None if required is None or not isinstance(self.quantity, Reliability) else self.lower_bound >= required

    @property
    def contradicted(self) -> list[Assumption]:
        """The assumptions that the data contradict, whether or not the user has set their alternatives aside."""
        return [each for each in self.claimant.assumptions if each.judgement is Judgement.CONTRADICTED]

    def under(self, assumption: Assumption) -> float | None:
        """The bound under an assumption's alternative."""
        if assumption.alternative == _DUDS_AFTER_ALL:
            with_duds = replace(self.claimant, model=_DUDS_AFTER_ALL.applied_to(self.claimant.model))
            return with_duds.claim_on(self.quantity, self.request).lower_bound
        found = assumption.bound(self.quantity, self.request.confidence)
        return found.low if found else None

    @lazy
    def models_alone(self) -> list[ModelAlone]:
        basis, weights, found = self.claimant.basis, self.claimant.weights, []
        for variant in self.claimant.variants:
            weight = weights.get(variant)
            alone = basis.alone(variant).bound(self.quantity, self.request.confidence) if basis and weight else None
            found.append(ModelAlone(variant, weight, alone.low if alone else None))
        return found

    @property
    def findings(self) -> list[Finding]:
        own: list[Finding] = [said.ClaimFromDevices(self.evidence)] if self.evidence else []
        return [*own, *map(self._contradiction, self.contradicted)]

    def beside(self, findings: list[Finding]) -> list[Finding]:
        """Its own findings, and what it has not allowed for of those on the chosen model."""
        return [*self.findings, *self._unanswered(findings)]

    def provisos(self, findings: list[Finding]) -> list[Finding]:
        unmet = (each for each in map(self._contradiction, self.contradicted) if each.effect == "no_bound")
        return [*unmet, *(each for each in self._unanswered(findings) if each.serious)]

    def _contradiction(self, assumption: Assumption) -> AssumptionContradicted:
        alternative, pvalue = assumption.alternative, assumption.pvalue or 0.0
        if not self.claimant.gives_up(assumption):
            return AssumptionContradicted(alternative, pvalue, "set_aside", serious=False)
        remedies = (
            *([take_factor(alternative.worst_of)] if alternative.worst_of else []),
            *([estimate_instead(alternative.freed)] if alternative.freed else []),
        )
        if self.under(assumption) is None:
            return AssumptionContradicted(alternative, pvalue, "no_bound", remedies=remedies)
        effect: Literal["sets_claim", "no_lower"] = "sets_claim" if assumption is self.set_by else "no_lower"
        return AssumptionContradicted(alternative, pvalue, effect, remedies=remedies)

    def _unanswered(self, findings: list[Finding]) -> Iterator[Finding]:
        allows_for_duds = self.claimant.design.model.has_duds
        for finding in findings:
            if self.claimant.basis is None:
                yield finding
            elif isinstance(finding, said.EstimatorsDisagree | said.Outliers):
                yield said.Outliers(finding.groups, "counted", serious=False)
            elif isinstance(finding, said.DudsExplain) and allows_for_duds:
                yield replace(finding, lows=None, serious=False)
            elif not (isinstance(finding, _ANSWERED) or (isinstance(finding, said.BaselineRows) and allows_for_duds)):
                yield replace(finding, serious=False) if isinstance(finding, _NO_CAUTION) else finding

    @property
    def names_to_set_aside(self) -> list[str]:
        variants = self.claimant.variants
        distributions = list(dict.fromkeys(each.distribution or "" for each in variants))
        with_duds = [each.name for each in variants if each.with_duds]
        return [
            *([WITH_DUDS] if with_duds else []),
            *(distributions if len(distributions) > 1 else []),
            *with_duds,
            *(each.alternative.name for each in self.claimant.assumptions),
        ]

    def require_may_set_aside(self, names: Iterable[str]) -> None:
        for name in names:
            require_choice("model that can be set aside called", name, self.names_to_set_aside)

    @lazy
    def without_each(self) -> WithoutEach | None:
        basis = self.set_by.basis if self.set_by else self.claimant.basis
        return basis.without_each(self.found.quantity, self.request.confidence) if basis and not self.evidence else None
