"""What an experiment's runs add up to, each figure with its Monte Carlo error."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.inference.intervals import tail_share
from oneshot_core.simulation.engine import Draws, Experiment

TEST_ALPHA = 0.05
_MANY_FAILED = 0.05
# A promise is broken if chance alone would give so many misses less often than this.
_BY_CHANCE = 0.025
_FEWEST_EXPECTED_MISSES = 5


class Average(NamedTuple):
    """Over the runs that have an estimate; NaN if there are none. Runs that all agree give no `error`."""

    mean: float
    error: float
    median: float


class IntervalRecord(NamedTuple):
    """`too_high` is the share of lower bounds above the truth, the dangerous miss."""

    coverage: Average
    too_high: float
    too_low: float
    width: Average
    lower_bound: Average


@dataclass(frozen=True, eq=False)
class Outcome:
    """`smae` is the absolute error over the true value; "theta" is its mean over the parameters."""

    experiment: Experiment
    runs: int
    failed_runs: int
    absolute_error: dict[str, Average]
    smae: dict[str, Average]
    intervals: dict[str, dict[str, IntervalRecord]]
    rejections: Average | None

    @property
    def found_runs(self) -> int:
        return self.runs - self.failed_runs

    @property
    def is_flattered(self) -> bool:
        """Whether enough runs have no estimate to flatter the figures of the rest."""
        return self.failed_runs >= _MANY_FAILED * self.runs

    @property
    def promised_misses(self) -> float:
        """The share of runs in which an interval may miss on each side."""
        return tail_share(self.experiment.confidence, one_sided=False)

    @property
    def can_judge_promise(self) -> bool:
        return self.found_runs * self.promised_misses >= _FEWEST_EXPECTED_MISSES

    def keeps_promise(self, record: IntervalRecord) -> bool:
        misses = round(self.found_runs * max(record.too_high, record.too_low))
        return misses == 0 or bool(special.bdtrc(misses - 1, self.found_runs, self.promised_misses) >= _BY_CHANCE)


def select(outcomes: list[Outcome], **wanted: object) -> list[Outcome]:
    return [outcome for outcome in outcomes if wanted.items() <= outcome.experiment.labels.items()]


def summarise(experiment: Experiment, runs: int, batches: list[Draws]) -> Outcome:
    scenario = experiment.scenario
    draws = {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}
    truths = {name: scenario.truth(name) for name in scenario.quantities}
    with np.errstate(all="ignore"):
        absolute = {name: np.abs(draws[name, "estimate"] - truth) for name, truth in truths.items()}
        relative = {name: absolute[name] / abs(truth) for name, truth in truths.items()}
        relative["theta"] = np.mean([relative[free.symbol] for free in scenario.design.free], axis=0)
        intervals = {
            name: {
                method: _interval_record(draws[name, f"{method} low"], draws[name, f"{method} high"], truths[name])
                for method in methods
            }
            for name, methods in experiment.methods.items()
        }
        return Outcome(
            experiment,
            runs,
            runs - len(absolute["reliability"]),
            {name: _average(values) for name, values in absolute.items()},
            {name: _average(values) for name, values in relative.items()},
            intervals,
            _average((draws["test", "pvalue"] < TEST_ALPHA).astype(float)) if experiment.hypothesis else None,
        )


def _interval_record(low: Floats, high: Floats, truth: float) -> IntervalRecord:
    above, below = (low > truth).astype(float), (high < truth).astype(float)
    return IntervalRecord(
        _average(1 - above - below),
        _average(above).mean,
        _average(below).mean,
        _average(high - low),
        _average(low),
    )


def _average(values: Floats) -> Average:
    if not len(values):
        return Average(np.nan, np.nan, np.nan)
    error = float(values.std() / np.sqrt(len(values))) or np.nan
    return Average(float(values.mean()), error, float(np.median(values)))
