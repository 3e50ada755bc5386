"""What was assumed instead of estimated, and whether the data or common sense contradict it."""

from collections.abc import Iterator
from typing import NamedTuple

from scipy import special

from oneshot_core.diagnostics.checks import fits_adequately
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.remedies import ESTIMATE_DUDS, estimate_instead
from oneshot_core.estimation.fitting import likelihood_peak
from oneshot_core.inference.success_run import SuccessRun
from oneshot_core.inference.wald import likelihood_ratio_test
from oneshot_core.model.design import Design
from oneshot_core.model.known import with_known
from oneshot_core.model.terms import LIFE, Stress

_CONTRADICTED = 0.05
# Ageing mechanisms have activation energies in this range, in eV. One in kJ/mol is about a hundred times as large.
_USUAL_ENERGIES = (0.1, 2.5)


def assumption_findings(design: Design) -> Iterator[Finding]:
    if design.assumed:
        yield Finding("assumed", serious=False)
    for known in design.known:
        stress = known.parameter.term
        if known.parameter.part != LIFE or not isinstance(stress, Stress):
            continue
        if known.value * stress.relation.direction > 0:
            yield Finding("known_sign", {"known": known, "stress": stress})
        elif stress.relation.constant == "energy" and not _USUAL_ENERGIES[0] <= known.value <= _USUAL_ENERGIES[1]:
            yield Finding("unusual_energy", {"known": known, "usual": _USUAL_ENERGIES})


class Contradictions(NamedTuple):
    """`explain_the_rest` says that the model fits once one of the contradicted values is estimated."""

    findings: list[Finding]
    explain_the_rest: bool


def contradictions(design: Design) -> Contradictions:
    """A likelihood-ratio test of each assumed value against estimating it, where the data could."""
    explained = False
    found, peak = [], likelihood_peak(design)[0] if design.assumed else 0.0
    for known in design.assumed:
        freed = estimable_design(design.source, with_known(design.model, known, None))
        if freed is None or freed.size <= design.size:
            continue
        freed_peak, fit = likelihood_peak(freed)
        # A dud rate of 0 sets aside the rows at time zero, whose failures it rules out.
        impossible = freed.data.failures.sum() > design.data.failures.sum()
        pvalue = 0.0 if impossible else likelihood_ratio_test(freed, freed_peak - peak, 1).pvalue
        if pvalue < _CONTRADICTED:
            estimate = known.as_stated(fit.parameters[known.parameter.symbol]) if fit else None
            facts = {"known": known, "pvalue": pvalue, "estimate": estimate}
            found.append(Finding("contradicted", facts, (estimate_instead(known),) if fit else ()))
            explained = explained or (fit is not None and fits_adequately(fit))
    return Contradictions(found, explained)


def success_run_findings(run: SuccessRun) -> Iterator[Finding]:
    """With no wear-out every failure is a dud, so a known rate has an exact binomial test."""
    data, rate = run.design.data, run.model.dud_rate
    duds, devices = int(data.failures.sum()), int(data.device_count())
    if rate:
        at_least = special.betainc(duds, devices - duds + 1, rate) if duds else 1.0
        at_most = special.betainc(devices - duds, duds + 1, 1 - rate)
        if (pvalue := 2 * float(min(at_least, at_most))) < _CONTRADICTED:
            facts = {"known": run.design.assumed[-1], "pvalue": pvalue, "estimate": duds / devices}
            yield Finding("contradicted", facts, (ESTIMATE_DUDS,))
