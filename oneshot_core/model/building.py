"""From a table and a model to a design."""

from collections.abc import Iterator

import numpy as np

from oneshot_core.basics import Bools, Floats, FrozenDict, InputError, NoEstimateError, require_choice, varies
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.known import counted_stresses, known_values
from oneshot_core.model.parameters import DUD_SHARE, LIFE, SHAPE, baseline
from oneshot_core.model.predictors import Predictor, root_mean_square
from oneshot_core.model.specification import Model
from oneshot_core.model.terms import ALL_FAILED, NO_FAILURES, UNTESTED, Factor, parameters_of
from oneshot_core.table.categories import Category
from oneshot_core.table.data import OneShotData


def build_design(source: OneShotData, model: Model, every_level: bool = False) -> Design:
    """Set aside what the model cannot use, match the known values with their parameters, and standardise the rest.

    Rows at time zero count only with duds, and a stress that never varies only if its effect is known. A level in which
    none or all failed counts only with `every_level`.
    """
    for name in model.relations:
        require_choice("stress", name, source.stress_names)
    fitted, factors = _with_finite_shifts(source, every_level)
    aged = _aged(fitted)
    stresses = counted_stresses(aged, model)
    has_shape = DISTRIBUTIONS[model.distribution].has_shape
    varying_shape = has_shape and not model.constant_shape
    shape_terms = [stress for stress in stresses if varying_shape and varies(aged.stress(stress.name))]
    parameters = [
        *parameters_of(LIFE, [*stresses, *factors]),
        *(parameters_of(SHAPE, shape_terms) if has_shape else ()),
        *([DUD_SHARE] if model.names_duds else []),
    ]
    knowledge = known_values(model, aged, parameters)
    known, confined = (tuple(each for each in knowledge if each.is_range is kind) for kind in (False, True))
    values = {each.parameter.symbol: each.low for each in known}
    if not has_shape:
        values[baseline(SHAPE).symbol] = 0.0

    data = (fitted if model.has_duds else aged).with_stresses([stress.name for stress in stresses])
    share = aged.devices / aged.devices.sum()
    centre = float(share @ aged.axis.transform(aged.time))
    scale = _time_scale(aged, share, centre, None if shape_terms else values.get(baseline(SHAPE).symbol))
    rows = data.is_aged
    symbols = {each.parameter.symbol for each in confined}
    life = Predictor.of(LIFE, [*stresses, *factors], values, symbols, aged, rows, centre, scale)
    shape = Predictor.of(SHAPE, shape_terms, values, symbols, aged, rows, np.log(scale), 1.0)
    design = Design(source, data, model, life, shape, known, confined)
    if confined and {*life.free, *shape.free} <= {each.parameter for each in confined}:
        raise InputError("Every parameter of life and shape is known or has a range. Leave a0 to the data.")
    if data.histories:
        design.require_adding_up()
    return design


def _with_finite_shifts(source: OneShotData, every_level: bool) -> tuple[OneShotData, list[Factor]]:
    """Leave out the aged groups of each level whose shift would be infinite. They say nothing about the rest."""
    is_aged = source.is_aged
    counts = is_aged.copy()
    unfitted: dict[str, dict[str, str]] = {name: {} for name in source.factor_names}
    # Leaving out a level of one factor can leave a level of another with no failures.
    for _ in range(sum(len(category.levels) for category in source.factors)):
        found = None if every_level else next(_levels_without_shift(source, counts), None)
        if found is None:
            break
        category, level, cause = found
        unfitted[category.name][level] = cause
        counts &= ~category.is_level(level)
    factors = []
    for category in source.factors:
        levels = tuple(category.take(counts).present)
        # A level can also lose all its groups to those of another factor.
        lost = {level: UNTESTED for level in category.take(is_aged).present if level not in levels}
        factors.append(Factor(category.name, category.name, levels, FrozenDict(lost | unfitted[category.name])))
    return source if counts.sum() == is_aged.sum() else source.take(counts | ~is_aged), factors


def _levels_without_shift(source: OneShotData, counts: Bools) -> Iterator[tuple[Category, str, str]]:
    def cause(groups: Bools) -> str | None:
        failures = source.failures[groups].sum()
        return NO_FAILURES if failures == 0 else ALL_FAILED if failures == source.devices[groups].sum() else None

    for category in source.factors:
        causes = {level: cause(counts & category.is_level(level)) for level in category.take(counts).present}
        if None in causes.values():
            yield from ((category, level, why) for level, why in causes.items() if why)


def _aged(source: OneShotData) -> OneShotData:
    aged = source.is_aged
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
    return float(root_mean_square(aged.axis.transform(aged.time) - centre, share)) if varies(aged.time) else 1.0
