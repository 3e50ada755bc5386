"""What the devices tested at the use condition itself say about a bound, with no model."""

from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Bools, Floats, sum_by
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.inference.quantities import BLife, Quantity, Reliability
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition
from oneshot_core.table.histories import values_in

_PLAINLY = 0.001


class Evidence(NamedTuple):
    """So many devices at the use condition had failed by the age `oldest` or before."""

    failures: float
    devices: float
    oldest: float

    def lower_bound(self, confidence: float) -> float:
        return float(1 - exact_interval(np.array(self.failures), np.array(self.devices), 1 - confidence)[1])


def contradicting_evidence(design: Design, quantity: Quantity, low: float) -> Evidence | None:
    """Devices no older than a lower bound speaks of, among which far too many failed for it to hold."""
    if isinstance(quantity, Reliability):
        age, reliability = quantity.time, low
    elif isinstance(quantity, BLife):
        age, reliability = low, 1 - quantity.percent / 100
    else:
        return None
    ages, devices, failures = _tested_at(design, quantity.use, age)
    if not len(ages):
        return None
    # Reliability only falls with age, so each run of the oldest groups can be pooled.
    devices, failures = np.cumsum(devices[::-1]), np.cumsum(failures[::-1])
    dispersion = design.scatter.dispersion
    fewest = exact_interval(failures / dispersion, devices / dispersion, _PLAINLY / min(len(ages), 20))[0]
    worst = int(fewest.argmax())
    if 1 - fewest[worst] >= reliability:
        return None
    return Evidence(float(failures[worst]), float(devices[worst]), float(ages[-1]))


def ages_tested_at(design: Design, use: Condition) -> Floats:
    return np.unique(design.source.time[_is_at(design, use)])


def _is_at(design: Design, use: Condition) -> Bools:
    data = design.source
    is_here = data.is_at(use) & (data.histories.earlier_age == 0 if data.histories else True)
    for stress in design.stresses:
        for value in values_in(use[stress.name]):
            is_here &= np.isclose(data.stress(stress.name), value, rtol=1e-9, atol=0)
    return is_here


def _tested_at(design: Design, use: Condition, age: float) -> tuple[Floats, Floats, Floats]:
    """Ages up to this one, with their devices and failures. The same units are counted at their last inspection."""
    data = design.source
    is_here = _is_at(design, use) & (data.time <= age * (1 + 1e-9))
    if data.chain:
        is_here[data.chain.previous[is_here & (data.chain.previous >= 0)]] = False
    counted = data.as_if_inspected_once()
    ages, pool = np.unique(data.time[is_here], return_inverse=True)
    return ages, sum_by(pool, counted.devices[is_here]), sum_by(pool, counted.failures[is_here])
