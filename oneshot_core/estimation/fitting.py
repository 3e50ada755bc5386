"""A fit at one β, and a batch of fits."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from oneshot_core.basics import Bools, Floats, InputError, Ints, Memo, lazy
from oneshot_core.estimation.descent import descend
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.regularity import covariances, invertible
from oneshot_core.estimation.search import Candidates, search
from oneshot_core.estimation.starts import starting_points
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Chances
from oneshot_core.model.specification import BY_DEVICE, Model

# A second minimum is a rival if a test on one degree of freedom could not reject it at the 5% level.
_RIVAL_STATISTIC = 3.84
_MOST_RELATED = 12


@dataclass(frozen=True, eq=False)
class Estimates:
    """A batch of fits in the solver's units, along the last axis. Only members that are `found` count.

    `bread` is (K·J)⁻¹ and `covariance` the sandwich.
    """

    objective: Objective
    theta: Floats
    found: Bools
    bread: Floats
    covariance: Floats

    @classmethod
    def at(cls, objective: Objective, theta: Floats, found: Bools) -> Self:
        theta = np.where(found, theta, 0.0)
        bread, covariance, usable = covariances(objective, theta)
        return cls(objective, theta, found & usable, bread, covariance)

    @property
    def design(self) -> Design:
        return self.objective.design

    def __len__(self) -> int:
        return len(self.found)

    def take(self, members: Ints) -> Self:
        return type(self)(
            self.objective.take(members),
            self.theta[:, members],
            self.found[members],
            self.bread[..., members],
            self.covariance[..., members],
        )

    @lazy
    def loss_unit(self) -> Floats:
        """The mean eigenvalue of J⁻¹V, which puts twice a difference in the loss on the χ² scale."""
        ratios = np.linalg.solve(invertible(self.bread).T, self.covariance.T).diagonal(axis1=1, axis2=2)
        moving = (self.bread.diagonal() > 0).sum(axis=1)
        return np.where(moving > 0, ratios.sum(axis=1) / np.maximum(moving, 1), 1.0)

    def only_found(self) -> Self:
        return self.take(np.flatnonzero(self.found))

    def values(self, function: Callable[[Floats], Floats]) -> Floats:
        """A function of θ for every member, with NaN where there is no estimate."""
        return self.placed(function(self.theta[:, self.found]))

    def placed(self, values: Floats) -> Floats:
        """Values for the found members in their places in the whole batch, with NaN in the gaps."""
        full = np.full((*values.shape[:-1], len(self)), np.nan)
        full[..., self.found] = values
        return full


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A regular minimum of the divergence. Get one from `oneshot_core.fit`.

    Attributes
    ----------
    beta : float
    model : Model
    parameters, standard_errors : dict of str to float
        By symbol ("a0", "a1", ..., "b0", ..., and "c" for duds), for stresses in the user's units after their
        relation. A known parameter, or a share of duds estimated at 0, has a standard error of 0.
    covariance : ndarray
        The sandwich covariance of the parameters, in that order.
    """

    beta: float
    estimates: Estimates
    rivals: tuple["Fit", ...] = field(default=())
    lower_at_edge: bool = False
    # The θ of every other regular minimum that the search found, rival or not.
    other_minima: tuple[Floats, ...] = ()

    @property
    def design(self) -> Design:
        return self.estimates.design

    @property
    def model(self) -> Model:
        return self.design.model

    @property
    def theta(self) -> Floats:
        """The estimate in the solver's units."""
        return self.estimates.theta[:, 0]

    @property
    def parameters(self) -> dict[str, float]:
        matrix, offset = self.design.to_user
        return dict(zip(self.design.names, (matrix @ self.theta + offset).tolist(), strict=True))

    @property
    def covariance(self) -> Floats:
        matrix = self.design.to_user[0]
        return matrix @ self.estimates.covariance[..., 0] @ matrix.T

    @property
    def standard_errors(self) -> dict[str, float]:
        return dict(zip(self.design.names, np.sqrt(self.covariance.diagonal()).tolist(), strict=True))

    @property
    def duds(self) -> float:
        """The share that fails with no wear-out, estimated or known."""
        return float(self.theta[-1]) if self.model.estimates_duds else self.model.dud_rate

    @lazy
    def omega(self) -> Floats:
        """As a batch of one."""
        return self.design.omega(self.estimates.theta)

    @lazy
    def memo(self) -> Memo:
        """For results that depend on this fit alone, and so last as long as it does."""
        return Memo()

    @lazy
    def chances(self) -> Chances:
        return self.design.chances(self.estimates.theta)

    @property
    def log_likelihood(self) -> float:
        """At this estimate, without the binomial coefficients."""
        given = self.design.as_given
        return float((given.counts * given.chances(self.estimates.theta).log).sum())

    @property
    def probabilities(self) -> Floats:
        """The fitted chance of failure in each group."""
        return self.chances.failed[:, 0]

    @property
    def shares_failed(self) -> Floats:
        """The fitted share failed by each group's time, since its devices were new."""
        design = self.design
        wear_out = design.distribution.hazard(design.groups.later_by(design.y).z(self.omega).value)[0]
        return -np.expm1(-wear_out * design.data.is_aged - design.dud_hazard(self.omega).value)

    @lazy
    def weights(self) -> Floats | None:
        """How much each group counts, if this fit's divergence discounts whole groups."""
        objective = self.estimates.objective
        weigh = objective.divergence.weights
        return weigh(self.chances, objective.counts, objective.beta)[:, 0] if weigh else None

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.5g}" for name, value in self.parameters.items())
        return f"Fit({self.model.distribution}, outliers={self.model.outliers}, beta={self.beta!r}, {values})"


def require_beta(beta: float) -> None:
    if not 0 <= beta <= 1:
        raise InputError(f"β is {beta:g}; it must lie between 0 and 1.")


def try_fit(design: Design, beta: float) -> Fit | None:
    """The lowest regular minimum at this β, with its rivals. None if there is none."""
    require_beta(beta)
    objective = Objective.of(design, beta)
    if only := _only_minima(objective):
        return Fit(float(beta), only)
    candidates = _searched(objective)
    theta, values = candidates.minima(0)
    if not len(values):
        return None
    minima = Estimates.at(objective.take(np.zeros(len(values), np.int64)), theta, np.isfinite(values))
    rivals: tuple[Fit, ...] = ()
    if len(values) > 1:
        (close,) = np.nonzero(2 * (values - values[0]) / minima.loss_unit[0] < _RIVAL_STATISTIC)
        minima, *others = (minima.take(np.array([k])) for k in (0, *close[1:]))
        rivals = tuple(Fit(float(beta), other) for other in others)
    return Fit(float(beta), minima, rivals, bool(candidates.lower_at_edge()[0]), tuple(theta.T[1:]))


def fit_batch(objective: Objective, related: Fit | None = None) -> Estimates:
    """The lowest regular minimum of every member of a batch.

    It is found with less work given a `related` fit, from whose table each member differs in one group.
    """
    if only := _only_minima(objective):
        return only
    minima = np.column_stack([related.theta, *related.other_minima[:_MOST_RELATED]]) if related else None
    theta, value = search(objective, minima).lowest()
    return Estimates.at(objective, theta, np.isfinite(value))


def likelihood_peak(design: Design) -> tuple[float, Fit | None]:
    """The greatest log-likelihood that the search reaches, at the edge or not, and the fit if there is one."""
    objective = Objective.of(design.guarding_against(BY_DEVICE), 0.0)
    candidates = _searched(objective)
    theta, value = candidates.lowest()
    estimates = Estimates.at(objective, theta, np.isfinite(value))
    return -float(candidates.value.min()), Fit(0.0, estimates) if estimates.found[0] else None


def _searched(objective: Objective) -> Candidates:
    """The search for one fit, which the checks share. Extra variation does not move it."""
    design = objective.design
    groups = design.merging is None, design.names, design.counts.tobytes()
    key = (search, replace(design.model, extra_variation=False), float(objective.beta[0]), groups)
    return design.source.memo.get(key, lambda: search(objective))


def _only_minima(objective: Objective) -> Estimates | None:
    """A convex loss needs one start. None if it is not convex, or that start leaves some member with no estimate."""
    if not objective.is_convex:
        return None
    theta, _, converged = descend(objective, starting_points(objective, [0])[..., 0])
    estimates = Estimates.at(objective, theta, converged)
    return estimates if estimates.found.all() else None
