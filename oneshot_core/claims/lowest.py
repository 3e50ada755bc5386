"""The lowest rule: the lowest one-sided lower bound among the rival models that the data cannot rule out.

Figures have been signed under this rule, so it gains no rival and no threshold.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import MAX_MAGNITUDE, InputError, lazy
from oneshot_core.claims.candidates import Variant
from oneshot_core.claims.claim import LOWEST, Claim, ClaimRequest, require_claimable
from oneshot_core.claims.rivals import AS_CHOSEN, Rival, Rivals, Role, WhyCounted
from oneshot_core.diagnostics import findings as found
from oneshot_core.diagnostics.direct_evidence import Evidence, contradicting_evidence
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.left_out import LeftOut, WithoutEach, without_each
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.intervals import can_calibrate, confidence_interval, tail_share
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.profile import profile_roots
from oneshot_core.inference.quantities import BLife, Quantity, Reliability, at_use, use_of

_HIGHEST_CONFIDENCE = 1 - 1e-9
# Two walks to the same bound end within this share of each other.
_TIE = 1e-7
# A bound is materially lower if it allows this many times the failures, or is this share of the other or less.
_MORE_FAILURES, _LOWER_SHARE = 1.25, 0.9
# A mission so short, as a share of the first inspection's age, that only duds fail in it.
_SHORTEST_MISSION = 1e-6
# Where a mission fails, the service life is sought among these shares of it.
_SHORTER_MISSIONS = (0.99, 0.97, 0.9, 0.75, 0.5, 0.1)


class Bound(NamedTuple):
    """`quantity` names every level. There is no estimate for a level in which none or all failed."""

    quantity: Quantity
    estimate: float | None
    low: float


@dataclass(frozen=True, eq=False)
class ClaimRow:
    """One rival with its bound, which it lacks if it has no fit. That of a calibrated row has been simulated."""

    rival: Rival
    bound: Bound | None
    evidence: Evidence | None = None
    is_calibrated: bool = False

    @property
    def name(self) -> str:
        return Role.CALIBRATED.value if self.is_calibrated else self.rival.name

    @property
    def counted(self) -> bool:
        return self.bound is not None and self.rival.why.counts

    @property
    def fit(self) -> Fit:
        assert self.rival.fit is not None
        return self.rival.fit

    @property
    def low(self) -> float:
        assert self.bound is not None
        return self.bound.low


@dataclass(frozen=True, eq=False)
class LowestClaim(Claim):
    """`deciding` starts with the user's own fit, and has every rival that counts, up to one whose bound is 0.

    The others get their bounds only when shown.
    """

    deciding: tuple[ClaimRow, ...]
    every_row: Callable[[], list[ClaimRow]] = field(default=list, repr=False)
    skipped_calibration: bool = False
    rule = LOWEST

    @lazy
    def rows(self) -> list[ClaimRow]:
        return self.every_row() or list(self.deciding)

    @property
    def counted(self) -> tuple[ClaimRow, ...]:
        return self.deciding if self.lower_bound else tuple(row for row in self.rows if row.counted)

    @property
    def own(self) -> ClaimRow:
        return self.deciding[0]

    @lazy
    def set_by(self) -> ClaimRow:
        return _lowest(self.deciding)

    @property
    def lower_bound(self) -> float:
        return self.set_by.low

    @property
    def is_materially_lower(self) -> bool:
        return self._is_well_below(self.lower_bound, self.own.low)

    def beside(self, findings: list[Finding]) -> list[Finding]:
        """Findings for which the claim counts a rival are no longer cautions, and some need no mention."""
        return [
            replace(each, serious=False) if self._allows_for(each) else each
            for each in findings
            if not (isinstance(each, found.BoundContradicted | found.Scattered) and self._allows_for(each))
        ]

    def provisos(self, findings: list[Finding]) -> list[Finding]:
        doubts = [each for each in findings if each.serious and not self._allows_for(each)]
        if self.hangs_on_one_group and self.left_out:
            doubts.append(found.HangsOnOneGroup(self.quantity, self.left_out))
        return doubts

    def _allows_for(self, finding: Finding) -> bool:
        variants = [row.rival.variant for row in self.counted]
        match finding:
            case found.DudsExplain():
                return any(variant.with_duds for variant in variants)
            case found.LevelsDiffer(column):
                return Variant(worst_of=column) in variants
            case found.EstimatorsDisagree():
                return any(row.rival.role is Role.WHOLE_GROUPS for row in self.counted)
            case found.Pooled() | found.Scattered():
                return any(variant.scattered for variant in variants)
        return isinstance(finding, found.BoundContradicted)

    @property
    def hangs_on_one_group(self) -> bool:
        """Whether a requirement that is met would not be without some group."""
        required = self.request.required
        return bool(self.met and required and self.left_out and not (self.left_out.lows >= required).all())

    @property
    def lowest_assumed_away(self) -> ClaimRow | None:
        """The other relation or shape setting that fits nearly as well and does not count, if it is much lower."""
        rows = [row for row in self.rows if row.bound and row.rival.why is WhyCounted.NO_BETTER]
        return _lowest(rows) if rows and self._is_well_below(_lowest(rows).low, self.lower_bound) else None

    def _is_well_below(self, low: float, other: float) -> bool:
        if not isinstance(self.quantity, Reliability):
            return low < _LOWER_SHARE * other
        required = self.request.required
        turns_verdict = required is not None and low < required <= other
        return turns_verdict or low < _LOWER_SHARE * other or 1 - low > _MORE_FAILURES * (1 - other)

    @property
    def may_be_set_aside(self) -> list[ClaimRow]:
        return [row for row in self.rows if not row.is_calibrated and row.rival.role in {None, Role.WHOLE_GROUPS}]

    @property
    def names_to_set_aside(self) -> list[str]:
        return [row.name for row in self.may_be_set_aside]

    @lazy
    def left_out(self) -> LeftOut | None:
        """The rival that sets the claim, without each group in turn."""
        fit, bound = self.set_by.rival.fit, self.set_by.bound
        if fit is None or bound is None or bound.estimate is None or self.set_by.evidence:
            return None
        if self.set_by.is_calibrated and bound.low == 0:
            # No refit could carry that calibration, and without it their bounds would stand above the claim.
            return None
        quantity, confidence = bound.quantity, self.request.confidence
        if self.set_by.is_calibrated and isinstance(quantity, Reliability):
            # The refits take the confidence at which the profile reaches the calibrated bound.
            target = quantity.target(fit.design)
            root = -profile_roots(fit.estimates, target, target.working_for(np.array([bound.low])))[0]
            confidence = max(confidence, min(float(fit.design.scatter.cdf(root)), _HIGHEST_CONFIDENCE))
        return without_each(fit, quantity, confidence)

    @property
    def without_each(self) -> WithoutEach | None:
        return self.left_out.bounds if self.left_out else None


def bare_claim(quantity: Quantity, request: ClaimRequest, own: OwnBounds) -> LowestClaim:
    """With no estimate this rule cannot weigh one model against another, so the bound stands alone."""
    require_claimable(quantity)
    chosen = Rival(AS_CHOSEN, own.design.model, None, WhyCounted.ALWAYS, role=Role.OWN)
    bound = Bound(quantity, None, own.lower_bound(quantity, request.confidence))
    return LowestClaim(quantity, request, (ClaimRow(chosen, bound),))


@dataclass(frozen=True, eq=False)
class LowestRule:
    """The rule for the user's `fit`. `runs` and `seed` are for the calibration."""

    fit: Fit
    rivals: Rivals
    request: ClaimRequest
    runs: int
    seed: int

    def claim_on(self, quantity: Quantity) -> LowestClaim:
        require_claimable(quantity)
        deciding = []
        for row in self._counted(quantity):
            deciding.append(row)
            if row.low == 0:
                break
        lowest = _lowest(deciding)
        added = self._corrections(quantity, deciding) if lowest.low else None
        skipped = not can_calibrate(lowest.fit.design, tail_share(self.request.confidence, one_sided=True))

        def every_row() -> list[ClaimRow]:
            rows = [self._row(rival, quantity) for rival in self._rivals]
            return [*rows, *(self._corrections(quantity, deciding) if added is None else added)]

        return LowestClaim(quantity, self.request, (*deciding, *(added or ())), every_row, skipped)

    def _corrections(self, quantity: Quantity, counted: list[ClaimRow]) -> list[ClaimRow]:
        """The rows that follow from the lowest rival's: its calibration, and the devices' own evidence."""
        lowest, required = _lowest(counted), self.request.required
        added = self._calibrated(lowest)
        if isinstance(quantity, BLife):
            added = self._as_a_service_life(quantity, counted, added)
        elif isinstance(quantity, Reliability) and required and _lowest([lowest, *added]).low >= required:
            added = self._failing_when_new(quantity, required) or added
        return [*added, *self._from_the_devices(quantity, _lowest([lowest, *added]).low)]

    @lazy
    def _rivals(self) -> list[Rival]:
        fit, others = self.fit, self.rivals.judged(dict(self.request.set_aside))
        own = Rival(AS_CHOSEN, fit.model, fit, WhyCounted.ALWAYS, role=Role.OWN)
        return [own, *(rival for rival in others if fit.beta > 0 or not rival.is_likelihood)]

    def _row(self, rival: Rival, quantity: Quantity) -> ClaimRow:
        if rival.fit is None:
            return ClaimRow(rival, None)
        try:
            return ClaimRow(rival, _profile(rival.fit, quantity, self.request.confidence))
        except InputError as refusal:
            # Such as a power law at a use condition of 0.
            return ClaimRow(replace(rival, why=WhyCounted.NO_FIT, reason=str(refusal)), None)

    def _counted(self, quantity: Quantity, among: Callable[[Rival], bool] = bool) -> Iterator[ClaimRow]:
        rows = (self._row(rival, quantity) for rival in self._rivals if rival.why.counts and among(rival))
        return (row for row in rows if row.counted)

    def _calibrated(self, row: ClaimRow) -> list[ClaimRow]:
        """The row calibrated, unless it has no estimate or that would take too long."""
        fit, bound, confidence = row.fit, row.bound, self.request.confidence
        if (
            bound is None
            or bound.estimate is None
            or not can_calibrate(fit.design, tail_share(confidence, one_sided=True))
        ):
            return []
        calibrated = confidence_interval(fit, bound.quantity, "calibrated", confidence, True, self.runs, self.seed)
        return [ClaimRow(row.rival, bound._replace(low=calibrated.low), is_calibrated=True)]

    def _failing_when_new(self, quantity: Quantity, required: float) -> list[ClaimRow]:
        """The calibrated row of the shortest missions, if it is below what is required.

        Only the lowest rival is calibrated, and at young ages that is one with duds. Where another takes over, the
        bound can rise with age, although no longer mission can pass once a shorter one has failed.
        """
        age = max(_SHORTEST_MISSION * float(self.fit.design.aged.time.min()), 1 / MAX_MAGNITUDE)
        rows = list(self._counted(Reliability(age, use_of(quantity)), lambda rival: rival.model.estimates_duds))
        return [row for row in (self._calibrated(_lowest(rows)) if rows else []) if row.low < required]

    def _as_a_service_life(self, life: BLife, counted: list[ClaimRow], added: list[ClaimRow]) -> list[ClaimRow]:
        """The calibrated row for a B-life, lowered so that it passes no mission whose own claim fails."""
        lowest, confidence, required = _lowest(counted), self.request.confidence, 1 - life.percent / 100
        if added and 1 / MAX_MAGNITUDE < added[0].low < min(lowest.low, MAX_MAGNITUDE):
            # Another rival may be the lowest at the age that is claimed, and the claim on reliability there is its.
            mission = Reliability(added[0].low, life.use)
            there = min(counted, key=lambda each: _profile(each.fit, mission, confidence).low)
            added = [_lowest([*added, *self._calibrated(there)])]
        age, time = _lowest([lowest, *added]).low, self.request.time
        if age > 0 and (failing := self._failing_when_new(life, required)):
            return [replace(failing[0], bound=Bound(life, None, 0.0))]
        if time is not None and time <= age and (claim := self.claim_on(Reliability(time, life.use))).met is False:
            shorter = (share * time for share in _SHORTER_MISSIONS)
            age = next((each for each in shorter if self.claim_on(Reliability(each, life.use)).met), 0.0)
            return [replace(claim.set_by, bound=Bound(life, None, age))]
        return added

    def _from_the_devices(self, quantity: Quantity, low: float) -> Iterator[ClaimRow]:
        """If the devices tested at this very condition contradict every model, they speak for themselves."""
        design = self.rivals.candidates.design
        if evidence := contradicting_evidence(design, quantity, low):
            low = evidence.lower_bound(self.request.confidence) if isinstance(quantity, Reliability) else 0.0
            rival = Rival(AS_CHOSEN, design.model, None, WhyCounted.CHECK_FIRED, role=Role.TESTED_HERE)
            yield ClaimRow(rival, Bound(quantity, None, low), evidence)


def _profile(fit: Fit, quantity: Quantity, confidence: float) -> Bound:
    """At the worst level of any factor that the quantity does not name."""
    own = OwnBounds(fit.design, fit)
    settled = at_use(quantity, own.at_worst_levels(quantity, confidence)[0])
    interval = own.interval(settled, None, confidence, one_sided=True)
    return Bound(settled, interval.estimate, interval.low)


def _lowest(rows: Iterable[ClaimRow]) -> ClaimRow:
    """The first of those that tie, as a calibrated row does with its own rival if the simulation moves nothing."""
    rows = list(rows)
    least = min(row.low for row in rows)
    return next(row for row in rows if row.low <= least * (1 + _TIE))
