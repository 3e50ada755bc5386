"""The public functions. Whatever the dashboard would caution about, they raise as a `FitWarning`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from oneshot_core.analysis.entry import analyse, answers_for, ask_of
from oneshot_core.analysis.plan_request import DEFAULT_PLAN_RUNS, NEW_TEST, PlannedStress, PlanRequest
from oneshot_core.analysis.plans import make_plan
from oneshot_core.analysis.settings import (
    DEFAULT_BETA,
    DEFAULT_CONFIDENCE,
    THRESHOLD_CONFIDENCE,
    THRESHOLD_RELIABILITY,
    Settings,
)
from oneshot_core.analysis.standard import columns_named, standard_model
from oneshot_core.analysis.threshold import analyse_thresholds
from oneshot_core.api.fitted_model import FittedModel
from oneshot_core.basics import FitWarning, InputError, NoEstimateError, require_choice
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.diagnostics.findings import FailedBootstrapFits, Finding
from oneshot_core.diagnostics.lots import worst_level_findings
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.inference.bootstrap import DEFAULT_RUNS
from oneshot_core.inference.intervals import Interval
from oneshot_core.inference.quantities import Parameter, Quantity, Reliability, at_use, use_of
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.inference.wald import (
    ChiSquaredTest,
    Constraint,
    Restriction,
    linear_hypothesis,
    linearised_hypothesis,
)
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import THRESHOLD_DISTRIBUTIONS
from oneshot_core.model.specification import AUTO, Model
from oneshot_core.presentation.answer import with_exact_bounds
from oneshot_core.presentation.cautions import Caution, worded
from oneshot_core.presentation.exports.stated_claim import StatedClaim, stated_claim
from oneshot_core.presentation.exports.stated_plan import StatedPlan, stated_plan
from oneshot_core.presentation.exports.stated_thresholds import StatedThresholds, stated_thresholds
from oneshot_core.table.data import OneShotData


@dataclass(frozen=True)
class RequirementVerdict(RequirementResult):
    """If the requirement is met, `provisos` are the cautions that could overturn that, each with `code` and `text`."""

    provisos: tuple[Caution, ...]


def fit(
    data: OneShotData,
    beta: float | Literal["auto"] = DEFAULT_BETA,
    model: Model | None = None,
    *,
    check: bool = True,
) -> FittedModel:
    """Estimate a lifetime model by minimum density power divergence.

    Parameters
    ----------
    data : OneShotData
    beta : float or "auto"
        From 0, maximum likelihood, to 1. "auto" chooses by the Warwick–Jones criterion.
    model : Model, optional
        By default `standard_model(data)`. ``Model()`` is the paper's.
    check : bool
        Whether to check the fit and warn. The checks take longer than the fit itself.

    Returns
    -------
    FittedModel
        The lowest regular minimum of Σ K_i [(F_i^(1+β) + R_i^(1+β))/(1+β) − (p_i F_i^β + (1−p_i) R_i^β)/β].
        If nothing failed and the model knows all but a0, it has no estimate but gives exact bounds.

    Raises
    ------
    InputError
        If the table leaves open whether its rows are different devices, or which unit a temperature has.
    NoEstimateError
        If there is no such minimum. The message names the cause.

    Warns
    -----
    FitWarning
        About a rival minimum, a poor fit, outliers, rows set aside and the like.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200, 400], [50, 50, 50], [4, 15, 33])
    >>> round(fit(data, beta=0).parameters["a0"], 2)
    5.68
    """
    if isinstance(beta, str) and beta != AUTO:
        raise InputError(f"β is “{beta}”; it must be a number from 0 to 1, or “auto”.")
    recommended = beta == AUTO
    settings = Settings(DEFAULT_BETA if isinstance(beta, str) else beta, model or standard_model(data))
    try:
        analysis = analyse(data, settings, recommended)
    except NoEstimateError as refusal:
        raise with_exact_bounds(refusal, data, settings.confidence) from None
    if check:
        _warn(analysis.fit_findings, analysis.design)
    return FittedModel(analysis.own)


def interval(
    fit: FittedModel,
    quantity: Quantity,
    method: str | None = None,
    confidence_level: float = DEFAULT_CONFIDENCE,
    *,
    one_sided: bool = False,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
) -> Interval:
    """Estimate a quantity with its confidence interval.

    Parameters
    ----------
    fit : FittedModel
    quantity : Reliability, BLife, MeanLife, Hazard or Parameter
        A factor whose level is "worst", or is not given, takes the level with the lowest claim.
    method : {"profile", "calibrated", "asymptotic", "logit", "arsech", "log", "bootstrap"}, optional
        Profile by default (log for the hazard): the values ψ₀ at which 2K·c·(least D with ψ = ψ₀ − D(θ̂))
        stays below the χ²₁ quantile. Logit and arsech are for reliability, log for lives. If nothing failed there is
        only "exact", a one-sided bound whose `estimate` is None.
    confidence_level : float
    one_sided : bool
        Give only a lower bound. The confidence level must then be at least 0.5.
    runs, seed : int
        For the bootstrap, and for the calibrated bound, which judges the profile against simulated tables.

    Returns
    -------
    Interval
        With `estimate`, `low` and `high`. A side that the data do not bound is 0, 1 or infinite.

    Warns
    -----
    FitWarning
        About extrapolation, and about bootstrap fits that failed.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200, 400], [50, 50, 50], [4, 15, 33])
    >>> result = interval(fit(data), Reliability(150), one_sided=True)
    >>> round(result.estimate, 2), round(result.low, 2)
    (0.81, 0.76)
    """
    own, worst = fit.own, tuple[str, ...]()
    if fit.design.factors and not isinstance(quantity, Parameter):
        asked = ask_of(own, **_question(quantity), confidence=max(confidence_level, 0.5))
        quantity, worst = at_use(quantity, asked.settings.use), asked.worst
    result, use = own.interval(quantity, method, confidence_level, one_sided, runs, seed), use_of(quantity)
    mission = Mission(getattr(quantity, "use", None), getattr(quantity, "time", None), confidence_level, one_sided)
    found = [*worst_level_findings(worst, use), *use_findings(own.design, own.fit_at(use), mission, [quantity])]
    if result.failed_runs:
        found.append(FailedBootstrapFits(result.failed_runs, runs))
    _warn(found, fit.design)
    return result


def wald_test(fit: FittedModel, hypothesis: Sequence[Constraint] | Restriction) -> ChiSquaredTest:
    """Test m(θ) = 0 with W = mᵀ (Mᵀ Cov M)⁻¹ m, where Mᵀ is the Jacobian of m.

    Parameters
    ----------
    fit : FittedModel
    hypothesis : sequence of (coefficients, value), or callable
        Linear constraints such as ``[({"a1": 1}, 0), ({"b1": 1}, 0)]``, or a function from the parameters
        by symbol to one or more numbers that are zero under the hypothesis.

    Returns
    -------
    ChiSquaredTest
        With `statistic`, `df` and `pvalue`.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200, 400], [50, 50, 50], [4, 15, 33])
    >>> wald_test(fit(data), [({"b0": 1}, 0)]).df
    1
    """
    if (estimate := fit.own.fit) is None:
        raise InputError("This fit has only bounds, and no estimate to test. Use requirement_test or interval.")
    if callable(hypothesis):
        return linearised_hypothesis(estimate, hypothesis).test(estimate)
    return linear_hypothesis(fit.design, hypothesis).test(estimate)


def requirement_test(
    fit: FittedModel, reliability: Reliability, required: float, confidence_level: float = DEFAULT_CONFIDENCE
) -> RequirementVerdict:
    """Test whether reliability is at least `required`. It agrees with the one-sided profile bound.

    Parameters
    ----------
    fit : FittedModel
    reliability : Reliability
        The mission time and the use condition.
    required : float
    confidence_level : float
        The confidence, such as 0.95, and not the risk α. It must be at least 0.5.

    Returns
    -------
    RequirementVerdict
        With `met`, `estimate`, `lower_bound`, `statistic`, `pvalue` and `provisos`, under the fit's model alone.

    Warns
    -----
    FitWarning
        With each of the result's `provisos`, or else about extrapolation.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200, 400], [50, 50, 50], [4, 15, 33])
    >>> requirement_test(fit(data), Reliability(150), 0.7).met
    True
    """
    question = {"use": reliability.use, "time": reliability.time, "confidence": confidence_level, "required": required}
    results = ask_of(fit.own, one_sided=True, **question)
    verdict = results.verdict
    assert verdict is not None
    about_use = results.use_findings([results.reliability])
    _warn([*worst_level_findings(results.worst, results.settings.use), *(verdict.provisos or about_use)], fit.design)
    return RequirementVerdict(**vars(verdict.test), provisos=tuple(worded(verdict.provisos, fit.design)))


def claim(
    fit: OneShotData | FittedModel,
    quantity: Quantity,
    confidence_level: float = DEFAULT_CONFIDENCE,
    *,
    required: float | None = None,
    set_aside: Mapping[str, str] | None = None,
    model: Model | None = None,
    sources: Mapping[str, str] | None = None,
) -> StatedClaim:
    """The number to sign: a one-sided lower bound that does not hang on the choice of a distribution.

    Parameters
    ----------
    fit : OneShotData or FittedModel
        A table, which gets the standard model, or a fit, whose model the claim is then under.
    quantity : Reliability or BLife
        A factor whose level is not given takes the level with the lowest claim.
    confidence_level : float
    required : float, optional
        A reliability to be met.
    set_aside : mapping of a model's name to a reason, optional
        Models to leave out on engineering grounds, such as ``{"duds": "All were X-rayed"}``.
    model : Model, optional
        For a table, in place of `standard_model`.
    sources : mapping of a known value's name to text, optional
        Where each range comes from. A claim that rests on a range with no source has that as a proviso.

    Returns
    -------
    StatedClaim
        With `lower_bound`, `met`, `service_life` and `assumptions`.

    Raises
    ------
    InputError
        If a table leaves open whether its rows are different devices, or which unit a temperature has.
    NoEstimateError
        If no device was aged, or the use condition is harsher than the one value at which a stress was tested.

    Warns
    -----
    FitWarning
        About contradicted assumptions, and whatever else the claim does not allow for.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200, 400], [50, 40, 45], [4, 12, 30])
    >>> found = claim(data, Reliability(100), required=0.7)
    >>> round(found.lower_bound, 2), found.met, round(found.service_life)
    (0.76, True, 142)
    """
    question: dict[str, Any] = _question(quantity) | {
        "confidence": confidence_level,
        "one_sided": True,
        "required": required,
    }
    question["sources"] = sources or {}
    question["set_aside"] = tuple((set_aside or {}).items())
    if isinstance(fit, OneShotData):
        settings = Settings(model=model or standard_model(fit), **question)
        results = answers_for(fit, settings)
    elif model is not None:
        raise InputError("A fit has its model already. Pass the data with the model, or leave the model out.")
    else:
        results = ask_of(fit.own, **question)
    quantity = at_use(quantity, results.settings.use)
    found = results.claim_on(quantity)
    results.claimant.require_may_set_aside(set_aside or ())
    _warn(
        (each for each in found.beside(results.findings(quantity, alone=True)) if each.serious),
        results.design,
    )
    return stated_claim(results, found)


def threshold(
    data: OneShotData,
    reliability: float = THRESHOLD_RELIABILITY,
    confidence_level: float = THRESHOLD_CONFIDENCE,
    *,
    all_fire: float | None = None,
    no_fire: float | None = None,
    at: float | None = None,
    use: Mapping[str, float | str] | None = None,
    distribution: Literal["normal", "logistic"] = "normal",
    beta: float = 0.0,
    relations: Mapping[str, str] | None = None,
    set_aside: Mapping[str, str] | None = None,
) -> StatedThresholds:
    """The all-fire and no-fire levels of a go or no-go test, such as a Bruceton, Langlie or Neyer series.

    A device fires if the stimulus x exceeds its threshold: P(fire) = G((x − μ)/σ), or the same in log x. The all-fire
    level is the x at which that is `reliability`, and the no-fire level the x at which it is 1 − `reliability`.

    Parameters
    ----------
    data : OneShotData
        From `OneShotData.from_shots`, or from `read_data` with ``ReadOptions(threshold=True)``. It holds the scale.
    reliability, confidence_level : float
        Every bound on a level is one-sided.
    all_fire, no_fire : float, optional
        Required levels. The all-fire claim must be at or below its level, and the no-fire claim at or above its.
    at : float, optional
        A stimulus at which to give the chance of firing.
    use : mapping of a stress or factor to its value, optional
        One that is not named is taken at its worst tested value, for each level in turn.
    distribution : {"normal", "logistic"}
        For the estimates and the model's own bounds. The claim weighs both.
    beta : float
        From 0, maximum likelihood, to 1. It moves the estimates and the model's own bounds, but not the claim.
    relations : mapping of a stress to its relation, optional
        As in `Model`. A stress that is not named is linear.
    set_aside : mapping of a name to a reason, optional
        Such as ``{"logistic": "2,000 earlier shots have normal tails"}``.

    Returns
    -------
    StatedThresholds
        With `median`, `sigma`, `all_fire`, `no_fire`, `met`, `chance`, `shifts` and `dixon_mood`. Each level has an
        `estimate`, the model's own `bound`, which SenTest and gonogo give too, and the `claim`. If fires and other
        shots do not overlap, the estimates are None.

    Raises
    ------
    InputError
        If the data have no stimulus, or a setting is out of range.
    NoEstimateError
        If all or none fired, or every shot was at one level. The message gives an exact bound.

    Warns
    -----
    FitWarning
        About a lack of overlap, stray shots, contradicted assumptions and the like.

    Examples
    --------
    >>> data = OneShotData.from_shots([1.0, 1.2, 1.4, 1.6], fired=[1, 6, 15, 19], tested=[20, 20, 20, 20])
    >>> found = threshold(data, all_fire=2.5)
    >>> round(found.median, 2), round(found.all_fire.claim, 2), found.met
    (1.29, 2.39, True)
    """
    require_choice("distribution", distribution, THRESHOLD_DISTRIBUTIONS)
    asked = {"required": reliability, "confidence": confidence_level, "all_fire": all_fire, "no_fire": no_fire}
    model = {"distribution": THRESHOLD_DISTRIBUTIONS[distribution], "beta": beta, "relations": relations or {}}
    settings = Settings.for_thresholds().changed({**asked, **model, "stimulus": at, "use": use or {}})
    results = analyse_thresholds(data, replace(settings, set_aside=tuple((set_aside or {}).items())))
    results.claimant.require_may_set_aside(set_aside or ())
    stated = stated_thresholds(results)
    for caution in stated.findings:
        if caution.serious:
            warnings.warn(caution.text, FitWarning, stacklevel=2)
    return stated


def plan(
    values: FittedModel | Mapping[str, float],
    reliability: Reliability,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    longest: float | None = None,
    devices: int | None = None,
    *,
    kind: str = NEW_TEST,
    model: Model | None = None,
    anchor: tuple[float, float, Mapping[str, float]] | None = None,
    required: float | None = None,
    confidence_level: float = DEFAULT_CONFIDENCE,
    beta: float | None = None,
    budget: tuple[float, float, float] | None = None,
    runs: int = DEFAULT_PLAN_RUNS,
    seed: int = 0,
    acceptance: tuple[int, int] | None = None,
    set_aside: Mapping[str, str] | None = None,
) -> StatedPlan:
    """Recommend a test plan, and simulate the claim that it is likely to give.

    Parameters
    ----------
    values : FittedModel, or mapping of name to value
        The planning values. Names are those of `Model.known`, such as "energy" and "sigma".
    reliability : Reliability
        What the test is to bound.
    ranges : mapping of stress to (low, high), optional
    longest : float, optional
        The longest test. With a fit, this and the ranges default to those of its data.
    devices : int, optional
        By default enough to show `required` four times in five, or else 100.
    kind : {"new", "follow-up", "demonstration"}
        A follow-up adds devices to the fit's data. A demonstration ages them for `longest` at the top of each range,
        as does the follow-up of a test in which nothing failed.
    model : Model, optional
        The model to be fitted, unless `values` is a fit. By default the standard model.
    anchor : (share, time, condition), optional
        Such as ``(0.5, 12, {"Temp": 71})`` for "half fail by 12 at 71". It stands in for a0.
    beta : float, optional
        The fit's own, or else 0.5.
    budget : (total, cost of a device, cost of a chamber), optional
        In place of `devices`. A chamber's cost is by the week, or by the unit of time if the data name none.
    acceptance : (duds, fired), optional
        A record of new devices, for typed values. A fit has that of its data.
    set_aside : mapping of a name to a reason, optional
        As for `claim`.

    Examples
    --------
    >>> plan({}, Reliability(10), required=0.9, kind="demonstration").devices
    22
    """
    share, time, at = anchor or (None, None, {})
    source, assumed = (values, {}) if isinstance(values, FittedModel) else (None, values)
    if source and acceptance:
        raise InputError("A fit takes its acceptance record from its data. Add it there, with `with_acceptance`.")
    ranges, model = ranges or {}, source.model if source else model or standard_model(columns_named(reliability.use))
    for name in ranges:
        require_choice("stress in the use condition called", name, list(reliability.use))
    stresses = tuple(
        PlannedStress(name, low, high, use, model.relation(name), anchor=at.get(name))
        for name, use in reliability.use.items()
        for low, high in [ranges.get(name, (None, None))]
    )
    costs: dict[str, Any] = dict(zip(("budget", "device_cost", "chamber_cost"), budget or (), strict=False))
    request = PlanRequest(
        kind,
        source is not None,
        model,
        stresses,
        anchor_share=share,
        anchor_time=time,
        time=reliability.time,
        assumed=assumed,
        required=required,
        longest=longest,
        devices=devices,
        runs=runs,
        acceptance=acceptance,
        **costs,
    )
    question = {"use": reliability.use, "time": reliability.time, "required": required, "confidence": confidence_level}
    aside = tuple((set_aside or {}).items())
    fitted = ask_of(source.own, set_aside=aside, **question) if source else None
    own_beta = fitted.settings.beta if fitted else DEFAULT_BETA
    settings = Settings(own_beta if beta is None else beta, confidence=confidence_level, seed=seed, set_aside=aside)
    stated = stated_plan(make_plan(request, settings, fitted))
    for text in stated.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return stated


def _question(quantity: Quantity) -> dict[str, Any]:
    return {name: getattr(quantity, name) for name in ("use", "time", "percent") if hasattr(quantity, name)}


def _warn(findings: Iterable[Finding], design: Design) -> None:
    for caution in worded(findings, design):
        warnings.warn(caution.text, FitWarning, stacklevel=3)
