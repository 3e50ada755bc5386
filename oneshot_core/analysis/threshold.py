"""The results of a threshold test: the life model along a stimulus, with "fired" for "failed"."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import MAX_MAGNITUDE, InputError, OneShotError, lazy, require_choice
from oneshot_core.claims.assumptions import Assumption
from oneshot_core.claims.claim import AssumptionContradicted, LotsStandOut, contradicted_findings
from oneshot_core.claims.claimant import Claimant
from oneshot_core.claims.thresholds import Asked, FiringChance, FiringLevel, claimed, likelihood_bound
from oneshot_core.claims.weighing import LOWER, UPPER
from oneshot_core.diagnostics import threshold_checks as checked
from oneshot_core.diagnostics.checks import Checks, check_model
from oneshot_core.diagnostics.findings import Excluded, Finding
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.inference.dixon_mood import DixonMood, dixon_mood
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.own_bounds import unfitted_causes
from oneshot_core.inference.quantities import BLife, Shape
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import THRESHOLD_DISTRIBUTIONS
from oneshot_core.model.specification import Model
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile

Kind = Literal["all-fire", "no-fire"]
_HIGHEST_RELIABILITY = 1 - 1e-9


@dataclass(frozen=True)
class Answer:
    """The chosen model's `estimate` and one-sided `bound`, and the `claim`, at the condition where that is worst.

    A claim that the shots refute is `withdrawn`, and then lies at the end of its range. `lot` is the column
    and the label of a pooled lot that stands out, if the claim is for one.
    """

    asked: Asked
    estimate: float | None
    bound: float
    claim: float
    use: Condition
    withdrawn: checked.ShotsContradict | None
    lot: tuple[str, str] | None


@dataclass(frozen=True)
class LevelAnswer(Answer):
    """A level at or below `floor` is none: no stimulus is that low. The shots alone may refute the model's bound."""

    kind: Kind
    required: float | None
    floor: float
    is_bound_refuted: bool

    def shows(self, level: float) -> bool:
        return self.floor < level < math.inf

    @property
    def margin(self) -> float | None:
        """How far the claim lies on the safe side of what is required."""
        if self.required is None or not self.shows(self.claim):
            return None
        return self.asked.side * (self.required - self.claim)

    @property
    def met(self) -> bool | None:
        return None if self.required is None else self.margin is not None and self.margin >= 0


class Series(NamedTuple):
    condition: Condition
    shots: OneShotData
    figures: DixonMood


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdStudy:
    """All that does not depend on β or on the question. `data` is the whole table, with the excluded shots."""

    data: OneShotData
    claimant: Claimant
    design: Design

    @lazy
    def likelihood(self) -> Fit | None:
        return likelihood_fit(self.design.source, self.design.model)

    @lazy
    def checks(self) -> Checks | None:
        return check_model(self.likelihood.design, self.likelihood) if self.likelihood else None


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdAnalysis:
    """Everything that the front ends show of a threshold test. Each result is computed when first asked for."""

    study: ThresholdStudy
    settings: Settings

    def __post_init__(self) -> None:
        settings, axis = self.settings, self.data.axis
        if settings.required is None or not 0.5 < settings.required <= _HIGHEST_RELIABILITY:
            raise InputError("The reliability of the two levels must lie between 0.5 and 1, such as 0.999 (--require).")
        for level in (settings.all_fire, settings.no_fire, settings.stimulus):
            if level is not None and not (axis.origin < level and abs(level) <= MAX_MAGNITUDE):
                raise InputError(f"{level:g} is not a usable level. Enter a number, which on a log scale is positive.")
        if settings.all_fire is not None and settings.no_fire is not None and settings.all_fire <= settings.no_fire:
            raise InputError(
                f"The required all-fire level, {settings.all_fire:g}, is not above the required no-fire level, "
                f"{settings.no_fire:g}. No device can meet both; check whether they are swapped."
            )
        if settings.confidence <= 0.5:
            raise InputError("A confidence of 50% gives no bound. Give a higher one, such as 95% (--level).")

    @property
    def data(self) -> OneShotData:
        return self.study.data

    @property
    def design(self) -> Design:
        return self.study.design

    @property
    def claimant(self) -> Claimant:
        return self.study.claimant

    @property
    def reliability(self) -> float:
        assert self.settings.required is not None
        return self.settings.required

    @property
    def two_sided_confidence(self) -> float:
        """That of the interval whose ends are the one-sided bounds."""
        return round(2 * self.settings.confidence - 1, 14)

    @lazy
    def use(self) -> Condition:
        """What the user named, with each level as the table spells it. The rest is taken at its worst."""
        source, use = self.design.source, dict(self.settings.use)
        for name, value in use.items():
            require_choice("stress or factor", name, (*source.stress_names, *source.factor_names))
            if isinstance(value, StressProfile):
                raise InputError("A threshold holds at one condition, not over a profile. Give one value (--use).")
        use |= {term.name: term.level_called(use.get(term.name)) for term in self.claimant.design.factors}
        return {name: value for name, value in use.items() if value is not None}

    @lazy
    def fit(self) -> Fit | None:
        likelihood, beta = self.study.likelihood, self.settings.beta
        return try_fit(likelihood.design, beta) if likelihood and beta else likelihood

    def fit_at(self, use: Condition) -> Fit | None:
        return None if unfitted_causes(self.design, use) else self.fit

    def answer(self, asked: Asked, use: Condition) -> Answer:
        """With no estimate, the model's bound is that of its likelihood ratio."""
        claimant, confidence = self.claimant, self.settings.confidence
        claim = claimed(claimant, asked, use, confidence)
        at = {term.name: claim.quantity.use[term.name] for term in claimant.design.terms}
        withdrawn = checked.contradiction(claimant.source, use, asked.promise(claim.value), confidence)
        withdrawn = withdrawn or checked.contradiction(claimant.source, at, asked.promise(claim.value), confidence)
        value = asked.no_bound(self.data) if withdrawn else claim.value
        if fit := self.fit_at(at):
            interval = confidence_interval(fit, asked.quantity(at), "profile", self.two_sided_confidence)
            return Answer(asked, *asked.estimate_and_bound(interval), value, at, withdrawn, claim.lot)
        bound = likelihood_bound(claimant, self.design.model.distribution, asked, at, confidence)
        return Answer(asked, None, bound, value, at, withdrawn, claim.lot)

    def levels_at(self, use: Condition) -> tuple[LevelAnswer, LevelAnswer]:
        """The all-fire level and the no-fire level."""
        settings, floor = self.settings, 0.0 if self.data.time.min() >= 0 else -math.inf

        def level(kind: Kind, asked: FiringLevel, required: float | None) -> LevelAnswer:
            found = self.answer(asked, use)
            against = checked.contradiction(
                self.claimant.source, found.use, asked.promise(found.bound), settings.confidence
            )
            return LevelAnswer(**vars(found), kind=kind, required=required, floor=floor, is_bound_refuted=bool(against))

        return (
            level("all-fire", FiringLevel(self.reliability, UPPER), settings.all_fire),
            level("no-fire", FiringLevel(1 - self.reliability, LOWER), settings.no_fire),
        )

    @lazy
    def levels(self) -> tuple[LevelAnswer, LevelAnswer]:
        return self.levels_at(self.use)

    @property
    def claimed_conditions(self) -> list[Condition]:
        """Where the two claims are worst, which may be at one condition."""
        upper, lower = (each.use for each in self.levels)
        return [upper] if upper == lower else [upper, lower]

    @lazy
    def chances(self) -> tuple[Answer, ...]:
        """At the stated level, if there is one: with the lower bound, and with the upper."""
        if (stimulus := self.settings.stimulus) is None:
            return ()
        return tuple(self.answer(FiringChance(stimulus, side), self.use) for side in (LOWER, UPPER))

    @property
    def centre_use(self) -> Condition:
        """Where the median is quoted: at the all-fire level's condition."""
        return self.levels[0].use

    def median_at(self, use: Condition) -> float | None:
        return BLife(50, use).value(fit) if (fit := self.fit_at(use)) else None

    @property
    def median(self) -> float | None:
        return self.median_at(self.centre_use)

    @property
    def sigma(self) -> float | None:
        """On the axis's scale. It is the same at every condition."""
        return Shape(self.design.data.condition(0)).value(self.fit) if self.fit else None

    @property
    def met(self) -> bool | None:
        """Whether every required level is met. None if none is required."""
        verdicts = [each.met for each in self.levels if each.met is not None]
        return all(verdicts) if verdicts else None

    @lazy
    def series(self) -> list[Series]:
        """The Bruceton series among the shots."""
        tested = checked.series_of(checked.parted(self.claimant.source))
        found = ((at, each, dixon_mood(each, self.reliability)) for at, each in tested)
        return [Series(at, shots, figures) for at, shots, figures in found if figures]

    @lazy
    def findings(self) -> list[Finding]:
        """The serious come first."""
        return sorted(self._findings(), key=lambda finding: not finding.serious)

    @property
    def provisos(self) -> list[Finding]:
        """The findings that could overturn a requirement that is met."""
        return [each for each in self.findings if each.serious and _bears_on_the_claim(each)]

    def _findings(self) -> Iterator[Finding]:
        study, source = self.study, self.design.source
        yield from (each.withdrawn for each in (*self.levels, *self.chances) if each.withdrawn)
        if self.fit is None:
            yield checked.why_no_estimate(self.claimant.design, self.settings.beta, study.likelihood is not None)
        bounds = [claimed(self.claimant, each.asked, self.use, self.settings.confidence) for each in self.levels]
        yield from contradicted_findings(self.claimant, bounds, self._has_bound_without)
        yield from checked.use_findings(source, self.use)
        if unnamed := [term.name for term in self.claimant.design.terms if term.name not in self.use]:
            yield checked.AtTheWorst(unnamed, serious=False)
        yield from checked.shot_findings(self.design, self.fit, study.checks)
        for level in (each for each in self.levels if not (each.shows(each.claim) or each.withdrawn)):
            yield checked.NoLevelShown(level.kind, bool(np.isinf(level.claim) or source.axis.is_log))
        if self.settings.excluded:
            yield Excluded(self.data, self.settings.excluded, serious=False)

    def _has_bound_without(self, assumption: Assumption) -> bool:
        other = self.claimant.instead(assumption.alternative)
        try:
            claimed(other, self.levels[0].asked, self.use, self.settings.confidence)
        except OneShotError:
            return False
        return True


def open_threshold_study(data: OneShotData, settings: Settings) -> ThresholdStudy:
    """Raises `NoEstimateError` for shots that give no bound on either level."""
    if not data.axis.is_stimulus:
        raise InputError(
            "These data have a time and no stimulus, so they are not a threshold test. Give a column the role of "
            "stimulus (--column stimulus=COLUMN). In Python, read them with ReadOptions(threshold=True), or use "
            "OneShotData.from_shots."
        )
    require_choice("distribution", settings.model.distribution, list(THRESHOLD_DISTRIBUTIONS.values()))
    source, normal = (
        without_lines(data, settings.excluded),
        Model(constant_shape=True, relations=settings.model.relations),
    )
    checked.require_thresholds(source, settings.confidence)
    claimant = Claimant(source, normal, frozenset(dict(settings.set_aside)))
    checked.require_distinct_effects(claimant.design)
    return ThresholdStudy(
        data, claimant, build_design(source, replace(normal, distribution=settings.model.distribution))
    )


def analyse_thresholds(data: OneShotData, settings: Settings) -> ThresholdAnalysis:
    return ThresholdAnalysis(open_threshold_study(data, settings), settings)


def likelihood_fit(source: OneShotData, model: Model) -> Fit | None:
    design = estimable_design(source, model)
    return try_fit(design, 0.0) if design else None


def _bears_on_the_claim(finding: Finding) -> bool:
    if isinstance(finding, checked.NoLevelShown):
        return False
    if isinstance(finding, AssumptionContradicted):
        return finding.effect == "no_bound"
    return not (
        isinstance(finding, checked.RivalFit | LotsStandOut)
        or (isinstance(finding, checked.NoMinimum) and finding.beta)
    )
