"""The least loss with one quantity held at a value.

The quantity takes the place of one parameter, the *pivot*, as a coordinate, and its box then holds it there.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints
from oneshot_core.estimation.descent import InCoordinates, Ranged
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import Contest, Descent, minimise
from oneshot_core.model.design import Box, Design
from oneshot_core.model.distributions import Families
from oneshot_core.model.hazard import CENTRE, DUD_HAZARD, INVERSE_SIGMA, Points
from oneshot_core.model.jet import Change, Jet, changed

ITERATIONS = 60
_SOLVING_STEPS, _SOLVED = 40, 1e-9
# A start that gives the duds this share of a held hazard keeps them at their fewest throughout.
NO_MORE_DUDS = -1.0


class Hold(NamedTuple):
    """For each member of a batch, a `function` of ω is to have a `value`. It falls as the quantity rises.

    To hold reliability, the function is z at the `mission`. If duds are estimated, z may then be lower, and the duds
    take the hazard that this leaves. That works where wear-out is negligible too, which solving for z̄ would not.
    """

    value: Floats
    mission: Points | None = None
    function: Callable[[Floats], Jet] | None = None

    @classmethod
    def of_hazard(cls, design: Design, families: Families, mission: Points, hazard: Floats) -> Self:
        return cls(families.z_for(hazard - design.least_dud_hazard), mission)

    def take(self, members: Ints) -> "Hold":
        return Hold(self.value[members], self.mission and self.mission.take(members), self.function)

    def at(self, omega: Floats) -> Jet:
        if self.mission:
            return self.mission.z(omega)
        assert self.function is not None
        return self.function(omega)

    def is_exceeded(self, design: Design, families: Families, omega: Floats) -> Bools:
        """Whether the quantity is above its held value at each ω."""
        hazard, found = families.hazard, self.at(omega).value
        if not (self.mission and design.model.estimates_duds):
            return found < self.value
        return np.asarray(hazard(found)[0] + omega[DUD_HAZARD] < hazard(self.value)[0] + design.least_dud_hazard)


def pivots_of(design: Design, function: Callable[[Floats], Jet], omega: Floats) -> list[int]:
    """The first parameter that moves a function, with any that has a range last; and the duds, if they move it too.

    Where wear-out is nearly a step, only the duds can change a mean life smoothly. A known function has no pivot.
    """
    ranged = Ranged(design.ratios)
    slopes = np.nan_to_num(np.abs(function(omega).after(ranged(ranged.of(omega))).gradient)).max(axis=1)
    slopes *= (design.box.low < design.box.high)[:, 0]
    linear, confined = design.inspections.points.slopes.start, design.places[list(design.ranges)] % len(omega)
    moving = [
        place
        for place in (CENTRE, *range(2, linear), INVERSE_SIGMA, *range(linear, len(omega)))
        if slopes[place] > 1e-9 * slopes.max()
    ]
    duds = [place for place in moving if place >= design.inspections.points.slopes.stop]
    return list(dict.fromkeys([*sorted(moving, key=lambda place: place in confined)[:1], *duds]))


@dataclass(frozen=True, eq=False)
class _Held:
    """Coordinates with the held function in place of the `pivot`, which is sought from a `guess`.

    If the duds share a held hazard, `most_wear_out` is Λ at the held z, and their own coordinate is not used.
    """

    design: Design
    families: Families
    hold: Hold
    pivot: int
    guess: Floats
    most_wear_out: Floats | None

    @property
    def ranged(self) -> Ranged:
        return Ranged([place for place in self.design.ratios if place != self.pivot])

    def take(self, members: Ints) -> Self:
        most = None if self.most_wear_out is None else self.most_wear_out[members]
        families, hold = self.families.take(members), self.hold.take(members)
        return replace(self, families=families, hold=hold, guess=self.guess[members], most_wear_out=most)

    def __call__(self, point: Floats) -> Change:
        change = {self.pivot: self._solved(point)}
        if self.most_wear_out is not None:
            z = Jet.entry(point, self.pivot)
            wear_out, rate, rate_deriv = self.families.hazard(z.value)
            left = np.maximum(self.most_wear_out - wear_out, 0) * (z.value < self.hold.value)
            change[len(point) - 1] = z.through(left + self.design.least_dud_hazard, -rate, -rate_deriv)
        return change

    def _solved(self, point: Floats) -> Jet:
        """The pivot, by Newton's method, with derivatives by the implicit function theorem; NaN if there is none."""
        pivot, inner, ranged = self.pivot, point.copy(), self.ranged
        inner[pivot] = self.guess
        is_linear = pivot != INVERSE_SIGMA and pivot < self.design.inspections.points.slopes.start
        for _ in range(_SOLVING_STEPS):
            change = ranged(inner)
            function = self.hold.at(changed(inner, change) if change else inner).after(change)
            slope = function.gradient[pivot]
            step = (point[pivot] - function.value) / slope
            if pivot == INVERSE_SIGMA:
                inner[pivot] *= np.exp(np.clip(step / inner[pivot], -3, 3))
            else:
                inner[pivot] += step if is_linear else np.clip(step, -1, 1)
            is_open = (function.hessian is not None or not is_linear) and np.abs(step) > _SOLVED * (
                (pivot != INVERSE_SIGMA) + np.abs(inner[pivot])
            )
            if not np.count_nonzero(is_open):
                break
        gradient = -function.gradient / slope
        gradient[pivot] = 1 / slope
        found = Jet(np.where(is_open | self._is_out_of_range(inner), np.nan, inner[pivot]), gradient)
        if function.hessian is None:
            return found
        return Jet(found.value, gradient, (function.after({pivot: found}) * (-1 / slope)).hessian)

    def _is_out_of_range(self, inner: Floats) -> Bools:
        value, (low, high) = inner[self.pivot], self.design.box
        value = value / inner[INVERSE_SIGMA] if self.pivot in self.design.ratios else value
        return np.asarray((value < low[self.pivot]) | (value > high[self.pivot]))


def least_held(
    objective: Objective,
    hold: Hold,
    pivot: int,
    omega: Floats,
    spread: Floats,
    dud_shares: Floats,
    contest: Contest,
    iterations: int = ITERATIONS,
    side: Floats | float = 0.0,
) -> Descent:
    """Descend from starts that need not have the held value. The loss is infinite where that cannot be had.

    Parameters
    ----------
    objective : Objective
    hold : Hold
    pivot : int
    omega : ndarray
        A start for each member.
    spread : ndarray
        A rough covariance of ω for each, which says how to move it to the held value at little cost.
    dud_shares : ndarray
        The least share of a held hazard that any estimated duds start with.
    contest : Contest
    iterations : int
    side : ndarray, optional
        1 or −1 where the quantity may also be higher or lower than it is held, unless the duds share in holding it.
    """
    design, families, start = objective.design, objective.families, hold.value
    low, high = (np.repeat(ends, len(start), axis=1) for ends in design.box)
    if hold.function:
        # A life or an effect is infinite where the fit is flat in time.
        low[INVERSE_SIGMA] = np.maximum(low[INVERSE_SIGMA], 1e-6)
    low[pivot] = high[pivot] = start
    most_wear_out = None
    if hold.mission and design.model.estimates_duds:
        most_wear_out, fewest = families.hazard(start)[0], design.least_dud_hazard
        # Wear-out must take whatever the duds' range leaves.
        least_wear_out = most_wear_out - (high[DUD_HAZARD] - fewest)
        lowest = np.where(least_wear_out > 0, families.z_for(least_wear_out), -np.inf)
        low[pivot] = np.where(dud_shares == NO_MORE_DUDS, start, np.minimum(lowest, start))
        duds = np.clip(omega[DUD_HAZARD] - fewest, 0, 0.9 * most_wear_out)
        z = families.z_for(most_wear_out - np.maximum(duds, np.maximum(dud_shares, 1e-6) * most_wear_out))
        # Where the duds are to take nearly all, wear-out may stay as slight as it was fitted.
        z = np.where(dud_shares > 0.9, np.fmin(z, hold.at(omega).value), z)
        start = np.where(np.isfinite(z), np.clip(z, low[pivot], start), start)
        low[DUD_HAZARD] = high[DUD_HAZARD] = 0.0
    elif np.count_nonzero(side):
        low[pivot], high[pivot] = np.where(side > 0, -np.inf, start), np.where(side < 0, np.inf, start)
        start = np.fmin(np.fmax(hold.at(omega).value, low[pivot]), high[pivot])
    omega = _moved(hold, omega, spread, start) if pivot < design.inspections.points.slopes.stop else omega
    held = _Held(design, families, hold, pivot, omega[pivot].copy(), most_wear_out)
    point = held.ranged.of(omega)
    point[pivot] = start
    loss = InCoordinates(InCoordinates(objective, held.ranged), held)
    ended = minimise(loss, point, Box(low, high), None, iterations, contest)
    point = np.clip(ended.theta, low, high)
    return ended._replace(theta=held.ranged.omega(changed(point, held(point))))


def _moved(hold: Hold, omega: Floats, spread: Floats, value: Floats) -> Floats:
    """Towards a value of the function, along the direction that costs least. σ grows at most a hundredfold."""
    flattest = omega[INVERSE_SIGMA] / 100
    for _ in range(8):
        function = hold.at(omega)
        direction = np.einsum("ijb,jb->ib", spread, function.gradient)
        step = direction * (value - function.value) / (direction * function.gradient).sum(axis=0)
        step = np.where(np.isfinite(step).all(axis=0), step, 0.0)
        omega = omega + step * np.where(
            step[INVERSE_SIGMA] < 0, np.fmin((flattest - omega[INVERSE_SIGMA]) / step[INVERSE_SIGMA], 1), 1
        )
        if function.hessian is None or not np.count_nonzero(np.abs(value - function.value) > 1e-3):
            break
    return omega
