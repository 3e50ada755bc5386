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

    A share of duds that is estimated at 0 is held there, so its row and column in both are 0.
    """
    parts = chunks(len(objective), objective.cost)
    with np.errstate(all="ignore"):
        if len(parts) == 1:
            return _covariances(objective, theta)
        none = (np.empty((len(theta), len(theta), 0)),) * 2 + (np.empty(0, bool),)
        found = [none, *(_covariances(objective.take(members), theta[:, members]) for members in parts)]
    bread, covariance, usable = (np.concatenate(each, axis=-1) for each in zip(*found, strict=True))
    return bread, covariance, usable


def _covariances(objective: Objective, theta: Floats) -> tuple[Floats, Floats, Bools]:
    design, (size, batch) = objective.design, theta.shape
    (j, v), held = objective.sandwich(theta), design.adds_nothing(theta)
    if design.model.estimates_duds:
        hold(j, held)
        v = np.where(held[:, None] | held, 0.0, v)
    system = np.empty((size, 2 * size, batch))
    system[:, :size], system[:, size:] = j, np.eye(size)[:, :, None]
    inverse, is_definite = solve(system)
    bread = inverse * ~held[:, None]
    sandwich = bread.T @ v.T @ bread.T
    covariance, variance = (sandwich + sandwich.mT).T * (design.scatter.dispersion / 2), sandwich.T.diagonal()
    noise = _ROUNDING * np.vecdot(np.abs(bread).transpose(2, 0, 1), np.sqrt(v.diagonal())[:, None]) ** 2
    widest = np.where(design.is_in(LIFE), _WIDEST_LOCATION**2, _WIDEST_LOG_SIGMA**2)
    return bread, covariance, is_definite & (held.T | ((variance > noise) & (variance < widest))).all(axis=1)


def invertible(matrices: Floats) -> Floats:
    """A batch of covariances with 1 on the diagonal for any held parameter, which then counts for nothing."""
    return np.asarray(matrices + np.eye(len(matrices))[:, :, None] * (matrices.diagonal().T == 0))
