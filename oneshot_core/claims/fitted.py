"""Candidate models fitted by maximum likelihood, with their AIC."""

from dataclasses import dataclass

from oneshot_core.basics import Memo, OneShotError
from oneshot_core.diagnostics.refusals import prepare
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.specification import BY_DEVICE, SHAPE_NAMES, Model
from oneshot_core.table.data import OneShotData

# Models within this much AIC of the best are not told apart by the data.
CLOSE_AIC = 4.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """`aic` is that of the `likelihood` fit, if there is one. `reason` says why there is no `design`."""

    model: Model
    design: Design | None = None
    aic: float | None = None
    reason: str = ""
    likelihood: Fit | None = None


class Candidates:
    """The user's model and its rivals, each fitted once. They keep its duds, known values and divergence."""

    def __init__(self, design: Design, likelihood: Fit | None) -> None:
        self.design, self._fitted = design, Memo()
        self._own = _with_aic(design.model, design, likelihood, design.scatter.dispersion)

    def of(self, model: Model) -> Candidate:
        if model == self.design.model:
            return self._own
        return self._fitted.call(_candidate, self.design.source, model, self.design.scatter.dispersion)


def _candidate(data: OneShotData, model: Model, dispersion: float) -> Candidate:
    """With extra variation, every candidate's deviance is divided by the one `dispersion` of the user's model."""
    if model.known.keys() & SHAPE_NAMES and not DISTRIBUTIONS[model.distribution].has_shape:
        return Candidate(model, reason="It has no shape, so it cannot take the known one.")
    try:
        design = prepare(data, model)
    except OneShotError as refusal:
        return Candidate(model, reason=str(refusal))
    return _with_aic(model, design, try_fit(design.guarding_against(BY_DEVICE), 0.0), dispersion)


def _with_aic(model: Model, design: Design, likelihood: Fit | None, dispersion: float) -> Candidate:
    if likelihood is None:
        return Candidate(model, design)
    deviance = -2 * likelihood.log_likelihood / dispersion
    return Candidate(model, design, deviance + 2 * design.size, likelihood=likelihood)
