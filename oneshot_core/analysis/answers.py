"""What all results share, with an estimate or without."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.times import display_unit
from oneshot_core.basics.errors import InputError
from oneshot_core.basics.lazy import lazy
from oneshot_core.claims.claim import Claim
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.diagnostics.assumptions import assumption_findings
from oneshot_core.diagnostics.findings import Finding, Mission
from oneshot_core.diagnostics.fit_findings import table_findings
from oneshot_core.diagnostics.left_out import LeftOut
from oneshot_core.diagnostics.lots import worst_level_findings
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.quantities import AgeUnit, BLife, MeanLife, Parameter, Quantity, Reliability, at_use, use_of
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition, OneShotData

# A service life below this share of the mission, and of the first inspection's age, is as good as none.
_NO_SERVICE_LIFE = 1e-3


@dataclass(frozen=True, eq=False)
class Verdict:
    """The test of a requirement. If it is met, `provisos` are the findings that could overturn that."""

    test: RequirementResult
    provisos: tuple[Finding, ...] = ()
    left_out: LeftOut | None = None


def knows_use(design: Design, use: Condition) -> bool:
    """A factor needs no level, since the worst is taken."""
    return not design.stresses or any(name not in design.source.factor_names for name in use)


class Answers(ABC):
    """`data` is the whole table, with the excluded groups.

    `settings` name a level for each factor; for those in `worst` it was chosen as the one with the lowest bound.
    `weighed` is None under the lowest rule.
    """

    settings: Settings
    worst: tuple[str, ...]
    weighed: WeighedRule | None

    @property
    @abstractmethod
    def data(self) -> OneShotData: ...

    @property
    @abstractmethod
    def design(self) -> Design: ...

    def claim_on(self, quantity: Quantity) -> Claim:
        assert self.weighed is not None
        # The level that is worst for this quantity need not be the one that is worst for the headline.
        use = {name: value for name, value in use_of(quantity).items() if name not in self.worst}
        return self.weighed.claim_on(at_use(quantity, use), self.settings.claim_request)

    @lazy
    def claim(self) -> Claim | None:
        """On the headline quantity. There is none until the use condition is given."""
        return self.claim_on(self.lead) if self.quantities else None

    @property
    def service_life(self) -> BLife | None:
        """The age at which reliability falls to what is required."""
        required, use = self.settings.required, self.mission.use
        if required is None or use is None:
            return None
        return BLife(min(max(round(100 * (1 - required), 12), 1e-9), 100 - 1e-9), use, shown_in=self.unit)

    @lazy
    def service_life_claim(self) -> Claim | None:
        return None if self.service_life is None else self.claim_on(self.service_life)

    @property
    def has_service_life(self) -> bool:
        shortest = min(float(self.design.aged.time.min()), self.settings.time or np.inf)
        return bool(self.service_life_claim and self.service_life_claim.lower_bound > _NO_SERVICE_LIFE * shortest)

    def findings_beside_claim(self) -> list[Finding]:
        found = self.claim.beside(self.findings(alone=self.weighed is not None)) if self.claim else self.findings()
        return sorted(found, key=lambda finding: not finding.serious)

    def provisos_of(self, claim: Claim) -> list[Finding]:
        """The findings that could overturn a claim that meets its requirement."""
        return claim.provisos(self.findings(at_use(claim.quantity, self.settings.use), alone=True)) if claim.met else []

    @abstractmethod
    def findings(self, headline: Quantity | None = None, alone: bool = False) -> list[Finding]:
        """What to say beside a headline quantity and, unless it is `alone`, the lives. The serious come first."""

    def __post_init__(self) -> None:
        if self.knows_use:
            self.design.at({**self.settings.use, **{term.name: term.levels[0] for term in self.design.factors}})

    @property
    def knows_use(self) -> bool:
        return knows_use(self.design, self.settings.use)

    @lazy
    def unit(self) -> AgeUnit:
        """The unit in which lives and curves at the use condition are shown."""
        return display_unit(self.data.time_unit, self.settings.time, self.settings.mission_unit)

    @lazy
    def mission(self) -> Mission:
        settings, use = self.settings, self.settings.use if self.knows_use else None
        return Mission(use, settings.time, settings.confidence, settings.one_sided, self.unit)

    @lazy
    def quantities(self) -> dict[str, Quantity]:
        """The life characteristics that the settings allow, the headline first."""
        use, reliability = self.mission.use, self.mission.reliability
        if use is None:
            return {}
        lives: dict[str, Quantity] = {
            "b_life": BLife(self.settings.percent, use, shown_in=self.unit),
            "mean_life": MeanLife(use, shown_in=self.unit),
        }
        return {"reliability": reliability, **lives} if reliability else lives

    @property
    def estimable(self) -> dict[str, Quantity]:
        """The life characteristics, then the parameters that are not known."""
        return self.quantities | {free.symbol: Parameter(free.symbol) for free in self.design.free}

    @property
    def lead(self) -> Quantity:
        """What the headline states, and a review follows across β, groups and models."""
        return next(iter(self.estimable.values()))

    @property
    def reliability(self) -> Reliability:
        if (reliability := self.mission.reliability) is None:
            raise InputError("Reliability needs a mission time (--time) and a use condition (--use for each stress).")
        return reliability

    def _findings_on_the_inputs(self) -> Iterator[Finding]:
        yield from assumption_findings(self.design)
        yield from worst_level_findings(self.worst, self.settings.use)
        yield from table_findings(self.design)
        if self.settings.excluded:
            yield Finding("excluded", {"data": self.data, "lines": self.settings.excluded}, serious=False)


class ModelAnswers(Answers):
    """Results in which the chosen model has a bound of its own."""

    levels: Levels

    @property
    @abstractmethod
    def verdict(self) -> Verdict | None:
        """The chosen model's own test. None unless a reliability is required."""

    @abstractmethod
    def lower_bound(self, quantity: Quantity) -> float:
        """The chosen model's own."""

    @property
    def all_findings(self) -> list[Finding]:
        """The findings, led by any that only the verdict has."""
        found, provisos = self.findings(), self.verdict.provisos if self.verdict else ()
        return [proviso for proviso in provisos if proviso.code not in {finding.code for finding in found}] + found
