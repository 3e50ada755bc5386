"""What a threshold test cannot show, and reasons to distrust what it does. `presentation/threshold/` words them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from oneshot_core.basics import NoEstimateError, OneShotError, distinct_rows, quote, quoted, sum_by, varies
from oneshot_core.diagnostics.checks import Checks
from oneshot_core.diagnostics.confounding import confounded_factor, is_separated, tied_stresses, trend_with_time
from oneshot_core.diagnostics.findings import ConstantStress, Finding, PoorFit, ReadingNote, UnfittedLevel
from oneshot_core.diagnostics.remedies import BETA_ZERO, leave_out, pool
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.inference.dixon_mood import bruceton_step
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.table.axis import LOG_STIMULUS, STIMULUS
from oneshot_core.table.categories import MAX_FACTORS, MAX_LEVELS
from oneshot_core.table.data import Condition, OneShotData

# The claim's coverage was measured on series of at least this length.
FEWEST_SHOTS = 20
_MOST_SERIES = 50
_EXACTLY_TIED = 1e-7
# With fewer shots for each label, a column names devices rather than series.
_SHOTS_A_LEVEL = 4


class Promise(NamedTuple):
    """That at least a `share` fires at a `level` and above; or if not `fires`, at most that share at it and below."""

    level: float
    share: float
    fires: bool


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


class AtTheWorst(Finding, code="worst_level", topic="the worst condition"):
    columns: list[str]


class NoLevelShown(Finding, code="no_level", topic="a level with no claim"):
    kind: Literal["all-fire", "no-fire"]
    is_unbounded: bool


class ShotsContradict(Finding, code="claim_contradicted", topic="a contradicted claim"):
    """Of the `shots` that a promise covers, so many went the `wrong` way that it is withdrawn."""

    promise: Promise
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
    if any(
        bruceton_step(each, other) and not bruceton_step(each, source.axis) for _, each in series_of(parted(source))
    ):
        yield OtherScale(other.name, serious=False)


def use_findings(source: OneShotData, use: Condition) -> Iterator[Finding]:
    for name in (name for name in source.stress_names if name in use):
        if not source.stress(name).min() <= use[name] <= source.stress(name).max():
            yield OutsideTested(name, use[name])


def contradiction(source: OneShotData, use: Condition, promise: Promise, confidence: float) -> ShotsContradict | None:
    """Whether the shots at a condition refute a promise, with no model.

    What is promised at a level is promised beyond it too, so the shots beyond each wrong one are judged as well.
    """
    is_covered = (source.time >= promise.level if promise.fires else source.time <= promise.level) & source.is_at(use)
    for name in (name for name in source.stress_names if name in use):
        is_covered &= source.stress(name) == use[name]
    wrong = source.devices - source.failures if promise.fires else source.failures
    inwards = -1 if promise.fires else 1
    levels, rung = np.unique(inwards * source.time[is_covered], return_inverse=True)
    wrongs, shots = (np.cumsum(sum_by(rung, each[is_covered])) for each in (wrong, source.devices))
    if not wrongs.any():
        return None
    shares = exact_interval(wrongs, shots, 1 - confidence)[0]
    if shares[worst := shares.argmax()] <= (1 - promise.share if promise.fires else promise.share):
        return None
    return ShotsContradict(promise._replace(level=inwards * float(levels[worst])), wrongs[worst], shots[worst])


def comparable_columns(source: OneShotData, model: Model) -> Iterator[str]:
    """The pooled columns that could be taken as a factor."""
    for name in _labelling_columns(source):
        try:
            design = build_design(source.split_by(name), model, every_level=True)
        except OneShotError:
            continue
        if not confounded_factor(design):
            yield name


def parted(source: OneShotData) -> OneShotData:
    """The table with a pooled column as a factor, if that shows each of its levels to be a Bruceton series."""

    def shots_in_series(data: OneShotData) -> float:
        found = (each for _, each in series_of(data))
        return sum(
            each.device_count() for each in found if any(bruceton_step(each, axis) for axis in (STIMULUS, LOG_STIMULUS))
        )

    split = map(source.split_by, _labelling_columns(source))
    return max([*filter(shots_in_series, split), source], key=shots_in_series)


def series_of(data: OneShotData) -> list[tuple[Condition, OneShotData]]:
    """The shots of each condition, in the order of the sheet. None at all if the conditions are very many."""
    firsts, which = distinct_rows(np.column_stack([np.zeros(len(data)), data.conditions]))
    shown = np.sort(firsts).tolist() if len(firsts) <= _MOST_SERIES else []
    return [(data.condition(first), data.take(which == which[first])) for first in shown]


def _labelling_columns(source: OneShotData) -> list[str]:
    most = min(MAX_LEVELS, source.device_count() / _SHOTS_A_LEVEL) if len(source.factors) < MAX_FACTORS else 0
    return [column.name for column in source.pooled_columns if 1 < len(column.category.present) <= most]
