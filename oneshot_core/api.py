"""The public functions. Whatever the dashboard would caution about, they raise as a `FitWarning`."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Literal

from oneshot_core.data import OneShotData
from oneshot_core.errors import FitWarning, InputError, NoEstimateError
from oneshot_core.estimation.fitting import Fit, fit_design
from oneshot_core.inference.bootstrap import DEFAULT_RUNS, resample
from oneshot_core.inference.intervals import Interval, confidence_interval
from oneshot_core.inference.quantities import Quantity, Reliability
from oneshot_core.inference.requirement import RequirementResult, check_requirement
from oneshot_core.inference.wald import (
    Constraint,
    Restriction,
    WaldResult,
    linear_hypothesis,
    linearised_hypothesis,
)
from oneshot_core.model.specification import Model
from oneshot_core.presentation.analysis import Analysis, Study
from oneshot_core.presentation.answer import with_exact_bounds
from oneshot_core.presentation.cautions import Caution, fit_cautions, use_cautions
from oneshot_core.presentation.settings import DEFAULT_BETA, Settings


def fit(
    data: OneShotData,
    beta: float | Literal["auto"] = DEFAULT_BETA,
    model: Model | None = None,
    *,
    check: bool = True,
) -> Fit:
    """Estimate a lifetime model by minimum density power divergence.

    Parameters
    ----------
    data : OneShotData
    beta : float or "auto"
        From 0, maximum likelihood, to 1. "auto" chooses by the Warwick–Jones rule.
    model : Model, optional
        The paper's lognormal model by default.
    check : bool
        Whether to check the fit and warn. The checks take longer than the fit itself.

    Returns
    -------
    Fit
        The lowest regular minimum of Σ K_i [(F_i^(1+β) + R_i^(1+β))/(1+β) − (p_i F_i^β + (1−p_i) R_i^β)/β].

    Raises
    ------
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
    if isinstance(beta, str) and beta != "auto":
        raise InputError(f"β is “{beta}”; it must be a number from 0 to 1, or “auto”.")
    try:
        study = Study.of(data, model or Model())
    except NoEstimateError as refusal:
        raise with_exact_bounds(refusal, data, Settings().level) from None
    result = fit_design(study.design, study.path.recommended if beta == "auto" else beta)
    if check:
        _warn(fit_cautions(Analysis(study, result, Settings(result.beta, result.model))))
    return result


def interval(
    fit: Fit,
    quantity: Quantity,
    method: str | None = None,
    confidence_level: float = 0.9,
    *,
    one_sided: bool = False,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
) -> Interval:
    """Estimate a quantity with its confidence interval.

    Parameters
    ----------
    fit : Fit
    quantity : Reliability, BLife, MeanLife, Hazard or Parameter
    method : {"profile", "asymptotic", "logit", "arsech", "log", "bootstrap"}, optional
        Profile by default (log for the hazard): the values ψ₀ at which 2K·c·(least D with ψ = ψ₀ − D(θ̂))
        stays below the χ²₁ quantile. Logit and arsech are for reliability, log for lives.
    confidence_level : float
    one_sided : bool
        Give only a lower bound.
    runs, seed : int
        For the bootstrap.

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
    resamples = resample(fit, runs, seed) if method == "bootstrap" else None
    result = confidence_interval(fit, quantity, method, confidence_level, one_sided, resamples)
    found = _about_use(fit, quantity)
    if result.failed_runs:
        found.append(
            Caution("bootstrap", f"{result.failed_runs} of {runs} bootstrap fits failed; they widen the interval.")
        )
    _warn(found)
    return result


def wald_test(fit: Fit, hypothesis: Sequence[Constraint] | Restriction) -> WaldResult:
    """Test m(θ) = 0 with W = mᵀ (Mᵀ Cov M)⁻¹ m, where Mᵀ is the Jacobian of m.

    Parameters
    ----------
    fit : Fit
    hypothesis : sequence of (coefficients, value), or callable
        Linear constraints such as ``[({"a1": 1}, 0), ({"b1": 1}, 0)]``, or a function from the parameters
        by symbol to one or more numbers that are zero under the hypothesis.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200, 400], [50, 50, 50], [4, 15, 33])
    >>> wald_test(fit(data), [({"b0": 1}, 0)]).df
    1
    """
    built = (
        linearised_hypothesis(fit, hypothesis) if callable(hypothesis) else linear_hypothesis(fit.design, hypothesis)
    )
    return built.test(fit)


def requirement_test(
    fit: Fit, reliability: Reliability, required: float, confidence_level: float = 0.9
) -> RequirementResult:
    """Test whether reliability is at least `required`. It agrees with the one-sided profile bound.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200, 400], [50, 50, 50], [4, 15, 33])
    >>> requirement_test(fit(data), Reliability(150), 0.7).met
    True
    """
    result = check_requirement(fit, reliability, required, confidence_level)
    _warn(_about_use(fit, reliability))
    return result


def _about_use(fit: Fit, quantity: Quantity) -> list[Caution]:
    settings = Settings(fit.beta, fit.model, getattr(quantity, "use", {}), getattr(quantity, "time", None))
    return list(use_cautions(Analysis(Study(fit.design.source, fit.design), fit, settings)))


def _warn(cautions: Iterable[Caution]) -> None:
    for caution in cautions:
        warnings.warn(caution.text, FitWarning, stacklevel=3)
