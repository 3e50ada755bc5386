"""Which stationary points count as estimates."""

import numpy as np

from oneshot_core.basics import Bools, Floats
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import chunks, hold, solve
from oneshot_core.model.parameters import LIFE

# Past these standard errors a point is held in place only by groups fitted at 0 or 1 to many digits:
# it is the edge in all but name.
_WIDEST_LOG_SIGMA = 100.0
_WIDEST_LOCATION = 1e4
# A variance below this share of the terms that cancel in it is rounding error, however small it looks.
_ROUNDING = 1e-15


def covariances(objective: Objective, theta: Floats) -> tuple[Floats, Floats, Bools]:
    """(K·J)⁻¹ and the sandwich covariance, both (parameters, parameters, batch), and where they are usable.

    A part of the hazard that is estimated at nothing is held there, so its row and column in both are 0.
    """
    design, (size, batch) = objective.design, theta.shape
    bread, covariance = np.empty((2, size, size, batch))
    usable, noise = np.empty(batch, dtype=bool), np.empty((size, batch))
    widest = np.where(design.is_in(LIFE), _WIDEST_LOCATION, _WIDEST_LOG_SIGMA)[:, None]
    held = design.adds_nothing(theta)
    with np.errstate(all="ignore"):
        for members in chunks(batch, objective.cost):
            j, v = objective.take(members).sandwich(theta[:, members])
            if design.estimated_parts:
                hold(j, held[:, members])
                v *= ~(held[:, None, members] | held[:, members])
            system = np.empty((size, 2 * size, len(members)))
            system[:, :size], system[:, size:] = j, np.eye(size)[:, :, None]
            inverse, usable[members] = solve(system)
            bread[..., members] = inverse
            sandwich = inverse.T @ v.T @ inverse.T
            covariance[..., members] = (sandwich + sandwich.mT).T / 2
            noise[:, members] = _ROUNDING * np.einsum("ijb,bj->ib", np.abs(inverse), np.sqrt(v.diagonal())) ** 2
        bread *= ~held[:, None]
        variance = covariance.diagonal().T
        usable &= (held | ((variance > noise) & (variance < widest**2))).all(axis=0)
    return bread, covariance * design.scatter.dispersion, usable


def invertible(matrices: Floats) -> Floats:
    """A batch of covariances with 1 on the diagonal for any held parameter, which then counts for nothing."""
    return np.asarray(matrices + np.eye(len(matrices))[:, :, None] * (matrices.diagonal().T == 0))
