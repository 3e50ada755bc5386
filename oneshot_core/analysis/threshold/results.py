"""The all-fire and no-fire levels of one study under the user's settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.settings import THRESHOLD_RELIABILITY, Settings
from oneshot_core.analysis.threshold.study import ThresholdStudy
from oneshot_core.basics import MAX_MAGNITUDE, InputError, lazy, quoted
from oneshot_core.claims.bases import Claimable
from oneshot_core.claims.thresholds import ALL_FIRE, NO_FIRE, SideClaim, claim_on_side
from oneshot_core.claims.weighed import AssumptionContradicted
from oneshot_core.diagnostics import findings as found
from oneshot_core.diagnostics import shots
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.diagnostics.remedies import take_factor
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import BLife, Quantity, Reliability, Shape, at_use, use_of
from oneshot_core.inference.unfitted_levels import unfitted_causes
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile

_HIGHEST_RELIABILITY = 1 - 1e-8


class Bounded(NamedTuple):
    """The three numbers on one `side` of a level, or of the share that does not fire.

    `quantity` names the levels of the factors for which they hold. `bound` is the model's own. Like the claim it is
    at the end of its range if the shots give none, and it is None if this β has no fit.
    """

    quantity: Claimable
    side: int
    estimate: float | None
    bound: float | None
    claim: SideClaim
    required: float | None = None

    @property
    def margin(self) -> float | None:
        """How far the claim lies on the safe side of the required level."""
        return None if self.required is None else self.side * (self.required - self.claim.bound)

    @property
    def met(self) -> bool | None:
        return None if self.margin is None else self.margin >= 0

    @property
    def met_by_own_bound(self) -> bool | None:
        return None if self.required is None or self.bound is None else self.side * (self.required - self.bound) >= 0


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdAnalysis:
    """Everything that the front ends show of a threshold test. Each result is computed when first asked for."""

    study: ThresholdStudy
    settings: Settings

    def __post_init__(self) -> None:
        _require_question(self.settings, self.study.basis.design)

    @property
    def design(self) -> Design:
        return self.study.design

    @property
    def shots(self) -> OneShotData:
        return self.study.shots

    @property
    def reliability(self) -> float:
        return self.settings.required or THRESHOLD_RELIABILITY

    @property
    def fit(self) -> Fit | None:
        return self.study.fit(self.settings.beta)

    def fit_at(self, use: Condition) -> Fit | None:
        return None if unfitted_causes(self.design, use) else self.fit

    def level_on(self, side: int, use: Condition) -> BLife:
        return BLife(round(100 * (self.reliability if side == ALL_FIRE else 1 - self.reliability), 12), use)

    @lazy
    def all_fire(self) -> Bounded:
        return self.bounded(self.level_on(ALL_FIRE, self.settings.use), ALL_FIRE, self.settings.all_fire)

    @lazy
    def no_fire(self) -> Bounded:
        return self.bounded(self.level_on(NO_FIRE, self.settings.use), NO_FIRE, self.settings.no_fire)

    @property
    def levels(self) -> tuple[Bounded, Bounded]:
        return self.all_fire, self.no_fire

    @lazy
    def chances(self) -> tuple[Bounded, ...]:
        """The share that does not fire at the stated stimulus, bounded from above and from below."""
        stimulus = self.settings.stimulus
        sides = () if stimulus is None else (ALL_FIRE, NO_FIRE)
        return tuple(self.bounded(Reliability(stimulus or 0.0, self.settings.use), side) for side in sides)

    @property
    def median(self) -> BLife:
        """At the condition of the all-fire level, as is `sigma`."""
        return BLife(50, self.all_fire.quantity.use)

    @property
    def sigma(self) -> Shape:
        return Shape(self.all_fire.quantity.use)

    @property
    def met(self) -> bool | None:
        """Whether every required level is; None if none is required."""
        verdicts = [level.met for level in self.levels if level.met is not None]
        return all(verdicts) if verdicts else None

    def estimate(self, quantity: Quantity) -> float | None:
        fit = self.fit_at(use_of(quantity))
        return quantity.value(fit) if fit else None

    def interval(self, quantity: Quantity, method: str = "profile") -> Interval | None:
        """Each of its ends is a one-sided bound at the confidence level."""
        fit, settings = self.fit_at(use_of(quantity)), self.settings
        both = round(2 * settings.confidence - 1, 14)
        return fit and confidence_interval(fit, quantity, method, both, runs=settings.bootstrap_runs, seed=settings.seed)

    def bounded(self, quantity: Claimable, side: int, required: float | None = None) -> Bounded:
        """A factor whose level is not named takes the one with the weakest claim on this side."""
        study, confidence = self.study, self.settings.confidence
        claim = claim_on_side(study.rule, quantity, side, confidence)
        quantity = at_use(quantity, {term.name: claim.use[term.name] for term in study.basis.design.terms})
        bound = None
        if interval := self.interval(quantity):
            bound = interval.high if side == ALL_FIRE else interval.low
        elif not study.fit(0.0) or unfitted_causes(self.design, quantity.use):
            bound = study.own_basis(self.settings.model.distribution).bound(quantity, confidence, side).low
        return Bounded(quantity, side, self.estimate(quantity), bound, claim, required)

    def is_shown(self, level: float) -> bool:
        """A bound at or below zero shows nothing, unless the stimulus is of a kind that can be negative."""
        return bool(np.isfinite(level) and (level > 0 or self.study.data.time.min() < 0))

    @lazy
    def findings(self) -> list[Finding]:
        """The serious come first."""
        withdrawn = (each.claim.withdrawn for each in (*self.levels, *self.chances))
        said = [*filter(None, withdrawn), *self._about_the_shots(), *self._about_the_model()]
        return sorted(said, key=lambda finding: not finding.serious)

    @property
    def provisos(self) -> list[Finding]:
        """The findings that could overturn a requirement that is met."""
        return [finding for finding in self.findings if finding.serious] if self.met else []

    def _about_the_shots(self) -> Iterator[Finding]:
        study, data = self.study, self.study.data
        yield from (found.ReadingNote(note, serious=note not in data.quiet_notes) for note in data.notes)
        if study.strays:
            yield shots.StrayShots(study.strays)
        if not study.fit(0.0):
            yield shots.NoOverlap()
        elif not self.fit:
            yield shots.NoRobustEstimate(self.settings.beta, serious=False)
        for factor in self.design.factors:
            yield from (shots.OneResultOnly(factor.name, level) for level in factor.unfitted)
        if study.has_steps_on_other_scale:
            yield shots.StepsOnOtherScale()
        if self.settings.excluded:
            yield found.Excluded(data, self.settings.excluded, serious=False)

    def _about_the_model(self) -> Iterator[Finding]:
        rule, checks, settings = self.study.rule, self.study.checks, self.settings
        for assumption in filter(rule.gives_up, rule.assumptions):
            other, pvalue = assumption.alternative, assumption.pvalue or 0.0
            remedies = (take_factor(other.worst_of),) if other.worst_of else ()
            if assumption.bound(self.level_on(ALL_FIRE, settings.use), settings.confidence, ALL_FIRE) is None:
                yield AssumptionContradicted(other, pvalue, "no_bound", remedies=remedies)
            else:
                yield AssumptionContradicted(other, pvalue, "sets_claim", remedies=remedies)
        if checks and checks.goodness and checks.fits_badly and not self.study.strays:
            yield found.PoorFit(checks.goodness.pvalue)
        for finding in use_findings(self.design, None, Mission(settings.use, None, settings.confidence, True), []):
            # A threshold test is not built to be extrapolated, and takes no known effect of a stress.
            yield type(finding)(**(vars(finding) | {"serious": True, "remedies": ()}))
        if constant := [name for name in self.shots.stress_names if name not in self.design.data.stress_names]:
            yield found.ConstantStress(constant, serious=False)


def analyse_thresholds(data: OneShotData, settings: Settings) -> ThresholdAnalysis:
    """Raises `NoEstimateError` for shots that give no bounds."""
    return ThresholdAnalysis(ThresholdStudy.of(data, settings), settings)


def _require_question(settings: Settings, design: Design) -> None:
    if settings.confidence <= 0.5:
        raise InputError("A confidence of 50% gives no bound. Give a higher one, such as 95%.")
    if settings.required is not None and not 0.5 < settings.required <= _HIGHEST_RELIABILITY:
        raise InputError(
            f"The reliability is {settings.required:.12g}; for all-fire and no-fire levels it must be above 0.5 and at "
            f"most {_HIGHEST_RELIABILITY:.8f}. The usual one is {THRESHOLD_RELIABILITY}."
        )
    stated = {
        "required all-fire level": settings.all_fire,
        "required no-fire level": settings.no_fire,
        "level for the chance of firing": settings.stimulus,
    }
    for name, level in stated.items():
        if level is not None and not (design.axis.origin < level and abs(level) <= MAX_MAGNITUDE):
            raise InputError(f"The {name} is {level:g}. Give an ordinary number, which on a log scale must be positive.")
    if settings.all_fire is not None and settings.no_fire is not None and settings.all_fire <= settings.no_fire:
        raise InputError(
            f"The required all-fire level, {settings.all_fire:g}, is not above the required no-fire level, "
            f"{settings.no_fire:g}. No device can meet both; check whether they are swapped."
        )
    if varying := [name for name, value in settings.use.items() if isinstance(value, StressProfile)]:
        raise InputError(f"A threshold holds at one condition. Give one value for {quoted(varying)}, not a profile.")
    if missing := [stress.name for stress in design.stresses if stress.name not in settings.use]:
        raise InputError(f"The levels hold at one condition. Give a value for {quoted(missing)} (--use COLUMN=VALUE).")
    design.at({**settings.use, **{term.name: term.levels[0] for term in design.factors}})
