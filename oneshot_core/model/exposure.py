"""Ageing under a stress that changes (Nelson's cumulative exposure, 1980).

Durations d_k at stresses x_k give z = log(Σ d_k·exp(−μ(x_k)))/σ. With the age t and a reference stress x, that is the
usual z = (log t − μ)/σ once μ(x) is shifted by −log Σ (d_k/t)·exp(−a·(x_k − x)), where a holds the effects of stress.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.model.hazard import LOCATION, Expansion
from oneshot_core.model.predictors import Predictor


class Exposure(NamedTuple):
    """The steps of some histories, in the solver's units.

    Attributes
    ----------
    log_shares : ndarray
        Shaped (steps, histories): log(d_k/t), less the known effects of each step's stresses.
    differences : ndarray
        Shaped (effects, steps, histories): x_k − x, for each stress whose effect is free.
    effects : tuple of int
        Where those effects stand in θ.
    unit : float
        The solver's unit of log time.
    """

    log_shares: Floats
    differences: Floats
    effects: tuple[int, ...]
    unit: float

    @classmethod
    def of(cls, life: Predictor, shares: Floats, differences: Floats) -> Self:
        """From `shares` (steps, histories), and `differences` (stresses, steps, histories) after each relation."""
        known = life.values[1 : 1 + len(differences)]
        is_free, place = np.isnan(known), np.cumsum(life.is_free)[1 : 1 + len(differences)] - 1
        with np.errstate(divide="ignore"):
            log_shares = np.log(shares) - np.tensordot(known[~is_free], differences[~is_free], 1)
        scaled = differences[is_free] / life.scale[place[is_free], None, None]
        return cls(log_shares, scaled, tuple(place[is_free].tolist()), life.unit)

    def shares_of_ageing(self, effects: Floats) -> tuple[Floats, Floats]:
        """Each step's share of the ageing, (steps, histories, batch), and the shift in μ, from (effects, batch)."""
        exponent = self.log_shares[..., None] - self.unit * np.tensordot(self.differences, effects, (0, 0))
        highest = exponent.max(axis=0)
        ageing = np.exp(exponent - highest)
        total = ageing.sum(axis=0)
        return ageing / total, -(highest + np.log(total)) / self.unit

    def shift(self, effects: Sequence[Floats], first_key: int) -> Expansion:
        """The shift in μ, shaped (histories, batch). The effects are the inputs numbered from `first_key`.

        Weighted by the shares of the ageing, its gradient is the mean of x_k − x and its Hessian −`unit` times their
        covariance.
        """
        shares, value = self.shares_of_ageing(np.array(effects).reshape(len(effects), -1 if effects else 1))
        differences = self.differences[..., None]
        means = (shares * differences).sum(axis=1)
        spread = differences - means[:, None]
        hessian = {
            (first_key + j, first_key + k): -self.unit * (shares * spread[j] * spread[k]).sum(axis=0)
            for j in range(len(means))
            for k in range(j + 1)
        }
        return Expansion(value, dict(enumerate(means, first_key)), hessian)


def through_location(function: Expansion, shift: Expansion) -> Expansion:
    """The chain rule for a function of the inputs, once μ has been shifted by a function of the effects."""
    slope, gradient, hessian = function.gradient[LOCATION], dict(function.gradient), dict(function.hessian)
    with_location = {j: each for (j, k), each in function.hessian.items() if k == LOCATION}
    for effect, rate in shift.gradient.items():
        gradient[effect] = slope * rate
        hessian |= {(effect, other): deriv2 * rate for other, deriv2 in with_location.items()}
    for (j, k), deriv2 in shift.hessian.items():
        hessian[j, k] = slope * deriv2 + with_location.get(LOCATION, 0.0) * shift.gradient[j] * shift.gradient[k]
    return Expansion(function.value, gradient, hessian)
