"""The claim: the lowest one-sided lower bound among the readings that the data cannot rule out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from oneshot_core.analysis.bounds import Bound, Bounds
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study
from oneshot_core.data import MAX_MAGNITUDE
from oneshot_core.diagnostics.direct_evidence import Evidence, contradicting_evidence
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.left_out import LeftOut
from oneshot_core.diagnostics.rivals import LIKELIHOOD, SCATTERED, WHOLE_GROUPS_FIT, Rival, Standing
from oneshot_core.errors import InputError, require_choice
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.intervals import can_calibrate, tail_share
from oneshot_core.inference.quantities import BLife, MeanLife, Quantity, Reliability
from oneshot_core.lazy import lazy

OWN, CALIBRATED, TESTED_HERE = "own", "calibrated", "tested"
REPLACED_BY_CLAIM = {"bound_contradicted", "scatter"}
# A claim is materially lower if it allows this many times the failures, or is this share of the bound or less.
_MORE_FAILURES, _LOWER_SHARE = 1.25, 0.9


@dataclass(frozen=True, eq=False)
class ClaimRow:
    """One reading with its bound, which it lacks if it has no fit. A calibrated row has its `rival` from another."""

    name: str
    rival: Rival
    bound: Bound | None
    evidence: Evidence | None = None

    @property
    def counted(self) -> bool:
        return self.bound is not None and self.rival.standing.counts

    @property
    def fit(self) -> Fit:
        assert self.rival.fit is not None
        return self.rival.fit

    @property
    def low(self) -> float:
        assert self.bound is not None
        return self.bound.low


@dataclass(frozen=True, eq=False)
class Claim:
    """`counted` starts with the user's own fit. The readings that do not count get their bounds only when shown."""

    quantity: Quantity
    settings: Settings
    counted: tuple[ClaimRow, ...]
    every_row: Callable[[], list[ClaimRow]] = field(default=list, repr=False)
    skipped_calibration: bool = False
    bounds: Bounds = field(default_factory=Bounds, repr=False)

    @lazy
    def rows(self) -> list[ClaimRow]:
        return self.every_row() or list(self.counted)

    @property
    def own(self) -> ClaimRow:
        return self.counted[0]

    @lazy
    def set_by(self) -> ClaimRow:
        return min(self.counted, key=lambda row: row.low)

    @property
    def lower_bound(self) -> float:
        return self.set_by.low

    @property
    def met(self) -> bool | None:
        """None unless this is the claim on a reliability that is required."""
        required = self.settings.required
        return None if required is None or not isinstance(self.quantity, Reliability) else self.lower_bound >= required

    @property
    def is_materially_lower(self) -> bool:
        return self._is_well_below(self.lower_bound, self.own.low)

    def allows_for(self, finding: Finding) -> bool:
        """Whether the claim counts the reading that a finding asks for."""
        names = {row.name for row in self.counted}
        is_widened = any(row.rival.kind == SCATTERED for row in self.counted)
        answered_by = {
            "duds": any(name.endswith("duds") for name in names),
            "factor_matters": f"worst:{finding.facts.get('name')}" in names,
            "estimators_disagree": WHOLE_GROUPS_FIT in names,
            "pooled": is_widened,
            "scatter": is_widened,
            "bound_contradicted": True,
        }
        return answered_by.get(finding.code, False)

    @property
    def hangs_on_one_group(self) -> bool:
        """Whether a requirement that is met would not be without some group."""
        required = self.settings.required
        return bool(self.met and required and self.left_out and not (self.left_out.lows >= required).all())

    @property
    def lowest_assumed_away(self) -> ClaimRow | None:
        """The other relation or shape setting that fits nearly as well and does not count, if it is much lower."""
        rows = [row for row in self.rows if row.bound and row.rival.standing is Standing.NO_BETTER]
        lowest = min(rows, key=lambda row: row.low, default=None)
        return lowest if lowest and self._is_well_below(lowest.low, self.lower_bound) else None

    def _is_well_below(self, low: float, other: float) -> bool:
        if not isinstance(self.quantity, Reliability):
            return low < _LOWER_SHARE * other
        required = self.settings.required
        turns_verdict = required is not None and low < required <= other
        return turns_verdict or low < _LOWER_SHARE * other or 1 - low > _MORE_FAILURES * (1 - other)

    @property
    def may_be_set_aside(self) -> list[ClaimRow]:
        return [row for row in self.rows if row.name not in {OWN, CALIBRATED, TESTED_HERE}]

    def require_known_names(self) -> None:
        for name, _ in self.settings.set_aside:
            require_choice("reading that can be set aside called", name, [row.name for row in self.may_be_set_aside])

    @lazy
    def left_out(self) -> LeftOut | None:
        """The reading that sets the claim, without each group in turn."""
        fit, bound = self.set_by.rival.fit, self.set_by.bound
        if fit is None or bound is None or bound.estimate is None or self.set_by.evidence:
            return None
        return self.bounds.left_out(fit, bound, self.settings.level, self.set_by.name == CALIBRATED)


def require_claimable(quantity: Quantity) -> None:
    if not isinstance(quantity, Reliability | BLife | MeanLife):
        raise InputError("A claim is a lower bound on reliability or a life. Ask for one of those, or use interval.")


def bare_claim(quantity: Quantity, settings: Settings, low: float) -> Claim:
    """With no estimate the data cannot weigh one model against another, so the bound stands alone."""
    own = Rival(OWN, settings.model, None, Standing.ALWAYS)
    return Claim(quantity, settings, (ClaimRow(OWN, own, Bound(quantity, None, low)),))


def make_claim(study: Study, fit: Fit, quantity: Quantity, settings: Settings) -> Claim:
    require_claimable(quantity)
    level = settings.level
    tail = tail_share(level, one_sided=True)

    def row(rival: Rival) -> ClaimRow:
        if rival.fit is None:
            return ClaimRow(rival.name, rival, None)
        try:
            return ClaimRow(rival.name, rival, study.bounds.profile(rival.fit, quantity, level))
        except InputError as refusal:
            # Such as a power law at a use condition of 0.
            return ClaimRow(rival.name, replace(rival, standing=Standing.NO_FIT, reason=str(refusal)), None)

    others = study.rivals.judged(dict(settings.set_aside))
    rivals = [Rival(OWN, fit.model, fit, Standing.ALWAYS), *(r for r in others if fit.beta > 0 or r.name != LIKELIHOOD)]
    counted = [each for rival in rivals if rival.standing.counts and (each := row(rival)).counted]
    lowest = min(counted, key=lambda each: each.low)
    added = _calibrated(study.bounds, lowest, settings)
    if added and isinstance(quantity, BLife) and 1 / MAX_MAGNITUDE < added[0].low < min(lowest.low, MAX_MAGNITUDE):
        # Another reading may be the lowest at the age that is claimed, and the claim on reliability there is its.
        mission = Reliability(added[0].low, quantity.use)
        there = min(counted, key=lambda each: study.bounds.profile(each.fit, mission, level).low)
        added = [min([*added, *_calibrated(study.bounds, there, settings)], key=lambda each: each.low)]
    added += _from_the_devices(study, quantity, min(each.low for each in (lowest, *added)), level)
    skipped = not can_calibrate(lowest.fit.design, tail)
    return Claim(quantity, settings, (*counted, *added), lambda: [*map(row, rivals), *added], skipped, study.bounds)


def _calibrated(bounds: Bounds, reading: ClaimRow, settings: Settings) -> list[ClaimRow]:
    """The reading's calibrated row, unless it has no estimate or would take too long."""
    fit, bound, level = reading.fit, reading.bound, settings.level
    if bound is None or bound.estimate is None or not can_calibrate(fit.design, tail_share(level, one_sided=True)):
        return []
    calibrated = bounds.calibrated(fit, bound.quantity, level, settings.bootstrap_runs, settings.seed)
    return [ClaimRow(CALIBRATED, reading.rival, calibrated)]


def _from_the_devices(study: Study, quantity: Quantity, low: float, level: float) -> Iterator[ClaimRow]:
    """If the devices tested at this very condition contradict every model, they speak for themselves."""
    if evidence := contradicting_evidence(study.design, quantity, low):
        bound = Bound(quantity, None, evidence.lower_bound(level) if isinstance(quantity, Reliability) else 0.0)
        yield ClaimRow(TESTED_HERE, Rival(TESTED_HERE, study.design.model, None, Standing.CHECK_FIRED), bound, evidence)
