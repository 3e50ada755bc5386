"""Deterministic starting points: weighted regressions of the observed z on subsets of the groups."""

from functools import lru_cache
from itertools import cycle
from typing import NamedTuple

import numpy as np

from oneshot_core.data import Floats
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import minimise, solve

_MOST_LEFT_OUT_IN_TURN = 16
_LEFT_OUT = 1e-9
_STEEPNESS_RANGE = (0.05, 30.0)


class _Plan(NamedTuple):
    """A column a start: the groups' weights, the slopes of log σ, and 1/σ (NaN to estimate it)."""

    weights: Floats
    tilts: Floats
    steepness: Floats


def leave_one_out_starts(groups: int) -> int:
    """How many starts it takes to use all the groups, then to leave out each in turn."""
    return 1 + min(groups, _MOST_LEFT_OUT_IN_TURN)


def starting_points(objective: Objective, first: int, stop: int) -> Floats:
    """Starts number `first` to `stop` for every member, shaped (parameters, members, starts)."""
    design, members = objective.design, len(objective)
    plan = _plan(len(design.y), design.n_life, design.n_shape, stop)
    weights = np.empty((len(design.y), stop - first))
    weights[design.order] = plan.weights[:, first:]
    with np.errstate(all="ignore"):
        theta = _regress(objective, weights, plan.tilts[:, first:], plan.steepness[first:])
    if design.model.outliers == "groups":
        theta = _fit_subsets(objective, theta, weights)
    return theta.reshape(design.size, members, stop - first)


def _regress(objective: Objective, subset: Floats, tilts: Floats, steepness: Floats) -> Floats:
    # With the slopes of log σ given, z·exp(tilt) = (y − a·x)/σ₀ is linear in a/σ₀ and 1/σ₀.
    design, (failed, survived) = objective.design, objective.counts
    x, y, groups = design.x, design.y[:, None], len(design.y)
    devices = failed + survived
    observed = design.distribution.quantile((failed + 0.5) / (devices + 1))
    score = design.distribution.tails(observed).score
    spread = np.exp(x[:, 1 : 1 + len(tilts)] @ tilts)
    weight = ((-devices * score[0] * score[1])[..., None] * (subset / spread**2)[:, None]).reshape(groups, -1)
    target = (observed[..., None] * spread[:, None]).reshape(groups, -1)
    normal = (x[:, :, None] * np.hstack([x, y])[:, None]).reshape(groups, -1).T @ weight
    right = (x.T @ (weight * target))[:, None]
    on_x, _ = solve(np.concatenate([normal.reshape(design.n_life, design.n_life + 1, -1), right], axis=1))
    if not design.n_shape:
        return on_x[:, 0] - on_x[:, 1]
    rest = y - x @ on_x[:, 0]
    weight *= rest
    slope = np.clip((weight * target).sum(axis=0) / ((weight * rest).sum(axis=0) + 1e-300), *_STEEPNESS_RANGE)
    given = np.tile(steepness, len(objective))
    slope = np.where(np.isnan(given), slope, given)
    return np.vstack([on_x[:, 0] - on_x[:, 1] / slope, -np.log(slope), np.tile(tilts, len(objective))])


def _fit_subsets(objective: Objective, theta: Floats, subset: Floats) -> Floats:
    """The whole-group divergence has narrow basins, so its starts are likelihood fits to the subsets."""
    design = objective.design
    counts = (objective.counts[..., None] * subset[:, None]).reshape(2, len(subset), -1)
    by_device = design.guarding_against("devices")
    fits = minimise(Objective.of(by_device, 0.0, counts), theta, iterations=12)
    return np.where(fits.converged, fits.theta, theta)


@lru_cache(maxsize=32)
def _plan(groups: int, n_life: int, n_shape: int, count: int) -> _Plan:
    # RandomState's stream is frozen across NumPy versions, so the starts never change.
    random = np.random.RandomState(0)
    size, n_tilts = n_life + n_shape, max(n_shape - 1, 0)
    plan = _Plan(np.ones((groups, count)), np.zeros((n_tilts, count)), np.full(count, np.nan))
    in_turn = min(leave_one_out_starts(groups), count)
    for start in range(1, in_turn):
        plan.weights[(start - 1) * groups // (leave_one_out_starts(groups) - 1), start] = _LEFT_OUT
    # Groups kept, the greatest tilt, and whether σ is drawn instead of estimated.
    recipes = [
        (size, 1.0, False),
        (n_life, 2.5, True),
        ((groups + size) // 2, 1.0, False),
        (size, 2.5, False),
        (groups - 2, 2.5, False),
        (size, 2.5, True),
        (size + 1, 0.5, False),
        (n_life, 1.0, True),
        (size, 4.5, False),
    ]
    for start, (kept, tilt, drawn) in zip(range(in_turn, count), cycle(recipes)):
        plan.weights[random.permutation(groups)[max(kept, n_life) :], start] = _LEFT_OUT
        plan.tilts[:, start] = random.uniform(-tilt, tilt, n_tilts) / np.sqrt(max(n_tilts, 1))
        if drawn:
            plan.steepness[start] = np.exp(random.uniform(-1.5, 2.5))
    return plan
