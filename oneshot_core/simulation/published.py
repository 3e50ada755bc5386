"""The Monte Carlo figures of Balakrishnan and Castilla, with sizes relabelled as docs/validation.md explains."""

import csv
from functools import cache
from pathlib import Path

from oneshot_core.estimation.divergences import divergence_of
from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.outcome import Outcome

_SETTING = ("scenario", "devices", "contaminated", "beta")


def published(experiment: Experiment, figure: str) -> float | None:
    """The paper's SMAE ("a0", "reliability", ...) or coverage ("reliability logit", ...), if it gives one."""
    if not divergence_of(experiment.scenario.design.model).in_paper:
        return None
    setting = tuple(experiment.labels.get(label) for label in _SETTING[:-1])
    text = _table().get((*setting, experiment.beta), {}).get(figure)
    return float(text) if text else None


def gaps_from_paper(outcomes: list[Outcome]) -> list[float]:
    """How far each SMAE of the parameters and reliability lies from the paper's, as a share of that."""
    return [
        abs(average.mean / paper - 1)
        for outcome in outcomes
        for measure, average in outcome.smae.items()
        if measure != "mean_life" and outcome.found_runs and (paper := published(outcome.experiment, measure))
    ]


@cache
def _table() -> dict[tuple[object, ...], dict[str, str]]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return {
            (row["scenario"], int(row["devices"]), row["contaminated"] == "1", float(row["beta"])): row
            for row in csv.DictReader(file)
        }
