"""Seeded, simulated tables of the small and awkward kind that labs produce."""

import itertools
from string import ascii_uppercase

import numpy as np
from scipy import stats

from oneshot_core.table.data import OneShotData


def draw_table(seed: int) -> tuple[OneShotData, float, bool]:
    """A table with 0 to 2 stresses and 5 to 100 devices a group, a β, and whether a group is spoiled."""
    rng = np.random.default_rng(seed)
    n_stresses = int(rng.choice([0, 1, 2], p=[0.1, 0.65, 0.25]))
    times = [[4.0, 8, 12, 18, 26, 40], [8.0, 16, 24], [8.0, 16, 24]][n_stresses]
    if n_stresses == 1 and rng.random() < 0.25:
        times = [8.0, 16, 24, 36]
    levels = [[], [[30.0, 40, 50]], [[30.0, 50], [-5.0, 5]]][n_stresses]
    time, *stresses = np.array(list(itertools.product(times, *levels))).T
    load = sum(stresses) if stresses else 33.0
    location = rng.uniform(5.8, 6.8) - 0.1 * load
    sigma = np.exp(rng.uniform(-1.1, -0.4) + 0.02 * load)
    chance = stats.norm.cdf((np.log(time) - location) / sigma)
    spoiled = bool(rng.random() < 0.6)
    if spoiled:
        chance[rng.integers(len(time))] = rng.choice([0.03, rng.random(), 0.97])
    devices = np.full(len(time), rng.choice([5, 10, 20, 30, 50, 100]))
    columns = dict(zip(["temperature", "voltage"], stresses, strict=False))
    data = OneShotData.from_columns(time, devices, rng.binomial(devices, chance), columns)
    return data, float(rng.integers(0, 11) / 10), spoiled


def draw_lots(seed: int, count: int = 3, times: tuple[int, ...] = (4, 8, 16, 24)) -> OneShotData:
    """Groups of 5 to 50 devices: 3 ovens × `count` unequal lots × `times`. Half have duds, and most a spoiled group."""
    rng = np.random.default_rng(seed)
    oven, lot, time = np.array(list(itertools.product([30, 40, 50], range(count), times))).T
    location = rng.uniform(5.8, 7.5) - 0.1 * oven + rng.normal(0, 0.25, count)[lot]
    sigma = np.exp(rng.uniform(-1.1, -0.4) + 0.02 * oven)
    chance = 1 - rng.choice([1, 0.97]) * stats.norm.sf((np.log(time) - location) / sigma)
    if rng.random() < 0.6:
        chance[rng.integers(len(time))] = rng.choice([0.03, rng.random(), 0.97])
    devices, lots = np.full(len(time), rng.choice([5, 10, 20, 50])), {"Lot": [ascii_uppercase[each] for each in lot]}
    return OneShotData.from_columns(time, devices, rng.binomial(devices, chance), {"temperature": oven}, factors=lots)
