"""How much each group moves an estimate: by influence functions, and by exact refits."""

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.estimation.divergences import BETA_FLOOR, weighted_density
from oneshot_core.estimation.fitting import Estimates, Fit, fit_batch
from oneshot_core.estimation.objective import Objective, cost_of
from oneshot_core.inference.targets import Target
from oneshot_core.inference.wald import Hypothesis
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Distribution

_MOST_LEFT_OUT, _FEWEST_LEFT_OUT, _LEAVE_OUT_BUDGET = 40, 3, 200_000
_MOST_COUNTS, _FEWEST_COUNTS, _COUNT_BUDGET = 101, 5, 3_000


def group_influence(fit: Fit, shares: Floats | float) -> Floats:
    """IF on the solver's θ, a row a group, of contaminating that group towards a share of failures.

    Under the whole-group divergence the contaminating outcome is the count nearest to that share.
    """
    design, objective = fit.design, fit.estimates.objective
    failures = objective.divergence.observable(design.data.devices * shares)
    slope = objective.divergence.loss(fit.chances, design.counts_for(failures[:, None]), objective.beta)[1]
    return np.asarray(-(slope * design.slopes(fit.estimates.theta)[1][..., 0].T) @ fit.estimates.bread[..., 0])


def device_influence(fit: Fit) -> Floats:
    """The first-order change in θ if one survivor in a group had failed instead, a row a group."""
    data = fit.design.data
    fewer = np.minimum(data.failures, data.devices - 1)
    return group_influence(fit, (fewer + 1) / data.devices) - group_influence(fit, fewer / data.devices)


def on_target(fit: Fit, target: Target, influence: Floats) -> Floats:
    """Carry rows of influence on θ over to a quantity, in its own units."""
    with np.errstate(all="ignore"):
        working, gradient = target.working(fit.estimates.theta)
        return np.asarray(influence @ gradient[:, 0] * target.natural_slope(working))


def on_test(fit: Fit, hypothesis: Hypothesis, influence: Floats) -> Floats:
    """The second-order influence on W/K; the first-order one is zero when the hypothesis holds."""
    matrix = hypothesis.matrix
    variance = fit.design.data.device_count() * matrix @ fit.estimates.covariance[..., 0] @ matrix.T
    moved = influence @ matrix.T
    return np.asarray(2 * (moved * np.linalg.solve(variance, moved.T).T).sum(axis=1))


def groups_worth_refitting(fit: Fit, target: Target) -> Ints:
    """Every group of a small table; of a large one, those with the greatest influence."""
    count = int(np.clip(_LEAVE_OUT_BUDGET // fit.estimates.objective.cost, _FEWEST_LEFT_OUT, _MOST_LEFT_OUT))
    with np.errstate(all="ignore"):
        influence = group_influence(fit, fit.design.data.fractions) @ target.working(fit.estimates.theta)[1][:, 0]
    return np.sort(np.argsort(-np.abs(influence), kind="stable")[:count])


def leave_one_out(fit: Fit, groups: Ints) -> Estimates:
    """A full fit without each of these groups in turn."""
    design = fit.design
    kept = np.arange(len(design.data))[:, None] != groups
    return fit_batch(Objective.of(design, fit.beta, design.counts * kept), related=fit)


def what_if_counts(design: Design, group: int) -> Floats:
    """Failure counts from none to all for a group: every one, or some evenly spaced and the observed one."""
    most = int(np.clip(_COUNT_BUDGET // cost_of(design), _FEWEST_COUNTS, _MOST_COUNTS))
    counts = np.round(np.linspace(0, design.data.devices[group], most))
    return np.unique(np.append(counts, design.data.failures[group]))


def what_if(design: Design, beta: float, group: int, counts: Floats) -> Estimates:
    """A full fit for each of these failure counts in one group."""
    failures = np.repeat(design.data.failures[:, None], len(counts), axis=1)
    failures[group] = counts
    return fit_batch(Objective.of(design, beta, design.counts_for(failures)))


def influence_factors(
    distribution: Distribution, log_time: Floats, x: Floats, theta: tuple[float, ...], beta: float
) -> tuple[Floats, Floats]:
    """The paper's h1 = φ(z)·u·x/σ and h2 = z·φ(z)·u·x, for one stress and θ = (a0, a1, b0, b1)."""
    a0, a1, b0, b1 = theta
    inverse_sigma = np.exp(-np.clip(b0 + b1 * x, -100, 100))
    z = (log_time - a0 - a1 * x) * inverse_sigma
    chances, rate = distribution.chances(z), distribution.hazard(z)[1]
    weighted = weighted_density(chances, np.array(max(beta, BETA_FLOOR))) * (rate / chances.hazard)
    return weighted * x * inverse_sigma, z * weighted * x


def observed_influence(fit: Fit, target: Target) -> Floats:
    return on_target(fit, target, group_influence(fit, fit.design.data.fractions))


def second_order(fit: Fit, hypothesis: Hypothesis, shares: Floats | float) -> tuple[Floats, float]:
    """The second-order influence on a test of each group, and of all of them at once."""
    influence = group_influence(fit, shares)
    together = on_test(fit, hypothesis, influence.sum(axis=0, keepdims=True))
    return on_test(fit, hypothesis, influence), float(together[0])
