"""The weighed rule on a threshold test: a claim on either side, and how it hangs on single shots."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats, Ints
from oneshot_core.claims.assumptions import Assumption
from oneshot_core.claims.bases import Basis, Claimable, bounds_from
from oneshot_core.claims.candidates import Variant
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.claims.weighing import Weighing
from oneshot_core.diagnostics.checks import FALSE_ALARMS
from oneshot_core.diagnostics.shots import ClaimWithdrawn, contradicting_shots
from oneshot_core.inference.quantities import BLife
from oneshot_core.table.categories import WORST, label_key
from oneshot_core.table.data import Condition

# The side of a bound that says that devices fire, and of one that says that they do not.
ALL_FIRE, NO_FIRE = 1, -1
_MOST_LEFT_OUT, _FEWEST_LEFT_OUT, _LEAVE_OUT_BUDGET = 120, 3, 20_000


class SideClaim(NamedTuple):
    """A `bound` on a level, or on the share that does not fire. It is at the end of its range if there is none.

    `use` names the levels for which it holds. It may be `set_by` the alternative to a contradicted assumption, or be
    `withdrawn` because the shots themselves refute it.
    """

    bound: float
    use: Condition
    set_by: Assumption | None = None
    withdrawn: ClaimWithdrawn | None = None


def claim_on_side(rule: WeighedRule, quantity: Claimable, side: int, confidence: float) -> SideClaim:
    """The most cautious of the weighed bound and those under the alternatives to contradicted assumptions."""
    assert rule.basis is not None
    found, set_by = rule.basis.bound(quantity, confidence, side), None
    for assumption in filter(rule.gives_up, rule.assumptions):
        other = assumption.bound(quantity, confidence, side)
        if other and side * other.low > side * found.low:
            found, set_by = other, assumption
    if isinstance(quantity, BLife):
        level, unfired, nothing = found.low, 1 - quantity.percent / 100, (rule.source.axis.origin, np.inf)
    else:
        level, unfired, nothing = quantity.time, found.low, (0.0, 1.0)
    # A claim for the worst level holds for all, so the shots of any may refute it.
    named = {name: found.quantity.use[name] for name, asked in quantity.use.items() if label_key(str(asked)) != WORST}
    most_wrong = unfired if side == ALL_FIRE else 1 - unfired
    if beyond := contradicting_shots(rule.source, named, level, side, most_wrong, confidence):
        return SideClaim(nothing[side == ALL_FIRE], found.quantity.use, set_by, ClaimWithdrawn(side, level, beyond))
    return SideClaim(found.low, found.quantity.use, set_by)


def likelihood_ratio_basis(basis: Basis, distribution: str) -> Basis:
    """One model with no allowance. Its bounds are that model's own, and need no estimate."""
    alone = basis.alone(Variant(distribution))
    return replace(alone, weighing=replace(alone.weighing, has_allowance=False))


def least_expected(weighing: Weighing) -> Ints:
    """Every group of a usual test; of a very large one, those that the best model expects least."""
    data, hazards = weighing.design.data, weighing.best_hazards[:, 0]
    count = int(np.clip(_LEAVE_OUT_BUDGET // len(data), _FEWEST_LEFT_OUT, _MOST_LEFT_OUT))
    fired = np.clip(-np.expm1(-hazards), 1e-15, 1 - 1e-15)
    surprise = data.devices * (data.fractions - fired) ** 2 / (fired * (1 - fired))
    return np.sort(np.argsort(-surprise, kind="stable")[:count])


def without_each_of(weighing: Weighing, groups: Ints) -> Weighing:
    design = weighing.design
    return Weighing.of(design, weighing.models, design.counts * (np.arange(len(design.data))[:, None] != groups))


def stray_groups(weighing: Weighing) -> Ints:
    """Those that one model cannot be bent to admit, allowing for the number of groups (Bonferroni).

    Least deviances need no estimate, and leaving out a stray often leaves no overlap.
    """
    groups = least_expected(weighing)
    gains = np.maximum(weighing.deviances[0] - without_each_of(weighing, groups).deviances[0], 0)
    return np.asarray(groups[special.chdtrc(1, gains) < FALSE_ALARMS / len(weighing.design.data)])


def bounds_without_each(
    weighing: Weighing, groups: Ints, quantity: Claimable, side: int, confidence: float
) -> Floats:
    return np.asarray(bounds_from(without_each_of(weighing, groups), quantity, [quantity.use], confidence, side)[0])
