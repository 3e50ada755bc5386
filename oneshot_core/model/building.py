"""From a table and a model to a design."""

import numpy as np

from oneshot_core.data import Floats, OneShotData, varies
from oneshot_core.errors import NoEstimateError, require_choice
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.known import counted_stresses, known_values
from oneshot_core.model.predictors import Predictor, root_mean_square
from oneshot_core.model.specification import Model
from oneshot_core.model.terms import LIFE, SHAPE, baseline, parameters_of


def build_design(source: OneShotData, model: Model) -> Design:
    """Set aside what the model cannot use, match the known values with their parameters, and standardise the rest.

    Rows at time zero count only with duds, and a stress that never varies only if its effect is known.
    """
    for name in model.relations:
        require_choice("stress", name, source.stress_names)
    aged = _aged(source)
    stresses = counted_stresses(aged, model)
    has_shape = DISTRIBUTIONS[model.distribution].has_shape
    varying_shape = has_shape and not model.constant_shape
    shape_terms = [stress for stress in stresses if varying_shape and varies(aged.stress(stress.name))]
    parameters = [*parameters_of(LIFE, stresses), *(parameters_of(SHAPE, shape_terms) if has_shape else ())]
    known = known_values(model, aged, parameters)
    values = {each.parameter.symbol: each.value for each in known}
    if not has_shape:
        values[baseline(SHAPE).symbol] = 0.0

    data = (source if model.has_duds else aged).with_stresses([stress.name for stress in stresses])
    share = aged.devices / aged.devices.sum()
    centre = float(share @ np.log(aged.time))
    scale = _time_scale(aged, share, centre, None if shape_terms else values.get(baseline(SHAPE).symbol))
    rows = data.time > 0
    life = Predictor.of(LIFE, stresses, values, aged, rows, centre, scale)
    shape = Predictor.of(SHAPE, shape_terms, values, aged, rows, np.log(scale), 1.0)
    return Design(source, data, model, life, shape, known)


def _aged(source: OneShotData) -> OneShotData:
    aged = source.time > 0
    if not aged.any():
        raise NoEstimateError(
            "Every group was inspected at time zero, which says nothing about ageing. "
            "Check which column is the time, or add groups inspected later.",
            "no_ageing",
        )
    return source if aged.all() else source.take(aged)


def _time_scale(aged: OneShotData, share: Floats, centre: float, known_log_sigma: float | None) -> float:
    """The unit of log time in which σ is about 1."""
    if known_log_sigma is not None:
        return float(np.exp(np.clip(known_log_sigma, -50, 50)))
    return float(root_mean_square(np.log(aged.time) - centre, share)) if varies(aged.time) else 1.0
