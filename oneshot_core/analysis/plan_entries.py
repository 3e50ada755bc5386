"""From the entries of a request to limits and planning values."""

from dataclasses import replace

import numpy as np

from oneshot_core.analysis.plan_request import DEFAULT_DEVICES, DEMONSTRATION, FOLLOW_UP, PlannedStress, PlanRequest
from oneshot_core.analysis.planning_fit import fitted_values
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Bools, InputError, quote
from oneshot_core.inference.quantities import Reliability
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.known import shape_name
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import DUD_SYMBOL, ESTIMATE
from oneshot_core.planning.limits import Limits
from oneshot_core.planning.values import Anchor, Layout, Plan, PlanningValues
from oneshot_core.reading.values.units import find_unit
from oneshot_core.table.data import ACCEPTANCE_LINE, OneShotData
from oneshot_core.table.histories import StressProfile

_HOURS_IN_A_WEEK = 168


def completed_by(request: PlanRequest, fitted: Analysis) -> PlanRequest:
    """Ranges and the longest test default to those of the data."""
    data, settings = fitted.design.aged, fitted.settings
    given = {stress.name: stress for stress in request.stresses}
    stresses = []
    for name in data.stress_names:
        stress, tested = given.get(name, PlannedStress(name)), data.stress(name)
        low, high = (
            float(end(tested)) if own is None else own for own, end in ((stress.low, np.min), (stress.high, np.max))
        )
        stresses.append(PlannedStress(name, low, high, fitted.reliability.use[name], anchor=stress.anchor))
    longest = float(data.time.max()) if request.longest is None else request.longest
    source = fitted.design.source
    records = ((int(source.failures[k]), int(source.devices[k])) for k in np.flatnonzero(is_acceptance(source)))
    return replace(
        request,
        acceptance=next(records, None),
        model=settings.model,
        stresses=tuple(stresses),
        time=fitted.reliability.time,
        time_unit=data.time_unit,
        required=settings.required,
        longest=longest,
        shape=None,
    )


def entered(value: float | None, what: str, flag: str) -> float:
    if value is None or not np.isfinite(value):
        raise InputError(f"The plan needs {what}. Enter it ({flag}).")
    return value


def is_acceptance(data: OneShotData) -> Bools:
    return np.asarray((data.lines == ACCEPTANCE_LINE) & ~data.is_aged)


def nothing_wore_out(fitted: Analysis) -> bool:
    return not fitted.design.aged.failures.any()


def _in_use(stress: PlannedStress) -> float | StressProfile:
    if isinstance(stress.use, StressProfile):
        return stress.use
    return entered(stress.use, f"{quote(stress.name)} in use", "--use")


def limits_of(request: PlanRequest) -> Limits:
    ranges = []
    for stress in request.stresses:
        low, high = (entered(end, f"the range of {quote(stress.name)}", "--range") for end in (stress.low, stress.high))
        if low > high:
            raise InputError(
                f"The range of {quote(stress.name)} runs from {low:g} down to {high:g}. Give the lowest first."
            )
        ranges.append((low, high))
    longest = entered(request.longest, "the longest test", "--longest")
    if request.budget is None:
        return Limits(tuple(ranges), longest, DEFAULT_DEVICES if request.devices is None else request.devices)
    unit = find_unit(request.time_unit)
    weeks = unit.scale / _HOURS_IN_A_WEEK if unit and unit.dimension == "time" else 1.0
    device_cost = entered(request.device_cost, "the cost of a device beside the budget", "--device-cost")
    return Limits(tuple(ranges), longest, 1, request.budget, device_cost, (request.chamber_cost or 0.0) * weeks)


def values_of(
    request: PlanRequest, sample: Plan, fitted: Analysis | None, distribution: str | None = None
) -> PlanningValues:
    """Data give them by the model that fits best, of any `distribution` that is given."""
    stresses, assumed = request.stresses, dict(request.assumed)
    if fitted and not nothing_wore_out(fitted):
        # A typed shape or baseline means something only in the chosen distribution.
        distribution = (
            request.model.distribution if request.overrules_fit or request.kind == DEMONSTRATION else distribution
        )
        values = fitted_values(fitted, request.kind == FOLLOW_UP, distribution)
    elif fitted:
        values = PlanningValues.of_known(fitted.design, fitted.reliability)
    else:
        names = tuple(stress.name for stress in stresses)
        if len(set(filter(str.strip, names))) < len(names):
            raise InputError("Each stress needs a name of its own.")
        model = replace(request.model, relations={stress.name: stress.relation for stress in stresses})
        use = {stress.name: _in_use(stress) for stress in stresses}
        layout = Layout(names, tuple(RELATIONS[stress.relation].unit for stress in stresses), request.time_unit)
        values = PlanningValues(
            model, {}, layout, Reliability(entered(request.time, "the mission time", "--time"), use)
        )
        assumed |= {f"{RELATIONS[s.relation].constant}:{s.name}": s.effect for s in stresses if s.effect is not None}
        if request.shape is not None and DISTRIBUTIONS[model.distribution].has_shape:
            assumed[shape_name(model)] = request.shape
        if request.acceptance and request.acceptance[0] and not model.knows_duds:
            assumed.setdefault(DUD_SYMBOL, request.acceptance[0] / request.acceptance[1])
    if DUD_SYMBOL in assumed and not values.model.names_duds:
        # The claim allows for duds anyway, so this changes only the devices that are simulated.
        values = replace(values, model=values.model.with_duds(ESTIMATE))
    anchor = None
    if request.anchor_share is not None and request.anchor_time is not None:
        at = {
            stress.name: entered(stress.anchor, f"the anchor's {quote(stress.name)}", "--anchor") for stress in stresses
        }
        anchor = Anchor(request.anchor_share, request.anchor_time, at)
    return replace(values, acceptance=request.acceptance).assuming(assumed, sample, anchor)
