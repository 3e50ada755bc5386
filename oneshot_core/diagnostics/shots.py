"""What a threshold test cannot answer, and which of its shots speak against an answer."""

from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Ints, NoEstimateError, quoted, varies
from oneshot_core.diagnostics.confounding import trend_with_time
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.estimation.fitting import try_fit
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.table.data import Condition, OneShotData


class ShotsBeyond(NamedTuple):
    """Of the `shots` at or beyond a level, so many went the `wrong` way, in these `groups`."""

    groups: Ints
    wrong: float
    shots: float


class NoOverlap(Finding, code="no_overlap", topic="no overlap"):
    """A step fits the shots perfectly, so there is no estimate."""


class NoRobustEstimate(Finding, code="no_robust_estimate", topic="no estimate at this β"):
    beta: float


class StrayShots(Finding, code="stray_shots", topic="a stray result"):
    groups: list[int]


class ClaimWithdrawn(Finding, code="claim_contradicted", topic="a contradicted claim"):
    """`side` is 1 for the claim that devices fire, and −1 for the claim that they do not."""

    side: int
    level: float
    beyond: ShotsBeyond


class OneResultOnly(Finding, code="unfitted_level", topic="a level with no estimate"):
    factor: str
    level: str


class StepsOnOtherScale(Finding, code="other_scale", topic="the scale"):
    """The shots are a Bruceton series on the scale that was not chosen."""


def threshold_design(data: OneShotData, model: Model) -> Design:
    """Raises `NoEstimateError` for shots that give no bounds. Those with no overlap do give some."""
    if not 0 < data.failures.sum() < data.devices.sum():
        seen, way = ("Every shot fired", "lower") if data.failures.any() else ("No shot fired", "higher")
        raise NoEstimateError(
            f"{seen}, so the shots cannot say where the thresholds lie. Add shots at {way} levels.", "one_result"
        )
    if not varies(data.time):
        raise NoEstimateError(
            f"Every shot was at the same level ({data.time[0]:g}), which says nothing about σ. Add shots at others.",
            "one_level",
        )
    design = estimable_design(data, model)
    if design is None:
        raise NoEstimateError(
            f"These shots cannot tell the effect of {quoted([*data.stress_names, *data.factor_names])} from that of "
            "the stimulus. Fire at several levels under each condition, or ignore a column (--column ignore=COLUMN).",
            "confounded",
        )
    if try_fit(design, 0.0) is None and trend_with_time(design) <= 1e-9:
        raise NoEstimateError(
            "The share that fired does not rise with the stimulus. Check which result means fired (--fired-value), "
            "and which column is the stimulus.",
            "falling",
        )
    return design


def contradicting_shots(
    data: OneShotData, use: Condition, level: float, side: int, most_wrong: float, confidence: float
) -> ShotsBeyond | None:
    """The shots at a condition, if with no model they refute that at most a share goes the wrong way beyond a level."""
    is_beyond = data.is_at(use) & (side * data.time >= side * level)
    for name in set(data.stress_names) & set(use):
        is_beyond &= data.stress(name) == use[name]
    wrong = np.where(is_beyond, data.devices - data.failures if side > 0 else data.failures, 0)
    found = ShotsBeyond(np.flatnonzero(wrong), float(wrong.sum()), float(data.devices[is_beyond].sum()))
    return found if found.wrong and exact_interval(found.wrong, found.shots, 1 - confidence)[0] > most_wrong else None
