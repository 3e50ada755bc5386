"""Checks of a model against a table. They do not depend on β, so they stay put when the slider moves."""

from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints
from oneshot_core.diagnostics.goodness import Goodness, goodness_of_fit
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.remedies import REFERENCE_BETA
from oneshot_core.estimation.divergences import group_deviances
from oneshot_core.estimation.fitting import Fit, fit_batch, try_fit
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.binomial import exact_pvalue
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE, BY_GROUP

# 1% shared between two statistics.
POOR_FIT_PVALUE = 0.005
_FALSE_ALARMS = 0.05
_MOST_SUSPECTS = 12


@dataclass(frozen=True, eq=False)
class Checks:
    """`robust` is the whole-group fit at `REFERENCE_BETA`, from which `outliers` (group indices) are judged.

    `goodness` is for all the groups and `goodness_of_rest` for those that are not outliers.
    """

    likelihood: Fit | None
    robust: Fit | None
    outliers: Ints
    goodness: Goodness | None
    goodness_of_rest: Goodness | None

    @property
    def fails_test(self) -> bool:
        """Whether the model fails its goodness-of-fit test with all the groups."""
        return self.goodness is not None and self.goodness.pvalue < POOR_FIT_PVALUE

    @property
    def fits_badly(self) -> bool:
        """Whether the model fails its test, and leaving out a few outliers does not mend that."""
        rest = self.goodness_of_rest
        mended = rest is not None and rest.df > 0 and rest.pvalue >= POOR_FIT_PVALUE
        return self.fails_test and not mended


def fits_adequately(fit: Fit) -> bool:
    """With extra variation, any scatter is allowed for."""
    return fit.model.extra_variation or goodness_of_fit(fit).pvalue >= POOR_FIT_PVALUE


def check_model(design: Design, likelihood: Fit | None) -> Checks:
    """`likelihood` is the design's fit by maximum likelihood, if it has one."""
    by_device, by_group = design.guarding_against(BY_DEVICE), design.guarding_against(BY_GROUP)
    # With groups of one the two divergences are the same, and this one is quicker.
    robust = try_fit(by_group if design.data.devices.max() > 1 else by_device, REFERENCE_BETA)
    judge = robust or likelihood
    if judge is None:
        return Checks(None, None, np.empty(0, np.int64), None, None)
    outliers = find_outliers(judge, by_device.as_merged)
    goodness = goodness_of_fit(likelihood or judge)
    few = 0 < len(outliers) <= len(design.data) / 4
    rest = _goodness_without(by_device, outliers) if few and goodness.pvalue < POOR_FIT_PVALUE else None
    return Checks(likelihood, robust, outliers, goodness, rest)


def find_outliers(robust: Fit, by_device: Design) -> Ints:
    """Groups that are improbable under the robust fit, and that the other groups cannot be bent to admit.

    The second test allows for the uncertainty of the fit. Both allow for the number of groups (Bonferroni).
    """
    groups = len(by_device.data)
    threshold, pvalues = _FALSE_ALARMS / groups, binomial_pvalues(robust)
    worst = np.argsort(pvalues, kind="stable")[: min(_MOST_SUSPECTS, max(groups - by_device.size, 0))]
    suspects = np.sort(worst[pvalues[worst] < threshold])
    if not len(suspects):
        return suspects
    trusted: Bools = ~np.isin(np.arange(groups), suspects)
    kept = np.column_stack([trusted, trusted[:, None] | (np.arange(groups)[:, None] == suspects)])
    counts = by_device.counts * kept
    fits = fit_batch(Objective.of(by_device, 0.0, counts))
    scatter = by_device.scatter
    # Where the likelihood has no maximum, the robust fit's deviance stands in.
    theta = np.where(fits.found, fits.theta, robust.estimates.theta)
    deviance = group_deviances(counts, by_device.chances(theta).log).sum(axis=0)
    confirmed: Bools = scatter.pvalue(np.maximum(deviance[1:] - deviance[0], 0) / scatter.dispersion, 1) < threshold
    return suspects[confirmed]


def binomial_pvalues(fit: Fit) -> Floats:
    return exact_pvalue(fit.design.counts[..., 0], fit.chances.probability[..., 0])


def _goodness_without(design: Design, outliers: Ints) -> Goodness | None:
    rest = design.data.take(~np.isin(np.arange(len(design.data)), outliers))
    relations = {name: design.model.relation(name) for name in rest.stress_names}
    without = estimable_design(rest, replace(design.model, relations=relations))
    fit = try_fit(without, 0.0) if without else None
    return goodness_of_fit(fit) if fit else None


def at_the_worn_end(checks: Checks) -> list[int]:
    """The outliers that may be wear-out itself: a run of the oldest or hottest groups, or the last one failing more.

    A group is at that end if every group that is at least as old and as stressed is an outlier too.
    """
    judge = checks.robust or checks.likelihood
    if judge is None:
        return []
    data = judge.design.data
    severity = np.column_stack([data.time, data.stresses])
    is_odd = np.isin(np.arange(len(data)), checks.outliers)
    if len(checks.outliers) >= _MOST_SUSPECTS:
        is_odd |= binomial_pvalues(judge) < _FALSE_ALARMS / len(data)
    at_end = [group for group in checks.outliers.tolist() if is_odd[(severity >= severity[group]).all(axis=1)].all()]
    return at_end if len(at_end) > 1 or (data.fractions > judge.probabilities)[at_end].any() else []
