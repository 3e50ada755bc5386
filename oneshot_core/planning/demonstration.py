"""Demonstration tests: how many devices show a reliability if no more than so many of them fail."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from oneshot_core.basics import InputError
from oneshot_core.model.distributions import Distribution
from oneshot_core.planning.limits import MOST_DEVICES


@dataclass(frozen=True)
class DemonstrationSize:
    failures_allowed: int
    devices: int
    chance_that_a_good_product_passes: float


def share_failed_in_test(distribution: Distribution, reliability: float, extra_z: float, never_working: float) -> float:
    """By wear-out, for a product with this reliability, if the test ages it `extra_z` σ beyond its mission."""
    z = distribution.quantile(np.array(max(1 - reliability / (1 - never_working), 1e-300)))
    return float(distribution.chances(z + extra_z).failed)


def fewest_devices(is_enough: Callable[[int], bool]) -> int:
    fewest = bisect_left(range(MOST_DEVICES + 1), True, lo=1, key=is_enough)
    if fewest > MOST_DEVICES:
        raise InputError(
            f"It would take more than {MOST_DEVICES:,} devices. Age them for longer or at a higher stress, "
            "or lower the requirement."
        )
    return fewest


def demonstration_sizes(
    at_limit: float, if_good: float, confidence: float, most_failures: int
) -> list[DemonstrationSize]:
    """The fewest devices among which r failures or fewer have a chance of at most 1 − `confidence`.

    `at_limit` is a device's chance of failing the test if the product just misses the requirement.
    """

    def is_enough(allowed: int, devices: int) -> bool:
        return devices > allowed and special.bdtr(allowed, devices, at_limit) <= 1 - confidence

    sizes = []
    for allowed in range(most_failures + 1):
        fewest = fewest_devices(partial(is_enough, allowed))
        sizes.append(DemonstrationSize(allowed, fewest, float(special.bdtr(allowed, fewest, if_good))))
    return sizes
