"""What a test could have detected."""

from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.inference.profile import profile_bounds
from oneshot_core.inference.quantities import Reliability
from oneshot_core.inference.wald import Hypothesis

USUAL_POWER = 0.8


class PowerCurve(NamedTuple):
    """The chance of a positive verdict at each of some truths; NaN where it cannot be said."""

    truths: Floats
    power: Floats

    @property
    def detectable(self) -> float | None:
        """The first truth at which the power is `USUAL_POWER`."""
        enough = self.truths[self.power >= USUAL_POWER]
        return float(enough[0]) if len(enough) else None


def wald_power(fit: Fit, hypothesis: Hypothesis, alpha: float) -> tuple[list[PowerCurve], str]:
    """Power curves in the most telling unit, which is "parameter", "estimate" or "standard_error".

    One constraint has two, for truths below and above its value. They differ, since precision depends on the truth.
    """
    if hypothesis.df == 1:
        row = hypothesis.matrix[0]
        se = hypothesis.unit * np.sqrt(row @ fit.estimates.covariance[..., 0] @ row)
        sides = ((side, *power_curve(fit, hypothesis, alpha, side)) for side in (-1, 1))
        return [PowerCurve(side * distances * se, power) for side, distances, power in sides], "parameter"
    (distances, power), estimated = power_curve(fit, hypothesis, alpha), np.sqrt(hypothesis.test(fit).statistic)
    if estimated > 0.01:
        return [PowerCurve(distances / estimated, power)], "estimate"
    return [PowerCurve(distances, power)], "standard_error"


def power_curve(fit: Fit, hypothesis: Hypothesis, alpha: float, side: int = 0) -> tuple[Floats, Floats]:
    """Approximate power on the line from the nearest θ that fits the hypothesis through the estimate.

    Returns the distance from the hypothesis, in standard errors at the estimate, and the power there
    (NaN where the design could not estimate such a θ). The estimate itself lies at √W.
    A `side` of −1 or 1 takes the line below or above the value of a single constraint instead.
    """
    covariance, matrix = fit.estimates.covariance[..., 0], hypothesis.matrix
    gap = matrix @ fit.theta - hypothesis.value
    variance = matrix @ covariance @ matrix.T
    gain = covariance @ matrix.T @ np.linalg.inv(variance)
    direction = gap if np.abs(gap).max() > 1e-9 and not side else np.full_like(gap, side or 1)
    direction = direction / np.sqrt(direction @ np.linalg.solve(variance, direction))
    distances = np.linspace(0, 6, 61)
    theta = (fit.theta - gain @ gap)[:, None] + np.outer(gain @ direction, distances)
    same_design = fit.estimates.objective.take(np.zeros(len(distances), np.int64))
    truths = Estimates.at(same_design, theta, np.ones(len(distances), dtype=bool))
    noncentrality = np.minimum(hypothesis.statistics(truths.only_found()), 1e4)
    return distances, truths.placed(fit.design.scatter.power(noncentrality, hypothesis.df, alpha))


def requirement_power(fit: Fit, reliability: Reliability, required: float, confidence: float) -> PowerCurve:
    """True reliabilities, and the rough chance that a test of this precision would show the requirement met.

    The precision is the distance from the estimate to where the profile statistic is 1, on the z scale.
    """
    target = reliability.target(fit.design)
    held, centre = target.working_for(np.array(required)), target.working(fit.estimates.theta)[0][0]
    se = centre - profile_bounds(fit.estimates, target, np.array([-1.0]))[0]
    se = se if se > 0 else np.inf  # Lost to rounding, where z is astronomically large.
    truths = held + np.linspace(0, min(5 * se, target.working_for(np.array(1 - 1e-13)) - held), 61)
    return PowerCurve(
        target.natural(truths), special.ndtr((truths - held) / se - fit.design.scatter.quantile(confidence))
    )
