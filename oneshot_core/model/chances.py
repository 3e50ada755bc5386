"""From θ to each group's chance of failure, with the chain rule back to θ.

A chance is a function of one number, its *index*, and the index of the model's parts: μ, log σ and the share of
duds. Arrays are (groups, batch). Second derivatives are listed by pair of parts, as in `pairs_of`.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from oneshot_core.basics.arrays import Bools, Floats
from oneshot_core.basics.lazy import lazy
from oneshot_core.model.distributions import Distribution, Tails, extreme_value_tails, standard_score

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
        """The index's derivative in each part."""

    @abstractmethod
    def chain_rule(self, score: Floats, curvature: Floats) -> Floats:
        """From a loss's derivatives l′ and l″ in the index to its second ones in the parts, then minus its first."""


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


class CumulativeHazard(NamedTuple):
    """H = −log R, its derivatives in μ, log σ and c, and its second derivatives by pair. A pair that is 0 is absent."""

    value: Floats
    gradient: list[Floats]
    hessian: dict[tuple[int, int], Floats]

    def since(self, earlier: "CumulativeHazard") -> "CumulativeHazard":
        """For devices that were still good at an earlier age."""
        gradient = [ours - theirs for ours, theirs in zip(self.gradient, earlier.gradient, strict=True)]
        hessian = {pair: ours - earlier.hessian[pair] for pair, ours in self.hessian.items()}
        return CumulativeHazard(self.value - earlier.value, gradient, hessian)

    def with_duds(self, share: Floats, is_new: Bools | bool = True) -> "CumulativeHazard":
        """Add −log(1 − c) for untested devices. Its derivatives in c are 1/(1 − c) and 1/(1 − c)²."""
        per_dud = np.where(is_new, 1 / (1 - share), 0.0)
        value = self.value - np.where(is_new, np.log1p(-share), 0.0)
        return CumulativeHazard(value, [*self.gradient, per_dud], self.hessian | {(2, 2): per_dud**2})


def wear_out_hazard(
    distribution: Distribution, log_time: Floats, location: Floats, log_sigma: Floats, is_aged: Bools | bool = True
) -> CumulativeHazard:
    """H = −log S(z), or 0 at age zero. With h and h′ its derivatives in z, and s = log σ:

    μ: −h/σ   s: −h·z   μμ: h′/σ²   μs: (h′z + h)/σ   ss: (h′z + h)·z
    """
    z, inverse_sigma = standard_score(log_time, location, log_sigma)
    tails = distribution.tails(z)
    value, h, h_deriv = (np.where(is_aged, -part[1], 0.0) for part in (tails.log, tails.score, tails.deriv2))
    mixed = h_deriv * z + h
    hessian = {(0, 0): h_deriv * inverse_sigma**2, (1, 0): mixed * inverse_sigma, (1, 1): mixed * z}
    return CumulativeHazard(value, [-h * inverse_sigma, -h * z], hessian)


class WiderChances(Chances):
    """With duds or earlier inspections. The index is log H, so F = 1 − exp(−H) is of extreme-value form."""

    def __init__(self, hazard: CumulativeHazard) -> None:
        self.hazard, self.total = hazard, np.maximum(hazard.value, _LEAST_HAZARD)
        self.tails = extreme_value_tails(np.log(self.total))

    @lazy
    def gradient(self) -> list[Floats]:
        return [slope / self.total for slope in self.hazard.gradient]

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
