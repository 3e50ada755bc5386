"""What the user asks of the planner. It holds entries as they were made, so a slip can be mended and not lost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from oneshot_core.basics import FrozenDict
from oneshot_core.model.specification import Model
from oneshot_core.table.histories import StressProfile

NEW_TEST, FOLLOW_UP, DEMONSTRATION = PLAN_KINDS = ("new", "follow-up", "demonstration")
DEFAULT_DEVICES, DEFAULT_PLAN_RUNS = 100, 400


@dataclass(frozen=True)
class PlannedStress:
    """`effect` is its planning value under `relation`, and `anchor` its level in the anchor."""

    name: str
    low: float | None = None
    high: float | None = None
    use: float | StressProfile | None = None
    relation: str = "linear"
    effect: float | None = None
    anchor: float | None = None


@dataclass(frozen=True)
class PlanRequest:
    """With `from_fit`, the fit gives the model, the planning values and the mission. `assumed` overrules values.

    The anchor says that `anchor_share` have failed by `anchor_time`. `shape` is σ, or the Weibull's shape.
    `own_groups` are (time, devices, stresses…) rows that replace the recommended plan. A chamber's cost is by the
    week, or by the unit of time if that cannot be converted. A demonstration ages its devices for `longest` at the high
    end of each range, and `good` is the reliability of a product that ought to pass it. `acceptance` is (duds, fired)
    among new devices.
    """

    kind: str = NEW_TEST
    from_fit: bool = False
    model: Model = field(default_factory=Model)
    stresses: tuple[PlannedStress, ...] = ()
    shape: float | None = None
    anchor_share: float | None = None
    anchor_time: float | None = None
    assumed: Mapping[str, float] = field(default_factory=dict)
    time: float | None = None
    time_unit: str = ""
    required: float | None = None
    longest: float | None = None
    devices: int | None = None
    budget: float | None = None
    device_cost: float | None = None
    chamber_cost: float | None = None
    own_groups: tuple[tuple[float, ...], ...] = ()
    wanted_chance: float = 0.8
    failures_allowed: int = 3
    good: float | None = None
    runs: int = DEFAULT_PLAN_RUNS
    acceptance: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "assumed", FrozenDict(self.assumed))

    @property
    def limits_size(self) -> bool:
        return self.devices is not None or self.budget is not None

    @property
    def overrules_fit(self) -> bool:
        return bool(self.assumed) or self.anchor_share is not None

    @classmethod
    def restored(cls, content: Mapping[str, Any]) -> Self:
        stresses = tuple(
            PlannedStress(
                **stress | ({"use": StressProfile(**stress["use"])} if isinstance(stress["use"], dict) else {})
            )
            for stress in content["stresses"]
        )
        return cls(**{**content, "model": Model(**content["model"]), "stresses": stresses})
