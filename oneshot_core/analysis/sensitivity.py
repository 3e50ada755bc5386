"""How the quoted bound moves across a plausible range of each assumed value."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats, OneShotError
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.design import Design
from oneshot_core.model.known import KnownValue, with_known
from oneshot_core.model.parameters import DUDS, LIFE
from oneshot_core.model.specification import SHAPE_NAMES
from oneshot_core.model.terms import Stress

_POINTS_EACH_SIDE = 4
_ENERGY_REACH, _SIGMA_RATIO, _LIFE_RATIO, _SLOPE_SHARE = 0.3, 1.5, 2.0, 0.5
_DUD_RATIO, _LEAST_DUD_REACH, _MOST_DUDS = 3.0, 0.01, 0.99


class Sensitivity(NamedTuple):
    """The lower bound at each of some values, in the terms in which `known` was given; NaN where there is none."""

    known: KnownValue
    values: Floats
    bounds: Floats


def sensitivities(answers: Analysis) -> list[Sensitivity]:
    """For the headline quantity. There are none until the use condition is given."""
    found, quantity = [], answers.lead
    for known in answers.design.assumed if answers.quantities else ():
        low, high = _plausible_range(known, answers.design)
        sides = (np.linspace(known.stated, end, _POINTS_EACH_SIDE + 1) for end in (low, high))
        values = np.unique(np.concatenate(list(sides)))
        bounds = [_bound_with(answers, known, value, quantity) for value in values.tolist()]
        found.append(Sensitivity(known, values, np.array(bounds)))
    return found


def _plausible_range(known: KnownValue, design: Design) -> tuple[float, float]:
    stated, parameter = known.stated, known.parameter
    if parameter.part == DUDS:
        return stated / _DUD_RATIO, max(min(max(stated * _DUD_RATIO, _LEAST_DUD_REACH), _MOST_DUDS), stated)
    if known.name in SHAPE_NAMES:
        return stated / _SIGMA_RATIO, stated * _SIGMA_RATIO
    reach = float(np.log(_LIFE_RATIO if parameter.part == LIFE else _SIGMA_RATIO))
    if isinstance(stress := parameter.term, Stress):
        if stated == 0:
            reach /= float(np.ptp(stress.columns(design.aged))) or 10.0
        elif parameter.part == LIFE and stress.relation.constant == "energy":
            reach = min(_ENERGY_REACH, _SLOPE_SHARE * abs(stated))
        else:
            reach = _SLOPE_SHARE * abs(stated)
    return stated - reach, stated + reach


def _bound_with(answers: Analysis, known: KnownValue, value: float, quantity: Quantity) -> float:
    settings = replace(answers.settings, model=with_known(answers.settings.model, known, value))
    try:
        return analyse(answers.data, settings).lower_bound(quantity)
    except OneShotError:
        return np.nan
