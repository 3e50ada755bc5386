"""One threshold test under one model: everything that depends neither on β nor on the question."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import InputError, Memo, distinct_rows, lazy
from oneshot_core.claims.bases import Basis, weighed_design
from oneshot_core.claims.thresholds import likelihood_ratio_basis, stray_groups
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.diagnostics.checks import Checks, check_model
from oneshot_core.diagnostics.shots import threshold_design
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.estimation.path import BetaPath, beta_path
from oneshot_core.inference.dixon_mood import DixonMood, dixon_mood
from oneshot_core.model.design import Design
from oneshot_core.table.axis import LOG_STIMULUS, STIMULUS
from oneshot_core.table.data import Condition, OneShotData

_MOST_SERIES = 12


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdStudy:
    """`data` is the whole table, and `shots` that without the excluded ones.

    `design` is what is fitted: it lacks any level of a factor that had only one result. The `rule` has them all.
    """

    data: OneShotData
    design: Design
    rule: WeighedRule
    memo: Memo = field(default_factory=lambda: Memo(64), init=False)

    @classmethod
    def of(cls, data: OneShotData, settings: Settings) -> Self:
        """Raises `NoEstimateError` for shots that give no bounds."""
        if not data.axis.is_stimulus:
            raise InputError("These data were not read as a threshold test. Use ReadOptions(threshold=True).")
        shots, model = settings.counted(data), settings.model
        # First, so that a relation that does not suit its stress is named as the fault.
        weighed_design(shots, model)
        return cls(data, threshold_design(shots, model), WeighedRule(shots, model))

    @property
    def shots(self) -> OneShotData:
        return self.rule.source

    @property
    def basis(self) -> Basis:
        assert self.rule.basis is not None
        return self.rule.basis

    def own_basis(self, distribution: str) -> Basis:
        return self.memo.call(likelihood_ratio_basis, self.basis, distribution)

    def fit(self, beta: float) -> Fit | None:
        """Where fires and non-fires do not overlap, no β has an estimate."""
        return self.memo.call(try_fit, self.design, beta) if beta == 0 or self.fit(0.0) else None

    @lazy
    def path(self) -> BetaPath | None:
        return beta_path(self.design) if self.fit(0.0) else None

    @lazy
    def checks(self) -> Checks | None:
        return check_model(self.design) if self.fit(0.0) else None

    @lazy
    def strays(self) -> list[int]:
        """Groups of `shots`. Two strays hide each other from leaving one out, but not from the robust fit."""
        found = stray_groups(self.own_basis(self.design.model.distribution).weighing)
        outliers = np.flatnonzero(self.design.counted)[self.checks.outliers] if self.checks else found
        return list(np.union1d(found, outliers).tolist())

    @lazy
    def bruceton_series(self) -> list[tuple[Condition, DixonMood]]:
        """For each tested condition whose shots are one."""
        return _bruceton_series(self.shots)

    @property
    def has_steps_on_other_scale(self) -> bool:
        shots = self.shots
        if self.bruceton_series or (shots.time <= 0).any():
            return False
        return bool(_bruceton_series(replace(shots, axis=STIMULUS if shots.axis is LOG_STIMULUS else LOG_STIMULUS)))


def _bruceton_series(shots: OneShotData) -> list[tuple[Condition, DixonMood]]:
    firsts, series = distinct_rows(shots.conditions)
    if len(firsts) > _MOST_SERIES:
        return []
    found = ((shots.condition(first), dixon_mood(shots.take(series == series[first]))) for first in sorted(firsts))
    return [(condition, figures) for condition, figures in found if figures]
