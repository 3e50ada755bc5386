"""What was assumed instead of estimated, and whether the data or common sense contradict it."""

from collections.abc import Iterator

import numpy as np

from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.remedies import ESTIMATE_DUDS, estimate_instead
from oneshot_core.estimation.fitting import likelihood_peak
from oneshot_core.inference.intervals import tail_share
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


def contradictions(design: Design) -> list[Finding]:
    """A likelihood-ratio test of each assumed value against estimating it, where the data could."""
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
    return found


def success_run_findings(run: SuccessRun, level: float) -> Iterator[Finding]:
    """Known duds take up part of the chance of no failure, and so raise the bound on wear-out."""
    chance, allowed = run.chance_of_no_dud, tail_share(level, one_sided=True)
    if chance < np.sqrt(allowed):
        yield Finding("no_dud_seen", {"chance": chance, "credited": chance > allowed}, (ESTIMATE_DUDS,))
