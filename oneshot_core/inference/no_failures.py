"""Exact lower bounds from a test in which nothing failed, when all but the baseline life a0 is known.

The bound is at the a0 where the chance that nothing wears out, Π S_i^K_i, is one minus the confidence. Known duds
lower it by their share. They take no part in that product, or assuming more duds would raise the bound. The bound for
a level of a factor rests on that level's devices alone.
"""

from dataclasses import replace

import numpy as np

from oneshot_core.basics import Floats, Ints
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.inference.intervals import tail_share
from oneshot_core.inference.quantities import AnyQuantity, Parameter, Quantity, Reliability, at_use, use_of
from oneshot_core.inference.roots import rising_root
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import standard_score
from oneshot_core.model.hazard import LOCATION
from oneshot_core.model.parameters import LIFE, baseline
from oneshot_core.model.terms import Factor, Stress

# The shares of the risk that are tried for the duds, where they are not known.
_DUDS_SHARES = np.append(np.linspace(0, 0.98, 50), [0.999, 1 - 1e-9])
_LEAST_PVALUE, _FARTHEST_BASELINE = 1e-12, 1e3


def has_exact_bound(design: Design) -> bool:
    """Whether nothing failed, and all but a0 is known or confined."""
    if design.aged.failures.any():
        return False
    free = {*design.life.free, *design.shape.free} - {known.parameter for known in design.confined}
    return [p for p in free if not isinstance(p.term, Factor)] == [baseline(LIFE)]


def lower_bound(design: Design, quantity: Quantity, confidence: float) -> float:
    """The one-sided bound; 0 for a level of which no device was aged."""
    if design.factors:
        own, quantity = _of_one_level(design, quantity)
        return lower_bound(own, quantity, confidence) if own else 0.0
    return float(quantity.target(design).value(_limits(design, tail_share(confidence, one_sided=True))).min())


def pvalue(design: Design, reliability: Reliability, required: float) -> float:
    """The greatest chance of this outcome for a product with just the required reliability."""
    if design.factors:
        own, reliability = _of_one_level(design, reliability)
        return pvalue(own, reliability, required) if own else 1.0
    if required >= 1 - design.model.dud_rate:
        return 1.0
    if design.model.estimates_duds and design.data.failures.any():
        return _risk_that_meets(design, reliability, required)
    target, zero = reliability.target(design), np.zeros(len(_DUDS_SHARES))
    duds = _DUDS_SHARES * (1 - required) if design.model.estimates_duds else zero
    values = target.inputs.values(_theta(design, zero, duds))
    a0 = target.solve(LOCATION, target.goal(target.working_for(zero + required)), values) - values[LOCATION]
    return float(np.exp((_log_no_wear_out(design, a0) + design.data.device_count() * np.log1p(-duds)).max()))


def _of_one_level(design: Design, quantity: AnyQuantity) -> tuple[Design | None, AnyQuantity]:
    """The devices of the quantity's level, as a table with no factor; None if none were aged."""
    source, use = design.source, use_of(quantity)
    own = source.is_at(use)
    if not source.is_aged[own].any() or isinstance(quantity, Parameter):
        return None, quantity
    known = {}
    for each in design.known:
        term = each.parameter.term
        known[term.constant_name if isinstance(term, Stress) and each.parameter.part == LIFE else each.name] = (
            each.stated
        )
    stresses = {name: value for name, value in use.items() if name not in source.factor_names}
    alone = replace(source.take(own), factors=())
    return build_design(alone, replace(design.model, known=known)), at_use(quantity, stresses)


def _risk_that_meets(design: Design, reliability: Reliability, required: float) -> float:
    """One minus the confidence at which the bound is just the requirement; 1 if that is above ½."""

    def excess(_: Ints, log_risk: Floats) -> Floats:
        return np.array([lower_bound(design, reliability, -np.expm1(log_risk.item())) - required])

    if lower_bound(design, reliability, 0.5) < required:
        return 1.0
    log_risk = rising_root(excess, np.log([0.1]), np.log(_LEAST_PVALUE), np.log(0.5)).item()
    return max(float(np.exp(log_risk)), _LEAST_PVALUE)


def _limits(design: Design, risk: float) -> Floats:
    """The θ, or the several, at which the outcome is just as likely as the risk."""
    devices, seen = design.data.device_count(), design.data.failures.sum()
    if not design.model.estimates_duds:
        return _theta(design, _baseline_for(design, np.log([risk])), np.zeros(1))
    if seen:
        # Wear-out and the duds at time zero each get half the risk.
        return _theta(design, _baseline_for(design, np.log([risk / 2])), exact_interval(seen, devices, risk / 2)[1])
    # Any part of the chance of no failure could be the duds', and the lowest bound over all such splits counts.
    duds = -np.expm1(_DUDS_SHARES * np.log(risk) / devices)
    return _theta(design, _baseline_for(design, (1 - _DUDS_SHARES) * np.log(risk)), duds)


def _theta(design: Design, a0: Floats, duds: Floats) -> Floats:
    return np.where(design.is_in(LIFE)[:, None], a0, duds)


def _baseline_for(design: Design, log_chances: Floats) -> Floats:
    """The a0 at which the log chance that nothing wears out has each of these values."""

    def excess(members: Ints, a0: Floats) -> Floats:
        return -np.log(np.maximum(-_log_no_wear_out(design, a0), 1e-300) / -log_chances[members])

    most_worn = float(_equivalent_positions(design).max())
    start = np.full(len(log_chances), most_worn + 1)
    return rising_root(excess, start, most_worn - _FARTHEST_BASELINE, most_worn + _FARTHEST_BASELINE)


def _equivalent_positions(design: Design) -> Floats:
    """The aged groups' log ages, less the known effects of their stresses."""
    location = design.groups.values(np.zeros((design.size, 1)))[LOCATION][:, 0]
    return np.asarray((design.y - location)[design.data.is_aged])


def _log_no_wear_out(design: Design, a0: Floats) -> Floats:
    """With no failures, a cohort's inspections multiply out to S at the age at which each unit was last seen."""
    aged = design.aged
    z = standard_score(_equivalent_positions(design), a0[..., None], design.shape.offset[design.data.is_aged])[0]
    last_seen = aged.devices.copy()
    if aged.chain:
        later = aged.chain.previous >= 0
        last_seen[aged.chain.previous[later]] -= aged.devices[later]
    return np.asarray(design.distribution.tails(z).log[1] @ last_seen)
