"""A group's cumulative hazard H = −log R, as a sum of parts: wear-out, and whatever strikes a device when new.

Arrays are (groups, batch). Derivatives are by *input*: μ, log σ, and then the parameter of each further part.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from oneshot_core.basics import Bools, Floats
from oneshot_core.model.distributions import Distribution, Tails, standard_score
from oneshot_core.model.parameters import DUDS, NamedParameter, Range
from oneshot_core.model.specification import DUD_SYMBOL, Model, ends_of

LOCATION, LOG_SIGMA, FIRST_PART = range(3)
# Such a part is often tiny beside its range, so a descent may start this close to the low end.
_CLOSE_TO_NOTHING = 1e-5


class Expansion(NamedTuple):
    """A function's value, its derivatives by input, and its second derivatives by pair (j, k) with k ≤ j.

    A derivative that is 0 may be absent.
    """

    value: Floats
    gradient: dict[int, Floats]
    hessian: dict[tuple[int, int], Floats]

    def plus(self, other: "Expansion") -> "Expansion":
        gradient, hessian = dict(self.gradient), dict(self.hessian)
        for key, slope in other.gradient.items():
            gradient[key] = gradient[key] + slope if key in gradient else slope
        for pair, deriv2 in other.hessian.items():
            hessian[pair] = hessian[pair] + deriv2 if pair in hessian else deriv2
        return Expansion(self.value + other.value, gradient, hessian)

    def summed(self) -> "Expansion":
        """The sum of two that lie along a leading axis."""
        gradient = {key: slope[0] + slope[1] for key, slope in self.gradient.items()}
        hessian = {pair: each[0] + each[1] for pair, each in self.hessian.items()}
        return Expansion(self.value[0] + self.value[1], gradient, hessian)

    def row(self, index: int) -> "Expansion":
        gradient = {key: slope[index] for key, slope in self.gradient.items()}
        return Expansion(self.value[index], gradient, {pair: each[index] for pair, each in self.hessian.items()})

    def times(self, factor: Floats | Bools | float) -> "Expansion":
        gradient = {key: slope * factor for key, slope in self.gradient.items()}
        return Expansion(self.value * factor, gradient, {pair: each * factor for pair, each in self.hessian.items()})


def wear_out_hazard(
    distribution: Distribution, position: Floats, location: Floats, log_sigma: Floats, sign: Floats | None = None
) -> Expansion:
    """H = −log S(z), times a `sign` for each group if one is given.

    With h and h′ its derivatives in z, and s = log σ, the derivatives are
    μ: −h/σ, s: −h·z, μμ: h′/σ², μs: (h′z + h)/σ, ss: (h′z + h)·z.
    """
    z, inverse_sigma = standard_score(position, location, log_sigma)
    value, h, h_deriv = distribution.hazard(z)
    if sign is not None:
        value, h, h_deriv = np.where(sign, sign * np.array([value, h, h_deriv]), 0.0)
    mixed = h_deriv * z + h
    hessian = {
        (LOCATION, LOCATION): h_deriv * inverse_sigma * inverse_sigma,
        (LOG_SIGMA, LOCATION): mixed * inverse_sigma,
        (LOG_SIGMA, LOG_SIGMA): mixed * z,
    }
    minus_h = -h
    return Expansion(value, {LOCATION: minus_h * inverse_sigma, LOG_SIGMA: minus_h * z}, hessian)


@dataclass(frozen=True)
class HazardPart(ABC):
    """A way of failing that does not grow with age, so a device that has passed an inspection is free of it.

    It has one `parameter`, which is `known` or else estimated within `range`. At 0 it adds nothing.
    """

    known: float | None
    range: Range
    parameter: ClassVar[NamedParameter]

    @abstractmethod
    def hazard(self, value: Floats, key: int) -> Expansion:
        """Its cumulative hazard at a value of its parameter, which is the input numbered `key`."""

    @abstractmethod
    def value_for(self, hazard: Floats) -> Floats:
        """The value at which it has this hazard. A constraint solves for it, and a search starts from it."""


class Duds(HazardPart):
    """A share c of the devices never worked: H = −log(1 − c)."""

    parameter = NamedParameter(DUD_SYMBOL, DUDS, "share that never worked")

    def hazard(self, value: Floats, key: int) -> Expansion:
        slope = 1 / (1 - value)
        return Expansion(-np.log1p(-value), {key: slope}, {(key, key): slope * slope})

    def value_for(self, hazard: Floats) -> Floats:
        return -np.expm1(-hazard)


def hazard_parts(model: Model) -> tuple[HazardPart, ...]:
    """Those that a model declares, including any that it knows to be nothing."""
    if not model.names_duds:
        return ()
    low, high = ends_of(model.known.get(DUD_SYMBOL, (0.0, 1.0)))
    return (Duds(None if model.estimates_duds else model.dud_rate, Range(low, high, _CLOSE_TO_NOTHING)),)


def with_known_hazard(wear_out: Tails, hazard: float) -> Tails:
    """The tails in z once a known hazard is added: R = S·exp(−hazard)."""
    log_survived = wear_out.log[1] - hazard
    failed, survived = -np.expm1(log_survived), np.exp(log_survived)
    rate, odds = -wear_out.score[1], survived / failed
    score = rate * odds
    deriv2 = -wear_out.deriv2[1] * odds - score * rate / failed
    return Tails.of((failed, np.log(failed), score, deriv2), (survived, log_survived, -rate, wear_out.deriv2[1]))
