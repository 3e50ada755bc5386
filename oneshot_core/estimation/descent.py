"""Descent on a design's loss, with its parameters kept in their ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import BatchLoss, Contest, Descent, Review, minimise
from oneshot_core.model.design import Box
from oneshot_core.model.exposure import FLATTEST
from oneshot_core.model.hazard import INVERSE_SIGMA
from oneshot_core.model.jet import Change, Jet, changed

# A descent that started with no duds would stay there.
_FEWEST_DUDS_AT_THE_START = 1e-5


class Coordinates(Protocol):
    """A change of coordinates, which may differ between the members of a batch."""

    def take(self, members: Ints) -> Self: ...

    def __call__(self, coordinates: Floats, /) -> Change: ...


@dataclass(frozen=True, eq=False)
class InCoordinates:
    loss: BatchLoss
    coordinates: Coordinates

    @property
    def cost(self) -> int:
        return self.loss.cost

    def take(self, members: Ints) -> Self:
        return type(self)(self.loss.take(members), self.coordinates.take(members))

    def __call__(self, point: Floats) -> Jet:
        change = self.coordinates(point)
        return self.loss(changed(point, change)).after(change) if change else self.loss(point)


@dataclass(frozen=True)
class Ranged:
    """Coordinates in which every range is a box: at `ratios` the entry of ω over 1/σ, and at `roots` its square root.

    For β > 0 the loss is infinitely curved where there are no duds. In the root, a minimum there is an ordinary one.
    """

    ratios: Sequence[int]
    roots: Sequence[int] = ()

    def take(self, members: Ints) -> Self:
        return self

    def __call__(self, point: Floats) -> Change:
        factors = dict.fromkeys(self.ratios, INVERSE_SIGMA) | {place: place for place in self.roots}
        return {place: Jet.entry(point, place) * Jet.entry(point, other) for place, other in factors.items()}

    def of(self, omega: Floats) -> Floats:
        point = omega.copy()
        point[list(self.ratios)] /= np.maximum(omega[INVERSE_SIGMA], FLATTEST)
        point[list(self.roots)] **= 0.5
        return point

    def omega(self, point: Floats) -> Floats:
        return changed(point, self(point))


def least_loss(
    objective: Objective,
    omega: Floats,
    owners: Ints | None = None,
    iterations: int = 60,
    contest: Contest | None = None,
    review: Review | None = None,
    box: Box | None = None,
) -> Descent:
    """`minimise`, from and to ω, in the design's own box by default."""
    design, (low, high) = objective.design, box or objective.design.box
    duds = list(range(design.inspections.points.slopes.stop, len(omega)))
    if not (design.ratios or duds):
        return minimise(objective, omega, Box(low, high), owners, iterations, contest, review)
    ranged = Ranged(design.ratios, duds)
    low, high = (replace(ranged, ratios=()).of(ends) for ends in (low, high))
    low[duds] = np.where(low[duds] > 0, low[duds], -high[duds])
    in_omega = review and (lambda members, point, gain: review(members, ranged.omega(point), gain))
    loss = InCoordinates(objective, ranged)
    ended = minimise(loss, ranged.of(omega), Box(low, high), owners, iterations, contest, in_omega)
    return ended._replace(theta=ranged.omega(np.clip(ended.theta, low, high)))


def descend(
    objective: Objective, theta: Floats, owners: Ints | None = None, iterations: int = 60, review: Review | None = None
) -> Descent:
    """The same from and to θ."""
    design, theta = objective.design, theta.copy()
    for index, allowed in design.ranges.items():
        theta[index] = np.clip(theta[index], *allowed)
    if design.model.estimates_duds:
        theta[-1] = np.clip(theta[-1], _FEWEST_DUDS_AT_THE_START, 0.98)
    with np.errstate(all="ignore"):
        in_theta = review and (lambda members, omega, gain: review(members, design.theta(omega), gain))
        ended = least_loss(objective, design.omega(theta), owners, iterations, review=in_theta)
        return ended._replace(theta=design.theta(ended.theta))
