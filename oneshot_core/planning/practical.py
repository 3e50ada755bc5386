"""A plan that a lab can run and that can check its model, as close to the best as that allows.

The search exchanges one condition, or one pull, at a time among the round points, and judges each candidate at its
own best shares of the devices.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, InputError, Ints, distinct_rows, sum_by
from oneshot_core.model.parameters import LIFE, SHAPE
from oneshot_core.planning.limits import Limits, grid
from oneshot_core.planning.precision import Information
from oneshot_core.planning.values import Plan, PlanningValues

# Every group gets the first share of the devices, and up to the second if its condition needs that for its failures.
_LEAST_SHARE, _MOST_FORCED_SHARE = 0.05, 0.14
FEWEST_IN_A_GROUP = 2
# To check the model, a condition should expect a failure for every so many devices in the plan, within a range.
_DEVICES_A_FAILURE, _FAILURES_WANTED = 25, (1, 5)
# Pulls are at least this far apart in time, and a middle level this far from both ends of the levels' span.
_PULL_RATIO, _MIDDLE_GAP, _LEAST_GAP = 1.24, 0.2, 0.08
_MOST_CORRELATION = 0.85
# Without a group that is this worn, or nearly as worn as any can be, a small test often has no estimate of σ.
_WELL_WORN, _NEARLY = 0.7, 0.9
# How much the variance is inflated for each unit of shortfall in failures and in wear, and for each broken rule.
_FOR_FEW_FAILURES, _FOR_LITTLE_WEAR, _FORBIDDEN = 5.0, 2.0, 1e9
_CLOSE_ENOUGH = 0.98
# The shares failed at which a condition's first and last pulls are tried.
_FIRST_AIM, _AIMS = (0.1, 0.9), tuple(product((0.03, 0.1, 0.25, 0.5), (0.5, 0.75, 0.9, 0.97)))
# By the number of stresses: how far from the harshest level each starting condition lies, times each reach in turn.
_PATTERNS = ([[0.0], [0.0]], [[0.0], [1.0], [0.5]], [[0.0, 0.0], [1.0, 0.5], [0.5, 1.0], [1.0, 1.0]])
_REACHES = (1.0, 0.6, 0.3)
_SWEEPS, _REWEIGHINGS, _SLIGHT_GAIN = 3, 14, 0.995


class _Candidates(NamedTuple):
    """Indices of conditions (batch, conditions) and of their times (batch, conditions, pulls)."""

    conditions: Ints
    times: Ints

    def repeated(self, count: int) -> "_Candidates":
        return _Candidates(self.conditions.repeat(count, axis=0), self.times.repeat(count, axis=0))


class _Judged(NamedTuple):
    """One candidate with its penalised variance, each group's share of the devices, and how many those are."""

    candidate: _Candidates
    score: float
    shares: Floats
    devices: float


def recommend(values: PlanningValues, limits: Limits) -> Plan:
    """The plan of least variance at the mission that the search finds, with whole devices at round points."""
    return _Search(values, limits).run()


def failures_wanted(devices: Floats | float) -> Floats:
    """The failures to expect at each level, for the model to be checked there."""
    return np.asarray(np.clip(np.asarray(devices) / _DEVICES_A_FAILURE, *_FAILURES_WANTED))


def whole_devices(shares: Floats, devices: int) -> Floats:
    """By largest remainders, with at least one in each group."""
    wanted = np.maximum(shares / shares.sum() * devices - 1, 0)
    wanted *= (devices - len(shares)) / max(wanted.sum(), 1e-300)
    whole = np.floor(wanted)
    whole[np.argsort(whole - wanted, kind="stable")[: devices - len(shares) - int(whole.sum())]] += 1
    return np.asarray(whole + 1)


class _Search:
    """A plan has `count` conditions with `pulls` times each. `positions` run from 0 to 1 along each stress to learn."""

    def __init__(self, values: PlanningValues, limits: Limits) -> None:
        self.limits, self.times, levels = limits, limits.round_times(), limits.round_levels()
        points = grid(levels, self.times)
        self.information, design = Information.of(values, points), values.truth(points)[0]
        self.stresses = points.stresses[:: len(self.times)]
        self.vectors = self.information.vectors.reshape(len(self.stresses), len(self.times), -1)
        self.chances = self.information.chances.reshape(self.vectors.shape[:2])
        learnt = {each.term.name for each in design.free if each.term and each.part in {LIFE, SHAPE}}
        # A follow-up leaves checking the model to the groups in hand.
        self.must_check = values.in_hand is None
        free = [j for j, name in enumerate(values.layout.stress_names) if name in learnt and len(levels[j]) > 1]
        self.positions = (self.stresses - self.stresses.min(axis=0))[:, free] / np.ptp(self.stresses, axis=0)[free]
        if self.must_check:
            self.count = len(free) + 2 if free else 1
        else:
            self.count = min(len(self.stresses), 2)
        self.pulls = 2 if self.count > 1 else 4
        self.groups = self.count * self.pulls

    def run(self) -> Plan:
        best = min(map(self._improved, self._starts()), key=lambda each: each.score)
        if best.devices < (FEWEST_IN_A_GROUP * self.groups if self.must_check else 1):
            raise InputError(
                f"A plan of {self.groups} groups takes at least {FEWEST_IN_A_GROUP * self.groups} devices, but the "
                f"limits allow {max(best.devices, 0):,.0f}. Allow more, or plan a demonstration test."
            )
        stresses = self.stresses[best.candidate.conditions[0]].repeat(self.pulls, axis=0)
        rows = np.column_stack([stresses, self.times[best.candidate.times[0]].ravel()])
        first, same = distinct_rows(rows)
        rows, shares = rows[first], sum_by(same, best.shares)
        kept = (shares >= min(max(_LEAST_SHARE, 1 / best.devices), shares.max())) | self.must_check
        return Plan(rows[kept, -1], rows[kept, :-1], whole_devices(shares[kept], int(best.devices)))

    def _starts(self) -> list[_Candidates]:
        """The harshest condition, and others spread over more or less of the way to the mildest."""
        wear, starts = self.chances.sum(axis=1), []
        corner = self.positions[int(wear.argmax())]
        pattern = np.array(_PATTERNS[len(corner)])[: self.count, : len(corner)]
        for reach in _REACHES if len(corner) else _REACHES[:1]:
            wanted = corner + reach * pattern * (1 - 2 * corner)
            # Among equally near conditions, a stress whose effect is known stays at its harshest.
            conditions = (np.abs(self.positions[:, None] - wanted).sum(axis=2) - 1e-6 * wear[:, None]).argmin(axis=0)
            starts.append(_Candidates(conditions[None], self._pulls_for(conditions, *_FIRST_AIM)[None]))
        return starts

    def _pulls_for(self, conditions: Ints, first: float, last: float) -> Ints:
        """The times nearest to these shares failed, each far enough before the next."""
        aims, latest = np.linspace(first, last, self.pulls), np.full(len(conditions), len(self.times) - 1)
        pulls = np.empty((len(conditions), self.pulls), dtype=np.int64)
        for pull in reversed(range(self.pulls)):
            nearest = np.minimum((self.chances[conditions] < aims[pull]).sum(axis=1), latest)
            pulls[:, pull] = np.maximum(nearest, 2 * pull)
            latest = np.searchsorted(self.times, self.times[pulls[:, pull]] / _PULL_RATIO, side="right") - 1
        return pulls

    def _improved(self, start: _Candidates) -> _Judged:
        """Try every other condition in each place, and every other time for each pull, until that gains little."""
        every = np.arange(len(self.stresses))
        options = np.unique(
            np.vstack([np.column_stack([every, self._pulls_for(every, *aim)]) for aim in _AIMS]), axis=0
        )
        best = self._best_of(start)
        for _ in range(_SWEEPS):
            before = best.score
            for place in range(self.count):
                trial = best.candidate.repeated(len(options) + 1)
                trial.conditions[1:, place], trial.times[1:, place] = options[:, 0], options[:, 1:]
                best = self._best_of(trial)
                for pull in range(self.pulls):
                    trial = best.candidate.repeated(len(self.times))
                    trial.times[:, place, pull] = np.arange(len(self.times))
                    best = self._best_of(trial)
            if best.score > _SLIGHT_GAIN * before:
                break
        return best

    def _best_of(self, trial: _Candidates) -> _Judged:
        times, chances = self.times[trial.times], self.chances[trial.conditions[..., None], trial.times]
        vectors = self.vectors[trial.conditions[..., None], trial.times].reshape(len(times), self.groups, -1)
        devices = self.limits.devices_for(times.max(axis=2).sum(axis=1))
        usable, wanted = np.maximum(devices, 1)[:, None], failures_wanted(devices)[:, None]
        floor = np.zeros(vectors.shape[:2])
        if self.must_check:
            needed = wanted / usable / np.maximum(chances.sum(axis=2), 1e-12)
            floor = np.clip(needed, _LEAST_SHARE, min(_MOST_FORCED_SHARE, _NEARLY / self.groups)).repeat(self.pulls, 1)
        shares = self._best_shares(vectors, usable, floor)
        score = np.abs(self.information.solved(vectors, shares * usable) @ self.information.gradient)
        score *= np.where(devices < 1, _FORBIDDEN, 1.0)
        if self.must_check:
            expected = usable * (shares.reshape(chances.shape) * chances).sum(axis=2)
            score *= 1 + _FOR_FEW_FAILURES * np.maximum(_CLOSE_ENOUGH - expected / wanted, 0).sum(axis=1)
            well_worn = min(_WELL_WORN, _NEARLY * self.chances.max())
            score *= 1 + _FOR_LITTLE_WEAR * np.maximum(well_worn - chances.max(axis=(1, 2)), 0)
            score *= _FORBIDDEN ** self._broken_rules(trial, times, devices)
        k = int(score.argmin())
        candidate = _Candidates(trial.conditions[k : k + 1], trial.times[k : k + 1])
        return _Judged(candidate, float(score[k]), shares[k], float(devices[k]))

    def _best_shares(self, vectors: Floats, devices: Floats, floor: Floats) -> Floats:
        """The multiplicative algorithm: each round scales a group's share by |vᵀM⁻¹h|."""
        shares = _at_least(np.ones(floor.shape), floor)
        for _ in range(_REWEIGHINGS):
            gain = np.abs((vectors @ self.information.solved(vectors, shares * devices)[..., None])[..., 0])
            shares = _at_least(shares * gain + 1e-300, floor)
        return shares

    def _broken_rules(self, trial: _Candidates, times: Floats, devices: Floats) -> Floats:
        """A middle level for each stress, pulls apart, distinct conditions, enough devices, and untied stresses."""
        positions = self.positions[trial.conditions]
        low, high = positions.min(axis=1, keepdims=True), positions.max(axis=1, keepdims=True)
        middle = np.minimum(positions - low, high - positions).max(axis=1)
        broken = (middle < np.maximum(_MIDDLE_GAP * (high - low)[:, 0], _LEAST_GAP) - 1e-9).sum(axis=1).astype(float)
        broken += (times[..., 1:] < _PULL_RATIO * times[..., :-1]).any(axis=(1, 2))
        broken += (np.diff(np.sort(trial.conditions), axis=1) == 0).any(axis=1)
        broken += devices < FEWEST_IN_A_GROUP * self.groups
        if positions.shape[2] == 2:
            one, other = (positions - positions.mean(axis=1, keepdims=True)).transpose(2, 0, 1)
            spreads = (one**2).sum(axis=1) * (other**2).sum(axis=1)
            broken += (one * other).sum(axis=1) ** 2 > _MOST_CORRELATION**2 * spreads
        return np.asarray(broken)


def _at_least(weights: Floats, floor: Floats) -> Floats:
    """Shares in proportion to the weights, but none below its floor."""
    shares = weights / weights.sum(axis=1, keepdims=True)
    for _ in range(3):
        is_held = shares <= floor
        rest = np.where(is_held, 0.0, weights)
        room = 1 - (floor * is_held).sum(axis=1, keepdims=True)
        shares = np.where(is_held, floor, rest * room / np.maximum(rest.sum(axis=1, keepdims=True), 1e-300))
    shares = np.maximum(shares, floor)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))
