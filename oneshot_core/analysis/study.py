"""One table under one model: everything that does not depend on β."""

from dataclasses import dataclass
from typing import Self

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.data import OneShotData
from oneshot_core.diagnostics.checks import Checks, check_model
from oneshot_core.diagnostics.comparison import Candidate, candidate_models
from oneshot_core.diagnostics.refusals import explain_no_minimum, fit_or_refuse, prepare
from oneshot_core.estimation.fitting import Fit
from oneshot_core.estimation.path import PILOT_BETA, BetaPath, beta_path
from oneshot_core.lazy import lazy
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`data` is the whole table, with the excluded groups. Each result is computed when first asked for."""

    data: OneShotData
    design: Design

    @classmethod
    def of(cls, data: OneShotData, model: Model, excluded: tuple[int, ...] = ()) -> Self:
        """Raises `NoEstimateError` for a table that cannot be fitted at any β."""
        return cls(data, prepare(without_lines(data, excluded), model))

    def fit(self, beta: float) -> Fit:
        return fit_or_refuse(self.design, beta)

    @lazy
    def checks(self) -> Checks:
        return check_model(self.design)

    @lazy
    def path(self) -> BetaPath:
        if path := beta_path(self.design):
            return path
        raise explain_no_minimum(self.design, PILOT_BETA)

    @lazy
    def candidates(self) -> list[Candidate]:
        return candidate_models(self.design)
