"""Does the device meet a reliability requirement? The one-sided test that inverts the profile bound."""

from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Floats, InputError
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.inference.intervals import bounds, confidence_interval
from oneshot_core.inference.profile import profile_roots
from oneshot_core.inference.quantities import Reliability
from oneshot_core.inference.targets import ReliabilityTarget


@dataclass(frozen=True)
class RequirementResult:
    """`met` is true when `lower_bound` is at least `required`.

    `statistic` is the signed root of the profile statistic: standard normal if reliability equals the
    requirement, and positive when the estimate is above it. `pvalue` is one-sided. If nothing failed,
    it is exact and there is neither an estimate nor a statistic.
    """

    required: float
    estimate: float | None
    lower_bound: float
    confidence_level: float
    statistic: float | None
    pvalue: float
    met: bool


def require_reliability(required: float) -> None:
    if not 1e-12 <= required <= 1 - 1e-12:
        raise InputError(f"The required reliability is {required:g}; it must lie between 0 and 1, such as 0.95.")


def _signed_roots(
    estimates: Estimates, target: ReliabilityTarget, required: float, confidence: float, lower: Floats
) -> Floats:
    """For each member, given its one-sided `lower` bound."""
    require_reliability(required)
    roots = -profile_roots(estimates, target, target.working_for(np.full(len(estimates), required)))
    # The search for the bound is the finer of the two, so it settles on which side of the quantile the root lies.
    quantile = estimates.design.scatter.quantile(confidence)
    roots = np.where(required >= np.exp(-estimates.design.least_dud_hazard), -np.inf, roots)
    return np.where(lower >= required, np.maximum(roots, quantile), np.minimum(roots, quantile - 1e-9))


def check_requirement(fit: Fit, reliability: Reliability, required: float, confidence: float) -> RequirementResult:
    target = reliability.target(fit.design)
    lower = confidence_interval(fit, reliability, "profile", confidence, one_sided=True).low
    root = float(_signed_roots(fit.estimates, target, required, confidence, np.array([lower]))[0])
    estimate = float(target.value(fit.estimates.theta)[0])
    return RequirementResult(
        required, estimate, lower, confidence, root, float(fit.design.scatter.cdf(-root)), lower >= required
    )


def requirement_pvalues(estimates: Estimates, reliability: Reliability, required: float, confidence: float) -> Floats:
    target = reliability.target(estimates.design)
    lower = bounds(estimates, target, "profile", confidence, one_sided=True)[0]
    return estimates.design.scatter.cdf(-_signed_roots(estimates, target, required, confidence, lower))
