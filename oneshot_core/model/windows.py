"""Merging the windows of repeated inspections that the failures chose.

A log that lists only the narrow windows in which something failed leaves long gaps between them. As groups, every
failure then looks improbable and every gap too clean, so a robust fit discounts the failures and the checks find a
poor fit. A few wide windows, placed without regard to any one failure, are binomial counts again.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from oneshot_core.basics import Bools, Floats, FrozenDict, Ints, distinct_rows, lazy, sum_by
from oneshot_core.table.data import OneShotData

# A gap is an empty window over this many times as long as the next, which has failures.
_GAP_RATIO = 1.5
# A schedule may tighten once or twice, but the ratios at which it does seldom multiply to this.
_GAP_RATIOS_TOGETHER = 10.0
_SEVERAL_FAILURES = 5.0
# With this many times the hazard, a group whose units all just failed is as good as certain to fail.
_STRETCH = 3.0


@dataclass(frozen=True, eq=False)
class Merging:
    """How the windows of a table, `given`, make up wider groups.

    `order` lists the windows by group and then by age, and `starts` says where in that list each group begins.
    Arrays of windows or groups are (…, windows or groups, batch).
    """

    given: OneShotData
    order: Ints
    starts: Ints

    @classmethod
    def of(cls, data: OneShotData) -> Self | None:
        """None unless the failures chose the windows of some cohort."""
        if data.readouts is None or data.chain is None or data.merged_lines or data.histories:
            return None
        cohort, previous = data.readouts.cohort, data.chain.previous
        chosen = _cohorts_with_gaps(data, cohort, previous)
        if not len(chosen):
            return None
        is_open = np.isin(cohort, chosen) & data.is_aged
        for each in chosen:
            own = np.flatnonzero((cohort == each) & data.is_aged)
            is_open[own[_last_windows(data.last_good[own], data.time[own], data.failures[own])]] = False
        order = np.lexsort((data.time, cohort))
        starts = np.flatnonzero(((previous < 0) | ~is_open[previous])[order])
        return cls(data, order, starts) if len(starts) < len(data) else None

    @lazy
    def first(self) -> Ints:
        """Each group's first window."""
        return self.order[self.starts]

    @lazy
    def last(self) -> Ints:
        return np.asarray(self.order[np.append(self.starts[1:], len(self.order)) - 1])

    @lazy
    def group(self) -> Ints:
        """The group of each window."""
        return np.asarray(np.searchsorted(self.starts, self.order.argsort(), side="right") - 1)

    @property
    def is_merged(self) -> Bools:
        """Which groups hold several windows."""
        return np.asarray(self.first != self.last)

    @lazy
    def stretch(self) -> Floats:
        """How many times as long as its windows each group is.

        A cohort's last failure ends its log, so a merged group in which all failed would look too quick to fail.
        It runs on instead, which is as true and no longer says when the last one failed.
        """
        return np.where(self.is_merged & (self.given.failures == self.given.devices)[self.last], _STRETCH, 1.0)

    def total(self, values: Floats) -> Floats:
        """Sums over each group's windows."""
        return np.add.reduceat(values[self.order], self.starts)

    def counts(self, counts: Floats) -> Floats:
        """Failed and survived by group, from those by window.

        A unit that is withdrawn inside a group counts as a survivor for the share of the group's failures that came
        while it was watched, or with none, for the share of the time. So the group's chance is about the life table's.
        """
        failed, survived = counts
        failures, so_far = self.total(failed), np.empty(failed.shape)
        so_far[self.order] = failed[self.order].cumsum(axis=0)
        never_failing = np.maximum(survived - (so_far[self.last[self.group]] - so_far), 0)
        length = (self.given.time - self.given.last_good)[:, None]
        weight = np.where(failures[self.group] > 0, failed, np.where(length > 0, length, 1.0) * (survived > 0))
        survivors = self.total(weight * never_failing) / np.maximum(self.total(weight), 1e-300)
        return np.array([failures, survivors.round()])

    @lazy
    def merged(self) -> OneShotData:
        """The table of the groups. Each is known by the lowest line among its windows."""
        given, ends = self.given, self.given.take(self.last)
        assert given.readouts is not None
        assert ends.readouts is not None
        failed, survived = self.counts(np.array([given.failures, given.devices - given.failures])[..., None])[..., 0]
        lines = [sorted(each.tolist()) for each in np.split(given.lines[self.order], self.starts[1:])]
        return replace(
            ends,
            time=ends.time + (self.stretch - 1) * (ends.time - given.last_good[self.first]),
            devices=failed + survived,
            failures=failed,
            lines=np.array([each[0] for each in lines]),
            merged_lines=FrozenDict({each[0]: tuple(each) for each in lines if len(each) > 1}),
            pooled_columns=(),
            readouts=replace(ends.readouts, last_good=given.last_good[self.first], is_new=given.is_new[self.first]),
        )


def _cohorts_with_gaps(data: OneShotData, cohort: Ints, previous: Ints) -> Ints:
    """The cohorts that have a gap and few failures to a window, if the table as a whole leaves empty windows out."""
    later = np.flatnonzero((previous >= 0) & (data.last_good > 0))
    later = later[data.failures[previous[later]] == 0]
    earlier, length = previous[later], data.time - data.last_good
    ratio, has_failures = length[earlier] / length[later], data.failures[later] > 0
    is_gap = has_failures & (ratio > _GAP_RATIO)
    # An inspection between two empty windows, at which no unit was withdrawn, was listed although it found nothing.
    found_nothing = ~has_failures & (data.devices[later] == data.devices[earlier])
    if is_gap.sum() <= found_nothing.sum():
        return np.empty(0, np.int64)
    # Cohorts that share a schedule share its gaps, which count once.
    distinct = distinct_rows(np.column_stack([data.last_good[earlier], data.last_good[later]])[is_gap])[0]
    if np.log(ratio[is_gap][distinct]).sum() < np.log(_GAP_RATIOS_TOGETHER):
        return np.empty(0, np.int64)
    is_sparse = sum_by(cohort, data.failures) < _SEVERAL_FAILURES * sum_by(cohort, np.sign(data.failures))
    return np.intersect1d(cohort[later[is_gap]], np.flatnonzero(is_sparse))


def _last_windows(start: Floats, end: Floats, failures: Floats) -> Ints:
    """Which of a cohort's windows end a group, so that its n failures are expected to fall evenly into √n groups.

    The cuts are at quantiles of a lognormal with the mean and spread of the failures' log ages. Cutting after every
    so many failures instead would give the longest groups the most weight, and leave part of the bias.
    """
    log_age, total = np.log((start + end) / 2), failures.sum()
    mean = failures @ log_age / total
    spread = np.sqrt(failures @ (log_age - mean) ** 2 / total)
    groups = min(max(round(np.sqrt(total)), 2), np.count_nonzero(failures))
    cuts = np.exp(mean + spread * special.ndtri(np.arange(1, groups) / groups))
    by_age = end.argsort()
    return np.asarray(by_age[np.searchsorted((end[by_age][1:] + end[by_age][:-1]) / 2, cuts)])
