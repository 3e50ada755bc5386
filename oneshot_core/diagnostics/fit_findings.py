"""Reasons to distrust a fit, whatever is asked of it."""

from collections.abc import Iterator

import numpy as np

from oneshot_core.basics import Bools
from oneshot_core.diagnostics import findings as found
from oneshot_core.diagnostics.checks import Checks, at_the_worn_end, binomial_pvalues
from oneshot_core.diagnostics.confounding import free_stresses, tied_stresses, times_decide_shape, trend_with_time
from oneshot_core.diagnostics.differences import material_difference
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.diagnostics.remedies import (
    BETA_ZERO,
    CONSTANT_SHAPE,
    ESTIMATE_DUDS,
    EXTRA_VARIATION,
    WHOLE_GROUPS,
    give_known_values,
)
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.quantities import Quantity, Reliability
from oneshot_core.model.design import Design
from oneshot_core.model.terms import NO_FAILURES

DISCOUNTED_WEIGHT = 0.25
_HALF_WEIGHT, _IMPROBABLE = 0.5, 0.01
WILD_SIGMA_RATIO = 10.0
_FEW_OUTCOMES = 10
_CLOSELY_TIED = 0.12
_SCATTERED = 0.05
# A lower bound below this share of its estimate says little.
_USELESS_RELIABILITY, _USELESS_LIFE = 0.5, 0.1


def fit_findings(fit: Fit, checks: Checks, mission: Mission) -> Iterator[Finding]:
    """`mission` says where a second fit's answer is compared with this one's."""
    yield from _about_the_minimum(fit, mission)
    yield from _about_the_scatter(fit, checks)
    if worn := at_the_worn_end(checks):
        discounted = _discounted(fit)
        is_ignored = discounted is not None and bool(discounted[worn].any())
        yield found.WornEnd(
            worn, len(checks.outliers) - len(worn), is_ignored, remedies=(BETA_ZERO,) if is_ignored else ()
        )
    elif len(checks.outliers):
        yield _about_outliers(fit, checks, mission)
    yield from _about_spare_groups(fit)
    yield from _about_the_design(fit)


def table_findings(design: Design) -> Iterator[Finding]:
    """What the reader assumed, and what of the table did not enter the fit."""
    source, fitted = design.source, design.data
    for note in source.notes:
        yield found.ReadingNote(note, serious=note not in source.quiet_notes)
    if (baseline := ~source.is_aged).any() and not design.model.has_duds:
        failures, devices = source.failures[baseline].sum(), source.devices[baseline].sum()
        remedies = (ESTIMATE_DUDS,) if failures else ()
        yield found.BaselineRows(
            source.lines[baseline].tolist(), failures, devices, remedies=remedies, serious=bool(failures)
        )
    for factor in design.factors:
        for level, cause in factor.unfitted.items():
            devices = source.device_count(source.is_at({factor.name: level}) & source.is_aged)
            yield found.UnfittedLevel(factor.name, level, cause, devices, serious=cause != NO_FAILURES)
    if merging := design.merging:
        yield found.MergedWindows(
            int(merging.is_merged[merging.group].sum()), int(merging.is_merged.sum()), serious=False
        )
    if constant := [name for name in source.stress_names if name not in fitted.stress_names]:
        yield found.ConstantStress(constant, serious=False)


def wide_bound_findings(fit: Fit, quantity: Quantity, low: float) -> Iterator[Finding]:
    """A bound too far below its estimate to be of use, if a known value could raise it."""
    share = _USELESS_RELIABILITY if isinstance(quantity, Reliability) else _USELESS_LIFE
    remedies = give_known_values(fit.design, stresses=fit.design.data.stress_names)
    if remedies and low < share * quantity.value(fit) < np.inf:
        yield found.WideBound(remedies=remedies, serious=False)


def _about_the_minimum(fit: Fit, mission: Mission) -> Iterator[Finding]:
    rival = next(filter(None, (material_difference(fit, other, mission) for other in fit.rivals)), None)
    log_ratio = np.ptp(fit.design.groups.log_sigma(fit.omega).value)
    sigma_ratio = float(np.exp(min(log_ratio, 700))) if log_ratio > np.log(WILD_SIGMA_RATIO) else None
    if rival or fit.lower_at_edge or sigma_ratio:
        applies = {CONSTANT_SHAPE: fit.design.shape_varies, BETA_ZERO: fit.beta > 0}
        remedies = tuple(remedy for remedy in applies if applies[remedy])
        yield found.Unstable(rival, fit.lower_at_edge, sigma_ratio, remedies=remedies)


def _about_the_scatter(fit: Fit, checks: Checks) -> Iterator[Finding]:
    design, goodness = fit.design, checks.goodness
    if design.model.extra_variation:
        yield found.ExtraVariation(serious=False)
    elif goodness is not None:
        remedies = (EXTRA_VARIATION,) if checks.likelihood and design.data.devices.max() > 1 else ()
        if checks.fits_badly:
            yield found.PoorFit(goodness.pvalue, remedies=remedies)
        elif remedies and not len(checks.outliers) and (pvalue := goodness.pearson_pvalue or 1.0) < _SCATTERED:
            yield found.Scattered(pvalue, remedies=remedies, serious=False)


def _discounted(fit: Fit) -> Bools | None:
    """Which groups the fit discounts, if it is of the kind that does."""
    return None if fit.weights is None or fit.beta == 0 else fit.weights < DISCOUNTED_WEIGHT


def _about_outliers(fit: Fit, checks: Checks, mission: Mission) -> Finding:
    groups, robust, discounted = checks.outliers.tolist(), checks.robust, _discounted(fit)
    if discounted is not None and discounted[groups].all():
        return found.Outliers(groups, "discounted", serious=False)
    if robust is None or robust.weights is None:
        return found.Outliers(groups, "unknown")
    if difference := material_difference(fit, robust, mission):
        return found.EstimatorsDisagree(groups, difference, remedies=(WHOLE_GROUPS,))
    return found.Outliers(groups, "slight", serious=False)


def _about_spare_groups(fit: Fit) -> Iterator[Finding]:
    design, discounted = fit.design, _discounted(fit)
    groups = len(design.data)
    if discounted is None:
        if groups == design.size:
            yield found.Saturated()
    elif design.data.devices.max() > 1 and discounted.sum() > groups / 3:
        yield found.TooManyDiscounted(int(discounted.sum()), remedies=(BETA_ZERO,))
    elif (kept := groups - int(discounted.sum())) <= design.size:
        yield found.NoSpareGroups(kept, remedies=(CONSTANT_SHAPE,) if design.shape_varies else ())


def _about_the_design(fit: Fit) -> Iterator[Finding]:
    design = fit.design
    slopes = {parameter.symbol: slope for parameter, slope in zip(design.free, fit.theta, strict=True)}
    if growing := [s.name for s in free_stresses(design) if slopes[s.life_symbol] * s.relation.direction > 1e-9]:
        yield found.LifeGrows(growing)
    if times_decide_shape(design) and trend_with_time(design) <= 0:
        yield found.FailuresFall()
    if tied := tied_stresses(design, _CLOSELY_TIED):
        yield found.TiedStresses(tied)
    # A unit that passed one inspection and failed the next tells as much as a survivor.
    failures, survivors = design.as_given.counts.sum(axis=(1, 2))
    if min(failures, survivors) < _FEW_OUTCOMES:
        yield found.FewOutcomes(
            failures, survivors, remedies=give_known_values(design, stresses=design.data.stress_names)
        )


def discounted_groups(fit: Fit) -> Bools:
    """Those whose count is improbable under the fit, and whose surplus outcomes it gives little weight."""
    if (whole := _discounted(fit)) is not None:
        return whole
    chances, fractions = fit.probabilities, fit.design.data.fractions
    weights = np.where(fractions > chances, chances, 1 - chances) ** fit.beta
    return np.asarray((weights < _HALF_WEIGHT) & (binomial_pvalues(fit) < _IMPROBABLE))
