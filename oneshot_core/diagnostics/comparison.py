"""The candidate models side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.data import OneShotData, varies
from oneshot_core.diagnostics.findings import Mission
from oneshot_core.diagnostics.refusals import fit_or_refuse, prepare
from oneshot_core.errors import InputError, NoEstimateError, OneShotError
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS, suggest_relation
from oneshot_core.model.specification import BY_DEVICE, SHAPE_NAMES, SIGMA, WEIBULL_SHAPE, Model
from oneshot_core.model.terms import SHAPE, Stress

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
    likelihood: Fit | None = None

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
        try:
            interval = confidence_interval(fit, quantity, None, mission.level, mission.one_sided) if fit else None
        except InputError as refusal:
            # Such as a power law at a use condition of 0.
            candidate, interval = replace(candidate, reason=str(refusal)), None
        compared.append(Compared(candidate, interval, np.nan if candidate.aic is None else candidate.aic - best))
    return compared


class Candidates:
    """The user's model and its rivals, each fitted once. They keep its duds, known values and divergence."""

    def __init__(self, design: Design) -> None:
        self.design, self._fitted = design, dict[Model, Candidate]()

    def of(self, model: Model) -> Candidate:
        if model not in self._fitted:
            self._fitted[model] = _candidate(self.design.source, model, self.design.scatter.dispersion)
        return self._fitted[model]

    @property
    def shape_may_vary(self) -> bool:
        is_settled = any(known.parameter.part == SHAPE for known in self.design.known)
        return not is_settled and any(varies(values) for values in self.design.aged.stresses.T)

    def for_comparison(self) -> list[Candidate]:
        """Each distribution with constant and varying shape, then the user's model under other relations."""
        model = self.design.model
        shaped = [
            under(model, name, constant)
            for name, family in DISTRIBUTIONS.items()
            for constant in ((False, True) if family.has_shape and self.shape_may_vary else (model.constant_shape,))
        ]
        return [self.of(each) for each in (*shaped, *(other for _, _, other in self.other_relations(model)))]

    def other_relations(self, model: Model) -> Iterator[tuple[Stress, str, Model]]:
        """One stress at a time: linear, and Arrhenius for a temperature or else a power law.

        A known value means something else under another relation, so its stress has no rival, and a known baseline
        leaves none at all.
        """
        design = self.design
        settled = {known.parameter.term for known in design.known}
        if not design.life.has_free_baseline or (design.shape_varies and not design.shape.has_free_baseline):
            return
        for stress in (stress for stress in design.stresses if stress not in settled):
            values = design.aged.stress(stress.name)
            arrhenius = (
                stress.relation_name if stress.relation.unit else suggest_relation(stress.name, stress.unit, values)
            )
            for relation in ("linear", arrhenius or "power"):
                if relation != stress.relation_name and values.min() > RELATIONS[relation].floor:
                    yield stress, relation, replace(model, relations={**model.relations, stress.name: relation})


def under(model: Model, distribution: str, constant_shape: bool) -> Model:
    """A known Weibull shape goes to another distribution as its σ."""
    known = dict(model.known)
    if WEIBULL_SHAPE in known and distribution != model.distribution:
        known[SIGMA] = 1 / known.pop(WEIBULL_SHAPE)
    return replace(model, distribution=distribution, constant_shape=constant_shape, known=known)


def _candidate(data: OneShotData, model: Model, dispersion: float) -> Candidate:
    """With extra variation, every candidate's deviance is divided by the one `dispersion` of the user's model."""
    if model.known.keys() & SHAPE_NAMES and not DISTRIBUTIONS[model.distribution].has_shape:
        return Candidate(model, reason="It has no shape, so it cannot take the known one.")
    try:
        design = prepare(data, model)
    except OneShotError as refusal:
        return Candidate(model, reason=str(refusal))
    likelihood = try_fit(design.guarding_against(BY_DEVICE), 0.0)
    if likelihood is None:
        return Candidate(model, design)
    deviance = -2 * likelihood.log_likelihood / dispersion
    penalty = float(np.log(design.as_given.data.device_count()))
    return Candidate(model, design, deviance + 2 * design.size, deviance + penalty * design.size, likelihood=likelihood)
