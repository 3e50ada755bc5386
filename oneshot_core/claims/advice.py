"""What holds a claim below its requirement, and the cheapest ways to get there."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from oneshot_core.basics import Floats, Memo, distinct_rows
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.candidates import DUDS, Variant
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.claimant import Claimant
from oneshot_core.claims.scatter import NO_SCATTER
from oneshot_core.claims.weighing import Weighing
from oneshot_core.diagnostics.assumptions import USUAL_ENERGIES
from oneshot_core.diagnostics.duds import duds_shown
from oneshot_core.inference.quantities import Reliability
from oneshot_core.model.specification import Stated
from oneshot_core.model.terms import Stress
from oneshot_core.table.data import ACCEPTANCE_LINE, Condition

# Round numbers of devices, each about a quarter more than the one before.
_SIZES = np.outer(10.0 ** np.arange(1, 5), [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel()
# More than this many times the devices in hand is no way through.
_MOST_TIMES_AS_MANY = 20
_MOST_CONDITIONS, _COARSE_STEP = 4, 5
# The far end of a range for an effect other than an activation energy, as a multiple of its estimate.
_FAR_EFFECT = 4.0
_LARGEST_TABLE = 2_000
# An acceptance record of a usual size. It is worth asking for, as the lots are, if it cuts the hazard to this share.
_USUAL_RECORD, _WORTH_ASKING = 2_000, 0.75


class Obstacle(StrEnum):
    PRODUCT = "product"
    CONTRADICTED = "contradicted_assumption"
    DEVICES = "too_few_devices"
    DISTANCE = "distance_to_use"
    DISTRIBUTION = "distribution"
    DUDS = "possible_duds"
    SCATTER = "scatter"
    LOT = "worse_lot"


class FireNew(NamedTuple):
    """So many more new devices, fired without a dud."""

    devices: int


class AgeMore(NamedTuple):
    """So many more devices, if they fail as the best model expects."""

    devices: int
    condition: Condition
    time: float


class KnowEffect(NamedTuple):
    """A range for the effect of a stress. Its `limit` is the end that matters."""

    stress: Stress
    limit: float
    stated: Stated


class OneLot(NamedTuple):
    """The word that devices of all ages were made alike."""


Way = FireNew | AgeMore | KnowEffect | OneLot


class Unsaid(NamedTuple):
    """Something that the engineer may know already, and the claim if they said it."""

    way: FireNew | OneLot
    claim: Claim


@dataclass(frozen=True)
class Advice:
    """Each of the `ways` would meet the requirement on its own. So would a mission within the service life."""

    obstacle: Obstacle
    ways: tuple[Way, ...] = ()


def unsaid(claim: Claim) -> Unsaid | None:
    """Whether all are one lot, or the acceptance record: whichever most holds back a claim that does not yet pass."""
    claimant, source, required = claim.claimant, claim.claimant.source, claim.required
    if claim.met or claim.found.lot or not isinstance(claim.quantity, Reliability) or len(source) > _LARGEST_TABLE:
        return None
    others: dict[FireNew | OneLot, Claimant] = {}
    if any(each.alternative.one_lot for each in claimant.assumptions):
        others[OneLot()] = claimant.instead(Variant(one_lot=True))
    has_record = source.failed_when_new or (source.lines == ACCEPTANCE_LINE).any()
    if claimant.design.model.estimates_duds and not (has_record or duds_shown(source, claimant.model)):
        fired = int(max(_USUAL_RECORD, 10 ** np.ceil(np.log10(5 / (1 - (required or 0))))))
        others[FireNew(fired)] = replace(claimant, source=source.with_acceptance(0, fired))
    found = (Unsaid(way, other) for way, each in others.items() if (other := claim.by(each)))
    best = max(found, key=lambda each: each.claim.lower_bound, default=None)
    is_worth_it = best and (best.claim.met or 1 - best.claim.lower_bound < _WORTH_ASKING * (1 - claim.lower_bound))
    return best if is_worth_it else None


def advise(claim: Claim, falls_short: bool | None) -> Advice:
    """For a claim that misses its requirement. `falls_short` says whether the estimate does too, if there is one."""
    mission, basis, required = claim.found.quantity, claim.found.basis, claim.required
    assert isinstance(mission, Reliability)
    assert required is not None
    table = basis.levels.index(mission.use[basis.apart]) if basis.apart else 0
    expected = float(basis.weighing.best_estimates(mission.use, mission.time)[table])
    if claim.found.lot:
        return Advice(Obstacle.LOT)
    if claim.evidence or claim.falls_with_age or (expected < required if falls_short is None else falls_short):
        return Advice(Obstacle.PRODUCT)
    if basis.apart or len(basis.design.data) > _LARGEST_TABLE:
        return Advice(Obstacle.CONTRADICTED if claim.found.set_by else Obstacle.DEVICES)
    is_open = any(each.alternative.one_lot for each in claim.claimant.assumptions)
    one_lot = claim.by(claim.claimant.instead(Variant(one_lot=True))) if is_open else None
    tests = sorted(_more_tests(claim, basis, mission), key=lambda way: way.devices) if expected > required else []
    ways = (*([OneLot()] if one_lot and one_lot.met else []), *_effects_to_know(claim, basis), *tests)
    return Advice(_obstacle(claim, basis, mission, expected), ways)


def _obstacle(claim: Claim, basis: Basis, mission: Reliability, estimate: float) -> Obstacle:
    """The doubt whose removal alone would most cut the hazard that the claim has to allow for.

    Too few devices answer for the gap to the estimate that is left with all the other doubts removed.
    """
    confidence, design = claim.confidence, basis.design
    if not (claim.lower_bound or design.aged.failures.any()):
        return Obstacle.DISTANCE

    def log_hazard(reliability: float) -> float:
        return float(np.log(-np.log(np.clip(reliability, 1e-300, 1 - 0.5 / design.data.device_count()))))

    def under(other: Basis, scatter: bool = True) -> float:
        weighing = other.weighing if scatter else replace(other.weighing, prior=NO_SCATTER)
        return log_hazard(weighing.reliability_bounds([mission.use], mission.time, confidence).item())

    effects = {stress.constant_name: effect for stress, effect in _estimated_effects(basis).items()}
    at_use = replace(basis, model=replace(basis.model, known={**basis.model.known, **effects}))
    now, without_duds = log_hazard(claim.lower_bound), basis.set_aside | {DUDS}
    gains = {
        Obstacle.DISTANCE: now - under(at_use),
        Obstacle.DUDS: now - under(replace(basis, set_aside=without_duds)),
        Obstacle.DISTRIBUTION: now - under(basis.alone(basis.best)),
        Obstacle.SCATTER: now - under(basis, scatter=False),
        Obstacle.DEVICES: under(replace(at_use, set_aside=without_duds).alone(basis.best), False)
        - log_hazard(estimate),
    }
    if claim.found.set_by:
        gains[Obstacle.CONTRADICTED] = now - under(claim.claimant.basis)
    return max(gains, key=gains.__getitem__)


def _estimated_effects(basis: Basis) -> dict[Stress, float]:
    """In the best model, for the stresses of which nothing is known."""
    design, effects = basis.design, basis.weighing.best_effects()
    if not design.aged.failures.any():
        return {}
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
    other = claim.by(replace(claimant, model=model, memo=Memo()))
    return bool(other and other.met)


def _more_tests(claim: Claim, basis: Basis, mission: Reliability) -> Iterator[FireNew | AgeMore]:
    """New devices fired, and the best of the mildest tested conditions, for the longest test or the mission."""
    source, aged = basis.table, basis.design.aged
    firsts, which = distinct_rows(aged.stresses)
    mildest = firsts[np.argsort([aged.fractions[which == each].mean() for each in range(len(firsts))])]
    tested = aged.lines[mildest[:_MOST_CONDITIONS]]
    stresses = source.stresses[[int(np.argmax(source.lines == line)) for line in tested]]
    longest, can_fire = float(aged.time.max()), basis.design.model.estimates_duds
    # A stockpile has no oven to reach the mission sooner.
    ages = np.repeat(np.unique([longest, min(mission.time, longest if aged.stress_names else np.inf)]), len(stresses))
    times = np.append(ages, [0.0] if can_fire else [])
    stresses = np.resize(stresses, (len(times), stresses.shape[1]))
    wider = source.extended(times, np.ones(len(times)), np.zeros(len(times)), stresses, mission.use)
    weighing = replace(basis, source=wider).weighing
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
    chances = -np.expm1(-replace(weighing, counts=in_hand).best_hazards[-added:, 0])
    chances *= design.data.is_aged[-added:]

    def is_met(places: Floats) -> Floats:
        """For a row of sizes for each added group."""
        counts = np.repeat(in_hand, places.size, axis=2)
        group = np.repeat(np.arange(added), places.shape[1])
        counts[:, group - added, np.arange(places.size)] = np.array([chances, 1 - chances])[:, group] * places.ravel()
        risk = replace(weighing, counts=counts).risk([mission.use], mission.time, claim.required or 0)
        return np.asarray(risk.reshape(places.shape) <= 1 - claim.confidence)

    # Every few sizes first, and then those below the first that is enough.
    coarse = np.arange(len(sizes) - 1, -1, -_COARSE_STEP)[::-1]
    enough = is_met(np.tile(sizes[coarse], (added, 1)))
    fine = sizes[np.maximum(coarse[enough.argmax(axis=1), None] + np.arange(1 - _COARSE_STEP, 1), 0)]
    return np.where(enough.any(axis=1), fine[np.arange(added), is_met(fine).argmax(axis=1)], np.inf)
