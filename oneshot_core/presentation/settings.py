"""Everything that the user has chosen, apart from how the file is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from oneshot_core.errors import InputError
from oneshot_core.estimation.fitting import require_beta
from oneshot_core.inference.bootstrap import DEFAULT_RUNS, require_runs
from oneshot_core.inference.quantities import require_percent, require_time
from oneshot_core.inference.requirement import require_reliability
from oneshot_core.model.specification import Model

DEFAULT_BETA = 0.5


@dataclass(frozen=True)
class Settings:
    """`use` is empty and `time` None until they are known. `excluded` holds groups' line numbers.

    `constraints` are the rows of the user's own Wald test: (coefficients by parameter, value).
    """

    beta: float = DEFAULT_BETA
    model: Model = field(default_factory=Model)
    use: Mapping[str, float] = field(default_factory=dict)
    time: float | None = None
    level: float = 0.9
    one_sided: bool = False
    percent: float = 10.0
    required: float | None = None
    excluded: tuple[int, ...] = ()
    bootstrap_runs: int = DEFAULT_RUNS
    seed: int = 0
    constraints: tuple[tuple[Mapping[str, float], float], ...] = ()

    def __post_init__(self) -> None:
        require_beta(self.beta)
        if not 0.5 <= self.level < 1:
            # A lower bound with less than even odds lies above the estimate, and looks like good news.
            raise InputError(
                f"The confidence level is {100 * self.level:g}%; it must be at least 50% and below 100%. "
                "For 90%, enter 90 in the dashboard or --level 0.9 on the command line."
            )
        require_percent(self.percent)
        require_runs(self.bootstrap_runs, self.seed)
        if self.time is not None:
            require_time(self.time)
        if self.required is not None:
            require_reliability(self.required)
