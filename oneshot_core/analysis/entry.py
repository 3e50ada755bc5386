"""From data and settings to results. The pages, the command line and the API all come in here."""

from dataclasses import replace
from typing import Any

from oneshot_core.analysis.answers import knows_use
from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study, open_study
from oneshot_core.data import OneShotData
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.bounds_only import BoundsOnly
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.quantities import BLife, Reliability
from oneshot_core.inference.success_run import SuccessRun

Results = Analysis | Demonstration


def analyse(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Results:
    """Raises `NoEstimateError` if the data give neither an estimate nor an exact bound."""
    study = open_study(data, settings.model, settings.excluded)
    if isinstance(study, SuccessRun):
        return results_of(data, study, study, settings)
    if recommended_beta:
        settings = replace(settings, beta=study.path.recommended)
    return results_of(data, study, study.fit(settings.beta), settings)


def ask_of(fit: Fit | SuccessRun, **question: Any) -> Results:
    """An existing fit, with the settings that it does not hold itself."""
    source = fit.design.source
    if isinstance(fit, SuccessRun):
        return results_of(source, fit, fit, Settings(model=fit.model, **question))
    return results_of(source, Study(source, fit.design), fit, Settings(fit.beta, fit.model, **question))


def results_of(data: OneShotData, study: Study | SuccessRun, fit: Fit | SuccessRun, settings: Settings) -> Results:
    """Settle the level of each factor, and give the kind of results that the data allow there."""
    levels, worst, design = Levels(fit), tuple[str, ...](), fit.design
    if design.factors and knows_use(design, settings.use):
        lead = (
            BLife(settings.percent, settings.use) if settings.time is None else Reliability(settings.time, settings.use)
        )
        use, worst = levels.settled(lead, settings.level, settings.one_sided)
        settings = replace(settings, use=use)
    basis = levels.basis(settings.use) if knows_use(design, settings.use) else fit
    if not isinstance(study, Study) or not isinstance(fit, Fit):
        assert isinstance(basis, BoundsOnly)
        return Demonstration(data, basis, settings, levels, worst)
    if isinstance(basis, Fit):
        return Analysis(study, fit, settings, levels, worst)
    fitted = {term.name: term.levels[0] for term in design.factors if settings.use[term.name] in term.unfitted}
    others = Analysis(study, fit, replace(settings, use={**settings.use, **fitted}), levels)
    return Demonstration(data, basis, settings, levels, worst, others)
