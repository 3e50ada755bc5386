"""The Monte Carlo figures of Balakrishnan and Castilla, with sizes relabelled as docs/validation.md explains."""

import csv
from functools import cache
from pathlib import Path

from oneshot_core.simulation.engine import Experiment

_SETTING = ("scenario", "devices", "contaminated", "beta")


def published(experiment: Experiment, figure: str) -> float | None:
    """The paper's SMAE ("a0", "reliability", ...) or coverage ("reliability logit", ...), if it gives one."""
    if experiment.scenario.design.model.outliers != "devices":
        return None
    setting = tuple(experiment.labels.get(label) for label in _SETTING[:-1])
    text = _table().get((*setting, experiment.beta), {}).get(figure)
    return float(text) if text else None


@cache
def _table() -> dict[tuple[object, ...], dict[str, str]]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return {
            (row["scenario"], int(row["devices"]), row["contaminated"] == "1", float(row["beta"])): row
            for row in csv.DictReader(file)
        }
