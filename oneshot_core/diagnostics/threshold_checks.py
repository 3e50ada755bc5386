"""What a threshold test cannot show, and reasons to distrust what it does. `presentation/threshold/` words them."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from scipy import special

from oneshot_core.basics import Bools, NoEstimateError, quote, quoted, varies
from oneshot_core.diagnostics.checks import Checks
from oneshot_core.diagnostics.confounding import confounded_factor, is_separated, tied_stresses, trend_with_time
from oneshot_core.diagnostics.findings import ConstantStress, Finding, PoorFit, ReadingNote, UnfittedLevel
from oneshot_core.diagnostics.remedies import BETA_ZERO, leave_out, pool
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.model.design import Design
from oneshot_core.table.axis import LOG_STIMULUS, STIMULUS
from oneshot_core.inference.dixon_mood import bruceton_step
from oneshot_core.table.data import Condition, OneShotData

# The claim's coverage was measured on series of at least this length.
FEWEST_SHOTS = 20
_MOST_SERIES = 50
_EXACTLY_TIED, _BY_CHANCE = 1e-7, 0.05


class NoOverlap(Finding, code="no_overlap", topic="no overlap"):
    """A boundary separates the fires from the other shots."""


class FiresFall(Finding, code="falling", topic="fires that do not rise"):
    """Overall the share that fired does not rise with the stimulus."""


class NoMinimum(Finding, code="no_estimate", topic="the lack of an estimate"):
    beta: float


class RivalFit(Finding, code="unstable", topic="an unstable fit"):
    """Another minimum, or a step, fits about as well at this β."""


class StrayShots(Finding, code="outliers", topic="a stray shot"):
    groups: list[int]


class FewShots(Finding, code="few_shots", topic="few shots"):
    shots: float


class OtherScale(Finding, code="other_scale", topic="the scale"):
    """The shots are a Bruceton series on the `scale` that was not chosen."""

    scale: str


class OutsideTested(Finding, code="extrapolation", topic="extrapolation"):
    stress: str
    asked: float


class NoLevelShown(Finding, code="no_level", topic="a level with no claim"):
    kind: Literal["all-fire", "no-fire"]
    is_unbounded: bool


class ShotsContradict(Finding, code="claim_contradicted", topic="a contradicted claim"):
    """Of the shots at or beyond a claimed level, so many went the `wrong` way."""

    kind: Literal["all-fire", "no-fire"]
    wrong: float
    shots: float


def require_thresholds(data: OneShotData, confidence: float) -> None:
    """Refuse a table that cannot place the thresholds. Shots at lower levels vouch for a higher one, and conversely."""
    shots, fires = data.devices.sum(), data.failures.sum()
    if 0 < fires < shots and varies(data.time):
        return
    low, high = (float(end[0]) for end in exact_interval(np.array([fires]), np.array([shots]), 1 - confidence))
    at_least, at_most = f"at least {np.floor(1e4 * low) / 1e4:g}", f"at most {np.ceil(1e4 * high) / 1e4:g}"
    if fires == shots:
        cause, seen, advice = "all_fired", "Every shot fired", "Test at lower levels."
        level, bounds = data.time.max(), at_least
    elif not fires:
        cause, seen, advice = "none_fired", "No shot fired", "Test at higher levels."
        level, bounds = data.time.min(), at_most
    else:
        cause, seen, advice = "one_level", "Every shot was at one level", "Test at other levels too."
        level, bounds = data.time[0], f"{at_least}, and with the same confidence {at_most}"
    together = "Taking all conditions together, with" if data.conditions.size else "With"
    raise NoEstimateError(
        f"{seen}, so the test cannot place the median, σ or either level. {together} {100 * confidence:.10g}% "
        f"confidence the chance of firing at {f'{level:g} {data.time_unit}'.strip()} is {bounds} "
        f"({fires:,.0f} of {shots:,.0f} fired; exact binomial). {advice}",
        cause,
    )


def require_distinct_effects(design: Design) -> None:
    if tied := tied_stresses(design, _EXACTLY_TIED):
        message = f"{quoted(tied)} move together, so their effects cannot be told apart. Leave one out."
        raise NoEstimateError(message, "stresses_together", offers=tuple(map(leave_out, tied)))
    if confounding := confounded_factor(design):
        name, other = confounding.factor.name, confounding.column
        reason = f"changes only with {quote(other)}" if other else "has too many levels for these shots"
        message = f"{quote(name)} {reason}, so its effect cannot be found. Pool it."
        raise NoEstimateError(message, f"factor_{confounding.cause}", offers=(pool(name, False),))


def why_no_estimate(design: Design, beta: float, has_likelihood_fit: bool) -> Finding:
    if has_likelihood_fit:
        return NoMinimum(beta, remedies=(BETA_ZERO,))
    if trend_with_time(design) <= 1e-9:
        return FiresFall()
    return NoOverlap() if is_separated(design, with_time=True) else NoMinimum(0.0)


def shot_findings(design: Design, fit: Fit | None, checks: Checks | None) -> Iterator[Finding]:
    source = design.source
    if checks and len(checks.outliers):
        yield StrayShots(checks.outliers.tolist())
    if checks and checks.goodness and checks.fits_badly:
        yield PoorFit(checks.goodness.pvalue)
    if fit and (fit.rivals or fit.lower_at_edge):
        yield RivalFit(remedies=(BETA_ZERO,) if fit.beta else ())
    if (shots := source.device_count()) < FEWEST_SHOTS:
        yield FewShots(shots)
    for factor in design.factors:
        for level, cause in factor.unfitted.items():
            yield UnfittedLevel(factor.name, level, cause, source.device_count(source.is_at({factor.name: level})))
    yield from (ReadingNote(note, serious=note not in source.quiet_notes) for note in source.notes)
    if constant := [name for name in source.stress_names if name not in design.data.stress_names]:
        yield ConstantStress(constant, serious=False)
    other = STIMULUS if source.axis.is_log else LOG_STIMULUS
    if any(bruceton_step(each, other) and not bruceton_step(each, source.axis) for _, each in series_of(source)):
        yield OtherScale(other.name, serious=False)


def use_findings(source: OneShotData, use: Condition) -> Iterator[Finding]:
    for name in (name for name in source.stress_names if name in use):
        if not source.stress(name).min() <= use[name] <= source.stress(name).max():
            yield OutsideTested(name, use[name])


def contradiction(
    source: OneShotData, use: Condition, kind: Literal["all-fire", "no-fire"], level: float, reliability: float
) -> Iterator[Finding]:
    """Whether more shots beyond a claimed level went wrong than its reliability allows."""
    is_beyond: Bools = (source.time >= level if kind == "all-fire" else source.time <= level) & source.is_at(use)
    for name in (name for name in source.stress_names if name in use):
        is_beyond &= source.stress(name) == use[name]
    shots, fires = source.devices[is_beyond].sum(), source.failures[is_beyond].sum()
    wrong = shots - fires if kind == "all-fire" else fires
    if wrong and special.betainc(wrong, shots - wrong + 1, 1 - reliability) < _BY_CHANCE:
        yield ShotsContradict(kind, wrong, shots)


def series_of(source: OneShotData) -> list[tuple[Condition, OneShotData]]:
    """The shots of each condition, in order. A pooled column parts them if that makes Bruceton series of them."""
    for column in (None, *source.pooled_columns):
        shots = source.split_by(column.name) if column else source
        shots = shots.take(np.argsort(shots.lines, kind="stable"))
        _, first, which = np.unique(shots.conditions, axis=0, return_index=True, return_inverse=True)
        if len(first) <= _MOST_SERIES:
            found = [(shots.condition(k), shots.take(which.ravel() == which.ravel()[k])) for k in np.sort(first)]
            if any(bruceton_step(each, axis) for _, each in found for axis in (STIMULUS, LOG_STIMULUS)):
                return found
    return []
