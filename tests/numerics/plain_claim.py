"""The claim's equation, written out from docs/method.md with SciPy. It shares no code with the product."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, special, stats

LOG_SURVIVAL = {
    "lognormal": lambda z: special.log_ndtr(-z),
    "weibull": lambda z: -np.exp(np.minimum(z, 300)),
    "loglogistic": lambda z: -np.logaddexp(0, z),
}
Z_OF_SURVIVAL = {
    "lognormal": lambda share: -special.ndtri(share),
    "weibull": lambda share: np.log(-np.log(share)),
    "loglogistic": lambda share: -special.logit(share),
}
# The duds' share of the most that they can be, as logits.
DUD_GRID = (-5.0, -2.0, 1.0, 9.0)
SLOPE_GRID = (-0.5, -0.25, 0.0, 0.25, 0.5)


def heat(celsius):
    return 11604.518 / (np.asarray(celsius, dtype=float) + 273.15)


@dataclass
class PlainClaim:
    """`x` has a column for each free effect on log life, and `known_life` is the sum of the known ones.

    Both are zero at the use condition, so the first parameter is z at the mission. Then come 1/σ at use, the
    effects over σ, and the slopes of log σ if the shape varies.
    """

    data: object
    mission: float
    x: np.ndarray
    known_life: np.ndarray | float = 0.0
    sigma: float | None = None
    duds: float | None = None
    shape_varies: bool = False
    distributions: tuple = tuple(LOG_SURVIVAL)
    one_lot: bool = True

    def __post_init__(self):
        self.size = 1 + (self.sigma is None) + self.x.shape[1] * (1 + self.shape_varies)
        self.models = [(name, self.duds is None) for name in self.distributions]
        self._read_counts()
        self.ages = np.array([self.data.time, self.data.last_good])
        self.log_ages = np.log(np.where(self.ages > 0, self.ages, 1) / self.mission) - self.known_life
        with np.errstate(all="ignore"):
            self.fits = [self._least(name, with_duds, None) for name, with_duds in self.models]

    def _read_counts(self):
        self.failed, self.survived = self.data.failures, self.data.devices - self.data.failures
        shares = self.data.fractions
        self.perfect = np.sum(special.xlogy(self.failed, shares) + special.xlogy(self.survived, 1 - shares))

    def estimate(self, name, theta, c):
        return (1 - c) * np.exp(LOG_SURVIVAL[name](theta[0]))

    def log_reliabilities(self, name, theta, c, shift=0.0):
        # A kink at 1/σ = 0 would stop a descent short of a minimum there.
        inverse_sigma = np.hypot(theta[1], 0.1) - 0.1 if self.sigma is None else 1 / self.sigma
        rest = theta[1 + (self.sigma is None) :]
        z = theta[0] + inverse_sigma * self.log_ages - self.x @ rest[: self.x.shape[1]]
        if self.shape_varies:
            z = z * np.exp(-self.x @ rest[self.x.shape[1] :])
        now, before = np.where(self.ages > 0, LOG_SURVIVAL[name](z + shift), 0)
        return np.minimum(now - before + (self.ages[1] == 0) * np.log1p(-c), -1e-300)

    def deviance(self, name, theta, c):
        log_r = self.log_reliabilities(name, theta, c)
        found = 2 * (self.perfect - self.failed @ np.log(-np.expm1(log_r)) - self.survived @ log_r)
        return found if np.isfinite(found) else 1e300

    def _least(self, name, with_duds, reliability):
        """The least deviance, with its θ and share of duds.

        With the duds and the slope of log σ held there is one minimum. Descents start from each of a grid of those.
        """
        most = 0.5 if reliability is None else 1 - reliability

        def completed(free, c):
            if reliability is None:
                return free, c
            return np.append(Z_OF_SURVIVAL[name](reliability / (1 - c)), free), c

        def with_duds_free(both):
            """With reliability held, z at the mission leaves the rest to the duds."""
            if reliability is None:
                return both[:-1], most * special.expit(both[-1])
            z = Z_OF_SURVIVAL[name](reliability) - both[-1] ** 2
            return np.append(z, both[:-1]), max(1 - reliability / np.exp(LOG_SURVIVAL[name](z)), 0)

        def descend(point, start):
            def loss(free):
                return self.deviance(name, *point(free))

            end = optimize.minimize(loss, start, method="BFGS").x if len(start) else start
            return loss(end), *point(end)

        held = int(reliability is not None)
        start = np.append([-1.0, 1.0][: 1 + (self.sigma is None)], np.zeros(self.x.shape[1]))[held:]
        found = []
        for c in most * special.expit(DUD_GRID) if with_duds else [self.duds or 0.0]:
            for slope in SLOPE_GRID if self.shape_varies else [[]]:
                end = descend(lambda free, c=c, slope=slope: completed(np.append(free, slope), c), start)
                free = end[1][held:]
                if with_duds:
                    last = np.sqrt(Z_OF_SURVIVAL[name](reliability) - end[1][0]) if held else special.logit(c / most)
                    found.append(descend(with_duds_free, np.append(free, last)))
                else:
                    found.append(descend(lambda free, c=c: completed(free, c), free))
        if with_duds:
            # Where duds fit no better, there are taken to be none.
            without = self._least(name, False, reliability)
            found.append((without[0] - 1e-7, *without[1:]))
        return min(found, key=lambda each: each[0])

    def roots(self, reliability):
        found = []
        for (name, with_duds), (least, theta, c) in zip(self.models, self.fits, strict=True):
            with np.errstate(all="ignore"):
                held = self._least(name, with_duds, reliability)[0]
            found.append(np.sign(self.estimate(name, theta, c) - reliability) * np.sqrt(max(held - least, 0)))
        return np.array(found)

    def batches(self):
        data = self.data
        keys = data.readouts.cohort[:, None] if data.readouts else np.column_stack([data.conditions, data.time])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    def scatter(self):
        """v(τ) and φ(τ), with the full matrices and numerical derivatives."""
        devices, best = self.data.devices, np.argmin([fit[0] for fit in self.fits])

        def chances(model, nudge=0.0, shift=0.0):
            _, theta, c = self.fits[model]
            return -np.expm1(self.log_reliabilities(self.models[model][0], theta + nudge, c, shift))

        scale = np.sqrt(devices / (chances(0) * (1 - chances(0)))) / 2e-6
        a = np.column_stack([scale * (chances(0, step) - chances(0, -step)) for step in 1e-6 * np.eye(self.size)])
        batches = self.batches()
        b = (scale * (chances(0, shift=1e-6) - chances(0, shift=-1e-6)))[:, None] * (
            batches[:, None] == np.unique(batches)
        )
        e = (self.failed - devices * chances(best)) / np.sqrt(devices * chances(best) * (1 - chances(best)))
        a = linalg.orth(a / np.maximum(np.abs(a).max(axis=0), 1e-150), 1e-5)
        logs, phis = [], []
        for tau, prior in zip((0, 0.35, 0.7, 1.4), (8, 1, 0.3, 0.1) if self.one_lot else (1, 2, 2, 1), strict=True):
            inverse = np.linalg.inv(np.eye(len(e)) + tau**2 * b @ b.T)
            information = a.T @ inverse @ a
            p = inverse - inverse @ a @ np.linalg.solve(information, a.T @ inverse)
            logs.append(
                np.log(prior) + (np.linalg.slogdet(inverse)[1] - np.linalg.slogdet(information)[1] - e @ p @ e) / 2
            )
            phis.append(1 + tau**2 * np.trace(a.T @ b @ b.T @ a) / self.size)
        return special.softmax(logs) if batches.any() else np.eye(4)[0], np.array(phis)

    def risk(self, reliability):
        deviances, devices, failures = (
            np.array([fit[0] for fit in self.fits]),
            self.data.device_count(),
            self.failed.sum(),
        )
        priors = np.log([5 if name == "weibull" else 1 for name, _ in self.models])
        delta = 0.6 * np.sqrt(self.size / (min(failures, devices - failures, devices * (1 - reliability)) + 0.6))
        roots = self.roots(reliability)
        return sum(
            share * special.softmax(priors - deviances / (2 * phi)) @ stats.norm.cdf(delta - roots / np.sqrt(phi))
            for share, phi in zip(*self.scatter(), strict=True)
        )
