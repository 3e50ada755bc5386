"""Ageing under a stress that changes (Nelson's cumulative exposure, 1980).

Durations d_k at stresses x_k give z = log(Σ d_k·exp(−μ(x_k)))/σ. With the age t and a reference stress x, that is the
usual z = (log t − μ(x))/σ plus log(Σ (d_k/t)·exp(−a·(x_k − x)))/σ, where a holds the effects of stress.
"""

from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.model.predictors import Predictor

# An effect on life is its entry of ω over 1/σ, so where that is needed 1/σ is taken to be at least this.
FLATTEST = 1e-8


class Exposure(NamedTuple):
    """The steps of some histories, in the solver's units.

    Attributes
    ----------
    log_shares : ndarray
        Shaped (steps, histories): log(d_k/t), less the known effects of each step's stresses.
    differences : ndarray
        Shaped (effects, steps, histories): x_k − x, for each stress whose effect is free.
    unit : float
        The solver's unit of log time.
    """

    log_shares: Floats
    differences: Floats
    unit: float

    @classmethod
    def of(cls, life: Predictor, shares: Floats, differences: Floats) -> Self:
        """From `shares` (steps, histories), and `differences` (stresses, steps, histories) after each relation."""
        known = life.values[1 : 1 + len(differences)]
        is_free = np.isnan(known)
        with np.errstate(divide="ignore"):
            log_shares = np.log(shares) - np.tensordot(known[~is_free], differences[~is_free], 1)
        return cls(log_shares, differences[is_free] / life.scale[1 : 1 + is_free.sum(), None, None], life.unit)

    @property
    def places(self) -> slice:
        """The entries of ω that it depends on: 1/σ, and the effects of stress over σ."""
        return slice(1, 2 + len(self.differences))

    def take(self, histories: Ints) -> "Exposure":
        return Exposure(self.log_shares[..., histories], self.differences[..., histories], self.unit)

    def for_every_member(self) -> "Exposure":
        """With one more axis, so that each history is taken with each column of ω."""
        return Exposure(self.log_shares[..., None], self.differences[..., None], self.unit)

    def added_to_z(self, omega: Floats) -> tuple[Floats, Floats, Floats]:
        """The term, with its gradient and Hessian in the `places` of ω.

        With s = 1/σ, e the effects over σ, u = e·differences/s and v = (u, −differences), weighted by each step's share
        of the ageing: the gradient is the mean of v plus (term/s, 0), and the Hessian `unit`/s times its covariance.
        """
        s, *effects = omega[self.places]
        s, products = np.maximum(s, FLATTEST), map(np.multiply, self.differences, effects)
        u = sum(products, np.zeros_like(self.log_shares)) / s
        exponent = self.log_shares - self.unit * u
        log_total = np.logaddexp.reduce(exponent, axis=0)
        shares, v = np.exp(exponent - log_total), np.array(np.broadcast_arrays(u, *-self.differences))
        gradient = (shares * v).sum(axis=1)
        spread = v - gradient[:, None]
        gradient[0] += log_total / self.unit
        return s * log_total / self.unit, gradient, self.unit / s * (spread[:, None] * spread * shares).sum(axis=2)
