"""Does a column of labels matter? For a factor, and unasked for each column that is pooled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from oneshot_core.basics import OneShotError, lazy
from oneshot_core.diagnostics.checks import fits_adequately
from oneshot_core.diagnostics.confounding import confounded_factor
from oneshot_core.diagnostics.findings import SYMPTOMS, Finding, LevelsDiffer, Pooled, WornEnd, WorstBound, WorstLevel
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.diagnostics.remedies import EXTRA_VARIATION, take_factor
from oneshot_core.estimation.fitting import likelihood_peak, try_fit
from oneshot_core.inference.extra_variation import with_scatter
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.quantities import BLife, at_use
from oneshot_core.inference.score import factor_score
from oneshot_core.inference.wald import ChiSquaredTest, likelihood_ratio_test
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import BY_DEVICE
from oneshot_core.model.terms import Factor
from oneshot_core.table.categories import MAX_FACTORS, MAX_LEVELS, PooledColumn
from oneshot_core.table.data import Condition

_SIGNIFICANT = 0.05
_SCATTERED = 0.1
_MOST_TESTED = 8


@dataclass(frozen=True, eq=False)
class PooledCheck:
    """A pooled column's test, with the `design` that has it as a factor, or else the `obstacle` to testing it.

    `alpha` is its share of the false alarms that all the pooled columns are allowed together.
    """

    name: str
    levels: int
    obstacle: str = ""
    design: Design | None = None
    test: ChiSquaredTest | None = None
    alpha: float = _SIGNIFICANT

    @property
    def matters(self) -> bool:
        return self.test is not None and self.test.pvalue < self.alpha

    @lazy
    def explains_the_rest(self) -> bool:
        """Whether the model fits once it has the factor."""
        fit = try_fit(self.design.guarding_against(BY_DEVICE), 0.0) if self.design else None
        return fit is not None and fits_adequately(fit)


def likelihood_ratio_for(design: Design, factor: Factor) -> ChiSquaredTest | None:
    """The test of a factor that also sees levels with no estimate, which the edge of the model fits perfectly."""
    source = design.source
    others = tuple(category for category in source.factors if category.name != factor.name)
    known = {each.name: each.stated for each in (*design.known, *design.confined) if each.parameter.term != factor}
    without = estimable_design(
        replace(source, factors=others), replace(design.model, known=known, extra_variation=False)
    )
    if without is None:
        return None
    return likelihood_ratio_test(
        design, likelihood_peak(design)[0] - likelihood_peak(without)[0], len(factor.all_levels) - 1
    )


def check_pooled_columns(design: Design) -> list[PooledCheck]:
    columns = [column for column in design.source.pooled_columns if len(column.category.present) > 1]
    checks = [_check(design, column, may_test=place < _MOST_TESTED) for place, column in enumerate(columns)]
    tested = sum(check.test is not None for check in checks)
    return [replace(check, alpha=_SIGNIFICANT / max(tested, 1)) for check in checks]


def with_pooled_findings(
    found: list[Finding], checks: list[PooledCheck], scatter_pvalue: float | None, beta: float, mission: Mission
) -> list[Finding]:
    """Name every pooled column. One that matters leads, and replaces the findings that it explains."""
    leading, quiet = list[Finding](), list[Finding]()
    for check in checks:
        if check.matters and check.design and check.test:
            worst = _worst_level(check.design, check.name, beta, mission)
            leading.append(LevelsDiffer(check.name, check.test.pvalue, worst, remedies=(take_factor(check.name),)))
            if check.explains_the_rest:
                found = [finding for finding in found if not isinstance(finding, SYMPTOMS)]
            continue
        # Lots that cannot be told apart one by one still show as scatter between the groups.
        may_scatter = check.obstacle in {"each_once", "too_many_levels", "follows"} and scatter_pvalue is not None
        is_scattered = may_scatter and scatter_pvalue is not None and scatter_pvalue < _SCATTERED
        if is_scattered and check.obstacle == "each_once":
            found = [each for each in found if isinstance(each, WornEnd) or not isinstance(each, SYMPTOMS)]
        pvalue, remedies = check.test.pvalue if check.test else None, (EXTRA_VARIATION,) if may_scatter else ()
        finding = Pooled(
            check.name, check.levels, check.obstacle, pvalue, is_scattered, remedies=remedies, serious=is_scattered
        )
        (leading if is_scattered else quiet).append(finding)
    return [*leading, *found, *quiet]


def worst_level_findings(factors: Iterable[str], use: Condition) -> list[Finding]:
    return [WorstLevel(name, use[name], serious=False) for name in factors]


def _check(design: Design, column: PooledColumn, may_test: bool) -> PooledCheck:
    source, name, levels = design.source, column.name, len(column.category.present)
    untested = partial(PooledCheck, name, levels)
    if not source.failures[source.is_aged].any():
        return untested("no_failures")
    if levels > MAX_LEVELS:
        return untested("each_once" if levels == len(source) else "too_many_levels")
    if not may_test or len(source.factors) >= MAX_FACTORS:
        return untested("too_many_factors")
    split = source.split_by(name)
    # A level with one group often has none or all failed by chance, so this is judged before such levels are set aside.
    aged_levels = split.factors[-1].take(split.is_aged)
    if len(aged_levels.present) < 2:
        return untested("follows")
    if len(aged_levels.present) == len(aged_levels.codes):
        return untested("each_once")
    try:
        with_factor = build_design(split, design.model)
    except OneShotError:
        return untested("no_estimate")
    if confounding := confounded_factor(with_factor):
        return untested(confounding.cause)
    scattered = with_scatter(with_factor.with_merged_windows())
    test = _factor_test(scattered) if scattered else None
    return PooledCheck(name, levels, "" if test else "no_estimate", scattered, test)


def _factor_test(design: Design) -> ChiSquaredTest | None:
    """Of the design's last factor. It is made at β = 0, so that the verdict stays put when the slider moves."""
    source, factor = design.source, design.factors[-1]
    pooled, model = replace(source, factors=source.factors[:-1]), replace(design.model, extra_variation=False)
    # Small tables often have no estimate of a varying shape, and there the likelihood ratio rejects too readily.
    designs = (estimable_design(pooled, each) for each in (model, replace(model, constant_shape=True)))
    fit = next(filter(None, (try_fit(each.guarding_against(BY_DEVICE), 0.0) for each in designs if each)), None)
    if fit is None:
        return likelihood_ratio_for(design, factor)
    category = source.factors[-1].take(fit.design.counted)
    statistic, df = factor_score(fit, category) / design.scatter.dispersion, len(factor.all_levels) - 1
    return ChiSquaredTest(statistic, df, float(design.scatter.pvalue(statistic, df)))


def _worst_level(design: Design, name: str, beta: float, mission: Mission) -> WorstBound | None:
    """As taking the column as a factor would give it."""
    fit = try_fit(design, beta) if estimable_design(design.source, design.model) else None
    if fit is None or mission.use is None or any(stress.name not in mission.use for stress in design.stresses):
        return None
    own, quantity = OwnBounds(design, fit), mission.reliability or BLife(10, mission.use)
    named = {term.name: term.level_called(mission.use.get(term.name)) or term.levels[0] for term in design.factors}
    lows = {
        level: own.lower_bound(at_use(quantity, {**mission.use, **named, name: level}), mission.confidence)
        for level in design.factors[-1].all_levels
    }
    level = min(lows, key=lows.__getitem__)
    return WorstBound(level, quantity, lows[level], mission.confidence)
