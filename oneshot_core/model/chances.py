"""From θ to each group's chance of failure, with the chain rule back to θ.

A chance is a function of one number, its *index*, and the index is a function of the model's inputs. Arrays are
(groups, batch). Second derivatives are listed by pair of inputs, as in `pairs_of`.
"""

from abc import ABC, abstractmethod

import numpy as np

from oneshot_core.basics import Floats, lazy
from oneshot_core.model.distributions import Distribution, Tails, standard_score
from oneshot_core.model.hazard import Expansion

# Beyond these a group is as good as certain to survive or to fail, and both H² and 1/H² stay finite.
_LEAST_HAZARD, _GREATEST_HAZARD = 1e-100, 1e130


def pairs_of(count: int) -> list[tuple[int, int]]:
    """The pairs (j, k) with k ≤ j."""
    return [(j, k) for j in range(count) for k in range(j + 1)]


def pair_place(j: int, k: int) -> int:
    """Where a pair stands among `pairs_of`."""
    return j * (j + 1) // 2 + k


class Chances(ABC):
    """`tails` holds the chances, with their logs' derivatives in the index."""

    tails: Tails

    @property
    @abstractmethod
    def gradient(self) -> Floats:
        """The index's derivative in each input, along a leading axis."""

    @abstractmethod
    def chain_rule(self, score: Floats, curvature: Floats) -> Floats:
        """From a loss's derivatives l′ and l″ in the index to its second ones in the inputs, then minus its first."""


class PlainChances(Chances):
    """The paper's model, whose index is z."""

    def __init__(self, distribution: Distribution, log_time: Floats, location: Floats, log_sigma: Floats) -> None:
        self.z, self.inverse_sigma = standard_score(log_time, location, log_sigma)
        self.tails = distribution.tails(self.z)

    @property
    def gradient(self) -> Floats:
        return -np.array([self.inverse_sigma, self.z])

    def chain_rule(self, score: Floats, curvature: Floats) -> Floats:
        """With s = log σ:  μμ: l″/σ²   μs: (l″z + l′)/σ   ss: (l″z + l′)·z   μ: l′/σ   s: l′·z"""
        z, inverse_sigma = self.z, self.inverse_sigma
        mixed = curvature * z + score
        weights = np.empty((5, *z.shape))
        np.multiply(curvature * inverse_sigma, inverse_sigma, out=weights[0])
        np.multiply(mixed, inverse_sigma, out=weights[1])
        np.multiply(mixed, z, out=weights[2])
        np.multiply(score, inverse_sigma, out=weights[3])
        np.multiply(score, z, out=weights[4])
        return weights


class WiderChances(Chances):
    """For any cumulative hazard H. The index is log H, and R = exp(−H)."""

    def __init__(self, hazard: Expansion) -> None:
        self.hazard, self.total = hazard, np.maximum(hazard.value, _LEAST_HAZARD)
        log_survived = -np.minimum(self.total, _GREATEST_HAZARD)
        failed, survived = -np.expm1(log_survived), np.exp(log_survived)
        minus_ratio = log_survived / failed
        score = -minus_ratio * survived
        of_failed = failed, np.log(failed), score, score * (1 + minus_ratio)
        self.tails = Tails.of(of_failed, (survived, log_survived, log_survived, log_survived))

    @lazy
    def gradient(self) -> Floats:
        slopes = np.empty((len(self.hazard.gradient), *self.total.shape))
        for key, slope in self.hazard.gradient.items():
            slopes[key] = slope
        slopes /= self.total
        return slopes

    def chain_rule(self, score: Floats, curvature: Floats) -> Floats:
        """With g = ∇H/H, the Hessian is (l″ − l′)·g·gᵀ + l′·∇²H/H, and the gradient l′·g."""
        gradient, per_hazard = self.gradient, score / self.total
        weighted, inputs = gradient * (curvature - score), len(gradient)
        weights = np.empty((pair_place(inputs, inputs), *score.shape))
        for j in range(inputs):
            np.multiply(weighted[j], gradient[: j + 1], out=weights[pair_place(j, 0) : pair_place(j + 1, 0)])
        for pair, deriv2 in self.hazard.hessian.items():
            weight = weights[pair_place(*pair)]
            weight += per_hazard * deriv2
        np.multiply(gradient, -score, out=weights[-inputs:])
        return weights
