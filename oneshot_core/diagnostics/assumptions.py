"""What was assumed instead of estimated, and whether the data or common sense contradict it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oneshot_core.diagnostics.checks import fits_adequately
from oneshot_core.diagnostics.findings import (
    Assumed,
    AtEndOfRange,
    Finding,
    KnownContradicted,
    KnownSign,
    UnusualEnergy,
)
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.remedies import ESTIMATE_DUDS, estimate_instead
from oneshot_core.estimation.fitting import Fit, likelihood_peak
from oneshot_core.inference.binomial import exact_pvalue
from oneshot_core.inference.wald import likelihood_ratio_test
from oneshot_core.model.design import Design
from oneshot_core.model.known import with_known
from oneshot_core.model.parameters import DUDS, LIFE
from oneshot_core.model.terms import Stress

_CONTRADICTED = 0.05
# Ageing mechanisms have activation energies in this range, in eV. One in kJ/mol is about a hundred times as large.
USUAL_ENERGIES = (0.1, 2.5)


def assumption_findings(design: Design) -> Iterator[Finding]:
    if design.knowledge:
        yield Assumed(serious=False)
    for known in design.knowledge:
        stress = known.parameter.term
        if known.parameter.part != LIFE or not isinstance(stress, Stress):
            continue
        if max(end * stress.relation.direction for end in (known.low, known.high)) > 0:
            yield KnownSign(known, stress)
        elif (
            stress.relation.constant == "energy"
            and not USUAL_ENERGIES[0] <= known.low <= known.high <= USUAL_ENERGIES[1]
        ):
            yield UnusualEnergy(known, USUAL_ENERGIES)


def range_findings(fit: Fit) -> Iterator[Finding]:
    """The ranges at whose end the estimate sits. A share of duds of 0 is no news."""
    design = fit.design
    for known in design.confined:
        index = design.free.index(known.parameter)
        allowed, value = design.ranges[index], fit.theta[index]
        if value in {allowed.low, allowed.high} and not design.adds_nothing(fit.estimates.theta)[index, 0]:
            yield AtEndOfRange(known, known.as_stated(known.low if value == allowed.low else known.high), serious=False)


class Contradictions(NamedTuple):
    """`explain_the_rest` says that the model fits once one of the contradicted values is estimated."""

    findings: list[Finding]
    explain_the_rest: bool


def contradictions(design: Design) -> Contradictions:
    """A likelihood-ratio test of each assumed value against estimating it, where the data could."""
    explained = False
    found, peak = list[Finding](), likelihood_peak(design)[0] if design.knowledge else 0.0
    for known in design.knowledge:
        freed = estimable_design(design.source, with_known(design.model, known, None))
        if freed is None or freed.size < design.size + (not known.is_range):
            continue
        freed_peak, fit = likelihood_peak(freed)
        # A dud rate of 0 sets aside the rows at time zero, whose failures it rules out.
        impossible = freed.data.failures.sum() > design.data.failures.sum()
        pvalue = 0.0 if impossible else likelihood_ratio_test(freed, freed_peak - peak, 1).pvalue
        if pvalue < _CONTRADICTED:
            estimate = known.as_stated(fit.parameters[known.parameter.symbol]) if fit else None
            found.append(KnownContradicted(known, pvalue, estimate, remedies=(estimate_instead(known),) if fit else ()))
            explained = explained or (fit is not None and fits_adequately(fit))
    return Contradictions(found, explained)


def known_duds_findings(design: Design) -> Iterator[Finding]:
    """With no wear-out every failure is a dud, so a known rate has an exact binomial test."""
    duds, devices, rate = float(design.data.failures.sum()), design.data.device_count(), design.model.dud_rate
    if rate and not design.aged.failures.any():
        pvalue = float(exact_pvalue(np.array([duds, devices - duds]), np.array([rate, 1 - rate])))
        if pvalue < _CONTRADICTED:
            known = next(each for each in design.assumed if each.parameter.part == DUDS)
            yield KnownContradicted(known, pvalue, duds / devices, remedies=(ESTIMATE_DUDS,))
