"""Starts farther down the narrow valley in which the loss falls as σ shrinks at some stress.

The data then pin z = (log t − μ)/σ in a group or two, so μ must close in on log t as fast as σ shrinks. That path is
curved in θ. A descent's straight steps follow it slowly, and a start that is placed on it saves dozens of them.
"""

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import solve
from oneshot_core.model.distributions import standard_score
from oneshot_core.model.parameters import LIFE, SHAPE

# How much farther the shape goes, as shares of the way that it has come from the estimate's.
_FARTHER = (0.15, 0.4, 1.0)


def valley_starts(estimates: Estimates, last: Floats, ahead: Floats) -> list[Floats]:
    """From the `last` θ of each member's profile: with the shape of `ahead`, and with shapes still farther on."""
    shapes = [ahead, *(last + share * (last - estimates.theta) for share in _FARTHER)]
    owners = np.tile(np.arange(len(estimates)), len(shapes))
    return np.hsplit(with_shape_of(estimates.objective.take(owners), last[:, owners], np.hstack(shapes)), len(shapes))


def with_shape_of(objective: Objective, theta: Floats, other: Floats) -> Floats:
    """θ with the shape of `other`, and with life refitted so that the groups keep their z as far as they can.

    That is a regression of μ on the stresses, in which each group weighs as much as it says about μ.
    """
    design, moved = objective.design, theta.copy()
    inputs, x, is_shape = design.groups, design.life.x, design.is_in(SHAPE)
    moved[is_shape] = other[is_shape]
    z, inverse_sigma = standard_score(design.y[:, None], inputs.location(theta), inputs.log_sigma(theta))
    new_inverse_sigma, score = np.exp(-inputs.log_sigma(moved)), design.distribution.tails(z).score
    devices = objective.counts.sum(axis=0) * design.data.is_aged[:, None]
    weight = -score[0] * score[1] * new_inverse_sigma**2 * devices
    system = np.empty((x.shape[1], x.shape[1] + 1, theta.shape[1]))
    system[:, :-1] = np.einsum("gi,gj,gb->ijb", x, x, weight)
    system[:, -1] = x.T @ (weight * z * (1 / inverse_sigma - 1 / new_inverse_sigma))
    moved[design.is_in(LIFE)] += solve(system)[0][:, 0]
    return moved
