"""Does the answer hang on one group? Exact refits without each group in turn."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, Ints, lazy
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.inference.influence import groups_worth_refitting, leave_one_out
from oneshot_core.inference.intervals import bounds
from oneshot_core.inference.quantities import Quantity
from oneshot_core.inference.targets import Target
from oneshot_core.table.data import OneShotData


class WithoutEach(NamedTuple):
    """A lower bound without each of some `groups` of `data` in turn; NaN where that leaves none."""

    data: OneShotData
    groups: Ints
    lows: Floats


@dataclass(frozen=True, eq=False)
class LeftOut:
    """A quantity with all the groups, and without each of `groups` (NaN where that leaves no estimate)."""

    beta: float
    groups: Ints
    whole: float
    refits: Estimates
    target: Target
    one_sided_confidence: float

    @lazy
    def values(self) -> Floats:
        return self.refits.values(self.target.value)

    @lazy
    def lows(self) -> Floats:
        """The profile lower bound without each group."""
        found = self.refits.only_found()
        return self.refits.placed(bounds(found, self.target, "profile", self.one_sided_confidence, one_sided=True)[0])

    @property
    def bounds(self) -> WithoutEach:
        return WithoutEach(self.refits.design.data, self.groups, self.lows)

    @property
    def changes(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return self.values - self.whole


def without_each(fit: Fit, quantity: Quantity, confidence: float, judged_by: Fit | None = None) -> LeftOut:
    """For every group of a small table; of a large one, for those that most sway this fit, or the one `judged_by`."""
    target = quantity.target(fit.design)
    groups = groups_worth_refitting(judged_by or fit, target)

    def refit() -> LeftOut:
        refits = leave_one_out(fit, groups)
        return LeftOut(fit.beta, groups, quantity.value(fit), refits, target, confidence)

    return fit.memo.get((without_each, quantity, confidence, groups.tobytes()), refit)
