"""Everything that the user has chosen, apart from how the file is read."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.plan_request import PlanRequest
from oneshot_core.analysis.standard import starting_model
from oneshot_core.basics import MAX_MAGNITUDE, FrozenDict, InputError, as_given
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.estimation.fitting import require_beta
from oneshot_core.inference.bootstrap import DEFAULT_RUNS, require_runs
from oneshot_core.inference.intervals import LOWEST_ONE_SIDED_CONFIDENCE
from oneshot_core.inference.quantities import require_percent, require_time
from oneshot_core.inference.requirement import require_reliability
from oneshot_core.inference.wald import Constraint
from oneshot_core.model.specification import Model
from oneshot_core.table.data import Condition, OneShotData

DEFAULT_BETA, DEFAULT_CONFIDENCE = 0.5, 0.9
THRESHOLD_RELIABILITY, THRESHOLD_CONFIDENCE = 0.999, 0.95
_OF_THE_MODEL = {member.name for member in fields(Model)}


SAME_UNITS_QUESTION = (
    "Was each row a new set of devices, or were the same units inspected again? These counts fit both, and counting "
    "a unit twice would make every bound too high."
)


@dataclass(frozen=True)
class Settings:
    """`use` is empty and `time` None until they are known. `excluded` holds groups' line numbers, and
    `exclusion_reasons` (line, reason) for some of them.

    `constraints` are the rows of the user's own Wald test: (coefficients by parameter, value). `set_aside` holds
    (name, reason) for the models that the claim leaves out on engineering grounds. The texts are for the report.

    `tested_values` are values that single parameters are tested against, by symbol.
    `time` is in the data's unit. People read it, and lives, in `mission_unit`; "" takes the roundest.
    `acceptance` is (duds, fired) among new devices, and `sources` say where each known value comes from, by its name.
    The service life is also given as what remains at `device_age`.
    A threshold test must show an all-fire level of at most `all_fire` and a no-fire level of at least `no_fire`, and
    gives the chance of firing at `stimulus`.
    """

    beta: float = DEFAULT_BETA
    model: Model = field(default_factory=Model)
    use: Condition = field(default_factory=dict)
    time: float | None = None
    confidence: float = DEFAULT_CONFIDENCE
    one_sided: bool = False
    percent: float = 10.0
    required: float | None = None
    excluded: tuple[int, ...] = ()
    bootstrap_runs: int = DEFAULT_RUNS
    seed: int = 0
    tested_values: Mapping[str, float] = field(default_factory=dict)
    constraints: tuple[Constraint, ...] = ()
    set_aside: tuple[tuple[str, str], ...] = ()
    title: str = ""
    item: str = ""
    reference: str = ""
    prepared_by: str = ""
    remarks: str = ""
    plan: PlanRequest | None = None
    exclusion_reasons: tuple[tuple[int, str], ...] = ()
    appendix: bool = True
    mission_unit: str = ""
    acceptance: tuple[int, int] | None = None
    sources: Mapping[str, str] = field(default_factory=dict)
    device_age: float | None = None
    all_fire: float | None = None
    no_fire: float | None = None
    stimulus: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "use", FrozenDict(self.use))
        object.__setattr__(self, "sources", FrozenDict({name: text for name, text in self.sources.items() if text}))
        object.__setattr__(self, "tested_values", FrozenDict(self.tested_values))
        object.__setattr__(self, "excluded", tuple(sorted(set(self.excluded))))
        object.__setattr__(self, "constraints", tuple((FrozenDict(row), value) for row, value in self.constraints))
        object.__setattr__(self, "set_aside", tuple(dict(self.set_aside).items()))
        object.__setattr__(self, "exclusion_reasons", tuple(sorted(dict(self.exclusion_reasons).items())))
        if stray := [line for line, _ in self.exclusion_reasons if line not in self.excluded]:
            raise InputError(f"Line {stray[0]} has a reason for its exclusion, but is not excluded. Exclude it too.")
        for name, reason in self.set_aside:
            if not reason.strip():
                raise InputError(f"The model “{name}” is set aside with no reason. Give one; the report prints it.")
        require_beta(self.beta)
        if not LOWEST_ONE_SIDED_CONFIDENCE <= self.confidence < 1:
            raise InputError(
                f"The confidence level is {as_given(self.confidence)}; it must be at least 50% and below 100%. "
                "For 90%, give 0.9."
            )
        require_percent(self.percent)
        require_runs(self.bootstrap_runs, self.seed)
        if self.time is not None:
            require_time(self.time)
        if self.device_age is not None and not 0 <= self.device_age <= MAX_MAGNITUDE:
            raise InputError(f"The device's age is {self.device_age:g}; it must be 0 or more.")
        if self.required is not None:
            require_reliability(self.required)

    @classmethod
    def opening(cls, data: OneShotData) -> Self:
        """What every front end starts from for this table."""
        return cls.for_thresholds() if data.axis.is_stimulus else cls(model=starting_model(data), one_sided=True)

    @classmethod
    def for_thresholds(cls) -> Self:
        model, required = Model(constant_shape=True), THRESHOLD_RELIABILITY
        return cls(0.0, model, confidence=THRESHOLD_CONFIDENCE, one_sided=True, required=required)

    def counted(self, data: OneShotData) -> OneShotData:
        """The table without the excluded groups, and with the acceptance record.

        It is always a copy, so that what an analysis keeps in the table's memo ends with that analysis.
        Every bound starts here, so this is where open questions are asked.
        """
        if could_be_same_units(data):
            raise InputError(
                f"{SAME_UNITS_QUESTION} Say which.\n"
                "  Different devices in every row (--counts separate)\n"
                "  The same units, with their failures so far (--counts cumulative)\n"
                "  The same units, with the new failures at each inspection (--counts new)\n"
                'In Python, read the file with the same word, as in ReadOptions(counts="separate").'
            )
        kept = copy(without_lines(data, self.excluded))
        return kept.with_acceptance(*self.acceptance) if self.acceptance else kept

    def get(self, name: str) -> Any:
        """A setting by its name, be it one of the model's or not."""
        return getattr(self.model if name in _OF_THE_MODEL else self, name)

    def changed(self, values: Mapping[str, Any]) -> Self:
        """With new values for some settings, named as for `get`. A source does not outlast the value it was for."""
        if "known" in values and "sources" not in values:
            stale = {name for name, old in self.model.known.items() if values["known"].get(name) != old}
            values = {**values, "sources": {name: text for name, text in self.sources.items() if name not in stale}}
        model = replace(self.model, **{name: value for name, value in values.items() if name in _OF_THE_MODEL})
        return replace(
            self, model=model, **{name: value for name, value in values.items() if name not in _OF_THE_MODEL}
        )

    @property
    def simulated_confidence(self) -> float:
        """The level of the two-sided interval whose lower end is the bound that the user quotes."""
        return (
            round(2 * self.confidence - 1, 14)
            if self.one_sided and self.confidence > LOWEST_ONE_SIDED_CONFIDENCE
            else self.confidence
        )
