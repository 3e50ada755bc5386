"""From data and settings to results. The pages, the command line and the API all come in here."""

from dataclasses import replace
from typing import Any

from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study, open_study
from oneshot_core.data import OneShotData
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.success_run import SuccessRun

Results = Analysis | Demonstration


def analyse(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Results:
    """Raises `NoEstimateError` if the data give neither an estimate nor an exact bound."""
    study = open_study(data, settings.model, settings.excluded)
    if isinstance(study, SuccessRun):
        return Demonstration(data, study, settings)
    if recommended_beta:
        settings = replace(settings, beta=study.path.recommended)
    return Analysis(study, study.fit(settings.beta), settings)


def ask_of(fit: Fit | SuccessRun, **question: Any) -> Results:
    """An existing fit, with the settings that it does not hold itself."""
    source = fit.design.source
    if isinstance(fit, SuccessRun):
        return Demonstration(source, fit, Settings(model=fit.model, **question))
    return Analysis(Study(source, fit.design), fit, Settings(fit.beta, fit.model, **question))
