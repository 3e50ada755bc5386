"""Which stationary points count as estimates."""

import numpy as np

from oneshot_core.data import Bools, Floats
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import chunks, solve
from oneshot_core.model.terms import LIFE

# Past these standard errors a point is held in place only by groups fitted at 0 or 1 to many digits:
# it is the edge in all but name.
_WIDEST_LOG_SIGMA = 100.0
_WIDEST_LOCATION = 1e4


def covariances(objective: Objective, theta: Floats) -> tuple[Floats, Floats, Bools]:
    """(K·J)⁻¹ and the sandwich covariance, both (parameters, parameters, batch), and where they are usable."""
    design, (size, batch) = objective.design, theta.shape
    bread, covariance = np.empty((2, size, size, batch))
    usable = np.empty(batch, dtype=bool)
    widest = np.where(design.is_in(LIFE), _WIDEST_LOCATION, _WIDEST_LOG_SIGMA)[:, None]
    with np.errstate(all="ignore"):
        for members in chunks(batch, objective.cost):
            j, v = objective.take(members).sandwich(theta[:, members])
            identity = np.broadcast_to(np.eye(size)[:, :, None], j.shape)
            inverse, usable[members] = solve(np.concatenate([j, identity], axis=1))
            bread[..., members] = inverse
            covariance[..., members] = np.einsum("ikb,klb->ilb", np.einsum("ijb,jkb->ikb", inverse, v), inverse)
        variance = covariance.diagonal().T
        usable &= ((variance > 0) & (variance < widest**2)).all(axis=0)
    return bread, covariance, usable
