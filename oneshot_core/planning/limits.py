"""What the lab can do, and the round stresses and times within that."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from oneshot_core.basics import Floats, InputError
from oneshot_core.planning.values import Plan

MOST_STRESSES, MOST_DEVICES = 2, 1_000_000
_SHORTEST_SHARE = 1 / 300
_ROUND_TIMES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)


@dataclass(frozen=True)
class Limits:
    """`ranges` holds each stress's lowest and highest level. A chamber costs `chamber_cost` a unit of time.

    With a `budget` the devices are as many as it leaves.
    """

    ranges: tuple[tuple[float, float], ...]
    longest: float
    devices: int = 100
    budget: float | None = None
    device_cost: float = 1.0
    chamber_cost: float = 0.0

    def __post_init__(self) -> None:
        if len(self.ranges) > MOST_STRESSES:
            raise InputError(f"A plan can have at most {MOST_STRESSES} stresses. Leave some out.")
        if not 1e-9 < self.longest < 1e12:
            raise InputError(f"The longest test is {self.longest:g}; it must be a positive time.")
        if self.budget is None and not 1 <= self.devices <= MOST_DEVICES:
            raise InputError(f"The number of devices is {self.devices:,}; it must be from 1 to {MOST_DEVICES:,}.")
        if self.budget is not None and not (0 < self.device_cost <= self.budget < np.inf > self.chamber_cost >= 0):
            raise InputError("A device must cost more than 0 and less than the budget, and a chamber 0 or more.")

    def devices_for(self, chamber_time: Floats) -> Floats:
        """Given the total time for which the chambers run."""
        if self.budget is None:
            return np.full_like(chamber_time, self.devices)
        return np.minimum(
            np.floor((self.budget - self.chamber_cost * chamber_time) / self.device_cost + 1e-9), MOST_DEVICES
        )

    def without(self, devices: int) -> "Limits":
        """What is left once these are spoken for."""
        if self.budget is None:
            return replace(self, devices=self.devices - devices)
        return replace(self, budget=self.budget - devices * self.device_cost)

    def cost(self, plan: Plan) -> float:
        """Each condition takes a chamber until its last pull."""
        conditions = np.unique(plan.stresses, axis=0)
        running = sum(plan.time[(plan.stresses == condition).all(axis=1)].max() for condition in conditions)
        return float(self.device_cost * plan.devices.sum() + self.chamber_cost * running)

    def round_levels(self) -> list[Floats]:
        return [_round_values(low, high, 20 if len(self.ranges) == 1 else 8) for low, high in self.ranges]

    def round_times(self) -> Floats:
        powers = 10.0 ** np.arange(np.floor(np.log10(self.longest)) - 3, np.ceil(np.log10(self.longest)))
        times = np.array([float(f"{digit * power:.3g}") for power, digit in product(powers, _ROUND_TIMES)])
        return np.append(times[(times >= _SHORTEST_SHARE * self.longest) & (times < 0.95 * self.longest)], self.longest)

    def sample(self) -> Plan:
        """A small plan in which every stress varies that may."""
        return grid(self.round_levels(), self.round_times()[-2:])

    def fine_grid(self) -> Plan:
        """Every round point, and many between."""
        steps = 41 if len(self.ranges) == 1 else 9
        levels = [np.union1d(each, np.linspace(each[0], each[-1], steps)) for each in self.round_levels()]
        times = self.round_times()
        return grid(levels, np.union1d(times, np.geomspace(times[0], times[-1], steps)))

    def even_plan(self, devices: float) -> Plan:
        """Equal groups at three levels of each stress and three times."""
        plan = grid([np.unique(np.linspace(*ends, 3)) for ends in self.ranges], self.longest * np.arange(1, 4) / 3)
        return plan._replace(devices=plan.devices * devices / len(plan.time))


def grid(levels: list[Floats], times: Floats) -> Plan:
    """One device at every combination. The times run fastest."""
    points = np.array(list(product(*levels, times)))
    return Plan(points[:, -1], points[:, :-1], np.ones(len(points)))


def _round_values(low: float, high: float, most: int) -> Floats:
    if low == high:
        return np.array([low])
    power = 10.0 ** np.floor(np.log10((high - low) / most))
    step = next(digit * power for digit in (1, 2, 5, 10) if (high - low) / (digit * power) <= most)
    inside = np.array([float(f"{k * step:.12g}") for k in range(int(np.ceil(low / step)), int(high // step) + 1)])
    return np.array([low, *inside[(inside > low + step / 3) & (inside < high - step / 3)], high])
