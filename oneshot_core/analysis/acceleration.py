"""How much faster the harshest test aged the devices than use does."""

from itertools import product
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.quantities import AccelerationFactor
from oneshot_core.model.terms import Stress
from oneshot_core.table.data import Condition
from oneshot_core.table.histories import StressProfile, values_in


class Acceleration(NamedTuple):
    """`effects` has the ends of each stress's effect on life, which differ only for a range that was not fitted.

    The `factor` from the `test` condition is then the least that the ranges allow.
    """

    effects: dict[Stress, tuple[float, float]]
    test: Condition
    factor: float

    @property
    def is_least(self) -> bool:
        return any(low < high for low, high in self.effects.values())


def harshest_acceleration(results: Analysis) -> Acceleration | None:
    """None without a stress or a use condition, or if an effect is neither estimated nor known."""
    design, aged = results.design, results.design.aged
    fit = results.own.fit
    ends = {known.parameter.symbol: (known.low, known.high) for known in design.knowledge}
    ends |= {symbol: (value, value) for symbol, value in fit.parameters.items()} if fit else {}
    effects = {stress: ends[stress.life_symbol] for stress in design.stresses if stress.life_symbol in ends}
    if not (effects and results.knows_use) or len(effects) < len(design.stresses):
        return None
    use = (results.at_fitted_levels or results).settings.use
    # The hottest oven first, and within it the highest of the other stresses.
    order = sorted(effects, key=lambda stress: bool(stress.relation.unit))
    harshest = np.lexsort([aged.stress(stress.name) for stress in order])[-1]
    test = {stress.name: float(aged.stress(stress.name)[harshest]) for stress in effects}
    if fit:
        return Acceleration(effects, test, AccelerationFactor({**use, **test}, use).value(fit))
    factors = (_factor(dict(zip(effects, each, strict=True)), test, use) for each in product(*effects.values()))
    return Acceleration(effects, test, min(factors))


def _factor(effects: dict[Stress, float], test: Condition, use: Condition) -> float:
    """Ageing adds up over a profile, so it is the rates that are averaged."""
    gaps = (
        effect * (stress.transformed(values_in(test[stress.name])) - stress.transformed(values_in(use[stress.name])))
        for stress, effect in effects.items()
    )
    weights = next((each.weights for each in use.values() if isinstance(each, StressProfile)), 1.0)
    return float(1 / np.sum(weights * np.exp(np.clip(sum(gaps), -200, 200))))
