"""A function's value with its first and second derivatives, and the chain rule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Floats


@dataclass(slots=True)
class Jet:
    """For a batch of points: `gradient` is (parameters, batch), and `hessian` (parameters, parameters, batch).

    A linear function has no `hessian`. The batch axis has length 1 where all the members agree.
    """

    value: Floats
    gradient: Floats
    hessian: Floats | None = None

    @classmethod
    def linear(cls, row: Floats, point: Floats, first: int = 0) -> "Jet":
        """`row`·point, over the parameters from the `first` on. The row has a column a member, or one for all."""
        gradient = np.zeros((len(point), row.shape[1]))
        gradient[first : first + len(row)] = row
        return cls((row * point[first : first + len(row)]).sum(axis=0), gradient)

    @classmethod
    def entry(cls, point: Floats, place: int) -> "Jet":
        gradient = np.zeros((len(point), 1))
        gradient[place] = 1.0
        return cls(point[place], gradient)

    def __add__(self, other: "Jet | Floats | float") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.gradient, self.hessian)
        return Jet(self.value + other.value, self.gradient + other.gradient, _sum(self.hessian, other.hessian))

    def __mul__(self, other: "Jet | Floats | float") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.gradient * other, _times(self.hessian, other))
        mixed = self.gradient[:, None] * other.gradient
        hessian = _sum(_times(self.hessian, other.value), _times(other.hessian, self.value))
        gradient = self.gradient * other.value + other.gradient * self.value
        return Jet(self.value * other.value, gradient, _sum(mixed + mixed.swapaxes(0, 1), hessian))

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: "Jet | Floats | float") -> "Jet":
        return self + -other

    def through(self, value: Floats, slope: Floats, deriv2: Floats) -> "Jet":
        """f(self), from f and its two derivatives here."""
        curved = self.gradient[:, None] * (self.gradient * deriv2)
        return Jet(value, self.gradient * slope, _sum(curved, _times(self.hessian, slope)))

    def exp(self) -> "Jet":
        value = np.exp(self.value)
        return self.through(value, value, value)

    def log(self) -> "Jet":
        slope = 1 / self.value
        return self.through(np.log(self.value), slope, -slope * slope)

    def after(self, change: "Change") -> "Jet":
        """The same function of other coordinates, given the parameters that differ from those as functions of them."""
        if not change:
            return self
        places, batch = list(change), len(self.value)
        rows = np.empty((len(places), len(self.gradient), batch))
        for row, each in zip(rows, change.values(), strict=True):
            row[:] = each.gradient

        def pulled_back(derivatives: Floats) -> Floats:
            kept = derivatives.copy()
            kept[places] = 0.0
            return np.asarray(kept + np.einsum("kpb,k...b->p...b", rows, derivatives[places]))

        hessian = None if self.hessian is None else pulled_back(pulled_back(self.hessian).swapaxes(0, 1))
        for place, each in change.items():
            hessian = _sum(hessian, _times(each.hessian, self.gradient[place]))
        return Jet(self.value, pulled_back(self.gradient), hessian)


# Some parameters, by place, as functions of other coordinates. The rest are their own coordinates.
Change = Mapping[int, Jet]


def changed(coordinates: Floats, change: Change) -> Floats:
    """The parameters at these coordinates."""
    point = coordinates.copy()
    for place, each in change.items():
        point[place] = each.value
    return point


def _sum(one: Floats | None, other: Floats | None) -> Floats | None:
    return other if one is None else one if other is None else one + other


def _times(hessian: Floats | None, factor: Floats | float) -> Floats | None:
    return None if hessian is None else hessian * factor
