"""Deterministic starting points: weighted regressions of the observed z on subsets of the groups."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.estimation.descent import descend
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import solve
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE

_MOST_LEFT_OUT_IN_TURN = 16
STARTS_WITH_AND_WITHOUT_DUDS = 2
_ONE_WITHOUT_DUDS_IN = 6
_LEFT_OUT_WEIGHT = 1e-9
_INVERSE_SIGMA_RANGE = (0.05, 30.0)


class _Starts(NamedTuple):
    """What sets each start (a column) apart.

    `subsets` weighs the groups, `shape_slopes` are the b-parameters other than a free baseline, and
    `inverse_sigma` is 1/σ at the centre of the design, or NaN to estimate it.
    """

    subsets: Floats
    shape_slopes: Floats
    inverse_sigma: Floats


class _Recipe(NamedTuple):
    """How to draw a start: how many groups to keep, how large the slopes of log σ may be, and whether to draw σ."""

    groups_kept: int
    largest_slope: float
    draws_sigma: bool = False


def leave_one_out_starts(groups: int) -> int:
    """How many starts it takes to use all the groups, then to leave out each in turn."""
    return 1 + min(groups, _MOST_LEFT_OUT_IN_TURN)


def starting_points(objective: Objective, numbers: Sequence[int]) -> Floats:
    """The starts with these numbers for every member, shaped (parameters, members, starts)."""
    if objective.is_on_given_windows.all():
        objective = objective.on_given_windows
    design, shape = objective.design, objective.design.shape
    slopes = shape.size - 1 if shape.has_free_baseline else shape.size
    drawn = _draw_starts(len(design.data), design.life.size, design.size, slopes, max(numbers) + 1)
    subsets = np.empty((len(design.data), len(numbers)))
    subsets[design.order] = drawn.subsets.take(numbers, axis=1)
    starts = _Starts(subsets, drawn.shape_slopes.take(numbers, axis=1), drawn.inverse_sigma.take(numbers))
    with np.errstate(all="ignore"):
        if design.model.estimates_duds:
            theta = _regress_with_duds(objective, starts, np.array(numbers))
        else:
            theta = _regress(objective, starts, design.model.dud_rate)
    if objective.divergence.narrow_basins:
        theta = _fit_subsets(objective, theta, subsets)
    return theta.reshape(design.size, len(objective), len(numbers))


def _regress_with_duds(objective: Objective, starts: _Starts, numbers: Ints) -> Floats:
    """Most starts allow for a rough share that fails without wear-out, and the second of every few for none."""
    share = _share_failed_when_least_worn(objective)
    without = np.tile(numbers % _ONE_WITHOUT_DUDS_IN == 1, len(objective))
    theta = np.where(without, _regress(objective, starts, 0.0), _regress(objective, starts, share))
    theta[-1] = np.where(without, 0.0, np.repeat(share, len(numbers)))
    return theta


def _share_failed_when_least_worn(objective: Objective) -> Floats:
    """For each member, the share failed among the third of the devices that a plain regression finds least worn."""
    design = objective.design
    failed, survived = _since_new(design, objective.counts)
    slopes = design.shape.size - 1 if design.shape.has_free_baseline else design.shape.size
    plain = _regress(objective, _Starts(np.ones((len(failed), 1)), np.zeros((slopes, 1)), np.full(1, np.nan)), 0.0)
    wear = (design.y - design.life.offset)[:, None] - design.life.x @ plain[: design.life.size]
    wear = np.where(design.data.is_aged[:, None], wear, -np.inf)
    devices = failed + survived
    order = wear.argsort(axis=0)
    is_within = np.take_along_axis(devices, order, axis=0).cumsum(axis=0) <= devices.sum(axis=0) / 3
    least_worn = wear <= np.where(is_within, np.take_along_axis(wear, order, axis=0), wear.min(axis=0)).max(axis=0)
    return np.asarray(((failed * least_worn).sum(axis=0) + 0.25) / ((devices * least_worn).sum(axis=0) + 1))


def _regress(objective: Objective, starts: _Starts, unworn: Floats | float) -> Floats:
    """θ for each member and start, by weighted least squares, if the share `unworn` fails without wear-out.

    With the slopes of log σ given, σ = σ₀·r for a known ratio r, and z·r = (y − a·x)/σ₀ is linear in a/σ₀ and 1/σ₀.
    Regressing y and z·r on x gives a = a_y − σ₀·a_z, and 1/σ₀ is the slope of z·r on what x leaves of y.
    """
    design = objective.design
    x, y, shape = design.life.x, (design.y - design.life.offset)[:, None], design.shape
    z, precision = _observed_z(objective, unworn)
    ratio = np.exp(shape.x[:, shape.size - len(starts.shape_slopes) :] @ starts.shape_slopes + shape.offset[:, None])
    weight = (precision[..., None] * (starts.subsets / ratio**2)[:, None]).reshape(len(x), -1)
    response = (z[..., None] * ratio[:, None]).reshape(len(x), -1)

    products = (x[:, :, None] * np.concatenate([x, y], axis=1)[:, None]).reshape(len(x), -1)
    normal_equations = (products.T @ weight).reshape(x.shape[1], x.shape[1] + 1, weight.shape[1])
    solution = solve(np.concatenate([normal_equations, (x.T @ (weight * response))[:, None]], axis=1))[0]
    from_y, from_z = solution[:, 0], solution[:, 1]
    start = np.arange(weight.shape[1]) % len(starts.inverse_sigma)
    slopes = starts.shape_slopes.take(start, axis=1)
    duds = np.zeros((int(design.model.estimates_duds), weight.shape[1]))
    if not shape.has_free_baseline:
        return np.concatenate([from_y - from_z, slopes, duds])

    residual = y - x @ from_y
    weighted = weight * residual
    estimated = (weighted * response).sum(axis=0) / ((weighted * residual).sum(axis=0) + 1e-300)
    given = starts.inverse_sigma[start]
    inverse_sigma = np.where(np.isnan(given), estimated.clip(*_INVERSE_SIGMA_RANGE), given)
    return np.concatenate([from_y - from_z / inverse_sigma, -np.log(inverse_sigma)[None], slopes, duds])


def shares_since_new(design: Design, counts: Floats) -> tuple[Floats, Floats]:
    """The share failed by each group's time, kept off 0 and 1, and how many new devices it is worth."""
    failed, survived = _since_new(design, counts)
    return (failed + 0.5) / (failed + survived + 1), failed + survived


def _since_new(design: Design, counts: Floats) -> tuple[Floats, Floats]:
    """Failed and survived by each group's time, from the life table if the same units were inspected again."""
    (failed, survived), chain = counts, design.data.chain
    if chain is None:
        return failed, survived
    share, devices = chain.life_table(failed, survived)
    return share * devices, (1 - share) * devices


def _observed_z(objective: Objective, unworn: Floats | float) -> tuple[Floats, Floats]:
    """The z of each group's share failed by wear-out, kept off 0 and 1, and its precision K·f²/(F·R)."""
    design = objective.design
    share, devices = shares_since_new(design, objective.counts)
    worn = share
    if design.model.has_duds:
        worn = np.maximum((share - unworn) / (1 - unworn), 0.1 * share)
        # Where few of the failures are from wear-out, a group says little about it; at time zero, nothing.
        devices = devices * np.minimum(worn / share, 1) * design.data.is_aged[:, None]
    z = design.distribution.quantile(worn)
    rate = design.distribution.hazard(z)[1]
    return z, devices * rate * rate * (1 - worn) / worn


def _fit_subsets(objective: Objective, theta: Floats, subsets: Floats) -> Floats:
    """Likelihood fits to the subsets, which lie closer to a minimum than the regressions do."""
    counts = (objective.counts[..., None] * subsets[:, None]).reshape(2, len(subsets), -1)
    fits = descend(Objective.of(objective.design.guarding_against(BY_DEVICE), 0.0, counts), theta, iterations=12)
    return np.where(fits.converged, fits.theta, theta)


@lru_cache(maxsize=32)
def _draw_starts(groups: int, life_size: int, size: int, slopes: int, count: int) -> _Starts:
    """All the groups first, then each left out in turn, then random subsets by the recipes in rotation."""
    starts = _Starts(np.ones((groups, count)), np.zeros((slopes, count)), np.full(count, np.nan))
    in_turn = min(leave_one_out_starts(groups), count)
    for start in range(1, in_turn):
        starts.subsets[(start - 1) * groups // (leave_one_out_starts(groups) - 1), start] = _LEFT_OUT_WEIGHT
    recipes = [
        _Recipe(size, 1.0),
        _Recipe(life_size, 2.5, draws_sigma=True),
        _Recipe((groups + size) // 2, 1.0),
        _Recipe(size, 2.5),
        _Recipe(groups - 2, 2.5),
        _Recipe(size, 2.5, draws_sigma=True),
        _Recipe(size + 1, 0.5),
        _Recipe(life_size, 1.0, draws_sigma=True),
        _Recipe(size, 4.5),
    ]
    # RandomState's stream is frozen across NumPy versions, so the starts never change.
    random = np.random.RandomState(0)
    for start, (kept, largest, draws_sigma) in zip(range(in_turn, count), cycle(recipes)):
        starts.subsets[random.permutation(groups)[max(kept, life_size) :], start] = _LEFT_OUT_WEIGHT
        starts.shape_slopes[:, start] = random.uniform(-largest, largest, slopes) / np.sqrt(max(slopes, 1))
        if draws_sigma:
            starts.inverse_sigma[start] = np.exp(random.uniform(-1.5, 2.5))
    return starts
