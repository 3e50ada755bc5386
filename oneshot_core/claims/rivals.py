"""The rival models of the lowest rule, and which of them the data cannot rule out. None depends on the user's β."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from oneshot_core.basics import Memo, NoEstimateError, lazy
from oneshot_core.claims.candidates import Variant, other_relations, shape_may_vary
from oneshot_core.claims.fitted import CLOSE_AIC, Candidate, Candidates
from oneshot_core.diagnostics.checks import Checks, fits_adequately
from oneshot_core.diagnostics.goodness import goodness_of_fit
from oneshot_core.diagnostics.lots import PooledCheck
from oneshot_core.diagnostics.refusals import explain_no_minimum, fit_or_refuse, prepare
from oneshot_core.estimation.fitting import Fit, fit_batch
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.extra_variation import dispersions
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.specification import BY_DEVICE, Model
from oneshot_core.table.data import OneShotData

AS_CHOSEN, CHOSEN_WITH_DUDS = Variant(), Variant(with_duds=True)
# With the few degrees of freedom of most tests, a stricter test of scatter misses too many unequal lots.
_SCATTERED_PVALUE, _FACTOR_PVALUE = 0.2, 0.05
# With two levels of a stress every relation fits alike.
_TIED_AIC = 1e-6


class WhyCounted(StrEnum):
    """Why a rival counts, or does not."""

    ALWAYS = "always"
    CLOSE = "close"
    BETTER = "better"
    CHECK_FIRED = "check_fired"
    BEHIND = "behind"
    NO_BETTER = "no_better"
    NO_FIT = "no_fit"
    SET_ASIDE = "set_aside"

    @property
    def counts(self) -> bool:
        return self in {WhyCounted.ALWAYS, WhyCounted.CLOSE, WhyCounted.BETTER, WhyCounted.CHECK_FIRED}


class Role(StrEnum):
    """The rows that are not a candidate model at β = 0. The values are their names."""

    OWN = "own"
    WHOLE_GROUPS = "whole-groups"
    CALIBRATED = "calibrated"
    TESTED_HERE = "tested"


@dataclass(frozen=True, eq=False)
class Rival:
    """A `variant` of the chosen model at β = 0, unless it has a `role`.

    `behind` is how far its AIC is above the best, and `pvalue` that of its check. `reason` says why there is no fit.
    """

    variant: Variant
    model: Model
    fit: Fit | None
    why: WhyCounted
    behind: float | None = None
    pvalue: float | None = None
    reason: str = ""
    role: Role | None = None

    @property
    def name(self) -> str:
        return self.role.value if self.role else self.variant.name

    @property
    def is_likelihood(self) -> bool:
        """Whether it is the chosen model at β = 0."""
        return self.role is None and self.variant == AS_CHOSEN


class Rivals:
    def __init__(self, candidates: Candidates, checks: Checks, pooled: list[PooledCheck]) -> None:
        self.candidates, self.checks, self.pooled = candidates, checks, pooled
        self.model = candidates.design.model
        self._memo = Memo()

    def judged(self, set_aside: Collection[str]) -> list[Rival]:
        """Every rival with its standing. One that is set aside does not count as the best that others fall behind."""
        return self._memo.call(self._judge, frozenset(set_aside))

    def _judge(self, set_aside: frozenset[str]) -> list[Rival]:
        models = self._by_aic(set_aside)
        found = [*models, *self._by_checks(models, set_aside)]
        return [replace(rival, why=WhyCounted.SET_ASIDE) if rival.name in set_aside else rival for rival in found]

    @lazy
    def _models(self) -> dict[Variant, Candidate]:
        model, design = self.model, self.candidates.design
        found, dud_settings = {AS_CHOSEN: self.candidates.of(model)}, [False]
        if model.duds is None:
            found[CHOSEN_WITH_DUDS] = self._fitted(CHOSEN_WITH_DUDS.applied_to(model))
            # Where duds are the better story, the other rivals have to be tried with them too.
            if self._aic_of_all(found[CHOSEN_WITH_DUDS]) < self._aic_of_all(found[AS_CHOSEN]):
                dud_settings.append(True)
        # The model with duds may have fallen back on a constant shape, and its rivals start from that.
        bases = {with_duds: found[Variant(with_duds=with_duds)].model for with_duds in dud_settings}
        for with_duds, base in bases.items():
            for name, family in DISTRIBUTIONS.items():
                if name != model.distribution and (family.has_shape or not with_duds):
                    found[Variant(name, with_duds)] = self._fitted(Variant(name).applied_to(base))
        for with_duds, base in bases.items():
            if shape_may_vary(design) and design.distribution.has_shape:
                reshaped = Variant(with_duds=with_duds, constant_shape=not base.constant_shape)
                found[reshaped] = self.candidates.of(reshaped.applied_to(base))
            for other in other_relations(design):
                found[replace(other, with_duds=with_duds)] = self._fitted(other.applied_to(base))
        return found

    def _fitted(self, model: Model) -> Candidate:
        """A varying shape often has no estimate where a constant one has, and the rival must not be lost for that."""
        candidate = self.candidates.of(model)
        if candidate.likelihood or model.constant_shape or not shape_may_vary(self.candidates.design):
            return candidate
        simpler = self.candidates.of(replace(model, constant_shape=True))
        return simpler if simpler.likelihood else candidate

    def _aic_of_all(self, candidate: Candidate) -> float:
        """Failures at time zero are impossible without duds, unless the user has ruled those out."""
        source = self.candidates.design.source
        is_impossible = candidate.model.duds is None and source.failures[~source.is_aged].any()
        return np.inf if candidate.aic is None or is_impossible else candidate.aic

    @lazy
    def has_outliers(self) -> bool:
        """Flagged groups were no outliers if another model fits well with them all."""
        if not len(self.checks.outliers):
            return False
        best = min(self._models.values(), key=self._aic_of_all)
        return best.model == self.model or best.likelihood is None or not fits_adequately(best.likelihood)

    @lazy
    def _aics(self) -> dict[Variant, float]:
        """An outlier sways AIC, so the models are compared without the flagged groups."""
        aics = {variant: self._aic_of_all(candidate) for variant, candidate in self._models.items()}
        if not self.has_outliers:
            return aics
        without = {
            variant: self._aic_without_outliers(candidate.likelihood)
            if candidate.likelihood and aics[variant] < np.inf
            else np.inf
            for variant, candidate in self._models.items()
        }
        return without if min(without.values()) < np.inf else aics

    def _aic_without_outliers(self, fit: Fit) -> float:
        design, ours = fit.design, self.candidates.design
        counts = design.counts * ~np.isin(design.data.lines, ours.data.lines[self.checks.outliers])[:, None]
        refitted = fit_batch(Objective.of(design, 0.0, counts))
        theta = refitted.theta if refitted.found[0] else fit.estimates.theta
        deviance = -2 * float((counts * design.chances(theta).tails.log).sum())
        return deviance / ours.scatter.dispersion + 2 * design.size

    def _by_aic(self, set_aside: frozenset[str]) -> list[Rival]:
        def least(aics: dict[Variant, float]) -> float:
            return min((aic for variant, aic in aics.items() if not variant.is_among(set_aside)), default=np.inf)

        aics = self._aics
        if least(aics) == np.inf:
            aics = {variant: np.inf if each.aic is None else each.aic for variant, each in self._models.items()}
        rivals = []
        for variant, candidate in self._models.items():
            behind = aics[variant] - least(aics) if aics[variant] < np.inf else np.inf
            if candidate.likelihood is None:
                reason = str(explain_no_minimum(candidate.design, 0.0)) if candidate.design else candidate.reason
                rivals.append(Rival(variant, candidate.model, None, WhyCounted.NO_FIT, reason=reason))
                continue
            if variant.is_among(set_aside):
                why = WhyCounted.SET_ASIDE
            elif variant == AS_CHOSEN:
                why = WhyCounted.ALWAYS
            elif behind > CLOSE_AIC:
                why = WhyCounted.BEHIND
            elif variant.relation or variant.constant_shape is not None:
                is_better = aics[variant] < aics[Variant(with_duds=variant.with_duds)] - _TIED_AIC
                why = WhyCounted.BETTER if is_better else WhyCounted.NO_BETTER
            else:
                why = WhyCounted.CLOSE
            rivals.append(Rival(variant, candidate.model, candidate.likelihood, why, behind))
        return rivals

    def _by_checks(self, models: list[Rival], set_aside: frozenset[str]) -> Iterator[Rival]:
        if self.has_outliers and (robust := self.checks.robust):
            yield Rival(AS_CHOSEN, robust.model, robust, WhyCounted.CHECK_FIRED, role=Role.WHOLE_GROUPS)
        counted = [rival for rival in models if rival.why.counts and rival.fit]
        best = min(counted, key=lambda rival: np.inf if rival.behind is None else rival.behind, default=None)
        if best and best.fit and (pvalue := _scatter_pvalue(best.fit)) < _SCATTERED_PVALUE:
            # The best model is often the hopeful one, so the user's own is widened too while it is in the running.
            own = [each for each in counted if each.is_likelihood and (each.behind or 0) <= CLOSE_AIC]
            for rival in dict.fromkeys([*own, best]):
                variant = replace(rival.variant, scattered=True)
                wider = self.candidates.of(replace(rival.model, extra_variation=True))
                why = WhyCounted.CHECK_FIRED if wider.likelihood else WhyCounted.NO_FIT
                yield Rival(variant, wider.model, wider.likelihood, why, pvalue=pvalue, reason=wider.reason)
        duds_win = any(rival.variant.with_duds and rival.variant != CHOSEN_WITH_DUDS for rival in models)
        bases = [AS_CHOSEN, *([CHOSEN_WITH_DUDS] if duds_win and not CHOSEN_WITH_DUDS.is_among(set_aside) else [])]
        for check in self.pooled:
            if check.design and check.test and check.test.pvalue < _FACTOR_PVALUE:
                for base in bases:
                    variant = replace(base, worst_of=check.name)
                    yield _worst_level(variant, check.design.source, self._models[base].model, check.test.pvalue)


def _worst_level(variant: Variant, source: OneShotData, model: Model, pvalue: float) -> Rival:
    try:
        fit = fit_or_refuse(prepare(source, model).guarding_against(BY_DEVICE), 0.0)
    except NoEstimateError as refusal:
        return Rival(variant, model, None, WhyCounted.NO_FIT, None, pvalue, str(refusal))
    return Rival(variant, model, fit, WhyCounted.CHECK_FIRED, None, pvalue)


def _scatter_pvalue(fit: Fit) -> float:
    """Pearson's, or 1 where extra variation is in the model already or could not be estimated."""
    design = fit.design
    if design.model.extra_variation or len(design.data) <= design.size or design.data.devices.max() == 1:
        return 1.0
    if dispersions(design, design.counts, fit.estimates.theta)[0] == 1:
        return 1.0
    pvalue = goodness_of_fit(fit).pearson_pvalue
    return 1.0 if pvalue is None else pvalue
