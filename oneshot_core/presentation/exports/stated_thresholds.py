"""A threshold test's results as plain values, for the API and the JSON. Add fields, but never rename or remove."""

from dataclasses import dataclass
from typing import Any

from oneshot_core.analysis.threshold import Answer, LevelAnswer, ThresholdAnalysis
from oneshot_core.analysis.threshold_views import effects
from oneshot_core.model.distributions import THRESHOLD_NAMES
from oneshot_core.presentation.assumption_words import assumption_text
from oneshot_core.presentation.cautions import Caution
from oneshot_core.presentation.document import Findings


@dataclass(frozen=True)
class StatedBound:
    """The chosen model's `estimate` and one-sided `bound`, and the `claim`, at the condition `use`."""

    estimate: float | None
    bound: float
    claim: float
    use: dict[str, Any]


@dataclass(frozen=True)
class StatedLevel(StatedBound):
    """`is_shown` is False if the claim is unbounded, or at or below zero. `margin` and `met` are on the claim.

    `is_bound_contradicted` says that the shots alone refute the model's own bound.
    """

    is_shown: bool
    required: float | None
    margin: float | None
    met: bool | None
    is_bound_contradicted: bool


@dataclass(frozen=True)
class StatedChance:
    """The chance of firing at a stimulus."""

    stimulus: float
    at_least: StatedBound
    at_most: StatedBound


@dataclass(frozen=True)
class StatedShift:
    """From `start` to `end` of a column: a difference, or on a log scale a ratio, with its two-sided interval."""

    column: str
    start: str | float
    end: str | float
    estimate: float | None
    low: float | None
    high: float | None
    pvalue: float


@dataclass(frozen=True)
class StatedSeries:
    """Dixon and Mood's figures for one Bruceton series. `spread` is their (NB − A²)/N²."""

    use: dict[str, Any]
    shots: int
    step: float
    median: float
    sigma: float
    spread: float
    all_fire: float
    no_fire: float
    is_valid: bool


@dataclass(frozen=True)
class StatedAssumption:
    text: str
    judgement: str
    pvalue: float | None


@dataclass(frozen=True)
class StatedThresholds:
    """What a threshold test shows.

    Attributes
    ----------
    median, sigma : float or None
        None if there is no estimate. The median is at the all-fire level's condition, and on a log scale σ is that of
        the natural log.
    all_fire, no_fire : StatedLevel
    met : bool or None
        Whether every required level is met; None if none is required.
    chance : StatedChance or None
    shifts : tuple of StatedShift
    dixon_mood : tuple of StatedSeries
    """

    shots: int
    fires: int
    scale: str
    distribution: str
    beta: float
    reliability: float
    confidence_level: float
    median: float | None
    sigma: float | None
    all_fire: StatedLevel
    no_fire: StatedLevel
    met: bool | None
    chance: StatedChance | None
    shifts: tuple[StatedShift, ...]
    dixon_mood: tuple[StatedSeries, ...]
    assumptions: tuple[StatedAssumption, ...]
    findings: tuple[Caution, ...]


def stated_thresholds(results: ThresholdAnalysis) -> StatedThresholds:
    settings, source, stimulus = results.settings, results.design.source, results.settings.stimulus
    shifts = (
        StatedShift(
            effect.column,
            start,
            end,
            interval.estimate if interval else None,
            interval.low if interval else None,
            interval.high if interval else None,
            effect.test.pvalue,
        )
        for effect in effects(results)
        for start, end, interval in effect.shifts
    )
    return StatedThresholds(
        shots=int(source.devices.sum()),
        fires=int(source.failures.sum()),
        scale=source.axis.name,
        distribution=THRESHOLD_NAMES[settings.model.distribution],
        beta=settings.beta,
        reliability=results.reliability,
        confidence_level=settings.confidence,
        median=results.median,
        sigma=results.sigma,
        all_fire=_level(results.levels[0]),
        no_fire=_level(results.levels[1]),
        met=results.met,
        chance=None if stimulus is None else StatedChance(stimulus, *map(_bound, results.chances)),
        shifts=tuple(shifts),
        dixon_mood=tuple(
            StatedSeries(dict(use), int(shots.device_count()), *figures, figures.is_valid)
            for use, shots, figures in results.series
        ),
        assumptions=tuple(
            StatedAssumption(assumption_text(results.design, each.alternative), each.judgement.value, each.pvalue)
            for each in results.claimant.assumptions
        ),
        findings=tuple(Findings(results.findings, results.design).cautions),
    )


def _bound(answer: Answer) -> StatedBound:
    return StatedBound(
        answer.estimate, answer.bound, answer.claim, dict(answer.use) | dict([answer.lot] if answer.lot else [])
    )


def _level(level: LevelAnswer) -> StatedLevel:
    return StatedLevel(
        **vars(_bound(level)),
        is_shown=level.shows(level.claim),
        required=level.required,
        margin=level.margin,
        met=level.met,
        is_bound_contradicted=level.is_bound_refuted,
    )
