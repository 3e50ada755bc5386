"""Lots that stand out from the rest, by a shift in life or by their duds."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.claims.bases import Basis, Separation
from oneshot_core.claims.scatter import orthonormal
from oneshot_core.table.data import ACCEPTANCE_LINE

_FALSE_ALARMS = 0.05
# Beyond so many, the rest differ too, and the claim allows for that as scatter. At most half may be better lots.
_MOST_SEPARATED = 16
# The score picks the few lots on each side for which the likelihood ratio is worth finding.
_MOST_TRIED, _SCORE_MARGIN = 3, 1.7
# A shift and duds whose deviances are this close are not told apart.
_NOT_TOLD_APART = 3.84


class StandOut(NamedTuple):
    """`pvalue` is one-sided, and allows for the number of lots."""

    column: str
    lot: str
    is_worse: bool
    is_shifted: bool
    has_own_duds: bool
    pvalue: float


def separation(found: list[StandOut], asked: str | None = None) -> Separation:
    """For those of one column."""
    shifted = tuple(each.lot for each in found if each.is_shifted)
    return Separation(found[0].column, shifted, tuple(each.lot for each in found if each.has_own_duds), asked)


def accounts_of(lot: StandOut, found: list[StandOut]) -> Iterator[Separation]:
    """A lot's own claim must hold under each account of it that the data allow: a shift, or duds."""
    for is_shift in (True, False):
        if lot.is_shifted if is_shift else lot.has_own_duds:
            own = lot._replace(is_shifted=is_shift, has_own_duds=not is_shift)
            yield separation([own if each is lot else each for each in found], lot.lot)


def standing_out(pooled: Basis, column: str) -> list[StandOut]:
    """The lot that stands out most is separated, and the rest are tested again.

    The levels of a factor have their shifts already, and so are tested for duds alone.
    """
    found: list[StandOut] = []
    basis = pooled if pooled.table is pooled.source.in_parts(column) else replace(pooled, lots=Separation(column))
    while len(found) < _MOST_SEPARATED and basis.design.data.failures.any():
        may_be_better = sum(not each.is_worse for each in found) < _MOST_SEPARATED / 2
        tested = [each for each in _tests(basis, column, found) if each.is_worse or may_be_better]
        # Of two lots, one is as much worse as the other is better.
        most = min(tested, key=lambda each: each.pvalue * (1 if each.is_worse else 1.01), default=None)
        if most is None or most.pvalue >= _FALSE_ALARMS:
            break
        found.append(most)
        basis = replace(pooled, lots=separation(found))
    return found


def _tests(basis: Basis, column: str, found: list[StandOut]) -> Iterator[StandOut]:
    data = basis.design.data
    labels, is_factor = data.labels(column), column in data.factor_names
    lots = labels.take(data.is_aged).present
    rest = [lot for lot in lots if lot not in {each.lot for each in found}]
    may_shift, may_have_duds = not is_factor, basis.design.model.estimates_duds
    if len(rest) < 2 or not (may_shift or may_have_duds):
        return
    scores = _scores(basis, column)[:, [labels.levels.index(lot) for lot in rest]]
    by_shift, by_duds = scores[0] * may_shift, scores[1] * may_have_duds
    least = -special.ndtri(_FALSE_ALARMS / len(lots)) / _SCORE_MARGIN
    best = basis.alone(basis.best)

    def gain(lot: str, **kinds: bool) -> float:
        tried = StandOut(column, lot, True, kinds.get("shift", False), kinds.get("duds", False), 0.0)
        wider = replace(best, lots=separation([*found, tried]))
        return max(basis.deviances[basis.best] - wider.deviances[basis.best], 0.0) / wider.weighing.inflation

    for is_worse, score in ((True, np.maximum(by_shift, by_duds)), (False, -by_shift)):
        for place in (place for place in np.argsort(-score, kind="stable")[:_MOST_TRIED] if score[place] > least):
            lot = rest[place]
            of_shift = gain(lot, shift=True) if may_shift and (by_shift[place] >= 0) == is_worse else -np.inf
            of_duds = gain(lot, duds=True) if is_worse and by_duds[place] > 0 else -np.inf
            most = max(of_shift, of_duds, 0.0)
            pvalue = float(len(lots) * special.ndtr(-np.sqrt(most)))
            close = most - _NOT_TOLD_APART
            yield StandOut(column, lot, is_worse, of_shift > close, of_duds > close, pvalue)


def _scores(basis: Basis, column: str) -> Floats:
    """For each label, the score statistics of a shift towards failure and of more duds, as standard normal values."""
    weighing, data = basis.weighing, basis.design.data
    labels, (a, b, duds, residuals) = data.labels(column), weighing.linearised(weighing.best)
    duds = np.minimum(duds, np.sqrt(data.device_count() * data.devices)[:, None])
    has_duds = (
        basis.design.model.estimates_duds
        and weighing.fits.omega[-1, weighing.fits.best_members(weighing.best)].item() > 1e-10
    )
    q, e = orthonormal(np.concatenate([a, [duds * has_duds]]))[0], residuals[:, 0]

    def by_lot(values: Floats) -> Floats:
        return np.bincount(labels.codes, values * (data.lines != ACCEPTANCE_LINE), len(labels.levels)).astype(float)

    def score(slope: Floats) -> Floats:
        information = by_lot(slope**2)
        left = information - sum(by_lot(slope * each) ** 2 for each in q.T)
        return np.asarray(by_lot(slope * e) / np.sqrt(np.maximum(left, 1e-6 * information) + 1e-200))

    return np.array([score(b[:, 0]), score(duds[:, 0])])
