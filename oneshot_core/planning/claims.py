"""The claims that a planned test may end in, for many outcomes at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.candidates import Variant
from oneshot_core.claims.claim import Claim, Claimant, ClaimRequest
from oneshot_core.claims.weighing import Weighing
from oneshot_core.estimation.objective import cost_of
from oneshot_core.estimation.solver import chunks
from oneshot_core.inference.no_failures import has_exact_bound
from oneshot_core.inference.quantities import Reliability, at_use
from oneshot_core.planning.values import Plan, PlanningValues
from oneshot_core.table.data import Condition, OneShotData

Watch = Callable[[float], None]


class Claiming(NamedTuple):
    """How a test's claim will be made. All but `set_aside` is what a follow-up inherits from the data in hand.

    `in_hand` has every group that the claim counts, and the claim is for the worst level of each of `worst`. It is no
    higher than under the alternatives to the assumptions that are `given_up`, nor than the `ceiling` that the devices
    tested at the use condition have set.
    """

    set_aside: frozenset[str] = frozenset()
    in_hand: OneShotData | None = None
    worst: tuple[str, ...] = ()
    given_up: tuple[Variant, ...] = ()
    ceiling: float = 1.0

    @classmethod
    def following(cls, claim: Claim, worst: tuple[str, ...]) -> Self:
        claimant = claim.claimant
        given_up = (each for each in claimant.assumptions if claimant.gives_up(each) and claim.under(each) is not None)
        ceiling = claim.lower_bound if claim.evidence else 1.0
        return cls(claimant.set_aside, claimant.source, worst, tuple(each.alternative for each in given_up), ceiling)


def drawn_failures(values: PlanningValues, plan: Plan, runs: int, seed: int) -> Floats:
    """Outcomes of the new groups, shaped (groups, runs), as a Latin hypercube.

    That steadies a simulated chance, and gives plans of different sizes the same luck.
    """
    from scipy import stats  # Slow to import, and needed only here.

    failures, dispersion = np.empty((len(plan.time), runs)), values.scatter.dispersion
    for group, (devices, chance) in enumerate(zip(plan.devices, values.chances(plan), strict=True)):
        random, chances = np.random.default_rng([seed, group]), np.full(runs, chance)
        shares = (random.permutation(runs) + 1 - random.random(runs)) / runs
        if dispersion > 1:
            weight = 1 / min((dispersion - 1) / max(devices - 1, 1), 0.99) - 1
            chances = random.beta(np.maximum(chances * weight, 1e-12), np.maximum((1 - chances) * weight, 1e-12))
        failures[group] = stats.binom.ppf(shares, devices, chances)
    return failures


@dataclass(frozen=True, eq=False)
class PlannedClaims:
    """The claims of a plan's outcomes. These are the new groups' failures, shaped (groups, outcomes).

    The new groups satisfy the assumptions, so only those that the data in hand contradict are given up.
    """

    values: PlanningValues
    plan: Plan
    claiming: Claiming
    confidence: float

    def bounds(self, failures: Floats, watch: Watch = lambda share: None) -> Floats:
        """NaN where there is no claim."""
        distinct, which = np.unique(failures, axis=1, return_inverse=True)
        lows, time = np.full(distinct.shape[1], self.claiming.ceiling), self._mission.time
        for part in self._parts(len(lows)):
            for basis in self._bases:
                for weighing in self._weighings(basis, distinct[:, part]):
                    found = weighing.reliability_bounds(self._uses(basis), time, self.confidence)
                    lows[part] = np.minimum(lows[part], found.min(axis=0))
            watch((part[-1] + 1) / len(lows))
        if (nothing_failed := self._nothing_failed(distinct)).any():
            lows[nothing_failed] = self._exact_bound
        return np.asarray(lows[which.ravel()])

    def chance_of_meeting(self, failures: Floats, required: float) -> float:
        """The share of `bounds` that meet a requirement. One value of the risk decides each, which is much quicker."""
        distinct, which = np.unique(failures, axis=1, return_inverse=True)
        is_met, time = np.full(distinct.shape[1], self.claiming.ceiling >= required), self._mission.time
        for basis in self._bases:
            left = np.flatnonzero(is_met)
            for part in (left[each] for each in self._parts(len(left))):
                for weighing in self._weighings(basis, distinct[:, part]):
                    is_met[part] &= (weighing.risk(self._uses(basis), time, required) <= 1 - self.confidence).all(
                        axis=0
                    )
        if (nothing_failed := self._nothing_failed(distinct)).any():
            is_met[nothing_failed] = self._exact_bound >= required
        return float(is_met[which.ravel()].mean())

    @lazy
    def _table(self) -> OneShotData:
        """The new groups come last, with no failures."""
        return self.values.table(self.plan, self.claiming.in_hand)

    @lazy
    def _mission(self) -> Reliability:
        mission = self.values.mission
        return at_use(mission, {name: each for name, each in mission.use.items() if name not in self.claiming.worst})

    @lazy
    def _bases(self) -> list[Basis]:
        """The alternatives come first, since an outcome that fails under one need not be weighed again."""
        table, model, set_aside = self._table, self.values.model, self.claiming.set_aside
        return [
            Basis.of(
                table.split_by(each.worst_of) if each.worst_of else table, each.applied_to(model), set_aside, each.apart
            )
            for each in (*self.claiming.given_up, Variant())
        ]

    def _parts(self, outcomes: int) -> list[Ints]:
        return list(chunks(outcomes, 4 * cost_of(self._bases[-1].design))) if outcomes else []

    def _uses(self, basis: Basis) -> list[Condition]:
        use = {name: each for name, each in self._mission.use.items() if name != basis.apart}
        open_factors = [term for term in basis.design.factors if term.name not in use]
        names = [term.name for term in open_factors]
        return [use | dict(zip(names, each, strict=True)) for each in product(*(term.levels for term in open_factors))]

    def _weighings(self, basis: Basis, failures: Floats) -> Iterator[Weighing]:
        """One for all the outcomes; or where levels are fitted apart, one for each level that the claim is for."""
        new, named = len(failures), self._mission.use.get(basis.apart or "")
        for table, level in enumerate(basis.levels or [named]):
            counts = basis.weighing.counts[..., [table]]
            if named not in {None, level}:
                continue
            if counts[:, -new:].any():
                counts = np.repeat(counts, failures.shape[1], axis=-1)
                counts[:, -new:] = failures, self.plan.devices[:, None] - failures
            yield Weighing.of(basis.design, basis.weighing.models, counts)

    def _nothing_failed(self, failures: Floats) -> Bools:
        return np.asarray(~failures.any(axis=0) & ~self._bases[-1].design.data.failures.any())

    @lazy
    def _exact_bound(self) -> float:
        claimant = Claimant(self._table, self.values.model, self.claiming.set_aside)
        if claimant.basis is None and not has_exact_bound(claimant.design):
            return np.nan
        return claimant.claim_on(self._mission, ClaimRequest(self.confidence)).lower_bound
