"""A study's results under the user's settings. The pages, the command line and the API all take them from here."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study
from oneshot_core.data import OneShotData
from oneshot_core.diagnostics.comparison import Compared, compare
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import Finding, Mission
from oneshot_core.diagnostics.fit_findings import fit_findings, table_findings
from oneshot_core.diagnostics.left_out import LeftOut, without_each
from oneshot_core.errors import InputError
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.bootstrap import Resamples, is_affordable, resample
from oneshot_core.inference.influence import groups_worth_refitting
from oneshot_core.inference.intervals import Interval, confidence_interval, lower_bound_level, tail_share
from oneshot_core.inference.quantities import BLife, MeanLife, Parameter, Quantity, Reliability
from oneshot_core.inference.requirement import RequirementResult, check_requirement
from oneshot_core.inference.wald import Hypothesis, linear_hypothesis
from oneshot_core.lazy import lazy
from oneshot_core.model.design import Design


@dataclass(frozen=True, eq=False)
class Verdict:
    """The test of a requirement. If it is met, `provisos` are the findings that could overturn that."""

    test: RequirementResult
    provisos: tuple[Finding, ...] = ()
    left_out: LeftOut | None = None


@dataclass(frozen=True, eq=False)
class Analysis:
    """A fit and the question asked of it. Each result is computed when first asked for."""

    study: Study = field(repr=False)
    fit: Fit = field(repr=False)
    settings: Settings
    _intervals: dict[tuple[Quantity, str, bool], Interval] = field(default_factory=dict, init=False, repr=False)
    _left_out: dict[tuple[Fit, Quantity, float], LeftOut] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.settings.use:
            self.design.at(self.settings.use)

    @classmethod
    def of(cls, data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Self:
        """Raises `NoEstimateError` if the data allow no estimate."""
        study = Study.of(data, settings.model, settings.excluded)
        if recommended_beta:
            settings = replace(settings, beta=study.path.recommended)
        return cls(study, study.fit(settings.beta), settings)

    @classmethod
    def of_fit(cls, fit: Fit, **question: Any) -> Self:
        """An existing fit, with the settings that it does not hold itself."""
        return cls(Study(fit.design.source, fit.design), fit, Settings(fit.beta, fit.model, **question))

    @property
    def design(self) -> Design:
        return self.study.design

    @property
    def knows_use(self) -> bool:
        return bool(self.settings.use) or not self.design.terms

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

    @lazy
    def resamples(self) -> Resamples:
        return resample(self.fit, self.settings.bootstrap_runs, self.settings.seed)

    def methods(self, quantity: Quantity) -> tuple[str, ...]:
        """The quantity's interval methods, less the bootstrap for a table too large for it."""
        methods = quantity.target(self.design).methods
        return methods if is_affordable(self.design) else tuple(m for m in methods if m != "bootstrap")

    def interval(self, quantity: Quantity, method: str | None = None, two_sided: bool = False) -> Interval:
        method = method or quantity.target(self.design).methods[0]
        one_sided = self.settings.one_sided and not two_sided
        key = (quantity, method, one_sided)
        if key not in self._intervals:
            resamples = self.resamples if method == "bootstrap" else None
            level = self.settings.level
            self._intervals[key] = confidence_interval(self.fit, quantity, method, level, one_sided, resamples)
        return self._intervals[key]

    def bootstrap_low_without_failed_runs(self, quantity: Quantity) -> float:
        share = tail_share(self.settings.level, self.settings.one_sided)
        return self.resamples.bound(quantity.target(self.design), share, upper=False, count_failed=False)

    @lazy
    def own_hypothesis(self) -> Hypothesis | None:
        """The user's constraints, if this model has their parameters."""
        constraints = self.settings.constraints
        applies = constraints and all(set(coefficients) <= set(self.design.names) for coefficients, _ in constraints)
        return linear_hypothesis(self.design, constraints) if applies else None

    def compare_models(self, quantity: Quantity) -> list[Compared]:
        return compare(self.study.candidates, self.fit.beta, quantity, self.mission)

    @property
    def compared_fits(self) -> list[Fit]:
        """The maximum-likelihood fit, if there is one, and the current fit."""
        likelihood = self.study.checks.likelihood
        return [likelihood, self.fit] if likelihood and self.fit.beta > 0 else [self.fit]

    def left_out(self, quantity: Quantity) -> list[LeftOut]:
        """A quantity without each group in turn, for each of `compared_fits`."""
        level = lower_bound_level(self.settings.level, self.settings.one_sided)
        return [self._without_each(fit, quantity, level) for fit in self.compared_fits]

    @lazy
    def fit_findings(self) -> list[Finding]:
        """Those that hold whatever is asked."""
        found = [
            *fit_findings(self.fit, self.study.checks, self.mission),
            *table_findings(self.design.source, self.design.data),
        ]
        if self.settings.excluded:
            found.append(Finding("excluded", {"data": self.study.data, "lines": self.settings.excluded}, serious=False))
        return found

    def findings(self, headline: Quantity | None = None) -> list[Finding]:
        """Everything to be said beside a headline quantity and the life characteristics, the serious first."""
        stated = dict.fromkeys([headline or self.lead, *self.quantities.values()])
        found = [*self.fit_findings, *use_findings(self.fit, self.mission, list(stated))]
        return sorted(found, key=lambda finding: not finding.serious)

    @lazy
    def verdict(self) -> Verdict | None:
        """None unless a reliability is required."""
        required, level = self.settings.required, self.settings.level
        if required is None:
            return None
        test = check_requirement(self.fit, self.reliability, required, level)
        if not test.met:
            return Verdict(test)
        found = [*self.fit_findings, *use_findings(self.fit, self.mission, [self.reliability])]
        left_out = self._without_each(self.fit, self.reliability, level)
        if not (left_out.lows >= required).all():
            found.append(Finding("hangs_on_one_group", {"reliability": self.reliability, "left_out": left_out}))
        return Verdict(test, tuple(finding for finding in found if finding.serious), left_out)

    @property
    def all_findings(self) -> list[Finding]:
        """The findings, led by any that only the verdict has."""
        found, provisos = self.findings(), self.verdict.provisos if self.verdict else ()
        return [proviso for proviso in provisos if proviso.code not in {finding.code for finding in found}] + found

    def _without_each(self, fit: Fit, quantity: Quantity, level: float) -> LeftOut:
        key = (fit, quantity, level)
        if key not in self._left_out:
            # The likelihood fit chooses the groups, if there is one, since a robust fit hides what it discounts.
            groups = groups_worth_refitting(self.compared_fits[0], quantity.target(self.design))
            self._left_out[key] = without_each(fit, quantity, groups, level)
        return self._left_out[key]
