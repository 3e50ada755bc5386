"""Confidence intervals by every method, for one fit or a batch."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oneshot_core.basics import Floats, InputError, require_choice
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.estimation.objective import cost_of
from oneshot_core.inference.bootstrap import DEFAULT_RUNS, is_affordable, require_runs, resample
from oneshot_core.inference.calibrated import calibrated_bounds, calibration_runs
from oneshot_core.inference.profile import profile_bounds
from oneshot_core.inference.quantities import Quantity
from oneshot_core.inference.targets import ReliabilityTarget, Target
from oneshot_core.model.design import Design

# A lower bound with less than even odds lies above the estimate, and looks like good news.
LOWEST_ONE_SIDED_CONFIDENCE = 0.5
SIMULATED_METHODS = ("calibrated", "bootstrap")
SMALLEST_CALIBRATED_TAIL = 4e-4
_CALIBRATION_BUDGET = 400_000


@dataclass(frozen=True)
class Interval:
    """An estimate with its bounds. If none or all of the devices failed, there is a lower bound and no estimate.

    A side with no bound is at the end of the quantity's range: 0 or 1 for reliability, 0 or infinity for a
    life, an infinity for a parameter. `failed_runs` counts bootstrap tables that had no estimate.
    """

    estimate: float | None
    low: float
    high: float
    method: str
    confidence_level: float
    one_sided: bool = False
    failed_runs: int = 0


def require_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"The confidence level is {confidence:g}; it must lie between 0 and 1, such as 0.9.")


def tail_share(confidence: float, one_sided: bool) -> float:
    """The chance left outside each bound."""
    require_confidence(confidence)
    if one_sided and confidence < LOWEST_ONE_SIDED_CONFIDENCE:
        raise InputError(
            f"The confidence level is {confidence:g}, which would put a one-sided bound above the estimate. It must "
            f"be at least {LOWEST_ONE_SIDED_CONFIDENCE:g}: give the confidence, such as 0.95, not the risk α."
        )
    return 1 - confidence if one_sided else (1 - confidence) / 2


def lower_bound_confidence(confidence: float, one_sided: bool) -> float:
    """The confidence in an interval's lower end alone."""
    return confidence if one_sided else (1 + confidence) / 2


def standard_errors(estimates: Estimates, target: Target) -> tuple[Floats, Floats]:
    """The working value and its standard error by the delta method."""
    working, gradient = target.working(estimates.theta)
    variance = np.einsum("ib,ijb,jb->b", gradient, estimates.covariance, gradient)
    return working, np.sqrt(np.maximum(variance, 0))


def bounds(
    estimates: Estimates,
    target: Target,
    method: str,
    confidence: float,
    one_sided: bool = False,
    thorough: bool = True,
) -> tuple[Floats, Floats]:
    """Lower and upper bounds for every member of a batch, by any method that does not simulate."""
    quantile, members = -estimates.design.scatter.quantile(tail_share(confidence, one_sided)), len(estimates)
    roots = np.repeat([-quantile] if one_sided else [-quantile, quantile], members)
    sides = np.arange(len(roots)) % max(members, 1)
    with np.errstate(all="ignore"):
        if method == "profile":
            found = target.natural(profile_bounds(estimates.take(sides), target.take(sides), roots, thorough))
        else:
            found = _by_standard_error(
                estimates, target, method, roots.reshape(-1, max(members, 1))[:, :members]
            ).ravel()
        finite = np.isfinite(target.value(estimates.theta))[sides]
    found = _within_range(target, np.where(finite, found, np.nan), roots)
    return found[:members], np.full(members, target.highest) if one_sided else found[members:]


def confidence_interval(
    fit: Fit,
    quantity: Quantity,
    method: str | None = None,
    confidence: float = 0.9,
    one_sided: bool = False,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
) -> Interval:
    """One interval, by the quantity's default method unless another is named. `runs` and `seed` are for simulation."""
    target = quantity.target(fit.design)
    method = target.methods[0] if method is None else method
    require_choice("interval method", method, target.methods)
    key = (quantity, method, confidence, one_sided, (runs, seed) if method in SIMULATED_METHODS else None)
    return fit.memo.get(key, lambda: _interval(fit, target, method, confidence, one_sided, runs, seed))


def _interval(
    fit: Fit, target: Target, method: str, confidence: float, one_sided: bool, runs: int, seed: int
) -> Interval:
    estimate, share = float(target.value(fit.estimates.theta)[0]), tail_share(confidence, one_sided)
    if method == "calibrated":
        low, high = _calibrated(fit, target, share, one_sided, runs, seed)
        return Interval(estimate, low, high, method, confidence, one_sided)
    if method != "bootstrap":
        lows, highs = bounds(fit.estimates, target, method, confidence, one_sided)
        return Interval(estimate, float(lows[0]), float(highs[0]), method, confidence, one_sided)
    resamples = resample(fit, runs, seed)
    if fit.design.scatter.df:
        # The draws take φ as known, so the percentiles move out as Student's t does.
        share = float(special.ndtr(fit.design.scatter.quantile(share)))
    low = resamples.bound(target, share, upper=False)
    high = target.highest if one_sided else resamples.bound(target, 1 - share, upper=True)
    return Interval(estimate, low, high, method, confidence, one_sided, resamples.failed)


def _calibrated(fit: Fit, target: Target, tail: float, one_sided: bool, runs: int, seed: int) -> tuple[float, float]:
    require_runs(runs, seed)
    if tail < SMALLEST_CALIBRATED_TAIL:
        raise InputError("The confidence level is too high for a calibrated bound. Use the profile method.")
    found, sides = np.full(2, np.nan), [-1] if one_sided else [-1, 1]
    if np.isfinite(target.value(fit.estimates.theta)[0]):
        working = calibrated_bounds(fit.estimates, target, tail, sides, calibration_runs(fit.design, tail, runs), seed)
        with np.errstate(all="ignore"):
            found[: len(sides)] = target.natural(working)
    low, high = _within_range(target, found, np.array([-1.0, 1.0])).tolist()
    return low, high


def _within_range(target: Target, found: Floats, sides: Floats) -> Floats:
    """Bounds cut to the target's range. NaN stands for no bound, and becomes the low end where `sides` is negative."""
    ends = np.where(sides < 0, target.lowest, target.highest)
    return np.where(np.isnan(found), ends, np.clip(found, target.lowest, target.highest))


def can_calibrate(design: Design, tail: float) -> bool:
    """Whether a calibrated bound takes a few seconds at most."""
    return (
        tail >= SMALLEST_CALIBRATED_TAIL
        and cost_of(design) * calibration_runs(design, tail, 0) <= _CALIBRATION_BUDGET
        and is_affordable(design)
    )


def _by_standard_error(estimates: Estimates, target: Target, method: str, roots: Floats) -> Floats:
    working, se = standard_errors(estimates, target)
    # A standard error of 0 from holding the duds at none is no proof that there are none.
    is_held = (se == 0) & estimates.design.model.estimates_duds & (target.working(estimates.theta)[1][-1] != 0)
    shift = np.where(is_held, np.nan, roots * se)
    if method == "asymptotic":
        return target.natural(working) + shift * target.natural_slope(working)
    if not isinstance(target, ReliabilityTarget):
        return target.natural(working + shift)
    # From the hazard, which stays exact when reliability rounds to 0 or 1.
    (hazard, failed, survived, log_failed, _), log_slope = target.chances(working)
    shift *= log_slope * hazard
    if method == "logit":
        return np.asarray(special.expit(-hazard - log_failed + shift / failed))
    root = np.sqrt(failed * (1 + survived))
    return np.asarray(1 / np.cosh(np.maximum(np.log1p(root) + hazard - shift / root, 0)))
