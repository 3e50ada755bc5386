"""Simulated tests with a known truth, for the benchmarks of the claim."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from oneshot_core import Model, OneShotData, Reliability, StressProfile
from oneshot_core.basics import Floats, Ints
from oneshot_core.table.categories import Category, PooledColumn

LEVEL = 0.9
OVEN, LOT = "Oven", "Lot"
USE, ENERGY, LOG_LIFE_AT_USE = 25.0, 0.8, 7.0
_WORN_IN_COOLER_OVENS = (0.3, 0.65)


@dataclass(frozen=True)
class Layout:
    """A test of `devices` a group, at `pulls` even ages, in each of some `ovens` (°C) or in a stockpile.

    `worn` is the share worn out in the last group, `reliability` that of wear-out alone at the mission, and `required`
    what a product so good is asked to show. If the same units are read out at each pull, `cohorts` says how many sets
    of them an oven holds. `lots` are the levels of a factor: each one's shift of log life in σ, and its devices a
    group. The mission is that of the lot `asked`, or else of the worst.
    """

    ovens: tuple[float, ...]
    pulls: int
    devices: int
    worn: float
    reliability: float
    required: float
    cohorts: int = 0
    lots: Mapping[str, tuple[float, int]] = field(default_factory=dict)
    asked: str | None = None

    @property
    def name(self) -> str:
        kind = f"{len(self.ovens)} ovens" if self.ovens else "stockpile"
        if self.cohorts:
            kind += f", {self.cohorts} cohorts read out" if self.cohorts > 1 else " read out"
        if self.lots:
            kind += f", {len(self.lots)} lots" + (", the small one" if self.asked else "")
        return f"{kind}, {self.pulls} × {self.devices}; R = {self.reliability:g}"


@dataclass(frozen=True)
class Truth:
    """Log life is μ + σ·Z, with Z from the SciPy distribution `law`.

    `lot_spread` shifts each group or cohort at random, and `bad_shift` one of them, up or down; both are in σ.
    If wear-out `is_sudden`, it lies far beyond the mission, which only duds then limit.
    The last three break the standard model's assumptions: log life
    `is_linear` in °C, σ in the coolest oven is `widening` times that in the hottest, and `pooled_lots` has the shifts
    of lots that take turns among the groups.
    """

    name: str
    law: Any = stats.norm
    sigma: float = 0.6
    duds: float = 0.0
    lot_spread: float = 0.0
    bad_shift: float = 0.0
    is_sudden: bool = False
    is_linear: bool = False
    widening: float = 1.0
    pooled_lots: tuple[float, ...] = ()


LOGNORMAL = Truth("lognormal")
TRUTHS = (
    LOGNORMAL,
    Truth("Weibull", stats.gumbel_l, 0.45),
    Truth("log-logistic", stats.logistic, 0.34),
    Truth("gamma", stats.loggamma(4), 1.05),
    Truth("duds", duds=0.005),
    Truth("duds alone", sigma=0.3, duds=0.015, is_sudden=True),
    Truth("lots", lot_spread=0.3),
    Truth("bad group", bad_shift=1.5),
)
OVEN_TESTS = (
    Layout((60, 75, 90), 4, 25, 0.9, 0.99, 0.9),
    Layout((55, 70, 85), 3, 10, 0.9, 0.95, 0.7),
    Layout((60, 75, 90), 4, 60, 0.9, 0.999, 0.98),
)
# The constants of the equation were chosen on these.
TUNED_ON = (
    *OVEN_TESTS,
    Layout((70, 85, 100), 4, 25, 0.9, 0.998, 0.95),
    Layout((), 8, 100, 0.08, 0.85, 0.7),
    Layout((), 8, 100, 0.15, 0.99, 0.97),
    Layout((), 6, 20, 0.4, 0.9, 0.75),
    Layout((), 8, 150, 0.012, 0.996, 0.985),
    Layout((), 3, 60, 0.25, 0.85, 0.7),
    Layout((), 6, 300, 0.03, 0.99, 0.97),
)
FRESH = (
    Layout((60, 75, 90), 5, 40, 0.9, 0.99, 0.9, cohorts=1),
    Layout((), 6, 50, 0.4, 0.95, 0.9, cohorts=4),
    Layout((), 4, 50, 0.4, 0.95, 0.85, lots={"A": (0, 50), "B": (0.5, 50), "C": (1, 50)}),
    Layout((60, 75, 90), 3, 15, 0.9, 0.99, 0.85, lots={"A": (0, 15), "B": (0.5, 15)}),
    # The small lot has no failure in about half of the tests.
    Layout((), 4, 50, 0.4, 0.95, 0.8, lots={"A": (0, 50), "B": (0.3, 50), "C": (1, 4)}, asked="C"),
    Layout((), 6, 50, 0.02, 0.99, 0.95),
    Layout((), 5, 20, 0.1, 0.9, 0.7),
    # A few large groups.
    Layout((), 3, 400, 0.2, 0.95, 0.85),
    Layout((65, 90), 2, 150, 0.9, 0.99, 0.9),
    # Nothing fails in about half of these tests.
    Layout((), 4, 25, 0.02, 0.98, 0.9),
    Layout((), 5, 40, 0.01, 0.995, 0.96),
)


class Trials(NamedTuple):
    """`blank` is the table with no failures, and `counts` is (failed and survived, groups, runs).

    `reliability` is the truth at the `mission`.
    """

    blank: OneShotData
    counts: Floats
    mission: Reliability
    reliability: float

    def model(self, **changes: Any) -> Model:
        """The standard model, with these changes."""
        relations = dict.fromkeys(self.blank.stress_names, "arrhenius-c")
        return Model(**{"constant_shape": True, "relations": relations, "duds": "auto", **changes})

    def tables(self) -> Iterator[OneShotData]:
        """One a run, for tests that inspect each device once."""
        return (replace(self.blank, failures=failures.copy()) for failures in self.counts[0].T)

    def with_acceptance(self, fired: int, duds: float) -> "Trials":
        """With so many new devices fired in each run, of which a share `duds` fail."""
        found = np.random.default_rng(fired).binomial(fired, duds, self.counts.shape[-1])
        counts = np.concatenate([self.counts, [[found], [fired - found]]], axis=1)
        return self._replace(blank=self.blank.with_acceptance(0, fired), counts=counts)

    def stored_in(self, profile: StressProfile, typed: float | StressProfile) -> "Trials":
        """With the mission that ages a device as much under `profile`, which the analyst gives as `typed`."""
        speeds = np.exp(ENERGY * (_coldness(np.array(USE)) - _coldness(np.array(profile.values))))
        return self._replace(mission=Reliability(self.mission.time / float(speeds @ profile.weights), {OVEN: typed}))


def simulate(layout: Layout, truth: Truth, runs: int) -> Trials:
    random = np.random.default_rng(zlib.crc32(f"{layout.name} {truth.name}".encode()))
    lots = layout.lots or {"": (0.0, layout.devices)}
    shape = (len(lots), max(layout.cohorts, 1), max(len(layout.ovens), 1), layout.pulls)
    lot, _, oven, pull = np.indices(shape).reshape(len(shape), -1)
    shift, devices = np.array(list(lots.values())).T[:, lot]
    celsius = np.array(layout.ovens or (USE,), dtype=float)[oven]
    location, sigma = _life_at(celsius, layout, truth)
    worn = np.array([*_WORN_IN_COOLER_OVENS, layout.worn])[-shape[2] :][oven]
    times = np.exp(location + sigma * truth.law.ppf(worn)) * (pull + 1) / layout.pulls

    last_good = np.where(pull > 0, np.roll(times, 1), 0.0) * bool(layout.cohorts)
    blank = OneShotData.from_columns(
        times,
        devices,
        0 * devices,
        {OVEN: celsius} if layout.ovens else {},
        stress_units=["°C"] if layout.ovens else [],
        factors={LOT: np.array(list(lots))[lot].tolist()} if layout.lots else {},
        last_good=last_good,
    )
    if truth.pooled_lots:
        turn = (oven + pull) % len(truth.pooled_lots)
        shift = shift + np.array(truth.pooled_lots)[turn]
        column = PooledColumn(Category.of(LOT, [f"L{each}" for each in turn]), np.arange(len(turn)))
        blank = replace(blank, pooled_columns=(column,))

    # Devices that are read out together share their lot, and their bad luck.
    batch = np.cumsum(last_good == 0) - 1
    z = ((np.log(times) - location) / sigma - shift)[:, None]
    # Scaled so that the reliability over all lots is the stated one.
    z = z * np.hypot(1, truth.lot_spread) + random.normal(0, truth.lot_spread, (batch[-1] + 1, runs))[batch]
    is_bad = (batch[:, None] == random.integers(batch[-1] + 1, size=runs)) & bool(truth.bad_shift)
    z += is_bad * truth.bad_shift * random.choice([-1, 1], runs)
    counts = _inspect(random, devices.astype(np.int64), (1 - truth.duds) * truth.law.sf(z), last_good)

    at_use, sigma_at_use = _life_at(np.array([USE]), layout, truth)
    own_shift = lots[layout.asked][0] if layout.asked else shift.min()
    unworn = 1 - 1e-8 if truth.is_sudden else layout.reliability
    time = np.exp(at_use + sigma_at_use * (own_shift + truth.law.isf(unworn)))
    use = {**({OVEN: USE} if layout.ovens else {}), **({LOT: layout.asked} if layout.asked else {})}
    return Trials(blank, counts, Reliability(time.item(), use), (1 - truth.duds) * unworn)


def _life_at(celsius: Floats, layout: Layout, truth: Truth) -> tuple[Floats, Floats]:
    """μ and σ. A linear relation agrees with Arrhenius in the coolest and the hottest oven."""
    if not layout.ovens:
        return np.full(len(celsius), LOG_LIFE_AT_USE), np.full(len(celsius), truth.sigma)
    ends = np.array([layout.ovens[0], layout.ovens[-1]], dtype=float)
    coolest, hottest = LOG_LIFE_AT_USE + ENERGY * (_coldness(ends) - _coldness(np.array(USE)))
    scale, (first, last) = (celsius, ends) if truth.is_linear else (_coldness(celsius), _coldness(ends))
    towards_hottest = (scale - first) / (last - first)
    return coolest + (hottest - coolest) * towards_hottest, truth.sigma * truth.widening ** (0.5 - towards_hottest)


def _coldness(celsius: Floats) -> Floats:
    return 11604.518 / (celsius + 273.15)


def _inspect(random: np.random.Generator, devices: Ints, survival: Floats, last_good: Floats) -> Floats:
    counts = np.empty((2, *survival.shape))
    for group, goes_on in enumerate(last_good > 0):
        at_risk = counts[1, group - 1].astype(np.int64) if goes_on else devices[group]
        before = np.maximum(survival[group - 1], 1e-300) if goes_on else 1.0
        counts[0, group] = random.binomial(at_risk, 1 - survival[group] / before)
        counts[1, group] = at_risk - counts[0, group]
    return counts


def percent(outcomes: Any) -> str:
    return f"{100 * np.mean(outcomes):.0f}"
