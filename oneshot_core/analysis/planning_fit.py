"""The fit to the data in hand that a plan takes to be true."""

from collections.abc import Iterator
from dataclasses import replace

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import InputError
from oneshot_core.diagnostics.duds import duds_shown
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.inference.own_bounds import unfitted_causes
from oneshot_core.model.building import build_design
from oneshot_core.model.known import with_known
from oneshot_core.model.scatter import Scatter
from oneshot_core.model.specification import DUD_SYMBOL, Model
from oneshot_core.planning.values import PlanningValues


def fitted_values(fitted: Analysis, follows_up: bool, distribution: str | None) -> PlanningValues:
    """The likeliest account of the data.

    That is the distribution of least deviance, or any that is given, at β = 0, with duds if the table shows them and
    with the scatter of most weight. The chosen model may leave duds out, and so promise too much.
    """
    basis = fitted.claimant.basis
    model = replace(basis.design.model, distribution=distribution if distribution in basis.deviances else basis.best)
    if model.estimates_duds and DUD_SYMBOL not in model.known and not duds_shown(fitted.design.source, model):
        model = replace(model, duds=None)
    weights, dispersions = basis.weighing.scatter
    scatter = Scatter(float(dispersions[weights[:, 0].argmax(), 0]))
    values = replace(_values_under(fitted, model, 0.0, follows_up), scatter=scatter)
    source, old = fitted.design.source, values.in_hand
    if old and old.is_aged.all() and (is_new := ~source.is_aged).any():
        # A model without duds sets the new devices aside, but they are evidence that a follow-up need not repeat.
        record = int(source.failures[is_new].sum()), int(source.devices[is_new].sum())
        return replace(values, in_hand=old.with_acceptance(*record))
    return values


def can_plan_from(fitted: Analysis) -> bool:
    """Whether a follow-up has an estimate to start from."""
    try:
        fitted_values(fitted, follows_up=True, distribution=None)
    except InputError:
        return False
    return True


def _values_under(fitted: Analysis, model: Model, beta: float, follows_up: bool) -> PlanningValues:
    mission = fitted.reliability
    for fit in _fits(fitted, model, beta):
        if fit and unfitted_causes(fit.design, mission.use):
            raise InputError("This level has no estimate to plan from. Plan a new test by typed values.")
        if fit:
            return PlanningValues.of_fit(fit, mission, follows_up, build_design(fitted.design.source, model))
    raise InputError(
        "These data do not show how the devices wear out, so there is no estimate to plan from. Plan a new test or a "
        "demonstration by typed values."
    )


def _fits(fitted: Analysis, model: Model, beta: float) -> Iterator[Fit | None]:
    """The model's own fit; and in case the data cannot place a parameter within its range, that with it mid-range."""

    def fit_of(each: Model) -> Fit | None:
        if fitted.own.fit and (each, beta) == (fitted.design.model, fitted.own.fit.beta):
            return fitted.own.fit
        design = estimable_design(fitted.design.source, each)
        return try_fit(design, beta) if design else None

    yield fit_of(model)
    for known in fitted.design.confined:
        model = with_known(model, known, known.as_stated((known.low + known.high) / 2))
    if fitted.design.confined:
        yield fit_of(model)
