"""How far batches of devices differ by more than chance. docs/method.md gives the formulas.

Each batch's z is shifted at random, with a standard deviation τ. The values of τ are weighed by restricted maximum
likelihood in the linearised model.
"""

import re
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Bools, Floats, Ints, distinct_rows
from oneshot_core.model.design import Design
from oneshot_core.table.data import OneShotData

Prior = tuple[float, float, float, float]
SPREADS = np.array([0.0, 0.35, 0.7, 1.4])
# How likely each τ is thought beforehand.
MAY_BE_LOTS: Prior = (1, 2, 2, 1)
ONE_LOT: Prior = (8, 1, 0.3, 0.1)
NO_SCATTER: Prior = (1, 0, 0, 0)
_LOT_NAME = re.compile(r"(?<![a-z])(lot|batch|build|charge|date.?code)", re.IGNORECASE)
# With fewer devices for each label, a column names devices rather than lots.
_DEVICES_A_LABEL = 3
# Directions in which the groups hold less than this share of the information are taken to have none.
_NO_INFORMATION = 1e-10


class Linearised(NamedTuple):
    """√(K/FR) times the derivatives of each group's F, and Pearson's `residuals`, each shaped (groups, tables).

    They are in each of the free `parameters` of wear-out (A), in a `shift` of z (B), and in the hazard of `duds`.
    """

    parameters: Floats
    shift: Floats
    duds: Floats
    residuals: Floats


class Scatter(NamedTuple):
    """v(τ) and φ(τ), each shaped (spreads, tables)."""

    weights: Floats
    dispersions: Floats


def label_columns(source: OneShotData) -> list[str]:
    """The pooled columns that divide the devices into lots of some kind. Those that are called so come first."""
    most = source.device_count() / _DEVICES_A_LABEL
    names = [each.name for each in source.pooled_columns if 1 < len(each.category.present) <= most]
    return sorted(names, key=lambda name: not _LOT_NAME.search(name))


def batches_of(data: OneShotData) -> Ints:
    """Each group's batch: the devices that share a condition, an age and their labels, or else a cohort."""
    if data.readouts:
        return distinct_rows(data.readouts.cohort[:, None].astype(float))[1]
    uncut = {each.name for each in data.pooled_columns if each.devices is None}
    labels = [data.labels(name).codes for name in label_columns(data) if name in uncut]
    earlier = [data.histories.columns] if data.histories else []
    return distinct_rows(np.column_stack([data.conditions, data.time, *labels, *earlier]))[1]


def ages_may_be_lots(design: Design) -> bool:
    """In a stockpile, devices of different ages were made at different times."""
    is_stockpile = not (design.stresses or design.axis.is_stimulus)
    return is_stockpile and bool(batches_of(design.aged).any()) and not follows_lots(design)


def follows_lots(design: Design) -> bool:
    """Whether the lots are labelled, and each was tested at more than one age."""
    source = design.source

    def is_followed(name: str) -> bool:
        table = source.in_parts(name)
        lots = table.labels(name).codes[table.is_aged]
        firsts = distinct_rows(np.column_stack([lots, table.time[table.is_aged]]))[0]
        return bool((np.bincount(lots[firsts]) != 1).all())

    columns = (*source.factor_names, *(each.name for each in source.pooled_columns))
    return any(is_followed(name) for name in columns if _LOT_NAME.search(name))


def orthonormal(columns: Floats) -> Floats:
    """A basis of each table's columns, from (columns, groups, tables) to (tables, groups, columns)."""
    scaled = columns.T / np.maximum(np.abs(columns).max(axis=1), 1e-150).T[:, None]
    values, vectors = np.linalg.eigh(scaled.swapaxes(1, 2) @ scaled)
    is_kept = values > np.maximum(_NO_INFORMATION * values[:, -1:], 1e-100)
    return np.asarray(scaled @ (vectors * (is_kept / np.sqrt(np.where(is_kept, values, 1.0)))[:, None]))


def weigh_spreads(linear: Linearised, batches: Ints, has_devices: Bools, prior: Prior) -> Scatter:
    """Within a batch V⁻¹ = I − c·b·bᵀ with c = τ²/(1 + τ²·bᵀb), so only sums over each batch are needed.

    `has_devices` says which groups of each table hold aged devices. With one such batch, τ is 0.
    """
    a, b, _, e = linear
    order = batches.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(batches[order], prepend=-1))
    q, b, e = orthonormal(a), b.T[..., None], e.T[..., None]
    qb, bb, be = (np.add.reduceat((b * each)[:, order], starts, axis=1) for each in (q, b, e))
    variances = SPREADS[:, None, None, None] ** 2
    c = variances / (1 + variances * bb)
    information = np.eye(len(a)) - qb.swapaxes(1, 2) @ (c * qb)
    score = q.swapaxes(1, 2) @ e - qb.swapaxes(1, 2) @ (c * be)
    explained = (c * be**2).sum(axis=(2, 3)) + (score * np.linalg.solve(information, score)).sum(axis=(2, 3))
    log_determinants = np.log1p(variances * bb).sum(axis=(2, 3)) + np.linalg.slogdet(information)[1]
    are_several = np.logical_or.reduceat(has_devices[order], starts).sum(axis=0) > 1
    with np.errstate(divide="ignore"):
        log_prior = np.log(np.where(are_several, np.array(prior)[:, None], np.array(NO_SCATTER)[:, None]))
    weights = special.softmax(log_prior + (explained - log_determinants) / 2, axis=0)
    return Scatter(weights, 1 + SPREADS[:, None] ** 2 * (qb**2).sum(axis=(1, 2)) / len(a))
