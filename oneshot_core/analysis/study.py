"""One table under one model: everything that does not depend on β."""

from dataclasses import dataclass, replace

from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import InputError, NoEstimateError, lazy
from oneshot_core.diagnostics.assumptions import (
    Contradictions,
    assumption_findings,
    contradictions,
    known_duds_findings,
    range_findings,
)
from oneshot_core.diagnostics.checks import Checks, check_model
from oneshot_core.diagnostics.duds import DudCheck, check_duds, duds_shown, with_dud_finding
from oneshot_core.diagnostics.findings import SYMPTOMS, DudsShown, Finding, NoEstimate
from oneshot_core.diagnostics.fit_findings import fit_findings, table_findings
from oneshot_core.diagnostics.lots import PooledCheck, check_pooled_columns, likelihood_ratio_for, with_pooled_findings
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.diagnostics.refusals import estimable_design, explain_no_minimum, fit_or_refuse, require_estimable
from oneshot_core.diagnostics.remedies import NO_EXTRA_VARIATION
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.estimation.path import PILOT_BETA, BetaPath, beta_path
from oneshot_core.inference.own_bounds import OwnBounds, has_exact_bound
from oneshot_core.inference.wald import ChiSquaredTest
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.known import with_known
from oneshot_core.model.specification import AUTO, BY_DEVICE, ESTIMATE
from oneshot_core.table.data import OneShotData


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`data` is the whole table, with the excluded groups. Each result is computed when first asked for.

    One that is not `is_estimable` has no fit at any β, and so none of the checks.
    """

    data: OneShotData
    design: Design
    is_estimable: bool = True
    # The test that gave the design its duds, where the model left that to the table.
    duds_shown: ChiSquaredTest | None = None

    def own_bounds(self, beta: float) -> OwnBounds:
        """Raises `NoEstimateError` if there is no minimum at this β, and no bound over the ranges either."""
        if not self.is_estimable:
            return OwnBounds(self.design, None, beta)
        try:
            return OwnBounds(self.design, fit_or_refuse(self.design, beta))
        except NoEstimateError:
            if not _has_bounds_over_ranges(self.design, beta):
                raise
        return OwnBounds(self.design, None, beta)

    def findings(
        self, fit: Fit | None, refusal: NoEstimateError | None, mission: Mission, chosen: list[Finding]
    ) -> list[Finding]:
        """All that the checks find, with those on what was `chosen`. A cause that is found replaces its symptoms."""
        design = self.design
        on_the_inputs = [*assumption_findings(design), *table_findings(design), *chosen]
        if self.duds_shown and fit:
            on_the_inputs.insert(0, DudsShown(fit.duds, self.duds_shown.pvalue, serious=False))
        if refusal:
            return [NoEstimate(str(refusal), remedies=refusal.offers), *on_the_inputs]
        if fit is None:
            found = [*known_duds_findings(design), *on_the_inputs]
            return with_pooled_findings(found, self.pooled_checks, None, 0.0, mission)
        checks, (contradicted, are_the_cause) = self.checks, self.contradictions
        found = [*contradicted, *range_findings(fit), *fit_findings(fit, checks, mission), *on_the_inputs]
        if are_the_cause:
            found = [finding for finding in found if not isinstance(finding, SYMPTOMS)]
        may_scatter = checks.likelihood and not design.model.extra_variation and design.data.devices.max() > 1
        scatter = checks.goodness.pearson_pvalue if checks.goodness and may_scatter else None
        found = with_pooled_findings(found, self.pooled_checks, scatter, fit.beta, mission)
        return (
            found if design.model.has_duds or are_the_cause else with_dud_finding(found, fit, self.dud_check, mission)
        )

    @lazy
    def likelihood(self) -> Fit | None:
        return try_fit(self.design.guarding_against(BY_DEVICE), 0.0)

    @property
    def aic(self) -> float | None:
        """Of the maximum-likelihood fit, if there is one. Extra variation scales its deviance."""
        design, fit = self.design, self.likelihood if self.is_estimable else None
        return -2 * fit.log_likelihood / design.scatter.dispersion + 2 * design.size if fit else None

    @lazy
    def checks(self) -> Checks:
        return check_model(self.design, self.likelihood)

    @lazy
    def dud_check(self) -> DudCheck | None:
        return check_duds(self.design.source, self.design.model)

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


def open_study(data: OneShotData, settings: Settings) -> Study:
    """Raises `NoEstimateError` for a table that gives neither an estimate at any β nor an exact bound."""
    if data.axis.is_stimulus:
        raise InputError(
            "These data are a threshold test, with a stimulus and no ageing to follow. Use `oneshot threshold`, or in "
            "Python `threshold`."
        )
    source, model = settings.counted(data), settings.model
    if model.duds is None and settings.acceptance and settings.acceptance[0]:
        # Or the estimate would leave out the record that the user gave it.
        model = replace(model, duds=AUTO)
    shown = duds_shown(source, model, needs_estimate=True) if model.duds == AUTO else None
    design = build_design(source, replace(model, duds=ESTIMATE if shown else None) if model.duds == AUTO else model)
    if not has_exact_bound(design):
        try:
            return Study(data, require_estimable(design), duds_shown=shown)
        except NoEstimateError:
            if not _has_bounds_over_ranges(design, 0.0):
                raise
        return Study(data, design, is_estimable=False)
    if settings.model.extra_variation:
        message = "Nothing failed, so there is no scatter between groups to measure. Do without extra variation."
        raise NoEstimateError(message, "no_scatter", offers=(NO_EXTRA_VARIATION,))
    return Study(data, design, is_estimable=False)


def _has_bounds_over_ranges(design: Design, beta: float) -> bool:
    """Whether there is an estimate wherever the confined parameters are known to be at an end."""
    models = [design.model]
    for known in design.confined:
        models = [with_known(model, known, end) for model in models for end in known.stated_ends]
    designs = (estimable_design(design.source, model) for model in models)
    return bool(design.confined) and all(each and try_fit(each, beta) for each in designs)
