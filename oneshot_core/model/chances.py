"""From θ to each group's chance of failure, with the chain rule back to θ.

A chance is a function of one number, its *index*, and the index of the model's parts: μ and log σ. Arrays are
(groups, batch). Second derivatives are listed by pair of parts, in the order of `pairs_of`.
"""

import numpy as np

from oneshot_core.data import Floats
from oneshot_core.model.distributions import Distribution, standard_score


def pairs_of(count: int) -> list[tuple[int, int]]:
    """The pairs (j, k) with k ≤ j; a pair's place in the list is j(j + 1)/2 + k."""
    return [(j, k) for j in range(count) for k in range(j + 1)]


class Chances:
    """The paper's model, whose index is z."""

    def __init__(self, distribution: Distribution, log_time: Floats, location: Floats, log_sigma: Floats) -> None:
        self.z, self.inverse_sigma = standard_score(log_time, location, log_sigma)
        self.tails = distribution.tails(self.z)

    @property
    def gradient(self) -> list[Floats]:
        """The index's derivative in each part."""
        return [-self.inverse_sigma, -self.z]

    def chain_rule(self, score: Floats, curvature: Floats) -> Floats:
        """From a loss's derivatives l′ and l″ in the index to its second ones in the parts, then minus its first.

        With s = log σ:  μμ: l″/σ²   μs: (l″z + l′)/σ   ss: (l″z + l′)·z   μ: l′/σ   s: l′·z
        """
        z, inverse_sigma = self.z, self.inverse_sigma
        mixed = curvature * z + score
        weights = np.empty((5, *z.shape))
        np.multiply(curvature * inverse_sigma, inverse_sigma, out=weights[0])
        np.multiply(mixed, inverse_sigma, out=weights[1])
        np.multiply(mixed, z, out=weights[2])
        np.multiply(score, inverse_sigma, out=weights[3])
        np.multiply(score, z, out=weights[4])
        return weights
