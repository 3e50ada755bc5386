"""A plan that a lab can run and that can check its model, as close to the best as that allows.

The search exchanges one condition, or one pull, at a time among the round points, and weighs each candidate at its
own best shares.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from oneshot_core.basics.arrays import Floats, Ints, distinct_rows, sum_by
from oneshot_core.basics.errors import InputError
from oneshot_core.model.parameters import LIFE, SHAPE
from oneshot_core.planning.limits import Limits, grid
from oneshot_core.planning.precision import Information
from oneshot_core.planning.values import Plan, PlanningValues

_LEAST_SHARE, _MOST_FORCED_SHARE = 0.05, 0.14
# Pulls are at least this far apart in time, and a middle level this far from both ends of the levels' span.
_PULL_RATIO, _MIDDLE_GAP, _LEAST_GAP = 1.24, 0.2, 0.08
_MOST_CORRELATION = 0.85
_WELL_WORN = 0.7
# The shares failed at which a condition's first and last pulls are tried.
_AIMS = tuple(product((0.03, 0.1, 0.25, 0.5), (0.5, 0.75, 0.9, 0.97)))
# By the number of stresses: how far from the harshest level each starting condition lies.
_PATTERNS = ([[0.0], [0.0]], [[0.0], [1.0], [0.5]], [[0.0, 0.0], [1.0, 0.5], [0.5, 1.0], [1.0, 1.0]])
_SWEEPS, _REWEIGHINGS = 3, 14
_FORBIDDEN = 1e9


def failures_wanted(devices: Floats | float) -> Floats:
    """The failures to expect at each level, for the model to be checked there."""
    return np.asarray(np.clip(np.asarray(devices) / 25, 1, 5))


class _Candidates(NamedTuple):
    """Indices of conditions (batch, conditions) and of their times (batch, conditions, pulls)."""

    conditions: Ints
    times: Ints

    def repeated(self, count: int) -> "_Candidates":
        return _Candidates(self.conditions.repeat(count, axis=0), self.times.repeat(count, axis=0))


def recommend(values: PlanningValues, limits: Limits) -> Plan:
    return _Search(values, limits).run()


def whole_devices(shares: Floats, devices: int) -> Floats:
    """By largest remainders, with at least one in each group."""
    wanted = np.maximum(shares / shares.sum() * devices - 1, 0)
    wanted *= (devices - len(shares)) / max(wanted.sum(), 1e-300)
    whole = np.floor(wanted)
    whole[np.argsort(whole - wanted, kind="stable")[: devices - len(shares) - int(whole.sum())]] += 1
    return np.asarray(whole + 1)


class _Search:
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
        self.count = len(free) + (2 if free else 1) if self.must_check else min(len(self.stresses), 2)
        self.pulls = 2 if self.count > 1 else 4

    def run(self) -> Plan:
        found = [self._improved(start) for start in self._starts()]
        best, _, shares, devices = min(found, key=lambda each: each[1])
        groups = self.count * self.pulls
        if devices < (2 * groups if self.must_check else 1):
            raise InputError(
                f"A plan of {groups} groups takes at least {2 * groups} devices, but the limits allow "
                f"{max(devices, 0):,.0f}. Allow more, or plan a demonstration test."
            )
        rows = np.column_stack(
            [self.stresses[best.conditions[0]].repeat(self.pulls, axis=0), self.times[best.times[0]].ravel()]
        )
        first, same = distinct_rows(rows)
        rows, shares = rows[first], sum_by(same, shares)
        kept = (shares >= min(max(_LEAST_SHARE, 1 / devices), shares.max())) | self.must_check
        return Plan(rows[kept, -1], rows[kept, :-1], whole_devices(shares[kept], int(devices)))

    def _starts(self) -> list[_Candidates]:
        """The harshest condition, and others spread over more or less of the way to the mildest."""
        harshest, starts = int(self.chances.sum(axis=1).argmax()), []
        corner = self.positions[harshest]
        pattern = np.array(_PATTERNS[len(corner)])[: self.count, : len(corner)]
        for reach in (1.0, 0.6, 0.3) if len(corner) else (1.0,):
            wanted = corner + reach * pattern * (1 - 2 * corner)
            # Among equally near conditions, a stress whose effect is known stays at its harshest.
            distance = np.abs(self.positions[:, None] - wanted).sum(axis=2) - 1e-6 * self.chances.sum(axis=1)[:, None]
            conditions = distance.argmin(axis=0)
            starts.append(_Candidates(conditions[None], self._pulls_for(conditions, 0.1, 0.9)[None]))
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

    def _improved(self, best: _Candidates) -> tuple[_Candidates, float, Floats, float]:
        every = np.arange(len(self.stresses))
        options = np.unique(
            np.vstack([np.column_stack([every, self._pulls_for(every, *aim)]) for aim in _AIMS]), axis=0
        )
        result = self._best_of(best)
        for _ in range(_SWEEPS):
            before = result[1]
            for place in range(self.count):
                trial = result[0].repeated(len(options) + 1)
                trial.conditions[1:, place], trial.times[1:, place] = options[:, 0], options[:, 1:]
                result = self._best_of(trial)
                for pull in range(self.pulls):
                    trial = result[0].repeated(len(self.times))
                    trial.times[:, place, pull] = np.arange(len(self.times))
                    result = self._best_of(trial)
            if result[1] > 0.995 * before:
                break
        return result

    def _best_of(self, trial: _Candidates) -> tuple[_Candidates, float, Floats, float]:
        """The best candidate, with its penalised variance, its shares and its devices."""
        batch, times = len(trial.conditions), self.times[trial.times]
        vectors = self.vectors[trial.conditions[..., None], trial.times].reshape(batch, self.count * self.pulls, -1)
        chances = self.chances[trial.conditions[..., None], trial.times]
        devices = self.limits.devices_for(times.max(axis=2).sum(axis=1))
        usable, wanted = np.maximum(devices, 1)[:, None], failures_wanted(devices)[:, None]
        floor = np.zeros(vectors.shape[:2])
        if self.must_check:
            needed = wanted / usable / np.maximum(chances.sum(axis=2), 1e-12)
            floor = np.clip(needed, _LEAST_SHARE, min(_MOST_FORCED_SHARE, 0.9 / floor.shape[1])).repeat(
                self.pulls, axis=1
            )
        shares = _above(np.ones(floor.shape), floor)
        for _ in range(_REWEIGHINGS):
            gain = np.abs((vectors @ self.information.solved(vectors, shares * usable)[..., None])[..., 0])
            shares = _above(shares * gain + 1e-300, floor)
        score = np.abs(self.information.solved(vectors, shares * usable) @ self.information.gradient)
        score *= np.where(devices < 1, _FORBIDDEN, 1.0)
        if self.must_check:
            expected = usable * (shares.reshape(chances.shape) * chances).sum(axis=2)
            score *= 1 + 5 * np.maximum(0.98 - expected / wanted, 0).sum(axis=1)
            # Large samples can do without a well-worn group, but a small test then often has no estimate of σ.
            score *= 1 + 2 * np.maximum(min(_WELL_WORN, 0.9 * self.chances.max()) - chances.max(axis=(1, 2)), 0)
            score *= _FORBIDDEN ** self._faults(trial, times, devices)
        k = int(score.argmin())
        return (
            _Candidates(trial.conditions[k : k + 1], trial.times[k : k + 1]),
            float(score[k]),
            shares[k],
            float(devices[k]),
        )

    def _faults(self, trial: _Candidates, times: Floats, devices: Floats) -> Floats:
        positions = self.positions[trial.conditions]
        low, high = positions.min(axis=1, keepdims=True), positions.max(axis=1, keepdims=True)
        middle = np.minimum(positions - low, high - positions).max(axis=1)
        faults = (middle < np.maximum(_MIDDLE_GAP * (high - low)[:, 0], _LEAST_GAP) - 1e-9).sum(axis=1).astype(float)
        faults += (times[..., 1:] < _PULL_RATIO * times[..., :-1]).any(axis=(1, 2))
        faults += (np.diff(np.sort(trial.conditions), axis=1) == 0).any(axis=1)
        faults += devices < 2 * self.count * self.pulls
        if positions.shape[2] == 2:
            one, other = (positions - positions.mean(axis=1, keepdims=True)).transpose(2, 0, 1)
            faults += (one * other).sum(axis=1) ** 2 > _MOST_CORRELATION**2 * (one**2).sum(axis=1) * (other**2).sum(
                axis=1
            )
        return np.asarray(faults)


def _above(weights: Floats, floor: Floats) -> Floats:
    """Shares in proportion to the weights, but none below its floor."""
    shares = weights / weights.sum(axis=1, keepdims=True)
    for _ in range(3):
        is_held = shares <= floor
        rest = np.where(is_held, 0.0, weights)
        room = 1 - (floor * is_held).sum(axis=1, keepdims=True)
        shares = np.where(is_held, floor, rest * room / np.maximum(rest.sum(axis=1, keepdims=True), 1e-300))
    shares = np.maximum(shares, floor)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))
