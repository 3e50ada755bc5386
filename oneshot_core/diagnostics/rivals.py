"""The other readings of a table, and which of them the data cannot rule out. None depends on the user's β."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from oneshot_core.data import OneShotData
from oneshot_core.diagnostics.checks import Checks, fits_adequately
from oneshot_core.diagnostics.comparison import CLOSE_AIC, Candidate, Candidates, under
from oneshot_core.diagnostics.goodness import goodness_of_fit
from oneshot_core.diagnostics.lots import PooledCheck
from oneshot_core.diagnostics.refusals import explain_no_minimum, fit_or_refuse, prepare
from oneshot_core.errors import NoEstimateError
from oneshot_core.estimation.fitting import Fit, fit_batch
from oneshot_core.estimation.objective import Objective
from oneshot_core.inference.extra_variation import dispersions
from oneshot_core.lazy import lazy
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.specification import BY_DEVICE, ESTIMATE, Model

LIKELIHOOD, WHOLE_GROUPS_FIT, SCATTERED = "likelihood", "whole-groups", "extra-variation"
# With the few degrees of freedom of most tests, a stricter test of scatter misses too many unequal lots.
_SCATTERED_PVALUE, _FACTOR_PVALUE = 0.2, 0.05
# With two levels of a stress every relation fits alike.
_TIED_AIC = 1e-6


class Standing(StrEnum):
    """Why a reading counts, or does not."""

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
        return self in {Standing.ALWAYS, Standing.CLOSE, Standing.BETTER, Standing.CHECK_FIRED}


@dataclass(frozen=True, eq=False)
class Rival:
    """`behind` is how far its AIC is above the best, and `pvalue` that of its check. `factor` is a pooled column
    whose worst level it takes. `reason` says why there is no fit.
    """

    name: str
    model: Model
    fit: Fit | None
    standing: Standing
    behind: float | None = None
    pvalue: float | None = None
    factor: str | None = None
    reason: str = ""

    @property
    def kind(self) -> str:
        """Its name, without the column or model that follows a colon."""
        return self.name.partition(":")[0]


class Rivals:
    def __init__(self, candidates: Candidates, checks: Checks, pooled: list[PooledCheck]) -> None:
        self.candidates, self.checks, self.pooled = candidates, checks, pooled
        self.model = candidates.design.model
        self._judged: dict[frozenset[str], list[Rival]] = {}

    def judged(self, set_aside: Collection[str]) -> list[Rival]:
        """A reading that is set aside rules no other out."""
        key = frozenset(set_aside)
        if key not in self._judged:
            models = self._by_aic(key)
            found = [*models, *self._by_checks(models, key)]
            self._judged[key] = [
                replace(rival, standing=Standing.SET_ASIDE) if rival.name in key else rival for rival in found
            ]
        return self._judged[key]

    @lazy
    def _models(self) -> dict[str, tuple[Candidate, bool]]:
        """By name, each with whether it changes an engineering assumption."""
        model, found = self.model, {LIKELIHOOD: (self.candidates.of(self.model), False)}
        bases = {"": model}
        if model.duds is None:
            with_duds = self._fitted(replace(model, duds=ESTIMATE))
            found["duds"] = (with_duds, False)
            # Where duds are the better story, the other assumptions have to be tried with them too.
            if self._aic_of_all(with_duds) < self._aic_of_all(found[LIKELIHOOD][0]):
                bases["+duds"] = with_duds.model
        for suffix, base in bases.items():
            for name in DISTRIBUTIONS:
                if name != model.distribution and not (suffix and name == "exponential"):
                    found[name + suffix] = (self._fitted(under(base, name, base.constant_shape)), False)
        suffix, base = list(bases.items())[-1]
        if self.candidates.shape_may_vary and DISTRIBUTIONS[model.distribution].has_shape:
            name = "varying-shape" if base.constant_shape else "constant-shape"
            found[name + suffix] = (self.candidates.of(replace(base, constant_shape=not base.constant_shape)), True)
        for stress, relation, other in self.candidates.other_relations(base):
            found[f"{relation}:{stress.name}{suffix}"] = (self._fitted(other), True)
        return found

    def _fitted(self, model: Model) -> Candidate:
        """A varying shape often has no estimate where a constant one has, and the rival must not be lost for that."""
        candidate = self.candidates.of(model)
        if candidate.likelihood or model.constant_shape or not self.candidates.shape_may_vary:
            return candidate
        simpler = self.candidates.of(replace(model, constant_shape=True))
        return simpler if simpler.likelihood else candidate

    def _aic_of_all(self, candidate: Candidate) -> float:
        """Failures at time zero are impossible without duds, unless the user has ruled those out."""
        source = self.candidates.design.source
        is_impossible = candidate.model.duds is None and source.failures[source.time == 0].any()
        return np.inf if candidate.aic is None or is_impossible else candidate.aic

    @lazy
    def has_outliers(self) -> bool:
        """Flagged groups were no outliers if another model fits well with them all."""
        if not len(self.checks.outliers):
            return False
        best = min((candidate for candidate, _ in self._models.values()), key=self._aic_of_all)
        return best.model == self.model or best.likelihood is None or not fits_adequately(best.likelihood)

    @lazy
    def _aics(self) -> dict[str, float]:
        """An outlier sways AIC, so the models are compared without the flagged groups."""
        aics = {name: self._aic_of_all(candidate) for name, (candidate, _) in self._models.items()}
        if not self.has_outliers:
            return aics
        without = {
            name: self._aic_without_outliers(candidate.likelihood)
            if candidate.likelihood and aics[name] < np.inf
            else np.inf
            for name, (candidate, _) in self._models.items()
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
        aics = self._aics
        if "duds" in set_aside:
            set_aside |= {name for name in aics if name.endswith("+duds")}
        best = min((aic for name, aic in aics.items() if name not in set_aside), default=np.inf)
        if best == np.inf:
            aics = {name: np.inf if each.aic is None else each.aic for name, (each, _) in self._models.items()}
            best = min((aic for name, aic in aics.items() if name not in set_aside), default=np.inf)
        rivals = []
        for name, (candidate, is_assumption) in self._models.items():
            behind = aics[name] - best if aics[name] < np.inf else np.inf
            if candidate.likelihood is None:
                reason = str(explain_no_minimum(candidate.design, 0.0)) if candidate.design else candidate.reason
                rivals.append(Rival(name, candidate.model, None, Standing.NO_FIT, reason=reason))
                continue
            to_beat = aics["duds" if name.endswith("+duds") else LIKELIHOOD]
            if name in set_aside:
                standing = Standing.SET_ASIDE
            elif name == LIKELIHOOD:
                standing = Standing.ALWAYS
            elif behind > CLOSE_AIC:
                standing = Standing.BEHIND
            elif is_assumption:
                standing = Standing.BETTER if aics[name] < to_beat - _TIED_AIC else Standing.NO_BETTER
            else:
                standing = Standing.CLOSE
            rivals.append(Rival(name, candidate.model, candidate.likelihood, standing, behind))
        return rivals

    def _by_checks(self, models: list[Rival], set_aside: frozenset[str]) -> Iterator[Rival]:
        if self.has_outliers and (robust := self.checks.robust):
            yield Rival(WHOLE_GROUPS_FIT, robust.model, robust, Standing.CHECK_FIRED)
        counted = [rival for rival in models if rival.standing.counts and rival.fit]
        best = min(counted, key=lambda rival: np.inf if rival.behind is None else rival.behind, default=None)
        if best and best.fit and (pvalue := _scatter_pvalue(best.fit)) < _SCATTERED_PVALUE:
            # The best model is often the hopeful one, so the user's own is widened too while it is in the running.
            own = [each for each in counted if each.name == LIKELIHOOD and (each.behind or 0) <= CLOSE_AIC]
            for rival in dict.fromkeys([*own, best]):
                name = SCATTERED if rival.name == LIKELIHOOD else f"{SCATTERED}:{rival.name}"
                wider = self.candidates.of(replace(rival.model, extra_variation=True))
                standing = Standing.CHECK_FIRED if wider.likelihood else Standing.NO_FIT
                yield Rival(name, wider.model, wider.likelihood, standing, pvalue=pvalue, reason=wider.reason)
        has_duds = any(rival.name.endswith("+duds") for rival in models) and "duds" not in set_aside
        for check in self.pooled:
            if check.design and check.test and check.test.pvalue < _FACTOR_PVALUE:
                source, pvalue = check.design.source, check.test.pvalue
                yield _worst_level(f"worst:{check.name}", source, self.model, check.name, pvalue)
                if has_duds:
                    yield _worst_level(
                        f"worst:{check.name}+duds", source, self._models["duds"][0].model, check.name, pvalue
                    )


def _worst_level(name: str, source: OneShotData, model: Model, factor: str, pvalue: float) -> Rival:
    try:
        fit = fit_or_refuse(prepare(source, model).guarding_against(BY_DEVICE), 0.0)
    except NoEstimateError as refusal:
        return Rival(name, model, None, Standing.NO_FIT, None, pvalue, factor, str(refusal))
    return Rival(name, model, fit, Standing.CHECK_FIRED, None, pvalue, factor)


def _scatter_pvalue(fit: Fit) -> float:
    """Pearson's, or 1 where extra variation is in the model already or could not be estimated."""
    design = fit.design
    if design.model.extra_variation or len(design.data) <= design.size or design.data.devices.max() == 1:
        return 1.0
    if dispersions(design, design.counts, fit.estimates.theta)[0] == 1:
        return 1.0
    pvalue = goodness_of_fit(fit).pearson_pvalue
    return 1.0 if pvalue is None else pvalue
