"""Each tested condition's own median life, to set beside the fitted relation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import distinct_rows
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.estimation.fitting import try_fit
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.inference.quantities import BLife, Shape
from oneshot_core.model.specification import SIGMA, Model

_MOST_CONDITIONS = 12


class OwnLife(NamedTuple):
    """The median, with its two-sided interval, carried by the fit to the use condition of all but one stress."""

    stress: float
    median: float
    low: float
    high: float


def own_lives(analysis: Analysis, stress: str) -> list[OwnLife]:
    """From each condition's groups alone, with the fit's shape and duds. Those with no estimate are left out."""
    design, fit, settings = analysis.design, analysis.fit, analysis.settings
    data, found = design.aged, []
    firsts, which = distinct_rows(data.conditions)
    for number, first in enumerate(firsts.tolist() if len(firsts) <= _MOST_CONDITIONS and not data.histories else []):
        condition = data.condition(first)
        model = Model(distribution=fit.model.distribution, duds=fit.duds or None)
        if design.distribution.has_shape:
            model = replace(model, known={SIGMA: Shape(condition).value(fit)})
        alone = replace(data.take(which == number), factors=(), pooled_columns=()).with_stresses([])
        own_design = estimable_design(alone, model)
        own = try_fit(replace(own_design, scatter=design.scatter), 0.0) if own_design else None
        here, there = (BLife(50, at).value(fit) for at in (condition, {**settings.use, stress: condition[stress]}))
        if own and 0 < here < np.inf:
            life = confidence_interval(own, BLife(50), "log", settings.confidence)
            found.append(
                OwnLife(
                    condition[stress], *(there / here * each for each in (BLife(50).value(own), life.low, life.high))
                )
            )
    return found
