"""Lower bounds under any fit of one table, each worked out once."""

from collections.abc import Hashable
from typing import NamedTuple

from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.quantities import Quantity, at_use, use_of

_MOST_KEPT = 400


class Bound(NamedTuple):
    """`quantity` names every level. There is no estimate for a level in which none or all failed."""

    quantity: Quantity
    estimate: float | None
    low: float


class Bounds:
    """The rivals do not depend on β, so their bounds outlast a move of the slider."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Bound] = {}

    def profile(self, fit: Fit, quantity: Quantity, level: float) -> Bound:
        """At the worst level of any factor that the quantity does not name."""
        key = (fit, quantity, level)
        if key not in self._kept:
            levels = Levels(fit)
            settled = at_use(quantity, levels.settled(quantity, level, one_sided=True)[0])
            estimate = settled.value(fit) if isinstance(levels.basis(use_of(settled)), Fit) else None
            self._keep(key, Bound(settled, estimate, levels.lower_bound(settled, level, one_sided=True)))
        return self._kept[key]

    def calibrated(self, fit: Fit, quantity: Quantity, level: float, runs: int, seed: int) -> Bound:
        key = (fit, quantity, level, runs, seed)
        if key not in self._kept:
            interval = confidence_interval(fit, quantity, "calibrated", level, True, runs=runs, seed=seed)
            self._keep(key, Bound(quantity, interval.estimate, interval.low))
        return self._kept[key]

    def _keep(self, key: Hashable, bound: Bound) -> None:
        if len(self._kept) >= _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        self._kept[key] = bound
