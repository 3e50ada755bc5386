"""Answers for the levels of a factor: those with no estimate of their own, and the worst."""

from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.basics.arrays import Floats
from oneshot_core.basics.frozen import FrozenDict
from oneshot_core.basics.lazy import lazy
from oneshot_core.estimation.fitting import Estimates, Fit, fit_batch
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.bounds_only import BoundsOnly
from oneshot_core.inference.intervals import confidence_interval, lower_bound_confidence, tail_share
from oneshot_core.inference.profile import profile_bounds, profile_roots
from oneshot_core.inference.quantities import Quantity, Reliability, at_use, use_of
from oneshot_core.inference.success_run import SuccessRun
from oneshot_core.inference.targets import ProfiledTarget
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE
from oneshot_core.model.terms import LIFE, NO_FAILURES, Factor
from oneshot_core.table.data import Condition

# So many failures put the likelihood's peak at a finite life for a level that had none. Among duds it takes more.
_TOKEN_FAILURES, _TOKEN_AMONG_DUDS = 0.002, 0.05


@dataclass(frozen=True, eq=False, repr=False)
class UnfittedLevel(BoundsOnly):
    """A level whose shift is infinite, with the other parameters learnt from the levels that `fit` holds.

    If all its devices failed, nothing bounds it from below. If none did, the bound is where the profile likelihood has
    fallen to one minus the confidence: the exact bound if the other parameters are known, and lower otherwise.
    """

    design: Design
    fit: Fit
    levels: Condition
    method = "profile"

    @property
    def causes(self) -> dict[str, str]:
        """Why there is no estimate, for each factor whose level has none."""
        return unfitted_causes(self.design, self.levels)

    def lower_bound(self, quantity: Quantity, confidence: float) -> float:
        share = tail_share(confidence, one_sided=True)
        if (peak := self._peak) is None:
            return 0.0
        root = max(np.sqrt(-2 * np.log(share)), -peak.design.scatter.quantile(share))
        target = quantity.target(peak.design)
        if not isinstance(target, ProfiledTarget) or not target.value(peak.theta)[0] > 0:
            return 0.0
        return float(target.natural(profile_bounds(peak, target, np.array([-root])))[0])

    def pvalue(self, reliability: Reliability, required: float, confidence: float) -> float:
        if (peak := self._peak) is None:
            return 1.0
        target = reliability.target(peak.design)
        root = float(-profile_roots(peak, target, target.working_for(np.array([required])))[0])
        pvalue = float(np.exp(-(max(root, 0.0) ** 2) / 2))
        # The walk to the bound is the finer search, so it settles on which side of the level the p-value lies.
        return (
            min(pvalue, 1 - confidence)
            if self.lower_bound(reliability, confidence) >= required
            else max(pvalue, 1 - confidence)
        )

    @lazy
    def _peak(self) -> Estimates | None:
        if set(self.causes.values()) != {NO_FAILURES}:
            return None
        fitted = self.design
        with_level = build_design(fitted.source, fitted.model, lambda factor, level: self.levels.get(factor) == level)
        design = replace(with_level, scatter=fitted.scatter)
        if unfitted_causes(design, self.levels):
            return None
        data, failures = design.data, design.data.failures.copy()
        for name in self.causes:
            own = data.is_at({name: self.levels[name]}) & (data.time > 0)
            # Taking the duds to have shown at their usual rate gives the level no credit for having had none.
            failures[own] = self.fit.duds * (data.devices * data.is_new)[own]
            most_worn = design.order[np.where(own, self._wear(design), -np.inf)[design.order].argmax()]
            failures[most_worn] += _TOKEN_AMONG_DUDS if self.fit.duds else _TOKEN_FAILURES
        peak = fit_batch(Objective.of(design.guarding_against(BY_DEVICE), 0.0, design.counts_for(failures[:, None])))
        return peak if peak.found[0] else None

    def _wear(self, design: Design) -> Floats:
        """Each group's log time less the fitted effects of its stresses."""
        wear = design.y * design.time_scale
        for stress in self.design.stresses:
            values = np.where(design.data.time > 0, design.data.stress(stress.name), design.aged.stress(stress.name)[0])
            wear = wear - self.fit.parameters[stress.life_symbol] * stress.relation.transform(values)
        return wear


def unfitted_causes(design: Design, use: Condition) -> dict[str, str]:
    return {term.name: term.unfitted[use[term.name]] for term in design.factors if use.get(term.name) in term.unfitted}


class Levels:
    """A fit's answers at any levels. Each level with no estimate is worked out once."""

    def __init__(self, fit: Fit | SuccessRun) -> None:
        self.fit, self.design = fit, fit.design
        self._unfitted: dict[Condition, UnfittedLevel] = {}
        self._bounds: dict[tuple[Quantity, float], float] = {}

    def basis(self, use: Condition) -> Fit | BoundsOnly:
        """What gives the answers at a condition whose levels are all named."""
        if not isinstance(self.fit, Fit) or not unfitted_causes(self.design, use):
            return self.fit
        levels = FrozenDict({term.name: use[term.name] for term in self.design.factors})
        return self._unfitted.setdefault(levels, UnfittedLevel(self.design, self.fit, levels))

    def lower_bound(self, quantity: Quantity, confidence: float, one_sided: bool) -> float:
        basis = self.basis(use_of(quantity))
        key = (quantity, lower_bound_confidence(confidence, one_sided) if isinstance(basis, Fit) else confidence)
        if key not in self._bounds:
            self._bounds[key] = (
                confidence_interval(basis, quantity, None, key[1], one_sided=True).low
                if isinstance(basis, Fit)
                else basis.lower_bound(quantity, confidence)
            )
        return self._bounds[key]

    def settled(self, quantity: Quantity, confidence: float, one_sided: bool) -> tuple[Condition, tuple[str, ...]]:
        """The quantity's condition with every level named, and the factors for which the worst was taken.

        The worst level has the lowest lower bound. Several factors are settled in turn, from their shortest lives.
        """
        use = dict(use_of(quantity))
        named = {term.name: term.level_called(use.get(term.name)) for term in self.design.factors}
        open_factors = [term for term in self.design.factors if named[term.name] is None]
        use |= named | {term.name: self._shortest_lived(term) for term in open_factors}
        for term in open_factors:
            candidates = [use[term.name], *term.all_levels]
            lows = [
                self.lower_bound(at_use(quantity, use | {term.name: each}), confidence, one_sided)
                for each in candidates
            ]
            use[term.name] = candidates[int(np.argmin(lows))]
        return use, tuple(term.name for term in open_factors)

    def _shortest_lived(self, term: Factor) -> str:
        if not isinstance(self.fit, Fit):
            return term.levels[0]
        shifts = [0.0, *(self.fit.parameters[parameter.symbol] for parameter in term.parameters(LIFE))]
        return term.levels[int(np.argmin(shifts))]
