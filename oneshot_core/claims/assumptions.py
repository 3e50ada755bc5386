"""What a claim takes from engineering, and whether the data contradict it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import special

from oneshot_core.basics import varies
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.candidates import Variant, other_relations, shape_may_vary
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import DUDS

_CONTRADICTED = 0.01
# Deviances this close belong to models that the table cannot tell apart, as with two levels of a stress.
_SAME_DEVIANCE = 1e-3


class Judgement(StrEnum):
    CONTRADICTED = "contradicted"
    SUPPORTED = "supported"
    NOT_CONTRADICTED = "not_contradicted"
    CANNOT_TELL = "cannot_tell"


@dataclass(frozen=True, eq=False)
class Assumption:
    """An assumption, known by its `alternative`. `pvalue` is that of the test behind the `judgement`.

    The data can also support an assumption, by contradicting the alternative. One that `has_no_other` claim is all that
    lets the table give one.
    """

    alternative: Variant
    judgement: Judgement
    pvalue: float | None = None
    has_no_other: bool = False


def alternatives(design: Design) -> Iterator[Variant]:
    """One for each assumption of a model."""
    yield from other_relations(design)
    if not design.distribution.has_shape:
        yield Variant("weibull", constant_shape=True)
    elif shape_may_vary(design):
        yield Variant(constant_shape=not design.model.constant_shape)
    yield from (Variant(freed=known) for known in design.knowledge)
    yield from (Variant(apart=factor.name) for factor in design.factors if len(factor.all_levels) > 1)


def judged(alternative: Variant, ours: Basis, theirs: Basis) -> Assumption:
    """By how far the alternative lowers the best model's deviance, over the winner's mean φ, against χ² at 1%."""
    if len(theirs.design.stresses) < len(ours.design.stresses):
        # Only the known value let a stress that never varies count.
        return Assumption(alternative, Judgement.CANNOT_TELL, has_no_other=True)
    counterpart = alternative.distribution or ours.best
    if counterpart not in theirs.deviances or not theirs.design.data.failures.any():
        return Assumption(alternative, Judgement.CANNOT_TELL)
    gain = ours.deviances[ours.best] - theirs.deviances[counterpart]
    if theirs.design.data.failures.sum() > ours.design.data.failures.sum():
        # The failures at time zero are impossible without duds.
        gain = np.inf
    ours_size, theirs_size = (
        (each.weighing.size + each.design.model.estimates_duds) * max(len(each.levels), 1) for each in (ours, theirs)
    )
    winner = theirs if gain > 0 else ours
    # A cohort's shape shows in its own inspections, which all share its shift.
    is_within_cohorts = alternative.constant_shape is not None and winner.design.shape_varies and winner.table.readouts
    dispersion = float(
        (winner.weighing.shape_dispersion if is_within_cohorts else winner.weighing.mean_dispersion).mean()
    )
    pvalue = float(special.chdtrc(max(abs(theirs_size - ours_size), 1), abs(gain) / dispersion))
    freed = alternative.freed
    # A single inspection time says nothing about a shape.
    has_one_time = alternative.constant_shape is not None and not varies(ours.design.aged.time)
    if pvalue < _CONTRADICTED:
        return Assumption(alternative, Judgement.CONTRADICTED if gain > 0 else Judgement.SUPPORTED, pvalue)
    # An estimate of no duds, or one within the range, ties with the assumption and bears it out.
    is_borne_out = freed and (freed.is_range or freed.parameter.part == DUDS)
    if not is_borne_out and (alternative.relation or abs(gain) < _SAME_DEVIANCE or has_one_time):
        return Assumption(alternative, Judgement.CANNOT_TELL)
    return Assumption(alternative, Judgement.NOT_CONTRADICTED, pvalue)
