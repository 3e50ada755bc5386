"""From θ to each group's chance of failure, with the chain rule back to θ.

A chance is a function of one number, its *index*, and the index is a function of the model's inputs. Arrays are
(groups, batch). Second derivatives are listed by pair of inputs, as in `pairs_of`.
"""

from abc import ABC, abstractmethod

import numpy as np

from oneshot_core.basics import Floats, lazy
from oneshot_core.model.distributions import Distribution, Tails, extreme_value_tails, standard_score
from oneshot_core.model.hazard import Expansion

# Below this a group is as good as certain to survive, and 1/H² stays finite.
_LEAST_HAZARD = 1e-100


def pairs_of(count: int) -> list[tuple[int, int]]:
    """The pairs (j, k) with k ≤ j; a pair's place in the list is j(j + 1)/2 + k."""
    return [(j, k) for j in range(count) for k in range(j + 1)]


class Chances(ABC):
    """`tails` holds the chances, with their logs' derivatives in the index."""

    tails: Tails

    @property
    @abstractmethod
    def gradient(self) -> list[Floats]:
        """The index's derivative in each input."""

    @abstractmethod
    def chain_rule(self, score: Floats, curvature: Floats) -> Floats:
        """From a loss's derivatives l′ and l″ in the index to its second ones in the inputs, then minus its first."""


class PlainChances(Chances):
    """The paper's model, whose index is z."""

    def __init__(self, distribution: Distribution, log_time: Floats, location: Floats, log_sigma: Floats) -> None:
        self.z, self.inverse_sigma = standard_score(log_time, location, log_sigma)
        self.tails = distribution.tails(self.z)

    @property
    def gradient(self) -> list[Floats]:
        return [-self.inverse_sigma, -self.z]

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
    """For any cumulative hazard H. The index is log H, so F = 1 − exp(−H) is of extreme-value form."""

    def __init__(self, hazard: Expansion) -> None:
        self.hazard, self.total = hazard, np.maximum(hazard.value, _LEAST_HAZARD)
        self.tails = extreme_value_tails(np.log(self.total))

    @lazy
    def gradient(self) -> list[Floats]:
        return [slope / self.total for _, slope in sorted(self.hazard.gradient.items())]

    def chain_rule(self, score: Floats, curvature: Floats) -> Floats:
        """With g = ∇H/H, the Hessian is (l″ − l′)·g·gᵀ + l′·∇²H/H, and the gradient l′·g."""
        gradient, pairs = self.gradient, pairs_of(len(self.gradient))
        excess, per_hazard = curvature - score, score / self.total
        weights = np.empty((len(pairs) + len(gradient), *score.shape))
        for place, (j, k) in enumerate(pairs):
            np.multiply(excess * gradient[j], gradient[k], out=weights[place])
            if (j, k) in self.hazard.hessian:
                weights[place] += per_hazard * self.hazard.hessian[j, k]
        np.multiply(gradient, -score, out=weights[len(pairs) :])
        return weights
