"""The chosen model's own bounds at any condition, whether or not it has an estimate there."""

from dataclasses import dataclass, field

import numpy as np

from oneshot_core.basics import InputError, Memo, NoEstimateError, require_choice
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.inference import no_failures, unfitted_levels
from oneshot_core.inference.bootstrap import DEFAULT_RUNS
from oneshot_core.inference.extra_variation import with_scatter
from oneshot_core.inference.intervals import Interval, confidence_interval, lower_bound_confidence
from oneshot_core.inference.over_ranges import lowest_over_ranges
from oneshot_core.inference.quantities import Hazard, Quantity, Reliability, at_use, use_of
from oneshot_core.inference.requirement import RequirementResult, check_requirement
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import LIFE
from oneshot_core.model.specification import Model
from oneshot_core.model.terms import Factor
from oneshot_core.table.data import Condition


@dataclass(frozen=True, eq=False)
class OwnBounds:
    """`fit` is None if nothing failed, or if the data cannot place a parameter within its range.

    A level in which none or all failed has no estimate either. Without one there is only a one-sided lower bound. Over
    ranges it is the lowest of the bounds with those parameters known, each from a fit at `beta`.
    """

    design: Design
    fit: Fit | None
    beta: float = 0.0
    _memo: Memo = field(default_factory=Memo, init=False, repr=False)

    def fit_at(self, use: Condition) -> Fit | None:
        """The fit, if it gives an estimate at a condition whose levels are all named."""
        return None if unfitted_levels.unfitted_causes(self.design, use) else self.fit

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
        if self.fit:
            low = self._memo.call(unfitted_levels.lower_bound, self.fit, quantity, confidence)
        elif self.design.confined:
            low = lowest_over_ranges(self.design, lambda model: self.knowing(model).lower_bound(quantity, confidence))
        else:
            low = self._memo.call(no_failures.lower_bound, self.design, quantity, confidence)
        return Interval(None, low, 1.0 if isinstance(quantity, Reliability) else np.inf, only, confidence, True)

    def lower_bound(self, quantity: Quantity, confidence: float, one_sided: bool = True) -> float:
        """The lower end of the default interval."""
        if self.fit_at(use_of(quantity)):
            confidence = lower_bound_confidence(confidence, one_sided)
        return self.interval(quantity, None, confidence, one_sided=True).low

    def requirement_test(self, reliability: Reliability, required: float, confidence: float) -> RequirementResult:
        if fit := self.fit_at(reliability.use):
            return check_requirement(fit, reliability, required, confidence)
        if self.fit:
            pvalue = unfitted_levels.pvalue(self.fit, reliability, required, confidence)
        elif self.design.confined:
            pvalue = -lowest_over_ranges(
                self.design,
                lambda model: -self.knowing(model).requirement_test(reliability, required, confidence).pvalue,
            )
        else:
            pvalue = no_failures.pvalue(self.design, reliability, required)
        low = self.lower_bound(reliability, confidence)
        return RequirementResult(required, None, low, confidence, None, pvalue, low >= required)

    def knowing(self, model: Model) -> "OwnBounds":
        """Under a model that knows the confined parameters. Raises `NoEstimateError` if that gives no bound."""
        return self._memo.call(_knowing, self.design, model, self.beta)

    def at_worst_levels(
        self, quantity: Quantity, confidence: float, one_sided: bool = True
    ) -> tuple[Condition, tuple[str, ...]]:
        """The quantity's condition with every level named, and the factors for which the worst was taken.

        The worst level has the lowest lower bound. Several factors are settled in turn, from their shortest lives.
        """
        use = dict(use_of(quantity))
        named = {term.name: term.level_called(use.get(term.name)) for term in self.design.factors}
        open_factors = [term for term in self.design.factors if named[term.name] is None]
        use |= named | {term.name: self._shortest_lived(term) for term in open_factors}
        for term in open_factors:
            levels = [use[term.name], *term.all_levels]
            lows = [
                self.lower_bound(at_use(quantity, use | {term.name: each}), confidence, one_sided) for each in levels
            ]
            use[term.name] = levels[int(np.argmin(lows))]
        return use, tuple(term.name for term in open_factors)

    def _shortest_lived(self, term: Factor) -> str:
        shifts = [self.fit.parameters[parameter.symbol] for parameter in term.parameters(LIFE)] if self.fit else []
        return term.levels[int(np.argmin([0.0, *shifts]))]


def _knowing(confined: Design, model: Model, beta: float) -> OwnBounds:
    design = build_design(confined.source, model)
    if no_failures.has_exact_bound(design):
        return OwnBounds(design, None)
    scattered = with_scatter(design.with_merged_windows())
    if scattered and (fit := try_fit(scattered, beta)):
        return OwnBounds(scattered, fit)
    raise NoEstimateError("There is no estimate at some values within the ranges. Narrow them, or add groups.", "edge")
