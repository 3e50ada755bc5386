"""What a Monte Carlo study draws from: the paper's scenarios, or the user's own fitted design."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oneshot_core.basics import Floats, InputError, require_choice
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.quantities import MeanLife, Parameter, Quantity, Reliability
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE, Model
from oneshot_core.table.data import MAX_DEVICES, OneShotData

PAPER_A0 = {"low": 5.8, "moderate": 6.0, "high": 6.2}
PAPER_SIZES = (50, 80, 100)
PAPER_BETAS = (0.0, 0.2, 0.4, 0.6)
PAPER_CONTAMINATION = {"b0": 0.0}


@dataclass(frozen=True, eq=False)
class Scenario:
    """`theta` is the truth in the solver's units; tables are drawn with `chances`, which may depart from it."""

    design: Design
    theta: Floats
    chances: Floats
    reliability: Reliability

    @property
    def quantities(self) -> dict[str, Quantity]:
        parameters: dict[str, Quantity] = {free.symbol: Parameter(free.symbol) for free in self.design.free}
        return parameters | {"reliability": self.reliability, "mean_life": MeanLife(self.reliability.use)}

    def truth(self, name: str) -> float:
        return float(self.quantities[name].target(self.design).value(self.theta[:, None])[0])

    def spoiled(self, group: int, chance: float) -> Self:
        """With one group failing at another rate."""
        if not 0 <= chance <= 1:
            raise InputError(f"The spoiled group's chance of failure is {chance:g}; it must lie in 0 to 1.")
        chances = self.chances.copy()
        chances[group] = chance
        return replace(self, chances=chances)


def paper_scenario(
    name: str = "moderate",
    devices: int = 100,
    contamination: Mapping[str, float] | None = None,
    outliers: str = BY_DEVICE,
    a0: float | None = None,
) -> Scenario:
    """Stresses 30, 40, 50 by times 8, 16, 24. `contamination` replaces parameters for the last group."""
    require_choice("scenario", name, PAPER_A0)
    if not 1 <= devices <= MAX_DEVICES:
        raise InputError(f"A group cannot have {devices} devices; give 1 to {MAX_DEVICES:,}.")
    stress, time = np.repeat([30.0, 40, 50], 3), np.tile([8.0, 16, 24], 3)
    data = OneShotData.from_columns(time, np.full(9, devices), np.zeros(9), {"stress": stress})
    design = build_design(data, Model(outliers=outliers))
    truth = {"a0": PAPER_A0[name] if a0 is None else a0, "a1": -0.1, "b0": -0.6, "b1": 0.02}
    matrix, offset = design.to_user
    both = np.array([list(truth.values()), list((truth | dict(contamination or {})).values())])
    theta = np.linalg.solve(matrix, (both - offset).T)
    clean, contaminated = design.chances(theta).failed.T
    return Scenario(design, theta[:, 0], clean, Reliability(60, {"stress": 15})).spoiled(-1, contaminated[-1])


def own_scenario(fit: Fit, reliability: Reliability) -> Scenario:
    """The user's groups, with their fitted model as the truth."""
    return Scenario(fit.design, fit.theta, fit.probabilities, reliability)
