"""Oven tests with ranges and stress histories, written out from docs/method.md with SciPy.

θ is (log life at 25 °C, the activation energy, σ). It shares no code with the product.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from plain_claim import LOG_SURVIVAL, Z_OF_SURVIVAL, PlainClaim, heat
from scipy import optimize


def age_at_25(steps, energy):
    """From (duration, °C) for each step."""
    return sum(duration * np.exp(energy * (heat(25) - heat(celsius))) for duration, celsius in steps)


def own_ovens(data):
    """The steps up to each group's inspection, and up to its previous one, if it never left its oven."""
    return [(data.time, data.stresses[:, 0])], [(data.last_good, data.stresses[:, 0])]


@dataclass
class PlainOvens(PlainClaim):
    """`mission` is a list of steps, and `x` is as `own_ovens` gives it."""

    energies: tuple = (0.05, 3.0)
    sigmas: tuple = (0.05, 5.0)
    dud_range: tuple = (0.0, 0.3)

    def __post_init__(self):
        self.size = 3
        self.models = [(name, self.duds is None) for name in self.distributions]
        self._read_counts()
        self.fits = [self._least(name, with_duds, None) for name, with_duds in self.models]

    def log_survival(self, name, theta, steps, shift=0.0):
        with np.errstate(divide="ignore"):
            return LOG_SURVIVAL[name]((np.log(age_at_25(steps, theta[1])) - theta[0]) / theta[2] + shift)

    def log_reliabilities(self, name, theta, c, shift=0.0):
        now, before = (self.log_survival(name, theta, steps, shift) for steps in self.x)
        return np.minimum(now - before + (self.data.last_good == 0) * np.log1p(-c), -1e-300)

    def estimate(self, name, theta, c):
        return (1 - c) * np.exp(self.log_survival(name, theta, self.mission))

    def _least(self, name, with_duds, reliability):
        fewest, most = self.dud_range if with_duds else [self.duds or 0.0] * 2
        most = min(most, (1 - reliability) * (1 - 1e-9)) if reliability else most

        def point(free):
            """From z at the mission, the energy, σ and the duds' place in their range."""
            z, energy, sigma, place = free
            c = fewest + (most - fewest) * place
            z = Z_OF_SURVIVAL[name](reliability / (1 - c)) if reliability else z
            return np.array([np.log(age_at_25(self.mission, energy)) - sigma * z, energy, sigma]), c

        def loss(free):
            # Far from the fit the Weibull's deviance is too steep for a line search.
            return np.log1p(self.deviance(name, *point(free)))

        def descend(start):
            end = optimize.minimize(loss, start, bounds=box, method="SLSQP", options={"ftol": 1e-13, "maxiter": 300})
            return np.expm1(end.fun), *point(end.x)

        box = [(-30, 5), self.energies, self.sigmas, (0, 1)]
        energies = np.unique(np.clip([0.4, 0.9], *self.energies))
        starts = product([-2], energies, [np.clip(0.5, *self.sigmas)], [0.02, 0.999][: 1 + with_duds])
        with np.errstate(all="ignore"):
            return min(map(descend, starts), key=lambda each: each[0])
