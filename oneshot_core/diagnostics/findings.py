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


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
class _Record:
    """Makes every subclass a frozen dataclass."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)


class Finding(_Record):
    """A reason to distrust a result. One that is not `serious` only records a choice or an assumption.

    Programs know a kind by its `code`, which must therefore stay. `topic` names it in a list.
    """

    code: ClassVar[str]
    topic: ClassVar[str]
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


class Unstable(Finding):
    code, topic = "unstable", "an unstable fit"
    rival: Difference | None
    is_lower_at_edge: bool
    sigma_ratio: float | None


class PoorFit(Finding):
    code, topic = "poor_fit", "a poor fit"
    pvalue: float


class Scattered(Finding):
    code, topic = "scatter", "scatter between groups"
    pvalue: float


class ExtraVariation(Finding):
    code, topic = "extra_variation", "extra variation"


class Outliers(Finding):
    code, topic = "outliers", "outliers"
    groups: list[int]
    effect: Literal["discounted", "slight", "counted", "unknown"]


class EstimatorsDisagree(Finding):
    code, topic = "estimators_disagree", "outliers"
    groups: list[int]
    difference: Difference


class WornEnd(Finding):
    code, topic = "worn_end", "the oldest or hottest groups"
    groups: list[int]
    other_outliers: int
    is_discounted: bool


class DudsExplain(Finding):
    code, topic = "duds", "duds"
    share: float
    pvalue: float
    lows: Difference | None


class TooManyDiscounted(Finding):
    code, topic = "too_many_discounted", "discounted groups"
    discounted: int


class NoSpareGroups(Finding):
    code, topic = "no_spare_groups", "an unchecked model"
    kept: int


class Saturated(Finding):
    code, topic = "saturated", "an unchecked model"


class LifeGrows(Finding):
    code, topic = "life_grows", "life growing with stress"
    stresses: list[str]


class FailuresFall(Finding):
    code, topic = "falling", "failures falling with time"


class TiedStresses(Finding):
    code, topic = "tied", "stresses that move together"
    stresses: list[str]


class FewOutcomes(Finding):
    code, topic = "few_outcomes", "scant data"
    failures: float
    survivors: float


class NoEstimate(Finding):
    code, topic = "no_estimate", "the lack of an estimate"
    reason: str


class FailedBootstrapFits(Finding):
    code, topic = "bootstrap", "failed bootstrap fits"
    failed: int
    runs: int


class ReadingNote(Finding):
    code, topic = "reading", "how the file was read"
    note: str


class Excluded(Finding):
    code, topic = "excluded", "exclusions"
    data: OneShotData
    lines: tuple[int, ...]


class RunningTotals(Finding):
    code, topic = "running_totals", "repeated inspections"


class BaselineRows(Finding):
    code, topic = "baseline", "failures at time zero"
    lines: list[int]
    failures: float
    devices: float


class MergedWindows(Finding):
    code, topic = "merged_windows", "merged windows"
    windows: int
    groups: int


class ConstantStress(Finding):
    code, topic = "constant_stress", "an untested stress"
    stresses: list[str]


class LevelsDiffer(Finding):
    code, topic = "factor_matters", "pooled levels that differ"
    column: str
    pvalue: float
    worst: WorstBound | None


class Pooled(Finding):
    code, topic = "pooled", "scatter between groups"
    column: str
    levels: int
    obstacle: str
    pvalue: float | None
    is_scattered: bool


class UnfittedLevel(Finding):
    code, topic = "unfitted_level", "a level with no estimate"
    factor: str
    level: str
    cause: str
    devices: float


class WorstLevel(Finding):
    code, topic = "worst_level", "the worst level"
    factor: str
    level: str


class Assumed(Finding):
    code, topic = "assumed", "assumed values"


class KnownContradicted(Finding):
    code, topic = "contradicted", "a contradicted assumption"
    known: KnownValue
    pvalue: float
    estimate: float | None


class KnownSign(Finding):
    code, topic = "known_sign", "an assumed value"
    known: KnownValue
    stress: Stress


class UnusualEnergy(Finding):
    code, topic = "unusual_energy", "an assumed value"
    known: KnownValue
    usual: tuple[float, float]


class Extrapolation(Finding):
    code, topic = "extrapolation", "extrapolation"
    stresses: Condition
    is_new_combination: bool
    time: float | None
    sigma_runs_wild: bool
    lives: list[FarLife]


class UntestedStress(Finding):
    code, topic = "untested", "an untested stress"
    stress: str
    tested: float
    asked: float


class WideBound(Finding):
    code, topic = "wide_bound", "a wide bound"


class BoundContradicted(Finding):
    code, topic = "bound_contradicted", "a contradicted bound"
    evidence: Evidence


class ClaimFromDevices(Finding):
    code, topic = "claim_from_devices", "a contradicted bound"
    evidence: Evidence


class HangsOnOneGroup(Finding):
    code, topic = "hangs_on_one_group", "one decisive group"
    quantity: Quantity
    left_out: LeftOut


# The findings that a missing part of the model causes, and that naming it replaces.
SYMPTOMS = (PoorFit, Scattered, Outliers, EstimatorsDisagree, WornEnd, TooManyDiscounted)
