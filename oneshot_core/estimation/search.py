"""The search for the lowest regular minimum. Its result depends on the table, the model and β alone."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics.arrays import Bools, Floats, Ints, distinct_rows
from oneshot_core.estimation.descent import descend
from oneshot_core.estimation.divergences import BETA_FLOOR, group_deviances
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.regularity import covariances
from oneshot_core.estimation.solver import chunks
from oneshot_core.estimation.starts import STARTS_WITH_AND_WITHOUT_DUDS, leave_one_out_starts, starting_points

# Starts in the first and second rounds, and the work (starts × cost) that cuts them for large tables.
_FIRST_ROUND, _SECOND_ROUND = 48, 400
_FIRST_BUDGET, _SECOND_BUDGET = 20_000, 60_000
_FEWEST_STARTS = 2
# How many unfinished descents go on, of those whose loss is within a margin of the lowest minimum.
_RESUMED, _FAR_BEHIND = 4, 5.0
# They also find how low the loss gets at the edge, and so go on there until a step gains no more than this.
_RESUMED_GAIN = 1e-5
_RETRY_STARTS, _RETRY_ITERATIONS = 24, 40
# For tables drawn from a fit: the starts × groups of each at first; and the groups in all, and the fewest tables, on
# which every start of a retry is tried.
_DRAWN_BUDGET, _SAMPLED_GROUPS, _FEWEST_SAMPLED = 160, 400, 8
# A deviance that one clean group seldom reaches. Adding 2·log(groups) allows for a whole table.
_FAR_GROUP = 7.0


class Candidates(NamedTuple):
    """Where the descents ended: `theta` is (parameters, members, starts), the others (members, starts)."""

    theta: Floats
    value: Floats
    regular: Bools

    def lowest(self) -> tuple[Floats, Floats]:
        """Each member's lowest regular minimum and its value, which is infinite where there is none."""
        value = np.where(self.regular, self.value, np.inf)
        members, best = np.arange(len(value)), value.argmin(axis=1)
        return self.theta[:, members, best], value[members, best]

    def minima(self, member: int) -> tuple[Floats, Floats]:
        """One member's distinct regular minima and their values, lowest first."""
        found = np.flatnonzero(self.regular[member])
        found = found[np.argsort(self.value[member, found], kind="stable")]
        theta = self.theta[:, member, found]
        distinct = distinct_columns(theta)
        return theta[:, distinct], self.value[member, found[distinct]]

    def lower_at_edge(self) -> Bools:
        """Whether a descent that found no regular minimum got below the lowest one."""
        best = self.value.min(axis=1, where=self.regular, initial=np.inf)
        return np.asarray(self.value.min(axis=1) < best - _noise(best))

    def extended(self, members: Ints, more: Self) -> Self:
        """These candidates, with `more` for some of the members."""
        starts = more.value.shape[1]
        theta = np.zeros((*self.theta.shape[:2], starts))
        value, regular = np.full(theta.shape[1:], np.inf), np.zeros(theta.shape[1:], dtype=bool)
        theta[:, members], value[members], regular[members] = more
        return type(self)(
            np.concatenate([self.theta, theta], axis=2),
            np.hstack([self.value, value]),
            np.hstack([self.regular, regular]),
        )


def distinct_columns(theta: Floats) -> Ints:
    """The first of each set of columns that are the same point."""
    firsts, others = [], np.arange(theta.shape[1])
    while len(others):
        firsts.append(others[0])
        others = others[np.abs(theta[:, others] - theta[:, others[:1]]).max(axis=0, initial=0.0) > 1e-4]
    return np.array(firsts, dtype=np.int64)


def descend_from(objective: Objective, starts: Floats, iterations: int = 60, slight_gain: float = np.inf) -> Candidates:
    """Descend from starts shaped (parameters, members, starts).

    Most of the work would go on descents that creep along the edge. So one stops once it has got where no estimate
    could be, because the covariance is unusable, and its steps have no more than a `slight_gain`.
    """

    def is_at_the_edge(members: Ints, theta: Floats, gain: Floats) -> Bools:
        return np.asarray((gain <= slight_gain) & ~covariances(objective.take(members), theta)[2])

    size, members, each = starts.shape
    owners = np.repeat(np.arange(members), each)
    theta, value, regular = descend(objective, starts.reshape(size, -1), owners, iterations, is_at_the_edge)
    converged = np.flatnonzero(regular)
    regular[converged] = covariances(objective.take(owners[converged]), theta[:, converged])[2]
    return Candidates(theta.reshape(starts.shape), value.reshape(members, each), regular.reshape(members, each))


def search(objective: Objective, related: Floats | None = None) -> Candidates:
    """Search from dozens of starts, and from hundreds more where those show any sign of trouble.

    Parameters
    ----------
    objective : Objective
    related : ndarray, optional
        The minima, a column each, of a table from which every member differs in one group. They are then starts too,
        and so good that in each round all the members can share one member's first budget.
    """

    def affordable(members: Objective, most: int, budget: int) -> int:
        return _starts_within(budget if related is None else _FIRST_BUDGET // max(len(members), 1), members, most)

    first = affordable(objective, _FIRST_ROUND, _FIRST_BUDGET)
    starts = starting_points(objective, range(first))
    if related is not None:
        starts = np.concatenate([starts, np.repeat(related[:, None], len(objective), axis=1)], axis=2)
    found = descend_from(objective, starts, iterations=24)
    doubtful = np.flatnonzero(_in_doubt(objective, found))
    if not len(doubtful):
        return found
    again = objective.take(doubtful)
    second = affordable(again, _SECOND_ROUND, _SECOND_BUDGET)
    starts = np.concatenate([found.theta[:, doubtful], starting_points(again, range(first, first + second))], axis=2)
    more = descend_from(again, starts, iterations=70)
    # A narrow, curved valley takes long to follow, and until then it looks like the edge.
    is_in_the_running = ~more.regular & (more.value < more.lowest()[1][:, None] + _FAR_BEHIND)
    unfinished = np.where(is_in_the_running, more.value, np.inf).argsort(axis=1)[:, :_RESUMED]
    # A start that is not a number ends at once.
    resumed = np.take_along_axis(np.where(is_in_the_running, more.theta, np.nan), unfinished[None], axis=2)
    if objective.cost * _RESUMED < _SECOND_BUDGET:
        more = more.extended(np.arange(len(doubtful)), descend_from(again, resumed, 150, _RESUMED_GAIN))
    return found.extended(doubtful, more)


def refit(objective: Objective, drawn_from_a_fit: bool = False) -> tuple[Floats, Bools]:
    """Fit many simulated tables. Returns θ and where there is an estimate.

    Most need only the first start. Those left with no estimate, or with a group far from the fit, get more.

    Tables `drawn_from_a_fit` have no spoiled group, so among many groups few need leaving out in turn. They are also
    alike, so where many need more starts, they get those that help a sample of them.
    """
    design = objective.design
    narrow = objective.divergence.narrow_basins
    first = leave_one_out_starts(len(design.data)) if narrow else 1
    if drawn_from_a_fit:
        first = min(first, max(_DRAWN_BUDGET // len(design.data), _FEWEST_STARTS))
    if design.model.estimates_duds:
        first = max(first, STARTS_WITH_AND_WITHOUT_DUDS)
    theta, value = _lowest_from(objective, range(first), iterations=25)
    far = _worst_deviance(objective, theta) > _FAR_GROUP + 2 * np.log(len(design.data))
    spoiled = far & (objective.beta > BETA_FLOOR) & (not narrow)
    again = np.flatnonzero(np.isinf(value) | spoiled)
    # The tables that need more have few failures as a rule, and so many of them are the same.
    distinct, pool = distinct_rows(np.vstack([*objective.counts[..., again], objective.beta[again]]).T)
    retried, numbers = objective.take(again[distinct]), list(range(first, first + _RETRY_STARTS))
    if not len(retried):
        return theta, np.isfinite(value)
    sampled = max(_SAMPLED_GROUPS // len(design.data), _FEWEST_SAMPLED)
    if drawn_from_a_fit and len(retried) > 3 * sampled:
        sample = np.linspace(0, len(retried) - 1, sampled).astype(np.int64)
        numbers = _starts_that_help(retried.take(sample), value[again[distinct[sample]]], numbers)
    other, other_value = (each[..., pool] for each in _lowest_from(retried, numbers, _RETRY_ITERATIONS))
    lower = other_value < value[again] - _noise(other_value)
    theta[:, again[lower]], value[again[lower]] = other[:, lower], other_value[lower]
    return theta, np.isfinite(value)


def _starts_that_help(sample: Objective, so_far: Floats, numbers: list[int]) -> list[int]:
    """The first two, and for each table whose estimate the starts improve, the first that reaches its best."""
    found = descend_from(sample, starting_points(sample, numbers), _RETRY_ITERATIONS)
    best = found.lowest()[1]
    reaches = found.regular & (found.value <= (best + _noise(best))[:, None])
    helpful = reaches.argmax(axis=1)[best < so_far - _noise(best)]
    return [numbers[place] for place in sorted({*range(_FEWEST_STARTS), *helpful.tolist()})]


def _starts_within(budget: int, objective: Objective, most: int) -> int:
    return max(min(budget // objective.cost, most), _FEWEST_STARTS)


def _lowest_from(objective: Objective, numbers: Sequence[int], iterations: int) -> tuple[Floats, Floats]:
    theta, value = np.empty((objective.design.size, len(objective))), np.empty(len(objective))
    for members in chunks(len(objective), len(objective.design.data) * len(numbers)):
        part = objective.take(members)
        theta[:, members], value[members] = descend_from(part, starting_points(part, numbers), iterations).lowest()
    return theta, value


def _in_doubt(objective: Objective, found: Candidates) -> Bools:
    """Which members need a wider search.

    A member is settled if its first start, which uses all the groups, reached the lowest minimum, and half its
    starts agree. Even so it is in doubt if the edge is lower, or if it has a second minimum and a far group.
    """
    theta, best = found.lowest()
    with np.errstate(invalid="ignore"):
        same = np.abs(found.value - best[:, None]) <= _noise(best[:, None])
    settled = same[:, 0] & found.regular[:, 0] & (2 * same.sum(axis=1) >= same.shape[1])
    doubt: Bools = ~settled | found.lower_at_edge()
    has_second_minimum = (found.regular & ~same).any(axis=1)
    if has_second_minimum.any():
        doubt |= has_second_minimum & (_worst_deviance(objective, theta) > _FAR_GROUP)
    return doubt


def _worst_deviance(objective: Objective, theta: Floats) -> Floats:
    design, worst = objective.design, np.empty(len(objective))
    with np.errstate(all="ignore"):
        for members in chunks(len(objective), len(design.data)):
            log_chances = design.chances(theta[:, members]).log
            worst[members] = group_deviances(objective.counts[..., members], log_chances).max(axis=0)
    return worst


def _noise(value: Floats) -> Floats:
    return 1e-7 + 1e-11 * np.abs(np.where(np.isfinite(value), value, 0.0))
