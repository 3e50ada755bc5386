"""The calibrated bound: the profile's signed root, judged against simulated tables instead of the normal law.

At a value ψ₀, tables are drawn from the fit that holds the target there. The p-value is the share of them whose root
r* reaches the observed r, and the bound is the ψ₀ at which that equals the tail share.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats, Ints
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.estimation.objective import Objective, cost_of
from oneshot_core.estimation.ranges import descend
from oneshot_core.estimation.search import refit
from oneshot_core.estimation.starts import starting_points
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.constrained import constrained_minimum
from oneshot_core.inference.extra_variation import dispersions
from oneshot_core.inference.profile import Profile, profiled_target, shared_walk
from oneshot_core.inference.quantities import Quantity
from oneshot_core.inference.targets import ProfiledTarget
from oneshot_core.inference.walk import Walk
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE

_MOST_ROUNDS = 4
# A round that moves the root by less than this leaves an error well below that of the simulation.
_SMALL_STEP = 0.2
_SMALLEST_ROOT, _LONGEST_STEP = 0.02, 1.2
# The work, in runs × cost, that one round may take, and the runs that it must have beyond the bound.
_BUDGET, _FEWEST_IN_THE_TAIL = 6_000, 5
_FEWEST_RUNS = 199
_ITERATIONS = 25
_TIE = 1e-3


def calibration_runs(design: Design, tail: float, most: int) -> int:
    """As many as are quick, up to `most`; but always enough to see the tail."""
    affordable = max(_BUDGET // (cost_of(design) * (3 if design.estimated_parts else 1)), _FEWEST_RUNS)
    return max(min(affordable, most), int(np.ceil(_FEWEST_IN_THE_TAIL / tail)) - 1)


class Calibration(NamedTuple):
    """Each side's bound as a working value, infinite where there is none, and the √T at which the profile gives it."""

    bounds: Floats
    roots: Floats


def calibrate(
    fit: Fit, quantity: Quantity, tail: float, sides: Sequence[int], most_runs: int, seed: int
) -> Calibration:
    """For a lower bound (−1 among `sides`) and an upper one (1)."""
    key = (calibrate, quantity, tail, tuple(sides), most_runs, seed)
    with np.errstate(all="ignore"):
        return fit.memo.get(key, lambda: _calibrate(fit, quantity, tail, np.array(sides), most_runs, seed))


def _calibrate(fit: Fit, quantity: Quantity, tail: float, sides: Ints, most_runs: int, seed: int) -> Calibration:
    """The first round is at the profile bounds. The sides walk on together from there."""
    design, both = fit.design, fit.estimates.take(np.zeros_like(sides))
    target, first_roots = profiled_target(quantity, design), np.full(len(sides), -design.scatter.quantile(tail))
    if not target.pivots:
        return Calibration(target.working(both.theta)[0], first_roots)
    if _is_one_binomial(design):
        return Calibration(
            np.array([_clopper_pearson(fit.estimates, target, tail, each) for each in sides]), first_roots
        )
    profile, goal, runs = (
        Profile.of(both, target),
        float(-special.ndtri(tail)),
        calibration_runs(design, tail, most_runs),
    )
    walk = shared_walk(fit, quantity, sides * np.maximum(first_roots, _SMALLEST_ROOT))
    unsettled, tried = np.arange(len(sides)), [list[tuple[float, float]]() for _ in sides]
    for _ in range(_MOST_ROUNDS):
        unsettled, roots = unsettled[np.isfinite(walk.ends[unsettled])], walk.goal.copy()
        if not len(unsettled):
            break
        for member, pvalue in zip(unsettled.tolist(), _pvalues(profile, walk, unsettled, runs, seed), strict=True):
            tried[member].append((float(roots[member]), float(-special.ndtri(pvalue))))
            walk.aim(member, _next_root(tried[member], goal))
        profile.run(walk, rough=True, members=unsettled)
        unsettled = unsettled[np.abs(walk.goal - roots)[unsettled] >= _SMALL_STEP]
    return Calibration(target.from_walk(walk.ends)[0], walk.goal)


def _is_one_binomial(design: Design) -> bool:
    return len(design.data) == design.size == 1 and design.life.has_free_baseline and not design.parts


def _clopper_pearson(estimates: Estimates, target: ProfiledTarget, tail: float, side: int) -> float:
    """What the simulation tends to, without its noise: a demonstration test passes at just the size planned."""
    design, theta = estimates.design, estimates.theta
    fewest, most = exact_interval(design.data.failures, design.data.devices, tail)
    limit = most if side < 0 else fewest
    # z falls by 1/σ for each unit of the baseline life.
    rise = design.distribution.quantile(limit) - design.distribution.quantile(design.data.fractions)
    return float(target.working(theta - rise * np.exp(design.groups.log_sigma(theta)))[0][0])


def _next_root(tried: list[tuple[float, float]], goal: float) -> float:
    """From (root, normal score of its p-value) pairs: between two that straddle the goal, or on at a slope of 1."""
    short = max((pair for pair in tried if pair[1] < goal), default=None)
    past = min((pair for pair in tried if pair[1] >= goal and (short is None or pair[0] > short[0])), default=None)
    if short and past:
        return short[0] + (past[0] - short[0]) * (goal - short[1]) / (past[1] - short[1])
    root, score = short or min(tried)
    return max(root + float(np.clip(goal - score, -_LONGEST_STEP, _LONGEST_STEP)), _SMALLEST_ROOT)


def _pvalues(profile: Profile, walk: Walk, members: Ints, runs: int, seed: int) -> Floats:
    """At the bounds of some members of a walk, all from the same random numbers. Ties count as reaching the root."""
    estimates, target, design = profile.estimates, profile.target, profile.estimates.design
    position, observed, truth = (each[..., members] for each in walk.latest)
    chances = design.chances(truth).tails.probability[0]
    pvalues, (drawn,) = np.full(len(members), 0.5), np.nonzero(np.isfinite(chances).all(axis=0))
    if not len(drawn):
        return pvalues
    dispersion, source = design.scatter.dispersion, np.repeat(drawn, runs)
    counts = np.dstack(
        [draw_counts(design, chances[:, k], runs, np.random.default_rng(seed), dispersion) for k in drawn]
    )
    objective = Objective.of(design, estimates.objective.beta[:1], counts)
    gains, beyond = _gains(objective, target, target.from_walk(position)[0][source], truth[:, source])
    # The statistics are for a φ of 1, and a table's own φ can only lower them.
    statistics, to_reach = profile.scale[0] * gains * dispersion, observed[source] ** 2 * (1 - _TIE)
    # A table whose root cannot be worked out counts against the bound.
    falls_short = (walk.side[members][source] * beyond >= 0) | (statistics < to_reach)
    if design.model.extra_variation and not falls_short.all():
        (others,) = np.nonzero(~falls_short)
        falls_short[others] = statistics[others] / _own_dispersions(design, counts[..., others]) < to_reach[others]
    pvalues[drawn] = np.minimum(1 + runs - falls_short.reshape(-1, runs).sum(axis=1), runs) / (runs + 1)
    return pvalues


def _gains(objective: Objective, target: ProfiledTarget, held: Floats, truth: Floats) -> tuple[Floats, Floats]:
    """How far each table's loss falls when the target is let go, at the edge or not, and how the target moves."""
    runs = len(objective)
    constrained = constrained_minimum(objective, target, held, truth[..., None])
    free_starts = [np.where(np.isfinite(constrained.theta), constrained.theta, truth)[..., None]]
    if not objective.divergence.narrow_basins:
        free_starts.append(starting_points(objective, [0]))
    every, each = np.concatenate(free_starts, axis=2), len(free_starts)
    free = descend(objective, every.reshape(len(truth), -1), np.repeat(np.arange(runs), each), _ITERATIONS)
    best = np.arange(runs) * each + free.value.reshape(runs, each).argmin(axis=1)
    return constrained.value - free.value[best], target.working(free.theta[:, best])[0] - held


def _own_dispersions(design: Design, counts: Floats) -> Floats:
    """The φ that each table's own analysis would find."""
    theta, found = refit(Objective.of(design.guarding_against(BY_DEVICE), 0.0, counts), drawn_from_a_fit=True)
    return np.where(found, dispersions(design, counts, np.where(found, theta, 0.0)), 1.0)
