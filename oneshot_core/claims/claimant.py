"""Everything that one table can claim: under its assumptions, their alternatives, and for each lot that stands out."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from oneshot_core.basics import Memo, OneShotError, lazy, require_choice
from oneshot_core.claims.assumptions import Assumption, Judgement, alternatives, judged
from oneshot_core.claims.bases import Basis, Claimable, Separation, distribution_name, weighed_distributions
from oneshot_core.claims.candidates import DUDS, LOTS, Variant
from oneshot_core.claims.lots import StandOut, accounts_of, separation, standing_out
from oneshot_core.claims.scatter import ages_may_be_lots, label_columns
from oneshot_core.claims.weighing import LOWER
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.table.categories import MAX_LEVELS
from oneshot_core.table.data import OneShotData

_MOST_COLUMNS = 8


class Bound(NamedTuple):
    """`quantity` names the levels, and `basis` the lot, for which it is worst.

    It may be `set_by` the alternative to a contradicted assumption.
    """

    quantity: Claimable
    value: float
    basis: Basis
    set_by: Assumption | None = None

    @property
    def lot(self) -> tuple[str, str] | None:
        """The column and the label, if it is for a pooled lot that stands out."""
        column, lot = self.basis.lots.column, self.basis.lots.asked
        return (column, lot) if lot and column not in self.quantity.use else None


@dataclass(frozen=True, eq=False)
class Claimant:
    """For one table, which has no excluded groups. None of it depends on β, the guard or a seed."""

    source: OneShotData
    model: Model
    set_aside: frozenset[str] = frozenset()
    apart: str | None = None
    # Shared with the claimants that differ from this one in some assumption.
    memo: Memo = field(default_factory=lambda: Memo(48), repr=False)

    def changed(self, **changes: Any) -> "Claimant":
        other = replace(self, **changes)
        return self.memo.get((other.source, other.model, other.set_aside, other.apart), lambda: other)

    def instead(self, alternative: Variant) -> "Claimant":
        """With that one thing changed."""
        if alternative.one_lot:
            return self.changed(set_aside=self.set_aside | {LOTS})
        return self.changed(model=alternative.applied_to(self.model), apart=alternative.apart or self.apart)

    def without_lines(self, lines: tuple[int, ...]) -> "Claimant":
        """As if the groups on these lines were excluded."""
        source = self.source
        return self.memo.get((source, lines), lambda: replace(self, source=source.take(~np.isin(source.lines, lines))))

    @lazy
    def pooled(self) -> Basis:
        """With no lot separated."""
        return Basis(self.source, self.model, self.set_aside, self.apart)

    @property
    def design(self) -> Design:
        return self.pooled.design

    @lazy
    def stand_outs(self) -> dict[str, list[StandOut]]:
        """For each column of labels. Levels that are fitted apart need no test."""
        columns = [] if self.apart else [*label_columns(self.source)[:_MOST_COLUMNS], *self.source.factor_names]
        return {column: standing_out(self.pooled, column) for column in columns}

    @lazy
    def bases(self) -> list[Basis]:
        """One for the lots that share a claim, and one for each that has its own.

        A better lot takes the claim of the rest. But a threshold that is better for firing is worse for not firing.
        """
        bases = []
        for column, found in self.stand_outs.items():
            if found and Variant(worst_of=column).name not in self.set_aside:
                own = (each for each in found if each.is_worse or self.source.axis.is_stimulus)
                accounts = (account for lot in own for account in accounts_of(lot, found))
                bases += [replace(self.pooled, lots=each) for each in (separation(found), *accounts)]
        return bases or [self.pooled]

    @property
    def basis(self) -> Basis:
        """That of the lots that share a claim."""
        return self.bases[0]

    @property
    def weights(self) -> dict[str, float]:
        return self.basis.weights

    @lazy
    def assumptions(self) -> list[Assumption]:
        found = list(map(self._judged, alternatives(replace(self.design, model=self._stated_model))))
        for column, lots in self.stand_outs.items():
            alike = Variant(worst_of=column)
            if lots:
                found.append(Assumption(alike, Judgement.CONTRADICTED, lots[0].pvalue))
            elif column not in self.source.factor_names:
                has_failures = self.source.failures.any()
                found.append(Assumption(alike, Judgement.NOT_CONTRADICTED if has_failures else Judgement.CANNOT_TELL))
            is_pooled_series = self.source.axis.is_stimulus and column not in self.source.factor_names
            if lots and is_pooled_series and len(self.source.in_parts(column).labels(column).present) <= MAX_LEVELS:
                # Ageing that moves a threshold often widens it too.
                found.append(self._judged(Variant(apart=column)))
        if LOTS not in self.set_aside and ages_may_be_lots(self.design):
            found.append(Assumption(Variant(one_lot=True), Judgement.CANNOT_TELL))
        return found

    @property
    def contradicted(self) -> list[Assumption]:
        """Whether or not the user has set their alternatives aside."""
        return [each for each in self.assumptions if each.judgement is Judgement.CONTRADICTED]

    def gives_up(self, assumption: Assumption) -> bool:
        """Whether the data contradict it, and the user has not set its alternative aside."""
        return assumption.judgement is Judgement.CONTRADICTED and assumption.alternative.name not in self.set_aside

    @property
    def names_to_set_aside(self) -> list[str]:
        design, model = self.design, self.model
        distributions = [distribution_name(design, each) for each in weighed_distributions(design)]
        names = [
            *([] if design.axis.is_stimulus or model.knows_duds else [DUDS]),
            *([LOTS] if ages_may_be_lots(design) else []),
            *(distributions if len(distributions) > 1 else []),
            *(each.alternative.name for each in self.assumptions),
        ]
        return list(dict.fromkeys(names))

    def require_may_set_aside(self, names: Iterable[str]) -> None:
        """To say that all are one lot does no harm where the claim takes that for granted."""
        for name in sorted(set(names) - {LOTS}):
            require_choice("model that can be set aside called", name, self.names_to_set_aside)

    def deciding(self, passed: tuple["Claimant", ...] = ()) -> Iterator[tuple[Basis, Assumption | None]]:
        """Every basis that a claim must hold under, with the contradicted assumption that leads to it."""
        yield from ((basis, None) for basis in self.bases)
        for assumption in filter(self.gives_up, self.assumptions):
            other = self.instead(assumption.alternative)
            if not assumption.alternative.worst_of and other not in (*passed, self):
                yield from ((basis, assumption) for basis, _ in other.deciding((*passed, self)))

    def bound(self, quantity: Claimable, confidence: float, side: int = LOWER) -> Bound:
        """The most cautious of them."""
        bounds = []
        for basis, assumption in self.deciding():
            # An alternative has no bound at, say, a use condition of 0 under a power law.
            with suppress(*([OneShotError] if assumption else [])):
                if found := basis.bound(quantity, confidence, side):
                    bounds.append(Bound(*found, basis, assumption))
        # Where several have no bound at all, a lot that stands out is the one to name.
        return max(bounds, key=lambda each: (side * each.value, each.set_by is None, each.lot is not None))

    @property
    def _stated_model(self) -> Model:
        """That of the design, but for duds that are set aside, which are no known value to test."""
        return self.design.model if self.model.knows_duds else replace(self.design.model, duds=self.model.duds)

    def _judged(self, alternative: Variant) -> Assumption:
        ours = self.basis
        lots = Separation() if alternative.apart else ours.lots
        if self.apart and alternative.apart:
            return Assumption(alternative, Judgement.CANNOT_TELL, has_no_other=True)
        try:
            theirs = self.instead(alternative).pooled
            return judged(alternative, ours, replace(theirs, lots=lots) if lots.column else theirs)
        except OneShotError:
            return Assumption(alternative, Judgement.CANNOT_TELL, has_no_other=True)
