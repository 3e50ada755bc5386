"""The chosen model's own bounds at any condition, whether or not it has an estimate there."""

from dataclasses import dataclass, field, replace

import numpy as np

from oneshot_core.basics import Floats, InputError, Ints, Memo, lazy, require_choice
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.bootstrap import DEFAULT_RUNS
from oneshot_core.inference.free_fits import FreeFits
from oneshot_core.inference.intervals import Interval, confidence_interval, lower_bound_confidence, tail_share
from oneshot_core.inference.quantities import Hazard, Quantity, Reliability, use_of
from oneshot_core.inference.requirement import RequirementResult, check_requirement
from oneshot_core.inference.roots import rising_root
from oneshot_core.inference.targets import Target
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import LIFE, baseline
from oneshot_core.model.specification import BY_DEVICE
from oneshot_core.model.terms import Factor
from oneshot_core.table.data import Condition


def has_exact_bound(design: Design) -> bool:
    """Whether nothing failed, and all but a0 is known or confined."""
    if design.aged.failures.any():
        return False
    free = {*design.life.free, *design.shape.free} - {known.parameter for known in design.confined}
    return [p for p in free if not isinstance(p.term, Factor)] == [baseline(LIFE)]


def unfitted_causes(design: Design, use: Condition) -> dict[str, str]:
    """Why there is no estimate, for each factor whose level has none."""
    return {term.name: term.unfitted[use[term.name]] for term in design.factors if use.get(term.name) in term.unfitted}


@dataclass(frozen=True, eq=False)
class OwnBounds:
    """`fit` is None if nothing failed, or if the data cannot place a parameter within its range.

    A level in which none or all failed has no estimate either. Without one, a bound is that of the likelihood ratio,
    whatever β is. If no aged device of its level failed, the likelihood ratio is itself the chance of so good a result,
    which makes the bound exact where only a0 is unknown.
    """

    design: Design
    fit: Fit | None
    beta: float = 0.0
    _memo: Memo = field(default_factory=Memo, init=False, repr=False)

    def fit_at(self, use: Condition) -> Fit | None:
        """The fit, if it gives an estimate at a condition whose levels are all named."""
        return None if unfitted_causes(self.design, use) else self.fit

    def interval(
        self,
        quantity: Quantity,
        method: str | None,
        confidence: float,
        one_sided: bool,
        runs: int = DEFAULT_RUNS,
        seed: int = 0,
    ) -> Interval:
        """As `confidence_interval` gives it, or else the lower bound with no estimate."""
        if fit := self.fit_at(use_of(quantity)):
            return confidence_interval(fit, quantity, method, confidence, one_sided, runs, seed)
        only = "profile" if self.design.aged.failures.any() else "exact"
        require_choice("interval method", method or only, [only])
        if isinstance(quantity, Hazard):
            raise InputError("With no estimate the hazard has no lower bound. Ask for reliability or a life.")
        low = self.likelihood_bound(quantity, confidence)
        return Interval(None, low, 1.0 if isinstance(quantity, Reliability) else np.inf, only, confidence, True)

    def lower_bound(self, quantity: Quantity, confidence: float, one_sided: bool = True) -> float:
        """The lower end of the default interval."""
        if self.fit_at(use_of(quantity)):
            confidence = lower_bound_confidence(confidence, one_sided)
        return self.interval(quantity, None, confidence, one_sided=True).low

    def requirement_test(self, reliability: Reliability, required: float, confidence: float) -> RequirementResult:
        if fit := self.fit_at(reliability.use):
            return check_requirement(fit, reliability, required, confidence)
        target, low = reliability.target(self._every_level), self.lower_bound(reliability, confidence)
        pvalue = self._risks(target, reliability.use, target.working_for(np.array([required])), -1).item()
        pvalue = 1.0 if required >= np.exp(-self.design.least_dud_hazard) else pvalue
        return RequirementResult(required, None, low, confidence, None, pvalue, low >= required)

    def likelihood_bound(self, quantity: Quantity, confidence: float, side: int = -1) -> float:
        """The lower bound that needs no estimate, or with `side` 1 the upper."""
        return self._memo.call(self._likelihood_bound, quantity, tail_share(confidence, one_sided=True), side)

    def _likelihood_bound(self, quantity: Quantity, risk: float, side: int) -> float:
        target, fits = quantity.target(self._every_level), self._fits
        with np.errstate(all="ignore"):
            rough = np.nan_to_num(target.to_search(target.function(fits.start[:, :1]).value), posinf=0, neginf=0)
        if not target.pivots:
            return target.natural(target.function(fits.omega[:, :1]).value).item()
        low, high = np.sort(-side * np.concatenate(target.limits(rough, np.ones(1))))
        unit = (high - low) / 200 if target.reach else 1.0

        def excess(_: Ints, steps: Floats) -> Floats:
            found = self._risks(target, use_of(quantity), target.from_search(-side * unit * steps), side)
            return np.asarray(np.log(np.maximum(found, 1e-300) / risk))

        steps = rising_root(excess, -side * rough / unit, low / unit, high / unit)
        return float(
            np.clip(target.natural(target.from_search(-side * unit * steps)), target.lowest, target.highest)[0]
        )

    def _risks(self, target: Target, use: Condition, working: Floats, side: int) -> Floats:
        """The chance of data as good as these, or with `side` 1 as bad, if the target has this working value."""
        data, scatter = self._every_level.data, self.design.scatter
        if not target.pivots:
            return np.asarray(1.0 * (target.function(self._fits.omega[:, :1]).value < working))
        roots = self._fits.signed_roots(
            np.zeros(1, np.int64), lambda each, _: target.hold(working[each]), target.pivots[0]
        )
        beyond = -side * roots[0]
        tail = scatter.cdf(-beyond / np.sqrt(scatter.dispersion))
        outcomes = data.failures if side < 0 else data.devices - data.failures
        if outcomes[data.is_at(use) & data.is_aged].any():
            return tail
        return np.asarray(np.maximum(np.exp(-(np.maximum(beyond, 0) ** 2) / (2 * scatter.dispersion)), tail))

    @lazy
    def _every_level(self) -> Design:
        return build_design(self.design.source, replace(self.design.model, outliers=BY_DEVICE), every_level=True)

    @lazy
    def _fits(self) -> FreeFits:
        design = self._every_level
        return FreeFits.of(design, [design.model.distribution], design.counts)
