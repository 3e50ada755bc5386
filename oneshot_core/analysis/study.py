"""One table under one model: everything that does not depend on β."""

from dataclasses import dataclass

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.basics.errors import NoEstimateError
from oneshot_core.basics.lazy import lazy
from oneshot_core.claims.bounds import Bounds
from oneshot_core.claims.fitted import Candidates
from oneshot_core.claims.rivals import Rivals
from oneshot_core.diagnostics.assumptions import Contradictions, contradictions
from oneshot_core.diagnostics.checks import Checks, check_model
from oneshot_core.diagnostics.duds import DudCheck, check_duds
from oneshot_core.diagnostics.lots import PooledCheck, check_pooled_columns, likelihood_ratio_for
from oneshot_core.diagnostics.refusals import explain_no_minimum, fit_or_refuse, require_estimable
from oneshot_core.diagnostics.remedies import NO_EXTRA_VARIATION
from oneshot_core.estimation.fitting import Fit
from oneshot_core.estimation.path import PILOT_BETA, BetaPath, beta_path
from oneshot_core.inference.success_run import SuccessRun
from oneshot_core.inference.wald import ChiSquaredTest
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.table.data import OneShotData


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`data` is the whole table, with the excluded groups. Each result is computed when first asked for."""

    data: OneShotData
    design: Design

    def fit(self, beta: float) -> Fit:
        return fit_or_refuse(self.design, beta)

    @lazy
    def checks(self) -> Checks:
        return check_model(self.design)

    @lazy
    def dud_check(self) -> DudCheck | None:
        return check_duds(self.design)

    @lazy
    def pooled_checks(self) -> list[PooledCheck]:
        return check_pooled_columns(self.design)

    @lazy
    def unfitted_level_tests(self) -> dict[str, ChiSquaredTest]:
        """For each factor that has a level with no estimate, the likelihood-ratio test of whether it matters."""
        tests = {term.name: likelihood_ratio_for(self.design, term) for term in self.design.factors if term.unfitted}
        return {name: test for name, test in tests.items() if test}

    @lazy
    def contradictions(self) -> Contradictions:
        return contradictions(self.design)

    @lazy
    def path(self) -> BetaPath:
        if path := beta_path(self.design):
            return path
        raise explain_no_minimum(self.design, PILOT_BETA)

    @lazy
    def candidates(self) -> Candidates:
        return Candidates(self.design)

    @lazy
    def rivals(self) -> Rivals:
        return Rivals(self.candidates, self.checks, self.pooled_checks)

    @lazy
    def bounds(self) -> Bounds:
        return Bounds()


def open_study(data: OneShotData, model: Model, excluded: tuple[int, ...] = ()) -> Study | SuccessRun:
    """Raises `NoEstimateError` for a table that gives neither an estimate at any β nor an exact bound."""
    design = build_design(without_lines(data, excluded), model)
    if not SuccessRun.applies_to(design):
        return Study(data, require_estimable(design))
    if model.extra_variation:
        message = "Nothing failed, so there is no scatter between groups to measure. Do without extra variation."
        raise NoEstimateError(message, "no_scatter", offers=(NO_EXTRA_VARIATION,))
    return SuccessRun(design)
