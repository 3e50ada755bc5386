"""The candidate models side by side."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.data import OneShotData, varies
from oneshot_core.diagnostics.findings import Mission
from oneshot_core.diagnostics.refusals import fit_or_refuse, prepare
from oneshot_core.errors import NoEstimateError, OneShotError
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.specification import BY_DEVICE, SIGMA, WEIBULL_SHAPE, Model
from oneshot_core.model.terms import SHAPE

# Models within this much AIC of the best are not told apart by the data.
CLOSE_AIC = 4.0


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
            return replace(self, fit=fit_or_refuse(self.design, beta)) if self.design else self
        except NoEstimateError as refusal:
            return replace(self, reason=str(refusal))


@dataclass(frozen=True, eq=False)
class Compared:
    """A candidate model with its answer, if it has one, and how far its AIC is above the best."""

    candidate: Candidate
    interval: Interval | None
    behind: float

    @property
    def plausible(self) -> bool:
        return self.behind <= CLOSE_AIC


def compare(candidates: list[Candidate], beta: float, quantity: Quantity, mission: Mission) -> list[Compared]:
    best = min((candidate.aic for candidate in candidates if candidate.aic is not None), default=np.nan)
    compared = []
    for candidate in (candidate.fitted_at(beta) for candidate in candidates):
        fit = candidate.fit
        interval = confidence_interval(fit, quantity, None, mission.level, mission.one_sided) if fit else None
        compared.append(Compared(candidate, interval, np.nan if candidate.aic is None else candidate.aic - best))
    return compared


def candidate_models(design: Design) -> list[Candidate]:
    """Each distribution with constant and varying shape, keeping the relations, duds, known values and divergence."""
    model = design.model
    is_settled = any(known.parameter.part == SHAPE for known in design.known)
    may_vary = not is_settled and any(varies(values) for values in design.aged.stresses.T)
    return [
        _candidate(design.source, _under(model, name, constant), design.scatter.dispersion)
        for name, family in DISTRIBUTIONS.items()
        for constant in ((False, True) if family.has_shape and may_vary else (model.constant_shape,))
    ]


def _under(model: Model, distribution: str, constant_shape: bool) -> Model:
    """A known Weibull shape goes to another distribution as its σ."""
    known = dict(model.known)
    if WEIBULL_SHAPE in known and distribution != model.distribution:
        known[SIGMA] = 1 / known.pop(WEIBULL_SHAPE)
    return replace(model, distribution=distribution, constant_shape=constant_shape, known=known)


def _candidate(data: OneShotData, model: Model, dispersion: float) -> Candidate:
    """With extra variation, every candidate's deviance is divided by the one `dispersion` of the user's model."""
    try:
        design = prepare(data, model)
    except OneShotError as refusal:
        return Candidate(model, reason=str(refusal))
    likelihood = try_fit(design.guarding_against(BY_DEVICE), 0.0)
    if likelihood is None:
        return Candidate(model, design)
    deviance = -2 * float((design.counts * likelihood.tails.log).sum()) / dispersion
    penalty = float(np.log(design.data.device_count()))
    return Candidate(model, design, aic=deviance + 2 * design.size, bic=deviance + penalty * design.size)
