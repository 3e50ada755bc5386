"""From data and settings to results. The pages, the command line and the API all come in here."""

from dataclasses import replace
from typing import Any

from oneshot_core.analysis.results import Analysis, knows_use
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study, open_study
from oneshot_core.basics import InputError, NoEstimateError
from oneshot_core.claims.claim import WEIGHED
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.quantities import BLife, Quantity, Reliability
from oneshot_core.table.data import OneShotData

SAME_UNITS_QUESTION = (
    "Was each row a new set of devices, or were the same units inspected again? These counts fit both, and counting "
    "a unit twice would make the claim too high."
)


def analyse(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Analysis:
    """Raises `NoEstimateError` if the chosen model has neither an estimate nor a bound."""
    study = open_study(data, settings)
    if recommended_beta and study.is_estimable:
        settings = replace(settings, beta=study.path.recommended)
    return results_of(study, study.own_bounds(settings.beta), settings, weighed_rule(data, settings))


def answers_for(data: OneShotData, settings: Settings, recommended_beta: bool = False) -> Analysis:
    """The same, but a weighed claim needs no estimate."""
    try:
        return analyse(data, settings, recommended_beta)
    except NoEstimateError as refusal:
        return despite(refusal, data, settings, weighed_rule(data, settings))


def despite(refusal: NoEstimateError, data: OneShotData, settings: Settings, weighed: WeighedRule | None) -> Analysis:
    """The weighed claim of a table that has no estimate. Raises the refusal if there is no claim either."""
    if weighed is None or weighed.basis is None:
        raise refusal
    study = Study(data, weighed.design, is_estimable=False)
    return replace(results_of(study, OwnBounds(study.design, None), settings, weighed), refusal=refusal)


def weighed_rule(data: OneShotData, settings: Settings) -> WeighedRule | None:
    if settings.claim_rule != WEIGHED:
        return None
    return WeighedRule(settings.counted(data), settings.model, frozenset(dict(settings.set_aside)))


def ask_of(own: OwnBounds, **question: Any) -> Analysis:
    """An existing fit, with the settings that it does not hold itself."""
    design = own.design
    settings = Settings(own.fit.beta if own.fit else own.beta, design.model, **question)
    study = Study(design.source, design, is_estimable=own.fit is not None)
    return results_of(study, own, settings, weighed_rule(design.source, settings))


def results_of(study: Study, own: OwnBounds, settings: Settings, weighed: WeighedRule | None) -> Analysis:
    """Each factor whose level is not named takes the one with the lowest claim, or else the lowest bound."""
    design = weighed.design if weighed and weighed.source.factors else own.design
    if not (design.factors and knows_use(design, settings.use)):
        return Analysis(study, own, settings, (), weighed)
    if weighed:
        use = weighed.claim_on(_headline(settings), settings.claim_request).found.quantity.use
        worst = tuple(term.name for term in design.factors if term.level_called(settings.use.get(term.name)) is None)
    else:
        use, worst = own.at_worst_levels(_headline(settings), settings.confidence, settings.one_sided)
    levels = {term.name: use[term.name] for term in design.factors}
    return Analysis(study, own, replace(settings, use={**settings.use, **levels}), worst, weighed)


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
