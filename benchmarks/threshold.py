"""How often a 95% bound on the 99.9% level holds, in simulated Bruceton and Neyer series.

The true thresholds have median 0 and standard deviation 1. Each series starts from guesses that are somewhat off.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
from scipy import special

from oneshot_core import Model, OneShotData
from oneshot_core.basics import Bools, Floats
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.thresholds import shift_test

Design = Callable[[Floats, Floats, Floats], Floats]
RELIABILITY, CONFIDENCE = 0.999, 0.95
# From a chance of firing to its level.
TRUTHS: dict[str, Callable[[Floats], Floats]] = {
    "normal": special.ndtri,
    "logistic": lambda chance: special.logit(chance) * np.sqrt(3) / np.pi,
}


def bruceton(thresholds: Floats, start: Floats, step: Floats) -> Floats:
    """The levels of some series, shaped (shots, series) like their devices' thresholds."""
    levels = [start]
    for each in thresholds[:-1]:
        levels.append(levels[-1] + np.where(levels[-1] > each, -step, step))
    return np.array(levels)


def neyer(thresholds: Floats, middle: Floats, sigma: Floats, reach: float = 4.0) -> Floats:
    """Neyer's D-optimal test: find both outcomes, close in on them, and then shoot where it tells most.

    The median is guessed to lie within `reach` guesses of σ from the `middle`.
    """
    levels, guess = middle[None], sigma
    for shots in range(1, len(thresholds)):
        fired, least, most = levels > thresholds[:shots], levels.min(axis=0), levels.max(axis=0)
        lowest_fire = np.where(fired, levels, np.inf).min(axis=0)
        highest_other = np.where(fired, -np.inf, levels).max(axis=0)
        gap = lowest_fire - highest_other
        between = (np.minimum(lowest_fire, most) + np.maximum(highest_other, least)) / 2
        mean, spread = _probit(levels, fired, between, guess, gap < 0)
        up = np.max([(middle + reach * sigma + most) / 2, most + 2 * sigma, 2 * most - least], axis=0)
        down = np.min([(middle - reach * sigma + least) / 2, least - 2 * sigma, 2 * least - most], axis=0)
        is_wide = gap > guess * (1 + 1e-9)
        best = _most_telling(levels, mean, spread)
        following = np.select([~fired.any(axis=0), fired.all(axis=0), is_wide], [up, down, between], best)
        levels, guess = np.vstack([levels, following]), np.where(is_wide, guess, 0.8 * guess)
    return levels


def _information(z: Floats) -> Floats:
    return np.asarray(np.exp(-(z**2) - special.log_ndtr(z) - special.log_ndtr(-z)) / (2 * np.pi))


def _probit(levels: Floats, fired: Bools, mean: Floats, sigma: Floats, overlaps: Bools) -> tuple[Floats, Floats]:
    """Maximum likelihood by scoring, kept within the tested levels; or the given values where there is no overlap."""
    span, sign = np.ptp(levels, axis=0) + 1e-9, 2.0 * fired - 1
    x, (a, b) = (levels - mean) / span, np.zeros((2, len(mean)))
    for _ in range(20):
        z = np.clip(a + b * x, -25, 25)
        score = sign * np.exp(-(z**2) / 2 - special.log_ndtr(sign * z)) / np.sqrt(2 * np.pi)
        s0, s1, s2 = ((_information(z) * x**power).sum(axis=0) + 1e-9 * (power != 1) for power in range(3))
        u0, u1, size = score.sum(axis=0), (score * x).sum(axis=0), s0 * s2 - s1**2
        a, b = a + overlaps * (s2 * u0 - s1 * u1) / size, b + overlaps * (s0 * u1 - s1 * u0) / size
    fitted = np.clip(mean - span * a / np.maximum(b, 1e-9), levels.min(axis=0), levels.max(axis=0))
    return np.where(overlaps, fitted, mean), np.where(overlaps, span / np.maximum(b, 1.0), sigma)


def _most_telling(levels: Floats, mean: Floats, sigma: Floats) -> Floats:
    """The level that most raises the determinant of the information."""
    z, tried = np.clip((levels - mean) / sigma, -25, 25), np.linspace(-2.5, 2.5, 201)[:, None]
    s0, s1, s2 = ((_information(z) * z**k).sum(axis=0) + _information(tried) * tried**k for k in range(3))
    return np.asarray(mean + sigma * tried[(s0 * s2 - s1**2).argmax(axis=0), 0])


def holds(levels: Floats, fired: Bools, all_fire: float) -> tuple[bool, bool]:
    """Whether the normal's likelihood-ratio bound lies above the true level, and whether the claim does."""
    if fired.all() or not fired.any():
        return True, True
    basis = Basis(OneShotData.from_shots(levels, fired).pooled(), Model(constant_shape=True))
    own, weighing = replace(basis, has_allowance=False).alone("lognormal").weighing, basis.weighing
    risks = [each.risk([{}], all_fire, 1 - RELIABILITY, side=1).item() for each in (own, weighing)]
    return risks[0] > 1 - CONFIDENCE, risks[1] > 1 - CONFIDENCE


def false_shifts(design: Design, shots: int, runs: int) -> float:
    """How often two series of alike devices are said to differ, at 5%."""
    random = np.random.default_rng(shots)
    thresholds = random.normal(size=(shots, 2 * runs))
    levels = design(thresholds, random.uniform(-1, 1, 2 * runs), np.repeat(2 ** random.uniform(-1, 1, runs), 2))
    lots, alarms = {"lot": ["new"] * shots + ["aged"] * shots}, 0
    for x, each in zip(levels.T.reshape(runs, -1), thresholds.T.reshape(runs, -1), strict=True):
        table = OneShotData.from_shots(x, x > each, factors=lots).pooled()
        alarms += shift_test(table, Model(constant_shape=True), "lot").rejects(CONFIDENCE)
    return alarms / runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1500)
    runs = parser.parse_args().runs
    print(f"design | truth | shots | normal, likelihood ratio | claim (each of {runs} series)")
    designs: dict[str, Design] = {"Bruceton": bruceton, "Neyer": neyer}
    for seed, (truth, design, shots) in enumerate(product(TRUTHS, designs, (20, 50))):
        random = np.random.default_rng(seed)
        thresholds = TRUTHS[truth](random.uniform(size=(shots, runs)))
        levels = designs[design](thresholds, random.uniform(-1, 1, runs), 2 ** random.uniform(-1, 1, runs))
        all_fire = float(TRUTHS[truth](np.array(RELIABILITY)))
        held = np.mean([holds(x, x > each, all_fire) for x, each in zip(levels.T, thresholds.T, strict=True)], axis=0)
        print(design, truth, shots, *(f"{share:.1%}" for share in held), sep=" | ", flush=True)
    for design, shots in product(designs, (12, 20, 50)):
        alarms = false_shifts(designs[design], shots, runs)
        print(f"Two alike {design} series of {shots} shots differ at 5% in {alarms:.1%}", flush=True)


if __name__ == "__main__":
    main()
