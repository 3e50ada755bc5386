"""What holds a weighed claim below its requirement, and the cheapest ways to get there."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, OneShotError, distinct_rows
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.weighing import Weighing
from oneshot_core.diagnostics.assumptions import USUAL_ENERGIES
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.quantities import Reliability
from oneshot_core.model.specification import Stated
from oneshot_core.model.terms import Stress
from oneshot_core.table.data import Condition

# Round numbers of devices, each about a quarter more than the one before.
_SIZES = np.outer(10.0 ** np.arange(1, 5), [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel()
# More than this many times the devices in hand is no way through.
_MOST_TIMES_AS_MANY = 20
_MOST_CONDITIONS, _COARSE_STEP = 4, 5
# The far end of a range for an effect other than an activation energy, as a multiple of its estimate.
_FAR_EFFECT = 4.0
_LARGEST_TABLE = 2_000


class Obstacle(StrEnum):
    PRODUCT = "product"
    CONTRADICTED = "contradicted_assumption"
    DEVICES = "too_few_devices"
    DISTANCE = "distance_to_use"
    DISTRIBUTION = "distribution"
    DUDS = "possible_duds"
    SCATTER = "scatter"


class FireNew(NamedTuple):
    """So many more new devices, fired without a dud."""

    devices: int


class AgeMore(NamedTuple):
    """So many more devices, if they fail as the best model expects. Without a `time`, the same test again."""

    devices: int
    condition: Condition
    time: float | None


class KnowEffect(NamedTuple):
    """A range for the effect of a stress. Its `limit` is the end that matters."""

    stress: Stress
    limit: float
    stated: Stated


Way = FireNew | AgeMore | KnowEffect


@dataclass(frozen=True)
class Advice:
    """Each of the `ways` would meet the requirement on its own. So would a mission within the service life."""

    obstacle: Obstacle
    ways: tuple[Way, ...] = ()


def advise(claim: Claim) -> Advice:
    """For a claim on reliability that misses its requirement."""
    mission, required, claimant = claim.found.quantity, claim.request.required, claim.claimant
    assert isinstance(mission, Reliability)
    assert required is not None
    basis = claim.set_by.basis if claim.set_by else claimant.basis
    if basis is None:
        return _with_no_failures(claim, mission, required)
    table = basis.levels.index(mission.use[basis.apart]) if basis.apart else 0
    estimate = basis.weighing.best_estimates(mission.use, mission.time)[table]
    if claim.evidence or estimate < required:
        return Advice(Obstacle.PRODUCT)
    if basis.apart or len(basis.design.data) > _LARGEST_TABLE:
        return Advice(Obstacle.CONTRADICTED if claim.set_by else Obstacle.DEVICES)
    tests = sorted(_more_tests(claim, basis, mission), key=lambda way: way.devices)
    return Advice(_obstacle(claim, basis, mission, estimate), (*_effects_to_know(claim, basis), *tests))


def _with_no_failures(claim: Claim, mission: Reliability, required: float) -> Advice:
    """Repeating a test multiplies its chances of passing."""
    design, confidence = claim.claimant.design, claim.request.confidence
    if required >= 1 - design.model.dud_rate:
        return Advice(Obstacle.PRODUCT)
    pvalue = OwnBounds(design, None).requirement_test(mission, required, confidence).pvalue
    repeats = np.log(1 - confidence) / np.log(np.clip(pvalue, 1e-300, 1 - 1e-12)) - 1
    if repeats > _MOST_TIMES_AS_MANY:
        return Advice(Obstacle.DEVICES)
    in_hand = design.source.device_count(design.source.is_at(mission.use) & design.source.is_aged)
    return Advice(Obstacle.DEVICES, (AgeMore(int(np.ceil(repeats * in_hand)), {}, None),))


def _obstacle(claim: Claim, basis: Basis, mission: Reliability, estimate: float) -> Obstacle:
    """The doubt whose removal alone would most cut the hazard that the claim has to allow for.

    Too few devices answer for the gap to the estimate that is left with all the other doubts removed.
    """
    confidence, weighing, best = claim.request.confidence, basis.weighing, basis.best

    def log_hazard(reliability: float) -> float:
        return float(np.log(-np.log(np.clip(reliability, 1e-300, 1 - 1e-16))))

    def under(other: Weighing) -> float:
        return log_hazard(other.reliability_bounds([mission.use], mission.time, confidence).item())

    def among(is_kept: list[bool], fitted: Weighing) -> Weighing:
        return Weighing.of(fitted.design, [model for model, kept in zip(fitted.models, is_kept, strict=True) if kept])

    effects = {stress.constant_name: effect for stress, effect in _estimated_effects(basis).items()}
    model = basis.design.model
    at_use = Basis.of(basis.design.source, replace(model, known={**model.known, **effects}), claim.claimant.set_aside)
    now = log_hazard(claim.lower_bound)
    gains = {
        Obstacle.DISTANCE: now - under(at_use.weighing),
        Obstacle.DUDS: now - under(among([each.with_duds <= best.with_duds for each in basis.variants], weighing)),
        Obstacle.DISTRIBUTION: now
        - under(among([each.distribution == best.distribution for each in basis.variants], weighing)),
        Obstacle.SCATTER: now - under(replace(weighing, allows_scatter=False)),
        Obstacle.DEVICES: under(replace(at_use.alone(best).weighing, allows_scatter=False)) - log_hazard(estimate),
    }
    if claim.set_by and claim.claimant.basis:
        gains[Obstacle.CONTRADICTED] = now - log_hazard(claim.claimant.basis.bound(claim.quantity, confidence).low)
    return max(gains, key=gains.__getitem__)


def _estimated_effects(basis: Basis) -> dict[Stress, float]:
    """In the best model, for the stresses of which nothing is known."""
    design, effects = basis.design, basis.weighing.best_effects()
    found = {stress: effects[stress.life_symbol] for stress in design.stresses if stress not in design.stresses_known}
    return {stress: effect for stress, effect in found.items() if np.isfinite(effect)}


def _effects_to_know(claim: Claim, basis: Basis) -> Iterator[KnowEffect]:
    """The weakest acceleration that would do, among those that are no stronger than the data's own estimate."""
    claimant = claim.claimant
    for stress, estimate in _estimated_effects(basis).items():
        if estimate * stress.relation.direction >= 0 or stress.relation_name != claimant.model.relation(stress.name):
            continue
        step = 10.0 ** np.floor(np.log10(abs(estimate) / 5)) / 2 * np.sign(estimate)
        limits = [float(f"{step * count:.6g}") for count in range(1, int(estimate / step) + 1)]
        far = USUAL_ENERGIES[1] if stress.relation.unit else float(f"{_FAR_EFFECT * estimate:.2g}")
        ways = [KnowEffect(stress, each, (min(each, far), max(each, far))) for each in limits if abs(each) < abs(far)]
        first = bisect_left(ways, True, key=lambda way: _is_met_knowing(claim, way))
        yield from ways[first : first + 1]


def _is_met_knowing(claim: Claim, way: KnowEffect) -> bool:
    claimant = claim.claimant
    model = replace(claimant.model, known={**claimant.model.known, way.stress.constant_name: way.stated})
    try:
        return bool(replace(claimant, model=model).claim_on(claim.quantity, claim.request).met)
    except OneShotError:
        return False


def _more_tests(claim: Claim, basis: Basis, mission: Reliability) -> Iterator[FireNew | AgeMore]:
    """New devices fired, and the best of the mildest tested conditions, for the longest test or a shorter mission."""
    source, aged = basis.design.source, basis.design.aged
    firsts, which = distinct_rows(aged.stresses)
    mildest = firsts[np.argsort([aged.fractions[which == each].mean() for each in range(len(firsts))])]
    tested = aged.lines[mildest[:_MOST_CONDITIONS]]
    stresses = source.stresses[[int(np.argmax(source.lines == line)) for line in tested]]
    longest, can_fire = float(aged.time.max()), basis.design.model.estimates_duds
    ages = np.repeat(np.unique([longest, min(mission.time, longest)]), len(stresses))
    times = np.append(ages, [0.0] if can_fire else [])
    stresses = np.resize(stresses, (len(times), stresses.shape[1]))
    wider = source.extended(times, np.ones(len(times)), np.zeros(len(times)), stresses, mission.use)
    weighing = Basis.of(wider, basis.design.model, claim.claimant.set_aside).weighing
    sizes = _SIZES[_MOST_TIMES_AS_MANY * source.device_count() >= _SIZES]
    needed = _devices_needed(weighing, len(times), sizes, mission, claim)
    if can_fire and np.isfinite(needed[-1]):
        yield FireNew(int(needed[-1]))
    if np.isfinite(needed[best := int(needed[: len(ages)].argmin())]):
        condition = dict(zip(source.stress_names, stresses[best].tolist(), strict=True))
        yield AgeMore(int(needed[best]), condition, float(ages[best]))


def _devices_needed(weighing: Weighing, added: int, sizes: Floats, mission: Reliability, claim: Claim) -> Floats:
    """For each of the last `added` groups on its own, the least size that meets the requirement; infinite if none."""
    design, in_hand = weighing.design, weighing.counts.copy()
    in_hand[:, -added:] = 0
    chances = -np.expm1(-Weighing.of(design, weighing.models, in_hand).best_hazards[-added:, 0])
    chances *= design.data.is_aged[-added:]

    def is_met(places: Floats) -> Floats:
        """For a row of sizes for each added group."""
        counts = np.repeat(in_hand, places.size, axis=2)
        group = np.repeat(np.arange(added), places.shape[1])
        counts[:, group - added, np.arange(places.size)] = np.array([chances, 1 - chances])[:, group] * places.ravel()
        risk = Weighing.of(design, weighing.models, counts).risk(
            [mission.use], mission.time, claim.request.required or 0
        )
        return np.asarray(risk.reshape(places.shape) <= 1 - claim.request.confidence)

    # Every few sizes first, and then those below the first that is enough.
    coarse = np.arange(len(sizes) - 1, -1, -_COARSE_STEP)[::-1]
    enough = is_met(np.tile(sizes[coarse], (added, 1)))
    fine = sizes[np.maximum(coarse[enough.argmax(axis=1), None] + np.arange(1 - _COARSE_STEP, 1), 0)]
    return np.where(enough.any(axis=1), fine[np.arange(added), is_met(fine).argmax(axis=1)], np.inf)
