"""Repeated inspections of the same units. Each inspection of a cohort is one group."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from oneshot_core.basics import Bools, Floats, Ints


class Chain(NamedTuple):
    """`previous` is each group's earlier inspection in the table, or −1. `steps` go from first to last."""

    previous: Ints
    steps: list[Ints]

    def life_table(self, failed: Floats, survived: Floats) -> tuple[Floats, Floats]:
        """The share failed by each inspection (Kaplan–Meier), and the starting size that would leave so many at risk.

        Counts have a row a group, and may have a batch axis.
        """
        at_risk = failed + survived
        before, through = np.ones(at_risk.shape), 1 - failed / np.maximum(at_risk, 1e-300)
        for groups in self.steps[1:]:
            before[groups] = before[self.previous[groups]] * through[self.previous[groups]]
        return 1 - before * through, at_risk / np.maximum(before, 1e-9)


@dataclass(frozen=True, eq=False)
class Readouts:
    """For each group: its `cohort`, the age at which its units were `last_good`, and whether they were untested.

    `share_failed` and `starting_size` are from the life table of all the inspections, even once some are left out.
    """

    cohort: Ints
    last_good: Floats
    is_new: Bools
    share_failed: Floats
    starting_size: Floats

    @classmethod
    def of(cls, cohort: Ints, last_good: Floats, time: Floats, devices: Floats, failures: Floats) -> Self:
        chain = _chain(cohort, last_good, time)
        is_new = (last_good == 0) & (chain.previous < 0)
        return cls(cohort, last_good, is_new, *chain.life_table(failures, devices - failures))

    def chain(self, time: Floats) -> Chain:
        return _chain(self.cohort, self.last_good, time)

    def take(self, groups: NDArray[Any]) -> Self:
        return type(self)(*(values[groups] for values in vars(self).values()))

    def extended(self, devices: Floats, failures: Floats) -> Self:
        """With more groups, each a cohort that is inspected once."""
        count = len(devices)
        cohorts = self.cohort.max() + 1 + np.arange(count)
        added = (cohorts, np.zeros(count), np.ones(count, dtype=bool), failures / devices, devices)
        return type(self)(*(np.append(own, more) for own, more in zip(vars(self).values(), added, strict=True)))

    def count_once(self, devices: Floats) -> float:
        """A cohort is as large as the most that it ever had at risk."""
        largest = np.zeros(self.cohort.max(initial=0) + 1)
        np.maximum.at(largest, self.cohort, devices)
        return float(largest.sum())


def cohorts_by_turn(keys: Ints, time: Floats) -> Ints:
    """Rows with one key are one cohort. If it has a time twice, the second row is of a second cohort, and so on."""
    seen: Counter[tuple[int, float]] = Counter()
    cohorts: dict[tuple[int, int], int] = {}
    found = []
    for key, age in zip(keys.tolist(), time.tolist(), strict=True):
        found.append(cohorts.setdefault((key, seen[key, age]), len(cohorts)))
        seen[key, age] += 1
    return np.array(found, dtype=np.int64)


def previous_rows(cohort: Ints, time: Floats) -> Ints:
    """Each row's latest earlier one in its cohort, or −1."""
    order, previous = np.lexsort((time, cohort)), np.full(len(time), -1)
    follows = cohort[order[1:]] == cohort[order[:-1]]
    previous[order[1:][follows]] = order[:-1][follows]
    return previous


def _chain(cohort: Ints, last_good: Floats, time: Floats) -> Chain:
    previous = previous_rows(cohort, time)
    previous[time[previous] != last_good] = -1
    following = np.full(len(time), -1)
    following[previous[previous >= 0]] = np.flatnonzero(previous >= 0)
    steps = [np.flatnonzero(previous < 0)]
    while len(later := following[steps[-1]][following[steps[-1]] >= 0]):
        steps.append(later)
    return Chain(previous, steps)
