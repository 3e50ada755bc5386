"""What a weighed claim takes from engineering, and whether the data contradict it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import special

from oneshot_core.basics import OneShotError, lazy, varies
from oneshot_core.claims.bases import Basis, Claimable, Found
from oneshot_core.claims.candidates import Variant, other_relations, shape_may_vary
from oneshot_core.diagnostics.lots import check_pooled_columns
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import DUDS
from oneshot_core.model.specification import Model
from oneshot_core.table.data import OneShotData

_CONTRADICTED, LEVELS_DIFFER = 0.01, 0.05
# Deviances this close belong to models that the table cannot tell apart, as with two levels of a stress.
_SAME_DEVIANCE = 1e-3


class Judgement(StrEnum):
    CONTRADICTED = "contradicted"
    SUPPORTED = "supported"
    NOT_CONTRADICTED = "not_contradicted"
    CANNOT_TELL = "cannot_tell"


@dataclass(frozen=True, eq=False)
class Assumption:
    """An assumption, known by its `alternative`. There is no `basis` if the table gives the alternative no claim.

    `pvalue` is that of the test behind the `judgement`. The data can also support an assumption, by contradicting the
    alternative.
    """

    alternative: Variant
    judgement: Judgement
    pvalue: float | None = None
    basis: Basis | None = None

    def bound(self, quantity: Claimable, confidence: float) -> Found | None:
        """The claim under the alternative. It has none at, say, a use condition of 0 under a power law."""
        try:
            return self.basis.bound(quantity, confidence) if self.basis else None
        except OneShotError:
            return None


def alternatives(design: Design) -> Iterator[Variant]:
    """One for each assumption of a model."""
    yield from other_relations(design)
    if not design.distribution.has_shape:
        yield Variant("weibull", constant_shape=True)
    elif shape_may_vary(design):
        yield Variant(constant_shape=not design.model.constant_shape)
    yield from (Variant(freed=known) for known in design.knowledge)
    yield from (Variant(apart=factor.name) for factor in design.factors if len(factor.all_levels) > 1)
    pooled = design.source.pooled_columns
    yield from (Variant(worst_of=column.name) for column in pooled if len(column.category.present) > 1)


@dataclass(frozen=True, eq=False)
class Judge:
    """Tests the assumptions of `basis`, which is `model` fitted to `source` without the models that are `set_aside`."""

    source: OneShotData
    model: Model
    set_aside: Collection[str]
    basis: Basis

    def __call__(self, alternative: Variant) -> Assumption:
        try:
            return self._by_its_own_test(alternative) if alternative.worst_of else self._by_deviance(alternative)
        except OneShotError:
            return Assumption(alternative, Judgement.CANNOT_TELL)

    def _by_deviance(self, alternative: Variant) -> Assumption:
        """By how far the alternative lowers the best model's deviance, over the mean φ, against χ² at 1%."""
        ours, best = self.basis, self.basis.best
        theirs = Basis.of(self.source, alternative.applied_to(self.model), self.set_aside, alternative.apart)
        frees_duds = alternative.freed is not None and alternative.freed.parameter.part == DUDS
        if len(theirs.design.stresses) < len(ours.design.stresses):
            # Only the known value let a stress that never varies count.
            return Assumption(alternative, Judgement.CANNOT_TELL)
        counterpart = Variant(alternative.distribution or best.distribution, best.with_duds or frees_duds)
        if counterpart not in theirs.deviances:
            # The model that would make the test is set aside.
            return Assumption(alternative, Judgement.CANNOT_TELL, None, theirs)
        gain = ours.deviances[best] - theirs.deviances[counterpart]
        if theirs.design.data.failures.sum() > ours.design.data.failures.sum():
            # The failures at time zero are impossible without duds.
            gain = np.inf
        added = (
            (theirs.weighing.size + best.with_duds) * max(len(theirs.levels), 1) - ours.weighing.size - best.with_duds
        )
        statistic = abs(gain) / float(ours.weighing.mean_dispersion[0])
        pvalue = float(special.chdtrc(max(abs(added), 1), statistic))
        if pvalue < _CONTRADICTED:
            judgement = Judgement.CONTRADICTED if gain > 0 else Judgement.SUPPORTED
        elif frees_duds or (alternative.freed and alternative.freed.is_range):
            # An estimate of no duds, or one within the range, ties with the assumption and bears it out.
            judgement = Judgement.NOT_CONTRADICTED
        elif alternative.relation or abs(gain) < _SAME_DEVIANCE or self._has_one_time(alternative):
            judgement = Judgement.CANNOT_TELL
        else:
            judgement = Judgement.NOT_CONTRADICTED
        return Assumption(alternative, judgement, pvalue if judgement != Judgement.CANNOT_TELL else None, theirs)

    def _has_one_time(self, alternative: Variant) -> bool:
        """A single inspection time says nothing about a shape."""
        return alternative.constant_shape is not None and not varies(self.basis.design.aged.time)

    def _by_its_own_test(self, alternative: Variant) -> Assumption:
        assert alternative.worst_of is not None
        pvalue = self._pooled_pvalues.get(alternative.worst_of)
        if pvalue is None:
            return Assumption(alternative, Judgement.CANNOT_TELL)
        theirs = Basis.of(self.source.split_by(alternative.worst_of), self.model, self.set_aside)
        judgement = Judgement.CONTRADICTED if pvalue < LEVELS_DIFFER else Judgement.NOT_CONTRADICTED
        return Assumption(alternative, judgement, pvalue, theirs)

    @lazy
    def _pooled_pvalues(self) -> dict[str, float]:
        """Under the best model, so that they do not depend on the distribution that the user started from."""
        weighing = self.basis.weighing
        checks = check_pooled_columns(build_design(self.source, weighing.models[weighing.best[0]]))
        return {check.name: check.test.pvalue for check in checks if check.test}
