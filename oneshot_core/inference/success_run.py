"""Exact lower bounds from a test in which nothing failed, when all but the baseline life a0 is known.

The bound is at the a0 where the chance that nothing wears out, Π S_i^K_i, is one minus the confidence. Known duds
lower it by their share. They take no part in that product, or assuming more duds would raise the bound.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from oneshot_core.basics.arrays import Floats
from oneshot_core.basics.lazy import lazy
from oneshot_core.inference.bounds_only import BoundsOnly
from oneshot_core.inference.intervals import tail_share
from oneshot_core.inference.quantities import (
    AnyQuantity,
    Parameter,
    Quantity,
    Reliability,
    at_use,
    use_of,
)
from oneshot_core.inference.targets import LOCATION
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import standard_score
from oneshot_core.model.specification import Model
from oneshot_core.model.terms import LIFE, Factor, Stress, baseline

_SPLITS = np.append(np.linspace(0, 0.98, 50), [0.999, 1 - 1e-9])


@dataclass(frozen=True, eq=False, repr=False)
class SuccessRun(BoundsOnly):
    """A test in which nothing failed: no estimate, but bounds.

    The bound for a level of a factor rests on that level's devices alone.

    Attributes
    ----------
    model : Model
    parameters, standard_errors : dict of str to float
        For the known parameters alone.
    """

    design: Design
    method = "exact"

    @staticmethod
    def applies_to(design: Design) -> bool:
        unknown = [parameter for parameter in design.life.free if not isinstance(parameter.term, Factor)]
        return not design.aged.failures.any() and unknown == [baseline(LIFE)] and not design.shape.size

    @property
    def model(self) -> Model:
        return self.design.model

    @property
    def parameters(self) -> dict[str, float]:
        return {known.parameter.symbol: known.value for known in self.design.assumed}

    @property
    def standard_errors(self) -> dict[str, float]:
        return dict.fromkeys(self.parameters, 0.0)

    def lower_bound(self, quantity: Quantity, confidence: float) -> float:
        if self.design.factors:
            run, quantity = self._for_level(quantity)
            return run.lower_bound(quantity, confidence) if run else 0.0
        return float(quantity.target(self.design).value(self._limit(confidence)).min())

    def pvalue(self, reliability: Reliability, required: float, confidence: float) -> float:
        if self.design.factors:
            run, reliability = self._for_level(reliability)
            return run.pvalue(reliability, required, confidence) if run else 1.0
        if required >= 1 - self.model.dud_rate:
            return 1.0
        if self._saw_duds:
            return self._level_that_meets(reliability, required)
        target, zero = reliability.target(self.design), np.zeros(len(_SPLITS))
        duds = _SPLITS * (1 - required) if self.model.estimates_duds else zero
        theta = np.array([zero, duds])[: self.design.size]
        parts = [part(theta) for part in target.place]
        theta[0] = target.solve(LOCATION, target.working_for(zero + required), parts) - parts[LOCATION]
        log_chance = self._log_no_wear_out(theta[0]) + self.design.data.device_count() * np.log1p(-duds)
        return float(np.exp(log_chance.max()))

    def _for_level(self, quantity: AnyQuantity) -> tuple["SuccessRun | None", AnyQuantity]:
        """The run of one level's devices, as a table with no factor; None if no such devices were aged."""
        source, use = self.design.source, use_of(quantity)
        own = source.is_at(use)
        if not source.time[own].any() or isinstance(quantity, Parameter):
            return None, quantity
        alone = replace(source.take(own), factors=())
        known = {
            each.parameter.term.constant_name
            if isinstance(each.parameter.term, Stress) and each.parameter.part == LIFE
            else each.name: each.stated
            for each in self.design.known
        }
        stresses = {name: value for name, value in use.items() if name not in source.factor_names}
        return SuccessRun(build_design(alone, replace(self.model, known=known))), at_use(quantity, stresses)

    @property
    def _saw_duds(self) -> bool:
        return self.model.estimates_duds and bool(self.design.data.failures.any())

    def _level_that_meets(self, reliability: Reliability, required: float) -> float:
        """One minus the confidence at which the bound is just the requirement, by bisection; 1 if that is above ½."""
        low, high = np.log(1e-12), np.log(0.5)
        if self.lower_bound(reliability, 0.5) < required:
            return 1.0
        for _ in range(25):
            middle = (low + high) / 2
            low, high = (
                (low, middle) if self.lower_bound(reliability, -np.expm1(middle)) >= required else (middle, high)
            )
        return float(np.exp(high))

    def _limit(self, confidence: float) -> Floats:
        """The θ, or the several, at which the outcome is just as likely as the level allows."""
        risk, devices = tail_share(confidence, one_sided=True), self.design.data.device_count()
        if not self.model.estimates_duds:
            return self._baseline_for(np.log([risk]))[None]
        if self._saw_duds:
            # Wear-out and the duds at time zero each get half the risk.
            seen = self.design.data.failures.sum()
            return np.array(
                [self._baseline_for(np.log([risk / 2])), [special.betaincinv(seen + 1, devices - seen, 1 - risk / 2)]]
            )
        # Any part of the chance of no failure could be the duds', and the lowest bound over all such splits counts.
        duds = -np.expm1(_SPLITS * np.log(risk) / devices)
        return np.array([self._baseline_for((1 - _SPLITS) * np.log(risk)), duds])

    def _baseline_for(self, log_chances: Floats) -> Floats:
        from scipy.optimize import elementwise  # Slow to import, and needed only here.

        def gap(a0: Floats, wanted: Floats) -> Floats:
            return np.log(np.maximum(-self._log_no_wear_out(a0), 1e-300) / -wanted)

        worst = float(self._aged_groups[0].max())
        bracket = elementwise.bracket_root(gap, worst - 1, worst + 1, args=(log_chances,)).bracket
        return np.asarray(elementwise.find_root(gap, bracket, args=(log_chances,)).x)

    @lazy
    def _aged_groups(self) -> tuple[Floats, Floats]:
        """Their log times less the known effects, and their log σ."""
        design, aged = self.design, self.design.data.time > 0
        return (design.y - design.life.offset)[aged], design.shape.offset[aged]

    def _log_no_wear_out(self, a0: Floats) -> Floats:
        log_time, log_sigma = self._aged_groups
        z = standard_score(log_time, a0[..., None], log_sigma)[0]
        # With no failures, a cohort's inspections multiply out to S at the age at which each unit was last seen.
        aged = self.design.aged
        last_seen = aged.devices.copy()
        if aged.chain:
            later = aged.chain.previous >= 0
            last_seen[aged.chain.previous[later]] -= aged.devices[later]
        return np.asarray(self.design.distribution.tails(z).log[1] @ last_seen)

    def __repr__(self) -> str:
        return (
            f"SuccessRun({self.model.distribution}, {self.design.data.device_count():.0f} devices, {self.parameters})"
        )
