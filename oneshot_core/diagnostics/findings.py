"""What the checks can find, as records. `presentation/cautions.py` puts each into words."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple, dataclass_transform

from oneshot_core.diagnostics.differences import Difference
from oneshot_core.diagnostics.direct_evidence import Evidence
from oneshot_core.diagnostics.left_out import LeftOut
from oneshot_core.diagnostics.remedies import Remedy
from oneshot_core.inference.quantities import Quantity
from oneshot_core.model.known import KnownValue
from oneshot_core.model.terms import Stress
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
class _Record:
    """Makes every subclass a frozen dataclass. Programs know a kind by its `code`, and `topic` names it in a list."""

    code: ClassVar[str]
    topic: ClassVar[str]

    def __init_subclass__(cls, code: str = "", topic: str = "") -> None:
        cls.code, cls.topic = code, topic
        dataclass(frozen=True, eq=False)(cls)


class Finding(_Record):
    """A reason to distrust a result. One that is not `serious` only records a choice or an assumption."""

    remedies: tuple[Remedy, ...] = field(default=(), kw_only=True)
    serious: bool = field(default=True, kw_only=True)


class FarLife(NamedTuple):
    """`ratio` is the life over the last inspection time or, if it is below 1, over the first."""

    quantity: Quantity
    ratio: float


class WorstBound(NamedTuple):
    """The lowest one-sided bound among the levels of a column."""

    level: str
    quantity: Quantity
    low: float
    confidence: float


class Unstable(Finding, code="unstable", topic="an unstable fit"):
    rival: Difference | None
    is_lower_at_edge: bool
    sigma_ratio: float | None


class PoorFit(Finding, code="poor_fit", topic="a poor fit"):
    pvalue: float


class Scattered(Finding, code="scatter", topic="scatter between groups"):
    pvalue: float


class ExtraVariation(Finding, code="extra_variation", topic="extra variation"):
    """The model allows for it."""


class Outliers(Finding, code="outliers", topic="outliers"):
    groups: list[int]
    effect: Literal["discounted", "slight", "counted", "unknown"]


class EstimatorsDisagree(Finding, code="estimators_disagree", topic="outliers"):
    groups: list[int]
    difference: Difference


class WornEnd(Finding, code="worn_end", topic="the oldest or hottest groups"):
    groups: list[int]
    other_outliers: int
    is_discounted: bool


class DudsExplain(Finding, code="duds", topic="duds"):
    share: float
    pvalue: float
    lows: Difference | None


class DudsShown(Finding, code="duds_shown", topic="duds"):
    """The estimate has them, because the table shows some."""

    share: float
    pvalue: float


class TooManyDiscounted(Finding, code="too_many_discounted", topic="discounted groups"):
    discounted: int


class NoSpareGroups(Finding, code="no_spare_groups", topic="an unchecked model"):
    kept: int


class Saturated(Finding, code="saturated", topic="an unchecked model"):
    """There are as many parameters as groups."""


class LifeGrows(Finding, code="life_grows", topic="life growing with stress"):
    stresses: list[str]


class FailuresFall(Finding, code="falling", topic="failures falling with time"):
    """Overall the share failed does not rise with time."""


class TiedStresses(Finding, code="tied", topic="stresses that move together"):
    stresses: list[str]


class FewOutcomes(Finding, code="few_outcomes", topic="scant data"):
    failures: float
    survivors: float


class NoEstimate(Finding, code="no_estimate", topic="the lack of an estimate"):
    reason: str


class FailedBootstrapFits(Finding, code="bootstrap", topic="failed bootstrap fits"):
    failed: int
    runs: int


class ReadingNote(Finding, code="reading", topic="how the file was read"):
    note: str


class Excluded(Finding, code="excluded", topic="exclusions"):
    data: OneShotData
    lines: tuple[int, ...]


class BaselineRows(Finding, code="baseline", topic="failures at time zero"):
    lines: list[int]
    failures: float
    devices: float


class MergedWindows(Finding, code="merged_windows", topic="merged windows"):
    windows: int
    groups: int


class ConstantStress(Finding, code="constant_stress", topic="an untested stress"):
    stresses: list[str]


class LevelsDiffer(Finding, code="factor_matters", topic="pooled levels that differ"):
    column: str
    pvalue: float
    worst: WorstBound | None


class Pooled(Finding, code="pooled", topic="scatter between groups"):
    column: str
    levels: int
    obstacle: str
    pvalue: float | None
    is_scattered: bool


class UnfittedLevel(Finding, code="unfitted_level", topic="a level with no estimate"):
    factor: str
    level: str
    cause: str
    devices: float


class WorstLevel(Finding, code="worst_level", topic="the worst level"):
    factor: str
    level: str


class Assumed(Finding, code="assumed", topic="assumed values"):
    """The model takes some values as known."""


class KnownContradicted(Finding, code="contradicted", topic="a contradicted assumption"):
    known: KnownValue
    pvalue: float
    estimate: float | None


class AtEndOfRange(Finding, code="at_end_of_range", topic="the end of a range"):
    known: KnownValue
    end: float


class Unsourced(Finding, code="unsourced", topic="a range with no source"):
    known: KnownValue


class KnownSign(Finding, code="known_sign", topic="an assumed value"):
    known: KnownValue
    stress: Stress


class UnusualEnergy(Finding, code="unusual_energy", topic="an assumed value"):
    known: KnownValue
    usual: tuple[float, float]


class Extrapolation(Finding, code="extrapolation", topic="extrapolation"):
    stresses: Condition
    is_new_combination: bool
    time: float | None
    sigma_runs_wild: bool
    lives: list[FarLife]


class UntestedStress(Finding, code="untested", topic="an untested stress"):
    stress: str
    tested: float
    asked: float | StressProfile


class WideBound(Finding, code="wide_bound", topic="a wide bound"):
    """A known value could raise a bound that lies far below its estimate."""


class BoundContradicted(Finding, code="bound_contradicted", topic="a contradicted bound"):
    evidence: Evidence


class ClaimFromDevices(Finding, code="claim_from_devices", topic="a contradicted bound"):
    evidence: Evidence


class HangsOnOneGroup(Finding, code="hangs_on_one_group", topic="one decisive group"):
    quantity: Quantity
    left_out: LeftOut


# The findings that a missing part of the model causes, and that naming it replaces.
SYMPTOMS = (PoorFit, Scattered, Outliers, EstimatorsDisagree, WornEnd, TooManyDiscounted)
