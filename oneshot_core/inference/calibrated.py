"""The calibrated bound: the profile's signed root, judged against simulated tables instead of the normal law.

At a value ψ₀, tables are drawn from the fit that holds the target there. The p-value is the share of them whose root
r* reaches the observed r, and the bound is the ψ₀ at which that equals the tail share.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.estimation.descent import least_loss
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.objective import Objective, cost_of
from oneshot_core.estimation.search import refit
from oneshot_core.estimation.solver import Contest
from oneshot_core.estimation.starts import starting_points
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.extra_variation import dispersions
from oneshot_core.inference.holding import least_held
from oneshot_core.inference.profile import Profile, profile_bounds
from oneshot_core.inference.targets import Target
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
    affordable = max(_BUDGET // (cost_of(design) * (3 if design.model.estimates_duds else 1)), _FEWEST_RUNS)
    return max(min(affordable, most), int(np.ceil(_FEWEST_IN_THE_TAIL / tail)) - 1)


def calibrated_bounds(
    estimates: Estimates, target: Target, tail: float, sides: Sequence[int], runs: int, seed: int
) -> Floats:
    """The working values of one fit's lower (−1 among `sides`) and upper (1) bounds; infinite where there is none.

    Each round corrects the root at which the profile is cut.
    """
    goal, design = float(-special.ndtri(tail)), estimates.design
    if not target.pivots:
        return np.repeat(target.working(estimates.theta)[0], len(sides))
    if _is_one_binomial(design):
        return np.array([_clopper_pearson(estimates, target, tail, side) for side in sides])
    roots, signs = np.full(len(sides), max(-design.scatter.quantile(tail), _SMALLEST_ROOT)), np.array(sides, float)
    unsettled, tried = np.arange(len(sides)), [list[tuple[float, float]]() for _ in sides]
    for _ in range(_MOST_ROUNDS):
        held = profile_bounds(estimates.take(0 * unsettled), target, (signs * roots)[unsettled], thorough=False)
        unsettled, held, before = unsettled[np.isfinite(held)], held[np.isfinite(held)], roots.copy()
        if len(unsettled):
            with np.errstate(all="ignore"):
                pvalues = _pvalues(Profile.of(estimates, target), held, signs[unsettled], runs, seed)
            for member, pvalue in zip(unsettled.tolist(), pvalues, strict=True):
                tried[member].append((float(roots[member]), float(-special.ndtri(pvalue))))
                roots[member] = _next_root(tried[member], goal)
        if not len(unsettled := unsettled[np.abs(roots - before)[unsettled] >= _SMALL_STEP]):
            break
    return profile_bounds(estimates.take(np.zeros(len(sides), np.int64)), target, signs * roots)


def _is_one_binomial(design: Design) -> bool:
    return len(design.data) == design.size == 1 and design.life.has_free_baseline and not design.model.has_duds


def _clopper_pearson(estimates: Estimates, target: Target, tail: float, side: int) -> float:
    """What the simulation tends to, without its noise: a demonstration test passes at just the size planned."""
    design, theta = estimates.design, estimates.theta
    fewest, most = exact_interval(design.data.failures, design.data.devices, tail)
    limit = most if side < 0 else fewest
    # z falls by 1/σ for each unit of the baseline life.
    rise = design.distribution.quantile(limit) - design.distribution.quantile(design.data.fractions)
    return float(target.working(theta - rise * np.exp(design.shape.offset))[0][0])


def _next_root(tried: list[tuple[float, float]], goal: float) -> float:
    """From (root, normal score of its p-value) pairs: between two that straddle the goal, or on at a slope of 1."""
    short = max((pair for pair in tried if pair[1] < goal), default=None)
    past = min((pair for pair in tried if pair[1] >= goal and (short is None or pair[0] > short[0])), default=None)
    if short and past:
        return short[0] + (past[0] - short[0]) * (goal - short[1]) / (past[1] - short[1])
    root, score = short or min(tried)
    return max(root + float(np.clip(goal - score, -_LONGEST_STEP, _LONGEST_STEP)), _SMALLEST_ROOT)


def _pvalues(profile: Profile, held: Floats, sides: Floats, runs: int, seed: int) -> Floats:
    """One for each held value, all from the same random numbers. Ties count as reaching the observed root."""
    estimates, target, design = profile.estimates, profile.target, profile.estimates.design
    roots, truths = profile.least(np.zeros(len(held), np.int64), target.to_search(held), thorough=True)
    chances = design.inspections.chances(design.families, truths).failed
    pvalues, (drawn,) = np.full(len(held), 0.5), np.nonzero(np.isfinite(chances).all(axis=0))
    if not len(drawn):
        return pvalues
    dispersion, source = design.scatter.dispersion, np.repeat(drawn, runs)
    counts = np.dstack(
        [draw_counts(design, chances[:, k], runs, np.random.default_rng(seed), dispersion) for k in drawn]
    )
    objective = Objective.of(design, estimates.objective.beta[:1], counts)
    gains, beyond = _gains(objective, target, held[source], truths[:, source])
    # These statistics are for a φ of 1. A table's own φ can only lower them, so most tables need no fit to find it.
    statistics, to_reach = profile.scale[0] * gains * dispersion, roots[source] ** 2 * (1 - _TIE)
    # A table whose root cannot be worked out counts against the bound.
    falls_short = (sides[source] * beyond >= 0) | (statistics < to_reach)
    if design.model.extra_variation and not falls_short.all():
        (others,) = np.nonzero(~falls_short)
        falls_short[others] = statistics[others] / _own_dispersions(design, counts[..., others]) < to_reach[others]
    pvalues[drawn] = np.minimum(1 + runs - falls_short.reshape(-1, runs).sum(axis=1), runs) / (runs + 1)
    return pvalues


def _gains(objective: Objective, target: Target, held: Floats, truth: Floats) -> tuple[Floats, Floats]:
    """How far each table's loss falls when the target is let go, at the edge or not, and how the target moves."""
    design, runs = objective.design, np.arange(len(objective))
    hold, unmoved = target.hold(held), np.zeros((len(truth), *truth.shape))
    # The truth has the held value already, and its duds their share of the hazard.
    duds = design.dud_hazard(truth).value - design.least_dud_hazard
    shares = np.nan_to_num(np.fmin(duds / design.families.hazard(hold.value)[0], 0.99))
    kept = least_held(objective, hold, target.pivots[0], truth, unmoved, shares, Contest.of(runs), _ITERATIONS)
    starts = [np.where(np.isfinite(kept.theta), kept.theta, truth)]
    if not (objective.divergence.narrow_basins or objective.is_convex):
        starts.append(design.omega(starting_points(objective, [0])[..., 0]))
    owners = np.tile(runs, len(starts))
    free = least_loss(objective, np.hstack(starts), owners, _ITERATIONS, Contest.of(owners))
    best = free.value.reshape(len(starts), -1).argmin(axis=0) * len(runs) + runs
    return kept.value - free.value[best], target.function(free.theta[:, best]).value - held


def _own_dispersions(design: Design, counts: Floats) -> Floats:
    """The φ that each table's own analysis would find."""
    theta, found = refit(Objective.of(design.guarding_against(BY_DEVICE), 0.0, counts), drawn_from_a_fit=True)
    return np.where(found, dispersions(design, counts, np.where(found, theta, 0.0)), 1.0)
