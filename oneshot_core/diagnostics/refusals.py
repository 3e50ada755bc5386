"""Why a table allows no estimate, and what would help."""

import numpy as np

from oneshot_core.basics import InputError, NoEstimateError, OneShotError, listing, quote, quoted, sentence_case, varies
from oneshot_core.diagnostics.confounding import (
    Confounding,
    confounded_factor,
    count_conditions,
    duds_alone_suffice,
    equivalent_log_times,
    free_stresses,
    is_separated,
    stresses_tied_to_time,
    tied_stresses,
    times_decide_shape,
    trend_with_time,
)
from oneshot_core.diagnostics.remedies import (
    BETA_ZERO,
    CONSTANT_SHAPE,
    EXPONENTIAL,
    NO_EXTRA_VARIATION,
    Remedy,
    give_known_values,
    leave_out,
    pool,
)
from oneshot_core.estimation.fitting import Fit, try_fit
from oneshot_core.inference.extra_variation import with_scatter
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.table.data import OneShotData

# The least share of its variation that each column must keep beside the others.
_EXACTLY_TIED, _NEARLY_TIED = 1e-7, 0.02

_TOO_FEW_WINDOWS = (
    "Only the narrow windows in which something failed are listed. A robust fit has to merge them, and so few "
    "failures leave it fewer groups than the model has parameters."
)

# The causes for which a binomial bound at each tested condition is still worth having.
WITHOUT_WEAR_OUT = {"no_failures", "no_wear_out"}
# The causes that known values can get round, and whether it takes the shape, the acceleration, or both.
_KNOWN_VALUES_HELP = {
    "no_failures": (True, True),
    "one_time": (True, False),
    "one_level": (False, True),
    "too_few_groups": (True, True),
    "time_with_stress": (True, True),
    "separation": (True, True),
    "edge": (True, True),
}


def prepare(data: OneShotData, model: Model) -> Design:
    """The design for a table and a model. Refuses one that no solver could fit, at any β."""
    return require_estimable(build_design(data, model))


def require_estimable(design: Design) -> Design:
    if not design.size:
        raise InputError("Every parameter is given as known, so nothing is left to learn from the data. Clear one.")
    has_levels = all(varies(design.aged.stress(stress.name)) for stress in free_stresses(design))
    if has_levels and design.aged.failures.any() and (confounding := confounded_factor(design)):
        raise _factor_refusal(design, confounding)
    if cause := _structural_cause(design):
        raise _refusal(design, *cause, _tried(design, 0.0, cause[0], try_exponential=True))
    if scattered := with_scatter(design.with_merged_windows()):
        return scattered
    raise NoEstimateError(
        "Extra variation is measured by how groups of several devices scatter about the likelihood fit. That takes "
        "such a fit, and more groups than parameters. Add groups, fit a simpler model, or do without it.",
        "no_scatter",
        offers=(NO_EXTRA_VARIATION, *([CONSTANT_SHAPE] if design.shape_varies else [])),
    )


def estimable_design(data: OneShotData, model: Model) -> Design | None:
    """The design if it can be fitted in principle, with no work spent on explaining why not."""
    try:
        design = build_design(data, model)
    except OneShotError:
        return None
    is_estimable = design.size and not (_structural_cause(design) or confounded_factor(design))
    return with_scatter(design.with_merged_windows()) if is_estimable else None


def fit_or_refuse(design: Design, beta: float) -> Fit:
    if fit := try_fit(design, beta):
        return fit
    raise explain_no_minimum(design, beta)


def explain_no_minimum(design: Design, beta: float) -> NoEstimateError:
    """Name the cause when the search found no regular minimum."""
    code, text = _numerical_cause(design.as_given, beta)
    if design.merging and beta > 0 and count_conditions(design) < design.size:
        code, text = "too_few_groups", _TOO_FEW_WINDOWS
    return _refusal(design, code, text, _tried(design, beta, code, try_exponential=False))


def _factor_refusal(design: Design, confounding: Confounding) -> NoEstimateError:
    factor, cause, column = confounding
    name = quote(factor.name)
    reasons = {
        "each_once": f"Each level of {name} has one group, so its shifts would absorb everything.",
        "too_many_levels": f"{name} has {len(factor.levels)} levels, more than these groups can carry.",
        "follows": f"{name} changes only with {quote(column)}, so their effects cannot be told apart.",
    }
    may_scatter = len(design.aged) > design.size - len(factor.levels) + 1 and design.data.devices.max() > 1
    advice = "Pool it, and allow for extra variation between groups" if may_scatter else "Pool it"
    text = f"{reasons[cause]} {advice}; or test each level at several conditions that they share."
    return NoEstimateError(text, f"factor_{cause}", offers=(pool(factor.name, bool(may_scatter)),))


def _structural_cause(design: Design) -> tuple[str, str] | None:
    data = design.aged
    if not data.failures.any() and design.data.failures.any() and design.model.estimates_duds:
        return _no_wear_out(design)
    if not data.failures.any():
        return "no_failures", (
            f"No {'aged ' if design.source.failures.any() else ''}device failed, so the data cannot say when failures "
            "begin or how stress affects life. Test for longer or at a higher stress."
        )
    if (data.failures == data.devices).all():
        return "all_failed", (
            "Every device failed, so the data show only that life is shorter than the inspection times. "
            "Inspect earlier or at a lower stress, and check that failures and passes are not swapped."
        )
    if unseen := [stress.name for stress in free_stresses(design) if not varies(data.stress(stress.name))]:
        return "one_level", (
            f"Every group was tested at the same {quoted(unseen)}, so the data cannot show what it does to life. "
            "Test at a second level."
        )
    conditions = count_conditions(design)
    if conditions > 2 and (tied := tied_stresses(design, _EXACTLY_TIED)):
        return "stresses_together", _together(tied)
    if times_decide_shape(design) and not varies(data.time) and np.ptp(equivalent_log_times(design)) < 1e-12:
        return "one_time", (
            f"Every group has the same inspection time ({data.time[0]:g}), so the data cannot show how "
            "failures accumulate with age. Add groups at another inspection time."
        )
    if conditions < design.size:
        return "too_few_groups", (
            f"The model has {design.size} parameters, but the groups cover only {conditions} different "
            "combinations of time and stress. Add groups, or fit fewer stresses."
        )
    if times_decide_shape(design) and design.terms and (names := stresses_tied_to_time(design, _EXACTLY_TIED)):
        return "time_with_stress", (
            f"The inspection time changes in step with {quoted(names)}, so the effects of age and "
            "stress cannot be told apart. Inspect at least one stress level at a second time."
        )
    return None


def _no_wear_out(design: Design) -> tuple[str, str]:
    failures, devices = design.data.failures.sum(), design.data.device_count()
    return "no_wear_out", (
        f"Duds alone can explain the failures ({failures:,.0f} of {devices:,.0f} devices), so the data cannot say when "
        "wear-out begins. Quote an exact bound at a tested age, or test older devices."
    )


def _numerical_cause(design: Design, beta: float) -> tuple[str, str]:
    if design.model.has_duds and duds_alone_suffice(design):
        return _no_wear_out(design)
    if is_separated(design, with_time=bool(design.shape.size)):
        return "separation", (
            "Failures and survivals are perfectly separated by a boundary in age or stress. No device failed before "
            "it, none survived beyond it, and any group with both lies on it, so the fit improves without end as it "
            "grows steeper. Add groups in which some devices fail and some survive."
        )
    if times_decide_shape(design) and trend_with_time(design) <= 1e-9:
        return "falling", (
            "The share of failures falls with time, or does not rise, which no lifetime distribution allows. "
            "Check that the failure column does not hold passes and that the time column is right."
        )
    if tied := tied_stresses(design, _NEARLY_TIED):
        return "stresses_together", _together(tied)
    if design.shape_varies:
        return "edge", (
            f"At β = {beta:g} the fit keeps improving as σ at some stress shrinks to nothing "
            "or grows without limit: the data cannot pin down a shape that changes with stress. It needs "
            "stress levels at which the share of failures rises with time, short of all or none."
        )
    return "edge", (
        f"At β = {beta:g} the fit keeps improving as it turns into a step or a flat line, so it has no "
        "minimum. More groups in which some devices fail and some survive would help."
    )


def _together(names: list[str]) -> str:
    return (
        f"The stresses {quoted(names)} move together, so their effects cannot be told apart. Leave one out, "
        "or add groups in which one changes and the others do not."
    )


def _tried(design: Design, beta: float, code: str, try_exponential: bool) -> list[Remedy]:
    """The remedies that do give an estimate, or the stresses of which one must go."""
    if code == "stresses_together":
        return [leave_out(name) for name in tied_stresses(design, _NEARLY_TIED)]
    if code in {"no_failures", "all_failed"}:
        return []
    applies = {
        CONSTANT_SHAPE: design.shape_varies,
        BETA_ZERO: beta > 0,
        EXPONENTIAL: try_exponential and design.shape.size > 0,
    }
    return [remedy for remedy in applies if applies[remedy] and _gives_estimate(remedy, design, beta)]


def _gives_estimate(remedy: Remedy, design: Design, beta: float) -> bool:
    changed = estimable_design(design.source, remedy.applied_to(design.model))
    return changed is not None and try_fit(changed, remedy.changes.get("beta", beta)) is not None


def _refusal(design: Design, code: str, text: str, tried: list[Remedy]) -> NoEstimateError:
    sentences = [text, *(f"{sentence_case(remedy.subject)} gives an estimate." for remedy in tried if not remedy.role)]
    further: tuple[Remedy, ...] = ()
    if code in _KNOWN_VALUES_HELP:
        shape, acceleration = _KNOWN_VALUES_HELP[code]
        further = give_known_values(design, shape, None if acceleration else ())
    if code == "no_failures":
        if design.shape.size and not design.shape.has_free_baseline:
            further = (*further, CONSTANT_SHAPE)
        if further:
            needed = listing(remedy.subject for remedy in further)
            sentences.append(f"A bound beyond what was tested takes {needed}.")
    elif further:
        sentences.append(f"{sentence_case(further[0].subject)} from other work may give an answer.")
    return NoEstimateError(" ".join(sentences), code, tuple(remedy.code for remedy in tried), (*tried, *further))
