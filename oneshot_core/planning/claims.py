"""The claims that a planned test may end in, for many outcomes at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Floats, Ints, lazy
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.candidates import Variant
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.weighing import Weighing
from oneshot_core.estimation.objective import cost_of
from oneshot_core.estimation.solver import chunks
from oneshot_core.inference.quantities import Reliability, at_use
from oneshot_core.model.specification import Model
from oneshot_core.planning.values import Plan, PlanningValues
from oneshot_core.table.data import Condition, OneShotData

Watch = Callable[[float], None]


class Claiming(NamedTuple):
    """How a test's claim will be made. All but `set_aside` is what a follow-up inherits from the data in hand.

    `in_hand` has every group that the claim counts, and the claim is for the worst level of each of `worst`. It must
    hold under each of `bases`: the lots that stand out, and the alternatives to the assumptions that are `given_up`. It
    is no higher than the `ceiling` that the devices tested at the use condition have set.
    """

    set_aside: frozenset[str] = frozenset()
    in_hand: OneShotData | None = None
    worst: tuple[str, ...] = ()
    given_up: tuple[Variant, ...] = ()
    bases: tuple[Basis, ...] = ()
    ceiling: float = 1.0

    @classmethod
    def following(cls, claim: Claim, worst: tuple[str, ...]) -> Self:
        claimant = claim.claimant
        given_up = [each for each in claimant.contradicted if claimant.gives_up(each) and claim.under(each) is not None]
        bases = tuple(basis for basis, assumption in claimant.deciding() if assumption in {None, *given_up})
        ceiling = claim.lower_bound if claim.evidence or claim.falls_with_age else 1.0
        return cls(
            claimant.set_aside, claimant.source, worst, tuple(each.alternative for each in given_up), bases, ceiling
        )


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
        distinct, which = np.unique(failures, axis=1, return_inverse=True)
        lows, time = np.full(distinct.shape[1], self.claiming.ceiling), self._mission.time
        for part in self._parts(len(lows)):
            for basis in self._bases:
                for weighing, uses in self._weighings(basis, distinct[:, part]):
                    found = weighing.reliability_bounds(uses, time, self.confidence)
                    lows[part] = np.minimum(lows[part], found.min(axis=0))
            watch((part[-1] + 1) / len(lows))
        return np.asarray(lows[which.ravel()])

    def chance_of_meeting(self, failures: Floats, required: float) -> float:
        """The share of `bounds` that meet a requirement. One value of the risk decides each, which is much quicker."""
        distinct, which = np.unique(failures, axis=1, return_inverse=True)
        is_met, time = np.full(distinct.shape[1], self.claiming.ceiling >= required), self._mission.time
        for basis in self._bases:
            left = np.flatnonzero(is_met)
            for part in (left[each] for each in self._parts(len(left))):
                for weighing, uses in self._weighings(basis, distinct[:, part]):
                    is_met[part] &= (weighing.risk(uses, time, required) <= 1 - self.confidence).all(axis=0)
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
        table, claiming = self._table, self.claiming
        inherited = [
            replace(each, source=table, model=_for_columns(each.model, table)) for each in reversed(claiming.bases)
        ]
        return inherited or [Basis(table, self.values.model, claiming.set_aside)]

    def _parts(self, outcomes: int) -> list[Ints]:
        return list(chunks(outcomes, 4 * cost_of(self._bases[-1].design))) if outcomes else []

    def _weighings(self, basis: Basis, failures: Floats) -> Iterator[tuple[Weighing, list[Condition]]]:
        """One for all the outcomes; or where levels are fitted apart, one for each level that the claim is for."""
        (uses, tables), new = basis.questions(self._mission.use), len(failures)
        for table in tables:
            counts = basis.weighing.counts[..., [table]]
            if counts[:, -new:].any():
                counts = np.repeat(counts, failures.shape[1], axis=-1)
                counts[:, -new:] = failures, self.plan.devices[:, None] - failures
            yield replace(basis.weighing, counts=counts), uses


def _for_columns(model: Model, table: OneShotData) -> Model:
    """A plan leaves out the stresses that never varied."""
    return replace(model, relations={name: model.relation(name) for name in table.stress_names})
