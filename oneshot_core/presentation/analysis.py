"""One table under one model, and its results at one β. Each result is computed when first asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from oneshot_core.data import OneShotData
from oneshot_core.errors import InputError
from oneshot_core.estimation.fitting import Fit, prepare
from oneshot_core.estimation.path import BetaPath, beta_path
from oneshot_core.inference.bootstrap import Resamples, is_affordable, resample
from oneshot_core.inference.checks import Checks, check_model
from oneshot_core.inference.comparison import Candidate, candidate_models
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import BLife, MeanLife, Parameter, Quantity, Reliability
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.presentation.settings import Settings


@dataclass(frozen=True, eq=False)
class Study:
    """What does not depend on β. `data` is the whole table, with the excluded groups."""

    data: OneShotData = field(repr=False)
    design: Design = field(repr=False)

    @classmethod
    def of(cls, data: OneShotData, model: Model, excluded: tuple[int, ...] = ()) -> Self:
        return cls(data, prepare(without_lines(data, excluded), model))

    @cached_property
    def checks(self) -> Checks:
        return check_model(self.design)

    @cached_property
    def path(self) -> BetaPath:
        return beta_path(self.design)

    @cached_property
    def candidates(self) -> list[Candidate]:
        return candidate_models(self.design)


@dataclass(frozen=True, eq=False)
class Analysis:
    study: Study = field(repr=False)
    fit: Fit = field(repr=False)
    settings: Settings
    _intervals: dict[str, Interval] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.settings.use:
            self.design.row_at(self.settings.use)

    @property
    def design(self) -> Design:
        return self.study.design

    @property
    def knows_use(self) -> bool:
        return bool(self.settings.use) or self.design.n_life == 1

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The life characteristics that the settings allow, the headline first."""
        use, time = self.settings.use, self.settings.time
        if not self.knows_use:
            return {}
        lives: dict[str, Quantity] = {"b_life": BLife(self.settings.percent, use), "mean_life": MeanLife(use)}
        return lives if time is None else {"reliability": Reliability(time, use), **lives}

    @property
    def lead(self) -> Quantity:
        """What the headline states, and a review follows across β, groups and models."""
        return next(iter(self.quantities.values()), Parameter("a0"))

    @property
    def reliability(self) -> Reliability:
        if self.settings.time is None or not self.knows_use:
            raise InputError("Reliability needs a mission time (--time) and a use condition (--use for each stress).")
        return Reliability(self.settings.time, self.settings.use)

    @cached_property
    def resamples(self) -> Resamples:
        return resample(self.fit, self.settings.bootstrap_runs, self.settings.seed)

    def methods(self, quantity: Quantity) -> tuple[str, ...]:
        """The quantity's interval methods, less the bootstrap for a table too large for it."""
        methods = quantity.target(self.design).methods
        return methods if is_affordable(self.design) else tuple(m for m in methods if m != "bootstrap")

    def interval(self, quantity: Quantity, method: str | None = None, two_sided: bool = False) -> Interval:
        method = method or quantity.target(self.design).methods[0]
        one_sided = self.settings.one_sided and not two_sided
        key = repr((quantity, method, one_sided))
        if key not in self._intervals:
            resamples = self.resamples if method == "bootstrap" else None
            level = self.settings.level
            self._intervals[key] = confidence_interval(self.fit, quantity, method, level, one_sided, resamples)
        return self._intervals[key]


def value_of(quantity: Quantity, fit: Fit) -> float:
    return float(quantity.target(fit.design).value(fit.estimates.theta)[0])


def without_lines(data: OneShotData, excluded: tuple[int, ...]) -> OneShotData:
    if not excluded:
        return data
    if unknown := sorted(set(excluded) - set(data.lines.tolist())):
        raise InputError(f"No group starts on line {unknown[0]}, so it cannot be excluded. Check the line number.")
    kept = ~np.isin(data.lines, excluded)
    if not kept.any():
        raise InputError("Every group is excluded. Bring some back.")
    return data.take(kept)


def mildest_condition(data: OneShotData) -> dict[str, float]:
    """The tested combination whose stresses are, together, the lowest."""
    aged = data.stresses[data.time > 0] if data.time.any() else data.stresses
    position = (aged - aged.min(axis=0)) / np.maximum(np.ptp(aged, axis=0), 1e-300)
    mildest = aged[np.lexsort((*aged.T[::-1], position.sum(axis=1).round(9)))[0]]
    return dict(zip(data.stress_names, mildest.tolist(), strict=True))


def typical_time(data: OneShotData) -> float:
    """The middle one of the inspection times."""
    times = np.unique(data.time[data.time > 0])
    return float(times[len(times) // 2]) if len(times) else 1.0
