"""The candidate models side by side."""

from dataclasses import dataclass, replace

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
    """`fit` is at the current β, or None with a `reason`. AIC and BIC come from the likelihood fit."""

    model: Model
    fit: Fit | None = None
    aic: float | None = None
    bic: float | None = None
    reason: str = ""


def compare_models(design: Design, beta: float) -> list[Candidate]:
    """Each distribution with constant and varying shape, keeping the relations and the divergence."""
    return [
        _candidate(design.source, replace(design.model, distribution=name, constant_shape=constant), beta)
        for name, family in DISTRIBUTIONS.items()
        for constant in ((False, True) if family.has_shape and design.n_life > 1 else (design.model.constant_shape,))
    ]


def _candidate(data: OneShotData, model: Model, beta: float) -> Candidate:
    candidate = Candidate(model)
    try:
        design = prepare(data, model)
        if likelihood := try_fit(prepare(data, replace(model, outliers="devices")), 0.0):
            deviance = -2 * float((design.counts * likelihood.tails.log).sum())
            penalty = float(np.log(design.data.devices.sum()))
            candidate = Candidate(model, aic=deviance + 2 * design.size, bic=deviance + penalty * design.size)
        return replace(candidate, fit=fit_design(design, beta))
    except NoEstimateError as refusal:
        return replace(candidate, reason=str(refusal))
