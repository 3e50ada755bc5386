"""Demonstration tests: how many devices show a reliability if no more than so many of them fail."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oneshot_core.basics.errors import InputError
from oneshot_core.model.distributions import Distribution
from oneshot_core.planning.limits import MOST_DEVICES


@dataclass(frozen=True)
class DemonstrationSize:
    failures_allowed: int
    devices: int
    chance_that_a_good_product_passes: float


def share_failed_in_test(distribution: Distribution, reliability: float, extra_z: float, duds: float) -> float:
    """By wear-out, for a product with this reliability, if the test ages it `extra_z` σ beyond its mission."""
    z = distribution.quantile(np.array(max(1 - reliability / (1 - duds), 1e-300)))
    return float(distribution.tails(np.atleast_1d(z + extra_z)).probability[0, 0])


def demonstration_sizes(
    at_limit: float, if_good: float, confidence: float, most_failures: int
) -> list[DemonstrationSize]:
    """The fewest devices among which r failures or fewer have a chance of at most 1 − `confidence`.

    `at_limit` is a device's chance of failing the test if the product just misses the requirement.
    """
    sizes = []
    for allowed in range(most_failures + 1):
        too_few, enough = allowed, MOST_DEVICES
        if special.bdtr(allowed, enough, at_limit) > 1 - confidence:
            raise InputError(
                f"It would take more than {MOST_DEVICES:,} devices. Age them for longer or at a higher stress, "
                "or lower the requirement."
            )
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (
                (middle, enough) if special.bdtr(allowed, middle, at_limit) > 1 - confidence else (too_few, middle)
            )
        sizes.append(DemonstrationSize(allowed, enough, float(special.bdtr(allowed, enough, if_good))))
    return sizes
