"""The estimate over the whole range of β, and the criteria that choose one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Bools, Floats, lazy
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.objective import Objective, cost_of
from oneshot_core.estimation.regularity import covariances, invertible
from oneshot_core.estimation.search import descend_from, search
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import LIFE

PILOT_BETA = 0.5
_ANCHORS = np.arange(11) / 10
_MINIMA_PER_ANCHOR = 3
# Above these costs the grid is coarser, so that large tables stay quick.
_STEPS_BY_COST = ((2_000, 100), (20_000, 20), (np.inf, 10))


@dataclass(frozen=True, eq=False, repr=False)
class BetaPath:
    """Fits on a grid of β. `jumps[k]` says that members k and k + 1 lie on different branches."""

    betas: Floats
    estimates: Estimates
    jumps: Bools

    @lazy
    def errors(self) -> dict[str, Floats]:
        """MaxAE and RMSE of the fitted probabilities at each β; NaN where there is no estimate."""
        design, found = self.estimates.design, self.estimates.only_found()
        gap = np.abs(design.chances(found.theta).failed.T - design.data.fractions)
        return {
            "maxae": self.estimates.placed(gap.max(axis=1)),
            "rmse": self.estimates.placed(np.sqrt((gap**2).mean(axis=1))),
        }

    @lazy
    def efficiency(self) -> Floats:
        return self.along(efficiencies)

    def mean_squared_error(self, pilot: float) -> Floats:
        """Warwick and Jones's criterion, in standardised stresses and plain log time."""
        design, found = self.estimates.design, self.estimates.only_found()
        units = np.where(design.is_in(LIFE), design.axis.unit, 1.0)[:, None]
        nearest = np.abs(self.betas[self.estimates.found] - pilot).argmin()
        bias = found.theta - found.theta[:, [nearest]]
        error = (bias[:, None] * bias + found.covariance) * (units * units.T)[..., None]
        return self.estimates.placed(np.einsum("ij,ijb->b", _metric(design), error))

    @lazy
    def choices(self) -> dict[str, float]:
        """The β that each of the four criteria picks."""
        recommended = iterated = self._best(self.mean_squared_error(PILOT_BETA))
        seen = {PILOT_BETA}
        while iterated not in seen:
            seen.add(iterated)
            iterated = self._best(self.mean_squared_error(iterated))
        by_error = {name: self._best(values) for name, values in self.errors.items()}
        return {"warwick_jones": recommended, "iterated": iterated, **by_error}

    def along(self, function: Callable[[Estimates], Floats]) -> Floats:
        """A function of the fits at each β; NaN where there is no estimate."""
        return self.estimates.placed(function(self.estimates.only_found()))

    @property
    def recommended(self) -> float:
        return self.choices["warwick_jones"]

    def _best(self, criterion: Floats) -> float:
        """The smallest β that is best up to rounding, as every β is when the fit is exact."""
        return float(self.betas[np.argmax(criterion <= np.nanmin(criterion) * (1 + 1e-8) + 1e-10)])


def efficiencies(found: Estimates) -> Floats:
    """For each fit, the generalised variance of maximum likelihood over its own, per parameter, at its estimate."""
    likelihood = covariances(Objective.of(found.design, np.zeros(len(found))), found.theta)[1]
    log_volumes = [np.linalg.slogdet(invertible(matrix).T)[1] for matrix in (likelihood, found.covariance)]
    return np.asarray(np.exp((log_volumes[0] - log_volumes[1]) / found.design.size))


def beta_path(design: Design) -> BetaPath | None:
    """Search in full at every tenth of β, and follow all the minima found there, if any, across the finer grid."""
    anchors = search(Objective.of(design, _ANCHORS))
    minima = [anchors.minima(k)[0][:, :_MINIMA_PER_ANCHOR] for k in range(len(_ANCHORS))]
    if not any(theta.size for theta in minima):
        return None
    cost = cost_of(design)
    steps = next(steps for most, steps in _STEPS_BY_COST if cost <= most)
    betas = np.arange(steps + 1) / steps
    objective = Objective.of(design, betas)
    theta, value = descend_from(objective, _starts(minima, betas)).lowest()
    estimates = Estimates.at(objective, theta, np.isfinite(value))
    return BetaPath(betas, estimates, _jumps(estimates))


def _metric(design: Design) -> Floats:
    """The identity, but for a factor's shifts, whose size must not depend on which level is the reference."""
    metric, share = np.eye(design.size), design.data.devices / design.data.devices.sum()
    for factor in design.factors:
        own = np.flatnonzero([parameter.term == factor for parameter in design.life.free])
        metric[np.ix_(own, own)] = design.life.x[:, own].T * share @ design.life.x[:, own]
    return metric


def _starts(minima: list[Floats], betas: Floats) -> Floats:
    """For each β, the minima at the anchors next to it, or else at the nearest anchor that has any.

    Where a β has fewer than another, they are repeated.
    """
    anchor = np.repeat(_ANCHORS, [theta.shape[1] for theta in minima])
    distance = np.abs(anchor - betas[:, None])
    is_near = distance <= np.maximum(distance.min(axis=1, keepdims=True), 0.0999)
    # The anchors are in order, so those that are near follow one another.
    first, count = is_near.argmax(axis=1, keepdims=True), is_near.sum(axis=1, keepdims=True)
    return np.asarray(np.hstack(minima)[:, first + np.arange(count.max()) % count])


def _jumps(estimates: Estimates) -> Bools:
    """A branch is unbroken if descending from either of two neighbours leads to the other."""
    left = np.arange(len(estimates) - 1)
    origin, goal = np.concatenate([left, left + 1]), np.concatenate([left + 1, left])
    reached = descend_from(estimates.objective.take(goal), estimates.theta[:, origin, None]).theta[..., 0]
    missed = (np.abs(reached - estimates.theta[:, goal]).max(axis=0) > 1e-3).reshape(2, -1).any(axis=0)
    return np.asarray(missed & estimates.found[:-1] & estimates.found[1:])
