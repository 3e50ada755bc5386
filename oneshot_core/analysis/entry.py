"""From data and settings to results. The pages, the command line and the API all come in here."""

from dataclasses import replace
from typing import Any

from oneshot_core.analysis.answers import knows_use
from oneshot_core.analysis.claim_alone import ClaimAlone
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import DEFAULT_BETA, Settings
from oneshot_core.analysis.study import Study, open_study
from oneshot_core.basics.errors import InputError, NoEstimateError
from oneshot_core.claims.claim import WEIGHED
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.bounds_only import BoundsOnly
from oneshot_core.inference.levels import Levels
from oneshot_core.inference.quantities import BLife, Quantity, Reliability
from oneshot_core.inference.success_run import SuccessRun
from oneshot_core.table.data import OneShotData

Results = Analysis | Demonstration
SAME_UNITS_QUESTION = (
    "Was each row a new set of devices, or were the same units inspected again? These counts fit both, and counting "
    "a unit twice would make the claim too high."
)


def analyse(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Results:
    """Raises `NoEstimateError` if the data give neither an estimate nor an exact bound."""
    study, weighed = open_study(data, settings.model, settings.excluded), weighed_rule(data, settings)
    if isinstance(study, SuccessRun):
        return results_of(data, study, study, settings, weighed)
    if recommended_beta:
        settings = replace(settings, beta=study.path.recommended)
    return results_of(data, study, study.fit(settings.beta), settings, weighed)


def answers_for(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Results | ClaimAlone:
    """The same, but a weighed claim needs no estimate."""
    try:
        return analyse(data, settings, recommended_beta)
    except NoEstimateError as refusal:
        return despite(refusal, data, settings, weighed_rule(data, settings))


def despite(refusal: NoEstimateError, data: OneShotData, settings: Settings, weighed: WeighedRule | None) -> ClaimAlone:
    """The weighed claim of a table that has no estimate. Raises the refusal if there is no claim either."""
    if weighed is None or weighed.basis is None:
        raise refusal
    settings, worst = _at_the_worst_claim(weighed, settings)
    return ClaimAlone(data, refusal, settings, worst, weighed)


def weighed_rule(data: OneShotData, settings: Settings) -> WeighedRule | None:
    if settings.claim_rule != WEIGHED:
        return None
    return WeighedRule(without_lines(data, settings.excluded), settings.model, frozenset(dict(settings.set_aside)))


def ask_of(fit: Fit | SuccessRun, **question: Any) -> Results:
    """An existing fit, with the settings that it does not hold itself."""
    source = fit.design.source
    settings = Settings(fit.beta if isinstance(fit, Fit) else DEFAULT_BETA, fit.model, **question)
    study = Study(source, fit.design) if isinstance(fit, Fit) else fit
    return results_of(source, study, fit, settings, weighed_rule(source, settings))


def results_of(
    data: OneShotData,
    study: Study | SuccessRun,
    fit: Fit | SuccessRun,
    settings: Settings,
    weighed: WeighedRule | None = None,
) -> Results:
    """Settle the level of each factor, and give the kind of results that the data allow there."""
    levels, worst, design = Levels(fit), tuple[str, ...](), fit.design
    if weighed:
        settings, worst = _at_the_worst_claim(weighed, settings)
    elif design.factors and knows_use(design, settings.use):
        use, worst = levels.settled(_headline(settings), settings.confidence, settings.one_sided)
        settings = replace(settings, use=use)
    basis = levels.basis(settings.use) if knows_use(design, settings.use) else fit
    if not isinstance(study, Study) or not isinstance(fit, Fit):
        assert isinstance(basis, BoundsOnly)
        return Demonstration(data, basis, settings, levels, worst, weighed)
    if isinstance(basis, Fit):
        return Analysis(study, fit, settings, levels, worst, weighed)
    fitted = {term.name: term.levels[0] for term in design.factors if settings.use[term.name] in term.unfitted}
    others = Analysis(study, fit, replace(settings, use={**settings.use, **fitted}), levels, (), weighed)
    return Demonstration(data, basis, settings, levels, worst, weighed, others)


def require_counts_said(data: OneShotData) -> None:
    """No statistic can tell running totals from separate devices, so a claim has to ask."""
    if could_be_same_units(data):
        raise InputError(
            f"{SAME_UNITS_QUESTION} Say which.\n"
            "  Different devices in every row (--counts separate)\n"
            "  The same units, with their failures so far (--counts cumulative)\n"
            "  The same units, with the new failures at each inspection (--counts new)\n"
            'In Python, read the file with the same word, as in ReadOptions(counts="separate").'
        )


def _headline(settings: Settings) -> Quantity:
    return BLife(settings.percent, settings.use) if settings.time is None else Reliability(settings.time, settings.use)


def _at_the_worst_claim(weighed: WeighedRule, settings: Settings) -> tuple[Settings, tuple[str, ...]]:
    """The settings with a level for each factor, and the factors for which that is the level with the lowest claim."""
    if not weighed.source.factors or not knows_use(weighed.design, settings.use):
        return settings, ()
    factors, found = weighed.design.factors, weighed.claim_on(_headline(settings), settings.claim_request).found
    worst = tuple(term.name for term in factors if term.level_called(settings.use.get(term.name)) is None)
    levels = {term.name: found.quantity.use[term.name] for term in factors}
    return replace(settings, use={**settings.use, **levels}), worst
