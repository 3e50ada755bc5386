"""What all results share, be they from a fit or from a test in which nothing failed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

from oneshot_core.analysis.claim import REPLACED_BY_CLAIM, Claim
from oneshot_core.analysis.settings import Settings
from oneshot_core.data import Condition, OneShotData
from oneshot_core.diagnostics.assumptions import assumption_findings
from oneshot_core.diagnostics.findings import Finding, Mission
from oneshot_core.diagnostics.fit_findings import table_findings
from oneshot_core.diagnostics.left_out import LeftOut
from oneshot_core.diagnostics.lots import worst_level_findings
from oneshot_core.errors import InputError
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.quantities import BLife, MeanLife, Parameter, Quantity, Reliability
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.lazy import lazy
from oneshot_core.model.design import Design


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
    """

    settings: Settings
    levels: Levels
    worst: tuple[str, ...]

    @property
    @abstractmethod
    def data(self) -> OneShotData: ...

    @property
    @abstractmethod
    def design(self) -> Design: ...

    @property
    @abstractmethod
    def verdict(self) -> Verdict | None:
        """None unless a reliability is required."""

    @abstractmethod
    def claim_on(self, quantity: Quantity) -> Claim: ...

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
        return BLife(min(max(round(100 * (1 - required), 12), 1e-9), 100 - 1e-9), use)

    @lazy
    def service_life_claim(self) -> Claim | None:
        return None if self.service_life is None else self.claim_on(self.service_life)

    def findings_beside_claim(self) -> list[Finding]:
        """Those for which the claim has allowed are no longer cautions, and some need no mention."""
        claim = self.claim
        found = (
            replace(each, serious=False) if claim and claim.allows_for(each) else each
            for each in self.findings()
            if each.code not in REPLACED_BY_CLAIM or not (claim and claim.allows_for(each))
        )
        return sorted(found, key=lambda finding: not finding.serious)

    def provisos_of(self, claim: Claim) -> list[Finding]:
        """The findings that could overturn a claim that meets its requirement."""
        if not claim.met:
            return []
        found = self.findings(claim.quantity, alone=True)
        found = [each for each in found if each.serious and not claim.allows_for(each)]
        if claim.hangs_on_one_group:
            found.append(Finding("hangs_on_one_group", {"reliability": claim.quantity, "left_out": claim.left_out}))
        return found

    @abstractmethod
    def lower_bound(self, quantity: Quantity) -> float:
        """The one that is quoted."""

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
    def mission(self) -> Mission:
        settings = self.settings
        return Mission(settings.use if self.knows_use else None, settings.time, settings.level, settings.one_sided)

    @lazy
    def quantities(self) -> dict[str, Quantity]:
        """The life characteristics that the settings allow, the headline first."""
        use, reliability = self.mission.use, self.mission.reliability
        if use is None:
            return {}
        lives: dict[str, Quantity] = {"b_life": BLife(self.settings.percent, use), "mean_life": MeanLife(use)}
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

    @property
    def all_findings(self) -> list[Finding]:
        """The findings, led by any that only the verdict has."""
        found, provisos = self.findings(), self.verdict.provisos if self.verdict else ()
        return [proviso for proviso in provisos if proviso.code not in {finding.code for finding in found}] + found

    def _findings_on_the_inputs(self) -> Iterator[Finding]:
        yield from assumption_findings(self.design)
        yield from worst_level_findings(self.worst, self.settings.use)
        yield from table_findings(self.design)
        if self.settings.excluded:
            yield Finding("excluded", {"data": self.data, "lines": self.settings.excluded}, serious=False)
