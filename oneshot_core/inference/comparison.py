"""The candidate models side by side."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.data import OneShotData
from oneshot_core.errors import NoEstimateError
from oneshot_core.estimation.fitting import Fit, fit_design, prepare
from oneshot_core.inference.checks import try_fit
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.specification import Model


@dataclass(frozen=True, eq=False)
class Candidate:
    """AIC and BIC come from the likelihood fit. `reason` says why there is no `design`, or no `fit`."""

    model: Model
    design: Design | None = None
    aic: float | None = None
    bic: float | None = None
    fit: Fit | None = None
    reason: str = ""

    def fitted_at(self, beta: float) -> Self:
        try:
            return replace(self, fit=fit_design(self.design, beta)) if self.design else self
        except NoEstimateError as refusal:
            return replace(self, reason=str(refusal))


def candidate_models(design: Design) -> list[Candidate]:
    """Each distribution with constant and varying shape, keeping the relations and the divergence."""
    return [
        _candidate(design.source, replace(design.model, distribution=name, constant_shape=constant))
        for name, family in DISTRIBUTIONS.items()
        for constant in ((False, True) if family.has_shape and design.n_life > 1 else (design.model.constant_shape,))
    ]


def _candidate(data: OneShotData, model: Model) -> Candidate:
    try:
        design = prepare(data, model)
    except NoEstimateError as refusal:
        return Candidate(model, reason=str(refusal))
    likelihood = try_fit(design.guarding_against("devices"), 0.0)
    if likelihood is None:
        return Candidate(model, design)
    deviance = -2 * float((design.counts * likelihood.tails.log).sum())
    penalty = float(np.log(design.data.devices.sum()))
    return Candidate(model, design, aic=deviance + 2 * design.size, bic=deviance + penalty * design.size)
