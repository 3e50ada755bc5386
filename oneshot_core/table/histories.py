"""Stresses that change: what a group went through before its own stress, and how a use condition is spread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from oneshot_core.basics import MAX_MAGNITUDE, Floats, InputError
from oneshot_core.table.readouts import Chain

MAX_PROFILE_ROWS = 400
# Shares that were rounded for a specification may miss 100% by this much.
_ROUNDING = 0.0051


@dataclass(frozen=True)
class StressProfile:
    """A stress that varies in use: it has each of some `values` for a share of the time.

    Give one in place of a number in a use condition. If several stresses vary, each has its own with the same
    `shares`, and their values go together in order.

    Parameters
    ----------
    values : sequence of float
    shares : sequence of float
        They must add up to 1.
    source : str, optional
        For a profile from a log, the record of how that was read.
    cautions : tuple of str, optional
        What could make it misleading, to be shown with every result.

    Examples
    --------
    >>> StressProfile([10, 25, 45], [0.3, 0.5, 0.2]).mean
    24.5
    """

    values: Sequence[float]
    shares: Sequence[float]
    source: str = ""
    cautions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            values, shares = (tuple(map(float, each)) for each in (self.values, self.shares))
        except (TypeError, ValueError):
            raise InputError("A profile takes two sequences of numbers: the values, and their shares.") from None
        if not 0 < len(values) == len(shares) <= MAX_PROFILE_ROWS:
            raise InputError(
                f"The profile has {len(values)} values and {len(shares)} shares. Give 1 to {MAX_PROFILE_ROWS} values, "
                "each with its share of the time."
            )
        if not all(abs(value) <= MAX_MAGNITUDE for value in values) or not all(share >= 0 for share in shares):
            raise InputError("The profile has a missing value or a negative share. Correct it.")
        if abs(sum(shares) - 1) > _ROUNDING:
            raise InputError(f"The profile's shares add up to {100 * sum(shares):.4g}%. Make them add up to 100%.")
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "shares", shares)
        object.__setattr__(self, "cautions", tuple(self.cautions))

    @property
    def weights(self) -> Floats:
        """The shares, made to add up to exactly 1."""
        return np.asarray(np.array(self.shares) / sum(self.shares))

    @property
    def mean(self) -> float:
        return float(self.weights @ np.array(self.values))


def logged(condition: Mapping[str, Any]) -> list[StressProfile]:
    """One profile for each log that a use condition draws on."""
    profiles = (value for value in condition.values() if isinstance(value, StressProfile))
    return list({each.source: each for each in profiles if each.source}.values())


def values_in(stress: float | StressProfile) -> Floats:
    """The values that a stress has in use, for any share of the time."""
    return np.array(stress.values)[stress.weights > 0] if isinstance(stress, StressProfile) else np.array([stress])


@dataclass(frozen=True, eq=False)
class Histories:
    """Each group's earlier steps: `durations` (groups, steps) at `stresses` (groups, steps, stresses).

    Its own stress began at the time `since` on the table's clock: 0 after storage, or else the last change of step.
    """

    durations: Floats
    stresses: Floats
    since: Floats

    @classmethod
    def after_storage(cls, ages: Floats, stored_at: Floats) -> Self:
        """Every group was stored at one condition, for its own age, before the clock started."""
        return cls(ages[:, None], np.tile(stored_at, (len(ages), 1, 1)), np.zeros(len(ages)))

    @classmethod
    def of_steps(cls, chain: Chain, last_good: Floats, time: Floats, stresses: Floats) -> Self:
        """Each inspection of a cohort follows the ones before it, and its stress held since the last of those."""
        conditions, which = np.unique(stresses, axis=0, return_inverse=True)
        durations, which = np.zeros((len(time), len(conditions))), which.ravel()
        for groups in chain.steps[1:]:
            before = chain.previous[groups]
            durations[groups] = durations[before]
            durations[groups, which[before]] += (time - last_good)[before]
        return cls(durations, np.broadcast_to(conditions, (len(time), *conditions.shape)), last_good)

    @property
    def earlier_age(self) -> Floats:
        return np.asarray(self.durations.sum(axis=1))

    @property
    def columns(self) -> Floats:
        """A row a group, the same for two groups if their earlier steps are."""
        stresses = self.stresses * (self.durations[..., None] > 0)
        return np.column_stack([self.durations, stresses.reshape(len(stresses), -1)])

    def take(self, groups: NDArray[Any]) -> Self:
        return type(self)(self.durations[groups], self.stresses[groups], self.since[groups])

    def followed_by(self, later: "Histories") -> Self:
        durations = np.hstack([self.durations, later.durations])
        return type(self)(durations, np.hstack([self.stresses, later.stresses]), later.since)

    def extended(self, count: int) -> Self:
        """With so many more groups, which have no earlier steps."""
        more = self.take(np.zeros(count, dtype=np.int64))
        durations, since = np.vstack([self.durations, 0 * more.durations]), np.append(self.since, np.zeros(count))
        return type(self)(durations, np.vstack([self.stresses, more.stresses]), since)
