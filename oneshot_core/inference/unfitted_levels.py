"""Lower bounds for a level of a factor whose shift is infinite, with the other parameters learnt from the rest.

If all its devices failed, nothing bounds it from below. If none did, the bound is where the profile likelihood has
fallen to one minus the confidence: the exact bound if the other parameters are known, and lower otherwise.
"""

from dataclasses import replace

import numpy as np

from oneshot_core.basics import Floats, FrozenDict
from oneshot_core.estimation.fitting import Estimates, Fit, fit_batch
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.intervals import tail_share
from oneshot_core.inference.profile import profile_bounds, profile_roots
from oneshot_core.inference.quantities import Quantity, Reliability, use_of
from oneshot_core.inference.targets import ProfiledTarget
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE
from oneshot_core.model.terms import NO_FAILURES
from oneshot_core.table.data import Condition

# So many failures put the likelihood's peak at a finite life for a level that had none. Among duds it takes more.
_TOKEN_FAILURES, _TOKEN_AMONG_DUDS = 0.002, 0.05


def unfitted_causes(design: Design, use: Condition) -> dict[str, str]:
    """Why there is no estimate, for each factor whose level has none."""
    return {term.name: term.unfitted[use[term.name]] for term in design.factors if use.get(term.name) in term.unfitted}


def lower_bound(fit: Fit, quantity: Quantity, confidence: float) -> float:
    """The one-sided bound at the quantity's levels. `fit` is that of the other levels."""
    share = tail_share(confidence, one_sided=True)
    if (peak := _peak(fit, use_of(quantity))) is None:
        return 0.0
    root = max(np.sqrt(-2 * np.log(share)), -peak.design.scatter.quantile(share))
    target = quantity.target(peak.design)
    if not isinstance(target, ProfiledTarget) or not target.value(peak.theta)[0] > 0:
        return 0.0
    return float(target.natural(profile_bounds(peak, target, np.array([-root])))[0])


def pvalue(fit: Fit, reliability: Reliability, required: float, confidence: float) -> float:
    """The profile likelihood at the required reliability, as a share of its peak."""
    if (peak := _peak(fit, reliability.use)) is None:
        return 1.0
    target = reliability.target(peak.design)
    root = float(-profile_roots(peak, target, target.working_for(np.array([required])))[0])
    found, risk = float(np.exp(-(max(root, 0.0) ** 2) / 2)), 1 - confidence
    # The walk to the bound is the finer search, so it settles on which side of the risk the p-value lies.
    return min(found, risk) if lower_bound(fit, reliability, confidence) >= required else max(found, risk)


def _peak(fit: Fit, use: Condition) -> Estimates | None:
    levels = FrozenDict({term.name: use[term.name] for term in fit.design.factors})
    return fit.memo.get((_peak, levels), lambda: _with_token_failures(fit, levels))


def _with_token_failures(fit: Fit, levels: Condition) -> Estimates | None:
    """The likelihood fit that takes in these levels. None unless they lack an estimate for want of failures."""
    fitted, causes = fit.design, unfitted_causes(fit.design, levels)
    if set(causes.values()) != {NO_FAILURES}:
        return None
    with_level = build_design(fitted.source, fitted.model, lambda factor, level: levels.get(factor) == level)
    design = replace(with_level, scatter=fitted.scatter)
    if unfitted_causes(design, levels):
        return None
    data, failures = design.data, design.data.failures.copy()
    for name in causes:
        own = data.is_at({name: levels[name]}) & data.is_aged
        # Taking the duds to have shown at their usual rate gives the level no credit for having had none.
        failures[own] = fit.duds * (data.devices * data.is_new)[own]
        most_worn = design.order[np.where(own, _wear(fit, design), -np.inf)[design.order].argmax()]
        failures[most_worn] += _TOKEN_AMONG_DUDS if fit.duds else _TOKEN_FAILURES
    peak = fit_batch(Objective.of(design.guarding_against(BY_DEVICE), 0.0, design.counts_for(failures[:, None])))
    return peak if peak.found[0] else None


def _wear(fit: Fit, design: Design) -> Floats:
    """Each group's log time less the fitted effects of its stresses."""
    wear = design.y * design.axis.unit
    for stress in fit.design.stresses:
        values = np.where(design.data.is_aged, design.data.stress(stress.name), design.aged.stress(stress.name)[0])
        wear = wear - fit.parameters[stress.life_symbol] * stress.relation.transform(values)
    return wear
