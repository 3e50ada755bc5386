"""Lower bounds under any fit of one table, each worked out once."""

from typing import NamedTuple

import numpy as np

from oneshot_core.basics.memo import Memo
from oneshot_core.diagnostics.left_out import LeftOut, without_each
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.influence import groups_worth_refitting
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.profile import profile_roots
from oneshot_core.inference.quantities import Quantity, Reliability, at_use, use_of

_HIGHEST_CONFIDENCE = 1 - 1e-9


class Bound(NamedTuple):
    """`quantity` names every level. There is no estimate for a level in which none or all failed."""

    quantity: Quantity
    estimate: float | None
    low: float


class Bounds:
    """The rivals do not depend on β, so their bounds outlast a move of the slider."""

    def __init__(self) -> None:
        self._memo = Memo()

    def profile(self, fit: Fit, quantity: Quantity, confidence: float) -> Bound:
        """At the worst level of any factor that the quantity does not name."""
        return self._memo.call(_profile, fit, quantity, confidence)

    def calibrated(self, fit: Fit, quantity: Quantity, confidence: float, runs: int, seed: int) -> Bound:
        return self._memo.call(_calibrated, fit, quantity, confidence, runs, seed)

    def left_out(self, fit: Fit, bound: Bound, confidence: float, is_calibrated: bool) -> LeftOut:
        """Without each group in turn. A calibrated bound on reliability passes its correction on to the refits."""
        return self._memo.call(_left_out, fit, bound, confidence, is_calibrated)


def _profile(fit: Fit, quantity: Quantity, confidence: float) -> Bound:
    levels = Levels(fit)
    settled = at_use(quantity, levels.settled(quantity, confidence, one_sided=True)[0])
    estimate = settled.value(fit) if isinstance(levels.basis(use_of(settled)), Fit) else None
    return Bound(settled, estimate, levels.lower_bound(settled, confidence, one_sided=True))


def _calibrated(fit: Fit, quantity: Quantity, confidence: float, runs: int, seed: int) -> Bound:
    interval = confidence_interval(fit, quantity, "calibrated", confidence, True, runs=runs, seed=seed)
    return Bound(quantity, interval.estimate, interval.low)


def _left_out(fit: Fit, bound: Bound, confidence: float, is_calibrated: bool) -> LeftOut:
    quantity = bound.quantity
    if is_calibrated and isinstance(quantity, Reliability) and bound.low > 0:
        # The confidence at which the profile reaches the calibrated bound.
        target = quantity.target(fit.design)
        root = -profile_roots(fit.estimates, target, target.working_for(np.array([bound.low])))[0]
        confidence = max(confidence, min(float(fit.design.scatter.cdf(root)), _HIGHEST_CONFIDENCE))
    return without_each(fit, quantity, groups_worth_refitting(fit, quantity.target(fit.design)), confidence)
