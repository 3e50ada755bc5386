"""From data and settings to results. The pages, the command line and the API all come in here."""

from dataclasses import replace
from typing import Any

from oneshot_core.analysis.results import Analysis, knows_use
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study, open_study
from oneshot_core.basics import NoEstimateError
from oneshot_core.claims.claim import claim_on
from oneshot_core.claims.claimant import Claimant
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.quantities import BLife, Quantity, Reliability
from oneshot_core.table.data import OneShotData


def analyse(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Analysis:
    """Raises `NoEstimateError` if the chosen model has neither an estimate nor a bound."""
    study = open_study(data, settings)
    if recommended_beta and study.is_estimable:
        settings = replace(settings, beta=study.path.recommended)
    return results_of(study, study.own_bounds(settings.beta), settings, claimant_for(data, settings))


def answers_for(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Analysis:
    """The same, but a claim needs no estimate."""
    try:
        return analyse(data, settings, recommended_beta)
    except NoEstimateError as refusal:
        return despite(refusal, data, settings, claimant_for(data, settings))


def despite(refusal: NoEstimateError, data: OneShotData, settings: Settings, claimant: Claimant) -> Analysis:
    """The claim of a table that has no estimate."""
    study = Study(data, claimant.design, is_estimable=False)
    return replace(results_of(study, OwnBounds(study.design, None), settings, claimant), refusal=refusal)


def claimant_for(data: OneShotData, settings: Settings) -> Claimant:
    return Claimant(settings.counted(data), settings.model, frozenset(dict(settings.set_aside)))


def ask_of(own: OwnBounds, **question: Any) -> Analysis:
    """An existing fit, with the settings that it does not hold itself."""
    design = own.design
    settings = Settings(own.fit.beta if own.fit else own.beta, design.model, **question)
    study = Study(design.source, design, is_estimable=own.fit is not None)
    return results_of(study, own, settings, claimant_for(design.source, settings))


def results_of(study: Study, own: OwnBounds, settings: Settings, claimant: Claimant) -> Analysis:
    """Each factor whose level is not named takes the one with the lowest claim."""
    design = claimant.design if claimant.source.factors else own.design
    if not (design.factors and knows_use(design, settings.use)):
        return Analysis(study, own, settings, claimant)
    use = claim_on(claimant, _headline(settings), settings.confidence).found.quantity.use
    worst = tuple(term.name for term in design.factors if term.level_called(settings.use.get(term.name)) is None)
    levels = {term.name: use[term.name] for term in design.factors}
    return Analysis(study, own, replace(settings, use={**settings.use, **levels}), claimant, worst)


def _headline(settings: Settings) -> Quantity:
    return BLife(settings.percent, settings.use) if settings.time is None else Reliability(settings.time, settings.use)
